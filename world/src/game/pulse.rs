//! The passing of time. A pulse is a queue of small jobs, each a transaction, so that players' commands can run
//! between them however much there is to do.

use super::act::Act;
use crate::World;
use crate::content::{Direction, ResetWhen, Vnum};
use crate::output::Request;
use crate::scripts::{EventKind, Happening};
use crate::state::{Id, Owner, Place};
use std::collections::{BTreeSet, VecDeque};

/// The steps that one call of [`World::work`] may use before it yields, and what any job counts as.
const SLICE_STEPS: i64 = 40_000;
const JOB_STEPS: i64 = 100;
/// For each reader of each message. Writing to sockets is most of what a busy pulse costs.
const DELIVERY_STEPS: i64 = 60;

#[derive(Default)]
pub struct Agenda {
    pub jobs: VecDeque<Job>,
    /// Mobs that gained an opponent since the last pulse.
    pub new_fights: BTreeSet<(Id, Id)>,
    /// Leaders whose followers have yet to come along, with where they left and which way.
    pub departures: VecDeque<(Id, Vnum, Direction)>,
    /// The pulse at which the server is to stop.
    pub shutdown: Option<u64>,
}

#[derive(Clone, Copy)]
pub enum Job {
    Resume(u64),
    FightBegun(Id, Id),
    Round(Id),
    Watch(Id),
    Think(Id),
    Idle(Owner),
    Tick(Owner),
    Recover(Id),
    Rot(Id),
    Burn(Id),
    Reset(Vnum),
    Linkless(Id),
}

impl World {
    /// Moves the clock on and lines up the pulse's jobs, unless some of the last one's are left.
    pub fn begin_pulse(&mut self) {
        if !self.agenda.jobs.is_empty() {
            return;
        }
        self.state.counters.clock += 1;
        self.scripts.machine.next_pulse();
        let (clock, mut jobs) = (self.state.counters.clock, std::mem::take(&mut self.agenda.jobs));
        jobs.extend(
            std::mem::take(&mut self.agenda.new_fights).into_iter().map(|(mob, foe)| Job::FightBegun(mob, foe)),
        );
        jobs.extend(self.scripts.paused.take_due(clock).map(Job::Resume));
        let links = &self.links;
        // Room by room, so that a round reaches each player in one piece.
        let mut fighters: Vec<(Vnum, Id)> = links.fighters.iter().map(|&id| (self.room_of(id), id)).collect();
        fighters.sort_unstable();
        jobs.extend(fighters.into_iter().map(|(_, id)| Job::Round(id)));
        jobs.extend(links.idlers.iter().copied().map(Job::Idle));
        self.line_up_players(&mut jobs);
        let turn = clock % self.rules.numbers.think_pulses as u64;
        jobs.extend(links.thinkers.range((turn, Id(i64::MIN))..=(turn, Id(i64::MAX))).map(|&(_, mob)| Job::Think(mob)));
        let regenerates = clock.is_multiple_of(self.rules.numbers.regeneration_pulses as u64);
        let is_due =
            |id: &Id| regenerates || self.creature(*id).condition.enchantments.iter().any(|found| found.until <= clock);
        jobs.extend(links.recovering.iter().copied().filter(is_due).map(Job::Recover));
        jobs.extend(links.decaying.range(..=(clock, Id(i64::MAX))).map(|&(_, corpse)| Job::Rot(corpse)));
        let is_new_hour = clock.is_multiple_of(self.settings.pulses_per_hour);
        if is_new_hour {
            jobs.extend(links.tickers.iter().copied().map(Job::Tick));
            jobs.extend(links.lights.iter().copied().filter(|&light| self.slot_of(light).is_some()).map(Job::Burn));
        }
        self.line_up_resets(&mut jobs);
        self.agenda.jobs = jobs;
        self.transaction(None, |world| {
            world.count_down();
            if is_new_hour {
                world.turn_the_sky();
            }
        });
    }

    /// Does a slice of the pulse's jobs, and returns whether any are left.
    pub fn work(&mut self) -> bool {
        let mut used = 0;
        while used < SLICE_STEPS
            && let Some(job) = self.agenda.jobs.pop_front()
        {
            let sent = self.output.envelopes.len();
            self.transaction(None, |world| world.do_job(job));
            used += JOB_STEPS + self.scripts.steps_used() + self.scripts.game_steps() as i64;
            used += DELIVERY_STEPS * (self.output.envelopes.len() - sent) as i64;
        }
        !self.agenda.jobs.is_empty()
    }

