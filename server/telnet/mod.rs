//! The telnet protocol, with no I/O: bytes come in through [`Telnet::receive`] and go out through a `Vec<u8>`.
//!
//! Nothing here refers to the rest of the crate, so that a fuzz target can include it by path.

mod cleaning;
mod codes;
mod color;
mod compression;
mod framing;
mod gmcp;
mod negotiation;
mod rendering;
mod terminal;
#[cfg(test)]
mod tests;

use bytes::BytesMut;
use mudlark_script::markup;
use serde::{Deserialize, Serialize};
use tokio_util::codec::Decoder;

use self::codes::option::{CHARSET, ECHO, EOR, GMCP, MCCP2, MSSP, NAWS, TTYPE};
use self::codes::{ARE_YOU_THERE, DO, DONT, END_OF_RECORD, GO_AHEAD, IAC, WILL, WONT};
use self::color::ColorDepth;
pub use self::compression::Compressor;
pub use self::framing::Limits;
use self::framing::{Frame, Framer};
use self::gmcp::Subscriptions;
use self::negotiation::Options;
pub use self::rendering::Encoding;
use self::rendering::{Format, LINE_END, render};
use self::terminal::Terminal;

/// One connection's state. All of it, a half-typed line included, survives a restart as JSON.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Telnet {
    framer: Framer,
    options: Options,
    terminal: Terminal,
    subscriptions: Subscriptions,
    preferences: Preferences,
    peer_speaks_telnet: bool,
    hiding_input: bool,
    asked_for_mssp: bool,
    cursor: Cursor,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Input {
    /// Clean text: no controls, escape sequences or markup.
    Line(String),
    /// Once for each over-long line, whose bytes are discarded.
    LineTooLong,
    SubnegotiationTooLong,
    /// At most once for a connection, since the answer is far longer than the question.
    WantsMssp,
    /// The size, the GMCP support or the screen-reader status changed.
    ClientChanged,
    /// Start or finish a [`Compressor`], after sending the output so far as before.
    Compress(bool),
}

/// A player's kept settings, which override what was negotiated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    pub color: Option<bool>,
    /// `Some(0)` never wraps.
    pub width: Option<u16>,
    pub encoding: Option<Encoding>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
enum Cursor {
    #[default]
    AtLineStart,
    AfterPrompt,
    /// The prompt went out before the peer had spoken telnet.
    AfterUnmarkedPrompt,
}

const DEFAULT_WIDTH: u16 = 80;
const NARROWEST_WIDTH: u16 = 10;
const MSSP_NAME: u8 = 1;
const MSSP_VALUE: u8 = 2;

impl Telnet {
    /// Writes the opening offers. Text can follow at once.
    pub fn open(limits: Limits, out: &mut Vec<u8>) -> Telnet {
        Telnet { framer: Framer::new(limits), options: Options::offer(out), ..Telnet::default() }
    }

    /// Consumes bytes up to the first event, and writes any replies. `None` means that `bytes` is used up.
    pub fn receive(&mut self, bytes: &mut BytesMut, out: &mut Vec<u8>) -> Option<Input> {
        while let Ok(Some(frame)) = self.framer.decode(bytes) {
            if let Some(input) = self.handle(frame, out) {
                return Some(input);
            }
        }
        None
    }

    /// Forgets a line that has been begun. If it is a password, its rest is ignored too.
    pub fn discard_half_line(&mut self) {
        self.framer.discard_half_line(self.hiding_input);
    }

    pub fn prefer(&mut self, preferences: Preferences) {
        self.preferences = preferences;
    }

    /// Writes lines. `\n` separates them, and the last is ended too, so a trailing `\n` gives a blank line.
    pub fn text(&mut self, marked: &str, out: &mut Vec<u8>) {
        self.leave_prompt(out);
        render(marked, self.format(), out);
        out.extend_from_slice(LINE_END);
    }

    /// Writes text with no line end, marked as a prompt for clients that know the marks.
    pub fn prompt(&mut self, marked: &str, out: &mut Vec<u8>) {
        self.leave_prompt(out);
        render(marked, self.format(), out);
        self.mark_prompt(out);
    }

    /// Asks the client to stop showing what is typed, or to show it again. A repeated call writes nothing.
    pub fn hide_input(&mut self, hide: bool, out: &mut Vec<u8>) {
        if self.hiding_input != hide {
            self.hiding_input = hide;
            out.extend_from_slice(&[IAC, if hide { WILL } else { WONT }, ECHO]);
        }
    }

    /// Whether GMCP is agreed, and the client has asked for this package's module or has never named any.
    pub fn wants_gmcp(&self, package: &str) -> bool {
        self.options.ours.enabled(GMCP) && self.subscriptions.include(package)
    }

    /// Writes a message if GMCP is agreed, whichever modules the client has asked for.
    pub fn gmcp(&self, package: &str, json: &str, out: &mut Vec<u8>) {
        if self.options.ours.enabled(GMCP) {
            gmcp::write_message(package, json, out);
        }
    }

