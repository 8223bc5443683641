use crate::support::{Desk, files_in, repl};

#[test]
fn each_demo_plays_as_recorded() {
    for file in files_in("sessions", "session") {
        let name = file.file_stem().unwrap().to_str().unwrap();
        let (has_succeeded, screen) = Desk::new().screen(&["run", name], "");
        assert!(has_succeeded, "{screen}");
        insta::assert_snapshot!(name, screen);
    }
}

#[test]
fn what_each_demo_defines_and_proves_passes_check() {
    for file in files_in("sessions", "session") {
        let desk = Desk::new();
        desk.write("demo.session", std::fs::read_to_string(&file).unwrap() + "\n:save Saved.ced\n");
        let screen = desk.run(&["run", "demo.session"]).ok();
        desk.check("Saved.ced").ok();
        for proof in screen.lines().filter_map(|line| line.strip_prefix("> :prove ")) {
            let name = proof.split_whitespace().next().unwrap();
            assert!(desk.read("Saved.ced").contains(&format!("\n{name} ◂")), "{name} was not saved");
        }
        let longest_answer =
            screen.split("proof> ").skip(1).map(|answer| answer.split("\n> ").next().unwrap().lines().count()).max();
        assert!(longest_answer.unwrap_or(0) <= 24, "a goal of {} is longer than a screen", file.display());
    }
}

#[test]
fn demos_are_listed_and_play_in_a_context_of_their_own() {
    assert_eq!(
        repl(":demo").ok().lines().filter(|line| line[..2].trim().parse::<u8>().is_ok()).count(),
        files_in("sessions", "session").len()
    );
    assert!(repl(":demo tour\ndouble 1").fails("`double` is not in scope").out.contains("> fibCV 10\n55\n"));
}
