//! Paths as they are typed after a command: reading one, and completing one.
//!
//! A path runs to the end of the line or to a comment, spaces included. It may start with a quote,
//! which need not be closed, and with `~` for the home folder. A backslash makes the punctuation or
//! space after it an ordinary character. A text that names a file just as it stands means that file.

use std::path::{Path, PathBuf, is_separator};

use crate::host::Host;

const FORCE: &str = "--force";

/// Where the backslash separates folders, it escapes nothing.
const HAS_ESCAPES: bool = !cfg!(windows);

/// A path at the start of an operand, without its quotes and escapes.
struct Spelling<'a> {
    name: String,
    /// The quote that it starts with.
    quote: Option<char>,
    /// Whether it starts with a `~` that stands for the home folder.
    is_from_home: bool,
    /// The rest of the operand: nothing, or comments and flags.
    rest: &'a str,
}

impl Spelling<'_> {
    fn read(text: &str) -> Spelling<'_> {
        let quote = text.chars().next().filter(|c| matches!(c, '"' | '\''));
        let mut rest = &text[quote.map_or(0, char::len_utf8)..];
        let is_from_home = rest == "~" || rest.starts_with("~/");
        let (mut name, mut open) = (String::new(), quote);
        let is_comment = ["--", "%", "{-"].contains(&text.split_whitespace().next().unwrap_or(""));
        while let Some(c) = rest.chars().next().filter(|_| !is_comment) {
            let after = &rest[c.len_utf8()..];
            let next = after.chars().next();
            rest = match next {
                Some(escaped) if c == '\\' && is_escapable(escaped, open) => {
                    name.push(escaped);
                    &after[escaped.len_utf8()..]
                }
                // A quote in the middle of a name, as in `'Ann's'`, is part of the name.
                _ if open == Some(c) && (name.ends_with('/') || next.is_none_or(|c| c == '/' || c.is_whitespace())) => {
                    open = None;
                    after
                }
                _ if open.is_none() && c.is_whitespace() => {
                    let word = rest.trim_start();
                    if starts_comment(word) {
                        break;
                    }
                    name.push_str(&rest[..rest.len() - word.len()]);
                    word
                }
                _ => {
                    name.push(c);
                    after
                }
            };
        }
        Spelling { name, quote, is_from_home, rest }
    }

    fn path(&self, host: &dyn Host) -> PathBuf {
        if self.is_from_home { host.with_home(&self.name) } else { PathBuf::from(&self.name) }
    }

    /// How to type `name` in the same style. A quote is left open, so that more can follow.
    fn respell(&self, name: &str) -> String {
        let quote = self.quote.or(Some('"').filter(|_| !HAS_ESCAPES && name.contains(' ')));
        let mut text = String::from_iter(quote);
        if name.starts_with('~') && !self.is_from_home {
            text.push_str("./");
        }
        for (at, c) in name.char_indices() {
            let is_special = match quote {
                Some(quote) => c == quote,
                None => c.is_whitespace() || (at == 0 && (starts_comment(name) || matches!(c, '"' | '\''))),
            };
            text.extend((HAS_ESCAPES && (is_special || c == '\\')).then_some('\\'));
            text.push(c);
        }
        text
    }
}

fn is_escapable(c: char, quote: Option<char>) -> bool {
    HAS_ESCAPES
        && match quote {
            Some('"') => matches!(c, '"' | '\\' | '$' | '`'),
            Some(quote) => c == quote || c == '\\',
            None => c.is_whitespace() || (c.is_ascii_punctuation() && c != '/'),
        }
}

fn starts_comment(text: &str) -> bool {
    ["--", "%", "{-"].iter().any(|marker| text.starts_with(marker))
}

/// What follows `--force`, if `text` starts with that flag.
fn after_force(text: &str) -> Option<&str> {
    text.strip_prefix(FORCE)
        .filter(|rest| rest.is_empty() || rest.starts_with(char::is_whitespace))
        .map(str::trim_start)
}

/// An operand up to any comment after it.
pub fn without_comment(operand: &str) -> &str {
    operand[..operand.len() - Spelling::read(operand).rest.len()].trim_end()
}

/// The path that an operand names. It is empty if the operand is only a comment.
pub fn typed_path(host: &dyn Host, operand: &str) -> PathBuf {
    let path = Spelling::read(operand).path(host);
    let verbatim = |text: &str| {
        let unquoted = ['"', '\''].iter().find_map(|&quote| text.strip_prefix(quote)?.strip_suffix(quote));
        host.with_home(unquoted.unwrap_or(text))
    };
    // A file that is yet to be written shows which reading is meant by its folder.
    let is_meant = |other: &PathBuf| {
        let has_own_folder =
            other.parent() != path.parent() && other.parent().is_some_and(|folder| host.is_folder(folder));
        host.exists(other)
            || host.is_file(&other.with_added_extension("ced"))
            || (has_own_folder && !host.exists(&path))
    };
    [operand, without_comment(operand)].into_iter().map(verbatim).find(is_meant).unwrap_or(path)
}

