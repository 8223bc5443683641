//! What the indices of a datatype say about a case, and the cases that need no clause.
//!
//! An equation between indices is dropped if it holds, refutes its case by `δ` if its sides are separated,
//! determines a variable that is one of its sides, or comes apart into equations between fields.

use super::node::{Built, Node, SlotAt, State, Variable, VariableAt, core_of, sides};
use super::rows::Row;
use super::tree::Compiler;
use crate::core::{Arg, Argument, Binder, Core, Local, Rule, Type, TypeShape, erase};
use crate::elab::derive::Fault;
use crate::elab::derive::build::{beta, call, erased, erasure_of, kept, lambdas, renamed, rewriting, ty, variable};
use crate::elab::derive::family::{Aim, Case, Family};
use crate::elab::restore::GUESS_STEPS;
use crate::elab::{Clauses, Elaborator, Matcher, Result};
use crate::lambda::{Term, reduce};

/// How many steps an index is reduced by, in search of a constructor.
const MOST_STEPS: usize = 400;

impl Compiler<'_> {
    pub fn use_equation(
        &mut self,
        elab: &mut Elaborator<'_>,
        mut node: Node,
        at: VariableAt,
        classifier: &Type,
        rows: Vec<Row>,
    ) -> Result<Core> {
        let Variable { local, value, .. } = node.variables[at].clone();
        let Some((left, right)) = sides(&local.classifier) else { return self.build(elab, node, rows) };
        let [left_value, right_value] = [left, right].map(|side| Arg::Term(side.clone()));
        if elab.are_plainly_equal(&left_value, &right_value)? {
            node.variables[at].is_live = false;
            return self.build(elab, node, rows);
        }
        // An erased variable goes first, since a right side can compute with a kept one. A field goes before an argument.
        let candidates = [(&left_value, right, false), (&right_value, left, true)].into_iter().filter_map(
            |(side, other, is_reversed)| {
                let slot = node.free_slot(side)?;
                let dependents = node.dependents(&[node.slots[slot].variable], Some(at));
                let mut involved = dependents.iter().map(|&it| &node.variables[it].local).chain([node.local(slot)]);
                involved.all(|local| !other.mentions(local.id())).then_some((slot, other, is_reversed))
            },
        );
        let best =
            candidates.max_by_key(|&(slot, other, _)| (node.local(slot).erased, !node.mentions_erased(other), slot));
        if let Some((slot, other, is_reversed)) = best {
            if is_reversed {
                let equation = erased("index", Type::equation(right.clone(), left.clone()));
                let value = Argument::Erased(Core::new(Rule::Symmetry(core_of(&value))));
                node.variables[at] = Variable { local: equation, value, is_live: true };
            }
            return self.solve(elab, node, slot, at, other, rows);
        }
        if are_separated(elab, left, right)? {
            return Ok(Core::new(Rule::Delta(core_of(&value), node.goal)));
        }
        for (equation, proof, classifier) in between_fields(elab, core_of(&value), [left, right], classifier)? {
            node.variables[at].is_live = false;
            node.variables.push(Variable {
                local: erased("index", equation),
                value: Argument::Erased(proof),
                is_live: true,
            });
            node.pending.push((node.variables.len() - 1, classifier));
        }
        self.build(elab, node, rows)
    }

    // (ρ equation @ x. Π dependents. goal - λ dependents. …) dependents
    fn solve(
        &mut self,
        elab: &mut Elaborator<'_>,
        mut node: Node,
        slot: SlotAt,
        equation: VariableAt,
        value: &Term,
        rows: Vec<Row>,
    ) -> Result<Core> {
        let (at, id, value) = (node.slots[slot].variable, node.local(slot).id(), Arg::Term(value.clone()));
        let dependents = node.dependents(&[at], Some(equation));
        self.note_refined(&node, dependents.iter().copied().chain([at]));
        let (guide, arguments) = (node.generalized(&dependents, node.goal.clone()), node.values(&dependents));
        let (proof, mut bound) = (core_of(&node.variables[equation].value), Vec::new());
        node.slots[slot].state = State::Solved(equation);
        node.goal = guide.replace(id, &value);
        node.substitute(id, &value);
        node.reintroduce(elab, &dependents, &mut bound)?;
        let body = lambdas(&bound, self.build(elab, node, rows)?);
        Ok(if guide.mentions(id) { call(rewriting(proof, id, &guide, body), arguments) } else { body })
    }

    /// A case that no clause fits. It is missing, unless one of its variables can have no value.
    pub fn without_clause(&mut self, elab: &mut Elaborator<'_>, node: &Node) -> Result<Core> {
        if self.is_refuting {
            return Err(Fault::Unreachable.into());
        }
        for slot in (0..node.slots.len()).filter(|&slot| matches!(node.slots[slot].state, State::Free)) {
            if let Some(refutation) = self.refute(elab, node, slot)? {
                return Ok(refutation);
            }
        }
        let call = erasure_of(&self.signature.itself).apply(node.kept(0..self.signature.arguments.len()));
        let named = (0..node.slots.len()).map(|slot| renamed(node.local(slot), node.slots[slot].hint));
        let shown =
            named.filter(|local| !local.erased).fold(call, |call, local| call.replace(local.id(), &erasure_of(&local)));
        self.survey.missing.push(shown);
        Ok(Core::unknown())
    }

    fn refute(&mut self, elab: &mut Elaborator<'_>, node: &Node, slot: SlotAt) -> Result<Option<Core>> {
        let (local, goal) = (node.local(slot), &node.goal);
        let classifier = node.widened(&local.classifier);
        match elab.reasoner.whnf(&classifier)?.shape() {
            TypeShape::Equation(left, right) if are_separated(elab, left, right)? => {
                return Ok(Some(Core::new(Rule::Delta(variable(local), goal.clone()))));
            }
            _ if local.erased => return Ok(None),
            TypeShape::Bind(Binder::All, _, kind, body) if *kind == Type::star() && *body == Type::bound(0) => {
                return Ok(Some(variable(local).apply(ty(goal))));
            }
            _ => {}
        }
        let is_indexed = |family: &Family| family.datatype().is_some_and(|it| it.this.classifier != Type::star());
        if !elab.family_of(&classifier)?.is_some_and(|family| family.constructors.is_empty() || is_indexed(&family)) {
            return Ok(None);
        }
        self.is_refuting = true;
        let refutation = elab.speculate(|elab| self.split(elab, node, slot, Vec::new(), false));
        self.is_refuting = false;
        refutation
    }
}

