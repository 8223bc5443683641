//! Scripts of input with commentary: playing them, and recording them.

use std::rc::Rc;

use include_dir::{Dir, include_dir};

use super::files::{Target, without_comment};
use super::reader::{Reader, code_in};
use super::{Channel, Config, Outcome, Session, Settings, refuse};
use crate::print::{Message, Style, Text};
use crate::source::{Place, Source, Span};

static SESSIONS: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/sessions");

pub(super) struct Recording {
    target: Target,
    script: String,
}

/// Each embedded demo in order: its file's name, such as `01-tour`, and its text.
fn demos() -> Vec<(&'static str, &'static str)> {
    let mut demos: Vec<_> = SESSIONS
        .files()
        .filter_map(|file| Some((file.path().to_str()?.strip_suffix(".session")?, file.contents_utf8()?)))
        .collect();
    demos.sort_unstable();
    demos
}

fn short_name(file: &str) -> &str {
    file.split_once('-').map_or(file, |(_, name)| name)
}

pub fn demo_names() -> Vec<&'static str> {
    demos().into_iter().map(|(file, _)| short_name(file)).collect()
}

/// The demo with this number or name.
pub fn find_demo(word: &str) -> Option<(&'static str, &'static str)> {
    let word = word.trim_start_matches("sessions/").trim_end_matches(".session");
    let is_wanted = |&(index, (file, _)): &(usize, (&str, &str))| {
        file == word || short_name(file) == word || word.parse() == Ok(index + 1)
    };
    demos().into_iter().enumerate().find(is_wanted).map(|(_, demo)| demo)
}

/// Where the commentary of an input ends. A pragma is no commentary.
fn start_of_code(input: &Rc<Source>) -> usize {
    let code = code_in(input);
    input.text.find("{-#").filter(|_| code.text().is_empty()).unwrap_or(code.span.start as usize)
}

impl Session {
    pub(super) fn demo(&mut self, operand: &Place) -> Outcome {
        if operand.text().is_empty() {
            let title = |text: &'static str| text.lines().next().unwrap_or("").trim_start_matches('-').trim();
            let rows: Vec<(String, &str)> = demos()
                .into_iter()
                .enumerate()
                .map(|(index, (file, text))| (format!("{:2} {}", index + 1, short_name(file)), title(text)))
                .collect();
            self.say(super::help::table(
                rows.iter().map(|(name, title)| (name.as_str(), *title)),
                self.options().width,
            ));
            self.remark("`:demo NAME` or `:demo N` plays one, in a context of its own.");
            return Ok(());
        }
        let Some((file, text)) = find_demo(operand.text()) else {
            return refuse(
                Message::error(format!("there is no demo `{}`", operand.text()))
                    .hint("`:demo` lists them, and `ogonek run FILE` plays your own"),
            );
        };
        let mut settings = Settings::default();
        settings.printing =
            crate::print::Options { numerals: true, fold: true, size: settings.printing.size, ..self.options() };
        let mut stage = Session::new(Config { settings, ..Config::default() }, self.console.clone());
        stage.budget().interrupt = self.budget().interrupt.clone();
        stage.play(&format!("{file}.session"), text);
        if stage.has_failed { refuse(Message::error("an input of the demo failed")) } else { Ok(()) }
    }

    /// Runs a script, and shows its commentary and each input as if it were typed.
    pub fn play(&mut self, name: &str, script: &str) {
        self.is_demo = true;
        let mut is_first = true;
        Reader::new(name, true).read_all(self, script, &mut |session, input| {
            let start = start_of_code(input);
            let (commentary, typed) = (input.slice(Span::new(0, start)).trim(), input.text[start..].trim());
            if !commentary.is_empty() {
                session.console.show(
                    Channel::Result,
                    &Text::from(if std::mem::take(&mut is_first) { "" } else { "\n" }).with(Style::Faint, commentary),
                );
            }
            // A blank line only spaces a script out; it is not the Enter key.
            if typed.is_empty() {
                return;
            }
            let prompt = format!("{}> ", session.mode_name());
            session.console.show(
                Channel::Result,
                &Text::styled(Style::Keyword, &prompt)
                    .hang(prompt.len(), Text::styled(Style::Strong, typed))
                    .trim_end(),
            );
            if session.console.pause() {
                session.submit(input);
            } else {
                session.has_quit = true;
            }
        });
    }

    pub(super) fn start_recording(&mut self, operand: &Place) -> Outcome {
        if operand.text().is_empty() || matches!(without_comment(operand.text()), "off" | "stop") {
            let Some(Recording { target, .. }) = self.recording.take() else {
                return refuse(Message::error("nothing is being recorded").hint("`:record FILE` starts"));
            };
            self.remark(&format!("`ogonek run {}` plays the recording.", target.path.display()));
            return Ok(());
        }
        let mut target = Target::parse("record", operand.text())?;
        target.write("")?;
        target.may_overwrite = true;
        self.recording = Some(Recording { target, script: String::new() });
        self.remark("Recording, until `:record off`. Comments that you type become the commentary.");
        Ok(())
    }

    /// Adds an input to the recording, and writes that out, so that a crash loses none of it.
    pub(super) fn record(&mut self, input: &Rc<Source>, has_succeeded: bool, is_key: bool) {
        let code = code_in(input);
        let is_own = code.text().starts_with(":rec") || self.has_quit;
        let is_unfinished = !has_succeeded && super::reader::is_cut_short(self, &code);
        let Some(recording) = self.recording.as_mut().filter(|_| !is_own) else { return };
        let (commentary, typed) = input.text.split_at(start_of_code(input));
        let typed = if input.text.trim().is_empty() && is_key { "next" } else { typed.trim_end() };
        if is_unfinished {
            // Played back, it would run on into the next input.
            recording.script.push_str(commentary);
            recording.script.extend(typed.lines().flat_map(|line| ["-- ", line, "\n"]));
        } else {
            recording.script.extend([commentary, if has_succeeded { "" } else { ":fail " }, typed, "\n"]);
        }
        if let Err(failure) = recording.target.write(&recording.script) {
            self.recording = None;
            self.report(failure, input);
        }
    }
}
