//! How a text file was saved, so that its next version can be saved the same way.

use anyhow::{Context, ensure};
use std::fs::{self, File, Metadata};
use std::io::Write;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

#[derive(Clone, Copy)]
pub struct Style {
    encoding: Encoding,
    has_bom: bool,
    line_end: &'static str,
}

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    Utf16LittleEndian,
    Utf16BigEndian,
    Windows1252,
}

/// The one that the text has most of.
pub fn line_end_of(text: &str) -> &'static str {
    let [pairs, returns, feeds] = ["\r\n", "\r", "\n"].map(|end| text.matches(end).count());
    let counts = [(returns - pairs, "\r"), (pairs, "\r\n"), (feeds - pairs, "\n")];
    counts.into_iter().max_by_key(|&(count, _)| count).map_or("\n", |(_, end)| end)
}

/// Gives a file new contents, all at once or not at all. A link stays a link, and the permissions and owner stay.
pub fn replace(path: &Path, bytes: &[u8]) -> anyhow::Result<()> {
    let real = path.canonicalize()?;
    let before = fs::metadata(&real)?;
    ensure!(!before.permissions().readonly(), "it is read-only");
    let spare = real.with_file_name(format!(".mudlark-{}.new", std::process::id()));
    let file = File::create_new(&spare)?;
    let has_same_owner = std::os::unix::fs::fchown(&file, Some(before.uid()), Some(before.gid())).is_ok();
    let filled = fill(file, &before, bytes);
    if filled.is_ok() && (before.nlink() > 1 || !has_same_owner) {
        // A rename would part the file from its other names or its owner. The spare stands by while it is overwritten.
        let mut file = File::options().write(true).open(&real).inspect_err(|_| _ = fs::remove_file(&spare))?;
        let written = file.write_all(bytes).and_then(|()| file.set_len(bytes.len() as u64));
        written.and_then(|()| file.sync_all()).with_context(|| format!("its text is in {}", spare.display()))?;
        return Ok(fs::remove_file(&spare)?);
    }
    Ok(filled.and_then(|()| fs::rename(&spare, &real)).inspect_err(|_| _ = fs::remove_file(&spare))?)
}

fn fill(mut file: File, like: &Metadata, bytes: &[u8]) -> std::io::Result<()> {
    file.set_permissions(like.permissions())?;
    file.write_all(bytes)?;
    file.sync_all()
}

impl Style {
    /// `text` is what `bytes` decode to.
    pub fn of(bytes: &[u8], text: &str) -> Option<Style> {
        use Encoding::*;
        let (has_bom, line_end) = (encoding_rs::Encoding::for_bom(bytes).is_some(), line_end_of(text));
        let styles = [Utf8, Utf16LittleEndian, Utf16BigEndian, Windows1252];
        let mut styles = styles.into_iter().map(|encoding| Style { encoding, has_bom, line_end });
        styles.find(|style| style.encode(text) == bytes)
    }

    /// `text` has LF line ends.
    pub fn save(self, text: &str) -> Vec<u8> {
        self.encode(&text.replace('\n', self.line_end))
    }

    fn encode(self, text: &str) -> Vec<u8> {
        let bom = if self.has_bom { "\u{feff}" } else { "" };
        let units = bom.encode_utf16().chain(text.encode_utf16());
        match self.encoding {
            Encoding::Utf8 => [bom, text].concat().into_bytes(),
            Encoding::Utf16LittleEndian => units.flat_map(u16::to_le_bytes).collect(),
            Encoding::Utf16BigEndian => units.flat_map(u16::to_be_bytes).collect(),
            Encoding::Windows1252 => [bom.as_bytes(), &encoding_rs::WINDOWS_1252.encode(text).0].concat(),
        }
    }
}
