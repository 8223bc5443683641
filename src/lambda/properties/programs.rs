//! Random programs: a few definitions, some of them hidden, and a term with free variables that uses them.

use std::ops::Range;
use std::rc::Rc;

use proptest::collection::vec;
use proptest::prelude::{BoxedStrategy, Just, Strategy, any, prop_oneof};

use crate::lambda::{Cases, Constructor, Definitions, GlobalId, Primitive, Shape, Term};
use crate::source::Name;

/// The arities of the constructors of each datatype. The first two agree in one constructor.
const DATATYPES: [&[u32]; 4] = [&[0, 1], &[0, 2], &[0, 0, 3], &[0, 1, 0, 0, 6, 1]];

/// The outline of a term. Its numbers are taken modulo what there is to choose from, so each one is well scoped.
#[derive(Clone, Debug)]
pub enum Sketch {
    /// Counted from the innermost variable.
    Variable(usize),
    Name(usize),
    Numeral(u32),
    Omega,
    /// A constant that differs from those with other numbers.
    Mark(u32),
    Function(usize, Box<Sketch>),
    Call(Box<Sketch>, Vec<Sketch>),
    Let(Box<Sketch>, Box<Sketch>),
    /// `λ x. x arguments…`, as an encoded datum is.
    Datum(Vec<Sketch>),
    /// A datatype and a constructor. It has all its fields, or else just those that are given.
    Constructed(usize, usize, bool, Vec<Sketch>),
    /// A match that lacks only its scrutinee. Its branches bind their variables, or else are any terms.
    Match {
        datatype: usize,
        is_recursive: bool,
        binds: bool,
        branches: Vec<Sketch>,
    },
    /// The one place in which the two sides of a comparison may differ.
    Either(Box<[Sketch; 2]>),
}

fn call(function: Sketch, arguments: Vec<Sketch>) -> Sketch {
    Sketch::Call(Box::new(function), arguments)
}

/// The same function, behind more identities than are reduced ahead of time.
fn veiled(function: Sketch) -> Sketch {
    call(Sketch::Numeral(5), vec![Sketch::Function(1, Box::new(Sketch::Variable(0))), function])
}

/// A datum that meets its algebra only as the run goes, where both hold variables that are known only then.
fn meeting(part: BoxedStrategy<Sketch>) -> impl Strategy<Value = Sketch> {
    let variables = |counts: Range<usize>| vec((0..7usize).prop_map(Sketch::Variable), counts);
    let field = prop_oneof![
        4 => (0..7usize).prop_map(Sketch::Variable),
        2 => variables(1..4).prop_map(Sketch::Datum),
        2 => (0..7usize, variables(1..5)).prop_map(|(head, arguments)| call(Sketch::Variable(head), arguments)),
        1 => part,
    ];
    let function = (1..4usize, prop_oneof![Just(0), 0..5usize], vec(field, 0..6))
        .prop_map(|(count, head, fields)| Sketch::Function(count, Box::new(call(Sketch::Variable(head), fields))));
    (function.clone(), variables(0..2), function, variables(0..3)).prop_map(|(datum, before, algebra, after)| {
        let body = call(veiled(datum), [before, vec![algebra], after].concat());
        call(veiled(Sketch::Function(4, Box::new(body))), (0..4).map(Sketch::Mark).collect())
    })
}

