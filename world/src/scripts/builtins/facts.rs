//! Questions about one entity, or about the time.

use super::arguments::{CREATURE, ENTITY, OBJECT, vnum_argument};
use super::{Builtin, question};
use crate::World;
use crate::content::Vnum;
use crate::scripts::reference_to;
use crate::state::{Id, Owner, Place};
use mudlark_script::{Call, Entity, EntityKind, Fault, Host, Value};

#[rustfmt::skip]
pub static BUILTINS: &[Builtin] = &[
    question("name entity", "The name of a creature, an object, a room or a prototype.", "do \"say Morning, [name $actor].\"",
        |world, call| entity(world, call).map(|entity| Host::name(world, entity).into())).reserved(),
    question("vnum entity", "The vnum of a mob, an object, a room or a prototype. Of a player it is an error.",
        "require [eq [vnum [room $actor]] 1]", vnum).reserved(),
    question("level creature", "The level of a creature or a prototype.", "require [ge [level $actor] 5]", |world, call| {
        let entity = entity(world, call)?;
        match entity.kind() {
            EntityKind::MobProto => Ok(world.catalog.mob(entity.number() as Vnum).map(|def| i64::from(def.level)).into()),
            EntityKind::ObjectProto => Ok(world.catalog.object(entity.number() as Vnum).map(|def| i64::from(def.level)).into()),
            _ => of(world, call, |id| world.level(id)),
        }
    }).reserved(),
    question("class creature", "`Mage`, `Cleric` and so on; `Mobile` for a mob that has none.", "require [eq [class $actor] Thief]",
        |world, call| of(world, call, |id| Value::from(world.class_name(id).as_str()))).reserved(),
    question("gen creature", "How often a player has remorted.", "require [gt [gen $actor] 0]",
        |world, call| of(world, call, |id| world.player(id).remorts)).reserved(),
    question("alignment creature", "`good`, `neutral` or `evil`.", "unless [eq [alignment $actor] evil]",
        |world, call| of(world, call, |id| world.alignment_name(id))).reserved(),
    question("position creature", "`standing`, `sitting`, `resting`, `sleeping`, `fighting` or `dead`.",
        "require [eq [position $actor] sitting]", |world, call| of(world, call, |id| world.position_name(id))).reserved(),
    question("he creature", "he, she, it or they.", "echo room \"There [he $actor] stood.\"",
        |world, call| of(world, call, |id| world.pronouns(id).forms()[0])).reserved(),
    question("him creature", "him, her, it or them.", "do \"say Stop [him $actor]!\"",
        |world, call| of(world, call, |id| world.pronouns(id).forms()[1])).reserved(),
    question("his creature", "his, her, its or their.", "do \"say Look at [his $actor] boots.\"",
        |world, call| of(world, call, |id| world.pronouns(id).forms()[2])).reserved(),
    question("hp creature", "Its hit points.", "require [lt [hp $actor] 10]", |world, call| of(world, call, |id| world.hp(id))),
    question("maxhp creature", "The most hit points that it can have.", "require [lt [* [hp $self] 2] [maxhp $self]]",
        |world, call| of(world, call, |id| world.maxima(id).0)),
    question("gold creature", "The coins in its purse.", "require [ge [gold $actor] 5]",
        |world, call| of(world, call, |id| world.creature(id).gold)),
    question("room value", "A creature's room; an object's if it is on the floor, else null; a room itself; or the room of a vnum, which must exist.",
        "echo [room $actor] 'The floor trembles.'", |world, call| {
        let room = match world.entity_or_room(call, 0)?.ok_or_else(|| call.mismatch(0, "an entity or a vnum"))? {
            Owner::Object(id) if !matches!(world.object(id).place, Place::Floor(_)) => None,
            owner => Some(reference_to(Owner::Room(world.room_around(owner)))),
        };
        Ok(room.into())
    }).reserved(),
    question("carrier object", "The creature that has an object directly in its inventory, or null.",
        "require [eq [carrier [first [objects $actor]]] $actor]", |world, call| match world.object(world.required(call, 0, OBJECT)?).place {
        Place::Carried(id) => Ok(reference_to(Owner::Creature(id)).into()),
        _ => Ok(Value::Null),
    }).reserved(),
    question("hour", "The game's hour, from 0 to 23.", "require [ge [hour] 20]", |world, _| Ok(world.hour().into())).reserved(),
    question("moonphase", "`new`, `waxing crescent`, `first quarter`, `waxing gibbous`, `full`, `waning gibbous`, `last quarter` or `waning crescent`.",
        "require [eq [moonphase] full]", |world, _| Ok(world.moon_phase().into())).reserved(),
    question("mob mob_vnum", "A mob's prototype, or null.", "do \"say Ask [name [mob 101]].\"", |world, call| {
        Ok(world.catalog.mob(vnum_argument(call, 0)?).map(|def| Entity::new(EntityKind::MobProto, def.vnum.into())).into())
    }).reserved(),
    question("object object_vnum", "An object's prototype, or null.", "do \"say Bring me [name [object 101]].\"", |world, call| {
        Ok(world.catalog.object(vnum_argument(call, 0)?).map(|def| Entity::new(EntityKind::ObjectProto, def.vnum.into())).into())
    }).reserved(),
    question("player", "Reserved. It gives null.", "require [isnull [player]]", |_, _| Ok(Value::Null)).reserved(),
];

fn of<T: Into<Value>>(world: &World, call: &Call, fact: impl FnOnce(Id) -> T) -> Result<Value, Fault> {
    world.required(call, 0, CREATURE).map(|id| fact(id).into())
}

/// A prototype too.
fn entity(world: &World, call: &Call) -> Result<Entity, Fault> {
    match call.arg(0) {
        Value::Entity(entity) => Host::name(world, *entity).map(|_| *entity).ok_or_else(Fault::stop),
        _ => world.required(call, 0, ENTITY).map(reference_to),
    }
}

fn vnum(world: &World, call: &Call) -> Result<Value, Fault> {
    let entity = entity(world, call)?;
    let vnum = match entity.kind() {
        EntityKind::Creature => world.creature(Id(entity.number())).vnum,
        EntityKind::Object => Some(world.object(Id(entity.number())).vnum),
        _ => Some(entity.number() as Vnum),
    };
    vnum.map(|vnum| Value::Int(vnum.into()))
        .ok_or_else(|| Fault::error("a player has no vnum").help("test with `[ismob ..]` first"))
}
