//! `mudlark fmt` on real files.

use crate::harness::{Game, mudlark_in, saved_in_every_way};
use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt};

const UNTIDY: &str = "after enter {\nlog   'café'   # €\n}";
const TIDY: &str = "after enter {\n  log 'café'  # €\n}\n";

fn read(game: &Game, path: &str) -> String {
    fs::read_to_string(game.dir().join(path)).unwrap()
}

#[test]
fn the_starter_game_is_formatted() {
    let ran = mudlark_in(&Game::starter().dir(), &["fmt", "--check"], b"");
    assert_eq!(ran.code, Some(0), "{}", ran.out);
}

#[test]
fn it_changes_only_what_is_untidy_and_sound() {
    let broken = "after enter {\nlog   [";
    let game = Game::new(&[("scripts/a/b.mud", UNTIDY), ("scripts/jetty.mud", TIDY), ("scripts/lamp.mud", broken)]);
    let inode = || fs::metadata(game.dir().join("scripts/jetty.mud")).unwrap().ino();
    let (before, checked) = (inode(), mudlark_in(&game.dir(), &["fmt", "--check", "scripts/a"], b""));
    assert_eq!((checked.code, checked.out.as_str()), (Some(1), "scripts/a/b.mud\n1 of 1 script would change.\n"));
    assert_eq!(read(&game, "scripts/a/b.mud"), UNTIDY);

    let ran = mudlark_in(&game.dir(), &["fmt"], b"");
    assert_eq!(ran.out, "scripts/a/b.mud\n1 of 4 scripts changed, and 1 could not be formatted.\n");
    assert!(ran.code == Some(1) && ran.err.contains("scripts/lamp.mud:2:7"), "{}", ran.err);
    assert_eq!([read(&game, "scripts/a/b.mud"), read(&game, "scripts/lamp.mud")], [TIDY, broken]);
    assert_eq!(inode(), before);
}

#[test]
fn it_keeps_line_ends_bom_and_encoding() {
    let game = Game::empty();
    for (before, after) in saved_in_every_way(UNTIDY).into_iter().zip(saved_in_every_way(TIDY)) {
        game.save("a.mud", before);
        assert_eq!(mudlark_in(&game.dir(), &["fmt", "a.mud"], b"").code, Some(0));
        assert_eq!(fs::read(game.dir().join("a.mud")).unwrap(), after);
    }
}

#[test]
fn it_keeps_links_and_permissions_and_leaves_nothing_behind() {
    let game = Game::empty();
    let path = |name: &str| game.dir().join(name);
    ["real.mud", "one.mud", "locked.mud"].into_iter().for_each(|name| game.save(name, UNTIDY));
    fs::set_permissions(path("real.mud"), fs::Permissions::from_mode(0o640)).unwrap();
    fs::set_permissions(path("locked.mud"), fs::Permissions::from_mode(0o444)).unwrap();
    std::os::unix::fs::symlink("real.mud", path("link.mud")).unwrap();
    fs::hard_link(path("one.mud"), path("two.mud")).unwrap();
    let ran = mudlark_in(&game.dir(), &["fmt", "locked.mud", "link.mud", "one.mud"], b"");
    assert_eq!((ran.code, ran.err.as_str()), (Some(1), "error: cannot write locked.mud: it is read-only\n"));
    assert_eq!(["real.mud", "two.mud", "locked.mud"].map(|name| read(&game, name)), [TIDY, TIDY, UNTIDY]);
    assert!(path("link.mud").is_symlink());
    assert_eq!(fs::metadata(path("real.mud")).unwrap().mode() & 0o777, 0o640);
    assert_eq!(fs::read_dir(game.dir()).unwrap().count(), 5);
}

#[test]
fn it_refuses_what_is_no_script() {
    let game = Game::new(&[("notes.txt", "a   b")]);
    let ran = mudlark_in(&game.dir(), &["fmt", "notes.txt", "gone.mud"], b"");
    assert!(ran.err.contains("notes.txt is no script") && ran.err.contains("cannot read gone.mud"), "{}", ran.err);
    assert_eq!((ran.code, read(&game, "notes.txt").as_str()), (Some(1), "a   b"));
}

#[test]
fn a_dash_formats_stdin() {
    let game = Game::new(&[]);
    let piped = |args: &[&str], input: &str| {
        let ran = mudlark_in(&game.dir(), args, input.as_bytes());
        (ran.code, ran.out)
    };
    assert_eq!(piped(&["fmt", "-"], UNTIDY), (Some(0), TIDY.into()));
    assert_eq!(piped(&["fmt", "-"], TIDY), (Some(0), TIDY.into()));
    assert_eq!(piped(&["fmt", "-"], "log ["), (Some(1), "".into()));
    assert_eq!(piped(&["fmt", "--check", "-"], UNTIDY), (Some(1), "stdin\n".into()));
}
