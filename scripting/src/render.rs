//! Lays a diagnostic out as text. The work and the output are bounded, however long the lines are.

use crate::diagnostic::Diagnostic;
use crate::source::{Source, Span};
use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Origin, Renderer, Snippet};

/// A longer line is cut down to what lies around each mark.
const LONGEST_LINE: u32 = 300;
/// Marks further apart than this get a snippet each.
const FURTHEST_APART: u32 = 20_000;
const LONGEST_MARK: u32 = 100;
const AROUND_MARK: u32 = 30;

#[derive(Clone, Copy)]
struct Mark<'a> {
    source: &'a Source,
    kind: AnnotationKind,
    span: Span,
    label: Option<&'a str>,
}

impl Diagnostic {
    /// The whole report: message, place, source lines, carets and hint.
    pub fn render(&self, color: bool) -> String {
        let level = if self.is_error() { Level::ERROR } else { Level::WARNING };
        let title = level.primary_title(&self.message);
        let mut group = Group::with_title(match self.code {
            Some(code) => title.id(code),
            None => title,
        });
        let primary =
            Mark { source: &self.source, kind: AnnotationKind::Primary, span: self.span, label: self.label.as_deref() };
        let related = self.related.iter().map(|(source, span, label)| Mark {
            source,
            kind: AnnotationKind::Context,
            span: *span,
            label: Some(label),
        });
        let (near, far): (Vec<Mark>, Vec<Mark>) = related.partition(|mark| mark.fits_beside(&primary));
        for marks in std::iter::once([&[primary], &near[..]].concat()).chain(far.into_iter().map(|mark| vec![mark])) {
            let mark = marks[0];
            if mark.has_long_line() {
                let position = mark.source.position(mark.span.start);
                let origin = Origin::path(mark.source.path()).line(position.line).char_column(position.column);
                group = group.element(origin).element(mark.excerpt());
            } else {
                group = group.element(whole_lines(&marks));
            }
        }
        group = group.elements(self.notes.iter().map(|note| Level::NOTE.message(note)));
        group = group.elements(self.help.iter().map(|help| Level::HELP.message(help)));
        let renderer = if color { Renderer::styled() } else { Renderer::plain() };
        let report = renderer.term_width(120).render(&[group]);
        report.lines().filter(|line| !is_empty_origin(line)).collect::<Vec<_>>().join("\n")
    }
}

/// The renderer heads an excerpt with `:::` although it has no path to show.
fn is_empty_origin(line: &str) -> bool {
    let bare = line.trim_end_matches("\x1b[0m").strip_suffix("::: ");
    bare.is_some_and(|before| !before.contains(['|', '=', ':']))
}

fn whole_lines<'a>(marks: &[Mark<'a>]) -> Snippet<'a, Annotation<'a>> {
    let (source, lines) = (marks[0].source, || marks.iter().map(Mark::line));
    let shown = lines().min().unwrap_or_default().to(lines().max().unwrap_or_default());
    let annotations = marks.iter().map(|mark| mark.annotation(shown, 0));
    Snippet::source(source.slice(shown))
        .line_start(source.line_of(shown.start))
        .path(source.path())
        .annotations(annotations)
}

impl<'a> Mark<'a> {
    fn line(&self) -> Span {
        self.source.line_span(self.source.line_of(self.span.start))
    }

    fn has_long_line(&self) -> bool {
        self.line().end - self.line().start > LONGEST_LINE
    }

    fn fits_beside(&self, other: &Mark) -> bool {
        std::ptr::eq(self.source, other.source)
            && !self.has_long_line()
            && !other.has_long_line()
            && self.span.start.abs_diff(other.span.start) < FURTHEST_APART
    }

    /// The character boundary in the mark's first line that is nearest before `offset`.
    fn boundary(&self, offset: u32) -> u32 {
        let line = self.line();
        let candidates = line.start..=offset.clamp(line.start, line.end);
        candidates.rev().find(|&at| self.source.text().is_char_boundary(at as usize)).unwrap_or(line.start)
    }

    fn underlined(&self) -> Span {
        let Span { start, end } = self.span;
        Span { start: self.boundary(start), end: self.boundary(end.clamp(start, start.saturating_add(LONGEST_MARK))) }
    }

    fn annotation(&self, shown: Span, indent: usize) -> Annotation<'a> {
        let (marked, place) = (self.underlined(), |offset: u32| (offset - shown.start) as usize + indent);
        self.kind.span(place(marked.start)..place(marked.end)).label(self.label)
    }

    fn excerpt(&self) -> Snippet<'a, Annotation<'a>> {
        let (line, marked) = (self.line(), self.underlined());
        let start = self.boundary(marked.start.saturating_sub(AROUND_MARK));
        let shown = Span { start, end: self.boundary(marked.end + AROUND_MARK) };
        let dots = |is_cut: bool| if is_cut { "..." } else { "" };
        let before = dots(shown.start > line.start);
        Snippet::source([before, self.source.slice(shown), dots(shown.end < line.end)].concat())
            .line_start(self.source.line_of(line.start))
            .annotation(self.annotation(shown, before.len()))
    }
}
