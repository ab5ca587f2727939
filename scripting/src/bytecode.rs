//! A compiled script. It holds no run-time values, so it can be made on any thread.
//!
//! Each call has a window of registers. Register 0 holds the block that was called, and the arguments follow it. A
//! caller builds these at the top of its own window, so a call copies nothing. Jumps count from the next op.

use crate::dialect::Phase;
use crate::source::{Source, Span};
use compact_str::CompactString;
use std::sync::Arc;

pub(crate) type Register = u16;

#[derive(Clone, Debug)]
pub struct Program {
    pub(crate) source: Arc<Source>,
    pub(crate) code: Vec<Op>,
    /// The source of each op.
    pub(crate) spans: Vec<Span>,
    pub(crate) literals: Vec<Literal>,
    /// The text before, between and after an interpolation's values.
    pub(crate) templates: Vec<Box<[CompactString]>>,
    /// In the order of their code.
    pub(crate) functions: Vec<Function>,
    pub(crate) handlers: Vec<Handler>,
    pub(crate) attributes: Vec<(CompactString, Lifetime)>,
    pub(crate) consts: Vec<CompactString>,
    pub(crate) set_attributes: Option<u32>,
    pub(crate) set_consts: Option<u32>,
    pub(crate) statements: Option<u32>,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Handler {
    pub phase: Phase,
    /// An index into the dialect's events.
    pub event: usize,
    /// Empty if it takes everything. Text is in lower case.
    pub filter: Vec<(Literal, Span)>,
    /// From the phase to the end of the filter.
    pub span: Span,
    pub(crate) function: u32,
    /// Bit n is set if the body reads the event's nth name.
    pub(crate) reads: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Literal {
    Null,
    Bool(bool),
    Int(i64),
    Text(CompactString),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Lifetime {
    Frame,
    Script,
    Persistent,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Function {
    /// As a call trace shows it; empty for a block.
    pub name: CompactString,
    pub shape: Shape,
    pub captures: Box<[Capture]>,
}

/// All that a call needs to know.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Shape {
    pub entry: u32,
    pub registers: u16,
    pub parameters: u16,
    pub has_rest: bool,
    /// A def or a built-in: `&name` is the same block each time.
    pub is_command: bool,
}

/// Where a new block finds a variable, in the call that makes it.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Capture {
    Register(Register),
    Captured(u16),
}

#[rustfmt::skip]
#[derive(Clone, Copy, Debug)]
pub(crate) enum Op {
    Move { to: Register, from: Register },
    /// Moves and leaves null behind, so that the value may stay unshared.
    Take { to: Register, from: Register },
    Null { to: Register },
    True { to: Register },
    False { to: Register },
    Int { to: Register, value: i32 },
    Literal { to: Register, index: u32 },

    /// Wraps a variable that is both captured and changed.
    NewCell { at: Register },
    GetCell { to: Register, cell: Register },
    SetCell { cell: Register, from: Register },
    /// Copies a capture as it is, cell or value.
    Captured { to: Register, index: u16 },
    GetCapturedCell { to: Register, index: u16 },
    SetCapturedCell { index: u16, from: Register },
    GetConst { to: Register, index: u32 },
    SetConst { index: u32, from: Register },
    GetAttribute { to: Register, index: u32 },
    SetAttribute { index: u32, from: Register, initial: bool },

    Add { to: Register, a: Register, b: Register },
    Subtract { to: Register, a: Register, b: Register },
    Multiply { to: Register, a: Register, b: Register },
    Divide { to: Register, a: Register, b: Register },
    Remainder { to: Register, a: Register, b: Register },
    AddInt { to: Register, a: Register, b: i32 },
    MultiplyInt { to: Register, a: Register, b: i32 },
    /// `b` is positive.
    DivideInt { to: Register, a: Register, b: i32 },
    /// `b` is positive.
    RemainderInt { to: Register, a: Register, b: i32 },

    Jump { by: i32 },
    /// Jumps back, and pays for the pass.
    Loop { by: i32, steps: u16 },
    JumpIf { test: Register, by: i32 },
    JumpUnless { test: Register, by: i32 },
    JumpLess { a: Register, b: Register, by: i32 },
    JumpLessOrEqual { a: Register, b: Register, by: i32 },
    JumpEqual { a: Register, b: Register, when: bool, by: i32 },
    JumpLessInt { a: Register, b: i32, by: i32 },
    JumpGreaterInt { a: Register, b: i32, by: i32 },
    JumpEqualInt { a: Register, b: i32, when: bool, by: i32 },
    JumpEqualLiteral { a: Register, when: bool, index: u32, by: i32 },
    /// Skips a random number of ops, fewer than `among`.
    JumpRandom { among: u32 },

    /// Starts on the sequence in `at`. The registers after it are laid out by [`walk`].
    Walk { at: Register },
    /// Puts the next element in place and jumps back, or falls through at the end.
    Next { at: Register, steps: u16, by: i32 },
    /// As `Walk`, for the ints from `at` up to the register after it.
    WalkRange { at: Register },
    NextInRange { at: Register, steps: u16, by: i32 },

    /// Calls a def with exactly enough arguments. `entry` is its index until the program is linked.
    CallDef { to: Register, window: Register, registers: u16, entry: u32 },
    /// Calls the block in `from`, which it first copies to `window`.
    CallBlock { to: Register, window: Register, count: u16, from: Register },
    /// A lone `$v`: calls a block, and gives anything else as it is.
    CallIfBlock { to: Register, window: Register },
    CallBuiltin { to: Register, first: Register, count: u16, builtin: u16 },
    /// The body of `&name`: spreads the list in register 1 over the registers from there, and calls.
    SpreadBuiltin { builtin: u16, fewest: u16, most: u16 },
    Return { from: Register },
    ReturnNull,
    ReturnBool { value: bool },
    /// Pays for a long function on the way in.
    Spend { steps: u32 },

    /// Each of these four does the common case of a built-in and skips the `CallBuiltin` after it, or else puts the
    /// arguments in place for that.
    Try { to: Register, builtin: u8, operands: Operands },
    /// With no literals.
    TryNth { to: Register, operands: Operands },
    TryField { to: Register, operands: Operands },
    /// `set record [with $record key value]`. Registers from `free` up are dead.
    TryWith { free: Register, operands: Operands },
    /// `set text "$text.."`. Appends in place and skips the `Interpolate` after it, or else completes that op's values.
    TryExtend { text: Register, first: Register, template: u32 },
    /// Does the `append`, `with` or `Interpolate` after it in place, if its first value is still what the cell holds, and
    /// then skips that op and the `SetCell` after it.
    TryInCell { cell: Register, first: Register, free: Register },

    NewBlock { to: Register, function: u32 },
    NewList { to: Register, first: Register, count: u16 },
    /// `set list [append $list $value]`. Registers from `free` up are dead.
    Append { list: Register, value: Register, free: Register },
    /// Lets go of dead references to a large value that is about to grow.
    Unshare { at: Register, free: Register },
    Interpolate { to: Register, first: Register, template: u32 },

    Pause { pulses: Register },
    /// A guard turns the event away.
    Decline,
    Halt,
    Nuke,
    /// Fails with a literal's text.
    Fail { message: u32 },
    Covered { line: u32 },
}

/// Up to three arguments, each a register or a literal.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Operands {
    pub at: [u16; 3],
    count: u8,
    /// Bit n is set if the nth is a literal.
    literals: u8,
}

impl Operands {
    pub fn push(&mut self, at: u16, is_literal: bool) {
        self.at[self.count()] = at;
        self.literals |= u8::from(is_literal) << self.count;
        self.count += 1;
    }

