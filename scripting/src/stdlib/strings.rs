//! The string built-ins. Indexes count characters.

use super::{Builtin, builtin, clamped, quick, sequences};
use crate::markup::Style;
use crate::value::{Text, Value};
use crate::vm::{BYTES_PER_RUN, Call, Fault, Host, price};
use std::ops::Range;

#[rustfmt::skip]
pub static BUILTINS: &[Builtin] = &[
    builtin("len value", "The length of a string, a list or a record.", ["len 'señor'", "5"], |call, host| match call.arg(0) {
        Value::List(_) | Value::Lazy(_) => sequences::count(call, host),
        Value::Record(record) => Ok(Value::Int(record.iter().len() as i64)),
        _ => Ok(Value::Int(call.text(0, host)?.len() as i64)),
    }).quick(quick::len),
    builtin("str value", "Any value as text.", ["len [str 1200]", "4"], |call, host| call.text(0, host).map(Value::Text)),
    builtin("upper text", "In capitals.", ["upper ahoy", "AHOY"], |call, host| recase(call, host, str::to_uppercase)).reserved(),
    builtin("lower text", "In small letters.", ["lower AHOY", "ahoy"], |call, host| recase(call, host, str::to_lowercase)).reserved(),
    builtin("words text", "An iterable of the words between blanks.", ["count [words ' low  tide ']", "2"], |call, host| {
        let text = call.text(0, host)?;
        call.scan(&text)?;
        if text.is_ascii() && !text.as_str().contains('\x0b') {
            pieces(call, &text, text.as_str().split_ascii_whitespace(), true)
        } else {
            pieces(call, &text, text.as_str().split_whitespace(), true)
        }
    }).reserved(),
    builtin("substr text start [length]", "The same as `sub`.", ["substr harbour 3", "bour"], sub).quick(quick::sub).reserved(),
    builtin("sub text start [length]", "Part of a string, clamped to what there is. It copies nothing.",
        ["sub harbour 1 3", "arb"], sub).quick(quick::sub),
    builtin("find text part", "The index at which a part first occurs, or -1.", ["find banana an", "1"], |call, host| {
        let (text, part) = (call.text(0, host)?, call.text(1, host)?);
        let found = search(call, &text, &part)?;
        Ok(Value::Int(found.map_or(-1, |offset| text.index_at(offset) as i64)))
    }).quick(quick::find),
    builtin("find_last text part", "The index at which a part last occurs, or -1.", ["find_last banana an", "3"], |call, host| {
        let (text, part) = (call.text(0, host)?, call.text(1, host)?);
        call.scan(&part)?;
        let found = text.as_str().rfind(part.as_str());
        call.spend((text.as_str().len() - found.unwrap_or(0)) / price::BYTES_SCANNED)?;
        Ok(Value::Int(found.map_or(-1, |offset| text.index_at(offset) as i64)))
    }),
    builtin("contains text part", "Whether a part occurs.", ["contains harbour arb", "true"],
        |call, host| Ok(search(call, &call.text(0, host)?, &call.text(1, host)?)?.is_some().into())),
    builtin("starts_with text part", "Whether the text begins with the part.", ["starts_with harbour har", "true"],
        |call, host| at_end(call, host, |text, part| text.starts_with(part))),
    builtin("ends_with text part", "Whether the text ends with the part.", ["ends_with harbour har", "false"],
        |call, host| at_end(call, host, |text, part| text.ends_with(part))),
    builtin("trim text", "Without blanks at either end.", ["\"<[trim ' tide ']>\"", "<tide>"],
        |call, host| trim(call, host, str::trim)),
    builtin("trim_left text", "Without blanks at the start.", ["\"<[trim_left ' tide ']>\"", "<tide >"],
        |call, host| trim(call, host, str::trim_start)),
    builtin("trim_right text", "Without blanks at the end.", ["\"<[trim_right ' tide ']>\"", "< tide>"],
        |call, host| trim(call, host, str::trim_end)),
    builtin("replace text old new", "With every old replaced by new.", ["replace 'ebb tide' ebb flood", "flood tide"], replace),
    builtin("repeat text times", "The text that many times over; empty for less than one.", ["repeat ho 3", "hohoho"], repeat),
    builtin("split text delimiter", "A list of the pieces between delimiters, empty ones too.",
        ["len [split 'a::b' :]", "3"], |call, host| {
        let (text, delimiter) = (call.text(0, host)?, not_empty(call, 1, host)?);
        call.scan(&text)?;
        pieces(call, &text, text.as_str().split(delimiter.as_str()), false)
    }),
    builtin("join xs separator", "The elements as text, with a separator between them.", ["join (a b c) ', '", "a, b, c"], join),
    builtin("color name text", "The text in a colour, or in `bold` or `underline`. Colour takes no part in comparing or counting.",
        ["len [color red alarm]", "5"], color),
];

pub fn occurrences(call: &Call, host: &dyn Host) -> Result<Value, Fault> {
    let (text, part) = (call.text(0, host)?, not_empty(call, 1, host)?);
    call.scan(&text)?;
    let found = text.as_str().matches(part.as_str()).count();
    call.spend(found / price::ELEMENTS_COPIED).map(|()| Value::Int(found as i64))
}

fn not_empty(call: &Call, index: usize, host: &dyn Host) -> Result<Text, Fault> {
    let text = call.text(index, host)?;
    if text.is_empty() { Err(call.mismatch(index, "at least one character")) } else { call.scan(&text).map(|()| text) }
}

