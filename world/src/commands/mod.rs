//! What players type. One declaration holds a command's names, role, help and code.

mod admin;
mod building;
mod character;
mod consuming;
mod doors;
mod editing;
mod fighting;
mod gear;
mod groups;
mod help;
mod items;
mod line;
mod looking;
mod map;
mod moderation;
mod movement;
mod preferences;
mod scripting;
mod shops;
mod talking;
mod targets;

pub use admin::shutdown_notice;
pub use line::{Origin, Verbs, mention, words_of};

use crate::World;
use crate::state::{Id, Role};
use std::borrow::Cow;

/// Each group's heading and commands. Where several begin alike, the first listed has the abbreviation.
pub static GROUPS: &[(&str, &[Command])] = &[
    ("Moving", movement::COMMANDS),
    ("Looking", looking::COMMANDS),
    ("Talking", talking::COMMANDS),
    ("Things", items::COMMANDS),
    ("Equipment", gear::COMMANDS),
    ("Fighting", fighting::COMMANDS),
    ("Doors and lids", doors::COMMANDS),
    ("Food and magic items", consuming::COMMANDS),
    ("Shops", shops::COMMANDS),
    ("Groups", groups::COMMANDS),
    ("Help", help::COMMANDS),
    ("Your character", character::COMMANDS),
    ("Settings", preferences::COMMANDS),
    ("Building", building::COMMANDS),
    ("Editing areas", editing::COMMANDS),
    ("Scripts", scripting::COMMANDS),
    ("Running the game", admin::COMMANDS),
    ("Moderating", moderation::COMMANDS),
];

pub struct Command {
    /// The name, then its arguments.
    pub usage: &'static str,
    /// Other whole words for it.
    pub aliases: &'static [&'static str],
    pub help: &'static str,
    pub role: Role,
    pub needs: Needs,
    /// Only a player who types it can give it: it touches the account. Scripts hear of it only by name, and of a
    /// staff command never.
    pub is_personal: bool,
    /// It has no abbreviation, since a slip would be costly.
    pub is_exact: bool,
    pub run: fn(&mut World, &Input) -> Done,
}

/// What state a creature must be in.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Needs {
    Nothing,
    Awake,
    Standing,
    /// Standing, and in no fight.
    Peace,
}

pub struct Input<'a> {
    pub actor: Id,
    /// The command's own name.
    pub verb: &'a str,
    pub arg: &'a str,
    pub origin: Origin,
}

/// Why a command did nothing, as the one who gave it is told. It is empty if a script has spoken in its place.
pub struct Refusal(pub Cow<'static, str>);

pub type Done = Result<(), Refusal>;

pub fn refuse<T>(reason: impl Into<Cow<'static, str>>) -> Result<T, Refusal> {
    Err(Refusal(reason.into()))
}

pub fn ensure(condition: bool, reason: impl Into<Cow<'static, str>>) -> Done {
    if condition { Ok(()) } else { refuse(reason) }
}

impl<T: Into<Cow<'static, str>>> From<T> for Refusal {
    fn from(reason: T) -> Refusal {
        Refusal(reason.into())
    }
}

pub const fn command(usage: &'static str, help: &'static str, run: fn(&mut World, &Input) -> Done) -> Command {
    Command {
        usage,
        aliases: &[],
        help,
        role: Role::Player,
        needs: Needs::Awake,
        is_personal: false,
        is_exact: false,
        run,
    }
}

impl Command {
    pub fn name(&self) -> &'static str {
        self.usage.split(' ').next().unwrap_or("")
    }

    pub const fn also(self, aliases: &'static [&'static str]) -> Command {
        Command { aliases, ..self }
    }

    pub const fn needs(self, needs: Needs) -> Command {
        Command { needs, ..self }
    }

    pub const fn personal(self) -> Command {
        Command { is_personal: true, needs: Needs::Nothing, ..self }
    }

    pub const fn exact(self) -> Command {
        Command { is_exact: true, ..self }
    }

    pub const fn only(self, role: Role) -> Command {
        Command { role, ..self.personal() }
    }
}

impl Input<'_> {
    /// The argument, or a refusal that shows the command's usage.
    pub fn required(&self) -> Result<&str, Refusal> {
        if self.arg.is_empty() { self.misuse() } else { Ok(self.arg) }
    }

    pub fn misuse<T>(&self) -> Result<T, Refusal> {
        let found = GROUPS.iter().flat_map(|(_, commands)| *commands).find(|command| command.name() == self.verb);
        refuse(format!("Usage: {}", found.map_or(self.verb, |command| command.usage)))
    }
}
