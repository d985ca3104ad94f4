fn main() -> std::process::ExitCode {
    premap::main()
}
