//! The numbers of the protocol, and how a subnegotiation is written.

pub const IAC: u8 = 255;
pub const DONT: u8 = 254;
pub const DO: u8 = 253;
pub const WONT: u8 = 252;
pub const WILL: u8 = 251;
pub const SB: u8 = 250;
pub const GO_AHEAD: u8 = 249;
pub const ERASE_LINE: u8 = 248;
pub const ERASE_CHARACTER: u8 = 247;
pub const ARE_YOU_THERE: u8 = 246;
pub const INTERRUPT: u8 = 244;
pub const SE: u8 = 240;
pub const END_OF_RECORD: u8 = 239;

pub mod option {
    pub const BINARY: u8 = 0;
    pub const ECHO: u8 = 1;
    pub const TTYPE: u8 = 24;
    pub const EOR: u8 = 25;
    pub const NAWS: u8 = 31;
    pub const CHARSET: u8 = 42;
    pub const MSSP: u8 = 70;
    pub const MCCP2: u8 = 86;
    pub const GMCP: u8 = 201;
}

/// Writes `IAC SB option parts IAC SE`, with each byte 255 in the parts doubled.
pub fn write_subnegotiation(option: u8, parts: &[&[u8]], out: &mut Vec<u8>) {
    out.extend_from_slice(&[IAC, SB, option]);
    for piece in parts.iter().flat_map(|part| part.split_inclusive(|&byte| byte == IAC)) {
        out.extend_from_slice(piece);
        if piece.ends_with(&[IAC]) {
            out.push(IAC);
        }
    }
    out.extend_from_slice(&[IAC, SE]);
}
