//! The language server's answer times and memory, as an editor sees them.
//!
//! The file has 2,000 definitions in chains of ten, under a proof by computation that takes far longer than an edit may.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

const DEFINITIONS: usize = 2_000;
const EDITS: usize = 10_000;
/// How many lines stand above the definitions.
const HEADING_LINES: usize = 2;
const URI: &str = "untitled:Benchmark";

struct Editor {
    server: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    version: usize,
}

impl Editor {
    fn send(&mut self, id: Option<u8>, method: &str, params: Value) {
        let mut message = json!({ "jsonrpc": "2.0", "method": method, "params": params });
        id.into_iter().for_each(|id| message["id"] = id.into());
        let body = message.to_string();
        let framed = format!("Content-Length: {}\r\n\r\n{body}", body.len());
        self.input.write_all(framed.as_bytes()).expect("a running server");
    }

    fn wait(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            let mut header = String::new();
            (0..2).for_each(|_| _ = self.output.read_line(&mut header));
            let mut body = vec![0; header.trim().trim_start_matches("Content-Length: ").parse().expect("a length")];
            self.output.read_exact(&mut body).expect("a whole message");
            let message: Value = serde_json::from_slice(&body).expect("JSON");
            if is_wanted(&message) {
                return message;
            }
        }
    }

    fn ask(&mut self, method: &str, line: usize, character: usize) {
        let position = json!({ "line": line, "character": character });
        self.send(Some(1), method, json!({ "textDocument": { "uri": URI }, "position": position }));
        assert!(!self.wait(|message| message["id"] == 1)["result"].is_null(), "{method} has no answer");
    }

    /// Writes a definition anew, and waits for diagnostics that have this many errors.
    fn edit(&mut self, number: usize, argument: &str, errors: usize) {
        self.version += 1;
        let (line, version) = (HEADING_LINES + number, self.version);
        let range = json!({ "start": { "line": line, "character": 0 }, "end": { "line": line + 1, "character": 0 } });
        let changes = json!([{ "range": range, "text": definition(number, argument) }]);
        self.send(
            None,
            "textDocument/didChange",
            json!({ "textDocument": { "uri": URI, "version": version }, "contentChanges": changes }),
        );
        let published = self.wait(|message| message["params"]["version"] == version);
        assert_eq!(published["params"]["diagnostics"].as_array().map(Vec::len), Some(errors));
    }

    /// Linux only.
    fn resident_memory(&self) -> String {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.server.id())).unwrap_or_default();
        let kibibytes =
            status.lines().find_map(|line| line.strip_prefix("VmRSS:")?.split_whitespace().next()?.parse::<u64>().ok());
        kibibytes.map_or("unknown".to_owned(), |count| format!("{} MiB", count >> 10))
    }
}

fn definition(number: usize, argument: &str) -> String {
    let earlier = if number.is_multiple_of(10) { "suc".to_owned() } else { format!("d{:04}", number - 1) };
    format!("d{number:04} ◂ NatCV ➔ NatCV = λ n. add ({earlier} n) {argument}.\n")
}

fn report(what: &str, count: usize, mut work: impl FnMut(usize)) {
    let timed = |round: usize| {
        let start = Instant::now();
        work(round);
        start.elapsed()
    };
    let mut times: Vec<Duration> = (0..count).map(timed).collect();
    times.sort();
    println!("{what:36} median {:8.2?}   99th percentile {:8.2?}", times[count / 2], times[count * 99 / 100]);
}

fn main() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ogonek"));
    let mut server = command.arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().expect("the binary");
    let (input, output) = server.stdin.take().zip(server.stdout.take()).expect("pipes");
    let mut editor = Editor { server, input, output: BufReader::new(output), version: 0 };
    editor.send(Some(0), "initialize", json!({ "capabilities": {} }));
    let definitions: String = (0..DEFINITIONS).map(|number| definition(number, "1")).collect();
    let text = format!("import Prelude.\ncostly ◂ {{fibCV 24 ≃ fibCV 23 + fibCV 22 + 0}} = β.\n{definitions}");
    let document = json!({ "uri": URI, "languageId": "cedille", "version": 0, "text": text });
    report("first diagnostics", 1, |_| {
        editor.send(None, "textDocument/didOpen", json!({ "textDocument": document }));
        editor.wait(|message| message["params"]["version"] == 0);
    });
    report("then the costly proof", 1, |_| drop(editor.wait(|message| message["params"]["diagnostics"] == json!([]))));
    let scattered = |round: usize| round * 37 % DEFINITIONS;
    report("first highlighting", 1, |_| editor.ask("textDocument/semanticTokens/full", 0, 0));
    report("hover on a variable", 500, |round| editor.ask("textDocument/hover", HEADING_LINES + scattered(round), 40));
    report("completion", 500, |round| editor.ask("textDocument/completion", HEADING_LINES + scattered(round), 30));
    report("highlighting", 50, |_| editor.ask("textDocument/semanticTokens/full", 0, 0));
    for part in 1..=5 {
        // Each edit makes an error or mends it, and the definitions that follow in its chain are checked again.
        report("diagnostics after an edit", EDITS / 5, |round| {
            let errors = 1 - round % 2;
            editor.edit(
                scattered(round / 2) / 10 * 10,
                &if errors == 1 { format!("x{part}{round}") } else { (round % 7).to_string() },
                errors,
            );
        });
        println!("memory after {} edits: {}", part * EDITS / 5, editor.resident_memory());
    }
    editor.server.kill().and_then(|()| editor.server.wait()).expect("a server that ends");
}
