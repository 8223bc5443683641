//! A module being checked, or the prompt: its parameters and its names, and how a declaration adds to them.

use std::rc::Rc;

use super::context::Context;
use super::declare::{Checked, Definitions, Effect};
use super::error::{Diagnostic, Problem};
use super::given::Given;
use super::names::Origin;
use super::report::Report;
use super::{Binding, Elaborator, Mark, Pragma, Scope, World};
use crate::core::{Arg, Binder, Body, Globals, Local, Status, TypeShape};
use crate::lambda::{GlobalId, Shape, VarId};
use crate::source::{Name, Place, Source, Span};
use crate::syntax::ast::{Declaration, Ident, Item};

#[derive(Clone, Debug)]
pub struct Namespace {
    /// Anonymous at the prompt.
    pub name: Name,
    /// Shared with whoever keeps a term of this module, and copied if it changes meanwhile.
    pub scope: Rc<Scope>,
    pub parameters: Vec<Local>,
    /// Where the name of each parameter stands in the `module` line.
    pub parameter_spans: Vec<Span>,
    /// The parameters again, as the context of every definition.
    pub context: Context,
    /// The parameters once more, as the arguments that the module's own names carry.
    pub(super) own_arguments: Option<Rc<[Given]>>,
    /// Whether the types of the parameters are finished. If they are not, no definition here is.
    status: Status,
    /// Whether a name may be defined again. In a file, only one from the prelude may.
    pub(super) allows_shadowing: bool,
}

/// All that a declaration sees of its module's `module` line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Heading {
    name: Name,
    /// Each check of the line makes new variables, so one of them tells which check this is.
    first_parameter: Option<VarId>,
    status: Status,
}

impl Namespace {
    pub fn for_module(name: Name) -> Namespace {
        Namespace {
            name,
            scope: Rc::default(),
            parameters: Vec::new(),
            parameter_spans: Vec::new(),
            context: Context::default(),
            own_arguments: None,
            status: Status::Proved,
            allows_shadowing: false,
        }
    }

    pub fn for_prompt() -> Namespace {
        Namespace { allows_shadowing: true, ..Namespace::for_module(Name::ANONYMOUS) }
    }

    pub fn heading(&self) -> Heading {
        Heading { name: self.name, first_parameter: self.parameters.first().map(Local::id), status: self.status }
    }

    pub(super) fn scope_mut(&mut self) -> &mut Scope {
        Rc::make_mut(&mut self.scope)
    }

    /// Forgets what was added since `mark`.
    pub fn restore(&mut self, mark: Mark) {
        if self.scope.mark() != mark {
            self.scope_mut().restore(mark);
        }
    }

    /// This namespace as it was at `mark`.
    pub fn at(&self, mark: Mark) -> Namespace {
        let mut earlier = self.clone();
        earlier.restore(mark);
        earlier
    }

    /// An elaborator for one declaration or statement, with a whole budget.
    pub fn elaborator<'a>(&'a self, world: &'a mut World, source: &'a Rc<Source>, report: Report) -> Elaborator<'a> {
        world.start_job();
        let mut elaborator = Elaborator::new(world, &self.scope, &self.context, source);
        elaborator.report = Report { status: self.status, ..report };
        elaborator
    }

    /// Adds what a declaration was found to declare. An import needs the namespace that it imports.
    ///
    /// It gives the one error that does not come from checking: a syntax error, or a name that is taken.
    pub fn add(
        &mut self,
        world: &World,
        source: &Rc<Source>,
        declaration: &Declaration,
        checked: &Checked,
        imported: Option<&Namespace>,
    ) -> Option<Diagnostic> {
        let clash = match (&checked.effect, &declaration.item, imported) {
            (Effect::Parameters(locals), Item::Module(name, written), _) => {
                locals.iter().for_each(|local| self.context.push(local.clone()));
                self.own_arguments = (!locals.is_empty()).then(|| Given::parameters(locals));
                self.scope_mut().has_parameters = !locals.is_empty();
                self.parameter_spans = written.iter().map(|parameter| parameter.name.span).collect();
                (self.name, self.parameters, self.status) = (name.name, locals.clone(), checked.report.status);
                None
            }
            (Effect::Arguments(given), Item::Import(import), Some(module)) => {
                self.import(world, source, import, module, given, checked.report.status)
            }
            _ => self.add_names(world, source, &declaration.item, checked),
        };
        match &declaration.item {
            Item::Broken { error, .. } => Some(Diagnostic::syntax(source, error.clone())),
            // A clash of names on top of another error is not worth a second message.
            _ => clash.filter(|_| checked.report.errors.is_empty()),
        }
    }

    /// Adds the definitions of a declaration under their names, and its pragmas. It gives the first clash.
    fn add_names(&mut self, world: &World, source: &Rc<Source>, item: &Item, checked: &Checked) -> Option<Diagnostic> {
        let Effect::Definitions(Definitions { claims, pragmas, .. }) = &checked.effect else { return None };
        let mut first_clash = None;
        for (name, global) in
            checked.named(item, &world.globals).into_iter().filter(|(name, _)| !name.name.is_anonymous())
        {
            match self.require_unused(world, name, source) {
                Ok(()) => self.add_own(name.name, global),
                Err(clash) => first_clash = first_clash.or(Some(clash)),
            }
        }
        let scope = self.scope_mut();
        claims.iter().for_each(|claim| scope.hold(claim.clone()));
        pragmas.iter().for_each(|&pragma| scope.declare(pragma));
        let shorthands = checked.definitions().filter(|&id| may_be_shorthand(&world.globals, id));
        shorthands.for_each(|id| scope.declare(Pragma::Shorthand(id)));
        first_clash
    }

    /// Names a definition as one of this module's own.
    pub fn add_own(&mut self, name: Name, global: GlobalId) {
        let binding = Binding { global, arguments: self.own_arguments.clone(), status: Status::Proved };
        self.scope_mut().add(name, binding, Origin::Own);
    }

    pub(super) fn require_unused(&self, world: &World, name: Ident, source: &Rc<Source>) -> Result<(), Diagnostic> {
        let Some((entry, origin)) = self.scope.entry(name.name).filter(|_| !self.allows_shadowing) else {
            return Ok(());
        };
        let earlier = &world.globals[entry.binding.global];
        if earlier.place.source.is_built_in && origin != Origin::Own {
            return Ok(());
        }
        let problem = Problem::Redefined { name: name.name, earlier: super::place_of_name(earlier) };
        Err(Diagnostic::new(Place::new(source, name.span), problem))
    }
}

/// Whether a definition is a type at a fixed term, or a short call of a polymorphic function on another call.
fn may_be_shorthand(globals: &Globals, id: GlobalId) -> bool {
    let body = match &globals[id].body {
        Body::Type(body) => return matches!(body.shape(), TypeShape::App(_, Arg::Term(_))),
        Body::Term(_, erasure) if erasure.facts().size < 40 => erasure.under_lambdas(),
        _ => return false,
    };
    let is_polymorphic = |id: GlobalId| matches!(globals[id].classifier.shape(), TypeShape::Bind(Binder::All, ..));
    matches!(body.shape(), Shape::App(outer, inner)
        if outer.as_global().is_some_and(is_polymorphic) && matches!(inner.shape(), Shape::App(..)))
}
