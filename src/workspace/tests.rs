use proptest::prelude::{Just, Strategy, any, prop_oneof};
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use super::*;
use crate::host::Memory;
use crate::print::Options;
use crate::source::roomy;

const OPTIONS: Options = Options { width: 80, colour: false, ascii: false, numerals: true, fold: true, size: 400 };

fn workspace() -> Workspace {
    Workspace::new(Rc::new(Memory::default()), Purpose::Editing, Vec::new(), Limits::default())
}

/// Puts the texts in buffers, and loads the last.
fn edit(workspace: &mut Workspace, files: &[(&str, &str)]) -> Rc<Module> {
    workspace.refresh();
    let opened = files.iter().map(|(name, text)| workspace.files.open_buffer(name.as_ref(), (*text).to_owned()));
    let location = opened.collect::<Vec<_>>().pop().unwrap();
    roomy(|| workspace.load(&location, &workspace.root_for(Some(&location)))).ok().unwrap()
}

/// How many declarations an edit has checked.
fn cost(workspace: &mut Workspace, files: &[(&str, &str)]) -> u64 {
    let before = workspace.checks;
    edit(workspace, files);
    workspace.checks - before
}

const BASE: &str = "data N : ★ = z : N | s : N ➔ N.\none = s z.\ntwo = s one.\nother = s (s z).\n";
const USER: &str = "import Base.\nthree = s two.\nalone = other.\nwrong ◂ N = s.\nopen' ◂ N = s ●.\n";

#[test]
fn comments_spacing_and_order_cost_no_checking() {
    let workspace = &mut workspace();
    assert_eq!(cost(workspace, &[("Base.ced", BASE), ("User.ced", USER)]), 9);
    let commented = format!("-- A title.\n\n{}", BASE.replace("two = s one.", "two {- here -} =\n  s  one."));
    let moved = "import Base.\n\nopen' ◂ N = s ●.\nwrong ◂ N\n = s.\nalone = other.\nthree = s two.\n";
    assert_eq!(cost(workspace, &[("Base.ced", &commented), ("User.ced", moved)]), 0);
    let module = edit(workspace, &[("User.ced", moved)]);
    assert_eq!(module.errors[0].place.to_string(), "User.ced:5:4");
    assert_eq!(module.holes[0].goal.place.to_string(), "User.ced:3:15");
}

#[test]
fn an_edit_checks_what_changed_and_what_depends_on_it() {
    let workspace = &mut workspace();
    edit(workspace, &[("Base.ced", BASE), ("User.ced", USER)]);
    let changed = BASE.replace("one = s z", "one = s (s z)");
    assert_eq!(cost(workspace, &[("Base.ced", &changed), ("User.ced", USER)]), 3, "one, two and three");
    let longer = format!("{changed}new = z.");
    assert_eq!(cost(workspace, &[("Base.ced", &longer), ("User.ced", USER)]), 1);
}

#[test]
fn derived_definitions_are_reused_too() {
    let workspace = &mut workspace();
    let text =
        "import Prelude.\ninductive T : ★ = a : T | b : T ➔ T.\nf ◂ T ➔ NatCV | f a = 0 | f (b t) = suc (f t).\n";
    edit(workspace, &[("A.ced", text)]);
    let longer = text.replace("f ◂", "inductive U : ★ = u : U.\ng ◂ U ➔ T | g u = a.\nf ◂");
    assert_eq!(cost(workspace, &[("A.ced", &longer)]), 2, "only U and g");
    assert_eq!(cost(workspace, &[("A.ced", &longer.replace("b : T ➔ T", "b : T ➔ T | c : T"))]), 3, "T, g and f");
}

const LEMMA: &str = "import Prelude.\nlemma ◂ Π n : NatCV. {n + 0 ≃ n} = by { induction n; auto }.\n";
const BLOCK: &str = "user ◂ Π m : NatCV. {m + 0 ≃ m} = by { induction m with k ih
                                       - refl
                                       - exact lemma (suc k) }.\n";

#[test]
fn a_block_is_checked_again_only_if_its_layout_or_its_lemmas_change() {
    let (workspace, text) = (&mut workspace(), format!("{LEMMA}{BLOCK}"));
    let mut cost_of = |edited: String| {
        assert!(!edit(workspace, &[("A.ced", &text)]).is_broken);
        cost(workspace, &[("A.ced", &edited)])
    };
    assert_eq!(cost_of(text.replace("user", "-- A comment.\n\nuser").replace("refl", "refl -- another")), 0);
    assert_eq!(cost_of(format!("{text}other = 1.")), 1);
    assert_eq!(cost_of(text.replace("induction n; auto", "intro n; induction n; auto")), 2);
    assert_eq!(cost_of(text.replace("- exact", "  - exact")), 1);
    assert_eq!(cost_of(text.replace("user", "  user")), 1, "the first line has moved against the others");
}

