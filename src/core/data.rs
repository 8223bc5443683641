//! Datatype declarations, and the names that they generate.

use std::rc::Rc;

use super::equality::Reasoner;
use super::term::Local;
use super::types::{Arg, Binder, Type, TypeShape};
use crate::lambda::{Cases, Constructor, GlobalId, Primitive, Stop, Term, VarId};
use crate::source::Name;

/// `data D parameters : kind = constructors`.
///
/// `D`, `Is/D`, `is/D`, `to/D` and the constructors have consecutive numbers, in that order.
#[derive(Debug)]
pub struct Datatype {
    /// The definition `D` itself.
    pub id: GlobalId,
    /// The parameters of its module, followed by those of the declaration.
    pub parameters: Vec<Local>,
    /// Stands, in the constructors' types, for `D` applied to its parameters.
    pub this: Local,
    /// The name and the type of each constructor. The types mention `parameters` and `this` as free variables.
    pub constructors: Vec<(Name, Type)>,
    /// The erased forms of the constructors.
    pub cases: Vec<Constructor>,
}

impl Datatype {
    /// `Is/D`, where `Is/D R` says that `R` is a part of `D` that can be matched on.
    pub fn predicate(&self) -> GlobalId {
        GlobalId(self.id.0 + 1)
    }

    /// `to/D`, which turns an `R` into a `D` at no cost, given `Is/D R`.
    pub fn cast(&self) -> GlobalId {
        GlobalId(self.id.0 + 3)
    }

    pub fn constructor(&self, index: usize) -> GlobalId {
        GlobalId(self.id.0 + 4 + index as u32)
    }

    /// The position of a constructor among the others, if `id` is one of them.
    pub fn position_of(&self, id: GlobalId) -> Option<usize> {
        Some(id.0.checked_sub(self.constructor(0).0)? as usize).filter(|&index| index < self.constructors.len())
    }

    /// The primitive that a match on this datatype erases to.
    pub fn match_on(&self, recursive: bool) -> Rc<Cases> {
        Rc::new(Cases { recursive, constructors: self.cases.clone() })
    }

    /// `D` applied to its parameters.
    pub fn family(&self, parameters: &[Arg]) -> Type {
        Type::global(self.id).apply(parameters.iter().cloned())
    }

    /// The type `Is/D parameters carrier`, whose proofs let a `carrier` be matched on as a `D`.
    pub fn evidence(&self, parameters: &[Arg], carrier: &Type) -> Type {
        Type::global(self.predicate()).apply(parameters.iter().cloned()).app(Arg::Type(carrier.clone()))
    }

    /// A type from the declaration, at these parameters and with `carrier` for the datatype.
    pub fn specialize(&self, classifier: &Type, parameters: &[Arg], carrier: &Type) -> Type {
        let vars: Vec<VarId> = self.parameters.iter().chain([&self.this]).map(Local::id).collect();
        let values: Vec<Arg> = parameters.iter().cloned().chain([Arg::Type(carrier.clone())]).collect();
        classifier.close(&vars).open_all(&values)
    }

    /// The kind of `D` applied to these parameters.
    pub fn kind(&self, parameters: &[Arg]) -> Type {
        self.specialize(&self.this.classifier, parameters, &self.family(parameters))
    }

    /// The erasure of a constructor applied to parameters and to fields.
    pub fn construct(&self, index: usize, parameters: &[Arg], fields: &[Local]) -> Term {
        let given = self.parameters.iter().zip(parameters).chain(fields.iter().map(|field| (field, &field.var)));
        let kept = given.filter(|(local, _)| !local.erased).filter_map(|(_, value)| value.as_term().cloned());
        Term::global(self.constructor(index)).apply(kept)
    }

