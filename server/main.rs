//! The `mudlark` program: sockets, SQLite, files and the clock around the game, and the builders' tools.

mod building;
mod chart;
mod cli;
mod config;
mod folder;
mod gateway;
mod hub;
mod import;
mod lints;
mod logging;
mod lsp;
mod passwords;
mod store;
mod telnet;
mod testing;

fn main() -> std::process::ExitCode {
    cli::run()
}
