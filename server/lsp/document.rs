//! A script that is open in the editor, and the protocol's way of naming places in files.

use crate::folder::saved::line_end_of;
use lsp_types::{Location, Position, Range, TextEdit, Uri};
use mudlark_script::{Diagnostic, Source, Span, markup};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use std::ffi::OsString;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};
use std::sync::Arc;

const BOM: char = '\u{feff}';
const ESCAPED_IN_URIS: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

pub struct Document {
    /// As the editor has it.
    text: String,
    /// Each of its characters has the same line and column as in `text`.
    pub source: Arc<Source>,
    pub version: Option<i64>,
    /// Its game's folder, and its path under `scripts/` there.
    pub home: Option<(PathBuf, String)>,
    /// The editor has not seen its latest diagnostics.
    pub is_stale: bool,
}

impl Document {
    pub fn new(uri: &str, text: String, version: Option<i64>) -> Document {
        let in_place = |c: char| if markup::is_marker(c) || c == BOM { ' ' } else { c };
        let source = Source::new(uri, text.chars().map(in_place).collect::<String>());
        let home = path_of(uri).and_then(|path| crate::folder::Folder::around(&path));
        let home = home.and_then(|(root, within)| Some((root, within.strip_prefix("scripts").ok()?.to_str()?.into())));
        Document { text, source, version, home, is_stale: true }
    }

    /// A place past the end of a line is its end.
    pub fn offset(&self, position: Position) -> u32 {
        let (line, mut units) = (self.source.line_span(position.line as usize + 1), 0);
        let found = self.source.slice(line).char_indices().find(|(_, c)| {
            units += c.len_utf16();
            units > position.character as usize
        });
        found.map_or(line.end, |(at, _)| line.start + at as u32)
    }

    /// `None` if there is a syntax error.
    pub fn formatting(&self) -> Option<Vec<TextEdit>> {
        let source = Source::new("", &self.text);
        let laid_out = mudlark_script::format(&source).ok()?;
        let whole = Span::from(if self.text.starts_with(BOM) { 1 } else { 0 }..self.source.text().len());
        let edit = || TextEdit::new(range(&self.source, whole), laid_out.replace('\n', line_end_of(&self.text)));
        Some((laid_out != source.text()).then(edit).into_iter().collect())
    }
}

/// In lines and UTF-16 units, both from 0.
pub fn range(source: &Source, span: Span) -> Range {
    let position = |offset: u32| {
        let ends = 0..=offset.min(source.text().len() as u32);
        let offset = ends.rev().find(|&at| source.text().is_char_boundary(at as usize)).unwrap_or(0);
        let line = source.line_of(offset);
        let before = source.slice(Span { start: source.line_span(line).start, end: offset });
        Position::new(line as u32 - 1, before.encode_utf16().count() as u32)
    };
    Range::new(position(span.start), position(span.end))
}

pub fn uri_of(path: &Path) -> String {
    format!("file://{}", percent_encode(path.as_os_str().as_bytes(), ESCAPED_IN_URIS))
}

pub fn as_protocol(found: &Diagnostic) -> lsp_types::Diagnostic {
    use lsp_types::{DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag, NumberOrString};
    let related = found.related.iter().filter_map(|(source, span, message)| {
        let location = Location::new(source.path().parse::<Uri>().ok()?, range(source, *span));
        Some(DiagnosticRelatedInformation { location, message: message.clone() })
    });
    lsp_types::Diagnostic {
        range: range(&found.source, found.span),
        severity: Some(if found.is_error() { DiagnosticSeverity::ERROR } else { DiagnosticSeverity::WARNING }),
        code: found.code.map(|code| NumberOrString::String(code.into())),
        source: Some("mudlark".into()),
        message: found.help.as_ref().map_or(found.message.clone(), |help| format!("{}\nhelp: {help}", found.message)),
        related_information: Some(related.collect()),
        tags: (found.code == Some("W011")).then(|| vec![DiagnosticTag::UNNECESSARY]),
        ..Default::default()
    }
}

fn path_of(uri: &str) -> Option<PathBuf> {
    let path = uri.strip_prefix("file://").map(|rest| rest.trim_start_matches("localhost"))?;
    path.starts_with('/').then(|| OsString::from_vec(percent_decode_str(path).collect()).into())
}
