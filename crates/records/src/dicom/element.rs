//! Builds elements in explicit little-endian syntax.

use std::collections::BTreeMap;

use super::{
    dataset::{LONG_FORMS, Tag},
    tags::{CODE_MEANING, CODE_VALUE, CODING_SCHEME, ITEM},
};

/// The most that a decimal string or a short string holds.
const SHORT_BYTES: usize = 16;
/// The most that a long string or a name holds. The standard counts characters, but many readers
/// count bytes.
const LONG_BYTES: usize = 64;
const TEXT_BYTES: usize = 1024;

/// A data set, or one item of a sequence. Elements may be added in any order.
#[derive(Default)]
pub(super) struct Elements(BTreeMap<Tag, (&'static [u8; 2], Value)>);

enum Value {
    Bytes(Vec<u8>),
    Items(Vec<Elements>),
}

impl Elements {
    /// A coded entry.
    pub fn code(value: &str, scheme: &str, meaning: &str) -> Self {
        Self::default()
            .short(CODE_VALUE, value)
            .short(CODING_SCHEME, scheme)
            .long(CODE_MEANING, meaning)
    }

    pub fn bytes(mut self, tag: Tag, form: &'static [u8; 2], bytes: impl Into<Vec<u8>>) -> Self {
        let mut bytes = bytes.into();
        if bytes.len() % 2 == 1 {
            bytes.push(if form == b"UI" { 0 } else { b' ' });
        }
        self.0.insert(tag, (form, Value::Bytes(bytes)));
        self
    }

    pub fn short(self, tag: Tag, text: &str) -> Self {
        self.bytes(tag, b"SH", one_value(text, SHORT_BYTES))
    }

    pub fn long(self, tag: Tag, text: &str) -> Self {
        self.bytes(tag, b"LO", one_value(text, LONG_BYTES))
    }

    /// Leaves the element out if `text` is empty.
    pub fn long_if_any(self, tag: Tag, text: &str) -> Self {
        if text.is_empty() { self } else { self.long(tag, text) }
    }

    pub fn text(self, tag: Tag, text: &str) -> Self {
        self.bytes(tag, b"ST", cut(&text.replace(char::is_control, " "), TEXT_BYTES))
    }

    pub fn decimals(self, tag: Tag, values: &[f64]) -> Self {
        let texts: Vec<_> = values.iter().copied().map(decimal).collect();
        self.bytes(tag, b"DS", texts.join("\\"))
    }

    pub fn unsigned(self, tag: Tag, value: u16) -> Self {
        self.bytes(tag, b"US", value.to_le_bytes())
    }

    pub fn items(mut self, tag: Tag, items: impl IntoIterator<Item = Self>) -> Self {
        self.0.insert(tag, (b"SQ", Value::Items(items.into_iter().collect())));
        self
    }

    /// Gives the encoded bytes to `out` in turn, so that samples are never copied on the way.
    pub fn encode(&self, out: &mut dyn FnMut(&[u8])) {
        let tag_bytes = |(group, number): Tag| [group.to_le_bytes(), number.to_le_bytes()];
        for (&tag, (form, value)) in &self.0 {
            out(tag_bytes(tag).as_flattened());
            out(*form);
            if LONG_FORMS.contains(form) {
                out(&[0, 0]);
                out(&(value.len() as u32).to_le_bytes());
            } else {
                out(&(value.len() as u16).to_le_bytes());
            }
            match value {
                Value::Bytes(bytes) => out(bytes),
                Value::Items(items) => items.iter().for_each(|item| {
                    out(tag_bytes(ITEM).as_flattened());
                    out(&(item.len() as u32).to_le_bytes());
                    item.encode(out);
                }),
            }
        }
    }

    /// The size when encoded.
    pub fn len(&self) -> usize {
        let header_len = |form| if LONG_FORMS.contains(form) { 12 } else { 8 };
        self.0.values().map(|(form, value)| header_len(form) + value.len()).sum()
    }
}

impl Value {
    fn len(&self) -> usize {
        match self {
            Self::Bytes(bytes) => bytes.len(),
            Self::Items(items) => items.iter().map(|item| 8 + item.len()).sum(),
        }
    }
}

/// `text` within `most_bytes`, and without the backslash that would split it into two values.
fn one_value(text: &str, most_bytes: usize) -> String {
    cut(&text.replace(char::is_control, " ").replace('\\', "/"), most_bytes)
}

/// The same for what identifies a patient, which is cut only where the standard leaves no choice.
pub(super) fn identifying(text: &str) -> String {
    let whole = one_value(text, usize::MAX);
    whole.chars().take(LONG_BYTES).collect::<String>().trim_end().into()
}

fn cut(text: &str, most_bytes: usize) -> String {
    let text = text.trim();
    text[..text.floor_char_boundary(most_bytes)].trim_end().into()
}

/// `value` to twelve digits, which drops the error of a division, or to as many as fit.
fn decimal(value: f64) -> String {
    let rounded = |digits: usize| format!("{value:.digits$e}").parse().unwrap_or(value) + 0.0;
    let forms = (0..12).rev().map(rounded).flat_map(|v| [v.to_string(), format!("{v:e}")]);
    forms.into_iter().find(|text| text.len() <= SHORT_BYTES).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_fit_sixteen_characters() {
        let texts = [5.0, -0.0, 0.1 + 0.2, -1e3 / 3.0, 1.0 / 3e9].map(decimal);
        assert_eq!(texts, ["5", "0", "0.3", "-333.333333333", "3.3333333333e-10"]);
    }

    #[test]
    fn text_is_cut_between_characters_and_stays_one_value() {
        assert_eq!(one_value(" a\\b\n李李", 8), "a/b 李");
    }
}
