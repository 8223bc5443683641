//! Finds a term that has the same values as a given one, among all the small terms over its variables.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::discovery::{MOST_VARIABLES, globals_in, names_in};
use super::{Solver, term_of};
use crate::core::{Binder, Local, Type, TypeShape};
use crate::elab::{Matcher, arity, beta_normal};
use crate::lambda::{GlobalId, Stop, Term};
use crate::search::sequent::Sequent;
use crate::search::values::scrambled;
use crate::source::Name;

/// How many samples tell terms apart, and the largest size of a value in one.
const SAMPLES: usize = 14;
const LARGEST_SAMPLE: u64 = 4;
/// How many names the terms that are kept may have, how many a right side may, and how many terms are kept.
const KEPT_SIZE: usize = 4;
const LARGEST_SIDE: usize = 8;
const MOST_TERMS: usize = 600;
/// How many operations and types there may be.
const MOST_OPERATIONS: usize = 24;
const MOST_SORTS: usize = 8;
/// A value larger than this is not computed with, and what computing one may cost.
const LARGEST_VALUE: u32 = 240;
const VALUE_STEPS: u64 = 15_000;

/// The position of a type, and that of a value, in the [`Library`].
type Sort = usize;
type Value = u32;

/// Stands for a value that is too large or takes too long.
const UNKNOWN: Value = Value::MAX;

#[derive(Default)]
pub struct Library {
    sorts: Vec<Type>,
    /// The functions that have been seen, and each at the sorts that it fits.
    functions: Vec<GlobalId>,
    operations: Vec<Operation>,
    values: Vec<Term>,
    numbers: FxHashMap<Term, Value>,
    results: FxHashMap<(GlobalId, [Value; 3]), Value>,
    /// By the sorts of their variables and by their operations.
    banks: FxHashMap<(Vec<Sort>, Vec<Operation>), Rc<Bank>>,
    /// The equation that has been found for each left side, which is stated as an equation with itself.
    found: FxHashMap<Type, Option<Type>>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Operation {
    function: GlobalId,
    arguments: Vec<Sort>,
    result: Sort,
}

/// The small terms over some variables, one for each row of values.
struct Bank {
    variables: Vec<Local>,
    operations: Vec<Operation>,
    /// By size.
    entries: Vec<Entry>,
}

struct Entry {
    term: Term,
    sort: Sort,
    size: usize,
    row: [Value; SAMPLES],
}

impl Solver<'_> {
    fn sort_of(&mut self, classifier: &Type, may_add: bool) -> Result<Option<Sort>, Stop> {
        if let Some(sort) = self.library.sorts.iter().position(|known| known == classifier) {
            return Ok(Some(sort));
        }
        let may_add = may_add && self.library.sorts.len() < MOST_SORTS;
        self.library.sorts.extend(may_add.then(|| classifier.clone()));
        Ok(may_add.then(|| self.library.sorts.len() - 1))
    }

    /// Takes in the types and the functions of some calls, with the functions that those call in turn.
    pub(super) fn survey(&mut self, sequent: &Sequent, calls: &[Term]) -> Result<(), Stop> {
        let known = (self.library.sorts.len(), self.library.functions.len());
        for term in calls.iter().flat_map(|call| [call.clone()].into_iter().chain(call.spine().1)) {
            if let Some(classifier) = self.type_of(sequent, &term)? {
                self.sort_of(&classifier, true)?;
            }
        }
        let mut waiting: Vec<GlobalId> = calls.iter().rev().filter_map(|call| call.head().as_global()).collect();
        for sort in self.library.sorts.clone() {
            let variants = self.values.variants(&mut self.computer, &sort)?;
            waiting.extend(variants.iter().flat_map(|all| all.iter()).map(|variant| variant.constructor));
        }
        while let Some(id) = waiting.pop() {
            if self.library.functions.contains(&id) {
                continue;
            }
            self.library.functions.push(id);
            waiting.splice(0..0, self.callees(id)?);
        }
        if known != (self.library.sorts.len(), self.library.functions.len()) {
            let mut operations = Vec::new();
            for id in self.library.functions.clone() {
                operations.extend(self.operations_of(id)?);
            }
            operations.truncate(MOST_OPERATIONS);
            if operations.len() != self.library.operations.len() {
                (self.library.operations, self.library.banks, self.library.found) =
                    (operations, FxHashMap::default(), FxHashMap::default());
            }
        }
        Ok(())
    }

