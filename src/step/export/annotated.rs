//! One self-contained page of source text, with the goal of each tactic beside its line.

use std::fmt::Write;

use super::html::{escape, styled};
use crate::print::Text;
use crate::source::{Place, Span};

/// What there is to show beside one tactic.
pub struct Annotation {
    pub span: Span,
    /// The goal alone, which is always in view.
    pub brief: Text,
    /// The goal under its context.
    pub before: Text,
    /// What became of it.
    pub after: Text,
    pub has_error: bool,
}

/// The annotations must be in reading order.
pub fn annotated_page(title: &str, Place { source, span }: &Place, mut annotations: &[Annotation]) -> String {
    let (top, bottom) = include_str!("annotated.html").split_once("{{lines}}").unwrap_or_default();
    let mut page = top.replace("{{title}}", &escape(title));
    for number in source.position(span.start).0..=source.position(span.end).0 {
        let Some(line) = source.line(number) else { continue };
        let (own, later) = annotations.split_at(annotations.partition_point(|it| it.span.start <= line.end));
        annotations = later;
        let text = source.slice(Span { end: line.end.min(span.end), ..line });
        let code = format!("<span class=\"n\">{number}</span><code>{}</code>", styled(&Text::from(text)));
        let Some(first) = own.first() else {
            let _ = writeln!(page, "<div class=\"line\"><div class=\"source\">{code}</div></div>");
            continue;
        };
        let class = if own.iter().any(|it| it.has_error) { "line wrong" } else { "line" };
        let _ = write!(
            page,
            "<div class=\"{class}\"><input type=\"checkbox\" id=\"line{number}\">\
             <label class=\"source\" for=\"line{number}\">{code}</label><div class=\"goals\">\
             <label class=\"brief\" for=\"line{number}\">{}</label><div class=\"full\">",
            styled(&first.brief)
        );
        for Annotation { span, before, after, .. } in own {
            // Where a line has several tactics, each goal says whose it is.
            if own.len() > 1 {
                let words = source.slice(Span { end: span.end.min(line.end), ..*span });
                let _ = write!(page, "<pre class=\"tactic\">{}</pre>", styled(&Text::from(words)));
            }
            let _ = write!(page, "<pre>{}</pre><pre class=\"after\">{}</pre>", styled(before), styled(after));
        }
        page.push_str("</div></div></div>\n");
    }
    page + bottom
}
