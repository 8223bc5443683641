//! Explicit terms: each carries enough to compute its type without guessing.
//!
//! Nothing is ever substituted into one, so a binder simply holds the free variable that its body uses.

use std::rc::Rc;

use super::types::{Arg, Binder, Type};
use crate::lambda::{Cases, GlobalId, HoleId, Term, VarId};
use crate::source::{Name, deep};

/// A variable, with its type or kind.
#[derive(Clone, Debug)]
pub struct Local {
    pub var: Arg,
    pub classifier: Type,
    /// Whether the variable is barred from the erasure of its scope. Every type variable is.
    pub erased: bool,
}

impl Local {
    pub fn fresh(name: Name, classifier: Type, erased: bool) -> Local {
        Local { var: Arg::fresh(name, &classifier), erased: erased || classifier.is_kind(), classifier }
    }

    /// The variable of a `let`.
    pub fn defined(name: Name, classifier: Type, value: Arg, erased: bool) -> Local {
        match value {
            Arg::Term(value) => Local { var: Arg::Term(Term::fresh_let(name, value)), classifier, erased },
            Arg::Type(value) => {
                Local { var: Arg::Type(Type::fresh(name, classifier.clone(), Some(value))), classifier, erased: true }
            }
        }
    }

    pub fn id(&self) -> VarId {
        self.var.facts().newest
    }

    pub fn name(&self) -> Name {
        self.var.name().unwrap_or(Name::ANONYMOUS)
    }

    /// The type `binder x : A. body`, where `x : A` is this variable.
    pub fn bind(&self, binder: Binder, body: &Type) -> Type {
        body.bind(binder, &self.var, self.classifier.clone())
    }

    /// The type of a function of this variable: `∀` if it is erased, and `Π` if not.
    pub fn quantify(&self, body: &Type) -> Type {
        self.bind(if self.erased && !body.is_kind() { Binder::All } else { Binder::Pi }, body)
    }

    pub fn bind_all(locals: &[Local], binder: Binder, body: Type) -> Type {
        locals.iter().rev().fold(body, |body, local| local.bind(binder, &body))
    }

    pub fn quantify_all(locals: &[Local], body: Type) -> Type {
        locals.iter().rev().fold(body, |body, local| local.quantify(&body))
    }

    pub fn vars(locals: &[Local]) -> Vec<Arg> {
        locals.iter().map(|local| local.var.clone()).collect()
    }

    /// `body` with this variable replaced by its value, so that it makes sense outside the variable's `let`.
    pub fn unlet(&self, body: &Type) -> Type {
        self.var.definition().map_or_else(|| body.clone(), |value| body.replace(self.id(), &value))
    }

    /// This variable as the argument of a function of it.
    pub fn as_argument(&self) -> Argument {
        match &self.var {
            Arg::Type(classifier) => Argument::Type(classifier.clone()),
            Arg::Term(var) if self.erased => Argument::Erased(Core::new(Rule::Var(var.clone()))),
            Arg::Term(var) => Argument::Kept(Core::new(Rule::Var(var.clone()))),
        }
    }
}

#[derive(Clone, Debug)]
/// An explicit term: a tree of applications of the typing rules.
pub struct Core(Rc<Rule>);

impl Drop for Core {
    fn drop(&mut self) {
        if let Some(rule) = Rc::get_mut(&mut self.0).filter(|rule| !matches!(rule, Rule::Var(_) | Rule::Global(_))) {
            let rule = std::mem::replace(rule, Rule::Hole(HoleId::UNKNOWN));
            deep(|| drop(rule));
        }
    }
}

#[derive(Clone, Debug)]
pub enum Argument {
    Kept(Core),
    Erased(Core),
    Type(Type),
}

#[derive(Debug)]
/// The typing rule at the root of an explicit term, with its parts. `docs/kernel.md` states each.
pub enum Rule {
    Var(Term),
    Global(GlobalId),
    /// A definition that was written as an operator, and is otherwise like any other.
    Notation(GlobalId),
    Hole(HoleId),
    /// `λ` or `Λ`, as the variable is kept or erased.
    Lambda(Local, Core),
    Apply(Core, Argument),
    /// A variable, its definition and the body. The variable itself holds the erased value or the type that it
    /// unfolds to, so only a term needs the explicit definition, which the kernel checks.
    Let(Local, Option<Core>, Core),
    /// `[first, second]` at this intersection type.
    Both(Core, Core, Type),
    First(Core),
    Second(Core),
    /// Proves `side ≃ side`, and erases to `erasure`.
    Beta {
        side: Term,
        erasure: Term,
    },
    /// From `proof : a ≃ b` and `body : motive b`, proves `motive a`. The motive has one loose index.
    Rho {
        proof: Core,
        motive: Type,
        body: Core,
    },
    Symmetry(Core),
    /// From `proof : typed ≃ erasure`, gives `erasure` the type of `typed`.
    Phi {
        proof: Core,
        typed: Core,
        erasure: Term,
    },
    /// Proves any type from the proof of an equation whose sides are separated.
    Delta(Core, Type),
    Annotate(Core, Type),
    /// Makes a definition transparent, or opaque, within the body.
    Open {
        global: GlobalId,
        open: bool,
        body: Core,
    },
    Numeral {
        count: u32,
        suc: Core,
        zero: Core,
    },
    Match(Box<Match>),
}

#[derive(Debug)]
pub struct Match {
    pub datatype: GlobalId,
    pub parameters: Vec<Arg>,
    pub indices: Vec<Arg>,
    /// A family `R`, and a proof of `Is/D R`. Without it the scrutinee's type is the datatype itself.
    pub witness: Option<(Type, Core)>,
    pub scrutinee: Core,
    /// The variables of a `μ`. A `σ` has none.
    pub recursion: Option<Recursion>,
    /// The type of the result, as a function of the indices and the scrutinee.
    pub motive: Type,
    /// One branch for each constructor, in the order of their declaration.
    pub branches: Vec<Branch>,
    /// The primitive that the match erases to.
    pub cases: Rc<Cases>,
}

/// What `μ rec` binds in its branches.
#[derive(Debug)]
pub struct Recursion {
    /// `Type/rec`, the abstract type of the recursive fields. The motive may also use it.
    pub carrier: Local,
    /// `isType/rec`, the erased proof that a `Type/rec` can be matched on and cast to the datatype.
    pub evidence: Local,
    /// `rec`, the recursive call, which takes only a `Type/rec`.
    pub call: Local,
}

#[derive(Debug)]
pub struct Branch {
    pub fields: Vec<Local>,
    pub body: Core,
}

impl Core {
    pub fn new(rule: Rule) -> Core {
        Core(Rc::new(rule))
    }

    pub fn rule(&self) -> &Rule {
        &self.0
    }

    /// Stands for a term that has not been checked.
    pub fn unknown() -> Core {
        Core::new(Rule::Hole(HoleId::fresh(Name::ANONYMOUS)))
    }

    pub fn apply(self, argument: Argument) -> Core {
        Core::new(Rule::Apply(self, argument))
    }
}

impl Argument {
    /// What is put for the variable in the type of the function: the erasure of a term, or the type itself.
    pub fn value(&self) -> Arg {
        match self {
            Argument::Kept(term) | Argument::Erased(term) => Arg::Term(super::erase(term)),
            Argument::Type(classifier) => Arg::Type(classifier.clone()),
        }
    }
}
