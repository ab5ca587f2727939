//! From a line to a command: aliases, abbreviations, invented verbs, and the `command` event around it.

use super::{Command, Done, GROUPS, Input, Needs, Refusal, ensure};
use crate::World;
use crate::content::{Posture, Rules};
use crate::scripts::{EventKind, Happening, reference_to};
use crate::state::{Id, Owner, Role};
use mudlark_script::Phase;
use mudlark_script::markup::{self, MENTION, MENTION_END};
use rustc_hash::FxHashMap;
use std::borrow::Cow;

#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    Typed,
    /// By a script, an admin, a leader or a mob's own nature. It never has more than a player's role.
    Compelled,
}

/// The commands, then the socials.
pub struct Verbs {
    in_order: Vec<(String, Verb)>,
    whole_words: FxHashMap<String, Verb>,
}

#[derive(Clone, Copy)]
enum Verb {
    Command(&'static str, &'static Command),
    Social(usize),
}

impl Verbs {
    pub fn new(rules: &Rules) -> Verbs {
        let commands = || GROUPS.iter().flat_map(|(_, commands)| *commands);
        let (common, staff): (Vec<_>, Vec<_>) = commands().partition(|command| command.role == Role::Player);
        let entry = |command: &'static Command| (command.name().to_string(), Verb::Command(command.name(), command));
        let socials =
            rules.socials.iter().enumerate().map(|(index, social)| (social.name.clone(), Verb::Social(index)));
        let in_order: Vec<_> =
            common.into_iter().map(entry).chain(socials).chain(staff.into_iter().map(entry)).collect();
        let aliases = commands()
            .flat_map(|command| command.aliases.iter().map(move |alias| (alias.to_string(), entry(command).1)));
        Verbs { whole_words: in_order.iter().rev().cloned().chain(aliases).collect(), in_order }
    }

    fn whole(&self, word: &str, may_use: impl Fn(&Verb) -> bool) -> Option<Verb> {
        self.whole_words.get(word).copied().filter(may_use)
    }

    fn abbreviated(&self, word: &str, may_use: impl Fn(&Verb) -> bool) -> Option<Verb> {
        let abbreviates = |(name, verb): &&(String, Verb)| {
            name.starts_with(word) && !matches!(verb, Verb::Command(_, command) if command.is_exact)
        };
        self.in_order.iter().filter(abbreviates).map(|&(_, verb)| verb).find(may_use)
    }
}

/// The first word and the rest. A reference to an entity is one word, whatever spaces its name has.
pub fn first_word(text: &str) -> (&str, &str) {
    let (text, mut in_mention) = (text.trim_start(), false);
    let end = text.find(|c: char| {
        in_mention = c == MENTION || (in_mention && c != MENTION_END);
        c.is_whitespace() && !in_mention
    });
    let (word, rest) = text.split_at(end.unwrap_or(text.len()));
    (word, rest.trim_start())
}

pub fn words_of(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let word;
        (word, text) = first_word(text);
        (!word.is_empty()).then_some(word)
    })
}

/// A target word that picks exactly this entity.
pub fn mention(world: &World, owner: Owner) -> String {
    reference_to(owner).mention(&markup::plain(world.name_of(owner)))
}

/// The verb in lower case, and its argument. Three signs are verbs even with no space after them.
fn split_verb(line: &str) -> (Cow<'_, str>, &str) {
    let (verb, arg) = if line.starts_with(['\'', ':', '>']) { line.split_at(1) } else { first_word(line) };
    let is_clean = verb.bytes().all(|byte| byte.is_ascii() && !byte.is_ascii_uppercase());
    (if is_clean { verb.into() } else { markup::plain(verb).to_lowercase().into() }, arg.trim_start())
}

impl World {
    pub(crate) fn obey(&mut self, actor: Id, line: &str, origin: Origin) {
        let line = line.trim();
        if !self.is_present(Owner::Creature(actor)) {
            return;
        } else if line.is_empty() {
            self.turn_page(actor);
            return;
        }
        let (typed, arg) = split_verb(line);
        let alias = self.player(actor).aliases.get(typed.as_ref()).filter(|_| origin == Origin::Typed);
        match alias.map(|expansion| super::preferences::expand(expansion, arg)) {
            Some(expanded) => self.carry_out(actor, expanded.trim(), origin),
            None => self.carry_out(actor, line, origin),
        }
    }

