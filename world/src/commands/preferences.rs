//! Settings, aliases and the prompt. All are kept.

use super::line::first_word;
use super::{Command, Done, Input, command, ensure, refuse};
use crate::World;
use crate::game::players::USUAL_PROMPT;
use crate::output::Request;
use crate::state::{Encoding, Id, Preferences, Role};

const MOST_ALIASES: usize = 100;
const LONGEST_ALIAS: usize = 300;
const LONGEST_PROMPT: usize = 100;

#[rustfmt::skip]
pub static COMMANDS: &[Command] = &[
    command("config [SETTING VALUE]", "Shows your settings, or changes one. 'auto' leaves a setting to your client.\n  color on | off | auto\n  width 20 to 500 | off | auto\n  encoding utf-8 | latin-1 | ascii | auto\n  page 5 to 500 | off | auto\n  brief on | off\n  screenreader on | off | auto",
        |world, input| {
        let (setting, value) = first_word(input.arg);
        configure(world, input.actor, setting, value)
    }).also(&["settings"]).personal(),
    command("color [on | off | auto]", "Short for 'config color'.", shortcut).also(&["colour"]).personal().exact(),
    command("width [COLUMNS | off | auto]", "Short for 'config width'.", shortcut).personal().exact(),
    command("brief [on | off]", "Short for 'config brief': rooms are described only when you look.", shortcut).personal().exact(),
    command("screenreader [on | off | auto]", "Short for 'config screenreader'. See 'help accessibility'.", shortcut).personal().exact(),
    command("prompt [TEXT | off | default]", "Sets your prompt. %h and %H are your hit points and their most, %m and %M your mana, %l your level, %g your gold, and %x the experience to your next level.",
        prompt).personal(),
    command("alias [WORD [COMMAND]]", "Makes a word stand for a command. What you type after it goes where $* is, or at the end. Alone, it lists your aliases.",
        alias).personal(),
    command("unalias WORD", "Forgets an alias.", |world, input| {
        let word = input.required()?.to_lowercase();
        ensure(world.player(input.actor).aliases.contains_key(&word), "You have no such alias.")?;
        world.edit_player(input.actor, |player| _ = player.aliases.remove(&word));
        world.tell(input.actor, "That alias is gone.");
        Ok(())
    }).personal(),
];

/// An alias stands for one command, and is never looked up again, so none can loop.
pub fn expand(expansion: &str, arg: &str) -> String {
    if expansion.contains("$*") { expansion.replacen("$*", arg, 4) } else { format!("{expansion} {arg}") }
}

fn shortcut(world: &mut World, input: &Input) -> Done {
    configure(world, input.actor, input.verb, input.arg)
}

fn configure(world: &mut World, id: Id, setting: &str, value: &str) -> Done {
    let (setting, value, mut wanted) = (setting.to_lowercase(), value.to_lowercase(), world.preferences(id).clone());
    let switch = |now: bool| match value.as_str() {
        "" => Ok(Some(!now)),
        "on" | "yes" => Ok(Some(true)),
        "off" | "no" => Ok(Some(false)),
        "auto" => Ok(None),
        _ => refuse("Say on or off."),
    };
    let size = |least: u16| match value.as_str() {
        "auto" => Ok(None),
        "off" | "0" => Ok(Some(0)),
        _ => value
            .parse()
            .ok()
            .filter(|size| (least..=500).contains(size))
            .map(Some)
            .ok_or(format!("Say a number from {least} to 500, off or auto.")),
    };
    match setting.as_str() {
        "" => {}
        "color" | "colour" => wanted.color = switch(wanted.color != Some(false))?,
        "width" => wanted.width = size(20)?,
        "page" | "paging" => wanted.page = size(5)?,
        "encoding" if value == "auto" => wanted.encoding = None,
        "encoding" => {
            let known = Encoding::ALL.iter().find(|known| known.name().replace('-', "") == value.replace('-', ""));
            wanted.encoding = Some(*known.ok_or("Say utf-8, latin-1, ascii or auto.")?);
        }
        "brief" => wanted.brief = switch(wanted.brief)? == Some(true),
        "screenreader" => wanted.screen_reader = switch(world.uses_screen_reader(id))?,
        "unmolested" if world.role(id) > Role::Player => wanted.unmolested = switch(wanted.unmolested)? == Some(true),
        _ => return refuse("There is no such setting. See 'help config'."),
    }
    let shown = describe(&wanted, world.role(id));
    let setting = setting.replace("colour", "color").replace("paging", "page");
    world.tell(id, &shown.into_iter().filter(|line| line.starts_with(&setting)).collect::<Vec<_>>().join("\n"));
    world.edit_player(id, |player| player.preferences = wanted);
    world.output.requests.push(Request::PreferencesChanged(id));
    Ok(())
}

fn describe(preferences: &Preferences, role: Role) -> Vec<String> {
    let switch = |value: Option<bool>| value.map_or("auto", |on| if on { "on" } else { "off" });
    let size = |value: Option<u16>| {
        value.map_or("auto".into(), |size| if size == 0 { "off".into() } else { size.to_string() })
    };
    let mut lines = vec![
        format!("color: {}", switch(preferences.color)),
        format!("width: {}", size(preferences.width)),
        format!("encoding: {}", preferences.encoding.map_or("auto", Encoding::name)),
        format!("page: {}", size(preferences.page)),
        format!("brief: {}", switch(Some(preferences.brief))),
        format!("screenreader: {}", switch(preferences.screen_reader)),
    ];
    lines.extend((role > Role::Player).then(|| {
        format!("unmolested: {} (when on, mobs start no fight with you)", switch(Some(preferences.unmolested)))
    }));
    lines
}

fn prompt(world: &mut World, input: &Input) -> Done {
    ensure(input.arg.len() <= LONGEST_PROMPT, format!("A prompt may have {LONGEST_PROMPT} characters."))?;
    match input.arg {
        "" => {}
        "default" => world.edit_player(input.actor, |player| player.prompt = None),
        text => {
            world.edit_player(input.actor, |player| player.prompt = Some(if text == "off" { "" } else { text }.into()))
        }
    }
    let now = world.player(input.actor).prompt.as_deref().unwrap_or(USUAL_PROMPT);
    world.tell(input.actor, &format!("Your prompt is {}", if now.is_empty() { "off." } else { now }));
    Ok(())
}

fn alias(world: &mut World, input: &Input) -> Done {
    let (word, expansion) = first_word(input.arg);
    let (word, aliases) = (word.to_lowercase(), &world.player(input.actor).aliases);
    if !expansion.is_empty() {
        ensure(!["alias", "unalias", "quit", "password"].contains(&word.as_str()), "That word must keep its meaning.")?;
        ensure(input.arg.len() <= LONGEST_ALIAS, format!("An alias may have {LONGEST_ALIAS} characters."))?;
        ensure(
            aliases.len() < MOST_ALIASES || aliases.contains_key(&word),
            format!("You can have {MOST_ALIASES} aliases at most."),
        )?;
        world.edit_player(input.actor, |player| _ = player.aliases.insert(word.clone(), expansion.into()));
    }
    let listed = world.player(input.actor).aliases.iter().filter(|(name, _)| word.is_empty() || **name == word);
    let lines: Vec<String> = listed.map(|(name, expansion)| format!("{name} stands for: {expansion}")).collect();
    ensure(!lines.is_empty(), if word.is_empty() { "You have no aliases." } else { "You have no such alias." })?;
    world.page(input.actor, &lines.join("\n"));
    Ok(())
}
