//! The constructors of a type, and how a value of it is taken apart.
//!
//! A datatype has its declaration. An encoding has the eliminator that a `CASES` or `INDUCTION` pragma
//! declares, whose branches name the constructors. So no particular type is known here.

use std::rc::Rc;

use super::Fault;
use super::build::{lambdas, name_for, ty};
use crate::core::{self, Arg, Argument, Binder, Core, Datatype, Local, Recursion, Rule, Type, TypeShape};
use crate::elab::term::Typed;
use crate::elab::{Elaborator, Matcher, Pragma, Result, marker_of};
use crate::lambda::{GlobalId, Term};
use crate::source::Name;
use crate::syntax::ast::Marker;

pub struct Family {
    /// The name of the type.
    pub head: GlobalId,
    pub constructors: Vec<Constructor>,
    pub origin: Origin,
}

pub enum Origin {
    Data(Rc<Datatype>),
    /// The two may be the same eliminator.
    Encoding {
        cases: Eliminator,
        induction: Eliminator,
    },
}

pub struct Constructor {
    pub id: GlobalId,
    /// How many arguments it takes before its fields.
    pub parameters: usize,
    /// How many arguments its erasure takes, for parameters and fields together.
    pub arity: usize,
    pub fields: Vec<(Marker, Name)>,
}

/// A definition of type `parameters… Π x : T. ∀ P : T ➔ ★. branches… ➔ P x`.
#[derive(Clone)]
pub struct Eliminator {
    pub id: GlobalId,
    parameters: usize,
    /// For each branch, whether each of its variables is an induction hypothesis and not a field.
    branches: Vec<Vec<bool>>,
}

/// One branch of an elimination.
pub struct Case {
    /// The position of its constructor.
    pub index: usize,
    pub fields: Vec<Local>,
    pub hypotheses: Vec<Local>,
    /// What the motive is applied to here: any indices, and then the constructor on its fields.
    pub subjects: Vec<Arg>,
}

/// Gives the body of a branch.
pub type Branching<'b, 'a> = &'b mut dyn FnMut(&mut Elaborator<'a>, Case) -> Result<Core>;

/// What an elimination is to prove, and the names for the fields of each constructor.
pub struct Aim<'n> {
    pub motive: Type,
    pub names: &'n [Vec<Name>],
}

/// What a match on a datatype is on.
pub struct Scrutinee {
    pub term: Core,
    /// Its type, with the datatype itself in the place of any type of parts.
    pub whole: Type,
    pub witness: Option<(Type, Core)>,
}

impl Case {
    /// The branch for a constructor, before anything is bound in it.
    pub fn of(index: usize) -> Case {
        Case { index, fields: Vec::new(), hypotheses: Vec::new(), subjects: Vec::new() }
    }
}

impl Family {
    pub fn position_of(&self, id: GlobalId) -> Option<usize> {
        self.constructors.iter().position(|constructor| constructor.id == id)
    }

    pub fn datatype(&self) -> Option<&Rc<Datatype>> {
        if let Origin::Data(datatype) = &self.origin { Some(datatype) } else { None }
    }

    /// The names that the fields of each constructor were declared with.
    pub fn field_names(&self) -> Vec<Vec<Name>> {
        self.constructors.iter().map(|it| it.fields.iter().map(|(_, name)| *name).collect()).collect()
    }
}

impl<'a> Elaborator<'a> {
    /// The family of the first unfolding of a type that has one.
    pub(super) fn family_of(&mut self, classifier: &Type) -> Result<Option<Rc<Family>>> {
        let mut reading = Some(self.reasoner.beta(classifier)?);
        while let Some(current) = reading {
            if let Some(family) = current.head_global().map(|head| self.family_at(head)).transpose()?.flatten() {
                return Ok(Some(family));
            }
            reading = self.reasoner.unfold(&current)?;
        }
        Ok(None)
    }

    /// The family that a definition is a constructor of, and its position there.
    pub(super) fn family_with(&mut self, id: GlobalId) -> Result<Option<(Rc<Family>, usize)>> {
        let globals = self.reasoner.globals();
        let head = globals.family(id).map(|it| it.id).or_else(|| binders_of(&globals[id].classifier).1.head_global());
        let family = head.map(|head| self.family_at(head)).transpose()?.flatten();
        Ok(family.and_then(|family| Some((family.clone(), family.position_of(id)?))))
    }

