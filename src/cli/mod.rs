//! The command line. Answers go to standard output as JSON; everything for people goes to standard
//! error.

mod check;
mod client;
mod console;
mod health;
mod input;
mod output;
mod progress;
mod proxy;
mod python;
mod service;
mod solve;
mod summary;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use clap::{CommandFactory, Parser, Subcommand};

use self::console::{Failure, print, say};

/// Fix in advance which resources serve each request, at least expected cost, with a proof of how
/// good that is.
#[derive(Parser)]
#[command(name = "premap", version)]
#[command(
    after_help = "A file named - is standard input. Exit status: 0 done, 1 failed or false, 2 bad input."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    #[command(flatten)]
    Service(service::ServiceCommand),
    /// Solve a job without a server, and print its result, mapping and certificate
    Solve(solve::Arguments),
    /// Recompute an answer's feasibility, cost and certified bound; exit 1 if a claim is false
    Verify(check::Arguments),
    /// Cost an answer's mapping under new demand, or your own mapping beside it
    Evaluate(check::EvaluateArguments),
    /// Print the JSON job that a problem file and a demand file describe
    Convert(input::Files),
    /// Send a job to a server, and follow it to its end
    Submit(client::SubmitArguments),
    /// Ask a server which resources serve some requests
    Lookup(client::LookupArguments),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Solve for the Python package
    #[command(hide = true)]
    Python { folder: PathBuf },
}

/// Runs the `premap` command.
pub fn main() -> ExitCode {
    let started = Instant::now();
    crate::library::run::enable_https();
    let outcome = match Cli::parse().command {
        Command::Service(command) => service::run(command),
        Command::Solve(arguments) => solve::run(arguments, started),
        Command::Verify(arguments) => check::verify(&arguments),
        Command::Evaluate(arguments) => check::evaluate(&arguments),
        Command::Convert(files) => input::convert(&files),
        Command::Submit(arguments) => client::submit(arguments),
        Command::Lookup(arguments) => client::lookup(&arguments),
        Command::Python { folder } => python::run(&folder, started),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "premap", &mut script);
            print(&script)
        }
    };
    let (status, message) = match outcome {
        Ok(()) => return ExitCode::SUCCESS,
        Err(Failure::Failed(message)) => (1, message),
        Err(Failure::BadInput(message)) => (2, message),
    };
    say(format_args!("error: {message}"));
    ExitCode::from(status)
}
