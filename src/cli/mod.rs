//! The command line. Results go to stdout; progress, warnings and errors go to stderr.

mod converge;
mod convert;
mod diagnostics;
mod example;
mod info;
mod logging;
mod material;
mod model_args;
mod output;
mod progress;
#[cfg(feature = "gui")]
mod render;
mod shell;
mod solve;
mod spectrum;
mod sweep;
mod verify;
mod window;

#[cfg(not(feature = "gui"))]
mod render {
    #[derive(clap::Args)]
    pub(super) struct RenderArgs {
        #[arg(allow_hyphen_values = true, hide = true)]
        ignored: Vec<std::ffi::OsString>,
    }

    pub(super) fn run(_: &RenderArgs, _: &mut super::WarningLog) -> crate::Result<()> {
        Err(super::window::not_built("the renderer"))
    }
}

use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use serde_json::json;

use crate::error::{Error, ErrorKind, Result};
use diagnostics::WarningLog;
use model_args::ModelArgs;

/// The exit status for a model that is well formed, but has no solution that can be trusted.
const EXIT_UNSOLVED: u8 = 1;
const EXIT_BAD_INPUT: u8 = 2;

/// Isogeometric analysis that follows the mouse.
///
/// Without a command, Knotwork opens its window.
#[derive(Parser)]
#[command(
    name = "knotwork",
    version,
    args_conflicts_with_subcommands = true,
    after_help = "A first solve:\n  \
        knotwork example plate-with-hole > plate.knot\n  \
        knotwork solve plate.knot\n\n\
        Exit status: 0 done, 1 no solution, or a diagnostic under --strict, 2 bad input or usage."
)]
struct CommandLine {
    /// The model or geometry file to open in the window [default: the start page]
    file: Option<PathBuf>,
    /// Log solver choices and Newton iterations to standard error; -vv logs more
    #[arg(short, long, global = true, action = clap::ArgAction::Count)]
    verbose: u8,
    /// Exit with 1 if a diagnostic puts the results in doubt; they are still printed and written
    #[arg(long, global = true)]
    strict: bool,
    #[command(subcommand)]
    command: Option<CliCommand>,
}

#[derive(Subcommand)]
enum CliCommand {
    /// Solve a model and print its results
    Solve(solve::SolveArgs),
    /// Describe a model or a geometry file
    Info(info::InfoArgs),
    /// Write the geometry of a file in another format, at rest or deformed
    Convert(convert::ConvertArgs),
    /// Draw the viewport's picture to a PNG file, without a window
    Render(render::RenderArgs),
    /// Solve on a sequence of meshes and print the convergence rates
    Converge(converge::ConvergeArgs),
    /// Solve for every combination of some parameters' values, and print a CSV row for each
    Sweep(sweep::SweepArgs),
    /// Print every natural frequency of a small model, beside the exact one
    Spectrum(spectrum::SpectrumArgs),
    /// Turn the exports of tensile tests into a material
    Material(Box<material::MaterialArgs>),
    /// List the built-in models, or print one
    Example(example::ExampleArgs),
    /// Solve the built-in benchmarks and compare them with their references
    Verify(verify::VerifyArgs),
    /// Print the JSON Schema of model files, for an editor
    Schema,
    /// Print a script that completes commands and flags in a shell
    Completions {
        /// The shell to complete in
        shell: clap_complete::Shell,
    },
    /// Print the man page, in roff
    Manual,
}

/// Runs the `knotwork` program with the arguments of this process.
pub fn run_command_line() -> ExitCode {
    let wants_json = std::env::args_os().any(|argument| argument == "--json");
    let arguments =
        match CommandLine::try_parse_from(logging::with_flags_after_command(std::env::args_os())) {
            Ok(arguments) => arguments,
            Err(usage) => {
                // Nothing more can be said if the terminal is gone.
                let _ = usage.print();
                if !usage.use_stderr() {
                    return ExitCode::SUCCESS;
                } else if wants_json {
                    let text = usage.to_string();
                    let message = text.split("\n\n").next().unwrap_or_default();
                    let error = Error::input(message.trim_start_matches("error: "), "");
                    print_json_error(&error, &WarningLog::default());
                }
                return ExitCode::from(EXIT_BAD_INPUT);
            }
        };
    logging::install(arguments.verbose);
    let mut log = WarningLog::default();
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| run(arguments, &mut log)))
        .unwrap_or_else(|_| {
            let cure = "Please report it, with the model.";
            Err(Error::new(ErrorKind::Internal, "Knotwork met a bug of its own", cure))
        });
    outcome.unwrap_or_else(|error| {
        output::print_message("error", &error.to_string());
        if wants_json {
            print_json_error(&error, &log);
        }
        ExitCode::from(match error.kind() {
            ErrorKind::Input | ErrorKind::Io | ErrorKind::Unavailable => EXIT_BAD_INPUT,
            _ => EXIT_UNSOLVED,
        })
    })
}

fn run(arguments: CommandLine, log: &mut WarningLog) -> Result<ExitCode> {
    let mut status = ExitCode::SUCCESS;
    match arguments.command {
        None => window::run(arguments.file)?,
        Some(CliCommand::Solve(args)) => solve::run(&args, log)?,
        Some(CliCommand::Info(args)) => info::run(&args, log)?,
        Some(CliCommand::Convert(args)) => convert::run(&args, log)?,
        Some(CliCommand::Render(args)) => render::run(&args, log)?,
        Some(CliCommand::Converge(args)) => converge::run(&args, log)?,
        Some(CliCommand::Sweep(args)) => sweep::run(&args, log)?,
        Some(CliCommand::Spectrum(args)) => spectrum::run(&args, log)?,
        Some(CliCommand::Material(args)) => material::run(&args, log)?,
        Some(CliCommand::Example(args)) => example::run(&args)?,
        Some(CliCommand::Verify(args)) => status = verify::run(&args, log)?,
        Some(CliCommand::Schema) => shell::schema()?,
        Some(CliCommand::Completions { shell }) => shell::completions(shell)?,
        Some(CliCommand::Manual) => shell::manual()?,
    }
    if arguments.strict && log.has_diagnostics() {
        output::print_message(
            "error",
            "the results have diagnostics, which --strict does not accept.",
        );
        status = ExitCode::from(EXIT_UNSOLVED);
    }
    Ok(status)
}

fn print_json_error(error: &Error, log: &WarningLog) {
    let mut report = json!({ "kind": error.kind().name(), "message": error.to_string() });
    if let Some(line) = error.line() {
        report["line"] = line.into();
    }
    // The message is on stderr already.
    let _ = log.print_json(json!({ "error": report }));
}
