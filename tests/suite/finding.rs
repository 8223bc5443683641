//! Finding lemmas and proofs: `:search` by pattern, `:hint` and `auto`.

use crate::support::repl;

const LOGIC: &str = "False ◂ ★ = ∀ X : ★. X.
Not ◂ ★ ➔ ★ = λ A. A ➔ False.
Injective ◂ (NatCV ➔ NatCV) ➔ ★ = λ f. Π a b : NatCV. {f a ≃ f b} ➔ {a ≃ b}.
ZeroRight ◂ ★ = Π n : NatCV. {add n zero ≃ n}.
Divides ◂ NatCV ➔ NatCV ➔ ★ = λ n m. Σ k : NatCV. {mult k n ≃ m}.
double ◂ NatCV ➔ NatCV | double 0 = 0 | double (suc n) = suc (suc (double n)).
";

/// What stands before the colon in each row that `command` prints after `setup`.
#[track_caller]
fn rows(setup: &str, command: &str) -> Vec<String> {
    let mut session = ogonek::Session::new();
    let errors = session.eval(&format!("{LOGIC}{setup}")).errors;
    assert!(!errors.contains("error"), "{errors}");
    let reply = session.eval(command);
    assert_eq!(reply.errors, "");
    let labels = reply.output.lines().filter(|line| !line.starts_with(' ')).filter_map(|line| line.split_once(" :"));
    labels.map(|(label, _)| label.to_owned()).collect()
}

#[track_caller]
fn found(pattern: &str) -> Vec<String> {
    rows("", &format!(":search {pattern}"))
}

#[track_caller]
fn hints(statement: &str, tactics: &str) -> Vec<String> {
    rows(&format!(":prove it : {statement}\n{tactics}"), ":hint")
}

fn has(rows: &[String], wanted: &str) -> bool {
    rows.iter().any(|row| row == wanted)
}

#[test]
fn a_pattern_finds_an_equation_either_way_round() {
    for pattern in ["{minus _ _ ≃ zero}", "{zero ≃ minus _ _}", "{minus _ _ == 0} -- a comment"] {
        assert_eq!(found(pattern), ["minusSelf"], "{pattern}");
    }
    assert_eq!(repl(":search {div _ _ ≃ 1000000000}").ok(), "Nothing matches.\n");
}

#[test]
fn a_pattern_finds_a_term_anywhere() {
    assert_eq!(found("(minus _ (suc _))"), ["minusSuc", "minSucSuc", "divSucSuc"]);
    assert_eq!(found("(λ _. mult _ _)"), ["catSuc"]);
    assert!(has(&found("(double (suc _))"), "double-eq2"));
    let sums = found("_ + _");
    assert!(has(&sums, "addSuc") && has(&sums, "in1") && !has(&sums, "zero"), "{sums:?}");
    assert_eq!(rows("three ◂ {double 3 ≃ 6} = β.", ":search {double (suc 2) ≃ suc _}"), ["three"]);
}

#[test]
fn a_named_hole_matches_the_same_thing_each_time() {
    assert_eq!(found("LE ?n ?n"), ["leRefl"]);
    assert_eq!(found("Id ·?X ·?X"), ["trivIdExt"]);
    assert_eq!(found("{add _ ?m ≃ ?m}"), ["addZero"]);
    // The first equation must be turned for the second to match.
    assert_eq!(found("{?b ≃ ?a} ➔ {?b ≃ _} ➔ {?a ≃ _}"), ["trans"]);
}

#[test]
fn a_pattern_sees_through_statements_but_not_into_data() {
    assert_eq!(found("{le ?n ?n ≃ tt}"), ["leRefl"]);
    assert_eq!(found("LE zero _"), ["leZ", "leZeroLeft"]);
    let setup = ":assume apart : Not ·{zero ≃ 1}\n:assume even : Divides 2 4\n:assume sucInj : Injective suc";
    assert_eq!(rows(setup, ":search _ ➔ False"), ["apart"]);
    assert_eq!(rows(setup, ":search (mult _ 2)"), ["even"]);
    assert_eq!(rows(setup, ":search {suc _ ≃ suc _}"), ["sucInj"]);
    let functions = found("_ ➔ _");
    assert!(has(&functions, "suc") && ["zero", "tt", "ttC"].iter().all(|name| !has(&functions, name)));
}

#[test]
fn matches_in_a_conclusion_come_first() {
    let setup = ":assume needs : LE 7 8 ➔ Bool\n:assume gives : Bool ➔ LE 7 8";
    assert_eq!(rows(setup, ":search LE 7 _"), ["gives", "needs"]);
}

#[test]
fn plain_words_are_no_pattern() {
    assert_eq!(found("minus self"), ["minusSelf"]);
    assert_eq!(found("minus, self?"), ["minusSelf"]);
    assert_eq!(rows("my_one = 1.", ":search _one"), ["my_one"]);
}

