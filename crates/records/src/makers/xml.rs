//! An XML file as a tree. A document type is passed over, so no entity is ever fetched or expanded.

use quick_xml::{
    Reader, XmlVersion,
    escape::resolve_predefined_entity,
    events::{BytesStart, Event},
};

use crate::{Error, encoding, files::Input, limits};

/// Names are without their namespace.
#[derive(Default)]
pub(super) struct Element {
    pub name: String,
    attributes: Vec<(String, String)>,
    text: String,
    pub children: Vec<Element>,
}

/// The name of the first element, if `head` is the start of an XML file.
pub(crate) fn root_name(head: &str) -> Option<&str> {
    let mut rest = head.trim_start().strip_prefix('<')?;
    while rest.starts_with(['?', '!']) {
        let after = if rest.starts_with("!--") { rest.split_once("-->")?.1 } else { rest };
        rest = after.split_once('<')?.1;
    }
    let (name, _) = rest.split_once(|c: char| c.is_whitespace() || c == '>')?;
    name.rsplit(':').next().filter(|name| name.starts_with(char::is_alphabetic))
}

impl Element {
    /// The root of the file.
    pub fn read(input: &mut Input) -> Result<Self, Error> {
        let text = encoding::decode_file(&input.read_all(limits::MAX_CART_BYTES)?);
        let file = &input.name;
        let mut reader = Reader::from_str(&text);
        reader.config_mut().expand_empty_elements = true;
        reader.config_mut().allow_dangling_amp = true;
        let (mut open, mut count) = (Vec::<Self>::new(), 0);
        loop {
            let broken = |at| {
                Error::damaged(file, format!("its XML is cut off or broken near character {at}"))
            };
            let event = reader.read_event().map_err(|_| broken(reader.error_position()))?;
            match (event, open.last_mut()) {
                (Event::Start(start), _) => {
                    count += 1;
                    if count > limits::MAX_XML_ELEMENTS || open.len() == limits::MAX_XML_DEPTH {
                        let (most, depth) = (limits::MAX_XML_ELEMENTS, limits::MAX_XML_DEPTH);
                        return Err(Error::too_large(
                            file,
                            format!("the limit is {most} XML elements, {depth} deep"),
                        ));
                    }
                    open.push(Self::of(&start));
                }
                (Event::End(_), Some(inner)) => {
                    let closed = std::mem::take(inner);
                    open.pop();
                    match open.last_mut() {
                        Some(outer) => outer.children.push(closed),
                        None => return Ok(closed),
                    }
                }
                (Event::Text(text), Some(inner)) => inner.text += &text.into_inner(),
                (Event::CData(text), Some(inner)) => inner.text += &text.into_inner(),
                (Event::GeneralRef(entity), Some(inner)) => {
                    inner.text.extend(entity.resolve_char_ref().ok().flatten());
                    inner.text.extend(resolve_predefined_entity(&entity.into_inner()));
                }
                (Event::Eof, _) => return Err(broken(reader.buffer_position())),
                _ => {}
            }
        }
    }

    fn of(start: &BytesStart) -> Self {
        let mut attributes = start.attributes();
        let attributes = attributes.with_checks(false).map_while(Result::ok).filter_map(|it| {
            let value = it.normalized_value(XmlVersion::Implicit1_0).ok()?;
            Some((it.key.local_name().into_inner().into(), value.trim().into()))
        });
        let name = start.local_name().into_inner().into();
        Self { name, attributes: attributes.collect(), ..Self::default() }
    }

    /// The children of this name, in any letter case.
    pub fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> + Clone {
        self.children.iter().filter(move |child| child.name.eq_ignore_ascii_case(name))
    }

    /// The first element at `path`, such as `patient/name`; the empty path is this one.
    pub fn at(&self, path: &str) -> Option<&Self> {
        if path.is_empty() {
            return Some(self);
        }
        let (name, rest) = path.split_once('/').unwrap_or((path, ""));
        let mut named = self.children.iter().filter(|child| child.name.eq_ignore_ascii_case(name));
        named.find_map(|child| child.at(rest))
    }

    /// The first element of this name at any depth.
    pub fn descendant(&self, name: &str) -> Option<&Self> {
        self.at(name).or_else(|| self.children.iter().find_map(|child| child.descendant(name)))
    }

    /// The text at `path`, or the attribute at one such as `code@value`. Empty if there is none.
    pub fn text(&self, path: &str) -> &str {
        let (path, attribute) =
            path.split_once('@').map_or((path, None), |(path, name)| (path, Some(name)));
        match (self.at(path), attribute) {
            (None, _) => "",
            (Some(found), None) => found.text.trim(),
            (Some(found), Some(name)) => {
                found.attributes.iter().find(|(key, _)| key == name).map_or("", |(_, value)| value)
            }
        }
    }

    /// The same as a number.
    pub fn number(&self, path: &str) -> Option<f64> {
        self.text(path).replace(',', ".").parse().ok().filter(|value: &f64| value.is_finite())
    }
}
