//! The language, tested through its public interface.

mod cases;
mod declarations;
mod formatting;
mod reports;
mod robustness;
#[path = "../support/mod.rs"]
mod support;
mod texts;
