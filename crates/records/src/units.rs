//! What labels say about a signal.

const LEADS: &str = "lead i ii iii avr avl avf v mli mlii mliii mcl cm cc";
const ECG_STEMS: [&str; 3] = ["ecg", "ekg", "экг"];
const OTHER_SIGNALS: &str = "emg eog loc roc pleth ppg red ir infrared resp flow airflow snore abp \
    art bp pap cvp spo sao oxygen battery";
/// What is recorded beside a signal, and tells nothing of what that signal is.
const ASIDES: &str = "status quality off marker trigger digital index counter seq nseq packet acc \
    accel accelerometer gyro mag motion temp temperature eda gsr rsp timestamp";
/// The rows of the scalp's electrodes in the 10-20 and 10-10 systems. The central row, C, is also
/// how much of the world names the chest leads, and the ears, A, are also analogue inputs.
const SCALP_ROWS: &str = "fp af f ft fc t tp cp p po o";

/// The words of `label`, in lower case and without the numbers that end them.
pub(crate) fn words(label: &str) -> impl Iterator<Item = String> {
    let words = label.split(|c: char| !c.is_alphanumeric());
    words.map(|word| word.trim_end_matches(|c: char| c.is_ascii_digit()).to_lowercase())
}

/// Whether `label` has one of the words of `list`, which spaces separate.
pub(crate) fn has_word(label: &str, list: &str) -> bool {
    words(label).any(|word| list.split(' ').any(|listed| listed == word))
}

/// Whether `label` names an ECG lead, as `MLII`, `V5`, `Lead I` and `EKG 2` do.
pub(crate) fn names_ecg(label: &str) -> bool {
    (says_ecg(label) || has_word(label, LEADS)) && !names_other_signal(label)
}

fn says_ecg(label: &str) -> bool {
    words(label).any(|word| ECG_STEMS.iter().any(|stem| word.starts_with(stem)))
}

/// Whether `label` names something else that files store as a voltage or with no unit.
pub(crate) fn names_other_signal(label: &str) -> bool {
    names_content(label) || has_word(label, ASIDES)
}

/// Whether `label` names another signal that a file may be about.
pub(crate) fn names_content(label: &str) -> bool {
    has_word(label, OTHER_SIGNALS) || names_eeg(label)
}

/// Some recorders put `EEG` before every label, so `EEG EKG1` is none.
pub(crate) fn names_eeg(label: &str) -> bool {
    let lower = label.to_lowercase();
    let sites = || lower.split(|c: char| !c.is_alphanumeric());
    let is_on_scalp = |site: &str| {
        let row = site.trim_end_matches(|c: char| c.is_ascii_digit() || c == 'z');
        let is_place = site[row.len()..].parse().is_ok_and(|place: u8| (1..=10).contains(&place));
        SCALP_ROWS.split(' ').any(|known| known == row) && (is_place || &site[row.len()..] == "z")
    };
    let is_central = sites().any(|site| matches!(site, "c3" | "c4"))
        && sites().any(|site| matches!(site, "a1" | "a2" | "m1" | "m2" | "ref" | "le"));
    let is_eeg = has_word(label, "eeg cz") || is_central || sites().any(is_on_scalp);
    is_eeg && !says_ecg(label) && (has_word(label, "eeg") || !has_word(label, LEADS))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_name_a_lead_another_signal_or_nothing() {
        let kinds = |labels: &str| -> Vec<_> {
            labels.split(',').map(|label| (names_ecg(label), names_other_signal(label))).collect()
        };
        assert_eq!(kinds("MLII,Lead I,ECG100C,EEG EKG1-REF,ECG T3,ECGL"), [(true, false); 6]);
        let others = "Fp1-F7,T3,C3-A2,Cz,O2,EEG X1,ECG status,Accel Channel 0,Sample Index,RSP";
        assert_eq!(kinds(others), [(false, true); 10]);
        assert_eq!(kinds("X1,A2,C3,Signal 0,EXG Channel 0,P,T"), [(false, false); 7]);
    }
}
