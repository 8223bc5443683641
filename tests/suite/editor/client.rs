//! An editor for tests. It reads each message of the server as the protocol's own types, so one that does not
//! fit the specification fails the test.

use std::collections::{HashMap, VecDeque};
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use lsp_types::notification::{self, Notification};
use lsp_types::request::{self, Request};
use lsp_types::{Diagnostic, Position, Range, WorkspaceEdit};
use serde_json::{Value, json};

use crate::support::Desk;

pub struct Editor {
    pub desk: Desk,
    pub server: Child,
    input: ChildStdin,
    output: Receiver<Value>,
    /// What the server has sent besides the answers that were waited for.
    pub unread: VecDeque<Value>,
    /// By file name: the text and the version.
    pub buffers: HashMap<String, (String, i32)>,
    pub counts_bytes: bool,
    pub initialized: Value,
    next_id: i64,
}

fn conforms(message: &Value) {
    let params = message["params"].clone();
    assert_eq!(message["jsonrpc"], "2.0");
    match message["method"].as_str() {
        None => assert!(
            message.get("id").is_some() && message.get("result").is_some() != message["error"]["code"].is_i64(),
            "{message}"
        ),
        Some(notification::PublishDiagnostics::METHOD) => {
            drop(serde_json::from_value::<lsp_types::PublishDiagnosticsParams>(params).unwrap())
        }
        Some(notification::ShowMessage::METHOD) => {
            drop(serde_json::from_value::<lsp_types::ShowMessageParams>(params).unwrap())
        }
        Some(notification::LogMessage::METHOD) => {
            drop(serde_json::from_value::<lsp_types::LogMessageParams>(params).unwrap())
        }
        Some(request::ApplyWorkspaceEdit::METHOD) => {
            drop(serde_json::from_value::<lsp_types::ApplyWorkspaceEditParams>(params).unwrap())
        }
        Some(request::ShowDocument::METHOD) => {
            drop(serde_json::from_value::<lsp_types::ShowDocumentParams>(params).unwrap())
        }
        Some(request::RegisterCapability::METHOD) => {
            drop(serde_json::from_value::<lsp_types::RegistrationParams>(params).unwrap())
        }
        Some(other) => panic!("an unexpected {other}"),
    }
}

impl Editor {
    /// A server that has not been initialized.
    pub fn launch(arguments: &[&str]) -> Editor {
        let desk = Desk::new();
        let mut command = desk.command(&[&["lsp"], arguments].concat());
        let mut server = command
            .env("XDG_CACHE_HOME", desk.path(".cache"))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let (input, mut reader, (sender, output)) =
            (server.stdin.take().unwrap(), BufReader::new(server.stdout.take().unwrap()), channel());
        std::thread::spawn(move || {
            let mut header = String::new();
            while reader.read_line(&mut header).unwrap() > 0 {
                reader.read_line(&mut header).unwrap();
                let length =
                    header.strip_prefix("Content-Length: ").and_then(|it| it.strip_suffix("\r\n\r\n")).unwrap();
                let mut body = vec![0; length.parse().unwrap()];
                reader.read_exact(&mut body).unwrap();
                sender.send(serde_json::from_slice(&body).unwrap()).ok();
                header.clear();
            }
        });
        Editor {
            desk,
            server,
            input,
            output,
            unread: VecDeque::new(),
            buffers: HashMap::new(),
            counts_bytes: false,
            initialized: Value::Null,
            next_id: 0,
        }
    }

    pub fn with(arguments: &[&str], capabilities: Value) -> Editor {
        let mut editor = Editor::launch(arguments);
        let params = json!({ "capabilities": capabilities, "rootUri": editor.uri("") });
        editor.initialized = json!(editor.request::<request::Initialize>(params));
        editor.counts_bytes = editor.initialized["capabilities"]["positionEncoding"] == "utf-8";
        editor.notify("initialized", json!({}));
        editor
    }

    pub fn new() -> Editor {
        Editor::with(
            &[],
            json!({ "textDocument": { "documentSymbol": { "hierarchicalDocumentSymbolSupport": true } } }),
        )
    }

    /// An editor whose `A.ced` has this text, after an import of the prelude.
    pub fn on(text: &str) -> Editor {
        let mut editor = Editor::new();
        editor.open("A.ced", &format!("import Prelude.\n{text}"));
        editor
    }

    pub fn uri(&self, name: &str) -> String {
        format!("file://{}", self.desk.path("").canonicalize().unwrap().join(name).display()).replace(' ', "%20")
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.input.write_all(bytes).unwrap();
    }

