//! The requests for what an editor shows in and around the text: hovers, goals, colours, hints and completions.

use lsp_types::*;
use serde_json::{Value, json};

use super::{Answer, Server};
use crate::print::Options;
use crate::source::Span;
use crate::workspace::{Completion, Highlight, Role};

/// The token type of each role. A token's type is sent as its position here.
const TOKEN_TYPES: [(Role, SemanticTokenType); 12] = [
    (Role::Module, SemanticTokenType::NAMESPACE),
    (Role::Type, SemanticTokenType::TYPE),
    (Role::TypeVariable, SemanticTokenType::TYPE_PARAMETER),
    (Role::Constructor, SemanticTokenType::ENUM_MEMBER),
    (Role::Function, SemanticTokenType::FUNCTION),
    (Role::Variable, SemanticTokenType::VARIABLE),
    (Role::Keyword, SemanticTokenType::KEYWORD),
    (Role::Hole, SemanticTokenType::MACRO),
    (Role::Number, SemanticTokenType::NUMBER),
    (Role::Operator, SemanticTokenType::OPERATOR),
    (Role::Comment, SemanticTokenType::COMMENT),
    (Role::Pragma, SemanticTokenType::DECORATOR),
];

pub fn legend() -> SemanticTokensLegend {
    let modifiers = [
        SemanticTokenModifier::DECLARATION,
        SemanticTokenModifier::DEFAULT_LIBRARY,
        SemanticTokenModifier::new("erased"),
    ];
    SemanticTokensLegend { token_types: TOKEN_TYPES.map(|(_, kind)| kind).into(), token_modifiers: modifiers.into() }
}

fn token_type(role: Role) -> u32 {
    let role = match role {
        Role::Theorem => Role::Function,
        Role::Tactic => Role::Keyword,
        role => role,
    };
    TOKEN_TYPES.iter().position(|(own, _)| *own == role).unwrap_or(0) as u32
}

fn completion_kind(role: Role) -> CompletionItemKind {
    match role {
        Role::Module => CompletionItemKind::MODULE,
        Role::Type => CompletionItemKind::CLASS,
        Role::Constructor => CompletionItemKind::CONSTRUCTOR,
        Role::Theorem => CompletionItemKind::CONSTANT,
        Role::Function => CompletionItemKind::FUNCTION,
        Role::Keyword | Role::Tactic => CompletionItemKind::KEYWORD,
        Role::Operator => CompletionItemKind::OPERATOR,
        _ => CompletionItemKind::VARIABLE,
    }
}

/// A goal without the margin that the prompt gives it.
fn outdented(text: &str) -> String {
    let is_indented = text.lines().all(|line| line.is_empty() || line.starts_with("  "));
    Vec::from_iter(text.lines().map(|line| line.strip_prefix("  ").filter(|_| is_indented).unwrap_or(line))).join("\n")
}

/// The request `ogonek/goals`, for a panel.
pub enum Goals {}

impl request::Request for Goals {
    type Params = TextDocumentPositionParams;
    type Result = Value;
    const METHOD: &'static str = "ogonek/goals";
}

impl Server {
    pub(super) fn hover(&mut self, params: HoverParams) -> Answer<Option<Hover>> {
        let (module, offset) = self.cursor(&params.text_document_position_params)?;
        let Some(found) = self.workspace.hover(&module, offset, Options::default()) else { return Ok(None) };
        let code = outdented(&found.code.to_string());
        let (kind, code) = if self.client.reads_markdown {
            (MarkupKind::Markdown, format!("```cedille\n{code}\n```"))
        } else {
            (MarkupKind::PlainText, code)
        };
        let value = found.prose.into_iter().fold(code, |code, prose| format!("{code}\n\n{prose}"));
        Ok(Some(Hover {
            contents: HoverContents::Markup(MarkupContent { kind, value }),
            range: Some(self.ruler(&module.source).range(found.span)),
        }))
    }

    pub(super) fn goals(&mut self, params: TextDocumentPositionParams) -> Answer<Value> {
        let (module, offset) = self.cursor(&params)?;
        let Some(state) = self.workspace.state_at(&module, offset) else { return Ok(Value::Null) };
        let goal = |shown: crate::print::Text| {
            // Each entry starts at the margin, and the last is the target.
            let (text, mut entries) = (outdented(&shown.to_string()), Vec::<String>::new());
            for line in text.lines() {
                match entries.last_mut().filter(|_| line.starts_with(' ')) {
                    Some(last) => last.extend([" ", line.trim_start()]),
                    None => entries.push(line.to_owned()),
                }
            }
            let target = entries.pop().unwrap_or_default();
            json!({ "hypotheses": entries, "target": target.trim_start_matches("⊢ "), "text": text })
        };
        let goals: Vec<Value> = self.workspace.shown_goals(&state, Options::default()).into_iter().map(goal).collect();
        Ok(json!({ "range": self.ruler(&module.source).range(state.place.span), "goals": goals }))
    }

    pub(super) fn highlights(&mut self, uri: &Uri, range: Option<Range>) -> Answer<SemanticTokens> {
        let module = self.module(uri)?;
        let ruler = self.ruler(&module.source);
        let (mut last, mut known) = (Position::default(), (0, ruler.position(0)));
        let token = |Highlight { span, role, is_declaration, is_built_in, is_erased }: Highlight| {
            known = (span.start, ruler.position_after(known, span.start));
            let (start, earlier) = (known.1, std::mem::replace(&mut last, known.1));
            SemanticToken {
                delta_line: start.line - earlier.line,
                delta_start: start.character - if start.line == earlier.line { earlier.character } else { 0 },
                length: ruler.encoding.width(module.source.slice(span)),
                token_type: token_type(role),
                token_modifiers_bitset: u32::from(is_declaration)
                    | u32::from(is_built_in) << 1
                    | u32::from(is_erased) << 2,
            }
        };
        let within: Span = range.map_or(module.source.whole(), |range| ruler.span(range));
        Ok(SemanticTokens {
            result_id: None,
            data: self.workspace.highlights(&module, within).into_iter().map(token).collect(),
        })
    }

    pub(super) fn inlay_hints(&mut self, params: InlayHintParams) -> Answer<Option<Vec<InlayHint>>> {
        let module = self.module(&params.text_document.uri)?;
        let ruler = self.ruler(&module.source);
        let hint = |(offset, label): (u32, String)| InlayHint {
            position: ruler.position(offset),
            label: label.into(),
            kind: Some(InlayHintKind::TYPE),
            text_edits: None,
            tooltip: None,
            padding_left: Some(true),
            padding_right: None,
            data: None,
        };
        Ok(Some(self.workspace.inferred_arguments(&module, ruler.span(params.range)).into_iter().map(hint).collect()))
    }

    pub(super) fn completions(&mut self, params: CompletionParams) -> Answer<Option<CompletionResponse>> {
        let (module, offset) = self.cursor(&params.text_document_position)?;
        let (span, completions) = self.workspace.completions(&module, offset);
        let range = self.ruler(&module.source).range(span);
        let item = |(rank, Completion { label, text, role, detail, comment }): (usize, Completion)| CompletionItem {
            filter_text: Some(label.clone()),
            label,
            kind: Some(completion_kind(role)),
            detail,
            documentation: comment.map(Documentation::String),
            sort_text: Some(format!("{rank:04}")),
            text_edit: Some(TextEdit::new(range, text).into()),
            ..CompletionItem::default()
        };
        Ok(Some(
            CompletionList { is_incomplete: true, items: completions.into_iter().enumerate().map(item).collect() }
                .into(),
        ))
    }
}
