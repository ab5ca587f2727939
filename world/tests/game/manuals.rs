//! The pages of `docs/` that are made from the declarations, and the examples in the one on areas.
//! `UPDATE_DOCS=1 cargo test -p mudlark-world manuals` writes the pages anew.

use crate::harness::{Folder, Game, without_mistakes};
use mudlark_script::{EXPLANATIONS, Filter, Source};
use mudlark_world::content::{self, Area, Catalog, Rules};
use mudlark_world::dialect;
use std::fmt::Write;
use std::sync::Arc;

const MADE_BY: &str =
    "<!-- Made from the declarations by `UPDATE_DOCS=1 cargo test -p mudlark-world manuals`. Edit those. -->";

/// A command as `help` shows it.
pub struct Command {
    pub group: String,
    pub name: String,
    pub usage: String,
    pub aliases: Vec<String>,
    pub help: Vec<String>,
    /// The lowest that has it.
    pub role: &'static str,
}

pub fn commands() -> Vec<Command> {
    let mut game = unpaged();
    game.player("cy");
    game.command("ada", "grant cy builder");
    game.command("cy", "config page off");
    let mut index = |name| -> Vec<(String, String)> {
        let text = game.command(name, "help");
        let groups =
            text.lines().take_while(|line| !line.starts_with("Topics:")).filter_map(|line| line.split_once(": "));
        groups.flat_map(|(group, names)| names.split(' ').map(move |name| (group.into(), name.into()))).collect()
    };
    let (of_players, of_builders, all) = (index("ben"), index("cy"), index("ada"));
    let describe = |entry: (String, String)| {
        let role = if of_players.contains(&entry) {
            "player"
        } else if of_builders.contains(&entry) {
            "builder"
        } else {
            "admin"
        };
        let (group, name) = entry;
        let text = game.command("ada", &format!("help {name}"));
        let mut help: Vec<String> = text.lines().take_while(|line| !line.is_empty()).map(String::from).collect();
        let aliases = help.pop_if(|last| last.starts_with("Also: ")).unwrap_or_default();
        Command {
            group,
            name,
            usage: help.remove(0),
            aliases: aliases.split(' ').skip(1).map(String::from).collect(),
            help,
            role,
        }
    };
    all.into_iter().map(describe).collect()
}

pub fn socials() -> Vec<String> {
    let text = unpaged().command("ben", "help socials");
    text.split_once(": ").unwrap().1.trim_end_matches(['.', '\n']).split(", ").map(String::from).collect()
}

#[test]
fn the_reference_is_up_to_date() -> std::fmt::Result {
    let mut page = format!(
        "# Script reference\n\n{MADE_BY}\n\nEvery event, special form, built-in and diagnostic code. [The language](language.md) explains how they fit \
         together.\nIn the game, a builder gets any entry with `help NAME`.\n\n\
         In a usage line, `[x]` may be left out and `x..` is any number of arguments. An example with no result belongs in a\n\
         handler that has `$self` and `$actor`.\n\n"
    );
    let mut groups: Vec<&str> = Vec::new();
    dialect().signatures().for_each(|(group, _)| groups.extend((!groups.contains(&group)).then_some(group)));
    let members = |wanted: &'static str| {
        dialect().signatures().filter(move |(group, _)| *group == wanted).map(|(_, found)| found)
    };
    let link =
        |heading: &str| format!("[{heading}](#{})", heading.to_lowercase().replace([':', ','], "").replace(' ', "-"));
    let listed =
        |names: &mut dyn Iterator<Item = &str>| names.map(|name| format!("`{name}`")).collect::<Vec<_>>().join(" ");
    writeln!(page, "| Section | Holds |\n|---|---|")?;
    writeln!(page, "| {} | {} |", link("Events"), listed(&mut dialect().events().iter().map(|event| event.name)))?;
    for group in &groups {
        writeln!(page, "| {} | {} |", link(group), listed(&mut members(group).map(|found| found.name())))?;
    }
    writeln!(page, "| {} | What each error and warning means |\n\n## Events", link("Diagnostic codes"))?;
    for event in dialect().events() {
        let phases = listed(&mut event.phases.iter().map(|phase| phase.name()));
        let binds: String = event.binds.iter().map(|name| format!(" `${name}`")).collect();
        let binds = if binds.is_empty() { binds } else { format!(" Binds:{binds}.") };
        let filter = if let Filter::Of(what) = event.filter { format!(" Filter: {what}.") } else { String::new() };
        writeln!(
            page,
            "\n### Event `{}`\n\n{}\n\nPhases: {phases}.{binds}{filter}\n\n```\n{}\n```",
            event.name, event.doc, event.example
        )?;
    }
    for group in &groups {
        writeln!(page, "\n## {group}")?;
        for found in members(group) {
            let result = found
                .result
                .filter(|result| !result.is_empty())
                .map_or(String::new(), |result| format!("\n# gives: {result}"));
            writeln!(page, "\n### `{}`\n\n{}\n\n```\n{}{result}\n```", found.usage, found.doc, found.example)?;
        }
    }
    writeln!(
        page,
        "\n## Diagnostic codes\n\nA script with an error (E) does not load; one with a warning (W) does. `mudlark explain CODE` prints an entry."
    )?;
    for found in EXPLANATIONS {
        writeln!(page, "\n### {}: {}\n\n{}", found.code, found.title, found.rule)?;
        if !found.wrong.is_empty() {
            writeln!(page, "\n```\n# wrong\n{}\n# right\n{}\n```", found.wrong, found.right)?;
        }
    }
    compare("reference.md", &page);
    Ok(())
}

