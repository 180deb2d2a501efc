/// glibc's allocator fragments during a large upload, so that each row costs more than the one before.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    wardroom::cli::main()
}
