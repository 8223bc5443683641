//! The stepper against the machine, on random terms.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use proptest::prelude::{Just, Strategy as Generator, prop_oneof};
use proptest::sample::select;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use super::derivation::Ending;
use super::{Derivation, Grain, Strategy, Walk};
use crate::core::Reasoner;
use crate::elab::{Context, Elaborator, Scope, World};
use crate::host::Memory;
use crate::lambda::{Limits, Term, Verdict};
use crate::print::{Catalogue, Options, Setting};
use crate::source::{Source, roomy};
use crate::workspace::{Module, Purpose, Workspace};

const RAW: Options = Options { width: 80, colour: false, ascii: false, numerals: false, fold: false, size: 1 << 20 };

/// Any λ-term at all, with constructors and matches. Many are ill-typed, and some diverge.
fn untyped() -> impl Generator<Value = String> {
    let name = || select(&["a", "b", "c"][..]);
    let leaf =
        prop_oneof![4 => name(), 1 => select(&["tt", "ff", "pair", "Z", "S", "elimId"][..])].prop_map(String::from);
    leaf.prop_recursive(6, 40, 3, move |term| {
        prop_oneof![
            5 => (term.clone(), term.clone()).prop_map(|(f, x)| format!("({f} {x})")),
            4 => (name(), term.clone()).prop_map(|(x, body)| format!("(λ {x}. {body})")),
            2 => (name(), term.clone(), term.clone()).prop_map(|(x, body, value)| format!("((λ {x}. {body}) {value})")),
            1 => (name(), term.clone(), term.clone()).prop_map(|(x, value, body)| format!("([{x} = {value}] - {body})")),
            1 => (term.clone(), term.clone(), term.clone()).prop_map(|(t, z, s)| format!("(σ {t} {{ Z ➔ {z} | S a ➔ {s} }})")),
            1 => (term.clone(), term.clone(), term).prop_map(|(t, z, s)| format!("(μ b. (S {t}) {{ Z ➔ {z} | S a ➔ {s} }})")),
        ]
    })
}

/// Small sums in the prelude's encodings, where the laws apply.
fn arithmetic() -> impl Generator<Value = String> {
    prop_oneof![(0..3).prop_map(|n| format!("{n}")), Just("zero".to_owned())].prop_recursive(3, 6, 2, |term| {
        prop_oneof![
            (select(&["suc", "pred", "fibCV"][..]), term.clone()).prop_map(|(f, x)| format!("({f} {x})")),
            (select(&["add", "minus", "mult", "div"][..]), term.clone(), term.clone())
                .prop_map(|(f, x, y)| format!("({f} {x} {y})")),
            (term.clone(), term.clone(), term).prop_map(|(x, y, z)| format!("(ite (le {x} {y}) {z} a)")),
        ]
    })
}

struct Bench {
    world: World,
    module: Rc<Module>,
}

impl Bench {
    fn new() -> Bench {
        let mut workspace = Workspace::new(Rc::new(Memory::default()), Purpose::Editing, Vec::new(), Limits::default());
        let text = "import Prelude.\ndata N : ★ = Z : N | S : N ➔ N.\n{-# NUMERALS zero suc #-}";
        let location = workspace.files.open_buffer("Bench.ced".as_ref(), text.to_owned());
        let module = workspace.load(&location, &workspace.root_for(None)).ok().unwrap();
        let mut world = workspace.world;
        assert!(!module.is_broken);
        world.machine.budget.limits.steps = 300_000;
        Bench { world, module }
    }

    fn start(&mut self, text: &str, grain: Grain, strategy: Strategy) -> Derivation {
        let (scope, source) = (&self.module.namespace.scope, Source::new("", format!("λ a b c. {text}")));
        let expr = crate::syntax::parse_expression(&source, source.whole()).ok().unwrap();
        self.world.machine.budget.start_job();
        let term = Elaborator::new(&mut self.world, scope, &Context::default(), &source)
            .run(expr.span, |this| this.untyped(&expr, None));
        // The weak strategies stop at a λ, so they get the body.
        let free = ["a", "b", "c"].map(|name| Term::fresh(crate::source::Name::new(name)));
        let start = vec![crate::lambda::reduce::call(&term.ok().unwrap(), &free)];
        let mut derivation =
            Derivation::new(&mut self.world.reasoner(), scope, Context::default(), start, None, None).unwrap();
        (derivation.grain, derivation.strategy, derivation.limit) = (grain, strategy, 80);
        derivation
    }

    fn parts(&mut self) -> (&mut World, &Scope) {
        self.world.machine.budget.start_job();
        (&mut self.world, &self.module.namespace.scope)
    }

