//! The events: one declaration each, and one occurrence of one.

use crate::state::{Id, Owner};
use mudlark_script::Phase::{After, Handle};
use mudlark_script::{Event, Filter, Handler, Literal, Phase};
use std::borrow::Cow;

macro_rules! events {
    ($($kind:ident $name:literal $phases:expr, [$($bind:literal)*] $filter:expr, $doc:literal $example:literal)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum EventKind { $($kind),* }

        pub static EVENTS: &[Event] =
            &[$(Event { name: $name, phases: &$phases, binds: &[$($bind),*], filter: $filter, doc: $doc, example: $example }),*];
    };
}

events! {
    Command "command" Phase::ALL, ["self" "actor" "arg" "args"] Filter::Of("verbs"),
        "A creature nearby gives a command. `$arg` is the text after the verb, and `$args` its words. A filter may invent a verb."
        "handle command (north) { unless [hastag $actor paid] ; do \"say Pay first.\" }"
    Enter "enter" Phase::ALL, ["self" "actor"] Filter::Ignored,
        "A creature arrives: by walking, by teleport or by logging in. It cannot be stopped. `after` follows the room's description."
        "after enter { require [isplayer $actor] ; do \"wave $actor\" }"
    Leave "leave" Phase::ALL, ["self" "actor"] Filter::Ignored,
        "A creature departs: by walking, by teleport or by logging out. It cannot be stopped."
        "before leave { echo $actor \"The gate creaks.\" }"
    Spell "spell" Phase::ALL, ["self" "actor"] Filter::Of("spell names or numbers"),
        "A creature nearby casts a spell."
        "handle spell (fireball) { echo room \"The damp air snuffs the flame.\" }"
    Death "death" Phase::ALL, ["self" "actor" "killer"] Filter::Ignored,
        "A creature is dying: it hears of this first, then those near it. `$killer` may be null. A suppressed death leaves at least 1 hit point."
        "after death { require [eq $actor $self] ; echo room \"The lamps burn brighter.\" }"
    Give "give" Phase::ALL, ["self" "actor" "object"] Filter::Of("object vnums"),
        "This mob is handed an object."
        "after give { do \"say I have no use for $object.\" ; do \"give $object $actor\" }"
    Chat "chat" Phase::ALL, ["self" "actor"] Filter::Ignored,
        "A creature uses `chat` on this mob."
        "handle chat { do \">$actor Fine weather for herons.\" }"
    Search "search" Phase::ALL, ["self" "actor" "arg" "args"] Filter::Ignored,
        "A creature nearby uses `search`."
        "handle search { require [keyword $args mud] ; echo $actor \"You find a bent nail.\" }"
    Get "get" Phase::ALL, ["self" "actor"] Filter::Ignored,
        "This object is picked up from the floor."
        "handle get { echo $actor \"It is too hot to touch.\" }"
    Drop "drop" Phase::ALL, ["self" "actor"] Filter::Ignored,
        "This object is dropped."
        "after drop { echo room \"It shatters.\" ; selfpurge }"
    Wear "wear" Phase::ALL, ["self" "actor"] Filter::Ignored,
        "This object is put on or held."
        "after wear { spell $actor 10 armor }"
    Remove "remove" Phase::ALL, ["self" "actor"] Filter::Ignored,
        "This object is taken off."
        "handle remove { echo $actor \"The knot will not give.\" }"
    Wield "wield" Phase::ALL, ["self" "actor"] Filter::Ignored,
        "This weapon is wielded."
        "after wield { echo $actor \"The blade hums.\" }"
    Eat "eat" Phase::ALL, ["self" "actor"] Filter::Ignored,
        "This food is eaten. It is destroyed once the `after` handler has ended or paused."
        "after eat { damage $actor -10 heal }"
    Drink "drink" Phase::ALL, ["self" "actor"] Filter::Ignored,
        "This vessel, fountain or potion is drunk from."
        "after drink { echo $actor \"It tastes of iron.\" }"
    Sacrifice "sacrifice" Phase::ALL, ["self" "actor"] Filter::Ignored,
        "This object is sacrificed. It is destroyed once the `after` handler has ended or paused."
        "after sacrifice { giveexp $actor 5 }"
    Put "put" Phase::ALL, ["self" "actor" "object"] Filter::Ignored,
        "This object is put into the container `$object`."
        "after put { echo $actor \"It clinks against the bottom of $object.\" }"
    GetFrom "getfrom" Phase::ALL, ["self" "actor" "object"] Filter::Ignored,
        "This object is taken out of the container `$object`. `get` does not fire then."
        "after getfrom { echo $actor \"Something clicks inside $object.\" }"
    Fight "fight" [After], ["self" "actor"] Filter::Ignored,
        "This mob gained the opponent `$actor` in the last pulse."
        "after fight { do \"say You will regret that, $actor!\" }"
    Combat "combat" [Handle], ["self"] Filter::Forbidden,
        "Each pulse, while this mob fights. Suppressing it skips the mob's blow. It is skipped while the mob has a paused execution."
        "handle combat { require [random 20] ; spell [first [fighting $self]] 5 \"chill touch\" }"
    Idle "idle" [Handle], ["self"] Filter::Forbidden,
        "Each pulse, unless this is a mob that fights. It is skipped while the owner has a paused execution."
        "handle idle { require [random 2] ; echo room \"A gull cries.\" }"
    Tick "tick" [Handle], ["self"] Filter::Forbidden,
        "Each game hour."
        "handle tick { require [eq [hour] 12] ; echo zone \"The noon bell rings.\" }"
    Load "load" [After], ["self"] Filter::Forbidden,
        "A new mob or object has been placed, or a room exists for the first time. Coming back from the database is no load."
        "after load { store $self mood [choose (calm wary)] }"
    Init "init" [After], [] Filter::Forbidden,
        "Once for each start of the server, and not on a reload. It belongs to the script, so there is no `$self`."
        "after init { log \"the tide tables are ready\" }"
}

#[derive(Clone)]
pub struct Happening<'a> {
    pub kind: EventKind,
    pub actor: Option<Id>,
    /// `$object` or `$killer`.
    pub other: Option<Owner>,
    pub arg: Cow<'a, str>,
    /// What filters look at: a verb as typed and as resolved, or a spell's name, all in lower case.
    pub words: [Cow<'a, str>; 2],
    /// A spell's number, an object's vnum, or a verb that is a number.
    pub number: Option<i64>,
}

impl Happening<'_> {
    pub fn new(kind: EventKind) -> Happening<'static> {
        Happening { kind, actor: None, other: None, arg: Cow::Borrowed(""), words: Default::default(), number: None }
    }

    pub fn by(self, actor: Id) -> Self {
        Happening { actor: Some(actor), ..self }
    }

    pub fn passes_filter_of(&self, handler: &Handler) -> bool {
        handler.filter.is_empty()
            || handler.filter.iter().any(|(literal, _)| match literal {
                Literal::Text(word) => !word.is_empty() && self.words.iter().any(|own| own == word.as_str()),
                Literal::Int(number) => self.number == Some(*number),
                _ => false,
            })
    }

    pub fn to_owned(&self) -> Happening<'static> {
        let own = |text: &Cow<str>| Cow::Owned(text.to_string());
        Happening { arg: own(&self.arg), words: self.words.each_ref().map(own), ..*self }
    }
}
