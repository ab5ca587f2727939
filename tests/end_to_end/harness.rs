//! A scratch game, its server process, and telnet players. Every wait is for a condition, never for a time.

#![allow(dead_code, reason = "each test module uses its own part of this")]

use std::io::{Read, Write};
use std::net::TcpStream;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

pub const BINARY: &str = env!("CARGO_BIN_EXE_mudlark");
pub const PASSWORD: &str = "low-tide-lantern";
/// Only a failing test ever waits this long.
pub const PATIENCE: Duration = Duration::from_secs(60);

/// Fast pulses, cheap hashes, and no limits on one address.
pub const CONFIG: &str = "[game]\nname = \"Testbed\"\npulse_ms = 20\n\n[passwords]\nmemory_kib = 8\n\n\
    [limits]\ncommands_per_second = 0\nconnections_per_address = 0\nnew_characters_per_hour = 0\n";

/// Its scripts, `jetty.mud`, `porter.mud` and `lamp.mud`, start empty.
pub const AREA: &str = r#"[area]
name = "Wharf"
reset_minutes = 0

[[room]]
vnum = 1
name = "The Jetty"
description = "Planks run out over the mud."
script = "jetty.mud"
exits = { north = 2 }
mobs = [10]
objects = [20]

[[room]]
vnum = 2
name = "The Net Loft"
exits = { south = 1 }

[[mob]]
vnum = 10
name = "the porter"
keywords = ["porter"]
flags = ["sentinel"]
script = "porter.mud"

[[object]]
vnum = 20
name = "a tin lamp"
keywords = ["lamp"]
script = "lamp.mud"
"#;

pub struct Ran {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

/// Runs the program to its end.
pub fn mudlark<S: AsRef<std::ffi::OsStr>>(args: impl IntoIterator<Item = S>) -> Ran {
    let output = Command::new(BINARY).args(args).stdin(Stdio::null()).output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    assert!(!err.contains("panicked"), "{err}");
    Ran { code: output.status.code(), out, err }
}

/// Runs the program in a folder, with an input.
pub fn mudlark_in(folder: &Path, args: &[&str], input: &[u8]) -> Ran {
    let mut stdin = tempfile::tempfile().unwrap();
    stdin.write_all(input).and_then(|()| std::io::Seek::rewind(&mut stdin)).unwrap();
    let output = Command::new(BINARY).args(args).current_dir(folder).stdin(stdin).output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    assert!(!err.contains("panicked"), "{err}");
    Ran { code: output.status.code(), out, err }
}

/// Plain, with a BOM, with CR, and with CRLF in UTF-8, UTF-16 and Windows-1252.
pub fn saved_in_every_way(text: &str) -> Vec<Vec<u8>> {
    let windows = text.replace('\n', "\r\n");
    let marked = format!("\u{feff}{windows}");
    vec![
        text.into(),
        text.replace('\n', "\r").into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        encoding_rs::WINDOWS_1252.encode(&windows).0.into(),
        marked.into(),
        windows.into(),
    ]
}

#[track_caller]
pub fn eventually<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + PATIENCE;
    loop {
        if let Some(found) = attempt() {
            return found;
        }
        assert!(Instant::now() < deadline, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(5));
    }
}

pub struct Game {
    scratch: tempfile::TempDir,
    pub server: Option<Child>,
    pub port: u16,
}

impl Game {
    /// The small game above, with these files written over it. It is not started.
    pub fn new(files: &[(&str, &str)]) -> Game {
        let game = Game::empty();
        let base = [("config.toml", CONFIG), ("areas/wharf.toml", AREA)];
        let scripts = ["scripts/jetty.mud", "scripts/porter.mud", "scripts/lamp.mud"].map(|path| (path, ""));
        base.iter().chain(&scripts).chain(files).for_each(|(path, text)| game.save(path, text));
        game
    }

