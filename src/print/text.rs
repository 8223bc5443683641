//! Styled text.

use std::fmt;

use owo_colors::OwoColorize;
use textwrap::{WordSeparator, WordSplitter, WrapAlgorithm};

use crate::syntax::{is_name_part, symbols};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Plain,
    Keyword,
    Type,
    Number,
    Faint,
    Strong,
    Error,
    Warning,
    /// A redex, or the part in which two things differ.
    Marked,
    /// What a step has just produced.
    Fresh,
}

impl Style {
    pub fn paint(self, text: &str) -> String {
        let style = owo_colors::Style::new();
        let style = match self {
            Style::Plain => return text.to_owned(),
            Style::Keyword => style.magenta(),
            Style::Type => style.cyan(),
            Style::Number => style.blue(),
            Style::Faint => style.dimmed(),
            Style::Strong => style.bold(),
            Style::Error => style.red().bold(),
            Style::Warning => style.yellow().bold(),
            Style::Marked => style.yellow().bold().underline(),
            Style::Fresh => style.green().bold(),
        };
        text.style(style).to_string()
    }
}

/// Lines of styled text. It never holds a control character other than the line break.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Text(Vec<(Style, String)>);

impl Text {
    pub fn styled(style: Style, text: &str) -> Text {
        Text::default().with(style, text)
    }

    pub fn push(&mut self, style: Style, text: &str) {
        match self.0.last_mut() {
            _ if text.is_empty() => {}
            Some((last, run)) if *last == style => push_visible(run, text),
            _ => {
                let mut run = String::new();
                push_visible(&mut run, text);
                self.0.push((style, run));
            }
        }
    }

    pub fn with(mut self, style: Style, text: &str) -> Text {
        self.push(style, text);
        self
    }

    pub fn then(mut self, other: impl Into<Text>) -> Text {
        other.into().0.iter().for_each(|(style, run)| self.push(*style, run));
        self
    }

    /// Adds `other` on a line of its own.
    pub fn line(&mut self, other: impl Into<Text>) {
        let separator = if self.is_empty() { "" } else { "\n" };
        *self = std::mem::take(self).then(separator).then(other);
    }

    /// Adds `other` where this ends, with its later lines indented by `indent`.
    pub fn hang(mut self, indent: usize, other: impl Into<Text>) -> Text {
        let break_and_indent = format!("\n{:indent$}", "");
        other.into().0.iter().for_each(|(style, run)| {
            for (index, line) in run.split('\n').enumerate() {
                self.push(Style::Plain, if index > 0 { &break_and_indent } else { "" });
                self.push(*style, line);
            }
        });
        self
    }

    pub fn indented(self, indent: usize) -> Text {
        Text::from(" ".repeat(indent)).hang(indent, self)
    }

    /// Prose, broken at spaces to fit `width`.
    pub fn wrapped(prose: &str, width: usize) -> Text {
        // A name or a path stays whole, whatever hyphens it has and however long it is.
        let options = textwrap::Options::new(width.max(20))
            .wrap_algorithm(WrapAlgorithm::FirstFit)
            .word_separator(WordSeparator::AsciiSpace)
            .word_splitter(WordSplitter::NoHyphenation)
            .break_words(false);
        Text::from(textwrap::fill(&Text::from(prose).to_string(), options))
    }

    pub fn trim_end(mut self) -> Text {
        while let Some((_, run)) = self.0.last_mut() {
            run.truncate(run.trim_end().len());
            if !run.is_empty() {
                break;
            }
            self.0.pop();
        }
        self
    }

    /// Whether the last line is blank so far.
    pub(super) fn ends_in_margin(&self) -> bool {
        self.0.last().is_some_and(|(_, run)| run.trim_end_matches(' ').ends_with('\n'))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn runs(&self) -> impl Iterator<Item = (Style, &str)> {
        self.0.iter().map(|(style, run)| (*style, run.as_str()))
    }

    pub fn line_count(&self) -> usize {
        1 + self.0.iter().map(|(_, run)| run.matches('\n').count()).sum::<usize>()
    }

    /// The text with terminal colours. No colour spans a line break.
    pub fn coloured(&self) -> String {
        let paint = |(style, run): (Style, &str)| {
            run.split('\n')
                .map(|line| if line.is_empty() { String::new() } else { style.paint(line) })
                .collect::<Vec<_>>()
                .join("\n")
        };
        self.runs().map(paint).collect()
    }

    /// The same text with every symbol that has an ASCII spelling in it.
    pub fn in_ascii(&self) -> Text {
        Text(self.0.iter().map(|(style, run)| (*style, ascii(run))).collect())
    }
}

fn push_visible(run: &mut String, text: &str) {
    if text.chars().all(|c| visible(c) == c) { run.push_str(text) } else { run.extend(text.chars().map(visible)) }
}

/// Replaces a control character, or one that reorders text, by a picture of it.
pub(super) fn visible(c: char) -> char {
    match c {
        '\n' => c,
        '\t' => ' ',
        '\0'..='\x1F' => char::from_u32(0x2400 + c as u32).unwrap_or('\u{FFFD}'),
        '\x7F' => '␡',
        '\u{80}'..='\u{9F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' => '\u{FFFD}',
        _ => c,
    }
}

pub(super) fn ascii(text: &str) -> String {
    let (mut result, mut chars) = (String::new(), text.chars().peekable());
    while let Some(c) = chars.next() {
        let spelling = match c {
            '…' => "...",
            '⟦' => "[[",
            '⟧' => "]]",
            '‹' => "<<",
            '›' => ">>",
            '⊢' => "|-",
            '│' | '├' => "|",
            '└' => "`",
            '─' => "-",
            // A shortcut would run into the letters after it, so such a name stays as it is.
            _ if is_name_part(c) && chars.peek().is_some_and(char::is_ascii_alphabetic) => "",
            _ => symbols::ascii(c).unwrap_or(""),
        };
        if spelling.is_empty() { result.push(c) } else { result.push_str(spelling) }
    }
    result
}

impl From<&str> for Text {
    fn from(text: &str) -> Text {
        Text::styled(Style::Plain, text)
    }
}

impl From<String> for Text {
    fn from(text: String) -> Text {
        Text::from(text.as_str())
    }
}

impl fmt::Display for Text {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|(_, run)| formatter.write_str(run))
    }
}