#[test]
fn the_page_of_commands_is_up_to_date() -> std::fmt::Result {
    let mut page = format!(
        "# Commands\n\n{MADE_BY}\n\nWhat players, builders and admins type. In the game, `help` lists your commands and `help WORD` explains one.\n\n\
         - Most commands may be abbreviated (`inv`). Those where a slip would be costly, such as `quit` and `purge`, may not.\n\
         - A target is any of a thing's words or the start of one, `2.rat`, `all`, `all.coin`, `me` or `10 coins`.\n\
         - An admin has the builders' commands too. No script can give a staff command, and each use of one is logged.\n"
    );
    let cell = |text: &str| text.trim().replace('|', "\\|").replace('*', "\\*").replace('<', "&lt;");
    for group in commands().chunk_by(|a, b| a.group == b.group) {
        writeln!(page, "\n## {}\n\n| Command | Also | Role | Does |\n|---|---|---|---|", group[0].group)?;
        for command in group {
            let aliases: Vec<String> = command.aliases.iter().map(|alias| format!("`{alias}`")).collect();
            let help: Vec<String> = command.help.iter().map(|line| cell(line)).collect();
            writeln!(
                page,
                "| `{}` | {} | {} | {} |",
                command.usage.replace('|', "\\|"),
                aliases.join(" "),
                command.role,
                help.join("<br>")
            )?;
        }
    }
    writeln!(
        page,
        "\n## Socials\n\nUse one alone or at someone. [`rules.toml`](areas.md#rules) adds more.\n\n{}.",
        socials().join(", ")
    )?;
    compare("commands.md", &page);
    Ok(())
}

#[test]
fn the_examples_of_areas_and_rules_make_one_sound_game() {
    let Some(page) = read("areas.md") else { return };
    let (mut rules, mut areas) = (Rules::default(), Vec::new());
    for example in page.split("```toml\n").skip(1).map(|rest| rest.split_once("```").unwrap().0) {
        let source = Source::new("areas.md", example);
        if example.starts_with("# rules.toml") {
            without_mistakes(((), rules.amend(&source)));
        } else {
            areas.push(Arc::new(without_mistakes(Area::parse(&source))));
        }
    }
    let catalog = Catalog::new(areas);
    assert!(catalog.areas().len() > 3 && rules.spell_names().count() > Rules::default().spell_names().count());
    for (reference, _) in catalog.areas().iter().flat_map(|area| &area.references) {
        assert!(catalog.has(reference, &rules), "no example has {reference}");
    }
}

/// The message for an unknown key lists the known ones.
#[test]
fn the_page_on_areas_has_every_key_and_every_word() {
    use content::{Direction, Effects, MobFlags, ObjectFlags, ObjectKind, RoomFlags, Slot, Terrain};
    let Some(page) = read("areas.md") else { return };
    let mut probe = "area.zzzzzz = 1\nmob = [{ zzzzzz = 1, shop.zzzzzz = 1 }]\n\
        room = [{ zzzzzz = 1, exits.up.zzzzzz = 1, mobs = [{ zzzzzz = 1, equipment = [{ zzzzzz = 1 }] }] }]\n"
        .to_string();
    let mut mistakes = Area::parse(&Source::new("probe", probe)).1;
    for kind in ObjectKind::NAMES {
        probe = format!("object = [{{ kind = '{kind}', zzzzzz = 1 }}]");
        mistakes.extend(Area::parse(&Source::new("probe", probe)).1);
    }
    mistakes.extend(
        Rules::default()
            .amend(&Source::new("probe", "classes.a.zzzzzz = 1\nspells.a.zzzzzz = 1\nsocials.a.zzzzzz = 1")),
    );
    let keys = mistakes.iter().filter_map(|mistake| mistake.help.as_ref()?.strip_prefix("the keys here are: "));
    let keys: Vec<&str> = keys.flat_map(|keys| keys.split(", ")).collect();
    assert!(keys.contains(&"capacity") && keys.contains(&"sells"));
    let words = [
        Direction::NAMES,
        Effects::NAMES,
        MobFlags::NAMES,
        ObjectFlags::NAMES,
        ObjectKind::NAMES,
        RoomFlags::NAMES,
        Slot::NAMES,
        Terrain::NAMES,
    ];
    let missing: Vec<&str> =
        keys.into_iter().chain(words.concat()).filter(|word| !page.contains(&format!("`{word}`"))).collect();
    assert!(missing.is_empty(), "areas.md leaves out {missing:?}");
}

fn unpaged() -> Game {
    let mut game = Game::start(Folder::default());
    game.command("ada", "config page off");
    game.command("ben", "config page off");
    game
}

const DOCS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs");

/// `None` in the packaged crate, which has no `docs/` beside it.
fn read(name: &str) -> Option<String> {
    let page = || std::fs::read_to_string(format!("{DOCS}/{name}")).unwrap_or_default().replace("\r\n", "\n");
    std::path::Path::new(DOCS).exists().then(page)
}

fn compare(name: &str, page: &str) {
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(format!("{DOCS}/{name}"), page).unwrap();
    }
    assert!(read(name).is_none_or(|found| found == page), "docs/{name} is stale: {MADE_BY}");
}
