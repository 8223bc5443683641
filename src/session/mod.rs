//! The prompt: a thin client of the workspace. Text comes in, and styled text goes to a [`Console`].
//!
//! A [`Session`] reads each input as a [`Command`], or hands it to the mode in force. Each mode owns its
//! own state, and works on the [`Shell`], which is what they all share.
//!
//! An input is a transaction: if it fails or is interrupted, the context is as it was. The one exception
//! is a file with errors, which `:load` and `:reload` bring in for the sake of what does check in it.

mod browse;
mod command;
mod demos;
mod dispatch;
mod export;
mod files;
mod goals;
mod help;
mod history;
mod journal;
mod modes;
mod output;
mod query;
mod reader;
mod recording;
mod save;
mod search;
mod settings;
mod testing;

use std::path::PathBuf;
use std::rc::Rc;

pub use command::{COMMANDS, Operand, find_command};
pub use demos::{demo_names, find_demo};
pub use files::complete_path;
pub use help::TOPICS;
pub use modes::Mode;
pub use output::{Channel, Console};
pub use reader::Reader;
pub use settings::{SETTINGS, Settings};

use crate::host::Host;
use crate::lambda::Stop;
use crate::print::{Message, explain, explain_stop};
use crate::proof::Failure;
use crate::source::{Place, Source, roomy};
use crate::workspace::{Purpose, Viewpoint, Workspace};
use command::Input;

/// How a session starts.
#[derive(Clone, Default)]
pub struct Config {
    pub without_prelude: bool,
    pub include: Vec<PathBuf>,
    pub settings: Settings,
}

type Outcome<T = ()> = Result<T, Failure>;

/// What every mode works on.
struct Shell {
    workspace: Workspace,
    /// What has been entered, and the names that it gives the prompt.
    journal: journal::Journal,
    output: output::Output,
}

impl Shell {
    /// The messages for a failure, whose terms are shown as they read from `viewpoint`.
    fn explain(&mut self, failure: Failure, viewpoint: &Viewpoint, input: &Rc<Source>) -> Vec<Message> {
        let limits = self.output.settings.limits;
        vec![match failure {
            Failure::Several(messages) => return messages,
            // In a script, even a wrong command needs its line.
            Failure::Said(message) if message.place.is_none() && input.name != "<input>" => {
                message.at(reader::code_in(input))
            }
            Failure::Said(message) => message,
            Failure::Stopped(stop @ Stop::Interrupted) => explain_stop(stop, limits),
            Failure::Stopped(stop) => explain_stop(stop, limits).at(reader::code_in(input)),
            Failure::Rejected(diagnostic) => {
                explain(&mut self.workspace.world, &viewpoint.scope, self.output.options(), &diagnostic)
            }
        }]
    }

    fn report(&mut self, failure: Failure, viewpoint: &Viewpoint, input: &Rc<Source>) {
        self.explain(failure, viewpoint, input).into_iter().for_each(|message| self.output.complain(message));
    }

    /// Reports a failure that is not that of the input in hand.
    fn report_alone(&mut self, failure: Failure, viewpoint: &Viewpoint) {
        self.report(failure, viewpoint, &Source::new("<input>", ""));
    }
}

pub struct Session {
    shell: Shell,
    modes: modes::Modes,
    history: history::History,
    /// The latest trace or exploration, which `:export` writes.
    exportable: Option<export::Exportable>,
    recording: Option<recording::Recording>,
    pub has_failed: bool,
    pub has_quit: bool,
}

impl Session {
    pub fn new(host: Rc<dyn Host>, config: Config, console: Rc<dyn Console>) -> Session {
        // The prelude is checked under the default limits, however low the user's are.
        let mut workspace = Workspace::new(host, Purpose::Editing, config.include, Default::default());
        let journal = roomy(|| journal::Journal::start(&mut workspace, !config.without_prelude));
        workspace.world.machine.budget.limits = config.settings.limits;
        Session {
            shell: Shell { workspace, journal, output: output::Output::new(console, config.settings) },
            modes: modes::Modes::default(),
            history: history::History::default(),
            exportable: None,
            recording: None,
            has_failed: false,
            has_quit: false,
        }
    }

    pub fn host(&self) -> &dyn Host {
        &**self.shell.workspace.host()
    }

    pub fn settings(&mut self) -> &mut Settings {
        &mut self.shell.output.settings
    }

    /// Has `progress` told the steps spent so far, now and then during a long computation.
    pub fn on_progress(&mut self, progress: Box<dyn FnMut(u64)>) {
        self.shell.workspace.world.machine.budget.progress = Some(progress);
    }

    pub fn mode(&self) -> Mode {
        self.modes.current()
    }

    /// Runs one whole input, and says whether it succeeded.
    pub fn submit(&mut self, source: &Rc<Source>) -> bool {
        let (mode, was_recording, stopwatch) = (self.mode(), self.recording.is_some(), self.stopwatch());
        let input = Input::parse(self.host(), &Place::new(source, source.whole()));
        let command = input.as_ref().ok().and_then(Input::command);
        let (is_timed, is_recorded) = command.map_or((true, true), |it| (it.is_timed(), it.is_recorded()));
        let outcome = roomy(|| {
            self.shell.workspace.refresh();
            let outcome = input.map_err(Failure::Said).and_then(|input| self.run(input));
            outcome.map_err(|failure| self.report(failure, source)).ok()
        });
        if self.shell.output.settings.time && is_timed && !mode.takes_keys() {
            self.show_time(stopwatch, outcome.as_ref().and_then(Option::as_ref));
        }
        let has_succeeded = outcome.is_some();
        if was_recording && is_recorded && !self.has_quit {
            self.record(source, has_succeeded, mode);
        }
        self.host().cancellation().store(false, std::sync::atomic::Ordering::Relaxed);
        self.has_failed |= !has_succeeded;
        has_succeeded
    }

    fn report(&mut self, failure: Failure, input: &Rc<Source>) {
        let viewpoint = self.viewpoint();
        self.shell.report(failure, &viewpoint, input);
    }

    /// What the next input sees.
    fn viewpoint(&self) -> Viewpoint {
        self.modes.viewpoint(&self.shell.journal)
    }

    /// The names that start with `prefix` where the next input will be read.
    pub fn names_with_prefix(&self, prefix: &str) -> Vec<String> {
        let Viewpoint { scope, context, .. } = self.viewpoint();
        let names = context.iter().map(|local| local.name()).chain(scope.visible().map(|entry| entry.name));
        let fitting = names.filter(|name| name.as_str().starts_with(prefix) && !name.is_anonymous());
        fitting.map(|name| name.to_string()).collect()
    }
}
