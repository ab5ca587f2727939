//! Blocks as values, and the cells that they share.

use super::Value;
use crate::bytecode::Shape;
use crate::script::Instance;
use smallvec::SmallVec;
use std::cell::RefCell;
use std::rc::Rc;

#[derive(Clone)]
pub struct Block(pub(crate) Rc<Closure>);

pub(crate) struct Closure {
    pub instance: Rc<Instance>,
    pub shape: Shape,
    pub captures: SmallVec<[Value; 2]>,
}

#[derive(Clone)]
pub struct Cell(pub(crate) Rc<Variable>);

/// A variable that is both captured and changed.
pub(crate) struct Variable {
    pub value: RefCell<Value>,
    /// It has held a block, so it may be part of a cycle.
    pub suspected: std::cell::Cell<bool>,
}

impl Block {
    pub(crate) fn is(&self, other: &Block) -> bool {
        let (a, b) = (&self.0, &other.0);
        Rc::ptr_eq(a, b) || (a.shape.is_command && a.shape == b.shape && Rc::ptr_eq(&a.instance, &b.instance))
    }
}

impl Drop for Closure {
    #[inline]
    fn drop(&mut self) {
        while let Some(capture) = self.captures.pop() {
            release(capture);
        }
    }
}

/// Drops a value. Blocks can capture each other in a chain of any length, so past a small depth this queues the value
/// for the outermost call instead of recursing.
#[inline]
pub(crate) fn release(value: Value) {
    const MOST_NESTED: u32 = 2;
    thread_local! {
        static NESTED: std::cell::Cell<u32> = const { std::cell::Cell::new(0) };
        static QUEUED: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
        static QUEUE: RefCell<Vec<Value>> = const { RefCell::new(Vec::new()) };
    }
    if !value.is_counted() {
        return std::mem::forget(value);
    }
    let nested = NESTED.get();
    if nested >= MOST_NESTED {
        // While the thread ends there may be no queue any more; the value is then left to the system.
        let value = std::mem::ManuallyDrop::new(value);
        let queued = QUEUE.try_with(|queue| queue.borrow_mut().push(std::mem::ManuallyDrop::into_inner(value)));
        return QUEUED.set(queued.is_ok());
    }
    NESTED.set(nested + 1);
    drop(value);
    if nested == 0 && QUEUED.get() {
        while let Ok(Some(queued)) = QUEUE.try_with(|queue| queue.borrow_mut().pop()) {
            drop(queued);
        }
        QUEUED.set(false);
    }
    NESTED.set(nested);
}

impl std::fmt::Debug for Block {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("<block>")
    }
}

impl std::fmt::Debug for Cell {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("<cell>")
    }
}