    pub fn send(&mut self, body: &str) {
        self.send_bytes(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(&json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    /// Sends a request, and gives its id.
    pub fn start(&mut self, method: &str, params: Value) -> i64 {
        self.next_id += 1;
        self.send(&json!({ "jsonrpc": "2.0", "id": self.next_id, "method": method, "params": params }).to_string());
        self.next_id
    }

    /// Takes the first message that is wanted.
    #[track_caller]
    pub fn wait(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        let message = self.wait_unchecked(is_wanted);
        conforms(&message);
        message
    }

    #[track_caller]
    pub fn wait_unchecked(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            if let Some(position) = self.unread.iter().position(&is_wanted) {
                return self.unread.remove(position).unwrap();
            }
            let message = self.output.recv_timeout(Duration::from_secs(120)).expect("the server is silent");
            self.unread.push_back(message);
        }
    }

    pub fn response(&mut self, id: i64) -> Value {
        self.wait(|message| message["id"] == id && message.get("method").is_none())
    }

    pub fn call(&mut self, method: &str, params: Value) -> Value {
        let id = self.start(method, params);
        self.response(id)
    }

    #[track_caller]
    pub fn request<R: Request>(&mut self, params: Value) -> R::Result {
        let response = self.call(R::METHOD, params);
        assert!(response.get("error").is_none(), "{response}");
        serde_json::from_value(response["result"].clone()).unwrap()
    }

    pub fn open(&mut self, name: &str, text: &str) {
        self.buffers.insert(name.to_owned(), (text.to_owned(), 1));
        let document = json!({ "uri": self.uri(name), "languageId": "cedille", "version": 1, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    pub fn text(&self, name: &str) -> &str {
        &self.buffers[name].0
    }

    fn position(&self, name: &str, offset: usize) -> Position {
        let before = &self.text(name)[..offset];
        let line = before.rsplit('\n').next().unwrap();
        Position::new(
            before.matches('\n').count() as u32,
            if self.counts_bytes { line.len() } else { line.encode_utf16().count() } as u32,
        )
    }

    fn offsets(&self, name: &str, range: Range) -> std::ops::Range<usize> {
        let text = self.text(name);
        let offset = |wanted: Position| {
            let start: usize = text.split_inclusive('\n').take(wanted.line as usize).map(str::len).sum();
            (start..=text.len()).find(|&at| text.is_char_boundary(at) && self.position(name, at) == wanted).unwrap()
        };
        offset(range.start)..offset(range.end)
    }

    pub fn slice(&self, name: &str, range: Range) -> &str {
        &self.text(name)[self.offsets(name, range)]
    }

    /// The parameters for a cursor. `around` is some text of the buffer, with `¦` where the cursor is.
    #[track_caller]
    pub fn at(&self, name: &str, around: &str) -> Value {
        let start = self.text(name).find(&around.replace('¦', "")).expect("the buffer lacks that");
        json!({ "textDocument": { "uri": self.uri(name) }, "position": self.position(name, start + around.find('¦').unwrap()) })
    }

    fn splice(&mut self, name: &str, offsets: std::ops::Range<usize>, new: &str) {
        let range = Range::new(self.position(name, offsets.start), self.position(name, offsets.end));
        let (uri, (text, version)) = (self.uri(name), self.buffers.get_mut(name).unwrap());
        text.replace_range(offsets, new);
        *version += 1;
        let params = json!({ "textDocument": { "uri": uri, "version": version }, "contentChanges": [{ "range": range, "text": new }] });
        self.notify("textDocument/didChange", params);
    }

    #[track_caller]
    pub fn replace(&mut self, name: &str, old: &str, new: &str) {
        let start = self.text(name).find(old).expect("the buffer lacks that");
        self.splice(name, start..start + old.len(), new);
    }

    pub fn apply(&mut self, edit: WorkspaceEdit) {
        for (uri, mut edits) in edit.changes.unwrap() {
            let name = uri.as_str().strip_prefix(&self.uri("")).unwrap().replace("%20", " ");
            if !self.buffers.contains_key(&name) {
                self.open(&name, &self.desk.read(&name));
            }
            edits.sort_by_key(|edit| edit.range.start);
            edits.iter().rev().for_each(|edit| self.splice(&name, self.offsets(&name, edit.range), &edit.new_text));
        }
    }

    /// The next diagnostics for the present version of a buffer.
    pub fn next_diagnostics(&mut self, name: &str) -> Vec<Diagnostic> {
        let (uri, version) = (self.uri(name), self.buffers[name].1);
        let message = self.wait(|it| {
            it["params"]["uri"] == uri && it["params"]["version"] == version && it["params"]["diagnostics"].is_array()
        });
        serde_json::from_value(message["params"]["diagnostics"].clone()).unwrap()
    }

    /// The text of each diagnostic and its first line, once nothing is being checked any more.
    pub fn problems(&mut self, name: &str) -> Vec<String> {
        loop {
            let all = self.next_diagnostics(name);
            if all.iter().all(|it| !it.message.contains("still being checked")) {
                return all
                    .iter()
                    .map(|it| format!("{}: {}", self.slice(name, it.range), it.message.lines().next().unwrap()))
                    .collect();
            }
        }
    }

    #[track_caller]
    pub fn hover(&mut self, around: &str) -> String {
        let hover = self.request::<request::HoverRequest>(self.at("A.ced", around));
        json!(hover)["contents"]["value"].as_str().unwrap_or("").to_owned()
    }

    #[track_caller]
    pub fn actions(&mut self, around: &str) -> Vec<lsp_types::CodeAction> {
        let at = self.at("A.ced", around);
        let range = json!({ "start": at["position"], "end": at["position"] });
        let all = self.request::<request::CodeActionRequest>(
            json!({ "textDocument": at["textDocument"], "range": range, "context": { "diagnostics": [] } }),
        );
        serde_json::from_value(json!(all)).unwrap()
    }

    /// Chooses an action, makes its edit, and gives the message that it shows, if any.
    #[track_caller]
    pub fn act(&mut self, around: &str, title: &str) -> String {
        let all = self.actions(around);
        let titles = Vec::from_iter(all.iter().map(|it| &it.title));
        let action = all.iter().find(|it| it.title == title).unwrap_or_else(|| panic!("only {titles:?}")).clone();
        action.edit.into_iter().for_each(|edit| self.apply(edit));
        let Some(command) = action.command else { return String::new() };
        self.request::<request::ExecuteCommand>(json!(command));
        let message = self.wait(|it| {
            ["workspace/applyEdit", "window/showMessage", "window/showDocument"].iter().any(|own| it["method"] == *own)
        });
        let params = &message["params"];
        params.get("edit").into_iter().for_each(|edit| self.apply(serde_json::from_value(edit.clone()).unwrap()));
        params["message"].as_str().or(params["uri"].as_str()).unwrap_or("").to_owned()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        self.server.kill().ok();
        self.server.wait().ok();
    }
}
