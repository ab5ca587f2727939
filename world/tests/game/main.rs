//! The game from the outside: lines and pulses in, messages and rows out.

mod allocations;
mod crowds;
mod declarations;
mod diagnostics;
mod harness;
mod invariants;
mod manuals;
mod parsers;
mod random_play;
mod transcripts;
