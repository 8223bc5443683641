//! Damages proofs at random. The elaborator is held against the kernel, and both against evaluation.

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::support::{Desk, files_in};

const MUTANTS_OF_EACH: usize = 24;

/// The classifier and the body of each definition in a module.
fn definitions(text: &str) -> Vec<(String, String)> {
    let split = |paragraph: &str| {
        let code: Vec<&str> = paragraph.lines().filter(|line| !line.starts_with("--")).collect();
        let (class, body) =
            code.join(" ").split_once(" ◂ ")?.1.split_once(" = ").map(|(a, b)| (a.to_owned(), b.to_owned()))?;
        Some((class, body.trim_end().strip_suffix('.')?.to_owned()))
    };
    text.split("\n\n").filter_map(split).collect()
}

/// Where each of the short names in a text stands.
fn variables(text: &str) -> Vec<(usize, &str)> {
    let words = text.split(|c: char| !c.is_ascii_alphanumeric() && c != '\'');
    let placed = words.map(|word| (word.as_ptr() as usize - text.as_ptr() as usize, word));
    placed.filter(|(_, word)| (1..=4).contains(&word.len())).collect()
}

fn pick<T: Copy>(random: &mut TestRng, choices: &[T]) -> Option<T> {
    choices.get(random.next_u32() as usize % choices.len().max(1)).copied()
}

fn mutate(random: &mut TestRng, text: &str) -> Option<String> {
    let splice = |at: usize, length: usize, new: &str| format!("{}{new}{}", &text[..at], &text[at + length..]);
    let kind = pick(random, &["variable", "variable", "side", "rewrite", "erasure"])?;
    let swaps: &[(&str, &str)] = match kind {
        "variable" => {
            let ((at, old), (_, new)) = (pick(random, &variables(text))?, pick(random, &variables(text))?);
            return (old != new).then(|| splice(at, old.len(), new));
        }
        "rewrite" => {
            let (at, _) = pick(random, &text.match_indices("ρ ").collect::<Vec<_>>())?;
            return Some(splice(at, text[at..].find(" - ")? + 3, ""));
        }
        "side" => &[("ρ ", "ρ ς "), ("ς ", ""), (".1", ".2"), (".2", ".1"), ("in1", "in2"), ("π₁", "π₂"), ("π₂", "π₁")],
        _ => &[("λ ", "Λ "), ("Λ ", "λ "), (" -", " "), (" (", " -("), ("[", "{")],
    };
    let places: Vec<_> =
        swaps.iter().flat_map(|&(old, new)| text.match_indices(old).map(move |(at, _)| (at, old, new))).collect();
    pick(random, &places).map(|(at, old, new)| splice(at, old.len(), new))
}

/// Whether each of these definitions checks after `preamble`. The kernel must never be the one to refuse.
fn verdicts(preamble: &str, definitions: &[(String, String)]) -> Vec<bool> {
    let desk = Desk::new();
    let batches = definitions.chunks(30).flat_map(|batch| {
        let lines = batch.iter().map(|(class, body)| format!("_ ◂ {class} = {body}.\n"));
        desk.write("Mutants.ced", format!("{preamble}{}", lines.collect::<String>()));
        let report = desk.run(&["check", "--json", "--max-steps", "300000", "Mutants.ced"]).json();
        let all = report["diagnostics"].as_array().unwrap();
        let errors: Vec<_> = all.iter().filter(|it| it["severity"] != "warning").collect();
        assert!(errors.iter().all(|it| !it["message"].as_str().unwrap().contains("kernel")), "{errors:#?}");
        assert!(errors.iter().all(|it| it["line"].as_u64().unwrap() as usize > preamble.lines().count()));
        let checks = |index: usize| errors.iter().all(|it| it["line"] != preamble.lines().count() + 1 + index);
        (0..batch.len()).map(checks).collect::<Vec<bool>>()
    });
    batches.collect()
}