    /// Answers [`Input::WantsMssp`].
    pub fn mssp(&self, variables: &[(&str, String)], out: &mut Vec<u8>) {
        let mut payload = Vec::new();
        for (name, value) in variables {
            for (tag, text) in [(MSSP_NAME, *name), (MSSP_VALUE, value)] {
                payload.push(tag);
                payload.extend(markup::plain(text).replace(cleaning::is_unprintable, "").bytes());
            }
        }
        codes::write_subnegotiation(MSSP, &[&payload], out);
    }

    /// The player's setting, or else the window's width. `None` if it is unknown, or if wrapping is off.
    pub fn width(&self) -> Option<u16> {
        let width = self.preferences.width.or(self.terminal.width)?;
        (width > 0).then(|| width.max(NARROWEST_WIDTH))
    }

    pub fn height(&self) -> Option<u16> {
        self.terminal.height
    }

    /// Whether the client has announced a screen reader.
    pub fn screen_reader(&self) -> bool {
        self.terminal.screen_reader
    }

    /// Clean and short, but chosen by the peer.
    pub fn client_name(&self) -> Option<&str> {
        self.terminal.name.as_deref()
    }

    /// Whether MCCP2 is agreed. After a restart, this says to start a new [`Compressor`].
    pub fn compressing(&self) -> bool {
        self.options.ours.enabled(MCCP2)
    }

    fn handle(&mut self, frame: Frame, out: &mut Vec<u8>) -> Option<Input> {
        match frame {
            Frame::Line(line) => {
                // A client that hides what is typed hides the Enter key too.
                if !self.hiding_input {
                    self.cursor = Cursor::AtLineStart;
                }
                Some(Input::Line(line))
            }
            Frame::LineTooLong => Some(Input::LineTooLong),
            Frame::SubnegotiationTooLong => Some(Input::SubnegotiationTooLong),
            Frame::Command(command) => {
                if command == ARE_YOU_THERE {
                    self.text("[Yes]", out);
                }
                None
            }
            Frame::Negotiation { verb, option } => self.negotiate(verb, option, out),
            Frame::Subnegotiation { option, payload } => self.subnegotiate(option, &payload, out),
        }
    }

    fn negotiate(&mut self, verb: u8, option: u8, out: &mut Vec<u8>) -> Option<Input> {
        self.peer_speaks_telnet = true;
        // Some clients never answer about ECHO and others answer late, so an answer cannot be matched to its request.
        // Ignoring them while input is hidden keeps it hidden, and cannot loop.
        let is_about_hiding = self.hiding_input && option == ECHO && matches!(verb, DO | DONT);
        if is_about_hiding || !self.options.receive(verb, option, out) {
            return None;
        }
        match (verb, option) {
            (WILL, TTYPE) => self.terminal.request_type(out),
            (DO, CHARSET) => self.terminal.offer_character_sets(out),
            (DO, EOR) if self.cursor == Cursor::AfterUnmarkedPrompt => self.mark_prompt(out),
            (DO, MSSP) if !self.asked_for_mssp => {
                self.asked_for_mssp = true;
                return Some(Input::WantsMssp);
            }
            (WONT, NAWS) if self.terminal.width.is_some() => {
                (self.terminal.width, self.terminal.height) = (None, None);
                return Some(Input::ClientChanged);
            }
            (_, MCCP2) => return Some(Input::Compress(verb == DO)),
            (_, GMCP) => return Some(Input::ClientChanged),
            _ => {}
        }
        None
    }

    fn subnegotiate(&mut self, option: u8, payload: &[u8], out: &mut Vec<u8>) -> Option<Input> {
        if !self.options.ours.enabled_or_asked(option) && !self.options.theirs.enabled_or_asked(option) {
            return None;
        }
        let traits = |terminal: &Terminal| (terminal.width, terminal.height, terminal.screen_reader);
        let before = traits(&self.terminal);
        match option {
            NAWS => self.terminal.receive_size(payload),
            TTYPE if self.terminal.receive_type(payload, out) => self.options.ask_for_binary(out),
            CHARSET => self.terminal.receive_character_set(payload, out),
            GMCP => {
                return self.subscriptions.receive(payload, &mut self.terminal, out).then_some(Input::ClientChanged);
            }
            _ => {}
        }
        (traits(&self.terminal) != before).then_some(Input::ClientChanged)
    }

    fn leave_prompt(&mut self, out: &mut Vec<u8>) {
        if std::mem::take(&mut self.cursor) != Cursor::AtLineStart {
            out.extend_from_slice(LINE_END);
        }
    }

    fn mark_prompt(&mut self, out: &mut Vec<u8>) {
        if self.peer_speaks_telnet {
            out.extend_from_slice(&[IAC, if self.options.ours.enabled(EOR) { END_OF_RECORD } else { GO_AHEAD }]);
            self.cursor = Cursor::AfterPrompt;
        } else {
            self.cursor = Cursor::AfterUnmarkedPrompt;
        }
    }

    fn format(&self) -> Format {
        Format {
            columns: match self.preferences.width {
                Some(0) => usize::MAX,
                _ => self.width().unwrap_or(DEFAULT_WIDTH).into(),
            },
            color: match self.preferences.color {
                Some(true) => self.terminal.color.max(ColorDepth::Ansi16),
                None if !self.terminal.screen_reader => self.terminal.color,
                _ => ColorDepth::None,
            },
            encoding: self.preferences.encoding.unwrap_or(self.terminal.encoding()),
        }
    }
}
