//! Writes types and kinds.

use super::application::{carried, operator_for};
use super::{DEEPEST_RESTORATION, Failure, Mode, Writer, Written};
use crate::core::{Arg, Binder, Body, Local, Type, TypeShape};
use crate::expand::tree::{Form, Node, Shape};
use crate::lambda::Term;
use crate::source::Name;
use crate::syntax::Notation;
use crate::syntax::ast::Marker;

/// What a checker asks of the terms in a type.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Terms {
    Typed,
    /// Only that they are in scope, as in the guide of a `ρ`.
    Untyped,
}

impl Writer<'_> {
    /// A type or a kind, with well-typed terms in it.
    pub fn classifier(&mut self, classifier: &Type) -> Written {
        self.any_type(classifier, Terms::Typed, Mode::Infer)
    }

    /// The same, in a place that says what its kind is.
    pub(super) fn family(&mut self, family: &Type) -> Written {
        self.any_type(family, Terms::Typed, Mode::Check)
    }

    /// The same, where that kind is at hand.
    pub(super) fn family_of_kind(&mut self, family: &Type, kind: &Type) -> Written {
        let family = self.fitted(family, kind);
        self.family(&family)
    }

    /// A family that takes the very arguments that `kind` says. The kernel does not compare the types of those,
    /// and both checkers do, so the family may have to be η-expanded for its arguments to be cast.
    fn fitted(&mut self, family: &Type, kind: &Type) -> Type {
        if matches!(kind.shape(), TypeShape::Star) {
            return family.clone();
        }
        let found = self.restorer.ask(|reasoner| reasoner.kind_of(family));
        if found.is_none_or(|found| self.restorer.is_equal(&found, kind)) {
            return family.clone();
        }
        let Some((parameters, _)) = self.restorer.ask(|reasoner| reasoner.telescope(kind)) else {
            return family.clone();
        };
        Local::bind_all(&parameters, Binder::Lambda, family.call(&Local::vars(&parameters)))
    }

    pub(super) fn guide(&mut self, guide: &Type) -> Written {
        self.any_type(guide, Terms::Untyped, Mode::Infer)
    }

    fn any_type(&mut self, classifier: &Type, terms: Terms, mode: Mode) -> Written {
        if let Some(&name) = self.abbreviations.get(classifier) {
            return Ok(self.any_name(name));
        }
        self.step(|this| match classifier.shape() {
            TypeShape::Star => Ok(Node::word("★")),
            TypeShape::Bound(_) | TypeShape::Meta(_) | TypeShape::Hole(_) => Err(Failure::Incomplete),
            TypeShape::Equation(left, right) => {
                Ok(Node::form(Form::Equation, [this.erased(left)?, this.erased(right)?]))
            }
            TypeShape::Bind(binder, name, domain, body) => this.type_binder(*binder, *name, domain, body, terms, mode),
            _ => this.type_spine(classifier, terms, mode),
        })
    }

    fn type_binder(
        &mut self,
        binder: Binder,
        name: Name,
        domain: &Type,
        body: &Type,
        terms: Terms,
        mode: Mode,
    ) -> Written {
        let mut written = self.any_type(domain, terms, Mode::Infer)?;
        let mode = if binder == Binder::Lambda { mode } else { Mode::Infer };
        let local = Local::fresh(name, domain.clone(), false);
        let scope =
            self.scope(std::slice::from_ref(&local), |this| this.any_type(&body.open(&local.var), terms, mode))?;
        let is_arrow = name.is_anonymous() && (binder == Binder::Pi || (binder == Binder::All && !domain.is_kind()));
        if let (Shape::Scope(variables, codomain), true) = (scope.shape(), is_arrow)
            && !variables.iter().any(|variable| self.used_slots.contains(&variable.slot))
        {
            return Ok(Node::form(
                Form::Arrow(if binder == Binder::Pi { "➔" } else { "➾" }),
                [written, codomain.clone()],
            ));
        }
        if self.is_light() && binder == Binder::Lambda && mode == Mode::Check {
            written = self.inferable(written);
        }
        let symbol = match binder {
            Binder::Pi => "Π",
            Binder::All => "∀",
            Binder::Iota => "ι",
            Binder::Lambda => "λ",
        };
        Ok(Node::form(Form::Bind(symbol), [written, scope]))
    }

    fn type_spine(&mut self, classifier: &Type, terms: Terms, mode: Mode) -> Written {
        let (head, arguments) = classifier.spine();
        let (function, hidden, mut kind) = match head.shape() {
            TypeShape::Global(id) | TypeShape::KindName(id) => {
                let (name, hidden) = self.global(*id, |binding| carried(binding, arguments.iter().cloned()));
                (name, hidden, self.restorer.world.globals[*id].classifier.clone())
            }
            TypeShape::Var(var) => match (self.variable(var.id), &var.value) {
                (Err(_), Some(value)) => return self.any_type(&value.call(&arguments), terms, mode),
                (written, _) => (written?, 0, var.kind.clone()),
            },
            TypeShape::Bind(Binder::Lambda, ..) => return self.any_type(&head.call(&arguments), terms, mode),
            _ => return Err(Failure::Incomplete),
        };
        if let Some(Body::Type(body) | Body::Kind(body)) = self.inlined(&function) {
            return self.any_type(&body.call(&arguments), terms, mode);
        }
        let (mut operands, mut marked) = (Vec::<Node>::new(), Vec::<Node>::new());
        for (position, argument) in arguments.iter().enumerate() {
            let (domain, rest) = self.restorer.binder(&kind).ok_or(Failure::Incomplete)?;
            kind = rest.open(argument);
            let (operand, marker) = match argument {
                _ if position < hidden => continue,
                Arg::Type(family) if terms == Terms::Typed => (self.family_of_kind(family, &domain)?, Marker::Type),
                Arg::Type(family) => (self.any_type(family, terms, Mode::Check)?, Marker::Type),
                Arg::Term(term) if terms == Terms::Untyped => (self.erased(term)?, Marker::Plain),
                Arg::Term(term) => (self.restored(term, &domain)?, Marker::Plain),
            };
            marked.push(operand.clone().marked(marker));
            operands.push(operand);
        }
        let whole = function.clone().apply(marked);
        Ok(
            match (
                operator_for(&function, operands.len()).filter(|_| self.is_light() && head.is_notation()),
                &operands[..],
            ) {
                (Some(Notation::Sigma), [domain, family]) => match family.shape() {
                    Shape::Form(Form::Bind("λ"), parts) => {
                        Node::form(Form::Bind("Σ"), [domain.clone(), parts[1].clone()])
                    }
                    _ => whole,
                },
                (Some(notation), _) => Node::form(Form::Operator(notation), operands),
                (None, _) => whole,
            },
        )
    }

    /// An erased term, with what it needs to have this type.
    fn restored(&mut self, term: &Term, classifier: &Type) -> Written {
        let untypable = Failure::Untypable(term.clone(), classifier.clone(), self.restorer.context.clone());
        // The annotations that are found for a term may hold that very term, or ever larger ones.
        if self.restoring.contains(term) || self.restoring.len() == DEEPEST_RESTORATION {
            return Err(untypable);
        }
        self.restoring.push(term.clone());
        let mut written =
            self.restorer.restore(term, classifier).map_or(Err(untypable), |it| self.term(&it, Mode::Check));
        if let Err(Failure::Untypable(..)) = written
            && let Some(core) = self.restorer.as_written(term, classifier)
        {
            written = self.term(&core, Mode::Check);
        }
        self.restoring.pop();
        written
    }
}
