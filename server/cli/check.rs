use super::{complain, counted, exit_code, say, show};
use crate::config::Config;
use crate::folder::survey::{self, Survey};
use crate::folder::{self, Folder};
use crate::gateway::Certificate;
use crate::hub::restart;
use crate::lints::{self, Lints};
use crate::store;
use anyhow::{Context, bail};
use mudlark_script::{Diagnostic, Options, Position};
use mudlark_world::content::{Area, Rules};
use rustc_hash::FxHashSet;
use serde_json::json;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

const MOST_SHOWN_OF_A_CODE: usize = 10;
/// The warnings that an imported world has by the hundred.
const AREA_CODES: [&str; 2] = ["W014", "W015"];

/// Checks config, areas and scripts without running them. It exits with 1 if there is an error; warnings alone pass.
#[derive(clap::Args)]
pub struct Args {
    /// Game folders, or single files
    #[arg(default_value = ".", value_name = "DIR or FILE")]
    paths: Vec<PathBuf>,
    /// `json` prints one object on stdout, for editors and CI
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// Show every unreachable room and missing key, not only the first ten warnings of each
    #[arg(long)]
    all: bool,
    /// Used by `restart`: also check that this binary can take over the running game
    #[arg(long = &restart::CHECK_FLAG[2..], hide = true)]
    for_restart: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
}

#[derive(Default)]
struct Findings {
    diagnostics: Vec<Diagnostic>,
    /// What has no place in a file, with the path that was being checked.
    failures: Vec<(PathBuf, anyhow::Error)>,
    /// By their real paths, so that each is read once.
    games: BTreeMap<PathBuf, (Folder, Survey)>,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let mut findings = Findings::default();
    for path in &args.paths {
        if let Err(failure) = findings.check(path, args.for_restart) {
            findings.failures.push((path.clone(), failure));
        }
    }
    let Findings { mut diagnostics, failures, .. } = findings;
    let mut seen = FxHashSet::default();
    diagnostics.retain(|found| seen.insert((found.source.path().to_string(), found.span, found.message.clone())));
    // Errors come last, where a terminal still shows them.
    diagnostics.sort_by_key(Diagnostic::is_error);
    let warnings = diagnostics.iter().filter(|diagnostic| !diagnostic.is_error()).count();
    let errors = diagnostics.len() - warnings + failures.len();

    if let Format::Json = args.format {
        let failures = failures.iter().map(|(path, failure)| {
            let (path, message) = (path.display().to_string(), format!("{failure:#}"));
            json!({ "path": path, "line": null, "column": null, "end": null,
                    "severity": "error", "code": null, "message": message, "help": null })
        });
        let listed: Vec<_> = diagnostics.iter().map(as_json).chain(failures).collect();
        say(&format!("{:#}", json!({ "errors": errors, "warnings": warnings, "diagnostics": listed })));
        return Ok(exit_code(errors == 0));
    }
    let most_shown = if args.all { usize::MAX } else { MOST_SHOWN_OF_A_CODE };
    show_at_most(&diagnostics[if args.for_restart { warnings } else { 0 }..], most_shown);
    failures.iter().for_each(|(_, failure)| complain(&format!("error: {failure:#}")));
    match (errors, warnings) {
        (0, _) if args.for_restart => say(restart::READY),
        (0, 0) => say("No problems."),
        (errors, warnings) => say(&format!("{} and {}.", counted(errors, "error"), counted(warnings, "warning"))),
    }
    Ok(exit_code(errors == 0))
}

