//! The admins' commands for running the game.

use super::line::first_word;
use super::{Command, Done, Input, Origin, command, ensure, refuse};
use crate::World;
use crate::content::Effects;
use crate::game::creatures::MOST_GOLD;
use crate::game::travel::Passage;
use crate::output::Request;
use crate::state::{Entry, Id, Owner, Place, Role};
use mudlark_script::Value;
use mudlark_script::markup::Style;

const fn admin(usage: &'static str, help: &'static str, run: fn(&mut World, &Input) -> Done) -> Command {
    command(usage, help, run).only(Role::Admin)
}

#[rustfmt::skip]
pub static COMMANDS: &[Command] = &[
    admin("users", "Lists the connections, with their addresses and clients.", |world, input| ask(world, Request::Users { by: input.actor })),
    admin("stats", "Shows the server's health: players, pulse and commit times, queues and memory.",
        |world, input| ask(world, Request::Stats { by: input.actor })),
    admin("where [NAME]", "Lists where the players are, or all the mobs and objects of a name.", locate),
    admin("transfer WHO | all [ROOM]", "Brings a creature, an object or every other player to you, or sends it to a room.", transfer),
    admin("force WHO | all COMMAND", "Makes a creature, or every other player, give a command: never a staff command, nor one that touches the account.",
        force).exact(),
    admin("set WHO FIELD VALUE", "Sets a creature's level, experience, gold, hp, mana, alignment, remorts or class.", set).exact(),
    admin("setslot TARGET KEY [VALUE]", "Sets a slot to an int, true, false or text, or with no value empties it.", set_slot),
    admin("settag PLAYER NAME on | off", "Puts a tag on a character, or takes it off.", set_tag),
    admin("restore [WHO | all]", "Heals a creature, or every other player, in full, and cures it.", |world, input| {
        for target in present_creatures(world, input.actor, if input.arg.is_empty() { "me" } else { input.arg })? {
            world.dispel(target, Effects::BLIND | Effects::POISONED | Effects::ASLEEP);
            world.adjust(target, i64::MAX, i64::MAX);
            world.act_to(std::collections::BTreeSet::from([input.actor, target]), crate::game::act::Act::by(target, "$n $(are|is) restored."));
        }
        Ok(())
    }),
    admin("reset [AREA]", "Resets an area now, and puts its doors and exits back as its file has them.", reset),
    admin("announce TEXT", "Shows a notice to everyone.", |world, input| {
        world.tell_everyone(&Style::BrightYellow.paint(format_args!("Announcement: {}", input.required()?)));
        Ok(())
    }),
    admin("backup", "Copies the database to data/backups while the game runs.", |world, input| ask(world, Request::Backup { by: input.actor })).exact(),
    admin("restart", "Saves, and starts the binary that is now on disk. Telnet players stay connected.",
        |world, input| ask(world, Request::Restart { by: input.actor })).exact(),
    admin("shutdown [SECONDS | cancel]", "Saves and stops the server: now, or after a countdown.", shutdown).exact(),
];

pub fn shutdown_notice(seconds: u32) -> String {
    Style::BrightRed
        .paint(format_args!("The game shuts down in {seconds} second{}.", if seconds == 1 { "" } else { "s" }))
}

fn ask(world: &mut World, request: Request) -> Done {
    world.output.requests.push(request);
    Ok(())
}

fn any_creature(world: &World, actor: Id, word: &str) -> Result<Id, super::Refusal> {
    if let Owner::Creature(id) = world.find_anywhere(actor, word)? { Ok(id) } else { refuse("That is no creature.") }
}

/// `all` is every other player.
fn present_creatures(world: &World, actor: Id, word: &str) -> Result<Vec<Id>, super::Refusal> {
    if word.eq_ignore_ascii_case("all") {
        let mut others: Vec<Id> = world.players().filter(|&id| id != actor).collect();
        others.sort_unstable();
        return ensure(!others.is_empty(), "No one else is playing.").map(|()| others);
    }
    let id = any_creature(world, actor, word)?;
    ensure(world.is_present(Owner::Creature(id)), "They are not in the game.").map(|()| vec![id])
}

