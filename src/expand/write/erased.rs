//! Writes erased terms, for the places where only their scope is checked.

use super::application::operator_for;
use super::{Failure, Writer, Written};
use crate::core::{Arg, Body, Local, Type};
use crate::elab::Binding;
use crate::expand::tree::{Form, Node};
use crate::lambda::{Cases, Primitive, Shape, Term, reduce};
use crate::source::Name;
use crate::syntax::ast::Marker;

/// A variable for a binder that is called `name`.
fn untyped(name: Name) -> (Local, Term) {
    let var = Term::fresh(name);
    (Local { var: Arg::Term(var.clone()), classifier: Type::unknown(), erased: false }, var)
}

fn name_in(function: &Term, otherwise: &str) -> Name {
    if let Shape::Lam(name, _) = function.shape() { *name } else { Name::new(otherwise) }
}

impl Writer<'_> {
    pub(super) fn erased(&mut self, term: &Term) -> Written {
        self.step(|this| match term.shape() {
            Shape::Lam(..) => this.erased_function(term),
            Shape::Let(name, value, body) => {
                let ((local, var), value) = (untyped(*name), this.erased(value)?);
                let body = this.scope(&[local], |this| this.erased(&body.open(&[var])))?;
                Ok(Node::form(Form::Let { erased: false }, [Node::absent(), value, body]))
            }
            _ => this.erased_spine(term),
        })
    }

    /// `λ x. function x`, contracted if the function is a λ.
    fn erased_function(&mut self, function: &Term) -> Written {
        let (local, var) = untyped(name_in(function, "x"));
        let body = self.scope(&[local], |this| this.erased(&reduce::call(function, &[var])))?;
        Ok(Node::form(Form::Bind("λ"), [Node::absent(), body]))
    }

    fn erased_spine(&mut self, term: &Term) -> Written {
        let (head, arguments) = term.spine();
        let (function, used) = match (head.shape(), &arguments[..]) {
            (Shape::Var(var), _) => match (self.variable(var.id), &var.value) {
                (Err(_), Some(value)) => (self.erased(value)?, 0),
                (written, _) => (written?, 0),
            },
            (Shape::Global(id), _) => self.global(*id, |binding: &Binding| {
                Some(binding.kept().count()).filter(|&count| binding.kept().eq(arguments.iter().take(count)))
            }),
            (Shape::Primitive(Primitive::Constructor(constructor)), _) => (self.any_name(constructor.global), 0),
            (Shape::Primitive(Primitive::Repeat(count)), [suc, zero, ..]) => {
                let (suc, zero) = (self.erased(suc)?, self.erased(zero)?);
                (self.numeral(*count, &suc, zero, None)?, 2)
            }
            (Shape::Primitive(Primitive::Match(cases)), _) if arguments.len() > cases.constructors.len() => {
                let count = cases.constructors.len();
                (self.erased_match(cases, &arguments[..count], &arguments[count])?, count + 1)
            }
            (Shape::Primitive(Primitive::Match(_) | Primitive::Repeat(_)), _) => return self.erased_function(term),
            (Shape::Primitive(Primitive::Hole(_)) | Shape::Bound(_), _) => return Err(Failure::Incomplete),
            _ => (self.erased(head)?, 0),
        };
        if let Some(Body::Term(_, body)) = self.inlined(&function) {
            return self.erased(&reduce::call(body, &arguments));
        }
        let operands = arguments[used..].iter().map(|it| self.erased(it)).collect::<Result<Vec<Node>, Failure>>()?;
        Ok(match operator_for(&function, operands.len()).filter(|_| self.is_light() && head.is_notation()) {
            Some(notation) => {
                let long = function.apply(operands.iter().map(|it| it.clone().marked(Marker::Plain)).collect());
                self.either(Node::form(Form::Operator(notation), operands), long)
            }
            None => function.apply(operands.into_iter().map(|it| it.marked(Marker::Plain)).collect()),
        })
    }

    fn erased_match(&mut self, cases: &Cases, branches: &[Term], scrutinee: &Term) -> Written {
        let scrutinee = self.erased(scrutinee)?;
        let name = branches.first().map_or(Name::new("rec"), |first| name_in(first, "rec"));
        let (locals, call): (Vec<Local>, Vec<Term>) = cases.recursive.then(|| untyped(name)).into_iter().unzip();
        let branches = self.scope(&locals, |this| {
            let mut parts = vec![Node::absent()];
            for (constructor, branch) in cases.constructors.iter().zip(branches) {
                let (mut body, mut fields) = (reduce::call(branch, &call), Vec::new());
                for _ in 0..constructor.arity {
                    let (field, var) = untyped(name_in(&body, "x"));
                    body = reduce::call(&body, &[var]);
                    fields.push(field);
                }
                let body = this.scope(&fields, |this| this.erased(&body))?;
                parts.push(Node::form(Form::Branch, [this.any_name(constructor.global), body]));
            }
            Ok(Node::form(Form::Branches, parts))
        })?;
        Ok(Node::form(Form::Match, [Node::absent(), scrutinee, branches]))
    }
}
