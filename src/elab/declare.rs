//! Checks one declaration, and hands what it defines to the kernel.
//!
//! Checking changes no namespace: [`Namespace::add`] does that afterwards. The result depends only on the
//! declaration's tokens and on what it looked up, so it can be added again after an edit elsewhere.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::error::Diagnostic;
use super::given::Given;
use super::namespace::Namespace;
use super::report::Report;
use super::{Elaborator, Pragma, Result, World, derive};
use crate::core::{Arg, Binder, Body, Claim, Core, Global, Globals, Local, Rule, Status, Type, TypeShape};
use crate::kernel::Admission;
use crate::lambda::{GlobalId, HoleId, Term};
use crate::source::{Name, Place, Source, Span};
use crate::syntax::ast::{Declaration, Definition, Expr, Ident, Item, Parameter, Remains};
use crate::syntax::lex;

/// What checking a declaration gave.
#[derive(Clone, Debug)]
pub struct Checked {
    pub report: Report,
    pub(super) effect: Effect,
}

/// What a declaration does to its namespace.
#[derive(Clone, Debug)]
pub(super) enum Effect {
    Definitions(Definitions),
    /// Those of a `module` line.
    Parameters(Vec<Local>),
    /// Those of an import.
    Arguments(Vec<Given>),
}

/// The definitions and the pragmas that a declaration adds. It may have none of either.
#[derive(Clone, Debug, Default)]
pub(super) struct Definitions {
    pub claims: Vec<Rc<Claim>>,
    pub pragmas: Vec<Pragma>,
    /// The definition that the others are derived from, if they are.
    pub principal: Option<GlobalId>,
}

impl Effect {
    pub(super) const NONE: Effect =
        Effect::Definitions(Definitions { claims: Vec::new(), pragmas: Vec::new(), principal: None });
}

impl Checked {
    /// A declaration that has this error, and declares nothing.
    pub fn failed(error: Diagnostic) -> Checked {
        Checked { report: Report { errors: vec![error], ..Report::default() }, effect: Effect::NONE }
    }

    /// Its definitions, each after those that it mentions.
    pub fn definitions(&self) -> impl Iterator<Item = GlobalId> {
        let claims = if let Effect::Definitions(all) = &self.effect { &all.claims[..] } else { &[] };
        claims.iter().flat_map(|claim| claim.ids())
    }

    /// The definition that the user knows the declaration by.
    pub fn principal(&self) -> Option<GlobalId> {
        self.derived_from().or_else(|| self.definitions().next())
    }

    /// The `inductive` type or the function by equations that its other definitions are derived from.
    pub fn derived_from(&self) -> Option<GlobalId> {
        if let Effect::Definitions(all) = &self.effect { all.principal } else { None }
    }

    /// Its definitions with their names. A name that is not written in `item` stands at the principal one.
    pub fn named(&self, item: &Item, globals: &Globals) -> Vec<(Ident, GlobalId)> {
        let written = declared_names(item);
        if !matches!(item, Item::Inductive(_) | Item::Equations(_)) {
            return written.into_iter().zip(self.definitions()).collect();
        }
        let spans: FxHashMap<Name, Span> = written.iter().map(|it| (it.name, it.span)).collect();
        let named = |id: GlobalId| {
            let name = globals[id].name;
            (Ident { name, span: spans.get(&name).copied().unwrap_or(written[0].span) }, id)
        };
        self.definitions().map(named).collect()
    }

    pub fn pragmas(&self) -> &[Pragma] {
        if let Effect::Definitions(all) = &self.effect { &all.pragmas } else { &[] }
    }

    /// The arguments that an import gives to its module.
    pub fn arguments(&self) -> impl Iterator<Item = &crate::core::Argument> {
        let given: &[Given] = if let Effect::Arguments(given) = &self.effect { given } else { &[] };
        given.iter().map(|given| &given.argument)
    }

    /// Whether this is an import that brings in its module's names.
    pub fn is_import(&self) -> bool {
        matches!(self.effect, Effect::Arguments(_))
    }
}

/// The names that a declaration defines even if it fails. Those that are generated stand at its own name.
fn declared_names(item: &Item) -> Vec<Ident> {
    let of_datatype = |name: Ident, constructors: &mut dyn Iterator<Item = Ident>| {
        let generated = ["", "Is/", "is/", "to/"].map(|prefix| Ident { name: name.name.with_prefix(prefix), ..name });
        generated.into_iter().chain(constructors).collect()
    };
    match item {
        Item::Define { definition: Definition { name, .. }, .. }
        | Item::Kind { name, .. }
        | Item::Broken { remains: Remains::Definition(name, _), .. } => vec![*name],
        Item::Assume(names, _) => names.clone(),
        Item::Data(data) => of_datatype(data.name, &mut data.constructors.iter().map(|(name, _)| *name)),
        Item::Broken { remains: Remains::Data(name, constructors), .. } => {
            of_datatype(*name, &mut constructors.iter().copied())
        }
        Item::Inductive(data) => derive::inductive_names(data.name, data.constructors.iter().map(|(name, _)| *name)),
        Item::Broken { remains: Remains::Inductive(name, constructors), .. } => {
            derive::inductive_names(*name, constructors.iter().copied())
        }
        Item::Equations(equations) => derive::function_names(equations),
        Item::Module(..) | Item::Import(_) | Item::Pragma(_) | Item::Broken { .. } => Vec::new(),
    }
}

