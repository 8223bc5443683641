//! Small tools for writing explicit terms.

use super::Fault;
use crate::core::{Arg, Argument, Binder, Core, Globals, Local, Parts, Rule, Type, TypeShape, TypeVar};
use crate::elab::error::{Error, Problem};
use crate::elab::term::Typed;
use crate::elab::{Elaborator, Result};
use crate::lambda::{GlobalId, Shape, Term, Var, VarId};
use crate::source::Name;

pub fn call(function: Core, arguments: impl IntoIterator<Item = Argument>) -> Core {
    arguments.into_iter().fold(function, Core::apply)
}

pub fn lambdas(locals: &[Local], body: Core) -> Core {
    locals.iter().rev().fold(body, |body, local| Core::new(Rule::Lambda(local.clone(), body)))
}

/// A term variable, as a term.
pub fn variable(local: &Local) -> Core {
    local.var.as_term().map_or_else(Core::unknown, |var| Core::new(Rule::Var(var.clone())))
}

/// A type variable, as a type.
pub fn type_variable(local: &Local) -> Type {
    local.var.as_type().cloned().unwrap_or_else(Type::unknown)
}

/// The erasure of a term variable.
pub fn erasure_of(local: &Local) -> Term {
    crate::core::erase(&variable(local))
}

pub fn ty(value: &Type) -> Argument {
    Argument::Type(value.clone())
}

/// `β`, as the proof of `{side ≃ side}`.
pub fn beta(side: Term) -> Core {
    Core::new(Rule::Beta { side, erasure: Term::identity() })
}

/// `ρ proof @ place. guide - body`
pub fn rewriting(proof: Core, place: VarId, guide: &Type, body: Core) -> Core {
    Core::new(Rule::Rho { proof, motive: guide.close(&[place]), body })
}

pub fn kept(name: &str, classifier: Type) -> Local {
    Local::fresh(Name::new(name), classifier, false)
}

pub fn erased(name: &str, classifier: Type) -> Local {
    Local::fresh(Name::new(name), classifier, true)
}

/// The type of a function of this variable, with an arrow if the result does not mention it.
pub fn function_of(local: &Local, result: Type) -> Type {
    if result.mentions(local.id()) || (local.classifier.is_kind() && !result.is_kind()) {
        return local.quantify(&result);
    }
    Type::arrow(
        if local.erased && !result.is_kind() { Binder::All } else { Binder::Pi },
        local.classifier.clone(),
        result,
    )
}

pub fn function_of_all(locals: &[Local], result: Type) -> Type {
    locals.iter().rev().fold(result, |result, local| function_of(local, result))
}

/// The same variables, to be bound by `Λ` and `∀`.
pub fn all_erased(locals: &[Local]) -> Vec<Local> {
    locals.iter().map(|local| Local { erased: true, ..local.clone() }).collect()
}

/// A definition of the declaration in progress, applied to these parameters.
pub fn applied(id: GlobalId, parameters: &[Local]) -> Core {
    call(Core::new(Rule::Global(id)), parameters.iter().map(Local::as_argument))
}

/// The same variable under another name. Only types may mention the result: the kernel knows a variable by its node.
pub fn renamed(local: &Local, name: Name) -> Local {
    let var = match &local.var {
        Arg::Term(_) => Arg::Term(Term::new(Shape::Var(Var { id: local.id(), name, value: None }))),
        Arg::Type(_) => {
            let kind = local.classifier.clone();
            Arg::Type(Type::new(TypeShape::Var(TypeVar { id: local.id(), name, kind, value: None })))
        }
    };
    Local { var, ..local.clone() }
}

/// Whether a variable occurs anywhere in a term, its annotations included.
pub fn mentions(term: &Core, local: &Local) -> bool {
    Parts::of(term, usize::MAX).is_none_or(|parts| parts.embedded.iter().any(|part| part.mentions(local.id())))
}

