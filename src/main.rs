#[global_allocator]
static ALLOCATOR: warpline::internal::Allocator = warpline::internal::Allocator;

fn main() -> std::process::ExitCode {
    warpline::internal::main()
}
