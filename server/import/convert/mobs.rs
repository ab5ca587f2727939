//! Mobs, with their fighting numbers brought to the game's scale.

use super::entry::{Entry, MOST};
use super::resets::Placements;
use super::shops::Trade;
use super::tables::{AFFECTS, ATTACKS, MOB_FLAGS};
use crate::import::circle::{Dialect, Mob};
use crate::import::report::Topic;

/// What a step of THAC0 or of hit roll adds to the chance in a hundred of hitting. On a d20 it would be 5, but here
/// levels count as well.
pub const HIT_PER_STEP: i64 = 2;

const HAS_C_BEHAVIOUR: u128 = 1;
const CANNOT_BE_ATTACKED: u128 = 1 << 18;
/// Poison, sleep and charm, which tbaMUD too clears on a Circle mob.
const PASSING_AFFECTS: u128 = 1 << 12 | 1 << 15 | 1 << 22;

pub fn write(mut entry: Entry, mob: &Mob, trade: Option<&Trade>, placements: &Placements) {
    entry.begin(mob.triggers.iter().chain(placements.triggers_of(mob.head)));
    entry.name(mob.name);
    entry.keywords(mob.keywords, mob.name);
    for (key, text) in [("line", mob.line), ("description", mob.description)] {
        let text = entry.prose(text);
        entry.out.text(key, &text);
    }
    let level = entry.within("level", mob.level, 0..=1000);
    entry.out.number("level", level, 1);
    entry.write_choice("pronouns", &["it", "he", "she"], mob.sex);
    write_position(&mut entry, mob);
    entry.number("alignment", mob.alignment, -1000..=1000, 0);
    write_flags(&mut entry, mob, trade);
    entry.dice("hp", mob.hit_points);
    entry.dice("damage", mob.damage);
    write_abilities(&mut entry, mob);
    entry.number("armor", 10 - mob.armor_class, -1000..=1000, 0);
    entry.number("hit", (20 - mob.thac0) * HIT_PER_STEP, -1000..=1000, 0);
    entry.number("gold", mob.gold, 0..=MOST, 0);
    write_experience(&mut entry, mob.experience, level.max(1));
    if let Some(trade) = trade {
        trade.write(entry.records, entry.out);
    } else if mob.actions & HAS_C_BEHAVIOUR != 0 {
        entry.note(Topic::Behaviour, "its special procedure is not in the world's files");
    }
}

fn write_position(entry: &mut Entry, mob: &Mob) {
    let name = |position| match position {
        0..=4 => "sleeping",
        5 => "resting",
        6 => "sitting",
        _ => "standing",
    };
    let (position, usual) = (name(mob.load_position), name(mob.default_position));
    entry.out.text("position", if position == "standing" { "" } else { position });
    if !(4..=8).contains(&mob.load_position) {
        entry.note(Topic::Approximated, format!("position {} became {position}", mob.load_position));
    } else if usual != position {
        entry
            .note(Topic::Approximated, format!("it starts {position}, and its default position, {usual}, is left out"));
    }
}

fn write_flags(entry: &mut Entry, mob: &Mob, trade: Option<&Trade>) {
    let (mut actions, mut affects) = (mob.actions, mob.affects);
    if mob.dialect == Dialect::Circle {
        // There this bit marked a mob that was being removed.
        actions &= !CANNOT_BE_ATTACKED;
        if affects & PASSING_AFFECTS != 0 {
            affects &= !PASSING_AFFECTS;
            entry.note(Topic::Mended, "it does not start poisoned, charmed or under a sleep spell");
        }
    }
    if trade.is_some_and(|trade| !trade.keeper_fights) {
        actions |= CANNOT_BE_ATTACKED;
    }
    for (key, bits, table) in [("flags", actions, MOB_FLAGS), ("effects", affects, AFFECTS)] {
        let names = entry.flags(bits, table);
        entry.out.words(key, &names);
    }
}

fn write_abilities(entry: &mut Entry, mob: &Mob) {
    let (mut attack, mut lacking) = (0, Vec::new());
    for (key, value) in &mob.abilities {
        match value.parse() {
            Ok(number) if key.eq_ignore_ascii_case("BareHandAttack") => attack = number,
            _ => lacking.push(format!("{key} {value}")),
        }
    }
    entry.write_choice("attack", &ATTACKS, attack);
    entry.note_list(Topic::Number, &lacking);
}

/// An ordinary mob is worth 100 * level^2 there and 4 * level * (level + 4) here. Others keep their proportion.
fn write_experience(entry: &mut Entry, experience: i64, level: i64) {
    if experience != 100 * level * level {
        let scaled = (experience * (level + 4) + 25 * level - 1) / (25 * level);
        entry.number("experience", scaled, 0..=MOST, -1);
    }
}
