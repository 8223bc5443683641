//! Decides whether a list of files is worth sharing between two threads.
//!
//! The threads share nothing, so an import that both halves need is checked twice. That pays when the
//! halves have little in common, which a quick look at the `import` lines tells.

use std::path::PathBuf;

use rustc_hash::FxHashMap;

use super::Request;
use crate::source::Name;
use crate::workspace::{Location, Root, Workspace};

/// Below this many bytes, a second thread costs more than it saves.
const WORTHWHILE_BYTES: usize = 64 << 10;

/// How many of the files the first thread takes: all of them, unless sharing pays.
pub(super) fn split_point(files: &[PathBuf], request: &Request) -> usize {
    if files.len() < 2 || std::thread::available_parallelism().map_or(true, |cores| cores.get() < 2) {
        return files.len();
    }
    let mut graph = Graph { workspace: request.workspace(), nodes: FxHashMap::default() };
    let (from_start, mut from_end) = (graph.costs(files.iter()), graph.costs(files.iter().rev()));
    from_end.reverse();
    let (total, longer) = (from_end[0], |point: usize| from_start[point].max(from_end[point]));
    let best = (1..files.len()).min_by_key(|&point| longer(point));
    best.filter(|&point| total >= WORTHWHILE_BYTES && 4 * longer(point) <= 3 * total).unwrap_or(files.len())
}

struct Graph {
    workspace: Workspace,
    /// Each file's size and imports.
    nodes: FxHashMap<Location, (usize, Vec<Location>)>,
}

impl Graph {
    /// The bytes to check for no file, for the first, for the first two, and so on.
    fn costs<'f>(&mut self, files: impl Iterator<Item = &'f PathBuf>) -> Vec<usize> {
        let (mut seen, mut total, mut costs) = (rustc_hash::FxHashSet::default(), 0, vec![0]);
        for file in files {
            // Reading a pipe here would leave nothing in it for the checker.
            let mut waiting: Vec<Location> =
                self.workspace.files.location(file).into_iter().filter(|_| file.is_file()).collect();
            let root = self.workspace.root_for(waiting.first());
            while let Some(location) = waiting.pop() {
                if matches!(location, Location::File(_)) && seen.insert(location.clone()) {
                    let (size, imports) = self
                        .nodes
                        .entry(location.clone())
                        .or_insert_with(|| scan(&mut self.workspace, &location, &root));
                    total += *size;
                    waiting.extend(imports.iter().cloned());
                }
            }
            costs.push(total);
        }
        costs
    }
}

fn scan(workspace: &mut Workspace, location: &Location, root: &Root) -> (usize, Vec<Location>) {
    let text = workspace.host().read_text(location.path()).unwrap_or_default();
    let names =
        text.lines().filter_map(|line| line.strip_prefix("import ")?.split_whitespace().find(|word| *word != "public"));
    (
        text.len(),
        names
            .filter_map(|name| workspace.locate(Name::new(name.trim_end_matches('.')), Some(location), root).ok())
            .collect(),
    )
}
