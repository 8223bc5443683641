//! `ogonek lsp`: a language server over standard input and output, and a thin client of `workspace/`.
//!
//! One thread reads messages, and the other is the engine. That answers what waits, then checks the documents
//! that are stale, and then goes on with the declarations that it has put off. It polls the waiting messages
//! as it computes, and stops if one of them makes its work useless.

mod actions;
mod decorations;
mod diagnostics;
mod dispatch;
mod documents;
mod handshake;
mod inbox;
mod navigation;
mod positions;
mod uris;
mod wire;

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use lsp_types::notification::Notification;
use lsp_types::request::Request;
use serde_json::{Value, json};

use self::inbox::{Activity, Inbox};
use self::wire::Fault;
use crate::host::System;
use crate::lambda::Limits;
use crate::source::roomy;
use crate::workspace::{Purpose, Workspace};

/// How long it must be quiet before a costly declaration is tried again, so that typing keeps the processor free.
const QUIET: Duration = Duration::from_millis(30);

type Answer<T> = Result<T, Fault>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Uninitialized,
    Running,
    ShutDown,
    /// With whether the editor has left in good order.
    Ended(bool),
}

struct Server {
    workspace: Workspace,
    /// The one last changed comes first.
    documents: Vec<documents::Document>,
    /// Where references and symbols are looked for.
    folders: Vec<PathBuf>,
    client: handshake::Client,
    stage: Stage,
    inbox: Inbox,
    activity: Rc<RefCell<Activity>>,
    /// How many requests it has sent.
    requests_sent: u64,
    /// The URIs that the editor has left unescaped, each after its proper form. They are sent back as they came.
    respelled: Vec<(String, String)>,
}

/// Serves one editor, and says whether that has shut it down before leaving.
pub fn serve(include: Vec<PathBuf>, limits: Limits) -> bool {
    let mut workspace = Workspace::new(Rc::new(System::default()), Purpose::Editing, include, limits);
    workspace.patience.is_short = true;
    let (inbox, activity) = (Inbox::from_standard_input(), Rc::<RefCell<Activity>>::default());
    let (waiting, current, interrupt) = (inbox.clone(), activity.clone(), workspace.host().cancellation());
    workspace.world.machine.budget.progress = Some(Box::new(move |_| {
        interrupt.fetch_or(waiting.interrupts(&current.borrow()), Ordering::Relaxed);
    }));
    let mut server = Server {
        workspace,
        documents: Vec::new(),
        folders: Vec::new(),
        client: handshake::Client::new(&Default::default()),
        stage: Stage::Uninitialized,
        inbox,
        activity,
        requests_sent: 0,
        respelled: Vec::new(),
    };
    roomy(|| server.run())
}

impl Server {
    fn run(&mut self) -> bool {
        loop {
            if let Stage::Ended(is_orderly) = self.stage {
                return is_orderly;
            }
            let is_running = self.stage == Stage::Running;
            let has_deferred = is_running && self.documents.iter().any(|document| document.deferred.is_some());
            if let Some(message) = self.inbox.take() {
                self.receive(message);
            } else if let Some(position) = self.documents.iter().position(|document| is_running && document.is_stale) {
                if self.busy(Activity::Checking(Instant::now()), |this| this.check(position)).is_none() {
                    (self.documents[position].is_stale, self.documents[position].deferred) = (false, None);
                }
            } else if !self.inbox.wait(if has_deferred { QUIET } else { Duration::from_secs(3600) }) {
                return self.stage == Stage::ShutDown;
            } else if has_deferred && self.inbox.is_empty() && self.busy(Activity::Retrying, Server::retry).is_none() {
                self.documents.iter_mut().for_each(|document| document.deferred = None);
            }
        }
    }

    /// Does a piece of work that messages may interrupt. Nothing, if it has met a fault in ogonek.
    fn busy<T>(&mut self, activity: Activity, work: impl FnOnce(&mut Server) -> T) -> Option<T> {
        self.activity.replace(activity);
        self.workspace.host().cancellation().store(false, Ordering::Relaxed);
        let limits = self.workspace.world.machine.budget.limits;
        let outcome = catch_unwind(AssertUnwindSafe(|| work(self))).ok();
        if outcome.is_none() {
            self.workspace.recover(limits);
        }
        outcome
    }

    fn send(&mut self, message: &Value) {
        let body = self.respelled.iter().fold(message.to_string(), |body, (proper, own)| body.replace(proper, own));
        if wire::write(&mut std::io::stdout().lock(), &body).is_err() {
            self.stage = Stage::Ended(false);
        }
    }

    fn notify<N: Notification>(&mut self, params: N::Params) {
        self.send(&json!({ "jsonrpc": "2.0", "method": N::METHOD, "params": params }));
    }

    /// Sends a request whose answer is of no consequence.
    fn ask<R: Request>(&mut self, params: R::Params) {
        self.requests_sent += 1;
        let mut message = json!({ "jsonrpc": "2.0", "id": self.requests_sent, "method": R::METHOD, "params": params });
        message.as_object_mut().into_iter().for_each(|fields| fields.retain(|_, value| !value.is_null()));
        self.send(&message);
    }
}
