//! What a script may write, load and lead to. Where it works a value out, that may be anything written in the file.

use mudlark_script::syntax::{self, Arg, ArgKind};
use mudlark_script::{Compiled, Limits, Literal, Source};
use mudlark_world::Vnum;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

#[derive(Default)]
pub struct Deeds {
    pub slots: Names,
    pub tags: Names,
    pub rooms: Vec<Vnum>,
    pub objects: Vec<Vnum>,
}

#[derive(Clone, Default)]
pub struct Names {
    pub exact: FxHashSet<String>,
    /// Each is two or more parts, with any text between them.
    patterns: Vec<Vec<String>>,
}

impl Deeds {
    pub fn of(source: &Arc<Source>, compiled: &Compiled, limits: &Limits) -> Deeds {
        let file = syntax::parse(source, limits.nesting);
        let (mut all_names, mut all_numbers) = (Names::default(), Vec::new());
        let (mut patterns, mut uncertain) = (FxHashMap::default(), FxHashSet::default());
        file.walk(|arg, _| match &arg.kind {
            ArgKind::Word(text) => all_names.add_possible(text),
            ArgKind::Quoted(text) => all_names.add_possible(text),
            ArgKind::Int(number) => {
                all_names.exact.insert(number.to_string());
                all_numbers.extend(Vnum::try_from(*number));
            }
            ArgKind::Interpolated(pieces) => patterns.extend(pattern_of(pieces).map(|pattern| (arg.span, pattern))),
            ArgKind::Command(name) => _ = uncertain.insert(*name),
            _ => {}
        });
        all_names.patterns.extend(patterns.values().cloned());

        let mut deeds = Deeds::default();
        for argument in &compiled.analysis.arguments {
            let (builtin, literal) = (argument.builtin.name(), argument.literal.as_ref());
            let vnum = if let Some(&Literal::Int(number)) = literal { Vnum::try_from(number).ok() } else { None };
            let is_known = match (builtin, argument.position) {
                ("store" | "tag", 1) => {
                    let names = if builtin == "store" { &mut deeds.slots } else { &mut deeds.tags };
                    names.exact.extend(literal.and_then(text_of));
                    names.patterns.extend(patterns.get(&argument.span).cloned());
                    literal.is_some() || patterns.contains_key(&argument.span)
                }
                ("trans", 1) | ("doorexit", 2) => {
                    deeds.rooms.extend(vnum);
                    literal.is_some()
                }
                ("oload", 0) => {
                    deeds.objects.extend(vnum);
                    literal.is_some()
                }
                _ => true,
            };
            uncertain.extend((!is_known).then_some(builtin));
        }
        for builtin in uncertain {
            match builtin {
                "store" => deeds.slots = all_names.clone(),
                "tag" => deeds.tags = all_names.clone(),
                "trans" | "doorexit" => deeds.rooms.clone_from(&all_numbers),
                "oload" => deeds.objects.clone_from(&all_numbers),
                _ => {}
            }
        }
        deeds
    }
}

/// A literal as the key that it makes.
pub fn text_of(literal: &Literal) -> Option<String> {
    match literal {
        Literal::Text(text) => Some(text.to_string()),
        Literal::Int(number) => Some(number.to_string()),
        _ => None,
    }
}

impl Names {
    pub fn may_have(&self, name: &str) -> bool {
        self.exact.contains(name) || self.patterns.iter().any(|pattern| fits(pattern, name).is_some())
    }

    /// Text such as `seen_` or `_done` is most likely joined to more.
    fn add_possible(&mut self, text: &str) {
        const JOINTS: [char; 5] = ['_', '-', ':', '.', '/'];
        if !text.trim_matches(JOINTS).is_empty() {
            self.patterns.extend(text.ends_with(JOINTS).then(|| vec![text.into(), String::new()]));
            self.patterns.extend(text.starts_with(JOINTS).then(|| vec![String::new(), text.into()]));
        }
        self.exact.extend(text.split_whitespace().chain([text]).map(String::from));
    }
}

/// `None` for a string with no text of its own, which would fit every name.
fn pattern_of(pieces: &[Arg]) -> Option<Vec<String>> {
    let (mut parts, mut part) = (Vec::new(), String::new());
    for piece in pieces {
        match &piece.kind {
            ArgKind::Quoted(text) => part.push_str(text),
            _ => parts.push(std::mem::take(&mut part)),
        }
    }
    parts.push(part);
    parts.iter().any(|part| !part.is_empty()).then_some(parts)
}

fn fits<'a>(pattern: &[String], name: &'a str) -> Option<&'a str> {
    let [first, middle @ .., last] = pattern else { return None };
    let inside = name.strip_prefix(first)?.strip_suffix(last)?;
    middle.iter().try_fold(inside, |rest, part| Some(rest.split_once(part)?.1))
}
