//! Buying and selling. A shop's till is not its keeper's purse: what is paid in leaves the game, and what is paid out
//! enters it.

use super::line::first_word;
use super::targets::{ARTICLES, likeness, without};
use super::{Command, Done, Input, Refusal, command, ensure};
use crate::World;
use crate::content::{ObjectDef, ObjectFlags, ObjectKind, Posture, Shop};
use crate::game::act::{Act, capitalized};
use crate::game::creatures::MOST_GOLD;
use crate::state::{Id, Object, Owner, Place};
use std::sync::Arc;

const MOST_AT_ONCE: usize = 20;

#[rustfmt::skip]
pub static COMMANDS: &[Command] = &[
    command("list", "Shows what a shop sells.", list),
    command("buy [HOW MANY] THING", "Buys something, by its name or its number in the list.", buy),
    command("sell THING", "Sells something to a shop.", sell),
    command("value THING", "Asks what a shop would pay for something.", |world, input| {
        let (keeper, item) = (keeper(world, input.actor)?, world.find_carried(input.actor, input.required()?)?[0]);
        let text = format!("{} would pay {} gold for {}.", capitalized(world.creature_name(keeper)), offer(world, keeper, item)?, world.object_name(item));
        world.tell(input.actor, &text);
        Ok(())
    }),
];

/// Endless stock, or one object that a player sold.
struct Ware {
    def: Arc<ObjectDef>,
    used: Option<Id>,
    price: i64,
}

fn shop(world: &World, keeper: Id) -> Option<&Shop> {
    world.body(keeper).def.as_ref()?.shop.as_deref()
}

fn keeper(world: &World, customer: Id) -> Result<Id, Refusal> {
    let room = world.room_of(customer);
    let trades_here = |&id: &Id| {
        id != customer && shop(world, id).is_some_and(|shop| shop.rooms.is_empty() || shop.rooms.contains(&room))
    };
    let keeper = world.room(room).creatures.iter().copied().find(trades_here).ok_or("There is no shop here.")?;
    let (name, hours) = (capitalized(world.creature_name(keeper)), shop(world, keeper).map_or(0, |shop| shop.hours));
    let opens = (0..24).map(|ahead| (world.hour() + ahead) % 24).find(|hour| hours >> hour & 1 == 1).unwrap_or(0);
    ensure(opens == world.hour(), format!("The shop is shut until {opens}:00."))?;
    let mind = world.body(keeper).mind;
    ensure(
        mind.opponent.is_none() && !mind.dying && world.posture(keeper) != Posture::Sleeping,
        format!("{name} is in no state to trade."),
    )?;
    Ok(keeper)
}

/// The percentages that it charges and pays. It never pays more than it charges.
fn rates(world: &World, keeper: Id) -> (i64, i64) {
    let (shop, numbers) = (shop(world, keeper), &world.rules.numbers);
    let charges = shop.and_then(|shop| shop.charges).unwrap_or(numbers.shop_charges);
    (charges, shop.and_then(|shop| shop.pays).unwrap_or(numbers.shop_pays).min(charges))
}

fn wares(world: &World, keeper: Id) -> Vec<Ware> {
    let stock = shop(world, keeper)
        .into_iter()
        .flat_map(|shop| &shop.sells)
        .filter_map(|&vnum| Some((world.catalog.object(vnum)?, None)));
    let used = world
        .body(keeper)
        .carried
        .iter()
        .filter(|&&id| world.object(id).for_sale)
        .map(|&id| (&world.thing(id).def, Some(id)));
    world
        .scripts
        .charge(world.body(keeper).carried.len() / 2 + shop(world, keeper).map_or(0, |shop| 4 * shop.sells.len()));
    let price = |def: &ObjectDef| (def.value * rates(world, keeper).0 + 99) / 100;
    stock.chain(used).map(|(def, used)| Ware { def: def.clone(), used, price: price(def) }).collect()
}

fn list(world: &mut World, input: &Input) -> Done {
    let wares = wares(world, keeper(world, input.actor)?);
    ensure(!wares.is_empty(), "Nothing is for sale just now.")?;
    let row = |(number, ware): (usize, &Ware)| {
        vec![
            number.to_string(),
            ware.def.name.clone(),
            ware.price.to_string(),
            if ware.used.is_some() { "one only" } else { "" }.into(),
        ]
    };
    let rows: Vec<_> = (1..).zip(&wares).map(row).collect();
    world.page(input.actor, &world.table_for(input.actor, &["Number", "Item", "Price", "Note"], &rows));
    Ok(())
}

