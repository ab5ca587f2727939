//! What the text under the cursor stands for: hover and go to definition.

use super::document::{Document, range, uri_of};
use super::game::Game;
use super::manual;
use lsp_types::{Hover, HoverContents};
use mudlark_script::syntax::{self, Arg, ArgKind, Call, File, ItemKind};
use mudlark_script::{Analysis, Signature, Span, Symbol, SymbolKind, markup};
use mudlark_world::Vnum;
use mudlark_world::content::{Area, Reference};
use serde_json::{Value, json};
use std::sync::Arc;

/// A room, a mob or an object, and where an area declares it.
struct Declared<'g> {
    reference: Reference,
    name: &'g str,
    area: &'g Arc<Area>,
    span: Span,
}

pub fn hover(document: &Document, game: &Game, at: u32) -> Option<Hover> {
    let (source, analysis) = (&document.source, game.compile(&document.source).analysis);
    let file = syntax::parse(source, game.config.game.scripts.language.nesting);
    let of_symbol = symbol_at(&analysis, at).map(|(span, symbol)| (span, manual::symbol(source, &file, symbol)));
    let of_vnum = vnum_at(&file, &analysis, at).and_then(|(span, reference)| {
        let Declared { reference, name, area, .. } = declared(game, reference)?;
        Some((span, format!("{reference}: **{}**, in `{}`", markup::plain(name), area.path())))
    });
    let (span, text) = match (of_symbol, of_vnum) {
        (Some((span, symbol)), Some((_, vnum))) => (span, format!("{symbol}\n\n{vnum}")),
        (symbol, vnum) => symbol
            .or(vnum)
            .or_else(|| head_at(document, at))
            .or_else(|| builtin_at(&file, at).map(|(span, signature)| (span, manual::builtin(signature))))?,
    };
    Some(Hover { contents: HoverContents::Markup(manual::markdown(text)), range: Some(range(source, span)) })
}

pub fn definition(document: &Document, game: &Game, at: u32) -> Option<Value> {
    let (source, analysis) = (&document.source, game.compile(&document.source).analysis);
    if let Some((_, symbol)) = symbol_at(&analysis, at) {
        return Some(json!({ "uri": source.path(), "range": range(source, symbol.span) }));
    }
    let file = syntax::parse(source, game.config.game.scripts.language.nesting);
    let Declared { area, span, .. } = declared(game, vnum_at(&file, &analysis, at)?.1)?;
    let uri = uri_of(&document.home.as_ref()?.0.join(area.path()));
    Some(json!({ "uri": uri, "range": range(&area.source, span) }))
}

/// The words of a call that name commands: its head, and the steps of `/>`.
pub fn commands_of<'t, 's>(call: &'t Call<'s>) -> impl Iterator<Item = &'t Arg<'s>> {
    let is_thread = call.words.first().and_then(Arg::word) == Some("/>");
    let steps = call.words.iter().skip(if is_thread { 2 } else { usize::MAX }).map(|step| match &step.kind {
        ArgKind::List(words) => words.first().unwrap_or(step),
        _ => step,
    });
    call.words.first().into_iter().chain(steps).filter(|word| word.word().is_some())
}

fn symbol_at(analysis: &Analysis, at: u32) -> Option<(Span, &Symbol)> {
    let uses = analysis.uses.iter().map(|&(span, index)| (span, &analysis.symbols[index]));
    let declarations = analysis.symbols.iter().filter(|symbol| symbol.kind != SymbolKind::Injected);
    let touched = uses.chain(declarations.map(|symbol| (symbol.span, symbol))).filter(|(span, _)| span.touches(at));
    touched.max_by_key(|(span, _)| span.start)
}

fn builtin_at(file: &File, at: u32) -> Option<(Span, &'static Signature)> {
    let mut found = None;
    file.walk(|arg, place| match (&arg.kind, place) {
        (ArgKind::Command(name), _) if arg.span.touches(at) => found = Some((arg.span, *name)),
        (_, Some((call, 0))) => {
            let word = commands_of(call).find(|word| word.span.touches(at));
            found = word.and_then(|word| Some((word.span, word.word()?))).or(found);
        }
        _ => {}
    });
    found.and_then(|(span, name)| Some((span, mudlark_world::dialect().signature(name)?)))
}

/// An item's keyword or event. It goes by the line, since a head with no body yet is not in the tree.
fn head_at(document: &Document, at: u32) -> Option<(Span, String)> {
    let line = document.source.line_span(document.source.line_of(at));
    let text = document.source.slice(line);
    let mut words = text.split([' ', '\t', '(', '{']).filter(|word| !word.is_empty()).map(|word| {
        let start = line.start as usize + (word.as_ptr() as usize - text.as_ptr() as usize);
        (Span::from(start..start + word.len()), word)
    });
    let (span, keyword) = words.next()?;
    let (_, about) = manual::KEYWORDS.iter().find(|(known, _)| *known == keyword)?;
    if span.touches(at) {
        return Some((span, about.to_string()));
    }
    let (span, event) = words.next().filter(|(span, _)| span.touches(at))?;
    Some((span, manual::event(manual::find_event(event)?)))
}

fn vnum_at(file: &File, analysis: &Analysis, at: u32) -> Option<(Span, Reference)> {
    let named_at = |at: u32| {
        let mut arguments = analysis.arguments.iter().filter(|argument| argument.span.touches(at));
        arguments.find_map(|argument| Some((argument.span, mudlark_world::named_by(argument)?)))
    };
    named_at(at).or_else(|| match &file.items.iter().find(|item| item.span.touches(at))?.kind {
        // A const is whatever the file uses it as.
        ItemKind::Const { name, value } if value.span.touches(at) || name.span.touches(at) => {
            let mut uses = analysis.uses.iter().filter(|&&(_, index)| analysis.symbols[index].span == name.span);
            uses.find_map(|(span, _)| named_at(span.start)).map(|(_, reference)| (value.span, reference))
        }
        ItemKind::Handler { event, filter: Some(Arg { kind: ArgKind::List(words), .. }), .. }
            if event.text == "give" =>
        {
            let Arg { kind: ArgKind::Int(number), span } = words.iter().find(|word| word.span.touches(at))? else {
                return None;
            };
            Some((*span, Reference::Object(Vnum::try_from(*number).ok()?)))
        }
        _ => None,
    })
}

fn declared(game: &Game, reference: Reference) -> Option<Declared<'_>> {
    let catalog = game.catalog.as_ref()?;
    let name = match reference {
        Reference::Room(vnum) => &catalog.room(vnum)?.name,
        Reference::Mob(vnum) => &catalog.mob(vnum)?.name,
        Reference::Object(vnum) => &catalog.object(vnum)?.name,
        _ => return None,
    };
    let mut areas = catalog.areas().iter().rev();
    let (area, span) =
        areas.find_map(|area| Some((area, area.declarations().find(|(own, _)| *own == reference)?.1)))?;
    Some(Declared { reference, name, area, span })
}
