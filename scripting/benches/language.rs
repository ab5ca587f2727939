//! `cargo bench -p mudlark-script`. The twins are also timed on `lua5.4`, if it is installed.

#[path = "../tests/support/mod.rs"]
mod support;

use criterion::{BenchmarkId, Criterion, SamplingMode, Throughput, criterion_group, criterion_main};
use mudlark_script::{Limits, Options, Outcome, Value};
use std::process::Command;
use std::time::Duration;
use support::Game;

criterion_group!(benches, twins, compiling, events, frame_reset, self_referring_blocks);
criterion_main!(benches);

/// Each `.mud` file beside its `.lua` twin, which prints the same. Lua's time includes starting its process.
fn twins(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("twins");
    group.sample_size(10).sampling_mode(SamplingMode::Flat).warm_up_time(Duration::from_millis(300));
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/twins")).unwrap();
    let mut paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "mud"));
    paths.sort();
    let machine = support::machine(support::with_steps(u64::MAX));
    let has_lua = Command::new("lua5.4").arg("-v").output().is_ok();
    for path in paths {
        let (name, text) = (path.file_stem().unwrap().to_string_lossy(), std::fs::read_to_string(&path).unwrap());
        let run = || match Game::default().evaluate(&machine, &support::instance(&text, &Options::statements(&[]))) {
            Outcome::Finished(Value::Text(printed)) => printed.as_str().to_string(),
            other => panic!("{name}: {other:?}"),
        };
        group.bench_function(BenchmarkId::new(&*name, "mudlark"), |bencher| bencher.iter(run));
        if has_lua {
            let expected = std::cell::LazyCell::new(|| run() + "\n");
            let lua = || Command::new("lua5.4").arg(path.with_extension("lua")).output().unwrap().stdout;
            group.bench_function(BenchmarkId::new(&*name, "lua"), |bencher| {
                let expected = expected.as_bytes();
                bencher.iter(|| assert_eq!(lua(), expected))
            });
        }
    }
}

/// The throughput is in lines.
fn compiling(criterion: &mut Criterion) {
    const PART: &str = r#"
@fares_N :: script = 0
const TOLL_N 30

# Whether a traveller may board.
def may_board_N { <who fare>
  if [ge [level $who] 20] { return true }
  some [words [recall $who tickets]] { <ticket> eq $ticket "fare-$fare" }
}

handle command (board_N) {
  unless [may_board_N $actor $TOLL_N]
  let refused [select $args { <word> gt [len $word] 3 }]
  @fares_N = [+ @fares_N [count $refused]]
  each [range 0 3] { <knock>
    do "say No ticket, [name $actor]; that is knock $knock of ${@fares_N}."
    pause 2
  }
}
"#;
    let mut group = criterion.benchmark_group("compile");
    for parts in [150, 1500] {
        let text: String = (0..parts).map(|part| PART.replace("_N", &format!("_{part}"))).collect();
        let lines = text.lines().count();
        group.throughput(Throughput::Elements(lines as u64)).sample_size(20);
        group.bench_function(BenchmarkId::new("lines", lines), |bencher| {
            bencher.iter(|| support::compile_text(&text, &Limits::default(), &Options::default()).program.unwrap())
        });
    }
}

fn events(criterion: &mut Criterion) {
    let instance = support::instance("after enter { require [ismob $actor] ; do wave }", &Options::default());
    let (machine, mut game) = (support::machine(Limits::default()), Game::default());
    criterion.bench_function("failed first guard", |bencher| {
        bencher.iter(|| assert!(matches!(game.fire(&machine, &instance, "enter"), Outcome::Declined)))
    });
}

fn frame_reset(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("frame reset");
    for count in [1, 10_000] {
        let (machine, mut game) = (support::machine(Limits::default()), Game::default());
        let text = "@visits :: frame = 0\nafter enter { @visits = [+ @visits 1] }";
        let scripts: Vec<_> = (0..count).map(|_| support::instance(text, &Options::default())).collect();
        for script in &scripts {
            game.load(&machine, script);
            game.fire(&machine, script, "enter");
        }
        group.bench_function(BenchmarkId::new("scripts", count), |bencher| {
            bencher.iter(|| std::hint::black_box(&machine).next_pulse())
        });
    }
}

/// Millions of executions; each must free its block.
fn self_referring_blocks(criterion: &mut Criterion) {
    let instance = support::instance("after enter { let f null ; set f { $f } }", &Options::default());
    let (machine, mut game) = (support::machine(Limits::default()), Game::default());
    criterion.bench_function("self-referring block", |bencher| {
        bencher.iter(|| {
            machine.refuel();
            game.fire(&machine, &instance, "enter");
            assert_eq!(std::rc::Rc::strong_count(&instance), 1);
        })
    });
}
