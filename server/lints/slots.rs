//! Slots and tags that are read but never written.

use super::deeds::{Deeds, Names, text_of};
use super::{Lints, MOST_WARNINGS};
use mudlark_script::{Analysis, BuiltinArgument, Diagnostic, Source};
use std::sync::Arc;

struct Kind {
    noun: &'static str,
    reader: &'static str,
    writer: &'static str,
    written: fn(&Deeds) -> &Names,
}

const SLOT: Kind = Kind { noun: "slot", reader: "recall", writer: "store", written: |deeds| &deeds.slots };
const TAG: Kind = Kind { noun: "tag", reader: "hastag", writer: "tag", written: |deeds| &deeds.tags };

pub fn never_written(lints: &Lints, source: &Arc<Source>, analysis: &Analysis) -> Vec<Diagnostic> {
    let is_written = |kind: &Kind, name: &str| lints.deeds.values().any(|deeds| (kind.written)(deeds).may_have(name));
    let check = |argument: &BuiltinArgument| {
        let mut kinds = [(SLOT, TAG), (TAG, SLOT)].into_iter();
        let (kind, other) = kinds.find(|(kind, _)| argument.position == 1 && kind.reader == argument.builtin.name())?;
        let name = text_of(argument.literal.as_ref()?).filter(|name| !is_written(&kind, name))?;
        let message = format!("the {} `{name}` is read, but no script writes it", kind.noun);
        let mut warning = Diagnostic::warning(source, argument.span, message);
        warning.code("W010").help(if is_written(&other, &name) {
            format!("there is a {} of that name: read it with `{}`", other.noun, other.reader)
        } else {
            format!("write it somewhere with `{}`, or correct the name", kind.writer)
        });
        let known = lints.deeds.values().flat_map(|deeds| &(kind.written)(deeds).exact);
        warning.suggest("", &name, known.map(String::as_str));
        Some(warning)
    };
    analysis.arguments.iter().filter_map(check).take(MOST_WARNINGS).collect()
}
