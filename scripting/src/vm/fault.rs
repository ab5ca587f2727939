//! Why an op or a built-in did not give a value.

use crate::diagnostic::Diagnostic;
use crate::source::{Source, Span};
use crate::value::Value;
use std::sync::Arc;

#[derive(Debug)]
pub struct Fault(pub(crate) Box<Trouble>);

#[derive(Debug)]
pub(crate) enum Trouble {
    Error {
        message: String,
        help: Option<String>,
        limit: Option<&'static str>,
    },
    Stop,
    RetryAfter(u64),
    /// An argument is lazy (or, if `deep`, holds something that is), and must be worked out first.
    Unsettled {
        argument: usize,
        deep: bool,
    },
}

/// A run-time error, which ends one execution.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RunError {
    pub message: String,
    pub help: Option<String>,
    /// The config key of the limit that was passed.
    pub limit: Option<&'static str>,
    /// The calls that were under way, innermost first.
    pub trace: Vec<Place>,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Place {
    pub source: Arc<Source>,
    pub span: Span,
    /// Such as `def toll` or `after enter`.
    pub within: String,
}

impl Fault {
    #[cold]
    pub fn error(message: impl Into<String>) -> Fault {
        Trouble::Error { message: message.into(), help: None, limit: None }.into()
    }

    /// `key` is the limit's name under `[scripts]`.
    #[cold]
    pub fn limit(key: &'static str, message: impl Into<String>) -> Fault {
        let help = Some(format!("the limit is `{key}`, under `[scripts]` in the config"));
        Trouble::Error { message: message.into(), help, limit: Some(key) }.into()
    }

    /// Ends the execution without an error.
    pub fn stop() -> Fault {
        Trouble::Stop.into()
    }

    /// Pauses, then calls the built-in again with the same arguments.
    pub fn retry_after(pulses: u64) -> Fault {
        Trouble::RetryAfter(pulses).into()
    }

    pub fn help(mut self, hint: impl Into<String>) -> Fault {
        if let Trouble::Error { help, .. } = &mut *self.0 {
            *help = Some(hint.into());
        }
        self
    }

    /// Adds "did you mean ..?" if a candidate is near `word`, and else lists them.
    pub fn among<'a>(self, word: &str, candidates: impl IntoIterator<Item = &'a str> + Clone) -> Fault {
        match crate::nearest(word, candidates.clone()) {
            Some(near) => self.help(format!("did you mean `{near}`?")),
            None => self.help(format!("it is one of: {}", candidates.into_iter().collect::<Vec<_>>().join(", "))),
        }
    }

    /// `subject` needs something of another type than `found`.
    #[cold]
    pub(crate) fn mismatch(subject: &str, wanted: &str, found: &Value) -> Fault {
        let fault = Fault::error(format!("{subject} must be {wanted}, not {}", found.described()));
        match (wanted, found) {
            ("an int", Value::Text(_)) => fault.help("text does not convert by itself: use `[int ..]`"),
            ("a list or an iterable", Value::Text(_)) => fault.help("to walk a string's words, use `[words ..]`"),
            ("a bool", _) => fault.help("there is no truthiness: test with `eq`, `exists` or `empty`"),
            (_, Value::Null) => fault.help("an unset slot reads as null: test with `[exists ..]` first"),
            _ => fault,
        }
    }
}

impl From<Trouble> for Fault {
    fn from(trouble: Trouble) -> Fault {
        Fault(Box::new(trouble))
    }
}

impl RunError {
    /// The error at its innermost place, with the call trace as notes.
    pub fn diagnostic(&self) -> Diagnostic {
        const SHOWN: usize = 8;
        let nowhere = Source::new("", "");
        let (source, span) =
            self.trace.first().map_or((&nowhere, Span::default()), |place| (&place.source, place.span));
        let mut diagnostic = Diagnostic::error(source, span, &self.message);
        diagnostic.help.clone_from(&self.help);
        let runs: Vec<&[Place]> = self.trace.chunk_by(|a, b| a.span == b.span && a.within == b.within).collect();
        for (index, run) in runs.iter().enumerate() {
            let verb = if index == 0 { "in" } else { "called from" };
            let repeats = if run.len() > 1 { format!(" ({} times)", run.len()) } else { String::new() };
            if index < SHOWN || index + 1 == runs.len() {
                diagnostic.notes.push(format!("{verb} {}, at {}{repeats}", run[0].within, run[0]));
            } else if index == SHOWN {
                diagnostic.notes.push(format!("and {} more calls", runs.len() - SHOWN - 1));
            }
        }
        diagnostic
    }
}

impl std::fmt::Display for Place {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let position = self.source.position(self.span.start);
        write!(f, "{}:{}:{}", self.source.path(), position.line, position.column)
    }
}