    fn family_at(&mut self, head: GlobalId) -> Result<Option<Rc<Family>>> {
        if let Some(known) = self.derivation.families.get(&head) {
            return Ok(known.clone());
        }
        let family = match self.reasoner.globals().datatype(head) {
            Some(datatype) => Some(self.family_of_data(datatype)?),
            None => self.family_of_encoding(head)?,
        };
        Ok(self.derivation.families.entry(head).or_insert(family.map(Rc::new)).clone())
    }

    fn family_of_data(&mut self, datatype: &Rc<Datatype>) -> Result<Family> {
        let mut constructors = Vec::new();
        for (index, (_, classifier)) in datatype.constructors.iter().enumerate() {
            let fields = self.reasoner.telescope(classifier)?.0;
            let (id, parameters) = (datatype.constructor(index), datatype.parameters.len());
            let arity = datatype.parameters.iter().chain(&fields).filter(|local| !local.erased).count();
            constructors.push(Constructor { id, parameters, arity, fields: self.described(&fields) });
        }
        Ok(Family { head: datatype.id, constructors, origin: Origin::Data(datatype.clone()) })
    }

    fn described(&self, fields: &[Local]) -> Vec<(Marker, Name)> {
        let mut described: Vec<(Marker, Name)> = Vec::new();
        for field in fields {
            let name = field.name().or(name_for(self.reasoner.globals(), &field.classifier));
            described.push((marker_of(field), name.freshen(|name| described.iter().any(|(_, own)| *own == name))));
        }
        described
    }

    fn family_of_encoding(&mut self, head: GlobalId) -> Result<Option<Family>> {
        let (mut cases, mut induction) = (None, None);
        for pragma in self.scope.eliminators_of(self.reasoner.globals(), head) {
            match pragma {
                Pragma::Cases(id) if cases.is_none() => cases = self.read_eliminator(id)?,
                Pragma::Induction(id) if induction.is_none() => induction = self.read_eliminator(id)?,
                _ => {}
            }
        }
        let Some((cases, constructors)) = cases.or_else(|| induction.take()) else { return Ok(None) };
        let ids = |all: &[Constructor]| all.iter().map(|constructor| constructor.id).collect::<Vec<GlobalId>>();
        let induction = induction.filter(|(_, own)| ids(own) == ids(&constructors));
        let induction = induction.map_or_else(|| cases.clone(), |(eliminator, _)| eliminator);
        self.report.status = self.report.status.max(self.reasoner.globals()[cases.id].status);
        Ok(Some(Family { head, constructors, origin: Origin::Encoding { cases, induction } }))
    }

    /// Nothing, unless each branch is about one constructor applied to the branch's own variables.
    fn read_eliminator(&mut self, id: GlobalId) -> Result<Option<(Eliminator, Vec<Constructor>)>> {
        let globals = self.reasoner.globals();
        let (locals, conclusion) = self.reasoner.telescope(&globals[id].classifier)?;
        let (motive, subjects) = conclusion.spine();
        let Some(parameters) = locals.iter().position(|local| subjects == [local.var.clone()]) else { return Ok(None) };
        let [subject, own_motive, branches @ ..] = &locals[parameters..] else { return Ok(None) };
        if subject.erased || own_motive.var.as_type() != Some(motive) || branches.iter().any(|branch| branch.erased) {
            return Ok(None);
        }
        let (mut eliminator, mut constructors) = (Eliminator { id, parameters, branches: Vec::new() }, Vec::new());
        for branch in branches {
            let (variables, conclusion) = self.reasoner.telescope(&branch.classifier)?;
            let is_hypothesis = |local: &Local| local.classifier.mentions(own_motive.id());
            let fields: Vec<Local> = variables.iter().filter(|local| !is_hypothesis(local)).cloned().collect();
            let TypeShape::App(head, Arg::Term(built)) = conclusion.shape() else { return Ok(None) };
            let Some(id) = built.head().as_global().filter(|_| head == motive) else { return Ok(None) };
            let kept: Vec<_> =
                fields.iter().filter(|it| !it.erased).filter_map(|it| it.var.as_term().cloned()).collect();
            let binders = binders_of(&globals[id].classifier).0;
            let own: Vec<Binder> = fields.iter().map(|it| if it.erased { Binder::All } else { Binder::Pi }).collect();
            let is_repeated = constructors.iter().any(|earlier: &Constructor| earlier.id == id);
            if !built.spine().1.ends_with(&kept) || !binders.ends_with(&own) || is_repeated {
                return Ok(None);
            }
            constructors.push(Constructor {
                id,
                parameters: binders.len() - own.len(),
                arity: binders.iter().filter(|&&binder| binder == Binder::Pi).count(),
                fields: self.described(&fields),
            });
            eliminator.branches.push(variables.iter().map(is_hypothesis).collect());
        }
        Ok(Some((eliminator, constructors)))
    }

