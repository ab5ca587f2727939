//! Wearing, wielding and taking off.

use super::targets::is_plural;
use super::{Command, Done, Input, Needs, command, ensure, refuse};
use crate::World;
use crate::content::{ObjectFlags, ObjectKind, Slot};
use crate::game::act::Act;
use crate::game::objects::Layer;
use crate::scripts::{EventKind, Happening};
use crate::state::{Id, Owner, Place};

#[rustfmt::skip]
pub static COMMANDS: &[Command] = &[
    command("wear THING", "Puts something on. It also sets an implant or applies a tattoo. 'wear all' puts on what fits.",
        |world, input| wear(world, input, |_| true)),
    command("wield WEAPON", "Takes a weapon in hand.", |world, input| wear(world, input, |slot| slot == Slot::Wield)),
    command("hold THING", "Holds a light, a wand or the like.", |world, input| wear(world, input, |slot| matches!(slot, Slot::Hold | Slot::Light)))
        .also(&["grab"]),
    command("remove THING", "Takes something off, or puts it away.", remove),
    command("equipment", "Lists what you wear, wield and hold.", |world, input| {
        let gear = world.list_gear(input.actor, input.actor);
        world.tell(input.actor, &format!("You are using:{}", if gear.is_empty() { "\n  nothing" } else { &gear }));
        Ok(())
    }).needs(Needs::Nothing),
];

impl World {
    /// One indented line for each thing that a viewer can see on a creature. Implants show only to their bearer.
    pub(super) fn list_gear(&self, viewer: Id, id: Id) -> String {
        let shows = |&item: &Id| {
            viewer == id
                || (self.layer_of(item) != Layer::Implant && !self.is_invisible_to(viewer, Owner::Object(item)))
        };
        let mut gear: Vec<Id> = self.body(id).worn.iter().copied().filter(shows).collect();
        gear.sort_by_key(|&item| (self.layer_of(item) as u8, self.slot_of(item)));
        let line = |item: Id| {
            let label = match (self.layer_of(item), self.slot_of(item).unwrap_or_default()) {
                (Layer::Equipment, Slot::Wield) => "wielded".into(),
                (Layer::Equipment, Slot::Hold) => "held".into(),
                (Layer::Equipment, Slot::About) => "about body".into(),
                (Layer::Equipment, slot) => slot.name().into(),
                (Layer::Implant, slot) => format!("{} implant", slot.name()),
                (Layer::Tattoo, slot) => format!("{} tattoo", slot.name()),
            };
            format!("\n  {label}: {}", self.object_name(item))
        };
        gear.into_iter().map(line).collect()
    }

    pub(super) fn is_skilled_enough(&self, id: Id, item: Id) -> Done {
        let level = self.thing(item).def.level;
        ensure(
            !self.is_player(id) || self.level(id) >= level.into(),
            format!("You must be level {level} to use {}.", self.object_name(item)),
        )
    }
}

fn wear(world: &mut World, input: &Input, wanted: fn(Slot) -> bool) -> Done {
    let (actor, phrase) = (input.actor, input.required()?);
    let free_slot = move |world: &World, item: Id| {
        let mut slots = world.thing(item).def.wear.iter().copied().filter(|&slot| wanted(slot)).peekable();
        ensure(slots.peek().is_some(), format!("You cannot {} {}.", input.verb, world.object_name(item)))?;
        match slots.find(|&slot| world.has_room_at(actor, world.layer_of(item), slot)) {
            Some(slot) => Ok(slot),
            None => {
                let is_taken = |slot: Slot| wanted(slot) && world.thing(item).def.wear.contains(&slot);
                let rival =
                    world.worn_in(actor, world.layer_of(item)).find(|&worn| world.slot_of(worn).is_some_and(is_taken));
                let rival = rival.map_or("something", |worn| world.object_name(worn));
                refuse(format!("You must remove {rival} to make room for {}.", world.object_name(item)))
            }
        }
    };
    let items = world.find_carried(actor, phrase)?;
    let items: Vec<Id> =
        items.into_iter().filter(|&item| !is_plural(phrase) || free_slot(world, item).is_ok()).collect();
    ensure(!items.is_empty(), "You carry nothing more that fits.")?;
    world.for_each_item(actor, items, |world, item| {
        let slot = free_slot(world, item).map_err(|refusal| if is_plural(phrase) { "".into() } else { refusal })?;
        let kind = if slot == Slot::Wield { EventKind::Wield } else { EventKind::Wear };
        let check = |world: &World| {
            ensure(
                world.object(item).place == Place::Carried(actor)
                    && world.has_room_at(actor, world.layer_of(item), slot),
                "",
            )?;
            world.is_skilled_enough(actor, item)
        };
        world.with_item_event(item, Happening::new(kind).by(actor), check, |world| {
            let template = match (world.kind_of(item), slot) {
                (ObjectKind::Implant, _) => "$n set$% $N into $s $t.",
                (ObjectKind::Tattoo, _) => "$n ink$% $N onto $s $t.",
                (_, Slot::Wield) => "$n wield$% $N.",
                (_, Slot::Hold | Slot::Light) => "$n hold$% $N.",
                (_, Slot::Shield) => "$n take$% up $N as a shield.",
                (_, Slot::About) => "$n wear$% $N about $s body.",
                _ => "$n wear$% $N on $s $t.",
            };
            world.move_object(item, Place::Worn(actor, slot));
            world.act(Act::by(actor, template).on(item).with(slot.name()));
        })
    })
}

fn remove(world: &mut World, input: &Input) -> Done {
    let (actor, phrase) = (input.actor, input.required()?);
    let mut items = world.pick_objects(actor, phrase, &[&world.body(actor).worn]);
    items.retain(|&item| !is_plural(phrase) || world.layer_of(item) == Layer::Equipment);
    ensure(!items.is_empty(), "You are not using anything like that.")?;
    world.for_each_item(actor, items, |world, item| {
        let check = |world: &World| {
            ensure(matches!(world.object(item).place, Place::Worn(bearer, _) if bearer == actor), "")?;
            ensure(
                !world.thing(item).def.flags.contains(ObjectFlags::CURSED),
                format!("You cannot get free of {}.", world.object_name(item)),
            )?;
            world.can_carry(actor, item)
        };
        world.with_item_event(item, Happening::new(EventKind::Remove).by(actor), check, |world| {
            world.act(Act::by(actor, "$n stop$% using $N.").on(item));
            world.move_object(item, Place::Carried(actor));
        })
    })
}
