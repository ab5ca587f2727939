//! Attacking, running away and casting.

use super::line::first_word;
use super::targets::without;
use super::{Command, Done, Input, Needs, Refusal, command, ensure};
use crate::World;
use crate::content::{Aim, Posture, RoomFlags, Rules, Spell};
use crate::game::act::{Act, capitalized};
use crate::scripts::{EventKind, Happening};
use crate::state::{Id, Owner, Role};

#[rustfmt::skip]
pub static COMMANDS: &[Command] = &[
    command("kill WHO", "Starts a fight, or turns you on another foe. See 'help combat'.",
        |world, input| attack(world, input.actor, world.find_creature(input.actor, input.required()?)?))
        .also(&["k", "hit", "attack"]).needs(Needs::Standing),
    command("cast SPELL [WHO]", "Casts a spell that you know: 'cast cure light bob'. 'spells' lists them.", cast).also(&["c"]),
    command("flee", "Runs from a fight through a random exit, if you can.", |world, input| {
        world.exert(input.actor)?;
        world.flee(input.actor)
    }),
    command("assist WHO", "Joins someone's fight.", |world, input| {
        let friend = world.find_creature(input.actor, input.required()?)?;
        attack(world, input.actor, world.body(friend).mind.opponent.ok_or("They are not fighting anyone.")?)
    }).needs(Needs::Standing),
    command("consider WHO", "Weighs up your chances against someone.", |world, input| {
        let foe = world.find_creature(input.actor, input.required()?)?;
        let verdict = match world.level(foe) - world.level(input.actor) {
            ..=-6 => "is no threat to you",
            -5..=-2 => "would be easy",
            -1..=1 => "is a fair match for you",
            2..=3 => "would take luck, or good gear",
            4..=7 => "would very likely kill you",
            _ => "would kill you without noticing",
        };
        world.tell(input.actor, &format!("{} {verdict}.", capitalized(world.creature_name(foe))));
        Ok(())
    }),
    command("spells", "Lists your class's spells, and the level that each takes.", spells).needs(Needs::Nothing),
];

impl World {
    /// A player in a fight gets one special move a pulse, however fast they type.
    pub(super) fn exert(&mut self, id: Id) -> Done {
        let (clock, mind) = (self.state.counters.clock, self.body(id).mind);
        ensure(
            !self.is_player(id) || mind.opponent.is_none() || mind.exerted != Some(clock),
            "You need a moment to recover.",
        )?;
        self.edit_mind(id, |mind| mind.exerted = Some(clock));
        Ok(())
    }

    pub(super) fn targets_of(&self, caster: Id, aim: Aim, phrase: &str) -> Result<Vec<Id>, Refusal> {
        let named = if phrase.is_empty() { None } else { Some(self.find_creature(caster, phrase)?) };
        match aim {
            Aim::Caster => {
                ensure(named.is_none_or(|id| id == caster), "That spell works only on yourself.").map(|()| vec![caster])
            }
            Aim::Friend => Ok(vec![named.unwrap_or(caster)]),
            Aim::Enemy => {
                let foe = named.or(self.body(caster).mind.opponent).ok_or("On whom?")?;
                if foe == caster { Ok(vec![foe]) } else { self.may_attack(caster, foe).map(|()| vec![foe]) }
            }
            Aim::Enemies => {
                let others = self.room(self.room_of(caster)).creatures.iter().copied();
                Ok(others
                    .filter(|&id| self.is_player(id) != self.is_player(caster) && self.may_attack(caster, id).is_ok())
                    .collect())
            }
        }
    }

    /// Mobs and staff know every spell, and pay nothing.
    fn casts_freely(&self, id: Id) -> bool {
        !self.is_player(id) || self.role(id) > Role::Player
    }
}

fn attack(world: &mut World, attacker: Id, victim: Id) -> Done {
    world.may_attack(attacker, victim)?;
    let mind = world.body(attacker).mind;
    ensure(mind.opponent != Some(victim), "You are already doing your best!")?;
    world.act(Act::by(attacker, "$n attack$% $N!").to(victim));
    if mind.opponent.is_none() && mind.exerted != Some(world.state.counters.clock) {
        world.exert(attacker)?;
        world.strike(attacker, victim);
    } else {
        world.set_opponent(attacker, victim);
        world.engage(attacker, victim);
    }
    Ok(())
}

