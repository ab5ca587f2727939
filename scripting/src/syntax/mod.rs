//! The syntax tree, and the parser that every tool shares. A tree comes back even from half-written text.

mod items;
mod parser;
mod strings;
pub(crate) mod tokens;
mod walk;

use crate::diagnostic::Diagnostic;
use crate::source::{Source, Span};
use parser::{Caution, Parser};
use std::borrow::Cow;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub struct File<'s> {
    pub items: Vec<Item<'s>>,
    /// From each `#` to its line's end.
    pub comments: Vec<Span>,
    pub diagnostics: Vec<Diagnostic>,
    /// The text ends inside a bracket or a string, so more of it could make it whole.
    pub is_unfinished: bool,
}

#[derive(Clone, Debug)]
pub struct Item<'s> {
    pub kind: ItemKind<'s>,
    pub span: Span,
    /// It holds a syntax error, so other errors in it are likely echoes of that one.
    pub damaged: bool,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum ItemKind<'s> {
    Def { name: Name<'s>, body: Block<'s> },
    Const { name: Name<'s>, value: Arg<'s> },
    Handler { phase: Name<'s>, event: Name<'s>, filter: Option<Arg<'s>>, body: Block<'s> },
    Attribute { name: Name<'s>, lifetime: Name<'s>, value: Arg<'s> },
    Statement(Call<'s>),
}

#[derive(Clone, Copy, Debug)]
pub struct Name<'s> {
    pub text: &'s str,
    pub span: Span,
}

#[derive(Clone, Debug, Default)]
pub struct Block<'s> {
    pub parameters: Option<Box<Parameters<'s>>>,
    pub statements: Vec<Call<'s>>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Parameters<'s> {
    pub names: Vec<Name<'s>>,
    pub rest: Option<Name<'s>>,
    pub span: Span,
}

/// A head and its arguments. `@name = value` is a call of three words too.
#[derive(Clone, Debug)]
pub struct Call<'s> {
    pub words: Vec<Arg<'s>>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Arg<'s> {
    pub kind: ArgKind<'s>,
    pub span: Span,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum ArgKind<'s> {
    Null,
    Bool(bool),
    Int(i64),
    Word(&'s str),
    /// A quoted string that substitutes nothing.
    Quoted(Cow<'s, str>),
    /// A string's literal parts, as `Quoted`, and its substitutions, in order.
    Interpolated(Vec<Arg<'s>>),
    /// `$name`
    Variable(&'s str),
    /// `@name`
    Attribute(&'s str),
    /// `&name`
    Command(&'s str),
    /// `[call]`
    Call(Call<'s>),
    List(Vec<Arg<'s>>),
    Block(Block<'s>),
    /// Stands where an error was reported.
    Invalid,
}

/// Parses a whole file. `nesting` is how deep brackets of all kinds may go.
pub fn parse(source: &Arc<Source>, nesting: usize) -> File<'_> {
    let (file, unclosed) = Parser::new(source, nesting, Caution::default()).file();
    if unclosed == Caution::default() {
        return file;
    }
    // A missing `}` or quote swallows the rest of the file. The layout usually tells where it belonged.
    let (second, _) = Parser::new(source, nesting, unclosed).file();
    let errors = |file: &File| file.diagnostics.iter().filter(|found| found.is_error()).count();
    if (1..=errors(&file) + 1).contains(&errors(&second)) {
        File { is_unfinished: file.is_unfinished, ..second }
    } else {
        file
    }
}

impl<'s> Arg<'s> {
    pub fn word(&self) -> Option<&'s str> {
        match self.kind {
            ArgKind::Word(word) => Some(word),
            _ => None,
        }
    }
}
