//! How to colour a text, and the type arguments to show in it.

use super::index::{Denotation, Role};
use super::inspect::declaration_at;
use super::reuse::tokens;
use super::{Module, Unit, Workspace};
use crate::core::Sort;
use crate::source::{Place, Span};
use crate::syntax::ast::Marker;
use crate::syntax::{Kind, Token, ast::Item, lex};

/// A token, or one line of a comment.
pub struct Highlight {
    pub span: Span,
    pub role: Role,
    pub is_declaration: bool,
    pub is_built_in: bool,
    /// Whether it is in a part of a term that erasure drops.
    pub is_erased: bool,
}

impl Highlight {
    fn plain(span: Span, role: Role) -> Highlight {
        Highlight { span, role, is_declaration: false, is_built_in: false, is_erased: false }
    }
}

fn overlaps(one: Span, other: Span) -> bool {
    one.start <= other.end && other.start <= one.end
}

impl Workspace {
    /// The highlights within a span, in order. They do not overlap, and none has a line end.
    pub fn highlights(&mut self, module: &Module, within: Span) -> Vec<Highlight> {
        let mut all = Vec::new();
        for unit in module.units.iter().filter(|unit| overlaps(unit.span, within)) {
            if !self.world.machine.budget.is_interrupted() {
                self.highlight_unit(module, unit, &mut all);
            }
        }
        all.sort_by_key(|highlight| highlight.span.start);
        // Whatever is neither white space nor a token, there or in a pragma, is a comment.
        let mut taken: Vec<Span> =
            lex(&module.source.text, module.source.whole()).tokens.iter().map(|token| token.span).collect();
        taken.extend(
            all.iter()
                .map(|highlight| highlight.span)
                .chain([Span::new(module.source.text.len(), module.source.text.len())]),
        );
        taken.sort_by_key(|span| span.start);
        let mut end = 0;
        for span in taken {
            for line in module.source.slice(Span { start: end, end: span.start.max(end) }).split('\n') {
                let place = Place::new(&module.source, Span::new(end as usize, end as usize + line.len())).trimmed();
                all.extend((!place.text().is_empty()).then(|| Highlight::plain(place.span, Role::Comment)));
                end += line.len() as u32 + 1;
            }
            end = span.end.max(end - 1);
        }
        all.retain(|it| overlaps(it.span, within) && !module.source.slice(it.span).contains('\n'));
        all.sort_by_key(|highlight| highlight.span.start);
        all
    }

    fn highlight_unit(&mut self, module: &Module, unit: &Unit, all: &mut Vec<Highlight>) {
        let (index, mut erased) = (self.index(module, unit, true), self.erased_spans(module, unit));
        erased.sort_by_key(|span| std::cmp::Reverse(span.start));
        let (tokens, mut erased_until) = (tokens(&module.source, unit.span), 0);
        for (position, token) in tokens.iter().enumerate() {
            // The mark of an erased argument goes with the argument.
            let is_mark =
                matches!(token.kind, Kind::Dash | Kind::Bullet) && tokens[position + 1].span.start == token.span.end;
            while let Some(span) =
                erased.pop_if(|span| span.start <= if is_mark { token.span.end } else { token.span.start })
            {
                erased_until = erased_until.max(span.end);
            }
            let (is_erased, occurrence) = (token.span.start < erased_until, index.occurrences.get(&position));
            let Some(role) = occurrence.map(|it| it.role).or_else(|| role_of_sign(token, is_erased)) else { continue };
            let is_built_in = matches!(occurrence.map(|it| it.denotation), Some(Denotation::Global(id)) if self.world.globals[id].place.source.is_built_in);
            all.push(Highlight {
                span: token.span,
                role,
                is_declaration: occurrence.is_some_and(|it| it.is_declaration),
                is_built_in,
                is_erased,
            });
        }
    }

    /// A type has no erasure, and so nothing in the definition of one is singled out.
    fn erased_spans(&self, module: &Module, unit: &Unit) -> Vec<Span> {
        let is_term = unit.checked.principal().is_some_and(|id| self.world.globals[id].sort() == Sort::Term);
        let (mut spans, declaration) =
            (Vec::new(), declaration_at(&Place::new(&module.source, unit.span)).filter(|_| is_term));
        for item in declaration.iter().map(|declaration| &declaration.item) {
            item.bodies().into_iter().for_each(|body| body.add_erased_spans(&mut spans));
            if let Item::Equations(equations) = item {
                let patterns = equations.clauses.iter().flat_map(|clause| &clause.patterns);
                spans.extend(patterns.filter(|(marker, _)| *marker != Marker::Plain).map(|(_, pattern)| pattern.span));
            }
        }
        spans
    }

    /// The type arguments that were inferred within a span, each with the offset at which it could be written.
    pub fn inferred_arguments(&mut self, module: &Module, within: Span) -> Vec<(u32, String)> {
        let mut hints = Vec::new();
        for unit in module.units.iter().filter(|unit| overlaps(unit.span, within)) {
            if !self.world.machine.budget.is_interrupted() {
                let (index, tokens) = (self.index(module, unit, true), tokens(&module.source, unit.span));
                hints.extend(index.hints.iter().map(|(position, text)| (tokens[*position].span.end, text.clone())));
            }
        }
        hints.retain(|(offset, _)| (within.start..=within.end).contains(offset));
        hints
    }
}

/// The role of a token that is no known name. Punctuation has one only so that it can be dimmed.
fn role_of_sign(token: &Token, is_erased: bool) -> Option<Role> {
    use Kind::*;
    Some(match token.kind {
        End | Stray | UnclosedComment => return None,
        Name | Soft(_) | Underscore | Path | Splice => return is_erased.then_some(Role::Variable),
        Dot | Comma | Semicolon | OpenParen | CloseParen | OpenBracket | CloseBracket | OpenBrace | CloseBrace => {
            return is_erased.then_some(Role::Operator);
        }
        Number | Projection => Role::Number,
        Hole => Role::Hole,
        Star => Role::Type,
        Colon | Triangle | Equals | Dash | Plus | Times | Less | LessEqual | Greater | At | Bar | Bullet | Arrow
        | ErasedArrow | Simeq => Role::Operator,
        Lambda
        | BigLambda
        | Pi
        | Forall
        | Iota
        | Beta
        | Rho
        | Symmetry
        | Phi
        | Delta
        | Chi
        | Theta
        | Mu
        | Epsilon { .. }
        | Module
        | Import
        | As
        | Public
        | Data
        | Opaque
        | Open
        | Close => Role::Keyword,
    })
}
