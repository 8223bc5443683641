//! Chooses the call that a value is shown as.
//!
//! A constructed value gets the constructor of its type that matches. A stuck value gets the first of
//! these in which no encoding shows through:
//!
//! 1. a function with that result type, as in `add n 1`;
//! 2. a call that the query itself makes, with one argument changed, as in `mult n 2`;
//! 3. a function of the first sort on a successor, as in `fibCV (suc n)`;
//! 4. a call that the query makes, as it stands;
//! 5. an eliminator, as in `ite b 1 2`, the shortest first.

use rustc_hash::FxHashMap;

use super::super::catalogue::{Listing, numerals, rolls_a_layer};
use super::super::pattern::{Matching, Subject};
use super::{Attempt, Folded, Folder};
use crate::core::{Binder, Type, TypeShape};
use crate::elab::{Binding, Matcher};
use crate::lambda::{GlobalId, Shape, Stop, Term, Verdict};

/// How many layers all the attempts on stuck values may compare together.
const EFFORT: u64 = 400_000;
/// What preparing one candidate costs.
const CANDIDATE_STEPS: u64 = 24;
/// What finding out whether two names stand for one function may cost.
const RENAMING_STEPS: u64 = 100_000;
/// How many rigid heads a call must account for where the type is not known.
const DISTINCTIVE: u32 = 4;
/// How many more nodes a term may have to avoid one flaw.
const FLAW_SIZE: u32 = 40;

#[derive(Clone)]
enum Slot {
    Open,
    /// This function of an unknown.
    Under(Term),
    Fixed(Term),
}

struct Candidate {
    binding: Binding,
    slots: Vec<Slot>,
    /// The call of the query that it comes from.
    written: Option<usize>,
}

pub struct Memory {
    /// The calls that the query makes, and whether each is being folded now.
    written: Vec<(Term, bool)>,
    /// Some of the definitions that it mentions.
    names: Vec<GlobalId>,
    /// The name by which each function is shown, where several are convertible.
    preferred: FxHashMap<GlobalId, GlobalId>,
    /// How many layers have been compared, towards [`EFFORT`].
    pub effort: u64,
}

impl Memory {
    pub fn for_query(query: &Term) -> Memory {
        let (mut written, mut names, mut waiting) = (Vec::new(), Vec::new(), vec![query.clone()]);
        while let Some(term) = waiting.pop().filter(|_| written.len() < 16) {
            let (head, arguments) = term.spine();
            names.extend(head.as_global().filter(|name| names.len() < 16 && !names.contains(name)));
            if head.as_global().is_some() && !arguments.is_empty() {
                written.push((term.clone(), false));
            }
            waiting.extend(arguments);
            if let Shape::Lam(_, body) = head.shape() {
                waiting.push(body.clone());
            }
        }
        Memory { written, names, preferred: FxHashMap::default(), effort: 0 }
    }
}

impl Folder<'_, '_> {
    /// The value as a call of the first of `constructors` that builds it.
    pub(super) fn constructor_call(
        &mut self,
        subject: &Subject,
        classifier: &Type,
        constructors: &[Listing],
    ) -> Attempt {
        let room = self.room;
        for constructor in constructors {
            if let Some(folded) = self.try_candidate(&self.candidate(constructor), subject, classifier, 0)? {
                return Ok(Some(folded));
            }
            self.room = room;
        }
        Ok(None)
    }

    /// A value of unknown type as a call of a constructor that `is_tried`, from a type that the query produces.
    pub(super) fn guessed_constructor_call(
        &mut self,
        subject: &Subject,
        is_tried: impl Fn(&Term, usize) -> bool,
    ) -> Attempt {
        for name in self.calls.names.clone() {
            let classifier = self.result_type(&self.reasoner.globals()[name].classifier);
            let mut constructors = self.constructors(&classifier)?.to_vec();
            constructors.retain(|listing| {
                !rolls_a_layer(&self.reasoner.globals()[listing.binding.global].classifier)
                    && is_tried(&listing.term(), self.candidate(listing).slots.len())
            });
            if let Some(folded) = self.constructor_call(subject, &classifier, &constructors)? {
                return Ok(Some(folded));
            }
        }
        Ok(None)
    }

