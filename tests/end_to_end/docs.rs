//! The code in the README and the manual. A block's language says what is done with it:
//!
//! - `mud` is compiled, `mud-eval` is run, and `mud-test` is played in the starter game.
//! - In the tutorial, each block is carried out as a reader would.

use crate::harness::{BINARY, CONFIG, Game, mudlark};
use mudlark_script::{Limits, Options, Source};
use std::path::Path;
use std::process::Command;

const TUTORIAL: &str = "docs/tutorial.md";

struct Block {
    page: String,
    line: usize,
    language: String,
    /// The last line of prose above it.
    lead: String,
    code: String,
}

fn blocks() -> Vec<Block> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let manual =
        root.join("docs").read_dir().unwrap().map(|file| format!("docs/{}", file.unwrap().file_name().display()));
    let mut blocks = Vec::new();
    for page in manual.filter(|page| page.ends_with(".md")).chain(["README.md".into()]) {
        let text = std::fs::read_to_string(root.join(&page)).unwrap();
        let (mut lines, mut lead) = ((1..).zip(text.lines()), "");
        while let Some((line, text)) = lines.next() {
            if let Some(language) = text.trim_start().strip_prefix("```") {
                let body = lines.by_ref().map(|(_, text)| text).take_while(|text| text.trim() != "```");
                let code = body.flat_map(|text| [text, "\n"]).collect();
                blocks.push(Block { page: page.clone(), line, language: language.into(), lead: lead.into(), code });
            } else if !text.is_empty() {
                lead = text;
            }
        }
    }
    blocks
}

fn blocks_in(language: &str) -> Vec<Block> {
    let found: Vec<Block> = blocks().into_iter().filter(|block| block.language == language).collect();
    assert!(!found.is_empty(), "there is no `{language}` block");
    found
}

impl std::fmt::Display for Block {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{}:{}", self.page, self.line)
    }
}

#[test]
fn every_script_compiles_without_a_warning() {
    for block in blocks_in("mud") {
        let source = Source::new(&block.page, "\n".repeat(block.line) + &block.code);
        let compiled =
            mudlark_script::compile(&source, mudlark_world::dialect(), &Limits::default(), &Options::default());
        assert!(compiled.diagnostics.is_empty(), "{}", compiled.diagnostics[0]);
    }
}

#[test]
fn every_expression_runs() {
    for block in blocks_in("mud-eval") {
        let ran = mudlark(["eval", "--", &block.code]);
        assert_eq!(ran.code, Some(0), "{block}: {}", ran.err);
    }
}

#[test]
fn every_transcript_passes_in_the_starter_game() {
    let game = Game::starter();
    for block in blocks_in("mud-test").iter().filter(|block| block.page != TUTORIAL) {
        game.save("scripts/manual.test", &block.code);
        let ran = mudlark(["test", "--filter", "manual.test", game.dir().to_str().unwrap()]);
        assert_eq!(ran.code, Some(0), "{block}: {}", ran.err);
    }
}

#[test]
fn the_tutorial_works_as_written() {
    let mut game = Game::starter();
    // At the usual pace, a test's minutes are few pulses.
    game.save("config.toml", CONFIG.replace("pulse_ms = 20", ""));
    let mut reader = game.login("Reader");
    for block in blocks().iter().filter(|block| block.page == TUTORIAL) {
        match block.language.as_str() {
            "console" => run_commands(&game, block),
            "mud-session" => {
                let mut answer = String::new();
                for line in block.code.lines() {
                    match line.strip_prefix("> ") {
                        Some(command) => answer = reader.run(command),
                        None => assert!(answer.contains(line), "{block}: expected {line:?} in {answer:?}"),
                    }
                }
            }
            _ => {
                reader.run("time");
                let path = edit_file(&game, block);
                if !path.ends_with(".test") {
                    reader.sees(&format!("Reloaded: {path}"));
                }
            }
        }
    }
    for subcommand in ["check", "test"] {
        let ran = mudlark([Path::new(subcommand), &game.dir()]);
        assert_eq!((ran.code, ran.err.as_str()), (Some(0), ""));
    }
}

/// The line above the block ends with the file's path. A diff changes the file, and anything else is added to it.
fn edit_file<'a>(game: &Game, block: &'a Block) -> &'a str {
    let path = block.lead.strip_suffix("`:").and_then(|lead| lead.rsplit('`').next());
    let path = path.unwrap_or_else(|| panic!("{block}: the line above names no file"));
    let text = std::fs::read_to_string(game.dir().join(path)).unwrap_or_default();
    if block.language == "diff" {
        let without = |sign: char| -> String {
            block.code.lines().filter(|line| !line.starts_with(sign)).flat_map(|line| [&line[1..], "\n"]).collect()
        };
        assert_eq!(text.matches(&without('+')).count(), 1, "{block}");
        game.save(path, text.replace(&without('+'), &without('-')));
    } else {
        game.save(path, text + &block.code);
    }
    path
}

/// Each line that is not a command must be in the last command's output. The harness has made and started the game.
fn run_commands(game: &Game, block: &Block) {
    let mut printed = String::new();
    for line in block.code.lines() {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["$", "cd", ..] | ["$", "mudlark", "init" | "serve", ..] => {}
            ["$", "mudlark", ref args @ ..] => {
                let output = Command::new(BINARY).args(args).current_dir(game.dir()).output().unwrap();
                assert_eq!(output.status.success(), !block.code.contains("FAILED"), "{block}");
                printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
            }
            _ => assert!(printed.contains(line), "{block}: expected {line:?} in:\n{printed}"),
        }
    }
}
