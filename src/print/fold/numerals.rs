//! Counts the `suc`s of a value, in a loop that holds on to nothing behind it.

use std::rc::Rc;

use super::super::catalogue::numerals;
use super::super::pattern::{Matching, Parameter, Subject};
use super::successor::Successor;
use super::{Attempt, Folded, Folder};
use crate::core::{Binder, Type};
use crate::lambda::{Stop, Term, Value, Verdict};
use crate::source::Name;

/// How many rigid heads make `zero` or `suc` unmistakable in a value of unknown type.
const DISTINCTIVE: u32 = 4;
/// After how many `suc`s it pays to prepare for more.
const LONG_RUN: u32 = 8;

/// A `suc` and a `zero` that numerals stand for.
pub struct System {
    pub suc: Term,
    zero: Term,
    classifier: Type,
    /// How many rigid heads each of them must match.
    least_weight: u32,
}

impl Folder<'_, '_> {
    /// The value as `suc`s around `zero` or around something else. Nothing if it is no such thing.
    pub(super) fn numeral(
        &mut self,
        holder: Value,
        subject: &Subject,
        classifier: &Type,
    ) -> Result<Option<Option<Folded>>, Stop> {
        for system in self.systems(classifier)?.iter() {
            if let Some(attempt) = self.count(holder, subject, system)? {
                return Ok(Some(attempt));
            }
            let System { suc, zero, .. } = system;
            if !classifier.is_hole()
                && let Some(count) = self.church_count(subject, suc, zero)?
            {
                return Ok(Some(Some(Folded { term: Term::numeral(count, suc.clone(), zero.clone()), flaws: 0 })));
            }
        }
        Ok(None)
    }

    /// The systems of numerals that a value of this type may belong to.
    pub(super) fn systems(&mut self, classifier: &Type) -> Result<Rc<[System]>, Stop> {
        if let Some(known) = self.systems.get(classifier) {
            return Ok(known.clone());
        }
        let (globals, is_known, mut systems) = (self.reasoner.globals(), !classifier.is_hole(), Vec::new());
        for (suc, zero, binding) in numerals(self.setting.scope) {
            let own = binding.classifier(globals);
            let takes_own = |function: Type| function == Type::arrow(Binder::Pi, own.clone(), own.clone());
            let is_system = suc.as_global().is_none_or(|id| {
                takes_own(globals[id].classifier.clone()) || self.setting.scope.numerals().any(|known| known.suc == id)
            });
            if !is_system || (is_known && self.reasoner.equal(classifier, &own)? != Verdict::Equal) {
                continue;
            }
            let is_constructor = zero.head().as_global().is_some_and(|id| globals.family(id).is_some());
            let least_weight = match (is_known, is_constructor) {
                (true, _) => 0,
                (false, true) => 1,
                (false, false) => DISTINCTIVE,
            };
            systems.push(System { suc, zero, classifier: own, least_weight });
        }
        // Of two convertible types, each keeps its own constructors.
        systems.sort_by_key(|system| system.classifier != *classifier);
        Ok(self.systems.entry(classifier.clone()).or_insert(systems.into()).clone())
    }

    fn is(&mut self, constant: &Term, subject: &Subject, least_weight: u32) -> Result<bool, Stop> {
        let pattern = self.run.load(constant)?;
        let mut matching = Matching::new(&mut self.run, &[]);
        Ok(matching.solve(pattern, subject)?.is_some() && matching.weight >= least_weight)
    }

