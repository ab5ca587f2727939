//! How much memory some values hold, counting what they share once.

use crate::value::{Base, Cell, Closure, List, Text, Value};
use rustc_hash::FxHashSet;
use std::rc::Rc;

#[derive(Default)]
struct Survey {
    bytes: usize,
    visited: usize,
    seen: FxHashSet<usize>,
    /// Blocks and cells chain to any length, so they wait here. Lists nest no deeper than their limit.
    waiting: Vec<Value>,
    cells: Vec<Cell>,
}

/// The bytes, and how many values were looked at.
pub fn measure<'a>(roots: impl IntoIterator<Item = &'a Value>) -> (usize, usize) {
    let survey = Survey::of(roots);
    (survey.bytes, survey.visited)
}

/// Empties the captured variables of blocks that hold more than the limit by themselves. Such a block may be stored,
/// and would otherwise keep it all, and go on growing, after its execution has failed.
pub fn empty_hoards(roots: &[Value], limit: usize) {
    let survey = Survey::of(roots.iter().filter(|root| root.may_hold_block()));
    if survey.bytes > limit {
        survey.cells.iter().for_each(|cell| drop(cell.0.value.take()));
    }
}

impl Value {
    /// The bytes that values hold now, with all that their blocks capture. What they share counts once.
    pub fn memory(values: &[Value]) -> usize {
        measure(values).0
    }
}

impl Survey {
    fn of<'a>(roots: impl IntoIterator<Item = &'a Value>) -> Survey {
        let mut survey = Survey::default();
        roots.into_iter().for_each(|root| survey.values(std::slice::from_ref(root)));
        while let Some(value) = survey.waiting.pop() {
            match value {
                Value::Block(block) => survey.values(&block.0.captures),
                Value::Cell(cell) => {
                    survey.value(&cell.0.value.borrow());
                    survey.cells.push(cell);
                }
                _ => {}
            }
        }
        survey
    }

    fn values(&mut self, values: &[Value]) {
        self.bytes += size_of_val(values);
        self.visited += values.len();
        values.iter().filter(|value| value.is_counted()).for_each(|value| self.value(value));
    }

    fn value(&mut self, value: &Value) {
        self.visited += 1;
        match value {
            Value::Text(text) => self.text(text),
            Value::List(list) => self.list(list),
            Value::Record(record) if self.is_new(record.identity()) => {
                self.bytes += List::NODE_BYTES + record.iter().len() * size_of::<(Text, Value)>();
                for (key, value) in record.iter() {
                    self.text(key);
                    self.value(value);
                }
            }
            Value::Lazy(lazy) if self.is_new(lazy.identity()) => {
                self.bytes += List::NODE_BYTES + size_of_val(lazy.stages());
                lazy.stages().iter().for_each(|stage| self.block(&stage.block));
                if let Base::List(list) = lazy.base() {
                    self.list(list);
                }
            }
            Value::Block(block) => self.block(block),
            Value::Cell(cell) if self.is_new((Rc::as_ptr(&cell.0) as usize, Rc::strong_count(&cell.0))) => {
                self.bytes += 48;
                self.waiting.push(value.clone());
            }
            _ => {}
        }
    }

    fn block(&mut self, block: &crate::value::Block) {
        if self.is_new((Rc::as_ptr(&block.0) as usize, Rc::strong_count(&block.0))) {
            self.bytes += size_of::<Closure>();
            self.waiting.push(Value::Block(block.clone()));
        }
    }

    fn text(&mut self, text: &Text) {
        if !self.is_new(text.identity()) {
        } else if text.is_view() {
            self.bytes += Text::NODE_BYTES + size_of_val(text.runs());
            self.text(text.root().0);
        } else {
            self.bytes += text.weight() as usize;
        }
    }

    fn list(&mut self, list: &List) {
        if self.is_new(list.identity()) {
            self.bytes += List::NODE_BYTES;
            if std::ptr::eq(list.root(), list) { self.values(list) } else { self.list(list.root()) }
        }
    }

    fn is_new(&mut self, (address, holders): (usize, usize)) -> bool {
        holders == 1 || self.seen.insert(address)
    }
}
