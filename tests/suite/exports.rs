//! Exported traces. The browser and LaTeX are used where they are installed, and CI insists on them.

use std::process::Command;

use crate::support::Desk;

/// A trace whose text is full of what each format must escape.
const AWKWARD: &str = "a_b' = 1\n:trace ite (a_b' < 2) {- </script><b>&amp; $ % # \\ ``` -} (pred 1) 0\n";

fn exported(typed: &str, file: &str) -> Desk {
    let desk = Desk::new();
    desk.repl(&format!("{typed}:export {file}")).ok();
    desk
}

fn tool(names: &[&'static str]) -> Option<Command> {
    let found =
        names.iter().find(|name| Command::new(name).arg("--version").output().is_ok_and(|it| it.status.success()));
    assert!(found.is_some() || std::env::var_os("OGONEK_REQUIRE_TOOLS").is_none(), "{names:?} is not installed");
    found.map(Command::new)
}

#[test]
fn markdown() {
    insta::assert_snapshot!(exported(AWKWARD, "a.md").read("a.md"));
}

#[test]
fn latex_compiles() {
    for typed in [AWKWARD, ":trace indCancel\n", "ξ#~ = π₁ (pair 1 2)\n:trace ξ#~\n"] {
        let desk = exported(typed, "a.tex");
        let text = desk.read("a.tex");
        assert!(text.is_ascii() && text.contains("\\begin{align*}") && !text.contains("a_b"));
        if let Some(mut latex) = tool(&["pdflatex"]) {
            let run =
                latex.args(["-halt-on-error", "-interaction=batchmode", "a.tex"]).current_dir(desk.path("")).output();
            assert!(run.unwrap().status.success() && desk.path("a.pdf").exists(), "{}", desk.read("a.log"));
        }
    }
}

/// Chromium does not start as root with its sandbox on.
fn is_root() -> bool {
    Command::new("id").arg("-u").output().is_ok_and(|id| id.stdout == b"0\n")
}

/// Clicks the buttons of a page in a browser, and gives the position and the text shown after each.
fn clicked(desk: &Desk, buttons: &[&str]) -> Option<Vec<String>> {
    let driver = format!(
        "<script>const seen = {buttons:?}.map(name => (document.getElementById(name).click(),
           document.getElementById('where').textContent + ': ' + document.getElementById('view').innerText));
         document.body.textContent = seen.join('¶');</script></body>"
    );
    desk.write("driven.html", desk.read("a.html").replace("</body>", &driver));
    let output = tool(&["chromium", "chromium-browser", "google-chrome"])?
        .args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"])
        .args(["--disable-background-networking", "--disable-component-update", "--dump-dom"])
        .args(is_root().then_some("--no-sandbox"))
        .arg(format!("--user-data-dir={}", desk.path("profile").display()))
        .arg(format!("file://{}", desk.path("driven.html").display()))
        .output()
        .unwrap();
    let page = String::from_utf8(output.stdout).unwrap();
    Some(page.split_once("<body>").expect("the browser gave no page").1.split('¶').map(String::from).collect())
}

#[test]
fn the_page_of_a_trace_steps_in_a_browser() {
    let desk = exported(AWKWARD, "a.html");
    let page = desk.read("a.html");
    assert!(page.matches("</script>").count() == 1 && !page.contains("<b>") && !page.contains("http"));
    if let Some(seen) = clicked(&desk, &["back", "next", "next", "into", "next", "out", "back"]) {
        let starts = ["1 of", "2 of", "3 of", "3 of", "3 of", "3 of", "2 of"];
        assert!(seen.iter().zip(starts).all(|(seen, start)| seen.starts_with(start)), "{seen:#?}");
        assert!(
            seen[0].contains("a_b'") && seen[3].contains("› 1 of") && seen[4].contains("› 2 of") && seen[5] == seen[2],
            "{seen:#?}"
        );
    }
}

#[test]
fn the_page_of_a_proof_walks_in_a_browser() {
    let desk = exported(":explore leDiv\n", "a.html");
    assert!(desk.read("a.html").contains("<section"));
    if let Some(seen) = clicked(&desk, &["into", "out"]) {
        assert!(seen[0].contains("⊢ LE (div n m) n") && seen[1].contains("⊢ Π n"), "{seen:#?}");
    }
}

#[test]
fn the_page_of_a_long_trace_is_made_well_within_the_usual_limit() {
    let page = exported(":set max-steps 125000000\n:trace fibCV 5\n", "a.html").read("a.html");
    assert!(page.matches("<section>").count() > 4000);
}
