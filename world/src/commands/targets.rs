//! Finding what a player means: `rat`, `2.rat`, `all`, `all.coin`, `brass key`, `me`, or an entity from a script.

use super::Refusal;
use super::line::{first_word, words_of};
use crate::World;
use crate::scripts::owner_of;
use crate::state::{Id, Owner};
use mudlark_script::Entity;
use mudlark_script::markup::{self, Style};
use std::borrow::Cow;

pub const ARTICLES: [&str; 4] = ["a", "an", "the", "my"];
/// A longer phrase names nothing, so that a long line cannot make a search slow.
const LONGEST_PHRASE: usize = 100;
const MOST_WORDS: usize = 12;

pub fn is_plural(phrase: &str) -> bool {
    phrase.eq_ignore_ascii_case("all")
        || phrase.get(..4).is_some_and(|start| start.eq_ignore_ascii_case("all.") || start.eq_ignore_ascii_case("all "))
}

/// `10 coins`, `10 gold` or `1 coin`.
pub fn coins_in(phrase: &str) -> Option<i64> {
    let (number, noun) = first_word(phrase);
    let is_money =
        ["coin", "coins", "gold", "gold coin", "gold coins"].iter().any(|money| money.eq_ignore_ascii_case(noun));
    (is_money && number.bytes().all(|byte| byte.is_ascii_digit())).then(|| number.parse().unwrap_or(i64::MAX))
}

/// Two phrases: around a joining word if there is one, else before a late article or the last word.
pub fn split_pair<'a>(text: &'a str, joiners: &[&str]) -> Option<(&'a str, &'a str)> {
    let offset = |word: &str| word.as_ptr() as usize - text.as_ptr() as usize;
    let joiner = words_of(text).skip(1).find(|word| joiners.iter().any(|joiner| joiner.eq_ignore_ascii_case(word)));
    let (before, after) = match joiner {
        Some(word) => (&text[..offset(word)], &text[offset(word) + word.len()..]),
        None => {
            let words: Vec<&str> = words_of(text).skip(1).collect();
            let article = words
                .iter()
                .rev()
                .take(3)
                .find(|word| ARTICLES[..3].contains(word) && offset(word) + word.len() < text.len());
            text.split_at(offset(article.or(words.last())?))
        }
    };
    Some((before.trim(), after.trim())).filter(|(_, after)| !after.is_empty())
}

/// Drops a leading word such as "at".
pub fn without<'a>(text: &'a str, fillers: &[&str]) -> &'a str {
    let (word, rest) = first_word(text);
    if !rest.is_empty() && fillers.iter().any(|filler| filler.eq_ignore_ascii_case(word)) { rest } else { text }
}

/// 3 if each word is a keyword, 2 if each starts one, 1 if each at least starts a word of the name, else 0.
pub fn likeness(words: &str, keywords: &[String], name: &str) -> u8 {
    if words.len() > LONGEST_PHRASE || words.split_whitespace().nth(MOST_WORDS).is_some() {
        return 0;
    }
    let (mut lowered, mut least) = (None, None);
    for word in words.split_whitespace() {
        let rating = match keywords.iter().filter(|keyword| keyword.starts_with(word)).map(String::len).min() {
            Some(shortest) => 2 + u8::from(shortest == word.len()),
            None => {
                let mut parts =
                    lowered.get_or_insert_with(|| markup::plain(name).to_lowercase()).split([' ', ',', '-']);
                if !parts.any(|part| {
                    if ARTICLES.contains(&part) { part == word && word != words } else { part.starts_with(word) }
                }) {
                    return 0;
                }
                1
            }
        };
        least = Some(rating.min(least.unwrap_or(3)));
    }
    least.unwrap_or(0)
}

