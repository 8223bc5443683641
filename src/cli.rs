//! The command line: arguments, and the exit status.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::batch::{Request, check, expand};
use crate::host::{Host, System};
use crate::lambda::Limits;
use crate::print::{Complaint, Message, Notice, Options, Text};
use crate::repl::{self, Stream};
use crate::session::{Config, find_demo};

const EXAMPLES: &str = "\
Examples:
  ogonek                                  open the REPL, with the paper's prelude
  ogonek -e 'fibCV 10' -e ':type div'     run two inputs and leave
  echo ':trace fibCV 2' | ogonek          the same, from a pipe
  ogonek check -I lib src/                check every .ced file under src/
  ogonek expand a.ced --out plain/        write a.ced and its imports as plain Cedille
  ogonek run --pause tour                 play a demo, one key at a time
  ogonek completions bash                 print shell completions

Exit status: 0 if all went well, 1 for an error or a hole, 2 for wrong usage or an
argument that cannot be read.";

/// A REPL and proof-state explorer for CDLE, the type theory of Cedille
#[derive(Parser)]
#[command(name = "ogonek", version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    task: Option<Task>,
    /// Run this input and leave; may be repeated
    #[arg(short = 'e', long = "eval", value_name = "LINE", allow_hyphen_values = true)]
    lines: Vec<String>,
    /// Also look for imports in this folder; may be repeated
    #[arg(short = 'I', long = "include", value_name = "DIR", global = true)]
    include: Vec<PathBuf>,
    /// Start without the prelude in scope
    #[arg(long, global = true)]
    no_prelude: bool,
    /// The reduction steps allowed for one definition or query [default: 500000000]
    #[arg(long, value_name = "N", global = true, value_parser = clap::value_parser!(u64).range(1..))]
    max_steps: Option<u64>,
    /// The memory allowed to the machine, in MiB [default: 1024]
    #[arg(long, value_name = "MIB", global = true, value_parser = clap::value_parser!(u64).range(1..))]
    max_memory: Option<u64>,
}

#[derive(Subcommand)]
enum Task {
    /// Check files, and the .ced files under folders
    Check {
        /// Print the result as one JSON object
        #[arg(long)]
        json: bool,
        /// Check again after each change, until Ctrl-C
        #[arg(long)]
        watch: bool,
        /// Changes nothing: the kernel always checks everything
        #[arg(long)]
        recheck: bool,
        #[arg(required = true, value_name = "FILE|DIR")]
        paths: Vec<PathBuf>,
    },
    /// Write a file, with all that it imports, as plain Cedille 1.2
    Expand {
        file: PathBuf,
        /// The folder to write to, which is made if it does not exist
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
    },
    /// Play a script of inputs, or a built-in demo by its name or number
    Run {
        /// Wait for a key before each input
        #[arg(long)]
        pause: bool,
        #[arg(value_name = "FILE|DEMO")]
        script: PathBuf,
    },
    /// Serve an editor by the Language Server Protocol, on standard input and output
    Lsp {
        /// Changes nothing: some editors pass it
        #[arg(long)]
        stdio: bool,
    },
    /// Print completions for a shell
    Completions { shell: clap_complete::Shell },
}

const WRONG_USAGE: u8 = 2;

impl Arguments {
    fn limits(&self, otherwise: Limits) -> Limits {
        Limits {
            steps: self.max_steps.unwrap_or(otherwise.steps),
            memory_mib: self.max_memory.unwrap_or(otherwise.memory_mib),
        }
    }
}

/// Runs the `ogonek` command with these arguments, the first of which is the program's name.
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> ExitCode {
    let status = perform(arguments);
    if repl::report_failure() && status == ExitCode::SUCCESS { ExitCode::FAILURE } else { status }
}

