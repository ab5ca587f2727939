//! What scripts allocate and what they leave behind, measured with an allocator that counts.

mod support;

use mudlark_script::{Instance, Limits, Machine, Options, Outcome, Value};
use support::Game;

/// The bytes that statements allocate, and the bytes that are held afterwards. `$big` is made by `setup`.
fn cost(setup: &str, code: &str) -> (u64, i64) {
    let (machine, mut game) = (support::machine(Limits::default()), Game::default());
    let (setup, code) = (statements(setup), support::instance(code, &Options::statements(&["big"])));
    let run = |game: &mut Game, instance, given: &[Value]| match game.run(&machine, instance, given) {
        Outcome::Finished(value) => value,
        other => panic!("{other:?}"),
    };
    // The machine keeps its buffer for building strings.
    run(&mut game, &setup, &[]);
    let (mut allocated, mut result) = (0, Value::Null);
    let whole = allocation_counter::measure(|| {
        let big = run(&mut game, &setup, &[]);
        allocated = allocation_counter::measure(|| result = run(&mut game, &code, &[big])).bytes_total;
    });
    (allocated, whole.bytes_current)
}

fn statements(text: &str) -> std::rc::Rc<Instance> {
    support::instance(text, &Options::statements(&[]))
}

const TEXT: &str = "\" [repeat a 500000] \"";
const FOREIGN: &str = "\" [repeat é 250000] \"";
const LIST: &str = "sort [range 0 50000]";
const LITTLE: u64 = 2000;

#[test]
fn len_takes_no_memory_and_no_steps() {
    for setup in [TEXT, FOREIGN, LIST] {
        assert!(cost(setup, "each [range 0 300000] { len $big }").0 < LITTLE, "{setup}");
    }
}

#[test]
fn views_copy_nothing() {
    for view in ["sub $big 1", "substr $big 5 400000", "trim $big", "trim_left $big", "trim_right $big"] {
        let (allocated, held) = cost(TEXT, view);
        assert!(allocated < LITTLE && held > 500_000, "{view}: {allocated} {held}");
    }
    assert!(cost(LIST, "slice [slice $big 1] 1 40000").0 < LITTLE);
}

#[test]
fn promotion_lets_go_of_the_parent() {
    let promotions = [
        "copy_to_script VIEW",
        "persist_copy VIEW",
        "persist_copy [record k (VIEW)]",
        "copy_to_script [map (1) { VIEW }]",
        "store null key VIEW",
        "@kept :: script = 0 ; @kept = (1 VIEW)",
        "@kept :: persistent = 0 ; @kept = (1 VIEW)",
    ];
    for (setup, view) in [(TEXT, "[sub $big 1 40]"), (FOREIGN, "[sub $big 900 40]"), (LIST, "[slice $big 1 4]")] {
        assert!(cost(setup, view).1 > 400_000, "{view}");
        for promotion in promotions.map(|promotion| promotion.replace("VIEW", view)) {
            assert!(cost(setup, &promotion).1 < 2 * LITTLE as i64, "{promotion}");
        }
    }
}

/// A walk from the start for each index would be 30 billion characters, and would not end.
#[test]
fn walking_a_foreign_string_by_index_is_linear() {
    let (allocated, _) = cost(FOREIGN, "let tail [sub $big 1] ; each [range 0 [len $tail]] { <i> sub $tail $i 1 }");
    assert!(allocated < 250_000 * 64, "{allocated}");
}

#[test]
fn appending_and_setting_fields_copy_nothing() {
    let (allocated, _) = cost("null", "let xs () ; each [range 0 50000] { <i> set xs [append $xs $i] }");
    assert!(allocated < 50_000 * 16 * 4, "{allocated}");
    let counting =
        "def n { <r> field $r n } ; let r [record n 0] ; each [range 0 9999] { set r [with $r n [+ [n $r] 1]] }";
    assert!(cost("null", counting).0 < LITTLE);
}

/// Repeats some work, and checks that the later rounds leave nothing behind.
fn stays_flat(rounds: usize, mut work: impl FnMut(&Machine, &mut Game)) {
    let (machine, mut game) = (support::machine(Limits::default()), Game::default());
    let mut round = || {
        machine.refuel();
        work(&machine, &mut game);
    };
    (0..10).for_each(|_| round());
    let left = allocation_counter::measure(|| (0..rounds).for_each(|_| round())).bytes_current;
    assert!(left < LITTLE as i64, "{left} bytes are left");
}

fn enter(machine: &Machine, game: &mut Game, instance: &std::rc::Rc<Instance>) {
    let outcome = game.fire(machine, instance, "enter");
    assert!(matches!(outcome, Outcome::Finished(_) | Outcome::Stopped), "{outcome:?}");
}

