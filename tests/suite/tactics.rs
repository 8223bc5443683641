//! Blocks, and each tactic in them.

use crate::support::{Desk, project, repl};

const HEADING: &str = "import Prelude.\nimport Prelude.List.\nimport Prelude.Euclid.\nimport Defs.\n";

const EXPR: &str = "inductive Expr : ★ = | lit : NatCV ➔ Expr | neg : Expr ➔ Expr | lim : (NatCV ➔ Expr) ➔ Expr.
tidy ◂ Expr ➔ Expr | tidy (neg (neg e)) = tidy e | tidy (neg e) = neg (tidy e) | tidy e = e.
val ◂ Expr ➔ Bool | val (lit n) = even n | val (neg e) = not (val e) | val (lim f) = val (f 0).
";

const ADDITION: &str = "zeroR ◂ Π n : NatCV. {n + 0 ≃ n} = by { induction n; simp * }.
sucR ◂ Π n m : NatCV. {n + suc m ≃ suc (n + m)} = by { induction n; simp * }.
comm ◂ Π n m : NatCV. {n + m ≃ m + n} = by { induction n; simp zeroR sucR * }.
assoc ◂ Π n m k : NatCV. {n + m + k ≃ n + (m + k)} = by { induction n; simp * }.
";

/// A desk whose `A.ced` has this text, after the usual imports.
fn desk_with(text: &str) -> Desk {
    let desk = Desk::new();
    desk.write("Defs.ced", std::fs::read(project("tests/theorems/Defs.ced")).unwrap());
    desk.write("A.ced", format!("{HEADING}{text}"));
    desk
}

fn block(setup: &str, statement: &str, lines: &str) -> String {
    format!("{setup}\nit ◂ {statement}\n  = by {{\n    {}\n  }}.\n", lines.replace(" | ", "\n    "))
}

/// Requires that lines, with ` | ` between them, prove a statement in a file and at the prompt alike.
#[track_caller]
fn proves(setup: &str, statement: &str, lines: &str) {
    desk_with(&block(setup, statement, lines)).check("A.ced").ok();
    let typed = format!(":load A\n:prove it : {statement}\n{}\n:qed\n:save B.ced", lines.replace(" | ", "\n"));
    let desk = desk_with(setup);
    desk.repl(&typed).ok();
    desk.check("B.ced").ok();
}

/// What a block leaves, or what is wrong with it.
fn report(setup: &str, statement: &str, lines: &str) -> String {
    let run = desk_with(&block(setup, statement, lines)).check("A.ced");
    assert_ne!(run.status, 0);
    run.err
}

#[track_caller]
fn leaves(setup: &str, statement: &str, lines: &str, shown: &str) {
    let report = report(setup, statement, lines);
    assert!(report.contains(shown) && !report.contains("error"), "{report}");
}

#[track_caller]
fn fails(setup: &str, statement: &str, lines: &str, words: &str) {
    desk_with(&block(setup, statement, lines)).check("A.ced").fails(words);
}

#[test]
fn the_statements_of_a_first_course_take_six_lines_at_most() {
    let path = project("tests/theorems/Theorems.ced");
    Desk::new().check(path.to_str().unwrap()).ok();
    let text = std::fs::read_to_string(path).unwrap();
    let lengths: Vec<usize> =
        text.split("= by {\n").skip(1).map(|it| it.split("  }.").next().unwrap().lines().count()).collect();
    assert_eq!((lengths.len(), lengths.iter().max()), (36, Some(&6)));
}