fn sketch() -> impl Strategy<Value = Sketch> {
    let leaf = prop_oneof![
        30 => (0..3usize).prop_map(Sketch::Variable),
        15 => (0..12usize).prop_map(Sketch::Variable),
        12 => (0..4usize).prop_map(Sketch::Name),
        4 => (0..7u32).prop_map(Sketch::Numeral),
        2 => Just(Sketch::Omega),
    ];
    leaf.prop_recursive(5, 40, 3, |part| {
        let (one, count) = (part.clone().prop_map(Box::new), || prop_oneof![4 => 1..3usize, 1 => 3..8usize]);
        let several = prop_oneof![4 => vec(part.clone(), 1..3), 1 => vec(part.clone(), 3..8)];
        let function = (count(), one.clone()).prop_map(|(count, body)| Sketch::Function(count, body));
        let datum = vec(part.clone(), 0..3).prop_map(Sketch::Datum);
        let constructed = (0..4usize, 0..6usize, 0..8, several.clone())
            .prop_map(|(datatype, index, odd, fields)| Sketch::Constructed(datatype, index, odd > 0, fields));
        let matcher = (0..4usize, any::<bool>(), 0..6, vec(part.clone(), 3)).prop_map(
            |(datatype, is_recursive, odd, branches)| Sketch::Match {
                datatype,
                is_recursive,
                binds: odd > 0,
                branches,
            },
        );
        prop_oneof![
            5 => (part.clone(), several.clone()).prop_map(|(function, arguments)| call(function, arguments)),
            4 => function.clone(),
            3 => (function, several).prop_map(|(function, arguments)| call(function, arguments)),
            1 => (one.clone(), one).prop_map(|(value, body)| Sketch::Let(value, body)),
            2 => datum,
            3 => meeting(part.clone()),
            2 => constructed.clone(),
            1 => matcher.clone(),
            1 => (matcher.clone(), part.clone()).prop_map(|(matcher, scrutinee)| call(matcher, vec![scrutinee])),
            3 => (matcher, constructed).prop_map(|(matcher, mut scrutinee)| {
                if let (Sketch::Match { datatype, .. }, Sketch::Constructed(own, ..)) = (&matcher, &mut scrutinee) {
                    *own = *datatype;
                }
                call(matcher, vec![scrutinee])
            }),
            1 => (part.clone(), part).prop_map(|(left, right)| Sketch::Either(Box::new([left, right]))),
        ]
    })
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sight {
    Plain,
    /// Transparent now, as under `open`.
    Opened,
    Opaque,
    /// Hidden for now, as under `close`.
    Closed,
}

#[derive(Clone, Debug)]
pub struct Outline {
    pub definitions: Vec<(Sketch, Sight)>,
    pub query: Sketch,
}

pub fn outlines() -> impl Strategy<Value = Outline> {
    let sight = prop_oneof![9 => Just(Sight::Plain), 1 => Just(Sight::Opened), 1 => Just(Sight::Opaque), 1 => Just(Sight::Closed)];
    // Only definitions are reduced ahead of time, so the query mostly calls one.
    let call = (0..4usize, vec(sketch(), 0..4))
        .prop_map(|(name, arguments)| Sketch::Call(Box::new(Sketch::Name(name)), arguments));
    (vec((sketch(), sight), 4), prop_oneof![3 => call, 1 => sketch()])
        .prop_map(|(definitions, query)| Outline { definitions, query })
}

#[derive(Default)]
pub struct Table(pub Vec<(Term, Sight)>);

impl Definitions for Table {
    fn body(&self, id: GlobalId) -> Option<&Term> {
        let (body, sight) = self.0.get(id.0 as usize)?;
        matches!(sight, Sight::Plain | Sight::Opened).then_some(body)
    }

    fn lasting_body(&self, id: GlobalId) -> Option<&Term> {
        let (body, sight) = self.0.get(id.0 as usize)?;
        matches!(sight, Sight::Plain | Sight::Closed).then_some(body)
    }

    fn is_any_closed(&self) -> bool {
        self.0.iter().any(|(_, sight)| *sight == Sight::Closed)
    }
}

pub fn variable() -> Term {
    Term::fresh(Name::new("x"))
}

pub fn omega() -> Term {
    let own = variable();
    let half = own.clone().app(own.clone()).lambda(&own);
    half.clone().app(half)
}

fn constructors(datatype: usize) -> Vec<Constructor> {
    let (arities, global) = (DATATYPES[datatype], GlobalId(0));
    let count = arities.len() as u32;
    (0..).zip(arities).map(|(index, &arity)| Constructor { index, arity, count, global }).collect()
}

impl Outline {
    /// The definitions, and the query on each side of its [`Sketch::Either`]s.
    pub fn build(&self) -> (Table, [Term; 2]) {
        let mut table = Table::default();
        for (sketch, sight) in &self.definitions {
            let body = Builder { scope: Vec::new(), names: table.0.len(), side: 0 }.term(sketch);
            table.0.push((body, *sight));
        }
        let (free, other) = (variable(), variable());
        let defined = Term::fresh_let(Name::new("d"), other.clone().app(free.clone()).lambda(&other));
        let scope = vec![variable(), defined, free];
        let sides = [0, 1].map(|side| Builder { scope: scope.clone(), names: table.0.len(), side }.term(&self.query));
        (table, sides)
    }
}

struct Builder {
    scope: Vec<Term>,
    /// How many definitions it may mention.
    names: usize,
    side: usize,
}

impl Builder {
    fn term(&mut self, sketch: &Sketch) -> Term {
        match sketch {
            Sketch::Variable(index) if !self.scope.is_empty() => {
                self.scope[self.scope.len() - 1 - index % self.scope.len()].clone()
            }
            Sketch::Name(index) | Sketch::Variable(index) if self.names > 0 => {
                Term::global(GlobalId((index % self.names) as u32))
            }
            Sketch::Name(_) | Sketch::Variable(_) => Term::identity(),
            Sketch::Numeral(count) => Term::primitive(Primitive::Repeat(*count)),
            Sketch::Omega => omega(),
            Sketch::Mark(number) => Term::global(GlobalId(100 + number)),
            Sketch::Function(count, body) => self.function(*count, body),
            Sketch::Call(function, arguments) => self.term(function).apply(arguments.iter().map(|it| self.term(it))),
            Sketch::Let(value, body) => {
                let (value, function) = (self.term(value), self.function(1, body));
                let Shape::Lam(name, body) = function.shape() else { unreachable!() };
                Term::new(Shape::Let(*name, value, body.clone()))
            }
            Sketch::Datum(fields) => self.function(1, &Sketch::Call(Box::new(Sketch::Variable(0)), fields.clone())),
            Sketch::Constructed(datatype, index, is_whole, fields) => {
                let constructor = constructors(*datatype)[index % DATATYPES[*datatype].len()];
                let count = if *is_whole { constructor.arity as usize } else { fields.len() };
                Term::primitive(Primitive::Constructor(constructor))
                    .apply(fields.iter().cycle().take(count).map(|it| self.term(it)))
            }
            Sketch::Match { datatype, is_recursive, binds, branches } => {
                let cases = Rc::new(Cases { recursive: *is_recursive, constructors: constructors(*datatype) });
                let branches = (0..cases.constructors.len()).map(|index| {
                    self.function(if *binds { cases.binders(index) } else { 0 }, &branches[index % branches.len()])
                });
                Term::primitive(Primitive::Match(cases.clone())).apply(branches)
            }
            Sketch::Either(sides) => self.term(&sides[self.side]),
        }
    }

    fn function(&mut self, count: usize, body: &Sketch) -> Term {
        let outer = self.scope.len();
        self.scope.extend((0..count).map(|_| variable()));
        let body = self.term(body);
        body.lambdas(&self.scope.split_off(outer))
    }
}
