//! Turns a CircleMUD or tbaMUD world into a game folder.
//!
//! `circle` reads the files into records, `convert` turns those into areas, and `staging` puts the result in place.
//! Nothing is written until the whole game has been made and checked in memory.

mod circle;
mod convert;
mod report;
mod staging;
#[cfg(test)]
mod tests;

use anyhow::{Result, bail, ensure};
use circle::{Records, WorldFile};
use indicatif::ProgressBar;
use mudlark_script::Source;
use mudlark_world::content::{Area, Catalog, Rules};
use report::Report;
use std::path::Path;
use std::sync::Arc;

const REPORT_FILE: &str = "import-report.txt";

/// Makes a game in `target`, and returns a summary for the terminal.
pub fn import_circle(source: &Path, target: &Path, is_strict: bool, progress: &ProgressBar) -> Result<String> {
    staging::ensure_vacant(target)?;
    let mut report = Report::default();
    let world_files = circle::read_folder(source, &mut report)?;
    let mut game_files = make_game(&world_files, is_strict, &mut report, progress)?;
    game_files.push(GameFile { path: REPORT_FILE.into(), text: report.in_full() });
    if target.join(".gitignore").symlink_metadata().is_err() {
        game_files.push(GameFile { path: ".gitignore".into(), text: "/data\n".into() });
    }
    staging::write_game(target, &game_files)?;
    Ok(format!("{}\n\nThe full report, by file and line, is {}", report.summary(), target.join(REPORT_FILE).display()))
}

#[derive(Debug, PartialEq)]
struct GameFile {
    /// Within the game folder.
    path: String,
    text: String,
}

fn make_game(
    world_files: &[WorldFile],
    is_strict: bool,
    report: &mut Report,
    progress: &ProgressBar,
) -> Result<Vec<GameFile>> {
    let mut records = Records::default();
    begin_stage(progress, "Reading", world_files.len());
    for file in progress.wrap_iter(world_files.iter()) {
        records.read(file, report);
    }
    let unreadable = report.unreadable();
    ensure!(
        !is_strict || unreadable.is_empty(),
        "nothing was imported, since --strict allows no skipping:{unreadable}"
    );
    ensure!(
        !records.rooms.is_empty(),
        "nothing was imported, since the world has no room that can be read{unreadable}"
    );
    let game_files = convert::game_files(&records, report, progress);
    verify(&game_files, progress)?;
    Ok(game_files)
}

/// Reads the areas back as the server will.
fn verify(game_files: &[GameFile], progress: &ProgressBar) -> Result<()> {
    const FAULT: &str = "nothing was imported, because of a fault in the importer";
    let area_files: Vec<&GameFile> = game_files.iter().filter(|file| file.path.starts_with("areas/")).collect();
    let mut areas = Vec::new();
    begin_stage(progress, "Checking", area_files.len());
    for file in progress.wrap_iter(area_files.into_iter()) {
        let (area, mistakes) = Area::parse(&Source::new(&file.path, &file.text));
        if let Some(mistake) = mistakes.first() {
            bail!("{FAULT}:\n{mistake}");
        }
        areas.push(Arc::new(area));
    }
    let (catalog, rules) = (Catalog::new(areas), Rules::default());
    let mut declared = rustc_hash::FxHashSet::default();
    for area in catalog.areas() {
        if let Some((missing, _)) = area.references.iter().find(|(reference, _)| !catalog.has(reference, &rules)) {
            bail!("{FAULT}: {} names {missing}, which does not exist", area.path());
        }
        if let Some((twice, _)) = area.declarations().find(|(declaration, _)| !declared.insert(declaration.clone())) {
            bail!("{FAULT}: {} has a second {twice}", area.path());
        }
    }
    Ok(())
}

fn begin_stage(progress: &ProgressBar, name: &'static str, length: usize) {
    progress.set_message(name);
    progress.set_position(0);
    progress.set_length(length as u64);
}
