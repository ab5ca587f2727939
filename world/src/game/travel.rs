//! Creatures and vehicles going from room to room.

use super::act::Act;
use crate::World;
use crate::commands::{Done, Refusal, refuse};
use crate::content::{Direction, Effects, ObjectKind, Posture, RoomFlags, Terrain, Vnum};
use crate::scripts::{EventKind, Happening};
use crate::state::{Id, Owner, Place, Role};

/// What those who stay behind and those who are joined see, as templates with the text for `$t`.
#[derive(Clone, Copy)]
pub struct Passage<'a> {
    pub leaving: (&'a str, &'a str),
    pub arriving: (&'a str, &'a str),
}

impl Passage<'_> {
    pub const UNSEEN: Passage<'static> = Passage { leaving: ("", ""), arriving: ("", "") };
    pub const MAGICAL: Passage<'static> = Passage { leaving: ("$n vanishes.", ""), arriving: ("$n appears.", "") };
}

impl World {
    /// Moves a creature, with `leave` and `enter`. Returns whether it got there, if only for a moment.
    pub(crate) fn travel(&mut self, id: Id, to: Vnum, passage: Passage) -> bool {
        let from = self.room_of(id);
        let leave = Happening::new(EventKind::Leave).by(id);
        // A `leave` handler that moves the creature itself must not be asked about that move too.
        let owners = if self.body(id).mind.leaving { Default::default() } else { self.near(id, EventKind::Leave) };
        let suppressed = !owners.is_empty() && {
            self.edit_mind(id, |mind| mind.leaving = true);
            let suppressed = self.fire_opening(&owners, &leave).suppressed;
            self.edit_mind(id, |mind| mind.leaving = false);
            suppressed
        };
        if !self.is_in(id, from) || !self.is_present(Owner::Room(to)) {
            return false;
        }
        self.announce_passage(id, passage.leaving);
        self.place_creature(id, to);
        self.announce_passage(id, passage.arriving);
        if !suppressed {
            self.fire_after(&owners, &leave);
        }
        if self.is_in(id, to) {
            self.greet_arrival(id);
        }
        true
    }

    /// Fires `enter` around the description of the room that a creature has just come to.
    pub(crate) fn greet_arrival(&mut self, id: Id) {
        let (room, enter) = (self.room_of(id), Happening::new(EventKind::Enter).by(id));
        let owners = self.near(id, EventKind::Enter);
        let suppressed = self.fire_opening(&owners, &enter).suppressed;
        if self.is_in(id, room) {
            self.show_room(id, room, false);
        }
        if !suppressed {
            self.fire_after(&owners, &enter);
        }
        let is_deadly = self.room(room).def.flags.contains(RoomFlags::DEADLY) && room != self.start_room();
        if is_deadly && self.is_in(id, room) && self.is_player(id) && self.role(id) == Role::Player {
            self.hurt(id, i64::MAX, None);
        }
    }

    /// Moves a creature with no event and no message.
    pub(crate) fn place_creature(&mut self, id: Id, to: Vnum) {
        self.stop_fighting(id);
        self.leave_room_lists(id);
        let (order, is_player) = (self.state.next_serial(), self.is_player(id));
        self.edit_creature(id, |creature| (creature.condition.room, creature.condition.order) = (to, order));
        if let Some(room) = self.links.rooms.get_mut(&to) {
            room.creatures.push(id);
            if is_player { room.players.push(id) } else { room.mobs.push(id) }
        }
    }

    pub(crate) fn is_in(&self, id: Id, room: Vnum) -> bool {
        self.is_present(Owner::Creature(id)) && self.room_of(id) == room
    }

    /// The room that a creature would come to, or why it cannot go that way.
    pub(crate) fn way(&self, id: Id, direction: Direction) -> Result<Vnum, Refusal> {
        match self.exit(self.room_of(id), direction) {
            Some(exit) if !exit.is_closed() => self.admits(exit.to, id).map(|()| exit.to),
            Some(exit) if !exit.is_hidden() => refuse(format!("The {} is closed.", exit.door_name())),
            _ => refuse("You cannot go that way."),
        }
    }

    pub(crate) fn admits(&self, to: Vnum, id: Id) -> Done {
        let room = self.room(to);
        let has = |effects: Effects| self.effects(id).intersects(effects) || self.role(id) > Role::Player;
        let has_boat = || {
            self.everything_on(Owner::Creature(id))
                .into_iter()
                .inspect(|_| self.scripts.charge(1))
                .any(|held| self.kind_of(held) == ObjectKind::Boat)
        };
        match room.def.terrain {
            _ if room.def.flags.contains(RoomFlags::STAFF_ONLY) && self.role(id) == Role::Player => {
                refuse("That way is for staff only.")
            }
            _ if room.def.flags.contains(RoomFlags::TUNNEL) && self.is_player(id) && room.players.len() >= 2 => {
                refuse("There is no room for another in there.")
            }
            // Whoever is already out of their element may move on through it, and so get out.
            terrain if terrain == self.room(self.room_of(id)).def.terrain => Ok(()),
            Terrain::DeepWater if !has(Effects::WATERWALK | Effects::FLYING | Effects::WATERBREATH) && !has_boat() => {
                refuse("You need a boat to go there.")
            }
            Terrain::Air if !has(Effects::FLYING) => refuse("You would have to fly."),
            Terrain::Underwater if !has(Effects::WATERBREATH) => refuse("You would drown down there."),
            _ => Ok(()),
        }
    }

