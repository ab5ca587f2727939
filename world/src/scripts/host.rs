//! The game as the language's host.

use super::builtins::{self, Run};
use crate::World;
use crate::content::Vnum;
use crate::state::{Entry, Id, Owner};
use mudlark_script::{Call, Entity, EntityKind, Fault, Host, Value};

/// Enough that a script cannot fill the log at the speed of a loop.
const LOG_STEPS: usize = 500;
/// For each row that a transaction will have to write.
const ROW_STEPS: usize = 20;
/// What a value has beyond this counts towards `pulse_steps` too.
const SMALL_VALUE_BYTES: usize = 1024;
const LONGEST_LOG_LINE: usize = 2000;

pub fn reference_to(owner: Owner) -> Entity {
    match owner {
        Owner::Room(vnum) => Entity::new(EntityKind::Room, vnum.into()),
        Owner::Creature(id) => Entity::new(EntityKind::Creature, id.0),
        Owner::Object(id) => Entity::new(EntityKind::Object, id.0),
    }
}

/// `None` for a prototype.
pub fn owner_of(entity: Entity) -> Option<Owner> {
    match entity.kind() {
        EntityKind::Room => Some(Owner::Room(entity.number() as Vnum)),
        EntityKind::Creature => Some(Owner::Creature(Id(entity.number()))),
        EntityKind::Object => Some(Owner::Object(Id(entity.number()))),
        EntityKind::MobProto | EntityKind::ObjectProto => None,
    }
}

/// Attributes are kept under the path that an area file would name the script by.
fn under_scripts(path: &str) -> &str {
    path.strip_prefix("scripts/").unwrap_or(path)
}

impl Host for World {
    fn call(&mut self, builtin: usize, call: &mut Call) -> Result<Value, Fault> {
        let (_, builtin) = builtins::all()[builtin];
        let act = match builtin.run {
            Run::Question(ask) => {
                let answer = call.spend(1).and_then(|()| ask(self, call))?;
                return self.check_steps(call).map(|()| answer);
            }
            Run::Change(change) => return call.spend(4).and_then(|()| change(self, call)).map(|()| Value::Null),
            Run::Action(act) => act,
        };
        call.spend(builtins::ACTION_STEPS)?;
        let result = act(self, call);
        if let Ok(succeeded) = result {
            self.note_action(succeeded);
            self.trace_action(builtin.signature.name(), call, succeeded);
        }
        self.may_go_on(call).and(result).map(|_| Value::Null)
    }

    fn name(&self, entity: Entity) -> Option<&str> {
        let vnum = entity.number() as Vnum;
        match owner_of(entity) {
            Some(owner) => self.is_present(owner).then(|| self.name_of(owner)),
            None if entity.kind() == EntityKind::MobProto => self.catalog.mob(vnum).map(|def| def.name.as_str()),
            None => self.catalog.object(vnum).map(|def| def.name.as_str()),
        }
    }

    fn random(&mut self, most: u64) -> u64 {
        self.random.u64(0..=most)
    }

    fn log(&mut self, text: &str) -> Result<(), Fault> {
        self.scripts.machine.spend(LOG_STEPS)?;
        let line: String = text.chars().take(LONGEST_LOG_LINE).map(|c| if c.is_control() { ' ' } else { c }).collect();
        let script = match self.scripts.running.last().map(|running| running.runner) {
            Some(super::Runner::Owner(owner)) => self.script_id(owner),
            Some(super::Runner::Script(id)) => Some(id),
            _ => None,
        };
        let (library, most) = (&self.scripts.library, self.settings.scripts.log_lines);
        let earlier = script.and_then(|id| library.loaded(id)).map_or(0, |loaded| {
            let (now, (minute, lines)) =
                (self.state.counters.clock / self.settings.pulses_in(60.0), loaded.logged.get());
            let earlier = if minute == now { lines } else { 0 };
            loaded.logged.set((now, earlier + 1));
            earlier
        });
        let path = script.map_or("eval", |id| library.path(id));
        if earlier < most {
            tracing::info!("{path} logs: {line}");
        } else if earlier == most {
            let notice = format!("{path} has logged {most} lines this minute, so the rest are dropped (`log_lines`).");
            tracing::warn!("{notice}");
            self.tell_staff(&notice);
        }
        Ok(())
    }

    fn nuke(&mut self) {
        if let Some((current, outer)) = self.scripts.running.split_last() {
            self.end_executions(current.runner, outer.len());
        }
    }

    fn persistent(&self, path: &str, name: &str) -> Option<Value> {
        self.state.attributes.get(under_scripts(path), name).map(|entry| entry.value.clone())
    }

    fn set_persistent(&mut self, path: &str, name: &str, value: Value) -> Result<(), Fault> {
        let entry = Entry::new(name, value);
        self.check_stored_bytes(entry.bytes, self.state.attributes.get(under_scripts(path), name), false)?;
        self.state.attributes.set(under_scripts(path).into(), name, Some(entry));
        Ok(())
    }

