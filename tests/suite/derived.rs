//! Random datatypes and clauses: the kernel accepts the expansion, and it computes what first-match evaluation gives.

use std::collections::HashMap;

/// A seeded source of small numbers.
struct Dice(u64);

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % bound
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Nat,
    Bool,
    Own,
    /// `Own × Bool`, in which the type is nested.
    Flagged,
}

/// A value, a pattern or a right side.
#[derive(Clone, PartialEq)]
enum Tree {
    Variable(String),
    Built(String, Vec<Tree>),
    Call(Vec<Tree>),
    Plus(Box<[Tree; 2]>),
    /// How many constructors a value has. It uses a part as a whole value.
    Weigh(Sort, Box<Tree>),
}

fn number(value: usize) -> Tree {
    (0..value).fold(Tree::Built("zero".into(), vec![]), |smaller, _| Tree::Built("suc".into(), vec![smaller]))
}

impl Tree {
    fn as_number(&self) -> Option<usize> {
        match self {
            Tree::Built(name, _) if name == "zero" => Some(0),
            Tree::Built(name, fields) if name == "suc" => Some(fields[0].as_number()? + 1),
            _ => None,
        }
    }

    fn weight(&self) -> usize {
        let Tree::Built(name, fields) = self else { unreachable!() };
        usize::from(name.starts_with('c')) + fields.iter().map(Tree::weight).sum::<usize>()
    }

    fn text(&self) -> String {
        let call =
            |head: &str, all: &[Tree]| all.iter().fold(head.to_owned(), |text, it| format!("{text} {}", it.text()));
        match self {
            _ if self.as_number().is_some() => self.as_number().unwrap().to_string(),
            Tree::Variable(name) => name.clone(),
            Tree::Built(name, fields) if fields.is_empty() => name.clone(),
            Tree::Built(name, fields) => format!("({})", call(name, fields)),
            Tree::Call(arguments) => format!("({})", call("f", arguments)),
            Tree::Plus(both) => format!("({} + {})", both[0].text(), both[1].text()),
            Tree::Weigh(Sort::Flagged, pair) => format!("(weigh (π₁ ·T ·(λ _. Bool) {}))", pair.text()),
            Tree::Weigh(_, value) => format!("(weigh {})", value.text()),
        }
    }

    fn fits(&self, value: &Tree, bound: &mut HashMap<String, Tree>) -> bool {
        match (self, value) {
            (Tree::Variable(name), _) => bound.insert(name.clone(), value.clone()).is_none(),
            (Tree::Built(a, patterns), Tree::Built(b, fields)) => {
                a == b && patterns.iter().zip(fields).all(|(pattern, field)| pattern.fits(field, bound))
            }
            _ => unreachable!(),
        }
    }
}

struct Program {
    /// The first has no fields.
    constructors: Vec<Vec<Sort>>,
    arguments: Vec<Sort>,
    clauses: Vec<(Vec<Tree>, Tree)>,
}

/// A pattern or a part of one, with its sort and the argument that it is properly inside, if any.
type Piece = (Tree, Sort, Option<usize>);

impl Program {
    fn random(dice: &mut Dice, is_data: bool) -> Program {
        let sorts = [Sort::Own, Sort::Own, Sort::Nat, Sort::Bool, Sort::Flagged];
        let sorts = &sorts[..sorts.len() - usize::from(is_data)];
        let fields = |dice: &mut Dice| (0..dice.below(4)).map(|_| dice.pick(sorts)).collect();
        let constructors = [vec![]].into_iter().chain((0..=dice.below(3)).map(|_| fields(dice))).collect();
        let arguments = (0..=dice.below(3)).map(|_| dice.pick(&sorts[..4])).collect();
        let mut program = Program { constructors, arguments, clauses: Vec::new() };
        // The arguments shrink in this order.
        let mut order: Vec<usize> = (0..program.arguments.len()).collect();
        order.rotate_left(dice.below(program.arguments.len()));
        let depths: Vec<usize> = (0..=dice.below(4)).map(|_| 2).chain((dice.below(5) > 0).then_some(0)).collect();
        for depth in depths {
            let mut pieces = Vec::new();
            let arguments = program.arguments.iter().enumerate();
            let left: Vec<Tree> =
                arguments.map(|(at, &sort)| program.pattern(dice, sort, depth, (at, false), &mut pieces)).collect();
            let right = program.right_side(dice, &left, &pieces, &order, 2);
            program.clauses.push((left, right));
        }
        program
    }

    fn signatures(&self, sort: Sort) -> Vec<(String, Vec<Sort>)> {
        match sort {
            Sort::Nat => vec![("zero".into(), vec![]), ("suc".into(), vec![Sort::Nat])],
            Sort::Bool => vec![("tt".into(), vec![]), ("ff".into(), vec![])],
            Sort::Flagged => vec![("pair".into(), vec![Sort::Own, Sort::Bool])],
            Sort::Own => self.constructors.iter().enumerate().map(|(at, it)| (format!("c{at}"), it.clone())).collect(),
        }
    }

    fn value(&self, dice: &mut Dice, sort: Sort, depth: usize) -> Tree {
        let all = self.signatures(sort);
        let (name, fields) = if depth == 0 { all[0].clone() } else { dice.pick(&all) };
        Tree::Built(name, fields.iter().map(|&sort| self.value(dice, sort, depth.saturating_sub(1))).collect())
    }

