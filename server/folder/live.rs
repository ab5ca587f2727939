//! Which version of each area and script is in force, and what changes when files do.

use super::{Folder, Listing, Stamp, in_parallel, references};
use crate::config::Config;
use mudlark_script::{Diagnostic, Limits, Options, Program, Span};
use mudlark_world::Vnum;
use mudlark_world::content::{Area, Catalog, Reference, Rules};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;
use std::sync::Arc;

pub struct Live {
    folder: Folder,
    limits: Limits,
    rules: Rules,
    start_room: Vnum,
    areas: BTreeMap<String, AreaFile>,
    scripts: BTreeMap<String, Stamp>,
    catalog: Arc<Catalog>,
    /// The dangling references that have been reported, by file.
    reported: FxHashSet<(String, Reference)>,
    is_starting: bool,
}

#[derive(Default)]
struct AreaFile {
    /// `None` once the file is gone, while the game cannot do without it.
    stamp: Option<Stamp>,
    in_force: Option<Arc<Area>>,
    /// A sound version that does not fit the other files yet. It is tried again whenever one of them changes.
    waiting: Option<Arc<Area>>,
    /// As much as could be made out of the file, sound or not.
    latest: Option<Arc<Area>>,
}

/// What to put in force.
#[derive(Default)]
pub struct Update {
    pub catalog: Option<Arc<Catalog>>,
    /// By their paths under `scripts/`; `None` for one that is gone.
    pub scripts: Vec<(String, Option<Program>)>,
    pub diagnostics: Vec<Diagnostic>,
    /// Paths from the game folder.
    pub loaded: Vec<String>,
    pub removed: Vec<String>,
    pub refused: Vec<String>,
    /// For the builder whose command made this update.
    pub answer: Option<crate::building::Answer>,
}

/// The files as they are on disk.
pub struct Scan {
    areas: Listing,
    scripts: Listing,
}

impl Scan {
    pub fn has_links(&self) -> bool {
        self.areas.has_links || self.scripts.has_links
    }
}

impl Live {
    pub fn new(folder: Folder, config: &Config, rules: Rules) -> Live {
        Live {
            folder,
            limits: config.game.scripts.language,
            rules,
            start_room: config.game.start_room,
            areas: BTreeMap::new(),
            scripts: BTreeMap::new(),
            catalog: Arc::new(Catalog::new(Vec::new())),
            reported: FxHashSet::default(),
            is_starting: true,
        }
    }

    pub fn folder(&self) -> &Folder {
        &self.folder
    }

    pub fn catalog(&self) -> &Arc<Catalog> {
        &self.catalog
    }

    /// The areas in force, and the versions on disk that are not.
    pub fn known_areas(&self) -> impl Iterator<Item = &Arc<Area>> {
        self.areas.values().flat_map(|file| file.in_force.iter().chain(&file.latest))
    }

    /// By its path under `scripts/`.
    pub fn has_script(&self, name: &str) -> bool {
        self.scripts.contains_key(&format!("scripts/{name}"))
    }

    /// What would be newly wrong with these versions of some areas (`None` for one that is gone), and with these scripts
    /// there or not. If something that exists now would be missed, that comes with it.
    pub fn objection_to(
        &self,
        changed: &[(&str, Option<Arc<Area>>)],
        scripts: &[(&str, bool)],
    ) -> Option<(Option<Reference>, Diagnostic)> {
        let kept = self.catalog.areas().iter().filter(|area| changed.iter().all(|(path, _)| *path != area.path()));
        let areas: Vec<_> = kept.chain(changed.iter().flat_map(|(_, area)| area)).cloned().collect();
        if let Some((_, clash)) = references::duplicates(&areas).into_iter().next() {
            return Some((None, clash));
        }
        let (catalog, mut names) = (Catalog::new(areas), references::script_names(self.scripts.keys()));
        if let Some(old) = self.catalog.area_of(self.start_room).filter(|_| catalog.room(self.start_room).is_none()) {
            let message = format!("the game cannot do without its start room, {}", self.start_room);
            return Some((None, Diagnostic::error(&old.source, Span::default(), message)));
        }
        names.retain(|name| !scripts.contains(&(name, false)));
        names.extend(scripts.iter().filter(|(_, is_there)| *is_there).map(|(name, _)| name));
        names.sort_unstable();
        let dangling =
            catalog.areas().iter().flat_map(|area| references::dangling(area, &catalog, &self.rules, &names));
        let (reference, error) = { dangling }
            .find(|(reference, error)| !self.reported.contains(&(error.source.path().into(), reference.clone())))?;
        let is_lost = !matches!(reference, Reference::Script(_)) && self.catalog.has(&reference, &self.rules);
        Some((is_lost.then_some(reference), error))
    }

