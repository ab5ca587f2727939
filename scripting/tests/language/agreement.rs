//! Generated programs do the same on the machine as on the plain evaluator.

use crate::evaluator::{GAVE_UP, evaluate};
use crate::support::{self, Game};
use mudlark_script::{Limits, Options, Outcome, Source, Value, syntax};

#[test]
fn the_machine_agrees_with_the_plain_evaluator() {
    // The evaluator recurses where the machine does not.
    std::thread::Builder::new().stack_size(256 << 20).spawn(compare_programs).unwrap().join().unwrap();
}

fn compare_programs() {
    let programs: u64 = std::env::var("PROPTEST_CASES").map_or(1500, |cases| cases.parse().unwrap());
    let (machine, mut finished, mut failed) = (support::machine(Limits::default()), 0, 0);
    let compare = |seed: u64| {
        let text = Writer { seed, ..Writer::default() }.program();
        let source = Source::new("test.mud", text.as_str());
        let (transcript, end) = evaluate(&syntax::parse(&source, 200));
        if end == Err(GAVE_UP) {
            return None;
        }
        let mut game = Game::default();
        machine.refuel();
        let outcome = game.evaluate(&machine, &support::instance(&text, &Options::statements(&[])));
        let agrees = match (&outcome, &end) {
            (Outcome::Finished(Value::Text(found)), Ok(expected)) => found.as_str() == expected,
            (Outcome::Stopped, Err(words)) => *words == "stopped",
            (Outcome::Failed(error), Err(words)) => error.message.contains(words),
            _ => false,
        };
        let found = crate::cases::ending(outcome);
        assert!(
            agrees && game.transcript == transcript,
            "{text}\n{:?} {found:?}\n{transcript:?} {end:?}",
            game.transcript
        );
        Some(end.is_ok())
    };
    for ended_well in (0..programs).filter_map(compare) {
        *(if ended_well { &mut finished } else { &mut failed }) += 1;
    }
    assert!(finished > programs / 4 && failed > programs / 20, "{finished} finished and {failed} failed");
}

/// Each is the letter that stands for it in a pattern.
const TYPES: [char; 7] = ['I', 'B', 'S', 'L', 'R', 'F', 'P'];

/// In a pattern, `~` and a type is an argument of that type, `^` and a type a block that gives it, `!` and a type such
/// a block with an int parameter, and `=` and a type the name of a variable.
#[rustfmt::skip]
fn patterns(kind: char) -> (&'static [&'static str], &'static [&'static str]) {
    match kind {
        'I' => (&["0", "1", "1", "2", "2", "3", "-1", "7", "-5", "2147483647", "9223372036854775807"], &[
            "[+ ~I ~I]", "[+ ~I ~I ~I]", "[- ~I ~I]", "[* ~I ~I]", "[/ ~I ~I]", "[% ~I ~I]", "[% ~I 3]", "[min ~I ~I]",
            "[max ~I ~I]", "[abs ~I]", "[len ~S]", "[len ~L]", "[len ~R]", "[count ~L]", "[first ~L]", "[nth ~L ~I]",
            "[nth ~L 0]", "[field ~R a]", "[if ~B ^I else ^I]", "[if ~B ^I elif ~B ^I else ^I]", "[~F ~I]", "[~F ~I ~S]",
            "[one ~I]", "[many ~I ~I ~I]", "[many ~I]",
        ]),
        'B' => (&["true", "false"], &[
            "[lt ~I ~I]", "[le ~I ~I]", "[gt ~I ~I]", "[ge ~I ~I]", "[eq ~I ~I]", "[ne ~I ~I]", "[eq [% ~I 2] 0]", "[eq ~S ~S]",
            "[eq ~L ~L]", "[eq ~R ~R]", "[ne ~F ~F]", "[not ~B]", "[and ~B ~B]", "[or ~B ~B ~B]", "[every ~L !B]",
            "[some ~L !B]", "[some ~L ~P]", "[empty ~L]", "[isnull [field ~R ~S]]", "[~P ~I]", "[if ~B ^B else ^B]",
        ]),
        'S' => (&["a", "b", "''", "'é z'"], &["\"[str ~I]:[str ~S]\"", "[str ~L]", "[str ~R]", "[upper ~S]", "[sub ~S ~I 1]", "[sub ~S 1 ~I]"]),
        'L' => (&["()", "(1 2 3)", "(4 0)", "(1 2 3 4 5 6 7 8 9)", "[range 0 3]"], &[
            "(~I ~I)", "[range ~I 4]", "[append ~L ~I]", "[select ~L ~P]", "[map ~L ~F]", "[map [words ~S] { <w> len $w }]",
            "[if ~B ^L else ^L]", "[push ~L ~I]",
        ]),
        'R' => (&["[record a 1]"], &["[record a ~I]", "[with ~R ~S ~I]", "[with ~R b ~L]"]),
        'F' => (&["&one", "&many", "[if true { { <n> + $n 1 } }]"], &["[if true { !I }]"]),
        'P' => (&["[if true { { <n> gt $n 1 } }]"], &["[if true { !B }]"]),
        _ => (&["log ~I", "log ~S", "log ~L", "pause ~I"], &[
            "set =I ~I", "set =I ~I", "set =B ~B", "set =S ~S", "set =L ~L", "set =F ~F", "set =L [append $= ~I]", "set =L [push $= ~I]",
            "set =S \"$=-[str ~S]\"", "set =S \"$=$=\"", "set =R [with $= ~S ~I]", "set =R [with $= a ~I]", "if ~B ^-", "if ~B ^- else ^-", "each ~L !-", "each ~L ~F",
            "each [range 0 3] !-", "while ^B { set =I [+ $= 1] ; if [gt $= 3] { break } ; if true ^- }", "if ~B { return ~I }",
            "each ~L { if ~B { continue } ; if ~B { break } ; if true ^- }", "if [and ~B ~B ~B] { break }", "log ~R",
        ]),
    }
}

