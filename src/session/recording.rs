//! `:record`: the inputs as they are typed, written as a script that plays them back.

use std::path::Path;
use std::rc::Rc;

use super::demos::start_of_code;
use super::files::Target;
use super::reader::{code_in, is_cut_short};
use super::{Mode, Outcome, Session, Shell};
use crate::print::Notice;
use crate::source::Source;

pub struct Recording {
    target: Target,
    script: String,
}

impl Recording {
    pub fn start(shell: &Shell, target: Target) -> Outcome<Recording> {
        target.write(&**shell.workspace.host(), "")?;
        shell.output.remark(Notice::RecordingStarted);
        Ok(Recording { target: target.forced(), script: String::new() })
    }

    pub fn stop(self, shell: &Shell) {
        shell.output.remark(Notice::RecordingStopped(self.path()));
    }

    pub fn path(&self) -> &Path {
        &self.target.path
    }
}

impl Session {
    /// Adds an input that was read in `mode` to the recording, and writes that out, so that a crash loses none of it.
    pub(super) fn record(&mut self, input: &Rc<Source>, has_succeeded: bool, mode: Mode) {
        let Some(Recording { target, script }) = &mut self.recording else { return };
        let (commentary, typed) = input.text.split_at(start_of_code(input));
        let typed = if input.text.trim().is_empty() && mode.takes_keys() { "next" } else { typed.trim_end() };
        script.push_str(commentary);
        if !has_succeeded && is_cut_short(mode, &code_in(input)) {
            // Played back, it would run on into the next input.
            script.extend(typed.lines().flat_map(|line| ["-- ", line, "\n"]));
        } else {
            script.extend([if has_succeeded { "" } else { ":fail " }, typed, "\n"]);
        }
        if let Err(failure) = target.write(&**self.shell.workspace.host(), script) {
            self.recording = None;
            self.report(failure, input);
        }
    }
}
