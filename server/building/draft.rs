//! The files that one command is changing, and the check that they would load.

use super::files::{self, FileChange};
use super::{entries, mistake, saved_form};
use crate::folder::live::Live;
use anyhow::{Context, bail, ensure};
use mudlark_script::Source;
use mudlark_world::Vnum;
use mudlark_world::content::{Area, Reference};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;
use std::sync::Arc;
use toml_edit::{DocumentMut, Table};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Room,
    Mob,
    Object,
}

pub struct Draft<'a> {
    pub live: &'a Live,
    areas: BTreeMap<String, OpenFile>,
    new_scripts: Vec<String>,
}

struct OpenFile {
    /// `None` for a new one.
    bytes: Option<Vec<u8>>,
    /// The document as it printed before any change.
    untouched: String,
    document: DocumentMut,
}

impl Kind {
    /// Its key in an area file.
    pub fn name(self) -> &'static str {
        ["room", "mob", "object"][self as usize]
    }

    pub fn reference(self, vnum: Vnum) -> Reference {
        [Reference::Room, Reference::Mob, Reference::Object][self as usize](vnum)
    }

    fn vnum_of(self, reference: &Reference) -> Option<Vnum> {
        match (self, reference) {
            (Kind::Room, Reference::Room(vnum))
            | (Kind::Mob, Reference::Mob(vnum))
            | (Kind::Object, Reference::Object(vnum) | Reference::Key(vnum)) => Some(*vnum),
            _ => None,
        }
    }

    fn declared_in(self, area: &Area) -> impl Iterator<Item = Vnum> {
        area.declarations().filter_map(move |(reference, _)| self.vnum_of(&reference))
    }
}

impl<'a> Draft<'a> {
    pub fn new(live: &'a Live) -> Draft<'a> {
        Draft { live, areas: BTreeMap::new(), new_scripts: Vec::new() }
    }

    pub fn area_with(&self, kind: Kind, vnum: Vnum) -> anyhow::Result<&'a Arc<Area>> {
        let found = self.live.catalog().areas().iter().find(|area| kind.declared_in(area).any(|own| own == vnum));
        found.with_context(|| format!("There is no {} {vnum}.", kind.name()))
    }

    pub fn open(&mut self, area: &Area) -> anyhow::Result<&mut DocumentMut> {
        let path = area.path();
        if !self.areas.contains_key(path) {
            let bytes = files::read(self.live.folder().root(), path)?.with_context(|| format!("{path} is gone."))?;
            let text = saved_form::text_of(&bytes).ok();
            let text = text.filter(|text| Source::new(path, text.as_str()).text() == area.source.text());
            let text = text.with_context(|| {
                format!("{path} has changes that are not in force. Mend it in an editor first: see 'script errors'.")
            })?;
            let document: DocumentMut = text.parse().with_context(|| format!("{path} cannot be edited here"))?;
            self.areas.insert(path.into(), OpenFile { bytes: Some(bytes), untouched: document.to_string(), document });
        }
        self.areas.get_mut(path).map(|file| &mut file.document).context("The file is not open.")
    }

    pub fn entry(&mut self, kind: Kind, vnum: Vnum) -> anyhow::Result<&mut Table> {
        let area = self.area_with(kind, vnum)?;
        entries::find(self.open(area)?, kind, vnum)
    }

    pub fn start_area(&mut self, path: &str) -> anyhow::Result<&mut DocumentMut> {
        ensure!(files::read(self.live.folder().root(), path)?.is_none(), "There is already a file {path}.");
        let file = OpenFile { bytes: None, untouched: String::new(), document: DocumentMut::new() };
        Ok(&mut self.areas.entry(path.into()).or_insert(file).document)
    }

