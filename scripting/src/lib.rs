//! The Mudlark script language. It knows no MUD: a [`Dialect`] declares a game's events and built-ins, and a [`Host`]
//! carries them out.
//!
//! Text goes one way: [`syntax`] parses it, `resolve` binds its names, `emit` writes register code, and `vm` runs that.

mod analysis;
mod bytecode;
mod codes;
mod compile;
mod diagnostic;
mod dialect;
mod emit;
mod format;
pub mod markup;
mod render;
mod resolve;
mod script;
mod source;
mod stdlib;
pub mod syntax;
mod value;
mod vm;

pub use analysis::{Analysis, BuiltinArgument, Symbol, SymbolKind};
pub use bytecode::{Handler, Lifetime, Literal, Program};
pub use codes::{EXPLANATIONS, Explanation};
pub use compile::{Compiled, Options, compile};
pub use diagnostic::{Diagnostic, Severity, nearest};
pub use dialect::{Dialect, Event, Filter, Phase, Signature};
pub use format::format;
pub use script::{Instance, Script};
pub use source::{Position, Source, Span, decode};
pub use value::{Entity, EntityKind, List, Record, Text, Value};
pub use vm::{Call, Execution, Fault, Host, Limits, Machine, Outcome, Place, RunError};
