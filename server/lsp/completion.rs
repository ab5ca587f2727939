//! What could stand at the cursor. A letter is put there first, so that a lone `$` or an empty line parses as a name.

use super::document::{Document, range};
use super::game::Game;
use super::{manual, meaning};
use lsp_types::{CompletionItem, CompletionItemKind as Kind, CompletionTextEdit, Documentation, TextEdit};
use mudlark_script::syntax::{self, ArgKind, File, ItemKind};
use mudlark_script::{Analysis, Lifetime, Source, Span, SymbolKind};
use mudlark_world::content::Direction;
use rustc_hash::FxHashSet;

const MOST_OWN_NAMES: usize = 1000;

enum Wanted<'s> {
    Keyword,
    Event {
        phase: &'s str,
    },
    Lifetime,
    Command,
    CommandAsValue,
    Variable,
    /// After `set`.
    Settable,
    Attribute,
    Spell,
    Direction,
}

/// A name, its kind and its manual entry.
type Choice = (String, Kind, String);

struct Cursor<'a> {
    source: &'a Source,
    file: &'a File<'a>,
    analysis: Analysis,
    at: u32,
}

pub fn complete(document: &Document, game: &Game, at: u32) -> Vec<CompletionItem> {
    let (before, after) = document.source.text().split_at(at as usize);
    let is_name = |c: char| c.is_alphanumeric() || matches!(c, '_' | '@');
    let lacks_brace =
        before.trim_end_matches(is_name).ends_with("${") && !after.trim_start_matches(is_name).starts_with('}');
    let source = Source::new("", [before, if lacks_brace { "x}" } else { "x" }, after].concat());
    let file = syntax::parse(&source, game.config.game.scripts.language.nesting);
    let cursor = Cursor { source: &source, file: &file, analysis: game.compile(&source).analysis, at };
    let Some((wanted, start)) = cursor.wanted() else { return Vec::new() };
    let is_braced = before[start as usize..].starts_with("${");
    let typed = range(&document.source, Span { start: start + if is_braced { 2 } else { 0 }, end: at });
    let item = |(name, kind, about): Choice| {
        let is_bare = name.chars().all(|c| c.is_alphanumeric() || c == '_');
        let label = match wanted {
            Wanted::Variable if !is_braced && is_bare => format!("${name}"),
            Wanted::Variable if !is_braced => format!("${{{name}}}"),
            Wanted::Attribute => format!("@{name}"),
            Wanted::CommandAsValue => format!("&{name}"),
            Wanted::Spell if !is_bare => format!("\"{name}\""),
            _ => name,
        };
        CompletionItem {
            kind: Some(kind),
            detail: about.strip_prefix("```mud\n").and_then(|rest| rest.lines().next()).map(String::from),
            documentation: (!about.is_empty()).then(|| Documentation::MarkupContent(manual::markdown(about))),
            text_edit: Some(CompletionTextEdit::Edit(TextEdit::new(typed, label.clone()))),
            label,
            ..CompletionItem::default()
        }
    };
    let mut seen = FxHashSet::default();
    cursor.choices(&wanted, game).into_iter().filter(|(name, ..)| seen.insert(name.clone())).map(item).collect()
}

impl<'a> Cursor<'a> {
    fn is_in(&self, span: Span) -> bool {
        (span.start..span.end).contains(&self.at)
    }

    /// With the start of what has been typed of it.
    fn wanted(&self) -> Option<(Wanted<'a>, u32)> {
        if self.file.comments.iter().any(|&comment| self.is_in(comment)) {
            return None;
        }
        let is_in_code = self.file.items.iter().any(|item| match &item.kind {
            ItemKind::Def { body, .. } | ItemKind::Handler { body, .. } => self.is_in(body.span),
            ItemKind::Const { value, .. } | ItemKind::Attribute { value, .. } => self.is_in(value.span),
            // Most likely a handler whose head is mistyped.
            ItemKind::Statement(call) => call.words.iter().skip(1).any(|word| self.is_in(word.span)),
            _ => false,
        });
        if is_in_code { self.wanted_in_code() } else { self.wanted_in_head() }
    }

