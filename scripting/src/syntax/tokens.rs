//! The smallest pieces of the grammar, as nom parsers.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_while1};
use nom::character::complete::{char, digit1, one_of};
use nom::combinator::{all_consuming, opt, recognize};
use nom::multi::many0_count;
use nom::sequence::{delimited, preceded};
use nom::{IResult, Parser};

pub type Scanned<'s> = IResult<&'s str, &'s str, ()>;

/// Spaces, tabs and joined lines.
pub fn blanks(input: &str) -> Scanned<'_> {
    recognize(many0_count(alt((take_while1(|c: char| c != '\n' && c.is_whitespace()), tag("\\\n"))))).parse(input)
}

pub fn comment(input: &str) -> Scanned<'_> {
    recognize((char('#'), take_till(|c| c == '\n'))).parse(input)
}

pub fn word(input: &str) -> Scanned<'_> {
    alt((tag("/>"), take_while1(is_word_character))).parse(input)
}

/// `$name` or `${name}`; gives the name.
pub fn variable(input: &str) -> Scanned<'_> {
    let bare = take_while1(|c: char| c.is_alphanumeric() || c == '_');
    preceded(char('$'), alt((bare, delimited(char('{'), take_while1(is_word_character), char('}'))))).parse(input)
}

/// `&name`; gives the name.
pub fn command(input: &str) -> Scanned<'_> {
    preceded(char('&'), word).parse(input)
}

/// The part of a string up to the next character that means something there.
pub fn plain_run(input: &str, quote: char) -> Scanned<'_> {
    take_while1(|c| c != quote && c != '\\' && c != '\n' && (quote == '\'' || (c != '$' && c != '['))).parse(input)
}

pub fn starts_like_a_number(word: &str) -> bool {
    number(word).is_ok()
}

pub fn is_number(word: &str) -> bool {
    all_consuming(number).parse(word).is_ok()
}

fn number(input: &str) -> Scanned<'_> {
    recognize((opt(one_of("+-")), digit1)).parse(input)
}

fn is_word_character(c: char) -> bool {
    !matches!(c, '[' | ']' | '(' | ')' | '{' | '}' | '<' | '>' | '$' | '&' | ';' | '#' | '\'' | '"' | '\\')
        && !c.is_whitespace()
}
