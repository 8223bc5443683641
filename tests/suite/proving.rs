//! Holes, tactics and the explorer.

use crate::support::{Desk, repl};

const HOLES: &str = "import Prelude.
Shape ◂ ★ = NatCV ➔ ?result.
lemma ◂ Π n : NatCV. ∀ m : NatCV. {add n zero ≃ n} = λ n. Λ m. θ<n> (indNat n) β (λ k ih. ●).
hidden ◂ ∀ m : NatCV. LE m m ➔ LE (suc m) (suc m) = Λ m. leS -?which -m.
uses = lemma 2.
";

#[test]
fn goals_of_a_file() {
    let desk = Desk::new();
    let typed = ":load A\n:goals\n:goal 2\n:type ih\n:normalize add 1 k\n:goal normalized\n:goal unfold add\n:goal 3\n:goal off\n:type uses";
    insta::assert_snapshot!(desk.write("A.ced", HOLES).screen(&[], typed).1);
}

#[test]
fn the_text_for_a_hole_checks_in_its_place() {
    let desk = Desk::new();
    let text = format!("import Prelude.\n{}", HOLES.lines().nth(2).unwrap());
    let out = desk.write("A.ced", &text).repl(":load A\n:prove 1\nrewrite ih\nrefl\n:qed").out;
    desk.write("A.ced", text.replace('●', out.lines().last().unwrap())).check("A.ced").ok();
}

#[test]
fn goals_hide_the_arguments_that_the_user_did_not_write() {
    let desk = Desk::new();
    desk.write("Box.ced", "module Box (A : ★) (fallback : A).\nBox ◂ ★ = A ➔ A.\nempty ◂ Box = λ _. fallback.");
    desk.write("A.ced", "import Prelude.\nimport Box ·Bool tt.\nall ◂ Π b : Box. {pair b empty ≃ b} = λ b. ●.");
    let err = desk.check("A.ced").fails("unfinished").err;
    assert!(err.contains("b : Box\n") && err.contains("⊢ {pair b empty ≃ b}"), "{err}");
}

/// Proves a statement, and checks the saved proof.
#[track_caller]
fn proves(setup: &str, statement: &str, tactics: &str) {
    let desk = Desk::new();
    desk.repl(&format!("{setup}\n:prove it : {statement}\n{}\n:qed\n:save A.ced", tactics.replace("; ", "\n"))).ok();
    desk.check("A.ced").ok();
    assert!(desk.read("A.ced").contains("\nit ◂"));
}

#[test]
fn each_tactic() {
    proves("", "Π n : NatCV. minus zero n ≃ zero", "induction n; auto; auto");
    proves("", "∀ X : ★. X ➾ X ➔ X", "intro X ghost x; exact x");
    proves("", "Bool × NatCV", "refine pair ● ●; exact tt; exact 1");
    proves("", "LE 1 2", "apply leS; apply leZ");
    proves("", "Π a b : Bool. {a ≃ b} ➔ {b ≃ a}", "intro a b e; sym; exact e");
    proves("", "Π a b : Bool. {a ≃ b} ➔ {pair a a ≃ pair a b}", "intro a b e; rewrite e at 2; refl");
    proves("", "Π a b : Bool. {a ≃ b} ➔ {pair b b ≃ pair a a}", "intro a b e; rewrite <- e; refl");
    proves("", "Π n : NatCV. LE zero n", "intros; unfold LE; change {tt ≃ tt}; refl");
    proves("", "ι b : Bool. {b ≃ tt}", "split; exact tt; exact β{|tt|}");
    proves("", "Π n : NatCV. {suc n ≃ zero} ➔ ∀ X : ★. X", "intro n e; absurd e");
    proves("", "LE 1 1", "have base : LE 0 0; refl; apply leS; exact base");
    proves("", "Π n : NatCV. {ite (le n 3) n n ≃ n}", "intro n; cases le n 3; refl; refl");
}

#[test]
fn cases_and_induction_on_datatypes() {
    let setup = "data L (A : ★) : ★ = nil : L | cons : A ➔ L ➔ L.
copy ◂ ∀ A : ★. L ·A ➔ L ·A = Λ A. λ l. μ rec. l { nil ➔ nil ·A | cons a r ➔ cons a (rec r) }.";
    proves(setup, "∀ A : ★. Π l : L ·A. copy l ≃ l", "induction l; auto; auto");
    proves(
        "data Two : ★ = on : Two | off : Two.",
        "Π t : Two. Sum ·{t ≃ on} ·{t ≃ off}",
        "cases t; exact in1 β; exact in2 β",
    );
}

