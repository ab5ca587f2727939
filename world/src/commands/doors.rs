//! Opening, closing, locking and picking, for doors and for the lids of containers.

use super::line::words_of;
use super::targets::likeness;
use super::{Command, Done, Input, Needs, Refusal, command, ensure};
use crate::World;
use crate::content::{Direction, DoorFlags, Vnum};
use crate::game::act::Act;
use crate::state::{Id, Owner};

#[rustfmt::skip]
pub static COMMANDS: &[Command] = &[
    command("open DOOR | DIRECTION | CONTAINER", "Opens a door or a lid.", operate),
    command("close DOOR | DIRECTION | CONTAINER", "Closes a door or a lid.", operate),
    command("lock DOOR | DIRECTION | CONTAINER", "Locks something, if you have its key.", operate),
    command("unlock DOOR | DIRECTION | CONTAINER", "Unlocks something, if you have its key.", operate),
    command("pick DOOR | DIRECTION | CONTAINER", "Tries to open a lock without its key. Thieves are best at it.", operate).needs(Needs::Peace),
];

#[derive(Clone, Copy)]
enum Closure {
    Door(Direction),
    Lid(Id),
}

impl World {
    /// A door by its direction, its name, or both. A hidden one answers only to its own name.
    pub(super) fn find_door(&self, actor: Id, phrase: &str) -> Option<Direction> {
        let (phrase, room) = (phrase.to_lowercase(), self.room_of(actor));
        let is_whole =
            |word: &str| Direction::abbreviated(word).filter(|found| [found.name(), found.short()].contains(&word));
        if let Some(direction) = words_of(&phrase).find_map(is_whole) {
            return self
                .exit(room, direction)
                .filter(|exit| !exit.is_hidden() || words_of(&phrase).count() > 1)
                .map(|_| direction);
        }
        let mut doors = self.exits(room).filter(|exit| exit.has_door());
        let named = doors.find(|exit| {
            let keywords = exit.def.map_or(&[][..], |def| &def.keywords);
            likeness(&phrase, keywords, exit.door_name()) > 0 || (phrase == "door" && !exit.is_hidden())
        });
        named.map(|exit| exit.direction).or_else(|| {
            Direction::abbreviated(&phrase).filter(|&way| self.exit(room, way).is_some_and(|exit| !exit.is_hidden()))
        })
    }
}

fn find(world: &World, actor: Id, phrase: &str) -> Result<(Closure, DoorFlags, Option<Vnum>, String), Refusal> {
    let containers = world
        .within_reach(actor)
        .map(|list| list.iter().copied().filter(|&id| !world.lid(id).is_empty()).collect::<Vec<_>>())
        .concat();
    let container = world.pick_objects(actor, phrase, &[&containers]).first().copied();
    let is_exact = |&id: &Id| likeness(&phrase.to_lowercase(), &world.thing(id).def.keywords, "") == 3;
    let door = world.find_door(actor, phrase).and_then(|direction| world.exit(world.room_of(actor), direction));
    match (container, door) {
        (Some(id), _) if door.is_none() || is_exact(&id) => {
            Ok((Closure::Lid(id), world.lid(id), world.thing(id).def.key, world.object_name(id).into()))
        }
        (_, Some(exit)) if exit.has_door() => Ok((
            Closure::Door(exit.direction),
            exit.state,
            exit.def.and_then(|def| def.key),
            format!("the {}", exit.door_name()),
        )),
        (_, Some(_)) => Err("There is no door that way.".into()),
        _ => Err(world.find_nearby(actor, phrase).err().unwrap_or("That has no lid and no lock.".into())),
    }
}

fn operate(world: &mut World, input: &Input) -> Done {
    let (actor, phrase) = (input.actor, input.required()?);
    let (closure, state, key, name) = find(world, actor, phrase.split(" with ").next().unwrap_or(phrase))?;
    let (is_closed, is_locked) = (state.contains(DoorFlags::CLOSED), state.contains(DoorFlags::LOCKED));
    let has_key = world.everything_on(Owner::Creature(actor)).into_iter().any(|id| Some(world.object(id).vnum) == key);
    let (flag, set) = match input.verb {
        "open" => ensure(is_closed, "It is already open.")
            .and(ensure(!is_locked, "It is locked."))
            .map(|()| (DoorFlags::CLOSED, false))?,
        "close" => ensure(!is_closed, "It is already closed.").map(|()| (DoorFlags::CLOSED, true))?,
        "lock" => {
            ensure(is_closed, "You must close it first.").and(ensure(!is_locked, "It is already locked."))?;
            ensure(has_key, if key.is_some() { "You do not have the key." } else { "It has no keyhole." })
                .map(|()| (DoorFlags::LOCKED, true))?
        }
        "unlock" => ensure(is_locked, "It is not locked.")
            .and(ensure(has_key, "You do not have the key."))
            .map(|()| (DoorFlags::LOCKED, false))?,
        _ => {
            ensure(is_locked, "It is not locked.")
                .and(ensure(!state.contains(DoorFlags::PICKPROOF), "This lock is beyond any pick."))?;
            world.exert(actor)?;
            let skill = world.class_of(actor).map_or(50, |class| class.pick_percent);
            ensure(world.random.i64(0..100) < skill, "The lock resists you, this time.")
                .map(|()| (DoorFlags::LOCKED, false))?
        }
    };
    let changed = |state: DoorFlags| if set { state | flag } else { state - flag - DoorFlags::HIDDEN };
    let template =
        if input.verb == "pick" { "$n pick$% the lock of $t.".into() } else { format!("$n {}$% $t.", input.verb) };
    world.act(Act::by(actor, &template).with(&name));
    match closure {
        Closure::Lid(id) => world.set_lid(id, changed(state)),
        Closure::Door(direction) => {
            let room = world.room_of(actor);
            world.set_door(room, direction, changed(state | DoorFlags::DOOR));
            let beyond = world.exit(room, direction).map_or(room, |exit| exit.to);
            if let Some(back) =
                world.exit(beyond, direction.opposite()).filter(|back| back.to == room && back.has_door())
            {
                let (state, notice) = (
                    changed(back.state),
                    format!("The {} {} {}s.", back.door_name(), back.direction.place(), input.verb),
                );
                world.set_door(beyond, direction.opposite(), state);
                if flag == DoorFlags::CLOSED && beyond != room {
                    world.tell_room(beyond, &notice);
                }
            }
        }
    }
    Ok(())
}
