//! Turns tbaMUD's `@` codes, and the raw ANSI colours that older worlds hold, into colour names in braces.

use crate::import::circle::Dialect;
use mudlark_script::markup::{self, Style};

#[rustfmt::skip]
const DARK: [Style; 8] =
    [Style::Grey, Style::Red, Style::Green, Style::Yellow, Style::Blue, Style::Magenta, Style::Cyan, Style::White];
#[rustfmt::skip]
const BRIGHT: [Style; 8] = [
    Style::Grey, Style::BrightRed, Style::BrightGreen, Style::BrightYellow, Style::BrightBlue, Style::BrightMagenta,
    Style::BrightCyan, Style::BrightWhite,
];

#[derive(Default)]
pub struct Converted {
    /// With colour names, and each `{` doubled.
    pub marked: String,
    pub plain: String,
    /// The codes that stand for nothing here.
    pub dropped: Vec<String>,
    is_styled: bool,
}

pub fn convert(text: &str, dialect: Dialect) -> Converted {
    let (mut out, mut rest) = (Converted::default(), text);
    let is_special = |c: char| matches!(c, '@' | '{') || is_unprintable(c);
    while let Some((at, special)) = rest.char_indices().find(|&(_, c)| is_special(c)) {
        out.push(&rest[..at]);
        rest = &rest[at + special.len_utf8()..];
        match special {
            '@' if dialect == Dialect::Tba => rest = out.at_code(rest),
            '@' => out.push("@"),
            '{' => {
                out.marked.push('{');
                out.push("{");
            }
            '\x1b' => rest = out.ansi_code(rest),
            other => out.dropped.push(other.escape_unicode().to_string()),
        }
    }
    out.push(rest);
    out
}

fn is_unprintable(c: char) -> bool {
    (c.is_control() && c != '\n' && c != '\t') || markup::is_marker(c) || c == '\u{feff}'
}

impl Converted {
    fn push(&mut self, text: &str) {
        self.marked.push_str(text);
        self.plain.push_str(text);
    }

    fn style(&mut self, style: Style) {
        if self.is_styled || style != Style::Reset {
            self.marked.extend(["{", style.name(), "}"]);
        }
        self.is_styled = style != Style::Reset;
    }

    /// Reads what follows an `@`, and returns the text after it.
    fn at_code<'a>(&mut self, text: &'a str) -> &'a str {
        let enclosed = |close: char| {
            let end = text.char_indices().take(200).take_while(|&(_, c)| c != '\n').find(|&(_, c)| c == close);
            end.map(|(at, _)| at + 1)
        };
        let length = match text.chars().next() {
            Some('[') => enclosed(']').unwrap_or(1),
            Some('<') => enclosed('>').unwrap_or(1),
            Some(code) if !code.is_whitespace() => code.len_utf8(),
            _ => 0,
        };
        let (code, rest) = text.split_at(length);
        match style_of(code) {
            Some(style) => self.style(style),
            None if matches!(code, "@" | "*") => self.push("@"),
            None => self.dropped.push(format!("@{code}")),
        }
        rest
    }

    /// Reads what follows an escape character, and returns the text after it.
    fn ansi_code<'a>(&mut self, text: &'a str) -> &'a str {
        let body = text.strip_prefix('[').unwrap_or("");
        let (numbers, rest) = body.split_at(body.bytes().take_while(|byte| matches!(byte, b'0'..=b'9' | b';')).count());
        let Some(rest) = rest.strip_prefix('m') else {
            self.dropped.push("an escape sequence".into());
            return rest.strip_prefix(|c: char| c.is_ascii_alphabetic()).unwrap_or(text);
        };
        let numbers: Vec<usize> = numbers.split(';').map(|number| number.parse().unwrap_or(0)).collect();
        let shades = if numbers.contains(&1) { BRIGHT } else { DARK };
        for &number in &numbers {
            match number {
                0 | 39 => self.style(Style::Reset),
                1 if numbers.len() == 1 => self.style(Style::Bold),
                1 => {}
                4 => self.style(Style::Underline),
                30..=37 => self.style(shades[number - 30]),
                90..=97 => self.style(BRIGHT[number - 90]),
                _ => {
                    self.dropped.push(format!("ANSI style {number}"));
                    // These two take the numbers after them as arguments.
                    if matches!(number, 38 | 48) {
                        break;
                    }
                }
            }
        }
        rest
    }
}

fn style_of(code: &str) -> Option<Style> {
    let position = |letters: &[u8], letter: &u8| letters.iter().position(|known| known == letter);
    match code.as_bytes() {
        b"n" => Some(Style::Reset),
        b"a" | b"A" => Some(Style::Azure),
        b"o" | b"O" => Some(Style::Orange),
        b"p" | b"P" => Some(Style::Pink),
        b"_" => Some(Style::Underline),
        b"+" => Some(Style::Bold),
        b"1" => Some(Style::Cyan),
        b"2" => Some(Style::BrightCyan),
        b"3" => Some(Style::BrightWhite),
        [letter] => (position(b"drgybmcw", letter).map(|index| DARK[index]))
            .or_else(|| position(b"DRGYBMCW", letter).map(|index| BRIGHT[index])),
        &[b'[', b'f' | b'F', red @ b'0'..=b'5', green @ b'0'..=b'5', blue @ b'0'..=b'5', b']'] => {
            Some(nearest([red, green, blue].map(|digit| digit - b'0')))
        }
        _ => None,
    }
}

/// For red, green and blue from 0 to 5.
fn nearest(channels: [u8; 3]) -> Style {
    let strongest = channels.into_iter().max().unwrap_or(0);
    let index: usize = (0..3).map(|bit| usize::from(channels[bit] * 2 > strongest) << bit).sum();
    if strongest >= 4 { BRIGHT[index] } else { DARK[index] }
}
