//! Statements from outside any script file: `mudlark eval`, and `script eval` in the game.

use super::library::Loaded;
use super::{Runner, Running, dialect, reference_to};
use crate::World;
use crate::state::{Id, Owner};
use mudlark_script::{Diagnostic, Execution, Options, Outcome, Source, Value, compile};
use std::rc::Rc;
use std::sync::Arc;

impl World {
    /// Runs statements, and gives the last one's value as text. With an `owner` they have `$self`, and with an `actor`
    /// `$actor`. `pause` waits only if there is an owner; the value is then lost.
    pub fn evaluate(
        &mut self,
        source: &Arc<Source>,
        owner: Option<Owner>,
        actor: Option<Id>,
    ) -> Result<String, Vec<Diagnostic>> {
        self.transaction(actor, |world| Some(world.run_statements(source, owner, actor))).unwrap_or(Err(Vec::new()))
    }

    /// The same with no owner, for one input at a prompt: it sees what the earlier ones declared.
    pub fn evaluate_at_prompt(&mut self, source: &Arc<Source>) -> Result<String, Vec<Diagnostic>> {
        let options = self.scripts.machine.prompt_options();
        self.transaction(None, |world| Some(world.run_with(source, &options, &[], None))).unwrap_or(Err(Vec::new()))
    }

    pub(crate) fn run_statements(
        &mut self,
        source: &Arc<Source>,
        owner: Option<Owner>,
        actor: Option<Id>,
    ) -> Result<String, Vec<Diagnostic>> {
        let given = [("self", owner), ("actor", actor.map(Owner::Creature))];
        let (names, values): (Vec<&str>, Vec<Value>) =
            given.into_iter().filter_map(|(name, owner)| Some((name, reference_to(owner?).into()))).unzip();
        self.run_with(source, &Options::statements(&names), &values, owner)
    }

    fn run_with(
        &mut self,
        source: &Arc<Source>,
        options: &Options,
        values: &[Value],
        owner: Option<Owner>,
    ) -> Result<String, Vec<Diagnostic>> {
        let compiled = compile(source, dialect(), &self.settings.scripts.language, options);
        let loaded = Loaded::new(compiled.program.ok_or(compiled.diagnostics)?);
        self.set_attributes(&loaded).map_err(|error| vec![*error])?;
        let (machine, runner) = (self.scripts.machine.clone(), owner.map_or(Runner::Nobody, Runner::Owner));
        let Some(execution) = machine.start_statements(&loaded.shared, values) else { return Ok(String::new()) };
        let value = self.run_to_end(execution, runner, &loaded)?;
        let text = self.run_to_end(machine.start_text(value), runner, &loaded).map_err(|mut errors| {
            // Turning the last value into text happens in no line of the source.
            let last_line = source.line_span(source.line_of(source.text().trim_end().len() as u32));
            for error in errors.iter_mut().filter(|error| error.source.path().is_empty()) {
                (error.source, error.span) = (source.clone(), last_line);
                error.label("in showing this value");
            }
            errors
        });
        match text? {
            Value::Text(text) => Ok(text.to_marked().into_owned()),
            _ => Ok(String::new()),
        }
    }

    fn run_to_end(
        &mut self,
        mut execution: Execution,
        runner: Runner,
        loaded: &Rc<Loaded>,
    ) -> Result<Value, Vec<Diagnostic>> {
        let machine = self.scripts.machine.clone();
        self.scripts.running.push(Running { runner, acted: false, ended: false });
        let mut outcome = execution.run(&machine, self);
        while matches!(outcome, Outcome::Paused(_)) && runner == Runner::Nobody {
            outcome = execution.run(&machine, self);
        }
        self.scripts.running.pop();
        match outcome {
            Outcome::Paused(pulses) => self.pause(execution, pulses, runner, loaded, None),
            _ => machine.finish(execution),
        }
        match outcome {
            Outcome::Finished(value) => Ok(value),
            Outcome::Failed(error) => Err(vec![error.diagnostic()]),
            _ => Ok(Value::Null),
        }
    }
}