    /// A function at each choice of its type arguments that keeps it among the known sorts.
    fn operations_of(&mut self, function: GlobalId) -> Result<Vec<Operation>, Stop> {
        let is_choice = self.computer.maker(function)?.is_none() && {
            let definition = self.computer.definition(function)?;
            definition.equations.is_empty() || definition.is_machinery || definition.test_position().is_some()
        };
        let (mut matcher, mut rest) = (Matcher::exacting(), self.computer.globals()[function].classifier.clone());
        let (count, mut types) = (arity(&mut self.computer.elab.reasoner, &rest)?, Vec::new());
        while let TypeShape::Bind(binder, name, domain, body) = rest.shape()
            && (types.len() < count || *binder == Binder::All)
        {
            types.extend((*binder == Binder::Pi).then(|| domain.clone()));
            rest = body.open(&matcher.unknown(*name, domain));
        }
        if is_choice || types.len() > 3 {
            return Ok(Vec::new());
        }
        types.push(rest);
        let mut choices = vec![(matcher, Vec::new())];
        for wanted in &types {
            let mut longer = Vec::new();
            for (matcher, sorts) in &choices {
                let resolved = beta_normal(&mut self.computer.elab.reasoner, &matcher.resolve(wanted), false)?;
                for (sort, classifier) in self.library.sorts.iter().enumerate() {
                    let mut matcher = matcher.clone();
                    let is_alike = resolved.head() == classifier.head() || resolved.head().facts().has_meta;
                    if is_alike && matcher.matches(&mut self.computer.elab.reasoner, &resolved, classifier)? {
                        longer.push((matcher, [&sorts[..], &[sort]].concat()));
                    }
                }
            }
            choices = longer;
        }
        let operation = |(_, mut arguments): (Matcher, Vec<Sort>)| {
            Some(Operation { function, result: arguments.pop()?, arguments })
        };
        Ok(choices.into_iter().filter_map(operation).collect())
    }

    /// The statement that equates a left side with a simpler term, as far as samples show.
    pub(super) fn equation_for(
        &mut self,
        sequent: &Sequent,
        variables: &[Local],
        left: &Term,
    ) -> Result<Option<Type>, Stop> {
        let key = Local::quantify_all(variables, Type::equation(left.clone(), left.clone()));
        if let Some(known) = self.library.found.get(&key) {
            return Ok(known.clone());
        }
        let mut inner = sequent.clone();
        variables.iter().for_each(|local| inner.context.push(local.clone()));
        let mut sorts = Vec::new();
        for classifier in
            variables.iter().map(|local| Some(local.classifier.clone())).chain([self.type_of(&inner, left)?])
        {
            sorts.push(classifier.map(|it| self.sort_of(&it, false)).transpose()?.flatten());
        }
        let mut statement = None;
        if let Some([sorts @ .., result]) = sorts.into_iter().collect::<Option<Vec<Sort>>>().as_deref()
            && self.computer.normal(left)? == *left
        {
            let mut order: Vec<usize> = (0..sorts.len()).collect();
            order.sort_by_key(|&position| sorts[position]);
            let operations = self.operations_below(left)?;
            let bank = self.bank(order.iter().map(|&position| sorts[position]).collect(), operations)?;
            let own = |position: usize| &bank.variables[order.iter().position(|&it| it == position).unwrap_or(0)];
            let bound: Vec<Local> = (0..variables.len()).map(|position| own(position).clone()).collect();
            let left = variables
                .iter()
                .zip(&bound)
                .fold(left.clone(), |left, (old, new)| left.replace(old.id(), &term_of(new)));
            if let Some(right) = self.right_side(&bank, &left, *result)? {
                statement = Some(self.with_plain_names(&Local::quantify_all(&bound, Type::equation(left, right)))?);
            }
        }
        self.library.found.insert(key, statement.clone());
        Ok(statement)
    }

    /// The operations that a law about `left` may be stated in: none that is itself built on its function.
    fn operations_below(&mut self, left: &Term) -> Result<Vec<Operation>, Stop> {
        let (own, mut operations) = (globals_in(left), Vec::new());
        for operation in self.library.operations.clone() {
            let is_above = left.head().as_global().map(|id| self.calls(operation.function, id)).transpose()?;
            operations.extend((own.contains(&operation.function) || is_above != Some(true)).then_some(operation));
        }
        Ok(operations)
    }

    /// The functions and constructors that the equations of a function have on their right.
    fn callees(&mut self, function: GlobalId) -> Result<Vec<GlobalId>, Stop> {
        if self.computer.maker(function)?.is_some() {
            return Ok(Vec::new());
        }
        Ok(self.computer.definition(function)?.equations.iter().flat_map(|it| globals_in(&it.right)).collect())
    }