/// The spell that a line starts with, quoted or not, whole or abbreviated, and the rest of the line.
fn split_spell<'a>(rules: &'a Rules, line: &'a str, knows: impl Fn(&Spell) -> bool) -> Option<(&'a Spell, &'a str)> {
    let quoted = line.strip_prefix(['\'', '"']).map(|rest| rest.split_once(['\'', '"']).unwrap_or((rest, "")));
    let words_matched = |spell: &Spell| {
        let (mut rest, mut count, mut is_whole) = (quoted.map_or(line, |(name, _)| name), 0, true);
        for part in spell.name.split(' ') {
            let (word, after) = first_word(rest);
            let matches = !word.is_empty() && part.starts_with(&word.to_lowercase());
            is_whole &= matches && word.len() == part.len();
            if !matches {
                break;
            }
            (rest, count) = (after, count + 1);
        }
        (count > 0 && (quoted.is_none() || rest.is_empty()))
            .then_some(((count, is_whole, knows(spell)), quoted.map_or(rest, |(_, after)| after.trim())))
    };
    let candidates =
        rules.spells.iter().rev().filter_map(|spell| words_matched(spell).map(|(rank, rest)| (rank, spell, rest)));
    candidates.max_by_key(|(rank, ..)| *rank).map(|(_, spell, rest)| (spell, rest))
}

fn cast(world: &mut World, input: &Input) -> Done {
    let (caster, rules) = (input.actor, world.rules.clone());
    let knows = |spell: &Spell| {
        world.casts_freely(caster)
            || world.level_for_spell(caster, spell).is_some_and(|level| level <= world.level(caster))
    };
    let (spell, phrase) =
        split_spell(&rules, input.required()?, knows).ok_or("There is no such spell. 'spells' lists yours.")?;
    ensure(knows(spell), format!("You do not know {}. 'spells' lists yours.", spell.name))?;
    let (phrase, cost) = (without(phrase, &["on", "at"]), if world.casts_freely(caster) { 0 } else { spell.mana });
    let check = |world: &World| {
        ensure(world.is_present(Owner::Creature(caster)) && world.posture(caster) != Posture::Sleeping, "")?;
        ensure(
            !world.room(world.room_of(caster)).def.flags.contains(RoomFlags::NO_MAGIC),
            "Magic does not work here.",
        )?;
        ensure(world.mana(caster) >= cost, format!("That takes {cost} mana, and you do not have it."))
    };
    check(world)?;
    let targets = world.targets_of(caster, spell.aim, phrase)?;
    world.exert(caster)?;
    let words = [spell.name.as_str().into(), "".into()];
    let (owners, happening) = (
        world.near(caster, EventKind::Spell),
        Happening { words, number: Some(spell.number), ..Happening::new(EventKind::Spell).by(caster) },
    );
    if world.fire_opening(&owners, &happening).suppressed {
        return Ok(());
    }
    check(world)?;
    world.adjust(caster, 0, -cost);
    world.act(Act::by(caster, "$n cast$% $t.").with(&spell.name));
    let is_alone = targets.len() == 1;
    for target in targets {
        world.scripts.charge(20);
        if world.together(caster, target) && (is_alone || !world.scripts.is_overworked()) {
            world.cast_at(caster, target, spell, world.level(caster));
        }
    }
    world.fire_after(&owners, &happening);
    Ok(())
}

fn spells(world: &mut World, input: &Input) -> Done {
    let mut known: Vec<(i64, &Spell)> = world
        .rules
        .spells
        .iter()
        .filter_map(|spell| Some((world.level_for_spell(input.actor, spell)?, spell)))
        .collect();
    ensure(!known.is_empty(), "Your class learns no spells.")?;
    known.sort_by_key(|&(level, _)| level);
    let rows: Vec<_> = known
        .iter()
        .map(|(level, spell)| vec![spell.name.clone(), level.to_string(), spell.mana.to_string(), spell.help.clone()])
        .collect();
    world.page(input.actor, &world.table_for(input.actor, &["Spell", "Level", "Mana", "Effect"], &rows));
    Ok(())
}
