//! The imports of a saved module. Where the prompt let one name shadow another, the file gets an alias.

use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::writer::Writer;
use crate::lambda::GlobalId;
use crate::session::journal::Entry;
use crate::source::{Name, Span};
use crate::syntax::ast::{Import, Item};
use crate::syntax::{Kind, lex, parse_file};
use crate::workspace::{Location, Module};

fn exports(module: &Module) -> impl Iterator<Item = (Name, GlobalId)> {
    module.namespace.scope.exports().map(|entry| (entry.name, entry.binding.global))
}

fn qualified(alias: Option<Name>, name: Name) -> Name {
    alias.map_or(name, |alias| Name::new(&format!("{alias}.{name}")))
}

/// The arguments of an import, each as `text` gives it.
fn arguments(import: &Import, text: impl Fn(Span) -> String) -> String {
    import.arguments.iter().map(|it| format!(" {}{}", it.marker.symbol(), text(it.value.span))).collect()
}

impl Writer<'_> {
    /// `:load` also shows what the module itself imports.
    pub fn load(&mut self, module: &Rc<Module>) {
        let mut own = Vec::new();
        parse_file(&module.source, module.source.whole(), |declaration| {
            if let Item::Import(import) = declaration.item {
                own.push(import);
            }
        });
        let lines = || own.iter().zip(&module.imports).filter(|(import, _)| !import.public);
        for (import, (_, imported)) in lines().filter(|(import, _)| import.arguments.is_empty()) {
            self.import(imported, import.alias.map(|alias| alias.name), "");
        }
        self.import(module, None, "");
        // Arguments may mention the module's own names, but not its parameters.
        for (import, (_, imported)) in lines().filter(|(import, _)| !import.arguments.is_empty()) {
            if module.namespace.parameters.is_empty() && exports(imported).any(|(_, id)| self.used.contains(&id)) {
                let given = arguments(import, |span| module.source.slice(span).to_owned());
                self.import(imported, import.alias.map(|alias| alias.name), &given);
            }
        }
    }

    pub fn typed_import(&mut self, module: &Rc<Module>, entry: &Entry, import: &Import, span: Span) {
        if !self.needs_of(entry, span).is_empty() {
            self.omitted.extend(exports(module).map(|(_, id)| id));
            return self.comment_out("an import cannot rest on an assumption", entry.place.source.slice(span));
        }
        let given = arguments(import, |span| self.rewritten(entry, span, &FxHashMap::default(), false));
        self.import(module, import.alias.map(|alias| alias.name), &given);
    }

    /// Imports a module that the prompt saw under the alias `typed`.
    pub fn import(&mut self, module: &Rc<Module>, typed: Option<Name>, arguments: &str) {
        let is_plain = typed.is_none() && arguments.is_empty();
        let known = self.imported.get(&Rc::as_ptr(module)).copied().filter(|_| is_plain);
        let alias = known.unwrap_or_else(|| self.alias_for(module, typed, is_plain));
        if known.is_none() {
            let clause = alias.map_or_else(String::new, |alias| format!(" as {alias}"));
            self.paragraph(&format!("import {}{clause}{arguments}.", import_path(&module.location, self.folder)));
            self.imported.extend(is_plain.then_some((Rc::as_ptr(module), alias)));
            self.aliases.extend(alias);
        }
        for (name, id) in exports(module) {
            let in_file = qualified(alias, name);
            self.imports.insert(qualified(typed, name), (id, in_file));
            // In a file the prelude's names give way.
            let gives_way =
                self.is_built_in(id) && self.meanings.get(&in_file).is_some_and(|&it| !self.is_built_in(it));
            if known.is_none() && !gives_way {
                self.meanings.insert(in_file, id);
            }
        }
    }

    fn is_built_in(&self, id: GlobalId) -> bool {
        self.globals[id].place.source.is_built_in
    }

    /// The alias that was typed, or a new one if a name would clash.
    fn alias_for(&self, module: &Module, typed: Option<Name>, is_plain: bool) -> Option<Name> {
        let own: FxHashSet<Name> = self.names.values().copied().collect();
        let clashes = |(name, id): (Name, GlobalId)| {
            let name = qualified(typed, name);
            let is_taken = self.meanings.get(&name).is_some_and(|&it| (it != id || !is_plain) && !self.is_built_in(it));
            !self.is_built_in(id) && (is_taken || own.contains(&name))
        };
        if exports(module).any(clashes) {
            Some(Name::new("M1").freshen(|name| self.aliases.contains(&name)))
        } else {
            typed
        }
    }
}

/// How a file in `folder` imports a module: by a relative path, in quotes if no name can spell it.
fn import_path(location: &Location, folder: &Path) -> String {
    let Location::File(file) = location else {
        return location.path().with_extension("").to_string_lossy().replace('/', ".");
    };
    let shared = file.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    let relative: PathBuf =
        folder.components().skip(shared).map(|_| Component::ParentDir).chain(file.components().skip(shared)).collect();
    let (whole, bare) = (relative.to_string_lossy(), relative.with_extension(""));
    let bare = bare.to_string_lossy();
    let tokens = lex(&bare, Span::new(0, bare.len())).tokens;
    let is_spellable = matches!(tokens[0].kind, Kind::Name | Kind::Path)
        && tokens[0].name.as_str() == bare
        && whole.ends_with(".ced")
        && !bare.trim_start_matches("../").contains('.');
    if is_spellable { bare.into_owned() } else { format!("\"{whole}\"") }
}
