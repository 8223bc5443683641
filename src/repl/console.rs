//! Writes a session's output to the standard streams.

use std::cell::{Cell, OnceCell, RefCell};
use std::io::IsTerminal;
use std::time::{Duration, Instant};

use super::keyboard::{self, Editor};
use super::store::Store;
use super::streams::{Stream, note_failure};
use crate::print::Text;
use crate::session::{Channel, Console, Session, Settings};

#[derive(Default)]
pub struct Terminal {
    /// Present when a person is at the prompt.
    store: Option<Store>,
    /// In a demo everything is part of the show, errors included.
    is_demo: bool,
    pauses: bool,
    editor: OnceCell<Option<RefCell<Editor>>>,
    in_colour: Cell<bool>,
    is_closed: Cell<bool>,
    /// When the current input started, and when its progress was last shown.
    clock: Cell<Option<(Instant, Option<Instant>)>>,
    steps_at_start: Cell<Option<u64>>,
}

impl Terminal {
    pub fn for_script() -> Terminal {
        Terminal::default()
    }

    pub fn for_demo(pauses: bool) -> Terminal {
        Terminal { is_demo: true, pauses, ..Terminal::default() }
    }

    pub(super) fn for_person(store: Store) -> Terminal {
        Terminal { store: Some(store), pauses: true, ..Terminal::default() }
    }

    /// Tells the settings what this terminal offers.
    pub fn fit(&self, settings: &mut Settings) {
        (settings.printing.width, settings.printing.colour) = (Stream::Out.width(), Stream::Out.has_colour());
        self.in_colour.set(settings.options().colour);
    }

    /// The line editor, unless the terminal cannot be set up for one.
    pub(super) fn editor(&self) -> Option<&RefCell<Editor>> {
        self.editor.get_or_init(|| keyboard::open().ok().map(RefCell::new)).as_ref()
    }

    pub fn is_closed(&self) -> bool {
        self.is_closed.get()
    }

    pub(super) fn start_input(&self, session: &mut Session) {
        self.fit(session.settings());
        self.clock.set(Some((Instant::now(), None)));
        self.steps_at_start.set(None);
    }

    /// After a second, keeps a line up to date with the time and the steps so far.
    pub(super) fn show_progress(&self, steps: u64) {
        let first = self.steps_at_start.get().unwrap_or(steps);
        self.steps_at_start.set(Some(first));
        let Some((start, shown)) = self.clock.get() else { return };
        let is_due = shown.map_or(start.elapsed() >= Duration::from_secs(1), |shown| {
            Stream::Err.is_capable() && shown.elapsed() >= Duration::from_millis(200)
        });
        if is_due && Stream::Err.is_terminal() {
            let line = format!(
                "working: {:.1} s, {} million steps (Ctrl-C stops)",
                start.elapsed().as_secs_f64(),
                (steps - first) / 1_000_000
            );
            let line: String = line.chars().take(Stream::Err.width() - 1).collect();
            Stream::Err.write(&if Stream::Err.is_capable() { format!("\r{line}\x1b[K") } else { line + "\n" });
            self.clock.set(Some((start, Some(Instant::now()))));
        }
    }

    pub(super) fn clear_progress(&self) {
        if let Some((start, Some(_))) = self.clock.get().filter(|_| Stream::Err.is_capable()) {
            Stream::Err.write("\r\x1b[K");
            self.clock.set(Some((start, None)));
        }
    }
}

impl Console for Terminal {
    fn show(&self, channel: Channel, text: &Text) {
        self.clear_progress();
        let stream = match channel {
            Channel::Remark if self.store.is_none() => return,
            Channel::Problem if !self.is_demo => Stream::Err,
            _ => Stream::Out,
        };
        if !stream.write_line(text, self.in_colour.get() && stream.has_colour()) && stream == Stream::Out {
            self.is_closed.set(true);
        }
    }

    fn pause(&self) -> bool {
        if !self.pauses || self.is_closed() {
            return !self.is_closed();
        }
        self.clock.set(None);
        if !std::io::stdin().is_terminal() {
            // One line for each input, so that another program can set the pace.
            let line = std::io::BufRead::skip_until(&mut std::io::stdin().lock(), b'\n');
            return line.inspect_err(|error| note_failure("read standard input", error)).is_ok();
        }
        let Some(editor) = self.editor() else { return true };
        let is_capable = Stream::Out.is_capable();
        let prompt = if is_capable { "  (a key goes on, q stops)" } else { "  (Enter goes on, q stops) " };
        let goes_on = keyboard::wait_for_key(&mut editor.borrow_mut(), prompt);
        if is_capable {
            Stream::Out.write("\x1b[A\r\x1b[K");
        }
        goes_on
    }

    fn is_interactive(&self) -> bool {
        self.store.is_some() && Stream::Out.is_terminal()
    }

    fn remember(&self, key: &str, value: &str) {
        if let Some(Err(problem)) = self.store.as_ref().map(|store| store.write_setting(key, value)) {
            self.show(Channel::Problem, &problem.render(crate::print::Options::default()));
        }
    }
}
