//! Datatype declarations.

use std::rc::Rc;

use super::declare::{Declared, Frame};
use super::error::{Diagnostic, Problem};
use super::numeral::constructors_of_numerals;
use super::report::Report;
use super::scope::Pragma;
use super::{Elaborator, Result, World};
use crate::core::{Body, Datatype, Local, Type};
use crate::kernel;
use crate::lambda::{Constructor, GlobalId};
use crate::source::Place;
use crate::syntax::ast::{Data, Expr, Ident};

impl Frame {
    // data D parameters : kind = c : T | …
    pub(super) fn define_data(&mut self, world: &mut World, place: Place, data: &Data, report: Report) -> Declared {
        let id = world.globals.next_id();
        let mut elaborator = self.elaborator(world, &place.source, report);
        let checked = elaborator.run(place.span, |this| {
            let datatype = this.datatype(id, &self.parameters, data)?;
            Ok((datatype.generate(&mut this.reasoner)?, Rc::new(datatype)))
        });
        let report = elaborator.report;
        let names = || std::iter::once(data.name).chain(data.constructors.iter().map(|(name, _)| *name));
        let unused =
            |position: usize, name: Ident| match names().take(position).find(|earlier| earlier.name == name.name) {
                Some(earlier) => {
                    let earlier = Place::new(&place.source, earlier.span);
                    Err(Diagnostic::new(
                        Place::new(&place.source, name.span),
                        Problem::Redefined { name: name.name, earlier },
                    ))
                }
                None => self.require_unused(world, name, &place.source),
            };
        let checked = checked.and_then(|(members, datatype)| {
            names().enumerate().try_for_each(|(position, name)| unused(position, name))?;
            members[1..4].iter().try_for_each(|(name, ..)| unused(0, Ident { name: *name, ..data.name }))?;
            Ok((members, datatype))
        });
        let admitted = checked.and_then(|(members, datatype)| {
            let member = |(name, class, erasure)| {
                self.global(name, place.clone(), class, Body::Generated(datatype.clone(), erasure), report.status)
            };
            let members = members.into_iter().map(member).collect();
            self.admit(world, members).map(|()| datatype)
        });
        let datatype = match admitted {
            Ok(datatype) => datatype,
            Err(error) => {
                self.add_failed_data(world, &place, data.name, &names().skip(1).collect::<Vec<Ident>>());
                return (report, Some(error));
            }
        };
        if let Some(numerals) = constructors_of_numerals(&datatype).filter(|_| datatype.parameters.is_empty()) {
            self.scope.declare(Pragma::Numerals(numerals));
        }
        (report, None)
    }

    /// Keeps every name that a datatype would have had, so that its uses add no errors of their own.
    pub(super) fn add_failed_data(&mut self, world: &mut World, place: &Place, name: Ident, constructors: &[Ident]) {
        let generated = ["", "Is/", "is/", "to/"].map(|prefix| Ident { name: name.name.with_prefix(prefix), ..name });
        generated.iter().chain(constructors).for_each(|&name| self.add_failed(world, place.clone(), name, None));
    }
}

impl Elaborator<'_> {
    fn datatype(&mut self, id: GlobalId, module_parameters: &[Local], data: &Data) -> Result<Datatype> {
        let parameters = [module_parameters, &self.parameters(&data.parameters)?].concat();
        let this = Local::fresh(data.name.name, self.kind(&data.kind)?, true);
        self.context.push(this.clone());
        let mut datatype = Datatype { id, parameters, this, constructors: Vec::new(), cases: Vec::new() };
        for (index, (name, class)) in data.constructors.iter().enumerate() {
            let (class, arity) = self.constructor(&datatype.this, class)?;
            let (global, count) = (datatype.constructor(index), data.constructors.len() as u32);
            datatype.constructors.push((name.name, class));
            datatype.cases.push(Constructor { index: index as u32, arity, count, global });
        }
        Ok(datatype)
    }

    /// The type of a constructor of `this`, and its number of kept fields.
    fn constructor(&mut self, this: &Local, expr: &Expr) -> Result<(Type, u32)> {
        let class = self.proper_type(expr)?;
        let (fields, result) = self.reasoner.telescope(&class)?;
        let (head, indices) = result.spine();
        if (Some(head) != this.var.as_type() && !head.is_hole())
            || indices.iter().any(|index| index.mentions(this.id()))
        {
            return self.fail(expr.span, Problem::ConstructorResult { datatype: this.name(), result });
        }
        for field in &fields {
            if !kernel::occurs_only_positively(&mut self.reasoner, this.id(), &field.class)? {
                return self.fail(expr.span, Problem::Negative { name: this.name(), within: field.class.clone() });
            }
        }
        Ok((class, fields.iter().filter(|field| !field.erased).count() as u32))
    }
}
