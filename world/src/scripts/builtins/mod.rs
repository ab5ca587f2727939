//! The game's built-ins. One declaration holds a built-in's usage, its manual entry, its example and its code.

mod arguments;
mod creatures;
mod facts;
mod loading;
mod messages;
mod moving;
mod predicates;
mod producers;
mod slots;

pub use {messages::MESSAGE_TYPES, predicates::LOCATIONS};

use crate::World;
use mudlark_script::{Call, Fault, Signature, Value};
use std::sync::LazyLock;

/// What any action costs before its own work.
pub const ACTION_STEPS: usize = 10;

pub struct Builtin {
    pub signature: Signature,
    pub run: Run,
}

#[derive(Clone, Copy)]
pub enum Run {
    Question(fn(&World, &Call) -> Result<Value, Fault>),
    /// It changes something, but never suppresses a default action.
    Change(fn(&mut World, &Call) -> Result<(), Fault>),
    /// It gives whether it succeeded, and may set off other scripts.
    Action(fn(&mut World, &Call) -> Result<bool, Fault>),
}

/// Each built-in with its group.
pub fn all() -> &'static [(&'static str, &'static Builtin)] {
    static ALL: LazyLock<Vec<(&str, &Builtin)>> = LazyLock::new(|| {
        let groups: [(&str, &[Builtin]); 8] = [
            ("Slots and tags", slots::BUILTINS),
            ("Tests", predicates::BUILTINS),
            ("Facts", facts::BUILTINS),
            ("Producers", producers::BUILTINS),
            ("Actions: commands and messages", messages::BUILTINS),
            ("Actions: loading and purging", loading::BUILTINS),
            ("Actions: moving and doors", moving::BUILTINS),
            ("Actions: creatures", creatures::BUILTINS),
        ];
        groups.into_iter().flat_map(|(group, builtins)| builtins.iter().map(move |builtin| (group, builtin))).collect()
    });
    &ALL
}

/// Examples are statements for a handler that has `$self` and `$actor`.
const fn question(
    usage: &'static str,
    doc: &'static str,
    example: &'static str,
    run: fn(&World, &Call) -> Result<Value, Fault>,
) -> Builtin {
    Builtin { signature: Signature::new(usage, doc, example), run: Run::Question(run) }
}

const fn change(
    usage: &'static str,
    doc: &'static str,
    example: &'static str,
    run: fn(&mut World, &Call) -> Result<(), Fault>,
) -> Builtin {
    Builtin { signature: Signature::new(usage, doc, example), run: Run::Change(run) }
}

const fn action(
    usage: &'static str,
    doc: &'static str,
    example: &'static str,
    run: fn(&mut World, &Call) -> Result<bool, Fault>,
) -> Builtin {
    Builtin { signature: Signature::new(usage, doc, example), run: Run::Action(run) }
}

impl Builtin {
    /// For the first release's core only: a def may take the name of any later built-in, so that none breaks a script.
    const fn reserved(self) -> Builtin {
        Builtin { signature: self.signature.reserved(), run: self.run }
    }
}
