//! Actions that make and destroy mobs and objects.

use super::arguments::vnum_argument;
use super::{Builtin, action};
use crate::World;
use crate::state::Owner;
use mudlark_script::{Call, Fault};

const USUAL_MOST: i64 = 200;
/// All mobs and objects together may number this many times the limit for one.
const KINDS_IN_FULL: usize = 25;
const LOAD_STEPS: usize = 40;

#[rustfmt::skip]
pub static BUILTINS: &[Builtin] = &[
    action("oload object_vnum [into] [max]", "Makes an object, in the owner unless told otherwise. It fails quietly on an unknown vnum, or if `max` (200; -1 for none) exist outside players' hands.",
        "oload 101 $actor", oload).reserved(),
    action("mload mob_vnum [room] [max]", "Makes a mob, in the owner's room unless told otherwise. It fails quietly on an unknown vnum, or if `max` (200; -1 for none) exist.",
        "mload 101 [room $self] 3", mload).reserved(),
    action("opurge object_vnum", "Destroys the copies that the owner directly holds.", "opurge 101", |world, call| {
        let vnum = call.int(0)?;
        let held = world.current_owner().map_or(&[][..], |owner| world.held_by(owner));
        let doomed: Vec<_> = held.iter().copied().filter(|&id| i64::from(world.object(id).vnum) == vnum).collect();
        call.spend(held.len() / 4 + doomed.len() * LOAD_STEPS / 2)?;
        doomed.iter().rev().for_each(|&id| world.destroy_object(id));
        Ok(!doomed.is_empty())
    }).reserved(),
    action("selfpurge", "Destroys the owner, a mob or an object, with all that it holds. The execution ends with it.", "selfpurge", |world, _| {
        match (world.current_owner(), world.current_mob()) {
            (Some(Owner::Object(id)), _) => world.destroy_object(id),
            (_, Some(id)) => world.destroy_mob(id),
            _ => return Ok(false),
        }
        Ok(true)
    }).reserved(),
];

/// `None` for no limit of the script's own.
fn most(call: &Call) -> Result<Option<usize>, Fault> {
    call.int_or(2, USUAL_MOST).map(|most| usize::try_from(most).ok())
}

fn check_room(world: &World, copies: usize, neighbours: usize) -> Result<(), Fault> {
    let most = world.settings.scripts.copies;
    if copies >= most {
        Err(Fault::limit("copies", format!("scripts may load {most} copies of one mob or object")))
    } else if world.links.things.len() + world.links.bodies.len() >= most.saturating_mul(KINDS_IN_FULL) {
        Err(Fault::limit(
            "copies",
            format!("scripts may load nothing while {} mobs and objects exist", most * KINDS_IN_FULL),
        ))
    } else if neighbours >= world.settings.place_capacity {
        Err(Fault::error(format!("one place may hold {} mobs or objects", world.settings.place_capacity))
            .help("the limit is `place_capacity`, under `[game]` in the config"))
    } else {
        Ok(())
    }
}

fn oload(world: &mut World, call: &Call) -> Result<bool, Fault> {
    let (vnum, most) = (vnum_argument(call, 0)?, most(call)?);
    let into = if call.args().len() > 1 { world.entity_or_room(call, 1)? } else { world.current_owner() };
    let copies = world.links.object_copies.get(&vnum).map_or(0, |copies| copies.len());
    call.spend(LOAD_STEPS)?;
    let Some(into) = into.filter(|_| !most.is_some_and(|most| world.has_copies(vnum, most))) else { return Ok(false) };
    let is_common = copies >= world.settings.scripts.copies && world.has_copies(vnum, world.settings.scripts.copies);
    // What players hold counts against no other limit, so all of it counts here, in however many bags.
    let neighbours = match if let Owner::Object(id) = into { world.outermost_holder(id) } else { into } {
        bearer @ Owner::Creature(id) if world.is_player(id) => world.count_on(bearer),
        _ => world.held_by(into).len(),
    };
    check_room(world, if is_common { copies } else { 0 }, neighbours)?;
    Ok(world.load_object(vnum, into.as_place()).is_some())
}

fn mload(world: &mut World, call: &Call) -> Result<bool, Fault> {
    let (vnum, most) = (vnum_argument(call, 0)?, most(call)?);
    let room = if call.args().len() > 1 {
        world.room_argument(call, 1)?
    } else {
        world.current_owner().map(|owner| world.room_around(owner))
    };
    let copies = world.links.mob_copies.get(&vnum).map_or(0, |copies| copies.len());
    call.spend(LOAD_STEPS)?;
    let Some(room) = room.filter(|_| most.is_none_or(|most| copies < most)) else { return Ok(false) };
    check_room(world, copies, world.room(room).creatures.len())?;
    Ok(world.make_mob(vnum, room, None).inspect(|&mob| world.fire_load(Owner::Creature(mob))).is_some())
}
