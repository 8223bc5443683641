//! Runs a plan as tactics, and keeps both their lines and their term.

use crate::core::{Arg, Body, Local, Type};
use crate::elab::{Context, Goal, Problem, TacticComplaint};
use crate::lambda::{GlobalId, Term};
use crate::print::Options;
use crate::proof::{Attempt, Failure, Prover, Refinement};
use crate::search::{Call, Operand, Origin, Plan, Principle, Proof, Solution, Tactic, TwoSteps};
use crate::source::{Name, deep};

/// The width to which the statement of a lemma is laid out.
const SCRIPT_WIDTH: usize = 80;

/// A finished proof.
pub struct Written {
    pub lines: Vec<String>,
    pub term: String,
}

fn listed(word: &str, names: &[Name]) -> String {
    names
        .iter()
        .enumerate()
        .map(|(at, name)| if at == 0 { format!(" {word} {name}") } else { format!(" {name}") })
        .collect()
}

/// The lines of a tactic and of the proofs of its goals: with `;` if those are all one and the same line.
fn joined(line: String, proofs: Vec<Vec<String>>) -> Vec<String> {
    let own: Vec<String> = line.lines().map(str::to_owned).collect();
    match &proofs[..] {
        [only] => [own, only.clone()].concat(),
        [first, ..] if own.len() == 1 && first.len() == 1 && proofs.iter().all(|it| it == first) => {
            vec![format!("{line}; {}", first[0])]
        }
        _ => {
            let bulleted = |lines: Vec<String>| {
                lines.into_iter().enumerate().map(|(at, it)| format!("{} {it}", if at == 0 { '-' } else { ' ' }))
            };
            own.into_iter().chain(proofs.into_iter().flat_map(bulleted)).collect()
        }
    }
}

