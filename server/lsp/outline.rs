//! A script's defs, consts, attributes and handlers, for the editor's outline.

use super::document::{Document, range};
use super::manual;
use lsp_types::SymbolKind;
use mudlark_script::Limits;
use mudlark_script::syntax::{self, Item, ItemKind};
use serde_json::{Value, json};

const MOST_SYMBOLS: usize = 2000;

pub fn symbols(Document { source, .. }: &Document) -> Vec<Value> {
    let symbol = |item: &Item| {
        let declaration = manual::declaration(source, item);
        let (name, kind, span) = match &item.kind {
            ItemKind::Def { name, .. } => (name.text, SymbolKind::FUNCTION, name.span),
            ItemKind::Const { name, .. } => (name.text, SymbolKind::CONSTANT, name.span),
            ItemKind::Attribute { name, .. } => (source.slice(name.span), SymbolKind::PROPERTY, name.span),
            ItemKind::Handler { phase, event, .. } => (&*declaration, SymbolKind::EVENT, phase.span.to(event.span)),
            _ => return None,
        };
        let detail = if name == declaration { "" } else { &declaration };
        let (whole, selected) = (range(source, item.span), range(source, span));
        Some(json!({ "name": name, "detail": detail, "kind": kind, "range": whole, "selectionRange": selected }))
    };
    syntax::parse(source, Limits::default().nesting).items.iter().filter_map(symbol).take(MOST_SYMBOLS).collect()
}
