//! Paths as they are typed after a command, and the folders that imports are looked for in.

use crate::support::Desk;

const LIBRARY: &str = "import Prelude.\nseven ◂ NatCV = 7.\n";

#[test]
fn a_path_may_be_quoted_escaped_or_followed_by_a_comment() {
    let desk = Desk::new();
    desk.write("my dir/L.ced", LIBRARY);
    let spellings = ["my dir/L", "my\\ dir/L.ced", "\"my dir/L.ced", "'my dir/L", "\"my dir\"/L", "~/my\\ dir/L"];
    let comments = ["my dir/L -- in my dir/", "'my dir/L' % so", "my\\ dir/L.ced {- so -}", "\"~/my dir/L\"\t--so"];
    for path in spellings.into_iter().chain(comments) {
        assert_eq!(desk.repl(&format!(":load {path}\nseven")).ok(), "7\n", "{path}");
        assert!(desk.repl(&format!(":browse {path}")).ok().contains("seven"), "{path}");
    }
    assert!(desk.repl(":explore my\\ dir/L.ced:2:17 -- there").ok().contains("NatCV"));
    desk.repl(":load -- nothing").fails("needs the name of a file");
}

#[test]
#[cfg(unix)]
fn a_path_that_names_a_file_as_it_stands_means_that_file() {
    let desk = Desk::new();
    for folder in ["a -- b", "50 %", "100%", "a\\ b", "Ann's", "'a", "--x"] {
        desk.write(&format!("{folder}/L.ced"), LIBRARY);
        let input = format!(":load {folder}/L\nx = seven.\n:save {folder}/S.ced\n:save {folder}/S.ced --force\nx");
        assert_eq!(desk.repl(&input).ok(), "7\n", "{folder}");
        assert!(desk.read(&format!("{folder}/S.ced")).contains("x = seven."), "{folder}");
    }
}

#[test]
fn a_comment_is_no_part_of_a_file_that_is_written() {
    let desk = Desk::new();
    desk.repl("x = 1.\n:save W.ced -- keep\n:save 5%.ced % keep\n:trace pred 1\n:export a\\ b.md {- keep -}").ok();
    assert!(desk.read("W.ced").contains("x = 1.") && desk.read("5%.ced").contains("x = 1."));
    assert!(desk.read("a b.md").contains("pred"));
    desk.repl(":save W.ced -- not with --force").fails("exists already");
    for operand in ["--force W.ced -- so", "W.ced --force -- so", "W.ced {- so -} --force", "--force \"W.ced"] {
        desk.write("W.ced", "").repl(&format!("y = 2.\n:save {operand}")).ok();
        assert!(desk.read("W.ced").contains("y = 2."), "{operand}");
    }
    desk.repl(":record r.session -- start\n1\n:record off -- stop\n2").ok();
    assert_eq!(desk.read("r.session"), "1\n");
    assert!(desk.repl(":trace pred 1\n:export latex -- as text").ok().contains("\\begin"));
    desk.repl(":save -- nothing").fails("needs the name of a file");
}

#[test]
#[cfg(unix)]
fn a_saved_import_is_quoted_unless_it_reads_back_bare() {
    for (file, import) in [
        ("lib/L.ced", "lib/L"),
        ("a%b/L.ced", "\"a%b/L.ced\""),
        ("a --b/L.ced", "\"a --b/L.ced\""),
        ("a{-b-}.ced", "\"a{-b-}.ced\""),
        ("a\\pi/L.ced", "\"a\\pi/L.ced\""),
        ("L .ced", "\"L .ced\""),
    ] {
        let desk = Desk::new();
        desk.write(file, LIBRARY).repl(&format!(":load '{file}'\nx = seven.\n:save S.ced")).ok();
        assert!(desk.read("S.ced").contains(&format!("import {import}.\n")), "{}", desk.read("S.ced"));
        desk.check("S.ced").ok();
    }
}

/// A desk on which `project/Main.ced` checks only if it finds `L` in a folder named `right`.
fn project() -> Desk {
    let desk = Desk::new();
    desk.write("project/Main.ced", "import Prelude.\nimport L.\nx = seven.").write("work/deep/.keep", "");
    desk.write("right/L.ced", LIBRARY).write("wrong/L.ced", "");
    desk
}

#[test]
fn options_are_read_with_their_comments() {
    for options in [
        "use-cede-files = true. -- import-directories = \"wrong\".\nimport-directories = \"right\".",
        "{- {-\nimport-directories = \"wrong\".\n-} import-directories = \"right\".",
        "import-directories-- \"wrong\"\n = {- \"wrong\" -} \"a--b\" \"{-\" -- \"wrong\".\n \"right\".",
        "datatype-encoding = \"import-directories\". old-import-directories = \"wrong\". import-directories = \"right\"",
        "unknown = [1, 2]. import-directories = \"~/right\". {- import-directories = \"wrong\".",
    ] {
        project().write(".cedille/options", options).check("project/Main.ced").ok();
    }
}

#[test]
fn options_are_found_above_the_file_then_above_the_current_folder_or_at_home() {
    let desk = project();
    let check = || {
        let mut command = desk.command(&["check", "../../project/Main.ced"]);
        let output = command.current_dir(desk.path("work/deep")).env("HOME", desk.path("home")).output().unwrap();
        (output.status.success(), String::from_utf8(output.stderr).unwrap())
    };
    let point = |project: &str, folder: &str| {
        desk.write(&format!("{project}/.cedille/options"), format!("import-directories = \"{folder}\"."));
    };
    point("home", "../right");
    assert!(check().0);
    point("work", "../nowhere");
    let (has_succeeded, errors) = check();
    assert!(!has_succeeded && errors.contains("work/.cedille/options") && !errors.contains("home/."), "{errors}");
    point("work", "../../right");
    assert!(check().0, "a directory may be relative to the current folder");
    point("work", "../wrong");
    assert!(!check().0);
    point("project", "../right");
    assert!(check().0);
}
