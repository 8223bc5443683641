//! Edits that add cases: the missing clauses or branches, and a clause split on one of its variables.

use super::inspect::declaration_at;
use super::{Module, Unit, Workspace};
use crate::core::{Arg, Binder, Local, Type, TypeShape};
use crate::elab::{Diagnostic, Elaborator, Fault, Goal, Problem, marker_of};
use crate::lambda::GlobalId;
use crate::print::{Offer, Options, Setting, numerals};
use crate::proof::Replacement;
use crate::source::{Name, Place, Source, Span};
use crate::syntax::ast::{Clause, Item};
use crate::syntax::{Kind, lex};

/// The white space before a bar at an offset, if that starts its line, and otherwise a margin for a new line.
fn margin_of_bar(source: &Source, offset: u32) -> String {
    let lead = source.slice(Span { start: 0, end: offset }).rsplit('\n').next().unwrap_or("");
    let indentation = &lead[..lead.len() - lead.trim_start().len()];
    if lead.trim() == "|" { indentation.to_owned() } else { format!("{indentation}  ") }
}

/// The names that stand in a span.
fn names_in(source: &Source, span: Span) -> Vec<Name> {
    lex(&source.text, span).tokens.iter().map(|token| token.name).collect()
}

fn span_of(clause: &Clause) -> Span {
    clause.body.as_ref().map_or(clause.left, |body| clause.left.to(body.span))
}

impl Workspace {
    /// The edit that mends an error about missing cases, with a hole for each.
    pub(super) fn with_missing_cases(
        &self,
        module: &Module,
        unit: &Unit,
        error: &Diagnostic,
        options: Options,
    ) -> Option<(Offer<'static>, Replacement)> {
        let (source, Span { start, end }) = (&module.source, error.place.span);
        let (offer, at, text) = match &error.problem {
            Problem::Derived(Fault::MissingCases(calls, _)) => {
                let Item::Equations(equations) = declaration_at(&Place::new(source, unit.span))?.item else {
                    return None;
                };
                let (last, options) = (equations.clauses.last()?, Options { width: 1 << 16, ..options.for_source() });
                let mut printer =
                    Setting { scope: &module.namespace.scope, context: &error.context, options }.printer(&self.world);
                let margin = margin_of_bar(source, last.left.start);
                let clauses =
                    calls.iter().map(|call| format!("\n{margin}| {} = ●", printer.inline(&Arg::Term(call.clone()))));
                (Offer::MissingClauses, self.end_of_clause(source, unit, last), clauses.collect())
            }
            Problem::MissingBranches(constructors) => {
                let mut braces = None;
                declaration_at(&Place::new(source, unit.span))?.item.each(&mut |expr| {
                    let is_match = matches!(expr.form, crate::syntax::ast::Form::Match(_))
                        && expr.span.contains(Span { start, end });
                    braces = is_match.then_some(expr.span).or(braces);
                });
                let inside = source.slice(braces?).trim_end_matches([')', ' ']).strip_suffix('}')?.trim_end();
                let separator = inside
                    .rsplit_once('\n')
                    .map_or(" ".to_owned(), |(_, line)| format!("\n{}", &line[..line.len() - line.trim_start().len()]));
                let taken = names_in(source, unit.span);
                let branches = constructors
                    .iter()
                    .map(|&id| format!("{separator}| {} ➔ ●", self.branch_pattern(module, id, taken.clone())));
                (Offer::MissingBranches, braces?.start + inside.len() as u32, branches.collect())
            }
            _ => return None,
        };
        Some((offer, Replacement { span: Span { start: at, end: at }, text }))
    }

    /// A body in parentheses has a span without them, so a clause ends after those that it has left open.
    fn end_of_clause(&self, source: &Source, unit: &Unit, clause: &Clause) -> u32 {
        let tokens = lex(&source.text, Span { start: span_of(clause).end, ..unit.span }).tokens;
        tokens
            .iter()
            .take_while(|token| token.kind == Kind::CloseParen)
            .last()
            .map_or(span_of(clause).end, |token| token.span.end)
    }

