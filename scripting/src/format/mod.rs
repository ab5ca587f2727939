//! The formatter. It settles spaces and indentation, and leaves line breaks, comments and strings to the author.

mod lines;
mod pieces;

use crate::diagnostic::Diagnostic;
use crate::source::Source;
use crate::syntax;
use crate::vm::Limits;
use lines::Line;
use std::sync::Arc;

const BEFORE_COMMENT: usize = 2;
/// A wider line does not push its neighbours' comments out.
const WIDEST_ALIGNED: usize = 80;

/// The file in the standard layout, or its syntax errors.
pub fn format(source: &Arc<Source>) -> Result<String, Vec<Diagnostic>> {
    let file = syntax::parse(source, Limits::default().nesting);
    if file.diagnostics.iter().any(Diagnostic::is_error) {
        return Err(file.diagnostics.into_iter().filter(Diagnostic::is_error).collect());
    }
    let lines = lines::lay_out(source.text(), &pieces::split(source.text(), &file));
    let mut out = String::with_capacity(source.text().len());
    for group in lines.chunk_by(|a, b| a.has_side_comment() && b.has_side_comment()) {
        let column = group.iter().map(Line::width).filter(|&width| width <= WIDEST_ALIGNED).max().unwrap_or(0);
        for line in group {
            out.push_str(&line.code);
            if line.has_side_comment() {
                out.extend(std::iter::repeat_n(' ', column.saturating_sub(line.width()) + BEFORE_COMMENT));
            }
            out.extend([line.comment, "\n"]);
        }
    }
    Ok(out)
}
