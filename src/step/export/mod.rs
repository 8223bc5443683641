//! A trace as LaTeX, as Markdown, or as a page to step through in a lecture.

mod html;
mod latex;

use std::fmt::Write;

pub use html::{Slide, slides_page};

use super::derivation::Derivation;
use super::render::Renderer;
use super::{Grain, Rule};
use crate::elab::{Scope, World};
use crate::lambda::Stop;
use crate::print::{Options, Text};

/// How many single reductions a page holds for *into*, over all of its steps.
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
    let flat = |world: &mut World, derivation: &Derivation, label: &str| -> Result<Vec<Slide>, Stop> {
        let steps = 0..derivation.steps.len();
        // Each slide shows two terms.
        (0..2).try_for_each(|_| derivation.pay_for_showing(world, steps.clone()))?;
        let mut renderer = Renderer::new(world, scope, options, derivation);
        Ok(steps.map(|index| Slide { text: renderer.step(index, label), inside: Vec::new() }).collect())
    };
    let (mut slides, mut room) = (flat(world, derivation, "")?, INNER_SLIDES);
    for (index, slide) in slides.iter_mut().enumerate() {
        if derivation.grain == Grain::Laws && derivation.steps[index].rewrite.rule != Rule::Fold && room > 0 {
            let inner = derivation.open_step(world, index)?;
            slide.inside = flat(world, &inner, &format!("{}.", index + 1))?;
            room = room.saturating_sub(slide.inside.len());
        }
    }
    slides
        .insert(0, Slide { text: Renderer::new(world, scope, options, derivation).state(0, None), inside: Vec::new() });
    Ok(slides)
}
