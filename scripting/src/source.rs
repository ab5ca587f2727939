//! A file's text, and places in it.

use crate::markup;
use std::sync::{Arc, OnceLock};

/// The text of one file, with LF line ends, and the path to show for it.
#[derive(Debug)]
pub struct Source {
    path: String,
    text: String,
    line_starts: OnceLock<Vec<u32>>,
}

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

/// A line and a column in characters, both counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

/// Reads bytes as editors save them: UTF-8 or UTF-16, with or without a BOM, or else Windows-1252.
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err("the file is UTF-32: save it as UTF-8".into());
    }
    let (encoding, bom) = encoding_rs::Encoding::for_bom(bytes).unwrap_or(match bytes {
        [1..=127, 0, _, 0, ..] => (encoding_rs::UTF_16LE, 0),
        [0, 1..=127, 0, _, ..] => (encoding_rs::UTF_16BE, 0),
        _ => (encoding_rs::UTF_8, 0),
    });
    let body = &bytes[bom..];
    let text = match encoding.decode_without_bom_handling_and_without_replacement(body) {
        Some(text) => text,
        None if encoding == encoding_rs::UTF_8 => encoding_rs::WINDOWS_1252.decode_without_bom_handling(body).0,
        None => return Err("the file is damaged UTF-16: save it as UTF-8".into()),
    };
    if text.contains('\0') {
        return Err("the file holds NUL bytes, so it is not text: save it as UTF-8".into());
    }
    Ok(text.into_owned())
}

impl Source {
    pub fn new(path: impl Into<String>, text: impl Into<String>) -> Arc<Source> {
        let mut text: String = text.into();
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        if !text.is_ascii() {
            text.retain(|c| !markup::is_marker(c) && c != '\u{feff}');
        }
        Arc::new(Source { path: path.into(), text, line_starts: OnceLock::new() })
    }

    pub fn path(&self) -> &str {
        &self.path
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn slice(&self, span: Span) -> &str {
        self.text.get(span.range()).unwrap_or("")
    }

    /// The number of the line that holds a byte.
    pub fn line_of(&self, offset: u32) -> usize {
        self.line_starts().partition_point(|&start| start <= offset)
    }

    pub fn position(&self, offset: u32) -> Position {
        let line = self.line_of(offset);
        let before = Span { start: self.line_span(line).start, end: offset.min(self.text.len() as u32) };
        Position { line, column: self.slice(before).chars().count() + 1 }
    }

    /// A line without its end; empty past the last one.
    pub fn line_span(&self, line: usize) -> Span {
        let (starts, length) = (self.line_starts(), self.text.len() as u32);
        let start = starts.get(line.saturating_sub(1)).copied().unwrap_or(length);
        Span { start, end: starts.get(line.max(1)).map_or(length, |next| next - 1) }
    }

    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            std::iter::once(0).chain(self.text.match_indices('\n').map(|(at, _)| at as u32 + 1)).collect()
        })
    }
}

impl Span {
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }

    /// Whether a cursor at `offset` touches the span.
    pub fn touches(self, offset: u32) -> bool {
        (self.start..=self.end).contains(&offset)
    }
}

impl From<std::ops::Range<usize>> for Span {
    fn from(range: std::ops::Range<usize>) -> Span {
        Span { start: range.start as u32, end: range.end as u32 }
    }
}