    fn do_job(&mut self, job: Job) {
        match job {
            Job::Resume(number) => self.resume(number),
            Job::FightBegun(mob, foe) => {
                self.fire_after(&[Owner::Creature(mob)], &Happening::new(EventKind::Fight).by(foe))
            }
            Job::Round(id) => self.fight_round(id),
            Job::Watch(mob) => self.watch(mob),
            Job::Think(mob) => self.think(mob),
            Job::Idle(Owner::Creature(mob)) if self.body(mob).mind.opponent.is_some() => {}
            Job::Idle(owner) if self.has_paused(owner) => {}
            Job::Idle(owner) => _ = self.fire_handle(owner, &Happening::new(EventKind::Idle)),
            Job::Tick(owner) => _ = self.fire_handle(owner, &Happening::new(EventKind::Tick)),
            Job::Recover(id) => self.recover(id),
            Job::Rot(corpse) => self.rot(corpse),
            Job::Burn(light) => self.burn(light),
            Job::Reset(room) => self.reset_room(room),
            Job::Linkless(player)
                if self.sessions.get(&player).is_some_and(|session| session.linkless_since.is_some()) =>
            {
                self.depart(player)
            }
            Job::Linkless(_) => {}
        }
    }

    /// Mobs start fights only where players are, so only those rooms are looked at.
    fn line_up_players(&self, jobs: &mut VecDeque<Job>) {
        let patience = self.settings.pulses_in(self.settings.linkless_seconds as f64);
        for (&player, session) in &self.sessions {
            if session.linkless_since.is_some_and(|since| since + patience <= self.state.counters.clock) {
                jobs.push_back(Job::Linkless(player));
            }
            let room = self.room(self.room_of(player));
            if room.players.first() == Some(&player) {
                jobs.extend(room.mobs.iter().copied().filter(|&mob| self.is_watchful(mob)).map(Job::Watch));
            }
        }
    }

    fn line_up_resets(&self, jobs: &mut VecDeque<Job>) {
        for (area, &born) in self.catalog.areas().iter().zip(&self.links.areas_born) {
            let age = self.state.counters.clock.saturating_sub(born);
            let is_due = area.reset_minutes > 0.0
                && age > 0
                && age.is_multiple_of(self.settings.pulses_in(area.reset_minutes * 60.0));
            if is_due
                && (area.reset_when == ResetWhen::Always
                    || area.rooms.iter().all(|room| self.room(room.vnum).players.is_empty()))
            {
                jobs.extend(area.rooms.iter().map(|room| Job::Reset(room.vnum)));
            }
        }
    }

    fn burn(&mut self, light: Id) {
        let (Place::Worn(bearer, _), Some(hours @ 1..)) = (self.object(light).place, self.amount(light)) else {
            return;
        };
        if self.is_player(bearer) {
            match hours {
                2 => self.act_to([bearer], Act::by(bearer, "$N burns low.").on(light)),
                1 => self.act(Act::by(bearer, "$N gutters and goes out.").on(light)),
                _ => {}
            }
            self.use_up_one(light);
        }
    }

    fn turn_the_sky(&mut self) {
        let text = match self.hour() {
            hour if hour == self.rules.numbers.dawn => "The sky pales, and the day begins.",
            hour if hour == self.rules.numbers.dusk => "The last of the light drains from the sky.",
            _ => return,
        };
        let outdoors = self.sessions.keys().copied().filter(|&player| self.is_outdoors(self.room_of(player)));
        self.tell_each(outdoors.collect::<Vec<_>>(), text);
    }

    fn count_down(&mut self) {
        let Some(left) = self.agenda.shutdown.map(|pulse| pulse.saturating_sub(self.state.counters.clock)) else {
            return;
        };
        if left == 0 {
            self.agenda.shutdown = None;
            self.output.requests.push(Request::Shutdown);
        } else if let Some(seconds) =
            [600, 300, 120, 60, 30, 10, 5].into_iter().find(|&mark| self.settings.pulses_in(mark.into()) == left)
        {
            self.tell_everyone(&crate::commands::shutdown_notice(seconds));
        }
    }
}
