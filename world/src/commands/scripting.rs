//! `script`, with which builders see and steer what scripts are doing, and `attributes`.

use super::line::first_word;
use super::{Command, Done, Input, Origin, Refusal, command, ensure};
use crate::World;
use crate::scripts::{Runner, ScriptId};
use crate::state::{Id, Owner, Role};
use compact_str::CompactString;
use mudlark_script::markup::NO_WRAP;
use mudlark_script::{Lifetime, Source};
use rustc_hash::FxHashMap;

const MOST_TRACED: usize = 20;
const MOST_ROWS: usize = 1000;

#[rustfmt::skip]
pub static COMMANDS: &[Command] = &[
    command("script list | show | errors | running | halt | eval | top | trace | try", "Shows and steers scripts. A TARGET is one word: a creature, an object, 'room' or a room's vnum.\n  script list [TEXT]: the scripts, and how many owners each has\n  script show PATH | TARGET: a script's source\n  script errors [clear]: the latest errors and warnings\n  script running: the paused executions\n  script halt PATH | TARGET | all: ends paused executions\n  script eval TARGET CODE: runs code, with the target as $self and you as $actor\n  script top: the scripts that have used the most steps\n  script trace TARGET | off: shows each event that reaches the target, and what its handlers make of it\n  script try COMMAND: gives a command as a player would, for a script's verb that a staff command hides",
        script).only(Role::Builder),
    command("attributes [move OLD NEW | drop PATH [NAME]]", "Lists the persistent attributes, hands those of a renamed script to its new path, or drops some.",
        attributes).only(Role::Admin),
];

fn script(world: &mut World, input: &Input) -> Done {
    let (actor, (what, rest)) = (input.actor, first_word(input.arg));
    let text = match what {
        "list" => list(world, actor, rest),
        "show" => show(world, actor, rest)?,
        "errors" => errors(world, actor, rest),
        "running" => running(world, actor),
        "halt" if !rest.is_empty() => halt(world, actor, rest)?,
        "eval" if !first_word(rest).1.is_empty() => eval(world, actor, rest)?,
        "top" => top(world, actor),
        "trace" if !rest.is_empty() => trace(world, actor, rest)?,
        "try" if !rest.is_empty() => {
            world.obey(actor, rest, Origin::Compelled);
            return Ok(());
        }
        _ => {
            let help = COMMANDS[0].help.lines().skip(1).map(str::trim);
            let own = help.clone().find(|line| first_word(first_word(line).1).0.trim_end_matches(':') == what);
            return Err(format!("Usage: {}", own.map_or(help.collect::<Vec<_>>().join("\n  "), String::from)).into());
        }
    };
    world.page(actor, &text);
    Ok(())
}

fn status(world: &World, id: ScriptId) -> &'static str {
    match world.scripts.library.loaded(id) {
        None => "not loaded",
        Some(loaded) if loaded.set_aside.get() => "set aside",
        Some(loaded) if world.scripts.problems.has_refused_successor_of(loaded) => "an older version",
        Some(_) => "loaded",
    }
}

fn list(world: &World, actor: Id, part: &str) -> String {
    let (library, mut owners) = (&world.scripts.library, FxHashMap::<ScriptId, usize>::default());
    world.owners().filter_map(|owner| world.script_id(owner)).for_each(|id| *owners.entry(id).or_default() += 1);
    let listed = library
        .all()
        .filter(|&id| library.path(id).contains(part) && (library.loaded(id).is_some() || owners.contains_key(&id)));
    let mut rows: Vec<_> = listed
        .map(|id| vec![library.path(id).into(), owners.get(&id).unwrap_or(&0).to_string(), status(world, id).into()])
        .collect();
    rows.sort();
    if rows.is_empty() {
        "There are no such scripts.".into()
    } else {
        world.table_for(actor, &["Script", "Owners", "Status"], &rows)
    }
}

fn find_script(world: &World, path: &str) -> Option<ScriptId> {
    let (library, path) = (&world.scripts.library, path.trim_start_matches("scripts/"));
    library
        .find(path)
        .or_else(|| library.find(&format!("{path}.mud")).filter(|_| path.contains('/')))
        .or_else(|| library.all().find(|&id| path.ends_with(".mud") && library.path(id).ends_with(&format!("/{path}"))))
}

