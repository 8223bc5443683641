//! Diagnostics, positions, costly checks, and messages that are wrong.

use lsp_types::request;
use serde_json::{Value, json};

use super::client::Editor;

const DIVERGING: &str = "loop ◂ {(λ x. x x) (λ x. x x) ≃ zero} = β.\n";

#[test]
fn errors_and_holes_follow_each_edit() {
    let mut editor = Editor::on("two ◂ NatCV = suc ●.\n");
    assert_eq!(editor.problems("A.ced"), ["●: this hole is not filled"]);
    editor.replace("A.ced", "●", "tt");
    let error = editor.next_diagnostics("A.ced").remove(0);
    assert!(
        error.message.contains("expected: NatCV") && error.related_information.unwrap().len() == 1,
        "{}",
        error.message
    );
    editor.replace("A.ced", "tt.", "(1.\nthree ◂ NatCV = suc two.\nfour ◂ NatCV = ?more.");
    let problems = editor.problems("A.ced");
    assert!(problems.len() == 2 && problems[1].starts_with("?more"), "{problems:?}");
    editor.replace("A.ced", "(1", "1");
    editor.replace("A.ced", "?more", "4");
    assert!(editor.problems("A.ced").is_empty());
}

#[test]
fn an_unsaved_import_is_read_until_it_is_closed() {
    let mut editor = Editor::new();
    editor.desk.write("my lib/B.ced", "import Prelude.\nb ◂ Bool = tt.\n");
    editor.open("my lib/A.ced", "import Prelude.\nimport B.\na ◂ NatCV = b.\n");
    assert_eq!(editor.problems("my lib/A.ced").len(), 1);
    editor.open("my lib/B.ced", "import Prelude.\nb ◂ NatCV = 1.\n");
    assert!(editor.problems("my lib/A.ced").is_empty());
    editor.replace("my lib/B.ced", "1", "nosuch");
    assert_eq!(
        editor.problems("my lib/A.ced"),
        ["B: this import has an error, at my lib/B.ced:2:13: `nosuch` is not in scope"]
    );
    editor.notify("textDocument/didClose", json!({ "textDocument": { "uri": editor.uri("my lib/B.ced") } }));
    assert!(editor.problems("my lib/A.ced")[0].starts_with("b: "));
    editor.desk.write("my lib/B.ced", "import Prelude.\nb ◂ NatCV = 2.\n");
    editor.notify("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    assert!(editor.problems("my lib/A.ced").is_empty());
}

#[test]
fn positions_are_right_in_each_encoding() {
    for (encoding, mark, line_end) in
        [("utf-16", "", "\n"), ("utf-16", "\u{FEFF}", "\r\n"), ("utf-8", "\u{FEFF}", "\r\n")]
    {
        let mut editor = Editor::with(&[], json!({ "general": { "positionEncodings": ["other", encoding] } }));
        assert_eq!(editor.initialized["capabilities"]["positionEncoding"], encoding);
        let text = "𝒌a = ★. T ◂ 𝒌a = Wrong.\nimport Prelude.\n{- 😀 -} f ◂ NatCV → NatCV = 𝜆 n. suc nn.\n";
        editor.open("A.ced", &format!("{mark}{}", text.replace('\n', line_end)));
        assert_eq!(editor.problems("A.ced"), ["Wrong: `Wrong` is not in scope", "nn: `nn` is not in scope"]);
        assert!(editor.hover("¦suc").starts_with("suc : NatCV ➔ NatCV"));
        editor.replace("A.ced", "Wrong", "∀ X : ★. X");
        editor.replace("A.ced", "suc nn", "●");
        editor.act("¦●", "Turn into a block");
        assert!(
            editor.text("A.ced").ends_with(&"n. by {\n  ●\n}.\n".replace('\n', line_end)),
            "{}",
            editor.text("A.ced")
        );
        assert_eq!(editor.problems("A.ced"), ["●: this hole is not filled"]);
    }
}

#[test]
fn a_uri_comes_back_as_it_was_written() {
    let mut editor = Editor::new();
    for uri in
        [editor.uri("a b/ż.ced").replace("%20", " "), editor.uri("a%20b/%c5%bc2.ced"), "untitled:Untitled-1".to_owned()]
    {
        let document = json!({ "uri": uri, "languageId": "cedille", "version": 1, "text": "x = y." });
        editor.notify("textDocument/didOpen", json!({ "textDocument": document }));
        let published = editor.wait_unchecked(|message| message["params"]["uri"] == uri);
        assert_eq!(published["params"]["diagnostics"][0]["message"], "`y` is not in scope");
    }
}

#[test]
fn a_diverging_definition_holds_nothing_back() {
    let mut editor = Editor::with(&["--max-steps", "1000000000000"], json!({}));
    editor
        .open("A.ced", &format!("import Prelude.\n{DIVERGING}costly ◂ {{fibCV 19 ≃ 4180}} = β.\nlast ◂ NatCV = tt.\n"));
    let first = editor.next_diagnostics("A.ced");
    assert_eq!(Vec::from_iter(first.iter().map(|it| it.message.contains("still being checked"))), [true, true, false]);
    // The costly one gets its verdict while the diverging one never does.
    let second = editor.next_diagnostics("A.ced");
    assert!(second[0].message.contains("still being checked") && second[1].message.contains("4181"), "{second:?}");
    assert!(editor.hover("¦fibCV").starts_with("fibCV :"));
    assert!(editor.hover("≃ ¦zero").starts_with("zero :"));
    editor.replace("A.ced", DIVERGING, "");
    editor.replace("A.ced", "4180", "4181");
    assert_eq!(editor.problems("A.ced").len(), 1);
}

#[test]
fn a_definition_that_meets_the_limit_says_so_in_the_end() {
    let mut editor = Editor::with(&["--max-steps", "20000000"], json!({}));
    editor.open("A.ced", &format!("import Prelude.\n{DIVERGING}"));
    assert_eq!(editor.problems("A.ced"), ["β: no answer within the limit of 20000000 reduction steps"]);
}

#[test]
fn a_long_request_is_stopped_by_its_cancellation_or_by_an_edit() {
    let mut editor = Editor::with(&["--max-steps", "1000000000000"], json!({}));
    editor.open("A.ced", "import Prelude.\nT ◂ ★ = {(λ x. x x) (λ x. x x) ≃ zero}.\n");
    let endless = editor.actions("x)¦ (λ").into_iter().find(|it| it.title == "Show the normal form").unwrap().command;
    let id = editor.start("workspace/executeCommand", json!(endless));
    editor.notify("$/cancelRequest", json!({ "id": id }));
    assert_eq!(editor.response(id)["error"]["code"], -32800);
    let id = editor.start("workspace/executeCommand", json!(endless));
    editor.replace("A.ced", "zero", "nosuch");
    assert_eq!(editor.response(id)["error"]["code"], -32801);
    assert_eq!(editor.problems("A.ced").len(), 1);
    assert!(
        editor.call("workspace/executeCommand", json!(endless))["error"]["message"]
            .as_str()
            .unwrap()
            .contains("has changed")
    );
}

#[test]
fn a_malformed_message_gets_an_error_and_the_server_lives_on() {
    let mut editor = Editor::on("two ◂ NatCV = 2.\n");
    let code = |editor: &mut Editor| editor.wait(|message| message.get("error").is_some())["error"]["code"].clone();
    let deep = "[".repeat(100_000);
    for (body, wanted) in [
        ("{", -32700),
        ("", -32700),
        (&deep, -32700),
        ("[]", -32600),
        ("3", -32600),
        (r#"{"id":7}"#, -32600),
        (r#"{"id":{},"method":"x"}"#, -32600),
    ] {
        editor.send(body);
        assert_eq!(code(&mut editor), wanted, "{body}");
    }
    for bytes in [
        &b"Content-Length: x\r\n\r\n"[..],
        b"Content-Length: 2\r\n\r\n\xff\xfe",
        b"Content-Length: 99999999999999\r\n\r\n",
        b"Content-Length: 3\r\n\r\n{\"id\":1}",
    ] {
        editor.send_bytes(bytes);
        assert_eq!(code(&mut editor), -32700);
    }
    assert_eq!(editor.call("no/such", Value::Null)["error"]["code"], -32601);
    assert_eq!(editor.call("textDocument/hover", json!({ "position": 3 }))["error"]["code"], -32602);
    assert_eq!(
        editor.call("workspace/executeCommand", json!({ "command": "ogonek.act", "arguments": [1] }))["error"]["code"],
        -32602
    );
    editor.notify("textDocument/didChange", json!([]));
    editor.wait(|message| message["method"] == "window/logMessage");
    let mut far = editor.at("A.ced", "¦two");
    far["position"] = json!({ "line": u32::MAX, "character": u32::MAX });
    assert!(editor.request::<request::HoverRequest>(far.clone()).is_none());
    far["textDocument"]["uri"] = editor.uri("Gone.ced").into();
    assert_eq!(editor.call("textDocument/hover", far)["error"]["code"], -32803);
    assert_eq!(editor.hover("¦two"), "two : NatCV");
}

#[test]
fn the_life_cycle_is_the_protocols() {
    let mut editor = Editor::launch(&["--stdio"]);
    assert_eq!(editor.call("shutdown", Value::Null)["error"]["code"], -32002);
    editor.notify("exit", Value::Null);
    assert_eq!(editor.server.wait().unwrap().code(), Some(1));

    let mut editor =
        Editor::with(&[], json!({ "workspace": { "didChangeWatchedFiles": { "dynamicRegistration": true } } }));
    editor.wait(|message| message["method"] == "client/registerCapability");
    assert_eq!(editor.call("initialize", json!({ "capabilities": {} }))["error"]["code"], -32600);
    editor.request::<request::Shutdown>(Value::Null);
    assert_eq!(editor.call("workspace/symbol", json!({ "query": "" }))["error"]["code"], -32600);
    editor.notify("exit", Value::Null);
    assert_eq!(editor.server.wait().unwrap().code(), Some(0));
}

#[test]
fn every_request_has_an_answer_at_every_stage_of_typing() {
    let text = "module A (T : ★).\nimport Prelude.\ninductive E : ★ = | a : E | b : T ➔ E ➔ E.\n{-# SIMP minusSelf #-}\n\
        f ◂ E ➔ NatCV\n  | f a = 0 -- none\n  | f (b _ e) = suc (f e).\n\
        p ◂ Π e : E. {f e ≃ f e} = by {\n  induction e with t k ih\n  - refl\n  - have h : {0 ≃ 0} = by { ● }\n    solve\n}.\n";
    let mut editor = Editor::new();
    editor.open("A.ced", "¤");
    for letter in text.chars() {
        editor.replace("A.ced", "¤", &format!("{letter}¤"));
        for closing in ["", " }."] {
            let mut params = editor.at("A.ced", "¦¤");
            editor.replace("A.ced", "¤", &format!("{closing}\n-- end"));
            params["range"] = json!({ "start": params["position"], "end": params["position"] });
            (params["context"], params["newName"]) =
                (json!({ "diagnostics": [], "includeDeclaration": true, "triggerKind": 1 }), json!("z"));
            let methods = [
                "hover",
                "definition",
                "references",
                "rename",
                "completion",
                "codeAction",
                "inlayHint",
                "documentSymbol",
                "semanticTokens/full",
            ];
            for method in
                methods.map(|it| format!("textDocument/{it}")).iter().map(String::as_str).chain(["ogonek/goals"])
            {
                let response = editor.call(method, params.clone());
                assert!(
                    response.get("result").is_some()
                        || method.ends_with("rename") && response["error"]["code"] == -32803,
                    "{method} {response}"
                );
            }
            editor.replace("A.ced", &format!("{closing}\n-- end"), "¤");
        }
    }
}
