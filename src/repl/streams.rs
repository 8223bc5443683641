//! The standard streams. A failure to read or write one is kept, and decides the exit status.

use std::cell::RefCell;
use std::io::{self, BufRead, IsTerminal, Write};

use crate::print::{Complaint, Message, Text};

thread_local! {
    static FIRST_FAILURE: RefCell<Option<Message>> = const { RefCell::new(None) };
}

/// Keeps the first failure to do `what`. A closed pipe is none: its reader has seen enough.
pub fn note_failure(what: &str, error: &io::Error) {
    if error.kind() != io::ErrorKind::BrokenPipe {
        FIRST_FAILURE.with_borrow_mut(|first| {
            first.get_or_insert_with(|| Complaint::Stream(what, error).into());
        });
    }
}

/// Reports a failure of the streams since the last call, and says whether there was one.
pub fn report_failure() -> bool {
    let Some(message) = FIRST_FAILURE.take() else { return false };
    Stream::Err.write_line(&message.render(Default::default()), Stream::Err.has_colour());
    FIRST_FAILURE.take();
    true
}

/// A standard stream as a plain file. The library's own handles hide the error of one opened the wrong way.
#[cfg(unix)]
fn as_file(stream: impl std::os::fd::AsFd) -> io::Result<std::fs::File> {
    stream.as_fd().try_clone_to_owned().map(std::fs::File::from)
}

#[cfg(not(unix))]
fn as_file<T>(stream: T) -> io::Result<T> {
    Ok(stream)
}

pub fn standard_input() -> io::Result<impl BufRead> {
    as_file(io::stdin()).map(io::BufReader::new)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stream {
    Out,
    Err,
}

impl Stream {
    pub(super) fn is_terminal(self) -> bool {
        if self == Stream::Out { io::stdout().is_terminal() } else { io::stderr().is_terminal() }
    }

    /// Whether it is a terminal that can do more than print lines.
    pub(super) fn is_capable(self) -> bool {
        self.is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
    }

    pub fn has_colour(self) -> bool {
        self.is_capable() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
    }

    pub fn width(self) -> usize {
        let size = self.is_terminal().then(terminal_size::terminal_size).flatten();
        size.map_or(80, |(terminal_size::Width(columns), _)| usize::from(columns).max(20))
    }

    /// Writes some text, and says whether that worked.
    pub fn write(self, text: &str) -> bool {
        fn write(mut stream: impl Write, text: &str) -> io::Result<()> {
            stream.write_all(text.as_bytes()).and_then(|()| stream.flush())
        }
        let (name, outcome) = match self {
            Stream::Out => ("output", as_file(io::stdout()).and_then(|file| write(file, text))),
            Stream::Err => ("error", as_file(io::stderr()).and_then(|file| write(file, text))),
        };
        outcome.inspect_err(|error| note_failure(&format!("write to standard {name}"), error)).is_ok()
    }

    pub fn write_line(self, text: &Text, in_colour: bool) -> bool {
        self.write(&(if in_colour { text.coloured() } else { text.to_string() } + "\n"))
    }
}