    /// The starter game, with [`CONFIG`].
    pub fn starter() -> Game {
        let game = Game::empty();
        assert_eq!(mudlark([Path::new("init"), &game.dir()]).code, Some(0));
        game.save("config.toml", CONFIG);
        game
    }

    /// Its folder does not exist yet.
    pub fn empty() -> Game {
        Game { scratch: tempfile::tempdir().unwrap(), server: None, port: 0 }
    }

    pub fn dir(&self) -> PathBuf {
        self.scratch.path().join("game")
    }

    pub fn save(&self, path: &str, bytes: impl AsRef<[u8]>) {
        let path = self.dir().join(path);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }

    /// Of the latest start.
    pub fn log(&self) -> String {
        String::from_utf8_lossy(&std::fs::read(self.scratch.path().join("log")).unwrap_or_default()).into_owned()
    }

    #[track_caller]
    pub fn logs(&self, wanted: &str) {
        eventually(&format!("{wanted:?} in the log"), || self.log().contains(wanted).then_some(()));
    }

    pub fn start(&mut self) -> &mut Game {
        self.start_with(Command::new(BINARY), &[])
    }

    /// `command` is the binary, or something that runs it with the arguments that are added here.
    pub fn start_with(&mut self, mut command: Command, flags: &[&str]) -> &mut Game {
        let log = std::fs::File::create(self.scratch.path().join("log")).unwrap();
        command.arg("serve").arg(self.dir()).args(["--bind", "127.0.0.1", "--port", "0"]).args(flags);
        self.server = Some(command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(log).spawn().unwrap());
        self.port = self.port_for("telnet");
        self
    }

    /// Starts a server that must refuse to run, and gives what it said.
    pub fn refusal(&self) -> String {
        let mut command = Command::new(BINARY);
        command.arg(self.dir()).args(["--bind", "127.0.0.1", "--port", "0"]).stderr(Stdio::piped());
        let mut doomed = Game::empty();
        let mut errors = doomed.server.insert(command.spawn().unwrap()).stderr.take().unwrap();
        let (status, mut said) = (doomed.wait(), String::new());
        errors.read_to_string(&mut said).unwrap();
        assert_eq!(status.code(), Some(1), "{said}");
        said
    }

    /// `what` is `telnet`, `TLS` or `browsers`.
    pub fn port_for(&mut self, what: &str) -> u16 {
        eventually("the server to listen", || {
            assert!(self.server.as_mut().unwrap().try_wait().unwrap().is_none(), "the server ended:\n{}", self.log());
            let log = self.log();
            log.split_once(&format!("listening for {what} on "))?.1.split_once('\n')?.0.rsplit(':').next()?.parse().ok()
        })
    }

    pub fn signal(&self, signal: rustix::process::Signal) {
        rustix::process::kill_process(rustix::process::Pid::from_child(self.server.as_ref().unwrap()), signal).unwrap();
    }

    pub fn wait(&mut self) -> ExitStatus {
        let status = eventually("the server to end", || self.server.as_mut().unwrap().try_wait().unwrap());
        self.server = None;
        status
    }

    pub fn stop(&mut self) {
        self.signal(rustix::process::Signal::TERM);
        assert!(self.wait().success(), "{}", self.log());
    }

    /// `kill -9`.
    pub fn kill(&mut self) {
        if let Some(mut server) = self.server.take() {
            server.kill().and_then(|()| server.wait()).unwrap();
        }
    }

    /// Starts the server if it is not running.
    pub fn connect(&mut self) -> Player {
        if self.server.is_none() {
            self.start();
        }
        Player::connect(self.port)
    }

    /// Makes the character if it is new. The first one is the admin.
    pub fn login(&mut self, name: &str) -> Player {
        let mut player = self.connect();
        player.login(name);
        player
    }
}

