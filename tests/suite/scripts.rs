//! Proofs that live in files: writing, replaying, saving and exploring the tactics of a block.

use crate::support::{Desk, repl};

const STATEMENT: &str = "import Prelude.\np ◂ Π n : NatCV. {n + 0 ≃ n}";
const BY_INDUCTION: &str = "induction n with k ih\nrefl\nrewrite ih\nrefl";

/// The body of `p` after a proof of one of its holes has been written to its file.
#[track_caller]
fn written(body: &str, hole: usize, tactics: &str) -> String {
    let desk = Desk::new();
    desk.write("A.ced", format!("{STATEMENT}{body}"));
    desk.repl(&format!(":load A.ced\n:prove {hole}\n{tactics}\n:qed --write")).ok();
    let text = desk.read("A.ced");
    assert!(!desk.check("A.ced").err.contains("error"), "{text}");
    text.strip_prefix(STATEMENT).unwrap().to_owned()
}

#[test]
fn a_hole_in_a_term_becomes_a_block() {
    assert_eq!(
        written("\n  = λ n. ?all. -- done", 1, BY_INDUCTION),
        "\n  = λ n. by {\n    induction n with k ih\n    - refl\n    - rewrite ih\n      refl\n  }. -- done"
    );
    assert_eq!(written(" = λ n. ς ●.", 1, "induction n; auto"), " = λ n. ς (by { induction n; auto }).");
}

#[test]
fn a_hole_in_a_block_becomes_its_lines() {
    assert_eq!(
        written(" = by {\n\tinduction n with k ih\n\t- ●\n\t- ● -- step\n}.", 2, "rewrite ih\nrefl"),
        " = by {\n\tinduction n with k ih\n\t- ●\n\t- rewrite ih\n\t  refl -- step\n}."
    );
    assert_eq!(written(" = by {\n  induction n; ●\n}.", 2, "auto"), " = by {\n  induction n\n  - ●\n  - auto\n}.");
    assert_eq!(
        written(" = λ n. by { calc n + 0 ≃ n by ● }.", 1, "induction n; auto"),
        " = λ n. by { calc n + 0 ≃ n by { induction n; auto } }."
    );
}

#[test]
fn a_goal_that_a_block_leaves_gets_lines_before_the_brace() {
    let open = " = by {\n  induction n -- two cases\n}.";
    assert_eq!(written(open, 1, "refl"), " = by {\n  induction n -- two cases\n  - refl\n}.");
    assert_eq!(written(open, 2, "auto"), " = by {\n  induction n -- two cases\n  - ●\n  - auto\n}.");
    assert_eq!(written(" = by { induction n\n  - refl }.", 1, "auto"), " = by { induction n\n  - refl\n  - auto }.");
    assert_eq!(written(" = by {}.", 1, "induction n; auto"), " = by {\n  induction n; auto\n}.");
}

#[test]
fn plain_qed_prints_and_fills_the_holes_of_blocks() {
    let (desk, draft) = (Desk::new(), format!("{STATEMENT} = by {{\n  induction n\n}}.\n"));
    let out = desk.write("A.ced", &draft).repl(":load A.ced\n:goal 2\n:prove\nauto\n:qed").ok();
    assert!(out.ends_with("-- On new lines before the closing brace at A.ced:4:1:\n  - ●\n  - auto\n"), "{out}");
    assert_eq!(desk.read("A.ced"), draft);
    let out = repl(&format!("{draft}:prove 2\nauto\n:qed\n:prove 1\nrefl\n:qed\n:goals")).ok();
    assert!(out.ends_with("  induction n\n  - refl\n  - auto\n}.\nThere are no goals.\n"), "{out}");
}

#[test]
fn a_recursive_call_gets_the_proof_that_it_owes() {
    let call = "suc (q (minus n m) m)";
    for (body, wanted) in
        [(call.to_owned(), "m -(by { exact leMinus n m }))"), (format!("by {{ exact {call} }}"), "have ")]
    {
        let desk = Desk::new();
        let clauses = format!("| q 0 m = 0\n  | q (suc n) m = {body}\n  decreasing λ n m. n.");
        desk.write("A.ced", format!("import Prelude.\nq ◂ NatCV ➔ NatCV ➔ NatCV\n  {clauses}"));
        let out = desk.repl(":load A.ced\n:prove 1\nexact leMinus n m\n:qed --write\n:goals\nq 4 1").ok();
        assert!(out.ends_with("There are no goals.\n2\n") && desk.read("A.ced").contains(wanted), "{out}");
    }
}

#[test]
fn writing_touches_no_other_byte() {
    let utf16 = |text: &str| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect();
    let encodings: [&dyn Fn(&str) -> Vec<u8>; 4] = [
        &|text| format!("\u{FEFF}{}", text.replace('\n', "\r\n")).into(),
        &|text| text.replace('\n', "\r").into(),
        &|text| [b"-- caf\xE9 \r\n", text.as_bytes()].concat(),
        &utf16,
    ];
    for encode in encodings {
        let desk = Desk::new();
        desk.write("A.ced", encode(&format!("-- 😀\n{STATEMENT} = ●.")));
        desk.repl(":load A.ced\n:prove 1\nintro n\ninduction n; auto\n:qed --write").ok();
        let wanted = encode(&format!("-- 😀\n{STATEMENT} = by {{\n  intro n\n  induction n; auto\n}}."));
        assert_eq!(std::fs::read(desk.path("A.ced")).unwrap(), wanted);
    }
}

#[cfg(unix)]
#[test]
fn writing_keeps_a_link_and_the_permissions() {
    use std::os::unix::fs::PermissionsExt;
    let desk = Desk::new();
    desk.write("real/A.ced", format!("{STATEMENT} = ●."));
    std::fs::set_permissions(desk.path("real/A.ced"), PermissionsExt::from_mode(0o640)).unwrap();
    std::os::unix::fs::symlink("real/A.ced", desk.path("A.ced")).unwrap();
    desk.repl(":load A.ced\n:prove 1\ninduction n; auto\n:qed --write").ok();
    assert!(desk.path("A.ced").is_symlink() && desk.read("real/A.ced").ends_with("auto }."));
    assert_eq!(desk.path("A.ced").metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn a_proof_that_cannot_be_written_stays_open() {
    let run = repl(":prove p : {1 ≃ 1}\nrefl\n:qed --write\n:qed --wirte\n:script\n:qed -- at last\n:type p");
    let out = run.fails("belongs to no file").fails("`:qed [--write]`").out;
    assert!(out.contains("by { refl }\n") && out.ends_with("{1 ≃ 1}\n"), "{out}");
}
