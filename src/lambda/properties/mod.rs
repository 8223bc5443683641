//! The machine against the plain reducer, on seeded random programs, in every way that it can run them.

mod oracle;
mod programs;

use std::cell::Cell;

use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use super::fuse::Pairs;
use super::heap::{INITIAL_CELLS, SLACK};
use super::{GlobalId, Head, Machine, Primitive, Run, Stop, Term, Value, Verdict, View};
use crate::source::{deep, roomy};
use programs::{Outline, Sight, Table, omega, outlines, variable};

const CASES: u32 = 1500;

/// How a run is made.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Way {
    Cold,
    Hot,
    /// Hot, with each pair of functions fused as soon as it meets.
    Fusing,
    /// Fusing, with a heap that is nearly full, in words and in cells, and with a stop every few steps.
    Disturbed,
}

const WAYS: [Way; 4] = [Way::Cold, Way::Hot, Way::Fusing, Way::Disturbed];

fn in_a_run<T>(
    way: Way,
    table: &Table,
    steps: u64,
    job: impl FnOnce(&mut Run<'_>) -> Result<T, Stop>,
) -> (Result<T, Stop>, Machine) {
    let mut machine = Machine::default();
    machine.budget.limits.steps = steps;
    machine.budget.start_job();
    let job = |machine: &mut Machine| {
        let mut run = machine.run(table);
        if matches!(way, Way::Fusing | Way::Disturbed) {
            run.machine.pairs = Pairs::after(1);
        }
        job(&mut run)
    };
    let result = if way == Way::Cold { job(&mut machine) } else { machine.hot(job) };
    (result, machine)
}

fn crowd_cells(run: &mut Run<'_>) {
    let filler = Term::primitive(Primitive::Repeat(0));
    while run.machine.code.statics.len() < INITIAL_CELLS - 6 {
        run.machine.code.statics.push(super::code::Static { term: filler.clone(), closure: None });
        run.machine.code.forms.push(super::block::Form::NONE);
    }
}

fn crowd_words(run: &mut Run<'_>, free: u64) {
    let heap = &mut run.machine.heap;
    heap.top = heap.top.max(heap.words.len() - SLACK - free as usize);
}

fn disturbed_view(run: &mut Run<'_>, value: Value) -> Result<View, Stop> {
    for round in 0.. {
        crowd_words(run, round * 7 % 40);
        if let Some(view) = run.attempt(1 + round * round, |run| run.view(value))? {
            return Ok(view);
        }
    }
    unreachable!()
}

fn read_back(run: &mut Run<'_>, value: Value, way: Way, bound: &mut Vec<(u32, Term)>) -> Result<Term, Stop> {
    run.budget().charge(4)?;
    match if way == Way::Disturbed { disturbed_view(run, value)? } else { run.view(value)? } {
        View::Function(_) => {
            let ((argument, number), variable) = (run.fresh()?, variable());
            bound.push((number, variable.clone()));
            let body = run.apply(value, &[argument])?;
            Ok(oracle::function(&variable, &deep(|| read_back(run, body, way, bound))?))
        }
        View::Neutral(head, mut arguments) => {
            let head = match head {
                Head::Term(term) => term,
                Head::Fresh(number) => {
                    bound.iter().rfind(|(own, _)| *own == number).map_or_else(variable, |(_, it)| it.clone())
                }
            };
            arguments.try_fold(head, |call, argument| Ok(call.app(deep(|| read_back(run, argument, way, bound))?)))
        }
    }
}

/// The normal form, and the reductions that it took.
fn normal_form(way: Way, table: &Table, term: &Term, steps: u64) -> Result<(Term, u64), Stop> {
    let (result, machine) = in_a_run(way, table, steps, |run| {
        if way == Way::Disturbed {
            crowd_cells(run);
        }
        let value = run.load(term)?;
        read_back(run, value, way, &mut Vec::new())
    });
    Ok((result?, machine.budget.reductions()))
}

/// Runs a property on seeded programs. It tells which of `N` sorts each is of, and each sort must be common.
fn for_all<const N: usize>(cases: u32, property: impl Fn(&Outline) -> Option<usize>) {
    let (config, counts) =
        (Config { cases, failure_persistence: None, ..Config::default() }, [const { Cell::new(0) }; N]);
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let outcome = runner.run(&outlines(), |outline| {
        if let Some(sort) = roomy(|| property(&outline)) {
            counts[sort].set(counts[sort].get() + 1);
        }
        Ok(())
    });
    outcome.unwrap();
    assert!(counts.iter().all(|count| count.get() * 25 > cases), "of {cases} cases, the sorts had {counts:?}");
}

#[test]
fn every_way_of_running_gives_the_plain_normal_form() {
    for_all::<2>(CASES, |outline| {
        let (table, [term, _]) = outline.build();
        let Some(expected) = oracle::normal_form(&term, &table) else {
            // It may only be long. Then the machine must not find it short, or find two results.
            let [cold, fusing] = [Way::Cold, Way::Fusing].map(|way| normal_form(way, &table, &term, 60_000).ok());
            let (found, _) = match fusing {
                None => return cold.is_none().then_some(1),
                Some(result) => result,
            };
            assert!(normal_form(Way::Cold, &table, &term, 5_000_000).unwrap().0 == found);
            return None;
        };
        for way in WAYS {
            assert!(normal_form(way, &table, &term, 50_000_000).unwrap().0 == expected, "{way:?}");
        }
        Some(0)
    });
}

#[test]
fn every_way_of_comparing_agrees_with_the_plain_normal_forms() {
    for_all::<2>(CASES, |outline| {
        let (table, [left, right]) = outline.build();
        let (left_form, right_form) = (oracle::normal_form(&left, &table)?, oracle::normal_form(&right, &table)?);
        let expected = if left_form == right_form { Verdict::Equal } else { Verdict::Different };
        for (way, other) in WAYS.into_iter().flat_map(|way| [(way, &right), (way, &right_form)]) {
            let (verdict, _) = in_a_run(way, &table, 50_000_000, |run| {
                run.load(&left)?;
                run.load(other)?;
                if way == Way::Disturbed {
                    crowd_words(run, u64::from(left.facts().hash % 64));
                }
                run.compare_above(0)
            });
            assert_eq!(verdict, Ok(expected), "{way:?}");
        }
        Some(usize::from(expected == Verdict::Equal))
    });
}

#[test]
fn reducing_ahead_of_time_copies_no_work() {
    for_all::<1>(CASES, |outline| {
        // Each use of the first definition is costly now, and stands out in the count if it is made twice.
        let (mut table, [term, _]) = outline.build();
        let (argument, identity) = (variable(), Term::identity());
        let costly = Term::numeral(500, identity, argument.clone()).lambda(&argument);
        table.0[0] = (costly, Sight::Plain);
        let (_, cold) = normal_form(Way::Cold, &table, &term, 200_000).ok()?;
        for way in [Way::Hot, Way::Fusing] {
            let (_, hot) = normal_form(way, &table, &term, 50_000_000).unwrap();
            // The code of a cold run may happen to share what need does not, but does so in none of these cases.
            assert!(hot < cold + cold / 8 + 400, "{way:?} took {hot} reductions for {cold}");
        }
        (cold > 500).then_some(0)
    });
}

#[test]
fn a_definition_that_diverges_only_does_so_when_it_is_needed() {
    let [first, second] = [variable(), variable()];
    let discards = first.clone().lambdas(&[first, second]);
    let name = |index: u32| Term::global(GlobalId(index));
    let bodies = [omega(), discards, name(1).apply([Term::identity(), name(0)]), name(1).apply([omega(), name(2)])];
    let table = Table(bodies.into_iter().map(|body| (body, Sight::Plain)).collect());
    for way in WAYS {
        assert!(normal_form(way, &table, &name(2), 1_000_000).unwrap().0 == Term::identity());
        assert_eq!(normal_form(way, &table, &name(3), 1_000_000).err(), Some(Stop::Steps));
    }
}

#[test]
fn what_a_hot_run_saw_of_a_name_is_gone_when_the_name_is_hidden() {
    let argument = variable();
    let caller = Term::global(GlobalId(0)).app(argument.clone()).lambda(&argument);
    let pair = (Term::global(GlobalId(1)), Term::identity());
    let mut machine = Machine::default();
    for (sight, is_hot) in [Sight::Opened, Sight::Opaque, Sight::Plain, Sight::Closed]
        .into_iter()
        .flat_map(|it| [(it, true), (it, false), (it, true)])
    {
        let table = Table(vec![(Term::identity(), sight), (caller.clone(), Sight::Plain)]);
        let job = |machine: &mut Machine| machine.convertible(&table, &pair.0, &pair.1);
        machine.budget.start_job();
        let verdict = if is_hot { machine.hot(job) } else { job(&mut machine) };
        assert_eq!(verdict == Ok(Verdict::Equal), matches!(sight, Sight::Opened | Sight::Plain));
    }
}
