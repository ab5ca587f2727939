//! Finds a world's files, and reads them as text.

use crate::import::report::{Place, Report, Topic};
use anyhow::{Context, Result};
use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

#[derive(Clone, Debug)]
pub struct WorldFile {
    pub kind: Kind,
    /// Within the world's folder, as the report names it.
    pub path: String,
    /// With LF line ends.
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Zone,
    Trigger,
    Room,
    Mob,
    Object,
    Shop,
    Quest,
}

/// Each is also the name of its kind's folder.
const EXTENSIONS: [(Kind, &str); 7] = [
    (Kind::Zone, "zon"),
    (Kind::Trigger, "trg"),
    (Kind::Room, "wld"),
    (Kind::Mob, "mob"),
    (Kind::Object, "obj"),
    (Kind::Shop, "shp"),
    (Kind::Quest, "qst"),
];

/// `source` is a `world` folder, the `lib` above it, the folder above that, or a folder of loose files.
pub fn read_folder(source: &Path, report: &mut Report) -> Result<Vec<WorldFile>> {
    fs::read_dir(source).with_context(|| format!("cannot read the folder {}", source.display()))?;
    let has_rooms = |folder: &PathBuf| {
        subfolder(folder, "wld").is_some() || names_in(folder).iter().any(|name| has_extension(name, "wld"))
    };
    let library = subfolder(source, "lib").map_or(source.into(), |name| source.join(name));
    let below = subfolder(&library, "world").map(|name| library.join(name));
    let world = [source.into()].into_iter().chain(below).find(has_rooms).with_context(|| {
        format!("{} is not a CircleMUD world: name the folder that holds wld/, mob/, obj/ and zon/", source.display())
    })?;
    let mut files = Vec::new();
    for (kind, extension) in EXTENSIONS {
        let prefix = subfolder(&world, extension).map_or(String::new(), |name| name + "/");
        for name in chosen_names(&world, &prefix, extension, report) {
            let path = format!("{prefix}{name}");
            files.extend(read_text(&world, &path, report).map(|text| WorldFile::new(kind, path, &text)));
        }
    }
    Ok(files)
}

impl WorldFile {
    pub fn new(kind: Kind, path: String, text: &str) -> WorldFile {
        // Where there are line feeds, a stray CR is no line of its own. DOS editors end a file with Ctrl-Z.
        let text = text.trim_end_matches('\x1a').replace('\r', if text.contains('\n') { "" } else { "\n" });
        WorldFile { kind, path, text }
    }
}

/// What the index lists, or else every file of the kind. Only names that the folder has are ever opened.
fn chosen_names(world: &Path, prefix: &str, extension: &str, report: &mut Report) -> Vec<String> {
    let names = names_in(&world.join(prefix));
    let of_kind = names.iter().filter(|name| has_extension(name, extension));
    let index_name = find_name(&names, "index").filter(|_| !prefix.is_empty());
    let index_path = format!("{prefix}{}", index_name.map_or("index", String::as_str));
    let Some(index) = index_name.and_then(|_| read_text(world, &index_path, report)) else {
        if !prefix.is_empty() && of_kind.clone().next().is_some() {
            let text = format!("there is no index, so every .{extension} file was read");
            report.note(Topic::Mended, Place { file: &index_path, line: 0 }, text);
        }
        return of_kind.cloned().collect();
    };
    let lines = (1..).zip(index.lines()).filter(|(_, text)| !text.starts_with('*'));
    let words = lines.flat_map(|(line, text)| text.split_whitespace().map(move |word| (line, word)));
    let (mut chosen, mut seen) = (Vec::new(), BTreeSet::new());
    for (line, listed) in words.take_while(|(_, word)| !word.starts_with(['$', '\x1a'])) {
        let place = Place { file: &index_path, line };
        match find_name(&names, listed) {
            Some(name) if seen.insert(name) => chosen.push(name.clone()),
            Some(_) => report.note(Topic::Mended, place, format!("{listed} is listed twice, and was read once")),
            None => report.note(Topic::Unreadable, place, format!("{listed} is listed, but there is no such file")),
        }
    }
    for name in of_kind.filter(|name| !seen.contains(name)) {
        let file = format!("{prefix}{name}");
        report.note(
            Topic::Unlisted,
            Place { file: &file, line: 0 },
            format!("not read; add it to {index_path} to import it"),
        );
    }
    chosen
}

fn read_text(world: &Path, path: &str, report: &mut Report) -> Option<String> {
    let read = || match fs::metadata(world.join(path)).map_err(|error| error.to_string())? {
        found if !found.is_file() => Err("it is not a file".to_string()),
        _ => decode(&fs::read(world.join(path)).map_err(|error| error.to_string())?),
    };
    read().map_err(|cause| report.note(Topic::Unreadable, Place { file: path, line: 0 }, cause)).ok()
}

/// A file that has been through decades of editors may have lines of UTF-8 among lines of Latin-1.
fn decode(bytes: &[u8]) -> Result<String, String> {
    if str::from_utf8(bytes).is_ok() || bytes.contains(&0) {
        return mudlark_script::decode(bytes);
    }
    bytes.split_inclusive(|&byte| byte == b'\n').map(mudlark_script::decode).collect()
}

/// Numbered files come in the order of their numbers.
fn names_in(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut names: Vec<String> = entries.map(|entry| entry.file_name().to_string_lossy().into()).collect();
    names.retain(|name| !name.starts_with('.'));
    names.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    names
}

/// Worlds that were kept on Windows are careless about case.
fn find_name<'a>(names: &'a [String], wanted: &str) -> Option<&'a String> {
    names.iter().find(|name| *name == wanted).or_else(|| names.iter().find(|name| name.eq_ignore_ascii_case(wanted)))
}

fn subfolder(folder: &Path, wanted: &str) -> Option<String> {
    find_name(&names_in(folder), wanted).filter(|name| folder.join(name).is_dir()).cloned()
}

fn has_extension(name: &str, extension: &str) -> bool {
    name.rsplit_once('.').is_some_and(|(_, found)| found.eq_ignore_ascii_case(extension))
}
