//! A creature's numbers, and making and destroying mobs.

use super::links::Body;
use crate::World;
use crate::content::{Bonuses, Class, Effects, MobFlags, Posture, Pronouns, Vnum};
use crate::state::{Condition, Creature, Id, Owner, Player};
use mudlark_script::markup::Style;

/// Far from overflow even when many purses and piles are added up.
pub const MOST_GOLD: i64 = 1_000_000_000_000_000;

impl World {
    /// Makes a mob without firing `load`.
    pub(crate) fn make_mob(&mut self, vnum: Vnum, room: Vnum, ordinal: Option<u32>) -> Option<Id> {
        let def = self.catalog.mob(vnum).filter(|_| self.is_present(Owner::Room(room)))?.clone();
        let id = Id(self.state.next_serial());
        let creature = Creature {
            vnum: Some(vnum),
            vigor: if def.hp.is_some() { self.random.u8(25..=75) } else { 0 },
            gold: def.gold,
            home: ordinal.map(|ordinal| (room, ordinal)),
            condition: Condition { room, order: id.0, posture: def.position, ..Condition::default() },
            ..Creature::default()
        };
        self.links.homes.extend(ordinal.map(|ordinal| ((room, vnum, ordinal), id)));
        self.state.creatures.insert(id, creature);
        self.link_creature(id);
        Some(id)
    }

    /// Destroys a mob with all that it has. A player is never destroyed.
    pub(crate) fn destroy_mob(&mut self, id: Id) {
        let Some(vnum) = self.body(id).def.as_ref().map(|def| def.vnum) else { return };
        if let Some((room, ordinal)) = self.creature(id).home {
            self.links.homes.remove(&(room, vnum, ordinal));
        }
        self.unlink_creature(id);
        self.delete_rows(Owner::Creature(id));
    }

    /// A player who is in the game.
    #[inline]
    pub(crate) fn is_player(&self, id: Id) -> bool {
        self.sessions.contains_key(&id)
    }

    #[inline]
    pub(crate) fn room_of(&self, id: Id) -> Vnum {
        self.state.creatures.get(&id).map_or(-1, |creature| creature.condition.room)
    }

    /// Both are present, and in one room.
    pub(crate) fn together(&self, a: Id, b: Id) -> bool {
        self.is_present(Owner::Creature(a)) && self.is_present(Owner::Creature(b)) && self.room_of(a) == self.room_of(b)
    }

    #[inline]
    pub(crate) fn creature_name(&self, id: Id) -> &str {
        self.body(id).def.as_ref().map_or_else(|| &self.player(id).name, |def| &def.name)
    }

    pub(crate) fn name_of(&self, owner: Owner) -> &str {
        match owner {
            Owner::Room(vnum) => &self.room(vnum).def.name,
            Owner::Creature(id) => self.creature_name(id),
            Owner::Object(id) => self.object_name(id),
        }
    }

    pub(crate) fn pronouns(&self, id: Id) -> Pronouns {
        self.body(id).def.as_ref().map_or_else(|| self.player(id).pronouns.unwrap_or_default(), |def| def.pronouns)
    }

    pub(crate) fn level(&self, id: Id) -> i64 {
        level_of(self.creature(id), self.body(id))
    }

    pub(crate) fn alignment(&self, id: Id) -> i64 {
        self.creature(id).alignment.or(self.body(id).def.as_ref().map(|def| def.alignment)).unwrap_or(0).into()
    }

