//! `inductive`: a type built as `Prelude.Nat` builds the numbers.
//!
//! For `inductive T`, a layer `TF ·X` is a balanced sum with one tuple of fields for each constructor.
//! Then come `imapT`, `T` itself as a `FixCV`, the constructors, `indT`, `casesT` and the laws of `casesT`.

use super::build::{
    all_erased, applied, beta, call, erased, erasure_of, function_of_all, kept, lambdas, name_for, renamed, ty,
    type_variable, variable,
};
use super::casts::{Evidence, Inclusion};
use super::everywhere::Property;
use super::family::{Aim, Case};
use super::{Fault, Member};
use crate::core::Argument::{self, Erased, Kept};
use crate::core::{Arg, Binder, Core, Local, Type, TypeShape, erase};
use crate::elab::declare::{Declarer, Definitions, Effect};
use crate::elab::scope::Numerals;
use crate::elab::{Elaborator, Pragma, Problem, Result};
use crate::lambda::{GlobalId, Term};
use crate::source::{Name, deep};
use crate::syntax::ast::{Data, Expr, Ident};

/// The most constructors for which `casesT` gets laws. Each law binds every branch, so their cost is cubic.
const MOST_LAWS: usize = 64;

/// The declaration, elaborated.
struct Inductive {
    name: Name,
    /// Those of the module, and then its own.
    module: Vec<Local>,
    parameters: Vec<Local>,
    /// Stands for the type in its fields.
    this: Local,
    constructors: Vec<(Name, Vec<Local>)>,
}

/// The definitions that the constructors are built from, each at the parameters.
struct Fixed {
    functor: Type,
    imap: Core,
    whole: Type,
}

/// The type, its constructors, and the names that are derived from it.
pub(in crate::elab) fn inductive_names(name: Ident, constructors: impl Iterator<Item = Ident>) -> Vec<Ident> {
    let derived = ["imap", "ind", "cases"].map(|prefix| name.name.with_prefix(prefix));
    let derived = [functor_name(name.name)].into_iter().chain(derived).map(|derived| Ident { name: derived, ..name });
    [name].into_iter().chain(derived).chain(constructors).collect()
}

fn functor_name(name: Name) -> Name {
    Name::new(&format!("{name}F"))
}

impl Inductive {
    /// A type that takes the parameters, applied to them.
    fn type_at(&self, id: GlobalId) -> Type {
        Type::global(id).apply(Local::vars(&self.module)).apply(Local::vars(&self.parameters))
    }

    /// A term that takes the parameters as they were declared, as a constructor does.
    fn constructor_at(&self, id: GlobalId) -> Core {
        call(applied(id, &self.module), self.parameters.iter().map(Local::as_argument))
    }

    /// A term that takes the parameters erased.
    fn lemma_at(&self, id: GlobalId) -> Core {
        call(applied(id, &self.module), all_erased(&self.parameters).iter().map(Local::as_argument))
    }

    fn family(&self, name: Name, kind: Type, body: Type) -> Member {
        let kind = Local::bind_all(&self.parameters, Binder::Pi, kind);
        Member::family(name, kind, Local::bind_all(&self.parameters, Binder::Lambda, body))
    }

    fn lemma(&self, name: Name, statement: Type, proof: Core) -> Member {
        let parameters = all_erased(&self.parameters);
        Member::term(name, Local::quantify_all(&parameters, statement), lambdas(&parameters, proof))
    }

    fn field_names(&self) -> Vec<Vec<Name>> {
        self.constructors.iter().map(|(_, fields)| fields.iter().map(Local::name).collect()).collect()
    }

    /// Its `zero` and `suc`, if it has just those and no parameters. `first` is its first constructor.
    fn numerals(&self, first: GlobalId) -> Option<Numerals> {
        let find = |wanted: &[Arg]| {
            let fits =
                |fields: &[Local]| fields.iter().map(|it| Arg::Type(it.classifier.clone())).eq(wanted.iter().cloned());
            Some(GlobalId(first.0 + self.constructors.iter().position(|(_, fields)| fits(fields))? as u32))
        };
        let is_plain = self.constructors.len() == 2 && self.module.is_empty() && self.parameters.is_empty();
        Some(Numerals { zero: find(&[])?, suc: find(std::slice::from_ref(&self.this.var))? }).filter(|_| is_plain)
    }
}