fn buy(world: &mut World, input: &Input) -> Done {
    let (actor, phrase) = (input.actor, mudlark_script::markup::plain(input.required()?).to_lowercase());
    let (count, phrase) = match first_word(&phrase) {
        (number, rest) if !rest.is_empty() && number.parse::<usize>().is_ok() => (number.parse().unwrap_or(1), rest),
        _ => (1, phrase.as_str()),
    };
    ensure((1..=MOST_AT_ONCE).contains(&count), format!("You can buy from 1 to {MOST_AT_ONCE} at a time."))?;
    // Each purchase fires `load`, after which nothing is certain, so each starts from the top.
    for _ in 0..count {
        ensure(world.is_present(Owner::Creature(actor)), "")?;
        let keeper = keeper(world, actor)?;
        let wares = wares(world, keeper);
        let rate = |ware: &Ware| likeness(without(phrase, &ARTICLES), &ware.def.keywords, &ware.def.name);
        // A customer sees only names, so of two wares with one keyword, the one that shows it is meant.
        let rank = |ware: &&Ware| (rate(ware), likeness(phrase, &[], &ware.def.name));
        let by_name = || wares.iter().rev().max_by_key(rank).filter(|ware| rate(ware) > 0);
        let by_number =
            phrase.trim_start_matches('#').parse::<usize>().ok().and_then(|number| wares.get(number.checked_sub(1)?));
        let ware = by_number.or_else(by_name).ok_or("That is not for sale here. Try 'list'.")?;
        ensure(
            world.creature(actor).gold >= ware.price,
            format!("That costs {} gold, and you do not have it.", ware.price),
        )?;
        ensure(
            ware.used.is_some() || !world.has_copies(ware.def.vnum, world.settings.scripts.copies),
            "That is out of stock.",
        )?;
        ensure(
            world.count_on(Owner::Creature(actor)) < world.settings.place_capacity,
            "That is more things than can be carried.",
        )?;
        let made =
            || world.make_object(Object { vnum: ware.def.vnum, place: Place::Carried(keeper), ..Object::default() });
        let item = ware.used.or_else(made).ok_or("That is out of stock.")?;
        if let Err(refusal) = world.can_carry(actor, item) {
            if ware.used.is_none() {
                world.destroy_object(item);
            }
            return Err(refusal);
        }
        world.add_gold(actor, -ware.price);
        world.move_object(item, Place::Carried(actor));
        world.act(Act::by(actor, "$n buy$% $N for $t gold.").on(item).with(&ware.price.to_string()));
        if ware.used.is_none() {
            world.fire_load(Owner::Object(item));
        }
    }
    Ok(())
}

fn offer(world: &World, keeper: Id, item: Id) -> Result<i64, Refusal> {
    let (def, name) = (&world.thing(item).def, capitalized(world.creature_name(keeper)));
    let is_wanted = shop(world, keeper).is_some_and(|shop| shop.buys.contains(&def.kind))
        && !def.flags.contains(ObjectFlags::NO_SELL);
    let is_used_up =
        matches!(def.kind, ObjectKind::Light | ObjectKind::Wand | ObjectKind::Staff) && world.amount(item) == Some(0);
    let price = def.value * rates(world, keeper).1 / 100;
    ensure(is_wanted && !is_used_up && price > 0, format!("{name} has no use for {}.", world.object_name(item)))?;
    let is_empty = world.thing(item).contents.is_empty() && !world.links.dormant.contains_key(&Owner::Object(item));
    ensure(is_empty, format!("Empty {} first.", world.object_name(item))).map(|()| price)
}

fn sell(world: &mut World, input: &Input) -> Done {
    let actor = input.actor;
    let keeper = keeper(world, actor)?;
    world.for_each_item(actor, world.find_carried(actor, input.required()?)?, |world, item| {
        let price = world.can_let_go(actor, item).and_then(|()| offer(world, keeper, item))?;
        ensure(world.creature(actor).gold + price <= MOST_GOLD, "Your purse can hold no more.")?;
        world.act(Act::by(actor, "$n sell$% $N for $t gold.").on(item).with(&price.to_string()));
        world.add_gold(actor, price);
        world.move_object(item, Place::Carried(keeper));
        world.edit_object(item, |object| object.for_sale = true);
        let shelf: Vec<Id> = wares(world, keeper).into_iter().filter_map(|ware| ware.used).collect();
        if shop(world, keeper).is_some_and(|shop| shop.sells.contains(&world.object(item).vnum)) {
            world.destroy_object(item);
        } else if shelf.len() as i64 > world.rules.numbers.shop_shelf {
            world.destroy_object(shelf[0]);
        }
        Ok(())
    })
}
