//! The fixed vocabularies of area files.

use crate::names::{named_enum, named_flags};

named_enum! {
    pub enum Direction {
        North "north" East "east" South "south" West "west" Up "up" Down "down"
        Northeast "northeast" Southeast "southeast" Southwest "southwest" Northwest "northwest"
    }
}

named_enum! {
    pub enum Terrain {
        Inside "inside" City "city" Field "field" Forest "forest" Hills "hills" Mountain "mountain"
        ShallowWater "shallow_water" DeepWater "deep_water" Air "air" Underwater "underwater"
    }
}

named_enum! {
    pub enum ObjectKind {
        Thing "thing" Container "container" Weapon "weapon" Armor "armor" Light "light" Food "food" Drink "drink"
        Fountain "fountain" Key "key" Money "money" Potion "potion" Scroll "scroll" Wand "wand" Staff "staff"
        Boat "boat" Treasure "treasure" Trash "trash" Note "note" Furniture "furniture" Implant "implant"
        Tattoo "tattoo" Vehicle "vehicle" Console "console"
    }
}

named_enum! {
    /// Where on a body something goes.
    pub enum Slot {
        Light "light" Head "head" Neck "neck" Body "body" About "about" Arms "arms" Wrist "wrist" Hands "hands"
        Finger "finger" Waist "waist" Legs "legs" Feet "feet" Shield "shield" Wield "wield" Hold "hold"
    }
}

named_enum! {
    pub enum Pronouns { They "they" He "he" She "she" It "it" }
}

named_enum! {
    pub enum Posture { Standing "standing" Sitting "sitting" Resting "resting" Sleeping "sleeping" }
}

named_enum! {
    pub enum ResetWhen { Always "always" Empty "empty" }
}

named_flags! {
    RoomFlags {
        DARK 0 "dark" INDOORS 1 "indoors" NO_MOBS 2 "no_mobs" PEACEFUL 3 "peaceful" SOUNDPROOF 4 "soundproof"
        NO_MAGIC 5 "no_magic" TUNNEL 6 "tunnel" STAFF_ONLY 7 "staff_only" DEADLY 8 "deadly"
    }
}

named_flags! {
    /// The state of a door, or of a container's lid.
    DoorFlags { DOOR 0 "door" CLOSED 1 "closed" LOCKED 2 "locked" PICKPROOF 3 "pickproof" HIDDEN 4 "hidden" }
}

named_flags! {
    MobFlags {
        SENTINEL 0 "sentinel" AGGRESSIVE 1 "aggressive" SCAVENGER 2 "scavenger" WIMPY 3 "wimpy" HELPER 4 "helper"
        STAY_ZONE 5 "stay_zone" MEMORY 6 "memory" ATTACKS_GOOD 7 "attacks_good" ATTACKS_NEUTRAL 8 "attacks_neutral"
        ATTACKS_EVIL 9 "attacks_evil" PROTECTED 10 "protected" NO_SLEEP 11 "no_sleep" NO_BLIND 12 "no_blind"
    }
}

named_flags! {
    ObjectFlags { FIXED 0 "fixed" GLOWING 1 "glowing" INVISIBLE 2 "invisible" CURSED 3 "cursed" NO_SELL 4 "no_sell" }
}

named_flags! {
    /// What a spell, a worn object or a mob's nature does to a creature.
    Effects {
        BLIND 0 "blind" INVISIBLE 1 "invisible" SEE_INVISIBLE 2 "see_invisible" SEE_IN_DARK 3 "see_in_dark"
        ASLEEP 4 "asleep" POISONED 5 "poisoned" SANCTUARY 6 "sanctuary" WATERWALK 7 "waterwalk" FLYING 8 "flying"
        WATERBREATH 9 "waterbreath" SNEAKING 10 "sneaking" CURSED 11 "cursed"
    }
}

impl Direction {
    /// `n`, `ne` and so on.
    pub fn short(self) -> &'static str {
        ["n", "e", "s", "w", "u", "d", "ne", "se", "sw", "nw"][self as usize]
    }

    pub fn opposite(self) -> Direction {
        Direction::ALL[[2, 3, 0, 1, 5, 4, 8, 9, 6, 7][self as usize]]
    }

    /// How far it goes to the east and to the south. `None` for up and down.
    pub fn step(self) -> Option<(i32, i32)> {
        let steps = [(0, -1), (1, 0), (0, 1), (-1, 0), (0, 0), (0, 0), (1, -1), (1, 1), (-1, 1), (-1, -1)];
        Some(steps[self as usize]).filter(|&step| step != (0, 0))
    }

    /// A name, a short name or the start of a name, in any case.
    pub fn abbreviated(word: &str) -> Option<Direction> {
        let all = || Direction::ALL.iter().copied();
        let starts = |name: &str| {
            !word.is_empty() && name.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
        };
        all()
            .find(|known| known.short().eq_ignore_ascii_case(word))
            .or_else(|| all().find(|known| starts(known.name())))
    }

    /// "to the north", "above".
    pub(crate) fn place(self) -> String {
        match self {
            Direction::Up => "above".into(),
            Direction::Down => "below".into(),
            _ => format!("to the {}", self.name()),
        }
    }
}

impl Slot {
    /// How many things fit there.
    pub fn room(self) -> usize {
        if matches!(self, Slot::Neck | Slot::Wrist | Slot::Finger) { 2 } else { 1 }
    }
}

impl Pronouns {
    /// Subject, object and possessive.
    pub(crate) fn forms(self) -> [&'static str; 3] {
        [["they", "them", "their"], ["he", "him", "his"], ["she", "her", "her"], ["it", "it", "its"]][self as usize]
    }
}