#[test]
fn an_index_that_is_no_variable_becomes_an_equation() {
    let setup = "data V : NatCV ➔ ★ = none : V zero | more : ∀ n : NatCV. Bool ➔ V n ➔ V (suc n).";
    proves(setup, "∀ n : NatCV. V (suc n) ➔ Bool", "intro n v; cases v with e m b; absurd; exact b");
    proves(setup, "Π v : V zero. v ≃ none", "cases v; refl; absurd");
}

#[test]
fn tactics_look_past_the_first_fit() {
    let by_layers = "induction n using inductionCV; cases fr with u r; cases u; refl; rewrite ih; refl";
    proves("", "Π n : NatCV. add n 0 ≃ n", by_layers);
    proves("", "Π a b c : NatCV. LE a b ➔ LE b c ➔ LE a c", "intro a b c p q; apply leTrans; exact p; exact q");
}

#[test]
fn a_failed_tactic_changes_nothing_and_qed_needs_every_goal() {
    let run =
        repl(":prove it : Π n : NatCV. add n 0 ≃ n\nintro n\nrefl\nsplit\nauto\nfrobnicate\n:term\n:qed\n:abort\nit");
    let run = run.fails("`it` is not in scope");
    assert!(run.out.ends_with("λ n. ●\n") && run.err.matches("error:").count() == 6, "{run:?}");
    assert!(run.err.contains("<stdin>:3:1"));
}

#[test]
fn no_tactic_proves_false() {
    for tactics in ["auto", "intro X\nabsurd", "exact it", "have f : ∀ X : ★. X\n:next\nexact f", "refine ●"] {
        repl(&format!(":prove it : ∀ X : ★. X\n{tactics}\n:qed\n:abort\n:type it")).fails("`it` is not in scope");
    }
    repl(":prove it : ∀ n : NatCV. NatCV\nintro n\nexact n").fails("erased");
}

#[test]
fn moving_about_a_proof() {
    let typed =
        ":prove it : Π n : NatCV. LE (pred n) n\ncases n\n:next\n:hint\napply leNext\n:undo\n:redo\n:tree\n:term";
    insta::assert_snapshot!(repl(typed).ok());
}

#[test]
fn the_outline_of_le_div_has_the_papers_goals() {
    let outline = repl(":explore leDiv\n:type leDiv").ok();
    for goal in
        ["LE (div n m) n", "LE (div zero m) zero", "LE zero (suc n1)", "LE (suc (div (minus n1 (pred m)) m)) (suc n1)"]
    {
        assert!(outline.contains(&format!("⊢ {goal}\n")), "{goal}");
    }
    assert!(!outline.contains("inFix") && !outline.contains("RExt"));
}

#[test]
fn exploring_from_a_place() {
    let desk = Desk::new();
    desk.write(
        "A.ced",
        "import Prelude.\nflip ◂ Π a b : Bool. {a ≃ b} ➔ {pair b a ≃ pair b b} × Bool\n  = λ a b e. pair (ρ e - β) a.",
    );
    insta::assert_snapshot!(desk.repl(":explore A.ced:3:20\nup\ninto 2\nback\nquit").ok());
}

#[test]
fn a_context_is_shown_in_dependency_order() {
    let setup = "data L : ★ = nl : L | cs : Bool ➔ L ➔ L.\ndata T : ★ = leaf : T | node : T ➔ T ➔ T.";
    let last_goal = |proof: &str| repl(&format!("{setup}\n:prove it : {proof}\nrefl")).ok();
    let list = last_goal("Π xs : L. xs ≃ xs\ninduction xs");
    assert!(list.ends_with("  x : Bool\n  xs : L\n  ih : {xs ≃ xs}\n  ⊢ {cs x xs ≃ cs x xs}\n"), "{list}");
    let tree = last_goal("Π t : T. t ≃ t\ninduction t with l r p q");
    assert!(tree.contains("  l : T\n  p : {l ≃ l}\n  r : T\n  q : {r ≃ r}\n"), "{tree}");
}

/// The reductions that `tactics` take, after `opening` and this many rounds of them.
fn cost_after(opening: &str, tactics: &str, rounds: usize) -> usize {
    let timed: String = tactics.split("; ").map(|tactic| format!(":time {tactic}\n")).collect();
    let earlier = format!("{opening}\n{}", format!("{tactics}\n").repeat(rounds)).replace("; ", "\n");
    let out = repl(&format!("{earlier}{timed}")).ok();
    out.lines().filter_map(|line| line.split_once(" reduction")?.0.parse::<usize>().ok()).sum()
}