    #[inline(always)]
    pub fn count(&self) -> usize {
        (self.count & 3).into()
    }

    #[inline(always)]
    pub fn is_literal(&self, position: usize) -> bool {
        self.literals >> position & 1 == 1
    }

    pub fn has_literals(&self) -> bool {
        self.literals != 0
    }
}

/// The registers of a loop, from its first.
pub(crate) mod walk {
    /// How far it has come.
    pub const POSITION: u16 = 1;
    /// How many stages of a lazy sequence the element has entered.
    pub const STAGE: u16 = 2;
    pub const ELEMENT: u16 = 3;
    /// The window for calling a stage.
    pub const CALL: u16 = 4;
    pub const SIZE: u16 = 6;
}

impl Program {
    pub fn source(&self) -> &Arc<Source> {
        &self.source
    }

    pub fn handlers(&self) -> &[Handler] {
        &self.handlers
    }

    pub fn attributes(&self) -> impl Iterator<Item = (&str, Lifetime)> {
        self.attributes.iter().map(|(name, lifetime)| (name.as_str(), *lifetime))
    }

    /// The lines that report to [`crate::Host::covered`], in no order and with repeats.
    pub fn coverable_lines(&self) -> impl Iterator<Item = u32> {
        self.code.iter().filter_map(|op| if let Op::Covered { line } = op { Some(*line) } else { None })
    }

    pub(crate) fn function_at(&self, pc: usize) -> &Function {
        let after = self.functions.partition_point(|function| function.shape.entry as usize <= pc);
        &self.functions[after.saturating_sub(1)]
    }
}

impl Lifetime {
    pub const ALL: [Lifetime; 3] = [Lifetime::Frame, Lifetime::Script, Lifetime::Persistent];

    pub fn name(self) -> &'static str {
        ["frame", "script", "persistent"][self as usize]
    }
}

const _: () = assert!(size_of::<Op>() == 12);
