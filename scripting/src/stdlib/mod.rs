//! The special forms, and the built-ins that need no game.

mod forms;
mod internal;
mod matching;
mod numbers;
mod quick;
mod records;
mod sequences;
mod strings;

pub use forms::{FORMS, Form, form};
pub use quick::Quick;

use crate::dialect::Signature;
use crate::value::Value;
use crate::vm::{Call, Fault, Host};
use std::sync::LazyLock;

pub const PRELUDE: &str = include_str!("prelude.mud");
/// The group of the built-ins that only the prelude and the compiler may name.
pub const INTERNAL: &str = "Internal";

pub type Function = fn(&mut Call, &mut dyn Host) -> Result<Value, Fault>;

pub struct Builtin {
    pub signature: Signature,
    pub function: Function,
    pub quick: Option<Quick>,
}

/// Each built-in with its group. A position here is its number in bytecode.
pub fn all() -> &'static [(&'static str, &'static Builtin)] {
    static ALL: LazyLock<Vec<(&str, &Builtin)>> = LazyLock::new(|| {
        let groups: [(&str, &[Builtin]); 6] = [
            ("Sequences", sequences::BUILTINS),
            ("Strings", strings::BUILTINS),
            ("Matching", matching::BUILTINS),
            ("Numbers", numbers::BUILTINS),
            ("Records and lifetimes", records::BUILTINS),
            (INTERNAL, internal::BUILTINS),
        ];
        groups.into_iter().flat_map(|(group, builtins)| builtins.iter().map(move |builtin| (group, builtin))).collect()
    });
    &ALL
}

/// A built-in's number, if it has a quick way.
pub fn quick_number(builtin: u16) -> Option<u8> {
    all().get(builtin as usize)?.1.quick.and(builtin.try_into().ok())
}

/// `example` is the code and what it prints.
const fn builtin(usage: &'static str, doc: &'static str, example: [&'static str; 2], function: Function) -> Builtin {
    let signature =
        Signature { usage, doc, example: example[0], result: Some(example[1]), reserved: false, pure: true };
    Builtin { signature, function, quick: None }
}

impl Builtin {
    const fn reserved(mut self) -> Builtin {
        self.signature.reserved = true;
        self
    }

    const fn quick(mut self, quick: Quick) -> Builtin {
        self.quick = Some(quick);
        self
    }

    const fn impure(mut self) -> Builtin {
        self.signature.pure = false;
        self
    }
}

/// The part of `length` items that `start` and the optional length after it pick out.
fn clamped(call: &Call, length: u64) -> Result<std::ops::Range<u64>, Fault> {
    let start = (call.int(1)?.max(0) as u64).min(length);
    let wanted = if call.args.len() > 2 { call.int(2)?.max(0) as u64 } else { length };
    Ok(start..start + wanted.min(length - start))
}
