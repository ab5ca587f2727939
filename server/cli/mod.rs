//! The command line. Each subcommand is one file, with its `Args` and its `run`.

mod backup;
mod check;
mod eval;
mod explain;
mod fmt;
mod grant;
mod import;
mod init;
mod lsp;
mod map;
mod repl;
mod serve;
mod test;

use clap::{Parser, Subcommand};
use mudlark_script::Diagnostic;
use std::io::{IsTerminal, Write};
use std::process::ExitCode;

/// A MUD server whose mobs, rooms and objects run safe, live-edited scripts.
///
/// With no command, it serves the game in DIR.
#[derive(Parser)]
#[command(name = "mudlark", version, args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    serve: serve::Args,
}

#[derive(Subcommand)]
enum Command {
    Serve(serve::Args),
    Init(init::Args),
    Import(import::Args),
    Check(check::Args),
    Test(test::Args),
    Fmt(fmt::Args),
    Eval(eval::Args),
    Repl(repl::Args),
    Explain(explain::Args),
    Map(map::Args),
    Lsp(lsp::Args),
    Grant(grant::Args),
    Backup(backup::BackupArgs),
    Restore(backup::RestoreArgs),
}

pub fn run() -> ExitCode {
    let cli = Cli::parse();
    let result = match cli.command.unwrap_or(Command::Serve(cli.serve)) {
        Command::Serve(args) => serve::run(args),
        Command::Init(args) => init::run(args),
        Command::Import(args) => import::run(args),
        Command::Check(args) => check::run(args),
        Command::Test(args) => test::run(args),
        Command::Fmt(args) => fmt::run(args),
        Command::Eval(args) => eval::run(args),
        Command::Repl(args) => repl::run(args),
        Command::Explain(args) => explain::run(args),
        Command::Map(args) => map::run(args),
        Command::Lsp(args) => lsp::run(args),
        Command::Grant(args) => grant::run(args),
        Command::Backup(args) => backup::back_up(args),
        Command::Restore(args) => backup::restore(args),
    };
    result.unwrap_or_else(|error| {
        complain(&format!("error: {error:#}"));
        ExitCode::FAILURE
    })
}

/// Prints a line. A reader that has gone away, as `head` does, is no error.
pub fn say(text: &str) {
    let _ = writeln!(std::io::stdout(), "{text}");
}

pub fn complain(text: &str) {
    let _ = writeln!(std::io::stderr(), "{text}");
}

/// Prints diagnostics to stderr, in colour if that is a terminal.
pub fn show<'a>(diagnostics: impl IntoIterator<Item = &'a Diagnostic>) {
    let color = std::io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    diagnostics.into_iter().for_each(|diagnostic| complain(&format!("{}\n", diagnostic.render(color))));
}

pub fn exit_code(succeeded: bool) -> ExitCode {
    if succeeded { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// "1 error", "2 errors".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
