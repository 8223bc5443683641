//! Reads the keys of the stepper and the explorer.

use crate::print::Complaint;
use crate::session::Outcome;

/// The key that a line starts with, and what follows it.
///
/// A key may be cut down to its first letters, and the earliest in `keys` that fits is taken. So an
/// empty line is the first key, and so is a bare number, which is then its count.
pub fn read_key<'l, K: Copy>(line: &'l str, keys: &[(&str, K)], help: K) -> Option<(K, &'l str)> {
    let (word, rest) = line.split_once(char::is_whitespace).map_or((line, ""), |(word, rest)| (word, rest.trim()));
    match word {
        "?" | "h" | "help" => Some((help, "")),
        _ if word.parse::<usize>().is_ok() => Some((keys.first()?.1, word)),
        _ => keys.iter().find(|(name, _)| name.starts_with(word)).map(|&(_, key)| (key, rest)),
    }
}

/// The number after a key, which is 1 if none is given.
pub fn count(text: &str) -> Outcome<usize> {
    if text.is_empty() { Ok(1) } else { text.parse().map_err(|_| Complaint::NotANumber(text).into()) }
}
