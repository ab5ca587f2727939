//! One reading of a whole game folder, with everything that is wrong in it. This is what the tools work from.

use super::{Folder, in_parallel, references};
use crate::config::Config;
use mudlark_script::{Compiled, Diagnostic, Options, Source, Span};
use mudlark_world::content::{Catalog, Rules};
use mudlark_world::{Saved, World};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;
use std::sync::Arc;

pub struct Survey {
    pub config: Config,
    pub rules: Rules,
    /// Of a broken area, it has as much as could be made out.
    pub catalog: Arc<Catalog>,
    /// By their paths under `scripts/`. A file that cannot be read is left out.
    pub scripts: BTreeMap<String, Compiled>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Survey {
    pub fn take(folder: &Folder, options: &Options) -> Survey {
        let ((config, mut diagnostics), (rules, mistakes)) = (folder.config(), folder.rules());
        diagnostics.extend(mistakes);
        let area_paths: Vec<String> = folder.list("areas", "toml").files.into_keys().collect();
        let script_paths: Vec<String> = folder.list("scripts", "mud").files.into_keys().collect();

        let (mut areas, mut all_were_read, mut unread) = (Vec::new(), true, FxHashSet::default());
        for (area, mistakes) in in_parallel(&area_paths, |path| folder.area(path)) {
            all_were_read &= area.is_some() && mistakes.is_empty();
            unread.extend(area.iter().filter(|_| !mistakes.is_empty()).flat_map(|area| references::unread(area)));
            areas.extend(area);
            diagnostics.extend(mistakes);
        }
        diagnostics.extend(references::duplicates(&areas).into_iter().map(|(_, error)| error));
        let (catalog, names) = (Arc::new(Catalog::new(areas)), references::script_names(script_paths.iter()));
        diagnostics.extend(
            catalog
                .areas()
                .iter()
                .flat_map(|area| references::dangling(area, &catalog, &rules, &names))
                .filter(|(reference, _)| !unread.contains(reference))
                .map(|(_, error)| error),
        );
        if all_were_read && catalog.room(config.game.start_room).is_none() {
            diagnostics.push(missing_start_room(folder, &config));
        }

        let (mut scripts, limits) = (BTreeMap::new(), config.game.scripts.language);
        let whole_catalog = unread.is_empty().then_some(&*catalog);
        for (name, compiled) in
            names.iter().zip(in_parallel(&script_paths, |path| folder.script(path, &limits, options)))
        {
            match compiled {
                Ok(compiled) => {
                    diagnostics.extend(script_diagnostics(&compiled, whole_catalog, &config, &rules));
                    scripts.insert(name.to_string(), compiled);
                }
                Err(error) => diagnostics.push(*error),
            }
        }
        Survey { config, rules, catalog, scripts, diagnostics }
    }
}

/// All that is wrong with one script, in the order of the file. Without a catalog, vnums go unchecked.
pub fn script_diagnostics(
    compiled: &Compiled,
    catalog: Option<&Catalog>,
    config: &Config,
    rules: &Rules,
) -> Vec<Diagnostic> {
    let mut found = compiled.diagnostics.clone();
    found.extend(mudlark_world::check_names(compiled, catalog, rules));
    // Initializers are pure, so trying them in an empty world finds what would stop the file from loading.
    if let Some(source) = compiled
        .program
        .as_ref()
        .filter(|program| program.attributes().next().is_some())
        .map(|program| program.source())
    {
        let again = mudlark_script::compile(
            source,
            mudlark_world::dialect(),
            &config.game.scripts.language,
            &Options::default(),
        );
        found.extend(empty_world(config).set_scripts([(String::new(), again.program)]));
    }
    found.sort_by_key(|diagnostic| diagnostic.span.start);
    found
}

/// A game with no rooms.
pub fn empty_world(config: &Config) -> World {
    let seed = getrandom::u64().unwrap_or_default();
    World::new(config.game.clone(), Rules::default(), Arc::new(Catalog::new(Vec::new())), Saved::default(), seed)
}

pub fn missing_start_room(folder: &Folder, config: &Config) -> Diagnostic {
    let source =
        folder.source("config.toml", usize::MAX / 2).unwrap_or_else(|error| Source::new(error.source.path(), " "));
    let line = source.text().lines().find(|line| line.trim_start().starts_with("start_room"));
    let span = line.map(|line| (line.as_ptr() as usize - source.text().as_ptr() as usize, line.len()));
    let span = span.map_or(Span::default(), |(start, length)| (start..start + length).into());
    let mut error =
        Diagnostic::error(&source, span, format!("the start room, {}, is in no area", config.game.start_room));
    error.help("set `start_room` under `[game]` to the vnum of a room");
    error
}