/// Stops short, and says so, if a crowd is more than one command may take on.
fn for_each_target<T>(world: &mut World, targets: Vec<T>, mut act: impl FnMut(&mut World, T) -> Done) -> Done {
    targets.into_iter().try_for_each(|target| {
        ensure(!world.scripts.is_overworked(), "That is all that one command can do.")?;
        act(world, target)
    })
}

fn force(world: &mut World, input: &Input) -> Done {
    let (who, line) = first_word(input.arg);
    let targets = if line.is_empty() { input.misuse() } else { present_creatures(world, input.actor, who) }?;
    for_each_target(world, targets, |world, target| {
        let is_personal = world.personal_command(line).is_some_and(|command| command.role == Role::Player)
            || first_word(line).0.eq_ignore_ascii_case("quit");
        ensure(!is_personal, "No one can be forced to give that command.")?;
        world.tell(input.actor, &format!("You force {}.", world.creature_name(target)));
        world.obey(target, line, Origin::Compelled);
        Ok(())
    })
}

fn locate(world: &mut World, input: &Input) -> Done {
    let mut everything: Vec<Owner> =
        if input.arg.is_empty() { world.players().map(Owner::Creature).collect() } else { world.owners().collect() };
    everything.sort_unstable();
    let found = if input.arg.is_empty() {
        everything
    } else {
        world.pick(input.actor, &format!("all.{}", input.arg), everything.into_iter())
    };
    ensure(!found.is_empty(), "There is nothing like that in the game.")?;
    let row = |owner: Owner| {
        let holder = if let Owner::Object(id) = owner { Some(world.object(id).place.holder()) } else { None };
        let holder = holder
            .filter(|holder| !matches!(holder, Owner::Room(_)))
            .map_or(String::new(), |holder| world.identify(holder));
        vec![world.identify(owner), world.identify(Owner::Room(world.room_around(owner))), holder]
    };
    world.page(
        input.actor,
        &world.table_for(
            input.actor,
            &["What", "Room", "Held by"],
            &found.into_iter().take(2000).map(row).collect::<Vec<_>>(),
        ),
    );
    Ok(())
}

fn transfer(world: &mut World, input: &Input) -> Done {
    let (what, to) = first_word(input.required()?);
    let targets = match what.eq_ignore_ascii_case("all") {
        true => present_creatures(world, input.actor, what)?.into_iter().map(Owner::Creature).collect(),
        false => vec![world.find_anywhere(input.actor, what)?],
    };
    let goal = world.find_anywhere(input.actor, if to.is_empty() { "here" } else { to })?;
    ensure(targets.iter().chain([&goal]).all(|&owner| world.is_present(owner)), "They are not in the game.")?;
    let room = world.room_around(goal);
    for_each_target(world, targets, |world, target| {
        let done = format!("You transfer {} to {}.", world.name_of(target), world.identify(Owner::Room(room)));
        match target {
            Owner::Room(_) => return refuse("A room stays where it is."),
            Owner::Object(id) => world.move_object(id, Place::Floor(room)),
            Owner::Creature(id) => world.travel(id, room, Passage::MAGICAL),
        };
        world.tell(input.actor, &done);
        Ok(())
    })
}

