//! What can go wrong, as data. `print` puts it into words.

use std::path::PathBuf;
use std::rc::Rc;

use super::context::Context;
use super::scope::Scope;
use crate::core::{Globals, Sort, Type};
use crate::kernel::{Refusal, Refused};
use crate::lambda::{GlobalId, Stop, Term};
use crate::source::{Name, Place, Source, Span};
use crate::syntax::SyntaxError;
use crate::syntax::ast::Marker;

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub place: Place,
    pub problem: Problem,
    /// The variables that the problem's terms and types may mention.
    pub context: Context,
    /// What `open` and `close` have said at that place.
    pub overrides: Box<[(GlobalId, bool)]>,
    /// Whether a `ρ` before it found nothing to rewrite, which is the likely cause.
    pub follows_idle_rho: bool,
    /// Where the type that was expected at that place came from.
    pub expectation: Option<Expectation>,
    /// The goal of the tactic that has this problem.
    pub goal: Option<Rc<super::Goal>>,
}

/// Why a term is expected to have a type. Each span is in the same source as the term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expectation {
    /// This type was written for it, in a definition or a `χ`.
    Annotation(Span),
    /// It is an argument of this function.
    Argument(Span),
}

impl Diagnostic {
    pub fn new(place: Place, problem: Problem) -> Diagnostic {
        Diagnostic {
            place,
            problem,
            context: Context::default(),
            overrides: Box::default(),
            follows_idle_rho: false,
            expectation: None,
            goal: None,
        }
    }

    pub fn syntax(source: &Rc<Source>, error: SyntaxError) -> Diagnostic {
        Diagnostic::new(Place::new(source, error.found.span), Problem::Syntax(error))
    }

    /// Whether it is a limit or an interruption, which says nothing about the text.
    pub fn is_stop(&self) -> bool {
        matches!(self.problem, Problem::Stopped(_))
    }

    pub fn is_interruption(&self) -> bool {
        matches!(self.problem, Problem::Stopped(Stop::Interrupted))
    }
}

impl From<Refused> for Diagnostic {
    fn from(Refused { name, place, refusal }: Refused) -> Diagnostic {
        Diagnostic::new(place, Problem::refused(name, refusal))
    }
}

/// The construct whose rule was broken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Construct {
    Lambda,
    Pair,
    Projection,
    Beta,
    /// The `t` of `β<t>`.
    BetaSide,
    /// The proof that `ρ`, `ς`, `δ` or `ε` is given.
    Proof(char),
    /// The goal of `ς` or `ε`.
    Goal(char),
    Theta,
    Match,
    Witness,
    Law,
}

/// What could not be inferred.
#[derive(Clone, Copy, Debug)]
pub enum Inference {
    Variable(Name),
    TypeArgument(Name),
    /// The type of a term that can only be checked.
    TypeOf(Construct),
}

