//! `map`: the surroundings as a drawing, or for a screen reader as sentences.

use super::{Command, Done, Input, command, refuse};
use crate::World;
use crate::content::{Direction, Terrain};
use crate::game::act::capitalized;
use crate::game::surroundings::{Cell, Nearby};
use crate::state::Id;
use mudlark_script::markup::{NO_WRAP, Style};
use std::collections::BTreeMap;

/// How many rooms a drawing reaches to each side, and up and down the page.
const FARTHEST: Cell = (6, 4);
const FARTHEST_TOLD: i32 = 3;
const MOST_TOLD: usize = 12;
const KEY: [(char, &str); 8] = [
    ('@', "you"),
    ('u', "up"),
    ('d', "down"),
    ('b', "up and down"),
    ('+', "closed door"),
    ('?', "unseen"),
    ('*', "winding way"),
    ('>', "one way"),
];

pub const COMMAND: Command =
    command("map", "Draws the rooms around you, with north at the top, as far as you could see.", map).exact();

/// By row and then column.
type Canvas = BTreeMap<(i32, i32), (char, Style)>;

fn map(world: &mut World, input: &Input) -> Done {
    let viewer = input.actor;
    world.blindfold(viewer).map_or(Ok(()), refuse)?;
    let Some(session) = world.sessions.get(&viewer) else { return Ok(()) };
    let width = world.player(viewer).preferences.width.filter(|&width| width > 0).or(session.client.width);
    let text =
        if world.uses_screen_reader(viewer) { told(world, viewer) } else { drawn(world, viewer, width.unwrap_or(80)) };
    world.tell(viewer, &text);
    Ok(())
}

fn drawn(world: &World, viewer: Id, width: u16) -> String {
    // A room and the gap after it take four columns.
    let rooms = world.surroundings(viewer, (((i32::from(width) - 6) / 8).clamp(1, FARTHEST.0), FARTHEST.1));
    let mut canvas = Canvas::new();
    rooms.iter().for_each(|room| draw_room(world, &mut canvas, room, &rooms));

    let mut text = Style::BrightCyan.paint(&world.room(rooms[0].vnum).def.name);
    let left = canvas.keys().map(|&(_, column)| column).min().unwrap_or(0);
    let (mut last_row, mut next_column) = (None, left);
    for (&(row, column), &(sign, style)) in &canvas {
        if last_row.replace(row) != Some(row) {
            text.extend(['\n', NO_WRAP]);
            next_column = left;
        }
        text.extend((next_column..column).map(|_| ' '));
        text += &style.paint(sign);
        next_column = column + 1;
    }
    let is_used = |key: char| canvas.values().any(|&(sign, _)| sign == key || (key == '>' && "<^v".contains(sign)));
    let key: Vec<_> = KEY.iter().filter(|(sign, _)| is_used(*sign)).map(|(sign, is)| format!("{sign} {is}")).collect();
    text + "\n" + &Style::Grey.paint(key.join(", "))
}

fn draw_room(world: &World, canvas: &mut Canvas, room: &Nearby, rooms: &[Nearby]) {
    let ((x, y), exits) = (room.cell, || world.obvious_exits(room.vnum).filter(|_| !room.is_unseen));
    let goes = |direction| exits().any(|exit| exit.direction == direction);
    let (row, column) = (y * 2, x * 4);
    let walls = if room.is_unseen { Style::Grey } else { color_of(world.room(room.vnum).def.terrain) };
    let middle = match (goes(Direction::Up), goes(Direction::Down)) {
        _ if room.route.is_empty() => ('@', Style::BrightRed),
        _ if room.is_unseen => ('?', Style::Grey),
        (true, true) => ('b', Style::Bold),
        (true, false) => ('u', Style::Bold),
        (false, true) => ('d', Style::Bold),
        (false, false) => (' ', walls),
    };
    canvas.extend([((row, column - 1), ('[', walls)), ((row, column), middle), ((row, column + 1), (']', walls))]);
    for exit in exits() {
        let Some((east, south)) = exit.direction.step() else { continue };
        let beside = rooms.iter().find(|other| other.cell == (x + east, y + south));
        let leads_back = || {
            let mut back = world.obvious_exits(exit.to);
            back.any(|back| back.direction == exit.direction.opposite() && back.to == room.vnum)
        };
        let sign = match (beside, east * south) {
            _ if exit.is_closed() => ('+', Style::Yellow),
            (Some(other), _) if other.vnum != exit.to => ('*', Style::Magenta),
            (None, _) if rooms.iter().any(|other| other.vnum == exit.to) => ('*', Style::Magenta),
            (_, 1) => ('\\', Style::Grey),
            (_, -1) => ('/', Style::Grey),
            (Some(other), _) if !other.is_unseen && !leads_back() => {
                (['^', '>', 'v', '<'][exit.direction as usize % 4], Style::Bold)
            }
            _ => (if south == 0 { '-' } else { '|' }, Style::Grey),
        };
        let old = canvas.entry((row + south, column + east * 2)).or_insert(sign);
        if matches!((old.0, sign.0), ('/', '\\') | ('\\', '/')) {
            old.0 = 'X';
        }
    }
}

fn color_of(terrain: Terrain) -> Style {
    match terrain {
        Terrain::Inside | Terrain::City => Style::White,
        Terrain::Field => Style::BrightGreen,
        Terrain::Forest => Style::Green,
        Terrain::Hills | Terrain::Mountain => Style::Brown,
        Terrain::ShallowWater | Terrain::Air => Style::Cyan,
        Terrain::DeepWater | Terrain::Underwater => Style::BrightBlue,
    }
}

fn told(world: &World, viewer: Id) -> String {
    let here = world.room_of(viewer);
    let name =
        |room| if world.can_see_into(viewer, room) { &world.room(room).def.name } else { "a place you cannot see" };
    let mut lines = vec![format!("You are at {}.", world.room(here).def.name)];
    lines.extend(world.obvious_exits(here).map(|exit| match capitalized(&exit.direction.place()) {
        place if exit.is_closed() => format!("{place}, the {} is closed.", exit.door_name()),
        place => format!("{place} is {}.", name(exit.to)),
    }));
    let rooms = world.surroundings(viewer, (FARTHEST_TOLD, FARTHEST_TOLD));
    let farther =
        rooms.iter().filter(|room| !room.is_unseen && (2..=FARTHEST_TOLD as usize).contains(&room.route.len()));
    lines.extend(farther.take(MOST_TOLD).map(|room| {
        let route: Vec<&str> = room.route.iter().map(|direction| direction.name()).collect();
        format!("{} is {}.", capitalized(name(room.vnum)), route.join(", then "))
    }));
    lines.join("\n")
}
