//! The sentences that a transcript may use, and the matching of a line against them.

use super::step::{Action, Fact, Possession, Step, Subject};
use mudlark_script::{Diagnostic, Source, Span, nearest};
use mudlark_world::{Role, Vnum, check_name};
use std::sync::{Arc, LazyLock};

/// A word in capitals is a blank to fill. Of `(a|b)` either will do, and the first makes [`Blanks::wanted`] true.
#[rustfmt::skip]
const SENTENCES: &[(&str, Meaning)] = &[
    ("PLAYER arrives", |blanks| Step::Act(Action::Arrive { player: blanks.subject, room: None })),
    ("PLAYER arrives in room VNUM", |blanks| Step::Act(Action::Arrive { room: Some(blanks.vnum()), player: blanks.subject })),
    ("PLAYER types TEXT", |blanks| Step::Act(Action::Type { player: blanks.subject, line: blanks.text })),
    ("wait NUMBER (pulses|pulse)", |blanks| Step::Act(Action::WaitPulses(blanks.number))),
    ("wait NUMBER (hours|hour)", |blanks| Step::Act(Action::WaitHours(blanks.number))),
    ("wait NUMBER (minutes|minute)", |blanks| Step::Act(Action::WaitMinutes(blanks.number))),
    ("wait until hour HOUR", |blanks| Step::Act(Action::WaitForHour(blanks.number))),
    ("wait until PLAYER sees TEXT", |blanks| Step::Act(Action::WaitToSee { player: blanks.subject, text: blanks.text })),
    ("restart", |_| Step::Act(Action::Restart)),

    ("PLAYER (sees|does not see) TEXT", |blanks| blanks.expect(Fact::Sees(blanks.text.clone()))),
    ("WHO (is|is not) in room VNUM", |blanks| blanks.expect(Fact::IsIn(blanks.vnum()))),
    ("PLAYER (has|does not have) tag NAME", |blanks| blanks.has(Possession::Tag(blanks.name.clone()))),
    ("WHO (has|does not have) slot NAME", |blanks| blanks.has(Possession::Slot(blanks.name.clone(), None))),
    ("WHO (has|does not have) slot NAME = TEXT", |blanks| blanks.has(blanks.slot())),
    ("WHO (has|does not have) object VNUM", |blanks| blanks.has(Possession::Object(blanks.vnum()))),
    ("ROOM (has|does not have) mob VNUM", |blanks| blanks.has(Possession::Mob(blanks.vnum()))),
    ("PLAYER (has|does not have) NUMBER gold", |blanks| blanks.has(Possession::Gold(blanks.number))),
    ("PLAYER (has|does not have) level NUMBER", |blanks| blanks.has(Possession::Level(blanks.number))),
    ("WHO checks CODE", |blanks| blanks.expect(Fact::Holds { code: blanks.text_span })),

    ("put WHO in room VNUM", |blanks| Step::Act(Action::Put { room: blanks.vnum(), subject: blanks.subject })),
    ("give PLAYER tag NAME", |blanks| blanks.give(Possession::Tag(blanks.name.clone()))),
    ("give WHO slot NAME = TEXT", |blanks| blanks.give(blanks.slot())),
    ("give WHO object VNUM", |blanks| blanks.give(Possession::Object(blanks.vnum()))),
    ("give ROOM mob VNUM", |blanks| blanks.give(Possession::Mob(blanks.vnum()))),
    ("give PLAYER NUMBER gold", |blanks| blanks.give(Possession::Gold(blanks.number))),
    ("give PLAYER level NUMBER", |blanks| blanks.give(Possession::Level(blanks.number))),
    ("give PLAYER role (builder|admin)", |blanks| {
        Step::Act(Action::Grant { role: if blanks.wanted { Role::Builder } else { Role::Admin }, player: blanks.subject })
    }),
    ("WHO runs CODE", |blanks| Step::Act(Action::Run { subject: blanks.subject, code: blanks.text_span })),
];

/// A line's step, and the player that it names, with the place of the name.
pub struct Understood {
    pub step: Step,
    pub player: Option<(String, Span)>,
}

