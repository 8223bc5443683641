//! Questions about one term or type.

use super::{Outcome, Session, Viewpoint, refuse};
use crate::core::{Arg, Core, Reasoner, Sort, Status, Type, TypeShape, Visible, erase};
use crate::elab::{Diagnostic, Elaborator, Problem, World, is_encoding, rough_type};
use crate::lambda::{GlobalId, Stop, Term, Verdict, reduce};
use crate::print::{Catalogue, Message, Setting, Text};
use crate::proof::map_terms;
use crate::source::{Name, Place, deep};
use crate::step::{Grain, Knowledge, Stepper, Strategy, with_numerals};
use crate::syntax::ast::{Expr, Form, Marker};
use crate::syntax::{parse_comparison, parse_expression};

/// How many steps `:whnf` takes on syntax before it asks the machine instead.
const WHNF_STEPS: usize = 2000;

/// What an operand stands for.
pub(super) struct Meaning {
    pub value: Arg,
    /// Its type or kind. For a term that was read without types, a guess or nothing.
    pub class: Option<Type>,
    status: Status,
    /// Its explicit form, if it is a typed term.
    core: Option<Core>,
}

/// How much of a type error makes an operand be read as an erased term.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Typing {
    Required,
    /// Only what an erased term leaves out may be missing: annotations, and erased arguments.
    Preferred,
    Ignored,
}

impl Viewpoint {
    pub(super) fn overrides(&self) -> Vec<(GlobalId, bool)> {
        self.goal.as_ref().map_or_else(Vec::new, |goal| goal.overrides.clone())
    }

    pub(super) fn reasoner<'w>(&self, world: &'w mut World) -> Reasoner<'w> {
        Reasoner {
            visible: Visible { globals: &world.globals, overrides: self.overrides() },
            machine: &mut world.machine,
        }
    }
}

pub(super) fn parse(operand: &Place) -> Outcome<Expr> {
    Ok(parse_expression(&operand.source, operand.span).map_err(|error| Diagnostic::syntax(&operand.source, error))?)
}

/// Whether an error is only about something that erasure removes.
fn is_about_annotations(problem: &Problem) -> bool {
    let is_erased_function = |class: &Type| matches!(class.shape(), TypeShape::Bind(crate::core::Binder::All, ..));
    match problem {
        Problem::CannotInfer(_) => true,
        Problem::Marker { given: Marker::Plain, .. } => true,
        Problem::Abstraction { expected } => is_erased_function(expected),
        Problem::Mismatch { found, .. } => is_erased_function(found),
        _ => false,
    }
}

impl Session {
    pub(super) fn meaning(
        &mut self,
        viewpoint: &Viewpoint,
        operand: &Place,
        expr: &Expr,
        typing: Typing,
        hint: Option<&Type>,
    ) -> Outcome<Meaning> {
        let (world, setting) = self.split(viewpoint);
        let mut elaborator = Elaborator::new(world, setting.scope, setting.context, &operand.source);
        elaborator.reasoner.visible.overrides = viewpoint.overrides();
        let core = std::cell::Cell::new(None);
        let typed = elaborator.run(expr.span, |this| match this.sort_of(expr) {
            Some(Sort::Kind) => Ok((Arg::Type(this.classifier(expr)?), None)),
            Some(Sort::Type) => this.family(expr, None).map(|(class, kind)| (Arg::Type(class), Some(kind))),
            _ if hint.is_some() && matches!(expr.form, Form::Numeral(_)) => {
                Ok((Arg::Term(this.untyped(expr, hint)?), None))
            }
            _ => this.erased(|this| this.infer(expr)).map(|(term, class)| {
                core.set(Some(term.clone()));
                (Arg::Term(erase(&term)), Some(class))
            }),
        });
        let is_untyped = typed.is_err() && typing == Typing::Preferred && !matches!(expr.form, Form::Bind(_));
        let (value, class) = match typed {
            Err(error)
                if matches!(error.problem, Problem::Stopped(_))
                    || elaborator.sort_of(expr).is_some_and(|sort| sort != Sort::Term) =>
            {
                return Err(error.into());
            }
            Err(error)
                if typing == Typing::Ignored
                    || (typing == Typing::Preferred && is_about_annotations(&error.problem)) =>
            {
                let term = elaborator.run(expr.span, |this| this.erased(|this| this.untyped(expr, hint)))?;
                (Arg::Term(term.clone()), rough_type(&mut elaborator.reasoner, setting.context, &term)?)
            }
            typed => typed?,
        };
        let status = elaborator.report.status;
        if is_untyped {
            self.remark("This is read as an erased term, unchecked; `:type` says what it lacks.");
        }
        Ok(Meaning { value, class, status, core: core.take() })
    }

