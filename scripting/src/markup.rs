//! Colour and entity references inside plain Rust strings.
//!
//! Each marker is a Unicode noncharacter (U+FDD0 to U+FDEF). Every reader of outside text drops those, so what a
//! player types can never become markup.

/// Starts a reference to an entity: `MENTION id MENTION_NAME name MENTION_END`.
pub const MENTION: char = '\u{FDE8}';
pub const MENTION_NAME: char = '\u{FDE9}';
pub const MENTION_END: char = '\u{FDEA}';
/// At the start of a line: show it as it is, without wrapping.
pub const NO_WRAP: char = '\u{FDEB}';

const FIRST: u32 = 0xFDD0;

macro_rules! styles {
    ($($variant:ident $name:literal)*) => {
        /// A colour or an emphasis. Stored text holds these by position, so new ones go last.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Style { $($variant),* }

        impl Style {
            pub const ALL: &[Style] = &[$(Style::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Style::$variant => $name),* }
            }
        }
    };
}

styles! {
    Reset "reset" Black "black" Red "red" Green "green" Yellow "yellow" Blue "blue" Magenta "magenta" Cyan "cyan"
    White "white" Grey "grey" BrightRed "bright_red" BrightGreen "bright_green" BrightYellow "bright_yellow"
    BrightBlue "bright_blue" BrightMagenta "bright_magenta" BrightCyan "bright_cyan" BrightWhite "bright_white"
    Orange "orange" Pink "pink" Azure "azure" Brown "brown" Bold "bold" Underline "underline"
}

impl Style {
    pub fn named(name: &str) -> Option<Style> {
        let name = if name == "gray" { "grey" } else { name };
        Style::ALL.iter().copied().find(|style| style.name() == name)
    }

    pub fn marker(self) -> char {
        char::from_u32(FIRST + self as u32).unwrap_or(char::REPLACEMENT_CHARACTER)
    }

    pub fn from_marker(marker: char) -> Option<Style> {
        Style::ALL.get((marker as u32).checked_sub(FIRST)? as usize).copied()
    }

    /// `text` in this style, then a reset.
    pub fn paint(self, text: impl std::fmt::Display) -> String {
        format!("{}{text}{}", self.marker(), Style::Reset.marker())
    }
}

pub fn is_marker(c: char) -> bool {
    ('\u{FDD0}'..='\u{FDEF}').contains(&c)
}

/// Appends `text` to `out` with each reference reduced to its name. Styles stay.
pub fn push_without_mentions(out: &mut String, mut text: &str) {
    while let Some((before, rest)) = text.split_once(MENTION) {
        out.push_str(before);
        let named = rest.split_once(MENTION_NAME).map_or(rest, |(_, named)| named);
        let (name, after) = named.split_once(MENTION_END).unwrap_or((named, ""));
        out.push_str(name);
        text = after;
    }
    out.push_str(text);
}

/// `text` as a reader sees it, with no markers of any kind.
pub fn plain(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    push_without_mentions(&mut out, text);
    out.retain(|c| !is_marker(c));
    out
}
