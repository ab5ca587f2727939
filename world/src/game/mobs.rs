//! What mobs do by their flags. They give ordinary commands, so scripts see and can stop all of it.

use crate::World;
use crate::commands::{Origin, mention};
use crate::content::{Direction, MobFlags, ObjectFlags, Posture, RoomFlags, Vnum};
use crate::state::{Id, Owner, Place};

impl World {
    /// Scavenges or wanders.
    pub(crate) fn think(&mut self, mob: Id) {
        let (flags, room) = (self.mob_flags(mob), self.room_of(mob));
        if !self.is_at_ease(mob) || self.posture(mob) != Posture::Standing {
            return;
        }
        if flags.contains(MobFlags::SCAVENGER)
            && (self.body(mob).carried.len() as i64) < self.rules.numbers.carried_things
            && self.blindfold(mob).is_none()
        {
            self.scripts.charge(self.room(room).objects.len());
            let loose = self
                .room(room)
                .objects
                .iter()
                .copied()
                .filter(|&id| !self.thing(id).def.flags.contains(ObjectFlags::FIXED));
            let wanted =
                loose.filter(|&id| self.object(id).decays.is_none() && !self.is_invisible_to(mob, Owner::Object(id)));
            // Now and then it tries any of them, since the best may be one that a script will not let it have.
            let wanted: Vec<Id> = wanted.collect();
            let best = match self.random.u8(0..3) {
                0 => self.random.choice(wanted),
                _ => wanted.into_iter().max_by_key(|&id| self.thing(id).def.value),
            };
            if let Some(best) = best.filter(|&best| self.can_carry(mob, best).is_ok()) {
                self.obey(mob, &format!("get {}", mention(self, Owner::Object(best))), Origin::Compelled);
                if self.object(best).place != Place::Floor(room) || self.room_of(mob) != room {
                    return;
                }
            }
        }
        let is_held = flags.contains(MobFlags::SENTINEL)
            || self.body(mob).mind.leader.is_some()
            || self.has_paused(Owner::Creature(mob));
        if is_held || self.random.i64(0..100) >= self.rules.numbers.wander_percent {
            return;
        }
        let may_enter = |to: Vnum| {
            !self.room(to).def.flags.intersects(RoomFlags::NO_MOBS | RoomFlags::DEADLY)
                && (!flags.contains(MobFlags::STAY_ZONE) || self.room(to).area == self.room(room).area)
        };
        let open = self.exits(room).filter(|exit| !exit.is_closed() && !exit.is_hidden() && may_enter(exit.to));
        let ways: smallvec::SmallVec<[Direction; 10]> = open.map(|exit| exit.direction).collect();
        if let Some(&direction) = self.random.choice(&ways) {
            self.obey(mob, direction.name(), Origin::Compelled);
        }
    }

    /// Whether a mob's flags could make it start a fight.
    pub(crate) fn is_watchful(&self, mob: Id) -> bool {
        const HOSTILE: MobFlags = MobFlags::AGGRESSIVE
            .union(MobFlags::ATTACKS_GOOD)
            .union(MobFlags::ATTACKS_NEUTRAL)
            .union(MobFlags::ATTACKS_EVIL)
            .union(MobFlags::HELPER)
            .union(MobFlags::MEMORY);
        self.body(mob).def.is_some() && self.mob_flags(mob).intersects(HOSTILE)
    }

    /// Attacks a player who is hated, remembered, or fighting another mob.
    pub(crate) fn watch(&mut self, mob: Id) {
        if !self.is_at_ease(mob) || self.blindfold(mob).is_some() {
            return;
        }
        let flags = self.mob_flags(mob);
        let is_target = |&player: &Id| {
            self.scripts.charge(1);
            let by_alignment = match self.alignment_name(player) {
                "good" => MobFlags::ATTACKS_GOOD,
                "evil" => MobFlags::ATTACKS_EVIL,
                _ => MobFlags::ATTACKS_NEUTRAL,
            };
            let dares = !flags.contains(MobFlags::WIMPY) || self.hp(mob) * 2 > self.maxima(mob).0;
            let wants = flags.intersects(MobFlags::AGGRESSIVE | by_alignment)
                || (flags.contains(MobFlags::MEMORY) && self.creature(mob).condition.grudges.contains(&player))
                || (flags.contains(MobFlags::HELPER)
                    && self.body(player).mind.opponent.is_some_and(|foe| !self.is_player(foe)));
            wants
                && dares
                && !self.is_left_alone(player)
                && !self.is_invisible_to(mob, Owner::Creature(player))
                && self.may_attack(mob, player).is_ok()
        };
        if let Some(player) = self.room(self.room_of(mob)).players.iter().copied().find(is_target) {
            self.set_posture(mob, Posture::Standing);
            self.obey(mob, &format!("kill {}", mention(self, Owner::Creature(player))), Origin::Compelled);
        }
    }

    fn is_at_ease(&self, mob: Id) -> bool {
        self.is_present(Owner::Creature(mob))
            && self.body(mob).mind.opponent.is_none()
            && self.posture(mob) != Posture::Sleeping
    }

    fn is_left_alone(&self, player: Id) -> bool {
        let is_linkless = self.sessions.get(&player).is_some_and(|session| session.linkless_since.is_some());
        is_linkless || (self.player(player).preferences.unmolested && self.role(player) > crate::Role::Player)
    }
}
