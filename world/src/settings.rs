//! The part of the config that the game itself needs.

use crate::content::Vnum;
use crate::fields::Fields;
use mudlark_script::Limits;

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    pub name: String,
    pub start_room: Vnum,
    pub pulse_ms: u64,
    pub pulses_per_hour: u64,
    /// Players may attack each other.
    pub player_killing: bool,
    /// How long a body waits after its link drops.
    pub linkless_seconds: u64,
    /// How many mobs a room takes from commands and scripts, and how many objects a floor, a container or a mob.
    pub place_capacity: usize,
    pub scripts: ScriptLimits,
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ScriptLimits {
    pub language: Limits,
    pub script_depth: usize,
    pub slots: usize,
    pub slot_bytes: usize,
    /// Of all slots, tags and persistent attributes together; and apart from those, of all consts and other attributes.
    pub stored_bytes: usize,
    pub tags: usize,
    pub paused: usize,
    /// Of all paused executions together.
    pub paused_bytes: usize,
    /// For one command or one owner's pulse.
    pub output_bytes: usize,
    /// How many of one mob or object scripts may load; 25 times as many of all together.
    pub copies: usize,
    /// For all the owners of one script in one pulse.
    pub pulse_steps: u64,
    /// For one script in a minute.
    pub log_lines: usize,
}

impl Default for Settings {
    fn default() -> Settings {
        let scripts = ScriptLimits {
            language: Limits::default(),
            script_depth: 20,
            slots: 10_000,
            slot_bytes: 4 << 20,
            stored_bytes: 512 << 20,
            tags: 10_000,
            paused: 100,
            paused_bytes: 128 << 20,
            output_bytes: 256 << 10,
            copies: 20_000,
            pulse_steps: 20_000_000,
            log_lines: 1000,
        };
        Settings {
            name: "Mudlark".into(),
            start_room: 1,
            pulse_ms: 1000,
            pulses_per_hour: 60,
            player_killing: false,
            linkless_seconds: 300,
            place_capacity: 5000,
            scripts,
        }
    }
}

impl Settings {
    /// Reads the `[game]` and `[scripts]` tables of a config.
    pub fn read(config: &Fields) -> Settings {
        const LARGE: i64 = 1 << 40;
        let mut settings = Settings::default();
        config.table("game", |game| {
            game.update("name", &mut settings.name);
            game.update_int("start_room", 0..=Vnum::MAX.into(), &mut settings.start_room);
            game.update_int("pulse_ms", 1..=3_600_000, &mut settings.pulse_ms);
            game.update_int("pulses_per_hour", 1..=1_000_000_000, &mut settings.pulses_per_hour);
            game.update("player_killing", &mut settings.player_killing);
            game.update_int("linkless_seconds", 0..=1_000_000, &mut settings.linkless_seconds);
            game.update_int("place_capacity", 1..=1_000_000, &mut settings.place_capacity);
        });
        config.table("scripts", |table| {
            let limits = &mut settings.scripts;
            table.update_int("steps", 1..=LARGE, &mut limits.language.steps);
            limits.pulse_steps = limits.pulse_steps.max(limits.language.steps * 20);
            table.update_int("pulse_steps", 1..=LARGE, &mut limits.pulse_steps);
            for (key, most, target) in [
                ("script_depth", 100, &mut limits.script_depth),
                ("call_depth", 1_000_000, &mut limits.language.call_depth),
                ("string_bytes", 1 << 30, &mut limits.language.string_bytes),
                ("list_elements", 1 << 27, &mut limits.language.list_elements),
                ("memory_bytes", 1 << 31, &mut limits.language.memory_bytes),
                ("source_bytes", 1 << 28, &mut limits.language.source_bytes),
                ("nesting", 500, &mut limits.language.nesting),
                ("slots", LARGE, &mut limits.slots),
                ("slot_bytes", 1 << 28, &mut limits.slot_bytes),
                ("stored_bytes", LARGE, &mut limits.stored_bytes),
                ("tags", LARGE, &mut limits.tags),
                ("paused", LARGE, &mut limits.paused),
                ("paused_bytes", LARGE, &mut limits.paused_bytes),
                ("output_bytes", 1 << 28, &mut limits.output_bytes),
                ("copies", LARGE, &mut limits.copies),
                ("log_lines", LARGE, &mut limits.log_lines),
            ] {
                table.update_int(key, 1..=most, target);
            }
        });
        settings
    }

    /// How many pulses come nearest to a real time; at least one.
    pub fn pulses_in(&self, seconds: f64) -> u64 {
        ((seconds * 1000.0 / self.pulse_ms as f64).round() as u64).max(1)
    }
}
