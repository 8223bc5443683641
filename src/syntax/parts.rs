//! The parts of expressions and declarations, for walks that treat all forms alike.

use super::ast::{Argument, Definition, Expr, Form, Item, Marker, Quantifier};
use crate::source::{Span, deep};

/// An expression within another, and whether erasure drops it from that one.
pub type Part<'e> = (&'e Expr, bool);

fn kept<'e>(parts: impl IntoIterator<Item = &'e Expr>) -> Vec<Part<'e>> {
    parts.into_iter().map(|part| (part, false)).collect()
}

/// The parts of a form that erases to `body`.
fn around<'e>(erased: impl IntoIterator<Item = &'e Expr>, body: &'e Expr) -> Vec<Part<'e>> {
    erased.into_iter().map(|part| (part, true)).chain([(body, false)]).collect()
}

fn applied<'e>(head: &'e Expr, arguments: &'e [Argument]) -> impl Iterator<Item = Part<'e>> {
    [(head, false)].into_iter().chain(arguments.iter().map(|it| (&it.value, it.marker != Marker::Plain)))
}

impl Expr {
    pub fn parts(&self) -> Vec<Part<'_>> {
        match &self.form {
            Form::Name(_) | Form::Numeral(_) | Form::Hole(_) | Form::Star | Form::Block(_) | Form::Splice(_) => {
                Vec::new()
            }
            Form::Bind(binding) => around(&binding.classifier, &binding.body),
            Form::Arrow { domain, codomain, .. } => kept([&**domain, codomain]),
            Form::Apply(head, arguments) => applied(head, arguments).collect(),
            Form::Operator(_, _, sides) | Form::Equation(sides) => kept(&**sides),
            Form::If(parts) | Form::IfKnowing(_, parts) => kept(&**parts),
            Form::Let { erased, definition, body } => {
                [around(&definition.classifier, body), vec![(&definition.body, *erased)]].concat()
            }
            Form::Both(views, guide) => {
                around([&views[1]].into_iter().chain(guide.iter().map(|it| &it.body)), &views[0])
            }
            Form::Project { pair: body, .. }
            | Form::Symmetry(body)
            | Form::Epsilon { body, .. }
            | Form::Open { body, .. } => kept([&**body]),
            Form::Beta { side, erasure } => {
                side.iter().map(|it| (&**it, true)).chain(kept(erasure.as_deref())).collect()
            }
            Form::Rho(rho) => around([&rho.proof].into_iter().chain(rho.guide.iter().map(|it| &it.body)), &rho.body),
            Form::Phi(parts) => around(&parts[..2], &parts[2]),
            Form::Delta(classifier, proof) => classifier.iter().chain([proof]).map(|it| (&**it, true)).collect(),
            Form::Chi(classifier, body) => around(classifier.as_deref(), body),
            Form::Theta(theta) => {
                theta.subjects.iter().map(|it| (it, true)).chain(applied(&theta.head, &theta.arguments)).collect()
            }
            Form::Match(cases) => {
                let heading = around(cases.witness.iter().chain(&cases.motive), &cases.scrutinee);
                [heading, kept(cases.branches.iter().map(|branch| &branch.body))].concat()
            }
        }
    }

    /// Calls `visit` on this expression and on each within it, outermost first.
    pub fn each<'e>(&'e self, visit: &mut impl FnMut(&'e Expr)) {
        visit(self);
        self.parts().into_iter().for_each(|(part, _)| deep(|| part.each(visit)));
    }

    /// Adds the stretches of a term that erasure drops.
    pub fn add_erased_spans(&self, spans: &mut Vec<Span>) {
        match &self.form {
            Form::Bind(binding) if binding.quantifier == Quantifier::BigLambda => {
                spans.extend(binding.names.last().map(|last| self.span.to(last.span)));
            }
            Form::Let { erased: true, definition, .. } => spans.push(definition.name.span),
            Form::Match(cases) => {
                let fields = cases.branches.iter().flat_map(|branch| &branch.fields);
                spans.extend(fields.filter(|(marker, _)| *marker != Marker::Plain).map(|(_, name)| name.span));
            }
            _ => {}
        }
        for (part, is_erased) in self.parts() {
            if is_erased { spans.push(part.span) } else { deep(|| part.add_erased_spans(spans)) }
        }
    }
}

impl Item {
    /// What it defines its name as: a body, or the right sides of its clauses.
    pub fn bodies(&self) -> Vec<&Expr> {
        match self {
            Item::Define { definition: Definition { body, .. }, .. } | Item::Kind { body, .. } => vec![body],
            Item::Equations(equations) => equations.clauses.iter().flat_map(|clause| &clause.body).collect(),
            _ => Vec::new(),
        }
    }

    /// Calls `visit` on each expression in its bodies and in the classifier that it declares.
    pub fn each<'e>(&'e self, visit: &mut impl FnMut(&'e Expr)) {
        let classifier = match self {
            Item::Define { definition, .. } => definition.classifier.as_ref(),
            Item::Equations(equations) => Some(&equations.classifier),
            _ => None,
        };
        classifier.into_iter().chain(self.bodies()).for_each(|expr| expr.each(visit));
    }
}
