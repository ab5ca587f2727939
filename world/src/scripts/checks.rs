//! Warnings about literals that name something the game does not have.

use super::EventKind;
use super::builtins::{LOCATIONS, MESSAGE_TYPES};
use crate::content::{Catalog, Direction, DoorFlags, MobFlags, Reference, Rules, Vnum};
use mudlark_script::{BuiltinArgument, Compiled, Diagnostic, Literal, Span};

/// Without a catalog, vnums go unchecked.
pub fn check_names(compiled: &Compiled, catalog: Option<&Catalog>, rules: &Rules) -> Vec<Diagnostic> {
    let Some(program) = &compiled.program else { return Vec::new() };
    let mut found = Vec::new();
    let mut warn = |span: Span, message: String, word: &str, known: &mut dyn Iterator<Item = &str>| {
        if found.len() < 25 {
            let mut warning = Diagnostic::warning(program.source(), span, message);
            warning.code("W003").suggest("", word, known);
            found.push(warning);
        }
    };
    let spells = || rules.spell_names().map(|(_, name)| name);
    let filters = program.handlers().iter().flat_map(|handler| {
        let wanted = match handler.event {
            event if event == EventKind::Give as usize => Some(Wanted::Vnum(Reference::Object)),
            event if event == EventKind::Spell as usize => Some(Wanted::Spell),
            _ => None,
        };
        handler.filter.iter().filter_map(move |(literal, span)| Some((wanted?, literal, *span)))
    });
    let arguments = compiled
        .analysis
        .arguments
        .iter()
        .filter_map(|argument| Some((wanted_by(argument)?, argument.literal.as_ref()?, argument.span)));
    for (wanted, literal, span) in filters.chain(arguments) {
        let word = match literal {
            Literal::Text(text) => text.to_string(),
            Literal::Int(number) => number.to_string(),
            _ => continue,
        };
        match (wanted, literal) {
            (Wanted::Vnum(kind), &Literal::Int(number)) => {
                let reference = kind(Vnum::try_from(number).unwrap_or(Vnum::MIN));
                if catalog.is_some_and(|catalog| !catalog.has(&reference, rules)) {
                    let noun = reference.to_string();
                    warn(
                        span,
                        format!("there is no {} {number}", noun.split(' ').next().unwrap_or("")),
                        "",
                        &mut std::iter::empty(),
                    );
                }
            }
            (Wanted::Spell, _) if rules.spell(&word).is_none() => {
                warn(span, format!("there is no spell `{word}`"), &word, &mut spells())
            }
            (Wanted::DamageType, _)
                if rules.spell(&word).is_none() && !rules.damage_types.contains(&word.to_lowercase()) =>
            {
                let mut known = spells().chain(rules.damage_types.iter().map(String::as_str));
                warn(span, format!("there is no damage type `{word}`"), &word, &mut known);
            }
            (Wanted::Direction, _) if Direction::abbreviated(&word).is_none() => {
                warn(span, format!("`{word}` is no direction"), &word, &mut Direction::NAMES.iter().copied());
            }
            (Wanted::Words(known), _) => {
                for word in
                    word.split_whitespace().filter(|word| !known.iter().any(|known| known.eq_ignore_ascii_case(word)))
                {
                    warn(
                        span,
                        format!("`{word}` is not one of: {}", known.join(", ")),
                        word,
                        &mut known.iter().copied(),
                    );
                }
            }
            _ => {}
        }
    }
    found
}

/// The room, mob or object that an argument names by a literal vnum.
pub fn named_by(argument: &BuiltinArgument) -> Option<Reference> {
    match (wanted_by(argument)?, argument.literal.as_ref()?) {
        (Wanted::Vnum(kind), &Literal::Int(number)) => Vnum::try_from(number).ok().map(kind),
        _ => None,
    }
}

#[derive(Clone, Copy)]
enum Wanted {
    Vnum(fn(Vnum) -> Reference),
    Spell,
    DamageType,
    Direction,
    Words(&'static [&'static str]),
}

/// A built-in's usage line tells what each argument is.
fn wanted_by(argument: &BuiltinArgument) -> Option<Wanted> {
    Some(match (argument.builtin.name(), argument.builtin.parameter(argument.position)) {
        (_, "object_vnum") => Wanted::Vnum(Reference::Object),
        (_, "mob_vnum") => Wanted::Vnum(Reference::Mob),
        (_, "room" | "room/none") | ("room", _) | ("echo", "to") | ("oload", "into") => Wanted::Vnum(Reference::Room),
        (_, "spell") => Wanted::Spell,
        (_, "direction") => Wanted::Direction,
        ("damage", "type") => Wanted::DamageType,
        ("doorset", "flags") => Wanted::Words(DoorFlags::NAMES),
        ("mobflag", "flags") => Wanted::Words(MobFlags::NAMES),
        ("location", "where") => Wanted::Words(LOCATIONS),
        ("emit", "type") => Wanted::Words(MESSAGE_TYPES),
        _ => return None,
    })
}
