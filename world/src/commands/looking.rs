//! Looking at the world, and at oneself.

use super::targets::{likeness, without};
use super::{Command, Done, Input, Needs, command, refuse};
use crate::World;
use crate::content::{Direction, DoorFlags, Extra, ObjectKind};
use crate::game::act::{Act, capitalized};
use crate::scripts::{EventKind, Happening};
use crate::state::{Id, Owner, Role};
use mudlark_script::{Phase, markup};
use std::fmt::Write;

#[rustfmt::skip]
pub static COMMANDS: &[Command] = &[
    command("look [THING | in THING | DIRECTION | out]", "Shows the room, or one thing in it.", look).also(&["l"]),
    command("inventory", "Lists what you carry.", |world, input| {
        let mut text = String::from("You are carrying:");
        world.list_objects(&mut text, input.actor, &world.body(input.actor).carried, "nothing");
        if let gold @ 1.. = world.creature(input.actor).gold {
            let _ = write!(text, "\nYour purse holds {gold} gold.");
        }
        world.tell(input.actor, &text);
        Ok(())
    }).also(&["i"]).needs(Needs::Nothing),
    command("examine THING", "Looks at something, and into it.", |world, input| input.required().map(drop).and_then(|()| look(world, input)))
        .also(&["x", "read"]),
    command("exits", "Lists the ways out, and where they lead.", exits),
    super::map::COMMAND,
    command("search [WHERE]", "Searches the room. It finds hidden exits, and whatever else is there to be found.", search).needs(Needs::Peace),
    command("who [NAME]", "Lists the players who are in the game, or those whose names start so.", who).also(&["wh"]).needs(Needs::Nothing),
    command("time", "Tells the game's hour, and the phase of the moon.", |world, input| {
        world.tell(input.actor, &format!("It is {}:00. The moon is {}.", world.hour(), world.moon_phase()));
        Ok(())
    }).needs(Needs::Nothing).exact(),
];

fn look(world: &mut World, input: &Input) -> Done {
    let (actor, room) = (input.actor, world.room_of(input.actor));
    let phrase = without(without(input.arg, &["at"]), &["in", "into", "inside"]);
    let outside = || world.vehicle_of(room, false).map(|vehicle| world.room_around(Owner::Object(vehicle)));
    let whole_room = if phrase.is_empty() || phrase == "around" {
        Some(room)
    } else {
        ["out", "outside"].contains(&phrase).then(outside).flatten()
    };
    if let Some(room) = whole_room {
        world.show_room(actor, room, true);
        return Ok(());
    } else if let Some(reason) = world.blindfold(actor) {
        return refuse(reason);
    }
    let (words, reach) = (markup::plain(phrase).to_lowercase(), world.within_reach(actor));
    let extras = || {
        world
            .room(room)
            .def
            .extras
            .iter()
            .chain(reach.into_iter().flatten().flat_map(|&id| &world.thing(id).def.extras))
    };
    let extra = |least: u8| extras().find(|extra| likeness(&words, &extra.keywords, "") >= least);
    let direction =
        Direction::abbreviated(&words).filter(|found| [found.name(), found.short()].contains(&words.as_str()));
    let target =
        world.pick(actor, phrase, world.company(actor).chain(reach.into_iter().flatten().map(|&id| Owner::Object(id))));
    let is_named =
        |owner: Owner| words != phrase.to_lowercase() || likeness(&words, &world.keywords_of(owner), "") == 3;
    let text = match (direction, target.first().copied().filter(|&owner| is_named(owner) || extra(3).is_none())) {
        (Some(direction), _) => describe_exit(world, actor, direction),
        (_, Some(Owner::Creature(id))) => describe_creature(world, actor, id),
        (_, Some(Owner::Object(id))) => describe_object(world, actor, id, &words),
        _ => match (extra(3).or_else(|| extra(2)), world.find_door(actor, phrase)) {
            (Some(extra), _) => extra.text.clone(),
            (None, Some(direction)) => describe_exit(world, actor, direction),
            (None, None) => return refuse("You see nothing like that here."),
        },
    };
    world.tell(actor, &text);
    Ok(())
}

fn describe_exit(world: &World, viewer: Id, direction: Direction) -> String {
    let (room, mut lines) = (world.room_of(viewer), Vec::new());
    let exit = world.exit(room, direction);
    lines
        .extend(world.exit_def(room, direction).map(|def| def.description.to_string()).filter(|text| !text.is_empty()));
    match exit.filter(|exit| !exit.is_hidden()) {
        Some(exit) if exit.has_door() => {
            lines.push(format!("The {} is {}.", exit.door_name(), if exit.is_closed() { "closed" } else { "open" }))
        }
        Some(exit) if lines.is_empty() && !world.is_dark(exit.to) => {
            lines.push(format!("That way lies {}.", world.room(exit.to).def.name))
        }
        _ => {}
    }
    if lines.is_empty() { "You see nothing special that way.".into() } else { lines.join("\n") }
}