    pub fn scan(&self) -> Scan {
        Scan { areas: self.folder.list("areas", "toml"), scripts: self.folder.list("scripts", "mud") }
    }

    /// Whether a file has gone or been emptied, as happens for a moment in the middle of many editors' saves.
    pub fn may_be_half_saved(&self, scan: &Scan) -> bool {
        let is_lost = |listing: &Listing, path: &str, old: &Stamp| {
            listing.files.get(path).is_none_or(|new| new.bytes == 0 && old.bytes > 0)
        };
        self.scripts.iter().any(|(path, old)| is_lost(&scan.scripts, path, old))
            || self.areas.iter().any(|(path, file)| file.stamp.is_some_and(|old| is_lost(&scan.areas, path, &old)))
    }

    /// Reads what has changed, and any file for which `is_dirty` says so.
    pub fn refresh(&mut self, scan: Scan, is_dirty: impl Fn(&str) -> bool) -> Update {
        let mut update = Update::default();
        let old_scripts = std::mem::replace(&mut self.scripts, scan.scripts.files);
        let names_changed = !old_scripts.keys().eq(self.scripts.keys());
        let fresh = self.read_areas(&scan.areas, &is_dirty, &mut update);
        if !fresh.is_empty() || names_changed {
            self.settle_areas(&fresh, &mut update);
        }

        let under_scripts = |path: &str| path.strip_prefix("scripts/").unwrap_or(path).to_string();
        for path in old_scripts.keys().filter(|path| !self.scripts.contains_key(*path)) {
            update.scripts.push((under_scripts(path), None));
            update.removed.push(path.clone());
        }
        let changed =
            self.scripts.iter().filter(|&(path, stamp)| old_scripts.get(path) != Some(stamp) || is_dirty(path));
        let changed: Vec<&String> = changed.map(|(path, _)| path).collect();
        let compile = |path: &&String| match self.folder.script(path, &self.limits, &Options::default()) {
            Ok(mut compiled) => {
                let warnings = mudlark_world::check_names(&compiled, Some(&self.catalog), &self.rules);
                compiled.diagnostics.extend(warnings);
                (compiled.program, compiled.diagnostics)
            }
            Err(error) => (None, vec![*error]),
        };
        for (path, (program, diagnostics)) in changed.iter().zip(in_parallel(&changed, compile)) {
            if program.is_some() { &mut update.loaded } else { &mut update.refused }.push(path.to_string());
            update.scripts.extend(program.map(|program| (under_scripts(path), Some(program))));
            update.diagnostics.extend(diagnostics);
        }
        self.is_starting = false;
        update
    }

    /// Parses the changed files, and gives their paths and those of the ones that are gone.
    fn read_areas(&mut self, listing: &Listing, is_dirty: &impl Fn(&str) -> bool, update: &mut Update) -> Vec<String> {
        let is_changed = |(path, stamp): &(&String, &Stamp)| {
            self.areas.get(*path).is_none_or(|file| file.stamp != Some(**stamp)) || is_dirty(path)
        };
        let mut fresh: Vec<String> = listing.files.iter().filter(is_changed).map(|(path, _)| path.clone()).collect();
        for (path, (area, mistakes)) in fresh.iter().zip(in_parallel(&fresh, |path| self.folder.area(path))) {
            let file = self.areas.entry(path.clone()).or_default();
            file.stamp = listing.files.get(path).copied();
            file.latest.clone_from(&area);
            file.waiting = area.filter(|_| !mistakes.iter().any(Diagnostic::is_error));
            update.refused.extend(file.waiting.is_none().then(|| path.clone()));
            update.diagnostics.extend(mistakes);
        }
        for (path, file) in
            self.areas.iter_mut().filter(|(path, file)| file.stamp.is_some() && !listing.files.contains_key(*path))
        {
            (file.stamp, file.waiting, file.latest) = (None, None, None);
            fresh.push(path.clone());
        }
        fresh
    }

