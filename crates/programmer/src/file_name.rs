//! File names from users' text.

/// Keeps letters and digits of any script, and makes a hyphen of whatever lies between them. The
/// result names no folder, hidden file or Windows device on any system.
pub fn file_stem<'a>(parts: impl IntoIterator<Item = &'a str>) -> String {
    let words =
        parts.into_iter().flat_map(|part| part.split(|c: char| !c.is_alphanumeric() && c != '_'));
    words.filter(|word| !word.is_empty()).chain(["latido"]).collect::<Vec<_>>().join("-")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn p7_any_id_gives_a_harmless_name() {
        assert_eq!(file_stem(["Muñoz 李 <b>\"/..", "2026-12-21"]), "Muñoz-李-b-2026-12-21-latido");
        assert_eq!(file_stem(["..\\.."]), "latido");
        assert_eq!(file_stem(["NUL"]), "NUL-latido");
    }
}