    fn carry_out(&mut self, actor: Id, line: &str, origin: Origin) {
        let ((typed, arg), role) = (split_verb(line), self.role(actor));
        let may_use = |verb: &Verb| match verb {
            Verb::Command(_, command) => command.role <= role && (origin == Origin::Typed || !command.is_personal),
            Verb::Social(_) => true,
        };
        let owners = self.near(actor, EventKind::Command);
        let whole = self.verbs.whole(&typed, may_use);
        // `sc` is listed only to settle whose abbreviation it is. A single letter is a command's name in its own right.
        let is_short = |verb: Verb| matches!(verb, Verb::Command(name, _) if (2..name.len()).contains(&typed.len()) && name.starts_with(&*typed));
        let is_invented = whole.is_none_or(is_short) && self.lists_verb(&owners, &typed);
        let verb =
            whole.or_else(|| self.verbs.abbreviated(&typed, may_use)).filter(|_| !is_invented && !typed.is_empty());
        let rules = self.rules.clone();
        let name = match verb {
            Some(Verb::Command(name, _)) => name,
            Some(Verb::Social(index)) => &rules.socials[index].name,
            None if is_invented => "",
            // The player typed nothing, and knows very well that this is a command.
            None if self.personal_command(line).is_some_and(|command| command.role == Role::Player) => return,
            None => {
                self.trace_unheard(&owners, &typed, "it is no command, and no filter here lists it");
                return self.reject(actor, line, &typed, may_use);
            }
        };
        let input = Input { actor, verb: name, arg, origin };
        // Scripts hear of a player's own settings only where a filter asks for that very verb.
        if let Some(Verb::Command(_, command)) = verb
            && command.is_personal
            && (command.role > Role::Player || !(self.lists_verb(&owners, name) || self.lists_verb(&owners, &typed)))
        {
            if command.role > Role::Player {
                tracing::info!("{} used {name} {arg:?}", self.player_name(actor));
            } else {
                self.trace_unheard(&owners, name, "only a filter that lists it hears of a player's own settings");
            }
            if command.role > Role::Player && self.lists_verb(&owners, &typed) {
                self.tell(actor, &format!("(A script here has this verb too. 'script try {typed}' reaches it.)"));
                self.trace_unheard(&owners, name, "for staff, the staff command of that name wins");
            }
            let result = (command.run)(self, &input);
            return self.answer(actor, result);
        }

        let happening = Happening {
            arg: arg.into(),
            number: typed.parse().ok(),
            words: [typed.as_ref().into(), name.into()],
            ..Happening::new(EventKind::Command).by(actor)
        };
        let room = self.room_of(actor);
        let opening = self.fire_opening(&owners, &happening);
        if opening.suppressed {
            return;
        }
        // A step is meant for the room in which it was begun.
        let is_stale = self.room_of(actor) != room && crate::content::Direction::named(name).is_some();
        if self.is_present(Owner::Creature(actor)) && !is_stale {
            let result = match verb {
                Some(Verb::Command(_, command)) => {
                    self.check_needs(actor, command.needs).and_then(|()| (command.run)(self, &input))
                }
                Some(Verb::Social(index)) => {
                    self.check_needs(actor, Needs::Awake).and_then(|()| self.socialize(&input, &rules.socials[index]))
                }
                None => Ok(()),
            };
            self.answer(actor, result);
        }
        if !self.fire(Phase::After, &owners, &happening).accepted && !opening.accepted && is_invented {
            self.reject(actor, line, &typed, may_use);
        }
    }

    /// The command that a line names in full, if only a player who types it can give it.
    pub(super) fn personal_command(&self, line: &str) -> Option<&'static Command> {
        match self.verbs.whole(&split_verb(line).0, |_| true)? {
            Verb::Command(_, command) if command.is_personal => Some(command),
            _ => None,
        }
    }

    fn check_needs(&self, actor: Id, needs: Needs) -> Done {
        let (posture, mind) = (self.posture(actor), || self.body(actor).mind);
        ensure(needs < Needs::Awake || posture != Posture::Sleeping, "You are asleep. Try 'wake'.")?;
        ensure(needs < Needs::Standing || posture == Posture::Standing, "You must stand up first.")?;
        ensure(
            needs < Needs::Peace || mind().opponent.is_none() || mind().fleeing,
            "Not in the middle of a fight! You could flee.",
        )
    }

    fn answer(&mut self, actor: Id, result: Done) {
        if let Err(Refusal(reason)) = result
            && !reason.is_empty()
        {
            self.trace(Owner::Creature(actor), |_| format!("    its command failed: {reason}"));
            self.tell(actor, &reason);
        }
    }

    fn reject(&mut self, actor: Id, line: &str, typed: &str, may_use: impl Fn(&Verb) -> bool) {
        let known = self.verbs.in_order.iter().filter(|(_, verb)| may_use(verb)).map(|(name, _)| name.as_str());
        self.scripts.charge(200);
        let known = known.chain(self.player(actor).aliases.keys().map(String::as_str));
        // Of two that are as near, the commoner is listed first.
        let hint = known
            .filter(|name| (3..=30).contains(&typed.len()) && name.len().abs_diff(typed.len()) <= typed.len() / 3)
            .map(|name| (strsim::osa_distance(typed, name), name))
            .filter(|&(distance, _)| distance <= typed.len() / 3)
            .min_by_key(|&(distance, name)| (distance, name.chars().next() != typed.chars().next()))
            .map(|(_, name)| name);
        let hint = hint.map_or(String::new(), |near| format!(" Did you mean '{near}'?"));
        let word: String = markup::plain(first_word(line).0).chars().take(60).collect();
        self.answer(actor, Err(format!("Unknown command '{word}'.{hint}").into()));
    }
}
