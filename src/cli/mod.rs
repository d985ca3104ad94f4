//! The command line.

/// Runs the `premap` command.
pub fn main() -> std::process::ExitCode {
    std::process::ExitCode::SUCCESS
}
