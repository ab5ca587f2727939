use super::say;
use crate::folder::Folder;
use crate::store;
use anyhow::{Context, ensure};
use mudlark_world::Role;
use std::path::PathBuf;
use std::process::ExitCode;

/// Gives a character a role, whether or not the game is running.
#[derive(clap::Args)]
pub struct Args {
    /// The character, which must exist
    name: String,
    #[arg(ignore_case = true, value_parser = clap::builder::PossibleValuesParser::new(Role::NAMES))]
    role: String,
    /// The game folder
    #[arg(default_value = ".")]
    dir: PathBuf,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let (data, role) = (Folder::open(&args.dir)?.data(), Role::named(&args.role).context("there is no such role")?);
    ensure!(store::path_in(&data).exists(), "there is no character named {}: this game has never run", args.name);
    let name = store::grant(&data, &args.name, role)?;
    say(&format!("The role of {name} is now {}.", role.name()));
    Ok(ExitCode::SUCCESS)
}