#[test]
fn blocks_that_refer_to_themselves_are_freed() {
    let bodies = [
        (50_000, "let f null ; set f { $f }"),
        (1000, "let f null ; let g { $f } ; set f { $g } ; halt"),
        (1000, "let f null ; set f [record k ([map () { $f }])]"),
        (1000, "let fs () ; set fs [append $fs { $fs }] ; set fs [slice $fs 0]"),
        (3, "each [range 0 20000] { let text [repeat a 1000] ; let f null ; set f { $f ; $text } }"),
    ];
    for (rounds, body) in bodies {
        let instance = support::instance(&format!("after enter {{ {body} ; null }}"), &Options::default());
        stays_flat(rounds, |machine, game| enter(machine, game, &instance));
    }
}

#[test]
fn stored_blocks_that_refer_to_themselves_are_freed_once_replaced() {
    let instance =
        support::instance("after enter { let f null ; set f { $f } ; store $self k $f }", &Options::default());
    let (machine, mut game) = (support::machine(Limits::default()), Game::default());
    let peak =
        allocation_counter::measure(|| (0..20_000).for_each(|_| enter(&machine, &mut game, &instance))).bytes_max;
    assert!(peak < 300_000, "{peak}");
}

#[test]
fn reloads_leave_nothing_behind() {
    let script = "
        @first :: script = { 1 }
        @later :: script = null
        @now :: frame = null
        const PLAIN { $KNOT }
        const KNOT [knot]
        def knot { let f null ; set f { $f } ; return $f }
        after enter { @later = [copy_to_script ($PLAIN &knot)] ; @now = $KNOT ; store $self kept $PLAIN }";
    stays_flat(1000, |machine, game| {
        let instance = support::instance(script, &Options::default());
        game.load(machine, &instance);
        enter(machine, game, &instance);
        instance.script().retire();
        drop(instance);
        machine.free_cycles();
    });
}

#[test]
fn a_failed_first_guard_allocates_nothing() {
    let script = "const GREETING [upper hello]\nafter enter { require [ismob $actor] ; echo $actor $GREETING }";
    let instance = support::instance(script, &Options::default());
    let (machine, mut game) = (support::machine(Limits::default()), Game::default());
    let mut fire = || assert!(matches!(game.fire(&machine, &instance, "enter"), Outcome::Declined));
    fire();
    assert_eq!(allocation_counter::measure(fire).count_total, 0);
}

#[test]
fn no_script_takes_much_more_than_the_memory_limit() {
    let many = |item: &str| (0..40).map(|number| item.replace('N', &number.to_string())).collect::<String>();
    let scripts = [
        many("const CN [repeat a 500000] ; "),
        many("@aN :: script = '' ; @aN = [repeat a 500000] ; "),
        many("@aN :: frame = null ; if true { let s [repeat a 500000] ; @aN = { $s } } ; "),
        "repeat [color red a] 1000000".into(),
        "let s [color red a] ; while { true } { set s \"$s$s\" }".into(),
        "let x (1) ; each [range 0 60] { set x ($x $x) } ; persist_copy $x".into(),
        "let x ([sub [repeat a 99] 1]) ; each [range 0 60] { set x ($x $x) } ; persist_copy $x".into(),
        format!("def f {{ list {} [f] }} ; f", "1 ".repeat(5000)),
        "let r [record] ; each [range 0 999999] { <i> set r [with $r [repeat $i 99] 1] }".into(),
        "let f null ; while { true } { let s [repeat a 100000] ; let g $f ; set f { $f ; $g ; $s } }".into(),
    ];
    let mut limits = Limits::default();
    limits.memory_bytes = 2 << 20;
    for script in scripts {
        let (machine, instance) = (support::machine(limits), statements(&script));
        let peak = allocation_counter::measure(|| {
            let outcome = Game::default().run(&machine, &instance, &[]);
            assert!(matches!(&outcome, Outcome::Failed(error) if error.limit.is_some()), "{script:.80}: {outcome:?}");
        });
        assert!(peak.bytes_max < 16 << 20, "{script:.80}: {}", peak.bytes_max);
    }
}

#[test]
fn a_kept_block_cannot_grow_past_the_memory_limit_a_little_at_a_time() {
    let script = "
        def hoarder { let xs () ; { set xs [append $xs [repeat a 50000]] } }
        @hoard :: script = null
        after enter { if [isnull @hoard] { @hoard = [copy_to_script [hoarder]] } ; let hoard @hoard ; $hoard }";
    let mut limits = Limits::default();
    limits.memory_bytes = 1 << 20;
    let (machine, mut game, instance) =
        (support::machine(limits), Game::default(), support::instance(script, &Options::default()));
    game.load(&machine, &instance);
    let mut failures = 0;
    let peak = allocation_counter::measure(|| {
        for _ in 0..500 {
            machine.refuel();
            failures += usize::from(matches!(game.fire(&machine, &instance, "enter"), Outcome::Failed(_)));
        }
    });
    assert!(failures > 0 && peak.bytes_max < 3 << 20, "{failures} failures, {} bytes", peak.bytes_max);
}
