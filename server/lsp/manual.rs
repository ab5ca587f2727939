//! What hover and completion say of a name, in Markdown.

use lsp_types::{MarkupContent, MarkupKind};
use mudlark_script::syntax::{File, Item, ItemKind};
use mudlark_script::{Event, Filter, Signature, Source, Span, Symbol, SymbolKind};

const LONGEST_SHOWN: usize = 200;
const MOST_COMMENT_LINES: usize = 30;

/// The words that start an item, with what they do.
pub const KEYWORDS: [(&str, &str); 5] = [
    ("before", "A handler that runs before the event's default action, and cannot stop it."),
    ("handle", "A handler that cancels the default action if an action in it succeeds before any `pause`."),
    ("after", "A handler that runs after the default action, unless that was suppressed."),
    ("def", "Makes a command, which the whole file sees: `def name { <parameters> statements }`."),
    ("const", "Names a value that never changes: `const NAME value`."),
];

pub fn markdown(value: String) -> MarkupContent {
    MarkupContent { kind: MarkupKind::Markdown, value }
}

pub fn builtin(signature: &Signature) -> String {
    let result = signature.result.filter(|text| !text.is_empty()).map(|text| format!("  # {text}"));
    let example = [signature.example, &result.unwrap_or_default()].concat();
    format!("{}\n\n{}\n\n{}", code(signature.usage), signature.doc, code(&example))
}

pub fn event(event: &Event) -> String {
    let phases: Vec<&str> = event.phases.iter().map(|phase| phase.name()).collect();
    let filter = if let Filter::Of(what) = event.filter { format!(" ({what})") } else { String::new() };
    let names: Vec<String> = event.binds.iter().map(|name| format!("`${name}`")).collect();
    let names = if names.is_empty() { "no names".into() } else { names.join(", ") };
    let head = code(&format!("{} {}{filter}", phases.join("|"), event.name));
    format!("{head}\n\n{} It supplies {names}.\n\n{}", event.doc, code(event.example))
}

pub fn find_event(name: &str) -> Option<&'static Event> {
    mudlark_world::dialect().events().iter().find(|event| event.name == name)
}

/// A name that the file declares, or that an event supplies.
pub fn symbol(source: &Source, file: &File, symbol: &Symbol) -> String {
    let name = &symbol.name;
    let index = file.items.partition_point(|item| item.span.start <= symbol.span.start);
    let (head, about) = match (symbol.kind, index.checked_sub(1).map(|index| &file.items[index])) {
        (SymbolKind::Def | SymbolKind::Const | SymbolKind::Attribute, Some(item)) => {
            (declaration(source, item), comment_above(source, item.span))
        }
        (SymbolKind::Injected, _) => (format!("${name}"), injected(name, source.slice(symbol.span))),
        (SymbolKind::Parameter, _) => (format!("${name}"), "A parameter.".into()),
        _ => (format!("${name}"), format!("A local, made on line {}.", source.line_of(symbol.span.start))),
    };
    format!("{}\n\n{about}", code(&head))
}

/// An item without its body, on one line.
pub fn declaration(source: &Source, item: &Item) -> String {
    let text = match &item.kind {
        ItemKind::Def { name, body } => {
            format!("def {} {}", name.text, body.parameters.as_ref().map_or("", |list| source.slice(list.span)))
        }
        ItemKind::Handler { phase, event, filter, .. } => {
            source.slice(phase.span.to(filter.as_ref().map_or(event.span, |filter| filter.span))).into()
        }
        _ => source.slice(item.span).into(),
    };
    let start: String = text.chars().take(LONGEST_SHOWN).collect();
    start.split_whitespace().collect::<Vec<_>>().join(" ")
}

pub fn code(text: &str) -> String {
    format!("```mud\n{text}\n```")
}

fn comment_above(source: &Source, span: Span) -> String {
    let above = (1..source.line_of(span.start)).rev().map(|line| source.slice(source.line_span(line)).trim());
    let comments = above.map_while(|line| line.strip_prefix('#')).take(MOST_COMMENT_LINES);
    let lines: Vec<&str> = comments.map(str::trim).collect();
    lines.into_iter().rev().collect::<Vec<_>>().join("\n")
}

fn injected(name: &str, event: &str) -> String {
    let meaning = match name {
        "self" => "The script's owner. ",
        "actor" => "The creature that the event is about. ",
        "arg" => "The text after the verb. ",
        "args" => "The words after the verb. ",
        _ => "",
    };
    format!("{meaning}It comes from `{event}`: {}", find_event(event).map_or("", |event| event.doc))
}
