//! The one line editor of the process, which reads both inputs and the keys that a demo waits for.
//!
//! The editor reads ahead, and keeps what it has not used for its next call. A second editor would
//! therefore lose keys, or take them out of order.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rustyline::error::ReadlineError;
use rustyline::history::MemHistory;
use rustyline::{
    Cmd, CompletionType, ConditionalEventHandler, Event, EventContext, EventHandler, KeyEvent, RepeatCount,
};

use super::assist::Assistant;
use super::store::HISTORY_LENGTH;
use super::streams::note_failure;

pub type Editor = rustyline::Editor<Assistant, MemHistory>;

pub fn open() -> rustyline::Result<Editor> {
    let config =
        rustyline::Config::builder().completion_type(CompletionType::List).max_history_size(HISTORY_LENGTH)?.build();
    Editor::with_history(config.clone(), MemHistory::with_config(&config))
}

/// Keeps the failure of the terminal behind an error of the editor, if there is one.
pub fn note_error(error: ReadlineError) {
    match error {
        ReadlineError::Io(error) => note_failure("use the terminal", &error),
        #[cfg(unix)]
        ReadlineError::Errno(number) => note_failure("use the terminal", &number.into()),
        _ => {}
    }
}

/// Ends the line at any key, and notes whether it was one that stops a demo.
struct AnyKey(Arc<AtomicBool>);

impl ConditionalEventHandler for AnyKey {
    fn handle(&self, event: &Event, _: RepeatCount, _: bool, _: &EventContext<'_>) -> Option<Cmd> {
        let stops = [KeyEvent::from('q'), KeyEvent::ctrl('c'), KeyEvent::ctrl('d')];
        self.0.store(event.get(0).is_some_and(|key| stops.contains(key)), Ordering::Relaxed);
        // Interrupting the editor would throw away the keys after this one.
        Some(Cmd::AcceptLine)
    }
}

/// Waits for one key, or for a line where the terminal cannot give less, and says whether to go on.
pub fn wait_for_key(editor: &mut Editor, prompt: &str) -> bool {
    let is_stopped = Arc::new(AtomicBool::new(false));
    let usual = editor.bind_sequence(Event::Any, EventHandler::Conditional(Box::new(AnyKey(is_stopped.clone()))));
    let answer = editor.readline(prompt);
    match usual {
        Some(handler) => editor.bind_sequence(Event::Any, handler),
        None => editor.unbind_sequence(Event::Any),
    };
    answer.map_err(note_error).is_ok_and(|line| line.trim() != "q") && !is_stopped.load(Ordering::Relaxed)
}
