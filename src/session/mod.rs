//! The incremental context and its commands. Text comes in, and styled text goes to a [`Console`].
//!
//! An input is a transaction: if it fails or is interrupted, the context is as it was.

mod browse;
pub mod check;
mod commands;
mod demos;
mod exploring;
mod files;
mod goals;
mod help;
mod journal;
mod proving;
mod query;
mod reader;
mod reload;
mod save;
mod schedule;
mod settings;
mod stepping;

use std::path::PathBuf;
use std::rc::Rc;

pub use commands::{COMMANDS, Operand, find_command};
pub use demos::{demo_names, find_demo};
pub use files::{complete_path, write_atomically};
pub use help::TOPICS;
pub use reader::Reader;
pub use settings::{SETTINGS, Settings};

use crate::elab::{Context, Diagnostic, Goal, Scope, World};
use crate::lambda::Budget;
use crate::modules::Loader;
use crate::print::{Catalogue, Message, Options, Setting, Text, explain, explain_stop};
use crate::proof::{Exploration, Failure, Prover};
use crate::source::{Place, Source, Span, roomy};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Channel {
    Result,
    Problem,
    /// What only a person at a terminal wants to be told.
    Remark,
}

/// Where a session's output goes.
pub trait Console {
    fn show(&self, channel: Channel, text: &Text);

    /// Waits between the inputs of a demo, and says whether to go on.
    fn pause(&self) -> bool {
        true
    }

    /// Whether a person is there to answer.
    fn is_interactive(&self) -> bool {
        false
    }

    /// Told when the user changes a setting, so that it can be kept.
    fn remember(&self, _key: &str, _value: &str) {}
}

/// How a session starts.
#[derive(Clone, Default)]
pub struct Config {
    pub without_prelude: bool,
    pub include: Vec<PathBuf>,
    pub settings: Settings,
}

enum Mode {
    Prompt,
    Stepping(Box<stepping::Stepping>),
    Exploring(Box<Exploration>),
}

/// The names and variables that a query sees.
#[derive(Clone, Default)]
struct Viewpoint {
    /// A module's scope, or else that of the prompt.
    scope: Option<Rc<Scope>>,
    goal: Option<Goal>,
    context: Context,
}

impl Viewpoint {
    fn at(goal: Goal, scope: Option<Rc<Scope>>) -> Viewpoint {
        Viewpoint { scope, context: goal.context.clone(), goal: Some(goal) }
    }
}

type Outcome<T = ()> = Result<T, Failure>;

fn refuse<T>(message: Message) -> Outcome<T> {
    Err(Failure::Said(message))
}

pub struct Session {
    world: World,
    loader: Loader,
    journal: journal::Journal,
    catalogue: Catalogue,
    config: Config,
    console: Rc<dyn Console>,
    mode: Mode,
    proof: Option<proving::Proof>,
    /// The hole of a definition that queries look from.
    focus: Option<Viewpoint>,
    /// The proof whose outline the last input printed.
    outlined: Option<Box<Exploration>>,
    /// What `:export` would write.
    exportable: Option<stepping::Exportable>,
    /// The steps of the latest trace, for `:time`.
    tally: Option<crate::step::Tally>,
    recording: Option<demos::Recording>,
    /// Whether this session plays a demo, which must not wait for answers or start another.
    is_demo: bool,
    pub has_failed: bool,
    pub has_quit: bool,
}

impl Session {
    pub fn new(config: Config, console: Rc<dyn Console>) -> Session {
        let (mut world, mut loader) = (World::default(), Loader::default());
        let journal = roomy(|| journal::Journal::start(&mut world, &mut loader, &config));
        world.machine.budget.limits = config.settings.limits;
        let (catalogue, proof, focus, outlined, exportable, tally, recording) = Default::default();
        let (mode, is_demo, has_failed, has_quit) = (Mode::Prompt, false, false, false);
        Session {
            world,
            loader,
            journal,
            catalogue,
            config,
            console,
            mode,
            proof,
            focus,
            outlined,
            exportable,
            tally,
            recording,
            is_demo,
            has_failed,
            has_quit,
        }
    }

    pub fn budget(&mut self) -> &mut Budget {
        &mut self.world.machine.budget
    }

    pub fn settings(&mut self) -> &mut Settings {
        &mut self.config.settings
    }

