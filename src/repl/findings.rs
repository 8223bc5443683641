//! The findings of `ogonek check` on the standard streams: once, or after each change under `--watch`.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::streams::{Stream, note_failure};
use crate::batch::{self, Audience, Findings, Request};
use crate::print::{Notice, Options, Text};

const CLEAR_SCREEN: &str = "\x1b[H\x1b[2J";

/// Prints the messages and their summary, and says whether all of that could be written.
pub fn show_findings(findings: &Findings, in_colour: bool) -> bool {
    let messages = findings.all.iter().all(|finding| Stream::Err.write_line(&finding.text, in_colour));
    let stream = if findings.is_success() { Stream::Out } else { Stream::Err };
    (findings.has_unreadable || stream.write_line(&Text::from(findings.summary()), false)) && messages
}

/// Checks after each change, until Ctrl-C or until nobody reads the output.
pub fn watch(request: &Request, as_json: bool) {
    let screen = Screen { options: request.options, as_json, is_over: Arc::default() };
    let is_over = screen.is_over.clone();
    // Without the handler Ctrl-C ends the program, as it does any other.
    drop(ctrlc::set_handler(move || is_over.store(true, Ordering::Relaxed)));
    if let Err(error) = batch::watch(request, &screen) {
        note_failure("watch for changes", &error);
    }
}

struct Screen {
    options: Options,
    as_json: bool,
    is_over: Arc<AtomicBool>,
}

impl Screen {
    /// Writes something that is only for a person at a terminal.
    fn decorate(&self, text: &str) {
        if !self.as_json && Stream::Err.is_capable() {
            Stream::Err.write(text);
        }
    }
}

impl Audience for Screen {
    fn start(&self) -> Options {
        self.decorate(&format!("{}\n", Notice::Checking));
        Options { width: Stream::Err.width(), ..self.options }
    }

    fn show(&self, findings: &Findings) {
        self.decorate(CLEAR_SCREEN);
        let is_written = if self.as_json {
            Stream::Out.write(&format!("{}\n", findings.to_json()))
        } else {
            show_findings(findings, self.options.colour)
        };
        self.decorate(&format!("{}\n", Notice::Watching));
        self.is_over.fetch_or(!is_written, Ordering::Relaxed);
    }

    fn has_left(&self) -> bool {
        self.is_over.load(Ordering::Relaxed) || is_output_abandoned()
    }
}

/// Whether the reader of standard output has gone, which otherwise shows only at the next write.
#[cfg(unix)]
fn is_output_abandoned() -> bool {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    let output = std::io::stdout();
    let mut polled = [PollFd::new(&output, PollFlags::empty())];
    poll(&mut polled, Some(&Timespec::default())).is_ok()
        && polled[0].revents().intersects(PollFlags::ERR | PollFlags::HUP)
}

#[cfg(not(unix))]
fn is_output_abandoned() -> bool {
    false
}
