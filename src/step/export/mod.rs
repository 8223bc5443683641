//! A trace as LaTeX, as Markdown, or as a page to step through in a lecture, and a proof as a page.

mod annotated;
mod html;
mod latex;

use std::fmt::Write;

pub use annotated::{Annotation, annotated_page};
pub use html::{Slide, slides_page};

use super::derivation::Derivation;
use super::render::Renderer;
use super::{Grain, Rule};
use crate::elab::{Scope, World};
use crate::lambda::Stop;
use crate::print::{Options, Text};

/// How many smaller steps a page holds for *into*, over all of its steps.
const INNER_SLIDES: usize = 5000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Latex,
    Markdown,
    Html,
}

impl Format {
    /// From a file's extension, or from the format's name.
    pub fn named(word: &str) -> Option<Format> {
        match word.to_lowercase().as_str() {
            "tex" | "latex" => Some(Format::Latex),
            "md" | "markdown" => Some(Format::Markdown),
            "html" | "htm" => Some(Format::Html),
            _ => None,
        }
    }
}

pub fn export_trace(
    format: Format,
    title: &str,
    derivation: &mut Derivation,
    world: &mut World,
    scope: &Scope,
    options: Options,
) -> Result<String, Stop> {
    let width = if format == Format::Latex { 68 } else { 80 };
    let options = Options { width, ascii: false, colour: format != Format::Markdown, ..options };
    let title = Text::from(title).to_string();
    let conclusion = derivation.conclusion(world, scope, options)?;
    if format == Format::Html {
        let mut slides = slides(derivation, world, scope, options)?;
        slides.extend(conclusion.map(|text| Slide { text, inside: Vec::new() }));
        return Ok(slides_page(&title, &slides));
    }
    let mut renderer = Renderer::new(world, scope, options, derivation);
    let sides: Vec<_> = (0..derivation.start.len()).map(|side| renderer.rows(side, 0)).collect();
    if format == Format::Latex {
        return Ok(latex::document(&title, &sides, conclusion.as_ref()));
    }
    let mut page = format!("# {}\n", markdown_prose(&title));
    let mut number = 0;
    for (side, rows) in sides.iter().enumerate() {
        if sides.len() == 2 {
            page.push_str(["\n## The left side\n", "\n## The right side\n"][side]);
        }
        for row in rows {
            if row.step.is_some() {
                number += 1;
                let _ = write!(page, "\n**{number}.** {}\n", markdown_prose(&row.rule.to_string()));
            }
            // No term holds a backtick, so none can end the block.
            let _ = write!(page, "\n```\n{}\n```\n", row.term);
        }
    }
    Ok(conclusion.iter().fold(page, |page, text| format!("{page}\n{}\n", markdown_prose(&text.to_string()))))
}

fn markdown_prose(text: &str) -> String {
    let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
    words.chars().flat_map(|c| "\\`*_[]<>#|~&!".contains(c).then_some('\\').into_iter().chain([c])).collect()
}

fn slides(derivation: &Derivation, world: &mut World, scope: &Scope, options: Options) -> Result<Vec<Slide>, Stop> {
    let mut deck = Deck { world, scope, options, room: INNER_SLIDES };
    let mut slides = deck.steps(derivation, "")?;
    deck.open(&mut slides, derivation, "")?;
    let start = Renderer::new(world, scope, options, derivation).state(0, None);
    slides.insert(0, Slide { text: start, inside: Vec::new() });
    Ok(slides)
}

/// Makes the slides of one page.
struct Deck<'a> {
    world: &'a mut World,
    scope: &'a Scope,
    options: Options,
    /// How many more slides may go inside others.
    room: usize,
}

impl Deck<'_> {
    fn steps(&mut self, derivation: &Derivation, label: &str) -> Result<Vec<Slide>, Stop> {
        let steps = 0..derivation.steps.len();
        // Each slide shows two terms.
        (0..2).try_for_each(|_| derivation.pay_for_showing(self.world, steps.clone()))?;
        let mut renderer = Renderer::new(self.world, self.scope, self.options, derivation);
        Ok(steps.map(|index| Slide { text: renderer.step(index, label), inside: Vec::new() }).collect())
    }

    /// Puts the smaller steps inside each slide of a derivation. A whole level has room before the next has any.
    fn open(&mut self, slides: &mut [Slide], derivation: &Derivation, label: &str) -> Result<(), Stop> {
        let mut by_laws = Vec::new();
        for (index, slide) in slides.iter_mut().enumerate() {
            if derivation.grain == Grain::Laws && derivation.steps[index].rewrite.rule != Rule::Fold && self.room > 0 {
                let (inner, label) = (derivation.open_step(self.world, index)?, format!("{label}{}.", index + 1));
                slide.inside = self.steps(&inner, &label)?;
                self.room = self.room.saturating_sub(slide.inside.len());
                by_laws.extend((inner.grain == Grain::Laws).then_some((slide, inner, label)));
            }
        }
        by_laws.into_iter().try_for_each(|(slide, inner, label)| self.open(&mut slide.inside, &inner, &label))
    }
}