    /// The word before the `>` of the prompt.
    pub fn mode_name(&self) -> &'static str {
        match (&self.mode, &self.proof) {
            (Mode::Stepping(_), _) => "step",
            (Mode::Exploring(_), _) => "explore",
            (Mode::Prompt, Some(_)) => "proof",
            (Mode::Prompt, None) => "",
        }
    }

    /// Runs one whole input, and says whether it succeeded.
    pub fn submit(&mut self, source: &Rc<Source>) -> bool {
        let start = std::time::Instant::now();
        let (reductions, was_recording, is_key) =
            (self.budget().reductions(), self.recording.is_some(), !matches!(self.mode, Mode::Prompt));
        self.tally = None;
        let has_succeeded = roomy(|| {
            let outcome = self.dispatch(&Place::new(source, source.whole()));
            outcome.map_err(|failure| self.report(failure, source)).is_ok()
        });
        if self.config.settings.time
            && !is_key
            && !source.text.trim_start().starts_with(":ti")
            && !source.text.trim_start().starts_with(":se")
        {
            self.show_time(start, reductions);
        }
        if was_recording {
            self.record(source, has_succeeded, is_key);
        }
        self.budget().interrupt.store(false, std::sync::atomic::Ordering::Relaxed);
        self.has_failed |= !has_succeeded;
        has_succeeded
    }

    fn dispatch(&mut self, input: &Place) -> Outcome {
        self.world.start_job();
        let input = trimmed(input);
        let code = reader::code_of(&input);
        self.resume_exploring(&code);
        if code.text().starts_with(':') {
            return self.command(&code);
        }
        match self.mode {
            Mode::Stepping(_) if code.span == input.span || !code.text().is_empty() => self.step_key(code.text()),
            Mode::Exploring(_) if code.span == input.span || !code.text().is_empty() => self.explore_key(code.text()),
            _ if code.text().is_empty() && !input.text().contains("{-#") => Ok(()),
            _ if self.proof.is_some() => self.tactic(&code),
            _ => self.enter(&input),
        }
    }

    fn report(&mut self, failure: Failure, input: &Rc<Source>) {
        let message = match failure {
            // In a script, even a wrong command needs its line.
            Failure::Said(message) if message.place.is_none() && input.name != "<input>" => {
                message.at(reader::code_in(input))
            }
            Failure::Said(message) => message,
            Failure::Stopped(stop @ crate::lambda::Stop::Interrupted) => {
                explain_stop(stop, self.config.settings.limits)
            }
            Failure::Stopped(stop) => explain_stop(stop, self.config.settings.limits).at(reader::code_in(input)),
            Failure::Rejected(diagnostic) => self.explain(&diagnostic),
        };
        self.complain(&message);
    }

    fn explain(&mut self, diagnostic: &Diagnostic) -> Message {
        let viewpoint = self.viewpoint();
        let (world, setting) = self.split(&viewpoint);
        explain(world, setting.scope, setting.options, diagnostic)
    }

    fn options(&self) -> Options {
        self.config.settings.options()
    }

    fn emit(&self, channel: Channel, text: impl Into<Text>) {
        let text: Text = text.into();
        if !text.is_empty() {
            self.console.show(channel, &if self.options().ascii { text.in_ascii() } else { text });
        }
    }

    fn say(&self, text: impl Into<Text>) {
        self.emit(Channel::Result, text);
    }

    fn say_prose(&self, prose: &str) {
        self.say(Text::wrapped(prose, self.options().width));
    }

    fn remark(&self, prose: &str) {
        self.emit(
            Channel::Remark,
            Text::styled(crate::print::Style::Faint, &Text::wrapped(prose, self.options().width).to_string()),
        );
    }

    fn complain(&self, message: &Message) {
        self.console.show(Channel::Problem, &message.render(self.options()));
    }

    fn viewpoint(&self) -> Viewpoint {
        match (&self.mode, &self.proof) {
            (Mode::Stepping(stepping), _) => stepping.viewpoint.clone(),
            (Mode::Exploring(exploration), _) => {
                Viewpoint::at(exploration.goal(exploration.at), Some(exploration.scope.clone()))
            }
            (Mode::Prompt, Some(proof)) => proof.viewpoint(),
            (Mode::Prompt, None) => self.focus.clone().unwrap_or_default(),
        }
    }

    fn split<'s>(&'s mut self, viewpoint: &'s Viewpoint) -> (&'s mut World, Setting<'s>) {
        let (scope, options) =
            (viewpoint.scope.as_deref().unwrap_or(&self.journal.frame.scope), self.config.settings.options());
        (&mut self.world, Setting { scope, context: &viewpoint.context, options })
    }

    fn prover<'s>(&'s mut self, viewpoint: &'s Viewpoint) -> Outcome<Prover<'s>> {
        let (world, setting) = self.split(viewpoint);
        Ok(Prover::new(world, setting.scope, setting.options)?)
    }

    /// The names that start with `prefix` where the next input will be read.
    pub fn names_with_prefix(&self, prefix: &str) -> Vec<String> {
        let viewpoint = self.viewpoint();
        let scope = viewpoint.scope.as_deref().unwrap_or(&self.journal.frame.scope);
        let names = viewpoint.context.iter().map(|local| local.name()).chain(scope.visible().map(|entry| entry.name));
        names
            .map(|name| name.as_str())
            .filter(|name| name.starts_with(prefix) && *name != "_")
            .map(str::to_owned)
            .collect()
    }
}

/// A place without the white space at its ends.
fn trimmed(place: &Place) -> Place {
    let text = place.text();
    let start = place.span.start as usize + text.len() - text.trim_start().len();
    Place::new(&place.source, Span::new(start, start + text.trim().len()))
}

/// The first word of a place, and the rest.
fn first_word(place: &Place) -> (&str, Place) {
    let text = place.text();
    let end = text.find(char::is_whitespace).unwrap_or(text.len());
    (&text[..end], trimmed(&Place::new(&place.source, Span { start: place.span.start + end as u32, ..place.span })))
}
