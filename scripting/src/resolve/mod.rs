//! Binds every name, checks every form, and turns the syntax tree into the smaller one in [`tree`].

mod calls;
mod forms;
mod items;
mod kept;
mod lifetimes;
mod scopes;
mod threads;
pub mod tree;

use crate::analysis::{Analysis, Symbol, SymbolKind};
use crate::bytecode::{Lifetime, Literal};
use crate::compile::Options;
use crate::diagnostic::Diagnostics;
use crate::dialect::{Dialect, Event};
use crate::source::{Source, Span};
use crate::syntax::{File, Name};
use rustc_hash::FxHashMap;
use scopes::Scopes;
use std::sync::Arc;
use tree::Module;

pub use kept::KeptNames;
pub use threads::unthread;

pub fn resolve<'a>(
    source: &'a Arc<Source>,
    file: &'a File<'a>,
    dialect: &'a Dialect,
    options: &'a Options,
    diagnostics: &'a mut Diagnostics,
) -> (Module, Analysis) {
    let mut resolver = Resolver {
        source,
        dialect,
        options,
        diagnostics,
        module: Module::default(),
        analysis: Analysis::default(),
        defs: FxHashMap::default(),
        consts: FxHashMap::default(),
        attributes: FxHashMap::default(),
        kept: KeptNames::default(),
        wrappers: FxHashMap::default(),
        scopes: Scopes::default(),
        context: Context::Def,
        consts_ready: 0,
        may_decline: false,
    };
    resolver.file(file);
    (resolver.module, resolver.analysis)
}

struct Resolver<'a> {
    source: &'a Arc<Source>,
    dialect: &'a Dialect,
    options: &'a Options,
    diagnostics: &'a mut Diagnostics,
    module: Module,
    analysis: Analysis,
    defs: FxHashMap<&'a str, Def>,
    consts: FxHashMap<&'a str, Const>,
    attributes: FxHashMap<&'a str, Attribute>,
    kept: KeptNames,
    /// The function that stands for `&name`, by built-in.
    wrappers: FxHashMap<u16, u32>,
    scopes: Scopes<'a>,
    context: Context,
    /// How many consts have their value where the code being read starts to run.
    consts_ready: u32,
    /// The handler being read has a guard.
    may_decline: bool,
}

/// What kind of top-level item is being read.
#[derive(Clone, Copy)]
enum Context {
    Def,
    Const,
    /// The initializer of the attribute with this index.
    Attribute(u32),
    Handler(Option<&'static Event>),
    Statements,
}

#[derive(Clone, Copy)]
struct Def {
    index: u32,
    symbol: usize,
    parameters: usize,
}

struct Const {
    index: u32,
    symbol: usize,
    lifetime: Lifetime,
    literal: Option<Literal>,
    /// No code can run before its initializer, so its literal may stand in for it.
    folded: bool,
}

#[derive(Clone, Copy)]
struct Attribute {
    index: u32,
    symbol: usize,
    lifetime: Lifetime,
    lifetime_span: Span,
}

impl Resolver<'_> {
    fn add_symbol(&mut self, name: Name, kind: SymbolKind, scope: Span) -> usize {
        self.analysis.symbols.push(Symbol { name: name.text.into(), kind, span: name.span, scope, read: false });
        self.analysis.symbols.len() - 1
    }

    fn note_read(&mut self, symbol: usize, span: Span) {
        self.analysis.symbols[symbol].read = true;
        self.analysis.uses.push((span, symbol));
    }

    fn report_duplicate(&mut self, name: Name, earlier: usize) -> &mut crate::Diagnostic {
        let first = self.analysis.symbols[earlier].span;
        let error = self.diagnostics.error("E009", name.span, format!("`{}` is declared twice", name.text));
        error.also(first, "first declared here").help("give one of them another name")
    }
}