fn perform(arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> ExitCode {
    let arguments = match Arguments::try_parse_from(arguments) {
        Ok(arguments) => arguments,
        Err(error) => {
            let (stream, text) = (if error.use_stderr() { Stream::Err } else { Stream::Out }, error.render());
            stream.write(&if stream.has_colour() { text.ansi().to_string() } else { text.to_string() });
            return ExitCode::from(if error.use_stderr() { WRONG_USAGE } else { 0 });
        }
    };
    if let Some(folder) = arguments.include.iter().find(|folder| !folder.is_dir()) {
        return misuse(Complaint::NotAFolder(folder));
    }
    let mut config =
        Config { without_prelude: arguments.no_prelude, include: arguments.include.clone(), ..Config::default() };
    let from_flags = |config: &mut Config| config.settings.limits = arguments.limits(config.settings.limits);
    from_flags(&mut config);
    let has_succeeded = match &arguments.task {
        Some(_) if !arguments.lines.is_empty() => {
            return misuse(Complaint::EvalWithSubcommand);
        }
        Some(Task::Check { json, watch, recheck: _, paths }) => {
            let options =
                Options { width: Stream::Err.width(), colour: !json && Stream::Err.has_colour(), ..Options::default() };
            let request =
                Request { paths: paths.clone(), include: config.include, limits: config.settings.limits, options };
            if !watch {
                return check_files(&request, *json);
            }
            repl::watch(&request, *json);
            true
        }
        Some(Task::Expand { file, out }) => {
            let options =
                Options { width: Stream::Err.width(), colour: Stream::Err.has_colour(), ..Options::default() };
            let request =
                Request { paths: Vec::new(), include: config.include, limits: config.settings.limits, options };
            return expand_file(file, out, &request);
        }
        Some(Task::Run { pause, script }) => {
            match (<dyn Host>::read_text(&System::default(), script), script.to_str().and_then(find_demo)) {
                (Ok(text), _) => repl::play(config, &script.to_string_lossy(), &text, *pause),
                (Err(_), Some((name, text))) => repl::play(config, &format!("{name}.session"), text, *pause),
                (Err(error), None) => {
                    return misuse(Complaint::NoScript(script, &error));
                }
            }
        }
        Some(Task::Lsp { stdio: _ }) => crate::lsp::serve(config.include, config.settings.limits),
        Some(Task::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "ogonek", &mut script);
            Stream::Out.write(&String::from_utf8_lossy(&script));
            true
        }
        None if !arguments.lines.is_empty() => repl::run_lines(config, &arguments.lines),
        None if repl::is_interactive() => repl::run_interactive(config, from_flags),
        None => repl::run_piped(config),
    };
    ExitCode::from(u8::from(!has_succeeded))
}

fn misuse(complaint: Complaint<'_>) -> ExitCode {
    Stream::Err.write_line(&Message::from(complaint).render(Options::default()), Stream::Err.has_colour());
    ExitCode::from(WRONG_USAGE)
}

fn check_files(request: &Request, as_json: bool) -> ExitCode {
    let findings = check(request);
    if as_json {
        Stream::Out.write(&format!("{:#}\n", findings.to_json()));
    } else {
        repl::show_findings(&findings, request.options.colour);
    }
    ExitCode::from(if findings.has_unreadable { WRONG_USAGE } else { u8::from(!findings.is_success()) })
}

fn expand_file(file: &Path, folder: &Path, request: &Request) -> ExitCode {
    let (findings, written) = expand(file, folder, request);
    let show = |text: &Text| _ = Stream::Err.write_line(text, request.options.colour);
    findings.all.iter().for_each(|finding| show(&finding.text));
    match written {
        Some(files) => _ = Stream::Out.write_line(&Text::from(Notice::Expanded(files, folder).to_string()), false),
        None if findings.has_unreadable => return ExitCode::from(WRONG_USAGE),
        None => show(&Message::from(Complaint::NotExpanded(file)).render(request.options)),
    }
    ExitCode::from(u8::from(written.is_none()))
}
