use super::{complain, counted, exit_code, say, show};
use crate::folder::Folder;
use crate::folder::saved::{self, Style};
use anyhow::{Context, anyhow, ensure};
use mudlark_script::Source;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

const LARGEST_FILE: u64 = 64 << 20;

/// Lays scripts out in the standard way. It keeps their comments, meaning, line ends and encoding.
#[derive(clap::Args)]
pub struct Args {
    /// Folders or .mud files; `-` reads stdin and writes stdout
    #[arg(default_value = ".", value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Write nothing: list the files that would change, and exit with 1 if there are any
    #[arg(long)]
    check: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Unchanged,
    Changed,
    Failed,
}

pub fn run(Args { paths, check }: Args) -> anyhow::Result<ExitCode> {
    if paths.iter().any(|path| path == Path::new("-")) {
        ensure!(paths.len() == 1, "`-` cannot be given with other paths");
        let verdict = format_stdin(check)?;
        return Ok(exit_code(verdict == Verdict::Unchanged || (verdict == Verdict::Changed && !check)));
    }
    let files =
        paths.into_iter().flat_map(|path| if path.is_dir() { Folder::scripts_under(&path) } else { vec![path] });
    let report = |error| {
        complain(&format!("error: {error:#}"));
        Verdict::Failed
    };
    let verdicts: Vec<Verdict> = files.map(|path| format_file(&path, check).unwrap_or_else(report)).collect();
    let [changed, failed] =
        [Verdict::Changed, Verdict::Failed].map(|wanted| verdicts.iter().filter(|&&own| own == wanted).count());
    let verb = if check { "would change" } else { "changed" };
    let rest = if failed > 0 { format!(", and {failed} could not be formatted") } else { String::new() };
    say(&format!("{changed} of {} {verb}{rest}.", counted(verdicts.len(), "script")));
    Ok(exit_code(failed == 0 && (changed == 0 || !check)))
}

fn format_stdin(check: bool) -> anyhow::Result<Verdict> {
    let read = || -> anyhow::Result<_> {
        let before = read_all(std::io::stdin())?;
        Ok((formatted(&before, "stdin")?, before))
    };
    let (Some(after), before) = read().context("cannot format stdin")? else { return Ok(Verdict::Failed) };
    if !check {
        let mut stdout = std::io::stdout();
        stdout.write_all(&after).and_then(|()| stdout.flush()).context("cannot write to stdout")?;
    } else if after != before {
        say("stdin");
    }
    Ok(if after == before { Verdict::Unchanged } else { Verdict::Changed })
}

fn format_file(path: &Path, check: bool) -> anyhow::Result<Verdict> {
    let shown = path.display().to_string();
    let metadata = path.metadata().with_context(|| format!("cannot read {shown}"))?;
    let is_script = metadata.is_file() && path.extension().is_some_and(|own| own.eq_ignore_ascii_case("mud"));
    ensure!(is_script, "{shown} is no script: only files whose names end in .mud are formatted");
    let read = || read_all(std::fs::File::open(path)?);
    let before = read().with_context(|| format!("cannot read {shown}"))?;
    let after = formatted(&before, &shown).with_context(|| format!("cannot format {shown}"))?;
    let Some(after) = after else { return Ok(Verdict::Failed) };
    if after == before {
        return Ok(Verdict::Unchanged);
    }
    if !check {
        saved::replace(path, &after).with_context(|| format!("cannot write {shown}"))?;
    }
    say(&shown);
    Ok(Verdict::Changed)
}

fn read_all(input: impl Read) -> anyhow::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    input.take(LARGEST_FILE + 1).read_to_end(&mut bytes)?;
    ensure!(bytes.len() as u64 <= LARGEST_FILE, "it has more than {LARGEST_FILE} bytes");
    Ok(bytes)
}

/// `None` if there are syntax errors, which have then been shown.
fn formatted(bytes: &[u8], shown: &str) -> anyhow::Result<Option<Vec<u8>>> {
    let text = mudlark_script::decode(bytes).map_err(|why| anyhow!(why))?;
    let source = Source::new(shown, &text);
    let Ok(laid_out) = mudlark_script::format(&source).inspect_err(|errors| show(errors)) else { return Ok(None) };
    if laid_out == source.text() {
        return Ok(Some(bytes.into()));
    }
    let reads_back =
        |saved: &Vec<u8>| mudlark_script::decode(saved).is_ok_and(|text| Source::new("", text).text() == laid_out);
    let saved = Style::of(bytes, &text).map(|style| style.save(&laid_out)).filter(reads_back);
    saved.context("its encoding cannot be kept: save it as UTF-8").map(Some)
}
