//! The builders' commands for getting about and for looking behind the scenes.

use super::line::first_word;
use super::{Command, Done, Input, command, ensure, refuse};
use crate::World;
use crate::content::{Posture, Vnum};
use crate::game::act::Act;
use crate::game::travel::Passage;
use crate::output::Request;
use crate::state::{Id, Owner, Place, Role};
use mudlark_script::markup;

#[rustfmt::skip]
pub static COMMANDS: &[Command] = &[
    command("goto VNUM | TARGET", "Takes you to a room, or to whatever you name.", |world, input| {
        let target = world.find_anywhere(input.actor, input.required()?)?;
        ensure(world.is_present(target), "They are not in the game.")?;
        world.set_posture(input.actor, Posture::Standing);
        world.travel(input.actor, world.room_around(target), Passage::MAGICAL);
        Ok(())
    }).only(Role::Builder),
    command("load mob | obj VNUM", "Makes a mob here, or an object in your hands.", load).only(Role::Builder),
    command("purge TARGET", "Destroys a mob or an object that is here. 'purge all' clears the room.", purge).only(Role::Builder).exact(),
    command("stat [TARGET]", "Shows everything about a creature, an object or a room, with its slots and tags.", stat).only(Role::Builder),
    command("areas [NAME]", "Lists the areas, or what is in one.", areas).only(Role::Builder),
    command("reload", "Reads every script and area again. Saving a file does that by itself.", |world, input| {
        world.output.requests.push(Request::Reload { by: input.actor });
        Ok(())
    }).only(Role::Builder),
    command("reports [clear NUMBER | clear all]", "Lists the players' bug, typo and idea reports, or clears those that are dealt with.", reports)
        .only(Role::Builder),
];

fn load(world: &mut World, input: &Input) -> Done {
    let ((kind, number), room) = (first_word(input.arg), world.room_of(input.actor));
    let Some(vnum) = number.parse::<Vnum>().ok().filter(|&vnum| vnum >= 0) else { return input.misuse() };
    let made = if "mobile".starts_with(kind) {
        ensure(world.room(room).creatures.len() < world.settings.place_capacity, "This room is full.")?;
        Owner::Creature(world.make_mob(vnum, room, None).ok_or(format!("There is no mob {vnum}."))?)
    } else if "object".starts_with(kind) {
        let def = world.catalog.object(vnum).ok_or(format!("There is no object {vnum}."))?;
        let place = if def.flags.contains(crate::content::ObjectFlags::FIXED) {
            Place::Floor(room)
        } else {
            Place::Carried(input.actor)
        };
        ensure(world.held_by(place.holder()).len() < world.settings.place_capacity, "There is no room for more.")?;
        Owner::Object(world.make_object(crate::state::Object { vnum, place, ..Default::default() }).ok_or("")?)
    } else {
        return input.misuse();
    };
    world.act(Act { victim: Some(made), ..Act::by(input.actor, "$n create$% $N.") });
    world.fire_load(made);
    Ok(())
}

fn purge(world: &mut World, input: &Input) -> Done {
    let (actor, phrase) = (input.actor, input.required()?);
    let [carried, worn, floor] = world.within_reach(actor);
    let own = if phrase.eq_ignore_ascii_case("all") { Vec::new() } else { [carried, worn].concat() };
    let mobs = world.company(actor).filter(|owner| matches!(owner, Owner::Creature(id) if !world.is_player(*id)));
    let doomed = world.pick(actor, phrase, mobs.chain(floor.iter().chain(&own).map(|&id| Owner::Object(id))));
    ensure(!doomed.is_empty(), "There is no such mob or object here.")?;
    for owner in doomed {
        world.act(Act { victim: Some(owner), ..Act::by(actor, "$n unmake$% $N.") });
        match owner {
            Owner::Creature(id) => world.destroy_mob(id),
            Owner::Object(id) => world.destroy_object(id),
            Owner::Room(_) => {}
        }
    }
    Ok(())
}

