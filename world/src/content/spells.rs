//! A spell as the rules give it.

use super::{Bonuses, Dice, Effects};
use crate::fields::{Field, Fields};
use crate::names::named_enum;

named_enum! {
    /// Whom a spell is cast on.
    pub enum Aim { Friend "friend" Caster "caster" Enemy "enemy" Enemies "enemies" }
}

#[derive(Clone, Debug, Default)]
pub struct Spell {
    pub name: String,
    pub number: i64,
    pub help: String,
    pub mana: i64,
    pub aim: Aim,
    /// The level at which each class learns it.
    pub classes: Vec<(String, i32)>,
    pub damage: Option<Dice>,
    pub heal: Option<Dice>,
    /// Added to damage or healing for each of the caster's levels.
    pub per_level: i64,
    /// How long its effects and bonuses last.
    pub seconds: u64,
    pub effects: Effects,
    pub bonuses: Bonuses,
    pub cures: Effects,
    /// It takes its target to the start room.
    pub recalls: bool,
    /// It takes its target to a chance room of the same area.
    pub teleports: bool,
    /// The only alignment that it affects.
    pub against: Option<&'static str>,
    /// With the codes of `emit`; `$n` is the target.
    pub message: String,
    pub ends: String,
}

impl Spell {
    pub(super) fn amend(&mut self, fields: &Fields) {
        const ALIGNMENTS: [&str; 3] = ["good", "neutral", "evil"];
        const AMOUNT: std::ops::RangeInclusive<i64> = 0..=1_000_000;
        fields.update_int("number", AMOUNT, &mut self.number);
        fields.update("help", &mut self.help);
        fields.update_int("mana", AMOUNT, &mut self.mana);
        fields.update("aim", &mut self.aim);
        if let Some(classes) = fields.field("classes") {
            let level = |class: Field| Some((class.key().to_lowercase(), class.int(1..=1000)?));
            self.classes = classes.entries().into_iter().filter_map(level).collect();
        }
        fields.update("damage", &mut self.damage);
        fields.update("heal", &mut self.heal);
        fields.update_int("per_level", AMOUNT, &mut self.per_level);
        fields.update_int("seconds", AMOUNT, &mut self.seconds);
        fields.update("effects", &mut self.effects);
        fields.update("bonuses", &mut self.bonuses);
        fields.update("cures", &mut self.cures);
        fields.update("recalls", &mut self.recalls);
        fields.update("teleports", &mut self.teleports);
        if let Some(index) = fields.field("against").and_then(|against| against.choice(&ALIGNMENTS)) {
            self.against = Some(ALIGNMENTS[index]);
        }
        fields.update("message", &mut self.message);
        fields.update("ends", &mut self.ends);
    }

    pub fn is_hostile(&self) -> bool {
        matches!(self.aim, Aim::Enemy | Aim::Enemies)
    }
}