    /// The name, classifier and erasure of each global of this declaration, in order.
    pub fn generate(&self, reasoner: &mut Reasoner<'_>) -> Result<Vec<(Name, Type, Option<Term>)>, Stop> {
        let values = Local::vars(&self.parameters);
        let kept: Vec<Term> = self
            .parameters
            .iter()
            .filter(|local| !local.erased)
            .filter_map(|local| local.var.as_term().cloned())
            .collect();
        let (name, kind, family) = (self.this.name(), &self.this.classifier, self.family(&values));

        let carrier = Type::fresh(Name::new("R"), kind.clone(), None);
        let (indices, _) = reasoner.telescope(kind)?;
        let at_indices = |family: &Type| family.clone().apply(Local::vars(&indices));
        let cast = Type::arrow(Binder::Pi, at_indices(&carrier), at_indices(&family));
        let cast = Local::bind_all(&indices, Binder::All, cast);
        let cast = Type::arrow(Binder::All, self.evidence(&values, &carrier), cast).bind(
            Binder::All,
            &Arg::Type(carrier),
            kind.clone(),
        );

        let fixed = [
            (name, kind.clone(), None),
            (name.with_prefix("Is/"), Type::arrow(Binder::Pi, kind.clone(), Type::star()), None),
            (name.with_prefix("is/"), self.evidence(&values, &family), None),
            (name.with_prefix("to/"), cast, Some(Term::identity())),
        ];
        let constructors = self.constructors.iter().zip(&self.cases).map(|((name, classifier), &case)| {
            (
                *name,
                classifier.replace(self.this.id(), &Arg::Type(family.clone())),
                Some(Term::primitive(Primitive::Constructor(case))),
            )
        });
        let abstracted = fixed.into_iter().chain(constructors).map(|(name, classifier, erasure)| {
            (name, Local::quantify_all(&self.parameters, classifier), erasure.map(|erasure| erasure.lambdas(&kept)))
        });
        Ok(abstracted.collect())
    }
}

impl Reasoner<'_> {
    /// Opens every leading `Π` and `∀` of a type or kind, and gives what remains in head normal form.
    pub fn telescope(&mut self, classifier: &Type) -> Result<(Vec<Local>, Type), Stop> {
        let (mut locals, mut rest) = (Vec::new(), self.whnf(classifier)?);
        while let TypeShape::Bind(binder @ (Binder::Pi | Binder::All), name, domain, body) = rest.shape() {
            let local = Local::fresh(*name, domain.clone(), *binder == Binder::All);
            rest = self.whnf(&body.open(&local.var))?;
            locals.push(local);
        }
        Ok((locals, rest))
    }

    /// Variables for what a motive abstracts: the indices of `kind`, then a member of `family` at them.
    pub fn subjects(&mut self, kind: &Type, family: &Type) -> Result<Vec<Local>, Stop> {
        let (mut locals, _) = self.telescope(kind)?;
        locals.push(Local::fresh(Name::new("x"), family.clone().apply(Local::vars(&locals)), false));
        Ok(locals)
    }

    /// The type of the recursive call of a `μ`: `∀ indices. Π x : carrier indices. motive indices x`.
    pub fn recursive_call(&mut self, kind: &Type, carrier: &Type, motive: &Type) -> Result<Type, Stop> {
        let subjects = self.subjects(kind, carrier)?;
        let (indices, part) = subjects.split_at(subjects.len() - 1);
        Ok(Local::bind_all(
            indices,
            Binder::All,
            Local::bind_all(part, Binder::Pi, motive.call(&Local::vars(&subjects))),
        ))
    }

    /// How many fields a constructor has, and its type as a plain run of that many binders.
    ///
    /// The type is read as it was at its declaration: a `close` around a match must not hide a field.
    pub fn signature(
        &mut self,
        datatype: &Datatype,
        index: usize,
        parameters: &[Arg],
        carrier: &Type,
    ) -> Result<(usize, Type), Stop> {
        let mut as_declared = Reasoner::new(self.globals(), self.machine);
        let (fields, result) = as_declared.telescope(&datatype.constructors[index].1)?;
        Ok((fields.len(), datatype.specialize(&Local::quantify_all(&fields, result), parameters, carrier)))
    }
}
