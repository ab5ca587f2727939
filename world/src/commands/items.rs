//! Moving things about, and the event that surrounds each move.

use super::targets::{coins_in, is_plural, split_pair};
use super::{Command, Done, Input, Refusal, command, ensure, refuse};
use crate::World;
use crate::content::{DoorFlags, ObjectFlags, ObjectKind};
use crate::game::act::{Act, capitalized};
use crate::game::creatures::MOST_GOLD;
use crate::scripts::{EventKind, Happening};
use crate::state::{Id, Owner, Place};

#[rustfmt::skip]
pub static COMMANDS: &[Command] = &[
    command("get THING [CONTAINER]", "Picks something up, or takes it out of a container. See 'help targets'.", get).also(&["take", "g"]),
    command("drop THING", "Puts something down. 'drop 10 coins' drops money.", drop_things),
    command("put THING CONTAINER", "Puts something into a container.", put),
    command("give THING WHO", "Hands something over. 'give 10 coins NAME' gives money.", give),
    command("sacrifice THING", "Destroys something that lies here or that you carry.", sacrifice).also(&["junk"]),
];

impl World {
    /// Fires an event on `owner` around a default action. Scripts may change anything, so `check` runs again after them.
    pub(super) fn with_event(
        &mut self,
        owner: Owner,
        happening: &Happening,
        check: impl Fn(&World) -> Done,
        act: impl FnOnce(&mut World),
    ) -> Done {
        check(self)?;
        if self.fire_opening(&[owner], happening).suppressed
            || !happening.actor.is_some_and(|actor| self.is_present(Owner::Creature(actor)))
        {
            return Ok(());
        }
        check(self)?;
        act(self);
        self.fire_after(&[owner], happening);
        Ok(())
    }

    /// An object that the action marks as spent goes once its `after` handler has had its turn.
    pub(super) fn with_item_event(
        &mut self,
        item: Id,
        happening: Happening,
        check: impl Fn(&World) -> Done,
        act: impl FnOnce(&mut World),
    ) -> Done {
        let is_there = |world: &World| ensure(world.is_present(Owner::Object(item)) && !world.thing(item).spent, "");
        is_there(self)?;
        let result =
            self.with_event(Owner::Object(item), &happening, |world| is_there(world).and_then(|()| check(world)), act);
        if self.thing(item).spent {
            self.destroy_object(item);
        }
        result
    }

    pub(super) fn spend_item(&mut self, item: Id) {
        self.links.things.entry(item).and_modify(|thing| thing.spent = true);
    }

    /// Does something with each item in turn, and tells of each refusal.
    pub(super) fn for_each_item(
        &mut self,
        actor: Id,
        items: Vec<Id>,
        mut act: impl FnMut(&mut World, Id) -> Done,
    ) -> Done {
        let mut last = None;
        for (index, item) in items.into_iter().enumerate() {
            if index > 0 && self.scripts.is_overworked() {
                return refuse("That is all that you can manage at once.");
            }
            self.scripts.charge(15);
            if let Err(Refusal(reason)) = act(self, item)
                && !reason.is_empty()
                && last.as_ref() != Some(&reason)
            {
                last.replace(reason).into_iter().for_each(|earlier| self.tell(actor, &earlier));
            }
        }
        last.map_or(Ok(()), refuse)
    }

    pub(crate) fn can_carry(&self, id: Id, item: Id) -> Done {
        let numbers = &self.rules.numbers;
        if self.kind_of(item) == ObjectKind::Money {
            return ensure(
                self.creature(id).gold + self.amount(item).unwrap_or(0) <= MOST_GOLD,
                "That purse can hold no more.",
            );
        }
        let most = if self.is_player(id) { numbers.carried_things as usize } else { self.settings.place_capacity };
        ensure(self.body(id).carried.len() < most, "That is more things than can be carried.")?;
        let is_own = self.outermost_holder(item) == Owner::Creature(id);
        let strength = numbers.carried_weight + numbers.carried_weight_per_level * self.level(id);
        let fits =
            is_own || !self.is_player(id) || self.weight_on(Owner::Creature(id)) + self.weight_of(item) <= strength;
        ensure(fits, format!("{} is too heavy.", capitalized(self.object_name(item))))
    }

    /// Whether a creature carries an item, and can part with it.
    pub(super) fn can_let_go(&self, id: Id, item: Id) -> Done {
        ensure(self.object(item).place == Place::Carried(id), "")?;
        ensure(
            !self.thing(item).def.flags.contains(ObjectFlags::CURSED),
            format!("You cannot let go of {}.", self.object_name(item)),
        )
    }

    pub(super) fn can_reach(&self, id: Id, item: Id) -> bool {
        self.is_present(Owner::Object(item))
            && [Owner::Creature(id), Owner::Room(self.room_of(id))].contains(&self.object(item).place.holder())
    }

