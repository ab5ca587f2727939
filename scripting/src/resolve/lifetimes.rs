//! Attributes in code, and how long a value lives.

use super::tree::{Expr, Kind};
use super::{Attribute, Context, Resolver};
use crate::bytecode::Lifetime;
use crate::source::Span;
use crate::syntax::{Arg, ArgKind};

impl<'a> Resolver<'a> {
    pub(super) fn read_attribute(&mut self, name: &str, span: Span) -> Expr {
        let Some(attribute) = self.attribute(name, span) else { return Expr::null(span) };
        self.analysis.symbols[attribute.symbol].read = true;
        if matches!(self.context, Context::Attribute(current) if attribute.index >= current) {
            self.refuse_in_initializer(span, "itself or a later attribute");
        }
        if self.is_at_prompt() { self.read_kept('@', name, span) } else { Kind::Attribute(attribute.index).at(span) }
    }

    /// `@name = value`
    pub(super) fn assign_attribute(&mut self, name: &str, target: Span, value: &Arg<'a>) -> Expr {
        let (found, lives) = (self.attribute(name, target), self.lifetime(value));
        let errors = self.diagnostics.errors;
        let resolved = Box::new(self.arg(value));
        let Some(attribute) = found else { return Expr::null(target) };
        if let Context::Attribute(_) = self.context {
            self.refuse_in_initializer(target, "an assignment");
        } else if lives < attribute.lifetime && errors == self.diagnostics.errors {
            let (short, long) = (lives.name(), attribute.lifetime.name());
            let promotion = if attribute.lifetime == Lifetime::Script { "copy_to_script" } else { "persist_copy" };
            let written = Some(self.source.slice(value.span)).filter(|text| text.len() < 60 && !text.contains('\n'));
            let declared = Some(attribute.lifetime_span).filter(|span| *span != Span::default()).unwrap_or(target);
            self.diagnostics
                .error("E008", value.span, format!("a {short} value cannot be kept in the {long} attribute `@{name}`"))
                .label(format!("this has the {short} lifetime"))
                .also(declared, format!("`@{name}` has the longer {long} lifetime"))
                .help(format!("copy it: `@{name} = [{promotion} {}]`", written.unwrap_or("..")));
        }
        if self.is_at_prompt() {
            return self.keep('@', name, Some(attribute.lifetime), *resolved);
        }
        Kind::SetAttribute { index: attribute.index, value: resolved, initial: false }.at(target.to(value.span))
    }

    pub(super) fn lifetime(&self, arg: &Arg) -> Lifetime {
        let longest = |parts: &mut dyn Iterator<Item = &Arg>| parts.map(|part| self.lifetime(part)).max();
        match &arg.kind {
            ArgKind::Variable(name) if self.scopes.find(name).is_some() => Lifetime::Frame,
            ArgKind::Variable(name) => {
                let found = self.consts.get(name).map(|found| found.lifetime);
                found.or_else(|| self.find_kept('$', name)?).unwrap_or(Lifetime::Frame)
            }
            ArgKind::Attribute(name) => self.attributes.get(name).map_or(Lifetime::Script, |found| found.lifetime),
            ArgKind::Block(_) | ArgKind::Command(_) => Lifetime::Frame,
            ArgKind::List(elements) => longest(&mut elements.iter()).unwrap_or(Lifetime::Persistent),
            ArgKind::Interpolated(pieces) => {
                let mut substitutions = pieces.iter().filter(|piece| !matches!(piece.kind, ArgKind::Quoted(_)));
                longest(&mut substitutions).unwrap_or(Lifetime::Persistent)
            }
            ArgKind::Call(call) => {
                match call.words.first().and_then(Arg::word).filter(|name| !self.defs.contains_key(name)) {
                    Some("copy_to_script") => Lifetime::Script,
                    Some("persist_copy") => Lifetime::Persistent,
                    _ => longest(&mut call.words.iter().skip(1)).unwrap_or(Lifetime::Frame),
                }
            }
            _ => Lifetime::Persistent,
        }
    }

    fn attribute(&mut self, name: &str, span: Span) -> Option<Attribute> {
        let found = self.attributes.get(name).copied();
        match found {
            Some(attribute) => self.analysis.uses.push((span, attribute.symbol)),
            None => {
                let candidates =
                    self.attributes.keys().copied().take(if self.diagnostics.is_full() { 0 } else { usize::MAX });
                let error = self.diagnostics.error("E017", span, format!("there is no attribute `@{name}`"));
                error
                    .help(format!("declare it at the top level: `@{name} :: script = 0`"))
                    .suggest("@", name, candidates);
            }
        }
        found
    }
}
