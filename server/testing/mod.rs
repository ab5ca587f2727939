//! A game's own tests: transcripts that are played against a world in memory, on a simulated clock.

mod coverage;
mod forms;
mod runner;
mod stage;
mod step;
#[cfg(test)]
mod tests;
mod transcript;

pub use coverage::Coverage;
pub use runner::run;
pub use stage::Game;
pub use transcript::{Test, parse};
