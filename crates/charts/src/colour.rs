//! Colours by the name of their design token, so that drawings follow the theme.

/// A custom property of `style/tokens.css` that holds a colour as `#rrggbb` or `#rgb`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Colour(&'static str);

impl Colour {
    /// Text.
    pub const INK: Self = Self("--ink");
    /// Secondary text.
    pub const INK_SOFT: Self = Self("--ink-soft");
    /// The one accent.
    pub const ACCENT: Self = Self("--accent");

    pub(crate) const CAUTION: Self = Self("--caution");
    pub(crate) const GRID_BOLD: Self = Self("--grid-bold");
    pub(crate) const GRID_FINE: Self = Self("--grid-fine");
    pub(crate) const LINE: Self = Self("--line");
    pub(crate) const LINE_STRONG: Self = Self("--line-strong");
    pub(crate) const PAPER: Self = Self("--paper");
    pub(crate) const SUNKEN: Self = Self("--sunken");
    pub(crate) const TRACE: Self = Self("--trace");

    /// The colour of a token such as `--kind-vt`.
    pub const fn token(name: &'static str) -> Self {
        Self(name)
    }

    /// The colour as a CSS value.
    pub fn css(self) -> String {
        format!("var({})", self.0)
    }

    pub(crate) fn name(self) -> &'static str {
        self.0
    }
}
