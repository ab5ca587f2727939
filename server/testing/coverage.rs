//! Which handlers and lines the tests never ran.

use super::Game;
use mudlark_script::Program;
use mudlark_script::syntax;
use mudlark_world::World;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

const WIDEST_EXCERPT: usize = 70;

#[derive(Default)]
pub struct Coverage {
    /// The lines that have run, by their script's path.
    lines: BTreeMap<String, BTreeSet<u32>>,
}

/// How many ran, of how many.
#[derive(Default)]
struct Tally {
    handlers: (usize, usize),
    lines: (usize, usize),
}

impl Coverage {
    /// A line for each gap, and then the totals.
    pub fn report(&self, game: &Game) -> String {
        let (mut report, mut tally) = (String::new(), Tally::default());
        let mut programs: Vec<&Program> = game.scripts.iter().map(|(_, program)| program).collect();
        programs.sort_by_key(|program| program.source().path());
        for program in programs {
            for (line, gap) in self.gaps(program, game.settings.scripts.language.nesting, &mut tally) {
                let _ = writeln!(report, "{}:{line}: {gap}", program.source().path());
            }
        }
        let Tally { handlers, lines } = tally;
        report + &format!("Coverage: {} of {} handlers, {} of {} lines.", handlers.0, handlers.1, lines.0, lines.1)
    }

    pub(super) fn record(&mut self, world: &World) {
        for (path, line) in world.covered_lines() {
            self.lines.entry(path.into()).or_default().insert(line);
        }
    }

    /// A handler that never ran stands for all its lines.
    fn gaps(&self, program: &Program, nesting: usize, tally: &mut Tally) -> BTreeMap<u32, String> {
        let (source, coverable) = (program.source(), program.coverable_lines().collect::<BTreeSet<u32>>());
        let has_run = |line: &u32| self.lines.get(source.path()).is_some_and(|lines| lines.contains(line));
        let describe = |line: u32| {
            let code = source.slice(source.line_span(line as usize)).trim();
            let ellipsis = if code.chars().count() > WIDEST_EXCERPT { "..." } else { "" };
            (line, format!("this line never ran: {code:.WIDEST_EXCERPT$}{ellipsis}"))
        };
        let mut gaps: BTreeMap<u32, String> =
            coverable.iter().copied().filter(|line| !has_run(line)).map(describe).collect();
        tally.lines = (tally.lines.0 + coverable.len() - gaps.len(), tally.lines.1 + coverable.len());
        let items = syntax::parse(source, nesting).items;
        for handler in program.handlers() {
            let item = items.iter().find(|item| item.span.range().contains(&(handler.span.start as usize)));
            let extent = item.map_or(handler.span, |item| item.span);
            let lines = source.line_of(extent.start) as u32..=source.line_of(extent.end) as u32;
            let mut own = coverable.range(lines.clone()).peekable();
            let ran = own.peek().is_none() || own.any(has_run);
            tally.handlers = (tally.handlers.0 + usize::from(ran), tally.handlers.1 + 1);
            if !ran {
                gaps.retain(|line, _| !lines.contains(line));
                gaps.insert(*lines.start(), format!("this handler never ran: {}", source.slice(handler.span)));
            }
        }
        gaps
    }
}
