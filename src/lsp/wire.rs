//! JSON-RPC messages, and their framing on a byte stream.

use std::io::{self, BufRead, Read, Write};

use serde_json::{Value, json};

use crate::source::MAX_FILE_BYTES;

const LENGTH_FIELD: &str = "content-length:";
/// JSON may take six bytes for one of the text that it carries.
const LONGEST_MESSAGE: u64 = 6 * MAX_FILE_BYTES;
const LONGEST_HEADER: u64 = 1 << 16;

pub enum Incoming {
    Request {
        id: Value,
        method: String,
        params: Value,
    },
    Notification {
        method: String,
        params: Value,
    },
    /// The answer to a request of the server's own. None of those needs it.
    Response,
    /// What cannot be read, with its id if it has one.
    Malformed(Value, Fault),
}

/// The error that a request is answered with.
pub struct Fault {
    pub code: i64,
    pub message: String,
}

impl Fault {
    pub const UNPARSABLE: i64 = -32700;
    pub const INVALID_REQUEST: i64 = -32600;
    pub const UNKNOWN_METHOD: i64 = -32601;
    pub const INVALID_PARAMS: i64 = -32602;
    pub const INTERNAL: i64 = -32603;

    pub fn new(code: i64, message: impl ToString) -> Fault {
        Fault { code, message: message.to_string() }
    }
}

/// The next message. Nothing, at the end of the stream.
pub fn read(input: &mut impl BufRead) -> Option<Incoming> {
    let unreadable = |why: &str| Some(Incoming::Malformed(Value::Null, Fault::new(Fault::UNPARSABLE, why)));
    let (mut length, mut has_header) = (None, false);
    loop {
        let mut bytes = Vec::new();
        input.take(LONGEST_HEADER).read_until(b'\n', &mut bytes).ok().filter(|&count| count > 0)?;
        let line = String::from_utf8_lossy(&bytes).trim().to_ascii_lowercase();
        if line.is_empty() && has_header {
            break;
        }
        has_header |= !line.is_empty();
        // What is left of a message with a wrong length stands before the next header, on the same line.
        if let Some((_, digits)) = line.rsplit_once(LENGTH_FIELD) {
            length = digits.trim().parse::<u64>().ok();
        }
    }
    let Some(length) = length else { return unreadable("a message needs a Content-Length header with a number") };
    if length > LONGEST_MESSAGE {
        return unreadable("the message is too long");
    }
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).ok().filter(|&count| count as u64 == length)?;
    serde_json::from_slice(&body)
        .map_or_else(|error| unreadable(&format!("the message is not JSON: {error}")), |it| Some(sorted(it)))
}

fn sorted(mut message: Value) -> Incoming {
    let is_response = ["result", "error"].iter().any(|field| message.get(field).is_some());
    let mut take = |field: &str| message.get_mut(field).map(Value::take);
    match (take("id"), take("method"), take("params").unwrap_or_default()) {
        (Some(id @ (Value::Number(_) | Value::String(_))), Some(Value::String(method)), params) => {
            Incoming::Request { id, method, params }
        }
        (None, Some(Value::String(method)), params) => Incoming::Notification { method, params },
        (Some(_), None, _) if is_response => Incoming::Response,
        (id, ..) => {
            let fault = Fault::new(
                Fault::INVALID_REQUEST,
                "a message is an object with a method, and any id is a number or a string",
            );
            Incoming::Malformed(id.filter(|id| id.is_number() || id.is_string()).unwrap_or_default(), fault)
        }
    }
}

pub fn response(id: Value, outcome: Result<Value, Fault>) -> Value {
    match outcome {
        Ok(result) => json!({ "jsonrpc": "2.0", "id": id, "result": result }),
        Err(Fault { code, message }) => {
            json!({ "jsonrpc": "2.0", "id": id, "error": { "code": code, "message": message } })
        }
    }
}

pub fn write(output: &mut impl Write, body: &str) -> io::Result<()> {
    output.write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())?;
    output.flush()
}
