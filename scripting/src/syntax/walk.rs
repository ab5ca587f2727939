//! Visiting every argument of a tree.

use super::{Arg, ArgKind, Call, File, ItemKind};

type Visit<'v, 't, 's> = dyn FnMut(&'t Arg<'s>, Option<(&'t Call<'s>, usize)>) + 'v;

impl<'s> File<'s> {
    /// Visits each argument before its parts. A word of a call comes with that call and its index there.
    pub fn walk<'t>(&'t self, mut visit: impl FnMut(&'t Arg<'s>, Option<(&'t Call<'s>, usize)>)) {
        for item in &self.items {
            match &item.kind {
                ItemKind::Def { body, .. } | ItemKind::Handler { body, .. } => {
                    body.statements.iter().for_each(|statement| walk_call(statement, &mut visit));
                }
                ItemKind::Const { value, .. } | ItemKind::Attribute { value, .. } => walk_arg(value, None, &mut visit),
                ItemKind::Statement(call) => walk_call(call, &mut visit),
            }
        }
    }
}

fn walk_call<'t, 's>(call: &'t Call<'s>, visit: &mut Visit<'_, 't, 's>) {
    call.words.iter().enumerate().for_each(|(index, word)| walk_arg(word, Some((call, index)), visit));
}

fn walk_arg<'t, 's>(arg: &'t Arg<'s>, place: Option<(&'t Call<'s>, usize)>, visit: &mut Visit<'_, 't, 's>) {
    visit(arg, place);
    match &arg.kind {
        ArgKind::Call(call) => walk_call(call, visit),
        ArgKind::List(parts) | ArgKind::Interpolated(parts) => {
            parts.iter().for_each(|part| walk_arg(part, None, visit));
        }
        ArgKind::Block(block) => block.statements.iter().for_each(|statement| walk_call(statement, visit)),
        _ => {}
    }
}