#[test]
fn a_block_stands_wherever_a_term_is_checked() {
    desk_with(
        "under ◂ Π n : NatCV. {pred (suc n) ≃ n} = λ n. by { refl }.
argument ◂ {1 ≃ 1} × LE 0 1 = pair (by { refl }) by { apply leZ }.
erased ◂ ∀ n : NatCV. {n + 0 ≃ n} = by { induction n; simp * }.
value ◂ NatCV = suc (by { exact 2 }).
three ◂ {value ≃ 3} = β.
inner ◂ Π n : NatCV. LE n n × LE n n = by { intro n; exact pair (by { apply leRefl }) (leRefl n) }.
clause ◂ Π n : NatCV. {n + 0 ≃ n} | clause 0 = by { refl } | clause (suc n) = by { simp (clause n) }.
overlap ◂ Π a b : Bool. {and a b ≃ and b a} | overlap tt ff = β | overlap a b = by { try cases b; refl }.",
    )
    .check("A.ced")
    .ok();
    desk_with("loop ◂ NatCV ➔ False | loop n = by { exact loop n }.").check("A.ced").fails("smaller");
    desk_with("leak ◂ ∀ n : NatCV. NatCV = Λ n. by { cases n with k; exact 0 }.").check("A.ced").fails("erased");
    repl("by { refl }").fails("what this block is to prove");
}

#[test]
fn by_is_still_a_name() {
    desk_with(
        "data Two : ★ = on : Two | off : Two.
by ◂ Two = on.
flip ◂ Two = σ by { on ➔ off | off ➔ on }.
again ◂ Two = μ rec. by { on ➔ off | off ➔ on }.
same ◂ Two = φ β - by {on}.
other ◂ Two = φ β - by {| on |}.
shadow ◂ (∀ X : ★. Two) ➔ Two = λ by. by {on ≃ off}.
simp ◂ {by ≃ on} = by { refl }.",
    )
    .check("A.ced")
    .ok();
}

#[test]
fn combinators() {
    proves("", "Π a b : Bool. {and a b ≃ and b a}", "cases a; intro b; cases b; refl");
    proves("", "{1 ≃ 1} × (LE 0 1 × {2 ≃ 2})", "repeat split | refl | refl | refl");
    proves("", "{1 ≃ 1} × Bool", "split; try refl | exact tt");
    proves("", "{1 ≃ 1} × Bool", "split; try (sym; exact tt) | - refl | - try refl |   exact tt");
    proves("", "{1 ≃ 1}", "repeat sym | refl");
    fails("", "{1 ≃ 2}", "repeat sym", "has not stopped");
    fails("", "{1 ≃ 1}", "try rfl", "here that is `refl`");
    fails("", "Bool × Bool", "split | - apply not | - exact tt", "does not finish");
    fails("", "Bool × Bool", "split | - exact tt |   exact ff", "no goals are left in this bullet");
    repl(":prove it : Bool × Bool\nsplit\n- refine ite ● tt ff\n- exact tt").fails("has not finished");
}

#[test]
fn an_error_points_at_its_tactic_and_the_other_bullets_go_on() {
    let lines = "intro n m | induction n | - destruct m | - have h : {m ≃ m} = by { exact nothing } |   simp";
    insta::assert_snapshot!(report("", "Π n m : NatCV. {n + m ≃ m + n}", lines));
}

#[test]
fn a_block_that_leaves_goals_is_unfinished() {
    let desk = desk_with(&(block("", "Π n : NatCV. {n + 0 ≃ n}", "induction n | - ?base") + "uses = it 1."));
    let goals = desk.repl(":load A\n:goals").out;
    assert!(goals.contains("?base") && goals.contains("⊢ {suc n + 0 ≃ suc n}") && goals.contains("uses"), "{goals}");
}

#[test]
fn simp_leaves_the_users_own_names() {
    let goal = |statement: &str, shown: &str| leaves(EXPR, statement, "simp", &format!("⊢ {shown}\n"));
    goal("Π n : NatCV. {even (suc (suc n)) ≃ double (suc n)}", "{even n ≃ suc (suc (double n))}");
    goal("Π n : NatCV. LE (suc n + 1) (fibCV (suc (suc n)))", "LE (suc (n + 1)) (fibCV (suc n) + fibCV n)");
    goal("Π n m : NatCV. {div (suc n) m ≃ 0}", "{if lt (suc n) m then 0 else suc (div (minus n (pred m)) m) ≃ 0}");
    goal("Π x : Bool. Π r s : L ·Bool. {revAcc (lcons x r) s ≃ s}", "{revAcc r (lcons x s) ≃ s}");
    goal("Π r : List ·Bool. {reverse (cons tt r) ≃ r}", "{append (reverse r) (cons tt nil) ≃ r}");
    goal("Π e : Expr. {val (tidy (neg (neg e))) ≃ not tt}", "{val (tidy e) ≃ ff}");
    goal("Π n m : NatCV. {suc n < suc m ≃ tt}", "{n < m ≃ tt}");
    fails("", "Π n : NatCV. {n + 0 ≃ n}", "simp", "changes nothing");
}

