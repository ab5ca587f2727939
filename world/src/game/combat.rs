//! Fights: who is whose opponent, and a round's blows.

use super::act::Act;
use super::objects::Layer;
use crate::World;
use crate::commands::{Done, Origin, ensure, refuse};
use crate::content::{Dice, Direction, Effects, MobFlags, ObjectKind, Posture, RoomFlags, Slot};
use crate::scripts::{EventKind, Happening};
use crate::state::{Id, Owner};
use rustc_hash::FxHashMap;

impl World {
    pub(crate) fn may_attack(&self, attacker: Id, victim: Id) -> Done {
        if attacker == victim {
            refuse("You think better of it.")
        } else if !self.together(attacker, victim) || self.body(victim).mind.dying {
            refuse("They are not here any more.")
        } else if self.room(self.room_of(attacker)).def.flags.contains(RoomFlags::PEACEFUL) {
            refuse("No one may fight here.")
        } else if self.is_player(attacker) && self.is_player(victim) && !self.settings.player_killing {
            refuse("Players cannot attack each other in this game.")
        } else if self.mob_flags(victim).contains(MobFlags::PROTECTED) {
            refuse("Something stays your hand.")
        } else {
            Ok(())
        }
    }

    /// Sets two creatures on each other. One who has an opponent already keeps it.
    pub(crate) fn engage(&mut self, attacker: Id, victim: Id) {
        if attacker == victim || !self.together(attacker, victim) {
            return;
        }
        self.dispel(attacker, Effects::INVISIBLE);
        for (fighter, opponent) in [(attacker, victim), (victim, attacker)] {
            if self.body(fighter).mind.opponent.is_none() {
                self.set_opponent(fighter, opponent);
            }
        }
        if self.mob_flags(victim).contains(MobFlags::MEMORY)
            && !self.creature(victim).condition.grudges.contains(&attacker)
        {
            let most = self.rules.numbers.grudges as usize;
            self.edit_creature(victim, |mob| {
                mob.condition.grudges.insert(0, attacker);
                mob.condition.grudges.truncate(most);
            });
        }
    }

    pub(crate) fn set_opponent(&mut self, fighter: Id, opponent: Id) {
        self.dispel(fighter, Effects::ASLEEP);
        self.set_posture(fighter, Posture::Standing);
        self.edit_mind(fighter, |mind| mind.opponent = Some(opponent));
        self.links.fighters.insert(fighter);
        if self.body(fighter).script.is_some() {
            self.agenda.new_fights.insert((fighter, opponent));
        }
    }

    /// Takes a creature out of every fight. Those who fought it turn to whoever else attacks them.
    pub(crate) fn stop_fighting(&mut self, id: Id) {
        if self.links.fighters.is_empty() {
            return;
        }
        let attackers = self.attackers_of(id);
        for fighter in attackers.iter().copied().chain([id]) {
            self.edit_mind(fighter, |mind| mind.opponent = None);
            self.links.fighters.remove(&fighter);
        }
        if attackers.is_empty() {
            return;
        }
        let others = self.room(self.room_of(id)).creatures.iter().rev();
        let first_attackers: FxHashMap<Id, Id> =
            others.filter_map(|&other| Some((self.body(other).mind.opponent?, other))).collect();
        for fighter in attackers {
            if let Some(&next) = first_attackers.get(&fighter) {
                self.set_opponent(fighter, next);
            }
        }
    }

    pub(crate) fn attackers_of(&self, id: Id) -> Vec<Id> {
        let others = &self.room(self.room_of(id)).creatures;
        self.scripts.charge(others.len() / 2);
        others.iter().copied().filter(|&other| self.body(other).mind.opponent == Some(id)).collect()
    }

    /// One fighter's part of a pulse.
    pub(crate) fn fight_round(&mut self, id: Id) {
        if self.body(id).mind.opponent.is_none() {
            return;
        }
        let owner = Owner::Creature(id);
        if !self.has_paused(owner) && self.fire_handle(owner, &Happening::new(EventKind::Combat)) {
            return;
        }
        let is_afraid = self.mob_flags(id).contains(MobFlags::WIMPY)
            && self.hp(id) * 100 < self.maxima(id).0 * self.rules.numbers.wimpy_percent;
        if is_afraid && self.body(id).mind.opponent.is_some() {
            let _ = self.flee(id);
        }
        if let Some(opponent) = self.body(id).mind.opponent {
            self.strike(id, opponent);
        }
    }

