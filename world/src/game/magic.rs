//! What spells do, and how creatures recover.

use super::act::Act;
use super::travel::Passage;
use crate::World;
use crate::content::{Bonuses, Effects, MobFlags, ObjectFlags, Posture, RoomFlags, Spell};
use crate::state::{Enchantment, Id, Owner, Place};

impl World {
    /// The level at which a creature's class learns a spell.
    pub(crate) fn level_for_spell(&self, id: Id, spell: &Spell) -> Option<i64> {
        let class = self.class_of(id)?;
        spell.classes.iter().find(|(name, _)| *name == class.name).map(|&(_, level)| level.into())
    }

    /// A spell that a creature aims at another: a hostile one may be resisted, and starts a fight.
    pub(crate) fn cast_at(&mut self, caster: Id, target: Id, spell: &Spell, level: i64) {
        if !spell.is_hostile() || caster == target {
            return self.enchant(target, spell, level, Some(caster));
        }
        let numbers = &self.rules.numbers;
        let resistance = (numbers.resist_percent + numbers.resist_per_level * (self.level(target) - level)).min(95);
        if spell.damage.is_none() && self.random.i64(0..100) < resistance {
            self.act(Act::by(target, "$n shake$% off the spell."));
            return self.engage(caster, target);
        }
        if !spell.effects.contains(Effects::ASLEEP) {
            self.engage(caster, target);
        }
        self.enchant(target, spell, level, Some(caster));
    }

    /// A spell takes hold.
    pub(crate) fn enchant(&mut self, target: Id, spell: &Spell, level: i64, caster: Option<Id>) {
        let immunities = [(MobFlags::NO_SLEEP, Effects::ASLEEP), (MobFlags::NO_BLIND, Effects::BLIND)];
        let is_immune = immunities
            .iter()
            .any(|&(flag, effect)| self.mob_flags(target).contains(flag) && spell.effects.contains(effect));
        if is_immune || spell.against.is_some_and(|alignment| alignment != self.alignment_name(target)) {
            return self.act(Act::by(target, "$n $(are|is) not affected."));
        }
        if !spell.message.is_empty() {
            self.act(Act::by(target, &spell.message));
        }
        self.dispel(target, spell.cures);
        if spell.cures.contains(Effects::CURSED) {
            self.shed_cursed_objects(target);
        }
        if spell.seconds > 0 && (!spell.effects.is_empty() || spell.bonuses != Bonuses::default()) {
            let until = self.state.counters.clock + self.settings.pulses_in(spell.seconds as f64);
            self.edit_creature(target, |creature| {
                let enchantments = &mut creature.condition.enchantments;
                enchantments.retain(|enchantment| enchantment.spell != spell.name);
                enchantments.push(Enchantment {
                    spell: spell.name.clone(),
                    until,
                    effects: spell.effects,
                    bonuses: spell.bonuses,
                });
            });
            self.links.recovering.insert(target);
        }
        if spell.effects.contains(Effects::ASLEEP) {
            self.stop_fighting(target);
            self.set_posture(target, Posture::Sleeping);
        }
        let extra = spell.per_level * level.clamp(0, 1000);
        if let Some(dice) = spell.heal {
            let healed = (dice.roll(&mut self.random) + extra).max(0);
            self.adjust(target, healed, 0);
        }
        if let Some(dice) = spell.damage {
            let damage = (dice.roll(&mut self.random) + extra).max(1);
            self.wound(target, damage, caster);
        }
        if spell.recalls && self.is_present(Owner::Creature(target)) {
            self.travel(target, self.start_room(), Passage { leaving: ("", ""), ..Passage::MAGICAL });
        }
        if spell.teleports && self.is_present(Owner::Creature(target)) {
            self.teleport(target);
        }
    }

    /// Ends the spells on a creature that have any of these effects.
    pub(crate) fn dispel(&mut self, id: Id, effects: Effects) {
        self.end_enchantments(id, |enchantment| enchantment.effects.intersects(effects));
    }

    /// One creature's part of a pulse.
    pub(crate) fn recover(&mut self, id: Id) {
        let (clock, numbers) = (self.state.counters.clock, self.rules.numbers.clone());
        self.end_enchantments(id, |enchantment| enchantment.until <= clock);
        if clock.is_multiple_of(numbers.regeneration_pulses as u64) {
            let (most_hp, most_mana) = self.maxima(id);
            let share = |most: i64, percent: i64| (most * percent + 99) / 100;
            let percent = numbers.regeneration_percent * (1 + self.posture(id) as i64);
            if self
                .creature(id)
                .condition
                .enchantments
                .iter()
                .any(|enchantment| enchantment.effects.contains(Effects::POISONED))
            {
                self.tell(id, "The poison burns in you.");
                self.adjust(id, -share(most_hp, numbers.poison_percent).min(self.hp(id) - 1), 0);
            } else if self.body(id).mind.opponent.is_none() {
                self.adjust(id, share(most_hp, percent), share(most_mana, percent));
            }
        }
        let condition = &self.creature(id).condition;
        if condition.hp_lost == 0 && condition.mana_spent == 0 && condition.enchantments.is_empty() {
            self.links.recovering.remove(&id);
        }
    }

    fn shed_cursed_objects(&mut self, id: Id) {
        for item in self.everything_on(Owner::Creature(id)) {
            if self.thing(item).def.flags.contains(ObjectFlags::CURSED) {
                self.act(Act::by(id, "$N falls away from $n.").on(item));
                self.move_object(item, Place::Floor(self.room_of(id)));
            }
        }
    }

    fn teleport(&mut self, id: Id) {
        let (catalog, from) = (self.catalog.clone(), self.room_of(id));
        let rooms = catalog.area_of(from).into_iter().flat_map(|area| &area.rooms);
        let safe = rooms.filter(|room| !room.flags.contains(RoomFlags::DEADLY) && !room.exits.is_empty());
        let choices: Vec<_> =
            safe.map(|room| room.vnum).filter(|&to| to != from && self.admits(to, id).is_ok()).collect();
        self.scripts.charge(choices.len());
        if let Some(to) = self.random.choice(choices) {
            self.travel(id, to, Passage::MAGICAL);
        }
    }

    fn end_enchantments(&mut self, id: Id, ends: impl Fn(&Enchantment) -> bool) {
        let ended: Vec<Enchantment> =
            self.creature(id).condition.enchantments.iter().filter(|found| ends(found)).cloned().collect();
        if ended.is_empty() {
            return;
        }
        self.edit_creature(id, |creature| creature.condition.enchantments.retain(|enchantment| !ends(enchantment)));
        let rules = self.rules.clone();
        for spell in ended
            .iter()
            .filter_map(|enchantment| rules.spell(&enchantment.spell))
            .filter(|spell| !spell.ends.is_empty())
        {
            self.tell(id, &spell.ends);
        }
        if let Some(def) =
            self.body(id).def.as_ref().filter(|_| ended.iter().any(|found| found.effects.contains(Effects::ASLEEP)))
        {
            self.set_posture(id, def.position);
        }
    }
}
