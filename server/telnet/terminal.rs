//! What a client says about itself through NAWS, TTYPE, MTTS and CHARSET.

use serde::{Deserialize, Serialize};

use super::cleaning::clean_line;
use super::codes::option::{CHARSET, TTYPE};
use super::codes::write_subnegotiation;
use super::color::ColorDepth;
use super::rendering::Encoding;

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Terminal {
    pub width: Option<u16>,
    pub height: Option<u16>,
    pub name: Option<String>,
    pub color: ColorDepth,
    pub screen_reader: bool,
    agreed_encoding: Option<Encoding>,
    lacks_utf8: bool,
    offered_character_sets: bool,
    type_requests: u8,
    awaiting_type: bool,
    last_type: String,
}

const MOST_TYPE_REQUESTS: u8 = 4;
const LONGEST_NAME: usize = 40;

const TYPE_IS: u8 = 0;
const TYPE_SEND: u8 = 1;

const MTTS_ANSI: u32 = 1;
const MTTS_UTF8: u32 = 4;
const MTTS_256_COLORS: u32 = 8;
const MTTS_SCREEN_READER: u32 = 64;
const MTTS_TRUE_COLOR: u32 = 256;

const CHARSET_REQUEST: u8 = 1;
const CHARSET_ACCEPTED: u8 = 2;
const CHARSET_REJECTED: u8 = 3;

impl Terminal {
    pub fn encoding(&self) -> Encoding {
        self.agreed_encoding.unwrap_or(if self.lacks_utf8 { Encoding::Ascii } else { Encoding::Utf8 })
    }

    pub fn set_name(&mut self, name: &[u8]) {
        self.name = Some(short_name(name)).filter(|name| !name.is_empty());
    }

    pub fn receive_size(&mut self, payload: &[u8]) {
        if let &[width_high, width_low, height_high, height_low] = payload {
            let known = |bytes| Some(u16::from_be_bytes(bytes)).filter(|&size| size > 0);
            self.width = known([width_high, width_low]);
            self.height = known([height_high, height_low]);
        }
    }

    pub fn request_type(&mut self, out: &mut Vec<u8>) {
        if self.type_requests < MOST_TYPE_REQUESTS {
            self.type_requests += 1;
            self.awaiting_type = true;
            write_subnegotiation(TTYPE, &[&[TYPE_SEND]], out);
        }
    }

    /// Clients answer with their name, then their terminal, then `MTTS n`. One with no more to say repeats itself,
    /// which marks a plain terminal; this returns whether it just did.
    pub fn receive_type(&mut self, payload: &[u8], out: &mut Vec<u8>) -> bool {
        let [TYPE_IS, answer @ ..] = payload else { return false };
        let was_asked = std::mem::take(&mut self.awaiting_type);
        let kind = short_name(answer).to_ascii_uppercase();
        if let Some(bits) = kind.strip_prefix("MTTS ").and_then(|bits| bits.trim().parse().ok()) {
            self.apply_mtts(bits);
            return false;
        }
        if !was_asked || kind == self.last_type {
            return was_asked;
        }
        if self.name.is_none() {
            self.set_name(answer);
        }
        if kind == "DUMB" {
            self.color = ColorDepth::None;
        } else if kind.ends_with("TRUECOLOR") || kind.ends_with("-DIRECT") {
            self.color = ColorDepth::TrueColor;
        } else if kind.contains("256COLOR") || kind == "MUDLET" {
            self.color = self.color.max(ColorDepth::Palette256);
        }
        self.last_type = kind;
        self.request_type(out);
        false
    }

    pub fn offer_character_sets(&mut self, out: &mut Vec<u8>) {
        if !std::mem::replace(&mut self.offered_character_sets, true) {
            write_subnegotiation(CHARSET, &[&[CHARSET_REQUEST], b";UTF-8;ISO-8859-1"], out);
        }
    }

    pub fn receive_character_set(&mut self, payload: &[u8], out: &mut Vec<u8>) {
        match payload {
            [CHARSET_ACCEPTED, name @ ..] => self.agreed_encoding = encoding_named(name).or(self.agreed_encoding),
            [CHARSET_REQUEST, separator, names @ ..] => {
                let known =
                    names.split(|byte| byte == separator).filter_map(|name| Some((encoding_named(name)?, name)));
                match known.min_by_key(|(encoding, _)| *encoding as u8) {
                    Some((encoding, name)) => {
                        self.agreed_encoding = Some(encoding);
                        write_subnegotiation(CHARSET, &[&[CHARSET_ACCEPTED], name], out);
                    }
                    None => write_subnegotiation(CHARSET, &[&[CHARSET_REJECTED]], out),
                }
            }
            _ => {}
        }
    }

    fn apply_mtts(&mut self, bits: u32) {
        let has = |bit| bits & bit != 0;
        self.screen_reader = has(MTTS_SCREEN_READER);
        self.lacks_utf8 = !has(MTTS_UTF8);
        self.color = [
            (MTTS_TRUE_COLOR, ColorDepth::TrueColor),
            (MTTS_256_COLORS, ColorDepth::Palette256),
            (MTTS_ANSI, ColorDepth::Ansi16),
        ]
        .into_iter()
        .find_map(|(bit, depth)| has(bit).then_some(depth))
        .unwrap_or(ColorDepth::None);
    }
}

fn short_name(bytes: &[u8]) -> String {
    clean_line(bytes.to_vec()).trim().chars().take(LONGEST_NAME).collect()
}

fn encoding_named(name: &[u8]) -> Option<Encoding> {
    match short_name(name).to_ascii_uppercase().replace(['-', '_', ' '], "").as_str() {
        "UTF8" => Some(Encoding::Utf8),
        "ISO88591" | "LATIN1" => Some(Encoding::Latin1),
        "USASCII" | "ASCII" => Some(Encoding::Ascii),
        _ => None,
    }
}
