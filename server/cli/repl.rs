use super::{complain, exit_code, say, show};
use crate::config::Config;
use crate::folder::survey;
use anyhow::{Context, anyhow, ensure};
use mudlark_script::{Limits, Source, markup, syntax};
use mudlark_world::World;
use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;
use std::io::{IsTerminal, Read};
use std::path::PathBuf;
use std::process::ExitCode;

const HISTORY_ENTRIES: usize = 1000;
const GREETING: &str = "Type statements, such as `+ 1 2`. `:help NAME` explains a built-in, and Ctrl-D leaves.";

/// Runs statements as you type them, without a world. Defs, consts, locals and attributes carry over.
#[derive(clap::Args)]
pub struct Args {}

struct Prompt {
    world: World,
    limits: Limits,
    /// The lines of an input that is not whole yet.
    pending: String,
    inputs: usize,
    has_failed: bool,
}

pub fn run(_: Args) -> anyhow::Result<ExitCode> {
    crate::logging::start_plain();
    let config = Config::default();
    let (world, limits) = (survey::empty_world(&config), config.game.scripts.language);
    let mut prompt = Prompt { world, limits, pending: String::new(), inputs: 0, has_failed: false };
    if std::io::stdin().is_terminal() {
        converse(&mut prompt).map(|()| ExitCode::SUCCESS)
    } else {
        follow_pipe(&mut prompt).context("cannot read stdin").map(|()| exit_code(!prompt.has_failed))
    }
}

fn converse(prompt: &mut Prompt) -> anyhow::Result<()> {
    let settings = rustyline::Config::builder().max_history_size(HISTORY_ENTRIES)?.build();
    let (mut editor, mut history) = (DefaultEditor::with_config(settings)?, history_file());
    // On the first run there is none.
    let _ = history.as_ref().map(|path| editor.load_history(path));
    say(GREETING);
    loop {
        let line = match editor.readline(if prompt.pending.is_empty() { "mud> " } else { "...> " }) {
            Ok(line) => line,
            Err(ReadlineError::Eof) if prompt.pending.is_empty() => return Ok(()),
            Err(ReadlineError::Interrupted | ReadlineError::Eof) => {
                prompt.pending.clear();
                continue;
            }
            Err(ReadlineError::Io(error)) if error.kind() == std::io::ErrorKind::InvalidData => {
                complain("error: the line is not UTF-8: set the terminal to that");
                continue;
            }
            Err(error) => return Err(error).context("cannot read from the terminal"),
        };
        let Some(input) = prompt.add_line(&line) else { continue };
        editor.add_history_entry(input.trim_end())?;
        if let Some(path) = &history
            && let Err(error) = editor.append_history(path)
        {
            complain(&format!("warning: cannot keep the history in {}: {error}", path.display()));
            history = None;
        }
        if !prompt.answer(&input) {
            return Ok(());
        }
    }
}

/// Answers each input as soon as it is whole, so that a program at the other end can wait for that.
fn follow_pipe(prompt: &mut Prompt) -> anyhow::Result<()> {
    use std::io::BufRead;
    let (mut stdin, most) = (std::io::stdin().lock(), prompt.limits.source_bytes);
    let is_utf16 = matches!(stdin.fill_buf()?, [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0, ..] | [_, 0, ..]);
    loop {
        let (mut bytes, mut bounded) = (Vec::new(), stdin.by_ref().take(most as u64 + 1));
        // In UTF-16 the byte of a line end is also a part of other characters.
        if (if is_utf16 { bounded.read_to_end(&mut bytes)? } else { bounded.read_until(b'\n', &mut bytes)? }) == 0 {
            break;
        }
        ensure!(bytes.len() <= most, "an input may have {most} bytes");
        let text = Source::new("", mudlark_script::decode(&bytes).map_err(|why| anyhow!(why))?);
        for line in text.text().lines() {
            if prompt.add_line(line).is_some_and(|input| !prompt.answer(&input)) {
                return Ok(());
            }
        }
    }
    let unfinished = std::mem::take(&mut prompt.pending);
    prompt.answer(&unfinished);
    Ok(())
}

fn history_file() -> Option<PathBuf> {
    let named = std::env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    let folder = named.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?.join("mudlark");
    // If this fails, so does the first save, which says why.
    let _ = std::fs::create_dir_all(&folder);
    Some(folder.join("history"))
}

impl Prompt {
    /// Gives the input, if this line makes it whole.
    fn add_line(&mut self, line: &str) -> Option<String> {
        self.pending.extend([line, "\n"]);
        let source = Source::new("", &self.pending);
        let file = syntax::parse(&source, self.limits.nesting);
        let ends_in_comment = file.comments.last().is_some_and(|last| last.end as usize + 1 == source.text().len());
        let goes_on = file.is_unfinished || (line.ends_with('\\') && !ends_in_comment);
        (!goes_on || self.pending.len() > self.limits.source_bytes).then(|| std::mem::take(&mut self.pending))
    }

    /// Returns whether to go on.
    fn answer(&mut self, input: &str) -> bool {
        match input.split_whitespace().take(3).collect::<Vec<_>>()[..] {
            [] => {}
            [":quit"] => return false,
            [":help"] => say(GREETING),
            [":help", name] => say(&help(name)),
            _ => {
                self.inputs += 1;
                match self.world.evaluate_at_prompt(&Source::new(format!("input {}", self.inputs), input)) {
                    Ok(text) if text.is_empty() => {}
                    Ok(text) => say(&markup::plain(&text)),
                    Err(problems) => {
                        self.has_failed = true;
                        show(&problems);
                    }
                }
            }
        }
        true
    }
}

fn help(name: &str) -> String {
    let dialect = mudlark_world::dialect();
    match (dialect.signature(name), mudlark_script::nearest(name, dialect.signatures().map(|(_, own)| own.name()))) {
        (Some(found), _) => format!("{}\n  {}\n  Example: {}", found.usage, found.doc, found.example),
        (None, Some(near)) => format!("There is no built-in `{name}`. Did you mean `{near}`?"),
        (None, None) => format!("There is no built-in `{name}`."),
    }
}