    /// A definition applied to its first `count` arguments, which are found by matching a part of what is
    /// left of its type with `target`.
    fn at_parameters(&mut self, id: GlobalId, count: usize, part: fn(&Type) -> Type, target: &Type) -> Result<Typed> {
        let function = self.typed_global(id);
        let (mut matcher, mut rest, mut values) = (Matcher::exacting(), function.1.clone(), Vec::new());
        while let (TypeShape::Bind(_, name, domain, body), true) = (rest.shape(), values.len() < count) {
            values.push(matcher.unknown(*name, domain));
            rest = body.open(&values[values.len() - 1]);
        }
        if count > 0 && (!matcher.matches(&mut self.reasoner, &part(&rest), target)? || matcher.unsolved().is_some()) {
            return Err(Fault::Unmatchable(target.clone()).into());
        }
        let values: Vec<Arg> = values.iter().map(|value| matcher.resolve_arg(value)).collect();
        self.apply_to_values(function, &values)
    }

    /// A constructor, applied to the parameters of the type that it is to build.
    pub(super) fn constructor_at(&mut self, family: &Family, index: usize, classifier: &Type) -> Result<Core> {
        let Constructor { id, parameters, .. } = family.constructors[index];
        let (constructor, _) = if family.datatype().is_some() {
            let arguments = self.reasoner.whnf(classifier)?.spine().1;
            self.apply_to_values(self.typed_global(id), &arguments[..parameters.min(arguments.len())])?
        } else {
            self.at_parameters(id, parameters, |rest| binders_of(rest).1.clone(), classifier)?
        };
        Ok(constructor)
    }

    /// Takes a value apart, with no recursion.
    pub(super) fn by_cases(
        &mut self,
        family: &Family,
        (term, whole): Typed,
        aim: &Aim<'_>,
        branching: Branching<'_, 'a>,
    ) -> Result<Core> {
        match &family.origin {
            Origin::Data(datatype) => {
                self.by_match(datatype, Scrutinee { term, whole, witness: None }, None, aim, branching)
            }
            Origin::Encoding { cases, .. } => self.by_eliminator(cases, (term, whole), aim, branching),
        }
    }

    /// A `σ` with no indices and a constant motive. `branch` gets each constructor's position and kept fields.
    pub(in crate::elab) fn match_by_branches(
        &mut self,
        subject: Typed,
        result: &Type,
        mut branch: impl FnMut(&mut Self, usize, &[Term]) -> Result<Core>,
    ) -> Result<Core> {
        let is_plain = |family: &Rc<Family>| family.datatype().is_some_and(|it| it.this.classifier == Type::star());
        let family =
            self.family_of(&subject.1)?.filter(is_plain).ok_or_else(|| Fault::Unmatchable(subject.1.clone()))?;
        let aim = Aim {
            motive: Type::arrow(Binder::Lambda, subject.1.clone(), result.clone()),
            names: &family.field_names(),
        };
        self.by_cases(&family, subject, &aim, &mut |this, case| {
            let kept =
                case.fields.iter().filter(|field| !field.erased).filter_map(|field| field.var.as_term().cloned());
            branch(this, case.index, &Vec::from_iter(kept))
        })
    }

