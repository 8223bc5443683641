//! The work whose figures stand in `docs/performance.md`, through the public `Session`.

use std::path::Path;

use divan::Bencher;
use ogonek::Session;

fn main() {
    divan::main();
}

fn run(session: &mut Session, input: &str) -> String {
    let reply = session.eval(input);
    assert!(!reply.has_failed, "{}", reply.errors);
    reply.output
}

/// Times the loading of a file into an empty session.
fn load(bencher: Bencher<'_, '_>, file: &Path) {
    let input = format!(":load {}", file.display());
    bencher.with_inputs(Session::without_prelude).bench_local_refs(|session| run(session, &input));
}

/// Times the loading of the last of some generated modules, each a name and a text.
fn load_generated(bencher: Bencher<'_, '_>, modules: impl IntoIterator<Item = (String, String)>) {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let mut file = folder.path().to_owned();
    for (name, text) in modules {
        file = folder.path().join(name).with_extension("ced");
        std::fs::write(&file, text).expect("a writable folder");
    }
    load(bencher, &file);
}

const BASE: &str = "B ◂ ★ = ∀ X : ★. X ➔ X ➔ X.\nd0 ◂ B = Λ X. λ a. λ b. a.\nid ◂ ∀ X : ★. X ➔ X = Λ X. λ x. x.\n";

/// Small definitions, each of which uses the one before.
fn definitions(count: usize) -> String {
    (1..=count).map(|n| format!("d{n} ◂ B = Λ X. λ a. λ b. d{} b a.\n", n - 1)).collect()
}

#[divan::bench(args = ["NatConv", "TreeConv", "TreeFold", "SameHead", "FibData", "FibCV"], sample_count = 5)]
fn conversion(bencher: Bencher<'_, '_>, name: &str) {
    load(bencher, &Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("benches/inputs/{name}.ced")));
}

#[divan::bench(sample_count = 20)]
fn prelude_to_first_answer() -> String {
    run(&mut Session::new(), "fibCV 2")
}

#[divan::bench(args = ["fibCV 20", "fibCV 30", "mult 1000 1000", "cat 12", "10000", "100000", ":whnf pred 100", ":whnf pred 100000"], sample_count = 5)]
fn query(bencher: Bencher<'_, '_>, input: &str) {
    bencher.with_inputs(Session::new).bench_local_refs(|session| run(session, input));
}

#[divan::bench(args = [":step fibCV 10\nnext 300\ninto", ":trace fibCV 5\n:export html"], sample_count = 5)]
fn stepping(bencher: Bencher<'_, '_>, input: &str) {
    bencher.with_inputs(Session::new).bench_local_refs(|session| run(session, input));
}

#[divan::bench(args = [10_000, 100_000], sample_count = 5)]
fn lines(bencher: Bencher<'_, '_>, count: usize) {
    load_generated(bencher, [("Lines".to_owned(), format!("{BASE}{}", definitions(count)))]);
}

/// Each module imports the two before it.
#[divan::bench(args = [100, 1000], sample_count = 5)]
fn diamond_imports(bencher: Bencher<'_, '_>, count: usize) {
    let module = |n: usize| {
        let imports: String = (n.saturating_sub(2)..n).map(|earlier| format!("import M{earlier}.\n")).collect();
        let text = if n == 0 { BASE.to_owned() } else { format!("import M0.\n{imports}d{n} ◂ B = id d{}.\n", n - 1) };
        (format!("M{n}"), text)
    };
    load_generated(bencher, (0..count).map(module));
}

#[divan::bench(args = [1000, 10_000], sample_count = 200)]
fn one_more_input(bencher: Bencher<'_, '_>, count: usize) {
    let mut session = Session::new();
    run(&mut session, &format!("{BASE}{}add 1 1", definitions(count)));
    bencher.bench_local(|| run(&mut session, "more ◂ NatCV = add 2 2.\nsuc more"));
}

#[divan::bench(args = [40, 400], sample_count = 5)]
fn nested_lets(bencher: Bencher<'_, '_>, depth: usize) {
    let lets: String = (1..=depth).map(|n| format!("[x{n} = x{0} x{0} x{0}] - ", n - 1)).collect();
    let text = format!("{BASE}same ◂ Π x0 : B. {{{lets}x{depth} ≃ {lets}x{depth}}} = λ x0. β.");
    load_generated(bencher, [("Lets".to_owned(), text)]);
}

#[divan::bench(args = [40, 400], sample_count = 5)]
fn identity_spine(bencher: Bencher<'_, '_>, depth: usize) {
    load_generated(bencher, [("Spine".to_owned(), format!("{BASE}same ◂ B = {}d0.", "id ".repeat(depth)))]);
}

#[divan::bench(args = [1000, 10_000], sample_count = 5)]
fn piped_definition(bencher: Bencher<'_, '_>, lines: usize) {
    let input = format!("d ◂ {}Bool =\n{}x.", "Bool ➔ ".repeat(lines), "λ x.\n".repeat(lines));
    bencher.with_inputs(Session::new).bench_local_refs(|session| run(session, &input));
}

#[divan::bench(args = [100, 1000], sample_count = 5)]
fn rewrite_tactics(bencher: Bencher<'_, '_>, lines: usize) {
    let tactics = "rewrite e\nrewrite <- e\n".repeat(lines / 2);
    let input = format!(":prove p : Π a b : Bool. {{a ≃ b}} ➔ {{a ≃ a}}\nintro a b e\n{tactics}refl\n:qed");
    bencher.with_inputs(Session::new).bench_local_refs(|session| run(session, &input));
}

/// A type of 30 constructors, and a function of two such arguments with 100 clauses.
#[divan::bench(sample_count = 5)]
fn equations(bencher: Bencher<'_, '_>) {
    let constructors: String = (0..30).map(|n| format!("| c{n} : {}T ", "T ➔ ".repeat(n % 2))).collect();
    let pattern = |n: usize, name: &str| format!("(c{} {})", n % 30, name.repeat(n % 2));
    let clause = |n: usize| {
        let (first, second) = (n % 30, n + 2 * (n / 30));
        let right = if n % 2 == 1 { "suc (f x y)".to_owned() } else { n.to_string() };
        format!("| f {} {} = {right}\n", pattern(first, "x"), pattern(second, "y"))
    };
    let clauses: String = (0..99).map(clause).collect();
    let input = format!("inductive T : ★ = {constructors}.\nf ◂ T ➔ T ➔ NatCV\n{clauses}| f _ _ = 0.");
    bencher.with_inputs(Session::new).bench_local_refs(|session| run(session, &input));
}
