//! A zone's resets are a list of commands; here each room says what it keeps. This runs the one to get the other.

mod writing;

use super::entry::one_line;
use super::objects::kind_of;
use super::rooms::destination;
use super::shops::Trade;
use super::tables::{self, DIRECTIONS, EQUIPMENT_SLOTS};
use crate::import::circle::{Action, Attachment, Head, Records, Reset, Zone};
use crate::import::report::{Report, Topic};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// These keep an entry within what an area file and the game allow.
const DEEPEST: usize = 10;
const MOST_IN_ENTRY: usize = 2000;

pub struct Placements<'a> {
    pub commands_kept: usize,
    records: &'a Records<'a>,
    trades: &'a BTreeMap<i64, Trade>,
    spawns: Vec<Spawn>,
    /// Each room's own spawns.
    in_room: FxHashMap<i64, Vec<usize>>,
    /// By noun and vnum.
    copies: FxHashMap<(&'static str, i64), Copies>,
    /// By room and direction.
    doors: FxHashMap<(i64, i64), DoorState>,
    triggers: FxHashMap<(&'static str, i64), Vec<Attachment<'a>>>,
    has_hit_limit: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum DoorState {
    #[default]
    Open,
    Closed,
    Locked,
}

struct Spawn {
    vnum: i64,
    limit: i64,
    role: Role,
    holder: Option<usize>,
    held: Vec<usize>,
    /// Itself and all that it holds.
    size: usize,
}

/// The spawns of one mob or object.
#[derive(Clone, Copy, Default)]
struct Copies {
    listed: i64,
    latest: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Mob,
    Loose,
    ForSale,
    Worn(&'static str),
}

/// What `G`, `E` and `T` act on.
#[derive(Default)]
struct Latest {
    mob: Option<usize>,
    object: Option<usize>,
    /// The last command loaded nothing, so the gear or the contents that depend on it do not load either.
    has_failed: bool,
}

/// Why a command is left out.
type Outcome<T = ()> = Result<T, (Topic, String)>;

impl<'a> Placements<'a> {
    pub fn new(records: &'a Records<'a>, trades: &'a BTreeMap<i64, Trade>, report: &mut Report) -> Placements<'a> {
        let mut placements = Placements {
            commands_kept: 0,
            records,
            trades,
            spawns: Vec::new(),
            in_room: FxHashMap::default(),
            copies: FxHashMap::default(),
            doors: FxHashMap::default(),
            triggers: FxHashMap::default(),
            has_hit_limit: false,
        };
        // A container may be placed after what goes into it, even by another zone, and is filled at the next reset.
        let mut postponed = Vec::new();
        for zone in &records.zones {
            let mut latest = Latest::default();
            for reset in &zone.resets {
                match reset.action {
                    Some(Action::Put { container, .. }) if !placements.copies.contains_key(&("object", container)) => {
                        postponed.push((zone, reset));
                    }
                    _ => placements.run(zone, reset, &mut latest, report),
                }
            }
        }
        for (zone, reset) in postponed {
            placements.run(zone, reset, &mut Latest::default(), report);
        }
        placements
    }

    pub fn door(&self, room: i64, direction: i64) -> DoorState {
        self.doors.get(&(room, direction)).copied().unwrap_or_default()
    }

    /// Those that resets attach.
    pub fn triggers_of(&self, owner: Head) -> &[Attachment<'a>] {
        self.triggers.get(&(owner.noun, owner.vnum)).map_or(&[], Vec::as_slice)
    }

    fn run(&mut self, zone: &Zone, reset: &Reset<'a>, latest: &mut Latest, report: &mut Report) {
        let mut note = |topic, text: &str| {
            let command: String = one_line(reset.text).chars().take(70).collect();
            zone.head.note_at(reset.place, report, topic, format!("`{command}`: {text}"));
        };
        let is_for_holder =
            matches!(reset.action, Some(Action::Give { .. } | Action::Equip { .. } | Action::Put { .. }));
        let is_cancelled = latest.has_failed && reset.is_conditional && is_for_holder;
        let outcome = match is_cancelled {
            true => Err((Topic::Reset, "left out, since it depends on a command that is".into())),
            false => self.apply(zone, reset, latest),
        };
        let is_unplaced = outcome.is_err() && matches!(reset.action, Some(Action::Object { .. }));
        latest.has_failed = std::mem::take(&mut self.has_hit_limit) || is_unplaced || is_cancelled;
        match outcome {
            Err((topic, reason)) => note(topic, &reason),
            Ok(()) => {
                self.commands_kept += 1;
                let is_of_room =
                    matches!(reset.action, Some(Action::Mob { .. } | Action::Object { .. } | Action::Door { .. }));
                if reset.is_conditional && is_of_room {
                    note(Topic::Reset, "it holds whether or not the command before it did anything");
                }
            }
        }
    }

    fn apply(&mut self, zone: &Zone, reset: &Reset<'a>, latest: &mut Latest) -> Outcome {
        let last_mob = latest.mob.ok_or((Topic::Reset, "left out, since no mob was loaded for it".into()));
        let (object, limit, role, holder) = match reset.action {
            None => return Err((Topic::Unreadable, "this is not a reset command with its numbers".into())),
            Some(Action::Mob { mob, limit, room }) => {
                latest.mob = None;
                exists(&self.records.mobs, "mob", mob)?;
                latest.mob = Some(self.add_to_room(mob, limit, Role::Mob, room)?);
                return Ok(());
            }
            Some(Action::Object { object, limit, room }) => {
                latest.object = None;
                exists(&self.records.objects, "object", object)?;
                latest.object = Some(self.add_to_room(object, limit, Role::Loose, room)?);
                return Ok(());
            }
            Some(Action::Give { object, limit }) => {
                let mob = last_mob?;
                // A keeper there sells whatever it carries.
                let is_ware =
                    self.trades.get(&self.spawns[mob].vnum).is_some_and(|trade| !trade.sells.contains(&object));
                (object, limit, if is_ware { Role::ForSale } else { Role::Loose }, mob)
            }
            Some(Action::Equip { object, limit, slot }) => {
                let slot =
                    tables::entry(&EQUIPMENT_SLOTS, slot).ok_or((Topic::Missing, format!("there is no slot {slot}")));
                (object, limit, Role::Worn(slot?), last_mob?)
            }
            Some(Action::Put { object, limit, container }) => (object, limit, Role::Loose, self.container(container)?),
            Some(Action::Door { room, direction, state }) => return self.set_door(room, direction, state),
            Some(Action::Remove { room, object }) => return renewal(zone, room, object),
            Some(Action::Trigger { owner_kind, trigger, room }) => {
                let owner = match owner_kind {
                    0 => latest.mob.map(|mob| ("mob", self.spawns[mob].vnum)),
                    1 => latest.object.map(|object| ("object", self.spawns[object].vnum)),
                    _ => self.records.rooms.contains_key(&room).then_some(("room", room)),
                };
                let owner = owner.ok_or((Topic::Missing, "there is nothing to attach the trigger to".into()))?;
                self.triggers.entry(owner).or_default().push(Attachment { place: reset.place, trigger });
                return Ok(());
            }
            Some(Action::Variable) => return Err((Topic::Reset, "DG variables are left out".into())),
        };
        latest.object = None;
        exists(&self.records.objects, "object", object)?;
        latest.object = Some(self.add_to_holder(object, limit, role, holder)?);
        Ok(())
    }

    fn add_to_room(&mut self, vnum: i64, limit: i64, role: Role, room: i64) -> Outcome<usize> {
        exists(&self.records.rooms, "room", room)?;
        let index = self.add(vnum, limit, role, None)?;
        self.in_room.entry(room).or_default().push(index);
        Ok(index)
    }

    fn add_to_holder(&mut self, vnum: i64, limit: i64, role: Role, holder: usize) -> Outcome<usize> {
        let holders: Vec<usize> = std::iter::successors(Some(holder), |&inner| self.spawns[inner].holder).collect();
        if holders.len() > DEEPEST || holders.iter().any(|&outer| self.spawns[outer].size >= MOST_IN_ENTRY) {
            return Err((Topic::Reset, "left out, since its holder is too full or nested too deep".into()));
        }
        let index = self.add(vnum, limit, role, Some(holder))?;
        holders.into_iter().for_each(|outer| self.spawns[outer].size += 1);
        self.spawns[holder].held.push(index);
        Ok(index)
    }

    /// A command whose limit the earlier ones use up never loads there. Here rooms fill in another order, so it would
    /// take the place of one that does.
    fn add(&mut self, vnum: i64, limit: i64, role: Role, holder: Option<usize>) -> Outcome<usize> {
        let spawn = Spawn { vnum, limit, role, holder, held: Vec::new(), size: 1 };
        let listed = self.copies.get(&spawn.identity()).map_or(0, |copies| copies.listed);
        if listed >= limit {
            self.has_hit_limit = true;
            return Err((Topic::Reset, format!("left out, since earlier commands use up its limit of {limit}")));
        }
        self.copies.insert(spawn.identity(), Copies { listed: listed + 1, latest: self.spawns.len() });
        self.spawns.push(spawn);
        Ok(self.spawns.len() - 1)
    }

    fn container(&self, vnum: i64) -> Outcome<usize> {
        if kind_of(exists(&self.records.objects, "object", vnum)?) != "container" {
            return Err((Topic::Reset, format!("left out, since object {vnum} is not a container")));
        }
        let latest = self.copies.get(&("object", vnum)).map(|copies| copies.latest);
        latest.ok_or((Topic::Reset, format!("left out, since no reset places object {vnum}")))
    }

    fn set_door(&mut self, room: i64, direction: i64, state: i64) -> Outcome {
        let exits = &exists(&self.records.rooms, "room", room)?.exits;
        let way = tables::entry(&DIRECTIONS, direction).unwrap_or("that way");
        let exit = exits.iter().rfind(|exit| exit.direction == direction);
        let exit = exit.ok_or((Topic::Missing, format!("room {room} has no exit {way}")))?;
        let state = match state {
            0 => DoorState::Open,
            1 => DoorState::Closed,
            2 => DoorState::Locked,
            _ => return Err((Topic::Missing, format!("there is no door state {state}"))),
        };
        if destination(self.records, exit).is_none() {
            return Err((Topic::Reset, format!("left out, since the exit {way} leads nowhere")));
        }
        self.doors.insert((room, direction), state);
        Ok(())
    }
}

impl Spawn {
    fn identity(&self) -> (&'static str, i64) {
        (if self.role == Role::Mob { "mob" } else { "object" }, self.vnum)
    }
}

fn exists<'a, T>(known: &'a BTreeMap<i64, T>, noun: &str, vnum: i64) -> Outcome<&'a T> {
    known.get(&vnum).ok_or_else(|| (Topic::Missing, format!("there is no {noun} {vnum}")))
}

/// Removing an object only to load it again keeps one copy there, which every reset here does anyway.
fn renewal(zone: &Zone, room: i64, object: i64) -> Outcome {
    let reloads = |reset: &Reset| matches!(reset.action, Some(Action::Object { object: vnum, room: to, .. }) if (vnum, to) == (object, room));
    if zone.resets.iter().any(reloads) {
        Ok(())
    } else {
        Err((Topic::Reset, "left out, since resets remove nothing".into()))
    }
}
