//! The command `lamrho-lean`.

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    lamrho_lean::main(std::env::args_os())
}
