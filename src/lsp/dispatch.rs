//! From a message to the method that handles it.

use std::time::Instant;

use lsp_types::request::{self, Request};
use lsp_types::{LogMessageParams, MessageType, Uri, error_codes, notification};
use serde_json::{Value, json};

use super::decorations::Goals;
use super::inbox::Activity;
use super::uris::escaped;
use super::wire::{self, Fault, Incoming};
use super::{Answer, Server, Stage};

fn invalid(error: serde_json::Error) -> Fault {
    Fault::new(Fault::INVALID_PARAMS, format!("the parameters do not fit the method: {error}"))
}

impl Server {
    pub(super) fn receive(&mut self, message: Incoming) {
        match message {
            Incoming::Request { id, method, mut params } => {
                self.escape_uris(&mut params);
                let outcome = self.attend(&id, &method, params);
                self.send(&wire::response(id, outcome));
            }
            Incoming::Notification { method, mut params } => {
                self.escape_uris(&mut params);
                // A notification can have no answer, so its error goes to the log.
                if let Err(Fault { message, .. }) = self.heed(&method, params) {
                    self.notify::<notification::LogMessage>(LogMessageParams {
                        typ: MessageType::ERROR,
                        message: format!("{method}: {message}"),
                    });
                }
            }
            Incoming::Malformed(id, fault) => self.send(&wire::response(id, Err(fault))),
            Incoming::Response => {}
        }
    }

    /// Escapes the spaces and other letters that some editors leave in a URI.
    fn escape_uris(&mut self, params: &mut Value) {
        let folders = (0..params["workspaceFolders"].as_array().map_or(0, Vec::len))
            .map(|at| format!("/workspaceFolders/{at}/uri"));
        for pointer in
            Vec::from_iter(folders.chain(["/textDocument/uri", "/rootUri", "/arguments/0/0"].map(String::from)))
        {
            let Some(Value::String(uri)) =
                params.pointer_mut(&pointer).filter(|it| it.as_str().is_some_and(|it| it.parse::<Uri>().is_err()))
            else {
                continue;
            };
            let proper = escaped(uri.as_bytes(), "/-._~:%");
            let spellings = (json!(proper).to_string(), json!(std::mem::replace(uri, proper.clone())).to_string());
            self.respelled.extend(Some(spellings).filter(|it| !self.respelled.contains(it)));
        }
    }

    /// Answers a request, unless it is cancelled or its text changes first.
    fn attend(&mut self, id: &Value, method: &str, params: Value) -> Answer<Value> {
        let cancelled = || Fault::new(error_codes::REQUEST_CANCELLED, "the request was cancelled");
        if self.inbox.has_cancelled(id) && !["initialize", "shutdown"].contains(&method) {
            return Err(cancelled());
        }
        match self.busy(Activity::Answering(id.clone(), Instant::now()), |this| this.answer(method, params)) {
            None => Err(Fault::new(Fault::INTERNAL, "this is a fault in ogonek; its message is in the server's log")),
            Some(answer) if !self.workspace.world.machine.budget.is_interrupted() => answer,
            Some(_) if self.inbox.has_cancelled(id) => Err(cancelled()),
            Some(_) => Err(Fault::new(error_codes::CONTENT_MODIFIED, "the text has changed")),
        }
    }

    fn on<R: Request>(
        &mut self,
        params: Value,
        handle: impl FnOnce(&mut Server, R::Params) -> Answer<R::Result>,
    ) -> Answer<Value> {
        Ok(json!(handle(self, serde_json::from_value(params).map_err(invalid)?)?))
    }

    fn answer(&mut self, method: &str, params: Value) -> Answer<Value> {
        use request::*;
        match (self.stage, method) {
            (Stage::Uninitialized, Initialize::METHOD) => self.on::<Initialize>(params, |this, params| {
                this.stage = Stage::Running;
                Ok(this.initialize(params))
            }),
            (Stage::Uninitialized, _) => {
                Err(Fault::new(error_codes::SERVER_NOT_INITIALIZED, "`initialize` must come first"))
            }
            (Stage::ShutDown, _) => Err(Fault::new(Fault::INVALID_REQUEST, "the server has been shut down")),
            (_, Initialize::METHOD) => Err(Fault::new(Fault::INVALID_REQUEST, "the server is initialized already")),
            (_, Shutdown::METHOD) => {
                self.stage = Stage::ShutDown;
                Ok(Value::Null)
            }
            (_, HoverRequest::METHOD) => self.on::<HoverRequest>(params, Server::hover),
            (_, Goals::METHOD) => self.on::<Goals>(params, Server::goals),
            (_, GotoDefinition::METHOD) => self.on::<GotoDefinition>(params, Server::definition),
            (_, References::METHOD) => self.on::<References>(params, Server::references),
            (_, DocumentHighlightRequest::METHOD) => self.on::<DocumentHighlightRequest>(params, Server::occurrences),
            (_, PrepareRenameRequest::METHOD) => self.on::<PrepareRenameRequest>(params, Server::prepare_rename),
            (_, Rename::METHOD) => self.on::<Rename>(params, Server::rename),
            (_, DocumentSymbolRequest::METHOD) => self.on::<DocumentSymbolRequest>(params, Server::outline),
            (_, WorkspaceSymbolRequest::METHOD) => self.on::<WorkspaceSymbolRequest>(params, Server::workspace_symbols),
            (_, SemanticTokensFullRequest::METHOD) => self.on::<SemanticTokensFullRequest>(params, |this, params| {
                Ok(Some(this.highlights(&params.text_document.uri, None)?.into()))
            }),
            (_, SemanticTokensRangeRequest::METHOD) => self.on::<SemanticTokensRangeRequest>(params, |this, params| {
                Ok(Some(this.highlights(&params.text_document.uri, Some(params.range))?.into()))
            }),
            (_, InlayHintRequest::METHOD) => self.on::<InlayHintRequest>(params, Server::inlay_hints),
            (_, Completion::METHOD) => self.on::<Completion>(params, Server::completions),
            (_, CodeActionRequest::METHOD) => self.on::<CodeActionRequest>(params, Server::actions),
            (_, ExecuteCommand::METHOD) => self.on::<ExecuteCommand>(params, Server::execute),
            _ => Err(Fault::new(Fault::UNKNOWN_METHOD, format!("there is no request {method}"))),
        }
    }

    fn heed(&mut self, method: &str, params: Value) -> Answer<()> {
        use notification::*;
        fn read<N: Notification>(params: Value) -> Answer<N::Params> {
            serde_json::from_value(params).map_err(invalid)
        }
        match method {
            Exit::METHOD => self.stage = Stage::Ended(self.stage == Stage::ShutDown),
            _ if self.stage != Stage::Running => {}
            Initialized::METHOD => self.watch_files(),
            DidOpenTextDocument::METHOD => self.open(read::<DidOpenTextDocument>(params)?),
            DidChangeTextDocument::METHOD => self.change(read::<DidChangeTextDocument>(params)?)?,
            DidCloseTextDocument::METHOD => self.close(read::<DidCloseTextDocument>(params)?.text_document.uri),
            DidSaveTextDocument::METHOD | DidChangeWatchedFiles::METHOD => self.outdate(),
            DidChangeWorkspaceFolders::METHOD => self.change_folders(read::<DidChangeWorkspaceFolders>(params)?.event),
            _ => {}
        }
        Ok(())
    }
}
