//! The foot of a map: what its colours and signs mean, and where stairs out of the area lead.

use super::pen::{Pen, Point, wrap};
use super::plan::Plan;
use mudlark_world::content::Terrain;

const COLUMN: i32 = 188;
const ROW: i32 = 28;
const PADDING: i32 = 20;
const SIGNS: [(&str, &str); 13] = [
    ("start", "Where players start"),
    ("door", "Door"),
    ("lock", "Locked door"),
    ("hidden", "Hidden way"),
    ("secret", "Hidden way"),
    ("arrow", "One way"),
    ("up", "Up, to that room"),
    ("down", "Down, to that room"),
    ("winding", "Winds to that room"),
    ("abroad", "Another area"),
    ("outward", "Stairs to another area"),
    ("dark", "Dark"),
    ("deadly", "Deadly"),
];

/// It explains only what has been drawn. Gives its lower edge.
pub fn draw(pen: &mut Pen, plan: &Plan, corner: Point, width: i32) -> i32 {
    let terrains = Terrain::NAMES.iter().map(|&name| (name, name[..1].to_uppercase() + &name[1..].replace('_', " ")));
    let all = terrains.chain(SIGNS.map(|(name, meaning)| (name, meaning.into())));
    let entries: Vec<(&str, String)> = all.filter(|(name, _)| pen.has_used(name)).collect();
    let notes = wrap(&stairs_out(plan), 14, width - 2 * PADDING, 20);
    let columns = (width - PADDING) / COLUMN;
    let rows = (entries.len() as i32 + columns - 1) / columns;
    let height = rows * ROW + notes.len() as i32 * 20 + PADDING + if notes.is_empty() { 0 } else { 6 };
    pen.rectangle("panel", corner, (width, height), 10);
    for ((name, meaning), index) in entries.iter().zip(0..) {
        let (x, y) = (corner.0 + PADDING + 15 + index % columns * COLUMN, corner.1 + 24 + index / columns * ROW);
        sample(pen, name, (x, y));
        pen.text("key", (x + 24, y + 5), meaning);
    }
    for (note, index) in notes.iter().zip(0..) {
        pen.text("key foreign", (corner.0 + PADDING, corner.1 + 28 + rows * ROW + index * 20), note);
    }
    corner.1 + height
}

fn sample(pen: &mut Pen, name: &str, (x, y): Point) {
    if matches!(name, "door" | "lock" | "arrow" | "hidden") {
        pen.line(if name == "hidden" { "way hidden" } else { "way" }, (x - 14, y), (x + 14, y));
    }
    match name {
        "hidden" => {}
        "arrow" => pen.symbol(name, (x + 16, y)),
        "door" | "lock" | "up" | "down" | "dark" | "deadly" => pen.symbol(name, (x, y)),
        "winding" | "outward" | "secret" => pen.centered_rectangle(&format!("tag {name}"), (x, y), (30, 16), 8),
        "abroad" => pen.centered_rectangle(name, (x, y), (30, 18), 8),
        "start" => pen.centered_rectangle("paper start", (x, y), (28, 16), 4),
        terrain => pen.centered_rectangle(&format!("room {terrain}"), (x, y), (30, 18), 4),
    }
}

fn stairs_out(plan: &Plan) -> String {
    let exits = plan.area.rooms.iter().flat_map(|room| plan.exits(room.vnum).map(|(exit, to)| (room.vnum, exit, to)));
    let outward = exits.filter(|(_, exit, to)| exit.direction.step().is_none() && plan.room(*to).is_none());
    let told = outward
        .map(|(from, exit, to)| format!("From {from}, {} to {} ({to}).", exit.direction.name(), plan.area_name_of(to)));
    told.collect::<Vec<_>>().join(" ")
}
