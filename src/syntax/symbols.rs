//! Every symbol of the language, with the ways to type it on a plain keyboard.

pub struct Symbol {
    pub text: &'static str,
    /// How ASCII output spells it. The lexer reads this spelling back.
    pub ascii: &'static str,
    /// What may follow a backslash. The one-character forms are those of Cedille's Emacs mode.
    pub shortcuts: &'static [&'static str],
    pub meaning: &'static str,
}

const fn symbol(
    text: &'static str,
    ascii: &'static str,
    shortcuts: &'static [&'static str],
    meaning: &'static str,
) -> Symbol {
    Symbol { text, ascii, shortcuts, meaning }
}

pub const SYMBOLS: &[Symbol] = &[
    symbol("λ", "\\", &["l", "lambda"], "function"),
    symbol("Λ", "/\\", &["L", "Lambda"], "erased function"),
    symbol("Π", "\\Pi", &["P", "Pi"], "dependent function type"),
    symbol("∀", "forall", &["a", "forall", "all"], "erased function type"),
    symbol("ι", "\\iota", &["i", "iota"], "dependent intersection"),
    symbol("➔", "->", &["r", ">", "to"], "function type"),
    symbol("➾", "=>", &["-", "To"], "erased function type"),
    symbol("★", "*", &["s", "star"], "the kind of types"),
    symbol("·", "^", &[".", "cdot"], "type argument"),
    symbol("◂", "<|", &["f", "has"], "has the type"),
    symbol("≃", "==", &["=", "simeq"], "equation"),
    symbol("β", "\\beta", &["b", "beta"], "proof by computation"),
    symbol("ρ", "\\rho", &["R", "rho"], "rewrite"),
    symbol("ς", "\\sym", &["y", "sym", "varsigma"], "symmetry"),
    symbol("φ", "\\phi", &["p", "F", "phi"], "cast by an equation"),
    symbol("δ", "\\delta", &["d", "delta"], "contradiction"),
    symbol("χ", "\\chi", &["x", "chi"], "annotation"),
    symbol("ε", "\\epsilon", &["e", "epsilon"], "reduce an equation"),
    symbol("θ", "\\theta", &["t", "theta"], "eliminate with a motive"),
    symbol("μ", "\\mu", &["m", "mu"], "recursive match"),
    symbol("σ", "\\sigma", &["c", "sigma"], "match"),
    symbol("●", "?", &["h", "hole"], "hole"),
    symbol("𝒌", "\\kind", &["k", "kind"], "start of a kind's name"),
    symbol("Σ", "\\Sigma", &["Sigma"], "dependent pair type"),
    symbol("×", "><", &["times"], "pair type"),
    symbol("≤", "<=", &["le"], "at most"),
    symbol("π", "\\pi", &["pi"], "as in π₁"),
    symbol("₁", "\\1", &["1"], "subscript"),
    symbol("₂", "\\2", &["2"], "subscript"),
];

/// The symbol that `\shortcut` stands for.
pub fn expand(shortcut: &str) -> Option<&'static str> {
    SYMBOLS.iter().find(|symbol| symbol.shortcuts.contains(&shortcut)).map(|symbol| symbol.text)
}

/// The shortcut at the start of `text`, which follows a backslash: a word, or one other character.
pub fn shortcut_at(text: &str) -> &str {
    match text.find(|c: char| !c.is_ascii_alphabetic()) {
        Some(0) => text.chars().next().map_or("", |first| &text[..first.len_utf8()]),
        Some(end) => &text[..end],
        None => text,
    }
}

/// The ASCII spelling of one symbol.
pub fn ascii(c: char) -> Option<&'static str> {
    SYMBOLS.iter().find(|symbol| symbol.text.starts_with(c)).map(|symbol| symbol.ascii)
}

/// What a stray character was probably meant to be.
pub fn likely(stray: char) -> Option<&'static str> {
    Some(match stray {
        '↦' | '⟼' | '⇾' | '➙' | '➛' | '⇀' | '⭢' | '➡' | '⊸' | '↠' | '⇨' | '➟' => "➔",
        '⇛' | '⤇' | '⟾' => "➾",
        '☆' | '✶' | '✱' | '✭' | '✩' | '⭑' | '⭐' | '＊' => "★",
        '•' | '∘' | '‧' | '・' | '⦁' => "·",
        '◁' | '◃' | '⊲' | '⯇' | '∷' => "◂",
        '≡' | '≅' | '≈' | '≂' | '⋍' | '∼' | '~' | '≊' => "≃",
        '○' | '◯' | '⬤' | '□' | '■' => "●",
        '∧' | '𝚲' | '𝛬' => "Λ",
        'ƛ' | '𝛌' | '𝝀' | '𝝺' => "λ",
        '∃' => "Σ",
        '✕' | '⨯' | '⊗' => "×",
        '⊕' | '⊎' | '＋' => "+",
        '—' | '―' | '‒' | '－' => "-",
        '‘' | '`' | '´' => "'",
        '：' | '∶' => ":",
        '＝' | '≔' => "=",
        '．' | '。' | ';' => ".",
        '，' => ",",
        '（' => "(",
        '）' => ")",
        '⟨' => "<",
        '⟩' => ">",
        '∣' | '│' | '｜' => "|",
        _ => return None,
    })
}
