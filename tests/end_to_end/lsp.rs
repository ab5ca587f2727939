//! The language server, through its real protocol.

use crate::harness::{AREA, BINARY, Game, PATIENCE, eventually};
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};

/// Marks the cursor in a text.
const CURSOR: char = '¦';

struct Editor {
    game: Game,
    server: Child,
    messages: Receiver<Value>,
    uri: String,
    /// Numbers both requests and versions.
    count: i64,
}

impl Editor {
    fn start() -> Editor {
        let game = Game::new(&[]);
        let mut server = Command::new(BINARY).arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (mut output, (sender, messages)) = (BufReader::new(server.stdout.take().unwrap()), mpsc::channel());
        std::thread::spawn(move || {
            let mut header = String::new();
            while output.read_line(&mut header).unwrap() > 0 && output.read_line(&mut header).unwrap() == 2 {
                let mut body = vec![0; std::mem::take(&mut header)["Content-Length:".len()..].trim().parse().unwrap()];
                output.read_exact(&mut body).unwrap();
                let _ = sender.send(serde_json::from_slice(&body).unwrap());
            }
        });
        let uri = format!("file://{}/scripts/j%65tty.mud", game.dir().display());
        Editor { game, server, messages, uri, count: 0 }
    }

    /// With `jetty.mud` open.
    fn new() -> Editor {
        let mut editor = Editor::start();
        let answer = editor.ask("initialize", json!({ "capabilities": {} }));
        assert_eq!(answer["result"]["capabilities"]["hoverProvider"], true);
        editor.tell("initialized", json!({}));
        editor.open(&editor.uri.clone(), "");
        editor
    }