#[test]
fn a_tactic_costs_the_same_however_long_the_proof_is() {
    const FACT: &str = "{add 2 2 ≃ 4}";
    let start = ":prove it : ∀ ghost : NatCV. Π n : NatCV. Π a b : Bool. {a ≃ b} ➔";
    let equation = format!("{start} {{pair a n ≃ pair a n}}; intro ghost n a b e");
    let constructors: Vec<String> = (0..70).map(|index| format!("c{index} : D")).collect();
    let proofs = [
        (equation.clone(), format!("have h : {FACT} = β")),
        (equation.clone(), format!("have h : {FACT}; refl")),
        (equation.clone(), "rewrite e; rewrite <- e".to_owned()),
        (format!("{equation}; induction n"), format!("have h : {FACT} = β")),
        (format!("{equation}; have claim : {FACT}"), format!("have h : {FACT} = β")),
        (format!("{equation}; have g = ghost"), format!("have g = suc g; have h : {FACT} = β")),
        (":prove it : Σ k : NatCV. {k ≃ 0}; refine pair ● ●; exact 0".to_owned(), format!("have h : {FACT} = β")),
        (format!(":prove it : {}Bool", format!("{FACT} × ").repeat(70)), "apply pair; refl".to_owned()),
        (
            format!(
                "data D : ★ = {}.\n:prove it : Π d : D. {FACT}; intro d; refine σ d {{ {} }}",
                constructors.join(" | "),
                constructors.join(" | ").replace(": D", "➔ ●")
            ),
            "refl".to_owned(),
        ),
    ];
    for (opening, tactics) in proofs {
        let (early, late) = (cost_after(&opening, &tactics, 3), cost_after(&opening, &tactics, 60));
        assert!(0 < late && late <= early, "`{tactics}` after `{opening}`: {early} reductions, and later {late}");
    }
}

/// Requires that of these tactics the last is refused, and no other.
#[track_caller]
fn last_is_refused(statement: &str, tactics: &str) {
    let (earlier, last) = tactics.rsplit_once("; ").unwrap();
    repl(&format!(":prove it : {statement}\n{}\n:fail {last}", earlier.replace("; ", "\n"))).ok();
}

#[test]
fn a_tactic_that_spoils_the_text_above_it_is_refused() {
    last_is_refused("Σ k : NatCV. {k ≃ 0}", "refine pair ● ●; :next; refl; exact 1");
    last_is_refused("Σ k : NatCV. {k ≃ 0}", "refine pair ● β; change NatCV; refine suc ●");
    last_is_refused("ι b : Bool. Bool", "split; exact tt; have x = ff; exact x");
    last_is_refused("Bool", "have n : NatCV; :next; have e : {n ≃ 0} = β; exact tt; exact 1");
    last_is_refused("Bool", "have p : {tt ≃ tt}; :next; have e : {p ≃ ff} = β; exact tt; sym; exact β{|tt|}");
    last_is_refused("Bool", "have p : {tt ≃ tt}; sym; exact β{|tt|}; have e : {p ≃ ff} = β");
    last_is_refused("∀ n : NatCV. NatCV", "intro n; have m = n; have k = suc m; exact k");
    proves("", "∀ n : NatCV. {n ≃ n}", "intro n; have m = n; have e : {m ≃ n} = β; rewrite e; refl");
}

#[test]
fn filling_a_goal_updates_those_that_depend_on_it_and_undo_restores_them() {
    let last_line = |more: &str| {
        let out = repl(&format!(":prove it : Σ k : NatCV. {{k ≃ 2}}\nrefine pair ● ●\nrefine suc ●\n{more}")).ok();
        out.lines().last().unwrap().to_owned()
    };
    assert!(last_line("").contains("suc ●") && !last_line("exact 1").contains('●'));
    assert_eq!(last_line("exact 1\n:undo"), last_line(""));
    assert_eq!(last_line("exact 1\n:undo\n:undo\n:redo\n:redo"), last_line("exact 1"));
    assert_eq!(last_line("exact 0\n:undo\nexact 1\nrefl\n:term"), "pair (suc 1) β");
}

#[test]
fn a_tactic_lists_twenty_goals_and_the_command_lists_all() {
    let constructors: Vec<String> = (1..=30).map(|number| format!("c{number} : D")).collect();
    let opening = format!("data D : ★ = {}.\n:prove it : Π d : D. d ≃ d\ncases d", constructors.join(" | "));
    assert!(repl(&opening).ok().ends_with("Goal 20: {c20 ≃ c20}\n… and 10 more; `:goals` lists all\n"));
    assert!(repl(&format!("{opening}\n:goals")).ok().ends_with("Goal 30 of 30\n  ⊢ {c30 ≃ c30}\n"));
}

#[test]
fn a_hole_is_one_goal_however_often_it_is_checked() {
    for tactics in ["refine [m = ρ ● - ●] - ●", "have m\nrefine ρ ● - ●"] {
        assert!(repl(&format!(":prove it : Bool\n{tactics}")).ok().contains("Goal 1 of 3\n"), "{tactics}");
    }
}
