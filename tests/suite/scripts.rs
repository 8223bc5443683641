//! Proofs that live in files: writing, replaying, saving and exploring the tactics of a block.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::Stdio;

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
    let encodings: [fn(&str) -> Vec<u8>; 4] = [
        |text| format!("\u{FEFF}{}", text.replace('\n', "\r\n")).into(),
        |text| text.replace('\n', "\r").into(),
        |text| [b"-- caf\xE9 \r\n", text.as_bytes()].concat(),
        utf16,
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

/// Loads `A.ced`, and types each input after giving the file the text beside it. Both streams of the last input.
fn edited(desk: &Desk, rounds: &[(&str, &str)]) -> String {
    let (reader, writer) = std::io::pipe().unwrap();
    let mut child =
        desk.command(&[]).stdin(Stdio::piped()).stdout(writer.try_clone().unwrap()).stderr(writer).spawn().unwrap();
    let (mut keys, mut screen, mut last) = (child.stdin.take().unwrap(), BufReader::new(reader), String::new());
    for (round, (text, input)) in rounds.iter().enumerate() {
        desk.write("A.ced", text);
        writeln!(keys, "{}{input}\n:normalize 424", if round == 0 { ":load A.ced\n" } else { "" }).unwrap();
        let lines = screen.by_ref().lines().map(Result::unwrap).take_while(|line| line != "424");
        last = lines.map(|line| line + "\n").collect();
    }
    drop(keys);
    child.wait().unwrap();
    last
}

#[test]
fn a_changed_file_is_not_written_until_the_proof_is_replayed() {
    let (desk, old) = (Desk::new(), format!("{STATEMENT} = by {{\n  induction n\n  - ●\n  - ●\n}}."));
    let new = format!("-- A title.\n{}", old.replacen('●', "refl", 1));
    let screen = edited(&desk, &[(&old, ":prove 2\nauto"), (&new, ":qed --write")]);
    assert!(screen.contains("has changed since it was loaded") && desk.read("A.ced") == new, "{screen}");
    let screen = edited(&desk, &[(&old, ":prove 2\nauto"), (&new, ":qed --write\n:reload\n:qed --write\n:goals")]);
    assert!(screen.ends_with("There are no goals.\n") && desk.read("A.ced") == new.replace('●', "auto"), "{screen}");
}

#[test]
fn a_replay_stops_before_a_tactic_that_fails_and_keeps_the_rest() {
    let (desk, old) = (Desk::new(), format!("{STATEMENT} = by {{ induction n; auto }}."));
    let new = old.replace("p ◂", "renamed ◂");
    let proof = ":prove q : Π m : NatCV. {m + 0 + 0 ≃ m}\nintro m\nrewrite p m\nexact p m\n:undo\nsym";
    let screen = edited(&desk, &[(&old, proof), (&new, ":reload")]);
    assert!(screen.contains("`p` is not in scope") && screen.contains("run:\n    rewrite p m\n    sym\n"), "{screen}");
    let screen = edited(&desk, &[(&old, proof), (&new, ":reload\nrewrite renamed m\n:redo\n:script")]);
    assert!(screen.ends_with("by {\n  intro m\n  rewrite renamed m\n  sym\n  ●\n}\n"), "{screen}");
    let screen = edited(&desk, &[(&old, proof), (&new, ":reload"), (&old, ":reload\n:script")]);
    assert!(screen.ends_with("by {\n  intro m\n  rewrite p m\n  sym\n  ●\n}\n"), "{screen}");
}

#[test]
fn a_replay_keeps_the_order_of_goals_and_what_was_undone() {
    let (old, new) = ("import Prelude.\nz = 0.", "import Prelude.\nz = pred 1.");
    let proof = ":prove q : Π n : NatCV. {n + z ≃ n}\ninduction n\n:next\nauto\nrefl\n:undo";
    let screen = edited(&Desk::new(), &[(old, proof), (new, ":reload\n:script\n:redo")]);
    assert!(screen.contains("  - ●\n  - auto\n}\nNo goals are left"), "{screen}");
}

#[test]
fn a_reload_that_leaves_nothing_to_prove_is_taken_back() {
    let old = format!("{STATEMENT} = ●.\nz = 0.");
    for start in [":prove 1", ":prove q : Π n : NatCV. {n + z ≃ n}"] {
        let rounds = [(old.as_str(), &*format!("{start}\ninduction n")), ("import Prelude.", ":reload\nrefl\nauto")];
        let screen = edited(&Desk::new(), &rounds);
        assert!(screen.contains("the reload is taken back") && screen.contains("No goals are left"), "{screen}");
    }
}

const BLOCKS: &str = "import Prelude.
two ◂ Π n : NatCV. {n + 0 ≃ n}
  = by {
    induction n with k ih
    - refl -- <easy> & short
    - have h : {k + 0 ≃ k} = by { exact ih }
      calc suc k + 0
        ≃ suc (k + 0)
        ≃ suc k by { rewrite h; refl }
  }.
clauses ◂ Π n : NatCV. {n + 0 ≃ n}
  | clauses 0 = by { refl }
  | clauses (suc n) = ς (by { rewrite clauses n; refl }).
wrong ◂ Π n m : NatCV. {n + m ≃ n} = λ n m. by {
  induction n
  - exact tt
    refl
  - sym
}.
open' ◂ Π n : NatCV. {n + 0 ≃ n} = by {
  induction n
  - ?base
}.
";

fn explored(input: &str) -> String {
    Desk::new().write("A.ced", BLOCKS).repl(&format!(":fail :load A.ced\n{input}")).ok()
}

