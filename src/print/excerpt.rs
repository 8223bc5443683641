//! Source lines, quoted with marks under them.
//!
//! This module chooses the lines and cuts them to the width. `annotate-snippets` lays out the marks and
//! the labels under each one.

use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::message::Label;
use super::text::{Style, Text, visible};
use crate::source::{Place, Source, Span};

/// A span of more lines than this and one shows this many, and then its last.
const LEADING_LINES: usize = 3;

/// What is pointed at on one line.
#[derive(Clone, Copy)]
struct Mark<'a> {
    span: Span,
    /// Whether it is the place that the message is about, as opposed to that of a label.
    is_primary: bool,
    /// The words of a label, on the last line of its span.
    words: Option<&'a str>,
}

/// The marks of each quoted line, by its number. A primary mark comes first.
type Lines<'a> = BTreeMap<usize, Vec<Mark<'a>>>;

/// The source lines of a place with its span underlined.
pub fn excerpt(place: &Place, width: usize, style: Style) -> Text {
    labelled_excerpt(place, &[], width, style)
}

/// The same with the lines of some labels. Those from another text follow, under the name of their place.
pub(super) fn labelled_excerpt(place: &Place, labels: &[Label], width: usize, style: Style) -> Text {
    let last_line = |place: &Place| place.source.position(place.span.end.max(place.span.start)).0;
    let highest: usize = labels.iter().map(|label| last_line(&label.place)).fold(last_line(place), usize::max);
    let gutter: usize = highest.to_string().len() + 1;
    let layout = Layout { gutter, width: width.saturating_sub(gutter + 3).max(16), style };

    let (near, far): (Vec<&Label>, Vec<&Label>) =
        labels.iter().partition(|label| Rc::ptr_eq(&label.place.source, &place.source));
    let mut lines = Lines::new();
    add_marks(&mut lines, place, None);
    near.iter().for_each(|label| add_marks(&mut lines, &label.place, Some(&label.words)));
    let mut text: Text = layout.quote(&place.source, &lines);
    for label in far {
        let mut lines = Lines::new();
        add_marks(&mut lines, &label.place, Some(&label.words));
        text.line(Text::styled(Style::Faint, &format!("{:gutter$} ├─ ", "")).then(label.place.to_string()));
        text.line(layout.quote(&label.place.source, &lines));
    }
    text
}

/// Marks the lines of a place: as that of a label if there are `words`, and otherwise as the primary one.
fn add_marks<'a>(lines: &mut Lines<'a>, Place { source, span }: &Place, words: Option<&'a str>) {
    let (first, last) = (source.position(span.start).0, source.position(span.end.max(span.start)).0);
    for number in (first..last).take(LEADING_LINES).chain([last]) {
        let mark = Mark { span: *span, is_primary: words.is_none(), words: words.filter(|_| number == last) };
        lines.entry(number).or_default().push(mark);
    }
}

struct Layout {
    /// The columns for a line's number.
    gutter: usize,
    /// The columns to the right of the bar.
    width: usize,
    /// The style of the primary marks.
    style: Style,
}

impl Layout {
    fn margin(&self, number: &str) -> Text {
        Text::styled(Style::Faint, &format!("{number:>gutter$} │ ", gutter = self.gutter))
    }

