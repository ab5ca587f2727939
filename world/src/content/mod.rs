//! What builders write: areas with their rooms, mobs and objects, and the rules. None of it changes in play.

mod catalog;
mod dice;
mod kinds;
mod mob;
mod object;
mod prose;
mod room;
mod rules;
mod spells;

pub use catalog::Catalog;
pub use dice::Dice;
pub use kinds::*;
pub use mob::{MobDef, Shop};
pub use object::{Bonuses, ObjectDef};
pub use prose::Extra;
pub use room::{ExitDef, MobSpawn, ObjectSpawn, RoomDef};
pub use rules::Rules;
pub(crate) use {
    catalog::COINS, catalog::CORPSE, prose::with_colors, rules::Class, rules::Social, spells::Aim, spells::Spell,
};

use crate::fields::{self, Field, Fields, FromField};
use mudlark_script::{Diagnostic, Source, Span};
use std::sync::Arc;

/// The number of a room, a mob or an object; each kind counts on its own. Negative ones are the game's.
pub type Vnum = i32;

const VNUMS: std::ops::RangeInclusive<i64> = 0..=Vnum::MAX as i64;

/// One area file.
#[derive(Debug)]
#[non_exhaustive]
pub struct Area {
    pub source: Arc<Source>,
    pub name: String,
    pub credits: String,
    /// 0 is never.
    pub reset_minutes: f64,
    pub reset_when: ResetWhen,
    pub rooms: Vec<Arc<RoomDef>>,
    pub mobs: Vec<Arc<MobDef>>,
    pub objects: Vec<Arc<ObjectDef>>,
    /// All that the file names, here or elsewhere, and where it does.
    pub references: Vec<(Reference, Span)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Reference {
    Room(Vnum),
    Mob(Vnum),
    Object(Vnum),
    /// An object that opens a lock. A lock may do without.
    Key(Vnum),
    /// A path under `scripts/`.
    Script(Arc<str>),
    Spell(Arc<str>),
    Class(Arc<str>),
}

/// Gathers an area's references while it is read.
#[derive(Default)]
struct Reader {
    references: Vec<(Reference, Span)>,
}

impl Area {
    /// If there is an error among the diagnostics, the area is only as much as could be made out.
    pub fn parse(source: &Arc<Source>) -> (Area, Vec<Diagnostic>) {
        fields::read(source, |file| {
            let stem = source.path().rsplit('/').next().unwrap_or("").trim_end_matches(".toml");
            let mut reader = Reader::default();
            let mut area = Area {
                source: source.clone(),
                name: stem.into(),
                credits: String::new(),
                reset_minutes: 15.0,
                reset_when: ResetWhen::Always,
                rooms: file.each("room", |entry| entry.table(|room| reader.room(room))?.map(Arc::new)),
                mobs: file.each("mob", |entry| entry.table(|mob| reader.mob(mob))?.map(Arc::new)),
                objects: file.each("object", |entry| entry.table(|object| reader.object(object))?.map(Arc::new)),
                references: reader.references,
            };
            area.references.shrink_to_fit();
            file.table("area", |head| {
                head.update("name", &mut area.name);
                area.name = with_colors(&area.name);
                area.credits = prose::prose(head, "credits");
                area.reset_minutes =
                    head.field("reset_minutes").and_then(|field| field.number(10_000_000)).unwrap_or(15.0);
                head.update("reset_when", &mut area.reset_when);
            });
            area
        })
    }

    pub fn path(&self) -> &str {
        self.source.path()
    }

    /// Each room, mob and object that it declares, with the place of its vnum.
    pub fn declarations(&self) -> impl Iterator<Item = (Reference, Span)> {
        let rooms = self.rooms.iter().map(|room| (Reference::Room(room.vnum), room.span));
        let mobs = self.mobs.iter().map(|mob| (Reference::Mob(mob.vnum), mob.span));
        rooms.chain(mobs).chain(self.objects.iter().map(|object| (Reference::Object(object.vnum), object.span)))
    }
}

impl Reader {
    fn own_vnum(fields: &Fields) -> Option<(Vnum, Span)> {
        let field = fields.required("vnum")?;
        Some((field.int(VNUMS)?, field.span()))
    }

    fn vnum(&mut self, field: Field, kind: fn(Vnum) -> Reference) -> Option<Vnum> {
        let vnum = field.int(VNUMS)?;
        self.references.push((kind(vnum), field.span()));
        Some(vnum)
    }

    fn named(&mut self, field: Field, kind: fn(Arc<str>) -> Reference) -> Option<Arc<str>> {
        let name: Arc<str> = String::from_field(&field)?.to_lowercase().into();
        self.references.push((kind(name.clone()), field.span()));
        Some(name)
    }

    fn script(&mut self, fields: &Fields) -> Option<Arc<str>> {
        let field = fields.field("script")?;
        let written = String::from_field(&field)?.replace('\\', "/");
        if written.starts_with('/') || written.split('/').any(|part| part == "..") {
            return field.error("a script's path must stay under scripts/");
        }
        let path: Arc<str> =
            written.split('/').filter(|part| !matches!(*part, "" | ".")).collect::<Vec<_>>().join("/").into();
        self.references.push((Reference::Script(path.clone()), field.span()));
        Some(path)
    }
}

impl std::fmt::Display for Reference {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Reference::Room(vnum) => write!(f, "room {vnum}"),
            Reference::Mob(vnum) => write!(f, "mob {vnum}"),
            Reference::Object(vnum) | Reference::Key(vnum) => write!(f, "object {vnum}"),
            Reference::Script(path) => write!(f, "script file `scripts/{path}`"),
            Reference::Spell(name) => write!(f, "spell `{name}`"),
            Reference::Class(name) => write!(f, "class `{name}`"),
        }
    }
}