#[test]
fn a_script_gets_the_outline_of_each_block() {
    insta::assert_snapshot!(explored(":explore two\n:explore clauses\n:explore wrong\n:explore open'"));
}

#[test]
fn a_stop_shows_its_goal_and_what_became_of_it() {
    insta::assert_snapshot!(explored(":explore --walk two\nnext 3\n:type ih\n:explore --walk A.ced:16:3\nnext"));
}

#[test]
fn the_keys_follow_the_bullets() {
    let stops = |keys: &str| {
        let out = explored(&format!(":explore --walk {}", keys.replace(", ", "\n")));
        out.lines().filter_map(|line| line.strip_prefix("Step ")?.split(' ').next()).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(stops("two, into, skip, into, skip, into, up, up, into 2, back, skip, skip"), "1 2 3 4 5 6 5 1 3 2 3");
    assert_eq!(stops("clauses, skip, up, back"), "1 2 1");
    assert_eq!(stops("A.ced:9:25, up"), "6 5");
    assert_eq!(stops("A.ced:13:26"), "2");
    assert!(explored(":explore --walk A.ced:13:23").starts_with("ς: swap"));
    assert!(explored(":explore --walk --terms two").starts_with("tactics"));
}

#[test]
fn the_page_of_a_block_has_each_line_with_its_goal() {
    let page = explored(":explore two\n:export html");
    assert!(!page.contains("http") && page.contains("&lt;easy&gt; &amp; short") && !page.contains("clauses"));
    assert_eq!(page.matches("type=\"checkbox\"").count(), 5);
    let line = page.split("class=\"line").skip(1).find(|line| line.contains("- have h")).unwrap();
    assert!(line.contains("ih : {") && line.contains("It leaves:") && line.contains("It closes the goal."), "{line}");
}

#[test]
fn a_place_in_a_tactic_has_a_type_and_a_goal() {
    let places = ["4:15", "4:24", "6:41", "7:12", "8:15", "5:7", "13:47"];
    let asked: String = places.iter().map(|place| format!(":type A.ced:{place}\n")).collect();
    insta::assert_snapshot!(explored(&format!("{asked}:info A.ced:9:30\n:goal A.ced:5:1\n:goal A.ced:23:1")));
}

/// The file that `:save` writes after some inputs, which must check.
#[track_caller]
fn saved(input: &str) -> String {
    let desk = Desk::new();
    desk.repl(&format!("{input}\n:save Out.ced")).ok();
    desk.check("Out.ced").ok();
    desk.read("Out.ced")
}

#[test]
fn a_saved_proof_is_its_script() {
    let text = saved(
        ":prove p : Π n : NatCV. {n + 0 ≃ n}\ninduction n with k ih\n:next\nrewrite ih;\nrefl\nexact (\nβ)\n:qed",
    );
    assert!(
        text.ends_with("induction n with k ih\n    - exact (\n        β)\n    - rewrite ih;\n        refl\n  }.\n"),
        "{text}"
    );
}

#[test]
fn a_saved_script_takes_only_the_assumptions_that_it_uses() {
    let assumed = ":assume n k : NatCV\n:assume e : {k ≃ 0}\nih = suc k\nih = 2\n";
    let text = saved(&format!("{assumed}:prove p : Π n : NatCV. {{n + 0 ≃ n}}\n{BY_INDUCTION}\n:qed"));
    assert!(text.contains("p ◂ Π n : NatCV. {n + 0 ≃ n}\n  = by {\n    induction n with k ih\n"), "{text}");
    let uses = ":prove p : {k + 0 ≃ 0}\nrewrite e\nrefl\n:qed\n:prove q : {0 ≃ k + 0}\nsym\nexact p\n:qed";
    assert!(saved(&format!("{assumed}{uses}")).contains("exact (p k e)"));
}

#[test]
fn a_saved_script_makes_up_the_names_that_it_did_at_the_prompt() {
    let proof = |name: &str| format!(":prove {name} : Π n : NatCV. {{n + 0 ≃ n}}\nintro\ninduction n1; auto\n:qed");
    let text = saved(&format!(":assume n k : NatCV\n{}\n{}", proof("p"), proof("q")));
    assert!(text.matches("induction n1").count() == 2 && !text.contains("\nk "), "{text}");
}

#[test]
fn renaming_keeps_the_columns_of_a_block() {
    let block = "p ◂ Π n : NatCV. {n + z ≃ n} = by { - induction n
                                      - refl
                                      - auto }.";
    let text = saved(&format!("z = 0\n{block}\nz = 1\np = 2"));
    assert!(text.contains(&format!("{{n + z-1 ≃ n}} = by {{\n{:36}- induction n\n", "")), "{text}");
}

#[test]
fn tactics_of_several_lines_are_read_whole_and_recorded() {
    let typed = ":prove p : Π n : NatCV. LE (pred n + 0) (suc n)
intros;
  try refl
have h : Π m : NatCV. {m + 0 ≃ m} = by {
  induction m
  - refl
  - auto
}
- calc pred n + 0
    ≃ pred n by apply h
    -- Now the order.
    ≤ n by
      apply lePred
    ≤ suc n by apply leNext
:qed";
    let desk = Desk::new();
    desk.repl(&format!(":record a.session\n{typed}\n:record off")).ok();
    assert_eq!(desk.read("a.session"), format!("{typed}\n"));
    desk.run(&["run", "a.session"]).ok();
    assert!(saved(typed).contains("    calc pred n + 0\n      ≃ pred n by apply h\n"));
}