    fn wanted_in_head(&self) -> Option<(Wanted<'a>, u32)> {
        let line = self.source.line_span(self.source.line_of(self.at));
        let before = self.source.slice(Span { start: line.start, end: self.at });
        let done = before.trim_end_matches(|c: char| !c.is_whitespace());
        let wanted = match done.split_whitespace().take(3).collect::<Vec<_>>()[..] {
            [] => Wanted::Keyword,
            [phase] => Wanted::Event { phase },
            [_, "::"] => Wanted::Lifetime,
            _ => return None,
        };
        Some((wanted, line.start + done.len() as u32))
    }

    fn wanted_in_code(&self) -> Option<(Wanted<'a>, u32)> {
        let (mut found, mut command) = (None, None);
        self.file.walk(|arg, place| {
            if let Some((call, 0)) = place {
                command = meaning::commands_of(call).find(|word| self.is_in(word.span)).or(command);
            }
            let argument = place.and_then(|(call, index)| Some((call.words[0].word()?, index.checked_sub(1)?)));
            let wanted = match (&arg.kind, argument) {
                _ if !self.is_in(arg.span) => return,
                (ArgKind::Variable(_), _) => Some(Wanted::Variable),
                (ArgKind::Attribute(_), _) => Some(Wanted::Attribute),
                (ArgKind::Command(_), _) => Some(Wanted::CommandAsValue),
                (ArgKind::Word(_), Some(("set", 0))) => Some(Wanted::Settable),
                (ArgKind::Word(_), Some((builtin, position))) => {
                    match mudlark_world::dialect().signature(builtin).map(|found| found.parameter(position)) {
                        Some("spell") => Some(Wanted::Spell),
                        Some("direction") => Some(Wanted::Direction),
                        _ => None,
                    }
                }
                _ => None,
            };
            found = wanted.map(|wanted| (wanted, arg.span.start));
        });
        command.map(|word| (Wanted::Command, word.span.start)).or(found)
    }

    fn choices(&self, wanted: &Wanted, game: &Game) -> Vec<Choice> {
        use SymbolKind::*;
        let dialect = mudlark_world::dialect();
        let plain = |name: &str| (name.to_string(), Kind::ENUM_MEMBER, String::new());
        match wanted {
            Wanted::Keyword => manual::KEYWORDS.map(|(name, about)| (name.into(), Kind::KEYWORD, about.into())).into(),
            Wanted::Event { phase } => {
                let events =
                    dialect.events().iter().filter(|event| event.phases.iter().any(|own| own.name() == *phase));
                events.map(|event| (event.name.into(), Kind::EVENT, manual::event(event))).collect()
            }
            Wanted::Lifetime => Lifetime::ALL.map(|lifetime| plain(lifetime.name())).into(),
            Wanted::Command | Wanted::CommandAsValue => {
                let builtins = dialect.signatures().filter_map(|(_, signature)| {
                    let is_form = dialect.is_special_form(signature.name());
                    let kind = if is_form { Kind::KEYWORD } else { Kind::FUNCTION };
                    (!is_form || matches!(wanted, Wanted::Command))
                        .then(|| (signature.name().into(), kind, manual::builtin(signature)))
                });
                self.own_names(&[Def], Kind::FUNCTION).into_iter().chain(builtins).collect()
            }
            Wanted::Variable => self.own_names(&[Local, Parameter, Injected, Const], Kind::VARIABLE),
            Wanted::Settable => self.own_names(&[Local, Parameter], Kind::VARIABLE),
            Wanted::Attribute => self.own_names(&[Attribute], Kind::PROPERTY),
            Wanted::Spell => game.rules.spell_names().map(|(_, name)| plain(name)).collect(),
            Wanted::Direction => Direction::NAMES.iter().copied().map(plain).collect(),
        }
    }

    /// Those that can be seen from the cursor, innermost first.
    fn own_names(&self, kinds: &[SymbolKind], kind: Kind) -> Vec<Choice> {
        let mut being_made = Vec::new();
        self.file.walk(|arg, place| match place {
            Some((call, 1)) if self.is_in(call.span) && matches!(call.words[0].word(), Some("let" | "const")) => {
                being_made.push(arg.span);
            }
            _ => {}
        });
        let symbols = self.analysis.symbols.iter().rev().filter(|symbol| {
            kinds.contains(&symbol.kind) && self.is_in(symbol.scope) && !being_made.contains(&symbol.span)
        });
        let choice =
            |own: &mudlark_script::Symbol| (own.name.to_string(), kind, manual::symbol(self.source, self.file, own));
        symbols.take(MOST_OWN_NAMES).map(choice).collect()
    }
}