impl Prover<'_> {
    /// Runs a line, and has `next` prove each goal that it leaves, given that goal's number.
    pub(super) fn write(
        &mut self,
        goal: &Goal,
        line: String,
        mut next: impl FnMut(&mut Self, usize, &Goal) -> Attempt<Written>,
    ) -> Attempt<Written> {
        let refinement = match line.strip_prefix("calc ") {
            Some(chain) => self.chain(goal, chain)?,
            None => self.tactic(goal, &line)?,
        };
        let proofs = refinement.goals.iter().enumerate().map(|(number, inner)| deep(|| next(self, number, inner)));
        let (lines, terms): (Vec<Vec<String>>, Vec<String>) =
            proofs.map(|proof| proof.map(|it| (it.lines, it.term))).collect::<Attempt<_>>()?;
        Ok(Written { lines: joined(line, lines), term: refinement.filled(&terms) })
    }

    /// Runs `calc` on a chain that has one term on each line.
    fn chain(&mut self, goal: &Goal, chain: &str) -> Attempt<Refinement> {
        let terms: Vec<&str> = chain.lines().map(|line| line.trim_start_matches([' ', '≃'])).collect();
        self.calc(goal, terms[0], &Vec::from_iter(terms[1..].iter().map(|term| (false, (*term).to_owned()))))
    }

    /// Runs lines, each of which must leave one goal, and the last of which must leave none.
    fn write_all(&mut self, goal: &Goal, lines: &[String]) -> Attempt<Written> {
        let Some((line, later)) = lines.split_first() else { return self.refuse(goal, TacticComplaint::DoesNotApply) };
        self.write(goal, line.clone(), |this, _, inner| this.write_all(inner, later))
    }

    pub(super) fn written_solution(
        &mut self,
        goal: &Goal,
        solution: &Solution,
        unfolded: &[GlobalId],
    ) -> Attempt<Written> {
        let (mut goal, mut lines, mut around) = (goal.clone(), Vec::new(), Vec::new());
        for lemma in &solution.lemmas {
            let statement = self.presented(&lemma.statement, &goal.classifier);
            let line =
                format!("have {} : {}", lemma.name, self.text_of(&goal.context, &Arg::Type(statement.clone()), false));
            let claim = self.tactic(&goal, &line).map_err(|failure| self.blamed(&goal, failure, &line))?;
            let proof = match &lemma.proof {
                Proof::Plan(plan) => self.follow(&claim.goals[0], plan, unfolded)?,
                Proof::TwoSteps(shape) => self.two_steps(&claim.goals[0], shape)?,
            };
            let mut printer = self.printer(&goal.context, Options { width: SCRIPT_WIDTH, ..self.options.for_source() });
            let heading = printer.labelled(format!("have {} : ", lemma.name), &Arg::Type(statement));
            lines.extend(format!("{heading} = by {{").lines().map(str::to_owned));
            lines.extend(proof.lines.iter().map(|line| format!("  {line}")).chain(["}".to_owned()]));
            goal = claim.goals[1].clone();
            around.push((claim, proof.term));
        }
        let main = self.follow(&goal, &solution.plan, unfolded)?;
        let term = around.into_iter().rev().fold(main.term, |body, (claim, proof)| claim.filled(&[proof, body]));
        Ok(Written { lines: [lines, main.lines].concat(), term })
    }

    /// The failure of a planned line, as the fault that it is.
    fn blamed(&self, goal: &Goal, failure: Failure, line: &str) -> Failure {
        let is_own = matches!(&failure, Failure::Rejected(it) if matches!(it.problem, Problem::Tactic(TacticComplaint::PlanFailed(_))));
        if failure.is_stop() || is_own {
            return failure;
        }
        self.refuse::<()>(goal, TacticComplaint::PlanFailed(line.to_owned())).err().unwrap_or(failure)
    }

    fn follow(&mut self, goal: &Goal, plan: &Plan, unfolded: &[GlobalId]) -> Attempt<Written> {
        let mut next = |this: &mut Self, number: usize, inner: &Goal| match plan.next.get(number) {
            Some(plan) => this.follow(inner, plan, unfolded),
            None => this.write_all(inner, &["refl".to_owned()]),
        };
        let mut failure = None;
        for line in self.lines_for(goal, plan, unfolded) {
            match self.write(goal, line.clone(), &mut next) {
                // The search writes numerals out, and so may see a change where there is none to show.
                Err(Failure::Rejected(error))
                    if matches!(error.problem, Problem::Tactic(TacticComplaint::NothingToSimplify(_))) =>
                {
                    return next(self, 0, goal);
                }
                Err(own) if own.is_stop() => return Err(own),
                Err(own) => failure = Some(self.blamed(goal, own, &line)),
                written => return written,
            }
        }
        Err(failure.unwrap_or_else(|| self.blamed(goal, crate::lambda::Stop::Depth.into(), "")))
    }

    /// A term or a type on one line, in brackets if it is to be an argument.
    fn text_of(&self, context: &Context, value: &Arg, is_argument: bool) -> String {
        let mut printer = self.printer(context, Options { width: 1 << 16, ..self.options.for_source() });
        if is_argument { printer.atom(value) } else { printer.inline(value) }
    }

    /// The ways to write a step, of which the first mostly serves.
    fn lines_for(&mut self, goal: &Goal, plan: &Plan, unfolded: &[GlobalId]) -> Vec<String> {
        let term = |term: &Term| self.text_of(&plan.context, &Arg::Term(term.clone()), false);
        let call = |Call { function, arguments }: &Call| {
            let operand = |operand: &Operand| match operand {
                Operand::Term(term) => self.text_of(&plan.context, &Arg::Term(term.clone()), true),
                Operand::Fact(name) => name.to_string(),
                Operand::Reflexivity => "β".to_owned(),
            };
            arguments.iter().fold(function.to_string(), |call, argument| format!("{call} {}", operand(argument)))
        };
        vec![match &plan.tactic {
            Tactic::Intro(names) => listed("intro", names).trim().to_owned(),
            // `cases` does not look inside a name for an equation, and leaves that to the equation that it keeps.
            Tactic::Compute(None) if plan.next.is_empty() => return vec!["refl".to_owned(), "simp only *".to_owned()],
            Tactic::Compute(target) => self.simp_line(goal, unfolded, &[], *target),
            Tactic::Simp { lemmas, target, .. } => self.simp_line(goal, unfolded, lemmas, *target),
            Tactic::Injection(fact, names) => format!("injection {fact}{}", listed("with", names)),
            Tactic::Subst(fact) => format!("subst {fact}"),
            Tactic::Contradiction(_) => "contradiction".to_owned(),
            Tactic::Assumption(_) => "assumption".to_owned(),
            Tactic::Cases(subject, names) => format!("cases {}{}", term(subject), listed("with", names)),
            Tactic::CasesOnFact(fact, names) => format!("cases {fact}{}", listed("with", names)),
            Tactic::Induction { subjects, principle, generalizing, names } => {
                let using = match principle {
                    Principle::Plain | Principle::Strong => String::new(),
                    Principle::Clauses(id) => format!(" using {}", self.word_for(goal, &Origin::Global(*id))),
                    Principle::Lemma(name) => format!(" using {name}"),
                };
                let rest = listed("generalizing", generalizing) + &listed("with", names);
                let word = if *principle == Principle::Strong { "strong induction" } else { "induction" };
                format!("{}{using}{rest}", listed(word, subjects).trim())
            }
            Tactic::Congr => "congr".to_owned(),
            Tactic::Via([left, middle, right]) => {
                let [left, middle, right] = [left, middle, right].map(term);
                format!("calc {left}\n  ≃ {middle}\n  ≃ {right}")
            }
            // An erased variable can be given to a lemma only in the proof of a `ρ`.
            Tactic::Exact(lemma) => return vec![format!("exact {}", call(lemma)), format!("rewrite {}", call(lemma))],
            Tactic::Have(name, fact) => format!("have {name} = {}", call(fact)),
            Tactic::Apply(fact, premises) => format!("refine {fact}{}", " ●".repeat(*premises)),
            Tactic::Claim(name, statement) => {
                format!("have {name} : {}", self.text_of(&plan.context, &Arg::Type(statement.clone()), false))
            }
            Tactic::Split => "split".to_owned(),
            Tactic::Alternative(is_second) => if *is_second { "right" } else { "left" }.to_owned(),
            Tactic::Exists(witness) => format!("exists {}", term(witness)),
        }]
    }

    fn simp_line(&self, goal: &Goal, unfolded: &[GlobalId], lemmas: &[(Origin, bool)], target: Option<Name>) -> String {
        // An abbreviation is named only where the statement or a hypothesis that is used may bring it in.
        let is_used =
            |name: Name| target == Some(name) || lemmas.iter().any(|(it, _)| *it == Origin::Text(name.to_string()));
        let statements = goal.context.iter().filter(|local| is_used(local.name())).map(|local| &local.classifier);
        let mut reached: Vec<GlobalId> =
            statements.chain(target.is_none().then_some(&goal.classifier)).flat_map(Type::globals).collect();
        let (earliest, mut position) = (unfolded.iter().min(), 0);
        while let Some(&id) = reached.get(position) {
            position += 1;
            let mentioned = match &self.globals[id].body {
                _ if earliest.is_none_or(|&earliest| id <= earliest) => continue,
                Body::Term(_, erasure) => Type::equation(erasure.clone(), Term::identity()).globals(),
                Body::Type(family) => family.globals(),
                _ => continue,
            };
            reached.extend(Vec::from_iter(mentioned.into_iter().filter(|it| !reached.contains(it))));
        }
        let names =
            unfolded.iter().filter(|id| reached.contains(id)).map(|&id| self.word_for(goal, &Origin::Global(id)));
        let turned = |(origin, is_turned): &(Origin, bool)| {
            format!("{}{}", if *is_turned { "<- " } else { "" }, self.word_for(goal, origin))
        };
        let word = if self.scope.simp_lemmas().next().is_some() { "simp only" } else { "simp" };
        let words = names.chain(lemmas.iter().map(turned)).fold(word.to_owned(), |all, it| format!("{all} {it}"));
        words + &listed("in", target.as_slice())
    }

    /// Proves induction by two steps, by showing the motive of a value and of the next together.
    fn two_steps(&mut self, goal: &Goal, shape: &TwoSteps) -> Attempt<Written> {
        let TwoSteps { fields, recursive: (step, part), both, subject, motive } = shape;
        let mut taken = vec![subject.name(), motive.name()];
        let mut fresh = |wish: &str| {
            taken.push(self.unused(goal, Name::new(wish), &taken));
            taken[taken.len() - 1]
        };
        let bases: Vec<[Name; 2]> = fields.iter().map(|_| [fresh("base"), fresh("next")]).collect();
        let [last, ih, claim, result, using, first, second] =
            ["step", "ih", "both", "X", "use", "p", "q"].map(&mut fresh);
        let own: Vec<Vec<Name>> = fields.iter().map(|all| all.iter().map(|_| fresh("a")).collect()).collect();
        let outer: Vec<Name> = fields[*step].iter().skip(1).map(|_| fresh("b")).collect();
        let words = |names: &[Name]| names.iter().map(|name| format!(" {name}")).collect::<String>();
        let premises = bases.iter().enumerate().filter(|(at, _)| at != step).flat_map(|(_, names)| *names);
        let opening = format!("intro {} {}{} {last}", subject.name(), motive.name(), words(&Vec::from_iter(premises)));

        let mut context = goal.context.clone();
        [subject, motive].into_iter().for_each(|local| context.push(Local::clone(local)));
        let statement = format!("have {claim} : {}", self.text_of(&context, &Arg::Type(both.clone()), false));
        let named =
            own.iter().enumerate().flat_map(|(at, names)| names.iter().copied().chain((at == *step).then_some(ih)));
        let induction = format!("induction {}{}", subject.name(), listed("with", &Vec::from_iter(named)));
        let case = |at: usize| {
            let ([base, next], all) = (bases[at], words(&own[at]));
            if at != *step {
                return format!("exact Λ {result}. λ {using}. {using} ({base}{all}) ({next}{all})");
            }
            let others = words(&[&own[at][..*part], &own[at][part + 1..]].concat());
            let binder = if outer.is_empty() { String::new() } else { format!("λ{}. ", words(&outer)) };
            let further = format!("{binder}{last}{all}{} {first} ({second}{others})", words(&outer));
            format!(
                "exact Λ {result}. λ {using}. {ih} ·{result} (λ {first} {second}. {using} ({second}{others}) ({further}))"
            )
        };
        let closing = [format!("exact {claim} (λ {first} {second}. {first})")];
        let written = self.write(goal, opening, |this, _, inner| {
            this.write(inner, statement.clone(), |this, number, inner| match number {
                0 => this.write(inner, induction.clone(), |this, at, inner| this.write_all(inner, &[case(at)])),
                _ => this.write_all(inner, &closing),
            })
        });
        written.map_err(|failure| self.blamed(goal, failure, &induction))
    }
}
