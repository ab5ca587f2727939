//! The time of day, who can see what, and how a room looks.

use super::act::{capitalized, push_capitalized};
use super::objects::Layer;
use crate::World;
use crate::content::{Effects, ObjectFlags, ObjectKind, Posture, RoomFlags, Terrain, Vnum};
use crate::state::{Id, Owner, Role};
use mudlark_script::markup::{self, NO_WRAP, Style};
use std::fmt::Write;

const MOON_PHASES: [&str; 8] = [
    "new",
    "waxing crescent",
    "first quarter",
    "waxing gibbous",
    "full",
    "waning gibbous",
    "last quarter",
    "waning crescent",
];
/// A new game starts in the morning.
const FIRST_HOUR: u64 = 8;
/// More lines than this that are all alike are shown as one, with their number.
const MOST_REPEATS: usize = 5;

impl World {
    pub(crate) fn hour(&self) -> i64 {
        (self.hours_passed() % 24) as i64
    }

    pub(crate) fn moon_phase(&self) -> &'static str {
        MOON_PHASES[(self.hours_passed() / 24 / self.rules.numbers.days_per_moon_phase as u64 % 8) as usize]
    }

    pub(crate) fn is_outdoors(&self, room: Vnum) -> bool {
        let def = &self.room(room).def;
        !matches!(def.terrain, Terrain::Inside | Terrain::Underwater) && !def.flags.contains(RoomFlags::INDOORS)
    }

    pub(crate) fn is_dark(&self, vnum: Vnum) -> bool {
        let room = self.room(vnum);
        let is_night = || !(self.rules.numbers.dawn..self.rules.numbers.dusk).contains(&self.hour());
        let unlit = room.def.flags.contains(RoomFlags::DARK)
            || (!matches!(room.def.terrain, Terrain::Inside | Terrain::City) && self.is_outdoors(vnum) && is_night());
        let glows = |&id: &Id| self.thing(id).def.flags.contains(ObjectFlags::GLOWING);
        let shines = |id: Id| glows(&id) || (self.kind_of(id) == ObjectKind::Light && self.amount(id) != Some(0));
        unlit && {
            self.scripts.charge(room.objects.len() + room.creatures.len());
            !room.objects.iter().any(glows)
                && !room.creatures.iter().any(|&id| self.worn_in(id, Layer::Equipment).any(shines))
        }
    }

    /// Why a creature sees nothing at all, if it does not.
    pub(crate) fn blindfold(&self, viewer: Id) -> Option<&'static str> {
        let effects = self.effects(viewer);
        if self.posture(viewer) == Posture::Sleeping {
            Some("You are asleep.")
        } else if effects.contains(Effects::BLIND) {
            Some("You are blind.")
        } else if !effects.contains(Effects::SEE_IN_DARK)
            && self.is_dark(self.room_of(viewer))
            && self.role(viewer) == Role::Player
        {
            Some("It is too dark to see.")
        } else {
            None
        }
    }

    pub(crate) fn can_see(&self, viewer: Id, target: Owner) -> bool {
        target == Owner::Creature(viewer) || (self.blindfold(viewer).is_none() && !self.is_invisible_to(viewer, target))
    }

    pub(crate) fn is_invisible_to(&self, viewer: Id, target: Owner) -> bool {
        let invisible = match target {
            Owner::Room(_) => false,
            Owner::Creature(id) => id != viewer && self.effects(id).contains(Effects::INVISIBLE),
            Owner::Object(id) => self.thing(id).def.flags.contains(ObjectFlags::INVISIBLE),
        };
        invisible && !self.effects(viewer).contains(Effects::SEE_INVISIBLE)
    }

    /// Shows a player a room: their own, or the one outside their vehicle.
    pub(crate) fn show_room(&mut self, viewer: Id, vnum: Vnum, in_full: bool) {
        if !self.is_player(viewer) {
            return;
        }
        if let Some(reason) = self.blindfold(viewer) {
            return self.tell(viewer, reason);
        }
        let room = self.room(vnum);
        let mut text = Style::BrightCyan.paint(&room.def.name);
        if self.role(viewer) > Role::Player {
            text += &Style::Grey.paint(format_args!(" #{vnum}"));
        }
        if !room.def.description.is_empty() && (in_full || !self.player(viewer).preferences.brief) {
            text.extend(["\n", &room.def.description]);
        }
        let exits: Vec<_> = self.exits(vnum).filter(|exit| !exit.is_hidden()).collect();
        let names: Vec<&str> = exits.iter().map(|exit| exit.direction.name()).collect();
        let listed = if names.is_empty() { "none".into() } else { names.join(", ") };
        let _ = write!(text, "\n{NO_WRAP}{}", Style::Green.paint(format_args!("Exits: {listed}")));
        for exit in exits.iter().filter(|exit| exit.is_closed()) {
            let _ = write!(text, "\nThe {} {} is closed.", exit.door_name(), exit.direction.place());
        }
        let visible = |target: Owner| !self.is_invisible_to(viewer, target);
        let objects = room.objects.iter().filter(|&&id| visible(Owner::Object(id)) && !self.thing(id).spent);
        push_lines(&mut text, "", objects.map(|&id| Style::Yellow.paint(self.object_line(id))));
        let others = room.creatures.iter().filter(|&&id| id != viewer && visible(Owner::Creature(id)));
        push_lines(&mut text, "", others.map(|&id| Style::BrightMagenta.paint(self.creature_line(id, viewer))));
        self.scripts.charge(2 * (room.objects.len() + room.creatures.len()));
        self.tell(viewer, &text);
        if vnum == self.room_of(viewer) {
            self.send_room_info(viewer);
        }
    }

    /// One indented line for each of some objects that the viewer can see, or `empty`.
    pub(crate) fn list_objects(&self, text: &mut String, viewer: Id, objects: &[Id], empty: &str) {
        let length = text.len();
        let visible =
            objects.iter().filter(|&&id| !self.is_invisible_to(viewer, Owner::Object(id)) && !self.thing(id).spent);
        push_lines(text, "  ", visible.map(|&id| self.object_name(id).to_string()));
        self.scripts.charge(objects.len());
        if text.len() == length {
            text.extend(["\n  ", empty]);
        }
    }

    pub(crate) fn send_room_info(&mut self, viewer: Id) {
        if !self.sessions.get(&viewer).is_some_and(|session| session.client.gmcp) || self.blindfold(viewer).is_some() {
            return;
        }
        let vnum = self.room_of(viewer);
        let (room, exits) = (self.room(vnum), self.exits(vnum).filter(|exit| !exit.is_hidden()));
        let info = serde_json::json!({
            "num": vnum,
            "name": markup::plain(&room.def.name),
            "area": self.catalog.areas().get(room.area).map(|area| markup::plain(&area.name)),
            "environment": room.def.terrain.name(),
            "exits": exits.map(|exit| (exit.direction.short().into(), exit.to.into())).collect::<serde_json::Map<_, _>>(),
        });
        self.send_gmcp([viewer], "Room.Info", &info.to_string());
    }

    fn hours_passed(&self) -> u64 {
        FIRST_HOUR + self.state.counters.clock / self.settings.pulses_per_hour
    }

    fn object_line(&self, id: Id) -> String {
        match self.object(id).line.as_deref().unwrap_or(&self.thing(id).def.line) {
            "" => format!("{} is here.", capitalized(self.object_name(id))),
            line => line.into(),
        }
    }

    fn creature_line(&self, id: Id, viewer: Id) -> String {
        let (body, posture) = (self.body(id), self.posture(id));
        let usual = body.def.as_ref().filter(|def| def.position == posture).map(|def| def.line.as_str());
        let own = self.creature(id).line.as_deref().or(usual).filter(|line| !line.is_empty());
        let mut line = String::new();
        if let (Some(own), None) = (own, body.mind.opponent) {
            return own.into();
        }
        push_capitalized(&mut line, self.creature_name(id));
        let _ = match body.mind.opponent {
            Some(opponent) if opponent == viewer => write!(line, " is here, fighting you!"),
            Some(opponent) => {
                write!(line, " is here, fighting {}.", self.name_seen_by(viewer, Owner::Creature(opponent)))
            }
            None if self.sessions.get(&id).is_some_and(|session| session.linkless_since.is_some()) => {
                write!(line, " is here, staring at nothing.")
            }
            None if posture == Posture::Standing => write!(line, " is here."),
            None => write!(line, " is {} here.", posture.name()),
        };
        line
    }
}

fn push_lines(text: &mut String, indent: &str, lines: impl Iterator<Item = String>) {
    let lines: Vec<String> = lines.collect();
    let mut counts = rustc_hash::FxHashMap::<&str, usize>::default();
    if lines.len() > MOST_REPEATS {
        lines.iter().for_each(|line| *counts.entry(line).or_default() += 1);
    }
    for line in &lines {
        let _ = match counts.get_mut(line.as_str()) {
            Some(0) => Ok(()),
            Some(count) if *count > MOST_REPEATS => {
                write!(text, "\n{indent}{line} ({} of these)", std::mem::take(count))
            }
            _ => write!(text, "\n{indent}{line}"),
        };
    }
}
