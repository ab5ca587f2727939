//! The top level of a file.

use super::parser::{Caution, Parser};
use super::{Arg, ArgKind, Block, File, Item, ItemKind, Name, tokens};
use crate::source::Span;

const DEF: &str = "def name { <parameters> statements }";
const CONST: &str = "const NAME value";
const HANDLER: &str = "after command (verbs) { statements }";
const ATTRIBUTE: &str = "@name :: script = value";

impl<'s> Parser<'s> {
    /// The tree, and what was left open in it.
    pub fn file(mut self) -> (File<'s>, Caution) {
        let mut items = Vec::new();
        loop {
            self.skip(&['\n', ';']);
            if self.rest.is_empty() {
                break;
            }
            let (start, errors) = (self.offset(), self.diagnostics.errors);
            let kind = self.item();
            let span = self.since(start);
            if !matches!(kind, Some(ItemKind::Statement(_))) {
                self.finish_item(kind.is_some(), self.diagnostics.errors == errors);
            }
            if self.diagnostics.errors > errors {
                self.skip_loose_body();
            }
            items.extend(kind.map(|kind| Item { kind, span, damaged: self.diagnostics.errors > errors }));
        }
        let is_too_deep = self.diagnostics.list.iter().any(|found| found.code == Some("E020"));
        let is_unfinished = self.gave_up_at == Some(self.offset()) && !is_too_deep;
        (File { items, comments: self.comments, diagnostics: self.diagnostics.list, is_unfinished }, self.unclosed)
    }

    /// A declaration that got as far as its name is kept, so that its uses draw no errors of their own.
    fn item(&mut self) -> Option<ItemKind<'s>> {
        let Some(keyword) = self.item_keyword() else { return Some(ItemKind::Statement(self.statement())) };
        let start = self.offset();
        self.scan(tokens::word);
        let first = Name { text: keyword, span: self.since(start) };
        Some(match keyword {
            "def" => ItemKind::Def { name: self.name("a name", DEF)?, body: self.body(DEF).unwrap_or_default() },
            "const" => ItemKind::Const { name: self.name("a name", CONST)?, value: self.value(CONST) },
            "before" | "handle" | "after" => {
                let event = self.name("an event", HANDLER)?;
                self.skip(&[]);
                let filter = (self.peek() == Some('(')).then(|| self.arg());
                if filter.is_some() && self.gave_up_at == Some(self.offset()) {
                    return None;
                }
                ItemKind::Handler { phase: first, event, filter, body: self.body(HANDLER)? }
            }
            _ => {
                let name = Name { text: &keyword[1..], span: first.span };
                let lifetime = self.punctuation("::").and_then(|()| self.name("a lifetime", ATTRIBUTE));
                let value = match lifetime.and_then(|_| self.punctuation("=")) {
                    Some(()) => self.value(ATTRIBUTE),
                    None => Arg { kind: ArgKind::Invalid, span: first.span },
                };
                ItemKind::Attribute { name, lifetime: lifetime.unwrap_or(Name { text: "frame", ..name }), value }
            }
        })
    }

    fn item_keyword(&self) -> Option<&'s str> {
        let (rest, word) = tokens::word(self.rest).ok()?;
        let next = || tokens::blanks(rest).map_or(rest, |(next, _)| next);
        let declares = word.len() > 1 && word.starts_with('@') && next().starts_with("::");
        (declares || matches!(word, "def" | "const" | "before" | "handle" | "after")).then_some(word)
    }

    /// Passes over what is left of an item's line.
    fn finish_item(&mut self, was_whole: bool, was_sound: bool) {
        self.skip(&[]);
        if self.at_statement_end() || (was_whole && self.item_keyword().is_some()) {
            return;
        }
        let errors = self.diagnostics.errors;
        let extra = self.statement();
        if was_sound && errors == self.diagnostics.errors {
            let error = self.diagnostics.error("E001", extra.span, "expected the end of the line");
            error.help("a value is one argument: put a call in `[ ]` and text in quotes");
        }
    }

    /// After an item whose `{` is missing or whose `}` came early, passes over the indented lines and their `}`.
    fn skip_loose_body(&mut self) {
        let is_loose = |line: &&str| line.trim().is_empty() || line.starts_with([' ', '\t', '#']);
        let body: usize = self.rest.split_inclusive('\n').take_while(is_loose).map(str::len).sum();
        if let Some(rest) = self.rest[body..].strip_prefix('}').filter(|_| !self.rest[..body].trim().is_empty()) {
            self.rest = rest;
        }
    }

    fn value(&mut self, shape: &str) -> Arg<'s> {
        self.part("a value", shape).unwrap_or(Arg { kind: ArgKind::Invalid, span: self.since(self.offset()) })
    }

    fn part(&mut self, wanted: &str, shape: &str) -> Option<Arg<'s>> {
        let start = self.offset();
        self.skip(&[]);
        if self.at_statement_end() {
            return self.expected(Span { start: start.saturating_sub(1), end: start }, wanted, shape);
        }
        Some(self.arg())
    }

    fn name(&mut self, wanted: &str, shape: &str) -> Option<Name<'s>> {
        let arg = self.part(wanted, shape)?;
        match arg.kind {
            ArgKind::Word(text) => Some(Name { text, span: arg.span }),
            ArgKind::Invalid => None,
            _ => self.expected(arg.span, wanted, shape),
        }
    }

    fn punctuation(&mut self, mark: &str) -> Option<()> {
        let wanted = format!("`{mark}`");
        let name = self.name(&wanted, ATTRIBUTE)?;
        if name.text == mark { Some(()) } else { self.expected(name.span, &wanted, ATTRIBUTE) }
    }

    fn body(&mut self, shape: &str) -> Option<Block<'s>> {
        if self.rest.trim_start().starts_with('{') {
            self.skip(&['\n']);
        }
        let arg = self.part("`{`", shape)?;
        match arg.kind {
            ArgKind::Block(block) => Some(block),
            ArgKind::Invalid => None,
            _ => self.expected(arg.span, "`{`", shape),
        }
    }

    fn expected<T>(&mut self, span: Span, wanted: &str, shape: &str) -> Option<T> {
        self.diagnostics.error("E001", span, format!("expected {wanted}")).help(format!("the form is `{shape}`"));
        None
    }
}