#[test]
fn the_kernel_accepts_what_the_elaborator_does() {
    let (mut random, mut all) = (TestRng::deterministic_rng(RngAlgorithm::ChaCha), Vec::new());
    for file in files_in("prelude/Prelude", "ced") {
        let text = std::fs::read_to_string(&file).unwrap();
        let mut mutants = Vec::new();
        for (class, body) in definitions(&text) {
            mutants.extend((0..MUTANTS_OF_EACH).filter_map(|_| Some((class.clone(), mutate(&mut random, &body)?))));
        }
        mutants.sort();
        mutants.dedup();
        all.extend(verdicts(&text, &mutants));
    }
    let survivors = all.iter().filter(|&&checks| checks).count();
    assert!(survivors > 20 && all.len() - survivors > 1000, "{survivors} of {} mutants survived", all.len());
}

const NUMBERS: &str = "data N : ★ = z : N | s : N ➔ N.
plus ◂ N ➔ N ➔ N = λ a b. μ r. a { z ➔ b | s k ➔ s (r k) }.
less ◂ N ➔ N = λ a. σ a { z ➔ z | s k ➔ k }.
";

/// The sides of an equation in `n` and `m`, and its proof. Between them they use each rule that can forge one.
const THEOREMS: [[&str; 3]; 6] = [
    ["less (s n)", "plus z n", "β"],
    ["plus n z", "n", "μ r. n { z ➔ β | s k ➔ ρ+ (r k) - β }"],
    ["plus n (s m)", "s (plus n m)", "μ r. n { z ➔ β | s k ➔ ρ+ (r k) - β }"],
    ["s m", "s (plus z m)", "ρ β<m> @ x. {s x ≃ s (plus z m)} - ς β"],
    ["less (s m)", "m", "[w : ι x : N. {x ≃ m} = [m, β{|m|}]] - [v = φ w.2 - w.1 {|m|}] - χ {v ≃ m} - β"],
    ["less (plus (s z) n)", "n", "σ (s n) @ (λ x : N. {x ≃ s n} ➾ {n ≃ n}) { z ➔ Λ e. δ - e | s k ➔ Λ e. β } -β"],
];

#[test]
fn an_equation_that_is_proved_holds_of_every_small_value() {
    // One word changes in the statement, and the same word anywhere in the proof, or nowhere.
    let mut claims = Vec::new();
    for [left, right, proof] in THEOREMS {
        let equation = format!("{left} ≃ {right}");
        claims.push((equation.clone(), proof.to_owned()));
        for (at, old) in variables(&equation).into_iter().filter(|(_, word)| ["n", "m", "z"].contains(word)) {
            for new in ["n", "m", "z", "(s n)", "(s z)"].into_iter().filter(|&new| new != old) {
                let splice = |text: &str, at: usize| format!("{}{new}{}", &text[..at], &text[at + 1..]);
                let places = variables(proof).into_iter().filter(|&(_, word)| word == old);
                let proofs = places.map(|(at, _)| splice(proof, at)).chain([proof.to_owned()]);
                claims.extend(proofs.map(|proof| (splice(&equation, at), proof)));
            }
        }
    }
    let stated =
        |(equation, proof): &(String, String)| (format!("Π n m : N. {{{equation}}}"), format!("λ n m. {proof}"));
    let are_proved = verdicts(NUMBERS, &claims.iter().map(stated).collect::<Vec<_>>());

    let mut session = ogonek::Session::without_prelude();
    assert!(!session.eval(NUMBERS).has_failed);
    let (mut proved, mut false_ones) = (0, 0);
    for ((equation, proof), is_proved) in claims.iter().zip(are_proved) {
        let holds = [("z", "z"), ("z", "s z"), ("s (s z)", "z"), ("s z", "s (s z)")].iter().all(|(n, m)| {
            let reply = session.eval(&format!("n = {n}.\nm = {m}.\n:equal {equation}"));
            assert!(!reply.has_failed, "{}", reply.errors);
            reply.output == "equal\n"
        });
        assert!(holds || !is_proved, "`{proof}` proves the false {{{equation}}}");
        (proved, false_ones) = (proved + usize::from(is_proved), false_ones + usize::from(!holds));
    }
    assert!(proved >= THEOREMS.len() && false_ones > 100, "{proved} were proved, and {false_ones} are false");
}
