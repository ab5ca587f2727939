//! The language server. It has no grammar or list of names of its own: it asks the compiler and the dialect.

mod completion;
mod document;
mod game;
mod manual;
mod meaning;
mod outline;
mod transport;

use document::Document;
use game::Game;
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

const QUEUED_MESSAGES: usize = 16;
const MOST_DOCUMENTS: usize = 10_000;
/// Diagnostics wait for this much quiet, so that a burst of keys costs one check.
const QUIET: Duration = Duration::from_millis(20);
/// Not every editor can watch files for a server, so it looks for itself.
const BETWEEN_LOOKS: Duration = Duration::from_millis(500);

type Answer = Result<Value, (ErrorCode, String)>;

#[derive(Default)]
struct Server {
    stage: Stage,
    /// By their URIs.
    documents: BTreeMap<String, Document>,
    /// By their folders.
    games: BTreeMap<PathBuf, Game>,
    no_game: Game,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Stage {
    #[default]
    New,
    Serving,
    ShutDown,
}

/// Serves stdin and stdout. Returns whether the editor asked it to shut down before it left.
pub fn serve() -> bool {
    let (sender, messages) = mpsc::sync_channel(QUEUED_MESSAGES);
    std::thread::spawn(move || {
        let mut stdin = std::io::stdin().lock();
        std::iter::from_fn(|| transport::read(&mut stdin)).try_for_each(|message| sender.send(message).ok())
    });
    let (mut server, mut last_look) = (Server::default(), Instant::now());
    loop {
        match messages.recv_timeout(if server.has_stale_documents() { QUIET } else { BETWEEN_LOOKS }) {
            Ok(Ok(Message::Request(request))) => transport::send(server.respond(request)),
            Ok(Ok(Message::Notification(notice))) if notice.method == "exit" => break,
            Ok(Ok(Message::Notification(notice))) => _ = contained(|| server.take_notice(notice)),
            Ok(Ok(Message::Response(_))) => {}
            Ok(Err(malformed)) => malformed.answer(),
            Err(RecvTimeoutError::Disconnected) => break,
            Err(RecvTimeoutError::Timeout) => {
                if last_look.elapsed() >= BETWEEN_LOOKS {
                    contained(|| server.follow_files());
                    last_look = Instant::now();
                }
                contained(|| server.publish());
            }
        }
    }
    server.stage == Stage::ShutDown
}

/// A fault here costs one answer, and not the editor's session.
fn contained<T>(work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok()
}

impl Server {
    fn respond(&mut self, Request { id, method, params }: Request) -> Response {
        let failed = || Err((ErrorCode::InternalError, format!("`{method}` failed")));
        match contained(|| self.answer(&method, &params)).unwrap_or_else(failed) {
            Ok(result) => Response::new_ok(id, result),
            Err((code, why)) => Response::new_err(id, code as i32, why),
        }
    }

    fn answer(&mut self, method: &str, params: &Value) -> Answer {
        match (self.stage, method) {
            (Stage::New, "initialize") => {
                self.stage = Stage::Serving;
                Ok(introduction())
            }
            (Stage::New, _) => Err((ErrorCode::ServerNotInitialized, "`initialize` comes first".into())),
            (Stage::ShutDown, _) => Err((ErrorCode::InvalidRequest, "the server has shut down".into())),
            (_, "initialize") => Err((ErrorCode::InvalidRequest, "the server is initialized already".into())),
            (_, "shutdown") => {
                *self = Server { stage: Stage::ShutDown, ..Server::default() };
                Ok(Value::Null)
            }
            (_, "textDocument/completion") => self.at_cursor(params, completion::complete),
            (_, "textDocument/hover") => self.at_cursor(params, meaning::hover),
            (_, "textDocument/definition") => self.at_cursor(params, meaning::definition),
            (_, "textDocument/documentSymbol") => Ok(json!(self.document(params)?.map(outline::symbols))),
            (_, "textDocument/formatting") => Ok(json!(self.document(params)?.and_then(Document::formatting))),
            _ => Err((ErrorCode::MethodNotFound, format!("there is no method `{method:.100}`"))),
        }
    }

    fn document(&self, params: &Value) -> Result<Option<&Document>, (ErrorCode, String)> {
        let uri = params["textDocument"]["uri"].as_str();
        Ok(self.documents.get(uri.ok_or((ErrorCode::InvalidParams, "`textDocument.uri` is missing".into()))?))
    }

