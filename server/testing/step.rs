//! What one line of a transcript means.

use mudlark_script::Span;
use mudlark_world::{Role, Vnum};
use std::fmt;

#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    /// It begins anew what `sees` looks at.
    Act(Action),
    /// `wanted` is false for "does not".
    Expect { subject: Subject, fact: Fact, wanted: bool },
}

#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    Arrive {
        player: Subject,
        room: Option<Vnum>,
    },
    Type {
        player: Subject,
        line: String,
    },
    WaitPulses(u64),
    WaitHours(u64),
    /// Of real time, which is what resets and spells go by.
    WaitMinutes(u64),
    WaitForHour(u64),
    WaitToSee {
        player: Subject,
        text: String,
    },
    Restart,
    Put {
        subject: Subject,
        room: Vnum,
    },
    Give {
        subject: Subject,
        gift: Possession,
    },
    Grant {
        player: Subject,
        role: Role,
    },
    Run {
        subject: Subject,
        code: Span,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub enum Fact {
    Sees(String),
    IsIn(Vnum),
    Has(Possession),
    Holds { code: Span },
}

#[derive(Clone, Debug, PartialEq)]
pub enum Possession {
    Tag(String),
    /// With no value, any will do.
    Slot(String, Option<String>),
    Object(Vnum),
    Mob(Vnum),
    Gold(u64),
    Level(u64),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Subject {
    Player(String),
    Room(Vnum),
    Mob(Vnum),
    Object(Vnum),
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Subject::Player(name) => f.write_str(name),
            Subject::Room(vnum) => write!(f, "room {vnum}"),
            Subject::Mob(vnum) => write!(f, "mob {vnum}"),
            Subject::Object(vnum) => write!(f, "object {vnum}"),
        }
    }
}

impl fmt::Display for Possession {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Possession::Tag(name) => write!(f, "tag {name}"),
            Possession::Slot(name, None) => write!(f, "slot {name}"),
            Possession::Slot(name, Some(value)) => write!(f, "slot {name} = {value}"),
            Possession::Object(vnum) => write!(f, "object {vnum}"),
            Possession::Mob(vnum) => write!(f, "mob {vnum}"),
            Possession::Gold(amount) => write!(f, "{amount} gold"),
            Possession::Level(level) => write!(f, "level {level}"),
        }
    }
}