    pub(crate) fn alignment_name(&self, id: Id) -> &'static str {
        match (self.alignment(id) / self.rules.numbers.good_alignment).signum() {
            1 => "good",
            0 => "neutral",
            _ => "evil",
        }
    }

    /// A player whose class the rules no longer have counts as one of the first.
    pub(crate) fn class_of(&self, id: Id) -> Option<&Class> {
        match &self.body(id).def {
            Some(def) => self.rules.class(def.class.as_ref()?),
            None => self.class_of_player(self.player(id)),
        }
    }

    fn class_of_player(&self, player: &Player) -> Option<&Class> {
        self.rules.classes.iter().find(|class| class.name == player.class).or(self.rules.classes.first())
    }

    pub(crate) fn class_name(&self, id: Id) -> String {
        super::act::capitalized(self.class_of(id).map_or("mobile", |class| &class.name))
    }

    pub(crate) fn mob_flags(&self, id: Id) -> MobFlags {
        let creature = self.creature(id);
        self.body(id)
            .def
            .as_ref()
            .map_or(MobFlags::empty(), |def| (def.flags | creature.flags_added) - creature.flags_removed)
    }

    pub(crate) fn effects(&self, id: Id) -> Effects {
        effects_of(self.creature(id), self.body(id))
    }

    pub(crate) fn bonuses(&self, id: Id) -> Bonuses {
        bonuses_of(self.creature(id), self.body(id))
    }

    /// The most hit points and the most mana.
    pub(crate) fn maxima(&self, id: Id) -> (i64, i64) {
        self.maxima_of(self.creature(id), self.body(id))
    }

    pub(crate) fn maxima_of(&self, creature: &Creature, body: &Body) -> (i64, i64) {
        let (level, numbers, bonuses) = (level_of(creature, body), &self.rules.numbers, bonuses_of(creature, body));
        let player = creature.player.as_deref().and_then(|player| Some((player, self.class_of_player(player)?)));
        let (hp, mana) = match (&body.def, player) {
            (Some(def), _) => {
                let usual = numbers.mob_hp + level * numbers.mob_hp_per_level + level * level / 2;
                (def.hp.map_or(usual, |dice| dice.at(creature.vigor)), 0)
            }
            (None, Some((player, class))) => {
                let percent = 100 + player.remorts.min(1000) * numbers.remort_percent;
                let grown = |base: i64, step: i64| (base + step * (level - 1)) * percent / 100;
                (grown(class.hp, class.hp_per_level), grown(class.mana, class.mana_per_level))
            }
            (None, None) => (1, 0),
        };
        ((hp + i64::from(bonuses.hp)).max(1), (mana + i64::from(bonuses.mana)).max(0))
    }

    /// Taking off a ring never kills: only while it is dying does a creature have none.
    pub(crate) fn hp(&self, id: Id) -> i64 {
        (self.maxima(id).0 - self.creature(id).condition.hp_lost).max(i64::from(!self.body(id).mind.dying))
    }

    pub(crate) fn mana(&self, id: Id) -> i64 {
        (self.maxima(id).1 - self.creature(id).condition.mana_spent).max(0)
    }

    /// Adds to hit points and mana, or takes from them, within 0 and their maxima.
    pub(crate) fn adjust(&mut self, id: Id, hp: i64, mana: i64) {
        let (most_hp, most_mana) = self.maxima(id);
        let hp_lost = most_hp - self.hp(id).saturating_add(hp).clamp(0, most_hp);
        let mana_spent = most_mana - self.mana(id).saturating_add(mana).clamp(0, most_mana);
        if self.is_present(Owner::Creature(id)) {
            self.edit_creature(id, |creature| {
                (creature.condition.hp_lost, creature.condition.mana_spent) = (hp_lost, mana_spent)
            });
            self.links.recovering.insert(id);
        }
    }

    pub(crate) fn posture(&self, id: Id) -> Posture {
        self.creature(id).condition.posture
    }

    pub(crate) fn set_posture(&mut self, id: Id, posture: Posture) {
        if self.posture(id) != posture {
            self.edit_creature(id, |creature| creature.condition.posture = posture);
        }
    }

    /// As scripts and `score` name it.
    pub(crate) fn position_name(&self, id: Id) -> &'static str {
        match self.body(id).mind {
            mind if mind.dying && self.hp(id) == 0 => "dead",
            mind if mind.opponent.is_some() => "fighting",
            _ => self.posture(id).name(),
        }
    }

    /// Adds to a purse or takes from it, within 0 and [`MOST_GOLD`].
    pub(crate) fn add_gold(&mut self, id: Id, amount: i64) {
        self.edit_creature(id, |creature| creature.gold = creature.gold.saturating_add(amount).clamp(0, MOST_GOLD));
    }

    /// All the experience that a level takes.
    pub(crate) fn experience_for(&self, level: i64) -> i64 {
        self.rules.numbers.experience_step.saturating_mul((level - 1).pow(2) * (level + 8)) / 10
    }

    /// Levels are gained by it, but never lost.
    pub(crate) fn add_experience(&mut self, id: Id, amount: i64) {
        self.edit_creature(id, |creature| creature.experience = creature.experience.saturating_add(amount).max(0));
        let (before, top, experience) =
            (self.level(id), self.rules.numbers.top_level.min(1000), self.creature(id).experience);
        let level = (before + 1..=top).take_while(|&level| self.experience_for(level) <= experience).last();
        let Some(level) = level.filter(|_| self.is_player(id)) else { return };
        self.edit_creature(id, |creature| creature.level = Some(level as i32));
        self.tell(id, &Style::BrightYellow.paint(format_args!("You rise to level {level}!")));
        let rules = self.rules.clone();
        for spell in &rules.spells {
            if self.level_for_spell(id, spell).is_some_and(|learned| (before + 1..=level).contains(&learned)) {
                self.tell(id, &format!("You can now cast {}.", spell.name));
            }
        }
    }
}

#[inline]
pub fn level_of(creature: &Creature, body: &Body) -> i64 {
    creature.level.or_else(|| body.def.as_ref().map(|def| def.level)).unwrap_or(1).into()
}

#[inline]
pub fn effects_of(creature: &Creature, body: &Body) -> Effects {
    creature.condition.enchantments.iter().fold(body.effects, |all, enchantment| all | enchantment.effects)
}

#[inline]
fn bonuses_of(creature: &Creature, body: &Body) -> Bonuses {
    creature.condition.enchantments.iter().fold(body.bonuses, |all, enchantment| all + enchantment.bonuses)
}
