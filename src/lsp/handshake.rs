//! What the editor can do, and what the server says that it can.

use lsp_types::*;

use super::Server;
use super::actions::COMMAND;
use super::decorations::legend;
use super::positions::Encoding;
use super::uris::path_of;

/// Those of the editor's capabilities that change an answer.
pub struct Client {
    pub encoding: Encoding,
    pub reads_markdown: bool,
    pub nests_symbols: bool,
    pub shows_documents: bool,
    pub watches_files: bool,
    /// Whether it can be told to ask for highlights, and for inlay hints, again.
    pub refreshes_highlights: bool,
    pub refreshes_hints: bool,
}

impl Client {
    pub fn new(capabilities: &ClientCapabilities) -> Client {
        let (text, workspace) = (capabilities.text_document.as_ref(), capabilities.workspace.as_ref());
        let offered = capabilities.general.iter().flat_map(|general| &general.position_encodings).flatten();
        let known = offered.filter_map(|kind| ENCODINGS.into_iter().find(|(own, _)| own == kind));
        let has = |flag: Option<bool>| flag == Some(true);
        Client {
            encoding: known.map(|(_, encoding)| encoding).next().unwrap_or(Encoding::Utf16),
            reads_markdown: has(
                text.and_then(|it| Some(it.hover.as_ref()?.content_format.as_ref()?.contains(&MarkupKind::Markdown)))
            ),
            nests_symbols: has(text.and_then(|it| it.document_symbol.as_ref()?.hierarchical_document_symbol_support)),
            shows_documents: has(capabilities.window.as_ref().and_then(|it| Some(it.show_document.as_ref()?.support))),
            watches_files: has(workspace.and_then(|it| it.did_change_watched_files?.dynamic_registration)),
            refreshes_highlights: has(workspace.and_then(|it| it.semantic_tokens.as_ref()?.refresh_support)),
            refreshes_hints: has(workspace.and_then(|it| it.inlay_hint.as_ref()?.refresh_support)),
        }
    }
}

const ENCODINGS: [(PositionEncodingKind, Encoding); 3] = [
    (PositionEncodingKind::UTF8, Encoding::Utf8),
    (PositionEncodingKind::UTF16, Encoding::Utf16),
    (PositionEncodingKind::UTF32, Encoding::Utf32),
];

impl Server {
    pub(super) fn initialize(&mut self, params: InitializeParams) -> InitializeResult {
        self.client = Client::new(&params.capabilities);
        #[allow(deprecated, reason = "editors without workspace folders still send it")]
        let root = params.root_uri;
        let folders =
            params.workspace_folders.map(|folders| Vec::from_iter(folders.into_iter().map(|folder| folder.uri)));
        self.folders = folders.unwrap_or_else(|| Vec::from_iter(root)).iter().map(path_of).collect();
        let sync = TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(TextDocumentSyncKind::INCREMENTAL),
            save: Some(true.into()),
            ..Default::default()
        };
        let highlights = SemanticTokensOptions {
            legend: legend(),
            range: Some(true),
            full: Some(SemanticTokensFullOptions::Bool(true)),
            ..Default::default()
        };
        let folders =
            WorkspaceFoldersServerCapabilities { supported: Some(true), change_notifications: Some(OneOf::Left(true)) };
        let capabilities = ServerCapabilities {
            position_encoding: ENCODINGS
                .into_iter()
                .find(|(_, own)| *own == self.client.encoding)
                .map(|(kind, _)| kind),
            text_document_sync: Some(sync.into()),
            hover_provider: Some(true.into()),
            definition_provider: Some(OneOf::Left(true)),
            references_provider: Some(OneOf::Left(true)),
            document_highlight_provider: Some(OneOf::Left(true)),
            rename_provider: Some(OneOf::Right(RenameOptions {
                prepare_provider: Some(true),
                work_done_progress_options: Default::default(),
            })),
            document_symbol_provider: Some(OneOf::Left(true)),
            workspace_symbol_provider: Some(OneOf::Left(true)),
            semantic_tokens_provider: Some(highlights.into()),
            completion_provider: Some(CompletionOptions {
                trigger_characters: Some(vec!["\\".to_owned()]),
                ..Default::default()
            }),
            inlay_hint_provider: Some(OneOf::Left(true)),
            code_action_provider: Some(true.into()),
            execute_command_provider: Some(ExecuteCommandOptions {
                commands: vec![COMMAND.to_owned()],
                ..Default::default()
            }),
            workspace: Some(WorkspaceServerCapabilities { workspace_folders: Some(folders), file_operations: None }),
            ..Default::default()
        };
        let server_info =
            Some(ServerInfo { name: "ogonek".to_owned(), version: Some(env!("CARGO_PKG_VERSION").to_owned()) });
        InitializeResult { capabilities, server_info }
    }

    /// Asks to be told when a file that may be imported changes on disk.
    pub(super) fn watch_files(&mut self) {
        let watchers = ["**/*.ced", "**/.cedille/options"]
            .map(|pattern| FileSystemWatcher { glob_pattern: pattern.to_owned().into(), kind: None });
        let registration = Registration {
            id: "files".to_owned(),
            method: "workspace/didChangeWatchedFiles".to_owned(),
            register_options: serde_json::to_value(DidChangeWatchedFilesRegistrationOptions {
                watchers: watchers.into(),
            })
            .ok(),
        };
        if self.client.watches_files {
            self.ask::<request::RegisterCapability>(RegistrationParams { registrations: vec![registration] });
        }
    }

    pub(super) fn change_folders(
        &mut self,
        WorkspaceFoldersChangeEvent { added, removed }: WorkspaceFoldersChangeEvent,
    ) {
        self.folders.retain(|own| removed.iter().all(|folder| path_of(&folder.uri) != *own));
        self.folders.extend(added.iter().map(|folder| path_of(&folder.uri)));
    }
}
