//! Top-level definitions, and the module that they go into.

use std::rc::Rc;

use super::context::Context;
use super::error::{Diagnostic, Problem};
use super::given::Given;
use super::names::Origin;
use super::report::Report;
use super::{Binding, Elaborator, Result, Scope, World};
use crate::core::{Arg, Binder, Body, Core, Global, Local, Rule, Status, Type, TypeShape};
use crate::kernel::Admission;
use crate::lambda::{GlobalId, HoleId, Term};
use crate::source::{Name, Place, Source, Span};
use crate::syntax::ast::{Declaration, Definition, Expr, Ident, Item, Parameter, Remains};

/// A module being checked, or the prompt.
#[derive(Clone, Debug)]
pub struct Frame {
    /// Anonymous at the prompt.
    pub name: Name,
    pub source: Rc<Source>,
    pub scope: Scope,
    pub parameters: Vec<Local>,
    /// The parameters again, as the context of every definition.
    pub context: Context,
    /// What the module's own names carry: the parameters once more, as arguments.
    own: Option<Rc<[Given]>>,
    /// That of the parameters' types.
    status: Status,
    /// Whether a name may be defined again. In a file, only one from the prelude may.
    pub(super) allows_shadowing: bool,
}

/// What went into a declaration, and its error if it failed.
pub type Declared = (Report, Option<Diagnostic>);

impl Frame {
    pub fn for_module(name: Name, source: Rc<Source>) -> Frame {
        Frame {
            name,
            source,
            scope: Scope::default(),
            parameters: Vec::new(),
            context: Context::default(),
            own: None,
            status: Status::Proved,
            allows_shadowing: false,
        }
    }

    pub fn for_prompt() -> Frame {
        Frame { allows_shadowing: true, ..Frame::for_module(Name::ANONYMOUS, Source::new("", "")) }
    }