    fn write(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    fn frame(&mut self, body: &[u8]) {
        self.write(&[format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat());
    }

    fn tell(&mut self, method: &str, params: Value) {
        self.frame(json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string().as_bytes());
    }

    fn ask(&mut self, method: &str, params: Value) -> Value {
        self.count += 1;
        self.frame(
            json!({ "jsonrpc": "2.0", "id": self.count, "method": method, "params": params }).to_string().as_bytes(),
        );
        self.wait(|message| message["id"] == self.count)
    }

    #[track_caller]
    fn wait(&self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        std::iter::repeat_with(|| self.messages.recv_timeout(PATIENCE).unwrap()).find(is_wanted).unwrap()
    }

    fn open(&mut self, uri: &str, text: &str) {
        let document = json!({ "uri": uri, "languageId": "mud", "version": 0, "text": text });
        self.tell("textDocument/didOpen", json!({ "textDocument": document }));
    }

    fn change(&mut self, text: &str) {
        self.count += 1;
        let document = json!({ "uri": self.uri, "version": self.count });
        self.tell("textDocument/didChange", json!({ "textDocument": document, "contentChanges": [{ "text": text }] }));
    }

    fn diagnostics(&mut self, text: &str) -> Value {
        self.change(text);
        self.wait(|message| message["params"]["version"] == self.count)["params"]["diagnostics"].take()
    }

    #[track_caller]
    fn comes_to_show(&self, codes: &[&str]) {
        self.wait(|message| {
            let shown = message["params"]["diagnostics"].as_array().filter(|_| message["params"]["uri"] == self.uri);
            shown.is_some_and(|shown| shown.iter().map(|found| &found["code"]).eq(codes))
        });
    }

    #[track_caller]
    fn about(&mut self, what: &str, marked: &str) -> Value {
        self.change(&marked.replace(CURSOR, ""));
        let before = marked.split(CURSOR).next().unwrap();
        let character = before.rsplit('\n').next().unwrap().encode_utf16().count();
        let position = json!({ "line": before.matches('\n').count(), "character": character });
        let params = json!({ "textDocument": { "uri": self.uri }, "position": position });
        let mut answer = self.ask(&format!("textDocument/{what}"), params);
        assert!(answer["error"].is_null(), "{marked:?}: {answer}");
        answer["result"].take()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = self.server.kill().and_then(|()| self.server.wait());
    }
}

fn range(line: u32, start: u32, end: u32) -> Value {
    json!({ "start": { "line": line, "character": start }, "end": { "line": line, "character": end } })
}

#[test]
fn diagnostics_follow_typing_in_utf16_places() {
    let mut editor = Editor::new();
    let found = editor.diagnostics("\u{feff}after enter {\r\n  log '🦀é' ; log $actr\r\n}");
    assert_eq!((&found[0]["code"], &found[0]["range"]), (&json!("E005"), &range(1, 18, 23)));
    assert!(found[0]["message"].as_str().unwrap().contains("did you mean `$actor`?"));
    assert_eq!(editor.diagnostics("after enter { log $actor }"), json!([]));
    assert_eq!(editor.diagnostics("after give { halt }")[0]["code"], "W013");
    editor.tell("textDocument/didClose", json!({ "textDocument": { "uri": editor.uri } }));
    editor.comes_to_show(&[]);
}

#[test]
fn diagnostics_follow_the_areas_and_other_open_scripts() {
    let mut editor = Editor::new();
    editor.change("after enter { oload 21 ; log [recall $actor trips] }");
    editor.comes_to_show(&["W003", "W010"]);
    editor.game.save("areas/more.toml", "[[object]]\nvnum = 21\nname = \"an oar\"");
    editor.comes_to_show(&["W010"]);
    let other = editor.uri.replace("j%65tty", "lamp");
    editor.open(&other, "after enter { store $actor trips 1 }");
    editor.comes_to_show(&[]);
    editor.tell("textDocument/didClose", json!({ "textDocument": { "uri": other } }));
    editor.comes_to_show(&["W010"]);
}

#[test]
fn a_script_outside_any_game_is_checked_alone() {
    let mut editor = Editor::new();
    editor.uri = "untitled:Untitled-1".into();
    editor.open("untitled:Untitled-1", "after enter { oload 999 ; let n 1 }");
    editor.comes_to_show(&["W011"]);
}

#[test]
fn completion_offers_what_fits_in_half_written_code() {
    let mut editor = Editor::new();
    let head = "const FARE 5\n@n :: script = 0\ndef pay { <who> let inner 1 }\n";
    for (text, offered, withheld) in [
        ("¦", "after def", "echo"),
        ("handle ¦", "command idle", "load echo"),
        ("after en¦ { halt }", "enter load", "idle"),
        ("@m :: ¦", "frame persistent", "after"),
        ("after enter {\n  ¦", "echo pay if", "after %select"),
        ("after enter {\n  if [is¦\nafter leave { halt }", "isplayer", "after"),
        ("after enter { let a 1 ; let b $¦ ; let c 1 }", "$a $actor $self $FARE", "$b $c $who $inner $arg"),
        ("after enter { each (1) { <x> echo $actor \"Hi $¦", "$x $actor", "echo"),
        ("after enter { log \"${¦}\" }", "actor", "$actor"),
        ("def other { <a> log $¦", "$a $FARE", "$self"),
        ("after enter { log @¦", "@n", "$actor"),
        ("after enter { map (1) &¦", "&pay &len", "&if"),
        ("after enter { let a 1 ; set ¦", "a", "FARE"),
        ("after enter { /> 1 (le¦", "len", "$actor"),
        ("after enter { doorexit 1 ¦", "north", "echo"),
        ("after enter { # ¦", "", "echo after"),
        ("after enter { log \"so ¦", "", "echo after"),
    ] {
        let items = editor.about("completion", &format!("{head}{text}"));
        let has = |label: &str| items.as_array().unwrap().iter().any(|item| item["label"] == label);
        assert!(offered.split_whitespace().all(has) && !withheld.split_whitespace().any(has), "{text}: {items}");
    }
    let items = editor.about("completion", "after load {\r\n log '🦀' ; log $se¦");
    assert_eq!(items[0]["textEdit"], json!({ "newText": "$self", "range": range(1, 16, 19) }));
}

#[test]
fn hover_explains_every_kind_of_name() {
    let mut editor = Editor::new();
    for (text, wanted) in [
        ("after enter { ol¦oad", "oload object_vnum [into] [max]"),
        ("after enter { map (1) &ol¦oad }", "oload 101 $actor"),
        ("# Takes the fare.\ndef pay { <who> 1 }\nafter enter { p¦ay [", "def pay <who>\n```\n\nTakes the fare."),
        ("after gi¦ve", "This mob is handed an object."),
        ("after give { log $obj¦ect", "It comes from `give`"),
        ("han¦dle", "cancels the default"),
        ("@n :: script = 0\nafter enter { log @¦n }", "@n :: script = 0"),
        ("after enter { oload 2¦0", "object 20: **a tin lamp**"),
        ("after give (2¦0) { }", "a tin lamp"),
        ("const LOFT ¦2\nafter enter { trans $actor $LOFT }", "The Net Loft"),
        ("const MAN 10\nafter enter { mload $M¦AN }", "the porter"),
    ] {
        let hover = editor.about("hover", text);
        assert!(hover["contents"]["value"].as_str().is_some_and(|shown| shown.contains(wanted)), "{text}: {hover}");
    }
    assert_eq!(editor.about("hover", "after enter { pause 2¦0 }"), Value::Null);
}

#[test]
fn definition_leads_to_a_declaration_or_an_area() {
    let mut editor = Editor::new();
    assert_eq!(editor.about("definition", "after enter { p¦ay }\r\ndef pay { 1 }")["range"], range(1, 4, 7));
    let shadowed = "after enter { let a 1\n if true { let a 2\n log $¦a";
    assert_eq!(editor.about("definition", shadowed), json!({ "uri": editor.uri, "range": range(1, 15, 16) }));
    let line = AREA.lines().position(|line| line == "vnum = 10").unwrap() as u32;
    let found = editor.about("definition", "after enter { mload 1¦0");
    assert!(found["uri"].as_str().unwrap().ends_with("/game/areas/wharf.toml"));
    assert_eq!(found["range"], range(line, 7, 9));
}

#[test]
fn the_outline_lists_items_even_after_an_unclosed_one() {
    let text = "const A 1\n@n :: frame = 0\ndef f { <x>\nafter command (say ask) { halt }";
    let symbols = Editor::new().about("documentSymbol", text);
    let names: Vec<&Value> = symbols.as_array().unwrap().iter().map(|symbol| &symbol["name"]).collect();
    assert_eq!(names, ["A", "@n", "f", "after command (say ask)"]);
}

#[test]
fn formatting_keeps_line_ends_and_leaves_broken_code() {
    let mut editor = Editor::new();
    let whole = json!({ "start": { "line": 0, "character": 0 }, "end": { "line": 2, "character": 6 } });
    let edit = json!([{ "range": whole, "newText": "after enter {\r\n  halt\r\n}  # 🦀\r\n" }]);
    assert_eq!(editor.about("formatting", "after enter {\r\nhalt\r\n} # 🦀"), edit);
    assert_eq!(editor.about("formatting", "const A 1\r\n"), json!([]));
    assert_eq!(editor.about("formatting", "after   enter {"), Value::Null);
}

#[test]
fn every_request_is_answered_at_every_stage_of_typing() {
    let mut editor = Editor::new();
    let text =
        "# é\r\n@n :: script = (1)\ndef f { <a ...b> /> $a (g \"🦀${@n}[h &f]\\n\") }\nafter give (20) { oload 20 }";
    for (at, _) in text.char_indices() {
        let (before, after) = text.split_at(at);
        for what in ["completion", "hover", "definition", "documentSymbol", "formatting"] {
            editor.about(what, &format!("{before}{CURSOR}"));
            editor.about(what, &format!("{before}{CURSOR}{after}"));
        }
    }
    assert_eq!(editor.diagnostics(&"[".repeat(100_000))[0]["code"], "E020");
}

#[test]
fn malformed_messages_get_errors_and_it_goes_on() {
    let mut editor = Editor::new();
    for (body, code) in
        [(&b"{oops"[..], -32700), (b"\xff\xfe", -32700), (b"[]", -32600), (br#"{"id":1.5,"method":"x"}"#, -32600)]
    {
        editor.frame(body);
        assert_eq!(editor.wait(|message| message["error"].is_object())["error"]["code"], code);
    }
    editor.write(b"noise\r\n\r\nContent-Length: many\r\n\r\nContent-Length: 99999999999999\r\n\r\n{}");
    editor.tell("textDocument/didChange", json!({ "textDocument": { "uri": editor.uri }, "contentChanges": 7 }));
    editor.tell("textDocument/didOpen", json!([1]));
    assert_eq!(editor.ask("textDocument/hover", json!("what"))["error"]["code"], -32602);
    assert_eq!(editor.ask("nonsense", Value::Null)["error"]["code"], -32601);
    for uri in [editor.uri.clone(), "file:///never/opened.mud".into()] {
        let far = json!({ "textDocument": { "uri": uri }, "position": { "line": u32::MAX, "character": u32::MAX } });
        assert_eq!(editor.ask("textDocument/hover", far).get("result"), Some(&Value::Null));
    }
    assert_eq!(editor.diagnostics("oops")[0]["code"], "E004");
}

#[test]
fn it_starts_and_ends_as_the_protocol_says() {
    let mut early = Editor::start();
    assert_eq!(early.ask("shutdown", Value::Null)["error"]["code"], -32002);
    drop(early.server.stdin.take());
    assert_eq!(eventually("it to end", || early.server.try_wait().unwrap()).code(), Some(1));

    let mut editor = Editor::new();
    assert_eq!(editor.ask("shutdown", Value::Null).get("result"), Some(&Value::Null));
    editor.tell("exit", Value::Null);
    assert_eq!(eventually("it to end", || editor.server.try_wait().unwrap()).code(), Some(0));
}
