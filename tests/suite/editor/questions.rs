//! Hovers, goals, definitions, references, renaming, symbols, colours, hints and completions.

use lsp_types::{GotoDefinitionResponse, request};
use serde_json::{Value, json};

use super::client::Editor;

const DEVELOPMENT: &str = "-- A tree with numbers.
inductive Bush : ★ = | tip : Bush | fork : Bush ➔ NatCV ➔ Bush.

-- The sum of its numbers.
total ◂ Bush ➔ NatCV
  | total tip = 0
  | total (fork b n) = n + total b.

first ◂ {total tip ≃ 0} = total-eq1.
{-# SIMP first #-}

same ◂ Π b : Bush. {total b + 0 ≃ total b}
  = by {
    intro c
    induction c using indBush with d m ih
    - refl
    - have e = ih
      ●

  }.

second ◂ ∀ X : ★. X ➔ X ➔ X = Λ X. λ x y. y.
twin ◂ ∀ A : ★. A ➔ A × A = Λ A. λ a. pair a (second ·A a a).
";

#[test]
fn a_hover_shows_types_comments_and_goals() {
    let mut editor = Editor::on(DEVELOPMENT);
    let places = [
        "+ ¦total b.",
        "| total (¦fork",
        "= ¦n +",
        "¦indBush",
        "¦induction",
        "= ¦ih",
        "¦●",
        "pair a ¦(second",
        "import ¦Prelude",
        "¦-- A tree",
    ];
    let hovers = places.map(|place| format!("{place}\n{}", editor.hover(place)));
    insta::assert_snapshot!(hovers.join("\n====\n"));
}

#[test]
fn the_goals_follow_the_cursor() {
    let mut editor = Editor::on(DEVELOPMENT);
    let mut goals = |place: &str| editor.call("ogonek/goals", editor.at("A.ced", place))["result"]["goals"].clone();
    assert_eq!(goals("¦  intro c")[0]["target"], "Π b : Bush. {total b + 0 ≃ total b}");
    assert_eq!(
        goals("intro c¦"),
        json!([{ "hypotheses": ["c : Bush"], "target": "{total c + 0 ≃ total c}", "text": "c : Bush\n⊢ {total c + 0 ≃ total c}" }])
    );
    assert_eq!(goals("m ih¦").as_array().unwrap().len(), 2);
    assert_eq!(goals("- re¦fl")[0]["target"], "{total tip + 0 ≃ total tip}");
    assert_eq!(goals("- refl¦"), json!([]));
    assert_eq!(goals("●¦")[0]["hypotheses"].as_array().unwrap().len(), 4);
    assert_eq!(goals("= ¦0"), Value::Null);
}

#[test]
fn a_name_leads_to_its_definition() {
    let mut editor = Editor::on(DEVELOPMENT);
    let mut target = |place: &str| match editor.request::<request::GotoDefinition>(editor.at("A.ced", place)) {
        Some(GotoDefinitionResponse::Scalar(location)) => location,
        other => panic!("{other:?}"),
    };
    let ends = ["+ to¦tal b.", "total (fork¦ b", "= ¦n +", "induction ¦c", "= ¦ih", "(second ·¦A", "SIMP ¦first"]
        .map(|it| target(it).range.start);
    assert_eq!(
        ends.map(|it| (it.line, it.character)),
        [(5, 0), (2, 36), (7, 18), (14, 10), (15, 39), (23, 30), (9, 0)]
    );

    let built_in = target("¦pair a");
    let copy = std::fs::read_to_string(built_in.uri.as_str().strip_prefix("file://").unwrap()).unwrap();
    assert!(copy.lines().nth(built_in.range.start.line as usize).unwrap().starts_with("pair ◂"));
    editor.notify(
        "textDocument/didOpen",
        json!({ "textDocument": { "uri": built_in.uri, "languageId": "", "version": 1, "text": copy } }),
    );
    assert_eq!(editor.wait(|it| it["params"]["uri"] == built_in.uri.as_str())["params"]["diagnostics"], json!([]));
    let params = json!({ "textDocument": { "uri": built_in.uri }, "position": built_in.range.start, "context": { "includeDeclaration": false } });
    let uses = editor.request::<request::References>(params).unwrap();
    assert!(uses.iter().any(|it| it.uri.as_str() == editor.uri("A.ced")));
}

fn rename(editor: &mut Editor, place: &str, new: &str) -> Result<(), String> {
    let mut params = editor.at("A.ced", place);
    params["newName"] = new.into();
    let response = editor.call("textDocument/rename", params);
    match response["error"]["message"].as_str() {
        Some(message) => return Err(message.to_owned()),
        None => editor.apply(serde_json::from_value(response["result"].clone()).unwrap()),
    }
    Ok(())
}

#[test]
fn renaming_reaches_closed_files_and_generated_names() {
    let mut editor = Editor::on(DEVELOPMENT);
    editor
        .desk
        .write("A.ced", "")
        .write("B.ced", "import Prelude.\nimport A as X.\nb ◂ X.Bush ➔ NatCV = λ total. X.total total.\n");
    for (place, new) in [
        ("¦total ◂", "weight"),
        (": ¦Bush |", "Shrub"),
        ("weight (¦fork", "node"),
        ("SIMP ¦first", "base"),
        ("= ¦ih", "earlier"),
        ("= ¦n +", "k"),
    ] {
        rename(&mut editor, place, new).unwrap();
    }
    let renamed = DEVELOPMENT
        .replace("total", "weight")
        .replace("Bush", "Shrub")
        .replace("fork", "node")
        .replace("first", "base");
    assert_eq!(
        editor.text("A.ced"),
        format!("import Prelude.\n{}", renamed.replace(" ih", " earlier").replace("n) = n", "k) = k"))
    );
    assert!(editor.text("B.ced").ends_with("b ◂ X.Shrub ➔ NatCV = λ total. X.weight total.\n"));
    assert_eq!(editor.problems("A.ced"), ["●: this hole is not filled"]);
}

#[test]
fn a_renaming_that_would_do_harm_is_refused() {
    let mut editor =
        Editor::on(&format!("{DEVELOPMENT}z ◂ Π n : NatCV. {{n + 0 ≃ n}} = by {{ induction n; simp * }}.\n"));
    for (place, new, why) in [
        ("¦total ◂", "add", "is in scope already"),
        ("¦total ◂", "b", "is used already"),
        ("¦total ◂", "two words", "is not a name"),
        ("¦total ◂", "data", "is not a name"),
        ("λ ¦a", "second", "is used already"),
        ("¦pair a", "couple", "in the prelude"),
        ("¦indBush", "other", "generated name"),
        ("Π ¦n : NatCV", "m", "no longer check"),
        ("¦intro", "other", "no name here"),
    ] {
        let refusal = rename(&mut editor, place, new).unwrap_err();
        assert!(refusal.contains(why), "{place} to {new}: {refusal}");
    }
}

#[test]
fn symbols_are_listed_and_found() {
    let mut editor = Editor::on(DEVELOPMENT);
    editor.desk.write("sub/B.ced", "import Prelude.\ntotallyOther ◂ NatCV = 1.\n");
    let outline = json!(editor.request::<request::DocumentSymbolRequest>(editor.at("A.ced", "¦")));
    let names =
        |all: &Value| Vec::from_iter(all.as_array().unwrap().iter().map(|it| it["name"].as_str().unwrap().to_owned()));
    assert_eq!(names(&outline), ["Bush", "total", "first", "same", "second", "twin"]);
    assert_eq!(
        (names(&outline[0]["children"]), &outline[1]["detail"]),
        (vec!["tip".to_owned(), "fork".to_owned()], &json!("Bush ➔ NatCV"))
    );
    assert_eq!(
        names(&json!(editor.request::<request::WorkspaceSymbolRequest>(json!({ "query": "total" }))))[..2],
        ["total", "totallyOther"]
    );
    assert_eq!(editor.request::<request::DocumentHighlightRequest>(editor.at("A.ced", "| ¦tip")).unwrap().len(), 3);
}

#[test]
fn tokens_have_roles_and_what_is_erased_is_marked() {
    let mut editor = Editor::on(
        "{- two\n   lines -} data U : ★ = u : U.\n{-# LAW caseIn1 #-}\nk ◂ ∀ A : ★. ∀ n : NatCV. {n ≃ 0} ➔ A ➔ A\n  = Λ A n. λ e a. ρ e - elimId -(idRefl ·A) a. -- done\nt ◂ {0 ≃ 0} = by { try refl }.",
    );
    let tokens = json!(editor.request::<request::SemanticTokensFullRequest>(editor.at("A.ced", "¦")));
    let (legend, mut start, mut shown) = (
        &editor.initialized["capabilities"]["semanticTokensProvider"]["legend"],
        lsp_types::Position::default(),
        String::new(),
    );
    for token in serde_json::from_value::<Vec<u32>>(tokens["data"].clone()).unwrap().chunks(5) {
        start =
            lsp_types::Position::new(start.line + token[0], token[1] + if token[0] == 0 { start.character } else { 0 });
        let text = editor.slice(
            "A.ced",
            lsp_types::Range::new(start, lsp_types::Position::new(start.line, start.character + token[2])),
        );
        let modifiers = (0..3)
            .filter(|bit| token[4] >> bit & 1 == 1)
            .map(|bit| format!(" {}", legend["tokenModifiers"][bit].as_str().unwrap()));
        shown += &format!(
            "{text:10}{}{}\n",
            legend["tokenTypes"][token[3] as usize].as_str().unwrap(),
            String::from_iter(modifiers)
        );
    }
    insta::assert_snapshot!(shown);
}

#[test]
fn inferred_type_arguments_are_hinted_wherever_their_text_has_moved() {
    let mut editor = Editor::on("p ◂ NatCV × Bool = pair 1 (ite ·Bool tt tt ff).\n");
    for (line, character) in [(1, 23), (3, 2 + 4)] {
        let mut params = editor.at("A.ced", "¦");
        params["range"] = json!({ "start": params["position"], "end": { "line": 99, "character": 0 } });
        let hints = json!(editor.request::<request::InlayHintRequest>(params));
        assert_eq!(
            hints,
            json!([{ "position": { "line": line, "character": character }, "label": "·NatCV ·(λ _ : NatCV. Bool)", "kind": 1, "paddingLeft": true }])
        );
        editor.replace("A.ced", " pair", "\n\n  pair");
    }
}

#[test]
fn completion_knows_what_may_stand_at_the_cursor() {
    let offered = |text: &str| {
        let mut editor = Editor::on(&text.replace('¦', ""));
        let list = json!(editor.request::<request::Completion>(editor.at("A.ced", text)));
        let item = |it: &Value| {
            format!("{} {}", it["textEdit"]["newText"].as_str().unwrap(), it["detail"].as_str().unwrap_or(""))
        };
        Vec::from_iter(list["items"].as_array().unwrap().iter().map(item).take(2))
    };
    assert_eq!(offered("f ◂ NatCV ➔ NatCV = λ fibber. fib¦."), ["fibber NatCV", "fibCV NatCV ➔ NatCV"]);
    assert_eq!(offered("f ◂ NatCV ➔ NatCV = λ fibber. (fib¦")[0], "fibber ");
    assert_eq!(offered("t ◂ Π n : NatCV. {n ≃ n} = by {\n  intro number\n  cases num¦\n}.")[0], "number NatCV");
    assert!(offered("t ◂ {0 ≃ 0} = by {\n  sym\n  - ind¦")[0].starts_with("induction NAME"));
    assert_eq!(offered("f = \\l¦"), ["λ λ  function", "λ λ  function"]);
    assert_eq!(offered("import Prelude.Merge¦"), ["Prelude.MergeSort "]);
    assert_eq!(offered("induc¦"), ["inductive "]);
    assert!(offered("-- fib¦").is_empty());
    assert!(offered("a ◂ NatCV = late¦.\nlater ◂ NatCV = 1.").is_empty());
}
