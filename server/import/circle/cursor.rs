//! The two ways of reading a world file: lines of fields, and strings that end in `~`.

use super::WorldFile;
use crate::import::report::Place;

#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    file: &'a WorldFile,
    offset: usize,
    /// The number of the last line that was read.
    line: usize,
    /// Whether a `~` ends a string even with spaces after it.
    pub forgives_spaces: bool,
}

/// A line of fields.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub text: &'a str,
    pub place: Place<'a>,
}

pub struct Mistake<'a> {
    pub place: Place<'a>,
    pub cause: String,
}

pub type Parsed<'a, T> = Result<T, Mistake<'a>>;

impl<'a> Cursor<'a> {
    pub fn new(file: &'a WorldFile) -> Cursor<'a> {
        Cursor { file, offset: 0, line: 0, forgives_spaces: false }
    }

    pub fn place(&self) -> Place<'a> {
        Place { file: &self.file.path, line: self.line }
    }

    /// The next line that is neither blank nor a remark.
    pub fn next_line(&mut self) -> Option<Line<'a>> {
        let text =
            std::iter::from_fn(|| self.raw_line()).find(|text| !text.starts_with('*') && !text.trim().is_empty())?;
        Some(Line { text: text.trim(), place: self.place() })
    }

    pub fn peek(&self) -> Option<Line<'a>> {
        { *self }.next_line()
    }

    pub fn next_line_if(&mut self, wanted: impl FnOnce(&Line) -> bool) -> Option<Line<'a>> {
        self.peek().filter(wanted).and_then(|_| self.next_line())
    }

    pub fn line(&mut self, expected: &str) -> Parsed<'a, Line<'a>> {
        self.next_line()
            .ok_or_else(|| Mistake { place: self.place(), cause: format!("the file ends before {expected}") })
    }

    /// A line that starts with `N` numbers.
    pub fn numbers<const N: usize>(&mut self, expected: &str) -> Parsed<'a, [i64; N]> {
        let line = self.line(expected)?;
        line.numbers().first_chunk().copied().ok_or_else(|| line.is_not(expected))
    }

    pub fn string(&mut self, expected: &str) -> Parsed<'a, &'a str> {
        let (start, place) = (self.offset, Place { line: self.line + 1, ..self.place() });
        loop {
            let line_start = self.offset;
            let line = self.raw_line().ok_or_else(|| Mistake { place, cause: format!("no `~` ends {expected}") })?;
            if let Some(last) = if self.forgives_spaces { line.trim_end() } else { line }.strip_suffix('~') {
                return Ok(&self.file.text[start..line_start + last.len()]);
            }
            let ends_record = |next: Line| next.record_number().is_some() || matches!(next.text, "$" | "$~");
            if line.trim_end().ends_with('~') && self.peek().is_some_and(ends_record) {
                return Err(Mistake { place: self.place(), cause: "the `~` has spaces after it".into() });
            }
        }
    }

    /// All that was read since `earlier`.
    pub fn text_since(&self, earlier: Cursor) -> &'a str {
        &self.file.text[earlier.offset..self.offset]
    }

    fn raw_line(&mut self) -> Option<&'a str> {
        let line = self.file.text[self.offset..].split_inclusive('\n').next()?;
        (self.offset, self.line) = (self.offset + line.len(), self.line + 1);
        Some(line.trim_end_matches('\n'))
    }
}

impl<'a> Line<'a> {
    pub fn words(&self) -> Vec<&'a str> {
        self.text.split_whitespace().collect()
    }

    /// The numbers that it starts with.
    pub fn numbers(&self) -> Vec<i64> {
        self.text.split_whitespace().map_while(number).collect()
    }

    /// The line without its first character, which says what it is.
    pub fn arguments(&self) -> Line<'a> {
        let mut characters = self.text.chars();
        characters.next();
        Line { text: characters.as_str().trim_start(), ..*self }
    }

    /// The vnum, if it is `#` and a number.
    pub fn record_number(&self) -> Option<i64> {
        let (vnum, rest) = split_number(self.text.strip_prefix('#')?.trim_start())?;
        (rest.is_empty() || rest.starts_with(['~', ' ', '\t'])).then_some(vnum)
    }

    pub fn is_end_of_file(&self) -> bool {
        self.text.starts_with('$')
    }

    pub fn is_not(&self, expected: &str) -> Mistake<'a> {
        let start: String = self.text.chars().take(40).collect();
        Mistake { place: self.place, cause: format!("expected {expected}, but found `{start}`") }
    }
}

/// The number that a word starts with, as C reads it.
pub fn number(word: &str) -> Option<i64> {
    split_number(word).map(|(number, _)| number)
}

/// A leading number and what follows it. The number is held within 32 bits and a sign, so sums cannot overflow.
pub fn split_number(text: &str) -> Option<(i64, &str)> {
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (digits, rest) = unsigned.split_at(unsigned.bytes().take_while(u8::is_ascii_digit).count());
    let size = i64::from(digits.parse().unwrap_or(u32::MAX));
    (!digits.is_empty()).then_some((if text.starts_with('-') { -size } else { size }, rest))
}

/// A set of flags from up to four words of 32 bits, each a number or letters.
pub fn flags(words: &[&str]) -> u128 {
    let letter_bit = |letter: u8| match letter {
        b'a'..=b'z' => 1 << (letter - b'a'),
        b'A'..=b'F' => 1 << (letter - b'A' + 26),
        _ => 0,
    };
    let word_bits = |word: &str| match split_number(word) {
        Some((number, "")) => number as u32,
        _ => word.bytes().fold(0, |bits, letter| bits | letter_bit(letter)),
    };
    words.iter().take(4).rev().fold(0, |bits, word| bits << 32 | u128::from(word_bits(word)))
}