    fn at_cursor<T: serde::Serialize>(&self, params: &Value, answer: fn(&Document, &Game, u32) -> T) -> Answer {
        let position = serde_json::from_value(params["position"].clone());
        let position = position.map_err(|why| (ErrorCode::InvalidParams, format!("`position` is wrong: {why}")))?;
        let document = self.document(params)?;
        Ok(json!(document.map(|document| answer(document, self.game_of(document), document.offset(position)))))
    }

    fn game_of(&self, document: &Document) -> &Game {
        document.home.as_ref().and_then(|(root, _)| self.games.get(root)).unwrap_or(&self.no_game)
    }

    fn take_notice(&mut self, Notification { method, params }: Notification) -> Option<()> {
        let about = params.get("textDocument").filter(|_| self.stage == Stage::Serving)?;
        let uri = about["uri"].as_str()?;
        let text = match method.as_str() {
            "textDocument/didOpen" if !uri.ends_with(".toml") && self.documents.len() < MOST_DOCUMENTS => {
                &about["text"]
            }
            "textDocument/didChange" if self.documents.contains_key(uri) => {
                &params["contentChanges"].as_array()?.last().filter(|change| change["range"].is_null())?["text"]
            }
            "textDocument/didClose" => {
                self.close(uri);
                return None;
            }
            _ => return None,
        };
        let document = Document::new(uri, text.as_str()?.into(), about["version"].as_i64());
        if let Some((root, name)) = &document.home {
            self.games.entry(root.clone()).or_insert_with(|| Game::read(root)).learn(name, &document.source);
            // One script may write what another reads.
            self.documents.values_mut().for_each(|other| other.is_stale = true);
        }
        self.documents.insert(uri.into(), document);
        Some(())
    }

    fn close(&mut self, uri: &str) {
        let Some(closed) = self.documents.remove(uri) else { return };
        send_diagnostics(uri, None, Vec::new());
        // What it held may never have been saved. The next look reads the game again, if it is still wanted.
        if let Some(game) = closed.home.and_then(|(root, _)| self.games.get_mut(&root)) {
            game.forget_stamps();
        }
    }

    fn follow_files(&mut self) {
        self.games.retain(|root, game| {
            let is_its = |document: &&mut Document| document.home.as_ref().is_some_and(|(own, _)| own == root);
            let mut documents: Vec<_> = self.documents.values_mut().filter(is_its).collect();
            if !documents.is_empty() && game.has_changed(root) {
                *game = Game::read(root);
                for document in &mut documents {
                    document.is_stale = true;
                    document.home.iter().for_each(|(_, name)| game.learn(name, &document.source));
                }
            }
            !documents.is_empty()
        });
    }

    fn has_stale_documents(&self) -> bool {
        self.documents.values().any(|document| document.is_stale)
    }

    fn publish(&mut self) {
        let stale = self.documents.iter_mut().filter_map(|(uri, own)| std::mem::take(&mut own.is_stale).then_some(uri));
        for uri in stale.cloned().collect::<Vec<_>>() {
            let document = &self.documents[&uri];
            let name = document.home.as_ref().map_or("", |(_, name)| name);
            let found = self.game_of(document).diagnostics(name, &document.source);
            send_diagnostics(&uri, document.version, found.iter().map(document::as_protocol).collect());
        }
    }
}

fn introduction() -> Value {
    json!({
        "serverInfo": { "name": "mudlark", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "positionEncoding": "utf-16",
            "textDocumentSync": { "openClose": true, "change": lsp_types::TextDocumentSyncKind::FULL },
            "completionProvider": { "triggerCharacters": ["$", "@", "&", "["] },
            "hoverProvider": true,
            "definitionProvider": true,
            "documentSymbolProvider": true,
            "documentFormattingProvider": true,
        },
    })
}

fn send_diagnostics(uri: &str, version: Option<i64>, diagnostics: Vec<lsp_types::Diagnostic>) {
    let mut params = json!({ "uri": uri, "diagnostics": diagnostics });
    if let Some(version) = version {
        params["version"] = version.into();
    }
    transport::send(Notification::new("textDocument/publishDiagnostics".into(), params));
}