    fn can_open_into(&self, id: Id, container: Id) -> Done {
        ensure(self.can_reach(id, container), "")?;
        let name = capitalized(self.object_name(container));
        ensure(self.kind_of(container) == ObjectKind::Container, format!("{name} is not a container."))?;
        ensure(!self.lid(container).contains(DoorFlags::CLOSED), format!("{name} is closed."))
    }

    fn take_from_purse(&self, id: Id, amount: i64) -> Done {
        ensure(amount > 0, "That is no money at all.")?;
        ensure(self.creature(id).gold >= amount, "You do not have that much.")
    }
}

fn coins(amount: i64) -> String {
    format!("{amount} gold coin{}", if amount == 1 { "" } else { "s" })
}

fn get(world: &mut World, input: &Input) -> Done {
    let (actor, phrase) = (input.actor, input.required()?);
    let on_floor = world.pick_objects(actor, phrase, &[&world.room(world.room_of(actor)).objects]);
    let pair = split_pair(phrase, &["from", "in"])
        .map(|(what, from)| (what, world.pick_objects(actor, from, &world.within_reach(actor))));
    let pair = pair.filter(|(_, containers)| {
        on_floor.is_empty()
            || containers.iter().any(|&id| world.kind_of(id) == ObjectKind::Container && is_plural(phrase))
    });
    let Some((what, containers)) = pair.filter(|(_, containers)| !containers.is_empty()) else {
        let loose = |&id: &Id| !is_plural(phrase) || !world.thing(id).def.flags.contains(ObjectFlags::FIXED);
        let wanted: Vec<Id> = on_floor.into_iter().filter(loose).collect();
        if wanted.is_empty() {
            return Err(world.unless_scenery(actor, phrase, "You see nothing like that to take."));
        }
        return world.for_each_item(actor, wanted, |world, item| take(world, actor, item, None));
    };
    world.for_each_item(actor, containers, |world, container| {
        world.can_open_into(actor, container)?;
        let wanted = world.pick_objects(actor, what, &[&world.thing(container).contents]);
        ensure(!wanted.is_empty(), format!("There is nothing like that in {}.", world.object_name(container)))?;
        world.for_each_item(actor, wanted, |world, item| take(world, actor, item, Some(container)))
    })
}

fn take(world: &mut World, actor: Id, item: Id, container: Option<Id>) -> Done {
    let kind = if container.is_some() { EventKind::GetFrom } else { EventKind::Get };
    let check = |world: &World| {
        ensure(world.object(item).place == container.map_or(Place::Floor(world.room_of(actor)), Place::Inside), "")?;
        container.map_or(Ok(()), |container| world.can_open_into(actor, container))?;
        ensure(
            !world.thing(item).def.flags.contains(ObjectFlags::FIXED),
            format!("You cannot take {}.", world.object_name(item)),
        )?;
        world.can_carry(actor, item)
    };
    world.with_item_event(
        item,
        Happening { other: container.map(Owner::Object), ..Happening::new(kind).by(actor) },
        check,
        |world| {
            let from = container.map_or(String::new(), |container| format!(" from {}", world.object_name(container)));
            world.act(Act::by(actor, "$n get$% $N$t.").on(item).with(&from));
            world.move_object(item, Place::Carried(actor));
            pocket(world, actor, item);
        },
    )
}

/// Money that comes to hand goes into the purse.
fn pocket(world: &mut World, id: Id, item: Id) {
    if let Some(amount) = world.amount(item).filter(|_| world.kind_of(item) == ObjectKind::Money) {
        world.add_gold(id, amount);
        world.spend_item(item);
        if world.object(item).name.is_none() {
            world.tell(id, &format!("That makes {} for your purse.", coins(amount)));
        }
    }
}

fn drop_things(world: &mut World, input: &Input) -> Done {
    let (actor, phrase) = (input.actor, input.required()?);
    let has_room = |world: &World| {
        ensure(
            world.room(world.room_of(actor)).objects.len() < world.settings.place_capacity,
            "There is no room left on the floor.",
        )
    };
    if let Some(amount) = coins_in(phrase) {
        world.take_from_purse(actor, amount).and(has_room(world))?;
        world.make_coins(amount, Place::Floor(world.room_of(actor))).ok_or("You cannot drop that here.")?;
        world.add_gold(actor, -amount);
        world.act(Act::by(actor, "$n drop$% $t.").with(&coins(amount)));
        return Ok(());
    }
    world.for_each_item(actor, world.find_carried(actor, phrase)?, |world, item| {
        world.with_item_event(
            item,
            Happening::new(EventKind::Drop).by(actor),
            |world| world.can_let_go(actor, item).and(has_room(world)),
            |world| {
                world.act(Act::by(actor, "$n drop$% $N.").on(item));
                world.move_object(item, Place::Floor(world.room_of(actor)));
            },
        )
    })
}