#[test]
fn the_errors_and_goals_of_a_block_move_with_it() {
    let block = "p ◂ Π n : NatCV. {n + 0 ≃ n} = by {\n  induction n\n  - exact tt\n  - ●\n}.\nq ◂ {1 ≃ 1} = by {\n}.";
    let (edited, moved) =
        (&mut workspace(), format!("import Prelude.\n\n\n{}", block.replace("n\n", "n -- cases\n\n")));
    edit(edited, &[("A.ced", &format!("import Prelude.\n{block}"))]);
    assert_eq!(cost(edited, &[("A.ced", &moved)]), 0);
    let module = edit(edited, &[("A.ced", &moved)]);
    assert!(Rc::ptr_eq(&module.errors[0].goal.as_ref().unwrap().place.source, &module.source));
    let holes: Vec<String> = module.holes.iter().map(|hole| hole.goal.place.to_string()).collect();
    assert_eq!(holes, ["A.ced:8:5", "A.ced:11:1"]);
    assert_eq!(shown(edited, &[("A.ced", &moved)]), shown(&mut workspace(), &[("A.ced", &moved)]));
}

#[test]
fn old_versions_are_freed() {
    let workspace = &mut workspace();
    let mut live = Vec::new();
    for round in 0..20 {
        edit(
            workspace,
            &[("Base.ced", &BASE.replace("z : N |", &format!("z : N | c{round} : N |"))), ("User.ced", USER)],
        );
        live.push(workspace.world.globals.live_count());
    }
    assert_eq!(live[2], live[19], "{live:?}");
}

#[test]
fn a_buffer_hides_its_file_until_it_is_closed() {
    let workspace = &mut workspace();
    workspace.host().write("Base.ced".as_ref(), BASE.as_bytes(), false).unwrap();
    let user = ("User.ced", "import Base.\nx = two.");
    assert!(!edit(workspace, &[user]).is_broken);
    assert!(edit(workspace, &[("Base.ced", ""), user]).is_broken);
    workspace.files.close_buffer(&Location::File("/Base.ced".into()));
    assert!(!edit(workspace, &[user]).is_broken);
}

#[test]
fn a_place_has_a_type_and_a_referent_in_the_original_text() {
    let (workspace, text) = (&mut workspace(), "import Base.\nf ◂ ∀ X : ★. X → N → X = Λ Y. λ y′ n. [m = s n] - y′.");
    let module = edit(workspace, &[("Base.ced", BASE), ("A.ced", text)]);
    let mut at = |ending: &str| {
        let found = workspace.inspect(&module, text.find(ending).unwrap() as u32).unwrap();
        let classifier = found
            .viewpoint
            .setting(OPTIONS)
            .printer(&workspace.world)
            .show(&crate::core::Arg::Type(found.classifier), 0)
            .to_string();
        format!("{} : {classifier} from {}", found.place.text(), found.referent.unwrap().place)
    };
    assert_eq!(at("y′."), "y′ : Y from A.ced:2:33");
    assert_eq!(at("n] -"), "n : N from A.ced:2:36");
    assert_eq!(at("s n]"), "s : N ➔ N from Base.ced:1:22");
    assert_eq!(at("X = "), "X : ★ from A.ced:2:7");
    assert_eq!(at("N → "), "N : ★ from Base.ced:1:6");
    assert_eq!(at("m = "), "m : N from A.ced:2:40");
}

