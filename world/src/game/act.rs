//! One sentence, as each viewer sees it: "You open the gate", "Ann opens the gate", "Someone opens the gate".
//!
//! `$n` and `$N` are the actor and the victim; `$e $m $s` and `$E $M $S` their pronouns. `$%` is "s" and `$^` is "es",
//! and `$(are|is)` picks a word, for all but the actor. `$t` is text that is put in as it is, so that nothing a player
//! types is ever read for codes.

use super::creatures::effects_of;
use super::sight::Darkness;
use crate::World;
use crate::content::{Effects, Posture, Pronouns};
use crate::output::{Envelope, Kind};
use crate::state::{Id, Owner};
use mudlark_script::markup::{self, MENTION, MENTION_END, MENTION_NAME};

#[derive(Clone, Copy)]
pub struct Act<'a> {
    pub template: &'a str,
    pub actor: Owner,
    pub victim: Option<Owner>,
    /// `None` leaves `$t` as it is.
    pub text: Option<&'a str>,
    /// Those who ignore the actor do not get it.
    pub is_speech: bool,
}

/// Messages that are written while the world is only read. Its buffers are used again.
#[derive(Default)]
pub struct Draft {
    text: String,
    envelopes: Vec<Envelope>,
}

impl<'a> Act<'a> {
    pub fn by(actor: Id, template: &'a str) -> Act<'a> {
        Act { template, actor: Owner::Creature(actor), victim: None, text: None, is_speech: false }
    }

    pub fn to(self, victim: Id) -> Act<'a> {
        Act { victim: Some(Owner::Creature(victim)), ..self }
    }

    pub fn on(self, object: Id) -> Act<'a> {
        Act { victim: Some(Owner::Object(object)), ..self }
    }

    pub fn with(self, text: &'a str) -> Act<'a> {
        Act { text: Some(text), ..self }
    }

    pub fn spoken(self) -> Act<'a> {
        Act { is_speech: true, ..self }
    }
}

impl World {
    /// Shows it to everyone in the actor's room.
    pub(crate) fn act(&mut self, act: Act) {
        self.act_in_room(act, |_| true);
    }

    pub(crate) fn act_to_others(&mut self, act: Act) {
        self.act_in_room(act, |viewer| Owner::Creature(viewer) != act.actor);
    }

    pub(crate) fn act_in_room(&mut self, act: Act, wanted: impl Fn(Id) -> bool) {
        let mut draft = std::mem::take(&mut self.draft);
        let players = &self.room(self.room_around(act.actor)).players;
        self.write_act(&mut draft, players.iter().copied().filter(|&viewer| wanted(viewer)), &act);
        self.send_draft(draft);
    }

    pub(crate) fn act_to(&mut self, viewers: impl IntoIterator<Item = Id>, act: Act) {
        let mut draft = std::mem::take(&mut self.draft);
        self.write_act(&mut draft, viewers, &act);
        self.send_draft(draft);
    }

    /// Sleepers get only what they take part in.
    fn write_act(&self, draft: &mut Draft, viewers: impl IntoIterator<Item = Id>, act: &Act) {
        if self.silent {
            return;
        }
        let (parts, offset, mut darkness) =
            ([Some(act.actor), act.victim], self.output.text.len(), Darkness::default());
        let invisible = parts.map(|part| part.is_some_and(|part| self.is_invisible(part)));
        // Bystanders who see the same things read the same sentence.
        let mut shared: [Option<std::ops::Range<usize>>; 4] = Default::default();
        for viewer in viewers {
            let is_viewer = parts.map(|part| part == Some(Owner::Creature(viewer)));
            let (takes_part, creature) = (is_viewer[0] || is_viewer[1], self.creature(viewer));
            let Some(player) = &creature.player else { continue };
            let ignores = act.is_speech && matches!(act.actor, Owner::Creature(id) if player.ignored.contains(&id));
            if ignores || (!takes_part && creature.condition.posture == Posture::Sleeping) {
                self.scripts.charge(1);
                continue;
            }
            let effects = effects_of(creature, self.body(viewer));
            let is_blind = self.blindfold_of(creature, effects, &mut darkness).is_some();
            let sees = [0, 1].map(|part| {
                is_viewer[part] || (!is_blind && (!invisible[part] || effects.contains(Effects::SEE_INVISIBLE)))
            });
            let mut render = || {
                let start = draft.text.len();
                self.render(&mut draft.text, act, viewer, sees);
                offset + start..offset + draft.text.len()
            };
            let text = if takes_part {
                render()
            } else {
                shared[usize::from(sees[0]) * 2 + usize::from(sees[1])].get_or_insert_with(render).clone()
            };
            self.scripts.charge_for_text(text.len(), 1);
            draft.envelopes.push(Envelope { to: viewer, kind: Kind::Text, text });
        }
    }