fn describe_creature(world: &World, viewer: Id, id: Id) -> String {
    let name = capitalized(world.creature_name(id));
    let mut text = match &world.body(id).def {
        Some(def) if def.description.is_empty() => format!("You see nothing special about {}.", def.name),
        Some(def) => def.description.clone(),
        None => format!("{name} is a level {} {}.", world.level(id), world.class_name(id).to_lowercase()),
    };
    let health = match world.hp(id) * 100 / world.maxima(id).0 {
        100.. => "is unhurt",
        75.. => "has a few scratches",
        45.. => "is wounded",
        20.. => "is badly wounded",
        _ => "is close to death",
    };
    let _ = write!(text, "\n{name} {health}.");
    if !world.body(id).worn.is_empty() {
        let _ = write!(text, "\n{name} is using:{}", world.list_gear(viewer, id));
    }
    text
}

fn describe_object(world: &World, viewer: Id, id: Id, words: &str) -> String {
    let def = &world.thing(id).def;
    let extra = def
        .extras
        .iter()
        .find(|extra| likeness(words, &extra.keywords, "") >= 2)
        .filter(|_| def.description.is_empty());
    let mut text = match extra.map_or(&def.description, |Extra { text, .. }| text).as_str() {
        "" => format!("You look at {}.", world.object_name(id)),
        description => description.into(),
    };
    match (def.kind, world.amount(id)) {
        (ObjectKind::Container, _) if world.lid(id).contains(DoorFlags::CLOSED) => text += "\nIt is closed.",
        (ObjectKind::Container, _) => {
            text += "\nIt holds:";
            world.list_objects(&mut text, viewer, &world.thing(id).contents, "nothing");
        }
        (ObjectKind::Drink | ObjectKind::Fountain, Some(0)) => text += "\nIt is empty.",
        (ObjectKind::Drink | ObjectKind::Fountain, _) => _ = write!(text, "\nThere is {} in it.", world.liquid(id).0),
        (ObjectKind::Light, Some(hours)) => _ = write!(text, "\nHours of light left: {hours}."),
        (ObjectKind::Wand | ObjectKind::Staff, Some(charges)) => _ = write!(text, "\nCharges left: {charges}."),
        (ObjectKind::Weapon, _) => _ = write!(text, "\nDamage: {}.", def.damage.unwrap_or(world.rules.plain_weapon)),
        (ObjectKind::Armor, _) if def.bonuses.armor != 0 => _ = write!(text, "\nArmour: {}.", def.bonuses.armor),
        _ => {}
    }
    text
}

fn exits(world: &mut World, input: &Input) -> Done {
    world.blindfold(input.actor).map_or(Ok(()), refuse)?;
    let lines: Vec<String> = (world.exits(world.room_of(input.actor)).filter(|exit| !exit.is_hidden()))
        .map(|exit| match capitalized(exit.direction.name()) {
            way if exit.is_closed() => format!("{way}: the {} is closed", exit.door_name()),
            way if world.is_dark(exit.to) => format!("{way}: darkness"),
            way => format!("{way}: {}", world.room(exit.to).def.name),
        })
        .collect();
    world.tell(input.actor, &if lines.is_empty() { "There is no obvious way out.".into() } else { lines.join("\n") });
    Ok(())
}

fn search(world: &mut World, input: &Input) -> Done {
    let (actor, owners) = (input.actor, world.near(input.actor, EventKind::Search));
    let happening = Happening { arg: input.arg.into(), ..Happening::new(EventKind::Search).by(actor) };
    if world.fire_opening(&owners, &happening).suppressed || !world.is_present(Owner::Creature(actor)) {
        return Ok(());
    }
    let room = world.room_of(actor);
    let hidden: Vec<_> =
        world.exits(room).filter(|exit| exit.is_hidden()).map(|exit| (exit.direction, exit.state)).collect();
    world.act(Act::by(actor, "$n search$^ about."));
    for &(direction, state) in &hidden {
        world.set_door(room, direction, state - DoorFlags::HIDDEN);
        let door = world.exit(room, direction).filter(|exit| exit.has_door()).map(|exit| exit.door_name().to_string());
        let found = format!("{} {}", door.as_deref().unwrap_or("way"), direction.place());
        world.act(Act::by(actor, "$n find$% a hidden $t!").with(&found));
    }
    if !world.fire(Phase::After, &owners, &happening).accepted && hidden.is_empty() {
        world.tell(actor, "You find nothing.");
    }
    Ok(())
}

fn who(world: &mut World, input: &Input) -> Done {
    const MOST_LISTED: usize = 200;
    let start = capitalized(&markup::plain(input.arg).to_lowercase());
    let mut players: Vec<(&str, Id)> =
        world.players().map(|id| (world.player_name(id), id)).filter(|(name, _)| name.starts_with(&start)).collect();
    world.scripts.charge(4 * world.sessions.len());
    players.sort_unstable();
    let unlisted = if players.len() > MOST_LISTED { " 'who NAME' finds those who are not listed." } else { "" };
    let row = |&(_, id): &(&str, Id)| {
        let role = Some(world.role(id)).filter(|&role| role > Role::Player).map_or("", Role::name);
        vec![world.player_name(id).into(), world.level(id).to_string(), world.class_name(id), role.into()]
    };
    let table = world.table_for(
        input.actor,
        &["Name", "Level", "Class", "Role"],
        &players.iter().take(MOST_LISTED).map(row).collect::<Vec<_>>(),
    );
    world.page(input.actor, &format!("{table}\n{} playing.{unlisted}", world.sessions.len()));
    Ok(())
}
