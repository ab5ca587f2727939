use super::parse;
use super::step::{Action, Fact, Possession, Step, Subject};
use mudlark_script::Source;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

fn steps(text: &str) -> Vec<Vec<Step>> {
    let tests = parse(&Source::new("a.test", text)).unwrap_or_else(|mistakes| panic!("{}", mistakes[0]));
    tests.iter().map(|test| test.steps().map(|(_, step)| step.clone()).collect()).collect()
}

#[test]
fn every_test_begins_with_the_lines_above_the_first() {
    let tests = steps("Ann arrives\ntest one\nAnn sees a\n\n# aside\nTest: two\nAnn does not see \"b\"");
    let ann = || Subject::Player("Ann".into());
    let arrival = || Step::Act(Action::Arrive { player: ann(), room: None });
    let sight = |text: &str, wanted| Step::Expect { subject: ann(), fact: Fact::Sees(text.into()), wanted };
    assert_eq!(tests, [[arrival(), sight("a", true)], [arrival(), sight("b", false)]]);
}

#[test]
fn each_mistake_has_a_place_and_a_way_out() {
    for (line, place, message, help) in [
        ("wiat 3 pulses", "2:1", "found `wiat`", "did you mean `wait`?"),
        ("Ann tpyes look", "2:5", "found `tpyes`", "did you mean `types`?"),
        ("ann types look", "2:1", "a player's name", "starts with a capital: `Ann`"),
        ("Anne sees x", "2:1", "Anne has not arrived", "did you mean `Ann`?"),
        ("Zachary sees x", "2:1", "Zachary has not arrived", "write `Zachary arrives`"),
        ("wait three pulses", "2:6", "expected a number or `until`", "`wait NUMBER pulses`"),
        ("wait until hour 24", "2:17", "an hour from 0 to 23", "`wait until hour HOUR`"),
        ("Ann types", "2:10", "expected some text, but the line ends", "`PLAYER types TEXT`"),
        ("restart now", "2:9", "the end of the line", "write `restart`"),
        ("room 1 has tag x", "2:12", "expected `slot`, `object` or `mob`", "`WHO has slot NAME`"),
        ("mob rat has slot x", "2:5", "expected a vnum", "write"),
        ("test", "2:1", "has no name", "say what it shows"),
        ("test idle\nAnn types look", "2:1", "expects nothing", "add a line"),
    ] {
        let mistakes = parse(&Source::new("a.test", format!("Ann arrives\n{line}"))).expect_err(line);
        assert_eq!(mistakes.len(), 1, "{line}");
        assert_eq!(mistakes[0].place(), format!("a.test:{place}"), "{line}");
        assert!(mistakes[0].message.contains(message), "{}", mistakes[0]);
        assert!(mistakes[0].help.as_ref().is_some_and(|found| found.contains(help)), "{}", mistakes[0]);
    }
}

fn subject() -> impl Strategy<Value = Subject> {
    let vnum = || 0..=i32::MAX;
    let ann = Just(Subject::Player("Ann".into()));
    prop_oneof![ann, vnum().prop_map(Subject::Room), vnum().prop_map(Subject::Mob), vnum().prop_map(Subject::Object)]
}

fn possession() -> impl Strategy<Value = Possession> {
    let slot = ("[a-zé_]{1,8}", proptest::option::of("[a-z0-9#=é]{1,5}( [a-z]{1,5})?"));
    prop_oneof![
        slot.prop_map(|(name, value)| Possession::Slot(name, value)),
        (0..=i32::MAX).prop_map(Possession::Object)
    ]
}

const SCRAP: &str = "(test|Ann|Bo|arrives|types|sees|does|not|have|has|is|in|room|mob|object|slot|tag|=|wait|until|hour|\
                     pulses|give|put|gold|checks|restart|7|-1|99999999999999999999|\"|“|#|\n|\r\n|\\PC{1,3})[ \t\n\u{a0}]";

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

    #[test]
    fn an_expectation_reads_back_however_it_is_spaced(
        subject in subject(), possession in possession(), wanted: bool, gap in "[ \t]{1,3}", end in "\n|\r\n|\r",
    ) {
        let verb = if wanted { "has" } else { "does not have" };
        let text = format!("Ann arrives{end}{gap}{subject}{gap}{verb}{gap}{possession}{gap}{end}");
        prop_assert_eq!(&steps(&text)[0][1], &Step::Expect { subject, fact: Fact::Has(possession), wanted });
    }

    #[test]
    fn any_text_gives_tests_or_mistakes_that_can_be_shown(scraps in proptest::collection::vec(SCRAP, 0..30)) {
        match parse(&Source::new("a.test", scraps.concat())) {
            Ok(tests) => prop_assert!(!tests.is_empty()),
            Err(mistakes) => {
                prop_assert!(!mistakes.is_empty());
                for mistake in mistakes {
                    prop_assert!(mistake.source.text().get(mistake.span.range()).is_some());
                    prop_assert!(mistake.to_string().contains("a.test"));
                }
            }
        }
    }
}
