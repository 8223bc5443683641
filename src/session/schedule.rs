//! Decides whether a list of files is worth sharing between two threads.
//!
//! The threads share nothing, so an import that both halves need is checked twice. That pays when the
//! halves have little in common, which a quick look at the `import` lines tells.

use std::path::PathBuf;

use rustc_hash::FxHashMap;

use crate::modules::{Loader, Location, Search};
use crate::source::{Name, read_text};

/// Below this many bytes, a second thread costs more than it saves.
const WORTHWHILE_BYTES: usize = 64 << 10;

/// How many of the files the first thread takes: all of them, unless sharing pays.
pub(super) fn split_point(files: &[PathBuf], include: &[PathBuf]) -> usize {
    if files.len() < 2 || std::thread::available_parallelism().map_or(true, |cores| cores.get() < 2) {
        return files.len();
    }
    let mut graph = Graph { include, loader: Loader::default(), nodes: FxHashMap::default() };
    let (from_start, mut from_end) = (graph.costs(files.iter()), graph.costs(files.iter().rev()));
    from_end.reverse();
    let (total, longer) = (from_end[0], |point: usize| from_start[point].max(from_end[point]));
    let best = (1..files.len()).min_by_key(|&point| longer(point));
    best.filter(|&point| total >= WORTHWHILE_BYTES && 4 * longer(point) <= 3 * total).unwrap_or(files.len())
}

struct Graph<'i> {
    include: &'i [PathBuf],
    loader: Loader,
    /// Each file's size and imports.
    nodes: FxHashMap<Location, (usize, Vec<Location>)>,
}

impl Graph<'_> {
    /// The bytes to check for no file, for the first, for the first two, and so on.
    fn costs<'f>(&mut self, files: impl Iterator<Item = &'f PathBuf>) -> Vec<usize> {
        let (mut seen, mut total, mut costs) = (rustc_hash::FxHashSet::default(), 0, vec![0]);
        for file in files {
            // Reading a pipe here would leave nothing in it for the checker.
            let mut waiting: Vec<Location> = Location::of_file(file).into_iter().filter(|_| file.is_file()).collect();
            let search = waiting.first().map(|root| Search::for_file(root, self.include)).unwrap_or_default();
            while let Some(location) = waiting.pop() {
                if matches!(location, Location::File(_)) && seen.insert(location.clone()) {
                    let (size, imports) = self
                        .nodes
                        .entry(location.clone())
                        .or_insert_with(|| scan(&mut self.loader, &location, &search));
                    total += *size;
                    waiting.extend(imports.iter().cloned());
                }
            }
            costs.push(total);
        }
        costs
    }
}

fn scan(loader: &mut Loader, location: &Location, search: &Search) -> (usize, Vec<Location>) {
    let text = read_text(location.path()).unwrap_or_default();
    let names =
        text.lines().filter_map(|line| line.strip_prefix("import ")?.split_whitespace().find(|word| *word != "public"));
    (
        text.len(),
        names
            .filter_map(|name| loader.locate(Name::new(name.trim_end_matches('.')), Some(location), search).ok())
            .collect(),
    )
}
