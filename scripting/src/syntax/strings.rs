//! Quoted strings: escapes and substitutions.

use super::parser::{Parser, variable};
use super::{Arg, ArgKind, tokens};
use std::borrow::Cow;

/// How far a closing bracket is looked for.
const LONGEST_LINE: usize = 300;

impl<'s> Parser<'s> {
    pub fn string(&mut self, quote: char) -> ArgKind<'s> {
        let opener = self.bump();
        let mut pieces = Vec::new();
        let (mut literal, mut literal_start) = (Cow::Borrowed(""), self.offset());
        loop {
            if let Some(run) = self.scan(|input| tokens::plain_run(input, quote)) {
                if literal.is_empty() {
                    literal = Cow::Borrowed(run);
                } else {
                    literal.to_mut().push_str(run);
                }
            }
            let before = self.since(literal_start);
            let substitution = match self.peek() {
                Some(c) if c == quote => {
                    self.bump();
                    break;
                }
                Some('\\') => {
                    self.escape(quote, literal.to_mut());
                    continue;
                }
                Some('[') if self.caution.strings && self.is_bracket_left_open() => {
                    let span = self.bump();
                    let error = self.diagnostics.error("E002", span, "this `[` is never closed");
                    error.help("add the missing `]`, or write `\\[` for the bracket itself");
                    continue;
                }
                Some('[') => self.arg(),
                Some('$') if tokens::variable(self.rest).is_ok() => {
                    let kind = self.scan(tokens::variable).map_or(ArgKind::Invalid, variable);
                    Arg { kind, span: self.since(before.end) }
                }
                Some('$') if self.rest.strip_prefix("${").is_some_and(|name| tokens::word(name).is_ok()) => {
                    let span = self.bump().to(self.bump());
                    let error = self.diagnostics.error("E002", span, "expected `}` after the name in this `${`");
                    error.help("write `${name}`, or `\\${` for the text itself");
                    continue;
                }
                Some(c) if c != '\n' || !self.caution.strings => {
                    literal.to_mut().push(c);
                    self.bump();
                    continue;
                }
                _ => {
                    self.unclosed.strings = true;
                    if let (Some(error), '\'') = (self.report_unclosed(opener, quote), quote) {
                        error.help("an apostrophe starts a string: put text that has one in double quotes");
                    }
                    break;
                }
            };
            if !literal.is_empty() {
                pieces.push(Arg { kind: ArgKind::Quoted(std::mem::take(&mut literal)), span: before });
            }
            pieces.push(substitution);
            literal_start = self.offset();
        }
        if pieces.is_empty() {
            return ArgKind::Quoted(literal);
        }
        if !literal.is_empty() {
            pieces.push(Arg { kind: ArgKind::Quoted(literal), span: self.since(literal_start) });
        }
        ArgKind::Interpolated(pieces)
    }

    /// Whether the `[` at hand has no `]` on its line.
    fn is_bracket_left_open(&self) -> bool {
        let mut depth = 0;
        self.rest
            .chars()
            .take(LONGEST_LINE)
            .find_map(|c| {
                depth += i32::from(c == '[') - i32::from(c == ']');
                (c == '\n' || depth == 0).then_some(depth > 0)
            })
            .unwrap_or(self.rest.len() < LONGEST_LINE)
    }

    fn escape(&mut self, quote: char, literal: &mut String) {
        let backslash = self.bump();
        let Some(escaped) = self.peek() else { return };
        let span = backslash.to(self.bump());
        match escaped {
            '\n' => {}
            'n' => literal.push('\n'),
            't' => literal.push('\t'),
            '\\' => literal.push('\\'),
            '$' | '[' | ']' if quote == '"' => literal.push(escaped),
            _ if escaped == quote => literal.push(quote),
            _ => {
                literal.extend(['\\', escaped]);
                let message = format!("`\\{escaped}` is no escape, so the backslash stays");
                self.diagnostics.warning("W005", span, message).help("write `\\\\` for a backslash");
            }
        }
    }
}
