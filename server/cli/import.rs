use super::say;
use indicatif::{ProgressBar, ProgressStyle};
use std::path::PathBuf;
use std::process::ExitCode;

/// Turns another server's world into a game. It overwrites nothing.
#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    format: Format,
}

#[derive(clap::Subcommand)]
enum Format {
    /// Imports a CircleMUD 3.x or tbaMUD world.
    Circle {
        /// The `world` folder, or the `lib` above it
        src: PathBuf,
        /// The game's folder, which must be new or empty
        dir: PathBuf,
        /// Fail if a record or a listed file cannot be read, instead of skipping it
        #[arg(long)]
        strict: bool,
    },
}

pub fn run(Args { format: Format::Circle { src, dir, strict } }: Args) -> anyhow::Result<ExitCode> {
    // It draws only on a terminal.
    let progress = ProgressBar::new(0).with_style(ProgressStyle::with_template("{msg:10} {bar:40} {pos}/{len} files")?);
    let summary = crate::import::import_circle(&src, &dir, strict, &progress);
    progress.finish_and_clear();
    say(&format!("{}\n\nRun the game with: mudlark serve {}", summary?, dir.display()));
    Ok(ExitCode::SUCCESS)
}
