//! Locks whose keys no player can come by.

use super::{Lints, MOST_WARNINGS};
use mudlark_script::Diagnostic;
use mudlark_world::Vnum;
use mudlark_world::content::{ObjectSpawn, Reference};
use rustc_hash::FxHashSet;

/// One warning for each such key in each area, at its first lock.
pub fn missing(lints: &Lints) -> Vec<Diagnostic> {
    let (made, mut found) = (objects_made(lints), Vec::new());
    for area in lints.catalog.areas() {
        let mut seen = FxHashSet::default();
        let warnings = area.references.iter().filter_map(|(reference, span)| {
            let &Reference::Key(vnum) = reference else { return None };
            let (problem, help) = match lints.catalog.object(vnum) {
                _ if !seen.insert(vnum) => return None,
                Some(_) if made.contains(&vnum) => return None,
                Some(_) => ("is never loaded", "put it in a room's or a mob's reset, in a shop, or in an `oload`"),
                None => ("is in no area", "declare it, correct the vnum, or leave `key` out"),
            };
            let mut warning = Diagnostic::warning(&area.source, *span, format!("the key, object {vnum}, {problem}"));
            warning.code("W015").help(help);
            Some(warning)
        });
        found.extend(warnings.take(MOST_WARNINGS));
    }
    found
}

fn objects_made(lints: &Lints) -> FxHashSet<Vnum> {
    let mut objects: FxHashSet<Vnum> = lints.deeds.values().flat_map(|deeds| &deeds.objects).copied().collect();
    let mut waiting: Vec<&ObjectSpawn> = Vec::new();
    for area in lints.catalog.areas() {
        objects.extend(area.mobs.iter().flat_map(|mob| &mob.shop).flat_map(|shop| &shop.sells));
        for room in &area.rooms {
            waiting.extend(&room.objects);
            waiting.extend(room.mobs.iter().flat_map(|mob| mob.equipment.iter().chain(&mob.inventory)));
        }
    }
    while let Some(spawn) = waiting.pop() {
        objects.insert(spawn.vnum);
        waiting.extend(&spawn.contents);
    }
    objects
}
