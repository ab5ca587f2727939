//! Writes SVG. All text goes through here, and is escaped.

use std::collections::BTreeSet;
use std::fmt::Write;
use unicode_width::UnicodeWidthChar;

/// The styles and the symbols.
const DEFINITIONS: &str = include_str!("definitions.svg");

pub type Point = (i32, i32);

#[derive(Default)]
pub struct Pen {
    body: String,
    /// The classes and symbols that have been drawn, for the legend.
    used: BTreeSet<String>,
}

impl Pen {
    pub fn rectangle(&mut self, class: &str, (x, y): Point, (width, height): Point, radius: i32) {
        self.element(
            "rect",
            class,
            format_args!(r#"x="{x}" y="{y}" width="{width}" height="{height}" rx="{radius}"/>"#),
        );
    }

    pub fn centered_rectangle(&mut self, class: &str, (x, y): Point, size: Point, radius: i32) {
        self.rectangle(class, (x - size.0 / 2, y - size.1 / 2), size, radius);
    }

    pub fn line(&mut self, class: &str, from: Point, to: Point) {
        self.element("path", class, format_args!(r#"d="M{} {}L{} {}"/>"#, from.0, from.1, to.0, to.1));
    }

    pub fn text(&mut self, class: &str, (x, y): Point, text: &str) {
        self.element("text", class, format_args!(r#"x="{x}" y="{y}">{}</text>"#, escaped(text)));
    }

    pub fn symbol(&mut self, name: &str, at: Point) {
        self.turned_symbol(name, at, (1, 0));
    }

    /// A symbol is defined as pointing to the right.
    pub fn turned_symbol(&mut self, name: &str, (x, y): Point, towards: Point) {
        let degrees = f64::from(towards.1).atan2(towards.0.into()).to_degrees().round() as i32;
        self.used.insert(name.into());
        let _ = writeln!(self.body, r##"<use href="#{name}" transform="translate({x} {y}) rotate({degrees})"/>"##);
    }

    pub fn has_used(&self, name: &str) -> bool {
        self.used.contains(name)
    }

    pub fn finish(self, title: &str, (width, height): Point) -> String {
        let mut paper = Pen::default();
        paper.rectangle("paper", (0, 0), (width, height), 0);
        paper.rectangle("frame", (16, 16), (width - 32, height - 32), 0);
        paper.rectangle("frame thin", (22, 22), (width - 44, height - 44), 0);
        let size = format!(r#"width="{width}" height="{height}" viewBox="0 0 {width} {height}""#);
        let head = format!("<svg xmlns=\"http://www.w3.org/2000/svg\" {size}>\n<title>{}</title>\n", escaped(title));
        [&head, DEFINITIONS, &paper.body, &self.body, "</svg>\n"].concat()
    }

    fn element(&mut self, name: &str, class: &str, rest: std::fmt::Arguments) {
        self.used.extend(class.split(' ').map(String::from));
        let _ = writeln!(self.body, r#"<{name} class="{class}" {rest}"#);
    }
}

/// Breaks text of a font size into lines of a width. What does not fit ends in an ellipsis.
pub fn wrap(text: &str, size: i32, width: i32, most_lines: usize) -> Vec<String> {
    let fits =
        |line: &str, more: &str| line.chars().chain(more.chars()).map(breadth).sum::<i32>() * size <= width * 100;
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut().filter(|line| fits(line, &format!(" {word}"))) {
            Some(line) => line.push(' '),
            None => lines.push(String::new()),
        }
        for letter in word.chars() {
            match lines.last_mut().filter(|line| fits(line, &letter.to_string())) {
                Some(line) => line.push(letter),
                None => lines.push(letter.into()),
            }
        }
    }
    if lines.len() > most_lines {
        lines.truncate(most_lines);
        lines[most_lines - 1].push('…');
    }
    lines
}

/// About how wide a letter of the map's font is, in hundredths of its size.
fn breadth(letter: char) -> i32 {
    match letter {
        ' ' | 'f' | 'i' | 'j' | 'l' | 'r' | 't' | 'I' | '.' | ',' | '\'' | '-' => 30,
        'm' | 'w' => 76,
        'M' | 'W' | '@' => 92,
        _ if letter.is_uppercase() => 68,
        _ => 49 * letter.width().unwrap_or(0) as i32,
    }
}

/// XML has no way at all to write most control characters.
fn escaped(text: &str) -> String {
    let text = text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