    pub fn elaborator<'a>(&'a self, world: &'a mut World, source: &'a Rc<Source>, report: Report) -> Elaborator<'a> {
        world.start_job();
        let mut elaborator = Elaborator::new(world, &self.scope, &self.context, source);
        elaborator.report = Report { status: self.status, ..report };
        elaborator
    }

    /// Checks one declaration other than an import, and adds what it defines.
    ///
    /// In a file, a definition that fails is still added, with its declared type and a hole for a body.
    pub fn declare(
        &mut self,
        world: &mut World,
        source: &Rc<Source>,
        declaration: &Declaration,
        report: Report,
    ) -> Declared {
        let place = Place::new(source, declaration.span);
        match &declaration.item {
            Item::Module(name, parameters) => self.heading(world, &place, *name, parameters, report),
            Item::Define { opaque, definition } => self.define(world, place, *opaque, definition, report),
            Item::Kind { name, parameters, body } => self.define_kind(world, place, *name, parameters, body, report),
            Item::Data(data) => self.define_data(world, place, data, report),
            Item::Pragma(words) => self.pragma(world, &place, words, report),
            Item::Broken { error, remains } => {
                match remains {
                    Remains::Definition(name, class) => {
                        let mut elaborator = self.elaborator(world, source, Report::default());
                        let class = class
                            .as_ref()
                            .and_then(|class| elaborator.run(class.span, |this| this.classifier(class)).ok());
                        self.add_failed(world, place, *name, class);
                    }
                    Remains::Data(name, constructors) => self.add_failed_data(world, &place, *name, constructors),
                    Remains::Heading | Remains::Nothing => {}
                }
                (report, Some(Diagnostic::syntax(source, error.clone())))
            }
            Item::Import(_) => (report, None),
        }
    }

    // module M (x : A) {y : B}.
    fn heading(
        &mut self,
        world: &mut World,
        place: &Place,
        name: Ident,
        parameters: &[Parameter],
        report: Report,
    ) -> Declared {
        let mut elaborator = self.elaborator(world, &place.source, report);
        let checked = elaborator.run(place.span, |this| this.parameters(parameters));
        let report = elaborator.report;
        let unknown = |parameter: &Parameter| Local::fresh(parameter.name.name, Type::unsorted(), parameter.erased);
        let (locals, error) = match checked {
            Ok(locals) => (locals, None),
            Err(error) => (parameters.iter().map(unknown).collect(), Some(error)),
        };
        locals.iter().for_each(|local| self.context.push(local.clone()));
        self.own = (!locals.is_empty()).then(|| Given::parameters(&locals));
        self.status = if error.is_some() { Status::Unfinished } else { report.status };
        (self.name, self.parameters) = (name.name, locals);
        (report, error)
    }

    // x ◂ A = t.   and   X ◂ K = T.
    fn define(
        &mut self,
        world: &mut World,
        place: Place,
        opaque: bool,
        definition: &Definition,
        report: Report,
    ) -> Declared {
        let mut elaborator = self.elaborator(world, &place.source, report);
        let declared = definition
            .class
            .as_ref()
            .map(|class| elaborator.run(class.span, |this| this.classifier(class)))
            .transpose();
        let checked = declared.clone().and_then(|class| {
            elaborator.run(definition.body.span, |this| {
                let value = this.defined_value(class.clone(), definition)?;
                this.forbid_erased_uses().map(|()| value)
            })
        });
        let report = elaborator.report;
        let (class, core, value) = match checked {
            Ok(checked) => checked,
            Err(error) => {
                self.add_failed(world, place, definition.name, declared.ok().flatten());
                return (report, Some(error));
            }
        };
        let (general, body) = (Local::quantify_all(&self.parameters, class.clone()), self.abstracted(core, value));
        let global =
            Global { opaque, ..self.global(definition.name.name, place.clone(), general, body, report.status) };
        let error = self.add(world, definition.name, global).err();
        if error.is_some() {
            self.add_failed(world, place, definition.name, Some(class));
        }
        (report, error)
    }

    /// A transparent definition of this module.
    pub(super) fn global(&self, name: Name, place: Place, class: Type, body: Body, status: Status) -> Global {
        Global { name, module: self.name, place, class, body, opaque: false, status }
    }

    /// A definition's value, as a function of the module's parameters.
    fn abstracted(&self, core: Option<Core>, value: Arg) -> Body {
        match value {
            Arg::Type(value) => Body::Type(Local::bind_all(&self.parameters, Binder::Lambda, value)),
            Arg::Term(erasure) => {
                let inner = (core.unwrap_or_else(Core::unknown), erasure);
                let (core, erasure) = self.parameters.iter().rev().fold(inner, |(core, erasure), parameter| {
                    let kept = parameter.var.as_term().filter(|_| !parameter.erased);
                    (
                        Core::new(Rule::Lambda(parameter.clone(), core)),
                        kept.map_or_else(|| erasure.clone(), |var| erasure.lambda(var)),
                    )
                });
                Body::Term(core, erasure)
            }
        }
    }

    // 𝒌name (x : A) = K.
    fn define_kind(
        &mut self,
        world: &mut World,
        place: Place,
        name: Ident,
        parameters: &[Parameter],
        body: &Expr,
        report: Report,
    ) -> Declared {
        let mut elaborator = self.elaborator(world, &place.source, report);
        let checked = elaborator.run(place.span, |this| Ok((this.parameters(parameters)?, this.kind(body)?)));
        let report = elaborator.report;
        let added = checked.and_then(|(own, kind)| {
            let locals = [&self.parameters[..], &own].concat();
            let (class, body) = (
                Local::bind_all(&locals, Binder::Pi, Type::star()),
                Body::Kind(Local::bind_all(&locals, Binder::Lambda, kind)),
            );
            self.add(world, name, self.global(name.name, place.clone(), class, body, report.status))
        });
        if added.is_err() {
            self.add_failed(world, place, name, None);
        }
        (report, added.err())
    }

    /// Adds `x : A` with no definition. Only the prompt does.
    pub fn assume(
        &mut self,
        world: &mut World,
        place: &Place,
        names: &[Ident],
        class: &Expr,
        report: Report,
    ) -> Declared {
        let mut elaborator = self.elaborator(world, &place.source, report);
        let checked = elaborator.run(class.span, |this| this.classifier(class));
        let report = elaborator.report;
        let added = checked.and_then(|class| {
            names.iter().try_for_each(|&name| {
                let (place, class, status) = (place.clone(), class.clone(), report.status.max(Status::Assumed));
                self.add(world, name, self.global(name.name, place, class, Body::Assumption, status))
            })
        });
        (report, added.err())
    }

    /// Keeps the name of a definition that failed, so that its uses add no errors of their own.
    pub(super) fn add_failed(&mut self, world: &mut World, place: Place, name: Ident, class: Option<Type>) {
        if self.allows_shadowing {
            return;
        }
        let class = class.unwrap_or_else(Type::unsorted);
        let value = if class.is_kind() {
            Arg::Type(Type::new(TypeShape::Hole(HoleId::fresh(Name::ANONYMOUS))))
        } else {
            Arg::Term(Term::hole(HoleId::fresh(Name::ANONYMOUS)))
        };
        let (class, body) = (Local::quantify_all(&self.parameters, class), self.abstracted(None, value));
        // A clash of names on top of the first error is not worth a second message.
        drop(self.add(world, name, self.global(name.name, place, class, body, Status::Unfinished)));
    }

    fn add(&mut self, world: &mut World, name: Ident, global: Global) -> std::result::Result<(), Diagnostic> {
        self.require_unused(world, name, &global.place.source)?;
        self.admit(world, vec![global])
    }

    /// Hands the globals of one declaration to the kernel, and names them if it admits them.
    pub(super) fn admit(&mut self, world: &mut World, members: Vec<Global>) -> std::result::Result<(), Diagnostic> {
        let admission = match (self.source.is_built_in, world.forgets_core) {
            (true, _) => Admission::OnDemand,
            (false, true) => Admission::NowForgettingCore,
            (false, false) => Admission::Now,
        };
        let first = world.globals.admit(&mut world.machine, members, admission)?;
        for global in (first.0..world.globals.next_id().0).map(GlobalId) {
            let name = world.globals[global].name;
            if !name.is_anonymous() {
                let binding = Binding { global, arguments: self.own.clone(), status: Status::Proved };
                self.scope.add(name, binding, Origin::Own);
            }
        }
        Ok(())
    }

    pub(super) fn require_unused(
        &self,
        world: &World,
        name: Ident,
        source: &Rc<Source>,
    ) -> std::result::Result<(), Diagnostic> {
        let Some((entry, origin)) = self.scope.entry(name.name).filter(|_| !self.allows_shadowing) else {
            return Ok(());
        };
        let earlier = &world.globals[entry.binding.global].place;
        if earlier.source.is_built_in && origin != Origin::Own {
            return Ok(());
        }
        Err(Diagnostic::new(
            Place::new(source, name.span),
            Problem::Redefined { name: name.name, earlier: earlier.clone() },
        ))
    }
}

impl Elaborator<'_> {
    /// Brings parameters into scope for the rest of the declaration.
    pub(super) fn parameters(&mut self, parameters: &[Parameter]) -> Result<Vec<Local>> {
        let mut enter = |parameter: &Parameter| {
            let local = Local::fresh(parameter.name.name, self.classifier(&parameter.class)?, parameter.erased);
            self.context.push(local.clone());
            Ok(local)
        };
        parameters.iter().map(&mut enter).collect()
    }

    /// Checks a definition again, for the sake of its report.
    pub fn revisit(&mut self, definition: &Definition, span: Span) -> std::result::Result<(), Diagnostic> {
        let class = definition.class.as_ref().map(|class| self.run(span, |this| this.classifier(class))).transpose()?;
        self.report = Report::detailed(true);
        self.run(span, |this| this.defined_value(class.clone(), definition)).map(drop)
    }
}
