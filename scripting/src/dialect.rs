//! What a game adds to the language: its events and its built-ins. One declaration of each feeds the compiler, the
//! help and the editor.

use crate::stdlib;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    Before,
    Handle,
    After,
}

/// What an event's handlers may list in `( )`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Filter {
    /// A filter is a compile error.
    Forbidden,
    /// A filter means nothing, and draws a warning.
    Ignored,
    /// The words say what it lists, such as "verbs".
    Of(&'static str),
}

#[derive(Debug)]
pub struct Event {
    pub name: &'static str,
    pub phases: &'static [Phase],
    /// The names that its handlers are given.
    pub binds: &'static [&'static str],
    pub filter: Filter,
    pub doc: &'static str,
    pub example: &'static str,
}

/// How a built-in or a special form is called, and what it does.
#[derive(Debug)]
#[non_exhaustive]
pub struct Signature {
    /// The name, then the parameters: `[x]` may be left out, `x..` is any number.
    pub usage: &'static str,
    pub doc: &'static str,
    pub example: &'static str,
    /// What the example prints, for those that need no game.
    pub result: Option<&'static str>,
    /// A def may not take its name. Built-ins added from now on never are, so that they break no script.
    pub reserved: bool,
    /// It depends on its arguments alone, so an attribute's initializer may call it.
    pub pure: bool,
}

pub struct Dialect {
    events: &'static [Event],
    /// The standard library, then the host's own.
    pub(crate) builtins: Vec<Declared>,
    pub(crate) by_name: FxHashMap<&'static str, u16>,
}

pub(crate) struct Declared {
    pub group: &'static str,
    pub signature: &'static Signature,
    pub arity: (usize, usize),
}

impl Phase {
    pub const ALL: [Phase; 3] = [Phase::Before, Phase::Handle, Phase::After];

    pub fn name(self) -> &'static str {
        ["before", "handle", "after"][self as usize]
    }
}

impl Signature {
    pub const fn new(usage: &'static str, doc: &'static str, example: &'static str) -> Signature {
        Signature { usage, doc, example, result: None, reserved: false, pure: false }
    }

    pub const fn reserved(mut self) -> Signature {
        self.reserved = true;
        self
    }

    pub fn name(&self) -> &'static str {
        self.usage.split(' ').next().unwrap_or("")
    }

    /// The name of the parameter that takes an argument.
    pub fn parameter(&self, position: usize) -> &'static str {
        self.usage.split(' ').take(position + 2).last().unwrap_or("").trim_matches(['[', ']', '.'])
    }

    /// The fewest and the most arguments.
    pub(crate) fn arity(&self) -> (usize, usize) {
        let parameters = || self.usage.split(' ').skip(1);
        let fewest = parameters().filter(|parameter| !parameter.starts_with('[')).count();
        (fewest, if self.usage.contains("..") { usize::MAX } else { parameters().count() })
    }
}

impl Dialect {
    /// `builtins` gives each one's group heading too. [`crate::Host::call`] is told their positions in it.
    pub fn new(
        events: &'static [Event],
        builtins: impl IntoIterator<Item = (&'static str, &'static Signature)>,
    ) -> Dialect {
        let standard = stdlib::all().iter().map(|&(group, builtin)| (group, &builtin.signature));
        let builtins: Vec<Declared> = standard
            .chain(builtins)
            .map(|(group, signature)| Declared { group, signature, arity: signature.arity() })
            .collect();
        let by_name = builtins.iter().zip(0..).map(|(declared, id)| (declared.signature.name(), id)).collect();
        Dialect { events, builtins, by_name }
    }

    pub fn events(&self) -> &'static [Event] {
        self.events
    }

    /// Every special form and built-in that a script may call, with its group heading.
    pub fn signatures(&self) -> impl Iterator<Item = (&'static str, &'static Signature)> {
        let builtins = self.builtins.iter().filter(|declared| declared.group != stdlib::INTERNAL);
        let forms = stdlib::FORMS.iter().map(|(_, signature)| ("Control and operators", signature));
        forms.chain(builtins.map(|declared| (declared.group, declared.signature)))
    }

    /// `&name` does not work on these.
    pub fn is_special_form(&self, name: &str) -> bool {
        stdlib::form(name).is_some()
    }

    pub fn signature(&self, name: &str) -> Option<&'static Signature> {
        self.signatures().map(|(_, signature)| signature).find(|signature| signature.name() == name)
    }
}