#[test]
fn simp_sorts_by_commutativity_and_does_not_loop() {
    proves(ADDITION, "Π a b c d : NatCV. {(d + b) + (c + a) ≃ a + (b + c) + d}", "simp [comm, assoc]");
    proves(ADDITION, "Π a b c d : NatCV. {(d + b) + (c + a) ≃ a + (b + c) + d}", "simp comm <- assoc");
    leaves(ADDITION, "Π a b : NatCV. {b + a ≃ 0}", "simp comm", "⊢ {a + b ≃ 0}");
    leaves(ADDITION, "Π a b : NatCV. {a + b ≃ b + a} ➔ {b + a ≃ 0}", "intro a b h | simp comm h", "⊢ {a + b ≃ 0}");
    let growing = "Π f g : NatCV ➔ NatCV. (Π n : NatCV. {f n ≃ g (suc n)}) ➔ (Π n : NatCV. {g n ≃ f n}) ➔ {f 0 ≃ 0}";
    fails("", growing, "intro f g p q | simp p q", "does not come to an end");
}

#[test]
fn simp_uses_pragmas_premises_and_measures() {
    let marked = format!("{ADDITION}{{-# SIMP zeroR sucR #-}}");
    proves(&marked, "Π n : NatCV. {n + 1 ≃ suc n}", "simp");
    fails(&marked, "Π n : NatCV. {n + 0 ≃ n}", "simp only", "changes nothing");
    proves("", "Π n m : NatCV. LE n m ➔ {if n ≤ suc m then 1 else 2 ≃ 1}", "intro n m h | simp leStep");
    proves("", "Π n : NatCV. {gcd n 0 ≃ n}", "simp");
    proves(ADDITION, "Π n m : NatCV. {n + 0 ≃ m} ➔ {n ≃ m}", "intro n m h | simp zeroR in h | exact h");
    proves("", "Π n : NatCV. {2 + n ≃ 1} ➔ False", "intro n h | simp in h");
    let found = desk_with(&marked).repl(":load A\n:prove it : Π n : NatCV. {n + 0 ≃ 0 + n}\nsimp? assoc\n:qed").ok();
    assert!(found.contains("found: simp only zeroR\n") && found.contains("= by { simp only zeroR }."), "{found}");
    assert!(desk_with("{-# SIMP not #-}").check("A.ced").err.contains("warning: `simp` will not use `not`"));
}

#[test]
fn hypotheses_can_be_changed_moved_and_used() {
    let statement = "Π n m : NatCV. LE (n + 0) m ➔ LE n m";
    proves(ADDITION, statement, "intro n m h | rewrite zeroR in h | assumption");
    leaves("", statement, "intro n m h | unfold LE in h", "h : {le (n + 0) m ≃ tt}\n");
    leaves("", statement, "intro n m h | revert n", "  m : NatCV\n  ⊢ Π n : NatCV.");
    leaves("", statement, "intro n m h | revert n | intros", "  m n : NatCV\n  h : LE (n + 0) m\n");
    leaves("", statement, "intro n m h | generalize n + 0 as k", "h : LE k m\n");
    proves("", "Π a b c : NatCV. {a ≃ b} ➾ {suc b ≃ c} ➔ LE c 1 ➔ LE (suc a) 1", "intros | subst | assumption");
    proves("", "Π a b : NatCV. {a ≃ b} ➾ {a ≃ b}", "intros | assumption");
    let lists = "Π a b : Bool. Π r s : List ·Bool. {cons a r ≃ cons b s} ➔ {pair r a ≃ pair s b}";
    proves("", lists, "intro a b r s h | injection h with h t | congr; assumption");
    proves("", "Π a : Bool. Π r : L ·Bool. {lcons a r ≃ lnil} ➔ False", "intro a r h | injection h");
}

