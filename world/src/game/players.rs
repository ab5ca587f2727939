//! Players coming and going, and what the server asks about them.

use super::act::{Act, capitalized};
use super::creatures::level_of;
use super::links::Body;
use crate::World;
use crate::content::Vnum;
use crate::output::{Farewell, Request};
use crate::scripts::{EventKind, Happening};
use crate::state::{Condition, Creature, Id, Player, Preferences, Role};
use std::collections::VecDeque;
use std::fmt::Write;
use std::net::IpAddr;

pub const USUAL_PROMPT: &str = "<%h/%H hp %m/%M mana>";

/// What a player's client has said of itself.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Client {
    pub gmcp: bool,
    pub screen_reader: bool,
    pub width: Option<u16>,
    pub height: Option<u16>,
}

/// The numbers of GMCP's `Char.Vitals`, under its names.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Vitals {
    pub hp: i64,
    pub maxhp: i64,
    pub mana: i64,
    pub maxmana: i64,
    pub level: i64,
    pub exp: i64,
    pub nextexp: i64,
    pub gold: i64,
}

/// A player's stay in the game. None of it is kept.
#[derive(Default)]
pub struct Session {
    pub client: Client,
    /// The pulse at which the link dropped.
    pub linkless_since: Option<u64>,
    pub reply_to: Option<Id>,
    /// The lines that wait behind `more`.
    pub unread: VecDeque<String>,
    /// The followers that this player has grouped.
    pub group: Vec<Id>,
}

/// The name as it is shown, or why it cannot be one.
pub fn check_name(name: &str) -> Result<String, &'static str> {
    let name = name.to_ascii_lowercase();
    if !(2..=20).contains(&name.len()) || !name.bytes().all(|byte| byte.is_ascii_lowercase()) {
        Err("A name is 2 to 20 letters, from A to Z.")
    } else if ["all", "me", "self", "someone", "something", "you"].contains(&name.as_str()) {
        Err("That word means something else in the game. Choose another name.")
    } else {
        Ok(capitalized(&name))
    }
}

impl World {
    /// A character, in the game or not, by its whole name in any case.
    pub fn find_player(&self, name: &str) -> Option<Id> {
        self.links.names.get(&name.to_lowercase()).copied()
    }

    /// How many characters there are, in the game or not.
    pub fn characters(&self) -> usize {
        self.links.names.len()
    }

    pub fn player_name(&self, player: Id) -> &str {
        &self.player(player).name
    }

    pub fn role(&self, player: Id) -> Role {
        self.player(player).role
    }

    pub fn preferences(&self, player: Id) -> &Preferences {
        &self.player(player).preferences
    }

    /// `None` if the name is taken or is none.
    pub fn create_player(&mut self, name: &str, role: Role) -> Option<Id> {
        let name = check_name(name).ok().filter(|name| self.find_player(name).is_none())?;
        self.transaction(None, |world| {
            let id = Id(world.state.next_serial());
            world.links.names.insert(name.to_lowercase(), id);
            let class = world.rules.classes.first().map_or(String::new(), |class| class.name.clone());
            let player = Some(Player { name, role, class, ..Player::default() }.into());
            let condition = Condition { room: world.start_room(), ..Condition::default() };
            world.state.creatures.insert(id, Creature { player, level: Some(1), condition, ..Creature::default() });
            Some(id)
        })
    }

    /// Brings a player into the game, or gives a new link the body that is there.
    pub fn enter(&mut self, player: Id, client: Client) {
        self.transaction(Some(player), |world| {
            if let Some(session) = world.sessions.get_mut(&player) {
                session.client = client;
                if session.linkless_since.take().is_some() {
                    world.act_to_others(Act::by(player, "$n comes to $s senses."));
                }
                world.show_room(player, world.room_of(player), true);
            } else {
                world.embody(player, client);
                world.act_to_others(Act::by(player, "$n has entered the game."));
                world.greet_arrival(player);
            }
        });
    }

    /// Like [`World::enter`], but a player who is out of the game comes into this room.
    pub fn enter_at(&mut self, player: Id, room: crate::Vnum, client: Client) {
        if !self.is_player(player) {
            self.transaction(None, |world| world.edit_creature(player, |creature| creature.condition.room = room));
        }
        self.enter(player, client);
    }

    /// Puts a player back after a restart. To the game they never left, so nothing is said and nothing fires.
    pub fn reinstate(&mut self, player: Id, client: Client) {
        if !self.is_player(player) {
            self.transaction(None, |world| world.embody(player, client));
        }
    }

    /// The body waits a while, and then leaves.
    pub fn lose_link(&mut self, player: Id) {
        let Some(session) = self.sessions.get_mut(&player) else { return };
        session.linkless_since = Some(self.state.counters.clock);
        self.transaction(None, |world| world.act_to_others(Act::by(player, "$n stops, and stares at nothing.")));
    }

    pub fn set_client(&mut self, player: Id, client: Client) {
        let Some(session) = self.sessions.get_mut(&player) else { return };
        if !std::mem::replace(&mut session.client, client).gmcp {
            self.send_room_info(player);
        }
    }

    pub fn set_role(&mut self, player: Id, role: Role) {
        self.transaction(None, |world| world.grant(player, role));
    }

    /// The players who are in the game, linked or not.
    pub fn players(&self) -> impl Iterator<Item = Id> {
        self.sessions.keys().copied()
    }

    pub fn is_name_banned(&self, player: Id) -> bool {
        self.player(player).banned
    }