    fn quote(&self, source: &Source, lines: &Lines<'_>) -> Text {
        let (mut text, mut previous): (Text, Option<usize>) = (Text::default(), None);
        for (&number, marks) in lines {
            if previous.replace(number).is_some_and(|previous| previous + 1 < number) {
                text.line(self.margin("…").trim_end());
            }
            let Some(line) = source.line(number) else { continue };
            // Marks that are too far apart for one window get a window each.
            let mut windows: Vec<(Window, Vec<Mark<'_>>)> = Vec::new();
            for &mark in marks {
                match windows.iter_mut().find(|(window, _)| window.range_of(mark.span).is_some()) {
                    Some((_, shared)) => shared.push(mark),
                    None => windows.push((Window::new(source, line, mark.span, self.width), vec![mark])),
                }
            }
            windows.sort_by_key(|(_, marks)| marks[0].span.start);
            for (window, marks) in &windows {
                let highlighted = window.range_of(marks[0].span).filter(|_| self.style == Style::Marked);
                text.line(self.margin(&number.to_string()).then(window.styled(highlighted)).trim_end());
                self.rows_under(window, marks).into_iter().for_each(|row| text.line(self.margin("").then(row)));
            }
        }
        text
    }

    /// The marks and the labels that go under a window.
    fn rows_under(&self, window: &Window, marks: &[Mark<'_>]) -> Vec<Text> {
        let mut rows: Vec<String> = draw(window, marks);
        if rows.iter().any(|row| row.width() > self.width) && marks.iter().any(|mark| mark.words.is_some()) {
            // Words that would run over the edge go below their mark, as far to the right as they fit.
            let bare: Vec<Mark<'_>> = marks.iter().map(|&mark| Mark { words: None, ..mark }).collect();
            rows = draw(window, &bare);
            for (words, range) in marks.iter().filter_map(|mark| mark.words.zip(window.range_of(mark.span))) {
                let indent: usize = window.shown[..range.start].width().min(self.width.saturating_sub(words.width()));
                rows.extend(textwrap::wrap(words, self.width).iter().map(|part| format!("{:indent$}{part}", "")));
            }
        }
        rows.iter().map(|row| self.paint(row)).collect()
    }

    /// A drawn row in its styles, with the gutter's bar for the line that joins a label to its mark.
    fn paint(&self, row: &str) -> Text {
        let (drawing, words) = row.split_at(row.find(|c: char| !" ^-|".contains(c)).unwrap_or(row.len()));
        let mut text = Text::default();
        // A space takes the style of the mark after it, which keeps a row to a few runs.
        for piece in drawing.split_inclusive(['^', '-', '|']) {
            match piece.strip_suffix('|') {
                Some(indent) => text.push(Style::Faint, &format!("{indent}│")),
                None => text.push(if piece.ends_with('^') { self.style } else { Style::Type }, piece),
            }
        }
        text.with(Style::Type, words)
    }
}

/// The rows that `annotate-snippets` puts under a window, without its gutter.
fn draw(window: &Window, marks: &[Mark<'_>]) -> Vec<String> {
    let placed: Vec<(&Mark<'_>, Range<usize>)> =
        marks.iter().filter_map(|mark| Some((mark, window.range_of(mark.span)?))).collect();
    // The renderer would shorten a deep indentation, so it is given the line from the first mark on.
    let Some(start) = placed.iter().map(|(_, range)| range.start).min() else { return Vec::new() };
    let annotations = placed.iter().map(|(mark, range)| {
        let kind = if mark.is_primary { AnnotationKind::Primary } else { AnnotationKind::Context };
        kind.span(range.start - start..range.end - start).label(mark.words)
    });
    // The space gives a mark at the end of the line something to stand under.
    let snippet = Snippet::source(format!("{} ", &window.shown[start..])).annotations(annotations);
    let renderer = Renderer::plain().term_width(u32::MAX as usize);
    let drawn: String = renderer.render(&[Group::with_level(Level::ERROR).element(snippet)]);
    let indent: usize = window.shown[..start].chars().map(columns).sum();
    let rows = drawn.lines().filter_map(|row| row.strip_prefix("  | "));
    rows.map(|row| format!("{:indent$}{}", "", row.trim_end())).collect()
}

fn columns(c: char) -> usize {
    if c == '\t' { 4 } else { c.width().unwrap_or(1) }
}

/// As much of a line as fits around a span.
struct Window {
    /// With spaces for tabs, pictures for control characters, and `…` at an end that is cut.
    shown: String,
    /// For each character that is shown, its offset in the source and its bytes in `shown`.
    characters: Vec<(u32, Range<usize>)>,
    is_cut_left: bool,
    is_cut_right: bool,
    /// The whole line without its indentation.
    content: Span,
}

impl Window {
    fn new(source: &Source, line: Span, around: Span, width: usize) -> Window {
        let text: &str = source.slice(line);
        let before: &str = text.get(..around.start.saturating_sub(line.start) as usize).unwrap_or(text);
        let is_far = text.chars().take(width + 1).map(columns).sum::<usize>() > width
            && before.chars().rev().take(width).map(columns).sum::<usize>() > width * 2 / 3;
        let begin = if is_far { before.char_indices().rev().nth(width / 3).map_or(0, |(at, _)| at) } else { 0 };
        let mut window = Window {
            shown: String::from(if begin > 0 { "…" } else { "" }),
            characters: Vec::new(),
            is_cut_left: begin > 0,
            is_cut_right: false,
            content: Span { start: line.end - text.trim_start().len() as u32, ..line },
        };
        let mut column = usize::from(window.is_cut_left);
        for (at, c) in text[begin..].char_indices().map(|(at, c)| (begin + at, c)) {
            column += columns(c);
            if column >= width && at + c.len_utf8() < text.len() {
                window.shown.push('…');
                window.is_cut_right = true;
                break;
            }
            let start: usize = window.shown.len();
            window.shown.extend(std::iter::repeat_n(visible(c), if c == '\t' { columns(c) } else { 1 }));
            window.characters.push((line.start + at as u32, start..window.shown.len()));
        }
        window
    }

    /// The bytes of `shown` that a span covers, if any. An empty span covers the character at it.
    fn range_of(&self, span: Span) -> Option<Range<usize>> {
        if span.start == self.content.end && !self.is_cut_right {
            return Some(self.shown.len()..self.shown.len());
        }
        let is_inside = |at: u32| at == span.start || (span.start.max(self.content.start)..span.end).contains(&at);
        let mut inside = self.characters.iter().filter(|(at, _)| is_inside(*at)).map(|(_, bytes)| bytes);
        let first: &Range<usize> = inside.next()?;
        Some(first.start..inside.next_back().unwrap_or(first).end)
    }

    fn styled(&self, highlighted: Option<Range<usize>>) -> Text {
        let ellipsis = |is_cut: bool| if is_cut { "…" } else { "" };
        let mut text = Text::styled(Style::Faint, ellipsis(self.is_cut_left));
        for (_, bytes) in &self.characters {
            let is_lit = highlighted.as_ref().is_some_and(|range| range.contains(&bytes.start));
            text.push(if is_lit { Style::Marked } else { Style::Plain }, &self.shown[bytes.clone()]);
        }
        text.with(Style::Faint, ellipsis(self.is_cut_right))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn place_of(source: &Rc<Source>, part: &str) -> Place {
        let start: usize = source.text.find(part).expect("the part is in the text");
        Place::new(source, Span::new(start, start + part.len()))
    }

    fn quoted(text: &str, primary: &str, labelled: &str, width: usize) -> Vec<String> {
        let source = Source::new("A.ced", text);
        let label = Label { place: place_of(&source, labelled), words: "because of this".to_owned() };
        let text = labelled_excerpt(&place_of(&source, primary), &[label], width, Style::Error);
        text.to_string().lines().map(str::to_owned).collect()
    }

    #[test]
    fn marks_stay_under_wide_characters_and_tabs() {
        let rows =
            [" 1 │     数 ◂ 型 = 値.", "   │          --   ^^", "   │          │", "   │          because of this"];
        assert_eq!(quoted("\t数 ◂ 型 = 値.", "値", "型", 80), rows);
    }

    #[test]
    fn lines_between_a_label_and_the_place_are_left_out() {
        let rows = [" 1 │ a ◂ T =", "   │     - because of this", " … │", " 4 │   x.", "   │   ^"];
        assert_eq!(quoted("a ◂ T =\n  f\n  g\n  x.", "x", "T", 80), rows);
    }

    #[test]
    fn marks_far_apart_on_a_line_get_a_window_each() {
        let rows =
            [" 1 │ a ◂ T = f f f f f f f f …", "   │     - because of this", " 1 │ … f f f f x.", "   │           ^"];
        assert_eq!(quoted(&format!("a ◂ T = {}x.", "f ".repeat(50)), "x", "T", 30), rows);
    }

    #[test]
    fn a_label_near_the_edge_goes_below_its_mark() {
        let rows = [" 1 │ aaaaaaaaaaaaaaa ◂ T = x.", "   │                   -   ^", "   │           because of this"];
        assert_eq!(quoted("aaaaaaaaaaaaaaa ◂ T = x.", "x", "T", 30), rows);
    }

    proptest! {
        #[test]
        fn any_spans_of_any_text_are_quoted_without_control_characters(
            text in "[a |^\t\n\u{1b}\u{301}\u{200d}\u{202e}数◂😀]{0,120}",
            cuts in prop::array::uniform4(0..400usize),
            width in 0..60usize,
        ) {
            let source = Source::new("A.ced", text.as_str());
            let [a, b, c, d] = cuts.map(|cut| text.floor_char_boundary(cut % (text.len() + 1)));
            let place = |x: usize, y: usize| Place::new(&source, Span::new(x.min(y), x.max(y)));
            let label = Label { place: place(c, d), words: "here".to_owned() };
            let shown = labelled_excerpt(&place(a, b), &[label], width, Style::Error).to_string();
            prop_assert!(shown.lines().all(|row| row.contains(" │") && !row.contains(char::is_control)), "{shown}");
        }
    }
}
