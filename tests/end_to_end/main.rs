//! The real binary, over real sockets, with a real database file. It is one test program, since each one costs a link.

mod abuse;
mod backups;
mod building;
mod check;
mod clients;
mod docs;
mod faults;
mod fmt;
mod game_tests;
mod harness;
mod import;
mod live_editing;
mod login;
mod lsp;
mod map;
mod playing;
mod protocol;
mod quest;
mod repl;
mod restart;
mod script_commands;
