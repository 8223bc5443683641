//! Recursion on a `FixCV` type, as the paper does it: `foldCV` or `inductionCV`, and then a layer of
//! sums and pairs to take apart.
//!
//! Where each constructor lies in a layer is read off its definition, such as `λ n. inCV (in2 n)`.

use super::Fault;
use super::build::{
    erased, erasure_of, function_of, is_prelude, kept, lambdas, mentions, rewriting, ty, type_variable, variable,
};
use super::casts::{Evidence, Inclusion};
use super::family::{Aim, Branching, Case};
use crate::core::Argument::{Erased, Kept};
use crate::core::{Arg, Binder, Core, Globals, Local, Rule, Type, TypeShape};
use crate::elab::term::Typed;
use crate::elab::{Elaborator, Result};
use crate::lambda::{Seen, Term, reduce};
use crate::source::{Name, deep};

/// A `FixCV` type, and the variables that one step of an induction on it has.
#[derive(Clone)]
pub struct Layers {
    functor: Type,
    imap: Core,
    /// For each constructor, its call without its fields, and its place in a layer.
    constructors: Vec<(Term, Path)>,
    /// The abstract type `R` of the parts, in the whole.
    pub inclusion: Inclusion,
    /// The `Id` that the inclusion rests on.
    cast: Local,
    out: Local,
    /// That `out` is `outCV`.
    same: Local,
}

/// The injections from a layer down to a constructor's fields: for each, whether it is the second.
type Path = Vec<bool>;

/// A value within a layer that is being taken apart.
struct Within<'w> {
    term: Core,
    classifier: Type,
    /// The whole value, given this part of it.
    rebuild: &'w dyn Fn(Term) -> Term,
}

/// The path in `inCV (in… fields)`, where the fields are `unit`, one variable, or pairs nested to the right.
fn path_in(globals: &Globals, body: &Term, fields: &[Term]) -> Option<Path> {
    let arguments_of = |term: &Term, name: &str| {
        term.head().as_global().is_some_and(|id| is_prelude(globals, id, name)).then(|| term.spine().1)
    };
    let (mut rest, mut path) = (arguments_of(body, "inCV")?.pop()?, Path::new());
    while let Some(mut arguments) = arguments_of(&rest, "in1").or_else(|| arguments_of(&rest, "in2")) {
        path.push(arguments_of(&rest, "in2").is_some());
        rest = arguments.pop()?;
    }
    let Some((last, others)) = fields.split_last() else { return arguments_of(&rest, "unit").map(|_| path) };
    for field in others {
        let [first, second] = <[Term; 2]>::try_from(arguments_of(&rest, "pair")?).ok()?;
        rest = Some(second).filter(|_| first == *field)?;
    }
    (rest == *last).then_some(path)
}

fn is_constant(motive: &Type) -> bool {
    matches!(motive.shape(), TypeShape::Bind(Binder::Lambda, _, _, body) if !body.uses(0, &mut Seen::default()))
}

impl<'a> Elaborator<'a> {
    /// The layers of `whole`, given the erased call of each constructor and how many fields it lacks.
    pub(super) fn layers_of(&mut self, whole: &Type, calls: Vec<(Term, usize)>) -> Result<Layers> {
        let refusal = || Fault::NoRecursion(whole.clone());
        let arguments = self.unfolded_to(whole, "FixCV")?;
        let Some([Arg::Type(functor), Arg::Term(imap)]) = arguments.as_deref() else {
            return Err(refusal().into());
        };
        let mut constructors = Vec::new();
        for (call, count) in calls {
            let fields: Vec<Term> = (0..count).map(|_| Term::fresh(Name::ANONYMOUS)).collect();
            let body = reduce::unfold_head(&call.clone().apply(fields.iter().cloned()), &self.reasoner.visible);
            let body = body.map(|body| reduce::beta_run(&body).unwrap_or(body));
            let path = body.and_then(|body| path_in(self.reasoner.globals(), &body, &fields));
            constructors.push((call, path.ok_or_else(refusal)?));
        }
        let carrier = erased("R", Type::star());
        let part = type_variable(&carrier);
        let cast = erased("c", self.prelude_type("Id.Id", [carrier.var.clone(), Arg::Type(whole.clone())])?);
        let out = kept("out", Type::arrow(Binder::Pi, part, functor.clone().app(carrier.var.clone())));
        let same = erased("same", Type::equation(erasure_of(&out), self.prelude_term("CourseOfValue.outCV", [])?));
        let inclusion = Inclusion { part: carrier, whole: whole.clone(), evidence: Evidence::Id(variable(&cast)) };
        Ok(Layers {
            functor: functor.clone(),
            imap: self.imap_of(functor, imap)?,
            constructors,
            inclusion,
            cast,
            out,
            same,
        })
    }

