//! Real clients log in and play. One that is not installed is left out, unless `MUDLARK_REQUIRE_CLIENTS` is 1.

use crate::harness::{BINARY, Game, PASSWORD, Player, eventually};
use serde_json::{Value, json};
use std::io::{Read, Write};
use std::net::TcpStream;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};
use tokio_tungstenite::tungstenite::{self, Message, WebSocket};

fn installed(program: &str) -> Option<PathBuf> {
    let folders = std::env::var_os("PATH").unwrap_or_default();
    let folders = std::env::split_paths(&folders).chain(["/usr/games".into()]);
    let found = folders.map(|folder| folder.join(program)).find(|path| path.is_file());
    if found.is_none() {
        assert!(std::env::var("MUDLARK_REQUIRE_CLIENTS").as_deref() != Ok("1"), "{program} is not installed");
        // Unlike `eprintln`, this is not captured.
        let test = std::thread::current().name().unwrap_or_default().to_string();
        let _ = writeln!(std::io::stderr(), "left out {test}, since {program} is not installed");
    }
    found
}

/// A program in a terminal of 50 columns, which util-linux's `script` provides.
struct Terminal {
    child: Child,
    screen: Arc<Mutex<Vec<u8>>>,
    seen: usize,
}

impl Terminal {
    fn open(program: &str, arguments: &str, home: &Path) -> Option<Terminal> {
        // util-linux's `setsid` stands witness that this is its `script`, whose flags differ from BSD's.
        let (program, script) = (installed(program)?, installed("setsid").and_then(|_| installed("script"))?);
        let line = format!("stty rows 40 cols 50; exec '{}' {arguments}", program.display());
        let mut child = Command::new(script)
            .args(["--quiet", "--flush", "--echo", "always", "--command", &line, "/dev/null"])
            .envs([("TERM", "xterm-256color"), ("LC_ALL", "C.UTF-8"), ("SHELL", "/bin/sh")])
            .env("HOME", home)
            .current_dir(home)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let (mut output, screen) = (child.stdout.take().unwrap(), Arc::new(Mutex::new(Vec::new())));
        let filled = screen.clone();
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(count @ 1..) = output.read(&mut buffer) {
                filled.lock().unwrap().extend(&buffer[..count]);
            }
        });
        Some(Terminal { child, screen, seen: 0 })
    }

    fn text(&self) -> String {
        String::from_utf8_lossy(&self.screen.lock().unwrap()).into_owned()
    }

    fn types(&mut self, line: &str) -> &mut Terminal {
        self.child.stdin.as_mut().unwrap().write_all(format!("{line}\r").as_bytes()).unwrap();
        self
    }

    #[track_caller]
    fn sees(&mut self, wanted: &str) -> &mut Terminal {
        self.seen += eventually(wanted, || self.text().get(self.seen..)?.find(wanted)) + wanted.len();
        self
    }

    /// Makes Bob, who then talks with Ann, takes the lamp and walks.
    fn plays(&mut self, ann: &mut Player) -> &mut Terminal {
        self.sees("Name:").types("bob").sees("(y/n)").types("y");
        self.sees("Password:").types(PASSWORD).sees("Repeat password:").types(PASSWORD).sees("Planks run out");
        self.types("say café ухя Н");
        ann.sees("Bob says, 'café ухя Н'").send("say naïve 漢");
        self.sees("naïve 漢").types("get lamp").sees("You get").types("north").sees("The Net Loft")
    }

    fn survives_a_restart(&mut self, ann: &mut Player) {
        ann.send("restart");
        self.sees("The game is back.").types("inventory").sees("a tin lamp");
        assert!(!self.text().contains(PASSWORD));
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
        if std::thread::panicking() {
            eprintln!("the terminal:\n{:?}", self.text());
        }
    }
}

/// Headless Chromium, driven by its DevTools protocol.
struct Browser {
    child: Child,
    socket: Option<WebSocket<TcpStream>>,
    session: Value,
    calls: u64,
}

impl Browser {
    fn open(url: &str, profile: &Path) -> Option<Browser> {
        let child = Command::new(installed("chromium")?)
            .args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"])
            .args(["--disable-background-networking", "--disable-component-update", "--remote-debugging-port=0"])
            .args(rustix::process::geteuid().is_root().then_some("--no-sandbox"))
            .arg(format!("--user-data-dir={}", profile.display()))
            .env("HOME", profile)
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let mut browser = Browser { child, socket: None, session: Value::Null, calls: 0 };
        let (port, path) = eventually("Chromium to start", || {
            let text = std::fs::read_to_string(profile.join("DevToolsActivePort")).ok()?;
            text.split_once('\n').map(|(port, path)| (port.parse::<u16>().unwrap(), path.to_string()))
        });
        let socket = Player::connect(port).socket;
        browser.socket = Some(tungstenite::client(format!("ws://127.0.0.1:{port}{path}"), socket).unwrap().0);
        let target =
            browser.call("Target.createTarget", json!({ "url": url, "newWindow": true, "width": 1200, "height": 800 }))
                ["targetId"]
                .take();
        browser.session =
            browser.call("Target.attachToTarget", json!({ "targetId": target, "flatten": true }))["sessionId"].take();
        Some(browser)
    }

