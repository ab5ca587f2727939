//! What scripts keep from one execution to the next without storing it: each owner's consts, and the variables that a
//! kept block goes on changing. Counting these as they change would slow every script, so they are measured whenever
//! enough has been allocated for them to have grown much.

use super::ScriptId;
use crate::World;
use crate::state::{Entry, Owner};
use mudlark_script::{Diagnostic, List, Record, Span, Value};
use rustc_hash::FxHashMap;

/// How many executions' worth of memory may be allocated between two surveys, at the least.
const EXECUTIONS_BETWEEN_SURVEYS: usize = 4;

#[derive(Default)]
pub struct Hoards {
    /// Since the last survey.
    pub allocated: usize,
    last_found: usize,
}

impl World {
    /// Call it between transactions.
    #[inline]
    pub(crate) fn watch_hoards(&mut self) {
        let Hoards { allocated, last_found } = self.scripts.hoards;
        if allocated > (EXECUTIONS_BETWEEN_SURVEYS * self.settings.scripts.language.memory_bytes).max(last_found / 2) {
            self.scripts.hoards.allocated = 0;
            self.scripts.hoards.last_found = self.survey_stored_blocks() + self.survey_scripts();
        }
    }

    /// A slot whose blocks have outgrown its limits reads as null, as it does in the database.
    #[cold]
    fn survey_stored_blocks(&mut self) -> usize {
        let mut found = 0;
        for owner in self.scripts.library.block_keepers.iter().copied().collect::<Vec<Owner>>() {
            let kept = self.state.slots.entries(&owner).filter(|(_, value)| value.may_hold_block());
            for (key, value) in kept.map(|(key, value)| (key.to_string(), value.clone())).collect::<Vec<_>>() {
                let bytes = key.len() + value.weight().max(Value::memory(std::slice::from_ref(&value)));
                let old = self.state.slots.load(owner, &key, Some(Entry { value: value.clone(), bytes }));
                let (slots, limits) = (&self.state.slots, &self.settings.scripts);
                let is_over = slots.size_of(&owner).1 > limits.slot_bytes || slots.bytes() > limits.stored_bytes;
                if is_over && old.is_some_and(|old| bytes > old.bytes) {
                    self.state.slots.load(owner, &key, Some(Entry::new(&key, without_blocks(&value))));
                    let notice = format!(
                        "The block in the slot {key:.100?} of {} grew past `slot_bytes` or `stored_bytes`, and is gone.",
                        self.identify(owner)
                    );
                    tracing::warn!("{notice}");
                    self.tell_staff(&notice);
                } else {
                    found += bytes;
                }
            }
        }
        found
    }

    /// If consts and attributes together hold too much, the script that holds most is taken out.
    #[cold]
    fn survey_scripts(&mut self) -> usize {
        let (library, mut kept) = (&self.scripts.library, FxHashMap::<ScriptId, Vec<Value>>::default());
        for (id, loaded) in library.all().filter_map(|id| Some((id, library.loaded(id)?))) {
            kept.insert(id, loaded.script.attribute_values());
        }
        for (id, instance) in
            library.instances().filter_map(|(owner, instance)| Some((self.script_id(owner)?, instance)))
        {
            kept.entry(id).or_default().extend(instance.const_values());
        }
        let sizes: Vec<(usize, ScriptId)> = kept.into_iter().map(|(id, values)| (Value::memory(&values), id)).collect();
        let (total, most) = (sizes.iter().map(|&(bytes, _)| bytes).sum(), self.settings.scripts.stored_bytes);
        let largest = sizes.into_iter().max().filter(|_| total > most);
        let Some((bytes, id, loaded)) = largest.and_then(|(bytes, id)| Some((bytes, id, library.loaded(id)?))) else {
            return total;
        };
        let (source, path) = (loaded.script.program().source(), library.path(id).to_string());
        let mut error = Diagnostic::error(
            source,
            Span::default(),
            format!("{} is off until it is saved again: its consts and attributes hold {bytes} bytes", source.path()),
        );
        error.help(format!(
            "those of all scripts may hold {most}: the limit is `stored_bytes`, under `[scripts]` in the config"
        ));
        tracing::warn!("{}", error.message);
        // Taking a script out clears its problems, so the report comes second.
        self.set_scripts([(path, None)]);
        self.report(&error);
        total - bytes
    }
}

fn without_blocks(value: &Value) -> Value {
    match value {
        _ if !value.may_hold_block() => value.clone(),
        Value::List(list) if list.is_snapshot() => {
            Value::List(List::snapshot(list.iter().map(without_blocks).collect()))
        }
        Value::List(list) => Value::List(List::new(list.iter().map(without_blocks).collect())),
        Value::Record(record) => {
            Value::Record(Record::new(record.iter().map(|(key, value)| (key.clone(), without_blocks(value)))))
        }
        _ => Value::Null,
    }
}