impl World {
    pub(crate) fn keywords_of(&self, owner: Owner) -> Cow<'_, [String]> {
        match owner {
            Owner::Room(_) => Cow::Borrowed(&[]),
            Owner::Object(id) => Cow::Borrowed(&self.thing(id).def.keywords),
            Owner::Creature(id) => match &self.body(id).def {
                Some(def) => Cow::Borrowed(&def.keywords),
                None => vec![self.player_name(id).to_lowercase()].into(),
            },
        }
    }

    /// The candidates that a phrase picks: one, unless it is plural. Only the best kind of match counts.
    pub(crate) fn pick(&self, actor: Id, phrase: &str, candidates: impl Iterator<Item = Owner>) -> Vec<Owner> {
        let steps_each = 2 + phrase.len().min(LONGEST_PHRASE) / 8;
        let mut candidates = candidates
            .inspect(|_| self.scripts.charge(steps_each))
            .filter(|&owner| !matches!(owner, Owner::Object(id) if self.thing(id).spent));
        let phrase = without(phrase, &ARTICLES).trim_matches(|c| Style::from_marker(c).is_some());
        let is_me = ["me", "self", "myself"].iter().any(|word| word.eq_ignore_ascii_case(phrase));
        if let Some(exact) = Entity::mentioned_by(phrase).and_then(owner_of).or(is_me.then_some(Owner::Creature(actor)))
        {
            return candidates.find(|&owner| owner == exact).into_iter().collect();
        }
        let phrase = markup::plain(phrase).to_lowercase();
        let (skipped, wanted, words) =
            match phrase.split_once('.').and_then(|(number, words)| Some((number.parse::<usize>().ok()?, words))) {
                _ if is_plural(&phrase) => (0, usize::MAX, phrase.get(4..).unwrap_or("")),
                Some((number, words)) => (number.wrapping_sub(1), 1, words),
                None => (0, 1, phrase.as_str()),
            };
        // What one carries can be found by touch.
        let is_blind = self.blindfold(actor).is_some();
        let can_find = |owner: Owner| match owner {
            Owner::Object(id) if self.outermost_holder(id) == Owner::Creature(actor) => true,
            _ => !is_blind && !self.is_invisible_to(actor, owner),
        };
        let rate = |owner: Owner| {
            if wanted > 1 && words.is_empty() {
                3
            } else {
                likeness(words, &self.keywords_of(owner), self.name_of(owner))
            }
        };
        let rated: Vec<(u8, Owner)> = candidates
            .map(|owner| (rate(owner), owner))
            .filter(|&(rating, owner)| rating > 0 && can_find(owner))
            .collect();
        let best = rated.iter().map(|&(rating, _)| rating).max();
        rated
            .into_iter()
            .filter(|&(rating, _)| Some(rating) == best)
            .map(|(_, owner)| owner)
            .skip(skipped)
            .take(wanted)
            .collect()
    }

    pub(crate) fn pick_objects(&self, actor: Id, phrase: &str, lists: &[&[Id]]) -> Vec<Id> {
        let picked = self.pick(actor, phrase, lists.iter().copied().flatten().map(|&id| Owner::Object(id)));
        picked.into_iter().filter_map(|owner| if let Owner::Object(id) = owner { Some(id) } else { None }).collect()
    }

    /// Everyone in a creature's room, itself last.
    pub(crate) fn company(&self, actor: Id) -> impl Iterator<Item = Owner> {
        let others = self.room(self.room_of(actor)).creatures.iter().copied().filter(move |&id| id != actor);
        others.chain([actor]).map(Owner::Creature)
    }

    /// What a creature carries and wears, then what is on its floor.
    pub(crate) fn within_reach(&self, actor: Id) -> [&[Id]; 3] {
        [&self.body(actor).carried, &self.body(actor).worn, &self.room(self.room_of(actor)).objects]
    }

    pub(crate) fn find_creature(&self, actor: Id, phrase: &str) -> Result<Id, Refusal> {
        match self.pick(actor, phrase, self.company(actor))[..] {
            _ if is_plural(phrase) => Err("One at a time.".into()),
            [Owner::Creature(id)] => Ok(id),
            _ => Err("You see no one like that here.".into()),
        }
    }

    pub(crate) fn find_nearby(&self, actor: Id, phrase: &str) -> Result<Id, Refusal> {
        self.pick_objects(actor, phrase, &self.within_reach(actor))
            .first()
            .copied()
            .ok_or_else(|| self.unless_scenery(actor, phrase, "You see nothing like that here."))
    }

    /// A player who has just read of something in the room's description must not be told that it is not there.
    pub(crate) fn unless_scenery(&self, actor: Id, phrase: &str, otherwise: &'static str) -> Refusal {
        let words = markup::plain(without(phrase, &ARTICLES)).to_lowercase();
        let mut extras = self.room(self.room_of(actor)).def.extras.iter();
        let is_scenery =
            self.blindfold(actor).is_none() && extras.any(|extra| likeness(&words, &extra.keywords, "") == 3);
        if is_scenery { "That is part of the scenery. You can look at it." } else { otherwise }.into()
    }

    /// At least one.
    pub(crate) fn find_carried(&self, actor: Id, phrase: &str) -> Result<Vec<Id>, Refusal> {
        let found = self.pick_objects(actor, phrase, &[&self.body(actor).carried]);
        if !found.is_empty() {
            return Ok(found);
        }
        match self.pick_objects(actor, phrase, &[&self.body(actor).worn]).first().filter(|_| !is_plural(phrase)) {
            Some(&worn) => Err(format!("You are using {}, and must remove it first.", self.object_name(worn)).into()),
            None => Err("You are not carrying anything like that.".into()),
        }
    }

    /// A player who is in the game, by their name or its start.
    pub(crate) fn find_online(&self, word: &str) -> Result<Id, Refusal> {
        let mentioned = Entity::mentioned_by(word)
            .and_then(owner_of)
            .and_then(|owner| if let Owner::Creature(id) = owner { Some(id) } else { None });
        let start = crate::game::act::capitalized(&word.to_lowercase());
        let by_start = || {
            let mut found = self.players().filter(|&id| self.player_name(id).starts_with(&start));
            self.scripts.charge(self.sessions.len());
            found.next().filter(|_| found.next().is_none())
        };
        let found = mentioned.or_else(|| self.find_player(word)).or_else(by_start);
        found.filter(|&id| self.is_player(id)).ok_or("No one by that name is playing.".into())
    }

    /// Any character, by its whole name.
    pub(crate) fn find_character(&self, name: &str) -> Result<Id, Refusal> {
        self.find_player(name).ok_or_else(|| format!("There is no character named '{name}'.").into())
    }

    /// For staff: `room`, `here`, a room's vnum, something nearby, any character, or anything in the world.
    pub(crate) fn find_anywhere(&self, actor: Id, phrase: &str) -> Result<Owner, Refusal> {
        super::ensure(!is_plural(phrase), "One at a time.")?;
        let number = without(phrase, &["room"]).parse().ok();
        if let Some(room) = number.or(["room", "here"].contains(&phrase).then(|| self.room_of(actor))) {
            return Some(Owner::Room(room))
                .filter(|&room| self.is_present(room))
                .ok_or_else(|| format!("There is no room {room}.").into());
        }
        let objects = self.within_reach(actor).into_iter().flatten().map(|&id| Owner::Object(id));
        let far = || {
            let mut everything: Vec<Owner> = self.owners().collect();
            everything.sort_unstable();
            self.pick(actor, phrase, everything.into_iter()).first().copied()
        };
        let near = self.pick(actor, phrase, self.company(actor).chain(objects)).first().copied();
        near.or_else(|| self.find_player(phrase).map(Owner::Creature))
            .or_else(far)
            .ok_or("There is nothing like that in the game.".into())
    }
}
