//! Reads TOML into structs, and reports every mistake with its place and the nearest right word.

use mudlark_script::{Diagnostic, Source, Span};
use std::cell::RefCell;
use std::ops::RangeInclusive;
use std::sync::Arc;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

const MOST_ERRORS: usize = 50;

/// A table. A key that nobody asks it for is an error.
pub struct Fields<'a> {
    table: &'a DeTable<'a>,
    span: Span,
    asked: RefCell<smallvec::SmallVec<[&'static str; 32]>>,
    report: &'a Report<'a>,
}

/// One value, and the key that it stands under.
#[derive(Clone, Copy)]
pub struct Field<'a> {
    key: &'a str,
    key_span: Span,
    value: &'a Spanned<DeValue<'a>>,
    report: &'a Report<'a>,
}

pub trait FromField: Sized {
    /// `None` once the mistake has been reported.
    fn from_field(field: &Field) -> Option<Self>;
}

struct Report<'a> {
    source: &'a Arc<Source>,
    found: RefCell<Vec<Diagnostic>>,
}

/// Reads a whole file. After a syntax error, `read` gets what could be made out, and only the syntax is reported.
pub fn read<T>(source: &Arc<Source>, read: impl FnOnce(&Fields) -> T) -> (T, Vec<Diagnostic>) {
    let report = Report { source, found: RefCell::default() };
    let (table, errors) = DeTable::parse_recoverable(source.text());
    let fields = Fields { table: table.get_ref(), span: Span::default(), asked: RefCell::default(), report: &report };
    let value = read(&fields);
    fields.finish();
    drop(fields);
    let mut found = report.found.take();
    if !errors.is_empty() {
        let located =
            errors.iter().map(|error| Diagnostic::error(source, error.span().unwrap_or(0..0).into(), error.message()));
        found = located.take(MOST_ERRORS).collect();
        found.sort_by_key(|error| error.span);
        found.dedup_by_key(|error| source.line_of(error.span.start));
        found.truncate(5);
        found.iter_mut().for_each(name_lookalike);
    }
    found.sort_by_key(|error| error.span);
    (value, found)
}

/// Text pasted from a page or a word processor holds characters that only look like TOML's own.
fn name_lookalike(error: &mut Diagnostic) {
    let line = error.source.slice(error.source.line_span(error.source.line_of(error.span.start)));
    let outside_strings = line.split('"').step_by(2).flat_map(str::chars);
    let help = outside_strings.take_while(|&c| c != '#').find_map(|c| match c {
        '\u{2018}'..='\u{201e}' => Some(format!("`{c}` is a curly quote: write a straight one")),
        _ if !c.is_ascii() && (c.is_whitespace() || matches!(c, '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}')) => {
            Some(format!("this line holds U+{:04X}, which is not a plain space: type it anew", u32::from(c)))
        }
        _ => None,
    });
    if let Some(help) = help {
        error.help(help);
    }
}

impl Report<'_> {
    fn error(&self, span: Span, message: String, amend: impl FnOnce(&mut Diagnostic)) {
        let mut found = self.found.borrow_mut();
        if found.len() < MOST_ERRORS {
            let mut error = Diagnostic::error(self.source, span, message);
            amend(&mut error);
            found.push(error);
        }
    }
}

impl<'a> Fields<'a> {
    pub fn field(&self, key: &'static str) -> Option<Field<'a>> {
        self.asked.borrow_mut().push(key);
        let (found, value) = self.table.get_key_value(key)?;
        Some(Field { key, key_span: found.span().into(), value, report: self.report })
    }

    pub fn required(&self, key: &'static str) -> Option<Field<'a>> {
        let field = self.field(key);
        if field.is_none() {
            self.report.error(self.span, format!("this needs `{key}`"), |_| {});
        }
        field
    }

    pub fn get<T: FromField>(&self, key: &'static str) -> Option<T> {
        T::from_field(&self.field(key)?)
    }

    /// Overwrites `target` if the key is there.
    pub fn update<T: FromField>(&self, key: &'static str, target: &mut T) {
        if let Some(value) = self.get(key) {
            *target = value;
        }
    }

    pub fn int<T: TryFrom<i64>>(&self, key: &'static str, range: RangeInclusive<i64>) -> Option<T> {
        self.field(key)?.int(range)
    }

    /// Overwrites `target` if the key is there.
    pub fn update_int<T: TryFrom<i64>>(&self, key: &'static str, range: RangeInclusive<i64>, target: &mut T) {
        if let Some(value) = self.int(key, range) {
            *target = value;
        }
    }

    pub fn table<T>(&self, key: &'static str, read: impl FnOnce(&Fields<'a>) -> T) -> Option<T> {
        self.field(key)?.table(read)
    }

    /// Reads each entry of a list; none if the key is left out.
    pub fn each<T>(&self, key: &'static str, read: impl FnMut(Field<'a>) -> Option<T>) -> Vec<T> {
        let mut entries: Vec<T> = self.field(key).into_iter().flat_map(|field| field.list()).filter_map(read).collect();
        entries.shrink_to_fit();
        entries
    }