impl Drop for Game {
    fn drop(&mut self) {
        self.kill();
        if std::thread::panicking() {
            eprintln!("the server's log:\n{}", self.log());
        } else {
            assert!(!self.log().contains("panicked"), "{}", self.log());
        }
    }
}

pub struct Player {
    pub socket: TcpStream,
    /// All that has come since the last [`Player::run`].
    pub raw: Vec<u8>,
    pub is_closed: bool,
    /// How much of the text has been matched.
    seen: usize,
    syncs: u32,
}

impl Player {
    pub fn connect(port: u16) -> Player {
        let socket = TcpStream::connect(("127.0.0.1", port)).unwrap();
        socket.set_nodelay(true).unwrap();
        socket.set_read_timeout(Some(PATIENCE)).unwrap();
        Player { socket, raw: Vec::new(), is_closed: false, seen: 0, syncs: 0 }
    }

    pub fn login(&mut self, name: &str) {
        self.sees("Name:").send(name);
        let asked =
            |player: &Player| ["(y/n)", "Password:"].into_iter().find(|question| player.unseen().contains(question));
        self.read_until("a question", |player| asked(player).is_some());
        if asked(self) == Some("(y/n)") {
            self.send("y").sees("Password:").send(PASSWORD).sees("Repeat password:");
        }
        self.send(PASSWORD).sync();
    }

    pub fn send(&mut self, line: &str) -> &mut Player {
        let _ = self.socket.write_all(format!("{line}\r\n").as_bytes());
        self
    }

    /// Gives a command, and returns all that came up to its end.
    #[track_caller]
    pub fn run(&mut self, line: &str) -> String {
        self.sync();
        (self.raw, self.seen) = (Vec::new(), 0);
        self.send(line).sync();
        self.text()
    }

    /// Waits until all that was sent has run, or the connection has closed.
    #[track_caller]
    pub fn sync(&mut self) {
        self.syncs += 1;
        let word = format!("sync{}x", self.syncs);
        self.send(&word).read_until(&word, |player| player.is_closed || player.text().contains(&format!("'{word}'")));
    }

    /// Waits for text that comes after what was last seen.
    #[track_caller]
    pub fn sees(&mut self, wanted: &str) -> &mut Player {
        self.read_until(wanted, |player| player.unseen().contains(wanted));
        self.seen += self.unseen().find(wanted).unwrap() + wanted.len();
        self
    }

    #[track_caller]
    pub fn sees_the_end(&mut self) {
        self.read_until("the connection to close", |player| player.is_closed);
    }

    #[track_caller]
    pub fn read_until(&mut self, what: &str, is_done: impl Fn(&Player) -> bool) {
        let (mut buffer, deadline) = (vec![0; 1 << 16], Instant::now() + PATIENCE);
        while !is_done(self) {
            assert!(!self.is_closed && Instant::now() < deadline, "expected {what:?}, but got {:?}", self.unseen());
            match self.socket.read(&mut buffer) {
                Ok(count @ 1..) => self.raw.extend_from_slice(&buffer[..count]),
                Err(error) if error.kind() == std::io::ErrorKind::WouldBlock => {}
                _ => self.is_closed = true,
            }
        }
    }

    /// Without telnet commands or colours, and with each run of blanks as one space.
    pub fn text(&self) -> String {
        let (mut plain, mut bytes) = (Vec::new(), self.raw.iter().copied());
        while let Some(byte) = bytes.next() {
            match byte {
                0x1b => _ = bytes.find(|&byte| byte == b'm'),
                255 => match bytes.next() {
                    Some(250) => while bytes.any(|byte| byte == 255) && bytes.next() != Some(240) {},
                    Some(251..=254) => _ = bytes.next(),
                    _ => {}
                },
                _ => plain.push(byte),
            }
        }
        String::from_utf8_lossy(&plain).split_whitespace().collect::<Vec<_>>().join(" ")
    }

    fn unseen(&self) -> String {
        self.text().get(self.seen..).unwrap_or("").to_string()
    }
}
