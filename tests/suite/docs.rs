//! Runs the examples in the README and in `docs/`, each page in a folder of its own.
//!
//! - `ogonek` blocks are one REPL session. Lines with a prompt are typed, and the rest must be printed.
//! - A `cedille` block that starts with `-- NAME.ced` is written to that file. Any other must check.
//! - In a `console` block, each `$ ogonek …` line must print what follows it.

use crate::support::{Desk, files_in, project};

fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap())
}

fn typed(line: &str) -> Option<&str> {
    let rest = ["> ", "| ", "proof> ", "step> ", "explore> "].iter().find_map(|prompt| line.strip_prefix(prompt));
    rest.or((line == "step>" || line == "explore>").then_some(""))
}

/// Where an input came from is shown differently at a terminal, so places in typed text are left out.
fn without_places(screen: &str) -> Vec<&str> {
    let lines = screen.lines().map(|line| match line.split_once(": ") {
        Some((place, rest)) if place.starts_with("<stdin>:") || place.starts_with("<input>:") => rest,
        _ => line
            .split_once(" │")
            .filter(|(gutter, _)| gutter.trim().chars().all(|c| c.is_ascii_digit()))
            .map_or(line, |(_, rest)| rest),
    });
    lines.collect()
}

#[test]
fn every_example_does_what_the_page_says() {
    let mut count = 0;
    for path in files_in("docs", "md").into_iter().chain([project("README.md")]) {
        let (page, desk) = (std::fs::read_to_string(&path).unwrap(), Desk::new());
        let (mut input, mut expected) = (String::new(), String::new());
        for (language, block) in blocks(&page) {
            count += 1;
            match language {
                "ogonek" => block.lines().for_each(|line| match typed(line) {
                    Some(line) => input.extend([line, "\n"]),
                    None => expected.extend([line, "\n"]),
                }),
                "cedille" => {
                    match block.lines().next().unwrap().strip_prefix("-- ").filter(|name| name.ends_with(".ced")) {
                        Some(name) => _ = desk.write(name, block),
                        None => _ = desk.write("Example.ced", block).check("Example.ced").ok(),
                    }
                }
                "console" => {
                    for (line, printed) in
                        block.split("$ ogonek ").skip(1).map(|example| example.split_once('\n').unwrap())
                    {
                        let words = |(index, part)| {
                            if index % 2 == 1 { vec![part] } else { str::split_whitespace(part).collect() }
                        };
                        let arguments: Vec<&str> = line.split('\'').enumerate().flat_map(words).collect();
                        assert_eq!(desk.screen(&arguments, "").1, printed, "{}: ogonek {line}", path.display());
                    }
                }
                other => assert!(["sh", "text"].contains(&other), "{}: no test runs a `{other}` block", path.display()),
            }
        }
        assert_eq!(without_places(&desk.screen(&[], &input).1), without_places(&expected), "{}", path.display());
    }
    assert!(count > 20);
}

#[test]
fn every_command_and_tactic_is_documented() {
    let mut session = ogonek::Session::new();
    for (topic, page, prefix) in [("commands", "docs/commands.md", ":"), ("tactics", "docs/proving.md", "")] {
        let (help, page) =
            (session.eval(&format!(":help {topic}")).output, std::fs::read_to_string(project(page)).unwrap());
        for row in help.lines().filter(|line| line.starts_with(prefix) && !line.starts_with(' ') && line.contains("  "))
        {
            let name = row.split_whitespace().next().unwrap();
            assert!(page.contains(&format!("`{name}")), "{name} is not documented");
        }
    }
}
