use super::say;
use crate::folder::Folder;
use crate::store::{self, backups};
use anyhow::{Context, ensure};
use std::path::PathBuf;
use std::process::ExitCode;

/// Takes a consistent copy of a game's database, even while the game runs.
#[derive(clap::Args)]
pub struct BackupArgs {
    /// The game folder
    dir: PathBuf,
    /// Where the copy goes. It may replace an earlier backup, but no other file
    file: PathBuf,
}

/// Puts a backup in place of a stopped game's database. The one that it replaces is kept in data/backups.
#[derive(clap::Args)]
pub struct RestoreArgs {
    /// The game folder
    dir: PathBuf,
    /// The backup
    file: PathBuf,
}

pub fn back_up(args: BackupArgs) -> anyhow::Result<ExitCode> {
    let path = store::path_in(&Folder::open(&args.dir)?.data());
    ensure!(path.exists(), "there is no {}: this game has never run", path.display());
    backups::copy(&path, &args.file)?;
    say(&format!("Backed up to {}", args.file.display()));
    Ok(ExitCode::SUCCESS)
}

pub fn restore(args: RestoreArgs) -> anyhow::Result<ExitCode> {
    let data = Folder::open(&args.dir)?.data();
    let lock = store::lock(&data).context("stop the game before restoring it")?;
    let kept = backups::restore(&data, &args.file, &lock)?;
    say(&format!("Restored from {}", args.file.display()));
    kept.into_iter().for_each(|kept| say(&format!("The database that it replaces is now {}", kept.display())));
    Ok(ExitCode::SUCCESS)
}
