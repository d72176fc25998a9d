//! What labels and units say about a signal.

/// How many millivolts one `unit` is, if it is a voltage.
pub(crate) fn millivolts_per(unit: &str) -> Option<f64> {
    match unit.trim().to_lowercase().trim_end_matches('s') {
        "v" | "volt" => Some(1e3),
        "mv" | "millivolt" => Some(1.0),
        "uv" | "µv" | "μv" | "microvolt" => Some(1e-3),
        "nv" | "nanovolt" => Some(1e-6),
        _ => None,
    }
}

fn words(label: &str) -> impl Iterator<Item = String> {
    label.split(|c: char| !c.is_alphanumeric()).map(str::to_lowercase)
}

fn without_number(word: &str) -> &str {
    word.trim_end_matches(|c: char| c.is_ascii_digit())
}

/// Whether `label` names an ECG lead, as `MLII`, `V5`, `Lead I` and `EKG 2` do.
pub(crate) fn names_ecg(label: &str) -> bool {
    const LEADS: [&str; 16] = [
        "ecg", "ekg", "lead", "i", "ii", "iii", "avr", "avl", "avf", "v", "mli", "mlii", "mliii",
        "mcl", "cm", "cc",
    ];
    words(label).any(|word| LEADS.contains(&without_number(&word)))
}

/// Whether `label` names something else that files store as a voltage.
pub(crate) fn names_other_signal(label: &str) -> bool {
    const OTHERS: [&str; 26] = [
        "eeg", "emg", "eog", "loc", "roc", "chin", "leg", "pleth", "ppg", "resp", "flow",
        "airflow", "thor", "abdo", "snore", "abp", "art", "bp", "pap", "cvp", "spo", "sao", "fp",
        "fpz", "cz", "pz",
    ];
    words(label).any(|word| OTHERS.contains(&without_number(&word)))
}