    fn read(&mut self, operand: &Place, typing: Typing) -> Outcome<(Viewpoint, Meaning)> {
        let viewpoint = self.viewpoint();
        let meaning = self.meaning(&viewpoint, operand, &parse(operand)?, typing, None)?;
        if meaning.status == Status::Unfinished {
            self.complain(&Message::unfinished("this depends on a hole, so it is not proved"));
        }
        Ok((viewpoint, meaning))
    }

    pub(super) fn show_value(&mut self, viewpoint: &Viewpoint, value: &Arg) {
        let (world, setting) = self.split(viewpoint);
        let mut printer = setting.printer(world);
        let (text, has_elided) = (printer.show(value, 0), printer.has_elided);
        self.say(text);
        if has_elided {
            self.complain(&Message::note("part of this is elided; `:set size off` shows it whole"));
        }
    }

    pub(super) fn type_of(&mut self, operand: &Place) -> Outcome {
        let (viewpoint, meaning) = self.read(operand, Typing::Required)?;
        let Some(class) = meaning.class else {
            return refuse(Message::error("this is a kind, and a kind has no type").at(operand.clone()));
        };
        if let Some(core) = meaning.core.filter(|_| {
            meaning.status != Status::Unfinished
                && viewpoint.context.iter().next().is_none()
                && viewpoint.goal.is_none()
        }) {
            let confirmed = self.world.globals.confirm(&mut self.world.machine, &core, &class);
            confirmed
                .map_err(|refusal| Diagnostic::new(operand.clone(), Problem::refused(Name::ANONYMOUS, refusal)))?;
        }
        self.show_value(&viewpoint, &Arg::Type(class));
        Ok(())
    }

    pub(super) fn normalize(&mut self, operand: &Place) -> Outcome {
        let (viewpoint, Meaning { value, class, .. }) = self.read(operand, Typing::Preferred)?;
        let normal = match &value {
            Arg::Term(term) => Arg::Term(self.normal_term(&viewpoint, term, class.as_ref())?),
            Arg::Type(class) => {
                // Asked for by name, even an encoding is unfolded.
                let normal = self.normal_type(&viewpoint, class)?;
                Arg::Type(if normal == *class { viewpoint.reasoner(&mut self.world).whnf(class)? } else { normal })
            }
        };
        self.show_value(&viewpoint, &normal);
        Ok(())
    }

    fn normal_term(&mut self, viewpoint: &Viewpoint, term: &Term, class: Option<&Type>) -> Result<Term, Stop> {
        let mut catalogue =
            if viewpoint.scope.is_none() { std::mem::take(&mut self.catalogue) } else { Catalogue::default() };
        let (world, setting) = self.split(viewpoint);
        let normal = setting.normalize(world, &mut catalogue, term, class, &viewpoint.overrides());
        if viewpoint.scope.is_none() {
            self.catalogue = catalogue;
        }
        normal
    }

    /// A type with its terms in normal form, and every definition unfolded that is not an encoding of data.
    pub(super) fn normal_type(&mut self, viewpoint: &Viewpoint, class: &Type) -> Result<Type, Stop> {
        let is_folding = self.options().fold;
        let unfolded = unfold_all(&mut viewpoint.reasoner(&mut self.world), class, is_folding)?;
        map_terms(&unfolded, &mut Vec::new(), &mut |term, bound| {
            let mut inner = viewpoint.clone();
            bound.iter().for_each(|local| inner.context.push(local.clone()));
            let class = rough_type(&mut inner.reasoner(&mut self.world), &inner.context, term)?;
            self.normal_term(&inner, term, class.as_ref())
        })
    }

