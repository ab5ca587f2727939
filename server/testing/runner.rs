//! Playing one test.

use super::stage::{Game, Stage};
use super::step::{Action, Fact, Possession, Step, Subject};
use super::{Coverage, Test};
use mudlark_script::{Diagnostic, Source, Span, markup};
use mudlark_world::content::Reference;
use mudlark_world::{Client, Id, Owner, Role, Vnum};
use std::sync::Arc;

const LONGEST_WAIT: u64 = 10_000_000;
const HOURS_OF_PATIENCE: u64 = 24;
const MOST_LINES_SHOWN: usize = 30;

/// Plays a test in a new world, up to its first failure.
pub fn run(game: &Game, test: &Test, seed: u64, coverage: &mut Coverage) -> Result<(), Vec<Diagnostic>> {
    let mut runner = Runner { stage: Stage::new(game, seed, coverage), source: &test.source, line: Span::default() };
    runner.stage.collect()?;
    for (line, step) in test.steps() {
        runner.line = *line;
        match step {
            Step::Act(action) => {
                runner.stage.clear_screens();
                runner.act(action)?;
            }
            Step::Expect { subject, fact, wanted } => runner.expect(subject, fact, *wanted)?,
        }
        runner.stage.collect().map_err(|errors| runner.script_failed(errors))?;
    }
    Ok(())
}

type Outcome<T = ()> = Result<T, Vec<Diagnostic>>;

struct Runner<'a> {
    stage: Stage<'a>,
    source: &'a Arc<Source>,
    /// The one being played.
    line: Span,
}