#[test]
fn a_bad_pattern_is_explained() {
    for (pattern, words) in [
        ("_", "matches everything"),
        ("{minus n _ ≃ zero}", "`?n`"),
        ("{minsu _ _ ≃ zero}", "did you mean `minus`?"),
        ("(minus _", "expected `)`"),
        ("{NatCV ≃ _}", "expected a term"),
        ("LE _ _ _", "one argument too many"),
        ("LE tt _", "type mismatch"),
        ("LE ·NatCV _", "error"),
        ("(λ X : ★. X ·X) ·(λ X : ★. X ·X) ➔ _", "error"),
    ] {
        let run = repl(&format!(":search {pattern}")).fails(words);
        assert!(run.err.contains(&format!(":search {pattern}")), "{}", run.err);
    }
}

#[test]
fn a_pasted_statement_is_searched_by_its_words() {
    let run = repl(":search {minus n n ≃ zero}");
    assert!(run.err.contains("warning") && run.err.contains("`?n`"), "{}", run.err);
    assert!(run.ok().contains("minusSelf"));
}

#[test]
fn an_exact_fit_is_the_first_hint() {
    assert_eq!(hints("Π n : NatCV. LE n (suc n)", "intros"), ["apply leNext", "apply leStep"]);
    assert_eq!(hints("Π n : NatCV. LE n (suc n)", ""), ["exact leNext"]);
    assert_eq!(hints("Π a b : NatCV. LE a b ➔ LE (suc a) (suc b)", "intro a b h")[0], "exact h");
    assert_eq!(hints("Π n : NatCV. {add zero n ≃ n}", "intros"), ["apply addZero", "refl"]);
    assert_eq!(hints("NatCV", "")[0], "exact zero");
}

#[test]
fn lemmas_that_fit_any_goal_are_no_hints() {
    assert_eq!(hints("Π a b : NatCV. {a ≃ b} ➔ {b ≃ a}", "intro a b h"), ["exact ς h"]);
    assert!(hints("Π a b : NatCV. {add a b ≃ add b a}", "intros").is_empty());
    assert!(hints("∀ A : ★. BoolC ➔ A", "intros").is_empty());
    assert_eq!(hints("NatCV × Bool", ""), ["apply pair"]);
    assert!(!has(&hints("Id ·NatCV ·NatCV", ""), "apply compose"));
    assert!(hints("Π a c : NatCV. LE a c", "intros").is_empty());
    assert_eq!(hints("Π a b c : NatCV. LE a b ➔ LE b c ➔ LE a c", "intros"), ["apply leTrans"]);
    assert!(repl(":prove it : Π a c : NatCV. LE a c\n:hint").ok().contains("after `intro`"));
}

#[test]
fn hints_use_the_hypotheses_and_each_one_works() {
    for (statement, tactics, wanted) in [
        ("Π n : NatCV. {add n zero ≃ n}", "induction n\nrefl", &["rewrite ih", "rewrite addSuc"][..]),
        ("∀ A B : ★. Not ·A ➔ (A ➔ B) ➔ {tt ≃ ff} ➔ B", "intro A B no f h", &["absurd h", "apply f", "apply no"]),
        ("Π n m : NatCV. {m ≃ double n} ➔ LE (double n) 1", "intro n m h", &["rewrite <- h", "apply leStep"]),
        ("Π n : NatCV. {add n (double 0) ≃ n}", "intros", &["rewrite double-eq1"]),
    ] {
        let offered = hints(statement, tactics);
        assert_eq!(offered, wanted);
        for hint in offered {
            repl(&format!("{LOGIC}:prove it : {statement}\n{tactics}\n{hint}\n:abort")).ok();
        }
    }
}

#[test]
fn auto_sees_through_definitions() {
    for statement in [
        "Π n : NatCV. Not ·{zero ≃ suc n}",
        "∀ A : ★. A ➔ Not ·(Not ·A)",
        "∀ A B : ★. (A ➔ B) ➔ Not ·B ➔ Not ·A",
        "∀ A : ★. Not ·(Not ·(Not ·A)) ➔ Not ·A",
        "∀ A B : ★. A ➔ Not ·A ➔ B",
        "Π a b : NatCV. Not ·{a ≃ b} ➔ Not ·{b ≃ a}",
        "False ➔ NatCV",
        "False ➾ Bool",
        "ZeroRight ➔ Π k : NatCV. {suc (add k zero) ≃ suc k}",
        "Injective (λ n. n)",
    ] {
        let out = repl(&format!("{LOGIC}:prove it : {statement}\nauto\n:qed\n:type it")).ok();
        assert!(out.contains("found: "), "{out}");
    }
}

#[test]
fn auto_sees_through_a_given_lemma() {
    let start = format!("{LOGIC}:assume P : ★\n:assume no : Not ·P\n:prove it : P ➔ Bool\n");
    assert!(repl(&format!("{start}auto no\n:qed")).ok().contains("no x"));
    repl(&format!("{start}auto")).fails("found no proof");
}

#[test]
fn auto_opens_no_encoding_and_proves_nothing_false() {
    for statement in ["BoolC", "Bool", "NatCV", "∀ A : ★. A ➔ A × A", "False", "∀ A : ★. Not ·(Not ·A) ➔ A"]
    {
        repl(&format!("{LOGIC}:prove it : {statement}\nauto")).fails("found no proof");
    }
}
