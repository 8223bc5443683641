//! Scripts of input with commentary: the embedded demos, and playing any script.

use std::rc::Rc;

use include_dir::{Dir, include_dir};

use super::reader::{Reader, code_in};
use super::{Channel, Config, Outcome, Session, Settings, Shell, help};
use crate::print::{Complaint, Notice, Options, Style, Text};
use crate::source::Source;

static SESSIONS: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/sessions");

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
pub fn start_of_code(input: &Rc<Source>) -> usize {
    let code = code_in(input);
    input.text.find("{-#").filter(|_| code.text().is_empty()).unwrap_or(code.span.start as usize)
}

/// `:demo`: lists the demos, or plays one in a session of its own.
pub(super) fn demo(shell: &Shell, name: &str) -> Outcome {
    let options = shell.output.options();
    if name.is_empty() {
        let title = |text: &'static str| text.lines().next().unwrap_or("").trim_start_matches('-').trim();
        let row = |(number, (file, text))| (format!("{number:2} {}", short_name(file)), title(text));
        help::show_rows(&shell.output, &(1usize..).zip(demos()).map(row).collect::<Vec<(String, &str)>>());
        shell.output.remark(Notice::HowToPlayDemo);
        return Ok(());
    }
    let (file, text) = find_demo(name).ok_or(Complaint::UnknownDemo(name))?;
    let mut settings = Settings::default();
    settings.printing = Options { numerals: true, fold: true, size: settings.printing.size, ..options };
    let config = Config { settings, ..Config::default() };
    let mut stage = Session::new(shell.workspace.host().clone(), config, shell.output.console.clone());
    stage.play(&format!("{file}.session"), text);
    if stage.has_failed { Err(Complaint::DemoFailed.into()) } else { Ok(()) }
}

impl Session {
    /// Runs a script, and shows its commentary and each input as if it were typed.
    pub fn play(&mut self, name: &str, script: &str) {
        self.shell.output.is_demo = true;
        let (console, mut is_first) = (self.shell.output.console.clone(), true);
        Reader::new(name, true).read_all(self, script, &mut |session, input| {
            let (commentary, typed) = input.text.split_at(start_of_code(input));
            if !commentary.trim().is_empty() {
                let gap = if std::mem::take(&mut is_first) { "" } else { "\n" };
                console.show(Channel::Result, &Text::from(gap).with(Style::Faint, commentary.trim()));
            }
            // A blank line only spaces a script out; it is not the Enter key.
            if typed.trim().is_empty() {
                return;
            }
            let prompt = format!("{}> ", session.mode().name());
            let line =
                Text::styled(Style::Keyword, &prompt).hang(prompt.len(), Text::styled(Style::Strong, typed.trim()));
            console.show(Channel::Result, &line.trim_end());
            if console.pause() {
                session.submit(input);
            } else {
                session.has_quit = true;
            }
        });
    }
}
