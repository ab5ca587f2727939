//! Objects, whose four values mean something else for each type.

use super::entry::{Detail, Entry, MOST, is_none};
use super::mobs::HIT_PER_STEP;
use super::resets::Placements;
use super::tables::{self, AFFECTS, APPLIES, ATTACKS, GROUP_SPELLS, LIQUIDS, MISSING_SPELLS, OBJECT_KINDS};
use super::toml::{inline_table, quoted, word_list};
use crate::import::circle::{Dialect, Dice, Object};
use crate::import::report::Topic;
use mudlark_world::content::Rules;

const CAN_BE_TAKEN: u128 = 1;
/// What stands for a container with no limit.
const BOUNDLESS: i64 = 1_000_000;

pub fn write(mut entry: Entry, object: &Object, rules: &Rules, placements: &Placements) {
    let (kind, slots) = (kind_of(object), slots_of(object));
    entry.begin(object.triggers.iter().chain(placements.triggers_of(object.head)));
    entry.name(object.name);
    let keywords = entry.keywords(object.keywords, object.name);
    let (line, mut details) = (entry.prose(object.line), entry.details(&object.extras));
    entry.out.text("line", &line);
    write_description(&mut entry, object, &keywords, &mut details);
    entry.choice("type", &OBJECT_KINDS, object.type_number);
    entry.out.text("kind", if kind == "thing" { "" } else { kind });
    entry.flags(object.wear, tables::WEAR);
    match slots[..] {
        _ if slots == usual_slots(kind) => {}
        [slot] => entry.out.set("wear", quoted(slot)),
        _ => entry.out.set("wear", word_list(&slots)),
    }
    let mut flags = entry.flags(object.flags, tables::OBJECT_FLAGS);
    match (kind, object.wear & CAN_BE_TAKEN != 0) {
        ("fountain", true) => entry.note(Topic::Approximated, "a fountain cannot be picked up"),
        ("fountain", false) | (_, true) => {}
        (_, false) => flags.insert(0, "fixed"),
    }
    entry.out.words("flags", &flags);
    let is_too_light = kind == "drink" && object.wear & CAN_BE_TAKEN != 0 && object.weight < object.values[1];
    entry.number("weight", if is_too_light { object.values[1] + 5 } else { object.weight }, 0..=MOST, 1);
    entry.number("value", object.cost, 0..=MOST, 0);
    entry.number("level", object.level, 0..=1000, 0);
    write_values(&mut entry, object, slots.first().copied(), rules);
    let mut lacking = write_bonuses(&mut entry, object);
    let effects = entry.flags(object.affects, AFFECTS);
    entry.out.words("effects", &effects);
    lacking.extend(unused_values(object));
    lacking.extend((object.rent > 0).then(|| format!("rent {}", object.rent)));
    lacking.extend((object.timer > 0).then(|| format!("timer {}", object.timer)));
    entry.note_list(Topic::Number, &lacking);
    entry.write_details(&details);
}

pub fn kind_of(object: &Object) -> &'static str {
    match object.type_number {
        // Circle's launchers, which never worked.
        6 if object.dialect == Dialect::Circle => "thing",
        number => tables::entry(&OBJECT_KINDS, number).unwrap_or("thing"),
    }
}

/// Where it can go, the likeliest first.
pub fn slots_of(object: &Object) -> Vec<&'static str> {
    let mut slots = tables::sort_bits(object.wear, tables::WEAR).0;
    match kind_of(object) {
        "light" => {
            slots.retain(|&slot| slot != "hold");
            slots.insert(0, "light");
        }
        "wand" | "staff" if !slots.contains(&"hold") => slots.push("hold"),
        _ => {}
    }
    slots
}

fn usual_slots(kind: &str) -> &'static [&'static str] {
    match kind {
        "weapon" => &["wield"],
        "light" => &["light"],
        "wand" | "staff" => &["hold"],
        "armor" => &["body"],
        _ => &[],
    }
}

/// What is written on a note, or else the extra description that is plainly of the object itself.
fn write_description(entry: &mut Entry, object: &Object, keywords: &[String], details: &mut Vec<Detail>) {
    let mut description = entry.prose(object.action_text);
    if kind_of(object) != "note" && !std::mem::take(&mut description).is_empty() {
        entry.note(Topic::Text, "its action text is left out");
    }
    let names_object = |detail: &Detail| detail.keywords.iter().any(|word| keywords.contains(word));
    let naming: Vec<usize> = (0..details.len()).filter(|&index| names_object(&details[index])).collect();
    if let [only] = naming[..] {
        let is_own = details[only].keywords.iter().all(|word| keywords.contains(word));
        if is_own || !description.is_empty() {
            let text = if is_own { details.remove(only).text } else { details[only].text.clone() };
            description = if description.is_empty() { text } else { format!("{text}\n{description}") };
        }
    }
    entry.out.text("description", &description);
}