    /// Puts in force as many of the waiting versions as fit together.
    fn settle_areas(&mut self, fresh: &[String], update: &mut Update) {
        let wants_change = |file: &AreaFile| file.waiting.is_some() || file.stamp.is_none();
        let mut candidates: FxHashSet<String> =
            self.areas.iter().filter(|(_, file)| wants_change(file)).map(|(path, _)| path.clone()).collect();
        let catalog = loop {
            let (catalog, objections) = self.try_out(&candidates);
            if objections.is_empty() {
                break catalog;
            }
            for (path, error) in objections {
                let is_news = fresh.contains(&path);
                update.refused.extend((candidates.remove(&path) && is_news).then_some(path));
                update.diagnostics.extend(is_news.then_some(error));
            }
        };
        for (path, file) in self.areas.iter_mut().filter(|(path, _)| candidates.contains(*path)) {
            file.in_force = file.waiting.take();
            if file.in_force.is_some() { &mut update.loaded } else { &mut update.removed }.push(path.clone());
        }
        self.areas.retain(|_, file| file.stamp.is_some() || file.in_force.is_some());
        if !candidates.is_empty() {
            self.catalog = Arc::new(catalog);
            update.catalog = Some(self.catalog.clone());
        }

        // What a sound area names can vanish from under it. It then does without, so that one mistake costs one file.
        let (names, mut reported) = (references::script_names(self.scripts.keys()), FxHashSet::default());
        for area in self.catalog.areas() {
            for (reference, error) in references::dangling(area, &self.catalog, &self.rules, &names) {
                let key = (area.path().to_string(), reference);
                update.diagnostics.extend((!self.reported.contains(&key) || fresh.contains(&key.0)).then_some(error));
                reported.insert(key);
            }
        }
        self.reported = reported;
    }

    /// The catalog with these files' new versions, and why any of them cannot be in it.
    fn try_out(&self, candidates: &FxHashSet<String>) -> (Catalog, Vec<(String, Diagnostic)>) {
        let has_start = |area: &Area| area.rooms.iter().any(|room| room.vnum == self.start_room);
        let version = |(path, file): (&String, &AreaFile)| {
            let is_new = candidates.contains(path);
            let area = if is_new { &file.waiting } else { &file.in_force }.clone()?;
            // Of two that clash, the one that is in force wins, then the one with the start room, then the older.
            Some(((is_new, !has_start(&area), file.stamp), area))
        };
        let mut ranked: Vec<_> = self.areas.iter().filter_map(version).collect();
        ranked.sort_by_key(|(rank, _)| *rank);
        let mut areas: Vec<Arc<Area>> = ranked.into_iter().map(|(_, area)| area).collect();
        let clashes =
            references::duplicates(&areas).into_iter().map(|(index, error)| (areas[index].path().to_string(), error));
        let mut objections: Vec<_> = clashes.filter(|(path, _)| candidates.contains(path)).collect();
        areas.sort_by(|a, b| a.path().cmp(b.path()));
        let catalog = Catalog::new(areas);
        if self.is_starting || !objections.is_empty() {
            return (catalog, objections);
        }

        let names = references::script_names(self.scripts.keys());
        for (path, file) in self.areas.iter().filter(|(path, _)| candidates.contains(*path)) {
            let was_there = |reference: &Reference| self.reported.contains(&(path.clone(), reference.clone()));
            let dangling =
                file.waiting.iter().flat_map(|area| references::dangling(area, &catalog, &self.rules, &names));
            objections.extend(
                dangling.filter(|(reference, _)| !was_there(reference)).map(|(_, error)| (path.clone(), error)),
            );
            if let Some(old) =
                file.in_force.as_ref().filter(|old| has_start(old) && catalog.room(self.start_room).is_none())
            {
                let source = &file.waiting.as_ref().unwrap_or(old).source;
                let mut error = Diagnostic::error(
                    source,
                    Span::default(),
                    format!("the game cannot do without its start room, {}", self.start_room),
                );
                error.help("put the room back, here or in another area; or change `start_room` and restart");
                objections.push((path.clone(), error));
            }
        }
        (catalog, objections)
    }
}
