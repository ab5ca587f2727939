use super::{counted, exit_code, say, show};
use crate::folder::Folder;
use crate::folder::survey::Survey;
use crate::testing::{self, Coverage, Game, Test};
use anyhow::ensure;
use mudlark_script::{Diagnostic, Options};
use std::path::PathBuf;
use std::process::ExitCode;

const LARGEST_TRANSCRIPT: usize = 4 << 20;

/// Plays the game's own tests, scripts/**/*.test, in memory. It exits with 1 unless there are some and all pass.
#[derive(clap::Args)]
pub struct Args {
    /// The game folder
    #[arg(default_value = ".")]
    dir: PathBuf,
    /// Play only the tests that have this in their name or their file's path, in any case
    #[arg(long, short, value_name = "TEXT")]
    filter: Option<String>,
    /// List the handlers and lines that never ran
    #[arg(long)]
    coverage: bool,
    /// Where the dice start. Try others to see whether a test passes only by luck
    #[arg(long, default_value_t = 1, value_name = "N")]
    seed: u64,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let folder = Folder::open_from_outside(&args.dir)?;
    let game = read_game(&folder, args.coverage)?;
    let (tests, faulty_files) = read_tests(&folder, &args.filter.as_deref().unwrap_or("").to_lowercase());
    if tests.is_empty() && faulty_files == 0 {
        match &args.filter {
            Some(filter) => anyhow::bail!("no test has `{filter}` in its name or its file's path"),
            None => anyhow::bail!("there are no tests: a test is a file under scripts/ whose name ends in .test"),
        }
    }

    let (mut coverage, mut failed) = (Coverage::default(), 0);
    for test in &tests {
        let outcome = testing::run(&game, test, args.seed, &mut coverage);
        let name = test.name.replace(char::is_control, " ");
        say(&format!("{:6} {}: {name}", if outcome.is_ok() { "ok" } else { "FAILED" }, test.source.path()));
        if let Err(errors) = outcome {
            show(&errors);
            failed += 1;
        }
    }
    if args.coverage {
        say(&format!("\n{}", coverage.report(&game)));
    }
    let unread =
        if faulty_files > 0 { format!(", {} with mistakes", counted(faulty_files, "file")) } else { "".into() };
    say(&format!("\n{} passed, {failed} failed{unread}.", tests.len() - failed));
    Ok(exit_code(failed + faulty_files == 0))
}

fn read_game(folder: &Folder, coverage: bool) -> anyhow::Result<Game> {
    let mut options = Options::default();
    options.coverage = coverage;
    let Survey { config, rules, catalog, scripts, mut diagnostics, .. } = Survey::take(folder, &options);
    diagnostics.retain(Diagnostic::is_error);
    show(&diagnostics);
    ensure!(diagnostics.is_empty(), "the game has {}, so no test was played", counted(diagnostics.len(), "error"));
    let scripts = scripts.into_iter().filter_map(|(path, compiled)| Some((path, compiled.program?))).collect();
    Ok(Game { settings: config.game, rules, catalog, scripts })
}

/// Shows the mistakes of each file, and counts the files that have any.
fn read_tests(folder: &Folder, filter: &str) -> (Vec<Test>, usize) {
    let (mut tests, mut faulty_files) = (Vec::new(), 0);
    for path in folder.list("scripts", "test").files.keys() {
        let source = folder.source(path, LARGEST_TRANSCRIPT).map_err(|error| vec![*error]);
        let is_wanted = |test: &Test| [path, &test.name].iter().any(|text| text.to_lowercase().contains(filter));
        match source.and_then(|source| testing::parse(&source)) {
            Ok(found) => tests.extend(found.into_iter().filter(is_wanted)),
            Err(mistakes) => {
                show(&mistakes);
                faulty_files += 1;
            }
        }
    }
    (tests, faulty_files)
}