impl Runner<'_> {
    fn act(&mut self, action: &Action) -> Outcome {
        let pulses_per_hour = self.stage.game.settings.pulses_per_hour;
        match action {
            Action::Arrive { player, room } => self.arrive(player, *room),
            Action::Type { player, line } => {
                let id = self.present_player(player)?;
                self.stage.world.command(id, line);
                Ok(())
            }
            Action::WaitPulses(pulses) => self.wait(*pulses),
            Action::WaitHours(hours) => self.wait(hours.saturating_mul(pulses_per_hour)),
            Action::WaitMinutes(minutes) => self.wait(self.stage.game.settings.pulses_in(*minutes as f64 * 60.0)),
            Action::WaitForHour(hour) => self.wait_for_hour(*hour as i64),
            Action::WaitToSee { player, text } => self.wait_to_see(player, text, HOURS_OF_PATIENCE * pulses_per_hour),
            Action::Restart => {
                self.stage.restart().map_err(|reason| self.failure(format!("the restart failed: {reason}")))
            }
            Action::Put { subject, room } => self.put(subject, *room),
            Action::Give { subject, gift } => self.give(subject, gift),
            Action::Grant { player, role } => {
                self.present_player(player).map(|id| self.stage.world.set_role(id, *role))
            }
            Action::Run { subject, code } => self.evaluate_written(subject, *code).map(drop),
        }
    }

    fn arrive(&mut self, player: &Subject, room: Option<Vnum>) -> Outcome {
        let (world, name) = (&mut self.stage.world, player.to_string());
        let id = world.find_player(&name).or_else(|| world.create_player(&name, Role::Player));
        let Some(id) = id.filter(|&id| world.players().all(|present| present != id)) else {
            return Err(self.failure(format!("{name} is in the game already")));
        };
        match room {
            // Not by way of the start room, whose scripts would leave their marks.
            Some(room) => {
                self.require_declared(Reference::Room(room))?;
                self.stage.world.enter_at(id, room, Client::default());
            }
            None => world.enter(id, Client::default()),
        }
        Ok(())
    }

    fn wait(&mut self, pulses: u64) -> Outcome {
        if pulses > LONGEST_WAIT {
            return Err(self.failure(format!("this is {pulses} pulses, and one wait may be {LONGEST_WAIT}")));
        }
        (0..pulses).try_for_each(|_| self.stage.pulse()).map_err(|errors| self.script_failed(errors))
    }

    fn wait_for_hour(&mut self, hour: i64) -> Outcome {
        for _ in 0..LONGEST_WAIT {
            if self.stage.world.hour() == hour {
                return Ok(());
            }
            self.wait(1)?;
        }
        Err(self.failure(format!("that hour is further off than one wait may be: {LONGEST_WAIT} pulses")))
    }

    fn wait_to_see(&mut self, player: &Subject, text: &str, patience: u64) -> Outcome {
        let (id, sought, patience) = (self.present_player(player)?, comparable(text), patience.min(LONGEST_WAIT));
        for _ in 0..patience {
            let earlier = self.stage.lines_seen(id).count();
            self.wait(1)?;
            if self.stage.lines_seen(id).skip(earlier).any(|line| comparable(line).contains(&sought)) {
                return Ok(());
            }
        }
        let expected = format!("{player} to see \"{text}\" within {patience} pulses");
        Err(self.unmet(&expected, self.screen_of(player, id)))
    }

    fn put(&mut self, subject: &Subject, room: Vnum) -> Outcome {
        self.require_declared(Reference::Room(room))?;
        self.ask(subject, &format!("trans $self {room}")).map(drop)
    }

    fn give(&mut self, subject: &Subject, gift: &Possession) -> Outcome {
        self.require_kind_of(gift)?;
        let code = match gift {
            Possession::Tag(name) => format!("tag $self {}", quoted(name)),
            Possession::Slot(name, value) => {
                let value = value.as_deref().unwrap_or("null");
                let is_literal = value.parse::<i64>().is_ok() || ["true", "false", "null"].contains(&value);
                format!("store $self {} {}", quoted(name), if is_literal { value.into() } else { quoted(value) })
            }
            Possession::Object(vnum) => format!("oload {vnum} $self -1"),
            Possession::Mob(vnum) => format!("mload {vnum} $self -1"),
            Possession::Gold(amount) => format!("givegold $self {amount}"),
            Possession::Level(level) => return self.raise(subject, *level as i64),
        };
        self.ask(subject, &code).map(drop)
    }

    fn raise(&mut self, player: &Subject, level: i64) -> Outcome {
        let id = self.present_player(player)?;
        loop {
            let before = self.stage.world.vitals(id);
            if before.level == level {
                return Ok(());
            } else if before.level > level {
                return Err(self.failure(format!("{player} is past that, at level {}", before.level)));
            }
            self.ask(player, &format!("giveexp $self {}", before.nextexp - before.exp))?;
            if self.stage.world.vitals(id).level == before.level {
                return Err(self.failure(format!("the top level is {}", before.level)));
            }
        }
    }

    fn expect(&mut self, subject: &Subject, fact: &Fact, wanted: bool) -> Outcome {
        let to = if wanted { "to" } else { "not to" };
        let (expected, (holds, found)) = match fact {
            Fact::Sees(text) => {
                let (id, sought) = (self.player(subject)?, comparable(text));
                let holds = self.stage.lines_seen(id).any(|line| comparable(line).contains(&sought));
                (format!("{subject} {to} see \"{text}\""), (holds, self.screen_of(subject, id)))
            }
            Fact::IsIn(room) => {
                self.require_declared(Reference::Room(*room))?;
                let place =
                    self.ask(subject, "let here [room $self]; if [exists $here] { \"[vnum $here] ($here)\" }")?;
                let found = match place.as_str() {
                    "" => format!("{subject} is not on any floor"),
                    place => format!("{subject} is in room {place}"),
                };
                (format!("{subject} {to} be in room {room}"), (place.starts_with(&format!("{room} ")), found))
            }
            Fact::Has(possession) => (format!("{subject} {to} have {possession}"), self.look_for(subject, possession)?),
            Fact::Holds { code } => {
                let value = self.evaluate_written(subject, *code)?;
                ("this to be true".into(), (value == "true", format!("it is \"{value}\"")))
            }
        };
        if holds == wanted { Ok(()) } else { Err(self.unmet(&expected, found)) }
    }

    /// Whether the subject has it, and what the subject has of that kind.
    fn look_for(&mut self, subject: &Subject, possession: &Possession) -> Outcome<(bool, String)> {
        self.require_kind_of(possession)?;
        let owner = self.owner(subject)?;
        let listing = |kind: &str, items: &str| match items {
            "" => format!("{subject} has no {kind}s"),
            items => format!("{subject} has these {kind}s: {items}"),
        };
        let mut among = |kind: &str, vnum: Vnum, entities: &str| {
            let items = self.ask(subject, &format!("join [map {entities} {{ <it> \"[vnum $it] ($it)\" }}] \"\\n\""))?;
            let holds = items.lines().any(|item| item.starts_with(&format!("{vnum} ")));
            Ok((holds, listing(kind, &items.replace('\n', ", "))))
        };
        match possession {
            Possession::Object(vnum) => among("object", *vnum, "[objects $self]"),
            Possession::Mob(vnum) => among("mob", *vnum, "[select [creatures $self] &ismob]"),
            Possession::Tag(name) => {
                let tags = self.stage.world.tag_names(owner);
                Ok((tags.contains(&name.as_str()), listing("tag", &tags.join(", "))))
            }
            Possession::Slot(name, expected) => {
                let slots = self.stage.world.slot_names(owner);
                if !slots.contains(&name.as_str()) {
                    return Ok((false, listing("slot", &slots.join(", "))));
                }
                let value = self.ask(subject, &format!("return [recall $self {}]", quoted(name)))?;
                Ok((expected.as_ref().is_none_or(|expected| *expected == value), format!("{name} = {value}")))
            }
            Possession::Gold(amount) => {
                let gold = self.stage.world.vitals(self.player(subject)?).gold;
                Ok((gold == *amount as i64, format!("{subject} has {gold} gold")))
            }
            Possession::Level(expected) => {
                let level = self.stage.world.vitals(self.player(subject)?).level;
                Ok((level == *expected as i64, format!("{subject} has level {level}")))
            }
        }
    }

    fn screen_of(&self, player: &Subject, id: Id) -> String {
        let mut lines: Vec<&str> = self.stage.lines_seen(id).rev().take(MOST_LINES_SHOWN + 1).collect();
        lines.get_mut(MOST_LINES_SHOWN).into_iter().for_each(|oldest| *oldest = "...");
        if lines.is_empty() {
            return format!("{player} saw nothing");
        }
        lines.iter().rev().fold(format!("{player} saw:"), |text, line| text + "\n  " + line)
    }

    fn player(&self, subject: &Subject) -> Outcome<Id> {
        self.stage
            .world
            .find_player(&subject.to_string())
            .ok_or_else(|| self.failure(format!("{subject} has not arrived")))
    }

    fn present_player(&self, subject: &Subject) -> Outcome<Id> {
        let id = self.player(subject)?;
        if self.stage.world.players().any(|present| present == id) {
            return Ok(id);
        }
        Err(self.failure(format!("{subject} has left the game: write `{subject} arrives` above this")))
    }

    fn owner(&self, subject: &Subject) -> Outcome<Owner> {
        let reference = match *subject {
            Subject::Player(_) => return self.present_player(subject).map(Owner::Creature),
            Subject::Room(vnum) => Reference::Room(vnum),
            Subject::Mob(vnum) => Reference::Mob(vnum),
            Subject::Object(vnum) => Reference::Object(vnum),
        };
        self.require_declared(reference.clone())?;
        self.stage.world.oldest(&reference).ok_or_else(|| self.failure(format!("the world has no {subject} just now")))
    }

    fn require_kind_of(&self, possession: &Possession) -> Outcome {
        match *possession {
            Possession::Object(vnum) => self.require_declared(Reference::Object(vnum)),
            Possession::Mob(vnum) => self.require_declared(Reference::Mob(vnum)),
            _ => Ok(()),
        }
    }

    fn require_declared(&self, reference: Reference) -> Outcome {
        let Game { catalog, rules, .. } = self.stage.game;
        if catalog.has(&reference, rules) { Ok(()) } else { Err(self.failure(format!("no area has a {reference}"))) }
    }

    /// Runs code of the runner's own about a subject.
    fn ask(&mut self, subject: &Subject, code: &str) -> Outcome<String> {
        let owner = Some(self.owner(subject)?);
        let value = self.stage.world.evaluate(&Source::new(self.source.path(), code), owner, None);
        value.map(|text| markup::plain(&text).to_string()).map_err(|errors| {
            self.failure(format!("this cannot be done: {}", errors.first().map_or("", |error| &error.message)))
        })
    }

    /// Runs code from the transcript, whose errors then point into the transcript.
    fn evaluate_written(&mut self, subject: &Subject, code: Span) -> Outcome<String> {
        let (owner, snippet) = (self.owner(subject)?, Source::new(self.source.path(), self.source.slice(code)));
        let actor = self.player(subject).ok();
        let relocate = |source: &mut Arc<Source>, span: &mut Span| {
            if Arc::ptr_eq(source, &snippet) {
                (*source, *span) =
                    (self.source.clone(), Span { start: code.start + span.start, end: code.start + span.end });
            }
        };
        match self.stage.world.evaluate(&snippet, Some(owner), actor) {
            Ok(text) => Ok(markup::plain(&text).to_string()),
            Err(mut errors) => {
                for error in &mut errors {
                    relocate(&mut error.source, &mut error.span);
                    error.related.iter_mut().for_each(|(source, span, _)| relocate(source, span));
                }
                Err(errors)
            }
        }
    }

    fn failure(&self, message: String) -> Vec<Diagnostic> {
        vec![Diagnostic::error(self.source, self.line, message)]
    }

    fn unmet(&self, expected: &str, found: String) -> Vec<Diagnostic> {
        let mut error = Diagnostic::error(self.source, self.line, format!("expected {expected}"));
        error.notes.push(found);
        vec![error]
    }

    fn script_failed(&self, errors: Vec<Diagnostic>) -> Vec<Diagnostic> {
        [self.failure("a script failed during this line".into()), errors].concat()
    }
}

/// Case, the width of a gap and the curl of an apostrophe make no difference.
fn comparable(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase().replace('’', "'")
}

/// As a script's string.
fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\\', "\\\\").replace('\'', "\\'"))
}
