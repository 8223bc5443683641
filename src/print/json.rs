//! A message as JSON. `docs/commands.md` gives the format, which later releases keep.

use serde_json::{Value, json};

use super::message::Label;
use super::{Message, Severity, Text};
use crate::source::Place;

impl Message {
    pub fn to_json(&self) -> Value {
        let mut value = json!({
            "severity": if self.severity == Severity::Unfinished { "hole" } else { self.severity.word() },
            "message": Text::from(self.headline.as_str()).to_string(),
            "details": self.details.to_string(),
            "hints": self.hints,
        });
        self.place.iter().for_each(|place| add_place(&mut value, place));
        if !self.labels.is_empty() {
            value["labels"] = self.labels.iter().map(Label::to_json).collect();
        }
        value
    }
}

impl Label {
    fn to_json(&self) -> Value {
        let mut value: Value = json!({ "message": self.words });
        add_place(&mut value, &self.place);
        value
    }
}

fn add_place(object: &mut Value, Place { source, span }: &Place) {
    let ((line, column), (end_line, end_column)) = (source.position(span.start), source.position(span.end));
    object["file"] = json!(source.name);
    for (key, number) in [("line", line), ("column", column), ("end_line", end_line), ("end_column", end_column)] {
        object[key] = json!(number);
    }
}
