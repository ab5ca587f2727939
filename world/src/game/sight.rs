//! The time of day, who can see what, and how a room looks.

use super::act::{capitalized, push_capitalized};
use super::creatures::effects_of;
use super::objects::Layer;
use crate::World;
use crate::content::{Effects, ObjectFlags, ObjectKind, Posture, RoomFlags, Terrain, Vnum};
use crate::state::{Creature, Id, Owner, Role};
use mudlark_script::markup::{self, NO_WRAP, Style};
use rustc_hash::FxHashMap;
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
/// Of a crowd or a heap, this many lines are shown. The rest is only counted.
const MOST_LINES: usize = 100;

/// Remembers which rooms are dark, since finding out means looking at everything in them.
#[derive(Default)]
pub struct Darkness {
    last: Option<(Vnum, bool)>,
    earlier: FxHashMap<Vnum, bool>,
}

impl Darkness {
    #[inline]
    fn fills(&mut self, world: &World, room: Vnum) -> bool {
        if self.last.is_none_or(|(last, _)| last != room) {
            let is_dark = self.earlier.get(&room).copied().unwrap_or_else(|| world.is_dark(room));
            self.earlier.extend(self.last.replace((room, is_dark)));
        }
        self.last.is_some_and(|(_, is_dark)| is_dark)
    }
}

impl World {
    /// The game's hour, from 0 to 23.
    pub fn hour(&self) -> i64 {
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
        let creature = self.creature(viewer);
        self.blindfold_of(creature, effects_of(creature, self.body(viewer)), &mut Darkness::default())
    }

    #[inline]
    pub(crate) fn blindfold_of(
        &self,
        viewer: &Creature,
        effects: Effects,
        darkness: &mut Darkness,
    ) -> Option<&'static str> {
        let is_staff = || viewer.player.as_ref().is_some_and(|player| player.role > Role::Player);
        if viewer.condition.posture == Posture::Sleeping {
            Some("You are asleep.")
        } else if effects.contains(Effects::BLIND) {
            Some("You are blind.")
        } else if !effects.contains(Effects::SEE_IN_DARK) && darkness.fills(self, viewer.condition.room) && !is_staff()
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
        target != Owner::Creature(viewer)
            && self.is_invisible(target)
            && !self.effects(viewer).contains(Effects::SEE_INVISIBLE)
    }

    pub(crate) fn is_invisible(&self, target: Owner) -> bool {
        match target {
            Owner::Room(_) => false,
            Owner::Creature(id) => self.effects(id).contains(Effects::INVISIBLE),
            Owner::Object(id) => self.thing(id).def.flags.contains(ObjectFlags::INVISIBLE),
        }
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
        self.push_lines(&mut text, "", objects.copied(), |id| Style::Yellow.paint(self.object_line(id)));
        // However many players crowd in, the mobs are listed.
        for creatures in [&room.mobs, &room.players] {
            let others = creatures.iter().copied().filter(|&id| id != viewer && visible(Owner::Creature(id)));
            self.push_lines(&mut text, "", others, |id| Style::BrightMagenta.paint(self.creature_line(id, viewer)));
        }
        self.scripts.charge(10 + room.objects.len() + room.creatures.len());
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
        self.push_lines(text, "  ", visible.copied(), |id| self.object_name(id).to_string());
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

    fn push_lines(
        &self,
        text: &mut String,
        indent: &str,
        mut ids: impl Iterator<Item = Id>,
        line_of: impl Fn(Id) -> String,
    ) {
        let (mut lines, mut counts) = (Vec::new(), FxHashMap::<String, usize>::default());
        while counts.len() < MOST_LINES
            && let Some(id) = ids.next()
        {
            let line = line_of(id);
            self.scripts.charge(4 + line.len() / 64);
            if *counts.entry(line.clone()).and_modify(|count| *count += 1).or_insert(1) <= MOST_REPEATS {
                lines.push(line);
            }
        }
        for line in &lines {
            let _ = match counts.get_mut(line) {
                Some(0) => Ok(()),
                Some(count) if *count > MOST_REPEATS => {
                    write!(text, "\n{indent}{line} ({} of these)", std::mem::take(count))
                }
                _ => write!(text, "\n{indent}{line}"),
            };
        }
        if let more @ 1.. = ids.count() {
            let _ = write!(text, "\n{indent}And {more} more.");
        }
    }
}
