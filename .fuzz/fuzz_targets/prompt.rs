//! Any text, as input to a session: the parser, the commands and the printer must not crash.

#![no_main]

/// The commands that touch files or raise limits, by a prefix that each use of them has.
const LEFT_OUT: [&str; 8] = [":sa", ":exp", ":rec", ":l", ":set", ":d", "import", "\""];

libfuzzer_sys::fuzz_target!(|text: &str| {
    let squeezed: String = text.split_whitespace().collect();
    if LEFT_OUT.iter().any(|word| squeezed.contains(word)) {
        return;
    }
    let mut session = ogonek::Session::without_prelude();
    session.eval(":set max-steps 20000\n:set trace-steps 20");
    session.eval(text);
});
