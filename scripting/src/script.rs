//! A program that has been loaded, and one owner's use of it.

use crate::bytecode::{Literal, Program};
use crate::value::{Text, Value, release};
use crate::vm::Live;
use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

/// A program with the values that all its owners share.
pub struct Script {
    pub(crate) program: Program,
    pub(crate) literals: Box<[Value]>,
    /// The host keeps the persistent ones.
    pub(crate) attributes: RefCell<Box<[Attribute]>>,
    /// An attribute has held a block, so the script may be part of a cycle.
    pub(crate) suspected: Cell<bool>,
    /// The sum of the attributes' `bytes`.
    bytes: Cell<usize>,
    /// The bytes that its executions have allocated since one was audited. A stored block can grow a little in each.
    pub(crate) unaudited: Cell<isize>,
    /// For each op. Few scripts ever need it.
    pub(crate) liveness: OnceCell<Box<[Live]>>,
    retired: Cell<bool>,
}

#[derive(Clone, Default)]
pub(crate) struct Attribute {
    pub value: Value,
    pub initial: Value,
    /// A frame attribute's value counts only in the pulse that set it. So a reset touches no attribute at all.
    pub pulse: u64,
    bytes: usize,
}

/// A script with one owner's consts.
pub struct Instance {
    pub(crate) script: Rc<Script>,
    pub(crate) consts: RefCell<Vec<Option<Value>>>,
    /// The const initializers have been started.
    pub(crate) started: Cell<bool>,
    pub(crate) suspected: Cell<bool>,
}

impl Script {
    /// Its attributes are null until [`crate::Machine::start_attributes`] has run.
    pub fn new(program: Program) -> Rc<Script> {
        let literals = program.literals.iter().map(|literal| match literal {
            Literal::Null => Value::Null,
            Literal::Bool(value) => Value::from(*value),
            Literal::Int(value) => Value::Int(*value),
            Literal::Text(text) => Value::Text(Text::plain(text.clone())),
        });
        Rc::new(Script {
            literals: literals.collect(),
            attributes: RefCell::new(vec![Attribute::default(); program.attributes.len()].into()),
            program,
            suspected: Cell::new(false),
            bytes: Cell::new(0),
            unaudited: Cell::new(0),
            liveness: OnceCell::new(),
            retired: Cell::new(false),
        })
    }

    pub fn program(&self) -> &Program {
        &self.program
    }

    pub fn path(&self) -> &str {
        self.program.source.path()
    }

    /// Whether each owner needs an [`Instance`] of its own. If not, one will do for all.
    pub fn has_owner_state(&self) -> bool {
        self.program.set_consts.is_some()
    }

    /// Marks it as replaced: see [`Value::without_retired_blocks`]. What is running on it goes on.
    pub fn retire(&self) {
        self.retired.set(true);
    }

    /// What its frame and script attributes hold.
    pub fn attribute_values(&self) -> Vec<Value> {
        self.attributes.borrow().iter().map(|attribute| attribute.value.clone()).collect()
    }

    pub fn is_retired(&self) -> bool {
        self.retired.get()
    }

    /// Counts an attribute's next value, unless all would then hold more than `most`. An initial one stays for good.
    pub(crate) fn reserve(&self, index: u32, bytes: usize, initial: bool, most: usize) -> bool {
        let attribute = &mut self.attributes.borrow_mut()[index as usize];
        let total = self.bytes.get() - attribute.bytes + bytes;
        if total <= most {
            attribute.bytes = if initial { 0 } else { bytes };
            self.bytes.set(total);
        }
        total <= most
    }

    pub(crate) fn clear_attributes(&self) {
        for Attribute { value, initial, .. } in self.attributes.take() {
            release(value);
            release(initial);
        }
    }
}

impl Instance {
    pub fn new(script: &Rc<Script>) -> Rc<Instance> {
        let (started, suspected) = (Cell::new(false), Cell::new(false));
        Rc::new(Instance { script: script.clone(), consts: RefCell::default(), started, suspected })
    }

    pub fn script(&self) -> &Rc<Script> {
        &self.script
    }

    /// The consts that have been worked out.
    pub fn const_values(&self) -> Vec<Value> {
        self.consts.borrow().iter().flatten().cloned().collect()
    }

    #[inline(always)]
    pub(crate) fn get_const(&self, index: u32) -> Option<Value> {
        self.consts.borrow().get(index as usize)?.as_ref().map(Value::copy)
    }

    pub(crate) fn clear_consts(&self) {
        self.consts.take().into_iter().flatten().for_each(release);
    }
}

impl Drop for Script {
    fn drop(&mut self) {
        self.clear_attributes();
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        self.clear_consts();
    }
}
