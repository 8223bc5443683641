//! Between the protocol's positions and byte offsets.
//!
//! An editor's text may have a byte-order mark and any line ends, which the engine's has not. Lines and
//! columns are the same in both, but for that mark.

use lsp_types::{Position, Range};

use crate::source::{Source, Span};

const BYTE_ORDER_MARK: char = '\u{FEFF}';

/// What a column counts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    Utf16,
    Utf32,
}

impl Encoding {
    fn width_of(self, letter: char) -> u32 {
        match self {
            Encoding::Utf8 => letter.len_utf8() as u32,
            Encoding::Utf16 => letter.len_utf16() as u32,
            Encoding::Utf32 => 1,
        }
    }

    pub fn width(self, text: &str) -> u32 {
        text.chars().map(|letter| self.width_of(letter)).sum()
    }

    /// The bytes of a line before a column. A column within a character, or past the end, is taken back.
    fn bytes_before(self, line: &str, mut column: u32) -> usize {
        let reaches = |&(_, letter): &(usize, char)| match column.checked_sub(self.width_of(letter)) {
            Some(rest) => {
                column = rest;
                false
            }
            None => true,
        };
        line.char_indices().find(reaches).map_or(line.len(), |(at, _)| at)
    }

    /// The offset of a position in an editor's own text.
    pub fn offset_in(self, text: &str, position: Position) -> usize {
        let mut start = 0;
        for _ in 0..position.line {
            let Some(end) = text[start..].find(['\r', '\n']) else { return text.len() };
            start += end + if text[start + end..].starts_with("\r\n") { 2 } else { 1 };
        }
        start + self.bytes_before(text[start..].split(['\r', '\n']).next().unwrap_or(""), position.character)
    }

    /// The columns that a byte-order mark takes in an editor's text.
    pub fn margin_of(self, text: &str) -> u32 {
        if text.starts_with(BYTE_ORDER_MARK) { self.width_of(BYTE_ORDER_MARK) } else { 0 }
    }
}

/// A text of the engine, as an editor counts in it.
pub struct Ruler<'s> {
    pub source: &'s Source,
    pub encoding: Encoding,
    /// The columns before the first line.
    pub margin: u32,
}

impl Ruler<'_> {
    fn margin_at(&self, line: u32) -> u32 {
        if line == 0 { self.margin } else { 0 }
    }

    pub fn position(&self, offset: u32) -> Position {
        let number = self.source.position(offset).0;
        let (line, start) = (number as u32 - 1, self.source.line(number).map_or(offset, |span| span.start));
        Position::new(line, self.margin_at(line) + self.encoding.width(self.source.slice(Span { start, end: offset })))
    }

    /// The position of an offset, counted on from an earlier one.
    pub fn position_after(&self, (known, position): (u32, Position), offset: u32) -> Position {
        let between = self.source.slice(Span { start: known, end: offset });
        match between.rsplit_once('\n') {
            Some((_, last)) => {
                Position::new(position.line + between.matches('\n').count() as u32, self.encoding.width(last))
            }
            None => Position::new(position.line, position.character + self.encoding.width(between)),
        }
    }

    pub fn range(&self, span: Span) -> Range {
        Range::new(self.position(span.start), self.position(span.end))
    }

    pub fn offset(&self, Position { line, character }: Position) -> u32 {
        let Some(span) = self.source.line(line as usize + 1) else { return self.source.whole().end };
        span.start
            + self.encoding.bytes_before(self.source.slice(span), character.saturating_sub(self.margin_at(line))) as u32
    }

    pub fn span(&self, range: Range) -> Span {
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        Span { start: start.min(end), end: start.max(end) }
    }
}
