//! A mob's prototype. What is left out follows from its level and the rules.

use super::prose;
use super::{Dice, Effects, MobFlags, ObjectKind, Posture, Pronouns, Reader, Reference, Vnum};
use crate::fields::Fields;
use mudlark_script::Span;
use std::sync::Arc;

#[derive(Debug, Default)]
#[non_exhaustive]
pub struct MobDef {
    pub vnum: Vnum,
    pub span: Span,
    pub name: String,
    pub keywords: Vec<String>,
    /// Its line in a room; empty for the usual one.
    pub line: String,
    pub description: String,
    pub script: Option<Arc<str>>,
    pub level: i32,
    pub class: Option<Arc<str>>,
    pub pronouns: Pronouns,
    pub position: Posture,
    pub alignment: i32,
    pub flags: MobFlags,
    pub effects: Effects,
    pub hp: Option<Dice>,
    pub damage: Option<Dice>,
    /// The verb for its blows; empty for "hit".
    pub attack: String,
    pub armor: i32,
    pub hit: i32,
    pub gold: i64,
    pub experience: Option<i64>,
    pub shop: Option<Box<Shop>>,
}

#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Shop {
    /// Its endless stock.
    pub sells: Vec<Vnum>,
    pub buys: Vec<ObjectKind>,
    /// Percentages of an object's value.
    pub charges: Option<i64>,
    pub pays: Option<i64>,
    /// The hours at which it is open, a bit each.
    pub hours: u32,
    /// Where it trades; anywhere if empty.
    pub rooms: Vec<Vnum>,
}

impl Reader {
    pub(super) fn mob(&mut self, fields: &Fields) -> Option<MobDef> {
        let mut mob = MobDef {
            name: prose::name(fields),
            keywords: prose::keywords(fields),
            line: prose::prose(fields, "line"),
            description: prose::prose(fields, "description"),
            script: self.script(fields),
            level: fields.int("level", 0..=1000).unwrap_or(1),
            class: fields.field("class").and_then(|class| self.named(class, Reference::Class)),
            pronouns: fields.get("pronouns").unwrap_or(Pronouns::It),
            position: fields.get("position").unwrap_or_default(),
            alignment: fields.int("alignment", -1000..=1000).unwrap_or(0),
            flags: fields.get("flags").unwrap_or_default(),
            effects: fields.get("effects").unwrap_or_default(),
            hp: fields.get("hp"),
            damage: fields.get("damage"),
            attack: fields.get("attack").unwrap_or_default(),
            armor: fields.int("armor", -1000..=1000).unwrap_or(0),
            hit: fields.int("hit", -1000..=1000).unwrap_or(0),
            gold: fields.int("gold", 0..=1_000_000_000).unwrap_or(0),
            experience: fields.int("experience", 0..=1_000_000_000),
            shop: fields.table("shop", |shop| Box::new(self.shop(shop))),
            ..MobDef::default()
        };
        (mob.vnum, mob.span) = Reader::own_vnum(fields)?;
        Some(mob)
    }

    fn shop(&mut self, fields: &Fields) -> Shop {
        let spells = fields.each("hours", |entry| {
            entry.table(|hours| {
                let (open, close) = (hours.required("open"), hours.required("close"));
                let (open, close): (u32, u32) = (open?.int(0..=23)?, close?.int(0..=24)?);
                let length = (close + 23 - open) % 24 + 1;
                Some((0..length).fold(0, |bits, hour| bits | 1 << ((open + hour) % 24)))
            })?
        });
        Shop {
            sells: fields.each("sells", |entry| self.vnum(entry, Reference::Object)),
            buys: fields.get("buys").unwrap_or_default(),
            charges: fields.int("charges", 0..=1_000_000),
            pays: fields.int("pays", 0..=1_000_000),
            hours: spells.into_iter().reduce(|a, b| a | b).unwrap_or(u32::MAX),
            rooms: fields.each("rooms", |entry| self.vnum(entry, Reference::Room)),
        }
    }
}