    /// Whether the machine finds the terms equal, cold and hot. It fails the test if it finds them different.
    fn confirms(&mut self, left: &Term, right: &Term) -> bool {
        let cold = self.parts().0.reasoner().equal_terms(left, right);
        let Reasoner { visible, machine } = self.parts().0.reasoner();
        let hot = machine.hot(|machine| machine.convertible(&visible, left, right));
        assert!(cold != Ok(Verdict::Different) && hot != Ok(Verdict::Different));
        cold.is_ok()
    }
}

/// Runs a property on seeded terms. It must be conclusive for most of them.
fn for_all(cases: u32, terms: impl Generator<Value = String>, property: impl Fn(&mut Bench, &str) -> bool) {
    let (bench, conclusive) = (RefCell::new(roomy(Bench::new)), Cell::new(0));
    let config = Config { cases, failure_persistence: None, ..Config::default() };
    let outcome =
        TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha)).run(&terms, |text| {
            conclusive.set(conclusive.get() + u32::from(roomy(|| property(&mut bench.borrow_mut(), &text))));
            Ok(())
        });
    outcome.unwrap();
    assert!(conclusive.get() * 2 > cases, "only {} of {cases} cases were conclusive", conclusive.get());
}

fn steps_are_convertible(bench: &mut Bench, text: &str) -> bool {
    let ways = [Grain::Laws, Grain::Single]
        .map(|grain| [Strategy::Normal, Strategy::Name, Strategy::Value].map(|way| (grain, way)));
    ways.into_iter().flatten().all(|(grain, strategy)| {
        let mut derivation = bench.start(text, grain, strategy);
        derivation.limit = 30;
        let (world, scope) = bench.parts();
        derivation.finish(world, scope, RAW).is_ok()
            && derivation.steps.iter().all(|step| bench.confirms(&step.before[0], &step.rewrite.result))
    })
}

#[test]
fn neighbouring_steps_are_convertible() {
    for_all(300, untyped(), steps_are_convertible);
    for_all(40, arithmetic(), steps_are_convertible);
}

#[test]
fn a_law_opens_into_single_reductions_that_reach_its_result() {
    for_all(25, arithmetic(), |bench, text| {
        let mut derivation = bench.start(text, Grain::Laws, Strategy::Normal);
        bench.world.machine.budget.limits.steps = 20_000_000;
        let (world, scope) = bench.parts();
        derivation.limit = 6;
        derivation.finish(world, scope, RAW).unwrap();
        derivation.limit = 1000;
        (0..derivation.steps.len()).all(|index| {
            let inner = derivation.open_step(world, index).unwrap();
            let has_met = inner.ending == Some(Ending::Met);
            assert!(!has_met || inner.last_state() == derivation.state(index + 1));
            has_met
        })
    });
}

#[test]
fn back_undoes_next() {
    for_all(100, prop_oneof![untyped(), arithmetic()], |bench, text| {
        let mut walk = Walk::new(bench.start(text, Grain::Laws, Strategy::Normal));
        let here = |walk: &Walk| walk.outer.derivation.state(walk.outer.position);
        let (world, scope) = bench.parts();
        assert!(!walk.back());
        for _ in 0..12 {
            let before = here(&walk);
            if !walk.next(world, scope, RAW).unwrap() {
                break;
            }
            let after = here(&walk);
            assert!(walk.back() && here(&walk) == before);
            assert!(walk.next(world, scope, RAW).unwrap() && here(&walk) == after);
        }
        true
    });
}

#[test]
fn the_stepper_and_the_machine_reach_the_same_normal_form() {
    for_all(600, untyped(), |bench, text| {
        let mut derivation = bench.start(text, Grain::Single, Strategy::Normal);
        let (world, scope) = bench.parts();
        if derivation.finish(world, scope, RAW).is_err() || derivation.ending != Some(Ending::Normal) {
            return false;
        }
        let setting = Setting { scope, context: &Context::default(), options: RAW };
        let by_machine = setting.normalize(world, &mut Catalogue::default(), &derivation.start[0], None, &[]).unwrap();
        // The machine reads back β-normal forms, so only η-steps may be left.
        derivation.limit = 1000;
        let by_stepper = derivation.last_state();
        derivation.cut(0);
        derivation.start = vec![by_machine];
        derivation.finish(world, scope, RAW).unwrap();
        let is_cosmetic = |rule: &super::Rule| matches!(rule, super::Rule::Eta | super::Rule::Unfold(_));
        assert!(derivation.steps.iter().all(|step| is_cosmetic(&step.rewrite.rule)));
        // A match that waits for its scrutinee is printed as the function that the machine reads back.
        let printed = |term: &Term| setting.printer(world).term(term, 0).to_string();
        let (left, right) = (&derivation.last_state()[0], &by_stepper[0]);
        assert!(left == right || printed(left) == printed(right), "{} is not {}", printed(left), printed(right));
        true
    });
}