    fn send_draft(&mut self, mut draft: Draft) {
        self.output.text.push_str(&draft.text);
        self.output.envelopes.append(&mut draft.envelopes);
        draft.text.clear();
        self.draft = draft;
    }

    pub(crate) fn name_seen_by(&self, viewer: Id, target: Owner) -> &str {
        self.name_if(self.can_see(viewer, target), target)
    }

    fn name_if(&self, seen: bool, target: Owner) -> &str {
        match target {
            Owner::Creature(_) if !seen => "someone",
            Owner::Object(_) if !seen => "something",
            _ => self.name_of(target),
        }
    }

    fn render(&self, out: &mut String, act: &Act, viewer: Id, sees: [bool; 2]) {
        let (start, me, mut rest) = (out.len(), Owner::Creature(viewer), act.template);
        while let Some(at) = rest.find(['$', MENTION]) {
            out.push_str(&rest[..at]);
            rest = &rest[at..];
            let opens_line = || out[start..].chars().rev().find(|&c| !markup::is_marker(c)).is_none_or(|c| c == '\n');
            if let Some((name, after)) = split_mention(rest) {
                if opens_line() {
                    push_capitalized(out, name)
                } else {
                    out.push_str(name)
                }
                rest = after;
                continue;
            }
            let code = rest.as_bytes().get(1).copied().unwrap_or(0);
            let (who, seen) =
                if code.is_ascii_uppercase() { (act.victim, sees[1]) } else { (Some(act.actor), sees[0]) };
            let pronoun = |form: usize| match who {
                Some(who) if who == me => ["you", "you", "your"][form],
                Some(Owner::Creature(id)) => self.pronouns(id).forms()[form],
                _ => Pronouns::It.forms()[form],
            };
            let choice = || {
                rest[2..]
                    .split_once(')')
                    .and_then(|(words, _)| words.split_once('|'))
                    .filter(|(a, b)| a.len() + b.len() < 40)
            };
            let (word, length) = match code {
                b'n' | b'N' if who == Some(me) => ("you", 2),
                b'n' | b'N' => (who.map_or("someone", |who| self.name_if(seen, who)), 2),
                b'e' | b'E' => (pronoun(0), 2),
                b'm' | b'M' => (pronoun(1), 2),
                b's' | b'S' => (pronoun(2), 2),
                b'%' | b'^' if act.actor == me => ("", 2),
                b'%' => ("s", 2),
                b'^' => ("es", 2),
                b'$' => ("$", 2),
                b't' if act.text.is_some() => (act.text.unwrap_or(""), 2),
                b'(' if rest.bytes().take(44).any(|byte| byte == b')') => choice().map_or(("$", 1), |(own, other)| {
                    (if act.actor == me { own } else { other }, own.len() + other.len() + 4)
                }),
                _ => rest.chars().next().map_or(("", 1), |c| (&rest[..c.len_utf8()], c.len_utf8())),
            };
            if code.is_ascii_alphabetic() && code != b't' && opens_line() {
                push_capitalized(out, word)
            } else {
                out.push_str(word)
            }
            rest = &rest[length..];
        }
        out.push_str(rest);
    }
}

/// If the text starts with a reference to an entity: its name, and what follows.
pub fn split_mention(text: &str) -> Option<(&str, &str)> {
    text.strip_prefix(MENTION)?.split_once(MENTION_NAME)?.1.split_once(MENTION_END)
}

/// Colours before the first letter stay where they are.
pub fn push_capitalized(out: &mut String, text: &str) {
    let (markers, rest) = text.split_at(text.find(|c| !markup::is_marker(c)).unwrap_or(text.len()));
    let mut rest = rest.chars();
    out.push_str(markers);
    out.extend(rest.next().into_iter().flat_map(char::to_uppercase));
    out.push_str(rest.as_str());
}

pub fn capitalized(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    push_capitalized(&mut out, text);
    out
}