    /// The recursive call of an induction with this motive.
    pub(super) fn hypothesis_for(layers: &Layers, motive: &Type, name: Name) -> Local {
        let part = kept("r", type_variable(&layers.inclusion.part));
        Local::fresh(name, function_of(&part, motive.call(std::slice::from_ref(&part.var))), false)
    }

    /// The function from each value of the type to the motive, by one branch for each constructor.
    ///
    /// It is a `foldCV` if the motive is constant and no branch casts a part, and an `inductionCV` otherwise.
    pub(super) fn by_induction(
        &mut self,
        layers: &Layers,
        hypothesis: &Local,
        aim: &Aim<'_>,
        branching: Branching<'_, 'a>,
    ) -> Result<Core> {
        let Layers { functor, imap, inclusion: Inclusion { part, .. }, cast, out, same, .. } = layers.clone();
        let layer = kept("layer", functor.clone().app(part.var.clone()));
        let body = self.by_layer(layers, variable(&layer), aim, branching)?;
        let (path, result, bound) = if is_constant(&aim.motive) && !mentions(&body, &cast) && !mentions(&body, &same) {
            let result = aim.motive.call(&[Arg::Term(Term::identity())]);
            ("CourseOfValue.foldCV", result, vec![part, out, hypothesis.clone(), layer])
        } else {
            ("CourseOfValue.inductionCV", aim.motive.clone(), vec![part, cast, out, same, hypothesis.clone(), layer])
        };
        self.prelude(path, [ty(&functor), Erased(imap), ty(&result), Kept(lambdas(&bound, body))])
    }

    /// Takes a part apart with `out`. A goal that mentions the part first has it restated as `inCV (out part)`.
    pub(super) fn by_out(
        &mut self,
        layers: &Layers,
        part: Core,
        aim: &Aim<'_>,
        branching: Branching<'_, 'a>,
    ) -> Result<Core> {
        let body = self.by_layer(layers, variable(&layers.out).apply(Kept(part.clone())), aim, branching)?;
        if is_constant(&aim.motive) {
            return Ok(body);
        }
        let (place, erasure) = (kept("x", Type::unknown()), crate::core::erase(&part));
        let reversed = |proof: Core| Core::new(Rule::Symmetry(proof));
        let rolled = self.prelude_term("CourseOfValue.inCV", [erasure_of(&place).app(erasure)])?;
        let body =
            rewriting(reversed(variable(&layers.same)), place.id(), &aim.motive.call(&[Arg::Term(rolled)]), body);
        let (whole, _) = self.widen(&layers.inclusion, (part, type_variable(&layers.inclusion.part)))?;
        let lambek = [ty(&layers.functor), Erased(layers.imap.clone()), Erased(whole)];
        let lambek = self.prelude("CourseOfValue.lambekCV2", lambek)?;
        Ok(rewriting(reversed(lambek), place.id(), &aim.motive.call(std::slice::from_ref(&place.var)), body))
    }

    fn by_layer(&mut self, layers: &Layers, layer: Core, aim: &Aim<'_>, branching: Branching<'_, 'a>) -> Result<Core> {
        let (roll, part) = (self.prelude_term("CourseOfValue.inCV", [])?, layers.inclusion.part.var.clone());
        if layers.constructors.is_empty() {
            let goal = aim.motive.call(&[Arg::Term(roll.app(crate::core::erase(&layer)))]);
            return Ok(layer.apply(ty(&goal)));
        }
        let classifier = layers.functor.clone().app(part);
        let within = Within { term: layer, classifier, rebuild: &|layer| roll.clone().app(layer) };
        self.by_sums(layers, (0..layers.constructors.len()).collect(), 0, within, aim, branching)
    }