fn show(world: &World, actor: Id, name: &str) -> Result<String, Refusal> {
    let id = match find_script(world, name) {
        Some(id) => id,
        None => world
            .script_id(world.find_anywhere(actor, if name.is_empty() { "here" } else { name })?)
            .ok_or("It has no script.")?,
    };
    let source = world
        .scripts
        .library
        .loaded(id)
        .ok_or("That script is not loaded. See 'script errors'.")?
        .script
        .program()
        .source();
    let heading = format!("{} ({})", source.path(), status(world, id));
    let lines = (1..).zip(source.text().lines());
    Ok(lines.fold(heading, |text, (number, line)| text + &format!("\n{NO_WRAP}{number:>4}  {line}")))
}

fn errors(world: &mut World, actor: Id, rest: &str) -> String {
    if rest == "clear" {
        world.take_problems();
    }
    let shown: Vec<String> =
        world.scripts.problems.recent.iter().rev().map(|problem| world.diagnostic_for(actor, problem)).collect();
    if shown.is_empty() { "There are no errors.".into() } else { shown.join("\n\n") }
}

fn running(world: &World, actor: Id) -> String {
    let rows = world.scripts.paused.iter().take(MOST_ROWS).map(|paused| {
        let place = paused.execution.place(&world.scripts.machine).map_or(String::new(), |place| place.to_string());
        let owner = paused.runner.owner().map_or("the script".into(), |owner| world.identify(owner));
        vec![owner, place, paused.wakes.saturating_sub(world.state.counters.clock).to_string()]
    });
    match world.scripts.paused.len() {
        0 => "No execution is paused.".into(),
        all => format!(
            "{}\n{all} paused in all.",
            world.table_for(actor, &["Owner", "Paused at", "Pulses left"], &rows.collect::<Vec<_>>())
        ),
    }
}

fn halt(world: &mut World, actor: Id, name: &str) -> Result<String, Refusal> {
    let path = find_script(world, name).map(|id| world.scripts.library.path(id));
    let runners: Vec<Runner> = if name == "all" || path.is_some() {
        let is_meant = |own: &str| path.is_none_or(|path| own.trim_start_matches("scripts/") == path);
        world
            .scripts
            .paused
            .iter()
            .filter(|paused| is_meant(paused.loaded.script.path()))
            .map(|paused| paused.runner)
            .collect()
    } else {
        vec![Runner::Owner(world.find_anywhere(actor, name)?)]
    };
    Ok(format!(
        "Executions ended: {}.",
        runners.into_iter().map(|runner| world.end_executions(runner, 0)).sum::<usize>()
    ))
}

fn eval(world: &mut World, actor: Id, rest: &str) -> Result<String, Refusal> {
    let (target, code) = first_word(rest);
    let hint = |Refusal(reason)| format!("{reason} The first word is the target, as in 'script eval room {rest:.60}'.");
    let owner = world.find_anywhere(actor, target).map_err(hint)?;
    ensure(world.is_present(owner), "They are not in the game.")?;
    Ok(match world.run_statements(&Source::new("eval", code), Some(owner), Some(actor)) {
        Ok(text) if text.is_empty() => "Done.".into(),
        Ok(text) => format!("Result: {text:.20000}"),
        Err(problems) => {
            problems.iter().map(|problem| world.diagnostic_for(actor, problem)).collect::<Vec<_>>().join("\n")
        }
    })
}

fn top(world: &World, actor: Id) -> String {
    let library = &world.scripts.library;
    let mut used: Vec<_> =
        library.all().filter_map(|id| Some((id, library.loaded(id).filter(|loaded| loaded.runs.get() > 0)?))).collect();
    used.sort_by_key(|(_, loaded)| std::cmp::Reverse((loaded.steps.get(), loaded.runs.get())));
    let rows = used.iter().take(20).map(|&(id, loaded)| {
        let (steps, runs) = (loaded.steps.get(), loaded.runs.get());
        vec![
            library.path(id).into(),
            steps.to_string(),
            runs.to_string(),
            (steps / runs).to_string(),
            status(world, id).into(),
        ]
    });
    if used.is_empty() {
        "No script has run yet.".into()
    } else {
        world.table_for(actor, &["Script", "Steps", "Runs", "Steps a run", "Status"], &rows.collect::<Vec<_>>())
    }
}

