//! Actions that move things, and change the ways between rooms.

use super::arguments::ENTITY;
use super::{Builtin, action};
use crate::World;
use crate::commands::Origin;
use crate::content::{DoorFlags, RoomFlags, Vnum};
use crate::game::travel::Passage;
use crate::state::{Owner, Place};
use mudlark_script::{Call, Fault, Value};

#[rustfmt::skip]
pub static BUILTINS: &[Builtin] = &[
    action("trans entity room", "Moves a creature or an object to a room. A player is shown the new room.", "trans $actor 1", |world, call| {
        match (world.optional(call, 0, ENTITY)?, world.room_argument(call, 1)?) {
            (Some(Owner::Room(_)), _) => Err(call.mismatch(0, "a creature or an object")),
            (Some(Owner::Creature(id)), Some(room)) => {
                world.travel(id, room, Passage::UNSEEN);
                Ok(true)
            }
            (Some(Owner::Object(id)), Some(room)) => Ok(world.move_object(id, Place::Floor(room))),
            _ => Ok(false),
        }
    }).reserved(),
    action("stepto room", "The owner, a mob, takes one step on the shortest way through open exits.", "stepto 1",
        |world, call| Ok(world.room_argument(call, 0)?.is_some_and(|goal| step(world, goal)))).reserved(),
    action("walkto room [pulses]", "Steps and pauses (for 1 pulse, unless told otherwise) until the mob is there or stuck.", "walkto 1 3",
        |world, call| journey(world, call, step)).reserved(),
    action("driveto room [pulses]", "The same for the vehicle whose console is in the mob's room.", "driveto 1 5",
        |world, call| journey(world, call, steer)).reserved(),
    action("doorset room direction +/- flags", "Sets or clears flags on one side of an exit: `door closed locked pickproof hidden`. Others are skipped.",
        "doorset [room $self] east - 'closed locked'", |world, call| {
        let (room, direction, adds) = (world.room_argument(call, 0)?, world.direction_argument(call, 1)?, adds(world, call, 2)?);
        let flags: DoorFlags = flag_words(world, call, 3)?.split_whitespace().filter_map(DoorFlags::named).collect();
        let Some((room, state)) = room.and_then(|room| Some((room, world.exit(room, direction)?.state))) else { return Ok(false) };
        world.set_door(room, direction, if adds { state | flags } else { state - flags });
        Ok(true)
    }).reserved(),
    action("doorexit room direction room/none", "Makes one side of an exit lead to a room, or with `none` takes it away.",
        "doorexit [room $self] down 1", |world, call| {
        let (room, direction) = (world.room_argument(call, 0)?, world.direction_argument(call, 1)?);
        let to = match call.arg(2) {
            Value::Text(_) => world.word_argument(call, 2, &["none"]).map(|_| Some(None))?,
            _ => world.room_argument(call, 2)?.map(Some),
        };
        Ok(room.zip(to).map(|(room, to)| world.set_exit(room, direction, to)).is_some())
    }).reserved(),
];

pub fn adds(world: &World, call: &Call, index: usize) -> Result<bool, Fault> {
    world.word_argument(call, index, &["+", "-"]).map(|sign| sign == "+")
}

pub fn flag_words(world: &World, call: &Call, index: usize) -> Result<String, Fault> {
    let text = call.text(index, world)?;
    call.spend(text.len() / 8).map(|()| text.as_str().replace(',', " "))
}

fn journey(world: &mut World, call: &Call, advance: fn(&mut World, Vnum) -> bool) -> Result<bool, Fault> {
    let (goal, pulses) = (world.room_argument(call, 0)?, call.int_or(1, 1)?);
    if !goal.is_some_and(|goal| advance(world, goal)) {
        return Ok(false);
    }
    world.note_action(true);
    Err(Fault::retry_after(pulses.max(1) as u64))
}

/// The step is a command like any other, so a guard at a gate can stop it.
fn step(world: &mut World, goal: Vnum) -> bool {
    let Some(mob) = world.current_mob() else { return false };
    let from = world.room_of(mob);
    let is_passable = |room| !world.room(room).def.flags.contains(RoomFlags::DEADLY) && world.admits(room, mob).is_ok();
    let Some(direction) = world.first_step(from, goal, is_passable) else { return false };
    world.obey(mob, direction.name(), Origin::Compelled);
    world.room_of(mob) != from
}

fn steer(world: &mut World, goal: Vnum) -> bool {
    let Some(vehicle) = world.current_mob().and_then(|mob| world.vehicle_of(world.room_of(mob), true)) else {
        return false;
    };
    let direction =
        world.first_step(world.room_around(Owner::Object(vehicle)), goal, |room| world.takes_vehicles(room));
    direction.is_some_and(|direction| world.drive(vehicle, direction).is_ok())
}