    /// Tells apart the `candidates`, whose paths agree for `depth` steps.
    fn by_sums(
        &mut self,
        layers: &Layers,
        candidates: Vec<usize>,
        depth: usize,
        within: Within<'_>,
        aim: &Aim<'_>,
        branching: Branching<'_, 'a>,
    ) -> Result<Core> {
        let turn = |index: usize, depth: usize| layers.constructors[index].1.get(depth).copied();
        if let [index] = candidates[..]
            && turn(index, depth).is_none()
        {
            let call = layers.constructors[index].0.clone();
            return self.by_fields(Case::of(index), call, within, aim, branching);
        }
        let groups = [false, true]
            .map(|side| Vec::from_iter(candidates.iter().copied().filter(|&it| turn(it, depth) == Some(side))));
        let arguments = self.unfolded_to(&within.classifier, "Sum")?.filter(|_| groups.iter().all(|it| !it.is_empty()));
        let Some([Arg::Type(left), Arg::Type(right)]) = arguments.as_deref() else {
            return Err(Fault::NoRecursion(layers.inclusion.whole.clone()).into());
        };
        let mut branches = Vec::new();
        for (group, (classifier, injection)) in groups.into_iter().zip([(left, "Sum.in1"), (right, "Sum.in2")]) {
            let name = match group[..] {
                [index] if turn(index, depth + 1).is_none() => name_for_fields(&aim.names[index]),
                _ => Name::new("rest"),
            };
            let (local, injection) = (Local::fresh(name, classifier.clone(), false), self.prelude_term(injection, [])?);
            self.context.push(local.clone());
            let rebuild = |inner: Term| (within.rebuild)(injection.clone().app(inner));
            let inner = Within { term: variable(&local), classifier: classifier.clone(), rebuild: &rebuild };
            let body = deep(|| self.by_sums(layers, group, depth + 1, inner, aim, branching))?;
            branches.push(Kept(lambdas(&[local], body)));
        }
        let (sides, motive) = ([ty(left), ty(right)].into_iter(), motive_within(&within, aim));
        if is_constant(&aim.motive) {
            let result = motive.call(&[Arg::Term(Term::identity())]);
            self.prelude("Sum.case", sides.chain([ty(&result), Kept(within.term)]).chain(branches))
        } else {
            self.prelude("Sum.indSum", sides.chain([Kept(within.term), ty(&motive)]).chain(branches))
        }
    }

    /// Binds the fields that `case` still lacks, and then gives its branch.
    fn by_fields(
        &mut self,
        mut case: Case,
        constructor: Term,
        within: Within<'_>,
        aim: &Aim<'_>,
        branching: Branching<'_, 'a>,
    ) -> Result<Core> {
        let names = &aim.names[case.index][case.fields.len()..];
        let [first, others @ ..] = names else {
            let body = branching(self, Case { subjects: vec![Arg::Term(constructor)], ..case })?;
            if is_constant(&aim.motive) {
                return Ok(body);
            }
            return self
                .prelude("Unit.indUnit", [Kept(within.term.clone()), ty(&motive_within(&within, aim)), Kept(body)]);
        };
        if others.is_empty() {
            return self.by_last_field(case, constructor, *first, (within.term, within.classifier), branching);
        }
        let arguments = self.unfolded_to(&within.classifier, "Sigma")?;
        let Some([Arg::Type(classifier), Arg::Type(family)]) = arguments.as_deref() else {
            return Err(Fault::NoRecursion(within.classifier).into());
        };
        let field = Local::fresh(*first, classifier.clone(), false);
        let rest = Local::fresh(name_for_fields(others), family.call(std::slice::from_ref(&field.var)), false);
        [&field, &rest].into_iter().for_each(|local| self.context.push(local.clone()));
        let pair = self.prelude_term("Sigma.pair", [erasure_of(&field)])?;
        let rebuild = |second: Term| (within.rebuild)(pair.clone().app(second));
        let inner = Within { term: variable(&rest), classifier: rest.classifier.clone(), rebuild: &rebuild };
        case.fields.push(field.clone());
        let body = deep(|| self.by_fields(case, constructor.app(erasure_of(&field)), inner, aim, branching))?;
        let (motive, branch) = (motive_within(&within, aim), lambdas(&[field, rest], body));
        self.prelude("Sigma.indSigma", [ty(classifier), ty(family), Kept(within.term), ty(&motive), Kept(branch)])
    }

    /// The last field is whatever is left of the layer. That is mostly a variable already.
    fn by_last_field(
        &mut self,
        mut case: Case,
        constructor: Term,
        name: Name,
        (term, classifier): Typed,
        branching: Branching<'_, 'a>,
    ) -> Result<Core> {
        let field = match term.rule() {
            Rule::Var(var) => Local { var: Arg::Term(var.clone()), classifier, erased: false },
            _ => Local::fresh(name, classifier, false),
        };
        self.context.push(field.clone());
        case.subjects = vec![Arg::Term(constructor.app(erasure_of(&field)))];
        case.fields.push(field.clone());
        let body = branching(self, case)?;
        Ok(if matches!(term.rule(), Rule::Var(_)) { body } else { lambdas(&[field], body).apply(Kept(term)) })
    }
}

/// The name for what holds these fields.
fn name_for_fields(names: &[Name]) -> Name {
    match names {
        [] => Name::new("u"),
        [only] => *only,
        _ => Name::new("p"),
    }
}

/// The motive, as one about a value within the layer.
fn motive_within(within: &Within<'_>, aim: &Aim<'_>) -> Type {
    let place = kept(if is_constant(&aim.motive) { "_" } else { "s" }, within.classifier.clone());
    place.bind(Binder::Lambda, &aim.motive.call(&[Arg::Term((within.rebuild)(erasure_of(&place)))]))
}
