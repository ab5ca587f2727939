//! Walking, postures and vehicles.

use super::{Command, Done, Input, Needs, command, ensure, refuse};
use crate::World;
use crate::content::{Direction, Effects, ObjectKind, Posture};
use crate::game::act::Act;
use crate::game::travel::Passage;
use crate::state::{Id, Owner, Place};

const fn step(name: &'static str, short: &'static [&'static str]) -> Command {
    command(name, "Walks that way.", walk).also(short).needs(Needs::Peace)
}

#[rustfmt::skip]
pub static COMMANDS: &[Command] = &[
    step("north", &["n"]), step("east", &["e"]), step("south", &["s"]), step("west", &["w"]), step("up", &["u"]), step("down", &["d"]),
    step("northeast", &["ne"]), step("southeast", &["se"]), step("southwest", &["sw"]), step("northwest", &["nw"]),
    command("stand", "Gets you to your feet.", |world, input| settle(world, input.actor, Posture::Standing, "$n stand$% up.")).needs(Needs::Nothing),
    command("sit", "Sits you down. You recover faster.", |world, input| settle(world, input.actor, Posture::Sitting, "$n sit$% down.")).also(&["si"]),
    command("rest", "Lets you rest. You recover faster than sitting.",
        |world, input| settle(world, input.actor, Posture::Resting, "$n settle$% down to rest.")),
    command("sleep", "Puts you to sleep. You recover fastest, but see and hear nothing.",
        |world, input| settle(world, input.actor, Posture::Sleeping, "$n lie$% down and go$^ to sleep.")).needs(Needs::Nothing),
    command("wake [WHO]", "Wakes you, or someone else.", wake).needs(Needs::Nothing),
    command("board VEHICLE", "Takes you into a vehicle.", board).also(&["enter"]).needs(Needs::Peace).exact(),
    command("disembark", "Takes you out of a vehicle.", disembark).also(&["leave", "out"]).needs(Needs::Peace).exact(),
    command("drive DIRECTION", "Moves the vehicle whose controls are here.", |world, input| {
        let direction = Direction::abbreviated(input.arg).map_or_else(|| input.misuse(), Ok)?;
        let vehicle = world.vehicle_of(world.room_of(input.actor), true).ok_or("There is nothing here to drive.")?;
        world.drive(vehicle, direction)
    }).exact(),
];

fn walk(world: &mut World, input: &Input) -> Done {
    let verb = if world.body(input.actor).mind.fleeing { "flees" } else { "leaves" };
    world.walk(input.actor, Direction::named(input.verb).unwrap_or_default(), verb)
}

fn settle(world: &mut World, id: Id, posture: Posture, message: &str) -> Done {
    ensure(world.body(id).mind.opponent.is_none(), "Not in the middle of a fight!")?;
    ensure(world.posture(id) != posture, format!("You are already {}.", posture.name()))?;
    let is_spellbound =
        world.creature(id).condition.enchantments.iter().any(|found| found.effects.contains(Effects::ASLEEP));
    ensure(!is_spellbound, "The spell holds sleep fast.")?;
    world.set_posture(id, Posture::Standing);
    world.act(Act::by(id, message));
    world.set_posture(id, posture);
    Ok(())
}

fn wake(world: &mut World, input: &Input) -> Done {
    let sleeper = if input.arg.is_empty() { input.actor } else { world.find_creature(input.actor, input.arg)? };
    ensure(
        world.posture(sleeper) == Posture::Sleeping,
        if sleeper == input.actor { "You are already awake." } else { "They are already awake." },
    )?;
    settle(world, sleeper, Posture::Standing, "$n wake$% and stand$% up.")
}

fn board(world: &mut World, input: &Input) -> Done {
    let is_vehicle =
        |id: Id| world.kind_of(id) == ObjectKind::Vehicle && matches!(world.object(id).place, Place::Floor(_));
    let floor = world.room(world.room_of(input.actor)).objects.iter().copied();
    let mut in_sight = floor.filter(|&id| is_vehicle(id) && world.can_see(input.actor, Owner::Object(id)));
    let vehicle = match (in_sight.next(), in_sight.next()) {
        (Some(only), None) if input.arg.is_empty() => only,
        _ => world.find_nearby(input.actor, input.required()?)?,
    };
    let is_vehicle = is_vehicle(vehicle);
    let inside = world.thing(vehicle).def.linked.filter(|&room| is_vehicle && world.is_present(Owner::Room(room)));
    let Some(inside) = inside else { return refuse("You cannot get into that.") };
    let name = world.object_name(vehicle).to_string();
    world.travel(
        input.actor,
        inside,
        Passage { leaving: ("$n boards $t.", &name), arriving: ("$n comes aboard.", "") },
    );
    Ok(())
}

fn disembark(world: &mut World, input: &Input) -> Done {
    let vehicle = world.vehicle_of(world.room_of(input.actor), false).ok_or("You are not in a vehicle.")?;
    let (outside, name) = (world.room_around(Owner::Object(vehicle)), world.object_name(vehicle).to_string());
    world.admits(outside, input.actor)?;
    world.travel(
        input.actor,
        outside,
        Passage { leaving: ("$n gets out.", ""), arriving: ("$n gets out of $t.", &name) },
    );
    Ok(())
}
