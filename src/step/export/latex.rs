//! An aligned derivation that plain `pdflatex` compiles. It is ASCII throughout.

use std::fmt::Write;

use super::super::render::Row;
use crate::print::{Style, Text};

/// The Greek alphabet from α to ω, final sigma included. Capitals that look Latin are set as Latin.
const GREEK: [(&str, &str); 25] = [
    ("\\alpha", "A"),
    ("\\beta", "B"),
    ("\\gamma", "\\Gamma"),
    ("\\delta", "\\Delta"),
    ("\\varepsilon", "E"),
    ("\\zeta", "Z"),
    ("\\eta", "H"),
    ("\\theta", "\\Theta"),
    ("\\iota", "I"),
    ("\\kappa", "K"),
    ("\\lambda", "\\Lambda"),
    ("\\mu", "M"),
    ("\\nu", "N"),
    ("\\xi", "\\Xi"),
    ("o", "O"),
    ("\\pi", "\\Pi"),
    ("\\rho", "P"),
    ("\\varsigma", "?"),
    ("\\sigma", "\\Sigma"),
    ("\\tau", "T"),
    ("\\upsilon", "\\Upsilon"),
    ("\\varphi", "\\Phi"),
    ("\\chi", "X"),
    ("\\psi", "\\Psi"),
    ("\\omega", "\\Omega"),
];

pub(super) fn document(title: &str, sides: &[Vec<Row>], conclusion: Option<&Text>) -> String {
    let mut page = String::from(
        "\\documentclass{article}\n\\usepackage[margin=2cm]{geometry}\n\\usepackage{amsmath,amssymb}\n\\allowdisplaybreaks\n\\begin{document}\n",
    );
    let _ = writeln!(page, "\\noindent\\texttt{{{}}}", escape(title, " "));
    let mut number = 0;
    for (side, rows) in sides.iter().enumerate() {
        if sides.len() == 2 {
            page.push_str(["\n\\medskip\\noindent The left side:\n", "\\noindent The right side:\n"][side]);
        }
        let mut lines = Vec::new();
        for row in rows {
            number += usize::from(row.step.is_some());
            for (index, line) in code_lines(&row.term).into_iter().enumerate() {
                let label = format!("\\text{{\\small {number}. {}}}\\quad =", escape(&row.rule.to_string(), " "));
                lines.push(format!(
                    "{} &\\;\\texttt{{{line}}}",
                    if index == 0 && row.step.is_some() { label.as_str() } else { "" }
                ));
            }
        }
        let _ = writeln!(page, "\\begin{{align*}}\n{}\n\\end{{align*}}", lines.join(" \\\\\n"));
    }
    if let Some(conclusion) = conclusion {
        let _ = writeln!(page, "\\noindent {}", escape(&conclusion.to_string().replace('`', ""), " "));
    }
    page + "\\end{document}\n"
}

/// The lines of a term, with the redex underlined.
fn code_lines(term: &Text) -> Vec<String> {
    let mut lines = vec![String::new()];
    for (style, run) in term.runs() {
        for (index, piece) in run.split('\n').enumerate() {
            lines.extend((index > 0).then(String::new));
            let piece = escape(piece, "~");
            if let Some(line) = lines.last_mut() {
                line.push_str(&if style == Style::Marked { format!("\\underline{{{piece}}}") } else { piece });
            }
        }
    }
    lines
}

fn escape(text: &str, space: &str) -> String {
    let character = |c: char| {
        let math = match c {
            ' ' | '\n' => return space.to_owned(),
            '#' | '$' | '%' | '&' => return format!("\\{c}"),
            '_' => return "\\_".to_owned(),
            '{' | '}' | '\\' | '^' | '~' | '"' | '`' | '<' | '>' | '|' => {
                return format!("{{\\ttfamily\\symbol{{{}}}}}", c as u32);
            }
            '-' | '!' | '?' => return format!("{c}{{}}"),
            _ if c.is_ascii() => return c.to_string(),
            '₀'..='₉' => return format!("\\ensuremath{{_{}}}", c as u32 - '₀' as u32),
            'α'..='ω' => GREEK[(c as u32 - 'α' as u32) as usize].0,
            'Α'..='Ω' => GREEK[(c as u32 - 'Α' as u32) as usize].1,
            '➔' => "\\rightarrow",
            '➾' => "\\Rightarrow",
            '≃' => "\\simeq",
            '∀' => "\\forall",
            '★' => "\\star",
            '●' => "\\bullet",
            '·' => "\\cdot",
            '…' => "\\ldots",
            '×' => "\\times",
            '≤' => "\\leq",
            _ => return format!("[U+{:04X}]", c as u32),
        };
        format!("\\ensuremath{{{math}}}")
    };
    text.chars().map(character).collect()
}
