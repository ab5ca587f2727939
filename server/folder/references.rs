//! The checks that take more than one file: a vnum used twice, and a name of something that is not there.

use mudlark_script::{Diagnostic, Span};
use mudlark_world::Vnum;
use mudlark_world::content::{Area, Catalog, Reference, Rules};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

const MOST_FOR_A_FILE: usize = 50;

/// Each clash, with the index of the later area. An area that clashes claims none of its vnums.
pub fn duplicates(areas: &[Arc<Area>]) -> Vec<(usize, Diagnostic)> {
    let (mut claimed, mut found) = (FxHashMap::<Reference, (usize, Span)>::default(), Vec::new());
    for (index, area) in areas.iter().enumerate() {
        let before = found.len();
        for (reference, span) in area.declarations() {
            let (earlier, first_span) = *claimed.entry(reference.clone()).or_insert((index, span));
            if (earlier, first_span) != (index, span) && found.len() - before < MOST_FOR_A_FILE {
                let first = &areas[earlier];
                let place = if earlier == index {
                    format!("twice in {}", area.path())
                } else {
                    format!("in both {} and {}", first.path(), area.path())
                };
                let mut error = Diagnostic::error(&area.source, span, format!("{reference} is declared {place}"));
                error.help("give one of them another vnum").related.push((
                    first.source.clone(),
                    first_span,
                    "first declared here".into(),
                ));
                found.push((index, error));
            }
        }
        if found.len() > before {
            claimed.retain(|_, (owner, _)| *owner != index);
        }
    }
    found
}

/// What an area names that does not exist. `scripts` are paths under `scripts/`. A missing key is no error.
pub fn dangling(area: &Area, catalog: &Catalog, rules: &Rules, scripts: &[&str]) -> Vec<(Reference, Diagnostic)> {
    let is_missing = |reference: &Reference| match reference {
        Reference::Script(path) => scripts.binary_search(&&**path).is_err(),
        Reference::Key(_) => false,
        other => !catalog.has(other, rules),
    };
    let missing = area.references.iter().filter(|(reference, _)| is_missing(reference)).take(MOST_FOR_A_FILE);
    let report = |(reference, span): &(Reference, Span)| {
        let mut error = Diagnostic::error(&area.source, *span, format!("there is no {reference}"));
        match reference {
            Reference::Script(path) => {
                error.help("its path starts under scripts/").suggest("", path, scripts.iter().copied())
            }
            Reference::Spell(name) => error.suggest("", name, rules.spell_names().map(|(_, name)| name)),
            Reference::Class(_) => error.help("`help classes` in the game lists them"),
            _ => error.help("declare it in an area, or correct the vnum"),
        };
        (reference.clone(), error)
    };
    missing.map(report).collect()
}

/// What a broken area's lines seem to declare beyond what could be read. To call these missing would bury the mistake.
pub fn unread(area: &Area) -> FxHashSet<Reference> {
    let (mut written, mut kind) = (FxHashSet::default(), None::<fn(Vnum) -> Reference>);
    for line in area.source.text().lines().map(|line| line.split('#').next().unwrap_or("").trim()) {
        match line.trim_matches(['[', ']']) {
            "room" => kind = Some(Reference::Room),
            "mob" => kind = Some(Reference::Mob),
            "object" => kind = Some(Reference::Object),
            _ => {
                let vnum = line.strip_prefix("vnum").and_then(|rest| rest.trim_matches([' ', '=', '"']).parse().ok());
                written.extend(kind.zip(vnum).map(|(kind, vnum)| kind(vnum)));
            }
        }
    }
    area.declarations().for_each(|(reference, _)| _ = written.remove(&reference));
    written
}

/// Sorted paths from the game folder, as areas name them.
pub fn script_names<'a>(paths: impl Iterator<Item = &'a String>) -> Vec<&'a str> {
    paths.filter_map(|path| path.strip_prefix("scripts/")).collect()
}
