//! Builders' text: `{red}` starts a colour, `{reset}` ends it, and `{{` is a brace.

use crate::fields::{Field, Fields, FromField};
use mudlark_script::markup::{self, Style};

/// Text for `look` that belongs to no object of its own.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Extra {
    pub keywords: Vec<String>,
    pub text: String,
}

/// Turns colour names in braces into markers. Any other brace stays as it is.
pub(crate) fn with_colors(text: &str) -> String {
    let (mut out, mut rest, mut open) = (String::with_capacity(text.len()), text, false);
    while let Some((before, after)) = rest.split_once('{') {
        out.push_str(before);
        let name_length = after.bytes().take(20).position(|byte| byte == b'}');
        rest = match name_length.and_then(|length| Some((Style::named(&after[..length])?, &after[length + 1..]))) {
            Some((style, after)) => {
                open = style != Style::Reset;
                out.push(style.marker());
                after
            }
            None => {
                out.push('{');
                after.strip_prefix('{').unwrap_or(after)
            }
        };
    }
    out.push_str(rest);
    out.extend(open.then(|| Style::Reset.marker()));
    out
}

/// A paragraph or more; empty if the key is left out.
pub(super) fn prose(fields: &Fields, key: &'static str) -> String {
    fields.get::<String>(key).map_or(String::new(), |text| with_colors(text.trim_end()))
}

pub(super) fn name(fields: &Fields) -> String {
    let read = |field: Field| match String::from_field(&field)?.trim() {
        name if name.contains('\n') => field.error("a name is one line"),
        name => Some(with_colors(name))
            .filter(|name| !markup::plain(name).is_empty())
            .or_else(|| field.error("a name cannot be empty")),
    };
    fields.required("name").and_then(read).unwrap_or_default()
}

pub(super) fn keywords(fields: &Fields) -> Vec<String> {
    fields.required("keywords").and_then(words).unwrap_or_default()
}

/// In lower case, one word each.
pub(super) fn words(field: Field) -> Option<Vec<String>> {
    let listed = Vec::<String>::from_field(&field)?;
    let words: Vec<String> = listed.iter().flat_map(|entry| entry.split_whitespace()).map(str::to_lowercase).collect();
    if words.is_empty() && !field.is_text() {
        field.error("there must be a keyword, or nobody can name this")
    } else {
        Some(words)
    }
}

pub(super) fn extras(fields: &Fields) -> Vec<Extra> {
    fields.each("extras", |entry| entry.table(|extra| Extra { keywords: keywords(extra), text: prose(extra, "text") }))
}