fn put(world: &mut World, input: &Input) -> Done {
    let Some((what, into)) = split_pair(input.arg, &["in", "into", "on"]) else { return input.misuse() };
    let (actor, container) = (input.actor, world.find_nearby(input.actor, into)?);
    let (place, name) = (Place::Inside(container), world.object_name(container).to_string());
    let has_room = |world: &World, weight: i64| {
        world.can_open_into(actor, container)?;
        let fits = world.thing(container).contents.len() < world.settings.place_capacity
            && world.weight_on(place.holder()) + weight <= world.thing(container).def.capacity;
        ensure(fits, format!("That will not fit in {name}."))
    };
    world.can_open_into(actor, container)?;
    if let Some(amount) = coins_in(what) {
        world.take_from_purse(actor, amount).and(has_room(world, 0))?;
        world.make_coins(amount, place).ok_or("That will not fit.")?;
        world.add_gold(actor, -amount);
        world.act(Act::by(actor, "$n put$% $t in $N.").on(container).with(&coins(amount)));
        return Ok(());
    }
    let items =
        world.find_carried(actor, what)?.into_iter().filter(|&item| item != container || !is_plural(what)).collect();
    world.for_each_item(actor, items, |world, item| {
        let check = |world: &World| {
            world.can_let_go(actor, item)?;
            ensure(item != container, "Nothing fits inside itself.")?;
            has_room(world, world.weight_of(item))?;
            ensure(world.can_go(item, place), "Containers do not nest that deep.")
        };
        world.with_item_event(
            item,
            Happening { other: Some(place.holder()), ..Happening::new(EventKind::Put).by(actor) },
            check,
            |world| {
                world.act(Act::by(actor, "$n put$% $N in $t.").on(item).with(&name));
                world.move_object(item, place);
            },
        )
    })
}

fn give(world: &mut World, input: &Input) -> Done {
    let Some((what, whom)) = split_pair(input.arg, &["to"]) else { return input.misuse() };
    let (actor, receiver) = (input.actor, world.find_creature(input.actor, whom)?);
    ensure(receiver != actor, "You already have it.")?;
    if let Some(amount) = coins_in(what) {
        world.take_from_purse(actor, amount)?;
        ensure(world.creature(receiver).gold + amount <= MOST_GOLD, "Their purse can hold no more.")?;
        world.add_gold(actor, -amount);
        world.add_gold(receiver, amount);
        world.act(Act::by(actor, "$n give$% $t to $N.").to(receiver).with(&coins(amount)));
        return Ok(());
    }
    world.for_each_item(actor, world.find_carried(actor, what)?, |world, item| {
        let check = |world: &World| {
            ensure(
                world.is_present(Owner::Object(item)) && !world.thing(item).spent && world.together(actor, receiver),
                "",
            )?;
            world.can_let_go(actor, item).and_then(|()| world.can_carry(receiver, item))
        };
        let number = Some(world.object(item).vnum.into());
        let happening =
            Happening { other: Some(Owner::Object(item)), number, ..Happening::new(EventKind::Give).by(actor) };
        world.with_event(Owner::Creature(receiver), &happening, check, |world| {
            let name = world.object_name(item).to_string();
            world.act(Act::by(actor, "$n give$% $t to $N.").to(receiver).with(&name));
            world.move_object(item, Place::Carried(receiver));
        })
    })
}

fn sacrifice(world: &mut World, input: &Input) -> Done {
    let (actor, phrase) = (input.actor, input.required()?);
    let (floor, carried) = (&world.room(world.room_of(actor)).objects[..], &world.body(actor).carried[..]);
    // `sacrifice all` tidies the floor, and leaves one's own things alone.
    let items = world.pick_objects(actor, phrase, &[floor, if is_plural(phrase) { &[] } else { carried }]);
    ensure(!items.is_empty(), "You see nothing like that here.")?;
    world.for_each_item(actor, items, |world, item| {
        let check = |world: &World| match world.object(item).place {
            Place::Floor(room) if room == world.room_of(actor) => ensure(
                !world.thing(item).def.flags.contains(ObjectFlags::FIXED),
                format!("You cannot sacrifice {}.", world.object_name(item)),
            ),
            _ => world.can_let_go(actor, item),
        };
        world.with_item_event(item, Happening::new(EventKind::Sacrifice).by(actor), check, |world| {
            world.act(Act::by(actor, "$n offer$% up $N, and it is gone.").on(item));
            // What it held was not offered, unless it was locked away.
            if !world.lid(item).contains(DoorFlags::LOCKED) {
                world.spill(Owner::Object(item), Place::Floor(world.room_of(actor)));
            }
            world.spend_item(item);
        })
    })
}
