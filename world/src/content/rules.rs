//! The game's numbers, classes, spells, socials and help topics. The defaults are in `data/`; a game's own
//! `rules.toml` is read over them, key by key.

use super::{Dice, Spell};
use crate::fields::{self, Field, Fields};
use mudlark_script::{Diagnostic, Source};
use std::sync::{Arc, LazyLock};

const DEFAULTS: [(&str, &str); 4] = [
    ("numbers.toml", include_str!("../../data/numbers.toml")),
    ("spells.toml", include_str!("../../data/spells.toml")),
    ("socials.toml", include_str!("../../data/socials.toml")),
    ("help.toml", include_str!("../../data/help.toml")),
];

#[derive(Clone, Debug)]
pub struct Rules {
    pub(crate) numbers: Numbers,
    pub(crate) bare_hands: Dice,
    pub(crate) plain_weapon: Dice,
    /// Besides the names of spells.
    pub(crate) damage_types: Vec<String>,
    /// A new character has the first.
    pub(crate) classes: Vec<Class>,
    pub(crate) spells: Vec<Spell>,
    pub(crate) socials: Vec<Social>,
    /// Each topic's name and text.
    pub(crate) help: Vec<(String, String)>,
}

macro_rules! numbers {
    ($($name:ident $least:literal)*) => {
        /// `data/numbers.toml` says what each means.
        #[derive(Clone, Debug, Default)]
        pub(crate) struct Numbers { $(pub $name: i64),* }

        impl Numbers {
            fn amend(&mut self, fields: &Fields) {
                $(fields.update_int(stringify!($name), $least..=100_000, &mut self.$name);)*
            }
        }
    };
}

numbers! {
    top_level 1 experience_step 1 mob_experience 0 remort_percent 0 death_gold_percent 0 good_alignment 1
    alignment_drift 1 hit_percent 0 hit_per_level 0 least_hit_percent 0 most_hit_percent 0 blind_penalty 0
    flee_percent 0 wimpy_percent 0 resist_percent 0 resist_per_level 0 mob_hp 1 mob_hp_per_level 0 mob_levels_per_damage 1
    regeneration_pulses 1 regeneration_percent 0 poison_percent 0 sip_mana 0 carried_things 1 carried_weight 0
    carried_weight_per_level 0 corpse_seconds 1 think_pulses 1 wander_percent 0 grudges 0 shop_charges 0 shop_pays 0
    shop_shelf 0 dawn 0 dusk 0 days_per_moon_phase 1 class_choice_level 0
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Class {
    /// In lower case.
    pub name: String,
    pub help: String,
    pub hp: i64,
    pub hp_per_level: i64,
    pub mana: i64,
    pub mana_per_level: i64,
    pub hit: i64,
    /// Added to each blow for every ten levels.
    pub damage: i64,
    pub pick_percent: i64,
}

/// Both texts have the codes of `emit`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Social {
    pub name: String,
    pub alone: String,
    pub at: String,
}

impl Default for Rules {
    fn default() -> Rules {
        static DEFAULT: LazyLock<Rules> = LazyLock::new(|| {
            let mut rules = Rules {
                numbers: Numbers::default(),
                bare_hands: Dice::default(),
                plain_weapon: Dice::default(),
                damage_types: Vec::new(),
                classes: Vec::new(),
                spells: Vec::new(),
                socials: Vec::new(),
                help: Vec::new(),
            };
            for (path, text) in DEFAULTS {
                let mistakes = rules.amend(&Source::new(path, text));
                debug_assert!(mistakes.is_empty(), "{}", mistakes[0]);
            }
            rules
        });
        DEFAULT.clone()
    }
}

impl Rules {
    /// Reads a rules file over these rules.
    pub fn amend(&mut self, source: &Arc<Source>) -> Vec<Diagnostic> {
        let ((), mistakes) = fields::read(source, |file| {
            file.table("numbers", |numbers| {
                self.numbers.amend(numbers);
                numbers.update("bare_hands", &mut self.bare_hands);
                numbers.update("plain_weapon", &mut self.plain_weapon);
                numbers.update("damage_types", &mut self.damage_types);
            });
            amend_each(file, "classes", &mut self.classes, |class| &mut class.name, Class::amend);
            amend_each(file, "spells", &mut self.spells, |spell| &mut spell.name, Spell::amend);
            amend_each(
                file,
                "socials",
                &mut self.socials,
                |social| &mut social.name,
                |social, fields| {
                    fields.update("alone", &mut social.alone);
                    fields.update("at", &mut social.at);
                },
            );
            amend_each(
                file,
                "help",
                &mut self.help,
                |topic| &mut topic.0,
                |topic, fields| {
                    topic.1 = super::with_colors(fields.get::<String>("text").unwrap_or_default().trim_end());
                },
            );
        });
        mistakes
    }

    /// Each spell's number and name.
    pub fn spell_names(&self) -> impl Iterator<Item = (i64, &str)> + Clone {
        self.spells.iter().map(|spell| (spell.number, spell.name.as_str()))
    }

    pub(crate) fn spell(&self, name: &str) -> Option<&Spell> {
        let number =
            Some(name).filter(|name| name.len() < 20).and_then(|name| name.parse().ok()).filter(|&number| number > 0);
        self.spells.iter().find(|spell| spell.name.eq_ignore_ascii_case(name) || Some(spell.number) == number)
    }

    pub(crate) fn class(&self, name: &str) -> Option<&Class> {
        self.classes.iter().find(|class| class.name.eq_ignore_ascii_case(name))
    }
}

impl Class {
    fn amend(&mut self, fields: &Fields) {
        fields.update("help", &mut self.help);
        for (key, target) in [
            ("hp", &mut self.hp),
            ("hp_per_level", &mut self.hp_per_level),
            ("mana", &mut self.mana),
            ("mana_per_level", &mut self.mana_per_level),
            ("hit", &mut self.hit),
            ("damage", &mut self.damage),
            ("pick_percent", &mut self.pick_percent),
        ] {
            fields.update_int(key, 0..=100_000, target);
        }
    }
}

/// Reads `[key.NAME]` tables. A new name adds an entry, and a known one changes it.
fn amend_each<T: Default>(
    file: &Fields,
    key: &'static str,
    entries: &mut Vec<T>,
    name_of: fn(&mut T) -> &mut String,
    amend: fn(&mut T, &Fields),
) {
    for field in file.field(key).into_iter().flat_map(Field::entries) {
        let name = field.key().to_lowercase();
        let index = entries.iter_mut().position(|entry| *name_of(entry) == name).unwrap_or_else(|| {
            entries.push(T::default());
            entries.len() - 1
        });
        *name_of(&mut entries[index]) = name;
        field.table(|fields| amend(&mut entries[index], fields));
    }
}
