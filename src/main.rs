//! The `ogonek` command.

use std::process::ExitCode;

/// The checker makes and frees many small nodes, which this allocator is quick at.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    ogonek::run(std::env::args_os())
}