    fn branch_pattern(&self, module: &Module, constructor: GlobalId, mut taken: Vec<Name>) -> String {
        let own = self.world.globals[constructor].name;
        let declared =
            self.world.globals.family(constructor).and_then(|it| it.constructors.iter().find(|(name, _)| *name == own));
        let (mut pattern, mut rest) = (own.to_string(), declared.map(|(_, classifier)| classifier));
        while let Some(TypeShape::Bind(binder, name, domain, body)) = rest.map(Type::shape) {
            let field = self.field_name(module, name.or(self.initial_of(domain)), &mut taken);
            pattern.push_str(&format!(
                " {}{field}",
                marker_of(&Local::fresh(field, domain.clone(), *binder == Binder::All)).symbol()
            ));
            rest = Some(body);
        }
        pattern
    }

    /// The first letter of a type's name, as a name for a value of it.
    fn initial_of(&self, classifier: &Type) -> Name {
        let name = match classifier.head().shape() {
            TypeShape::Global(id) => self.world.globals[*id].name,
            TypeShape::Var(var) => var.name,
            _ => Name::new("f"),
        };
        Name::new(
            &name.as_str().chars().next().filter(char::is_ascii_alphabetic).unwrap_or('x').to_lowercase().to_string(),
        )
    }

    fn field_name(&self, module: &Module, wish: Name, taken: &mut Vec<Name>) -> Name {
        taken.push(wish.freshen(|name| taken.contains(&name) || module.namespace.scope.find(name).is_some()));
        taken[taken.len() - 1]
    }

    /// The clause around a hole, once for each constructor in the place of a variable of its patterns.
    pub(super) fn with_clause_split(
        &mut self,
        module: &Module,
        unit: &Unit,
        goal: &Goal,
        name: Name,
    ) -> Option<Replacement> {
        let (source, namespace) = (&module.source, module.namespace.at(unit.before));
        let Item::Equations(equations) = declaration_at(&Place::new(source, unit.span))?.item else { return None };
        let clause = equations.clauses.iter().find(|clause| span_of(clause).contains(goal.place.span))?;
        let binder = lex(&source.text, clause.left).tokens.into_iter().skip(1).find(|token| token.name == name)?.span;
        let variable: &Local = goal.context.find(name)?;
        let variants = Elaborator::new(&mut self.world, &namespace.scope, &goal.context, source)
            .variants(&variable.classifier)
            .ok()??;
        let whole = Span { end: self.end_of_clause(source, unit, clause), ..clause.left };
        let uses = self.uses_of_variable(module, unit, binder);
        let others = names_in(source, whole).into_iter().filter(|&other| other != name);
        let (mut clauses, taken) = (Vec::new(), Vec::from_iter(others));
        for variant in &variants {
            let (mut taken, constructor) = (taken.clone(), namespace.scope.names_of(variant.constructor).next()?.name);
            let is_zero = numerals(&namespace.scope)
                .next()
                .is_some_and(|(_, zero, _)| zero.as_global() == Some(variant.constructor));
            let mut pattern = if is_zero { "0".to_owned() } else { constructor.to_string() };
            for field in variant.fields.iter().filter(|field| !field.erased) {
                let wish =
                    if field.classifier == variable.classifier { name } else { self.initial_of(&field.classifier) };
                pattern.push_str(&format!(" {}", self.field_name(module, wish, &mut taken)));
            }
            let (pattern, mut text) =
                (if pattern.contains(' ') { format!("({pattern})") } else { pattern }, source.slice(whole).to_owned());
            for span in uses.iter().rev().filter(|&&span| whole.contains(span)) {
                text.replace_range((span.start - whole.start) as usize..(span.end - whole.start) as usize, &pattern);
            }
            clauses.push(text);
        }
        let separator = format!("\n{}| ", margin_of_bar(source, clause.left.start));
        (!clauses.is_empty() && uses.contains(&binder))
            .then(|| Replacement { span: whole, text: clauses.join(&separator) })
    }
}
