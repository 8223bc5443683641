//! Symbols pasted from a PDF or another prover, which are read as those that they resemble.

use std::borrow::Cow;

/// The same text with standard symbols. Each character is replaced by one, though not always of the same length.
pub fn standardize(text: &str) -> Cow<'_, str> {
    // Every text is scanned, so only the characters beyond ASCII are decoded. Their first byte is at least 0xC0.
    let starts = text.bytes().enumerate().filter(|&(_, byte)| byte >= 0xC0);
    if starts.filter_map(|(at, _)| text[at..].chars().next()).all(|c| standard(c) == c) {
        return Cow::Borrowed(text);
    }
    Cow::Owned(text.chars().map(standard).collect())
}

fn standard(c: char) -> char {
    match c {
        '→' | '⟶' | '➝' | '➞' | '➜' => '➔',
        '⇒' | '⟹' => '➾',
        '⋆' | '∗' => '★',
        '∙' | '⋅' | '\u{387}' => '·',
        '◀' | '◄' => '◂',
        '∏' => 'Π',
        '∑' => 'Σ',
        '−' | '–' | '‐' | '‑' => '-',
        '′' | '’' | 'ʹ' => '\'',
        '\u{B5}' => 'μ',
        'ϕ' => 'φ',
        'ϵ' => 'ε',
        'ϱ' => 'ρ',
        '𝜆' => 'λ',
        '⩽' => '≤',
        '\u{A0}' | '\u{2007}' | '\u{202F}' => ' ',
        other => other,
    }
}
