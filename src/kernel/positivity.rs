//! Positivity: whether a type can only grow when a type variable in it grows.
//!
//! It need not be strict, as in Cedille. It looks through definitions, and through the parameters
//! of datatypes. Anywhere else, such as an index or an argument of a variable, an occurrence counts
//! as both positive and negative.

use rustc_hash::FxHashMap;

use crate::core::{Arg, Binder, Datatype, Reasoner, Type, TypeShape};
use crate::lambda::{GlobalId, Stop, VarId};
use crate::source::deep;

pub fn occurs_only_positively(reasoner: &mut Reasoner<'_>, var: VarId, classifier: &Type) -> Result<bool, Stop> {
    Ok(!Search { reasoner, variances: FxHashMap::default(), known: FxHashMap::default() }
        .occurrences(var, classifier)?
        .negative)
}

/// The signs with which a variable occurs in a type. It has neither if it does not occur.
#[derive(Clone, Copy, Default)]
struct Polarity {
    positive: bool,
    negative: bool,
}

impl Polarity {
    const POSITIVE: Polarity = Polarity { positive: true, negative: false };
    const NEGATIVE: Polarity = Polarity { positive: false, negative: true };
    const BOTH: Polarity = Polarity { positive: true, negative: true };

    fn or(self, other: Polarity) -> Polarity {
        Polarity { positive: self.positive || other.positive, negative: self.negative || other.negative }
    }

    /// These occurrences, inside a position of polarity `outer`.
    fn within(self, outer: Polarity) -> Polarity {
        Polarity {
            positive: (self.positive && outer.positive) || (self.negative && outer.negative),
            negative: (self.positive && outer.negative) || (self.negative && outer.positive),
        }
    }
}

struct Search<'r, 'a> {
    reasoner: &'r mut Reasoner<'a>,
    /// How each parameter of a datatype occurs in its constructors.
    variances: FxHashMap<(GlobalId, usize), Polarity>,
    /// How a variable occurs in each type met so far. An encoding repeats its argument many times, so
    /// without this each level of nesting would multiply the work.
    known: FxHashMap<(VarId, Type), Polarity>,
}

impl Search<'_, '_> {
    fn occurrences(&mut self, var: VarId, classifier: &Type) -> Result<Polarity, Stop> {
        let key = (var, classifier.clone());
        if let Some(&known) = self.known.get(&key) {
            return Ok(known);
        }
        self.reasoner.charge(classifier.facts().size)?;
        let found =
            if classifier.mentions(var) { self.occurrences_within(var, classifier)? } else { Polarity::default() };
        self.known.insert(key, found);
        Ok(found)
    }

    fn occurrences_within(&mut self, var: VarId, classifier: &Type) -> Result<Polarity, Stop> {
        let classifier = self.reasoner.whnf(classifier)?;
        if let TypeShape::Bind(binder, name, domain, body) = classifier.shape() {
            let side = if *binder == Binder::Iota { Polarity::POSITIVE } else { Polarity::NEGATIVE };
            let in_domain = deep(|| self.occurrences(var, domain))?.within(side);
            return Ok(in_domain.or(deep(|| self.occurrences(var, &body.open(&Arg::fresh(*name, domain))))?));
        }
        let (head, arguments) = classifier.spine();
        let is_var = matches!(head.shape(), TypeShape::Var(head) if head.id == var);
        let datatype = classifier.head_global().and_then(|id| self.reasoner.globals().datatype(id));
        let mut found = if is_var { Polarity::POSITIVE } else { Polarity::default() };
        for (position, argument) in arguments.iter().enumerate() {
            let Some(argument) = argument.as_type().filter(|argument| argument.mentions(var)) else { continue };
            let variance = match datatype {
                Some(datatype) if position < datatype.parameters.len() => self.variance(datatype, position)?,
                _ => Polarity::BOTH,
            };
            found = found.or(deep(|| self.occurrences(var, argument))?.within(variance));
        }
        Ok(found)
    }

    fn variance(&mut self, datatype: &Datatype, position: usize) -> Result<Polarity, Stop> {
        if let Some(&known) = self.variances.get(&(datatype.id, position)) {
            return Ok(known);
        }
        let (parameter, mut found) = (datatype.parameters[position].id(), Polarity::default());
        for (_, constructor) in &datatype.constructors {
            let (fields, result) = self.reasoner.telescope(constructor)?;
            for field in &fields {
                found = found.or(self.occurrences(parameter, &field.classifier)?);
            }
            found = found.or(self.occurrences(parameter, &result)?);
        }
        self.variances.insert((datatype.id, position), found);
        Ok(found)
    }
}