    pub(super) fn by_eliminator(
        &mut self,
        eliminator: &Eliminator,
        (subject, classifier): Typed,
        aim: &Aim<'_>,
        branching: Branching<'_, 'a>,
    ) -> Result<Core> {
        let domain =
            |rest: &Type| if let TypeShape::Bind(_, _, it, _) = rest.shape() { it.clone() } else { rest.clone() };
        let mut applied = self.at_parameters(eliminator.id, eliminator.parameters, domain, &classifier)?;
        for argument in [Argument::Kept(subject), ty(&aim.motive)] {
            applied = self.give(applied, argument)?;
        }
        for (index, variables) in eliminator.branches.iter().enumerate() {
            let (mut rest, mut names) = (domain(&self.reasoner.whnf(&applied.1)?), aim.names[index].iter());
            let (mut bound, mut case) = (Vec::new(), Case::of(index));
            for &is_hypothesis in variables {
                let name = if is_hypothesis { None } else { names.next() };
                let (local, later) = self.open_binder(&rest, name.copied().unwrap_or(Name::ANONYMOUS))?;
                if is_hypothesis { &mut case.hypotheses } else { &mut case.fields }.push(local.clone());
                bound.push(local);
                rest = later;
            }
            case.subjects = rest.last_arguments(1);
            let branch = lambdas(&bound, branching(self, case)?);
            applied = self.give(applied, Argument::Kept(branch))?;
        }
        Ok(applied.0)
    }

    /// The parameters and the indices of a datatype's member.
    pub(super) fn parameters_and_indices(&mut self, datatype: &Datatype, whole: &Type) -> Result<(Vec<Arg>, Vec<Arg>)> {
        let mut parameters = self.reasoner.whnf(whole)?.spine().1;
        let indices = parameters.split_off(datatype.parameters.len().min(parameters.len()));
        Ok((parameters, indices))
    }

    /// The variables that a `μ` with this motive binds.
    pub(super) fn recursion_on(
        &mut self,
        datatype: &Datatype,
        parameters: &[Arg],
        motive: &Type,
        name: Name,
    ) -> Result<Recursion> {
        let kind = datatype.kind(parameters);
        let carrier = Local::fresh(name.with_prefix("Type/"), kind.clone(), true);
        let part = super::build::type_variable(&carrier);
        let evidence = Local::fresh(name.with_prefix("isType/"), datatype.evidence(parameters, &part), true);
        let call = Local::fresh(name, self.reasoner.recursive_call(&kind, &part, motive)?, false);
        Ok(Recursion { carrier, evidence, call })
    }

    /// `σ`, or `μ` if there is a recursion.
    pub(super) fn by_match(
        &mut self,
        datatype: &Datatype,
        Scrutinee { term, whole, witness }: Scrutinee,
        recursion: Option<Recursion>,
        aim: &Aim<'_>,
        branching: Branching<'_, 'a>,
    ) -> Result<Core> {
        let (parameters, indices) = self.parameters_and_indices(datatype, &whole)?;
        let carrier = recursion.as_ref().and_then(|it| it.carrier.var.as_type()).or(witness.as_ref().map(|it| &it.0));
        let carrier = carrier.cloned().unwrap_or_else(|| datatype.family(&parameters));
        let mut branches = Vec::new();
        for (index, names) in aim.names.iter().enumerate() {
            let (mut rest, mut fields) =
                (self.reasoner.signature(datatype, index, &parameters, &carrier)?.1, Vec::new());
            for &name in names {
                let (field, later) = self.open_binder(&rest, name)?;
                fields.push(field);
                rest = later;
            }
            let mut subjects = rest.last_arguments(indices.len());
            subjects.push(Arg::Term(datatype.construct(index, &parameters, &fields)));
            let body = branching(self, Case { index, fields: fields.clone(), hypotheses: Vec::new(), subjects })?;
            branches.push(core::Branch { fields, body });
        }
        Ok(Core::new(Rule::Match(Box::new(core::Match {
            datatype: datatype.id,
            parameters,
            indices,
            witness,
            scrutinee: term,
            cases: datatype.match_on(recursion.is_some()),
            recursion,
            motive: aim.motive.clone(),
            branches,
        }))))
    }
}

/// The binders that a type is written with, and what is under them.
fn binders_of(mut classifier: &Type) -> (Vec<Binder>, &Type) {
    let mut binders = Vec::new();
    while let TypeShape::Bind(binder @ (Binder::Pi | Binder::All), _, _, body) = classifier.shape() {
        binders.push(*binder);
        classifier = body;
    }
    (binders, classifier)
}
