//! Checks the open documents when no message waits, and sends their errors and holes.

use lsp_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, PublishDiagnosticsParams, notification, request,
};

use super::Server;
use crate::print::{Message, Options, Severity};
use crate::workspace::Module;

/// A message without its place and its excerpt, which the editor shows by itself.
pub fn words_of(message: &Message) -> String {
    let details = Some(message.details.to_string()).filter(|details| !details.is_empty());
    let hints = message.hints.iter().map(|hint| format!("hint: {hint}"));
    Vec::from_iter([message.headline.clone()].into_iter().chain(details).chain(hints)).join("\n")
}

impl Server {
    /// Checks a document, and sends its diagnostics if they are news. An interruption leaves it stale.
    pub(super) fn check(&mut self, position: usize) {
        let location = self.documents[position].location.clone();
        let loaded = self.load(&location);
        let diagnostics = loaded.as_ref().map(|module| self.diagnostics(module)).unwrap_or_default();
        if self.workspace.world.machine.budget.is_interrupted() {
            return;
        }
        let document = &mut self.documents[position];
        let params = PublishDiagnosticsParams::new(document.uri.clone(), diagnostics, Some(document.version));
        document.deferred = loaded.iter().flat_map(Module::closure).filter_map(|module| module.least_deferred()).min();
        document.is_stale = false;
        let earlier = document.published.replace(params.clone());
        if earlier.as_ref() != Some(&params) {
            self.notify::<notification::PublishDiagnostics>(params.clone());
            // The editor asks again by itself only after an edit.
            if earlier.is_some_and(|earlier| earlier.version == params.version) {
                self.client.refreshes_highlights.then(|| self.ask::<request::SemanticTokensRefresh>(()));
                self.client.refreshes_hints.then(|| self.ask::<request::InlayHintRefreshRequest>(()));
            }
        }
    }

    /// Gives a longer try to the declaration that has had the shortest.
    pub(super) fn retry(&mut self) {
        let waiting =
            self.documents.iter().enumerate().filter_map(|(position, document)| Some((document.deferred?, position)));
        let Some((steps, position)) = waiting.min() else { return };
        self.outdate();
        self.workspace.retry(Some(steps));
        self.check(position);
        self.workspace.retry(None);
    }

    fn diagnostics(&mut self, module: &Module) -> Vec<Diagnostic> {
        let mut messages = self.workspace.diagnostics(module, Options::default());
        messages.extend(self.workspace.broken_imports(module));
        let ruler = self.ruler(&module.source);
        let related = |label: &crate::print::Label| {
            Some(DiagnosticRelatedInformation { location: self.located(&label.place)?, message: label.words.clone() })
        };
        let diagnostic = |message: &Message| Diagnostic {
            range: ruler.range(message.place.as_ref().map(|place| place.span).unwrap_or_default()),
            severity: Some(match message.severity {
                Severity::Error => DiagnosticSeverity::ERROR,
                Severity::Warning => DiagnosticSeverity::WARNING,
                Severity::Unfinished | Severity::Note => DiagnosticSeverity::INFORMATION,
            }),
            source: Some("ogonek".to_owned()),
            message: words_of(message),
            related_information: (!message.labels.is_empty())
                .then(|| message.labels.iter().filter_map(related).collect()),
            ..Diagnostic::default()
        };
        messages.iter().map(diagnostic).collect()
    }
}
