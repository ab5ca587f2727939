//! Losing hit points, dying, and what is left.

use super::act::Act;
use super::travel::Passage;
use crate::World;
use crate::content::{CORPSE, Effects, Posture, Vnum};
use crate::scripts::{EventKind, Happening};
use crate::state::{Id, Object, Owner, Place};
use mudlark_script::markup::Style;

impl World {
    pub(crate) fn hurt(&mut self, victim: Id, damage: i64, attacker: Option<Id>) {
        let is_fatal = damage >= self.hp(victim);
        self.adjust(victim, -damage, 0);
        if damage > 0 && self.posture(victim) == Posture::Sleeping {
            self.dispel(victim, Effects::ASLEEP);
            self.set_posture(victim, Posture::Sitting);
        }
        if is_fatal && self.is_present(Owner::Creature(victim)) && !self.body(victim).mind.dying {
            self.edit_mind(victim, |mind| mind.dying = true);
            // Not even `silently` hides a player's death from them.
            let was_silent = self.silent;
            self.silent &= !self.is_player(victim);
            self.die(victim, attacker);
            self.silent = was_silent;
            self.edit_mind(victim, |mind| mind.dying = false);
        }
    }

    pub(crate) fn rot(&mut self, corpse: Id) {
        if self.is_present(Owner::Object(corpse)) {
            self.act(Act { actor: Owner::Object(corpse), ..Act::by(corpse, "$n crumbles away.") });
            self.spill(Owner::Object(corpse), self.object(corpse).place.holder().as_place());
            self.destroy_object(corpse);
        }
    }

    fn die(&mut self, victim: Id, killer: Option<Id>) {
        let death = Happening { other: killer.map(Owner::Creature), ..Happening::new(EventKind::Death).by(victim) };
        let mut owners = self.near(victim, EventKind::Death);
        owners.insert(0, Owner::Creature(victim));
        let suppressed = self.fire_opening(&owners, &death).suppressed;
        if suppressed || !self.is_present(Owner::Creature(victim)) {
            return self.adjust(victim, i64::from(self.hp(victim) == 0), 0);
        }
        // Only a `handle` saves it: healing in a `before` comes too late.
        self.adjust(victim, i64::MIN, 0);
        let room = self.room_of(victim);
        self.act(Act::by(victim, &Style::BrightRed.paint("$n $(are|is) dead!")));
        self.stop_fighting(victim);
        if let Some(killer) = killer.filter(|&killer| killer != victim) {
            self.edit_creature(killer, |killer| killer.condition.grudges.retain(|&foe| foe != victim));
            self.reward(killer, victim);
        }
        if self.is_player(victim) {
            let lost = self.drop_gold(victim, self.rules.numbers.death_gold_percent.min(100), Place::Floor(room));
            if lost > 0 {
                self.tell(victim, &format!("Your purse spills {lost} gold where you fall."));
            }
            self.fire_after(&owners, &death);
            return self.revive(victim, room);
        }
        let name = format!("the corpse of {}", self.creature_name(victim));
        let decays =
            Some(self.state.counters.clock + self.settings.pulses_in(self.rules.numbers.corpse_seconds as f64));
        let has_room = self.room(room).objects.len() < self.settings.place_capacity;
        let row =
            Object { vnum: CORPSE, place: Place::Floor(room), name: Some(name.into()), decays, ..Object::default() };
        let corpse = has_room.then(|| self.make_object(row)).flatten();
        self.leave_belongings(victim, corpse);
        self.fire_after(&owners, &death);
        // The `after` handlers may have handed it more.
        self.leave_belongings(victim, corpse);
        self.destroy_mob(victim);
    }

    fn leave_belongings(&mut self, mob: Id, corpse: Option<Id>) {
        if self.is_present(Owner::Creature(mob)) {
            let corpse = corpse.filter(|&corpse| self.is_present(Owner::Object(corpse)));
            let place = corpse.map_or(Place::Floor(self.room_of(mob)), Place::Inside);
            self.spill(Owner::Creature(mob), place);
            self.drop_gold(mob, 100, place);
        }
    }

    /// Gives how much it was.
    fn drop_gold(&mut self, id: Id, percent: i64, place: Place) -> i64 {
        let amount = self.creature(id).gold * percent / 100;
        if amount == 0 || self.make_coins(amount, place).is_none() {
            return 0;
        }
        self.add_gold(id, -amount);
        amount
    }

    /// A player whom an `after death` handler has moved stays there.
    fn revive(&mut self, player: Id, fell_in: Vnum) {
        self.edit_creature(player, |creature| creature.condition.enchantments.clear());
        self.set_posture(player, Posture::Standing);
        self.adjust(player, (self.maxima(player).0 + 1) / 2 - self.hp(player), 0);
        if self.room_of(player) != fell_in {
            self.tell(player, "The dark lets go of you. You wake sore but whole.");
        } else if self.is_player(player) {
            self.tell(player, "The dark lets go of you. You wake somewhere familiar, sore but whole.");
            self.travel(
                player,
                self.start_room(),
                Passage { leaving: ("", ""), arriving: ("$n appears, pale and shaken.", "") },
            );
        }
    }

    /// Shares a mob's experience among the killer's group.
    fn reward(&mut self, killer: Id, victim: Id) {
        let Some(def) = self.body(victim).def.clone() else { return };
        let (level, numbers) = (self.level(victim), self.rules.numbers.clone());
        let worth = def.experience.unwrap_or(numbers.mob_experience * level * (level + 4) / 5);
        let sharers: Vec<Id> =
            self.group_of(killer).into_iter().filter(|&id| self.is_player(id) && self.together(id, victim)).collect();
        for &player in &sharers {
            // Each level of advantage past the third takes off a tenth.
            let tenths = (13 - (self.level(player) - level)).clamp(0, 10);
            let share = worth * tenths / 10 / sharers.len() as i64;
            let alignment =
                self.alignment(player) + (-self.alignment(victim) - self.alignment(player)) / numbers.alignment_drift;
            self.edit_creature(player, |creature| creature.alignment = Some(alignment as i32));
            self.tell(player, &format!("You gain {share} experience."));
            self.add_experience(player, share);
        }
    }

    /// The leader and those it has grouped; for a loner, itself.
    pub(crate) fn group_of(&self, id: Id) -> Vec<Id> {
        let in_group =
            |member: Id| Some(self.body(member).mind).filter(|mind| mind.grouped).and_then(|mind| mind.leader);
        let leader = in_group(id).filter(|&leader| self.is_present(Owner::Creature(leader))).unwrap_or(id);
        let members = self.sessions.get(&leader).into_iter().flat_map(|session| &session.group).copied();
        std::iter::once(leader).chain(members.filter(|&member| in_group(member) == Some(leader))).collect()
    }
}
