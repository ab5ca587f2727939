//! What is known of the game that a script belongs to, as its files were last read.

use crate::config::Config;
use crate::folder::survey::{self, Survey};
use crate::folder::{Folder, Stamp};
use crate::lints::{self, Lints};
use mudlark_script::{Compiled, Diagnostic, Options, Source};
use mudlark_world::content::{Catalog, Rules};
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

/// The default is for a script outside any game.
#[derive(Default)]
pub struct Game {
    pub config: Config,
    pub rules: Rules,
    pub catalog: Option<Arc<Catalog>>,
    lints: Option<Lints>,
    stamps: BTreeMap<String, Stamp>,
}

impl Game {
    pub fn read(root: &Path) -> Game {
        let Ok(folder) = Folder::open(root) else { return Game::default() };
        // Taken first, so that an edit during the survey is seen next time.
        let stamps = folder.stamps();
        let survey = Survey::take(&folder, &Options::default());
        let lints = Some(Lints::new(&survey));
        Game { config: survey.config, rules: survey.rules, catalog: Some(survey.catalog), lints, stamps }
    }

    pub fn has_changed(&self, root: &Path) -> bool {
        Folder::open(root).map(|folder| folder.stamps()).unwrap_or_default() != self.stamps
    }

    pub fn forget_stamps(&mut self) {
        self.stamps.clear();
    }

    pub fn compile(&self, source: &Arc<Source>) -> Compiled {
        let limits = &self.config.game.scripts.language;
        mudlark_script::compile(source, mudlark_world::dialect(), limits, &Options::default())
    }

    /// Lets the lints go by what is in the editor, saved or not.
    pub fn learn(&mut self, name: &str, source: &Arc<Source>) {
        let compiled = self.compile(source);
        self.lints.iter_mut().for_each(|lints| lints.learn(name, source, &compiled));
    }

    /// `name` is the script's path under `scripts/`.
    pub fn diagnostics(&self, name: &str, source: &Arc<Source>) -> Vec<Diagnostic> {
        let compiled = self.compile(source);
        let mut found = survey::script_diagnostics(&compiled, self.catalog.as_deref(), &self.config, &self.rules);
        found.extend(match &self.lints {
            Some(lints) => lints.of_script(name, &compiled),
            None => lints::unused_names(&compiled),
        });
        found
    }
}
