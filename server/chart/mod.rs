//! An area as a wall map. `plan` sorts its rooms into connected pieces and levels, `grid` gives each room of a piece its
//! cell, and the rest draws.

mod grid;
mod legend;
mod pen;
mod piece;
mod plan;

use mudlark_script::markup;
use mudlark_world::Vnum;
use mudlark_world::content::{Area, Catalog};
use pen::{Pen, wrap};
use plan::{Piece, Plan};

const MARGIN: i32 = 60;
const NARROWEST: i32 = 760;
const LEVEL_HEADING: i32 = 44;
const GAP: i32 = 24;

/// Pieces of one level, side by side under one heading.
struct Panel<'a> {
    level: Option<i32>,
    pieces: Vec<(&'a Piece, (i32, i32))>,
    size: (i32, i32),
}

/// The same area always gives the same text.
pub fn draw(area: &Area, catalog: &Catalog, start_room: Vnum) -> String {
    let plan = Plan::of(area, catalog, start_room);
    let sizes = || plan.pieces.iter().map(piece::size);
    let surface: i64 = sizes().map(|(width, height)| i64::from(width + GAP) * i64::from(height + GAP)).sum();
    let widest = sizes().map(|(width, _)| width).max().unwrap_or(0);
    let room = widest.max(NARROWEST).max((surface * 3 / 2).isqrt() as i32);
    let panels: Vec<Panel> = plan.pieces.chunk_by(|a, b| a.level == b.level).map(|level| panel(level, room)).collect();
    let (places, (width, height)) = shelve(panels.iter().map(|panel| panel.size), room);
    let (width, title) = (width.max(NARROWEST), markup::plain(&area.name));

    let mut pen = Pen::default();
    let top = heading(&mut pen, area, &title, width);
    for (index, (panel, &(x, y))) in panels.iter().zip(&places).enumerate() {
        // Each fills its row's height, and the last of a row the rest of its width.
        let right = places.get(index + 1).filter(|next| next.1 == y).map_or(width, |next| next.0 - GAP);
        let bottom = places[index..].iter().find(|next| next.1 > y).map_or(height, |next| next.1 - GAP);
        pen.rectangle("panel", (x + MARGIN, y + top), (right - x, bottom - y), 10);
        let (x, y) = (x + MARGIN, y + top);
        if panels.len() > 1 {
            pen.text("level", (x + 18, y + 30), &level_name(panel.level));
        }
        let x = x + (right + MARGIN - x - panel.size.0) / 2;
        panel.pieces.iter().for_each(|(piece, at)| piece::draw(&mut pen, &plan, piece, (x + at.0, y + at.1)));
    }
    let bottom = legend::draw(&mut pen, &plan, (MARGIN, top + height + GAP), width);
    pen.finish(&title, (width + 2 * MARGIN, bottom + MARGIN - 10))
}

fn panel(pieces: &[Piece], room: i32) -> Panel<'_> {
    let (places, (width, height)) = shelve(pieces.iter().map(piece::size), room);
    let places = places.into_iter().map(|(x, y)| (x, y + LEVEL_HEADING / 2));
    let size = (width, height + LEVEL_HEADING / 2);
    Panel { level: pieces[0].level, pieces: pieces.iter().zip(places).collect(), size }
}

/// Lays boxes out in rows no wider than `room`, and gives their corners and the size of the whole.
fn shelve(sizes: impl Iterator<Item = (i32, i32)>, room: i32) -> (Vec<(i32, i32)>, (i32, i32)) {
    let (mut places, mut at, mut whole) = (Vec::new(), (0, 0), (0, 0));
    for (width, height) in sizes {
        if at.0 > 0 && at.0 + width > room {
            at = (0, whole.1 + GAP);
        }
        places.push(at);
        whole = (whole.0.max(at.0 + width), whole.1.max(at.1 + height));
        at.0 += width + GAP;
    }
    (places, whole)
}

/// Gives the height that it takes.
fn heading(pen: &mut Pen, area: &Area, title: &str, width: i32) -> i32 {
    let mut y = MARGIN - 10;
    for line in wrap(title, 48, width - 120, 3) {
        y += 48;
        pen.text("title", (MARGIN, y), &line);
    }
    let vnums = || area.rooms.iter().map(|room| room.vnum);
    let facts = match (vnums().min().unwrap_or(0), vnums().max().unwrap_or(0)) {
        (first, last) if first == last => format!("Room {first}"),
        (first, last) => format!("{} rooms, {first} to {last}", area.rooms.len()),
    };
    y += 6;
    for line in [facts].into_iter().chain(wrap(&markup::plain(&area.credits), 17, width - 120, 2)) {
        y += 22;
        pen.text("subtitle", (MARGIN, y), &line);
    }
    pen.symbol("compass", (MARGIN + width - 40, MARGIN + 36));
    y + 30
}

fn level_name(level: Option<i32>) -> String {
    match level {
        None => "Standing apart".into(),
        Some(0) => "Main level".into(),
        Some(level) => format!(
            "{} {}",
            crate::cli::counted(level.unsigned_abs() as usize, "level"),
            if level > 0 { "up" } else { "down" }
        ),
    }
}