fn write_values(entry: &mut Entry, object: &Object, slot: Option<&str>, rules: &Rules) {
    let [first, second, third, fourth] = object.values;
    match kind_of(object) {
        "light" => entry.number("hours", third.max(-1), -1..=MOST, -1),
        "scroll" | "potion" => write_spells(entry, &[second, third, fourth], first, rules),
        "wand" | "staff" => {
            entry.number("charges", third, 0..=MOST, 1);
            write_spells(entry, &[fourth], first, rules);
        }
        "weapon" => {
            entry.dice("damage", Dice { count: second, sides: third, bonus: 0 });
            entry.write_choice("attack", &ATTACKS, fourth);
        }
        "armor" => {
            let coverage = match slot {
                Some("body") => 3,
                Some("head" | "legs") => 2,
                _ => 1,
            };
            entry.number("armor", armor_points(first * coverage), -1000..=1000, 0);
        }
        "container" => {
            entry.number("capacity", if first <= 0 { BOUNDLESS } else { first }, 0..=MOST, 100);
            let [has_lid, is_pickproof, is_closed, is_locked] = [1, 2, 4, 8].map(|bit| second.max(0) & bit != 0);
            if is_locked && !is_closed {
                entry.note(Topic::Approximated, "it is locked but not closed, and became unlocked");
            }
            if !has_lid && !is_closed {
                if is_pickproof || !is_none(third) {
                    entry.note(Topic::Approximated, "it cannot be closed, so its lock and key are left out");
                }
                return entry.out.set("lid", false);
            }
            entry.out.switch(if is_locked { "locked" } else { "closed" }, is_closed);
            entry.out.switch("pickproof", is_pickproof);
            entry.key(object.head.place, third).into_iter().for_each(|key| entry.out.set("key", key));
        }
        kind @ ("drink" | "fountain") => {
            let sips = if first < 0 || second < 0 { -1 } else { second };
            entry.number("sips", sips, -1..=MOST, if kind == "drink" { 5 } else { -1 });
            if kind == "drink" && (0..first).contains(&sips) {
                entry.number("capacity", first, 0..=MOST, sips);
            }
            entry.write_choice("liquid", &LIQUIDS, third);
            entry.out.switch("poisoned", fourth != 0);
        }
        "food" => {
            entry.number("nourishment", first, 0..=1_000_000, 5);
            entry.out.switch("poisoned", fourth != 0);
        }
        "money" => entry.number("coins", first, 0..=MOST, 1),
        _ => {}
    }
}

/// The values that say something, and that [`write_values`] has no place for.
fn unused_values(object: &Object) -> impl Iterator<Item = String> {
    let [first, second, third, _] = object.values;
    let unused: &[usize] = match kind_of(object) {
        "scroll" | "potion" | "drink" => &[],
        "wand" | "staff" if second == third => &[],
        "fountain" if first < 0 || second < 0 || first == second => &[],
        "wand" | "staff" => &[1],
        "weapon" | "fountain" => &[0],
        "light" => &[0, 1, 3],
        "container" => &[3],
        "food" => &[1, 2],
        "armor" | "money" => &[1, 2, 3],
        _ => &[0, 1, 2, 3],
    };
    let values = unused.iter().map(|&index| (index, object.values[index]));
    values.filter(|&(_, value)| value != 0).map(|(index, value)| format!("value {index} ({value})"))
}

fn write_spells(entry: &mut Entry, numbers: &[i64], level: i64, rules: &Rules) {
    let mut names = Vec::new();
    for &number in numbers.iter().filter(|&&number| number > 0) {
        let stand_in = GROUP_SPELLS.iter().find(|(group, _)| *group == number).map(|&(_, single)| single);
        let Some((_, name)) = rules.spell_names().find(|&(known, _)| known == stand_in.unwrap_or(number)) else {
            let name = MISSING_SPELLS.iter().find(|(known, _)| *known == number).map_or("unknown", |(_, name)| name);
            entry.note(Topic::Spell, format!("spell {number} ({name})"));
            continue;
        };
        if stand_in.is_some() {
            entry.note(Topic::Approximated, format!("group spell {number} became {name}"));
        }
        names.push(name);
    }
    entry.out.words("spells", &names);
    entry.number("spell_level", level, 0..=1000, 10);
}

/// Returns the applies that have no counterpart.
fn write_bonuses(entry: &mut Entry, object: &Object) -> Vec<String> {
    let mut bonuses = [("hp", 0), ("mana", 0), ("armor", 0), ("hit", 0), ("damage", 0)];
    let (mut lacking, mut approximated) = (Vec::new(), Vec::new());
    for &[location, amount] in object.applies.iter().filter(|[location, amount]| *location != 0 && *amount != 0) {
        let name = tables::entry(&APPLIES, location).map_or_else(|| format!("location {location}"), String::from);
        let (key, points, is_exact) = match name.as_str() {
            "hit points" => ("hp", amount, true),
            "mana" => ("mana", amount, true),
            "armour class" => ("armor", armor_points(-amount), true),
            "hit roll" => ("hit", amount * HIT_PER_STEP, true),
            "damage roll" => ("damage", amount, true),
            "strength" => ("damage", amount, false),
            "dexterity" => ("armor", amount * 2, false),
            "constitution" => ("hp", amount * 5, false),
            "intelligence" | "wisdom" => ("mana", amount * 5, false),
            _ => {
                lacking.push(format!("{name} {amount:+}"));
                continue;
            }
        };
        approximated.extend((!is_exact).then(|| format!("{name} {amount:+} became {key} {points:+}")));
        bonuses.iter_mut().filter(|(known, _)| *known == key).for_each(|(_, total)| *total += points);
    }
    let pair = |(key, total)| format!("{key} = {}", entry.within(key, total, -100_000..=100_000));
    let pairs: Vec<String> = bonuses.into_iter().filter(|&(_, total)| total != 0).map(pair).collect();
    if !pairs.is_empty() {
        entry.out.set("bonuses", inline_table(&pairs));
    }
    entry.note_list(Topic::Approximated, &approximated);
    lacking
}

/// Ten points of armour class moved a d20 by one, which is five in a hundred. A single point still counts.
fn armor_points(armor_class: i64) -> i64 {
    (armor_class + armor_class.signum()) / 2
}