    /// Whether one function calls another, at first hand or through others.
    pub(super) fn calls(&mut self, caller: GlobalId, callee: GlobalId) -> Result<bool, Stop> {
        let (mut reached, mut position) = (vec![caller], 0);
        while let Some(&function) = reached.get(position) {
            position += 1;
            for id in self.callees(function)?.into_iter().filter(|&id| id >= callee) {
                reached.extend((!reached[1..].contains(&id)).then_some(id));
            }
        }
        Ok(reached[1..].contains(&callee))
    }

    /// Whether a function takes two values of a type to a third.
    pub(super) fn is_binary(&self, function: GlobalId) -> bool {
        self.library.operations.iter().any(|it| it.function == function && it.arguments == [it.result, it.result])
    }

    /// For each binary operation, the earliest first: the calls of it whose laws make up its algebra.
    pub(super) fn algebraic_left_sides(&mut self) -> Result<Vec<(Vec<Local>, Term)>, Stop> {
        let (mut operations, mut found) = (self.library.operations.clone(), Vec::new());
        operations.sort_by_key(|operation| operation.function);
        for outer in operations.iter().filter(|it| it.arguments == [it.result, it.result]) {
            if !self.calls(outer.function, outer.function)? {
                continue;
            }
            let mut inners = Vec::new();
            for inner in operations.iter().filter(|it| it.result == outer.result) {
                let is_below = inner.arguments == outer.arguments && self.calls(outer.function, inner.function)?;
                inners.extend((is_below || self.computer.maker(inner.function)?.is_some()).then_some(inner));
            }
            let places = inners.into_iter().flat_map(|inner| [Some((0, inner)), Some((1, inner))]);
            for place in places.chain([None]) {
                let mut variables: Vec<Local> = Vec::new();
                let mut variable = |&sort: &Sort| {
                    variables.push(Local::fresh(Name::ANONYMOUS, self.library.sorts[sort].clone(), false));
                    term_of(&variables[variables.len() - 1])
                };
                let arguments = [0, 1].map(|position| match place.filter(|(own, _)| *own == position) {
                    Some((_, inner)) => Term::global(inner.function).apply(inner.arguments.iter().map(&mut variable)),
                    None => variable(&outer.result),
                });
                found.push((variables, Term::global(outer.function).apply(arguments)));
            }
        }
        Ok(found)
    }

    fn number_of(&mut self, value: &Term) -> Value {
        let Library { values, numbers, .. } = &mut self.library;
        *numbers.entry(value.clone()).or_insert_with(|| {
            values.push(value.clone());
            values.len() as Value - 1
        })
    }

    fn result(&mut self, function: GlobalId, arguments: &[Value]) -> Result<Value, Stop> {
        let mut key = (function, [0; 3]);
        if arguments.contains(&UNKNOWN) || arguments.len() > key.1.len() {
            return Ok(UNKNOWN);
        }
        key.1[..arguments.len()].copy_from_slice(arguments);
        if let Some(&known) = self.library.results.get(&key) {
            return Ok(known);
        }
        let call = Term::global(function).apply(arguments.iter().map(|&it| self.library.values[it as usize].clone()));
        let allowance = self.computer.elab.reasoner.machine.budget.allow(VALUE_STEPS);
        let value = self.computer.normal(&call);
        let value = self.computer.elab.reasoner.machine.budget.settle(allowance, value)?;
        let number = value.filter(|it| it.facts().size <= LARGEST_VALUE).map_or(UNKNOWN, |it| self.number_of(&it));
        self.library.results.insert(key, number);
        Ok(number)
    }

    fn row_of(&mut self, bank: &Bank, term: &Term) -> Result<[Value; SAMPLES], Stop> {
        if let Some(entry) = bank.entries.iter().take(bank.variables.len()).find(|entry| entry.term == *term) {
            return Ok(entry.row);
        }
        let (Some(function), arguments) = (term.head().as_global(), term.spine().1) else {
            return Ok([self.number_of(term); SAMPLES]);
        };
        let rows = arguments.iter().map(|it| self.row_of(bank, it)).collect::<Result<Vec<_>, Stop>>()?;
        self.applied_to_rows(function, &Vec::from_iter(&rows))
    }

    fn applied_to_rows(&mut self, function: GlobalId, rows: &[&[Value; SAMPLES]]) -> Result<[Value; SAMPLES], Stop> {
        self.computer.elab.reasoner.charge(8)?;
        let (mut row, mut unknown) = ([UNKNOWN; SAMPLES], 0);
        for (sample, value) in row.iter_mut().enumerate() {
            *value = self.result(function, &Vec::from_iter(rows.iter().map(|row| row[sample])))?;
            unknown += usize::from(*value == UNKNOWN);
            if unknown > SAMPLES / 2 {
                break;
            }
        }
        Ok(row)
    }