/// `line` has no blanks at its ends. A line that fits no sentence is judged by those that it fits furthest.
pub fn understand(source: &Arc<Source>, line: Span) -> Result<Understood, Box<Diagnostic>> {
    let (words, mut misses) = (words_of(source, line), Vec::new());
    for form in FORMS.iter() {
        match form.fill(source, &words) {
            Ok(blanks) => return Ok(Understood { player: blanks.player.clone(), step: (form.meaning)(blanks) }),
            Err((index, needed)) => misses.push((index, needed, form)),
        }
    }
    let furthest = misses.iter().map(|&(index, ..)| index).max().unwrap_or(0);
    misses.retain(|&(index, ..)| index == furthest);
    let needed = distinct(misses.iter().flat_map(|&(_, needed, _)| needed.iter().copied()));
    let described = distinct(needed.iter().map(|needed| describe(needed)));
    let (span, found) = match words.get(furthest) {
        Some(&word) => (word, format!("found `{}`", source.slice(word))),
        None => (Span { start: line.end, end: line.end }, "but the line ends".into()),
    };
    let mut error = Diagnostic::error(source, span, format!("expected {}, {found}", alternatives(&described)));
    let (word, keywords) = (source.slice(span), needed.iter().copied().filter(|needed| !is_blank(needed)));
    let name = check_name(word).ok().filter(|_| needed.contains(&"PLAYER"));
    match (nearest(&word.to_lowercase(), keywords.chain((furthest == 0).then_some("test"))), name) {
        (Some(near), _) if !word.is_empty() => error.help(format!("did you mean `{near}`?")),
        (_, Some(name)) => error.help(format!("a player's name starts with a capital: `{name}`")),
        _ if furthest == 0 => error.help("a line is like `Ann types look`, `Ann sees a rat` or `wait 2 pulses`"),
        _ => {
            let shapes = distinct(misses.iter().map(|(.., form)| format!("`{}`", form.words.join(" "))));
            error.help(format!("write {}", alternatives(&shapes[..shapes.len().min(4)])))
        }
    };
    Err(error.into())
}

type Meaning = fn(Blanks) -> Step;

/// A sentence with one of its alternatives chosen.
struct Form {
    words: Vec<&'static str>,
    wanted: bool,
    meaning: Meaning,
}

static FORMS: LazyLock<Vec<Form>> = LazyLock::new(|| {
    let forms_of = |&(sentence, meaning): &(&'static str, Meaning)| {
        let mut parts = sentence.split(['(', ')']);
        let [before, choices, after] = std::array::from_fn(|_| parts.next().unwrap_or(""));
        choices.split('|').enumerate().map(move |(index, choice)| Form {
            words: [before, choice, after].into_iter().flat_map(str::split_whitespace).collect(),
            wanted: index == 0,
            meaning,
        })
    };
    SENTENCES.iter().flat_map(forms_of).collect()
});

/// What a line put in a sentence's blanks.
struct Blanks {
    wanted: bool,
    subject: Subject,
    player: Option<(String, Span)>,
    number: u64,
    name: String,
    text: String,
    text_span: Span,
}

