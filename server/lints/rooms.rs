//! Rooms that no way leads to from the start room.

use super::Lints;
use mudlark_script::Diagnostic;
use mudlark_world::Vnum;
use mudlark_world::content::{ObjectKind, RoomDef};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

const MOST_RUNS_LISTED: usize = 8;

/// One warning for each area that has any.
pub fn unreachable(lints: &Lints) -> Vec<Diagnostic> {
    let reached = reachable(lints);
    let warnings = lints.catalog.areas().iter().filter_map(|area| {
        let lost: Vec<&Arc<RoomDef>> = area.rooms.iter().filter(|room| !reached.contains(&room.vnum)).collect();
        let (first, count) = (lost.first()?, lost.len());
        let which = match count {
            1 => format!("room {}", first.vnum),
            _ if count == area.rooms.len() => format!("all {count} rooms of this area"),
            _ => format!("{count} rooms of this area"),
        };
        let listed =
            if count > 1 { format!(": {}", runs(lost.iter().map(|room| room.vnum).collect())) } else { "".into() };
        let mut warning = Diagnostic::warning(&area.source, first.span, format!("no way leads to {which}{listed}"));
        warning
            .code("W014")
            .help(format!("add an exit from a room that can be reached from room {}", lints.start_room));
        Some(warning)
    });
    warnings.collect()
}

fn reachable(lints: &Lints) -> FxHashSet<Vnum> {
    let catalog = &lints.catalog;
    let inside = |vnum: Vnum| catalog.object(vnum).filter(|def| def.kind == ObjectKind::Vehicle)?.linked;
    let mut by_vehicle = FxHashMap::<Vnum, Vec<Vnum>>::default();
    for room in catalog.areas().iter().flat_map(|area| &area.rooms) {
        for cabin in room.objects.iter().filter_map(|spawn| inside(spawn.vnum)) {
            by_vehicle.entry(room.vnum).or_default().push(cabin);
            by_vehicle.entry(cabin).or_default().push(room.vnum);
        }
    }
    let mut waiting = vec![lints.start_room];
    for deeds in lints.deeds.values() {
        waiting.extend(deeds.rooms.iter().copied().chain(deeds.objects.iter().filter_map(|&vnum| inside(vnum))));
    }
    let mut reached = FxHashSet::default();
    while let Some(vnum) = waiting.pop() {
        if let Some(room) = catalog.room(vnum).filter(|_| reached.insert(vnum)) {
            waiting.extend(room.exits.iter().filter_map(|exit| exit.to));
            waiting.extend(by_vehicle.get(&vnum).into_iter().flatten());
        }
    }
    reached
}

/// Such as "3, 7-12, 20".
fn runs(mut vnums: Vec<Vnum>) -> String {
    vnums.sort_unstable();
    let runs = vnums.chunk_by(|a, b| b - a == 1).take(MOST_RUNS_LISTED + 1).enumerate().map(|(index, run)| match run {
        [first, .., last] if index < MOST_RUNS_LISTED => format!("{first}-{last}"),
        [only] if index < MOST_RUNS_LISTED => only.to_string(),
        _ => "...".into(),
    });
    runs.collect::<Vec<_>>().join(", ")
}