    pub(crate) fn strike(&mut self, attacker: Id, victim: Id) {
        if !self.together(attacker, victim) {
            return;
        }
        let (numbers, bonuses, class) = (&self.rules.numbers, self.bonuses(attacker), self.class_of(attacker));
        let chance = numbers.hit_percent
            + numbers.hit_per_level * (self.level(attacker) - self.level(victim))
            + class.map_or(0, |class| class.hit)
            + i64::from(bonuses.hit)
            - i64::from(self.bonuses(victim).armor)
            - if self.can_see(attacker, Owner::Creature(victim)) { 0 } else { numbers.blind_penalty };
        let chance = chance.max(numbers.least_hit_percent).min(numbers.most_hit_percent);
        let extra = i64::from(bonuses.damage) + class.map_or(0, |class| class.damage * self.level(attacker) / 10);
        let (dice, verb) = self.weapon_of(attacker);
        let is_helpless = self.posture(victim) == Posture::Sleeping;
        self.engage(attacker, victim);
        if !is_helpless && self.random.i64(0..100) >= chance {
            return self.act(Act::by(attacker, "$n miss$^ $N.").to(victim));
        }
        let damage = (dice.roll(&mut self.random) + extra).max(1);
        let template = match (verb.ends_with(['s', 'h', 'x']), damage * 100 / self.maxima(victim).0) {
            (true, ..8) => "$n barely $t$^ $N.",
            (true, 8..30) => "$n $t$^ $N.",
            (true, _) => "$n $t$^ $N hard!",
            (false, ..8) => "$n barely $t$% $N.",
            (false, 8..30) => "$n $t$% $N.",
            (false, _) => "$n $t$% $N hard!",
        };
        self.act(Act::by(attacker, template).to(victim).with(&verb));
        self.wound(victim, damage, Some(attacker));
    }

    /// Damage from a blow or a spell, which sanctuary halves.
    pub(crate) fn wound(&mut self, victim: Id, damage: i64, attacker: Option<Id>) {
        self.hurt(
            victim,
            if self.effects(victim).contains(Effects::SANCTUARY) { damage - damage / 2 } else { damage },
            attacker,
        );
    }

    pub(crate) fn flee(&mut self, id: Id) -> Done {
        let is_safe = |to| self.is_player(id) || !self.room(to).def.flags.contains(RoomFlags::NO_MOBS);
        let open = self
            .exits(self.room_of(id))
            .filter(|exit| !exit.is_hidden() && !self.room(exit.to).def.flags.contains(RoomFlags::DEADLY));
        let ways: Vec<Direction> =
            open.map(|exit| exit.direction).filter(|&way| self.way(id, way).is_ok_and(is_safe)).collect();
        let gets_away =
            self.body(id).mind.opponent.is_none() || self.random.i64(0..100) < self.rules.numbers.flee_percent;
        let Some(direction) = self.random.choice(ways).filter(|_| gets_away) else {
            return refuse("You cannot get away!");
        };
        self.tell(id, &format!("You try to flee {}!", direction.name()));
        self.set_posture(id, Posture::Standing);
        // The step is a command like any other, so that fleeing takes nobody past a guard.
        let from = self.room_of(id);
        self.edit_mind(id, |mind| mind.fleeing = true);
        self.obey(id, direction.name(), Origin::Compelled);
        self.edit_mind(id, |mind| mind.fleeing = false);
        ensure(!self.is_in(id, from), "")
    }

    /// The dice and the verb of a creature's blows.
    fn weapon_of(&self, id: Id) -> (Dice, String) {
        let mut wielded = self.worn_in(id, Layer::Equipment).filter(|&worn| self.slot_of(worn) == Some(Slot::Wield));
        let weapon =
            wielded.find(|&worn| self.kind_of(worn) == ObjectKind::Weapon).map(|weapon| &self.thing(weapon).def);
        let (mob, level) = (self.body(id).def.as_ref(), self.level(id));
        let natural = mob.map(|def| {
            def.damage.unwrap_or(Dice {
                count: 1,
                sides: level as u32 + 1,
                bonus: level / self.rules.numbers.mob_levels_per_damage,
            })
        });
        let armed = weapon.map(|def| def.damage.unwrap_or(self.rules.plain_weapon));
        let dice = natural.into_iter().chain(armed).max_by_key(|dice| dice.at(50)).unwrap_or(self.rules.bare_hands);
        let verb = weapon.map(|def| &def.attack).or(mob.map(|def| &def.attack)).filter(|verb| !verb.is_empty());
        (dice, verb.map_or("hit".into(), String::clone))
    }
}
