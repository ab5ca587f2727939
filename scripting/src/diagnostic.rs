//! Errors and warnings that point into a file.

use crate::source::{Position, Source, Span};
use std::sync::Arc;

const LONGEST_MESSAGE: usize = 400;
/// Bounds the search for a suggestion among very many long names.
const MOST_LETTERS_COMPARED: usize = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Diagnostic {
    pub severity: Severity,
    pub code: Option<&'static str>,
    pub message: String,
    pub source: Arc<Source>,
    pub span: Span,
    /// Shown beside the caret.
    pub label: Option<String>,
    /// Other places that explain this one.
    pub related: Vec<(Arc<Source>, Span, String)>,
    pub notes: Vec<String>,
    pub help: Option<String>,
}

/// The candidate that `word` is most likely a slip for; of several as near, the first.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.get(..).filter(|word| word.len() <= 64)?.to_lowercase();
    let allowed = (word.chars().count() / 3).max(1);
    candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(word.len()) <= allowed * 2)
        .take(MOST_LETTERS_COMPARED / word.len().max(1).pow(2))
        .map(|candidate| (strsim::osa_distance(&word, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, candidate)| distance <= allowed && distance < candidate.len().max(word.len()))
        .min_by_key(|&(distance, candidate)| (distance, !candidate.starts_with(word.get(..1).unwrap_or(""))))
        .map(|(_, candidate)| candidate)
}

impl Diagnostic {
    pub fn error(source: &Arc<Source>, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            severity: Severity::Error,
            code: None,
            message: shortened(message.into()),
            source: source.clone(),
            span,
            label: None,
            related: Vec::new(),
            notes: Vec::new(),
            help: None,
        }
    }

    pub fn warning(source: &Arc<Source>, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(source, span, message) }
    }

    pub fn code(&mut self, code: &'static str) -> &mut Diagnostic {
        self.code = Some(code);
        self
    }

    pub fn label(&mut self, label: impl Into<String>) -> &mut Diagnostic {
        self.label = Some(shortened(label.into()));
        self
    }

    pub fn help(&mut self, help: impl Into<String>) -> &mut Diagnostic {
        self.help = Some(shortened(help.into()));
        self
    }

    /// Adds "did you mean ..?" if a candidate is near `word`. `sigil` goes before the name.
    pub fn suggest<'a>(
        &mut self,
        sigil: &str,
        word: &str,
        candidates: impl IntoIterator<Item = &'a str>,
    ) -> &mut Diagnostic {
        match nearest(word, candidates) {
            Some(near) => self.help(format!("did you mean `{sigil}{near}`?")),
            None => self,
        }
    }

    /// Points at another place in the same file.
    pub fn also(&mut self, span: Span, label: impl Into<String>) -> &mut Diagnostic {
        self.related.push((self.source.clone(), span, shortened(label.into())));
        self
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    pub fn position(&self) -> Position {
        self.source.position(self.span.start)
    }

    /// `path:line:column`.
    pub fn place(&self) -> String {
        let Position { line, column } = self.position();
        format!("{}:{line}:{column}", self.source.path())
    }
}

impl std::fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&self.render(false))
    }
}

fn shortened(mut text: String) -> String {
    if let Some((cut, _)) = text.char_indices().nth(LONGEST_MESSAGE) {
        text.truncate(cut);
        text.push_str("...");
    }
    text
}

/// Collects one file's diagnostics, up to a number that a person would still read.
pub(crate) struct Diagnostics {
    source: Arc<Source>,
    pub list: Vec<Diagnostic>,
    pub errors: usize,
    overflow: Diagnostic,
}

impl Diagnostics {
    const MOST_OF_A_KIND: usize = 25;

    pub fn new(source: &Arc<Source>) -> Diagnostics {
        let overflow = Diagnostic::error(source, Span::default(), "");
        Diagnostics { source: source.clone(), list: Vec::new(), errors: 0, overflow }
    }

    /// Whether further errors go unshown, so that hints for them need not be worked out.
    pub fn is_full(&self) -> bool {
        self.errors >= Self::MOST_OF_A_KIND
    }

    pub fn error(&mut self, code: &'static str, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        let shown = !self.is_full();
        self.errors += 1;
        self.add(Diagnostic::error(&self.source, span, message), shown).code(code)
    }

    pub fn warning(&mut self, code: &'static str, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        let shown = self.list.len() < self.errors.min(Self::MOST_OF_A_KIND) + Self::MOST_OF_A_KIND;
        self.add(Diagnostic::warning(&self.source, span, message), shown).code(code)
    }

    fn add(&mut self, diagnostic: Diagnostic, shown: bool) -> &mut Diagnostic {
        if !shown {
            self.overflow = diagnostic;
            return &mut self.overflow;
        }
        let index = self.list.len();
        self.list.push(diagnostic);
        &mut self.list[index]
    }
}