    fn finish(&self) {
        let asked = self.asked.borrow();
        for (key, _) in self.table.iter().filter(|(key, _)| !asked.contains(&key.get_ref().as_ref())) {
            self.report.error(key.span().into(), format!("unknown key `{}`", key.get_ref()), |error| {
                error.help(format!("the keys here are: {}", asked.join(", "))).suggest(
                    "",
                    key.get_ref(),
                    asked.iter().copied(),
                );
            });
        }
    }
}

impl<'a> Field<'a> {
    pub fn key(&self) -> &'a str {
        self.key
    }

    pub fn span(&self) -> Span {
        self.value.span().into()
    }

    pub fn is_table(&self) -> bool {
        self.value.get_ref().is_table()
    }

    pub fn is_text(&self) -> bool {
        self.value.get_ref().is_str()
    }

    pub fn error<T>(&self, message: impl Into<String>) -> Option<T> {
        self.report.error(self.span(), message.into(), |_| {});
        None
    }

    pub fn text(&self) -> Option<&'a str> {
        self.value.get_ref().as_str().or_else(|| self.mismatch("text in quotes"))
    }

    pub fn int<T: TryFrom<i64>>(&self, range: RangeInclusive<i64>) -> Option<T> {
        let number = self.value.get_ref().as_integer().or_else(|| self.mismatch("a whole number"))?;
        let number = i64::from_str_radix(number.as_str(), number.radix()).ok().filter(|number| range.contains(number));
        number
            .and_then(|number| number.try_into().ok())
            .or_else(|| self.error(format!("`{}` must be from {} to {}", self.key, range.start(), range.end())))
    }

    /// A whole number or a decimal.
    pub fn number(&self, most: i64) -> Option<f64> {
        let Some(decimal) = self.value.get_ref().as_float() else { return self.int::<i64>(0..=most).map(|n| n as f64) };
        let number = decimal.as_str().parse().ok().filter(|number| (0.0..=most as f64).contains(number));
        number.or_else(|| self.error(format!("`{}` must be from 0 to {most}", self.key)))
    }

    /// The position of the value among `names`.
    pub fn choice(&self, names: &[&str]) -> Option<usize> {
        self.among(self.text()?, self.span(), names)
    }

    /// The position of the key among `names`.
    pub fn key_choice(&self, names: &[&str]) -> Option<usize> {
        self.among(self.key, self.key_span, names)
    }

    pub fn list(self) -> impl Iterator<Item = Field<'a>> {
        let entries = self.value.get_ref().as_array().or_else(|| {
            self.mismatch(&if self.is_table() {
                format!("a list: write `[[{}]]`", self.key)
            } else {
                "a list in `[ ]`".into()
            })
        });
        entries.into_iter().flat_map(|entries| entries.iter()).map(move |value| Field { value, ..self })
    }

    /// The entries of a table whose keys the file chooses, in the file's order.
    pub fn entries(self) -> Vec<Field<'a>> {
        let table = self.value.get_ref().as_table().or_else(|| self.mismatch("a table"));
        let entries = table.into_iter().flat_map(|table| table.iter());
        let mut entries: Vec<Field> = entries
            .map(|(key, value)| Field { key: key.get_ref(), key_span: key.span().into(), value, ..self })
            .collect();
        entries.sort_by_key(|entry| entry.key_span);
        entries
    }

    pub fn table<T>(&self, read: impl FnOnce(&Fields<'a>) -> T) -> Option<T> {
        let table = self.value.get_ref().as_table().or_else(|| self.mismatch("a table"))?;
        let fields = Fields { table, span: self.span(), asked: RefCell::default(), report: self.report };
        let value = read(&fields);
        fields.finish();
        Some(value)
    }

    fn among(&self, word: &str, span: Span, names: &[&str]) -> Option<usize> {
        let position = names.iter().position(|name| *name == word);
        if position.is_none() {
            self.report.error(span, format!("`{word}` is not known here"), |error| {
                error.help(format!("it is one of: {}", names.join(", "))).suggest("", word, names.iter().copied());
            });
        }
        position
    }

    fn mismatch<T>(&self, wanted: &str) -> Option<T> {
        let found = self.value.get_ref().type_str();
        let article = if found.starts_with(['a', 'i']) { "an" } else { "a" };
        self.error(format!("`{}` is {article} {found} here, but must be {wanted}", self.key))
    }
}

impl FromField for bool {
    fn from_field(field: &Field) -> Option<bool> {
        field.value.get_ref().as_bool().or_else(|| field.mismatch("`true` or `false`"))
    }
}

/// Plain text: control characters and markers, which TOML can spell as escapes, are dropped.
impl FromField for String {
    fn from_field(field: &Field) -> Option<String> {
        let unwanted = |c: char| (c.is_control() && c != '\n' && c != '\t') || mudlark_script::markup::is_marker(c);
        let text = field.text()?;
        Some(if text.contains(unwanted) { text.replace(unwanted, "") } else { text.to_string() })
    }
}

impl<T: FromField> FromField for Option<T> {
    fn from_field(field: &Field) -> Option<Option<T>> {
        T::from_field(field).map(Some)
    }
}

impl<T: FromField> FromField for Vec<T> {
    fn from_field(field: &Field) -> Option<Vec<T>> {
        Some(field.list().filter_map(|entry| T::from_field(&entry)).collect())
    }
}
