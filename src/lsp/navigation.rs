//! The requests about names: definitions, references, renaming and symbols.

use std::collections::HashMap;
use std::rc::Rc;

use lsp_types::*;

use super::wire::Fault;
use super::{Answer, Server};
use crate::print::Refusal;
use crate::source::Place;
use crate::workspace::{Module, Role, Symbol};

/// How many symbols a search of the workspace gives.
const MOST_SYMBOLS: usize = 500;

impl From<Refusal> for Fault {
    fn from(refusal: Refusal) -> Fault {
        Fault::new(error_codes::REQUEST_FAILED, refusal)
    }
}

fn kind_of(role: Role) -> SymbolKind {
    match role {
        Role::Type => SymbolKind::CLASS,
        Role::Constructor => SymbolKind::CONSTRUCTOR,
        Role::Theorem => SymbolKind::CONSTANT,
        _ => SymbolKind::FUNCTION,
    }
}

/// Whether the letters of `query` stand in `name` in their order, whatever their case.
fn is_abbreviation(query: &str, name: &str) -> bool {
    let mut letters = name.chars().flat_map(char::to_lowercase);
    query.chars().flat_map(char::to_lowercase).all(|wanted| letters.any(|letter| letter == wanted))
}

impl Server {
    pub(super) fn cursor(&mut self, at: &TextDocumentPositionParams) -> Answer<(Rc<Module>, u32)> {
        let module = self.module(&at.text_document.uri)?;
        let offset = self.ruler(&module.source).offset(at.position);
        Ok((module, offset))
    }

    pub(super) fn definition(&mut self, params: GotoDefinitionParams) -> Answer<Option<GotoDefinitionResponse>> {
        let (module, offset) = self.cursor(&params.text_document_position_params)?;
        Ok(self
            .workspace
            .definition_at(&module, offset)
            .and_then(|place| self.located(&place))
            .map(GotoDefinitionResponse::Scalar))
    }

    /// The modules in which the name at a cursor may stand.
    fn users(&mut self, module: &Rc<Module>, offset: u32) -> Vec<Rc<Module>> {
        let Some(name) = self.workspace.exported_name_at(module, offset) else { return vec![module.clone()] };
        let mut modules = self.known_modules(|text| crate::syntax::standardize(text).contains(name.as_str()));
        module.extend_closure(&mut modules.iter().map(Rc::as_ptr).collect(), &mut modules);
        modules
    }

    pub(super) fn references(&mut self, params: ReferenceParams) -> Answer<Option<Vec<Location>>> {
        let (module, offset) = self.cursor(&params.text_document_position)?;
        let modules = self.users(&module, offset);
        let all = self.workspace.references(&module, offset, &modules).into_iter();
        Ok(Some(
            all.filter(|it| params.context.include_declaration || !it.is_declaration)
                .filter_map(|it| self.located(&it.place))
                .collect(),
        ))
    }

    pub(super) fn occurrences(&mut self, params: DocumentHighlightParams) -> Answer<Option<Vec<DocumentHighlight>>> {
        let (module, offset) = self.cursor(&params.text_document_position_params)?;
        let all = self.workspace.references(&module, offset, std::slice::from_ref(&module));
        let ruler = self.ruler(&module.source);
        Ok(Some(all.iter().map(|it| DocumentHighlight { range: ruler.range(it.place.span), kind: None }).collect()))
    }

    pub(super) fn prepare_rename(
        &mut self,
        params: TextDocumentPositionParams,
    ) -> Answer<Option<PrepareRenameResponse>> {
        let (module, offset) = self.cursor(&params)?;
        match self.workspace.renamable_at(&module, offset) {
            Err(Refusal::NoName) => Ok(None),
            place => Ok(Some(PrepareRenameResponse::Range(self.ruler(&module.source).range(place?.span)))),
        }
    }

    pub(super) fn rename(&mut self, params: RenameParams) -> Answer<Option<WorkspaceEdit>> {
        let (module, offset) = self.cursor(&params.text_document_position)?;
        let modules = self.users(&module, offset);
        let places = self.workspace.rename(&module, offset, &params.new_name, &modules)?;
        Ok(Some(self.workspace_edit(places.iter().map(|place| (place, params.new_name.as_str())))))
    }

    #[allow(clippy::mutable_key_type, reason = "the protocol's own map is keyed by URIs, which do not change")]
    pub(super) fn workspace_edit<'e>(&self, edits: impl IntoIterator<Item = (&'e Place, &'e str)>) -> WorkspaceEdit {
        let mut changes: HashMap<Uri, Vec<TextEdit>> = HashMap::new();
        for (place, text) in edits {
            self.uri_for(&place.source)
                .into_iter()
                .for_each(|uri| changes.entry(uri).or_default().push(self.text_edit(place, text)));
        }
        WorkspaceEdit::new(changes)
    }

    pub(super) fn outline(&mut self, params: DocumentSymbolParams) -> Answer<Option<DocumentSymbolResponse>> {
        let module = self.module(&params.text_document.uri)?;
        Ok(Some(match self.client.nests_symbols {
            true => self.nested(&module, &self.workspace.outline(&module)).into(),
            false => self.flat(&module, "").into(),
        }))
    }

    #[allow(deprecated, reason = "the field must be given, as absent")]
    fn nested(&self, module: &Module, symbols: &[Symbol]) -> Vec<DocumentSymbol> {
        let ruler = self.ruler(&module.source);
        let nested = |symbol: &Symbol| DocumentSymbol {
            name: symbol.name.to_string(),
            detail: self.workspace.brief_type(module, symbol.definition, &module.namespace.context),
            kind: kind_of(symbol.role),
            tags: None,
            deprecated: None,
            range: ruler.range(symbol.span),
            selection_range: ruler.range(symbol.name_span),
            children: (!symbol.members.is_empty()).then(|| self.nested(module, &symbol.members)),
        };
        symbols.iter().map(nested).collect()
    }

    #[allow(deprecated, reason = "the field must be given, as absent")]
    fn flat(&self, module: &Module, query: &str) -> Vec<SymbolInformation> {
        let outline = self.workspace.outline(module);
        let members = outline.iter().flat_map(|symbol| [symbol].into_iter().chain(&symbol.members));
        let fitting: Vec<&Symbol> = members.filter(|symbol| is_abbreviation(query, symbol.name.as_str())).collect();
        let (Some(uri), ruler) =
            (fitting.first().and_then(|_| self.uri_for(&module.source)), self.ruler(&module.source))
        else {
            return Vec::new();
        };
        let information = |symbol: &Symbol| SymbolInformation {
            name: symbol.name.to_string(),
            kind: kind_of(symbol.role),
            tags: None,
            deprecated: None,
            location: Location::new(uri.clone(), ruler.range(symbol.name_span)),
            container_name: Some(module.namespace.name.to_string()),
        };
        fitting.into_iter().map(information).collect()
    }

    pub(super) fn workspace_symbols(
        &mut self,
        params: WorkspaceSymbolParams,
    ) -> Answer<Option<WorkspaceSymbolResponse>> {
        let (query, mut modules) =
            (&params.query, self.known_modules(|text| text.lines().any(|line| is_abbreviation(&params.query, line))));
        modules.sort_by_key(|module| module.source.is_built_in);
        let mut all: Vec<SymbolInformation> = modules.iter().flat_map(|module| self.flat(module, query)).collect();
        all.sort_by_key(|symbol| (symbol.name != *query, !symbol.name.starts_with(query)));
        all.truncate(MOST_SYMBOLS);
        Ok(Some(WorkspaceSymbolResponse::Flat(all)))
    }
}