fn are_separated(elab: &mut Elaborator<'_>, left: &Term, right: &Term) -> Result<bool> {
    Ok(elab.reasoner.attempt(GUESS_STEPS, |reasoner| reasoner.separated(left, right))? == Some(true))
}

/// A call after as many laws and clauses as apply at its head, such as `suc (n + m)` for `suc n + m`. Its fields then
/// come out in the user's names, which plain reduction would unfold.
fn by_laws(elab: &mut Elaborator<'_>, family: &Family, term: &Term) -> Result<Term> {
    let (globals, mut term) = (elab.reasoner.globals(), term.clone());
    'rewriting: for _ in 0..MOST_STEPS {
        let Some(head) = term.head().as_global().filter(|&head| family.position_of(head).is_none()) else { break };
        let clauses = elab.scope.clauses().filter(|clauses| clauses.function == head).flat_map(Clauses::theorems);
        for law in clauses.chain(elab.scope.laws()) {
            let (mut matcher, mut statement) = (Matcher::exacting(), globals[law].classifier.clone());
            while let TypeShape::Bind(_, name, domain, body) = statement.shape() {
                statement = body.open(&matcher.unknown(*name, domain));
            }
            if let Some((left, right)) = sides(&statement).filter(|(left, _)| left.head().as_global() == Some(head))
                && matcher.guess(&mut elab.reasoner, left, &term, 0)?
                && let Arg::Term(next) = matcher.resolve_arg(&Arg::Term(right.clone()))
                && elab.are_plainly_equal(&Arg::Term(term.clone()), &Arg::Term(next.clone()))?
            {
                term = next;
                continue 'rewriting;
            }
        }
        break;
    }
    Ok(term)
}

/// The constructor that a term soon reduces to a call of, and the kept fields.
fn as_constructor(elab: &Elaborator<'_>, family: &Family, term: &Term) -> Option<(usize, Vec<Term>)> {
    let simpler = |term: &Term| reduce::beta_run(term).or_else(|| reduce::unfold_head(term, &elab.reasoner.visible));
    let small = std::iter::successors(Some(term.clone()), simpler).take_while(|term| term.facts().size < 10_000);
    small.take(MOST_STEPS).find_map(|term| {
        let (index, mut arguments) = (family.position_of(term.head().as_global()?)?, term.spine().1);
        // With more arguments, it is an encoded value that is being taken apart.
        let is_whole = arguments.len() == family.constructors[index].arity;
        is_whole.then(|| (index, arguments.split_off(arguments.len() - Built::kept_count(family, index))))
    })
}

/// If both sides are built by one constructor: the equation between each pair of fields, its proof, and
/// the fields' type. The proof rewrites under the function that projects the field.
fn between_fields(
    elab: &mut Elaborator<'_>,
    proof: Core,
    sides: [&Term; 2],
    classifier: &Type,
) -> Result<Vec<(Type, Core, Type)>> {
    let Some(family) = elab.family_of(classifier)? else { return Ok(Vec::new()) };
    let sides = [by_laws(elab, &family, sides[0])?, by_laws(elab, &family, sides[1])?];
    let [Some((index, lefts)), Some((other, rights))] = sides.map(|side| as_constructor(elab, &family, &side)) else {
        return Ok(Vec::new());
    };
    let (whole, mut equations) = (kept("x", classifier.clone()), Vec::new());
    for (position, (left, right)) in lefts.into_iter().zip(rights).enumerate().filter(|_| index == other) {
        let mut field_type = Type::unknown();
        let mut project = |_: &mut Elaborator<'_>, case: Case| {
            let field: Option<&Local> =
                case.fields.iter().filter(|it| !it.erased).nth(position).filter(|_| case.index == index);
            field_type = field.map_or_else(|| field_type.clone(), |field| field.classifier.clone());
            Ok(variable(field.unwrap_or(&whole)))
        };
        // Only its erasure is used, so it need not be well typed.
        let aim = Aim { motive: Type::unknown(), names: &family.field_names() };
        let projection =
            elab.speculate(|elab| elab.by_cases(&family, (variable(&whole), classifier.clone()), &aim, &mut project))?;
        let Some(projection) = projection else { return Ok(Vec::new()) };
        let (equation, guide) =
            (Type::equation(left, right.clone()), Type::equation(erase(&projection), right.clone()));
        let rewritten = rewriting(proof.clone(), whole.id(), &guide, beta(right));
        equations.push((equation.clone(), Core::new(Rule::Annotate(rewritten, equation)), field_type));
    }
    Ok(equations)
}
