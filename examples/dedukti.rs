//! Runs `lamrho-dedukti`, whose source is in `checkers/dedukti`.

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    lamrho_dedukti::main()
}
