//! Defs and locals that nothing reads.

use super::MOST_WARNINGS;
use mudlark_script::{Compiled, Diagnostic, SymbolKind, syntax};
use rustc_hash::FxHashSet;

/// It needs no game. A script with an error draws none.
pub fn unused_names(compiled: &Compiled) -> Vec<Diagnostic> {
    let Some(source) = compiled.program.as_ref().map(|program| program.source()) else { return Vec::new() };
    let (symbols, uses) = (&compiled.analysis.symbols, &compiled.analysis.uses);
    // The file has compiled, so its depth is within the limit.
    let items = syntax::parse(source, usize::MAX).items;
    let item_at = |offset: u32| items.partition_point(|item| item.span.start <= offset);
    let from_elsewhere = uses.iter().filter(|(span, index)| item_at(span.start) != item_at(symbols[*index].span.start));
    let called: FxHashSet<usize> = from_elsewhere.map(|&(_, index)| index).collect();

    let unused = symbols.iter().enumerate().filter_map(|(index, symbol)| {
        let message = match symbol.kind {
            _ if symbol.name.starts_with('_') => return None,
            SymbolKind::Def if !called.contains(&index) => format!("the def `{}` is never used", symbol.name),
            SymbolKind::Local if !symbol.read => format!("the local `{}` is never read", symbol.name),
            _ => return None,
        };
        let mut warning = Diagnostic::warning(source, symbol.span, message);
        warning.code("W011").help(format!("remove it, or name it `_{}` to keep it", symbol.name));
        Some(warning)
    });
    unused.take(MOST_WARNINGS).collect()
}
