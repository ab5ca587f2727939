//! Draws one piece of a map: its exits, then its rooms over them.

use super::pen::{Pen, Point, wrap};
use super::plan::{Piece, Plan};
use mudlark_script::markup;
use mudlark_world::Vnum;
use mudlark_world::content::{Direction, DoorFlags, RoomDef, RoomFlags};

const CELL: Point = (180, 120);
const ROOM: Point = (128, 72);
const SIGNPOST: Point = (128, 56);
/// Around a piece, so that the tags of its outermost rooms fit.
const BORDER: Point = (24, 14);
const NAME_SIZE: i32 = 14;
const NAME_WIDTH: i32 = 118;

pub fn size(piece: &Piece) -> Point {
    let count = |axis: usize| piece.cells.iter().map(|cell| cell[axis] + 1).max().unwrap_or(0);
    (count(0) * CELL.0 + 2 * BORDER.0, count(1) * CELL.1 + 2 * BORDER.1)
}

pub fn draw(pen: &mut Pen, plan: &Plan, piece: &Piece, corner: Point) {
    let center = |index: usize| {
        let [column, row] = piece.cells[index];
        (corner.0 + BORDER.0 + column * CELL.0 + CELL.0 / 2, corner.1 + BORDER.1 + row * CELL.1 + CELL.1 / 2)
    };
    let port = |index: usize, (east, south): Point| {
        let (width, height) = if plan.room(piece.vnums[index]).is_some() { ROOM } else { SIGNPOST };
        let rounding = if east * south == 0 { 0 } else { 3 };
        (center(index).0 + east * (width / 2 - rounding), center(index).1 + south * (height / 2 - rounding))
    };
    let mut tags = Vec::new();
    for &(link, direction, is_straight) in &piece.ways {
        let (from, to, (east, south)) = (piece.vnums[link.from], piece.vnums[link.to], link.step);
        let own = plan.exits(from).find(|(exit, _)| exit.direction == direction).map(|(exit, _)| exit.state);
        let (state, start) = (own.unwrap_or_default(), port(link.from, link.step));
        if !is_straight {
            tags.push((start, link.step, format!("{} {to}", direction.short().to_uppercase()), state));
            continue;
        }
        let back = plan.way_back(from, direction, to).map(|exit| exit.state);
        if back.is_some() && plan.room(to).is_some() && link.to < link.from {
            continue;
        }
        let (state, end) = (state | back.unwrap_or_default(), port(link.to, (-east, -south)));
        let along = (end.0 - start.0, end.1 - start.1);
        pen.line("underpass", start, end);
        pen.line(if state.contains(DoorFlags::HIDDEN) { "way hidden" } else { "way" }, start, end);
        if back.is_none() {
            pen.turned_symbol("arrow", end, along);
        }
        door(pen, state, (start.0 + along.0 / 2, start.1 + along.1 / 2), along);
    }
    for (index, &vnum) in piece.vnums.iter().enumerate() {
        match plan.room(vnum) {
            Some(def) => room(pen, plan, def, center(index)),
            None => signpost(pen, plan, vnum, center(index)),
        }
    }
    for ((x, y), (east, south), label, state) in tags {
        // Beside the place where a line would be, since another exit may arrive there.
        let width = tag_width(&label) - 4;
        let at = match (east, south) {
            (0, _) => (x - width / 2 - 8, y + south * 9),
            (_, 0) => (x + east * (width / 2 - 1), y - east * 17),
            _ => (x + east * width / 2, y + south * 9),
        };
        tag(pen, "winding", state, at, width);
        pen.text("number", (at.0, at.1 + 4), &label);
        door(pen, state, if east == 0 { (at.0 - width / 2 - 6, at.1) } else { (at.0, at.1 - east * 18) }, (1, 0));
    }
}

fn room(pen: &mut Pen, plan: &Plan, room: &RoomDef, (x, y): Point) {
    let start = if room.vnum == plan.start_room { " start" } else { "" };
    pen.centered_rectangle("shadow", (x + 3, y + 3), ROOM, 8);
    pen.centered_rectangle(&format!("room {}{start}", room.terrain.name()), (x, y), ROOM, 8);
    lines(pen, "name", &wrap(&markup::plain(&room.name), NAME_SIZE, NAME_WIDTH, 3), (x, y - 5));
    pen.text("vnum corner", (x - ROOM.0 / 2 + 7, y + ROOM.1 / 2 - 6), &room.vnum.to_string());
    let marks = [(RoomFlags::DARK, "dark"), (RoomFlags::DEADLY, "deadly")];
    for ((_, mark), place) in marks.into_iter().filter(|(flag, _)| room.flags.contains(*flag)).zip(0..) {
        pen.symbol(mark, (x - ROOM.0 / 2 + 6 + tag_width(room.vnum) + place * 13, y + ROOM.1 / 2 - 10));
    }
    for (exit, to) in plan.exits(room.vnum).filter(|(exit, _)| exit.direction.step().is_none()) {
        let (width, rise) = (tag_width(to) + 12, if exit.direction == Direction::Up { -1 } else { 1 });
        let at = (x + ROOM.0 / 2 - width / 2 - 4, y + rise * (ROOM.1 / 2 + 1));
        tag(pen, if plan.room(to).is_some() { "stairs" } else { "outward" }, exit.state, at, width);
        pen.symbol(exit.direction.name(), (at.0 - width / 2 + 10, at.1));
        pen.text("number", (at.0 + 6, at.1 + 4), &to.to_string());
        door(pen, exit.state, (at.0 + width / 2 + 5, at.1), (1, 0));
    }
}

fn signpost(pen: &mut Pen, plan: &Plan, vnum: Vnum, (x, y): Point) {
    pen.centered_rectangle("abroad", (x, y), SIGNPOST, 20);
    lines(pen, "name foreign", &wrap(&plan.area_name_of(vnum), NAME_SIZE, NAME_WIDTH, 2), (x, y - 5));
    pen.text("vnum", (x, y + SIGNPOST.1 / 2 - 6), &vnum.to_string());
}

fn lines(pen: &mut Pen, class: &str, lines: &[String], (x, middle): Point) {
    for (line, index) in lines.iter().zip(0..) {
        pen.text(class, (x, middle + 12 + index * 15 - lines.len() as i32 * 15 / 2), line);
    }
}

fn tag(pen: &mut Pen, kind: &str, state: DoorFlags, at: Point, width: i32) {
    let secret = if state.contains(DoorFlags::HIDDEN) { " secret" } else { "" };
    pen.centered_rectangle(&format!("tag {kind}{secret}"), at, (width, 16), 8);
}

fn tag_width(label: impl ToString) -> i32 {
    label.to_string().len() as i32 * 6 + 10
}

fn door(pen: &mut Pen, state: DoorFlags, at: Point, along: Point) {
    if state.contains(DoorFlags::LOCKED) {
        pen.symbol("lock", at);
    } else if state.contains(DoorFlags::DOOR) {
        pen.turned_symbol("door", at, along);
    }
}
