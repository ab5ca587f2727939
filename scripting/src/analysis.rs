//! What the compiler learned about a file, for lints and editors.

use crate::bytecode::Literal;
use crate::dialect::Signature;
use crate::source::Span;

#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Analysis {
    pub symbols: Vec<Symbol>,
    /// Each mention of a symbol after its declaration, with the symbol's index.
    pub uses: Vec<(Span, usize)>,
    /// Each argument that is passed to a built-in of the host.
    pub arguments: Vec<BuiltinArgument>,
}

#[derive(Debug)]
#[non_exhaustive]
pub struct Symbol {
    pub name: compact_str::CompactString,
    pub kind: SymbolKind,
    pub span: Span,
    /// Where it can be named.
    pub scope: Span,
    /// It is read or called somewhere; being set does not count.
    pub read: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SymbolKind {
    Def,
    Const,
    Attribute,
    Local,
    Parameter,
    /// A name that the event supplies. Its span is the event's.
    Injected,
}

#[derive(Debug)]
#[non_exhaustive]
pub struct BuiltinArgument {
    pub builtin: &'static Signature,
    pub position: usize,
    /// Its value, if it is a literal or a const that is one.
    pub literal: Option<Literal>,
    pub span: Span,
}