    pub(super) fn whnf(&mut self, operand: &Place) -> Outcome {
        let (viewpoint, Meaning { value, class, .. }) = self.read(operand, Typing::Preferred)?;
        let weak = match &value {
            Arg::Type(class) => Arg::Type(viewpoint.reasoner(&mut self.world).whnf(class)?),
            Arg::Term(term) => {
                let (world, setting) = self.split(&viewpoint);
                match weak_head(viewpoint.reasoner(world), setting, term)? {
                    Some(weak) => Arg::Term(weak),
                    None => Arg::Term(self.normal_term(&viewpoint, term, class.as_ref())?),
                }
            }
        };
        self.show_value(&viewpoint, &weak);
        Ok(())
    }

    pub(super) fn erase(&mut self, operand: &Place) -> Outcome {
        let (viewpoint, Meaning { value, .. }) = self.read(operand, Typing::Preferred)?;
        let Arg::Term(term) = value else {
            return refuse(Message::error("only a term has an erasure, and this is a type").at(operand.clone()));
        };
        // A name erases to itself, so it is its body that is of interest.
        let body = term.as_global().and_then(|id| self.world.globals[id].erasure()).cloned();
        self.show_value(&viewpoint, &Arg::Term(body.unwrap_or(term)));
        Ok(())
    }

    pub(super) fn equal(&mut self, operand: &Place) -> Outcome {
        let sides = parse_comparison(&operand.source, operand.span)
            .map_err(|error| Diagnostic::syntax(&operand.source, error))?;
        let viewpoint = self.viewpoint();
        let first = usize::from(matches!(sides[0].form, Form::Numeral(_)));
        let one = self.meaning(&viewpoint, operand, &sides[first], Typing::Ignored, None)?;
        let other = self.meaning(&viewpoint, operand, &sides[1 - first], Typing::Ignored, one.class.as_ref())?;
        let mut reasoner = viewpoint.reasoner(&mut self.world);
        let verdict = match (&one.value, &other.value) {
            (Arg::Term(left), Arg::Term(right)) => reasoner.equal_terms(left, right)?,
            (Arg::Type(left), Arg::Type(right)) => reasoner.equal(left, right)?,
            _ => return refuse(Message::error("one of these is a term and the other a type").at(operand.clone())),
        };
        self.say(Text::from(match verdict {
            Verdict::Equal => "equal",
            Verdict::Different => "different",
            Verdict::Pending => "unfinished: it depends on a hole",
        }));
        Ok(())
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

fn unfold_all(reasoner: &mut Reasoner<'_>, class: &Type, keeps_encodings: bool) -> Result<Type, Stop> {
    reasoner.charge(16)?;
    let mut class = reasoner.beta(class)?;
    while !(keeps_encodings
        && (is_encoding(reasoner, &class)? || matches!(reasoner.kind_of(&class)?.shape(), TypeShape::Bind(..))))
        && let Some(next) = reasoner.unfold(&class)?
    {
        class = next;
    }
    deep(|| {
        Ok(match class.shape() {
            TypeShape::Bind(binder, name, domain, body) => {
                let var = Arg::fresh(*name, domain);
                unfold_all(reasoner, &body.open(&var), keeps_encodings)?.bind(
                    *binder,
                    &var,
                    unfold_all(reasoner, domain, keeps_encodings)?,
                )
            }
            _ => {
                let (head, arguments) = class.spine();
                let each = |argument: Arg| {
                    argument.as_type().map_or(Ok(argument.clone()), |class| {
                        unfold_all(reasoner, class, keeps_encodings).map(Arg::Type)
                    })
                };
                head.clone().apply(arguments.into_iter().map(each).collect::<Result<Vec<Arg>, Stop>>()?)
            }
        })
    })
}