/// Where a definition's name stands in its declaration, or else the whole declaration.
pub fn place_of_name(global: &Global) -> Place {
    let Place { source, span } = &global.place;
    let tokens = lex(&source.text, *span).tokens;
    Place::new(source, tokens.iter().find(|token| token.name == global.name).map_or(*span, |token| token.span))
}

/// One declaration being checked in a namespace.
pub(super) struct Declarer<'a> {
    pub namespace: &'a Namespace,
    pub world: &'a mut World,
    pub place: Place,
    pub report: Report,
}

impl Namespace {
    /// Checks a declaration. An import needs the namespace that it imports.
    ///
    /// A definition that fails is still made, with what is known of its type and a hole for a body.
    pub fn check(
        &self,
        world: &mut World,
        source: &Rc<Source>,
        declaration: &Declaration,
        imported: Option<&Namespace>,
        report: Report,
    ) -> Checked {
        let mut declarer = Declarer { namespace: self, world, place: Place::new(source, declaration.span), report };
        let effect = match &declaration.item {
            Item::Module(_, parameters) => declarer.heading(parameters),
            Item::Define { opaque, definition } => declarer.define(*opaque, definition),
            Item::Kind { name, parameters, body } => declarer.define_kind(*name, parameters, body),
            Item::Data(data) => {
                declarer.define_data(data).unwrap_or_else(|| declarer.stand_ins(&declaration.item, None))
            }
            Item::Inductive(data) => {
                declarer.define_inductive(data).unwrap_or_else(|| declarer.stand_ins(&declaration.item, None))
            }
            Item::Equations(equations) => declarer
                .define_by_equations(equations)
                .unwrap_or_else(|classifier| declarer.stand_ins(&declaration.item, Some(classifier))),
            Item::Assume(names, classifier) => declarer.assume(names, classifier).unwrap_or(Effect::NONE),
            Item::Pragma(words) => declarer.pragmas(words),
            Item::Import(import) => imported.map_or(Effect::NONE, |module| declarer.arguments(import, module)),
            Item::Broken { remains, .. } => {
                let classifier = declarer.classifier_of_remains(remains);
                declarer.stand_ins(&declaration.item, classifier)
            }
        };
        declarer.finish(effect)
    }
}