    /// A value that is stuck on a variable, as the call that reads best.
    pub(super) fn stuck_call(&mut self, subject: &Subject, classifier: &Type) -> Attempt {
        if self.calls.effort > EFFORT {
            return self.plain(subject.clone(), classifier);
        }
        let (room, scope) = (self.room, self.setting.scope);
        let listings = if classifier.is_hole() {
            self.catalogue.monomorphic(scope)
        } else {
            self.catalogue.with_result(self.reasoner.globals(), scope, classifier)
        };
        // With nothing known about a variable, any application of it would pass for an elimination.
        let (head, _) = subject.clone().head_normal(&mut self.run)?;
        let tiers = match self.head(&head) {
            Some((head, own)) if own.is_hole() && head.as_var().is_some() => 4,
            _ => 5,
        };
        let open: Vec<Candidate> = listings.iter().map(|listing| self.candidate(listing)).collect();
        let mut best: Option<(Folded, usize)> = None;
        for tier in 0..tiers {
            let others = match tier {
                0 => Vec::new(),
                1 => self.written_calls(true),
                2 => open.iter().flat_map(|candidate| self.on_successors(candidate)).collect(),
                3 => self.written_calls(false),
                _ => self.catalogue.polymorphic(scope).iter().map(|listing| self.candidate(listing)).collect(),
            };
            for candidate in if tier == 0 { &open } else { &others } {
                if self.calls.effort > EFFORT {
                    break;
                }
                let least_weight = if classifier.is_hole() && tier == 0 { DISTINCTIVE } else { 0 };
                if let Some(folded) = self.try_candidate(candidate, subject, classifier, least_weight)? {
                    if folded.flaws == 0 && tier < 4 {
                        return Ok(Some(Folded { term: self.by_preferred_name(folded.term, &listings)?, ..folded }));
                    }
                    best = better(best, folded, self.room);
                }
                self.room = room;
            }
        }
        if best.as_ref().is_none_or(|(best, _)| best.flaws > 0 || self.is_plain_call(subject)) {
            best = self
                .plain(subject.clone(), classifier)?
                .into_iter()
                .fold(best, |best, folded| better(best, folded, self.room));
        }
        Ok(best.map(|(folded, room)| {
            self.room = room;
            folded
        }))
    }

    /// A call under another name for its function: the one that the query uses, or else the user's own.
    fn by_preferred_name(&mut self, call: Term, listings: &[Listing]) -> Result<Term, Stop> {
        let ((head, arguments), globals) = (call.spine(), self.reasoner.globals());
        let Some(found) = head.as_global().filter(|id| !self.calls.names.contains(id)) else { return Ok(call) };
        if !self.calls.preferred.contains_key(&found) {
            let is_own = |id: GlobalId| !globals[id].place.source.is_built_in;
            // A definition that is made from the function is no other name for it, and computes to it.
            let is_rival = |id: &GlobalId| {
                let body = globals[*id].erasure().cloned().unwrap_or_else(Term::identity);
                is_own(*id) && *id != found && !Type::equation(body, Term::identity()).globals().contains(&found)
            };
            let others = listings.iter().map(|listing| listing.binding.global).filter(|_| !is_own(found));
            let mut preferred = found;
            for id in self.calls.names.clone().into_iter().chain(others).filter(is_rival) {
                let is_same = self.reasoner.attempt(RENAMING_STEPS, |reasoner| {
                    Ok(reasoner.equal(&globals[id].classifier, &globals[found].classifier)? == Verdict::Equal
                        && reasoner.equal_terms(&Term::global(id), head)? == Verdict::Equal)
                })?;
                if is_same == Some(true) {
                    preferred = id;
                    break;
                }
            }
            self.calls.preferred.insert(found, preferred);
        }
        Ok(Term::global(self.calls.preferred[&found]).apply(arguments))
    }

    /// Whether the value may be an ordinary function applied, which needs no eliminator around it.
    fn is_plain_call(&self, subject: &Subject) -> bool {
        subject.parameters.is_empty() && self.calls.effort <= EFFORT
    }

    fn candidate(&self, listing: &Listing) -> Candidate {
        let (classifier, mut slots) = (listing.binding.classifier(self.reasoner.globals()), Vec::new());
        let mut rest = &classifier;
        while let TypeShape::Bind(binder @ (Binder::Pi | Binder::All), _, _, body) = rest.shape() {
            slots.extend((*binder == Binder::Pi).then_some(Slot::Open));
            rest = body;
        }
        Candidate { binding: listing.binding.clone(), slots, written: None }
    }

    fn on_successors(&self, candidate: &Candidate) -> Vec<Candidate> {
        let sucs = numerals(self.setting.scope).map(|(suc, ..)| suc).take(2);
        let places = sucs.flat_map(|suc| (0..candidate.slots.len()).map(move |position| (position, suc.clone())));
        let varied = places.map(|(position, suc)| {
            let mut slots = candidate.slots.clone();
            slots[position] = Slot::Under(suc);
            Candidate { binding: candidate.binding.clone(), slots, written: None }
        });
        varied.collect()
    }

