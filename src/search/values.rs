//! Small values of a type, in order of size, for trying a statement out.
//!
//! The size of a value is the number of its constructors that have fields. A type variable gets three
//! distinct elements, and a function is a table that is filled in as it is called.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet, FxHasher};

use super::compute::Computer;
use super::pattern::{Matched, extend};
use crate::core::{Arg, Binder, Globals, Local, Type, TypeShape, rewrite_leaves};
use crate::elab::Variant;
use crate::lambda::{Shape, Stop, Term, VarId};
use crate::source::{Name, deep};

/// How many values of one type and size are kept.
const MOST_VALUES: usize = 120;
/// The sizes of the three elements of a type variable.
const ELEMENT_SIZES: [usize; 3] = [0, 0, 1];
/// How many tables a function type has at each of its sizes, and its largest size.
const TABLES: u64 = 3;
const LARGEST_TABLE: usize = 3;

/// The variables that stand for the elements of a type variable, and for functions.
#[derive(Default)]
pub struct StandIns {
    elements: FxHashSet<VarId>,
    tables: FxHashMap<VarId, Table>,
}

struct Table {
    arity: usize,
    results: Vec<Term>,
    seed: u64,
    /// The calls that have been answered, each with its result.
    entries: Vec<(Term, Term)>,
}

impl StandIns {
    /// Whether a term has no other variables than these.
    pub fn cover(&self, term: &Term) -> bool {
        Arg::Term(term.clone()).variables().iter().all(|id| self.elements.contains(id) || self.tables.contains_key(id))
    }

    pub fn is_element(&self, term: &Term) -> bool {
        term.as_var().is_some_and(|var| self.elements.contains(&var.id))
    }

    /// What a table gives for a whole call.
    pub fn result_of(&mut self, globals: &Globals, call: &Term) -> Option<Term> {
        let id = call.head().as_var().map(|var| var.id).filter(|id| self.tables.contains_key(id))?;
        let (is_closed, table) = (self.cover(call), self.tables.get_mut(&id)?);
        if call.spine().1.len() != table.arity || !is_closed {
            return None;
        }
        if let Some((_, result)) = table.entries.iter().take(MOST_VALUES).find(|(known, _)| known == call) {
            return Some(result.clone());
        }
        let choice =
            scrambled(table.seed ^ call.spine().1.iter().fold(1, |all, it| scrambled(all) ^ outline(globals, it)));
        let result = table.results[(choice % table.results.len() as u64) as usize].clone();
        table.entries.push((call.clone(), result.clone()));
        Some(result)
    }

    /// The calls of a table since the last time that this was asked. Nothing, if the value is no table.
    pub fn take_entries(&mut self, value: &Term) -> Option<Vec<(Term, Term)>> {
        Some(std::mem::take(&mut self.tables.get_mut(&value.as_var()?.id)?.entries))
    }
}

