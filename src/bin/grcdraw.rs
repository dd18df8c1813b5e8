//! `grcdraw`, which shows and prints graphs.

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    feyngrc::cli::grcdraw::main(std::env::args_os().collect())
}