    /// The calls of the query: each with one argument opened, or as they stand.
    fn written_calls(&self, opened: bool) -> Vec<Candidate> {
        let mut candidates = Vec::new();
        for (index, (call, _)) in self.calls.written.iter().enumerate().filter(|(_, (_, is_in_use))| !is_in_use) {
            let (head, arguments) = call.spine();
            let Some(global) = head.as_global() else { continue };
            let slot =
                |argument: &Term| if argument.facts().loose > 0 { Slot::Open } else { Slot::Fixed(argument.clone()) };
            let fixed: Vec<Slot> = arguments.iter().map(slot).collect();
            for position in 0..if opened { fixed.len() } else { 1 } {
                let mut slots = fixed.clone();
                if opened {
                    slots[position] = Slot::Open;
                }
                candidates.push(Candidate { binding: Binding::plain(global), slots, written: Some(index) });
            }
        }
        candidates
    }

    fn try_candidate(
        &mut self,
        candidate: &Candidate,
        subject: &Subject,
        classifier: &Type,
        least_weight: u32,
    ) -> Attempt {
        self.pay(CANDIDATE_STEPS)?;
        let mark = self.run.mark();
        let function = Term::global(candidate.binding.global).apply(candidate.binding.kept().cloned());
        let mut folded = None;
        if let Some(subjects) = self.match_call(&function, &candidate.slots, subject, least_weight)? {
            let mut matcher = Matcher::lenient();
            let own = candidate.binding.classifier(self.reasoner.globals());
            let (domains, result) = self.domains(&mut matcher, &own, subjects.len())?;
            // The result `P x` of an eliminator says nothing against a call that the query itself makes.
            let is_elimination = candidate.written.is_some()
                && matches!((result.head().shape(), result.shape()), (TypeShape::Meta(_), TypeShape::App(..)));
            if classifier.is_hole() || is_elimination || matcher.matches(&mut self.reasoner, &result, classifier)? {
                self.room = self.room.saturating_sub(1);
                self.set_in_use(candidate, true);
                let attempt = self.arguments(function, subjects, &domains, &mut matcher);
                self.set_in_use(candidate, false);
                folded = attempt?;
            }
        }
        self.run.release(mark);
        Ok(folded)
    }

    /// A call of the query may have the same value as its own argument, so it is not tried inside itself.
    fn set_in_use(&mut self, candidate: &Candidate, is_in_use: bool) {
        if let Some(index) = candidate.written {
            self.calls.written[index].1 = is_in_use;
        }
    }

    /// The arguments with which `function` has the subject's value.
    fn match_call(
        &mut self,
        function: &Term,
        slots: &[Slot],
        subject: &Subject,
        least_weight: u32,
    ) -> Result<Option<Vec<Subject>>, Stop> {
        let (mut values, mut unknowns) = (Vec::new(), Vec::new());
        for slot in slots {
            let mut unknown =
                |run: &mut crate::lambda::Run<'_>| run.fresh().map(|(value, number)| (unknowns.push(number), value).1);
            values.push(match slot {
                Slot::Open => unknown(&mut self.run)?,
                Slot::Fixed(term) => self.run.load(term)?,
                Slot::Under(wrapper) => {
                    let (wrapper, inner) = (self.run.load(wrapper)?, unknown(&mut self.run)?);
                    self.run.apply(wrapper, &[inner])?
                }
            });
        }
        let function = self.run.load(function)?;
        let pattern = self.run.apply(function, &values)?;
        let mut matching = Matching::new(&mut self.run, &unknowns);
        let solutions = matching.solve(pattern, subject)?.filter(|_| matching.weight >= least_weight);
        self.calls.effort += u64::from(matching.layers()) + 2;
        let Some(mut solutions) = solutions.map(Vec::into_iter) else { return Ok(None) };
        let mut subjects = Vec::new();
        for (slot, value) in slots.iter().zip(values) {
            subjects.push(match (slot, if matches!(slot, Slot::Fixed(_)) { None } else { solutions.next() }) {
                (Slot::Open, Some(solution)) => solution,
                (Slot::Under(wrapper), Some(solution)) if solution.parameters.is_empty() => {
                    let wrapper = self.run.load(wrapper)?;
                    Subject::of(self.run.apply(wrapper, &[solution.body])?)
                }
                (Slot::Fixed(_), _) => Subject::of(value),
                _ => return Ok(None),
            });
        }
        Ok(Some(subjects))
    }
}

/// The one that reads better, by its flaws and its length, with the room that it leaves.
fn better(best: Option<(Folded, usize)>, other: Folded, room: usize) -> Option<(Folded, usize)> {
    let cost = |folded: &Folded| folded.flaws.saturating_mul(FLAW_SIZE).saturating_add(folded.term.facts().size);
    best.filter(|(best, _)| cost(best) <= cost(&other)).or(Some((other, room)))
}
