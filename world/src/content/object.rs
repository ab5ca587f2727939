//! An object's prototype.

use super::prose::{self, Extra};
use super::{Dice, DoorFlags, Effects, ObjectFlags, ObjectKind, Reader, Reference, Slot, Vnum, room};
use crate::fields::{Field, Fields, FromField};
use mudlark_script::Span;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

#[derive(Debug, Default)]
#[non_exhaustive]
pub struct ObjectDef {
    pub vnum: Vnum,
    pub span: Span,
    pub name: String,
    pub keywords: Vec<String>,
    /// Its line on a floor; empty for the usual one.
    pub line: String,
    pub description: String,
    pub extras: Vec<Extra>,
    pub script: Option<Arc<str>>,
    pub kind: ObjectKind,
    pub wear: Vec<Slot>,
    pub flags: ObjectFlags,
    pub weight: i64,
    pub value: i64,
    /// The level that a player needs to wear or use it.
    pub level: i32,
    /// What it does while it is worn.
    pub bonuses: Bonuses,
    pub effects: Effects,

    /// A container's, by weight, or a vessel's, in sips.
    pub capacity: i64,
    pub lid: DoorFlags,
    pub key: Option<Vnum>,
    pub damage: Option<Dice>,
    pub attack: String,
    /// A light's hours, a drink's sips, a wand's charges or money's coins. `None` is endless.
    pub amount: Option<i64>,
    /// The hit points in food.
    pub nourishment: i64,
    pub liquid: String,
    pub poisoned: bool,
    pub spells: Vec<Arc<str>>,
    pub spell_level: i32,
    /// A vehicle's room, or the vehicle that a console steers.
    pub linked: Option<Vnum>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Bonuses {
    pub hp: i32,
    pub mana: i32,
    /// Each point takes one from an attacker's chance in a hundred.
    pub armor: i32,
    /// Each point adds one to the chance in a hundred of hitting.
    pub hit: i32,
    pub damage: i32,
}

impl Reader {
    pub(super) fn object(&mut self, fields: &Fields) -> Option<ObjectDef> {
        use ObjectKind::*;
        let kind: ObjectKind = fields.get("kind").unwrap_or_default();
        let wear = fields.field("wear").and_then(|wear| {
            if wear.is_text() { Slot::from_field(&wear).map(|slot| vec![slot]) } else { Vec::from_field(&wear) }
        });
        let mut object = ObjectDef {
            name: prose::name(fields),
            keywords: prose::keywords(fields),
            line: prose::prose(fields, "line"),
            description: prose::prose(fields, "description"),
            extras: prose::extras(fields),
            script: self.script(fields),
            kind,
            wear: wear.unwrap_or_else(|| match kind {
                Weapon => vec![Slot::Wield],
                Light => vec![Slot::Light],
                Wand | Staff => vec![Slot::Hold],
                Armor | Implant | Tattoo => vec![Slot::Body],
                _ => Vec::new(),
            }),
            flags: fields.get("flags").unwrap_or_default(),
            weight: fields.int("weight", 0..=1_000_000_000).unwrap_or(1),
            value: fields.int("value", 0..=1_000_000_000).unwrap_or(0),
            level: fields.int("level", 0..=1000).unwrap_or(0),
            bonuses: fields.get("bonuses").unwrap_or_default(),
            effects: fields.get("effects").unwrap_or_default(),
            ..ObjectDef::default()
        };
        self.kind_keys(fields, &mut object);
        (object.vnum, object.span) = Reader::own_vnum(fields)?;
        Some(object)
    }

    /// The keys that only some kinds have.
    fn kind_keys(&mut self, fields: &Fields, object: &mut ObjectDef) {
        use ObjectKind::*;
        let amount =
            |key, default| Some(fields.int(key, -1..=1_000_000_000).unwrap_or(default)).filter(|&n: &i64| n >= 0);
        match object.kind {
            Container => {
                object.capacity = fields.int("capacity", 0..=1_000_000_000).unwrap_or(100);
                object.lid = room::lock_state(fields);
                object.lid.set(DoorFlags::DOOR, fields.get("lid").unwrap_or(true) || !object.lid.is_empty());
                object.key = fields.field("key").and_then(|key| self.vnum(key, Reference::Key));
            }
            Weapon => (object.damage, object.attack) = (fields.get("damage"), fields.get("attack").unwrap_or_default()),
            Armor => object.bonuses.armor += fields.int("armor", -1000..=1000).unwrap_or(0),
            Light => object.amount = amount("hours", -1),
            Food => object.nourishment = fields.int("nourishment", 0..=1_000_000).unwrap_or(5),
            Drink | Fountain => {
                object.amount = amount("sips", if object.kind == Drink { 5 } else { -1 });
                object.liquid = fields.get("liquid").unwrap_or_else(|| "water".into());
                let capacity = (object.kind == Drink).then(|| fields.int("capacity", 0..=1_000_000_000)).flatten();
                object.capacity = capacity.or(object.amount).unwrap_or(0);
            }
            Money => object.amount = fields.int("coins", 0..=1_000_000_000).or(Some(1)),
            Wand | Staff => object.amount = amount("charges", 1),
            Vehicle => object.linked = fields.required("inside").and_then(|room| self.vnum(room, Reference::Room)),
            Console => object.linked = fields.required("vehicle").and_then(|found| self.vnum(found, Reference::Object)),
            _ => {}
        }
        if matches!(object.kind, Food | Drink | Fountain) {
            fields.update("poisoned", &mut object.poisoned);
        }
        if matches!(object.kind, Potion | Scroll | Wand | Staff) {
            object.spells = fields.each("spells", |spell| self.named(spell, Reference::Spell));
            object.spell_level = fields.int("spell_level", 0..=1000).unwrap_or(10);
        }
        if matches!(object.kind, Fountain | Vehicle | Console) {
            object.flags |= ObjectFlags::FIXED;
        }
    }
}

impl FromField for Bonuses {
    fn from_field(field: &Field) -> Option<Bonuses> {
        field.table(|fields| {
            let [hp, mana, armor, hit, damage] =
                ["hp", "mana", "armor", "hit", "damage"].map(|key| fields.int(key, -100_000..=100_000).unwrap_or(0));
            Bonuses { hp, mana, armor, hit, damage }
        })
    }
}

impl std::ops::Add for Bonuses {
    type Output = Bonuses;

    fn add(self, other: Bonuses) -> Bonuses {
        Bonuses {
            hp: self.hp.saturating_add(other.hp),
            mana: self.mana.saturating_add(other.mana),
            armor: self.armor.saturating_add(other.armor),
            hit: self.hit.saturating_add(other.hit),
            damage: self.damage.saturating_add(other.damage),
        }
    }
}
