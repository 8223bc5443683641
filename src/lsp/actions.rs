//! Code actions, and the command that carries out those which may take long.

use lsp_types::*;
use serde_json::{Value, json};

use super::diagnostics::words_of;
use super::uris::{keep_copy, prelude_folder, uri_of};
use super::wire::Fault;
use super::{Answer, Server};
use crate::print::{Options, Refusal, Text};
use crate::proof::Replacement;
use crate::source::{Place, Span};
use crate::workspace::{Deed, Module, Outcome, Task};

pub const COMMAND: &str = "ogonek.act";
/// A result with more lines than this is shown as a document, where the editor can do that.
const LONGEST_MESSAGE: usize = 3;

impl Server {
    fn edit_of(&self, module: &Module, Replacement { span, text }: &Replacement) -> WorkspaceEdit {
        self.workspace_edit([(&Place::new(&module.source, *span), text.as_str())])
    }

    pub(super) fn actions(&mut self, params: CodeActionParams) -> Answer<Option<CodeActionResponse>> {
        let (uri, module) = (&params.text_document.uri, self.module(&params.text_document.uri)?);
        let (ruler, version) =
            (self.ruler(&module.source), self.document_at(&module.location).map(|document| document.version));
        let mut all = Vec::new();
        for action in self.workspace.actions(&module, ruler.span(params.range), Options::default()) {
            let kind = match &action.deed {
                Deed::Later(Task::NormalForm | Task::Trace, _) => CodeActionKind::EMPTY,
                _ if module.source.is_built_in => continue,
                _ if action.mends.is_some() => CodeActionKind::QUICKFIX,
                _ => CodeActionKind::REFACTOR_REWRITE,
            };
            if params
                .context
                .only
                .as_ref()
                .is_some_and(|only| !only.iter().any(|it| kind.as_str().starts_with(it.as_str())))
            {
                continue;
            }
            let mended = action.mends.map(|span| ruler.range(span));
            let diagnostics =
                Vec::from_iter(params.context.diagnostics.iter().filter(|it| Some(it.range) == mended).cloned());
            let (edit, command) = match &action.deed {
                Deed::Edit(replacement) => (Some(self.edit_of(&module, replacement)), None),
                Deed::Later(task, span) => {
                    let argument = json!([uri, version, format!("{task:?}"), span.start, span.end]);
                    (None, Some(Command::new(action.title.clone(), COMMAND.to_owned(), Some(vec![argument]))))
                }
            };
            let diagnostics = Some(diagnostics).filter(|all| !all.is_empty());
            all.push(
                CodeAction {
                    title: action.title,
                    kind: Some(kind),
                    diagnostics,
                    edit,
                    command,
                    ..CodeAction::default()
                }
                .into(),
            );
        }
        Ok(Some(all))
    }

    pub(super) fn execute(&mut self, params: ExecuteCommandParams) -> Answer<Option<Value>> {
        let invalid =
            || Fault::new(Fault::INVALID_PARAMS, format!("the only command is {COMMAND}, as a code action gives it"));
        let argument = params.arguments.into_iter().next().filter(|_| params.command == COMMAND).ok_or_else(invalid)?;
        let (uri, version, task, start, end): (Uri, Option<i32>, String, u32, u32) =
            serde_json::from_value(argument).map_err(|_| invalid())?;
        let task = Task::ALL.into_iter().find(|own| format!("{own:?}") == task).ok_or_else(invalid)?;
        let (module, span) = (self.module(&uri)?, Span { start, end });
        if self.document_at(&module.location).map(|document| document.version) != version
            || module.source.text.get(span.range()).is_none()
        {
            return Err(Refusal::Outdated.into());
        }
        let outcome = self.workspace.perform(&module, task, span, Options::default());
        match outcome {
            _ if self.workspace.world.machine.budget.is_interrupted() => {}
            Ok(Outcome::Edit(replacement)) => {
                let edit = self.edit_of(&module, &replacement);
                self.ask::<request::ApplyWorkspaceEdit>(ApplyWorkspaceEditParams { label: None, edit });
            }
            Ok(Outcome::Shown(text)) => {
                self.show(&text);
                return Ok(Some(text.to_string().into()));
            }
            Err(message) => self.notify::<notification::ShowMessage>(ShowMessageParams {
                typ: MessageType::WARNING,
                message: words_of(&message),
            }),
        }
        Ok(None)
    }

    fn show(&mut self, text: &Text) {
        let path = prelude_folder().with_file_name("result.txt");
        match uri_of(&path).filter(|_| self.client.shows_documents && text.line_count() > LONGEST_MESSAGE) {
            Some(uri) => {
                keep_copy(&**self.workspace.host(), &path, &format!("{text}\n"));
                self.ask::<request::ShowDocument>(ShowDocumentParams {
                    uri,
                    external: None,
                    take_focus: Some(true),
                    selection: None,
                });
            }
            None => self.notify::<notification::ShowMessage>(ShowMessageParams {
                typ: MessageType::INFO,
                message: text.to_string(),
            }),
        }
    }
}
