//! The mechanics. Each file adds one family of methods to [`crate::World`].
//!
//! Any method that fires an event lets scripts do anything at all, so its caller checks again afterwards. Looking up
//! something that is gone gives an empty stand-in, and changing it does nothing, so a missed check cannot panic.

pub mod act;
pub mod combat;
pub mod creatures;
pub mod death;
pub mod exits;
pub mod links;
pub mod magic;
pub mod mobs;
pub mod objects;
pub mod players;
pub mod pulse;
pub mod resets;
pub mod sight;
pub mod surroundings;
pub mod telling;
pub mod travel;