    /// Takes one step, with the verb that onlookers read. Followers are told to come along.
    pub(crate) fn walk(&mut self, id: Id, direction: Direction, verb: &str) -> Done {
        let (from, to) = (self.room_of(id), self.way(id, direction)?);
        let origin = match direction.opposite() {
            Direction::Up => "above".into(),
            Direction::Down => "below".into(),
            side => format!("the {}", side.name()),
        };
        let leaving = format!("{verb} {}", direction.name());
        let passage = Passage { leaving: ("$n $t.", &leaving), arriving: ("$n arrives from $t.", &origin) };
        let passage = if self.effects(id).contains(Effects::SNEAKING) { Passage::UNSEEN } else { passage };
        if self.travel(id, to, passage) && from != to {
            self.agenda.departures.push_back((id, from, direction));
            self.bring_followers();
        }
        Ok(())
    }

    /// The vehicle whose console is in a room, or else the one whose inside that room is.
    pub(crate) fn vehicle_of(&self, room: Vnum, by_console: bool) -> Option<Id> {
        self.scripts.charge(self.room(room).objects.len() / 2);
        let mut consoles = self.room(room).objects.iter().filter(|&&id| self.kind_of(id) == ObjectKind::Console);
        let steered = consoles.find_map(|&console| self.thing(console).def.linked);

        let copies = self.links.object_copies.get(&if by_console {
            steered
        } else {
            self.catalog.vehicle_around(room).or(steered)
        }?)?;
        copies
            .iter()
            .copied()
            .inspect(|_| self.scripts.charge(1))
            .find(|&id| self.kind_of(id) == ObjectKind::Vehicle && matches!(self.object(id).place, Place::Floor(_)))
    }

    pub(crate) fn drive(&mut self, vehicle: Id, direction: Direction) -> Done {
        let (from, inside) = (self.room_around(Owner::Object(vehicle)), self.thing(vehicle).def.linked.unwrap_or(-1));
        let exit = self.exit(from, direction).filter(|exit| !exit.is_closed() && self.takes_vehicles(exit.to));
        let Some(to) = exit.map(|exit| exit.to) else { return refuse("It cannot go that way.") };
        let act = |template| Act { actor: Owner::Object(vehicle), ..Act::by(vehicle, template).with(direction.name()) };
        self.act(act("$n moves off $t."));
        self.move_object(vehicle, Place::Floor(to));
        self.act(act("$n draws up."));
        let name = super::act::capitalized(self.object_name(vehicle));
        self.tell_room(inside, &format!("{name} moves {}, to {}.", direction.name(), self.room(to).def.name));
        Ok(())
    }

    pub(crate) fn takes_vehicles(&self, room: Vnum) -> bool {
        !self.room(room).def.flags.intersects(RoomFlags::INDOORS | RoomFlags::TUNNEL | RoomFlags::STAFF_ONLY)
    }

    /// Works through a queue and not by recursion, since a line of followers can be of any length.
    fn bring_followers(&mut self) {
        if self.agenda.departures.len() > 1 {
            return;
        }

        while let Some(&(leader, from, direction)) =
            self.agenda.departures.front().filter(|_| !self.scripts.is_overworked())
        {
            self.scripts.charge(self.room(from).creatures.len() / 2);
            let followers: Vec<Id> = self
                .room(from)
                .creatures
                .iter()
                .copied()
                .filter(|&id| self.body(id).mind.leader == Some(leader))
                .collect();
            for follower in followers {
                let is_free =
                    self.posture(follower) == Posture::Standing && self.body(follower).mind.opponent.is_none();
                if is_free && self.is_in(follower, from) && !self.scripts.is_overworked() {
                    self.scripts.charge(100);
                    self.act_to([follower], Act::by(follower, "$n follow $N.").to(leader));
                    self.obey(follower, direction.name(), crate::commands::Origin::Compelled);
                }
            }
            self.agenda.departures.pop_front();
        }
        self.agenda.departures.clear();
    }

    fn announce_passage(&mut self, id: Id, (template, text): (&str, &str)) {
        if !template.is_empty() {
            let (players, is_invisible) =
                (&self.room(self.room_of(id)).players, self.is_invisible(Owner::Creature(id)));
            let notices =
                |&viewer: &Id| viewer != id && !(is_invisible && self.is_invisible_to(viewer, Owner::Creature(id)));
            let viewers: Vec<Id> = players.iter().copied().filter(notices).collect();
            self.scripts.charge(players.len() - viewers.len());
            self.act_to(viewers, Act::by(id, template).with(text));
        }
    }
}
