//! Questions about one term or type, asked from some place.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::Workspace;
use crate::core::{Arg, Core, Reasoner, Sort, Status, Type, TypeShape, Visible, erase};
use crate::elab::{Context, Diagnostic, Elaborator, Goal, Problem, Scope, World, is_encoding, rough_type};
use crate::lambda::{GlobalId, Stop, Term, Verdict, reduce};
use crate::print::{Catalogue, Options, Setting};
use crate::search::map_terms;
use crate::source::{Name, Place, deep};
use crate::step::{Grain, Knowledge, Stepper, Strategy, with_numerals};
use crate::syntax::ast::{Expr, Form, Marker};

/// How many steps a weak head normal form takes on syntax before the machine is asked instead.
const WHNF_STEPS: usize = 2000;

/// The names and variables that a question sees. It keeps their definitions alive.
#[derive(Clone)]
pub struct Viewpoint {
    pub scope: Rc<Scope>,
    pub context: Context,
    /// The hole that it looks from.
    pub goal: Option<Goal>,
    /// The scope's names by their types, filled in when a result is first folded.
    pub catalogue: Rc<RefCell<Catalogue>>,
}

impl Viewpoint {
    pub fn new(scope: Rc<Scope>, context: Context) -> Viewpoint {
        Viewpoint { scope, context, goal: None, catalogue: Rc::default() }
    }

    /// The same names, seen from a hole.
    pub fn at(self, goal: Goal) -> Viewpoint {
        Viewpoint { context: goal.context.clone(), goal: Some(goal), ..self }
    }

    pub fn setting(&self, options: Options) -> Setting<'_> {
        Setting { scope: &self.scope, context: &self.context, options }
    }

    pub(super) fn overrides(&self) -> Vec<(GlobalId, bool)> {
        self.goal.as_ref().map_or_else(Vec::new, |goal| goal.overrides.clone())
    }

    pub fn reasoner<'w>(&self, world: &'w mut World) -> Reasoner<'w> {
        let visible = Visible { globals: &world.globals, overrides: self.overrides() };
        Reasoner { visible, machine: &mut world.machine }
    }
}

/// What an expression stands for.
pub struct Meaning {
    pub value: Arg,
    /// Its type or kind. For a term that was read without types, a guess or nothing.
    pub classifier: Option<Type>,
    pub status: Status,
    /// Its explicit form, if it is a term that was read with types.
    pub core: Option<Core>,
}

/// How much of a type error makes an expression be read as an erased term.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Typing {
    /// None. Where the term is closed, the kernel confirms its type too.
    Required,
    /// Only what an erased term leaves out may be missing: annotations, and erased arguments.
    Preferred,
    Ignored,
}

/// Whether an error is only about something that erasure removes.
pub(super) fn is_about_annotations(problem: &Problem) -> bool {
    let is_erased_function =
        |classifier: &Type| matches!(classifier.shape(), TypeShape::Bind(crate::core::Binder::All, ..));
    match problem {
        Problem::CannotInfer(_) => true,
        Problem::Marker { given: Marker::Plain, .. } => true,
        Problem::Abstraction { expected } => is_erased_function(expected),
        Problem::Mismatch { found, .. } => is_erased_function(found),
        _ => false,
    }
}