/// An operand without the `--force` before or after its path, and whether that flag was there.
pub fn without_force<'o>(host: &dyn Host, operand: &'o str) -> (&'o str, bool) {
    let (operand, is_before) = after_force(operand).map_or((operand, false), |rest| (rest, true));
    let mut rest = Spelling::read(operand).rest.trim_start();
    while let Some((_, after)) = rest.strip_prefix("{-").and_then(|inside| inside.split_once("-}")) {
        rest = after.trim_start();
    }
    if after_force(rest).is_some() {
        return (without_comment(operand), true);
    }
    // At the very end the flag may stand in an open quote, or after a name with a comment's marker in it.
    let is_path = |text: &&str| rest.is_empty() || typed_path(host, text) != typed_path(host, without_comment(operand));
    let before = operand
        .strip_suffix(FORCE)
        .filter(|before| before.ends_with(' ') && !host.exists(&typed_path(host, operand)))
        .map(str::trim_end);
    before.filter(is_path).map_or((operand, is_before), |before| (before, true))
}

/// How to type a path so that it is read back as itself.
pub fn spelled(host: &dyn Host, path: &Path) -> String {
    let name = path.to_string_lossy();
    if Spelling::read(&name).path(host) == path { name.into_owned() } else { Spelling::read("").respell(&name) }
}

/// A file or folder that an unfinished path could go on to.
pub struct PathCompletion {
    pub file_name: String,
    /// The whole path, as it is to be typed.
    pub text: String,
}

/// Where the path starts in an operand that is still being typed, and the ways to go on, in order.
pub fn complete_path(host: &dyn Host, operand: &str) -> (usize, Vec<PathCompletion>) {
    let typed = after_force(operand).filter(|_| operand != FORCE).unwrap_or(operand);
    // What several completions have in common may end halfway through an escape.
    let is_cut = HAS_ESCAPES && (typed.len() - typed.trim_end_matches('\\').len()) % 2 == 1;
    let spelling = Spelling::read(if typed == "~" { "~/" } else { &typed[..typed.len() - usize::from(is_cut)] });
    let (folder, prefix) = spelling.name.split_at(spelling.name.rfind(is_separator).map_or(0, |at| at + 1));
    let listed = if spelling.is_from_home { host.with_home(folder) } else { Path::new(".").join(folder) };
    let entries = host.list(&listed).into_iter().flatten().filter(|_| spelling.rest.is_empty());
    let completion = |entry: PathBuf| {
        let file_name = entry.file_name()?.to_str()?.to_owned();
        let slash = if host.is_folder(&entry) { "/" } else { "" };
        let is_offered = file_name.starts_with(prefix) && !file_name.contains(char::is_control);
        is_offered.then(|| PathCompletion { text: spelling.respell(&format!("{folder}{file_name}{slash}")), file_name })
    };
    let mut found: Vec<PathCompletion> = entries.filter_map(completion).collect();
    found.sort_by(|a, b| a.file_name.cmp(&b.file_name));
    (operand.len() - typed.len(), found)
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn whatever_completion_writes_is_read_back() {
        let host = &crate::host::System::default();
        let home = tempfile::tempdir().unwrap();
        let names =
            ["my dir", "a -- b", "50 %", "Ann's", "it' s", "a\"b", "a\\b", "a\\ b", "x {- y", "a --force", "$(x)"];
        for name in names {
            let folder = home.path().join(name);
            std::fs::create_dir(&folder).unwrap();
            std::fs::write(folder.join(name), "").unwrap();
            for opening in ["", "\"", "'", "--force ", "--force \""] {
                let complete = |typed: &str| {
                    let (start, found) = complete_path(host, typed);
                    format!("{}{}", &typed[..start], found.iter().find(|it| it.file_name == name).unwrap().text)
                };
                let typed = complete(&complete(&format!("{opening}{}/", home.path().display())));
                let (operand, is_forced) = without_force(host, &typed);
                assert_eq!(
                    (typed_path(host, operand), is_forced),
                    (folder.join(name), opening.contains(FORCE)),
                    "{typed}"
                );
            }
        }
    }

    #[test]
    fn a_spelled_path_is_read_back() {
        let host = &crate::host::System::default();
        for name in ["plain name.ced", "a -- b", "-- a", "~/a", "'a'", "a\\ b", "%"] {
            let path = Path::new(".").join(typed_path(host, &spelled(host, Path::new(name))));
            assert_eq!(path, Path::new(".").join(name));
        }
    }
}