    fn covered(&mut self, path: &str, line: u32) {
        self.scripts.covered.entry(path.into()).or_default().insert(line);
    }
}

impl World {
    /// The lines that have run, by their script's path, in scripts that were compiled for coverage.
    pub fn covered_lines(&self) -> impl Iterator<Item = (&str, u32)> {
        self.scripts.covered.iter().flat_map(|(path, lines)| lines.iter().map(move |&line| (path.as_str(), line)))
    }

    /// The owner of the running execution.
    pub(super) fn current_owner(&self) -> Option<Owner> {
        self.scripts.running.last()?.runner.owner()
    }

    pub(super) fn note_action(&mut self, succeeded: bool) {
        self.scripts.running.last_mut().into_iter().for_each(|running| running.acted |= succeeded);
    }

    /// What an action set off may have ended the execution, or passed one of its limits.
    pub(super) fn may_go_on(&mut self, call: &Call) -> Result<(), Fault> {
        let limits = &self.settings.scripts;
        if std::mem::take(&mut self.scripts.budget.too_deep) {
            Err(Fault::limit(
                "script_depth",
                format!("scripts set each other off more than {} deep", limits.script_depth),
            ))
        } else if self.scripts.running.last().is_some_and(|running| running.ended) {
            Err(Fault::stop())
        } else {
            self.check_output(0).and(self.check_steps(call))
        }
    }

    pub(super) fn check_output(&self, coming: usize) -> Result<(), Fault> {
        let (written, most) =
            (self.output.text.len().saturating_sub(self.scripts.budget.first_byte), self.settings.scripts.output_bytes);
        if written + coming > most {
            return Err(Fault::limit(
                "output_bytes",
                format!("one command or pulse may produce {most} bytes of output"),
            ));
        }
        Ok(())
    }

    /// Pays for writing a value out, and checks that there is room for it.
    pub(super) fn check_stored_bytes(
        &self,
        bytes: usize,
        replaced: Option<&Entry>,
        is_first_change: bool,
    ) -> Result<(), Fault> {
        self.scripts.machine.spend(if is_first_change { ROW_STEPS } else { 0 } + bytes / 64)?;
        self.scripts.budget.bulk.update(|bulk| bulk + bytes.saturating_sub(SMALL_VALUE_BYTES) as u64);
        let (freed, most) = (replaced.map_or(0, |entry| entry.bytes), self.settings.scripts.stored_bytes);
        if bytes > freed
            && self.state.slots.bytes() + self.state.tags.bytes() + self.state.attributes.bytes() + bytes - freed > most
        {
            return Err(Fault::limit(
                "stored_bytes",
                format!("all slots, tags and persistent attributes together may hold {most} bytes"),
            ));
        }
        Ok(())
    }

    fn check_steps(&self, call: &Call) -> Result<(), Fault> {
        call.spend(usize::from(self.scripts.machine.steps_left() < 0))
    }

    fn trace_action(&mut self, name: &str, call: &Call, succeeded: bool) {
        let Some(owner) = self.current_owner().filter(|_| !self.scripts.tracers.is_empty()) else { return };
        self.trace(owner, |world| {
            let args: Vec<String> = call.args().iter().map(|arg| world.show_value(arg, 60)).collect();
            format!("    {name} {}{}", args.join(" "), if succeeded { "" } else { " (had nothing to act on)" })
        });
    }

    /// A value as staff see it, cut to about `room` characters.
    pub(crate) fn show_value(&self, value: &Value, room: usize) -> String {
        let joined = |parts: &mut dyn Iterator<Item = String>| {
            let mut text = String::new();
            for part in parts {
                text.extend([if text.is_empty() { "" } else { " " }, &part]);
                if text.len() > room {
                    return text + " ...";
                }
            }
            text
        };
        match value {
            Value::Null => "null".into(),
            Value::True | Value::False => matches!(value, Value::True).to_string(),
            Value::Int(number) => number.to_string(),
            Value::Text(text) => {
                let shown: String = text.as_str().chars().take(room).collect();
                format!("\"{}{}\"", shown.replace('\n', "\\n"), if text.len() > room { "..." } else { "" })
            }
            Value::Entity(entity) => format!("<{}>", Host::name(self, *entity).unwrap_or("gone")),
            Value::List(list) => {
                format!("({})", joined(&mut list.iter().map(|element| self.show_value(element, room / 2))))
            }
            Value::Record(record) => {
                let mut fields = record
                    .iter()
                    .map(|(key, value)| format!("{:.40} {}", key.as_str(), self.show_value(value, room / 2)));
                format!("[record {}]", joined(&mut fields))
            }
            other => format!("<{}>", other.described()),
        }
    }
}
