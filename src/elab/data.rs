//! Datatype declarations.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::declare::{Declarer, Definitions, Effect};
use super::error::Problem;
use super::numeral::constructors_of_numerals;
use super::scope::Pragma;
use super::{Elaborator, Result};
use crate::core::{Body, Datatype, Local, Type};
use crate::kernel;
use crate::lambda::{Constructor, GlobalId};
use crate::source::Place;
use crate::syntax::ast::{Data, Expr, Ident};

impl Declarer<'_> {
    // data D parameters : kind = c : T | …
    pub fn define_data(&mut self, data: &Data) -> Option<Effect> {
        let (id, span, parameters) = (self.world.globals.next_id(), self.place.span, &self.namespace.parameters);
        let (members, datatype) = self.elaborate(|this| {
            this.run_past_errors(span, |this| {
                let constructors = data.constructors.iter().map(|(name, _)| *name);
                this.require_distinct(&[data.name].into_iter().chain(constructors).collect::<Vec<Ident>>())?;
                let datatype = this.datatype(id, parameters, data)?;
                Ok((datatype.generate(&mut this.reasoner)?, Rc::new(datatype)))
            })
        })?;
        let member =
            |(name, classifier, erasure)| self.global(name, classifier, Body::Generated(datatype.clone(), erasure));
        let mut effect = self.admit(members.into_iter().map(member).collect())?;
        if let (Effect::Definitions(Definitions { pragmas, .. }), []) = (&mut effect, &datatype.parameters[..]) {
            pragmas.extend(constructors_of_numerals(&datatype).map(Pragma::Numerals));
        }
        Some(effect)
    }
}

impl Elaborator<'_> {
    pub(super) fn require_distinct(&mut self, names: &[Ident]) -> Result<()> {
        let mut seen = FxHashMap::default();
        for name in names {
            if let Some(earlier) = seen.insert(name.name, name.span) {
                let earlier = Place::new(&self.source, earlier);
                self.complain(name.span, Problem::Redefined { name: name.name, earlier })?;
            }
        }
        Ok(())
    }

    fn datatype(&mut self, id: GlobalId, module_parameters: &[Local], data: &Data) -> Result<Datatype> {
        let parameters = [module_parameters, &self.parameters(&data.parameters)?].concat();
        let kind = self.kind(&data.kind)?;
        let this = self.bound(data.name, kind, true);
        self.context.push(this.clone());
        let mut datatype = Datatype { id, parameters, this, constructors: Vec::new(), cases: Vec::new() };
        for (index, (name, classifier)) in data.constructors.iter().enumerate() {
            let (classifier, arity) = self.constructor(&datatype.this, classifier)?;
            let (global, count) = (datatype.constructor(index), data.constructors.len() as u32);
            datatype.constructors.push((name.name, classifier));
            datatype.cases.push(Constructor { index: index as u32, arity, count, global });
        }
        Ok(datatype)
    }

    /// The type of a constructor of `this`, and its number of kept fields.
    fn constructor(&mut self, this: &Local, expr: &Expr) -> Result<(Type, u32)> {
        let classifier = self.proper_type(expr)?;
        let (fields, result) = self.reasoner.telescope(&classifier)?;
        let (head, indices) = result.spine();
        if (Some(head) != this.var.as_type() && !head.is_hole())
            || indices.iter().any(|index| index.mentions(this.id()))
        {
            self.complain(expr.span, Problem::ConstructorResult { datatype: this.name(), result })?;
        }
        for field in &fields {
            if !kernel::occurs_only_positively(&mut self.reasoner, this.id(), &field.classifier)? {
                self.complain(expr.span, Problem::Negative { name: this.name(), within: field.classifier.clone() })?;
            }
        }
        Ok((classifier, fields.iter().filter(|field| !field.erased).count() as u32))
    }
}