#[derive(Clone, Debug)]
pub enum Problem {
    Syntax(SyntaxError),
    Stopped(Stop),
    /// The check has been put off, so that an editor need not wait for it.
    Deferred,
    Unknown(Name),
    /// A full name that these definitions, of different files, all have.
    Ambiguous(Name, Vec<GlobalId>),
    /// An operator whose definition is not in scope.
    UnknownOperator(&'static str, Name),
    Sort {
        expected: Sort,
        found: Sort,
    },
    Mismatch {
        expected: Type,
        found: Type,
    },
    /// A construct meets a type of another form than it needs.
    Form(Construct, Type),
    /// `λ` where the type asks for `Λ`, or the other way round.
    Abstraction {
        expected: Type,
    },
    /// A term's `λ`, or a type's `Π`, binds a type variable; or `ι` does.
    BindsType(&'static str),
    /// An argument is marked otherwise than this function type asks.
    Marker {
        given: Marker,
        function: Type,
    },
    /// This is applied, and takes no more arguments.
    NotAFunction(Type),
    MissingKindArguments(Name),
    CannotInfer(Inference),
    ErasedUse(Name),
    NotConvertible {
        construct: Construct,
        left: Term,
        right: Term,
    },
    NotSeparated {
        left: Term,
        right: Term,
    },
    NothingToRewrite {
        from: Term,
        goal: Type,
    },
    /// `ρ` could not tell within its budget whether a subterm is an occurrence.
    UndecidedOccurrence(Term),
    NoSuchOccurrence {
        wanted: u32,
        found: u32,
    },
    IllKinded(Type),
    NoNumerals(Option<Type>),
    NotADefinition(Name),
    NotAConstructor {
        name: Name,
        datatype: Option<GlobalId>,
    },
    /// The last arguments of a scrutinee's type are not indices that this kind of its datatype takes.
    Indices {
        scrutinee: Type,
        kind: Type,
    },
    RepeatedBranch {
        name: Name,
        earlier: Place,
    },
    MissingBranches(Vec<GlobalId>),
    /// A pattern does not bind the fields of this constructor, marked as they are.
    Pattern {
        constructor: Name,
        fields: Vec<(Marker, Name)>,
    },
    /// `μ` on a type that only `σ` can match.
    RecursionOnPart(Type),
    Negative {
        name: Name,
        within: Type,
    },
    ConstructorResult {
        datatype: Name,
        result: Type,
    },
    Redefined {
        name: Name,
        earlier: Place,
    },
    MisplacedModule,
    CommentToEnd,
    TooManyModuleArguments(usize),
    LargeModuleArgument(usize),
    NotFound {
        module: Name,
        searched: Vec<PathBuf>,
        /// The `.cedille/options` files that had a say in where to look.
        options_files: Vec<PathBuf>,
    },
    Unreadable {
        path: PathBuf,
        error: Rc<std::io::Error>,
    },
    ImportCycle(Vec<String>),
    /// A pragma, with how it is written.
    Pragma(&'static str),
    /// A `SIMP` pragma has this name, which is not that of an equation.
    NotForSimp(Name),
    NotALaw {
        name: Name,
        statement: Type,
    },
    /// Something is wrong with an `inductive` type or with a function's equations.
    Derived(super::Fault),
    Tactic(super::TacticComplaint),
    /// What a tactic such as `simp?` has found, as the tactics to write in its place.
    Suggestion(String),
    /// The kernel refuses what the elaborator has accepted, because of this rule. A query has no name.
    Kernel(Name, &'static str),
}

impl Problem {
    /// Why `name` stands for nothing in `scope`.
    pub fn unresolved(scope: &Scope, globals: &Globals, name: Name) -> Problem {
        let candidates = scope.by_full_name(globals, name);
        if candidates.len() > 1 { Problem::Ambiguous(name, candidates) } else { Problem::Unknown(name) }
    }

    pub fn refused(name: Name, refusal: Refusal) -> Problem {
        match refusal {
            Refusal::Rule(rule) => Problem::Kernel(name, rule),
            Refusal::Stopped(stop) => Problem::Stopped(stop),
        }
    }
}

/// A failure on its way out of the elaborator. It is boxed, so that results stay small.
#[derive(Debug)]
pub struct Error(Box<Failure>);

#[derive(Debug)]
struct Failure {
    /// Nothing until it has passed through a rule that knows the place.
    span: Option<Span>,
    problem: Problem,
    expectation: Option<Expectation>,
    /// The whole diagnostic, if it comes from a tactic and so has its own context.
    finished: Option<Diagnostic>,
}

impl Error {
    pub(super) fn finished(diagnostic: Diagnostic) -> Error {
        let (span, problem) = (Some(diagnostic.place.span), diagnostic.problem.clone());
        Error(Box::new(Failure { span, problem, expectation: None, finished: Some(diagnostic) }))
    }

    /// The same failure at another place, which may be in another text.
    pub(super) fn moved_to(self, span: Span) -> Error {
        Error::at(span, self.0.problem, None)
    }

    pub(super) fn at(span: Span, problem: Problem, expectation: Option<Expectation>) -> Error {
        Error(Box::new(Failure { span: Some(span), problem, expectation, finished: None }))
    }

    /// A failure that takes the place of the first rule that it passes through.
    pub(super) fn placeless(problem: Problem) -> Error {
        Error(Box::new(Failure { span: None, problem, expectation: None, finished: None }))
    }

    pub(super) fn problem(&self) -> &Problem {
        &self.0.problem
    }

    /// Places a failure that does not know its place yet.
    pub(super) fn within(mut self, span: Span) -> Error {
        self.0.span.get_or_insert(span);
        self
    }

    pub(super) fn is_stop(&self) -> bool {
        matches!(self.0.problem, Problem::Stopped(_))
    }

    pub(super) fn into_diagnostic(self, whole: Place, context: &Context) -> Diagnostic {
        let Failure { span, problem, expectation, finished } = *self.0;
        if let Some(diagnostic) = finished {
            return diagnostic;
        }
        let place = Place { span: span.unwrap_or(whole.span), ..whole };
        Diagnostic { context: context.clone(), expectation, ..Diagnostic::new(place, problem) }
    }
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Error {
        Error::placeless(Problem::Stopped(stop))
    }
}
