//! What users stored with a released version. The samples in `tests/stored` were written by that version.

use crate::support::{Desk, project};

/// A desk with the files of one format version, each where that version keeps it.
pub fn desk_of(version: &str) -> Desk {
    let desk = Desk::new();
    for entry in std::fs::read_dir(project("tests/stored").join(version)).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        let folder = match name.as_str() {
            "history" => "data/ogonek/",
            "settings" => "config/ogonek/",
            _ => "",
        };
        desk.write(&format!("{folder}{name}"), std::fs::read(entry.path()).unwrap());
    }
    desk
}

#[test]
fn saved_definitions_of_version_1_load() {
    let out = desk_of("version-1").repl(":load Work.ced\ny\nx\nz 5\n:type zeroRight 1\n:equal red, green").ok();
    assert_eq!(out, "3\n2\n10\n{add 1 zero ≃ 1}\ndifferent\n");
}

#[test]
fn a_demo_script_of_version_1_plays() {
    assert!(desk_of("version-1").run(&["run", "lesson.session"]).ok().ends_with("\n8\n"));
}