/// A number that looks random and is always the same: the finalizer of SplitMix64.
pub fn scrambled(number: u64) -> u64 {
    let mut mixed = number.wrapping_add(0x9E37_79B9_7F4A_7C15);
    mixed = (mixed ^ (mixed >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    mixed ^ (mixed >> 31)
}

/// A hash of a value by its names, and not by the numbers that this run has given them.
fn outline(globals: &Globals, value: &Term) -> u64 {
    deep(|| match value.shape() {
        Shape::App(function, argument) => {
            scrambled(outline(globals, function)).rotate_left(7) ^ outline(globals, argument)
        }
        Shape::Var(var) => hash_of(var.name),
        Shape::Global(id) => hash_of(globals[*id].name),
        _ => 0,
    })
}

fn hash_of(name: Name) -> u64 {
    let mut hasher = FxHasher::default();
    name.as_str().hash(&mut hasher);
    hasher.finish()
}

#[derive(Default)]
pub struct Values {
    known: FxHashMap<(Type, usize), Rc<[Term]>>,
    elements: FxHashMap<Type, Vec<Term>>,
    variants: FxHashMap<Type, Option<Rc<[Variant]>>>,
}

impl Values {
    pub fn variants(&mut self, computer: &mut Computer<'_>, classifier: &Type) -> Result<Option<Rc<[Variant]>>, Stop> {
        if !self.variants.contains_key(classifier) {
            self.variants.insert(classifier.clone(), computer.elab.variants(classifier)?.map(Rc::from));
        }
        Ok(self.variants[classifier].clone())
    }

    /// The values of exactly this size, or an even sample of them. A type that is not understood has none.
    pub fn of(&mut self, computer: &mut Computer<'_>, classifier: &Type, size: usize) -> Result<Rc<[Term]>, Stop> {
        let key = (classifier.clone(), size);
        if let Some(known) = self.known.get(&key) {
            return Ok(known.clone());
        }
        computer.elab.reasoner.charge(16)?;
        // A type that needs a value of itself at the same size has none that way.
        self.known.insert(key.clone(), Rc::default());
        let values = deep(|| self.generate(computer, classifier, size));
        self.known.remove(&key);
        let values: Rc<[Term]> = thinned(values?).into();
        self.known.insert(key, values.clone());
        Ok(values)
    }

    /// The smallest values, as many as `count`.
    pub fn first(&mut self, computer: &mut Computer<'_>, classifier: &Type, count: usize) -> Result<Vec<Term>, Stop> {
        let mut values = Vec::new();
        for size in 0..count.max(4) {
            if values.len() < count {
                values.extend(self.of(computer, classifier, size)?.iter().take(count - values.len()).cloned());
            }
        }
        Ok(values)
    }

    /// One value, picked by `seed` among those up to a size.
    pub fn pick(
        &mut self,
        computer: &mut Computer<'_>,
        classifier: &Type,
        seed: u64,
        largest: u64,
    ) -> Result<Option<Term>, Stop> {
        let wanted = (seed % (largest + 1)) as usize;
        // Where that size has none, a smaller one serves, and failing those a larger.
        for size in [wanted, wanted % 3, wanted % 2].into_iter().chain(0..2 * largest as usize) {
            let values = self.of(computer, classifier, size)?;
            if !values.is_empty() {
                return Ok(Some(values[(scrambled(seed) % values.len() as u64) as usize].clone()));
            }
        }
        Ok(None)
    }

    fn generate(&mut self, computer: &mut Computer<'_>, classifier: &Type, size: usize) -> Result<Vec<Term>, Stop> {
        if let Some(variants) = self.variants(computer, classifier)? {
            let mut values = Vec::new();
            for variant in variants.iter() {
                let Some(fixed) = fixed_by_indices(computer, variant, classifier)? else { continue };
                let Some(rest) = size.checked_sub(usize::from(!variant.fields.is_empty())) else { continue };
                for fields in self.fillings(computer, &variant.fields, fixed, rest)? {
                    if has_indices(computer, variant, &fields, classifier)? {
                        values.push(computer.normal(&fields.instance(&variant.term))?);
                    }
                }
            }
            return Ok(values);
        }
        let exposed = computer.elab.reasoner.whnf(classifier)?;
        match exposed.shape() {
            TypeShape::Var(_) => Ok(self.elements(computer, &exposed, size)),
            TypeShape::Equation(left, right) if size == 0 && computer.normal(left)? == computer.normal(right)? => {
                Ok(vec![Term::identity()])
            }
            TypeShape::Bind(Binder::Pi, ..) if size <= LARGEST_TABLE => self.tables(computer, &exposed, size),
            _ => Ok(Vec::new()),
        }
    }

    /// The ways to give values to the fields that have none yet, with sizes that add up to `size`.
    fn fillings(
        &mut self,
        computer: &mut Computer<'_>,
        fields: &[Local],
        given: Matched,
        size: usize,
    ) -> Result<Vec<Matched>, Stop> {
        let Some((field, later)) = fields.split_first() else {
            return Ok(Vec::from_iter((size == 0).then_some(given)));
        };
        if given.get(field.id()).is_some() || field.classifier.is_kind() {
            return self.fillings(computer, later, given, size);
        }
        let (classifier, mut all) = (rewrite_leaves(&field.classifier, &given), Vec::new());
        for own in (if later.is_empty() { size } else { 0 })..=size {
            let values = self.of(computer, &classifier, own)?;
            for value in values.iter().step_by(if later.is_empty() { 1 } else { values.len().div_ceil(8).max(1) }) {
                let mut given = given.clone();
                given.0.push((field.id(), value.clone()));
                computer.elab.reasoner.charge(2)?;
                all.extend(deep(|| self.fillings(computer, later, given, size - own))?);
            }
        }
        Ok(thinned(all))
    }

    fn elements(&mut self, computer: &mut Computer<'_>, variable: &Type, size: usize) -> Vec<Term> {
        let letter = char::from(b'a' + (self.elements.len() % 26) as u8);
        let all = self.elements.entry(variable.clone()).or_insert_with(|| {
            (1..=ELEMENT_SIZES.len()).map(|number| Term::fresh(Name::new(&format!("{letter}{number}")))).collect()
        });
        computer.stand_ins.elements.extend(all.iter().map(|element| element.facts().newest));
        all.iter().zip(ELEMENT_SIZES).filter(|(_, own)| *own == size).map(|(element, _)| element.clone()).collect()
    }

    /// The constant functions have size 0. Each larger size has a few tables, over a few more results.
    fn tables(&mut self, computer: &mut Computer<'_>, classifier: &Type, size: usize) -> Result<Vec<Term>, Stop> {
        let (mut result, mut arity) = (classifier.clone(), 0);
        while let (TypeShape::Bind(Binder::Pi, _, _, body), None) =
            (computer.elab.reasoner.whnf(&result)?.shape(), self.variants(computer, &result)?)
        {
            if body.facts().loose > 0 {
                return Ok(Vec::new());
            }
            (result, arity) = (body.clone(), arity + 1);
        }
        let results = self.first(computer, &result, 2 + size)?;
        let choices: Vec<(Vec<Term>, u64)> = match size {
            0 => results.iter().map(|only| (vec![only.clone()], 0)).collect(),
            _ => (0..TABLES)
                .filter(|_| results.len() > 1)
                .map(|it| (results.clone(), scrambled(it + TABLES * size as u64)))
                .collect(),
        };
        let table = |(results, seed): (Vec<Term>, u64)| {
            let function = Term::fresh(Name::new(&format!("f{}", computer.stand_ins.tables.len() + 1)));
            computer
                .stand_ins
                .tables
                .insert(function.facts().newest, Table { arity, results, seed, entries: Vec::new() });
            function
        };
        Ok(choices.into_iter().map(table).collect())
    }
}

fn thinned<T>(all: Vec<T>) -> Vec<T> {
    // An odd stride keeps values whose last choices alternate.
    let stride = if all.len() > MOST_VALUES { all.len().div_ceil(MOST_VALUES) | 1 } else { 1 };
    all.into_iter().step_by(stride).collect()
}

/// The term indices of a variant, each beside that of the type which it is to have.
fn index_pairs(computer: &mut Computer<'_>, variant: &Variant, classifier: &Type) -> Result<Vec<(Term, Term)>, Stop> {
    if computer.globals().family(variant.constructor).is_none() {
        return Ok(Vec::new());
    }
    let [own, wanted] = [computer.elab.reasoner.whnf(&variant.classifier)?, computer.elab.reasoner.whnf(classifier)?];
    let pairs = own.spine().1.into_iter().zip(wanted.spine().1);
    Ok(pairs.filter_map(|(own, wanted)| Some((own.as_term()?.clone(), wanted.as_term()?.clone()))).collect())
}

/// The fields that the indices of a type determine. Nothing, if the variant cannot have those indices.
pub fn fixed_by_indices(
    computer: &mut Computer<'_>,
    variant: &Variant,
    classifier: &Type,
) -> Result<Option<Matched>, Stop> {
    let (variables, mut fixed) = (Vec::from_iter(variant.fields.iter().map(Local::id)), Matched::default());
    for (own, wanted) in index_pairs(computer, variant, classifier)? {
        let own = computer.normal(&own)?;
        if is_pattern(computer, &own)? && !extend(&own, &computer.normal(&wanted)?, &variables, &mut fixed) {
            return Ok(None);
        }
    }
    Ok(Some(fixed))
}

pub fn has_indices(
    computer: &mut Computer<'_>,
    variant: &Variant,
    fields: &Matched,
    classifier: &Type,
) -> Result<bool, Stop> {
    for (own, wanted) in index_pairs(computer, variant, classifier)? {
        if computer.normal(&fields.instance(&own))? != computer.normal(&wanted)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether a term is made of constructors and variables alone.
pub fn is_pattern(computer: &mut Computer<'_>, term: &Term) -> Result<bool, Stop> {
    let mut waiting = vec![term.clone()];
    while let Some(part) = waiting.pop() {
        computer.elab.reasoner.charge(1)?;
        match computer.as_built(&part)? {
            _ if part.as_var().is_some() || part.as_numeral().is_some() => {}
            Some((_, fields)) => waiting.extend(fields),
            None => return Ok(false),
        }
    }
    Ok(true)
}