/// A declaration, right or wrong, over so few names that they often depend on and hide each other.
fn declaration() -> impl Strategy<Value = String> {
    let name = || select(&["a", "b", "c", "d"][..]);
    let atom = || prop_oneof![3 => name(), 2 => select(&["z", "t", "●", "1", "Low.a", "L.b", "p"][..])];
    prop_oneof![
        4 => (name(), atom()).prop_map(|(name, atom)| format!("{name} = s {atom}.")),
        2 => (name(), select(&["N", "B", "T"][..]), atom())
            .prop_map(|(name, ty, atom)| format!("{name} ◂ {ty} = {atom}.")),
        3 => (name(), atom(), atom()).prop_map(|(name, x, y)| format!("{name}-eq ◂ {{{x} ≃ {y}}} = β.")),
        1 => (name(), atom()).prop_map(|(name, atom)| format!("opaque {name} = {atom}.")),
        1 => (name(), atom()).prop_map(|(name, atom)| format!("{name} ◂ N = σ {atom} {{ z ➔ z | s n ➔ n }}.")),
        2 => (name(), atom(), atom())
            .prop_map(|(f, x, y)| format!("{f} ◂ N ➔ N | {f} 0 = {x} | {f} (s {y}) = s ({f} {y}).")),
        1 => name().prop_map(|name| format!("{name} = (s.")),
        1 => name().prop_map(|name| format!("{{-# LAW {name}-eq #-}}")),
        3 => select(&[
            "T = N.", "T = B.", "data B : ★ = t : B | f : B.", "data B : ★ = t : N.", "{-# NUMERALS z s #-}",
            "-- a comment",
            "import Low.", "import Low as L.", "import public Low.", "import Low z.", "import Missing.", "import High.",
        ][..]).prop_map(String::from),
    ]
}

#[derive(Clone, Debug)]
enum Edit {
    Insert(Index, String),
    Replace(Index, String),
    Delete(Index),
    Swap(Index, Index),
    Indent(Index),
    Heading(&'static str),
}

fn edits() -> impl Strategy<Value = Vec<(bool, Edit)>> {
    let index = any::<Index>;
    let edit = prop_oneof![
        8 => (index(), declaration()).prop_map(|(at, text)| Edit::Insert(at, text)),
        3 => (index(), declaration()).prop_map(|(at, text)| Edit::Replace(at, text)),
        2 => index().prop_map(Edit::Delete),
        3 => (index(), index()).prop_map(|(a, b)| Edit::Swap(a, b)),
        1 => index().prop_map(Edit::Indent),
        1 => prop_oneof![Just(""), Just("module Low (p : N)."), Just("module M {p : N}.")].prop_map(Edit::Heading),
    ];
    proptest::collection::vec((any::<bool>(), edit), 1..40)
}

/// The first line imports the numbers, and the second is the heading.
fn apply(lines: &mut Vec<String>, edit: Edit) {
    let count = lines.len() - 2;
    match edit {
        Edit::Insert(at, text) => lines.insert(2 + at.index(count + 1), text),
        Edit::Heading(text) => lines[1] = text.to_owned(),
        _ if count == 0 => {}
        Edit::Replace(at, text) => lines[2 + at.index(count)] = text,
        Edit::Delete(at) => drop(lines.remove(2 + at.index(count))),
        Edit::Swap(a, b) => lines.swap(2 + a.index(count), 2 + b.index(count)),
        Edit::Indent(at) => lines[2 + at.index(count)] = lines[2 + at.index(count)].replace(" = ", "\n  = "),
    }
}

/// All that a front end would show of the files, and the status of each definition.
fn shown(workspace: &mut Workspace, files: &[(&str, &str)]) -> Vec<String> {
    let mut all = Vec::new();
    for module in edit(workspace, files).closure() {
        let messages = roomy(|| workspace.diagnostics(&module, OPTIONS));
        all.extend(messages.iter().map(|message| message.to_json().to_string()));
        let globals = module.definitions.iter().map(|&id| &workspace.world.globals[id]);
        all.extend(globals.map(|global| format!("{} {:?} {}", global.name, global.status, global.place)));
    }
    all
}

#[test]
fn any_series_of_edits_ends_as_a_fresh_check_does() {
    let config = Config { cases: 150, failure_persistence: None, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let outcome = runner.run(&edits(), |edits| {
        let start = |lines: &[&str]| lines.iter().map(|&line| line.to_owned()).collect::<Vec<_>>();
        let mut texts = [start(&["import Nat.", "", "a = z."]), start(&["import Nat.", "", "import Low."])];
        let edited = &mut workspace();
        for (is_high, edit) in edits {
            apply(&mut texts[usize::from(is_high)], edit);
            let [low, high] = texts.each_ref().map(|lines| lines.join("\n"));
            let files = [("Nat.ced", "data N : ★ = z : N | s : N ➔ N."), ("Low.ced", &low), ("High.ced", &high)];
            proptest::prop_assert_eq!(shown(edited, &files), shown(&mut workspace(), &files), "{:?}", files);
        }
        Ok(())
    });
    outcome.unwrap();
}
