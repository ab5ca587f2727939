//! Snapshots of what is somewhere. Null and a stale reference give nothing.

use super::arguments::{CREATURE, ENTITY};
use super::{Builtin, question};
use crate::World;
use crate::content::Vnum;
use crate::game::objects::Layer;
use crate::scripts::reference_to;
use crate::state::{Id, Owner};
use mudlark_script::{Call, EntityKind, Fault, Value};

#[rustfmt::skip]
pub static BUILTINS: &[Builtin] = &[
    question("creatures where", "Everyone in a room, or in the room that a creature or an object is in.",
        "each [creatures $self] { <who> echo $who 'You shiver.' }", creatures).reserved(),
    question("people where", "The same as `creatures`.", "require [some [people $self] &isplayer]", creatures).reserved(),
    question("objects entity", "What is on a floor, in an inventory or in a container.", "require [empty [objects [room $self]]]", objects).reserved(),
    question("contents entity", "The same as `objects`.", "echo $actor \"It holds [count [contents $self]] things.\"", objects).reserved(),
    question("inventory creature", "What a creature carries.", "do \"say You carry [count [inventory $actor]] things.\"",
        |world, call| of_objects(call, world.if_present(call, 0, CREATURE)?.iter().flat_map(|&id| &world.body(id).carried).copied())).reserved(),
    question("equipment creature", "What a creature wears, wields and holds.", "require [empty [equipment $actor]]",
        |world, call| worn(world, call, Layer::Equipment)).reserved(),
    question("implants creature", "A creature's implants.", "unless [empty [implants $actor]]",
        |world, call| worn(world, call, Layer::Implant)).reserved(),
    question("tattoos creature", "A creature's tattoos.", "each [tattoos $actor] { <ink> do \"say I like $ink.\" }",
        |world, call| worn(world, call, Layer::Tattoo)).reserved(),
    question("fighting creature", "A creature's opponent, then all others who attack it.",
        "each [fighting $self] { <foe> damage $foe 3 fire }", |world, call| {
        let Some(id) = world.if_present(call, 0, CREATURE)? else { return call.snapshot([]) };
        let opponent = world.body(id).mind.opponent;
        of_creatures(call, opponent.into_iter().chain(world.attackers_of(id).into_iter().filter(|&other| Some(other) != opponent)))
    }).reserved(),
    question("alias entity", "The keywords of a creature, an object or a prototype.", "require [ismember [alias $actor] guard]", alias).reserved(),
    question("exits room", "The directions in which a room has exits, closed and hidden ones too.",
        "do [choose [exits [room $self]]]", |world, call| {
        let room = match call.arg(0) {
            Value::Int(_) => world.room_argument(call, 0)?,
            _ => world.if_present(call, 0, ENTITY)?.map(|owner| world.room_around(owner)),
        };
        call.snapshot(room.into_iter().flat_map(|room| world.exits(room)).map(|exit| exit.direction.name().into()))
    }),
];

fn of_creatures(call: &Call, ids: impl Iterator<Item = Id>) -> Result<Value, Fault> {
    call.snapshot(ids.map(|id| reference_to(Owner::Creature(id)).into()))
}

fn of_objects(call: &Call, ids: impl Iterator<Item = Id>) -> Result<Value, Fault> {
    call.snapshot(ids.map(|id| reference_to(Owner::Object(id)).into()))
}

fn creatures(world: &World, call: &Call) -> Result<Value, Fault> {
    let room = world.if_present(call, 0, ENTITY)?.map(|owner| world.room(world.room_around(owner)));
    of_creatures(call, room.iter().flat_map(|room| &room.creatures).copied())
}

fn objects(world: &World, call: &Call) -> Result<Value, Fault> {
    of_objects(call, world.if_present(call, 0, ENTITY)?.iter().flat_map(|&holder| world.held_by(holder)).copied())
}

fn worn(world: &World, call: &Call, layer: Layer) -> Result<Value, Fault> {
    of_objects(call, world.if_present(call, 0, CREATURE)?.into_iter().flat_map(|id| world.worn_in(id, layer)))
}

fn alias(world: &World, call: &Call) -> Result<Value, Fault> {
    let keywords = match call.arg(0) {
        Value::Entity(entity) if entity.kind() == EntityKind::MobProto => {
            world.catalog.mob(entity.number() as Vnum).map(|def| def.keywords.clone())
        }
        Value::Entity(entity) if entity.kind() == EntityKind::ObjectProto => {
            world.catalog.object(entity.number() as Vnum).map(|def| def.keywords.clone())
        }
        _ => world.if_present(call, 0, ENTITY)?.map(|owner| world.keywords_of(owner).into_owned()),
    };
    call.snapshot(keywords.iter().flatten().map(|keyword| keyword.as_str().into()))
}
