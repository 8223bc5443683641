//! One self-contained page of slides, which may have slides inside them.

use crate::print::{Style, Text};

pub struct Slide {
    pub text: Text,
    pub inside: Vec<Slide>,
}

pub fn slides_page(title: &str, slides: &[Slide]) -> String {
    let (top, bottom) = include_str!("page.html").split_once("{{slides}}").unwrap_or_default();
    let mut page = top.replace("{{title}}", &escape(title));
    write_slides(&mut page, slides);
    page + bottom
}

fn write_slides(page: &mut String, slides: &[Slide]) {
    for slide in slides {
        page.extend(["<section><pre>", &styled(&slide.text), "</pre>\n"]);
        crate::source::deep(|| write_slides(page, &slide.inside));
        page.push_str("</section>");
    }
}

/// Text as HTML, with a class for each style.
pub(super) fn styled(text: &Text) -> String {
    let run = |(style, run): (Style, &str)| match style {
        Style::Plain => escape(run),
        _ => format!("<span class=\"{}\">{}</span>", format!("{style:?}").to_lowercase(), escape(run)),
    };
    text.runs().map(run).collect()
}

pub(super) fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;").replace('\'', "&#39;")
}
