//! What events allocate and leave behind, measured with an allocator that counts.

use crate::harness::Game;
use mudlark_world::{Output, Owner};

/// The allocations of a line, with its output and the prompts that follow, once every buffer has grown.
fn allocations(script: &str, line: &str) -> u64 {
    let mut game = Game::new(&[("miller", script)]);
    let (ben, mut output, mut prompts) = (game.player("ben"), Output::default(), String::new());
    let mut once = || {
        game.world.command(ben, line);
        game.world.take_output(&mut output);
        prompts.clear();
        output.messages().for_each(|(player, _)| game.world.write_prompt(player, &mut prompts));
        assert!(!prompts.is_empty());
    };
    (0..3).for_each(|_| once());
    allocation_counter::measure(once).count_total
}

const SPEECH: &str = "say Good morning, and what is the price of unbelievably-finely-ground flour?";

#[test]
fn speech_and_prompts_allocate_nothing() {
    assert_eq!(allocations("", SPEECH), 0);
}

#[test]
fn a_handler_that_fails_its_first_guard_allocates_nothing() {
    let guards = [
        "require [ismob $actor]",
        "unless [isplayer $actor]",
        "require [hastag $actor sworn]",
        "require [isholding $actor 20]",
        "require [exists [recall $actor debt]]",
        "require [keyword $args rye barley]",
        "require [eq $arg rye]",
    ];
    for guard in guards {
        let script = format!("const PRICE 3 ; before command (say) {{ {guard} ; do \"say $PRICE\" }}");
        assert_eq!(allocations(&script, SPEECH), 0, "{guard}");
    }
    assert!(allocations("before command (say) { store $self heard \"$arg!\" }", SPEECH) > 0);
}

#[test]
fn a_command_that_no_filter_matches_starts_no_execution() {
    let mut game = Game::new(&[("miller", "before command (nod) { require false } ; after enter { require false }")]);
    let top = game.command("ada", "script top");
    game.command("ben", "say hello");
    game.command("ben", "wave");
    assert_eq!(game.command("ada", "script top"), top);
    game.command("ben", "nod");
    assert_ne!(game.command("ada", "script top"), top);
}

#[test]
fn store_lets_go_of_the_parent_of_a_view() {
    for view in ["[sub [repeat x 500000] 7 100]", "[slice [sort [range 0 50000]] 7 3]"] {
        let mut game = Game::new(&[]);
        game.evaluate(Owner::Room(1), view);
        let held = allocation_counter::measure(|| {
            assert_eq!(game.evaluate(Owner::Room(1), &format!("store $self piece {view}")), "");
        });
        assert!(held.bytes_total > 400_000 && held.bytes_current < 10_000, "{view}: {held:?}");
    }
}

#[test]
fn reloads_and_deaths_leave_nothing_behind() {
    const SCRIPT: &str = "const NAMES (a b) ; after load { let f null ; set f { $f } ; store $self f $f ; pause 9 }";
    let mut game = Game::new(&[]);
    let mut rounds = || {
        for _ in 0..100 {
            game.save_script("cat", SCRIPT);
            game.command("ada", "load mob 11");
            game.command("ada", "purge cat");
        }
    };
    rounds();
    assert!(allocation_counter::measure(rounds).bytes_current < 5000);
}
