//! Yes-or-no questions about the game.

use super::arguments::{CREATURE, ENTITY, OBJECT};
use super::{Builtin, question};
use crate::World;
use crate::content::Slot;
use crate::game::objects::Layer;
use crate::scripts::owner_of;
use crate::state::{Id, Owner, Place};
use mudlark_script::{Call, Fault, Value};

pub const LOCATIONS: &[&str] = &["carried", "container", "worn", "wielded", "held", "implanted", "room"];

#[rustfmt::skip]
pub static BUILTINS: &[Builtin] = &[
    question("isplayer value", "Whether it is a player who is in the game.", "require [isplayer $actor]",
        |world, call| is(world, call, |owner| matches!(owner, Owner::Creature(id) if world.is_player(id)))).reserved(),
    question("ismob value", "Whether it is a mob.", "unless [ismob $actor]",
        |world, call| is(world, call, |owner| matches!(owner, Owner::Creature(id) if !world.is_player(id)))).reserved(),
    question("isobj value", "Whether it is an object.", "require [isobj [recall $self pledge]]",
        |world, call| is(world, call, |owner| matches!(owner, Owner::Object(_)))).reserved(),
    question("isfighting value", "Whether it is a creature with an opponent.", "unless [isfighting $self]",
        |world, call| is(world, call, |owner| matches!(owner, Owner::Creature(id) if world.body(id).mind.opponent.is_some()))).reserved(),
    question("isholding entity object_vnum", "Whether a copy is directly in an inventory, in a container or on a floor.",
        "require [isholding $actor 101]", |world, call| {
        let holder = world.optional(call, 0, ENTITY)?;
        any_copy(world, call, holder.map_or(&[][..], |holder| world.held_by(holder)).iter().copied())
    }).reserved(),
    question("iswearing creature object_vnum", "Whether a copy is in a creature's equipment or implants.",
        "require [iswearing $actor 101]", |world, call| {
        let worn = world.optional(call, 0, CREATURE)?.map_or(&[][..], |id| &world.body(id).worn);
        any_copy(world, call, worn.iter().copied().filter(|&id| world.layer_of(id) != Layer::Tattoo))
    }).reserved(),
    question("location object where", "Whether an object is `carried`, in a `container`, `worn` (wielded and held too), `wielded`, `held`, `implanted` or on the floor of a `room`.",
        "require [location [first [objects $actor]] carried]", location).reserved(),
    question("cansee creature target", "Whether a creature could see a target, given darkness, invisibility, blindness and sleep.",
        "require [cansee $self $actor]", |world, call| {
        let (viewer, target) = (world.optional(call, 0, CREATURE)?, world.optional(call, 1, ENTITY)?);
        Ok(viewer.zip(target).is_some_and(|(viewer, target)| world.can_see(viewer, target)).into())
    }).reserved(),
];

fn is(world: &World, call: &Call, test: impl Fn(Owner) -> bool) -> Result<Value, Fault> {
    let owner = if let Value::Entity(entity) = call.arg(0) { owner_of(*entity) } else { None };
    Ok(owner.is_some_and(|owner| world.is_present(owner) && test(owner)).into())
}

fn any_copy(world: &World, call: &Call, mut objects: impl Iterator<Item = Id>) -> Result<Value, Fault> {
    let vnum = call.int(1)?;
    call.spend(objects.size_hint().0 / 4)?;
    Ok(objects.any(|id| i64::from(world.object(id).vnum) == vnum).into())
}

fn location(world: &World, call: &Call) -> Result<Value, Fault> {
    let (object, wanted) = (world.if_present(call, 0, OBJECT)?, world.word_argument(call, 1, LOCATIONS)?);
    let matches = |id: Id| match (world.object(id).place, world.layer_of(id)) {
        (Place::Floor(_), _) => wanted == "room",
        (Place::Inside(_), _) => wanted == "container",
        (Place::Carried(_), _) => wanted == "carried",
        (Place::Worn(..), Layer::Implant) => wanted == "implanted",
        (Place::Worn(..), Layer::Tattoo) => false,
        (Place::Worn(_, slot), Layer::Equipment) => {
            matches!((wanted, slot), ("worn", _) | ("wielded", Slot::Wield) | ("held", Slot::Hold | Slot::Light))
        }
    };
    Ok(object.is_some_and(matches).into())
}
