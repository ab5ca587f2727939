//! Rewrites `/> v f (g a)` as `g [f v] a`, before names are bound. Parts are moved and never copied.

use crate::diagnostic::Diagnostics;
use crate::source::Span;
use crate::syntax::{Arg, ArgKind, Block, Call, File, ItemKind};

pub fn unthread(file: &mut File, nesting: usize, diagnostics: &mut Diagnostics) {
    let mut rewriter = Rewriter { nesting, diagnostics };
    for item in &mut file.items {
        match &mut item.kind {
            ItemKind::Def { body, .. } | ItemKind::Handler { body, .. } => rewriter.block(body, 1),
            ItemKind::Const { value, .. } | ItemKind::Attribute { value, .. } => rewriter.arg(value, 0),
            ItemKind::Statement(call) => rewriter.statement(call, 0),
        }
    }
}

/// Each step is one more pair of brackets, so `depth` is counted anew.
struct Rewriter<'a> {
    nesting: usize,
    diagnostics: &'a mut Diagnostics,
}

impl Rewriter<'_> {
    fn block(&mut self, block: &mut Block, depth: usize) {
        block.statements.iter_mut().for_each(|statement| self.statement(statement, depth));
    }

    fn statement(&mut self, call: &mut Call, depth: usize) {
        if is_thread(call) {
            call.words = vec![self.nested(call, depth)];
        }
        call.words.iter_mut().for_each(|word| self.arg(word, depth));
    }

    fn arg(&mut self, arg: &mut Arg, depth: usize) {
        while let ArgKind::Call(call) = &mut arg.kind
            && is_thread(call)
        {
            arg.kind = self.nested(call, depth).kind;
        }
        match &mut arg.kind {
            ArgKind::Call(_) | ArgKind::List(_) | ArgKind::Block(_) if depth >= self.nesting => {
                *arg = self.too_deep(arg.span);
            }
            ArgKind::Call(Call { words, .. }) | ArgKind::List(words) => {
                words.iter_mut().for_each(|word| self.arg(word, depth + 1));
            }
            ArgKind::Interpolated(pieces) => pieces.iter_mut().for_each(|piece| self.arg(piece, depth)),
            ArgKind::Block(block) => self.block(block, depth + 1),
            _ => {}
        }
    }

    fn nested<'s>(&mut self, call: &mut Call<'s>, depth: usize) -> Arg<'s> {
        if depth + call.words.len() - 2 > self.nesting {
            return self.too_deep(call.span);
        }
        let apply = |value: Arg<'s>, step: Arg<'s>| {
            let span = step.span;
            let mut words = match step.kind {
                ArgKind::List(words) if !words.is_empty() => words,
                _ => vec![step],
            };
            words.insert(1, value);
            Arg { kind: ArgKind::Call(Call { words, span }), span }
        };
        call.words.drain(1..).reduce(apply).unwrap_or(Arg { kind: ArgKind::Invalid, span: call.span })
    }

    fn too_deep<'s>(&mut self, span: Span) -> Arg<'s> {
        let error = self.diagnostics.error("E020", span, format!("these steps nest more than {} deep", self.nesting));
        error.help("keep a result half-way in a local (the limit is `nesting`)");
        Arg { kind: ArgKind::Invalid, span }
    }
}

fn is_thread(call: &Call) -> bool {
    call.words.len() > 2 && call.words[0].word() == Some("/>")
}