impl Workspace {
    /// What `expr`, which was parsed from `place`, means. A numeral is read at the type `hint`.
    pub fn meaning(
        &mut self,
        viewpoint: &Viewpoint,
        place: &Place,
        expr: &Expr,
        typing: Typing,
        hint: Option<&Type>,
    ) -> Result<Meaning, Box<Diagnostic>> {
        let mut elaborator = Elaborator::new(&mut self.world, &viewpoint.scope, &viewpoint.context, &place.source);
        elaborator.reasoner.visible.overrides = viewpoint.overrides();
        let core = Cell::new(None);
        let typed = elaborator.run(expr.span, |this| match this.sort_of(expr) {
            Some(Sort::Kind) => Ok((Arg::Type(this.classifier(expr)?), None)),
            Some(Sort::Type) => this.family(expr, None).map(|(classifier, kind)| (Arg::Type(classifier), Some(kind))),
            _ if hint.is_some() && matches!(expr.form, Form::Numeral(_)) => {
                Ok((Arg::Term(this.untyped(expr, hint)?), None))
            }
            _ => this.erased(|this| this.infer(expr)).map(|(term, classifier)| {
                core.set(Some(term.clone()));
                (Arg::Term(erase(&term)), Some(classifier))
            }),
        });
        let is_term = elaborator.sort_of(expr).is_none_or(|sort| sort == Sort::Term);
        let is_forgiven = |error: &Diagnostic| match typing {
            Typing::Required => false,
            Typing::Preferred => is_about_annotations(&error.problem),
            Typing::Ignored => !error.is_stop(),
        };
        let stopped = |problem: Problem| Box::new(Diagnostic::new(place.clone(), problem));
        let (value, classifier) = match typed {
            Err(error) if is_term && is_forgiven(&error) => {
                let term = elaborator.run(expr.span, |this| this.erased(|this| this.untyped(expr, hint)))?;
                let classifier = rough_type(&mut elaborator.reasoner, &viewpoint.context, &term);
                (Arg::Term(term), classifier.map_err(|stop| stopped(Problem::Stopped(stop)))?)
            }
            typed => typed?,
        };
        let meaning = Meaning { value, classifier, status: elaborator.report.status, core: core.take() };
        let is_closed = viewpoint.goal.is_none() && viewpoint.context.iter().next().is_none();
        if let (Typing::Required, Some(core), Some(classifier)) = (typing, &meaning.core, &meaning.classifier)
            && is_closed
            && meaning.status != Status::Unfinished
        {
            let confirmed = self.world.globals.confirm(&mut self.world.machine, core, classifier);
            confirmed.map_err(|refusal| stopped(Problem::refused(Name::ANONYMOUS, refusal)))?;
        }
        Ok(meaning)
    }

    pub fn normal_form(&mut self, viewpoint: &Viewpoint, meaning: &Meaning, options: Options) -> Result<Arg, Stop> {
        Ok(match &meaning.value {
            Arg::Term(term) => Arg::Term(self.normal_term(viewpoint, term, meaning.classifier.as_ref(), options)?),
            Arg::Type(classifier) => {
                // Asked for by name, even an encoding is unfolded.
                let normal = self.normal_type(viewpoint, classifier, options)?;
                Arg::Type(if normal == *classifier {
                    viewpoint.reasoner(&mut self.world).whnf(classifier)?
                } else {
                    normal
                })
            }
        })
    }

    fn normal_term(
        &mut self,
        viewpoint: &Viewpoint,
        term: &Term,
        classifier: Option<&Type>,
        options: Options,
    ) -> Result<Term, Stop> {
        let catalogue = &mut *viewpoint.catalogue.borrow_mut();
        viewpoint.setting(options).normalize(&mut self.world, catalogue, term, classifier, &viewpoint.overrides())
    }

    /// A type with its terms in normal form, and every definition unfolded that is not an encoding of data.
    pub fn normal_type(&mut self, viewpoint: &Viewpoint, classifier: &Type, options: Options) -> Result<Type, Stop> {
        let unfolded = unfold_all(&mut viewpoint.reasoner(&mut self.world), classifier, options.fold)?;
        map_terms(&unfolded, &mut Vec::new(), &mut |term, bound| {
            let mut inner = viewpoint.clone();
            bound.iter().for_each(|local| inner.context.push(local.clone()));
            let classifier = rough_type(&mut inner.reasoner(&mut self.world), &inner.context, term)?;
            self.normal_term(&inner, term, classifier.as_ref(), options)
        })
    }

