//! Turns marked game text into bytes for one client: wrapped, coloured and encoded in one pass, straight into the
//! output buffer.

use std::iter;

use mudlark_script::markup::{self, MENTION, MENTION_NAME, NO_WRAP, Style};
use serde::{Deserialize, Serialize};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::cleaning::{is_printable_ascii, is_unprintable};
use super::codes::IAC;
use super::color::{ColorDepth, escape_sequence};

pub const LINE_END: &[u8] = b"\r\n";

/// Listed from the most to the least expressive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Encoding {
    Utf8,
    Latin1,
    Ascii,
}

#[derive(Clone, Copy, Debug)]
pub struct Format {
    /// `usize::MAX` never wraps.
    pub columns: usize,
    pub color: ColorDepth,
    pub encoding: Encoding,
}

/// Writes `marked` with no line end after its last line, and no style left on.
pub fn render(marked: &str, format: Format, out: &mut Vec<u8>) {
    let mut writer = Writer { out, format, styled: false, line: Line::new(format.columns) };
    let mut rest = marked;
    loop {
        rest = &rest[writer.copy_fitting_ascii(rest.as_bytes())..];
        let mut characters = rest.chars();
        let Some(character) = characters.next() else { break };
        rest = characters.as_str();
        match character {
            MENTION => rest = without_mention_id(rest),
            _ if character.is_ascii() || format.encoding != Encoding::Utf8 => writer.character(character),
            _ => match emoji_sequence(character, rest) {
                0 => writer.character(character),
                tail => {
                    let end = marked.len() - rest.len() + tail;
                    let sequence = &marked[end - tail - character.len_utf8()..end];
                    writer.glyph(sequence.as_bytes(), sequence.width());
                    rest = &rest[tail..];
                }
            },
        }
    }
    writer.style(Style::Reset);
}

const TAB_STOP: usize = 4;
const LONGEST_EMOJI: usize = 9;

struct Writer<'a> {
    out: &'a mut Vec<u8>,
    format: Format,
    styled: bool,
    line: Line,
}

/// A line of the text, which may take several rows of the screen.
struct Line {
    columns: usize,
    column: usize,
    /// The leading spaces, which are repeated on each further row.
    indent: usize,
    past_indent: bool,
    last_gap: Option<Gap>,
}

/// The end of a run of spaces: a place where the row can break.
struct Gap {
    offset: usize,
    column: usize,
}

impl Line {
    fn new(columns: usize) -> Line {
        Line { columns, column: 0, indent: 0, past_indent: false, last_gap: None }
    }

    fn room(&self) -> usize {
        self.columns.saturating_sub(self.column)
    }
}

impl Writer<'_> {
    /// The fast path: copies as much leading printable ASCII as the row has room for, and returns its length.
    fn copy_fitting_ascii(&mut self, bytes: &[u8]) -> usize {
        if !self.line.past_indent && bytes.starts_with(b" ") {
            return 0;
        }
        let fitting = &bytes[..bytes.len().min(self.line.room())];
        let run = &fitting[..fitting.iter().position(|&byte| !is_printable_ascii(byte)).unwrap_or(fitting.len())];
        if let Some(space) = run.iter().rposition(|&byte| byte == b' ') {
            self.line.last_gap = Some(Gap { offset: self.out.len() + space + 1, column: self.line.column + space + 1 });
        }
        self.out.extend_from_slice(run);
        self.line.column += run.len();
        self.line.past_indent |= !run.is_empty();
        run.len()
    }

    fn character(&mut self, character: char) {
        match character {
            '\n' => {
                self.out.extend_from_slice(LINE_END);
                self.line = Line::new(self.format.columns);
            }
            ' ' => self.space(),
            '\t' => (self.line.column % TAB_STOP..TAB_STOP).for_each(|_| self.space()),
            NO_WRAP if !self.line.past_indent => self.line.columns = usize::MAX,
            _ if is_unprintable(character) => {
                if let Some(style) = Style::from_marker(character) {
                    self.style(style);
                }
            }
            _ => self.encode(character),
        }
    }

    fn style(&mut self, style: Style) {
        if self.styled || style != Style::Reset {
            self.out.extend_from_slice(escape_sequence(style, self.format.color).as_bytes());
            self.styled = style != Style::Reset;
        }
    }

    fn encode(&mut self, character: char) {
        let width = character.width().unwrap_or(0);
        match (self.format.encoding, u8::try_from(character)) {
            (Encoding::Utf8, _) => self.glyph(character.encode_utf8(&mut [0; 4]).as_bytes(), width),
            (Encoding::Latin1, Ok(IAC)) => self.glyph(&[IAC, IAC], 1),
            (Encoding::Latin1, Ok(byte)) | (Encoding::Ascii, Ok(byte @ ..0x80)) => self.glyph(&[byte], 1),
            _ if width == 0 => {}
            _ => {
                for byte in deunicode::deunicode_char(character).unwrap_or("?").bytes() {
                    match byte {
                        b' ' => self.space(),
                        b'!'..=b'~' => self.glyph(&[byte], 1),
                        _ => {}
                    }
                }
            }
        }
    }

    fn space(&mut self) {
        if self.line.room() > 0 {
            self.out.push(b' ');
            self.line.column += 1;
        }
        if self.line.past_indent {
            self.line.last_gap = Some(Gap { offset: self.out.len(), column: self.line.column });
        } else {
            self.line.indent = self.line.column.min(self.line.columns / 2);
        }
    }

    fn glyph(&mut self, bytes: &[u8], width: usize) {
        if width > self.line.room()
            && let Some(gap) = self.line.last_gap.take()
        {
            let spaces = self.out[..gap.offset].iter().rev().take_while(|&&byte| byte == b' ').count();
            self.break_row(spaces, gap);
        }
        if width > self.line.room() {
            self.break_row(0, Gap { offset: self.out.len(), column: self.line.column });
        }
        self.out.extend_from_slice(bytes);
        self.line.column += width;
        self.line.past_indent = true;
    }

    /// Replaces the `spaces` that end at `gap` with a line end, which moves the word after them to a new row.
    fn break_row(&mut self, spaces: usize, gap: Gap) {
        let row_start = LINE_END.iter().copied().chain(iter::repeat_n(b' ', self.line.indent));
        self.out.splice(gap.offset - spaces..gap.offset, row_start);
        self.line.column = self.line.indent + self.line.column - gap.column;
    }
}

/// How many bytes after `first` make one picture with it: selectors, skin tones and joined emoji.
fn emoji_sequence(first: char, rest: &str) -> usize {
    const JOINER: char = '\u{200D}';
    let is_emoji = |c: char| matches!(c, '\u{2190}'..='\u{2BFF}' | '\u{1F000}'..='\u{1FAFD}');
    let mut last = first;
    let joins = |&c: &char| {
        let is_joined = std::mem::replace(&mut last, c) == JOINER && is_emoji(c);
        is_joined || matches!(c, JOINER | '\u{FE0F}' | '\u{1F3FB}'..='\u{1F3FF}')
    };
    if is_emoji(first) { rest.chars().take(LONGEST_EMOJI).take_while(joins).map(char::len_utf8).sum() } else { 0 }
}

fn without_mention_id(text: &str) -> &str {
    text.find(markup::is_marker).and_then(|end| text[end..].strip_prefix(MENTION_NAME)).unwrap_or(text)
}
