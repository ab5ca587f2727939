//! Food, drink, and objects that hold spells.

use super::line::first_word;
use super::targets::{is_plural, split_pair, without};
use super::{Command, Done, Input, command, ensure};
use crate::World;
use crate::content::{Aim, ObjectKind, RoomFlags};
use crate::game::act::Act;
use crate::scripts::{EventKind, Happening};
use crate::state::{Id, Owner, Place};
use std::sync::Arc;

#[rustfmt::skip]
pub static COMMANDS: &[Command] = &[
    command("eat FOOD", "Eats something. Food heals a little.", eat),
    command("drink [THING]", "Drinks from a vessel or a fountain, which restores a little mana, or drinks a potion.", drink).also(&["quaff"]),
    command("fill VESSEL [FOUNTAIN]", "Fills a vessel at a fountain.", fill),
    command("recite SCROLL [WHO]", "Reads out a scroll, which casts its spells and crumbles.", invoke),
    command("use WAND | STAFF [WHO]", "Spends a charge of a wand on someone, or of a staff on everyone else here.", invoke).also(&["zap"]),
];

impl World {
    /// What is in a vessel, and whether it is poisoned.
    pub(super) fn liquid(&self, id: Id) -> (Arc<str>, bool) {
        let def = &self.thing(id).def;
        self.object(id).liquid.clone().unwrap_or_else(|| (def.liquid.as_str().into(), def.poisoned))
    }

    fn poison(&mut self, id: Id) {
        if let Some(spell) = self.rules.clone().spell("poison") {
            self.enchant(id, spell, 1, None);
        }
    }
}

fn eat(world: &mut World, input: &Input) -> Done {
    let (actor, mut items) = (input.actor, world.find_carried(input.actor, input.required()?)?);
    items.retain(|&item| !is_plural(input.arg) || world.kind_of(item) == ObjectKind::Food);
    ensure(!items.is_empty(), "You carry nothing like that to eat.")?;
    world.for_each_item(actor, items, |world, item| {
        let check = |world: &World| {
            ensure(world.object(item).place == Place::Carried(actor), "")?;
            ensure(world.kind_of(item) == ObjectKind::Food, format!("You cannot eat {}.", world.object_name(item)))
        };
        world.with_item_event(item, Happening::new(EventKind::Eat).by(actor), check, |world| {
            world.act(Act::by(actor, "$n eat$% $N.").on(item));
            world.spend_item(item);
            world.adjust(actor, world.thing(item).def.nourishment, 0);
            if world.thing(item).def.poisoned {
                world.poison(actor);
            }
        })
    })
}

fn fountain_here(world: &World, actor: Id) -> Option<Id> {
    world.room(world.room_of(actor)).objects.iter().copied().find(|&id| world.kind_of(id) == ObjectKind::Fountain)
}

fn drink(world: &mut World, input: &Input) -> Done {
    let (actor, phrase) = (input.actor, without(input.arg, &["from"]));
    let of_liquid = || {
        fountain_here(world, actor).filter(|&id| phrase.is_empty() || world.liquid(id).0.eq_ignore_ascii_case(phrase))
    };
    let item = match of_liquid() {
        Some(fountain) => fountain,
        None => world.find_nearby(actor, without(input.required()?, &["from"]))?,
    };
    let check = |world: &World| {
        ensure(world.can_reach(actor, item), "")?;
        match world.kind_of(item) {
            ObjectKind::Potion => {
                ensure(world.object(item).place.holder() == Owner::Creature(actor), "You must pick it up first.")
            }
            ObjectKind::Drink | ObjectKind::Fountain => ensure(world.amount(item) != Some(0), "It is empty."),
            _ => Err("You cannot drink from that.".into()),
        }
    };
    world.with_item_event(item, Happening::new(EventKind::Drink).by(actor), check, |world| {
        if world.kind_of(item) == ObjectKind::Potion {
            world.act(Act::by(actor, "$n drink$% $N.").on(item));
            world.spend_item(item);
            return release_spells(world, actor, item, &[actor]);
        }
        let (liquid, poisoned) = world.liquid(item);
        let is_named = world.object_name(item).ends_with(&*liquid);
        world.act(
            Act::by(actor, if is_named { "$n drink$% from $N." } else { "$n drink$% $t from $N." })
                .on(item)
                .with(&liquid),
        );
        world.use_up_one(item);
        world.adjust(actor, 0, world.rules.numbers.sip_mana);
        if poisoned {
            world.poison(actor);
        }
    })
}

