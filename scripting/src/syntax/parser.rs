//! Blocks, calls and arguments. After an error the parser reports it and reads on.

use super::tokens::{self, Scanned};
use super::{Arg, ArgKind, Block, Call, Name, Parameters};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::source::{Source, Span};
use std::sync::Arc;

/// What to end early on the evidence of layout, once a first pass has found something left open.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Caution {
    pub blocks: bool,
    pub strings: bool,
}

pub struct Parser<'s> {
    pub text: &'s str,
    pub rest: &'s str,
    pub comments: Vec<Span>,
    pub diagnostics: Diagnostics,
    pub caution: Caution,
    pub unclosed: Caution,
    /// The closing brackets that are awaited, innermost last.
    awaited: Vec<char>,
    nesting: usize,
    /// The first `{` that seems to have taken the `}` of an outer one.
    outdented: Option<Span>,
    /// Where the last unclosed bracket was noticed: the ones around it end there too, and go unreported.
    pub gave_up_at: Option<u32>,
}

impl<'s> Parser<'s> {
    pub fn new(source: &'s Arc<Source>, nesting: usize, caution: Caution) -> Parser<'s> {
        Parser {
            text: source.text(),
            rest: source.text(),
            comments: Vec::new(),
            diagnostics: Diagnostics::new(source),
            caution,
            unclosed: Caution::default(),
            awaited: Vec::new(),
            nesting,
            outdented: None,
            gave_up_at: None,
        }
    }

    pub fn offset(&self) -> u32 {
        (self.text.len() - self.rest.len()) as u32
    }

    pub fn since(&self, start: u32) -> Span {
        Span { start, end: self.offset() }
    }

    pub fn peek(&self) -> Option<char> {
        self.rest.chars().next()
    }

    pub fn bump(&mut self) -> Span {
        let start = self.offset();
        self.rest = &self.rest[self.peek().map_or(0, char::len_utf8)..];
        self.since(start)
    }

    pub fn scan(&mut self, token: impl FnOnce(&'s str) -> Scanned<'s>) -> Option<&'s str> {
        let (rest, found) = token(self.rest).ok()?;
        self.rest = rest;
        Some(found)
    }

    /// Skips blanks, comments and any of the characters in `also`.
    pub fn skip(&mut self, also: &[char]) {
        loop {
            self.scan(tokens::blanks);
            let start = self.offset();
            match self.peek() {
                Some('#') => {
                    self.scan(tokens::comment);
                    self.comments.push(self.since(start));
                }
                Some(c) if also.contains(&c) => drop(self.bump()),
                _ => return,
            }
        }
    }

    /// The words up to the end of the statement.
    pub fn statement(&mut self) -> Call<'s> {
        let start = self.offset();
        let mut words = Vec::new();
        while !self.at_statement_end() {
            words.push(self.arg());
            self.skip(&[]);
        }
        let span = Span { start, end: words.last().map_or(start, |last: &Arg| last.span.end) };
        Call { words, span }
    }

    pub fn at_statement_end(&self) -> bool {
        self.peek().is_none_or(|c| c == '\n' || c == ';' || self.awaits(c)) || self.at_new_item()
    }