#[test]
fn contradictions() {
    for premises in
        ["False", "{suc n ≃ 0}", "Not ·(LE n 1) ➔ LE n 1", "Not ·{n ≃ n}", "{even n ≃ tt} ➔ {ff ≃ even n}", "Ev 3"]
    {
        proves("", &format!("Π n : NatCV. {premises} ➔ Bool"), "intros | contradiction");
    }
    fails("", "Π n : NatCV. Ev 2 ➔ {even n ≃ tt} ➔ False", "intros | contradiction", "no contradiction");
    proves("", "Not ·Unit ➔ Bool", "intro h | exfalso | exact h unit");
}

#[test]
fn building_the_goal() {
    proves("", "Σ a b : NatCV. {a + b ≃ 3} + False", "exists 1, suc 1 | left | refl");
    proves("", "False + Unit × Ev 2", "right | split | - split | - right; left");
    fails("", "Bool × Bool", "left", "not one of two alternatives");
    fails("", "Bool", "exists 1", "takes no witness");
}

#[test]
fn chains() {
    let chain = "intro n m | calc n + m + 0 ≃ n + m by apply zeroR |   _ ≃ m + n := by { apply comm } |   ≃ 0 + m + n";
    proves(ADDITION, "Π n m : NatCV. {n + m + 0 ≃ 0 + m + n}", chain);
    proves(
        ADDITION,
        "Π n : NatCV. LE (n + 0) (suc n)",
        "intro n | calc n + 0 ≃ n ≤ suc n | - simp zeroR | - apply leNext",
    );
    fails("", "{1 ≃ 1}", "calc 2 ≃ 1", "does not start");
}

#[test]
fn cases_keeps_the_equation_and_refines_the_hypotheses() {
    let thrice = "intro f b | cases b; cases f tt with p; cases f ff with q; simp p q";
    proves("", "Π f : Bool ➔ Bool. Π b : Bool. {f (f (f b)) ≃ f b}", thrice);
    proves("", "Π f : Bool ➔ Bool. {f tt ≃ tt} ➔ {f tt ≃ tt}", "intro f h | cases f tt | - refl | - exact h");
    proves("", "(Unit ➔ Bool + False) ➔ Bool", "intro f | cases f unit with b no | - exact b | - contradiction");
    leaves(
        "",
        "Π n : NatCV. Not ·{even n ≃ tt} ➔ Unit",
        "intro n h | cases even n",
        "eq : {even n ≃ ff}\n  h : Not ·{ff ≃ tt}\n",
    );
}

#[test]
fn induction_follows_clauses_and_generalizes() {
    let involution = format!("{EXPR}notNot ◂ Π b : Bool. {{not (not b) ≃ b}} = by {{ cases b; refl }}.");
    proves(&involution, "Π e : Expr. {val (tidy e) ≃ val e}", "induction e using tidy; simp notNot *");
    let take = "take ◂ ∀ A : ★. A ➔ NatCV ➔ List ·A ➔ List ·A
  | take d 0 xs = nil | take d (suc n) nil = cons d nil | take d (suc n) (cons x xs) = cons x (take d n xs).";
    let statement = "∀ A : ★. Π d : A. Π k : NatCV. Π ys : List ·A. LE (length (take d k ys)) k";
    proves(take, statement, "intros | induction k using take; simp *");
    leaves(take, statement, "induction k ys using take", "ih : LE (length (take d k ys)) k\n");
    leaves("", "Π n m : NatCV. LE m n ➔ Unit", "intro n m h | induction n generalizing m", "ih : Π m : NatCV. ");
}

