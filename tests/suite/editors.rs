//! The editors' copies of the symbols and the tactics are those of the language. `editors/test` runs the editors.

use std::collections::BTreeSet;

use crate::support::project;

/// The part of a file after `start` and before the next `end`.
fn part(file: &str, start: &str, end: &str) -> String {
    let text = std::fs::read_to_string(project(file)).unwrap();
    let found = text.split_once(start).and_then(|(_, rest)| rest.split_once(end));
    found.unwrap_or_else(|| panic!("{file} has no `{start}` … `{end}`")).0.to_owned()
}

fn quoted(text: &str) -> Vec<&str> {
    text.split('"').skip(1).step_by(2).collect()
}

#[test]
fn each_editor_has_every_shortcut() {
    let table = part("src/syntax/symbols.rs", "SYMBOLS: &[Symbol] = &[", "];");
    let mut shortcuts = BTreeSet::new();
    for row in table.split("symbol(").skip(1) {
        let (spellings, rest) = row.split_once("&[").unwrap();
        let symbol = quoted(spellings)[0];
        shortcuts.extend(quoted(rest.split_once(']').unwrap().0).into_iter().map(|shortcut| (shortcut, symbol)));
    }
    assert!(shortcuts.contains(&("to", "➔")));
    for (file, start, end) in [
        ("editors/vscode/src/symbols.json", "{", "}"),
        ("editors/neovim/lua/ogonek/symbols.lua", "return {", "}"),
        ("editors/emacs/ogonek.el", "(defconst ogonek-symbols", "))"),
    ] {
        let copy = part(file, start, end);
        assert_eq!(
            quoted(&copy).chunks(2).map(|pair| (pair[0], pair[1])).collect::<BTreeSet<_>>(),
            shortcuts,
            "{file}"
        );
    }
}

#[test]
fn each_editor_has_every_tactic() {
    let words = |file: &str, start: &str, end: &str| -> BTreeSet<String> {
        let list = part(file, start, end);
        list.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(str::to_owned).collect()
    };
    let tactics = words("src/syntax/tactics.rs", "TACTIC_WORDS: &[&str] = &[", "];");
    assert!(tactics.contains("simp"));
    for (file, start, end) in [
        ("editors/vscode/syntax/tactics.json", "[", "]"),
        ("editors/neovim/syntax/cedille.vim", "keyword cedilleTactic contained", "\nsyntax"),
        ("editors/emacs/ogonek.el", "(defconst ogonek-tactics", ")"),
    ] {
        assert_eq!(words(file, start, end), tactics, "{file}");
    }
}
