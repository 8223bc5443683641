//! A source text, and stretches of it.

use std::cell::OnceCell;
use std::fmt;
use std::rc::Rc;

use line_index::{LineCol, LineIndex, TextRange, WideEncoding, WideLineCol};

/// A range of bytes in some source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Span {
        Span { start: start as u32, end: end as u32 }
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end.max(self.start) }
    }

    /// The empty span where this one starts: the place of a name that is implied and not written.
    pub fn start_only(self) -> Span {
        Span { end: self.start, ..self }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn contains(self, inner: Span) -> bool {
        self.start <= inner.start && inner.end <= self.end
    }
}

/// The text of a file, or of one input at the prompt.
#[derive(Debug)]
pub struct Source {
    pub name: String,
    pub text: String,
    /// Whether it is part of the embedded prelude.
    pub is_built_in: bool,
    /// The number of the first line, which is not 1 for an input from the middle of a script.
    first_line: usize,
    /// Built when a line or a column is first asked for, which a text without mistakes seldom needs.
    index: OnceCell<LineIndex>,
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Rc<Source> {
        Source::from_line(name, text, 1)
    }

    pub fn from_line(name: impl Into<String>, text: impl Into<String>, first_line: usize) -> Rc<Source> {
        Rc::new(Source { name: name.into(), text: text.into(), is_built_in: false, first_line, index: OnceCell::new() })
    }

    pub fn built_in(name: String, text: &str) -> Rc<Source> {
        Rc::new(Source { name, text: text.to_owned(), is_built_in: true, first_line: 1, index: OnceCell::new() })
    }

    pub fn slice(&self, span: Span) -> &str {
        self.text.get(span.range()).unwrap_or("")
    }

    pub fn whole(&self) -> Span {
        Span::new(0, self.text.len())
    }

    fn index(&self) -> &LineIndex {
        self.index.get_or_init(|| LineIndex::new(&self.text))
    }

    /// The line and column of a byte offset. Columns count characters from 1.
    pub fn position(&self, offset: u32) -> (usize, usize) {
        let offset = self.text.floor_char_boundary(offset as usize) as u32;
        let in_bytes: LineCol = self.index().line_col(offset.into());
        let column: u32 = self.index().to_wide(WideEncoding::Utf32, in_bytes).map_or(0, |wide| wide.col);
        (in_bytes.line as usize + self.first_line, column as usize + 1)
    }

    /// The span of a line, without its line end.
    pub fn line(&self, number: usize) -> Option<Span> {
        let range: TextRange = self.index().line(self.line_from_zero(number)?)?;
        let span = Span { start: range.start().into(), end: range.end().into() };
        Some(Span { end: span.end - u32::from(self.slice(span).ends_with('\n')), ..span })
    }

    /// The byte offset of a line and column. A column past the end of its line stands for that end.
    pub fn offset(&self, line: usize, column: usize) -> Option<u32> {
        let span: Span = self.line(line)?;
        let col = column.saturating_sub(1).min(span.range().len()) as u32;
        let in_characters = WideLineCol { line: self.line_from_zero(line)?, col };
        let in_bytes: LineCol = self.index().to_utf8(WideEncoding::Utf32, in_characters)?;
        Some((span.start + in_bytes.col).min(span.end))
    }

    fn line_from_zero(&self, number: usize) -> Option<u32> {
        u32::try_from(number.checked_sub(self.first_line)?).ok()
    }

    /// The comment that ends on the line above `offset`, without its markers.
    pub fn comment_above(&self, offset: u32) -> Option<String> {
        let before = self.slice(Span { start: 0, end: offset });
        let before = &before[..before.rfind('\n')?];
        let lines: Vec<&str> = if let Some(block) = before.trim_end_matches(' ').strip_suffix("-}") {
            let body = &block[block.rfind("{-")? + 2..];
            let lines = body.trim_start_matches('|').trim().lines();
            lines.map(str::trim).filter(|_| !body.starts_with('#')).collect()
        } else {
            let mut lines: Vec<&str> = before
                .rsplit('\n')
                .map_while(|line| line.trim().strip_prefix("--").or_else(|| line.trim().strip_prefix('%')))
                .map(|line| line.trim_start_matches(['-', '|']))
                .map(|line| line.strip_prefix(" | ").or(line.strip_prefix(' ')).unwrap_or(line))
                .collect();
            lines.reverse();
            lines
        };
        Some(lines.join("\n").trim().to_owned()).filter(|text| !text.is_empty())
    }
}

/// A span together with its source.
#[derive(Clone, Debug)]
pub struct Place {
    pub source: Rc<Source>,
    pub span: Span,
}

impl Place {
    pub fn new(source: &Rc<Source>, span: Span) -> Place {
        Place { source: source.clone(), span }
    }

    pub fn text(&self) -> &str {
        self.source.slice(self.span)
    }

    /// The same place without the white space at its ends.
    pub fn trimmed(&self) -> Place {
        let text = self.text();
        let start = self.span.start as usize + text.len() - text.trim_start().len();
        Place::new(&self.source, Span::new(start, start + text.trim().len()))
    }

    /// The first `length` bytes of this place.
    pub fn prefix(&self, length: usize) -> Place {
        Place::new(&self.source, Span { end: self.span.start + length as u32, ..self.span })
    }

    /// The text up to the first white space, and the rest, trimmed.
    pub fn first_word(&self) -> (&str, Place) {
        let text = self.text();
        let end = text.find(char::is_whitespace).unwrap_or(text.len());
        let rest = Place::new(&self.source, Span { start: self.span.start + end as u32, ..self.span });
        (&text[..end], rest.trimmed())
    }
}

impl fmt::Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (line, column) = self.source.position(self.span.start);
        write!(formatter, "{}:{line}:{column}", self.source.name)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn columns_count_characters(text in "[a \n\r\té◂😀]{0,80}") {
            let source = Source::from_line("A.ced", text.as_str(), 7);
            let (mut line, mut column): (usize, usize) = (7, 1);
            for (at, c) in text.char_indices().chain([(text.len(), '\n')]) {
                prop_assert_eq!(source.position(at as u32), (line, column));
                prop_assert_eq!(source.offset(line, column), Some(at as u32));
                if c == '\n' {
                    prop_assert_eq!(source.offset(line, usize::MAX), Some(at as u32));
                }
                (line, column) = if c == '\n' { (line + 1, 1) } else { (line, column + 1) };
            }
            prop_assert_eq!((source.line(6), source.line(line), source.line(usize::MAX)), (None, None, None));
        }
    }
}
