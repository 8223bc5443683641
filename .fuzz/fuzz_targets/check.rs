//! Any bytes, as a file: the checker must not crash, and the kernel must accept what it accepts.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // A quoted import could name any file.
    if bytes.contains(&b'"') {
        return;
    }
    let folder = std::env::temp_dir().join("ogonek-fuzz");
    let file = folder.join(format!("F{}.ced", std::process::id()));
    std::fs::create_dir_all(&folder).and_then(|()| std::fs::write(&file, bytes)).expect("a writable temporary folder");
    let mut session = ogonek::Session::without_prelude();
    let errors = session.eval(&format!(":set max-steps 50000\n:load {}", file.display())).errors;
    // Quoted lines of the file itself have a bar before them.
    assert!(!errors.lines().any(|line| line.contains("a bug in ogonek") && !line.contains('│')), "{errors}");
});
