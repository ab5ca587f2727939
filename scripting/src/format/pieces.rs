//! Cuts a file without syntax errors into the pieces that the formatter may put blanks between.

use crate::source::Span;
use crate::syntax::{Arg, ArgKind, Block, File, ItemKind, tokens};

#[derive(Clone, Copy, PartialEq)]
pub enum Piece<'s> {
    Atom(&'s str),
    /// The `...` before a parameter.
    Dots,
    Open(char),
    Close(char),
    Semicolon,
    /// With the offset of its `#`.
    Comment(&'s str, usize),
    /// A backslash and the line end after it.
    Join,
    LineEnd,
}

pub fn split<'s>(text: &'s str, file: &File) -> Vec<Piece<'s>> {
    let mut whole = Vec::new();
    for item in &file.items {
        match &item.kind {
            ItemKind::Def { body, .. } => gather_block(body, &mut whole),
            ItemKind::Handler { filter, body, .. } => {
                gather(filter, &mut whole);
                gather_block(body, &mut whole);
            }
            ItemKind::Const { value, .. } | ItemKind::Attribute { value, .. } => gather([value], &mut whole),
            ItemKind::Statement(call) => gather(&call.words, &mut whole),
        }
    }
    let mut whole = whole.into_iter().peekable();
    let (mut pieces, mut at, mut in_parameters) = (Vec::new(), 0, false);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let (piece, length) = match (whole.next_if(|span| span.start as usize == at), first) {
            (Some(span), _) => (Piece::Atom(&text[span.range()]), span.range().len()),
            (_, '{' | '[' | '(' | '<') => (Piece::Open(first), 1),
            (_, '}' | ']' | ')' | '>') => (Piece::Close(first), 1),
            (_, ';') => (Piece::Semicolon, 1),
            (_, '\n') => (Piece::LineEnd, 1),
            (_, '\\') => (Piece::Join, 2),
            (_, '.') if in_parameters => (Piece::Dots, 3),
            (_, '#') => {
                let comment = rest.split('\n').next().unwrap_or(rest);
                (Piece::Comment(comment.trim_end(), at), comment.len())
            }
            _ => match tokens::word(rest).or_else(|_| tokens::variable(rest)).or_else(|_| tokens::command(rest)) {
                Ok((after, _)) => (Piece::Atom(&rest[..rest.len() - after.len()]), rest.len() - after.len()),
                Err(_) => {
                    at += first.len_utf8();
                    continue;
                }
            },
        };
        in_parameters = piece == Piece::Open('<') || (in_parameters && piece != Piece::Close('>'));
        pieces.push(piece);
        at += length;
    }
    pieces
}

/// Finds the strings and the parameters, whose ends only the parser knows.
fn gather<'a>(args: impl IntoIterator<Item = &'a Arg<'a>>, whole: &mut Vec<Span>) {
    for arg in args {
        match &arg.kind {
            ArgKind::Quoted(_) | ArgKind::Interpolated(_) => whole.push(arg.span),
            ArgKind::Call(call) => gather(&call.words, whole),
            ArgKind::List(elements) => gather(elements, whole),
            ArgKind::Block(block) => gather_block(block, whole),
            _ => {}
        }
    }
}

fn gather_block(block: &Block, whole: &mut Vec<Span>) {
    whole.extend(block.parameters.iter().flat_map(|list| list.names.iter().chain(&list.rest)).map(|name| name.span));
    block.statements.iter().for_each(|statement| gather(&statement.words, whole));
}
