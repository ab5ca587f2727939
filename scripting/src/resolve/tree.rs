//! The tree after names are bound and forms are checked.

use crate::bytecode::{Handler, Lifetime, Literal};
use crate::source::Span;
use compact_str::CompactString;

#[derive(Default)]
pub struct Module {
    /// The defs come first, so that a def's index is its function's.
    pub functions: Vec<Function>,
    pub variables: Vec<Variable>,
    pub handlers: Vec<Handler>,
    pub attributes: Vec<(CompactString, Lifetime)>,
    pub consts: Vec<CompactString>,
    pub set_attributes: Option<u32>,
    pub set_consts: Option<u32>,
    pub statements: Option<u32>,
}

pub struct Function {
    pub name: CompactString,
    pub parameters: Vec<VariableId>,
    pub rest: Option<VariableId>,
    pub is_command: bool,
    pub body: Expr,
}

pub type VariableId = u32;

#[derive(Clone, Copy, Default)]
pub struct Variable {
    pub captured: bool,
    pub changed: bool,
}

pub struct Expr {
    pub kind: Kind,
    pub span: Span,
}

pub enum Kind {
    Literal(Literal),
    Variable(VariableId),
    Const(u32),
    Attribute(u32),
    /// The literal parts are one more than the values.
    Interpolate(Vec<CompactString>, Vec<Expr>),
    List(Vec<Expr>),
    Block(Box<Function>),
    /// A def, or a built-in's wrapper, as a value.
    Command(u32),
    /// The whole body of a built-in's wrapper.
    Spread {
        builtin: u16,
        fewest: u16,
        most: u16,
    },

    CallDef(u32, Vec<Expr>),
    CallBuiltin(u16, Shortcut, Vec<Expr>),
    /// The block, then its arguments.
    CallBlock(Vec<Expr>),
    CallIfBlock(Box<Expr>),

    Let(VariableId, Box<Expr>),
    Set(VariableId, Box<Expr>),
    SetConst(u32, Box<Expr>),
    SetAttribute {
        index: u32,
        value: Box<Expr>,
        initial: bool,
    },
    /// Statements in a scope of their own.
    Scope(Vec<Expr>),

    /// Condition and branch in turn, then the last branch if there is one.
    If(Vec<Expr>),
    Each {
        kind: Quantifier,
        sequence: Box<Expr>,
        element: VariableId,
        body: Box<Expr>,
    },
    While(Box<Expr>, Box<Expr>),
    Randomly(Vec<Expr>),
    Return(Box<Expr>),
    Break,
    Continue,
    /// Declines unless the condition is the bool.
    Guard(Box<Expr>, bool),
    Pause(Box<Expr>),
    Halt,
    Nuke,
    Fail(CompactString),

    Arithmetic(Operator, Vec<Expr>),
    Compare(Comparison, Box<Expr>, Box<Expr>),
    Not(Box<Expr>),
    /// `or` stops at true, `and` at false.
    Logic {
        stop_at: bool,
        operands: Vec<Expr>,
    },
}

/// A built-in that the emitter knows a faster way to.
#[derive(Clone, Copy, PartialEq)]
pub enum Shortcut {
    None,
    Append,
    With,
    Slice,
    Range,
    Nth,
    Field,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Quantifier {
    Each,
    Every,
    Some,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Comparison {
    Equal,
    Unequal,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Kind {
    pub fn at(self, span: Span) -> Expr {
        Expr { kind: self, span }
    }
}

impl Expr {
    pub fn null(span: Span) -> Expr {
        Kind::Literal(Literal::Null).at(span)
    }

    /// Whether working this out may `set` a variable, not counting inside blocks that it calls.
    pub fn sets(&self, variable: VariableId) -> bool {
        let any = |parts: &[Expr]| parts.iter().any(|part| part.sets(variable));
        match &self.kind {
            Kind::Set(target, value) => *target == variable || value.sets(variable),
            Kind::Interpolate(_, parts)
            | Kind::List(parts)
            | Kind::CallDef(_, parts)
            | Kind::CallBuiltin(_, _, parts)
            | Kind::CallBlock(parts)
            | Kind::Scope(parts)
            | Kind::If(parts)
            | Kind::Randomly(parts)
            | Kind::Arithmetic(_, parts)
            | Kind::Logic { operands: parts, .. } => any(parts),
            Kind::CallIfBlock(part)
            | Kind::Let(_, part)
            | Kind::SetConst(_, part)
            | Kind::SetAttribute { value: part, .. }
            | Kind::Return(part)
            | Kind::Guard(part, _)
            | Kind::Pause(part)
            | Kind::Not(part) => part.sets(variable),
            Kind::Each { sequence: a, body: b, .. } | Kind::While(a, b) | Kind::Compare(_, a, b) => {
                a.sets(variable) || b.sets(variable)
            }
            _ => false,
        }
    }
}
