//! Source text in, a program and diagnostics out.

use crate::analysis::Analysis;
use crate::bytecode::Program;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::dialect::Dialect;
use crate::source::{Source, Span};
use crate::vm::Limits;
use crate::{emit, resolve, syntax};
use std::sync::Arc;

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Read statements with defs among them, as `eval` does, in place of a script. They are given these names.
    pub statements: Option<Vec<String>>,
    /// Tell [`crate::Host::covered`] of each statement that runs.
    pub coverage: bool,
    pub(crate) prelude: bool,
    /// For a prompt: see [`crate::Machine::prompt_options`].
    pub(crate) kept: Option<resolve::KeptNames>,
}

#[derive(Debug)]
#[non_exhaustive]
pub struct Compiled {
    /// `None` if there is an error.
    pub program: Option<Program>,
    pub diagnostics: Vec<Diagnostic>,
    pub analysis: Analysis,
}

impl Options {
    pub fn statements(given: &[&str]) -> Options {
        Options { statements: Some(given.iter().map(|name| name.to_string()).collect()), ..Options::default() }
    }
}

pub fn compile(source: &Arc<Source>, dialect: &Dialect, limits: &Limits, options: &Options) -> Compiled {
    let mut found = Diagnostics::new(source);
    if source.text().len() > limits.source_bytes {
        let start = Source::new(source.path(), source.text().chars().take(80).collect::<String>());
        let mut error = Diagnostic::error(&start, Span::default(), "the file is too large");
        error
            .code("E020")
            .help(format!("a script may have {} bytes (the limit is `source_bytes`)", limits.source_bytes));
        return Compiled { program: None, diagnostics: vec![error], analysis: Analysis::default() };
    }
    let mut file = syntax::parse(source, limits.nesting);
    if source.text().contains("/>") {
        resolve::unthread(&mut file, limits.nesting, &mut found);
    }
    let (module, analysis) = resolve::resolve(source, &file, dialect, options, &mut found);
    let sound = found.errors == 0 && !file.diagnostics.iter().any(Diagnostic::is_error);
    let program = sound.then(|| emit::emit(source, module, options, &mut found)).filter(|_| found.errors == 0);
    let mut diagnostics = file.diagnostics;
    diagnostics.append(&mut found.list);
    diagnostics.sort_by_key(|diagnostic| diagnostic.span.start);
    Compiled { program, diagnostics, analysis }
}
