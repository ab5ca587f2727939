use crate::folder::COMPILER_STACK;
use anyhow::anyhow;
use std::process::ExitCode;

/// Runs the language server on stdin and stdout. An editor starts it: docs/tools.md has the set-up lines.
#[derive(clap::Args)]
pub struct Args {
    /// Some editors add this. There is no other transport.
    #[arg(long, hide = true)]
    stdio: bool,
}

pub fn run(_: Args) -> anyhow::Result<ExitCode> {
    let server = std::thread::Builder::new().stack_size(COMPILER_STACK).spawn(crate::lsp::serve)?;
    server.join().map(super::exit_code).map_err(|_| anyhow!("the language server failed"))
}