/// Writes programs that compile, and that mostly keep to their types.
#[derive(Default)]
struct Writer {
    seed: u64,
    /// Each variable in scope, as its type and its number.
    variables: Vec<(char, usize)>,
    named: usize,
    depth: usize,
}

impl Writer {
    fn below(&mut self, bound: usize) -> usize {
        self.seed = self.seed.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        self.seed ^= self.seed >> 31;
        (self.seed >> 8) as usize % bound
    }

    fn program(&mut self) -> String {
        self.depth = 2;
        let one = self.block('I', true);
        self.depth = 0;
        let locals: String = TYPES.map(|kind| self.declaration(kind) + "\n").concat();
        let statements: String = (0..4).map(|_| self.expression('-') + "\n").collect();
        let many = "def many { <n ...rest> + $n [count $rest] }";
        let push = "def push { <xs x> append $xs $x }";
        format!("def one {one}\n{many}\n{push}\n{locals}{statements}\"{}\"", self.summary())
    }

    fn summary(&self) -> String {
        self.variables.iter().map(|(kind, number)| format!("${kind}{number} ")).collect()
    }

    fn fresh(&mut self, kind: char) -> String {
        self.named += 1;
        self.variables.push((kind, self.named));
        format!("{kind}{}", self.named)
    }

    fn declaration(&mut self, kind: char) -> String {
        let value = self.expression(kind);
        format!("let {} {value}", self.fresh(kind))
    }

    fn variable(&mut self, kind: char) -> Option<String> {
        let names: Vec<usize> = self.variables.iter().filter(|found| found.0 == kind).map(|found| found.1).collect();
        (!names.is_empty()).then(|| format!("{kind}{}", names[self.below(names.len())]))
    }

    fn block(&mut self, kind: char, has_parameter: bool) -> String {
        let outer = self.variables.len();
        let mut text = if has_parameter { format!("{{ <{}> ", self.fresh('I')) } else { "{ ".into() };
        for _ in 0..self.below(3) {
            let declared = self.below(2 * TYPES.len());
            text += &TYPES.get(declared).map(|&kind| self.declaration(kind)).unwrap_or_else(|| self.expression('-'));
            text += " ; ";
        }
        text += &match self.expression(kind) {
            statement if kind == '-' => statement,
            // Alone, a word or a command would be a call.
            value if value.starts_with(['&', 'a', 'b']) => format!("str {value}"),
            value => value,
        };
        self.variables.truncate(outer);
        text + " }"
    }

    fn expression(&mut self, mut kind: char) -> String {
        if matches!(kind, 'I' | 'B' | 'S' | 'L' | 'R') && self.below(150) == 0 {
            kind = TYPES[self.below(TYPES.len())];
        }
        let (leaves, branches) = patterns(kind);
        let is_leaf = self.below(5) < self.depth + usize::from(kind != '-');
        if let Some(name) = self.variable(kind).filter(|_| is_leaf && self.below(3) > 0) {
            return format!("${name}");
        }
        let choices = if is_leaf { leaves } else { branches };
        let mut pattern = choices[self.below(choices.len())].chars();
        let (mut text, mut target) = (String::new(), String::new());
        self.depth += 1;
        while let Some(c) = pattern.next() {
            match c {
                '~' => text += &self.expression(pattern.next().unwrap()),
                '^' | '!' => text += &self.block(pattern.next().unwrap(), c == '!'),
                '=' if text.ends_with('$') => text += &target,
                '=' => {
                    let Some(name) = self.variable(pattern.next().unwrap()) else {
                        text = "log none".into();
                        break;
                    };
                    target = name;
                    text += &target;
                }
                _ => text.push(c),
            }
        }
        self.depth -= 1;
        text
    }
}