#[test]
fn strong_induction_shows_no_machinery() {
    let division = "intro n m | strong induction n | cases n | - refl | - cases suc n < m |   - refl \
        |   - have less = leMinus n (pred m) |     simp |     apply leTrans; auto less";
    proves("", "Π n m : NatCV. LE (div n m) n", division);
    let statement = "∀ A : ★. Π xs : List ·A. LE (length (everyOther xs)) (length xs)";
    proves(
        "",
        statement,
        "strong induction xs | cases xs; try refl | cases xs; try refl | simp | apply leStep | apply ih",
    );
    leaves("", statement, "strong induction xs", "ih : Π y : List ·A. Smaller y xs ➔");
    let parts =
        "intro P step e | strong induction e | cases e with n a f; try exact step (lit n) β | - apply step; refl";
    leaves(
        EXPR,
        "∀ P : Expr ➔ ★. (Π e : Expr. {e ≃ e} ➔ P e) ➔ Π e : Expr. P e",
        &format!("{parts} | - have h : P (f 3) |   - apply ih |   - ●"),
        "h : P (f 3)",
    );
    fails("", "Π n : NatCV. {n ≃ 0}", "strong induction n | apply ih | auto", "found no proof");
    fails(EXPR, "Π e : Expr. {e ≃ lit 0}", "strong induction e | apply ih | assumption", "no hypothesis");
}

#[test]
fn the_papers_raw_form_needs_no_casts() {
    let opening = "induction n using inductionCV | cases fr with u r | - cases u; refl";
    proves("", "Π n : NatCV. LE (pred n) n", &format!("{opening} | - apply leNext"));
    let halves = "half ◂ NatCV ➔ NatCV | half 0 = 0 | half 1 = 0 | half (suc (suc n)) = suc (half n).";
    let step = "- cases out r with v s |   - refl |   - simp |     apply leStep |     apply ih";
    proves(halves, "Π n : NatCV. LE (half n) n", &format!("{opening} | {step}"));
}

#[test]
fn apply_turns_halves_and_approaches_a_lemma() {
    proves(ADDITION, "Π n : NatCV. {n ≃ n + 0}", "intro n | apply zeroR");
    let both = "∀ P Q : NatCV ➔ ★. (Π n : NatCV. (P n ➔ Q n) × (Q n ➔ P n)) ➔ Q 1 ➔ P 1";
    proves("", both, "intro P Q iff q | apply iff | exact q");
    proves("", both, "intro P Q iff q | apply iff in q | exact q");
    proves("", "Π n : NatCV. LE (suc (minus n 1)) (suc n)", "intro n | apply leMinus");
    fails(ADDITION, "Π n : NatCV. {n ≃ n + 1}", "intro n | apply zeroR", "does not fit");
}

#[test]
fn apply_reasons_forwards_from_a_hypothesis() {
    leaves("", "Π n m : NatCV. LE n m ➔ Unit", "intro n m h | apply leStep in h", "h : LE n (suc m)\n");
    proves("", "Π n m : NatCV. LE n m ➾ LE n (suc m)", "intro n m h | apply leStep in h | assumption");
    proves("", "Not ·(Ev 1) ➔ Ev 1 ➔ False", "intro no h | apply no in h | exact h");
    fails("", "Ev 1 ➔ Unit", "intro h | apply leStep in h", "fits no premise");
}

#[test]
fn an_erased_index_is_read_off_the_type_of_an_argument() {
    let lemma = "lenToL ◂ ∀ A : ★. ∀ n : NatCV. Π v : Vec ·A n. {len (toL v) ≃ n} = by { induction v; simp * }.";
    proves(lemma, "Π v : Vec ·Bool 2. {suc (len (toL v)) ≃ 3}", "intro v | rewrite lenToL | refl");
}

