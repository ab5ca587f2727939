//! Spaces and indents each line.

use super::pieces::Piece;

const INDENT: &str = "  ";

#[derive(Default)]
pub struct Line<'s> {
    /// With its indentation. A string in it may hold line ends.
    pub code: String,
    pub comment: &'s str,
    /// The column at which the author put the comment, if it stands beside code or carries on one that does.
    side_column: Option<usize>,
}

impl Line<'_> {
    pub fn has_side_comment(&self) -> bool {
        self.side_column.is_some()
    }

    pub fn width(&self) -> usize {
        column(&self.code)
    }
}

pub fn lay_out<'s>(text: &str, pieces: &[Piece<'s>]) -> Vec<Line<'s>> {
    let mut layout = Layout::default();
    for &piece in pieces {
        match piece {
            Piece::Semicolon => layout.separated = true,
            Piece::Join => layout.joined = !layout.line.code.is_empty(),
            Piece::LineEnd => layout.end_line(),
            Piece::Comment(comment, at) => layout.comment(comment, column(&text[..at])),
            _ => layout.write(piece),
        }
    }
    layout.end_line();
    layout.lines.pop_if(|line| line.code.is_empty() && line.comment.is_empty());
    layout.lines
}

#[derive(Default)]
struct Layout<'s> {
    lines: Vec<Line<'s>>,
    line: Line<'s>,
    /// Each open bracket, with the level of the line that its closer belongs under.
    open: Vec<(char, usize)>,
    /// That level, for a bracket that opens now.
    level: usize,
    previous: Option<Piece<'s>>,
    /// A `;` or a joining backslash has been read. It is written only if it turns out to do something.
    separated: bool,
    joined: bool,
}

impl<'s> Layout<'s> {
    fn write(&mut self, piece: Piece<'s>) {
        let at_edge = matches!(self.previous, None | Some(Piece::Open('{'))) || piece == Piece::Close('}');
        let separated = std::mem::take(&mut self.separated) && !at_edge;
        if separated {
            self.line.code.push_str(" ;");
        }
        let joined = std::mem::take(&mut self.joined);
        if joined {
            self.line.code.push_str(" \\");
            self.lines.push(std::mem::take(&mut self.line));
        }
        if let Piece::Close(_) = piece {
            self.level = self.open.pop().map_or(0, |(_, level)| level).min(self.level);
        } else if self.line.code.is_empty() {
            self.level = self.inner_level();
        }
        if self.line.code.is_empty() {
            let goes_on = joined && !separated && !at_edge && matches!(self.open.last(), None | Some(('{', _)));
            let hangs = usize::from(goes_on && !matches!(piece, Piece::Close(_)));
            self.line.code = INDENT.repeat(self.level + hangs);
            self.level += if matches!(piece, Piece::Open(_)) { hangs } else { 0 };
        } else if self.needs_space_before(piece) {
            self.line.code.push(' ');
        }
        match piece {
            Piece::Atom(text) => self.line.code.push_str(text),
            Piece::Open(bracket) | Piece::Close(bracket) => self.line.code.push(bracket),
            _ => self.line.code.push_str("..."),
        }
        if let Piece::Open(bracket) = piece {
            self.open.push((bracket, self.level));
        }
        self.previous = Some(piece);
    }

    fn needs_space_before(&self, piece: Piece) -> bool {
        match (self.previous, piece) {
            // Together they would be the word `/>`.
            (Some(Piece::Atom("/")), Piece::Close('>')) => true,
            (Some(Piece::Open('[' | '(' | '<') | Piece::Dots), _) | (_, Piece::Close(']' | ')' | '>')) => false,
            _ => true,
        }
    }

    fn comment(&mut self, comment: &'s str, column: usize) {
        let above = self.lines.last().filter(|line| !line.code.contains('\n')).and_then(|line| line.side_column);
        if !self.line.code.is_empty() || above == Some(column) {
            self.line.side_column = Some(column);
        } else {
            self.line.code = INDENT.repeat(self.inner_level());
        }
        self.line.comment = comment;
    }

    fn end_line(&mut self) {
        let is_blank = |line: &Line| line.code.is_empty() && line.comment.is_empty();
        let line = std::mem::take(&mut self.line);
        if !is_blank(&line) || !self.lines.last().is_none_or(is_blank) {
            self.lines.push(line);
        }
        (self.previous, self.separated, self.joined) = (None, false, false);
    }

    fn inner_level(&self) -> usize {
        self.open.last().map_or(0, |(_, level)| level + 1)
    }
}

/// How many characters follow the last line end.
fn column(text: &str) -> usize {
    text.chars().rev().take_while(|&c| c != '\n').count()
}