fn set(world: &mut World, input: &Input) -> Done {
    let [who, field, value] = input.arg.split_whitespace().collect::<Vec<_>>()[..] else { return input.misuse() };
    let id = any_creature(world, input.actor, who)?;
    let number = |least: i64, most: i64| {
        value
            .parse()
            .ok()
            .filter(|n| (least..=most).contains(n))
            .ok_or(format!("Give a number from {least} to {most}."))
    };
    ensure(world.creature(id).player.is_some() || !["class", "remorts"].contains(&field), "Only a player has that.")?;
    ensure(world.is_present(Owner::Creature(id)) || !["hp", "mana"].contains(&field), "They are not in the game.")?;
    match field {
        "level" => {
            let level = number(1, 1000)?;
            let experience = world.experience_for(level);
            world
                .edit_creature(id, |creature| (creature.level, creature.experience) = (Some(level as i32), experience));
        }
        "experience" | "exp" => world.add_experience(id, number(0, MOST_GOLD)? - world.creature(id).experience),
        "gold" => world.add_gold(id, number(0, MOST_GOLD)? - world.creature(id).gold),
        "hp" => world.adjust(id, number(1, world.maxima(id).0)? - world.hp(id), 0),
        "mana" => world.adjust(id, 0, number(0, world.maxima(id).1)? - world.mana(id)),
        "alignment" => number(-1000, 1000)
            .map(|alignment| world.edit_creature(id, |creature| creature.alignment = Some(alignment as i32)))?,
        "remorts" => number(0, 1000).map(|remorts| world.edit_player(id, |player| player.remorts = remorts))?,
        "class" => {
            let class = world.rules.class(value).ok_or("There is no such class.")?.name.clone();
            world.edit_player(id, |player| player.class = class);
        }
        _ => return refuse("The fields are level, experience, gold, hp, mana, alignment, remorts and class."),
    }
    world.tell(input.actor, &format!("The {field} of {} is now {value}.", world.creature_name(id)));
    Ok(())
}

fn set_slot(world: &mut World, input: &Input) -> Done {
    let (target, rest) = first_word(input.arg);
    let (key, written) = first_word(rest);
    let owner = if key.is_empty() { input.misuse() } else { world.find_anywhere(input.actor, target) }?;
    let value = match written {
        "" | "null" => None,
        "true" | "false" => Some(Value::from(written == "true")),
        _ => Some(written.parse().map_or_else(
            |_| written.strip_prefix('"').and_then(|text| text.strip_suffix('"')).unwrap_or(written).into(),
            Value::Int,
        )),
    };
    let shown = world.show_value(value.as_ref().unwrap_or(&Value::Null), 100);
    world.state.slots.set(owner, key, value.map(|value| Entry::new(key, value)));
    world.tell(input.actor, &format!("The slot {key} of {} is now {shown}.", world.identify(owner)));
    Ok(())
}

fn set_tag(world: &mut World, input: &Input) -> Done {
    let (who, rest) = first_word(input.arg);
    let Some((name, state @ ("on" | "off"))) = rest.rsplit_once(' ') else { return input.misuse() };
    let (player, name) = (if who == "me" { input.actor } else { world.find_character(who)? }, name.trim());
    world.state.tags.set(player, name, (state == "on").then(|| Entry::new(name, Value::True)));
    world.tell(input.actor, &format!("The tag {name} of {} is now {state}.", world.player_name(player)));
    Ok(())
}

fn reset(world: &mut World, input: &Input) -> Done {
    let area = world.catalog.areas()[world.find_area(input.actor, input.arg)?].clone();
    for room in &area.rooms {
        if let Some(state) = world.state.rooms.get_mut(&room.vnum) {
            state.exits.clear();
            state.doors.clear();
        }
        world.reset_room(room.vnum);
    }
    world.tell(input.actor, &format!("{} has been reset.", area.name));
    Ok(())
}

fn shutdown(world: &mut World, input: &Input) -> Done {
    match (input.arg, input.arg.parse::<u32>()) {
        ("" | "now" | "0", _) => return ask(world, Request::Shutdown),
        ("cancel", _) => {
            world.agenda.shutdown.take().ok_or("No countdown is running.")?;
            world.tell_everyone("The shutdown is called off.");
        }
        (_, Ok(seconds)) => {
            world.agenda.shutdown = Some(world.state.counters.clock + world.settings.pulses_in(seconds.into()));
            world.tell_everyone(&shutdown_notice(seconds));
        }
        _ => return input.misuse(),
    }
    Ok(())
}