fn fill(world: &mut World, input: &Input) -> Done {
    let (actor, phrase) = (input.actor, input.required()?);
    let (vessel, source) = match (world.find_carried(actor, phrase), split_pair(phrase, &["from", "at", "in"])) {
        (Err(_), Some((vessel, source))) => {
            (world.find_carried(actor, vessel)?[0], Some(world.find_nearby(actor, source)?))
        }
        (vessel, _) => (vessel?[0], fountain_here(world, actor)),
    };
    ensure(world.kind_of(vessel) == ObjectKind::Drink, "That holds no drink.")?;
    let source = source
        .filter(|&id| world.kind_of(id) == ObjectKind::Fountain)
        .ok_or("There is nothing here to fill it from.")?;
    ensure(world.amount(source) != Some(0), "It has run dry.")?;
    let liquid = Some(world.liquid(source));
    world.use_up_one(source);
    let def = &world.thing(vessel).def;
    let full = Some(def.capacity).filter(|&capacity| Some(capacity) != def.amount);
    world.edit_object(vessel, |object| (object.amount, object.liquid) = (full, liquid));
    let name = world.object_name(source).to_string();
    world.act(Act::by(actor, "$n fill$% $N from $t.").on(vessel).with(&name));
    Ok(())
}

fn invoke(world: &mut World, input: &Input) -> Done {
    let (actor, (what, whom)) = (input.actor, first_word(input.required()?));
    let (body, rules) = (world.body(actor), world.rules.clone());
    let item = *world
        .pick_objects(actor, what, &[&body.worn, &body.carried])
        .first()
        .ok_or("You are not carrying anything like that.")?;
    let (kind, whom) = (world.kind_of(item), without(whom, &["on", "at"]));
    ensure(
        matches!(kind, ObjectKind::Scroll | ObjectKind::Wand | ObjectKind::Staff),
        format!("You cannot {} that.", input.verb),
    )?;
    ensure(!world.room(world.room_of(actor)).def.flags.contains(RoomFlags::NO_MAGIC), "Magic does not work here.")?;
    ensure(world.amount(item) != Some(0), "It has no charges left.").and(world.is_skilled_enough(actor, item))?;
    let is_hostile =
        world.thing(item).def.spells.iter().filter_map(|name| rules.spell(name)).any(|spell| spell.is_hostile());
    let targets = match (kind, is_hostile) {
        (ObjectKind::Staff, _) => {
            world.room(world.room_of(actor)).creatures.iter().copied().filter(|&id| id != actor).collect()
        }
        (_, true) => world.targets_of(actor, Aim::Enemy, whom)?,
        (_, false) => world.targets_of(actor, Aim::Friend, whom)?,
    };
    world.exert(actor)?;
    world.act(
        Act::by(actor, if kind == ObjectKind::Scroll { "$n recite$% $N, and it crumbles." } else { "$n raise$% $N." })
            .on(item),
    );
    world.use_up_one(item);
    if kind == ObjectKind::Scroll {
        world.spend_item(item);
    }
    release_spells(world, actor, item, &targets);
    if kind == ObjectKind::Scroll {
        world.destroy_object(item);
    }
    Ok(())
}

fn release_spells(world: &mut World, user: Id, item: Id, targets: &[Id]) {
    let (def, rules) = (world.thing(item).def.clone(), world.rules.clone());
    for spell in def.spells.iter().filter_map(|name| rules.spell(name)) {
        for &target in targets {
            if targets.len() > 1 && world.scripts.is_overworked() {
                return;
            }
            world.scripts.charge(20);
            let is_welcome = !spell.is_hostile()
                && (!(spell.recalls || spell.teleports)
                    || !world.is_player(target)
                    || world.group_of(user).contains(&target));
            if world.together(user, target) && (target == user || is_welcome || world.may_attack(user, target).is_ok())
            {
                world.cast_at(user, target, spell, def.spell_level.into());
            }
        }
    }
}