fn stat(world: &mut World, input: &Input) -> Done {
    const MOST_SHOWN: usize = 500;
    let target = world.find_anywhere(input.actor, if input.arg.is_empty() { "here" } else { input.arg })?;
    let joined = |names: &mut dyn Iterator<Item = &str>| names.collect::<Vec<_>>().join(", ");
    let mut facts: Vec<(&str, String)> = Vec::new();
    match target {
        Owner::Room(vnum) => {
            let def = &world.room(vnum).def;
            facts.extend(world.catalog.area_of(vnum).map(|area| ("Area", format!("{} ({})", area.name, area.path()))));
            facts.extend([("Terrain", def.terrain.name().into()), ("Flags", joined(&mut def.flags.names()))]);
            facts.extend(world.exits(vnum).map(|exit| {
                ("Exit", format!("{} to {} {}", exit.direction.name(), exit.to, joined(&mut exit.state.names())))
            }));
        }
        Owner::Creature(id) => {
            let (vitals, creature) = (world.vitals(id), world.creature(id));
            facts.extend(creature.player.as_ref().map(|player| ("Role", player.role.name().into())));
            facts.extend([
                (
                    "Room",
                    format!(
                        "{}{}",
                        world.room_of(id),
                        if world.is_present(target) { "" } else { " (not in the game)" }
                    ),
                ),
                ("Level", format!("{} {}", vitals.level, world.class_name(id))),
                ("Hit points", format!("{}/{}", vitals.hp, vitals.maxhp)),
                ("Mana", format!("{}/{}", vitals.mana, vitals.maxmana)),
                ("Gold", vitals.gold.to_string()),
                ("Experience", vitals.exp.to_string()),
                ("Alignment", world.alignment(id).to_string()),
                ("Position", world.position_name(id).into()),
                ("Flags", joined(&mut world.mob_flags(id).names())),
                ("Effects", joined(&mut world.effects(id).names())),
                ("Tags", joined(&mut world.state.tags.entries(&id).take(MOST_SHOWN).map(|(name, _)| name))),
            ]);
        }
        Owner::Object(id) => {
            let def = &world.thing(id).def;
            facts.extend([
                ("Kind", def.kind.name().into()),
                ("Held by", world.identify(world.object(id).place.holder())),
                ("Weight", def.weight.to_string()),
                ("Value", def.value.to_string()),
                ("Flags", joined(&mut def.flags.names().chain(world.lid(id).names().filter(|&name| name != "door")))),
                ("Amount", world.amount(id).map_or(String::new(), |amount| amount.to_string())),
            ]);
        }
    }
    facts.push(("Keywords", world.keywords_of(target).join(" ")));
    facts.push((
        "Holds",
        joined(&mut world.everything_on(target).into_iter().take(MOST_SHOWN).map(|id| world.object_name(id))),
    ));
    facts.extend(world.script_id(target).map(|id| {
        (
            "Script",
            format!(
                "{}{}",
                world.scripts.library.path(id),
                if world.script_of(target).is_some() { "" } else { " (not loaded)" }
            ),
        )
    }));
    facts.extend(
        world
            .state
            .slots
            .entries(&target)
            .take(MOST_SHOWN)
            .map(|(key, value)| ("Slot", format!("{key:.200} = {}", world.show_value(value, 300)))),
    );
    let lines = facts
        .into_iter()
        .filter(|(_, value)| !value.is_empty())
        .map(|(label, value)| format!("\n{label}: {}", value.trim_end()));
    world.tell(input.actor, &lines.fold(markup::Style::Bold.paint(world.identify(target)), |text, line| text + &line));
    Ok(())
}

fn areas(world: &mut World, input: &Input) -> Done {
    let (catalog, actor) = (world.catalog.clone(), input.actor);
    if input.arg.is_empty() {
        let row = |area: &std::sync::Arc<crate::content::Area>| {
            let vnums = || area.rooms.iter().map(|room| room.vnum);
            let range =
                vnums().min().zip(vnums().max()).map_or(String::new(), |(first, last)| format!("{first} to {last}"));
            vec![area.name.clone(), range, area.path().into()]
        };
        world.page(
            actor,
            &world.table_for(actor, &["Area", "Rooms", "File"], &catalog.areas().iter().map(row).collect::<Vec<_>>()),
        );
        return Ok(());
    }
    let area = &catalog.areas()[world.find_area(actor, input.arg)?];
    let row = |kind: &str, vnum: Vnum, name: &str| vec![kind.to_string(), vnum.to_string(), name.to_string()];
    let rooms = area.rooms.iter().map(|def| row("room", def.vnum, &def.name));
    let rows: Vec<_> = rooms
        .chain(area.mobs.iter().map(|def| row("mob", def.vnum, &def.name)))
        .chain(area.objects.iter().map(|def| row("object", def.vnum, &def.name)))
        .collect();
    world.page(
        actor,
        [&area.name, &area.credits, &world.table_for(actor, &["Kind", "Vnum", "Name"], &rows)]
            .map(String::as_str)
            .join("\n")
            .replace("\n\n", "\n")
            .as_str(),
    );
    Ok(())
}

fn reports(world: &mut World, input: &Input) -> Done {
    let mut numbers: Vec<i64> = world.state.reports.iter().map(|(&number, _)| number).collect();
    numbers.sort_unstable();
    match first_word(input.arg) {
        ("", _) => {
            ensure(!numbers.is_empty(), "There are no reports.")?;
            let listed = numbers.iter().filter_map(|number| Some((number, world.state.reports.get(number)?)));
            let lines: Vec<String> = listed
                .map(|(number, report)| {
                    format!("{number}. {} by {} in room {}: {}", report.kind, report.by, report.room, report.text)
                })
                .collect();
            world.page(input.actor, &lines.join("\n"));
        }
        ("clear", which) => {
            numbers.retain(|number| which == "all" || which.parse() == Ok(*number));
            ensure(!numbers.is_empty(), "There is no such report.")?;
            numbers.iter().for_each(|number| world.state.reports.remove(number));
            world.tell(input.actor, &format!("Cleared: {}.", numbers.len()));
        }
        _ => return input.misuse(),
    }
    Ok(())
}

impl World {
    /// The index of an area, by part of its name or of its file's; or of the one that the actor is in.
    pub(super) fn find_area(&self, actor: Id, name: &str) -> Result<usize, super::Refusal> {
        let (name, areas) = (name.to_lowercase(), self.catalog.areas());
        if name.is_empty() || name == "here" {
            return Ok(self.room(self.room_of(actor)).area);
        }
        let by = |test: fn(&str, &str) -> bool| {
            areas
                .iter()
                .position(|area| test(&markup::plain(&area.name).to_lowercase(), &name) || test(area.path(), &name))
        };
        by(|text, name| text == name)
            .or_else(|| by(|text, name| text.contains(name)))
            .map_or_else(|| refuse("There is no such area. 'areas' lists them."), Ok)
    }
}
