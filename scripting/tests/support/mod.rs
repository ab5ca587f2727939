//! A game just large enough to run scripts in, for the tests and the benchmarks.
#![allow(dead_code, reason = "each binary uses its own part")]

use mudlark_script::*;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::LazyLock;

const fn event(name: &'static str, phases: &'static [Phase], binds: &'static [&'static str], filter: Filter) -> Event {
    Event { name, phases, binds, filter, doc: "", example: "" }
}

static EVENTS: &[Event] = &[
    event("command", &Phase::ALL, &["self", "actor", "arg", "args"], Filter::Of("verbs")),
    event("enter", &Phase::ALL, &["self", "actor"], Filter::Ignored),
    event("give", &Phase::ALL, &["self", "actor", "object"], Filter::Of("object vnums")),
    event("death", &Phase::ALL, &["self", "actor", "killer"], Filter::Ignored),
    event("idle", &[Phase::Handle], &["self"], Filter::Forbidden),
    event("tick", &[Phase::Handle], &["self"], Filter::Forbidden),
    event("load", &[Phase::After], &["self"], Filter::Forbidden),
    event("init", &[Phase::After], &[], Filter::Forbidden),
];

static BUILTINS: &[Signature] = &[
    Signature::new("echo to text", "", "").reserved(),
    Signature::new("do text", "", "").reserved(),
    Signature::new("name entity", "", "").reserved(),
    Signature::new("level creature", "", "").reserved(),
    Signature::new("isplayer value", "", "").reserved(),
    Signature::new("ismob value", "", "").reserved(),
    Signature::new("alias entity", "", "").reserved(),
    Signature::new("hour", "", "").reserved(),
    Signature::new("store entity key value", "", "").reserved(),
    Signature::new("recall entity key", "", "").reserved(),
    Signature::new("creature number", "", ""),
    Signature::new("marked text", "", ""),
    Signature::new("stumble [pulses]", "", ""),
];

static NAMES: LazyLock<Vec<&str>> = LazyLock::new(|| BUILTINS.iter().map(Signature::name).collect());

pub static DIALECT: LazyLock<Dialect> =
    LazyLock::new(|| Dialect::new(EVENTS, BUILTINS.iter().map(|signature| ("Game", signature))));

/// Creature 0 is a mob and creature 1 a player. Any other is stale.
#[derive(Default)]
pub struct Game {
    /// What was logged or said, and each pause.
    pub transcript: Vec<String>,
    pub slots: HashMap<String, Value>,
    pub persistent: HashMap<String, Value>,
    dice: u64,
    stumbled: bool,
}

pub fn creature(number: i64) -> Value {
    Entity::new(EntityKind::Creature, number).into()
}

pub fn machine(limits: Limits) -> Machine {
    Machine::new(&DIALECT, limits)
}

pub fn with_steps(steps: u64) -> Limits {
    let mut limits = Limits::default();
    limits.steps = steps;
    limits
}

pub fn compile_text(text: &str, limits: &Limits, options: &Options) -> Compiled {
    compile(&Source::new("test.mud", text), &DIALECT, limits, options)
}

/// Compiles text that must be sound.
pub fn instance(text: &str, options: &Options) -> Rc<Instance> {
    let compiled = compile_text(text, &Limits::default(), options);
    let program = compiled.program.unwrap_or_else(|| panic!("{}", rendered(&compiled.diagnostics)));
    Instance::new(&Script::new(program))
}

pub fn rendered(diagnostics: &[Diagnostic]) -> String {
    diagnostics.iter().map(|found| found.render(false)).collect::<Vec<_>>().join("\n\n")
}

impl Game {
    /// Runs an execution through its pauses to its end.
    pub fn complete(&mut self, machine: &Machine, mut execution: Execution) -> Outcome {
        loop {
            match execution.run(machine, self) {
                Outcome::Paused(pulses) => {
                    self.transcript.push(format!("pause {pulses}"));
                    execution.memory(machine);
                }
                outcome => {
                    machine.finish(execution);
                    return outcome;
                }
            }
        }
    }

    pub fn load(&mut self, machine: &Machine, instance: &Rc<Instance>) -> Outcome {
        machine.start_attributes(instance).map_or(Outcome::Finished(Value::Null), |start| self.complete(machine, start))
    }

    /// Runs statements, and gives their last value.
    pub fn run(&mut self, machine: &Machine, instance: &Rc<Instance>, given: &[Value]) -> Outcome {
        match self.load(machine, instance) {
            Outcome::Finished(_) => self.complete(machine, machine.start_statements(instance, given).unwrap()),
            other => other,
        }
    }

    /// As `run`, with the value as text.
    pub fn evaluate(&mut self, machine: &Machine, instance: &Rc<Instance>) -> Outcome {
        match self.run(machine, instance, &[]) {
            Outcome::Finished(value) => self.complete(machine, machine.start_text(value)),
            other => other,
        }
    }

    /// Tries an event's handlers until one gets past its guards.
    pub fn fire(&mut self, machine: &Machine, instance: &Rc<Instance>, event: &str) -> Outcome {
        for handler in instance.script().program().handlers().iter().filter(|found| EVENTS[found.event].name == event) {
            match self.complete(machine, machine.start(instance, handler, |name| creature(name as i64))) {
                Outcome::Declined => {}
                outcome => return outcome,
            }
        }
        Outcome::Declined
    }
}

impl Host for Game {
    fn call(&mut self, builtin: usize, call: &mut Call) -> Result<Value, Fault> {
        let is = |number: i64| matches!(call.arg(0), Value::Entity(entity) if entity.number() == number);
        Ok(match NAMES[builtin] {
            "echo" | "do" => {
                let text = call.text(call.args().len() - 1, self)?;
                self.log(text.as_str()).map(|()| Value::Null)?
            }
            "name" | "alias" => match call.arg(0) {
                Value::Entity(entity) => self.name(*entity).ok_or_else(Fault::stop)?.into(),
                _ => return Err(call.mismatch(0, "a creature")),
            },
            "isplayer" => is(1).into(),
            "ismob" => is(0).into(),
            "store" => {
                let (key, (value, _)) = (call.text(1, self)?, call.promoted(2)?);
                self.slots.insert(key.as_str().into(), value);
                Value::Null
            }
            "recall" => self.slots.get(call.text(1, self)?.as_str()).map(Value::without_retired_blocks).into(),
            "creature" => creature(call.int(0)?),
            "marked" => {
                let shown = |c: char| if markup::is_marker(c) { '~' } else { c };
                call.text(0, self)?.to_marked().chars().map(shown).collect::<String>().as_str().into()
            }
            "stumble" if !std::mem::replace(&mut self.stumbled, true) => {
                return Err(Fault::retry_after(call.int_or(0, 1)? as u64));
            }
            _ => Value::Int(7),
        })
    }

    fn name(&self, entity: Entity) -> Option<&str> {
        ["the ferryman", "Ida"].get(entity.number() as usize).copied()
    }

    fn random(&mut self, most: u64) -> u64 {
        self.dice = self.dice.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        ((u128::from(self.dice) * (u128::from(most) + 1)) >> 64) as u64
    }

    fn log(&mut self, text: &str) -> Result<(), Fault> {
        self.transcript.push(text.into());
        Ok(())
    }

    fn nuke(&mut self) {}

    fn persistent(&self, _: &str, name: &str) -> Option<Value> {
        self.persistent.get(name).cloned()
    }

    fn set_persistent(&mut self, _: &str, name: &str, value: Value) -> Result<(), Fault> {
        self.persistent.insert(name.into(), value);
        Ok(())
    }
}
