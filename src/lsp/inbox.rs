//! The messages that wait for the engine, and when one of them is a reason to stop what it is doing.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use serde_json::Value;

use super::wire::{self, Incoming};

/// How long a check, and how long a request, may go on after the text has changed. One that is nearly done is
/// worth finishing, since the next can reuse it.
const CHECK_GRACE: Duration = Duration::from_millis(20);
const REQUEST_GRACE: Duration = Duration::from_millis(250);

/// What the engine is doing.
#[derive(Clone, Default)]
pub enum Activity {
    /// The first look at a text.
    Checking(Instant),
    /// The request with this id.
    Answering(Value, Instant),
    /// A costly declaration, which gives way to anything.
    #[default]
    Retrying,
}

#[derive(Default)]
struct Queue {
    messages: VecDeque<Incoming>,
    is_closed: bool,
}

#[derive(Clone, Default)]
pub struct Inbox(Arc<(Mutex<Queue>, Condvar)>);

impl Inbox {
    /// Starts the thread that reads standard input.
    pub fn from_standard_input() -> Inbox {
        let inbox = Inbox::default();
        let own = inbox.clone();
        std::thread::spawn(move || {
            let mut input = std::io::stdin().lock();
            while let Some(message) = wire::read(&mut input) {
                own.queue().messages.extend(Some(message).filter(|it| !matches!(it, Incoming::Response)));
                own.0.1.notify_one();
            }
            own.queue().is_closed = true;
            own.0.1.notify_one();
        });
        inbox
    }

    fn queue(&self) -> MutexGuard<'_, Queue> {
        self.0.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn take(&self) -> Option<Incoming> {
        self.queue().messages.pop_front()
    }

    /// Waits for a message, or for a time. It gives `false` if none will ever come.
    pub fn wait(&self, longest: Duration) -> bool {
        let is_idle = |queue: &mut Queue| queue.messages.is_empty() && !queue.is_closed;
        let (queue, _) =
            self.0.1.wait_timeout_while(self.queue(), longest, is_idle).unwrap_or_else(PoisonError::into_inner);
        !queue.messages.is_empty() || !queue.is_closed
    }

    pub fn is_empty(&self) -> bool {
        self.queue().messages.is_empty()
    }

    fn has_notification(&self, is_wanted: impl Fn(&str, &Value) -> bool) -> bool {
        self.queue()
            .messages
            .iter()
            .any(|it| matches!(it, Incoming::Notification { method, params } if is_wanted(method, params)))
    }

    pub fn has_cancelled(&self, id: &Value) -> bool {
        self.has_notification(|method, params| method == "$/cancelRequest" && params.get("id") == Some(id))
    }

    pub fn interrupts(&self, activity: &Activity) -> bool {
        let is_outdated = || {
            self.has_notification(|method, _| {
                ["textDocument/didChange", "textDocument/didClose", "exit"].contains(&method)
            })
        };
        match activity {
            Activity::Checking(start) => start.elapsed() > CHECK_GRACE && is_outdated(),
            Activity::Answering(id, start) => {
                self.has_cancelled(id) || (start.elapsed() > REQUEST_GRACE && is_outdated())
            }
            Activity::Retrying => !self.is_empty() || self.queue().is_closed,
        }
    }
}
