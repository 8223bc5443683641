//! Cedille's `.cedille/options`, of which only `import-directories` means anything here.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::source::read_text;

/// The import directories in force in each folder asked about.
#[derive(Default)]
pub struct Directories(FxHashMap<PathBuf, Vec<PathBuf>>);

impl Directories {
    pub fn nearest(&mut self, folder: &Path) -> &[PathBuf] {
        self.0.entry(folder.to_owned()).or_insert_with(|| {
            let absolute = std::path::absolute(folder.join(".")).unwrap_or_default();
            let found =
                absolute.ancestors().find_map(|home| Some((home, read_text(&home.join(".cedille/options")).ok()?)));
            found.map_or_else(Vec::new, |(home, text)| {
                import_directories(&text).iter().map(|directory| home.join(directory)).collect()
            })
        })
    }
}

/// The quoted names after `import-directories =`, up to the dot that ends the option.
fn import_directories(text: &str) -> Vec<String> {
    let code: Vec<&str> = text.lines().filter(|line| !line.trim_start().starts_with("--")).collect();
    let code = code.join("\n");
    let mut directories = Vec::new();
    for option in code.split("import-directories").skip(1) {
        let mut rest = option.trim_start().trim_start_matches('=');
        while let Some((directory, after)) =
            rest.trim_start().strip_prefix('"').and_then(|inside| inside.split_once('"'))
        {
            directories.push(directory.to_owned());
            rest = after;
        }
    }
    directories
}