    pub fn is_banned(&self, address: IpAddr) -> bool {
        self.state
            .bans
            .iter()
            .any(|(network, _)| network.parse::<ipnet::IpNet>().is_ok_and(|network| network.contains(&address)))
    }

    pub fn uses_screen_reader(&self, player: Id) -> bool {
        let announced = || self.sessions.get(&player).is_some_and(|session| session.client.screen_reader);
        self.player(player).preferences.screen_reader.unwrap_or_else(announced)
    }

    pub fn vitals(&self, player: Id) -> Vitals {
        self.vitals_of(self.creature(player), self.body(player))
    }

    fn vitals_of(&self, creature: &Creature, body: &Body) -> Vitals {
        let ((maxhp, maxmana), level) = (self.maxima_of(creature, body), level_of(creature, body));
        let (hp, mana) =
            ((maxhp - creature.condition.hp_lost).max(1), (maxmana - creature.condition.mana_spent).max(0));
        Vitals {
            hp,
            maxhp,
            mana,
            maxmana,
            level,
            exp: creature.experience,
            nextexp: self.experience_for(level + 1),
            gold: creature.gold,
        }
    }

    /// Appends a player's prompt, which may be empty.
    pub fn write_prompt(&self, player: Id, out: &mut String) {
        let (creature, body) = (self.creature(player), self.body(player));
        let Some(Player { prompt, preferences, .. }) = creature.player.as_deref() else { return };
        let announced = || self.sessions.get(&player).is_some_and(|session| session.client.screen_reader);
        if prompt.as_ref().map_or_else(|| preferences.screen_reader.unwrap_or_else(announced), String::is_empty) {
            return;
        }
        let (vitals, mut digits) = (self.vitals_of(creature, body), itoa::Buffer::new());
        let Some(template) = prompt else {
            // The usual prompt follows almost every line that the server sends, so it is spelled out.
            for (before, number) in
                [("<", vitals.hp), ("/", vitals.maxhp), (" hp ", vitals.mana), ("/", vitals.maxmana)]
            {
                out.push_str(before);
                out.push_str(digits.format(number));
            }
            out.push_str(" mana");
            if let Some(foe) = body.mind.opponent {
                let _ = write!(out, ", foe {}%", (self.hp(foe) * 100 / self.maxima(foe).0).max(1));
            }
            return out.push_str("> ");
        };
        let mut characters = template.chars();
        while let Some(character) = characters.next() {
            let code = if character == '%' { characters.next() } else { None };
            let number = match code {
                Some('h') => vitals.hp,
                Some('H') => vitals.maxhp,
                Some('m') => vitals.mana,
                Some('M') => vitals.maxmana,
                Some('l') => vitals.level,
                Some('g') => vitals.gold,
                Some('x') => (vitals.nextexp - vitals.exp).max(0),
                _ => {
                    out.push(code.unwrap_or(character));
                    continue;
                }
            };
            out.push_str(digits.format(number));
        }

        out.push(' ');
    }

    /// While the areas lack the config's, their first room stands in.
    pub(crate) fn start_room(&self) -> Vnum {
        let wanted = self.settings.start_room;
        let first = || self.catalog.areas().iter().flat_map(|area| &area.rooms).next();
        self.catalog.room(wanted).or_else(first).map_or(wanted, |room| room.vnum)
    }

    pub(crate) fn grant(&mut self, player: Id, role: Role) {
        self.edit_player(player, |player| player.role = role);
        self.stop_tracing(player, None);
        self.tell(player, &format!("Your role is now {}.", role.name()));
    }

    /// Takes a player out of the game, with all that they carry.
    pub(crate) fn depart(&mut self, player: Id) {
        if !self.is_player(player) || self.body(player).mind.leaving {
            return;
        }
        let (owners, leave) = (self.near(player, EventKind::Leave), Happening::new(EventKind::Leave).by(player));
        self.edit_mind(player, |mind| mind.leaving = true);
        let suppressed = self.fire_opening(&owners, &leave).suppressed;
        self.act_to_others(Act::by(player, "$n has left the game."));
        if !suppressed {
            self.fire_after(&owners, &leave);
        }
        let group = self.sessions.get(&player).into_iter().flat_map(|session| &session.group);
        let nearby = group.chain(&self.room(self.room_of(player)).creatures).copied();
        for follower in nearby.filter(|&id| self.body(id).mind.leader == Some(player)).collect::<Vec<_>>() {
            self.stop_following(follower);
        }
        self.unlink_creature(player);
        self.sessions.remove(&player);
        self.stop_tracing(player, None);
    }

    pub(crate) fn disconnect(&mut self, player: Id, reason: Farewell) {
        self.depart(player);
        self.output.requests.push(Request::Disconnect { player, reason });
    }

    /// Changes the rows of the players whose room the catalog no longer has, ahead of linking anew.
    pub(crate) fn move_strays_to_start(&mut self) -> Vec<Id> {
        let strays: Vec<Id> =
            self.players().filter(|&player| self.catalog.room(self.room_of(player)).is_none()).collect();
        strays.iter().for_each(|&player| self.set_arrival(player));
        strays
    }

    fn embody(&mut self, player: Id, client: Client) {
        if self.creature(player).player.is_some() {
            self.set_arrival(player);
            self.sessions.insert(player, Session { client, ..Session::default() });
            self.link_creature(player);
        }
    }

    fn set_arrival(&mut self, player: Id) {
        let room = Some(self.room_of(player))
            .filter(|&room| self.catalog.room(room).is_some())
            .unwrap_or_else(|| self.start_room());
        let order = self.state.next_serial();
        self.edit_creature(player, |creature| (creature.condition.room, creature.condition.order) = (room, order));
    }
}