impl Declarer<'_> {
    // inductive T parameters : ★ = c : fields ➔ T | …
    pub(in crate::elab) fn define_inductive(&mut self, data: &Data) -> Option<Effect> {
        let (span, module, mut made) = (self.place.span, self.namespace.parameters.clone(), Definitions::default());
        let read = self.elaborate(|this| this.run_past_errors(span, |this| this.inductive(&module, data)));
        let it = read.filter(|_| self.report.errors.is_empty()).flatten()?;

        let functor = it.type_at(self.add_member(&mut made, |this| this.functor(&it))?);
        let imap = it.lemma_at(self.add_member(&mut made, |this| this.imap(&it, &functor))?);
        let principal = self.add_member(&mut made, |this| {
            let arguments = [Arg::Type(functor.clone()), Arg::Term(erase(&imap))];
            Ok(it.family(it.name, Type::star(), this.prelude_type("CourseOfValue.FixCV", arguments)?))
        })?;
        let fixed = Fixed { functor, imap, whole: it.type_at(principal) };

        let constructors =
            self.stage(|this| (0..it.constructors.len()).map(|at| this.injection(&it, &fixed, at)).collect())?;
        let first = self.admit_members(&mut made, constructors)?;
        let calls: Vec<Term> =
            (first.0..).take(it.constructors.len()).map(|id| erase(&it.constructor_at(GlobalId(id)))).collect();
        let induction = self.add_member(&mut made, |this| this.induction(&it, &fixed, &calls))?;
        let cases = self.add_member(&mut made, |this| this.cases(&it, &fixed, induction))?;
        let laws = self.stage(|this| this.laws_of_cases(&it, cases))?;
        let (count, first_law) = (laws.len(), self.admit_members(&mut made, laws)?);

        made.pragmas.extend([Pragma::Induction(induction), Pragma::Cases(cases)]);
        made.pragmas.extend((first_law.0..).take(count).map(|id| Pragma::Law(GlobalId(id))));
        made.pragmas.extend(it.numerals(first).map(Pragma::Numerals));
        Some(Effect::Definitions(Definitions { principal: Some(principal), ..made }))
    }
}

