use super::{counted, exit_code, say, show};
use crate::config::Config;
use crate::folder::survey::{self, Survey};
use crate::folder::{self, Folder};
use crate::gateway::Certificate;
use crate::hub::restart;
use crate::store;
use anyhow::{Context, bail};
use mudlark_script::{Diagnostic, Options};
use mudlark_world::content::{Area, Rules};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

/// Checks config, areas and scripts without running them. It exits with 1 if there is an error; warnings alone pass.
#[derive(clap::Args)]
pub struct Args {
    /// Game folders, or single files
    #[arg(default_value = ".", value_name = "DIR or FILE")]
    paths: Vec<PathBuf>,
    /// Used by `restart`: also check that this binary can take over the running game
    #[arg(long = &restart::CHECK_FLAG[2..], hide = true)]
    for_restart: bool,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let (mut diagnostics, mut surveys) = (Vec::new(), Vec::<(PathBuf, Survey)>::new());
    for path in &args.paths {
        let real = path.canonicalize().with_context(|| format!("cannot read {}", path.display()))?;
        let Some(root) = game_around(path, &real) else {
            diagnostics.extend(check_alone(path)?);
            continue;
        };
        let folder = Folder::open_from_outside(&root)?;
        if !surveys.iter().any(|(known, _)| *known == root) {
            surveys.push((root.clone(), Survey::take(&folder, &Options::default())));
        }
        let Some((_, survey)) = surveys.iter().find(|(known, _)| *known == root) else { continue };
        let is_meant = |found: &&Diagnostic| {
            *path == root || Path::new(found.source.path()).canonicalize().is_ok_and(|own| own.starts_with(&real))
        };
        diagnostics.extend(survey.diagnostics.iter().filter(is_meant).cloned());
        if *path == root {
            check_surroundings(&folder, &survey.config, args.for_restart)?;
        }
    }
    let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count();
    show(diagnostics.iter().filter(|diagnostic| diagnostic.is_error() || !args.for_restart));
    match (errors, diagnostics.len() - errors) {
        (0, _) if args.for_restart => say(restart::READY),
        (0, 0) => say("No problems."),
        (errors, warnings) => say(&format!("{} and {}.", counted(errors, "error"), counted(warnings, "warning"))),
    }
    Ok(exit_code(errors == 0))
}

/// The game that a path is, or that the server would read it as a part of.
fn game_around(path: &Path, real: &Path) -> Option<PathBuf> {
    if path.is_dir() && Folder::holds_game(path) {
        return Some(path.into());
    }
    let root = real.ancestors().skip(1).find(|folder| Folder::holds_game(folder))?;
    let (within, extension) = (real.strip_prefix(root).ok()?, real.extension().unwrap_or_default());
    let is_read = |folder: &str, wanted: &str| within.starts_with(folder) && (real.is_dir() || extension == wanted);
    let here = std::env::current_dir().and_then(|here| here.canonicalize()).unwrap_or_default();
    let shown =
        root.strip_prefix(here).map_or(root, |near| if near.as_os_str().is_empty() { Path::new(".") } else { near });
    (is_read("scripts", "mud") || is_read("areas", "toml") || within == Path::new("config.toml")).then(|| shown.into())
}

/// A file that belongs to no game: whatever it names elsewhere goes unchecked.
fn check_alone(path: &Path) -> anyhow::Result<Vec<Diagnostic>> {
    let (config, shown) = (Config::default(), path.display().to_string());
    let limits = config.game.scripts.language;
    if path.is_dir() {
        bail!("there is no game in {shown}: run `mudlark init {shown}` to make one");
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
            survey::script_diagnostics(&compiled, None, &config, &Rules::default())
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
        store::open_checked(&store::path_in(&folder.data()))?;
    }
    Ok(())
}
