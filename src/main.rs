fn main() -> std::process::ExitCode {
    warpline::internal::main()
}
