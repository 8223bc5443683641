//! The texts that the editor has open, and places in any text as the editor knows them.

use std::path::PathBuf;
use std::rc::Rc;

use lsp_types::{
    DidChangeTextDocumentParams, DidOpenTextDocumentParams, PublishDiagnosticsParams, TextEdit, Uri, notification,
};

use super::Server;
use super::positions::Ruler;
use super::uris::{keep_copy, path_of, prelude_folder, uri_of};
use super::wire::Fault;
use crate::source::{Place, Source};
use crate::workspace::{LoadError, Location, Module};

pub struct Document {
    pub uri: Uri,
    pub version: i32,
    /// As the editor has it.
    text: String,
    pub location: Location,
    /// Whether it, or something that it may import, has changed since its diagnostics were sent.
    pub is_stale: bool,
    /// The diagnostics that were last sent, with their version.
    pub published: Option<PublishDiagnosticsParams>,
    /// The fewest steps after which a declaration in it or in its imports has been put off.
    pub deferred: Option<u64>,
}

impl Server {
    fn position_of(&self, uri: &Uri) -> Option<usize> {
        self.documents.iter().position(|document| document.uri == *uri)
    }

    pub(super) fn document_at(&self, location: &Location) -> Option<&Document> {
        self.documents.iter().find(|document| document.location == *location)
    }

    pub(super) fn open(&mut self, DidOpenTextDocumentParams { text_document: opened }: DidOpenTextDocumentParams) {
        self.documents.retain(|document| document.uri != opened.uri);
        let location = self.location_of(&opened.uri);
        let document = Document {
            uri: opened.uri,
            version: opened.version,
            text: opened.text,
            location,
            is_stale: true,
            published: None,
            deferred: None,
        };
        self.take_in(document);
    }

    pub(super) fn change(&mut self, params: DidChangeTextDocumentParams) -> Result<(), Fault> {
        let uri = &params.text_document.uri;
        let position = self
            .position_of(uri)
            .ok_or_else(|| Fault::new(Fault::INVALID_PARAMS, format!("{} is not open", uri.as_str())))?;
        let mut document = self.documents.remove(position);
        for change in params.content_changes {
            let ends = change
                .range
                .map(|range| [range.start, range.end].map(|it| self.client.encoding.offset_in(&document.text, it)));
            let [start, end] = ends.unwrap_or([0, document.text.len()]);
            document.text.replace_range(start.min(end)..start.max(end), &change.text);
        }
        self.take_in(Document { version: params.text_document.version, ..document });
        Ok(())
    }

    /// Gives the engine a document's text. The one last changed comes first, and so is checked first.
    fn take_in(&mut self, document: Document) {
        if let Location::File(path) = &document.location {
            self.workspace.files.open_buffer(path, document.text.replace("\r\n", "\n"));
        }
        self.documents.insert(0, document);
        self.outdate();
    }

    pub(super) fn close(&mut self, uri: Uri) {
        let Some(position) = self.position_of(&uri) else { return };
        let document = self.documents.remove(position);
        self.workspace.files.close_buffer(&document.location);
        self.outdate();
        self.notify::<notification::PublishDiagnostics>(PublishDiagnosticsParams::new(uri, Vec::new(), None));
    }

    /// Notes that any text may have changed.
    pub(super) fn outdate(&mut self) {
        self.workspace.refresh();
        self.documents.iter_mut().for_each(|document| document.is_stale = true);
    }

    /// A copy of a file of the prelude is that module itself.
    fn location_of(&self, uri: &Uri) -> Location {
        let path = path_of(uri);
        let within = path.strip_prefix(prelude_folder()).ok().and_then(Location::in_prelude);
        within.unwrap_or_else(|| Location::File(self.workspace.host().identity(&path)))
    }

    pub(super) fn load(&mut self, location: &Location) -> Result<Rc<Module>, Fault> {
        let root = self.workspace.root_for(Some(location));
        self.workspace.load(location, &root).map_err(|error| {
            let why = if let LoadError::Unreadable(error) = error {
                error.to_string()
            } else {
                "its check was stopped".to_owned()
            };
            Fault::new(
                lsp_types::error_codes::REQUEST_FAILED,
                format!("cannot read {}: {why}", location.path().display()),
            )
        })
    }

    /// The module at a URI, which need not be open.
    pub(super) fn module(&mut self, uri: &Uri) -> Result<Rc<Module>, Fault> {
        let location =
            self.position_of(uri).map_or_else(|| self.location_of(uri), |it| self.documents[it].location.clone());
        self.load(&location)
    }

    /// The open modules, those under the editor's folders whose text `is_wanted`, and all that these import.
    pub(super) fn known_modules(&mut self, is_wanted: impl Fn(&str) -> bool) -> Vec<Rc<Module>> {
        let mut paths: Vec<PathBuf> = Vec::new();
        self.folders.iter().for_each(|folder| drop(crate::batch::gather(folder, &mut paths)));
        let files = &self.workspace.files;
        let on_disk = paths
            .iter()
            .filter_map(|path| files.location(path).ok())
            .filter(|it| files.read(it).is_ok_and(|source| is_wanted(&source.text)));
        let locations: Vec<Location> =
            self.documents.iter().map(|document| document.location.clone()).chain(on_disk).collect();
        let (mut seen, mut modules) = (Default::default(), Vec::new());
        for location in &locations {
            self.load(location).iter().for_each(|module| module.extend_closure(&mut seen, &mut modules));
        }
        modules
    }

    pub(super) fn ruler<'s>(&self, source: &'s Source) -> Ruler<'s> {
        let (document, encoding) = (self.document_at(&self.workspace.files.location_of(source)), self.client.encoding);
        Ruler { source, encoding, margin: document.map_or(0, |document| encoding.margin_of(&document.text)) }
    }

    pub(super) fn uri_for(&self, source: &Source) -> Option<Uri> {
        let location = self.workspace.files.location_of(source);
        match (self.document_at(&location), &location) {
            (Some(document), _) => Some(document.uri.clone()),
            (None, Location::File(path)) => uri_of(path),
            (None, Location::Prelude(path)) => {
                let copy = prelude_folder().join(path);
                keep_copy(&**self.workspace.host(), &copy, &source.text);
                uri_of(&copy)
            }
        }
    }

    pub(super) fn located(&self, place: &Place) -> Option<lsp_types::Location> {
        Some(lsp_types::Location::new(self.uri_for(&place.source)?, self.ruler(&place.source).range(place.span)))
    }

    /// An edit with the line ends that its document has.
    pub(super) fn text_edit(&self, place: &Place, text: &str) -> TextEdit {
        let document = self.document_at(&self.workspace.files.location_of(&place.source));
        let line_end = if document.is_some_and(|document| document.text.contains("\r\n")) { "\r\n" } else { "\n" };
        TextEdit::new(self.ruler(&place.source).range(place.span), text.replace('\n', line_end))
    }
}
