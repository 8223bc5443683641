//! Matches a call with unknown arguments against a value, on their Böhm trees.
//!
//! `suc ?n` is matched by running it. Where the unknown then turns up bare, as in a Scott or Mendler
//! encoding, or applied to bound variables, as in a Church encoding (Miller's patterns), the value
//! determines it. Where it turns up applied to anything else, the call is stuck on it, and it can
//! only be a neutral value with those arguments taken off.

use crate::lambda::{Head, Primitive, Run, Stop, Term, Value, View};
use crate::source::{Name, deep};

/// What evaluating one layer of a pattern may cost.
const LAYER_STEPS: u64 = 50_000;
/// What setting up one match costs.
const MATCH_STEPS: u64 = 8;
/// How many layers one match may compare.
const LAYERS: u32 = 5_000;

/// A variable of the machine.
#[derive(Clone, Copy)]
pub struct Parameter {
    pub value: Value,
    pub number: u32,
    pub name: Name,
}

/// `λ parameters. body`, where the body has already been applied to those variables.
#[derive(Clone)]
pub struct Subject {
    pub parameters: Vec<Parameter>,
    pub body: Value,
}

impl Subject {
    pub fn of(body: Value) -> Subject {
        Subject { parameters: Vec::new(), body }
    }

    /// The first parameter, made now if there is none, and the rest of the function.
    pub fn enter(mut self, run: &mut Run<'_>, name: Name) -> Result<(Parameter, Subject), Stop> {
        if !self.parameters.is_empty() {
            return Ok((self.parameters.remove(0), self));
        }
        let (value, number) = run.fresh()?;
        Ok((Parameter { value, number, name }, Subject::of(run.apply(self.body, &[value])?)))
    }

    /// Goes under every λ, and gives the head and arguments found there.
    pub fn head_normal(&mut self, run: &mut Run<'_>) -> Result<(Head, Vec<Value>), Stop> {
        loop {
            match run.view(self.body)? {
                View::Neutral(head, arguments) => return Ok((head, arguments.collect())),
                View::Function(name) => {
                    let (parameter, rest) = Subject::of(self.body).enter(run, name)?;
                    run.budget().charge(1)?;
                    self.parameters.push(parameter);
                    self.body = rest.body;
                }
            }
        }
    }

    /// Whether, with this head from [`Subject::head_normal`], it is data and waits for no free variable.
    pub fn is_constructed(&self, head: &Head) -> bool {
        match head {
            Head::Fresh(number) => self.parameters.iter().any(|parameter| parameter.number == *number),
            Head::Term(term) => matches!(term.as_primitive(), Some(Primitive::Constructor(_))),
        }
    }
}

/// One attempt to match.
pub struct Matching<'r, 'a> {
    run: &'r mut Run<'a>,
    /// The numbers of the pattern's unknowns, and what each has been found to be.
    unknowns: &'r [u32],
    solutions: Vec<Option<Subject>>,
    /// The variables that the pattern has bound so far.
    bound: Vec<Parameter>,
    layers: u32,
    /// How many rigid heads have matched.
    pub weight: u32,
}

impl<'r, 'a> Matching<'r, 'a> {
    pub fn new(run: &'r mut Run<'a>, unknowns: &'r [u32]) -> Self {
        Matching { run, unknowns, solutions: vec![None; unknowns.len()], bound: Vec::new(), layers: 0, weight: 0 }
    }

    /// The unknowns for which `pattern` is `subject`, if the subject determines them all.
    ///
    /// A solution may still mention a variable that the pattern binds. Reading it back finds that out.
    pub fn solve(&mut self, pattern: Value, subject: &Subject) -> Result<Option<Vec<Subject>>, Stop> {
        self.run.budget().spend(MATCH_STEPS + subject.parameters.len() as u64)?;
        let matched = self.compare(pattern, subject.clone(), Some(0))?;
        Ok(matched.then(|| std::mem::take(&mut self.solutions).into_iter().collect()).flatten())
    }

    pub fn layers(&self) -> u32 {
        self.layers
    }

    fn layer(&mut self, pattern: Value) -> Result<Option<View>, Stop> {
        self.layers += 1;
        // The bound variables are searched at each layer.
        self.run.budget().spend(1 + self.bound.len() as u64 / 8)?;
        if self.layers > LAYERS { Ok(None) } else { self.run.attempt(LAYER_STEPS, |run| run.view(pattern)) }
    }

    fn is_bound(&self, head: &Head) -> bool {
        self.bound.iter().any(|parameter| *head == Head::Fresh(parameter.number))
    }

