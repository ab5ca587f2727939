use super::show;
use crate::folder::{Folder, in_parallel};
use anyhow::bail;
use mudlark_script::{markup, nearest};
use mudlark_world::content::{Area, Catalog};
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

/// Draws an area as an SVG map, on standard output.
#[derive(clap::Args)]
pub struct Args {
    /// The game's folder
    #[arg(default_value = ".")]
    dir: PathBuf,
    /// The area's name or its file's, or a part of one. A game with only one area needs none
    #[arg(long, value_name = "NAME")]
    area: Option<String>,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let folder = Folder::open_from_outside(&args.dir)?;
    let paths: Vec<String> = folder.list("areas", "toml").files.into_keys().collect();
    let (areas, mistakes): (Vec<_>, Vec<_>) = in_parallel(&paths, |path| folder.area(path)).into_iter().unzip();
    show(areas.iter().zip(&mistakes).filter(|(area, _)| area.is_none()).flat_map(|(_, mistakes)| mistakes));
    let catalog = Catalog::new(areas.into_iter().flatten().collect());
    let area = choose(catalog.areas(), args.area.as_deref())?;
    let own: Vec<_> = mistakes.iter().flatten().filter(|found| found.source.path() == area.path()).collect();
    show(own.iter().copied());
    if own.iter().any(|found| found.is_error()) {
        bail!("{} has errors, so its map would be wrong", area.path());
    } else if area.rooms.is_empty() {
        bail!("{} has no rooms to draw", area.path());
    }
    let svg = crate::chart::draw(area, &catalog, folder.config().0.game.start_room);
    match std::io::stdout().write_all(svg.as_bytes()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => bail!("the map cannot be written: {error}"),
        _ => Ok(ExitCode::SUCCESS),
    }
}

fn choose<'a>(areas: &'a [Arc<Area>], wanted: Option<&str>) -> anyhow::Result<&'a Area> {
    let name = |area: &Area| markup::plain(&area.name);
    let stem = |area: &Area| area.path().rsplit('/').next().unwrap_or("").trim_end_matches(".toml").to_string();
    let sought = wanted.unwrap_or("").to_lowercase();
    let names = |area: &Area| [name(area).to_lowercase(), stem(area).to_lowercase()];
    let is_named = |area: &&Arc<Area>| {
        names(area).contains(&sought) || area.path().to_lowercase().ends_with(&format!("/{sought}"))
    };
    let mut found: Vec<&Arc<Area>> = areas.iter().filter(is_named).collect();
    if found.is_empty() {
        let is_file = |area: &Area| wanted == Some(area.path());
        found.extend(areas.iter().filter(|area| is_file(area) || names(area).iter().any(|own| own.contains(&sought))));
    }
    let problem = match (&found[..], wanted) {
        ([only], _) => return Ok(only),
        _ if areas.is_empty() => bail!("the game has no areas"),
        (_, None) => "choose an area with `--area NAME`".into(),
        ([], Some(wanted)) => {
            let all: Vec<String> = areas.iter().flat_map(|area| [name(area), stem(area)]).collect();
            if let Some(near) = nearest(wanted, all.iter().map(String::as_str)) {
                bail!("there is no area `{wanted}`: did you mean `{near}`?");
            }
            found.extend(areas);
            format!("there is no area `{wanted}`; the game has these")
        }
        (_, Some(wanted)) => format!("`{wanted}` fits several areas"),
    };
    let listed: String = found.iter().map(|area| format!("\n  {} ({})", name(area), area.path())).collect();
    bail!("{problem}:{listed}")
}
