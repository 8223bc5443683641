//! An error or a warning in words, with its place and the source line underlined.

use unicode_width::UnicodeWidthChar;

use super::Options;
use super::text::{Style, Text};
use crate::source::{Place, Span};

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

#[derive(Clone, Debug)]
pub struct Message {
    pub severity: Severity,
    pub headline: String,
    pub place: Option<Place>,
    /// Lines such as the expected and the found type.
    pub details: Text,
    pub hints: Vec<String>,
}

impl Message {
    pub fn error(headline: impl Into<String>) -> Message {
        Message {
            severity: Severity::Error,
            headline: headline.into(),
            place: None,
            details: Text::default(),
            hints: Vec::new(),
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

    pub fn detail(mut self, line: impl Into<Text>) -> Message {
        self.details.line(line);
        self
    }

    pub fn hint(mut self, hint: impl Into<String>) -> Message {
        self.hints.push(hint.into());
        self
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
            let quoted = excerpt(place, width, style);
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

/// The source lines of a place with its span underlined.
pub fn excerpt(place: &Place, width: usize, style: Style) -> Text {
    let Place { source, span } = place;
    let (first, last) = (source.position(span.start).0, source.position(span.end.max(span.start)).0);
    let gutter = last.to_string().len() + 1;
    let numbered = |label: &str| Text::styled(Style::Faint, &format!("{label:>gutter$} │ "));
    let mut text = Text::default();
    for number in first..=last {
        // A long span shows its first lines and its last.
        if (first + 3..last).contains(&number) {
            if number == first + 3 {
                text.line(numbered("…").trim_end());
            }
            continue;
        }
        let Some(line) = source.line(number) else { continue };
        let (shown, underline) =
            window(source.slice(line), line.start, *span, width.saturating_sub(gutter + 3).max(16), style);
        text.line(numbered(&number.to_string()).then(shown).trim_end());
        if !underline.trim().is_empty() {
            text.line(numbered("").with(style, underline.trim_end()));
        }
    }
    text
}

/// As much of a line as fits around the span, and the carets that go under it.
fn window(line: &str, start: u32, span: Span, width: usize, style: Style) -> (Text, String) {
    let from = (span.start.saturating_sub(start) as usize).min(line.len());
    let indent = line.len() - line.trim_start().len();
    let columns = |c: char| if c == '\t' { 4 } else { c.width().unwrap_or(1) };
    let is_long = line.chars().take(width + 1).map(columns).sum::<usize>() > width
        && line[..from].chars().rev().take(width).map(columns).sum::<usize>() > width * 2 / 3;
    let begin = if is_long { line[..from].char_indices().rev().nth(width / 3).map_or(0, |(at, _)| at) } else { 0 };
    let (mut shown, mut underline, mut column) = (Text::default(), String::new(), 0);
    if begin > 0 {
        (shown, underline, column) = (Text::styled(Style::Faint, "…"), " ".to_owned(), 1);
    }
    for (at, c) in line[begin..].char_indices().map(|(at, c)| (begin + at, c)) {
        if column + columns(c) >= width && at + c.len_utf8() < line.len() {
            return (shown.with(Style::Faint, "…"), underline);
        }
        let offset = start + at as u32;
        let is_inside = offset == span.start || (span.start <= offset && offset < span.end && at >= indent);
        shown.push(
            if is_inside && style == Style::Marked { style } else { Style::Plain },
            &if c == '\t' { "    ".to_owned() } else { c.to_string() },
        );
        underline.extend(std::iter::repeat_n(
            if is_inside { '^' } else { ' ' },
            columns(c).max(usize::from(is_inside && span.end - span.start <= 4 && !underline.contains('^'))),
        ));
        column += columns(c);
    }
    if span.start == start + line.len() as u32 {
        underline.push('^');
    }
    (shown, underline)
}
