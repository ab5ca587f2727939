//! Warnings about what is allowed but most likely a mistake. Only the tools look for these; the server does not.

mod deeds;
mod keys;
mod owners;
mod rooms;
mod slots;
mod unused;

pub use unused::unused_names;

use crate::folder::survey::Survey;
use deeds::Deeds;
use mudlark_script::{Compiled, Diagnostic, Limits, Source};
use mudlark_world::Vnum;
use mudlark_world::content::Catalog;
use owners::Owners;
use std::collections::BTreeMap;
use std::sync::Arc;

/// For one lint and one file.
const MOST_WARNINGS: usize = 25;

/// What the lints know of a whole game.
pub struct Lints {
    catalog: Arc<Catalog>,
    limits: Limits,
    start_room: Vnum,
    owners: Owners,
    /// By their scripts' paths under `scripts/`.
    deeds: BTreeMap<String, Deeds>,
    /// With an error in an area, what seems to be missing may only be unread.
    areas_are_sound: bool,
}

impl Lints {
    pub fn new(survey: &Survey) -> Lints {
        let is_toml = |found: &Diagnostic| found.source.path().to_lowercase().ends_with(".toml");
        let mut lints = Lints {
            catalog: survey.catalog.clone(),
            limits: survey.config.game.scripts.language,
            start_room: survey.config.game.start_room,
            owners: Owners::new(&survey.catalog),
            deeds: BTreeMap::new(),
            areas_are_sound: !survey.diagnostics.iter().any(|found| found.is_error() && is_toml(found)),
        };
        for (name, compiled) in &survey.scripts {
            let of_error = || compiled.diagnostics.first().map(|found| &found.source);
            if let Some(source) = compiled.program.as_ref().map(|program| program.source()).or_else(of_error) {
                lints.learn(name, source, compiled);
            }
        }
        lints
    }

    /// Every warning of a game.
    pub fn of_game(survey: &Survey) -> Vec<Diagnostic> {
        let lints = Lints::new(survey);
        let mut found: Vec<_> = survey.scripts.iter().flat_map(|(name, own)| lints.of_script(name, own)).collect();
        if lints.areas_are_sound {
            found.extend(rooms::unreachable(&lints));
            found.extend(keys::missing(&lints));
        }
        found
    }

    /// Takes this version of a script in place of the one before.
    pub fn learn(&mut self, name: &str, source: &Arc<Source>, compiled: &Compiled) {
        self.deeds.insert(name.into(), Deeds::of(source, compiled, &self.limits));
    }

    /// A script with an error draws none.
    pub fn of_script(&self, name: &str, compiled: &Compiled) -> Vec<Diagnostic> {
        let Some(program) = &compiled.program else { return Vec::new() };
        let mut found = unused_names(compiled);
        found.extend(slots::never_written(self, program.source(), &compiled.analysis));
        if self.areas_are_sound {
            found.extend(self.owners.check(name, program));
        }
        found.sort_by_key(|warning| warning.span.start);
        found
    }
}