    fn pattern(
        &self,
        dice: &mut Dice,
        sort: Sort,
        depth: usize,
        (at, is_inside): (usize, bool),
        pieces: &mut Vec<Piece>,
    ) -> Tree {
        let pattern = if depth == 0 || dice.below(3) == 0 {
            Tree::Variable(format!("x{}", pieces.len()))
        } else {
            let (name, fields) = dice.pick(&self.signatures(sort));
            Tree::Built(
                name,
                fields.iter().map(|&sort| self.pattern(dice, sort, depth - 1, (at, true), pieces)).collect(),
            )
        };
        pieces.push((pattern.clone(), sort, is_inside.then_some(at)));
        pattern
    }

    fn right_side(&self, dice: &mut Dice, left: &[Tree], pieces: &[Piece], order: &[usize], depth: usize) -> Tree {
        let (piece, sort, _) = dice.pick(pieces);
        let rank = dice.below(order.len());
        let is_part = |(_, sort, inside): &&Piece| *inside == Some(order[rank]) && *sort == self.arguments[order[rank]];
        let parts: Vec<&Piece> = pieces.iter().filter(is_part).collect();
        match (dice.below(4), sort) {
            (0, _) if depth > 0 => {
                Tree::Plus(Box::new([(); 2].map(|()| self.right_side(dice, left, pieces, order, depth - 1))))
            }
            (1 | 2, _) if !parts.is_empty() => {
                let mut arguments = left.to_vec();
                arguments[order[rank]] = dice.pick(&parts).0.clone();
                order[rank + 1..].iter().for_each(|&at| arguments[at] = self.value(dice, self.arguments[at], 1));
                Tree::Built("suc".into(), vec![Tree::Call(arguments)])
            }
            (_, Sort::Nat) => piece,
            (_, Sort::Bool) => number(dice.below(4)),
            _ => Tree::Weigh(sort, Box::new(piece)),
        }
    }

    /// Nothing, if some call fits no clause.
    fn evaluate(&self, term: &Tree, bound: &HashMap<String, Tree>) -> Option<Tree> {
        let all = |terms: &[Tree]| terms.iter().map(|term| self.evaluate(term, bound)).collect::<Option<Vec<Tree>>>();
        Some(match term {
            Tree::Variable(name) => bound[name].clone(),
            Tree::Built(name, fields) => Tree::Built(name.clone(), all(fields)?),
            Tree::Plus(both) => number(all(&both[..])?.iter().map(|it| it.as_number().unwrap()).sum()),
            Tree::Weigh(_, value) => number(self.evaluate(value, bound)?.weight()),
            Tree::Call(arguments) => {
                let values = all(arguments)?;
                let (right, bound) = self.clauses.iter().find_map(|(left, right)| {
                    let mut bound = HashMap::new();
                    left.iter()
                        .zip(&values)
                        .all(|(pattern, value)| pattern.fits(value, &mut bound))
                        .then_some((right, bound))
                })?;
                self.evaluate(right, &bound)?
            }
        })
    }

    fn declarations(&self, keyword: &str) -> String {
        let arrows = |sorts: &[Sort]| -> String {
            sorts.iter().map(|&sort| ["NatCV ➔ ", "Bool ➔ ", "T ➔ ", "T × Bool ➔ "][sort as usize]).collect()
        };
        let (mut text, mut weigh) = (format!("{keyword} T : ★ ="), "weigh ◂ T ➔ NatCV".to_owned());
        for (name, fields) in self.signatures(Sort::Own) {
            text += &format!("\n  | {name} : {}T", arrows(&fields));
            let (mut left, mut right) = (name, "1".to_owned());
            for (at, &sort) in fields.iter().enumerate() {
                left += &if sort == Sort::Flagged { format!(" (pair y{at} _)") } else { format!(" y{at}") };
                right +=
                    &if matches!(sort, Sort::Own | Sort::Flagged) { format!(" + weigh y{at}") } else { String::new() };
            }
            weigh += &format!("\n  | weigh ({left}) = {right}");
        }
        text += &format!(".\n{{-# NUMERALS zero suc #-}}\n{weigh}.\nf ◂ {}NatCV", arrows(&self.arguments));
        for (left, right) in &self.clauses {
            let left = Tree::Call(left.clone()).text();
            text += &format!("\n  | {} = {}", &left[1..left.len() - 1], right.text());
        }
        text + "."
    }
}

#[test]
fn clauses_compute_as_first_match_evaluation_does() {
    let (dice, mut session) = (&mut Dice(7), ogonek::Session::new());
    let (mut accepted, mut recursive) = (0, 0);
    for round in 0..200 {
        let is_data = round % 3 == 0;
        let program = Program::random(dice, is_data);
        let text = program.declarations(if is_data { "data" } else { "inductive" });
        let reply = session.eval(&text);
        assert!(!reply.errors.contains("left out"), "{text}\n{}", reply.errors);
        if reply.has_failed {
            let has_catch_all =
                program.clauses.iter().any(|(left, _)| left.iter().all(|it| matches!(it, Tree::Variable(_))));
            let is_incomplete =
                reply.errors.contains("no clause fits") && reply.errors.matches(": error: ").count() == 1;
            assert!(is_incomplete && !has_catch_all, "{text}\n{}", reply.errors);
            continue;
        }
        accepted += 1;
        recursive += usize::from(text.contains("(suc (f "));
        for _ in 0..6 {
            let call = Tree::Call(program.arguments.iter().map(|&sort| program.value(dice, sort, 3)).collect());
            let wanted =
                program.evaluate(&call, &HashMap::new()).unwrap_or_else(|| panic!("{text}\nmisses {}", call.text()));
            assert_eq!(session.eval(&call.text()).output, format!("{}\n", wanted.text()), "{text}\n{}", call.text());
        }
    }
    assert!(accepted > 150 && recursive > 25, "{accepted} accepted, {recursive} recursive");
}
