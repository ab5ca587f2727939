use super::say;
use anyhow::Context;
use mudlark_script::EXPLANATIONS;
use std::process::ExitCode;

/// Tells the rule behind a diagnostic's code, with an example. Alone, it lists the codes.
#[derive(clap::Args)]
pub struct Args {
    /// Such as E008
    code: Option<String>,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let Some(code) = args.code else {
        EXPLANATIONS.iter().for_each(|found| say(&format!("{}  {}", found.code, found.title)));
        return Ok(ExitCode::SUCCESS);
    };
    let found = EXPLANATIONS.iter().find(|found| found.code.eq_ignore_ascii_case(&code));
    let found = found.with_context(|| format!("there is no code `{code}`: `mudlark explain` lists them"))?;
    say(&format!("{}: {}\n\n{}", found.code, found.title, found.rule));
    for (heading, example) in
        [("Wrong", found.wrong), ("Right", found.right)].into_iter().filter(|(_, example)| !example.is_empty())
    {
        say(&format!("\n{heading}:\n    {}", example.replace('\n', "\n    ")));
    }
    Ok(ExitCode::SUCCESS)
}
