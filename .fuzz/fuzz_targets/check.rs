//! Any bytes, as a file: the checker must not crash, and the kernel must accept what it accepts.

#![no_main]

use std::process::ExitCode;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // A quoted import could name any file.
    if bytes.contains(&b'"') {
        return;
    }
    let folder = std::env::temp_dir().join("ogonek-fuzz");
    let file = folder.join(format!("F{}.ced", std::process::id()));
    std::fs::create_dir_all(&folder).and_then(|()| std::fs::write(&file, bytes)).expect("a writable temporary folder");
    let check = |flags: &[&str]| ogonek::run([&["ogonek", "check", &*file.to_string_lossy()], flags].concat());
    if check(&["--max-steps", "50000"]) == ExitCode::SUCCESS {
        assert!(check(&["--recheck", "--max-steps", "5000000"]) == ExitCode::SUCCESS);
    }
});