    fn bank(&mut self, sorts: Vec<Sort>, operations: Vec<Operation>) -> Result<Rc<Bank>, Stop> {
        let key = (sorts.clone(), operations.clone());
        if let Some(known) = self.library.banks.get(&key) {
            return Ok(known.clone());
        }
        let mut bank = Bank { variables: Vec::new(), operations, entries: Vec::new() };
        for (position, &sort) in sorts.iter().enumerate() {
            let (classifier, mut row) = (self.library.sorts[sort].clone(), [UNKNOWN; SAMPLES]);
            for (sample, number) in row.iter_mut().enumerate() {
                let seed = scrambled((sample * MOST_VARIABLES + position) as u64);
                let value = self.values.pick(&mut self.computer, &classifier, seed, LARGEST_SAMPLE)?;
                *number = value.map_or(UNKNOWN, |value| self.number_of(&value));
            }
            bank.variables.push(Local::fresh(Name::new(&format!("v{position}")), classifier, false));
            bank.entries.push(Entry { term: term_of(&bank.variables[position]), sort, size: 1, row });
        }
        let mut rows: rustc_hash::FxHashSet<(Sort, [Value; SAMPLES])> =
            bank.entries.iter().map(|it| (it.sort, it.row)).collect();
        for size in 1..=KEPT_SIZE {
            let mut new = Vec::new();
            for operation in &bank.operations {
                for arguments in choices(&bank.entries, &operation.arguments, size - 1) {
                    let term = Term::global(operation.function).apply(arguments.iter().map(|it| it.term.clone()));
                    if bank.entries.len() + new.len() >= MOST_TERMS || self.computer.normal(&term)? != term {
                        continue;
                    }
                    let row =
                        self.applied_to_rows(operation.function, &Vec::from_iter(arguments.iter().map(|it| &it.row)))?;
                    new.extend(rows.insert((operation.result, row)).then_some(Entry {
                        term,
                        sort: operation.result,
                        size,
                        row,
                    }));
                }
            }
            bank.entries.append(&mut new);
        }
        let bank = Rc::new(bank);
        self.library.banks.insert(key, bank.clone());
        Ok(bank)
    }

    /// The smallest term that has the values of `left` and is worth rewriting that to.
    fn right_side(&mut self, bank: &Bank, left: &Term, sort: Sort) -> Result<Option<Term>, Stop> {
        let wanted = self.row_of(bank, left)?;
        let mut samples: Vec<usize> = (0..SAMPLES).filter(|&sample| wanted[sample] != UNKNOWN).collect();
        if samples.len() < SAMPLES / 2 {
            return Ok(None);
        }
        // A large value rules out the most at the first look.
        samples.sort_by_key(|&sample| {
            std::cmp::Reverse(self.library.values[wanted[sample] as usize].facts().size.min(12))
        });
        if let Some(entry) =
            bank.entries.iter().take(bank.variables.len()).find(|it| it.sort == sort && it.row == wanted)
        {
            return Ok(Some(entry.term.clone()));
        }
        let operations: Vec<Operation> = bank.operations.iter().filter(|it| it.result == sort).cloned().collect();
        let (left_size, mut values) = (names_in(left), Vec::new());
        for size in 1..=LARGEST_SIDE.min(left_size + 3) {
            for operation in &operations {
                let all = choices(&bank.entries, &operation.arguments, size - 1);
                self.computer.elab.reasoner.charge(all.len() as u32)?;
                'choices: for arguments in all {
                    for &sample in &samples {
                        values.clear();
                        values.extend(arguments.iter().map(|it| it.row[sample]));
                        if self.result(operation.function, &values)? != wanted[sample] {
                            continue 'choices;
                        }
                    }
                    let right = Term::global(operation.function).apply(arguments.iter().map(|it| it.term.clone()));
                    if self.computer.normal(&right)? == right && self.is_progress(left, &right)? {
                        return Ok(Some(right));
                    }
                }
            }
        }
        Ok(None)
    }
}

/// The ways to pick a term of each sort, with sizes that add up to `size`. Variables come in their own order first.
fn choices<'e>(entries: &'e [Entry], sorts: &[Sort], size: usize) -> Vec<Vec<&'e Entry>> {
    let Some((&first, later)) = sorts.split_first() else { return Vec::from_iter((size == 0).then(Vec::new)) };
    let mut all = Vec::new();
    for own in (if later.is_empty() { size } else { 1 })..=size.saturating_sub(later.len()).min(KEPT_SIZE) {
        let rest = choices(entries, later, size - own);
        for entry in entries.iter().filter(|entry| entry.sort == first && entry.size == own) {
            all.extend(rest.iter().map(|chosen| [&[entry], &chosen[..]].concat()));
        }
    }
    all
}