    fn call(&mut self, method: &str, params: Value) -> Value {
        self.calls += 1;
        let mut request = json!({ "id": self.calls, "method": method, "params": params });
        if !self.session.is_null() {
            request["sessionId"] = self.session.clone();
        }
        let socket = self.socket.as_mut().unwrap();
        socket.send(Message::text(request.to_string())).unwrap();
        let replies =
            std::iter::repeat_with(|| serde_json::from_slice::<Value>(&socket.read().unwrap().into_data()).unwrap());
        { replies }.find(|reply| reply["id"] == self.calls).unwrap()["result"].take()
    }

    fn evaluate(&mut self, expression: &str) -> Value {
        self.call("Runtime.evaluate", json!({ "expression": expression }))["result"]["value"].take()
    }

    #[track_caller]
    fn shows(&mut self, selector: &str, wanted: &str) -> &mut Browser {
        let expression = format!("document.querySelector('{selector}').textContent");
        eventually(wanted, || self.evaluate(&expression).as_str()?.contains(wanted).then_some(()));
        self
    }

    #[track_caller]
    fn sees(&mut self, wanted: &str) -> &mut Browser {
        self.shows("#lines", wanted)
    }

    fn types(&mut self, line: &str) -> &mut Browser {
        self.evaluate("document.querySelector('#command').focus()");
        self.call("Input.insertText", json!({ "text": line }));
        self.call(
            "Input.dispatchKeyEvent",
            json!({ "type": "keyDown", "key": "Enter", "text": "\r", "windowsVirtualKeyCode": 13 }),
        );
        self
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        let pid = rustix::process::Pid::from_child(&self.child);
        let _ = rustix::process::kill_process(pid, rustix::process::Signal::TERM);
        let _ = self.child.wait();
    }
}

#[test]
fn tintin_plays() {
    let mut game = Game::new(&[]);
    let mut ann = game.login("Ann");
    let arguments = format!("-G -e '#config charset UTF-8;#session game 127.0.0.1 {}'", game.port);
    let Some(mut tintin) = Terminal::open("tt++", &arguments, &game.dir()) else { return };
    tintin.plays(&mut ann);
    assert!(ann.run("users").to_uppercase().contains("TINTIN++"));
    tintin.survives_a_restart(&mut ann);
}

#[test]
fn telnet_plays() {
    let mut game = Game::new(&[]);
    let mut ann = game.login("Ann");
    let Some(mut telnet) = Terminal::open("telnet", &format!("127.0.0.1 {}", game.port), &game.dir()) else {
        return;
    };
    telnet.plays(&mut ann).survives_a_restart(&mut ann);
    telnet.types("quit").sees("Connection closed");
}

#[test]
fn openssl_plays_over_tls() {
    let mut game = Game::new(&[]);
    let (port, mut ann) = (crate::restart::start_with_tls(&mut game).0, game.login("Ann"));
    let arguments = format!("s_client -quiet -verify_return_error -CAfile cert.pem -connect 127.0.0.1:{port}");
    let Some(mut openssl) = Terminal::open("openssl", &arguments, &game.dir()) else { return };
    openssl.plays(&mut ann);
    assert!(ann.run("users").contains("TLS"));
}

#[test]
fn chromium_plays_and_comes_back_from_a_restart() {
    let (mut game, profile) = (Game::new(&[]), tempfile::tempdir().unwrap());
    let port = game.start_with(Command::new(BINARY), &["--web-port", "0"]).port_for("browsers");
    let mut ann = game.login("Ann");
    let Some(mut page) = Browser::open(&format!("http://127.0.0.1:{port}/"), profile.path()) else { return };
    page.sees("Name:").types("bob").sees("(y/n)").types("y").sees("Password:");
    assert_eq!(page.evaluate("document.querySelector('#command').type"), "password");
    page.types(PASSWORD).sees("Repeat password:").types(PASSWORD).shows("#room-name", "The Jetty");
    page.shows("#level", "1").types("get lamp").sees("You get");
    page.evaluate(
        "const clipboardData = new DataTransfer(); clipboardData.setData('text', 'say one\\nsay two\\n');
        document.querySelector('#command').dispatchEvent(new ClipboardEvent('paste', { clipboardData }))",
    );
    page.sees("You say, 'one'").sees("You say, 'two'");

    ann.run("say <img src=x> café");
    page.sees("<img src=x> café").shows("#messages", "<img src=x> café");
    assert_eq!(page.evaluate("document.images.length"), 1);
    page.evaluate("document.querySelector('[data-exit=n]').click()");
    page.shows("#room-name", "The Net Loft");

    ann.send("restart").sees("The game is back.");
    eventually("the browser to return", || ann.run("users").contains("browser").then_some(()));
    eventually("its body", || (!ann.run("users").contains("(no link)")).then_some(()));
    page.types("south");
    ann.sees("Bob arrives");
    assert!(!page.evaluate("document.body.textContent").as_str().unwrap().contains(PASSWORD));
}