fn trace(world: &mut World, actor: Id, name: &str) -> Result<String, Refusal> {
    let target = if name == "off" { None } else { Some(world.find_anywhere(actor, name)?) };
    let traced: Vec<Owner> =
        world.scripts.tracers.iter().filter(|(_, tracers)| tracers.contains(&actor)).map(|(&owner, _)| owner).collect();
    if let Some(target) = target.filter(|target| !traced.contains(target)) {
        ensure(
            traced.len() < MOST_TRACED,
            format!("You can trace {MOST_TRACED} things at once. 'script trace off' stops them all."),
        )?;
        world.scripts.tracers.entry(target).or_default().push(actor);
        let (name, handlers) = (world.identify(target), handlers_of(world, target));
        return Ok(format!("Tracing {name}. 'script trace off' stops it.\n{handlers}"));
    }
    world.stop_tracing(actor, target);
    Ok(target.map_or("Tracing is off.".into(), |target| format!("No longer tracing {}.", world.identify(target))))
}

/// Often this alone tells why nothing fires: another script, an old version, or the wrong room.
fn handlers_of(world: &World, owner: Owner) -> String {
    let Some(id) = world.script_id(owner) else { return "It has no script.".into() };
    let path = world.scripts.library.path(id);
    let Some(loaded) = world.scripts.library.loaded(id) else {
        return format!("Its script, scripts/{path}, is not loaded. See 'script errors'.");
    };
    let (program, room) = (loaded.script.program(), world.room_around(owner));
    let mut text = format!("It hears what happens in room {room}, and runs scripts/{path} ({})", status(world, id));
    text += if program.handlers().is_empty() { ", which has no handlers." } else { ":" };
    for handler in program.handlers().iter().take(MOST_ROWS) {
        let source = program.source();
        text += &format!("\n  line {}: {:.100}", source.line_of(handler.span.start), source.slice(handler.span));
    }
    text
}

fn attributes(world: &mut World, input: &Input) -> Done {
    let words: Vec<&str> = input.arg.split_whitespace().map(|word| word.trim_start_matches("scripts/")).collect();
    let entries = |world: &World, path: &str| -> Result<Vec<(String, crate::state::Entry)>, Refusal> {
        let path = CompactString::from(path);
        let found: Vec<_> = world
            .state
            .attributes
            .entries(&path)
            .map(|(name, value)| (name.into(), crate::state::Entry::new(name, value.clone())))
            .collect();
        if found.is_empty() { Err(format!("Nothing is kept for {path}.").into()) } else { Ok(found) }
    };
    match words[..] {
        [] | ["list"] => {}
        ["move", old, new] if old != new => {
            for (name, entry) in entries(world, old)? {
                world.state.attributes.set(old.into(), &name, None);
                world.state.attributes.set(new.into(), &name, Some(entry));
            }
        }
        ["drop", path, ref names @ ..] => {
            let is_meant =
                |name: &str| names.is_empty() || names.iter().any(|meant| meant.trim_start_matches('@') == name);
            entries(world, path)?
                .into_iter()
                .filter(|(name, _)| is_meant(name))
                .for_each(|(name, _)| world.state.attributes.set(path.into(), &name, None));
        }
        _ => return input.misuse(),
    }
    let (library, mut rows) = (&world.scripts.library, Vec::new());
    for path in world.state.attributes.owners() {
        let program = library.find(path).and_then(|id| library.loaded(id)).map(|loaded| loaded.script.program());
        rows.extend(world.state.attributes.entries(path).map(|(name, value)| {
            let is_declared =
                program.is_some_and(|program| program.attributes().any(|found| found == (name, Lifetime::Persistent)));
            vec![
                path.to_string(),
                format!("@{name}"),
                world.show_value(value, 30),
                if is_declared { "" } else { "no script declares it" }.into(),
            ]
        }));
    }
    rows.sort();
    let table = world.table_for(input.actor, &["Script", "Attribute", "Value", "Note"], &rows);
    world.page(input.actor, if rows.is_empty() { "No persistent attributes are kept." } else { &table });
    Ok(())
}

impl World {
    /// Stops a builder's trace of one owner, or of all.
    pub(crate) fn stop_tracing(&mut self, builder: Id, only: Option<Owner>) {
        self.scripts.tracers.retain(|&owner, tracers| {
            tracers.retain(|&tracer| tracer != builder || only.is_some_and(|only| only != owner));
            !tracers.is_empty()
        });
    }
}
