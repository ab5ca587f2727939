//! What scripts keep on entities.

use super::arguments::{CREATURE, ENTITY};
use super::{Builtin, action, change, question};
use crate::World;
use crate::state::{Entry, Id};
use mudlark_script::{Call, Fault, Text, Value};

const LONGEST_TAG: usize = 1000;

#[rustfmt::skip]
pub static BUILTINS: &[Builtin] = &[
    change("store entity key value", "Keeps a value in a slot of a creature, an object or a room, for as long as that lasts. A block lasts only until its script reloads or the server stops.",
        "store $actor last_port Saltmarsh", store).reserved(),
    question("recall entity key", "A slot's value, or null.", "if [exists [recall $actor last_port]] { echo $actor 'Welcome back.' }",
        |world, call| {
        let (owner, key) = (world.required(call, 0, ENTITY)?, key(world, call)?);
        let Some(entry) = world.state.slots.get(&owner, key.as_str()) else { return Ok(Value::Null) };
        Ok(entry.value.clone())
    }).reserved(),
    change("forget entity key", "Empties a slot.", "forget $actor last_port", |world, call| {
        let (owner, key) = (world.required(call, 0, ENTITY)?, key(world, call)?);
        world.state.slots.set(owner, key.as_str(), None);
        Ok(())
    }).reserved(),
    action("tag player name", "Marks a player, for all scripts to see. On a mob it is an error.", "tag $actor paid_toll",
        |world, call| set_tag(world, call, true)).reserved(),
    action("untag player name", "Takes a mark off a player.", "untag $actor paid_toll",
        |world, call| set_tag(world, call, false)).reserved(),
    question("hastag player name", "Whether a player has a mark.", "require [hastag $actor paid_toll]", |world, call| {
        let (player, name) = (tagged_player(world, call)?, key(world, call)?);
        Ok(player.is_some_and(|player| world.state.tags.get(&player, name.as_str()).is_some()).into())
    }).reserved(),
];

fn key(world: &World, call: &Call) -> Result<Text, Fault> {
    let key = call.text(1, world)?;
    call.spend(key.as_str().len() / 32).map(|()| key)
}

fn store(world: &mut World, call: &Call) -> Result<(), Fault> {
    let (owner, key) = (world.required(call, 0, ENTITY)?, key(world, call)?);
    let (value, bytes) = call.promoted(2)?;
    let (key, limits) = (key.as_str(), &world.settings.scripts);
    let entry = (!value.is_null()).then(|| Entry { value, bytes: bytes + key.len() });
    if let Some(entry) = &entry {
        let (old, (count, held)) = (world.state.slots.get(&owner, key), world.state.slots.size_of(&owner));
        let freed = old.map_or(0, |old| old.bytes);
        if old.is_none() && count >= limits.slots {
            return Err(Fault::limit("slots", format!("one entity may have {} slots", limits.slots)));
        } else if entry.bytes > freed && held + entry.bytes - freed > limits.slot_bytes {
            return Err(Fault::limit("slot_bytes", format!("one entity's slots may hold {} bytes", limits.slot_bytes)));
        }
        world.check_stored_bytes(entry.bytes, old, !world.state.slots.is_changed(owner, key))?;
        world.scripts.library.block_keepers.extend(entry.value.may_hold_block().then_some(owner));
    }
    let entry = entry.map(|entry| Entry { value: entry.value.without_retired_blocks(), ..entry });
    world.state.slots.set(owner, key, entry);
    Ok(())
}

fn tagged_player(world: &World, call: &Call) -> Result<Option<Id>, Fault> {
    match world.optional(call, 0, CREATURE)? {
        Some(mob) if !world.is_player(mob) => Err(Fault::error(format!(
            "only players have tags, and {} is a mob",
            mudlark_script::markup::plain(world.creature_name(mob))
        ))
        .help("guard with `require [isplayer $actor]`, or use a slot")),
        player => Ok(player),
    }
}

fn set_tag(world: &mut World, call: &Call, wanted: bool) -> Result<bool, Fault> {
    let (Some(player), name) = (tagged_player(world, call)?, key(world, call)?) else { return Ok(false) };
    let (name, most) = (name.as_str(), world.settings.scripts.tags);
    if wanted && name.len() > LONGEST_TAG {
        return Err(Fault::error(format!("a tag's name may have {LONGEST_TAG} bytes")));
    } else if wanted && world.state.tags.size_of(&player).0 >= most && world.state.tags.get(&player, name).is_none() {
        return Err(Fault::limit("tags", format!("one player may have {most} tags")));
    } else if wanted && world.state.tags.get(&player, name).is_none() {
        world.check_stored_bytes(name.len(), None, true)?;
    }
    world.state.tags.set(player, name, wanted.then(|| Entry::new(name, Value::True)));
    Ok(true)
}