    /// At the root, `expansions` counts the arguments that η has added to the subject.
    fn compare(
        &mut self,
        mut pattern: Value,
        mut subject: Subject,
        mut expansions: Option<usize>,
    ) -> Result<bool, Stop> {
        let outer = self.bound.len();
        let matched = loop {
            if subject.parameters.is_empty() && self.run.is_shared(pattern, subject.body) {
                break true;
            }
            let Some(layer) = self.layer(pattern)? else { break false };
            if let (View::Neutral(head, arguments), None) = (&layer, expansions)
                && let Some(slot) = self.slot(head)
                && let Some(verdict) = self.abstract_over(slot, &arguments.clone().collect::<Vec<_>>(), &subject)?
            {
                break verdict;
            }
            let own = if subject.parameters.is_empty() {
                self.run.view(subject.body)?
            } else {
                View::Function(Name::ANONYMOUS)
            };
            let name = match (layer, &own) {
                (View::Neutral(head, patterns), View::Neutral(found, values)) => {
                    break self.neutrals(
                        (&head, patterns.collect()),
                        (subject.body, found, values.clone().collect()),
                        expansions,
                    )?;
                }
                (_, &View::Function(name)) | (View::Function(name), _) => name,
            };
            expansions = expansions.map(|count| count + usize::from(matches!(own, View::Neutral(..))));
            let parameter;
            (parameter, subject) = subject.enter(self.run, name)?;
            pattern = self.run.apply(pattern, &[parameter.value])?;
            self.bound.push(parameter);
        };
        self.bound.truncate(outer);
        Ok(matched)
    }

    fn slot(&self, head: &Head) -> Option<usize> {
        self.unknowns.iter().position(|&number| *head == Head::Fresh(number))
    }

    /// Deals with an unknown applied to distinct bound variables, and gives nothing for other arguments.
    fn abstract_over(&mut self, slot: usize, arguments: &[Value], subject: &Subject) -> Result<Option<bool>, Stop> {
        let mut parameters: Vec<Parameter> = Vec::new();
        for &argument in arguments {
            let found = self.bound.iter().find(|parameter| self.run.is_shared(parameter.value, argument));
            match found.filter(|found| parameters.iter().all(|earlier| earlier.number != found.number)) {
                Some(&parameter) => parameters.push(parameter),
                None => return Ok(None),
            }
        }
        parameters.extend(&subject.parameters);
        self.assign(slot, Subject { parameters, body: subject.body }).map(Some)
    }

    fn assign(&mut self, slot: usize, value: Subject) -> Result<bool, Stop> {
        let Some(known) = self.solutions[slot].clone() else {
            self.solutions[slot] = Some(value);
            return Ok(true);
        };
        let (weight, [shorter, longer]) = (
            self.weight,
            if known.parameters.len() <= value.parameters.len() { [known, value] } else { [value, known] },
        );
        let (shared, others) = longer.parameters.split_at(shorter.parameters.len());
        let agree = shared
            .iter()
            .map(|parameter| parameter.number)
            .eq(shorter.parameters.iter().map(|parameter| parameter.number))
            && deep(|| self.compare(shorter.body, Subject { parameters: others.to_vec(), body: longer.body }, None))?;
        self.weight = weight;
        Ok(agree)
    }

    fn neutrals(
        &mut self,
        (head, patterns): (&Head, Vec<Value>),
        (whole, found, mut values): (Value, &Head, Vec<Value>),
        expansions: Option<usize>,
    ) -> Result<bool, Stop> {
        if let Some(slot) = self.slot(head) {
            // At the root the unknown must be a smaller value than the subject, or folding would never end.
            let is_smaller = expansions.is_none_or(|count| patterns.len() > count);
            let Some(kept) = values.len().checked_sub(patterns.len()).filter(|_| is_smaller && !self.is_bound(found))
            else {
                return Ok(false);
            };
            let later = values.split_off(kept);
            let prefix = self.run.with_arguments(whole, &values)?;
            values = later;
            if !self.assign(slot, Subject::of(prefix))? {
                return Ok(false);
            }
        } else if head != found || patterns.len() != values.len() {
            return Ok(false);
        } else {
            self.weight += 1;
        }
        for (pattern, value) in patterns.into_iter().zip(values) {
            if !deep(|| self.compare(pattern, Subject::of(value), None))? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// How many times `suc` is applied to `zero` in the value of a term, if it is such a numeral.
pub fn count_successors(run: &mut Run<'_>, term: &Term, suc: &Term, zero: &Term) -> Result<Option<u32>, Stop> {
    let (mut rest, suc, zero) = (Subject::of(run.load(term)?), run.load(suc)?, run.load(zero)?);
    for count in 0..u32::MAX {
        if Matching::new(run, &[]).solve(zero, &rest)?.is_some() {
            return Ok(Some(count));
        }
        let (unknown, number) = run.fresh()?;
        let pattern = run.apply(suc, &[unknown])?;
        let Some(inner) = Matching::new(run, &[number]).solve(pattern, &rest)?.and_then(|mut parts| parts.pop()) else {
            break;
        };
        rest = inner;
    }
    Ok(None)
}
