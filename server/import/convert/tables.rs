//! What the files' numbers and bits stand for.

use Bit::{Ignored, Lacks, Maps};

pub enum Bit {
    /// Its name in an area file.
    Maps(&'static str),
    /// Its name in the report.
    Lacks(&'static str),
    /// It means nothing in a file, or is dealt with elsewhere.
    Ignored,
}

pub const DIRECTIONS: [&str; 10] =
    ["north", "east", "south", "west", "up", "down", "northwest", "northeast", "southeast", "southwest"];

pub const TERRAINS: [&str; 10] =
    ["inside", "city", "field", "forest", "hills", "mountain", "shallow_water", "deep_water", "air", "underwater"];

#[rustfmt::skip]
pub const OBJECT_KINDS: [&str; 24] = [
    "thing", "light", "scroll", "wand", "staff", "weapon", "furniture", "thing", "treasure", "armor", "potion", "thing",
    "thing", "trash", "thing", "container", "note", "drink", "key", "food", "money", "thing", "boat", "fountain",
];

#[rustfmt::skip]
pub const ATTACKS: [&str; 15] = [
    "hit", "sting", "whip", "slash", "bite", "bludgeon", "crush", "pound", "claw", "maul", "thrash", "pierce", "blast",
    "punch", "stab",
];

#[rustfmt::skip]
pub const LIQUIDS: [&str; 16] = [
    "water", "beer", "wine", "ale", "dark ale", "whisky", "lemonade", "firebreather", "local speciality",
    "slime mold juice", "milk", "tea", "coffee", "blood", "salt water", "clear water",
];

#[rustfmt::skip]
pub const EQUIPMENT_SLOTS: [&str; 18] = [
    "light", "finger", "finger", "neck", "neck", "body", "head", "legs", "feet", "hands", "arms", "shield", "about",
    "waist", "wrist", "wrist", "wield", "hold",
];

#[rustfmt::skip]
pub const APPLIES: [&str; 25] = [
    "nothing", "strength", "dexterity", "intelligence", "wisdom", "constitution", "charisma", "class", "level", "age",
    "weight", "height", "mana", "hit points", "moves", "gold", "experience", "armour class", "hit roll", "damage roll",
    "save against paralysis", "save against rods", "save against petrifying", "save against breath",
    "save against spells",
];

/// For the report. The game's own spells are found by their numbers.
#[rustfmt::skip]
pub const MISSING_SPELLS: [(i64, &str); 17] = [
    (7, "charm person"), (9, "clone"), (11, "control weather"), (12, "create food"), (13, "create water"),
    (18, "detect alignment"), (20, "detect magic"), (21, "detect poison"), (24, "enchant weapon"),
    (31, "locate object"), (40, "summon"), (41, "ventriloquate"), (44, "sense life"), (45, "animate dead"),
    (52, "identify"), (54, "darkness"), (201, "identify"),
];

/// Spells for a whole group, and the ones for a single creature that stand in for them.
pub const GROUP_SPELLS: [(i64, i64); 3] = [(47, 1), (48, 28), (49, 42)];

#[rustfmt::skip]
pub const ROOM_FLAGS: &[Bit] = &[
    Maps("dark"), Maps("deadly"), Maps("no_mobs"), Maps("indoors"), Maps("peaceful"), Maps("soundproof"),
    Lacks("no tracking"), Maps("no_magic"), Maps("tunnel"), Lacks("private"), Maps("staff_only"), Lacks("house"),
    Ignored, Lacks("atrium"), Ignored, Ignored, Lacks("world map"),
];

#[rustfmt::skip]
pub const MOB_FLAGS: &[Bit] = &[
    Ignored, Maps("sentinel"), Maps("scavenger"), Ignored, Lacks("no backstab"), Maps("aggressive"), Maps("stay_zone"),
    Maps("wimpy"), Maps("attacks_evil"), Maps("attacks_good"), Maps("attacks_neutral"), Maps("memory"), Maps("helper"),
    Lacks("no charm"), Lacks("no summon"), Maps("no_sleep"), Lacks("no bash"), Maps("no_blind"), Maps("protected"),
    Ignored,
];

#[rustfmt::skip]
pub const AFFECTS: &[Bit] = &[
    Ignored, Maps("blind"), Maps("invisible"), Lacks("detects alignment"), Maps("see_invisible"),
    Lacks("detects magic"), Lacks("senses life"), Maps("waterwalk"), Maps("sanctuary"), Ignored, Lacks("cursed"),
    Maps("see_in_dark"), Maps("poisoned"), Lacks("protected from evil"), Lacks("protected from good"), Maps("asleep"),
    Lacks("untrackable"), Maps("flying"), Maps("waterbreath"), Maps("sneaking"), Lacks("hidden"), Ignored,
    Lacks("charmed"),
];

#[rustfmt::skip]
pub const OBJECT_FLAGS: &[Bit] = &[
    Maps("glowing"), Lacks("hums"), Lacks("no rent"), Lacks("no donating"), Lacks("cannot be made invisible"),
    Maps("invisible"), Lacks("magic"), Maps("cursed"), Lacks("blessed"), Lacks("not for the good"),
    Lacks("not for the evil"), Lacks("not for the neutral"), Lacks("not for mages"), Lacks("not for clerics"),
    Lacks("not for thieves"), Lacks("not for warriors"), Maps("no_sell"), Lacks("quest item"),
];

#[rustfmt::skip]
pub const WEAR: &[Bit] = &[
    Ignored, Maps("finger"), Maps("neck"), Maps("body"), Maps("head"), Maps("legs"), Maps("feet"), Maps("hands"),
    Maps("arms"), Maps("shield"), Maps("about"), Maps("waist"), Maps("wrist"), Maps("wield"), Maps("hold"),
];

#[rustfmt::skip]
pub const ZONE_FLAGS: &[Bit] = &[
    Lacks("closed"), Lacks("no immortals"), Lacks("quest"), Lacks("grid"), Lacks("no building"), Lacks("no astral"),
    Lacks("world map"),
];

#[rustfmt::skip]
pub const SHOP_REFUSALS: &[Bit] = &[
    Lacks("the good"), Lacks("the evil"), Lacks("the neutral"), Lacks("mages"), Lacks("clerics"), Lacks("thieves"),
    Lacks("warriors"),
];

pub fn entry(table: &[&'static str], number: i64) -> Option<&'static str> {
    table.get(usize::try_from(number).ok()?).copied()
}

/// The names of the set bits that come over, and of those that do not.
pub fn sort_bits(bits: u128, table: &[Bit]) -> (Vec<&'static str>, Vec<String>) {
    let (mut mapped, mut lacking) = (Vec::new(), Vec::new());
    for bit in (0..(128 - bits.leading_zeros() as usize)).filter(|bit| bits >> bit & 1 == 1) {
        match table.get(bit) {
            Some(Maps(name)) => mapped.push(*name),
            Some(Lacks(name)) => lacking.push(name.to_string()),
            Some(Ignored) => {}
            None => lacking.push(format!("unknown bit {bit}")),
        }
    }
    (mapped, lacking)
}