#[test]
fn cases_takes_several_terms_and_facts() {
    proves("", "Π a b : Bool. {and a b ≃ and b a}", "cases a, b; refl");
    proves("", "False ➔ {1 ≃ 2}", "intro h | cases h");
    proves("", "Π n m : NatCV. Π h : {suc n ≃ suc m}. Ev n ➔ Ev m", "cases h | auto");
    fails("", "Π n : NatCV. {n + 0 ≃ n + 1} ➔ False", "intro n h | cases h", "no eliminator");
    proves("", "Π n m : NatCV. LE (remainder n m) m", "induction n using remainder; simp | cases suc n ≤ m; auto");
}

#[test]
fn a_block_in_a_clause_uses_recursive_calls_like_any_term() {
    let parity = "parity ◂ Π n : NatCV. Ev n + Ev (suc n)
  | parity 0 = in1 ev0
  | parity (suc n) = by {
      cases parity n with e o
      - right; apply evSS; exact e
      - left; exact o
    }.";
    desk_with(parity).check("A.ced").ok();
    let measured = |proof: &str| {
        desk_with(&format!(
            "bound ◂ Π n m : NatCV. LE (remainder n m) m
  | bound 0 m = β
  | bound (suc n) m = by {{ have ih = bound (minus n m) m -({proof}); simp; cases suc n ≤ m; assumption }}
  decreasing λ n m. n."
        ))
        .check("A.ced")
    };
    measured("leMinus n m").ok();
    measured("by { apply leMinus }").ok();
    measured("leRefl n").fails("mismatch");
}

#[test]
fn habits_from_other_provers_work() {
    let statement = "Π n m : NatCV. {n + m + 0 ≃ m + n}";
    proves(ADDITION, statement, "intro n m | rewrite [zeroR, comm] | refl");
    proves(ADDITION, statement, "intro n m | rewrite zeroR, <- comm m n | refl");
    for place in ["at h", "in *"] {
        proves(ADDITION, "Π n : NatCV. Ev (n + 0) ➔ Ev n", &format!("intro n h | simp zeroR {place} | exact h"));
    }
    proves("", "Π n : NatCV. {0 + n ≃ n}", "refl");
    proves("", "Ev 0", "have : Ev 0 := ev0 | exact this");
}

#[test]
fn lemmas_may_be_qualified_and_have_module_arguments() {
    let padding = "import Prelude.\nmodule Pad (f : NatCV ➔ NatCV) {same : Π n : NatCV. {f n ≃ n}}.
opaque pad ◂ NatCV ➔ NatCV = f.
unpad ◂ Π n : NatCV. {pad n ≃ n} = open pad - by { simp same }.\n{-# SIMP unpad #-}";
    let uses = "import Pad as P (λ n. n) -(λ n. β).
marked ◂ Π n : NatCV. {suc (P.pad n) ≃ suc n} = by { simp }.
found ◂ Π n : NatCV. {P.pad n ≃ n} = by { auto P.unpad }.";
    desk_with(uses).write("Pad.ced", padding).check("A.ced").ok();
}

#[test]
fn a_tactic_that_is_written_wrongly_says_how_it_goes() {
    let wrong = |line: &str, words: &str| {
        fails("opaque hid = 1.", "Π n : NatCV. {n ≃ 1} ➔ {n ≃ hid}", &format!("intro n h | {line}"), words)
    };
    for line in ["rewrite h in", "rewrite <-", "cases n with", "cases n as [k]", "have x y : Bool", "simp in"] {
        wrong(line, "this tactic is written");
    }
    wrong("strong induction n using indNat", "this tactic is written");
    wrong("generalize n as 1", "`1` is not a name");
    wrong("split", "no parts to split");
    wrong("unfold hid", "`hid` is opaque here");
}

#[test]
fn long_and_deep_blocks_are_no_burden() {
    let many_cases = format!("intro n | {}exact unit", "cases n | exact unit | ".repeat(400));
    desk_with(&block("", "NatCV ➔ Unit", &many_cases)).check("A.ced").ok();
    desk_with(&block("", "Unit", &format!("{}split", "- ".repeat(10_000)))).check("A.ced").ok();
    fails("", "Unit", &format!("{}split{}", "(".repeat(100_000), ")".repeat(100_000)), "nesting limit");
}