/// A name for a variable of this type, where nobody has given one.
pub fn name_for(globals: &Globals, classifier: &Type) -> Name {
    let initial = |name: Name| name.as_str().chars().next().filter(char::is_ascii_alphabetic);
    let letter = match classifier.head().shape() {
        TypeShape::Global(id) => initial(globals[*id].name),
        TypeShape::Var(var) => initial(var.name),
        TypeShape::Bind(..) => Some('f'),
        TypeShape::Equation(..) => Some('e'),
        _ => None,
    };
    Name::new(&letter.unwrap_or('x').to_ascii_lowercase().to_string())
}

/// Whether `id` is the prelude's definition with this name.
pub fn is_prelude(globals: &Globals, id: GlobalId, name: &str) -> bool {
    globals[id].name.as_str() == name && globals[id].place.source.is_built_in
}

impl Elaborator<'_> {
    /// A definition of the prelude, by its module and name, whatever the names in scope stand for.
    pub fn prelude_id(&mut self, path: &'static str) -> Result<GlobalId> {
        if let Some(&id) = self.derivation.prelude.get(path) {
            return Ok(id);
        }
        let (globals, name) = (self.reasoner.globals(), path.rsplit('.').next().unwrap_or(path));
        let visible = self.scope.find(Name::new(name)).map(|binding| binding.global);
        let id = visible.filter(|&id| is_prelude(globals, id, name)).or_else(|| {
            let reached = self.scope.all_by_full_name(globals, Name::new(&format!("Prelude.{path}")));
            reached.into_iter().find(|&id| is_prelude(globals, id, name))
        });
        let id = id.ok_or(Fault::NeedsPrelude(name))?;
        self.derivation.prelude.insert(path, id);
        Ok(id)
    }

    /// A call of one of the prelude's terms.
    pub(super) fn prelude(
        &mut self,
        path: &'static str,
        arguments: impl IntoIterator<Item = Argument>,
    ) -> Result<Core> {
        Ok(call(Core::new(Rule::Global(self.prelude_id(path)?)), arguments))
    }

    /// The erasure of such a call.
    pub(super) fn prelude_term(
        &mut self,
        path: &'static str,
        arguments: impl IntoIterator<Item = Term>,
    ) -> Result<Term> {
        Ok(Term::global(self.prelude_id(path)?).apply(arguments))
    }

    pub(super) fn prelude_type(
        &mut self,
        path: &'static str,
        arguments: impl IntoIterator<Item = Arg>,
    ) -> Result<Type> {
        Ok(Type::global(self.prelude_id(path)?).apply(arguments))
    }

    pub(super) fn typed_global(&self, id: GlobalId) -> Typed {
        (Core::new(Rule::Global(id)), self.reasoner.globals()[id].classifier.clone())
    }

    /// The arguments of the prelude's type with this name, if `classifier` unfolds to it.
    pub(super) fn unfolded_to(&mut self, classifier: &Type, name: &str) -> Result<Option<Vec<Arg>>> {
        let mut reading = Some(self.reasoner.beta(classifier)?);
        while let Some(current) = reading {
            if current.head_global().is_some_and(|id| is_prelude(self.reasoner.globals(), id, name)) {
                return Ok(Some(current.spine().1));
            }
            reading = self.reasoner.unfold(&current)?;
        }
        Ok(None)
    }

    /// A variable for the first binder of a function type, and what is left of the type.
    pub(super) fn open_binder(&mut self, function: &Type, name: Name) -> Result<(Local, Type)> {
        let exposed = self.reasoner.whnf(function)?;
        let TypeShape::Bind(binder, own, domain, body) = exposed.shape() else {
            return Err(Error::placeless(Problem::NotAFunction(function.clone())));
        };
        let local = Local::fresh(name.or(*own), self.reasoner.beta(domain)?, *binder == Binder::All);
        self.context.push(local.clone());
        let rest = body.open(&local.var);
        Ok((local, rest))
    }

    /// Applies a function to an argument that is known to fit.
    pub(super) fn give(&mut self, (function, classifier): Typed, argument: Argument) -> Result<Typed> {
        let exposed = self.reasoner.whnf(&classifier)?;
        let TypeShape::Bind(.., body) = exposed.shape() else {
            return Err(Error::placeless(Problem::NotAFunction(classifier)));
        };
        let rest = if body.facts().loose > 0 { body.open(&argument.value()) } else { body.clone() };
        Ok((function.apply(argument), rest))
    }
}