impl Declarer<'_> {
    /// Runs `job` on an elaborator that adds to this declaration's report.
    pub fn elaborate<T>(&mut self, job: impl FnOnce(&mut Elaborator<'_>) -> T) -> T {
        let report = std::mem::take(&mut self.report);
        let mut elaborator = self.namespace.elaborator(self.world, &self.place.source, report);
        let value = job(&mut elaborator);
        self.report = elaborator.report;
        value
    }

    fn finish(mut self, effect: Effect) -> Checked {
        self.report.goals.sort_by_key(|goal| goal.place.span.start);
        self.report.errors.sort_by_key(|error| error.place.span.start);
        Checked { report: self.report, effect }
    }

    // module M (x : A) {y : B}.
    fn heading(&mut self, parameters: &[Parameter]) -> Effect {
        let span = self.place.span;
        let checked = self.elaborate(|this| this.run_past_errors(span, |this| this.parameters(parameters)));
        let unknown = |parameter: &Parameter| Local::fresh(parameter.name.name, Type::unsorted(), parameter.erased);
        Effect::Parameters(checked.unwrap_or_else(|| parameters.iter().map(unknown).collect()))
    }

    // x ◂ A = t.   and   X ◂ K = T.
    fn define(&mut self, opaque: bool, definition: &Definition) -> Effect {
        let (declared, checked) = self.elaborate(|this| {
            let declared = definition.classifier.as_ref().map(|classifier| {
                this.run_past_errors(classifier.span, |this| this.classifier(classifier)).unwrap_or_else(Type::unsorted)
            });
            let checked = this.run_past_errors(definition.body.span, |this| {
                let value = this.defined_value(declared.clone(), definition)?;
                this.forbid_erased_uses().map(|()| value)
            });
            (declared, checked)
        });
        let Some((classifier, core, value)) = checked else { return self.stand_in(definition.name.name, declared) };
        let general = Local::quantify_all(&self.namespace.parameters, classifier.clone());
        let global = Global { opaque, ..self.global(definition.name.name, general, self.abstracted(core, value)) };
        self.admit(vec![global]).unwrap_or_else(|| self.stand_in(definition.name.name, Some(classifier)))
    }

    // 𝒌name (x : A) = K.
    fn define_kind(&mut self, name: Ident, parameters: &[Parameter], body: &Expr) -> Effect {
        let span = self.place.span;
        let checked = self
            .elaborate(|this| this.run_past_errors(span, |this| Ok((this.parameters(parameters)?, this.kind(body)?))));
        let admitted = checked.filter(|(_, kind)| kind.is_kind()).and_then(|(own, kind)| {
            let locals = [&self.namespace.parameters[..], &own].concat();
            let signature = Local::bind_all(&locals, Binder::Pi, Type::star());
            self.admit(vec![self.global(
                name.name,
                signature,
                Body::Kind(Local::bind_all(&locals, Binder::Lambda, kind)),
            )])
        });
        admitted.unwrap_or_else(|| self.stand_in(name.name, None))
    }

    // x y : A
    fn assume(&mut self, names: &[Ident], classifier: &Expr) -> Option<Effect> {
        let classifier =
            self.elaborate(|this| this.run_past_errors(classifier.span, |this| this.classifier(classifier)))?;
        self.report.status = self.report.status.max(Status::Assumed);
        self.admit(names.iter().map(|name| self.global(name.name, classifier.clone(), Body::Assumption)).collect())
    }

    /// The classifier of a definition that does not parse, if that much does and is right.
    fn classifier_of_remains(&mut self, remains: &Remains) -> Option<Type> {
        let Remains::Definition(_, Some(classifier)) = remains else { return None };
        let mut elaborator = self.namespace.elaborator(self.world, &self.place.source, Report::default());
        elaborator.run(classifier.span, |this| this.classifier(classifier)).ok()
    }

    /// A transparent definition of this declaration.
    pub fn global(&self, name: Name, classifier: Type, body: Body) -> Global {
        let (module, place, status) = (self.namespace.name, self.place.clone(), self.report.status);
        Global { name, module, place, classifier, body, opaque: false, status }
    }

    /// A definition's value, as a function of the module's parameters.
    pub fn abstracted(&self, core: Option<Core>, value: Arg) -> Body {
        let parameters = &self.namespace.parameters;
        match value {
            Arg::Type(value) => Body::Type(Local::bind_all(parameters, Binder::Lambda, value)),
            Arg::Term(mut erasure) => {
                let mut core = core.unwrap_or_else(Core::unknown);
                for parameter in parameters.iter().rev() {
                    core = Core::new(Rule::Lambda(parameter.clone(), core));
                    if let (Arg::Term(var), false) = (&parameter.var, parameter.erased) {
                        erasure = erasure.lambda(var);
                    }
                }
                Body::Term(core, erasure)
            }
        }
    }

    /// Hands the definitions to the kernel. Nothing, if the declaration has an error or the kernel finds one.
    pub fn admit(&mut self, members: Vec<Global>) -> Option<Effect> {
        if !self.report.errors.is_empty() {
            return None;
        }
        self.offer(members)
    }

    fn offer(&mut self, members: Vec<Global>) -> Option<Effect> {
        let admission = match (self.place.source.is_built_in, self.world.forgets_core) {
            (true, _) => Admission::OnDemand,
            (false, true) => Admission::NowForgettingCore,
            (false, false) => Admission::Now,
        };
        let admitted = self.world.globals.admit(&mut self.world.machine, members, admission);
        let claim = admitted.map_err(|refused| {
            // The culprit may be a definition of the prelude, and the error belongs to this text all the same.
            self.report.errors.push(Diagnostic { place: self.place.clone(), ..refused.into() });
        });
        Some(Effect::Definitions(Definitions { claims: vec![Rc::new(claim.ok()?)], ..Definitions::default() }))
    }

    fn stand_in(&mut self, name: Name, classifier: Option<Type>) -> Effect {
        let global = self.unfinished(name, classifier);
        self.offer(vec![global]).unwrap_or(Effect::NONE)
    }

    /// Keeps the names of a declaration that failed, so that their uses add no errors of their own.
    /// The first has this classifier.
    fn stand_ins(&mut self, item: &Item, mut classifier: Option<Type>) -> Effect {
        let members = declared_names(item).iter().map(|name| self.unfinished(name.name, classifier.take())).collect();
        self.offer(members).unwrap_or(Effect::NONE)
    }

    fn unfinished(&self, name: Name, classifier: Option<Type>) -> Global {
        let classifier = classifier.filter(|classifier| !classifier.is_hole()).unwrap_or_else(Type::unsorted);
        let hole = HoleId::fresh(Name::ANONYMOUS);
        let value = if classifier.is_kind() {
            Arg::Type(Type::new(TypeShape::Hole(hole)))
        } else {
            Arg::Term(Term::hole(hole))
        };
        let (classifier, body) =
            (Local::quantify_all(&self.namespace.parameters, classifier), self.abstracted(None, value));
        Global { status: Status::Unfinished, ..self.global(name, classifier, body) }
    }
}

impl Elaborator<'_> {
    /// Brings parameters into scope for the rest of the declaration.
    pub(super) fn parameters(&mut self, parameters: &[Parameter]) -> Result<Vec<Local>> {
        let mut enter = |parameter: &Parameter| {
            let classifier = self.classifier(&parameter.classifier)?;
            let local = self.bound(parameter.name, classifier, parameter.erased);
            self.context.push(local.clone());
            Ok(local)
        };
        parameters.iter().map(&mut enter).collect()
    }
}
