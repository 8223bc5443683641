//! `ogonek expand`: a file and all that it imports, as plain Cedille.
//!
//! The files are laid side by side, so that each import finds its file from wherever checking starts, and no
//! checker needs a setting for it.

mod comments;
mod imports;
mod module;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::naming::plain_name;
use crate::elab::{Namespace, World};
use crate::lambda::GlobalId;
use crate::print::{Message, Options};
use crate::source::Name;
use crate::workspace::{Location, Module};

/// The name and the text of each file, with the one that was asked for last.
pub struct Expansion {
    pub files: Vec<(String, String)>,
    pub warnings: Vec<Message>,
}

/// A module as it has been written.
struct Output {
    original: Rc<Module>,
    /// What an import calls it, which is its file's name without `.ced`.
    path: Name,
    /// The original definitions, under the names that the written text gives them.
    namespace: Namespace,
}

/// The modules that have been written so far.
#[derive(Default)]
struct Library {
    modules: Vec<Output>,
    /// The position of the module that makes each definition.
    homes: FxHashMap<GlobalId, usize>,
}

/// Writes a module that checks, with its imports. The module's own file is to be called `file_name`.
pub fn expand_files(
    world: &mut World,
    root: &Rc<Module>,
    file_name: &str,
    options: Options,
) -> Result<Expansion, Vec<Message>> {
    let closure = root.closure();
    let (mut library, mut expansion) = (Library::default(), Expansion { files: Vec::new(), warnings: Vec::new() });
    // Some disks ignore case. Cedille tells definitions apart by the names of their modules.
    let mut paths = FxHashSet::from_iter([file_name.to_lowercase()]);
    let mut headings = FxHashSet::from_iter([plain_heading(root.namespace.name)]);
    for original in &closure {
        let (mut path, mut heading) = (plain_path(original, &closure), plain_heading(original.namespace.name));
        let is_root = Rc::ptr_eq(original, root);
        if !is_root {
            path = path.freshen(|path| !paths.insert(format!("{path}.ced").to_lowercase()));
            heading = heading.freshen(|heading| !headings.insert(heading));
        }
        let written = module::write_module(world, &library, original, heading, options)?;
        expansion.files.push((if is_root { file_name.to_owned() } else { format!("{path}.ced") }, written.text));
        expansion.warnings.extend(written.warnings);
        library.homes.extend(original.definitions.iter().map(|&id| (id, library.modules.len())));
        library.modules.push(Output { original: original.clone(), path, namespace: written.namespace });
    }
    Ok(expansion)
}

/// A word that Cedille reads as a name, and not as a keyword.
fn plain_word(text: &str) -> Name {
    let name = plain_name(Name::new(text));
    let tokens = crate::syntax::lex(name.as_str(), crate::source::Span::new(0, name.as_str().len())).tokens;
    if tokens[0].kind.is_name() { name } else { Name::new(&format!("M{name}")) }
}

fn plain_heading(name: Name) -> Name {
    let parts: Vec<&str> = name.as_str().split(['.', '/']).map(|part| plain_word(part).as_str()).collect();
    Name::new(&parts.join("."))
}

/// `Prelude-Nat` for the module that was imported as `Prelude.Nat`.
fn plain_path(module: &Rc<Module>, closure: &[Rc<Module>]) -> Name {
    let imports = closure.iter().flat_map(|importer| &importer.imports);
    let written = imports.filter(|(_, it)| Rc::ptr_eq(it, module)).map(|(name, _)| name.as_str()).next();
    let is_simple = |name: &&str| !name.ends_with(".ced") || matches!(module.location, Location::Prelude(_));
    plain_word(written.filter(is_simple).map_or(module.location.stem(), |name| name.trim_start_matches("../")))
}
