//! The language, tested through its public interface.

mod agreement;
mod cases;
mod declarations;
mod evaluator;
mod formatting;
mod reports;
mod robustness;
#[path = "../support/mod.rs"]
mod support;
mod texts;