impl Elaborator<'_> {
    /// Nothing, if a hole hides the form of a type.
    fn inductive(&mut self, module: &[Local], data: &Data) -> Result<Option<Inductive>> {
        self.prelude_id("Positivity.castSum").map_err(|error| error.within(data.name.span))?;
        self.require_distinct(&inductive_names(data.name, data.constructors.iter().map(|(name, _)| *name)))?;
        let (parameters, kind) = (self.parameters(&data.parameters)?, self.kind(&data.kind)?);
        if !matches!(self.reasoner.whnf(&kind)?.shape(), TypeShape::Star | TypeShape::Hole(_)) {
            return self.fail(data.kind.span, Problem::Derived(Fault::Indexed(kind)));
        }
        let this = self.bound(data.name, Type::star(), true);
        self.context.push(this.clone());
        let (mut constructors, mut is_whole) = (Vec::new(), true);
        for (name, classifier) in &data.constructors {
            let fields = self.recovering(classifier, || None, |elab| elab.declared_fields(&this, classifier))?;
            is_whole &= fields.is_some();
            constructors.push((name.name, fields.unwrap_or_default()));
        }
        Ok(is_whole.then(|| Inductive {
            name: data.name.name,
            module: module.to_vec(),
            parameters,
            this,
            constructors,
        }))
    }

    /// The fields of a constructor of `this`, each with a name.
    fn declared_fields(&mut self, this: &Local, expr: &Expr) -> Result<Option<Vec<Local>>> {
        let mut rest = self.proper_type(expr)?;
        if rest.facts().has_hole {
            return Ok(None);
        }
        let (outer, mut fields) = (self.context.clone(), Vec::<Local>::new());
        while let TypeShape::Bind(Binder::Pi | Binder::All, name, domain, _) = self.reasoner.whnf(&rest)?.shape() {
            let is_taken = |name: Name| self.context.find(name).is_some();
            let name = name.or(name_for(self.reasoner.globals(), domain).freshen(is_taken));
            let (field, later) = self.open_binder(&rest, name)?;
            self.require_encodable(this, &field, &fields)?;
            fields.push(field);
            rest = later;
        }
        self.context = outer;
        if Some(&self.reasoner.whnf(&rest)?) != this.var.as_type() {
            return self.fail(expr.span, Problem::ConstructorResult { datatype: this.name(), result: rest });
        }
        Ok(Some(fields))
    }

    fn require_encodable(&mut self, this: &Local, field: &Local, earlier: &[Local]) -> Result<()> {
        if field.erased {
            return Err(Fault::ErasedField(field.name()).into());
        }
        let is_mentioned = |part: &&Local| part.classifier.mentions(this.id()) && field.classifier.mentions(part.id());
        if let Some(part) = earlier.iter().find(is_mentioned) {
            return Err(Fault::DependsOnPart(part.name()).into());
        }
        // A field is positive if it can be cast.
        let whole = type_variable(&erased("Y", Type::star()));
        let trial = Inclusion { part: this.clone(), whole, evidence: Evidence::Id(Core::unknown()) };
        self.widening(&trial, &field.classifier).map(drop).map_err(|error| match error.problem() {
            Problem::Derived(Fault::Negative(name, _)) => Fault::Negative(*name, field.classifier.clone()).into(),
            _ => error,
        })
    }

    /// `A × B × C`, with a `Σ` where a later field mentions an earlier one.
    fn tuple(&mut self, fields: &[Local]) -> Result<Type> {
        let Some((last, others)) = fields.split_last() else { return self.prelude_type("Unit.Unit", []) };
        others.iter().rev().try_fold(last.classifier.clone(), |rest, field| {
            let (path, second) = if rest.mentions(field.id()) {
                ("Sigma.Sigma", field.bind(Binder::Lambda, &rest))
            } else {
                ("Sigma.Pair", rest)
            };
            Ok(Type::notation(self.prelude_id(path)?).apply([field.classifier.clone(), second].map(Arg::Type)))
        })
    }

    /// The sum of the constructors' tuples, halved at each level so that a match takes few steps.
    fn layer(&mut self, constructors: &[(Name, Vec<Local>)]) -> Result<Type> {
        match constructors {
            [] => {
                let any = erased("Y", Type::star());
                Ok(any.quantify(&type_variable(&any)))
            }
            [(_, fields)] => self.tuple(fields),
            _ => {
                let (left, right) = constructors.split_at(constructors.len() / 2);
                let sides = [self.layer(left)?, self.layer(right)?];
                Ok(Type::notation(self.prelude_id("Sum.Sum")?).apply(sides.map(Arg::Type)))
            }
        }
    }

    // TF = λ X. layer
    fn functor(&mut self, it: &Inductive) -> Result<Member> {
        let part = renamed(&it.this, Name::new("X").freshen(|name| it.parameters.iter().any(|own| own.name() == name)));
        let body = part.bind(Binder::Lambda, &self.layer(&it.constructors)?);
        Ok(it.family(functor_name(it.name), Type::arrow(Binder::Pi, Type::star(), Type::star()), body))
    }

    // imapT = Λ X Y c. castSum -… -…
    fn imap(&mut self, it: &Inductive, functor: &Type) -> Result<Member> {
        it.parameters.iter().for_each(|parameter| self.context.push(parameter.clone()));
        let (from, to) = (erased("X", Type::star()), erased("Y", Type::star()));
        let cast = erased("c", self.prelude_type("Id.Id", [from.var.clone(), to.var.clone()])?);
        let inclusion =
            Inclusion { part: from.clone(), whole: type_variable(&to), evidence: Evidence::Id(variable(&cast)) };
        let layer = self.layer(&it.constructors)?.replace(it.this.id(), &from.var);
        let mut identity = self.widening(&inclusion, &layer)?;
        // The cast is erased, so it cannot itself be the result.
        if erase(&identity).mentions(cast.id()) {
            let value = kept("x", layer.clone());
            let (widened, classifier) = self.widen(&inclusion, (variable(&value), layer))?;
            identity = self.identity_by(&value, &classifier, widened)?;
        }
        let statement = self.prelude_type("Id.IdMapping", [Arg::Type(functor.clone())])?;
        Ok(it.lemma(it.name.with_prefix("imap"), statement, lambdas(&[from, to, cast], identity)))
    }

    // c = λ fields. inCV -imapT (in… (pair field …))
    fn injection(&mut self, it: &Inductive, fixed: &Fixed, index: usize) -> Result<Member> {
        let (name, declared) = &it.constructors[index];
        let at_whole = |classifier: &Type| classifier.replace(it.this.id(), &Arg::Type(fixed.whole.clone()));
        let fields: Vec<Local> =
            declared.iter().map(|field| Local { classifier: at_whole(&field.classifier), ..field.clone() }).collect();
        let mut tuple = fields.last().map_or_else(|| self.prelude("Unit.unit", []), |last| Ok(variable(last)))?;
        for (position, field) in fields.iter().enumerate().rev().skip(1) {
            let family = field.bind(Binder::Lambda, &self.tuple(&fields[position + 1..])?);
            tuple =
                self.prelude("Sigma.pair", [ty(&field.classifier), ty(&family), Kept(variable(field)), Kept(tuple)])?;
        }
        let layer = self.reasoner.unfold(&fixed.functor.clone().app(Arg::Type(fixed.whole.clone())))?;
        let layer = self.injected(tuple, &layer.unwrap_or_else(Type::unknown), index, it.constructors.len())?;
        let built =
            self.prelude("CourseOfValue.inCV", [ty(&fixed.functor), Erased(fixed.imap.clone()), Kept(layer)])?;
        let classifier = function_of_all(&fields, fixed.whole.clone());
        Ok(Member::term(
            *name,
            Local::quantify_all(&it.parameters, classifier),
            lambdas(&it.parameters, lambdas(&fields, built)),
        ))
    }

    /// The tuple of the `index`th of `count` constructors, in their sum.
    fn injected(&mut self, tuple: Core, sum: &Type, index: usize, count: usize) -> Result<Core> {
        let ([Arg::Type(left), Arg::Type(right)], 2..) = (&sum.spine().1[..], count) else { return Ok(tuple) };
        let (half, sides) = (count / 2, [ty(left), ty(right)].into_iter());
        let (path, inner) = match index.checked_sub(half) {
            None => ("Sum.in1", deep(|| self.injected(tuple, left, index, half))?),
            Some(index) => ("Sum.in2", deep(|| self.injected(tuple, right, index, count - half))?),
        };
        self.prelude(path, sides.chain([Kept(inner)]))
    }

    // indT = λ x. Λ P. λ steps. inductionCV ·P (… step (cast fields) (their hypotheses) …) x
    fn induction(&mut self, it: &Inductive, fixed: &Fixed, calls: &[Term]) -> Result<Member> {
        it.parameters.iter().for_each(|parameter| self.context.push(parameter.clone()));
        let (subject, predicate) = self.subject_and_predicate(fixed);
        let counts = it.constructors.iter().map(|(_, fields)| fields.len());
        let layers = self.layers_of(&fixed.whole, calls.iter().cloned().zip(counts).collect())?;
        let hypothesis = Elaborator::hypothesis_for(&layers, &type_variable(&predicate), Name::new("ih"));
        let (property, mut steps) = (Property { inclusion: &layers.inclusion, hypothesis: &hypothesis }, Vec::new());
        let mut branching = |this: &mut Self, case: Case| {
            let (mut arguments, mut hypotheses, mut proofs) = (Vec::new(), Vec::<Local>::new(), Vec::new());
            for field in &case.fields {
                let typed = (variable(field), field.classifier.clone());
                arguments.push(Kept(this.widen(property.inclusion, typed.clone())?.0));
                if let Some((proof, statement)) = this.everywhere(&property, typed)? {
                    let name = Name::new("ih").freshen(|name| hypotheses.iter().any(|earlier| earlier.name() == name));
                    hypotheses.push(Local::fresh(name, statement, false));
                    proofs.push(Kept(proof));
                }
            }
            let named = case.fields.iter().zip(&it.constructors[case.index].1);
            let fields: Vec<Local> = named.map(|(field, declared)| renamed(field, declared.name())).collect();
            let goal =
                Local::quantify_all(&[fields, hypotheses].concat(), type_variable(&predicate).apply(case.subjects));
            steps.push(Local::fresh(
                step_name(it.constructors[case.index].0),
                property.inclusion.widened(&goal),
                false,
            ));
            Ok(call(variable(&steps[case.index]), arguments.into_iter().chain(proofs)))
        };
        let aim = Aim { motive: type_variable(&predicate), names: &it.field_names() };
        let proof = self.by_induction(&layers, &hypothesis, &aim, &mut branching)?.apply(Kept(variable(&subject)));
        Ok(eliminator(it, "ind", [subject, predicate], &steps, proof))
    }

    fn subject_and_predicate(&self, fixed: &Fixed) -> (Local, Local) {
        let predicate = erased("P", Type::arrow(Binder::Pi, fixed.whole.clone(), Type::star()));
        (kept("x", fixed.whole.clone()), predicate)
    }

    // casesT = λ x. Λ P. λ steps. indT x ·P (λ fields hypotheses. step fields) …
    fn cases(&mut self, it: &Inductive, fixed: &Fixed, induction: GlobalId) -> Result<Member> {
        let (subject, predicate) = self.subject_and_predicate(fixed);
        let (mut proof, mut rest) = self.eliminator_at(it, induction, &subject, &predicate)?;
        let mut steps = Vec::new();
        for (name, declared) in &it.constructors {
            let (branch, later) = self.open_binder(&rest, Name::ANONYMOUS)?;
            let (bound, goal) = self.reasoner.telescope(&branch.classifier)?;
            let fields = &bound[..declared.len().min(bound.len())];
            let step = Local::fresh(step_name(*name), Local::quantify_all(fields, goal), false);
            proof = proof.apply(Kept(lambdas(&bound, call(variable(&step), fields.iter().map(Local::as_argument)))));
            steps.push(step);
            rest = later;
        }
        Ok(eliminator(it, "cases", [subject, predicate], &steps, proof))
    }

    /// An eliminator of the type, applied to all that comes before its branches.
    fn eliminator_at(
        &mut self,
        it: &Inductive,
        id: GlobalId,
        subject: &Local,
        predicate: &Local,
    ) -> Result<(Core, Type)> {
        let before = [&it.module[..], &all_erased(&it.parameters), &[subject.clone(), predicate.clone()]].concat();
        let arguments: Vec<Argument> = before.iter().map(Local::as_argument).collect();
        arguments.into_iter().try_fold(self.typed_global(id), |function, argument| self.give(function, argument))
    }

    // casesT-c : {casesT (c fields) steps ≃ step fields}
    fn laws_of_cases(&mut self, it: &Inductive, cases: GlobalId) -> Result<Vec<Member>> {
        if it.constructors.len() > MOST_LAWS {
            return Ok(Vec::new());
        }
        let whole = self.reasoner.globals()[cases].classifier.clone();
        let before = [&it.module[..], &it.parameters].concat();
        let opened = before.iter().fold(whole, |rest, local| match rest.shape() {
            TypeShape::Bind(.., body) => body.open(&local.var),
            _ => rest,
        });
        let bound = self.reasoner.telescope(&opened)?.0;
        let [_, predicate, steps @ ..] = &bound[..] else { return Ok(Vec::new()) };
        let named = steps.iter().zip(&it.constructors);
        let steps: Vec<Local> =
            named.map(|(step, (name, _))| Local::fresh(step_name(*name), step.classifier.clone(), true)).collect();
        let mut laws = Vec::new();
        for (step, (name, _)) in steps.iter().zip(&it.constructors) {
            let (fields, goal) = self.reasoner.telescope(&step.classifier)?;
            let built = goal.last_arguments(1).into_iter().filter_map(|built| built.as_term().cloned());
            let left = erase(&it.lemma_at(cases)).apply(built).apply(steps.iter().map(erasure_of));
            let law = Type::equation(left.clone(), erasure_of(step).apply(fields.iter().map(erasure_of)));
            let bound = all_erased(&[std::slice::from_ref(predicate), &steps, &fields].concat());
            let name = Name::new(&format!("cases{}-{name}", it.name));
            laws.push(it.lemma(name, Local::quantify_all(&bound, law), lambdas(&bound, beta(left))));
        }
        Ok(laws)
    }
}

/// The variable for a constructor's branch: `onLit` for `lit`.
fn step_name(constructor: Name) -> Name {
    let mut letters = constructor.as_str().chars();
    let initial: String = letters.next().map(|letter| letter.to_ascii_uppercase()).into_iter().collect();
    Name::new(&format!("on{initial}{}", letters.as_str()))
}

/// `Π x : T. ∀ P : T ➔ ★. steps ➔ P x`, by this proof of `P x`.
fn eliminator(it: &Inductive, prefix: &str, before: [Local; 2], steps: &[Local], proof: Core) -> Member {
    let goal = type_variable(&before[1]).app(before[0].var.clone());
    let goal = function_of_all(steps, goal);
    it.lemma(it.name.with_prefix(prefix), Local::quantify_all(&before, goal), lambdas(&before, lambdas(steps, proof)))
}
