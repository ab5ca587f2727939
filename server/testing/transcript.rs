//! A `.test` file: lines that all its tests begin with, and then the tests, each under `test NAME`.

use super::forms::{self, Understood, span_of};
use super::step::{Action, Step};
use mudlark_script::{Diagnostic, Source, Span};
use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

/// More than a person would read, and a sign that the file is no transcript at all.
const MOST_MISTAKES: usize = 20;

#[derive(Debug)]
pub struct Test {
    pub source: Arc<Source>,
    pub name: String,
    opening: Rc<[(Span, Step)]>,
    own_steps: Vec<(Span, Step)>,
}

impl Test {
    /// Each step with its line.
    pub fn steps(&self) -> impl Iterator<Item = &(Span, Step)> {
        self.opening.iter().chain(&self.own_steps)
    }
}

/// A file with no `test` line is one test, which has the file's name.
pub fn parse(source: &Arc<Source>) -> Result<Vec<Test>, Vec<Diagnostic>> {
    let (mut opening, mut sections, mut mistakes) = (Section::default(), Vec::<Section>::new(), Vec::new());
    let lines = source.text().lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
    for line in lines {
        let (span, (first, rest)) = (span_of(source, line), line.split_once(char::is_whitespace).unwrap_or((line, "")));
        if first.trim_end_matches(':').eq_ignore_ascii_case("test") {
            let name = forms::unquoted(rest.trim()).to_string();
            if name.is_empty() {
                mistakes.push(with_help(
                    source,
                    span,
                    "this test has no name",
                    "say what it shows: `test the gate opens`",
                ));
            } else if let Some(earlier) = sections.iter().find(|section| section.name == name) {
                let mut error = Diagnostic::error(source, span, "two tests in this file have this name");
                error.also(earlier.heading, "the first is here");
                mistakes.push(error);
            }
            sections.push(Section { name, heading: span, ..Section::default() });
        } else {
            let added = forms::understand(source, span).and_then(|understood| match sections.last_mut() {
                Some(section) => section.add(source, span, understood, &opening.players),
                None => opening.add(source, span, understood, &BTreeSet::new()),
            });
            mistakes.extend(added.err().map(|error| *error));
        }
        if mistakes.len() >= MOST_MISTAKES {
            break;
        }
    }
    if sections.is_empty() {
        let name = source.path().rsplit('/').next().unwrap_or("").trim_end_matches(".test").into();
        let heading = opening.steps.first().map_or(Span::default(), |&(span, _)| span);
        sections.push(Section { name, heading, ..std::mem::take(&mut opening) });
    }
    if mistakes.is_empty() {
        let idle = sections.iter().filter(|section| !section.expects_something()).take(MOST_MISTAKES);
        let help = "add a line such as `Ann sees Welcome` or `Ann has tag paid`";
        mistakes.extend(idle.map(|section| with_help(source, section.heading, "this test expects nothing", help)));
    }
    let opening: Rc<[(Span, Step)]> = opening.steps.into();
    let test = |section: Section| Test {
        source: source.clone(),
        name: section.name,
        opening: opening.clone(),
        own_steps: section.steps,
    };
    if mistakes.is_empty() { Ok(sections.into_iter().map(test).collect()) } else { Err(mistakes) }
}

#[derive(Default)]
struct Section {
    name: String,
    heading: Span,
    steps: Vec<(Span, Step)>,
    players: BTreeSet<String>,
}

impl Section {
    /// A player must arrive first, or a slip in a name would make `does not see` pass for ever.
    fn add(
        &mut self,
        source: &Arc<Source>,
        line: Span,
        Understood { step, player }: Understood,
        earlier_players: &BTreeSet<String>,
    ) -> Result<(), Box<Diagnostic>> {
        if let Some((name, span)) = player.filter(|(name, _)| !earlier_players.contains(name)) {
            if !matches!(step, Step::Act(Action::Arrive { .. })) && !self.players.contains(&name) {
                let (message, help) = (format!("{name} has not arrived"), format!("write `{name} arrives` above this"));
                let mut error = with_help(source, span, &message, &help);
                error.suggest("", &name, earlier_players.iter().chain(&self.players).map(String::as_str));
                self.players.insert(name);
                return Err(error.into());
            }
            self.players.insert(name);
        }
        self.steps.push((line, step));
        Ok(())
    }

    fn expects_something(&self) -> bool {
        self.steps.iter().any(|(_, step)| matches!(step, Step::Expect { .. } | Step::Act(Action::WaitToSee { .. })))
    }
}

fn with_help(source: &Arc<Source>, span: Span, message: &str, help: &str) -> Diagnostic {
    let mut error = Diagnostic::error(source, span, message);
    error.help(help);
    error
}
