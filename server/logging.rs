//! The log goes to stderr through a bounded queue, so that a reader who stops reading cannot stall the game.

use tracing_appender::non_blocking::{NonBlockingBuilder, WorkerGuard};

const QUEUED_LINES: usize = 8192;

/// Dropping the guard writes out what is queued.
pub fn start() -> WorkerGuard {
    let (writer, guard) = NonBlockingBuilder::default().buffered_lines_limit(QUEUED_LINES).finish(std::io::stderr());
    tracing_subscriber::fmt().with_writer(writer).with_target(false).init();
    std::panic::set_hook(Box::new(|panic| tracing::error!("{panic}\n{}", std::backtrace::Backtrace::capture())));
    guard
}

/// For a tool: each message alone, at once.
pub fn start_plain() {
    tracing_subscriber::fmt().with_writer(std::io::stderr).without_time().with_level(false).with_target(false).init();
}