    pub fn weak_head_form(&mut self, viewpoint: &Viewpoint, meaning: &Meaning, options: Options) -> Result<Arg, Stop> {
        let mut reasoner = viewpoint.reasoner(&mut self.world);
        match &meaning.value {
            Arg::Type(classifier) => reasoner.whnf(classifier).map(Arg::Type),
            Arg::Term(term) => match weak_head(reasoner, viewpoint.setting(options), term)? {
                Some(weak) => Ok(Arg::Term(weak)),
                None => self.normal_form(viewpoint, meaning, options),
            },
        }
    }

    /// Whether two terms, or two types, are convertible. Nothing, for one of each.
    pub fn compare(&mut self, viewpoint: &Viewpoint, left: &Arg, right: &Arg) -> Result<Option<Verdict>, Stop> {
        let mut reasoner = viewpoint.reasoner(&mut self.world);
        match (left, right) {
            (Arg::Term(left), Arg::Term(right)) => reasoner.equal_terms(left, right).map(Some),
            (Arg::Type(left), Arg::Type(right)) => reasoner.equal(left, right).map(Some),
            _ => Ok(None),
        }
    }
}

/// The weak head normal form, with names kept. Nothing if that takes too many steps on syntax.
fn weak_head(mut reasoner: Reasoner<'_>, setting: Setting<'_>, term: &Term) -> Result<Option<Term>, Stop> {
    // The machine goes first, so that a term with no such form meets the usual limit.
    let mut run = reasoner.machine.run(&reasoner.visible);
    run.load(term).and_then(|value| run.view(value))?;
    drop(run);
    if !setting.options.fold {
        return reasoner.attempt(50_000_000, |reasoner| {
            reduce::weak_head(term, &reasoner.visible, true, &mut reasoner.machine.budget)
        });
    }
    let mut knowledge = Knowledge::gather(&mut reasoner, setting.scope, None)?;
    knowledge.reads_branches = true;
    let mut stepper =
        Stepper { reasoner, knowledge: &mut knowledge, grain: Grain::Laws, strategy: Strategy::Name, is_eager: false };
    let mut term = term.clone();
    for _ in 0..WHNF_STEPS {
        let is_folded = stepper.is_left_folded(&term)?;
        match stepper.head_step(&term, is_folded)? {
            Some(rewrite) if rewrite.result.facts().size < 100_000 => term = rewrite.result,
            Some(_) => break,
            None => return Ok(Some(if setting.options.numerals { with_numerals(setting.scope, &term) } else { term })),
        }
    }
    Ok(None)
}

fn unfold_all(reasoner: &mut Reasoner<'_>, classifier: &Type, keeps_encodings: bool) -> Result<Type, Stop> {
    reasoner.charge(16)?;
    let mut classifier = reasoner.beta(classifier)?;
    while !(keeps_encodings
        && (is_encoding(reasoner, &classifier)?
            || matches!(reasoner.kind_of(&classifier)?.shape(), TypeShape::Bind(..))))
        && let Some(next) = reasoner.unfold(&classifier)?
    {
        classifier = next;
    }
    deep(|| {
        Ok(match classifier.shape() {
            TypeShape::Bind(binder, name, domain, body) => {
                let var = Arg::fresh(*name, domain);
                unfold_all(reasoner, &body.open(&var), keeps_encodings)?.bind(
                    *binder,
                    &var,
                    unfold_all(reasoner, domain, keeps_encodings)?,
                )
            }
            _ => {
                let (head, arguments) = classifier.spine();
                let each = |argument: Arg| {
                    argument.as_type().map_or(Ok(argument.clone()), |classifier| {
                        unfold_all(reasoner, classifier, keeps_encodings).map(Arg::Type)
                    })
                };
                head.clone().apply(arguments.into_iter().map(each).collect::<Result<Vec<Arg>, Stop>>()?)
            }
        })
    })
}
