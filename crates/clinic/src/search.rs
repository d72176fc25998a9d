//! Finds patients by name, ID or date of birth, whatever the case and the accents.

use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

use crate::PatientRecord;

/// `text` in lower case and without accents, as a key to sort or search by.
pub fn plain(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    let mut plain = String::new();
    for letter in text.nfd().filter(|&c| !is_combining_mark(c)).flat_map(char::to_lowercase) {
        // Unicode does not take these apart.
        match letter {
            'ß' => plain.push_str("ss"),
            'æ' => plain.push_str("ae"),
            'œ' => plain.push_str("oe"),
            'þ' => plain.push_str("th"),
            'ø' => plain.push('o'),
            'ł' => plain.push('l'),
            'đ' | 'ð' => plain.push('d'),
            'ħ' => plain.push('h'),
            'ı' => plain.push('i'),
            'ς' => plain.push('σ'),
            '’' => plain.push('\''),
            other => plain.push(other),
        }
    }
    plain
}

/// All that a patient can be found by. It starts with the family name, and so sorts by it.
pub fn text_of(record: &PatientRecord) -> String {
    let mut words = Vec::new();
    let born = record.patient.as_ref().and_then(|it| Some(it.birth_date?.to_string()));
    if let Some(patient) = &record.patient {
        words.extend([patient.family.as_str(), &patient.given]);
        words.extend(patient.identifiers.iter().map(|identifier| identifier.value.as_str()));
    }
    words.extend(born.as_deref());
    words.extend(record.monitors.iter().map(|monitor| monitor.serial.as_str()));
    plain(&words.join(" "))
}

/// What was typed into a search.
pub struct Query(Vec<String>);

impl Query {
    /// Words may come in any order.
    pub fn new(typed: &str) -> Self {
        Self(plain(typed).replace(',', " ").split_whitespace().map(String::from).collect())
    }

    /// Whether every word is somewhere in `text`, which is [`plain`].
    pub fn finds(&self, text: &str) -> bool {
        self.0.iter().all(|word| text.contains(word))
    }
}

#[cfg(test)]
mod tests {
    use latido_programmer::Origin;

    use super::*;
    use crate::Patient;

    #[test]
    fn case_accents_and_the_order_of_words_do_not_matter() {
        let patient = Patient {
            birth_date: Some(jiff::civil::date(1950, 3, 9)),
            ..Patient::new("Mun\u{303}oz-Søren O’Straße", "Łukasz", "AB-17")
        };
        let text = text_of(&PatientRecord::new(Origin::Device, Some(patient)).unwrap());
        for typed in ["", "MUÑOZ, lukasz", "soren", "o'STRASSE", "ab-17", "1950-03-09 munoz"] {
            assert!(Query::new(typed).finds(&text), "{typed}");
        }
        assert!(!Query::new("lukasz garcia").finds(&text));
    }
}
