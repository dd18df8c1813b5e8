//! `grc`, the Feynman-graph generator.

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    feyngrc::cli::grc::main(std::env::args_os().collect(), std::env::current_exe().ok())
}
