//! The escape sequence for each style, on each kind of terminal.

use mudlark_script::markup::Style;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum ColorDepth {
    None,
    #[default]
    Ansi16,
    Palette256,
    TrueColor,
}

/// The sixteen basic colours keep their basic codes at every depth, so that a player's own theme applies.
pub fn escape_sequence(style: Style, depth: ColorDepth) -> &'static str {
    let best = |ansi, palette, true_color| match depth {
        ColorDepth::TrueColor => true_color,
        ColorDepth::Palette256 => palette,
        _ => ansi,
    };
    match style {
        _ if depth == ColorDepth::None => "",
        Style::Reset => "\x1b[0m",
        Style::Bold => "\x1b[1m",
        Style::Underline => "\x1b[4m",
        Style::Black => "\x1b[30m",
        Style::Red => "\x1b[31m",
        Style::Green => "\x1b[32m",
        Style::Yellow => "\x1b[33m",
        Style::Blue => "\x1b[34m",
        Style::Magenta => "\x1b[35m",
        Style::Cyan => "\x1b[36m",
        Style::White => "\x1b[37m",
        Style::Grey => "\x1b[90m",
        Style::BrightRed => "\x1b[91m",
        Style::BrightGreen => "\x1b[92m",
        Style::BrightYellow => "\x1b[93m",
        Style::BrightBlue => "\x1b[94m",
        Style::BrightMagenta => "\x1b[95m",
        Style::BrightCyan => "\x1b[96m",
        Style::BrightWhite => "\x1b[97m",
        Style::Orange => best("\x1b[33m", "\x1b[38;5;208m", "\x1b[38;2;255;150;50m"),
        Style::Pink => best("\x1b[95m", "\x1b[38;5;211m", "\x1b[38;2;255;145;185m"),
        Style::Azure => best("\x1b[94m", "\x1b[38;5;75m", "\x1b[38;2;80;170;255m"),
        Style::Brown => best("\x1b[33m", "\x1b[38;5;137m", "\x1b[38;2;180;130;85m"),
    }
}
