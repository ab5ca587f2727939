//! The real binary, over real sockets, with a real database file. It is one test program, since each one costs a link.

mod docs;
mod game_tests;
mod building;
mod harness;
mod import;
mod map;
mod playing;
mod quest;