    /// The name to write under `script`, and whether its file is new.
    pub fn script(&mut self, typed: &str) -> anyhow::Result<(String, bool)> {
        let name = typed.strip_prefix("scripts/").unwrap_or(typed);
        if let Some(known) = [name.into(), format!("{name}.mud")].into_iter().find(|name| self.live.has_script(name)) {
            return Ok((known, false));
        }
        let path = files::new_path("scripts", typed, "mud")?;
        self.new_scripts.push(path.clone());
        Ok((path["scripts/".len()..].into(), true))
    }

    /// The one after the area's highest, or else a gap among its own, or else the next that is free.
    pub fn free_vnum(&self, kind: Kind, area: &Area) -> anyhow::Result<Vnum> {
        let (taken, own) = (self.taken(kind), || kind.declared_in(area));
        let lowest = own().min().or(Kind::Room.declared_in(area).min()).unwrap_or(1);
        let next = own().max().map_or(lowest, |highest| highest.saturating_add(1));
        let mut candidates = [next].into_iter().chain(lowest..=Vnum::MAX).chain(1..lowest);
        candidates.find(|vnum| !taken.contains(vnum)).context("No vnum is free.")
    }

    /// The start of the first hundred vnums in which there is nothing of any kind.
    pub fn free_hundred(&self) -> anyhow::Result<Vnum> {
        let taken = [Kind::Room, Kind::Mob, Kind::Object].into_iter().flat_map(|kind| self.taken(kind));
        let taken: FxHashSet<Vnum> = taken.map(|vnum| vnum / 100).collect();
        (1..Vnum::MAX / 100).find(|block| !taken.contains(block)).map(|block| block * 100).context("No vnum is free.")
    }

    pub fn ensure_undeclared(&self, kind: Kind, vnum: Vnum) -> anyhow::Result<()> {
        match self.live.known_areas().find(|area| kind.declared_in(area).any(|own| own == vnum)) {
            Some(area) => bail!("There is already {} {vnum}, in {}.", kind.name(), area.path()),
            None => Ok(()),
        }
    }

    pub fn into_changes(self) -> anyhow::Result<Vec<FileChange>> {
        let empty = |path| FileChange { path, before: None, after: Some(Vec::new()) };
        let mut changes: Vec<FileChange> = self.new_scripts.into_iter().map(empty).collect();
        for (path, file) in self.areas {
            let text = file.document.to_string();
            if text != file.untouched {
                let after = saved_form::like(file.bytes.as_deref().unwrap_or_default(), &text);
                let after = after.with_context(|| format!("{path} cannot be written"))?;
                changes.push(FileChange { path, before: file.bytes, after: Some(after) });
            }
        }
        Ok(changes)
    }

    /// What is only named counts too, and so does a file that is broken just now.
    fn taken(&self, kind: Kind) -> FxHashSet<Vnum> {
        let mut taken = FxHashSet::default();
        for area in self.live.known_areas() {
            taken.extend(kind.declared_in(area));
            taken.extend(area.references.iter().filter_map(|(reference, _)| kind.vnum_of(reference)));
        }
        taken
    }
}

/// Whether the game would take the files as these changes leave them.
pub fn check(live: &Live, changes: &[FileChange]) -> anyhow::Result<()> {
    let (mut areas, mut scripts) = (Vec::new(), Vec::new());
    for change in changes {
        if let Some(script) = change.script() {
            scripts.push((script, change.after.is_some()));
            continue;
        }
        let text = change.after.as_deref().map(saved_form::text_of).transpose()?;
        let (area, mistakes) = text.map(|text| Area::parse(&Source::new(&change.path, text))).unzip();
        if let Some(error) = mistakes.iter().flatten().find(|found| found.is_error()) {
            return Err(mistake(error));
        }
        areas.push((change.path.as_str(), area.map(Arc::new)));
    }
    match live.objection_to(&areas, &scripts) {
        None => Ok(()),
        Some((Some(lost), error)) => {
            let line = error.source.slice(error.source.line_span(error.position().line)).trim();
            bail!("{} still needs {lost}: {line:.100}", error.source.path())
        }
        Some((None, error)) => Err(mistake(&error)),
    }
}