/// Pays only for the way to the first match, so that a loop of `find` and `sub` stays linear.
fn search(call: &Call, text: &Text, part: &Text) -> Result<Option<usize>, Fault> {
    call.scan(part)?;
    let found = first_offset(text.as_str(), part.as_str());
    call.spend(found.unwrap_or(text.as_str().len()) / price::BYTES_SCANNED).map(|()| found)
}

/// `str::find` takes longer to prepare than a short text takes to search.
fn first_offset(text: &str, part: &str) -> Option<usize> {
    memchr::memmem::find(text.as_bytes(), part.as_bytes())
}

fn at_end(call: &Call, host: &dyn Host, test: fn(&str, &str) -> bool) -> Result<Value, Fault> {
    let (text, part) = (call.text(0, host)?, call.text(1, host)?);
    call.spend(part.len() / price::BYTES_COPIED).map(|()| test(text.as_str(), part.as_str()).into())
}

fn recase(call: &Call, host: &dyn Host, convert: fn(&str) -> String) -> Result<Value, Fault> {
    let text = call.text(0, host)?;
    call.recase(&text)?;
    let converted = convert(text.as_str());
    call.machine.check_bytes(converted.len())?;
    let fits = |offset: u32| converted.is_char_boundary(offset as usize);
    let same_shape =
        converted.len() == text.as_str().len() && text.runs().iter().all(|run| fits(run.start) && fits(run.end));
    call.machine.pay_for(Text::plain(converted).with_runs(if same_shape { text.runs() } else { &[] })).map(Value::Text)
}

/// Where a slice of the text lies in it.
fn bytes_of(piece: &str, text: &Text) -> Range<usize> {
    let start = piece.as_ptr() as usize - text.as_str().as_ptr() as usize;
    start..start + piece.len()
}

fn pieces<'t>(
    call: &Call,
    text: &'t Text,
    found: impl Iterator<Item = &'t str>,
    is_snapshot: bool,
) -> Result<Value, Fault> {
    let mut pieces = Vec::with_capacity(8);
    for piece in found {
        call.machine.check_length(pieces.len() + 1)?;
        pieces.push(Value::Text(text.piece(bytes_of(piece, text))));
    }
    call.machine.allocate(pieces.len() * Text::NODE_BYTES + size_of_val(text.runs()));
    call.spend(pieces.len() / 2)?;
    call.machine.list(pieces, is_snapshot)
}

fn sub(call: &mut Call, host: &mut dyn Host) -> Result<Value, Fault> {
    let text = call.text(0, host)?;
    let part = clamped(call, text.len() as u64)?;
    let bytes = text.offset_of(part.start as usize)..text.offset_of(part.end as usize);
    let piece = text.piece(bytes);
    call.spend(usize::from(piece.is_view() && !text.is_ascii()))?;
    call.machine.pay_for(piece).map(Value::Text)
}

fn trim(call: &Call, host: &dyn Host, trim: fn(&str) -> &str) -> Result<Value, Fault> {
    let text = call.text(0, host)?;
    let kept = trim(text.as_str());
    call.spend((text.as_str().len() - kept.len()) / price::BYTES_SCANNED)?;
    call.machine.pay_for(text.piece(bytes_of(kept, &text))).map(Value::Text)
}

fn replace(call: &mut Call, host: &mut dyn Host) -> Result<Value, Fault> {
    let (text, old, new) = (call.text(0, host)?, not_empty(call, 1, host)?, call.text(2, host)?);
    call.scan(&text)?;
    let replaced = call.machine.build(|out| {
        for (index, kept) in text.as_str().split(old.as_str()).enumerate() {
            if index > 0 {
                out.push(&new);
            }
            out.push_part(&text, bytes_of(kept, &text));
            call.machine.check_built(out)?;
            call.spend(usize::from(index % price::ELEMENTS_COPIED == price::ELEMENTS_COPIED - 1))?;
        }
        Ok(())
    });
    replaced.map(Value::Text)
}

fn repeat(call: &mut Call, host: &mut dyn Host) -> Result<Value, Fault> {
    let text = call.text(0, host)?;
    let times = call.int(1).map(|times| if text.is_empty() { 0 } else { times.max(0) as usize })?;
    call.machine.check_bytes(text.as_str().len().max(text.runs().len() * BYTES_PER_RUN).saturating_mul(times))?;
    if text.runs().is_empty() {
        return call.machine.pay_for(Text::plain(text.as_str().repeat(times))).map(Value::Text);
    }
    call.spend(times * text.runs().len() / price::ELEMENTS_COPIED)?;
    let repeated = call.machine.build(|out| {
        (0..times).for_each(|_| out.push(&text));
        Ok(())
    });
    repeated.map(Value::Text)
}

fn join(call: &mut Call, host: &mut dyn Host) -> Result<Value, Fault> {
    let (elements, separator) = (call.elements(0)?, call.text(1, host)?);
    call.spend(elements.len() / price::ELEMENTS_COPIED)?;
    let joined = call.machine.build(|out| {
        elements.iter().enumerate().try_for_each(|(index, element)| {
            if index > 0 {
                out.push(&separator);
            }
            call.machine.print(element, 0, out, host)
        })
    });
    joined.map(Value::Text)
}

fn color(call: &mut Call, host: &mut dyn Host) -> Result<Value, Fault> {
    let (name, text) = (call.text(0, host)?, call.text(1, host)?);
    let style = Style::named(name.as_str()).ok_or_else(|| {
        let names = Style::ALL[1..].iter().map(|style| style.name());
        Fault::error(format!("there is no colour `{}`", name.as_str())).among(name.as_str(), names)
    })?;
    call.spend(1)?;
    let painted = call.machine.build(|out| {
        out.push_painted(&text, style);
        Ok(())
    });
    painted.map(Value::Text)
}
