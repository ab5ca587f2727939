//! The virtual machine.
//!
//! An execution is plain data, and nothing in the language re-enters the interpreter on the Rust stack, so `pause`
//! works at any depth. A built-in that meets a lazy iterable says so, and the execution takes a detour through the
//! prelude, which is written in the language, to work it out.

mod call;
mod cycles;
mod execution;
mod fault;
mod interpreter;
mod liveness;
mod machine;
mod memory;
mod operations;
mod shortcuts;
mod values;

pub use call::Call;
pub use execution::{Execution, Outcome};
pub use fault::{Fault, Place, RunError};
pub use machine::{Limits, Machine};
pub(crate) use {fault::Trouble, liveness::Live, machine::price, values::BYTES_PER_RUN, values::Keep};

use crate::value::{Entity, Value};

/// The game around an execution. Its methods may start other executions.
pub trait Host {
    /// Runs one of the built-ins that were given to [`crate::Dialect::new`], by its position there.
    fn call(&mut self, builtin: usize, call: &mut Call) -> Result<Value, Fault>;

    /// `None` if the reference is stale.
    fn name(&self, entity: Entity) -> Option<&str>;

    /// A number from 0 to `most`, both included.
    fn random(&mut self, most: u64) -> u64;

    fn log(&mut self, text: &str) -> Result<(), Fault>;

    /// Ends every other execution of the running one's owner.
    fn nuke(&mut self);

    fn persistent(&self, path: &str, name: &str) -> Option<Value>;

    fn set_persistent(&mut self, path: &str, name: &str, value: Value) -> Result<(), Fault>;

    /// A statement is about to run, in a script compiled for coverage.
    fn covered(&mut self, _path: &str, _line: u32) {}
}
