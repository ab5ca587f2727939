//! Help on commands, topics, spells and classes, and for builders on the language.

use super::{Command, Done, GROUPS, Input, Needs, command, ensure};
use crate::World;
use crate::scripts::dialect;
use crate::state::{Id, Role};
use mudlark_script::markup::{self, Style};
use mudlark_script::{EXPLANATIONS, nearest};

const MOST_FOUND: usize = 40;

#[rustfmt::skip]
pub static COMMANDS: &[Command] = &[
    command("help [WORD | search TEXT]", "Explains a command or a topic, or searches all the help. Alone, it lists the commands.", help)
        .also(&["h", "?", "commands"]).needs(Needs::Nothing),
    command("more", "Shows the next page of a long text. So does an empty line.",
        |world, input| ensure(world.turn_page(input.actor), "There is no more.")).personal(),
];

struct Page {
    /// The first is its title.
    names: Vec<String>,
    text: String,
}

fn help(world: &mut World, input: &Input) -> Done {
    // Only players read, and a script that asks in a loop must not keep the game busy.
    world.scripts.charge(5000);
    let wanted = markup::plain(input.arg).to_lowercase();
    let text = if wanted.is_empty() { index(world, input.actor) } else { look_up(&pages(world, input.actor), &wanted) };
    world.page(input.actor, &text);
    Ok(())
}

fn index(world: &World, reader: Id) -> String {
    let line = |heading: &str, names: Vec<&str>| {
        (!names.is_empty()).then(|| format!("{} {}", Style::Bold.paint(format_args!("{heading}:")), names.join(" ")))
    };
    let usable = |commands: &'static [Command]| {
        commands.iter().filter(|command| command.role <= world.role(reader)).map(Command::name).collect()
    };
    let mut lines: Vec<String> =
        GROUPS.iter().filter_map(|&(heading, commands)| line(heading, usable(commands))).collect();
    let extra = ["socials", "classes"]
        .into_iter()
        .chain((world.role(reader) > Role::Player).then_some(["events", "builtins"]).into_iter().flatten());
    lines.extend(line("Topics", world.rules.help.iter().map(|(name, _)| name.as_str()).chain(extra).collect()));
    lines.push("Type 'help WORD' for any of these, or 'help search TEXT'. New here? Try 'help start'.".into());
    lines.join("\n")
}

fn look_up(pages: &[Page], wanted: &str) -> String {
    let shown = |page: &Page| page.text.clone();
    let (searched, is_search) = wanted.strip_prefix("search ").map_or((wanted, false), |text| (text.trim(), true));
    let exact: Vec<String> =
        pages.iter().filter(|page| page.names.iter().any(|name| name == wanted)).map(shown).collect();
    if !exact.is_empty() {
        return exact.join("\n\n");
    } else if let Some(page) = pages.iter().find(|page| !is_search && page.names[0].starts_with(wanted)) {
        return shown(page);
    }
    let mut found: Vec<&str> = pages
        .iter()
        .filter(|page| page.text.to_lowercase().contains(searched))
        .map(|page| page.names[0].as_str())
        .collect();
    found.dedup();
    found.truncate(MOST_FOUND);
    match nearest(searched, pages.iter().map(|page| page.names[0].as_str())) {
        _ if !found.is_empty() => format!("'{searched}' is mentioned in the help for: {}.", found.join(", ")),
        Some(near) => format!("There is no help on '{searched}'. Did you mean '{near}'?"),
        None => format!("There is no help on '{searched}'."),
    }
}

fn pages(world: &World, reader: Id) -> Vec<Page> {
    let page = |name: &str, title: &str, body: String| Page {
        names: vec![name.to_lowercase()],
        text: format!("{}\n{body}", Style::Bold.paint(title)),
    };
    let (rules, mut pages) = (&world.rules, Vec::new());
    for command in
        GROUPS.iter().flat_map(|(_, commands)| *commands).filter(|command| command.role <= world.role(reader))
    {
        let aliases =
            if command.aliases.is_empty() { String::new() } else { format!("\nAlso: {}", command.aliases.join(" ")) };
        let mut page = page(command.name(), command.usage, format!("{}{aliases}", command.help));
        page.names.extend(command.aliases.iter().map(|alias| alias.to_string()));
        pages.push(page);
    }
    pages.extend(rules.help.iter().map(|(name, text)| page(name, name, text.clone())));
    let socials: Vec<&str> = rules.socials.iter().map(|social| social.name.as_str()).collect();
    pages.push(page("socials", "socials", format!("Use any of these alone, or at someone: {}.", socials.join(", "))));
    pages.extend(
        socials
            .iter()
            .map(|name| page(name, &format!("{name} [WHO]"), "A social: it shows the room a gesture.".into())),
    );
    pages.push(page(
        "classes",
        "classes",
        rules.classes.iter().map(|class| format!("{}: {}", class.name, class.help)).collect::<Vec<_>>().join("\n"),
    ));
    pages.extend(rules.classes.iter().map(|class| page(&class.name, &class.name, class.help.clone())));
    pages.extend(rules.spells.iter().map(|spell| {
        let learners: Vec<String> =
            spell.classes.iter().map(|(class, level)| format!("{class} at level {level}")).collect();
        page(
            &spell.name,
            &format!("cast {}", spell.name),
            format!("{} It takes {} mana.\nLearned by: {}.", spell.help, spell.mana, learners.join(", ")),
        )
    }));
    if world.role(reader) > Role::Player {
        let (events, signatures) = (dialect().events(), || dialect().signatures().map(|(_, signature)| signature));
        pages.push(page("events", "events", events.iter().map(|event| event.name).collect::<Vec<_>>().join(" ")));
        pages.push(page(
            "builtins",
            "builtins",
            signatures().map(|signature| signature.name()).collect::<Vec<_>>().join(" "),
        ));
        pages.extend(events.iter().map(|event| {
            let phases: Vec<&str> = event.phases.iter().map(|phase| phase.name()).collect();
            let binds: String = event.binds.iter().map(|name| format!(" ${name}")).collect();
            page(
                event.name,
                &format!("Event: {} {}", phases.join("|"), event.name),
                format!("{}\nGives:{binds}\n  {}", event.doc, event.example),
            )
        }));
        pages.extend(signatures().map(|found| {
            page(found.name(), &format!("Built-in: {}", found.usage), format!("{}\n  {}", found.doc, found.example))
        }));
        pages.extend(
            EXPLANATIONS
                .iter()
                .map(|found| page(found.code, &format!("{}: {}", found.code, found.title), found.rule.into())),
        );
    }
    pages
}
