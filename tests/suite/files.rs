//! Files as people have them.

use crate::support::{Desk, project};

const CLEAN: &str =
    "import Prelude.\n-- A comment.\nf' ◂ ∀ X : ★. Id ·X ·X ➾ Π x : X. X ➔ X\n  = Λ X c. λ x y. elimId -c x.\n";

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

#[test]
fn every_variant_means_what_the_clean_file_does() {
    let marked = format!("\u{feff}{CLEAN}");
    let mut variants = vec![marked.clone().into_bytes(), CLEAN.trim_end().into()];
    variants.extend([
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
    ]);
    let swaps = [
        ("\n", "\r\n"),
        (" ", "\t"),
        (" ", "\u{a0}"),
        ("➔", "→"),
        ("➾", "⇒"),
        ("★", "⋆"),
        ("·", "∙"),
        ("·", "⋅"),
        ("Π", "∏"),
        (" -c", " −c"),
        ("'", "′"),
        ("'", "’"),
    ];
    variants.extend(swaps.map(|(from, to)| CLEAN.replace(from, to).into_bytes()));
    variants.push([b"-- caf\xe9 in a legacy code page\n", CLEAN.as_bytes()].concat());

    let desk = Desk::new();
    let meaning = |bytes: &[u8]| desk.write("A.ced", bytes).repl(":load A\n:type f'\nf' 1 2").ok();
    let clean = meaning(CLEAN.as_bytes());
    for variant in variants {
        assert_eq!(meaning(&variant), clean, "{}", String::from_utf8_lossy(&variant));
    }
}

#[test]
fn scripts_and_pipes_are_decoded_too() {
    let (desk, script) = (Desk::new(), utf16("\u{feff}f ◂ NatCV → NatCV = suc\r\nf 1\r\n", u16::to_le_bytes));
    assert_eq!(desk.feed(&[], &script).ok(), "2\n");
    assert!(desk.write("a.session", &script).run(&["run", "a.session"]).ok().ends_with("\n2\n"));
}

#[test]
fn a_stray_character_is_named() {
    let err = Desk::new().write("A.ced", "T ◂ ★ = ∀ X : ★. {X ≅ X}.").check("A.ced").fails("U+2245").err;
    assert!(err.contains("A.ced:1:21") && err.contains("`≃`"), "{err}");
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let desk = Desk::new();
    desk.write(
        "A.ced",
        "-- \x1b]0;title\x07 \u{9b}2J \u{202e}\nT ◂ ★ = ∀ X : ★. X. -- \x1b[2J\nx = y. -- \x1b[2J\nz = \x1b.",
    );
    desk.write("B.ced", "-- \x1b[2J\nT ◂ ★ = {- \x07 -} ∀ X : ★. X.").write("a.session", "-- \x1b[2J\n1 -- \x07");
    for (arguments, input) in
        [(&["check", "A.ced"][..], ""), (&[], ":load B\n:info T\n:\x1b[2J"), (&["run", "a.session"], "")]
    {
        let (_, screen) = desk.screen(arguments, input);
        assert!(
            screen.len() > 10 && !screen.contains(|c: char| (c.is_control() && c != '\n') || c == '\u{202e}'),
            "{screen:?}"
        );
    }
}

/// `cargo install --git` looks for packages in every folder that is not hidden, and wants to find one.
#[test]
fn the_repository_shows_cargo_one_package() {
    let (mut folders, mut packages) = (vec![project("")], Vec::new());
    while let Some(folder) = folders.pop() {
        packages.extend(Some(folder.join("Cargo.toml")).filter(|manifest| manifest.exists()));
        let entries = std::fs::read_dir(folder).unwrap().map(Result::unwrap);
        let is_searched = |entry: &std::fs::DirEntry| {
            let name = entry.file_name().to_string_lossy().into_owned();
            entry.file_type().unwrap().is_dir() && !name.starts_with('.') && name != "target"
        };
        folders.extend(entries.filter(is_searched).map(|entry| entry.path()));
    }
    assert_eq!(packages, [project("Cargo.toml")]);
}
