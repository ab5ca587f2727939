//! The Mudlark game as a pure state machine. A player's line or a pulse goes in; messages, changes to store and
//! requests for the server come out. It has no sockets, no SQL, no files and no wall clock.
//!
//! [`content`] is what builders write, `state` is what is kept, `game` is the mechanics, `commands` is what players
//! type, and `scripts` joins the language to all of these.

mod commands;
pub mod content;
pub mod fields;
mod game;
mod inspect;
mod names;
mod output;
mod scripts;
mod settings;
mod state;
mod world;

pub use content::Vnum;
pub use game::players::{Client, Vitals, check_name};
pub use output::{Farewell, Message, Output, Request};
pub use scripts::{check_names, dialect, named_by};
pub use settings::{ScriptLimits, Settings};
pub use state::{Change, Encoding, Id, Key, Owner, Preferences, Role, Saved};
pub use world::{Census, World};
