//! At a prompt, the top level's names outlive their input. The machine keeps them, and code reaches them by name.

use super::tree::{Expr, Kind, Shortcut};
use super::{Attribute, Context, Resolver};
use crate::analysis::SymbolKind;
use crate::bytecode::{Lifetime, Literal};
use crate::source::Span;
use crate::syntax::{File, ItemKind, Name};
use compact_str::{CompactString, format_compact};

/// By `$variable`, `&def` or `@attribute`. A const and an attribute have a lifetime.
pub type KeptNames = rustc_hash::FxHashMap<CompactString, Option<Lifetime>>;

impl<'a> Resolver<'a> {
    pub(super) fn is_at_prompt(&self) -> bool {
        self.options.kept.is_some()
    }

    /// Makes known what earlier inputs left, and this one's defs and consts, which its defs see in any order.
    pub(super) fn declare_kept(&mut self, file: &File) {
        let Some(earlier) = &self.options.kept else { return };
        self.kept.clone_from(earlier);
        for item in &file.items {
            match &item.kind {
                ItemKind::Def { name, .. } => self.kept.insert(format_compact!("&{}", name.text), None),
                ItemKind::Const { name, .. } => {
                    self.kept.insert(format_compact!("${}", name.text), Some(Lifetime::Frame))
                }
                ItemKind::Attribute { name, .. } => self.kept.remove(&format_compact!("@{}", name.text)),
                _ => None,
            };
        }
        for (key, &lifetime) in earlier {
            if let (Some(text), Some(lifetime), true) = (key.strip_prefix('@'), lifetime, self.kept.contains_key(key)) {
                let (span, index) = (Span::default(), self.module.attributes.len() as u32);
                let symbol = self.add_symbol(Name { text, span }, SymbolKind::Attribute, span);
                self.attributes.insert(text, Attribute { index, symbol, lifetime, lifetime_span: span });
                self.module.attributes.push((text.into(), lifetime));
            }
        }
    }

    /// `Some` if the name is kept and can be seen from here, with its lifetime if it has one.
    pub(super) fn find_kept(&self, sigil: char, name: &str) -> Option<Option<Lifetime>> {
        let found = *self.is_at_prompt().then(|| self.kept.get(&format_compact!("{sigil}{name}")))??;
        let is_local = sigil == '$' && found.is_none();
        (!is_local || matches!(self.context, Context::Statements)).then_some(found)
    }

    pub(super) fn kept_names(&self, sigil: char) -> impl Iterator<Item = &'a str> + use<'a> {
        let options = self.options;
        options.kept.iter().flat_map(KeptNames::keys).filter_map(move |key| key.strip_prefix(sigil))
    }

    pub(super) fn read_kept(&self, sigil: char, name: &str, span: Span) -> Expr {
        let key = Kind::Literal(Literal::Text(format_compact!("{sigil}{name}"))).at(span);
        Kind::CallBuiltin(self.dialect.by_name["%kept"], Shortcut::None, vec![key]).at(span)
    }

    pub(super) fn keep(&mut self, sigil: char, name: &str, lifetime: Option<Lifetime>, value: Expr) -> Expr {
        let (key, span) = (format_compact!("{sigil}{name}"), value.span);
        self.kept.insert(key.clone(), lifetime);
        let lifetime = Literal::Int(lifetime.map_or(-1, |lifetime| lifetime as i64));
        let args = vec![Kind::Literal(Literal::Text(key)).at(span), Kind::Literal(lifetime).at(span), value];
        Kind::CallBuiltin(self.dialect.by_name["%keep"], Shortcut::None, args).at(span)
    }
}