/// The index of the word that did not fit, and what would have.
type Miss<'a> = (usize, &'a [&'static str]);

impl Form {
    fn fill(&self, source: &Source, words: &[Span]) -> Result<Blanks, Miss<'_>> {
        let mut blanks = Blanks {
            wanted: self.wanted,
            subject: Subject::Room(0),
            player: None,
            number: 0,
            name: String::new(),
            text: String::new(),
            text_span: Span::default(),
        };
        let word_at = |index: usize| words.get(index).map_or("", |&word| source.slice(word));
        let number_at = |index: usize, most: u64| word_at(index).parse::<u64>().ok().filter(|&number| number <= most);
        let mut index = 0;
        for needed in &self.words {
            let miss: Miss = match *needed {
                "WHO" => (index, &["PLAYER", "room", "mob", "object"]),
                "ROOM" => (index, &["room"]),
                _ => (index, std::slice::from_ref(needed)),
            };
            let span = *words.get(index).ok_or(miss)?;
            let word = source.slice(span);
            let numbered: Option<fn(Vnum) -> Subject> = match (*needed, word.to_lowercase().as_str()) {
                ("WHO" | "ROOM", "room") => Some(Subject::Room),
                ("WHO", "mob") => Some(Subject::Mob),
                ("WHO", "object") => Some(Subject::Object),
                _ => None,
            };
            match (*needed, numbered) {
                (_, Some(subject)) => {
                    index += 1;
                    let vnum = number_at(index, Vnum::MAX as u64).ok_or((index, &["VNUM"][..]))?;
                    blanks.subject = subject(vnum as Vnum);
                }
                ("WHO" | "PLAYER", _) => {
                    let name = check_name(word).ok().filter(|_| word.starts_with(char::is_uppercase)).ok_or(miss)?;
                    (blanks.subject, blanks.player) = (Subject::Player(name.clone()), Some((name, span)));
                }
                ("VNUM" | "NUMBER", _) => blanks.number = number_at(index, Vnum::MAX as u64).ok_or(miss)?,
                ("HOUR", _) => blanks.number = number_at(index, 23).ok_or(miss)?,
                ("NAME", _) => blanks.name = unquoted(word).into(),
                ("TEXT" | "CODE", _) => {
                    index = words.len() - 1;
                    blanks.text_span = span.to(words[index]);
                    blanks.text = unquoted(source.slice(blanks.text_span)).into();
                }
                (keyword, _) if !is_blank(keyword) && keyword.eq_ignore_ascii_case(word) => {}
                _ => return Err(miss),
            }
            index += 1;
        }
        if index < words.len() { Err((index, &["END"])) } else { Ok(blanks) }
    }
}

impl Blanks {
    fn vnum(&self) -> Vnum {
        self.number as Vnum
    }

    fn slot(&self) -> Possession {
        Possession::Slot(self.name.clone(), Some(self.text.clone()))
    }

    fn expect(&self, fact: Fact) -> Step {
        Step::Expect { subject: self.subject.clone(), fact, wanted: self.wanted }
    }

    fn has(&self, possession: Possession) -> Step {
        self.expect(Fact::Has(possession))
    }

    fn give(&self, gift: Possession) -> Step {
        Step::Act(Action::Give { subject: self.subject.clone(), gift })
    }
}

/// The place in the file of a part of its text.
pub fn span_of(source: &Source, part: &str) -> Span {
    let start = part.as_ptr() as usize - source.text().as_ptr() as usize;
    (start..start + part.len()).into()
}

/// People quote text by habit, and word processors curl the quotes.
pub fn unquoted(text: &str) -> &str {
    let inside = text.strip_prefix(['"', '“']).and_then(|rest| rest.strip_suffix(['"', '”']));
    inside.filter(|inside| !inside.trim().is_empty() && !inside.contains('"')).unwrap_or(text)
}

fn words_of(source: &Source, line: Span) -> Vec<Span> {
    source.slice(line).split_whitespace().map(|word| span_of(source, word)).collect()
}

fn is_blank(word: &str) -> bool {
    word.starts_with(char::is_uppercase)
}

fn describe(needed: &str) -> String {
    match needed {
        "PLAYER" => "a player's name".into(),
        "VNUM" => "a vnum".into(),
        "NUMBER" => "a number".into(),
        "HOUR" => "an hour from 0 to 23".into(),
        "NAME" => "a name".into(),
        "TEXT" => "some text".into(),
        "CODE" => "some code".into(),
        "END" => "the end of the line".into(),
        keyword => format!("`{keyword}`"),
    }
}

fn distinct<T: PartialEq>(items: impl Iterator<Item = T>) -> Vec<T> {
    items.fold(Vec::new(), |mut kept, item| {
        if !kept.contains(&item) {
            kept.push(item);
        }
        kept
    })
}

fn alternatives(choices: &[String]) -> String {
    match choices {
        [others @ .., last] if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        _ => choices.concat(),
    }
}
