//! An error or a warning in words, with its place and the source line underlined.

use super::Options;
use super::excerpt::labelled_excerpt;
use super::text::{Style, Text};
use crate::source::Place;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
    /// A hole: no mistake, and no proof either.
    Unfinished,
    Note,
}

impl Severity {
    pub fn word(self) -> &'static str {
        match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Unfinished => "unfinished",
            Severity::Note => "note",
        }
    }
}

/// A second place that a message points at, and what that place has to do with it.
#[derive(Clone, Debug)]
pub struct Label {
    pub place: Place,
    pub words: String,
}

#[derive(Clone, Debug)]
pub struct Message {
    pub severity: Severity,
    pub headline: String,
    pub place: Option<Place>,
    pub labels: Box<[Label]>,
    /// Lines such as the expected and the found type.
    pub details: Text,
    pub hints: Vec<String>,
    /// The edit that a hint describes, where that is a definite one.
    pub fix: Option<Box<Fix>>,
}

/// A text to put in the place of another.
#[derive(Clone, Debug)]
pub struct Fix {
    pub place: Place,
    pub text: String,
}

impl Message {
    pub fn error(headline: impl Into<String>) -> Message {
        Message {
            severity: Severity::Error,
            headline: headline.into(),
            place: None,
            labels: Box::default(),
            details: Text::default(),
            hints: Vec::new(),
            fix: None,
        }
    }

    pub fn warning(headline: impl Into<String>) -> Message {
        Message { severity: Severity::Warning, ..Message::error(headline) }
    }

    pub fn unfinished(headline: impl Into<String>) -> Message {
        Message { severity: Severity::Unfinished, ..Message::error(headline) }
    }

    pub fn note(headline: impl Into<String>) -> Message {
        Message { severity: Severity::Note, ..Message::error(headline) }
    }

    pub fn at(self, place: Place) -> Message {
        Message { place: Some(place), ..self }
    }

    pub fn label(mut self, place: Place, words: impl Into<String>) -> Message {
        self.labels = self.labels.into_iter().chain([Label { place, words: words.into() }]).collect();
        self
    }

    pub fn detail(mut self, line: impl Into<Text>) -> Message {
        self.details.line(line);
        self
    }

    pub fn hint(mut self, hint: impl Into<String>) -> Message {
        self.hints.push(hint.into());
        self
    }

    pub fn fix(self, place: Place, text: impl Into<String>) -> Message {
        Message { fix: Some(Box::new(Fix { place, text: text.into() })), ..self }
    }

    pub fn render(&self, Options { width, ascii, .. }: Options) -> Text {
        // A quoted source line stays as it was written, or its underline would slip.
        let spelled = |text: Text| if ascii { text.in_ascii() } else { text };
        let style = if self.severity == Severity::Error { Style::Error } else { Style::Warning };
        let place = self.place.as_ref().map_or_else(String::new, |place| format!("{place}: "));
        let mut text = Text::styled(Style::Strong, &place)
            .with(style, self.severity.word())
            .then(": ")
            .then(spelled(Text::styled(Style::Strong, &self.headline)));
        if let Some(place) = &self.place {
            let quoted = labelled_excerpt(place, &self.labels, width, style);
            text.line(quoted.runs().fold(Text::default(), |text, (style, run)| {
                text.then(if style == Style::Faint {
                    spelled(Text::styled(style, run))
                } else {
                    Text::styled(style, run)
                })
            }));
        }
        if !self.details.is_empty() {
            text.line(spelled(self.details.clone()));
        }
        for hint in &self.hints {
            text.line(
                Text::styled(Style::Type, "  hint: ").hang(8, spelled(Text::wrapped(hint, width.saturating_sub(8)))),
            );
        }
        text
    }
}
