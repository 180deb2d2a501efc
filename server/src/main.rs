/// glibc's allocator fragments during a large upload, so that each row costs more than the one before. mimalloc
/// does not, but reserves 1 GB at the start, which a memory cap counts.
#[global_allocator]
static ALLOCATOR: tikv_jemallocator::Jemalloc = tikv_jemallocator::Jemalloc;

fn main() -> std::process::ExitCode {
    wardroom::cli::main()
}