    /// Reads one argument, or one character that cannot start any.
    pub fn arg(&mut self) -> Arg<'s> {
        let start = self.offset();
        let kind = match self.peek() {
            Some('[' | '(' | '{') if self.awaited.len() >= self.nesting => self.too_deep(),
            Some('[') => ArgKind::Call(self.bracketed_call()),
            Some('(') => ArgKind::List(self.words_until(')')),
            Some('{') => ArgKind::Block(self.block()),
            Some(quote @ ('"' | '\'')) => self.string(quote),
            Some('$') => self.scan(tokens::variable).map_or_else(|| self.stray(), variable),
            Some('&') => self.scan(tokens::command).map_or_else(|| self.stray(), ArgKind::Command),
            _ => match self.scan(tokens::word) {
                Some(word) => self.classify(word, self.since(start)),
                None => self.stray(),
            },
        };
        Arg { kind, span: self.since(start) }
    }

    pub fn report_unclosed(&mut self, opener: Span, closer: char) -> Option<&mut Diagnostic> {
        let here = self.offset();
        if self.gave_up_at.replace(here) == Some(here) {
            return None;
        }
        let opening = &self.text[opener.range()];
        let error = self.diagnostics.error("E002", opener, format!("this `{opening}` is never closed"));
        if let Some(inner) = self.outdented.take().filter(|inner| closer == '}' && inner.start > opener.start) {
            error.also(inner, "by the indentation, it is this one that lacks its `}`");
        }
        Some(error.help(format!("add the missing `{closer}`")))
    }

    fn awaits(&self, c: char) -> bool {
        matches!(c, '}' | ']' | ')') && self.awaited.contains(&c)
    }

    fn at_new_item(&self) -> bool {
        self.caution.blocks
            && !self.awaited.is_empty()
            && self.text[..self.offset() as usize].ends_with('\n')
            && ["def ", "before ", "handle ", "after "].iter().any(|keyword| self.rest.starts_with(keyword))
    }

    fn block(&mut self) -> Block<'s> {
        let opener = self.bump();
        self.awaited.push('}');
        self.skip(&['\n']);
        let parameters = (self.peek() == Some('<')).then(|| Box::new(self.parameters()));
        let mut statements = Vec::new();
        loop {
            self.skip(&['\n', ';']);
            if self.at_statement_end() {
                break;
            }
            statements.push(self.statement());
        }
        self.unclosed.blocks |= self.peek().is_none();
        if self.caution.blocks && self.outdented.is_none() && self.is_outdented(opener) {
            self.outdented = Some(opener);
        }
        self.close(opener, '}');
        Block { parameters, statements, span: self.since(opener.start) }
    }

    /// Whether the `}` at hand starts a line that is indented less than its opener's.
    fn is_outdented(&self, opener: Span) -> bool {
        let before = &self.text[..self.offset() as usize];
        let line = before.trim_end_matches([' ', '\t']);
        self.peek() == Some('}') && line.ends_with('\n') && {
            let opening = self.text[..opener.start as usize].rsplit('\n').next().unwrap_or("");
            before.len() - line.len() < opening.len() - opening.trim_start().len()
        }
    }

    fn parameters(&mut self) -> Parameters<'s> {
        let opener = self.bump();
        let (mut names, mut rest) = (Vec::new(), None::<Name>);
        loop {
            self.skip(&['\n']);
            if self.peek() == Some('$') {
                let span = self.bump();
                self.diagnostics.error("E001", span, "a parameter is written without `$`").help("write `<name>`");
            }
            let collects = self.rest.starts_with("...");
            if collects {
                self.rest = &self.rest[3..];
                self.skip(&['\n']);
            }
            let start = self.offset();
            let Some(text) = self.scan(tokens::word) else {
                if collects {
                    self.diagnostics.error("E001", self.since(start - 1), "expected a name after `...`");
                }
                break;
            };
            let name = Name { text, span: self.since(start) };
            if !matches!(self.classify(text, name.span), ArgKind::Word(_) | ArgKind::Invalid) {
                self.diagnostics.error("E001", name.span, format!("`{text}` cannot be a name"));
            } else if let Some(rest) = rest {
                let message = format!("`...{:.80}` takes all that is left, so it must come last", rest.text);
                self.diagnostics.error("E001", name.span, message);
            } else if collects {
                rest = Some(name);
            } else {
                names.push(name);
            }
        }
        self.awaited.push('>');
        self.close(opener, '>');
        Parameters { names, rest, span: self.since(opener.start) }
    }

    fn bracketed_call(&mut self) -> Call<'s> {
        let (start, errors) = (self.offset(), self.diagnostics.errors);
        let words = self.words_until(']');
        if words.is_empty() && errors == self.diagnostics.errors && self.gave_up_at.is_none() {
            let error = self.diagnostics.error("E001", self.since(start), "`[ ]` needs a command to call");
            error.help("an empty list is `()`; a bracket in a string is `\\[`");
        }
        Call { words, span: self.since(start) }
    }

    fn words_until(&mut self, closer: char) -> Vec<Arg<'s>> {
        let opener = self.bump();
        self.awaited.push(closer);
        let mut words = Vec::new();
        loop {
            self.skip(&['\n']);
            if self.at_statement_end() {
                break;
            }
            if let Some(wrong @ (']' | ')')) = self.peek()
                && !self.rest[1..].starts_with(closer)
            {
                let span = self.bump();
                let error = self.diagnostics.error("E002", span, format!("expected `{closer}`, not `{wrong}`"));
                error.also(opener, "to close this");
                self.awaited.pop();
                return words;
            }
            words.push(self.arg());
        }
        self.close(opener, closer);
        words
    }

    fn close(&mut self, opener: Span, closer: char) {
        self.awaited.pop();
        let (found, here) = (self.peek(), self.offset());
        if found == Some(closer) {
            self.bump();
        } else if let (Some(error), Some(_)) = (self.report_unclosed(opener, closer), found) {
            error.also(Span { start: here, end: here + 1 }, format!("expected `{closer}` before this"));
        }
    }

    fn classify(&mut self, word: &'s str, span: Span) -> ArgKind<'s> {
        match word {
            "null" => ArgKind::Null,
            "true" => ArgKind::Bool(true),
            "false" => ArgKind::Bool(false),
            _ if word.len() > 1 && word.starts_with('@') => ArgKind::Attribute(&word[1..]),
            _ if !tokens::starts_like_a_number(word) => ArgKind::Word(word),
            _ => word.parse().map(ArgKind::Int).unwrap_or_else(|_| {
                let problem = if tokens::is_number(word) { "does not fit in 64 bits" } else { "is not a whole number" };
                let error = self.diagnostics.error("E003", span, format!("`{word}` {problem}"));
                error.help(format!("if it is text, quote it: `\"{word}\"`"));
                ArgKind::Invalid
            }),
        }
    }

    fn stray(&mut self) -> ArgKind<'s> {
        let found = self.peek().unwrap_or(' ');
        let span = self.bump();
        let help = match found {
            '<' => "there are no infix operators: write `[lt $a $b]`; parameters go first in a block",
            '>' => "there are no infix operators: write `[gt $a $b]`; in text, quote it",
            '$' => "a variable is `$name`; for a dollar sign, quote it",
            '&' => "a command as a value is `&name`; for both of two tests, write `[and $a $b]`",
            '\\' => "a backslash joins lines only as the last character of one",
            _ => "it closes nothing: remove it, or add the bracket that it belongs to",
        };
        self.diagnostics.error("E001", span, format!("unexpected `{found}`")).help(help);
        ArgKind::Invalid
    }

    fn too_deep(&mut self) -> ArgKind<'s> {
        let span = self.bump();
        let message = format!("brackets nest more than {} deep", self.nesting);
        self.diagnostics.error("E020", span, message).help("move part of this into a def (the limit is `nesting`)");
        self.rest = "";
        self.gave_up_at = Some(self.offset());
        ArgKind::Invalid
    }
}

/// `${@name}` is an attribute.
pub fn variable(name: &str) -> ArgKind<'_> {
    name.strip_prefix('@').filter(|name| !name.is_empty()).map_or(ArgKind::Variable(name), ArgKind::Attribute)
}
