//! Damages the prelude's proofs at random, and holds the elaborator against the kernel.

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

#[test]
fn the_kernel_accepts_what_the_elaborator_does_and_nothing_proves_false() {
    let (desk, mut random) = (Desk::new(), TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let (mut survivors, mut refused) = (0, 0);
    for file in files_in("prelude/Prelude", "ced") {
        let text = std::fs::read_to_string(&file).unwrap();
        let mut mutants = Vec::new();
        for (class, body) in definitions(&text) {
            mutants.extend((0..MUTANTS_OF_EACH).filter_map(|_| Some((class.clone(), mutate(&mut random, &body)?))));
        }
        mutants.sort();
        mutants.dedup();
        // Each mutant is one more line of its module, and the next line claims false with the same body.
        for batch in mutants.chunks(45) {
            let lines = batch.iter().enumerate().map(|(index, (class, body))| {
                format!("mutant{index} ◂ {class} = {body}.\nfalse{index} ◂ ∀ X : ★. X = {body}.\n")
            });
            desk.write("Mutants.ced", format!("{text}{}", lines.collect::<String>()));
            let report = desk.run(&["check", "--recheck", "--json", "--max-steps", "300000", "Mutants.ced"]).json();
            let errors: Vec<_> =
                report["diagnostics"].as_array().unwrap().iter().filter(|it| it["severity"] == "error").collect();
            assert!(errors.iter().all(|it| !it["message"].as_str().unwrap().contains("kernel")), "{errors:#?}");
            for (index, (_, body)) in batch.iter().enumerate() {
                let fails =
                    |offset: usize| errors.iter().any(|it| it["line"] == text.lines().count() + 2 * index + offset);
                assert!(fails(2), "this proves false: {body}");
                *(if fails(1) { &mut refused } else { &mut survivors }) += 1;
            }
        }
    }
    assert!(survivors > 20 && refused > 1000, "{survivors} mutants survived, and {refused} were refused");
}
