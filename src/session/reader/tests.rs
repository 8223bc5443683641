use super::*;
use crate::session::{Channel, Config, Console};

struct Silent;

impl Console for Silent {
    fn show(&self, _: Channel, _: &crate::print::Text) {}
}

fn session() -> Session {
    Session::new(
        Rc::new(crate::host::Memory::default()),
        Config { without_prelude: true, ..Config::default() },
        Rc::new(Silent),
    )
}

/// Requires that `first`, many of `line`, and `last` make one input, which is parsed a bounded number of times.
#[track_caller]
fn assert_linear(session: &mut Session, [first, line, last]: [&str; 3]) {
    let text = format!("{first}\n{}{last}", format!("{line}\n").repeat(1000));
    let (mut reader, mut inputs) = (Reader::new("", true), Vec::new());
    reader.read_all(session, &format!("{text}\nnext"), &mut |_, input| inputs.push(input.text.clone()));
    assert!(inputs == [text.as_str(), "next"], "{line}: cut into {} inputs", inputs.len());
    assert!(reader.bytes_parsed < 5 * text.len(), "{line}: parsed {} bytes for {}", reader.bytes_parsed, text.len());
}

#[test]
fn a_long_input_is_read_in_linear_time() {
    let mut session = session();
    let bodies = [
        ["", "λ x.", "x"],
        ["λ", "x.λ", "x.x"],
        ["", "λ x : T. -- a comment.", "x"],
        ["", "Σ x y : T.", "x"],
        ["", "forall x : T.", "x"],
        ["", "ρ e @ x.\n{x ≃ x} -", "β"],
        ["ρ e", "- ρ e", "- β"],
        ["", "[x = y] -", "x"],
        ["[x = y]", "- [x = y]", "- x"],
        ["let x = y", "x = f -y", "in x"],
        ["", "let x = y in", "x"],
        ["if a then b", "else if a then b", "else c"],
        ["f (", "x", ")"],
        ["μ r. f", "x", "{ a ➔ b }"],
        ["σ x {", "| a ➔ b", "}"],
        ["", "T ➔", "T"],
        ["", "-- A sentence.", "x"],
        ["", "", "x"],
        ["{- {- -}", "data is a word.\n:so is this.", "-} x"],
    ];
    for [first, line, last] in bodies {
        for (heading, dot) in [("d =", "."), ("d ◂ T =", ""), (":time d =", "."), ("ρ e -", "")] {
            assert_linear(&mut session, [&format!("{heading} {first}"), line, &format!("{last}{dot}")]);
        }
    }
    let others = [
        ["d = f", "  x", "  y"],
        ["d = f", "  -- A sentence.", "  y"],
        ["d ◂ F", "x", "= y"],
        ["data D : ★ =", "| c : D\n", "."],
        ["data D : ★ =", "c : Π x : T.\nD |", "c : D."],
        ["a =", "x. b =", "x."],
        ["-- A sentence.", "% Another.", "x"],
        ["{-", "A sentence, and {-# a pragma #-}.", "-} x"],
        [":type λ x.", "λ x.", "x"],
        [":fail :normalize --flag f (", "x", ")"],
    ];
    others.into_iter().for_each(|parts| assert_linear(&mut session, parts));
    assert!(session.submit(&Source::new("", ":prove p : ∀ X : ★. X")));
    assert_linear(&mut session, ["exact λ x.", "λ x.", "x"]);
    assert_linear(&mut session, ["{-", "A sentence.", "-} intro"]);
}

#[test]
fn a_long_input_runs_as_soon_as_its_dot_arrives() {
    for last in ["x.", "x. -- a comment", "(x.", "x. {-\n-}"] {
        let (mut session, mut reader, mut count) = (session(), Reader::new("", true), 0);
        for line in format!("d =\n{}{last}", "λ x.\n".repeat(100)).lines() {
            assert_eq!(count, 0);
            reader.push(&mut session, line, &mut |_, _| count += 1);
        }
        assert_eq!(count, 1, "{last}");
    }
}

#[test]
fn the_outline_misses_no_end_that_the_parser_finds() {
    let mut count = 0;
    for folder in ["prelude/Prelude", "prelude", "tests/cases/accept"] {
        let entries = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join(folder).read_dir().into_iter().flatten();
        for text in entries.filter_map(|entry| std::fs::read_to_string(entry.unwrap().path()).ok()) {
            let file = Source::new("", text);
            crate::syntax::parse_file(&file, file.whole(), |declaration| {
                if !matches!(declaration.item, Item::Define { .. }) {
                    return;
                }
                let (mut outline, mut so_far) = (Outline::default(), String::new());
                for line in file.slice(declaration.span).lines() {
                    outline.push(line);
                    so_far.extend([line, "\n"]);
                    let source = Source::new("", so_far.as_str());
                    let is_whole = parse_input(&source, source.whole()).is_ok();
                    assert!(!is_whole || outline.could_end() || outline.has_final_dot(), "{so_far}");
                }
                assert!(outline.has_final_dot(), "{so_far}");
                count += 1;
            });
        }
    }
    assert!(count > 100);
}