impl Findings {
    fn check(&mut self, path: &Path, for_restart: bool) -> anyhow::Result<()> {
        path.metadata().with_context(|| format!("cannot read {}", path.display()))?;
        let whole = Folder::holds_game(path).then(|| (path.to_path_buf(), PathBuf::new()));
        let Some((root, within)) = whole.or_else(|| Folder::around(path).map(|(root, part)| (near(&root), part)))
        else {
            self.diagnostics.extend(check_alone(path)?);
            return Ok(());
        };
        let opened = Folder::open_from_outside(&root)?;
        let (folder, survey) = self.games.entry(root.canonicalize()?).or_insert_with(|| {
            let mut survey = Survey::take(&opened, &Options::default());
            if !for_restart {
                survey.diagnostics.extend(Lints::of_game(&survey));
            }
            (opened, survey)
        });
        let is_meant = |found: &&Diagnostic| {
            let own = Path::new(found.source.path());
            own.strip_prefix(folder.root()).unwrap_or(own).starts_with(&within)
        };
        self.diagnostics.extend(survey.diagnostics.iter().filter(is_meant).cloned());
        if within.as_os_str().is_empty() { check_surroundings(folder, &survey.config, for_restart) } else { Ok(()) }
    }
}

/// A folder's path from the working directory, if it lies under that.
fn near(root: &Path) -> PathBuf {
    let near = root.strip_prefix(std::env::current_dir().unwrap_or_default()).unwrap_or(root);
    if near.as_os_str().is_empty() { ".".into() } else { near.into() }
}

fn show_at_most(diagnostics: &[Diagnostic], most: usize) {
    let mut counts = BTreeMap::<&str, usize>::new();
    show(diagnostics.iter().filter(|found| {
        let Some(code) = found.code.filter(|code| AREA_CODES.contains(code)) else { return true };
        *counts.entry(code).and_modify(|count| *count += 1).or_insert(1) <= most
    }));
    for (code, count) in counts.into_iter().filter(|&(_, count)| count > most) {
        complain(&format!("note: {} more of {code}, which `--all` shows", count - most));
    }
}

fn as_json(found: &Diagnostic) -> serde_json::Value {
    // A file that cannot be read, or is not there, has no text to point into.
    let has_place = !found.source.text().trim().is_empty();
    let [start, end] = [found.span.start, found.span.end].map(|at| has_place.then(|| found.source.position(at)));
    json!({
        "path": found.source.path(),
        "line": start.map(|start| start.line),
        "column": start.map(|start| start.column),
        "end": end.map(|Position { line, column }| json!({ "line": line, "column": column })),
        "severity": if found.is_error() { "error" } else { "warning" },
        "code": found.code,
        "message": found.message,
        "help": found.help,
    })
}

/// A file that belongs to no game: whatever it names elsewhere goes unchecked.
fn check_alone(path: &Path) -> anyhow::Result<Vec<Diagnostic>> {
    let (config, shown) = (Config::default(), path.display().to_string());
    let limits = config.game.scripts.language;
    if path.is_dir() {
        bail!("there is no game in {shown}: run `mudlark init {shown}` to make one");
    } else if path.extension().is_some_and(|extension| extension == "test") {
        bail!("{shown} is a test: `mudlark test` reads those");
    }
    let is_toml = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"));
    let source = match if is_toml {
        folder::read_source(path, &shown, 1 << 28)
    } else {
        folder::read_script(path, &shown, &limits)
    } {
        Ok(source) => source,
        Err(error) => return Ok(vec![*error]),
    };
    Ok(match path.file_name().and_then(|name| name.to_str()) {
        Some("config.toml") => Config::parse(&source).1,
        Some("rules.toml") => Rules::default().amend(&source),
        _ if is_toml => Area::parse(&source).1,
        _ => {
            let compiled = mudlark_script::compile(&source, mudlark_world::dialect(), &limits, &Options::default());
            let mut found = survey::script_diagnostics(&compiled, None, &config, &Rules::default());
            found.extend(lints::unused_names(&compiled));
            found.sort_by_key(|diagnostic| diagnostic.span.start);
            found
        }
    })
}

/// What else would keep the server from starting.
fn check_surroundings(folder: &Folder, config: &Config, with_database: bool) -> anyhow::Result<()> {
    if let Some(tls) =
        config.tls.as_ref().filter(|tls| ![&tls.certificate, &tls.key].iter().any(|path| path.as_os_str().is_empty()))
    {
        Certificate::load(&folder.root().join(&tls.certificate), &folder.root().join(&tls.key))?;
    }
    if with_database {
        store::check_whole(&store::path_in(&folder.data()))?;
    }
    Ok(())
}
