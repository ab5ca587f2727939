//! The files of the browser client, embedded in the binary.

use bytes::Bytes;
use mudlark_script::markup;

pub struct Pages {
    index: Bytes,
}

pub struct Page {
    pub content_type: &'static str,
    pub body: Bytes,
}

macro_rules! files {
    ($($content_type:literal: $($name:literal)*;)*) => {
        &[$($((concat!("/", $name), $content_type, include_str!(concat!("client/", $name))),)*)*]
    };
}

const FILES: &[(&str, &str, &str)] = files! {
    "text/css; charset=utf-8": "style.css";
    "image/svg+xml": "icon.svg";
    "text/javascript; charset=utf-8":
        "main.js" "ansi.js" "command-line.js" "connection.js" "dom.js" "panels.js" "telnet.js" "transcript.js";
};

impl Pages {
    pub fn new(game_name: &str) -> Pages {
        let name = markup::plain(game_name).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        Pages { index: include_str!("client/index.html").replace("{{game}}", &name).into() }
    }

    pub fn find(&self, path: &str) -> Option<Page> {
        if matches!(path, "/" | "/index.html") {
            return Some(Page { content_type: "text/html; charset=utf-8", body: self.index.clone() });
        }
        let &(_, content_type, text) = FILES.iter().find(|(name, ..)| *name == path)?;
        Some(Page { content_type, body: Bytes::from_static(text.as_bytes()) })
    }
}
