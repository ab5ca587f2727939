//! `mudlark repl`, on a pipe and on a terminal.

use crate::harness::{BINARY, Ran, eventually, mudlark_in, saved_in_every_way};
use rustix::pty;
use std::io::{Read, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::process::{Child, Command};

fn piped(input: impl AsRef<[u8]>) -> Ran {
    mudlark_in(&std::env::temp_dir(), &["repl"], input.as_ref())
}

#[track_caller]
fn gives(input: &str, wanted: &str) {
    let ran = piped(input);
    assert_eq!((ran.out.as_str(), ran.err.as_str(), ran.code), (wanted, "", Some(0)));
}

#[test]
fn names_carry_over_and_nothing_runs_twice() {
    let ran = piped(
        "def noisy { log once ; 2 }\nconst A [noisy]\nlet b [noisy]\ndef f { <x> * $x $A }\nset b [f $b]\n$b\nmap (1 2) &f",
    );
    assert_eq!((ran.out.as_str(), ran.err.matches("once").count()), ("4\n2 4\n", 2), "{}", ran.err);
}

#[test]
fn a_block_shares_its_variables_with_later_inputs() {
    gives(
        "let n 0\nlet bump { set n [+ $n 1] }\n$bump\nset n [* $n 10]\n$bump\n$n\nif true { let n 5 }\n$n",
        "11\n11\n",
    );
    gives("@n :: script = 1\ndef bump { @n = [+ @n 1] }\nbump ; bump\n@n", "3\n");
}

#[test]
fn a_name_can_be_declared_anew() {
    gives("def a { 1 }\ndef b { a }\ndef a { 2 }\nb\nlet x 1\nlet x [+ $x 1]\nconst x [+ $x 1]\n$x", "2\n3\n");
}

#[test]
fn an_input_goes_on_until_it_is_whole() {
    gives("def f { <x>\n\n  + $x \\\n 1\n}\nf [+ 1\n2]\n'a\nb'\n1 # { \\\n2\n:quit\n3", "4\na\nb\n1\n2\n");
    assert!(piped("+ 1 [+ 2").err.contains("never closed"));
}

#[test]
fn an_error_loses_nothing() {
    let ran = piped(
        "let a 1\nconst C 2\nnonsense\n{ [ }\nlet b 3 ; let a [/ 1 0] ; let c 4\nwhile { true } { }\nset C 9\n$c\ndef f { $a }\n($a $b $C)",
    );
    assert_eq!((ran.out.as_str(), ran.code), ("1 3 2\n", Some(1)));
    for cause in ["E006", "E002", "input 5:1:17", "steps", "E010", "no variable `$c`", "no variable `$a`"] {
        assert!(ran.err.contains(cause), "{cause}: {}", ran.err);
    }
}

#[test]
fn a_pipe_may_have_any_usual_encoding() {
    for bytes in saved_in_every_way("let w 'café'\nlen $w\n") {
        assert_eq!(piped(bytes).out, "4\n");
    }
}

struct Terminal {
    repl: Child,
    screen: std::fs::File,
}

impl Terminal {
    fn open(state: &Path) -> Terminal {
        let screen = pty::openpt(pty::OpenptFlags::RDWR | pty::OpenptFlags::NOCTTY).unwrap();
        rustix::io::fcntl_setfd(&screen, rustix::io::FdFlags::CLOEXEC).unwrap();
        pty::grantpt(&screen).and_then(|()| pty::unlockpt(&screen)).unwrap();
        rustix::fs::fcntl_setfl(&screen, rustix::fs::OFlags::NONBLOCK).unwrap();
        let name = pty::ptsname(&screen, Vec::new()).unwrap();
        let flags = rustix::fs::OFlags::RDWR | rustix::fs::OFlags::NOCTTY | rustix::fs::OFlags::CLOEXEC;
        let end = || {
            rustix::fs::open(std::ffi::OsStr::from_bytes(name.as_bytes()), flags, rustix::fs::Mode::empty()).unwrap()
        };
        let mut command = Command::new(BINARY);
        command.arg("repl").env("XDG_STATE_HOME", state).env("TERM", "xterm").stdin(end()).stdout(end()).stderr(end());
        let mut terminal = Terminal { repl: command.spawn().unwrap(), screen: screen.into() };
        terminal.types("", &["mud> "]);
        terminal
    }

    /// Waits for each text in turn.
    #[track_caller]
    fn types(&mut self, keys: &str, wanted: &[&str]) {
        self.screen.write_all(keys.as_bytes()).unwrap();
        let mut shown = Vec::new();
        eventually(&format!("{wanted:?}"), || {
            let _ = self.screen.read_to_end(&mut shown);
            let text = String::from_utf8_lossy(&shown);
            wanted.iter().try_fold(&*text, |rest, part| Some(rest.split_once(part)?.1)).map(drop)
        });
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.repl.kill().and_then(|()| self.repl.wait());
    }
}

#[test]
fn a_terminal_has_history_and_control_keys() {
    let state = tempfile::tempdir().unwrap();
    let mut first = Terminal::open(state.path());
    first.types("def dropped {\r", &["...> "]);
    first.types("\x03", &["\n", "mud> "]);
    first.types("* 111 [+ 3\r", &["...> "]);
    first.types("4]\r", &["777", "mud> "]);
    first.types("\x04", &[]);
    assert!(eventually("it to leave", || first.repl.try_wait().unwrap()).success());
    assert!(!std::fs::read_to_string(state.path().join("mudlark/history")).unwrap().contains("dropped"));
    Terminal::open(state.path()).types("\x1b[A\r", &["777"]);
}