    /// Takes off as many `suc`s as there are. `release` is let go of after the first.
    fn peel(
        &mut self,
        suc: &Term,
        subject: &Subject,
        least_weight: u32,
        release: &[Value],
    ) -> Result<(u32, Subject), Stop> {
        let (function, (unknown, number)) = (self.run.load(suc)?, self.run.fresh()?);
        let pattern = self.run.apply(function, &[unknown])?;
        let mut rest = Subject { parameters: subject.parameters.clone(), body: self.run.copy(subject.body) };
        // Holders for the parameters of the rest, which outlive each round.
        let mut holders: Vec<Value> = Vec::new();
        let mut count = 0;
        let mut successor = None;
        while count < u32::MAX {
            if count == LONG_RUN {
                successor = Successor::of(&mut self.run, function)?;
            }
            if let Some(successor) = &successor {
                count += successor.peel(&mut self.run, &rest, u32::MAX - 1 - count)?;
            }
            let (mark, numbers) = (self.run.mark(), [number]);
            let first_of_round = self.run.copy(unknown);
            let mut matching = Matching::new(&mut self.run, &numbers);
            let solution = matching.solve(pattern, &rest)?.and_then(|mut solutions| solutions.pop());
            let is_convincing = matching.weight >= least_weight.max(1);
            let Some(smaller) = solution.filter(|_| is_convincing) else { return Ok((count, rest)) };
            self.run.assign(rest.body, smaller.body);
            let is_reusable = smaller.parameters.len() <= holders.len();
            let temporaries = if is_reusable { Vec::new() } else { self.run.holders_since(first_of_round) };
            let copies: Vec<Value> =
                smaller.parameters.iter().map(|parameter| self.run.copy(parameter.value)).collect();
            release.iter().chain(&temporaries).for_each(|&holder| self.run.assign(holder, unknown));
            if is_reusable {
                holders.iter().zip(&copies).for_each(|(&holder, &copy)| self.run.assign(holder, copy));
                self.run.release(mark);
            } else {
                holders = copies;
            }
            rest.parameters = smaller
                .parameters
                .iter()
                .zip(&holders)
                .map(|(parameter, &value)| Parameter { value, ..*parameter })
                .collect();
            count += 1;
        }
        Err(Stop::Steps)
    }

    fn count(&mut self, holder: Value, subject: &Subject, system: &System) -> Result<Option<Option<Folded>>, Stop> {
        let &System { ref suc, ref zero, ref classifier, least_weight } = system;
        let is_whole = self.is_streaming && self.depth == 1;
        // Every holder so far has seen the head of the value, and would keep all of it alive.
        let release = if is_whole { self.run.holders_since(holder) } else { Vec::new() };
        let (count, rest) = self.peel(suc, subject, least_weight, &release)?;
        let is_closed = self.is(zero, &rest, least_weight)?;
        if !(is_closed && self.setting.options.numerals) {
            self.run.budget().spend_on_layout(3 * u64::from(count).min(self.setting.options.size as u64))?;
        }
        if is_closed {
            self.room = self.room.saturating_sub(1);
            return Ok(Some(Some(Folded { term: Term::numeral(count, suc.clone(), zero.clone()), flaws: 0 })));
        }
        if count == 0 {
            return Ok(None);
        }
        let around = |Folded { term, flaws }| match count {
            ..=16 => Folded { term: (0..count).fold(term, |smaller, _| suc.clone().app(smaller)), flaws },
            _ => Folded { term: Term::numeral(count, suc.clone(), term), flaws },
        };
        let folded: Attempt = self.fold(rest, classifier);
        self.room = self.room.saturating_sub(count as usize);
        Ok(Some(folded?.map(around)).filter(|folded| folded.is_some() || is_whole))
    }

    /// For Church numerals whose `suc` adds its step on the inside, where no pattern can see it.
    fn church_count(&mut self, subject: &Subject, suc: &Term, zero: &Term) -> Result<Option<u32>, Stop> {
        let [n, s, z] = ["n", "s", "z"].map(|name| Term::fresh(Name::new(name)));
        let outside = s.clone().app(n.clone().app(s.clone()).app(z.clone())).lambdas(&[n, s, z]);
        let (count, _) = self.peel(&outside, subject, 0, &[])?;
        Ok((count > 0 && self.is(&Term::numeral(count, suc.clone(), zero.clone()), subject, 0)?).then_some(count))
    }
}
