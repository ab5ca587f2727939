use super::{exit_code, say, show};
use crate::config::Config;
use crate::folder::{read_script, survey};
use mudlark_script::{Source, markup};
use std::path::PathBuf;
use std::process::ExitCode;

/// Runs statements, with defs among them, without a world, and prints the last value.
#[derive(clap::Args)]
pub struct Args {
    /// The code, such as '+ 1 2'
    #[arg(allow_hyphen_values = true, required_unless_present = "file", conflicts_with = "file")]
    code: Option<String>,
    /// Read the code from a file
    #[arg(long, value_name = "F")]
    file: Option<PathBuf>,
    /// The budget of steps [default: 1000000]
    #[arg(long, value_name = "N")]
    steps: Option<u64>,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    crate::logging::start_plain();
    let mut config = Config::default();
    let limits = &mut config.game.scripts.language;
    limits.steps = args.steps.unwrap_or(limits.steps).min(i64::MAX as u64 / 4);
    let source = match &args.file {
        Some(path) => read_script(path, &path.display().to_string(), limits).map_err(|error| vec![*error]),
        None => Ok(Source::new("eval", args.code.unwrap_or_default())),
    };
    let result = source.and_then(|source| survey::empty_world(&config).evaluate(&source, None, None));
    match &result {
        Ok(text) => say(&markup::plain(text)),
        Err(problems) => show(problems),
    }
    Ok(exit_code(result.is_ok()))
}
