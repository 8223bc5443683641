//! `:save`: the inputs so far, as a module.
//!
//! The prompt allows two things that a file does not. A name that was defined again gets a number
//! in its earlier definitions and their uses. A definition that uses an assumption takes it as an argument.

use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::files::Target;
use super::journal::{Action, Entry};
use super::{Outcome, Session};
use crate::core::{Body, Globals, Sort};
use crate::elab::Origin;
use crate::lambda::GlobalId;
use crate::modules::{Location, Module};
use crate::print::{Message, explain};
use crate::source::{Name, Place, Source, Span};
use crate::syntax::ast::{Declaration, Definition, Import, Input, Item};
use crate::syntax::{Kind, is_name_part, lex, parse_assumption, parse_input};

impl Session {
    pub(super) fn save(&mut self, operand: &Place) -> Outcome {
        let mut target = Target::parse("save", operand.text())?;
        if target.path.extension().is_none() && !target.path.exists() {
            target.path.set_extension("ced");
        }
        let folder = target.path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let location =
            Location::File(folder.canonicalize().unwrap_or_default().join(target.path.file_name().unwrap_or_default()));
        if self.journal.modules().iter().any(|module| module.location == location) {
            return super::refuse(
                Message::error(format!("`{}` is loaded, and the saved module would import it", target.path.display()))
                    .hint("save under another name"),
            );
        }
        let mut writer =
            Writer::new(&self.world.globals, &self.journal.entries, location.path().parent().unwrap_or(folder));
        let is_name = location.stem().chars().all(is_name_part)
            && lex(location.stem(), Span::new(0, location.stem().len())).tokens[0].kind == Kind::Name;
        writer.text = format!("module {}.\n\n", if is_name { location.stem() } else { "Saved" });
        self.journal.prelude.iter().for_each(|prelude| writer.import(prelude, None));
        self.journal.entries.iter().for_each(|entry| writer.entry(entry));
        let (text, left_out) = (writer.text, writer.left_out);
        target.write(&format!("{}\n", text.trim_end()))?;

        if left_out > 0 {
            self.complain(&Message::warning(format!(
                "{} saved only as a comment, with the reason",
                super::commands::counted(left_out, "input")
            )));
        }
        let (options, search) = (self.options(), self.search_from(Some(&location)));
        if let Ok(module) =
            self.loader.check(&mut self.world, location.clone(), Source::new(location.label(), text), &search)
        {
            if let Some(error) = module.errors.first() {
                let message = explain(&mut self.world, &module.frame.scope, options, error);
                self.complain(&message);
                return super::refuse(Message::error("the file is written, but needs an edit before it checks"));
            }
            if !module.goals.is_empty() {
                self.complain(&Message::unfinished("the saved module has holes"));
            }
        }
        self.remark(&format!("Wrote {}.", target.path.display()));
        Ok(())
    }
}

struct Writer<'a> {
    globals: &'a Globals,
    folder: &'a Path,
    text: String,
    /// The name in the file of each thing that was entered.
    names: FxHashMap<GlobalId, Name>,
    /// What each name means at this point of the file.
    meanings: FxHashMap<Name, GlobalId>,
    /// The names of what was imported with `as`.
    qualified: FxHashMap<GlobalId, Name>,
    imported: FxHashSet<*const Module>,
    /// The assumptions that each thing rests on, oldest first.
    needs: FxHashMap<GlobalId, Vec<GlobalId>>,
    assumptions: FxHashMap<GlobalId, (&'a Entry, Span)>,
    omitted: FxHashSet<GlobalId>,
    left_out: usize,
}

impl<'a> Writer<'a> {
    fn new(globals: &'a Globals, entries: &'a [Entry], folder: &'a Path) -> Writer<'a> {
        let entered = || entries.iter().flat_map(|entry| entry.definitions.iter().copied());
        let mut taken: FxHashSet<Name> = entered().map(|id| globals[id].name).collect();
        let (mut names, mut later) = (FxHashMap::default(), FxHashSet::default());
        for id in entered().collect::<Vec<_>>().into_iter().rev() {
            let own = globals[id].name;
            let name = if later.insert(own) || own.is_anonymous() {
                own
            } else {
                Name::new(&format!("{own}-1")).freshen(|name| taken.contains(&name))
            };
            taken.insert(name);
            names.insert(id, name);
        }
        // `Is/D`, `is/D` and `to/D` follow their datatype.
        for id in entered().filter(|&id| globals.datatype(id).is_some()) {
            let name = names[&id];
            names.extend(
                [(1, "Is/"), (2, "is/"), (3, "to/")]
                    .map(|(offset, prefix)| (GlobalId(id.0 + offset), name.with_prefix(prefix))),
            );
        }
        let (text, meanings, qualified, imported, needs, assumptions, omitted) = Default::default();
        Writer { globals, folder, text, names, meanings, qualified, imported, needs, assumptions, omitted, left_out: 0 }
    }

    fn paragraph(&mut self, text: &str) {
        let is_another_import = text.starts_with("import ")
            && self.text.lines().next_back().is_some_and(|line| line.starts_with("import "));
        if !self.text.ends_with("\n\n") && !is_another_import {
            self.text.push('\n');
        }
        self.text.extend([text, "\n"]);
    }

    fn comment_out(&mut self, reason: &str, text: &str) {
        self.left_out += 1;
        self.paragraph(
            &text
                .lines()
                .fold(format!("-- Left out, since {reason}:"), |comment, line| format!("{comment}\n--   {line}")),
        );
    }

    fn entry(&mut self, entry: &'a Entry) {
        let Place { source, span } = &entry.place;
        match entry.action {
            _ if entry.is_stale => self.comment_out("it no longer checks", entry.place.text()),
            Action::Load => {
                // `:load` also shows what the module itself imports.
                for module in &entry.modules {
                    module
                        .imports
                        .iter()
                        .filter(|(_, import)| import.frame.parameters.is_empty())
                        .for_each(|(_, import)| self.import(import, None));
                    self.import(module, None);
                }
            }
            Action::Law => self.paragraph(&format!(
                "{{-# LAW {} #-}}",
                self.rewritten(entry, *span, &FxHashMap::default(), false).trim_end_matches('.')
            )),
            Action::Assume => {
                let Ok((_, class)) = parse_assumption(source, *span) else { return };
                for &id in &entry.definitions {
                    let needs = self.needs_of(entry, class.span).into_iter().chain([id]).collect();
                    self.needs.insert(id, needs);
                    self.assumptions.insert(id, (entry, class.span));
                }
            }
            Action::Declare => {
                let Ok(Input::Declarations(declarations)) = parse_input(source, *span) else { return };
                let mut modules = entry.modules.iter();
                for declaration in &declarations {
                    match &declaration.item {
                        Item::Import(import) => {
                            modules.next().into_iter().for_each(|module| self.import(module, Some((entry, import))))
                        }
                        Item::Module(..) => {}
                        _ => self.declaration(entry, declaration),
                    }
                }
            }
        }
    }

    fn import(&mut self, module: &Rc<Module>, typed: Option<(&Entry, &Import)>) {
        let is_plain = typed.is_none_or(|(_, import)| import.alias.is_none() && import.arguments.is_empty());
        if is_plain && !self.imported.insert(Rc::as_ptr(module)) {
            return;
        }
        let exports: Vec<(Name, GlobalId)> = module
            .frame
            .scope
            .visible()
            .filter(|entry| entry.origin != Origin::Private)
            .map(|entry| (entry.name, entry.binding.global))
            .collect();
        let is_built_in = |id: GlobalId| self.globals[id].place.source.is_built_in;
        let own: FxHashSet<Name> = self.names.values().copied().collect();
        let clashes = |&(name, id): &(Name, GlobalId)| {
            let is_taken =
                self.meanings.get(&name).is_some_and(|&known| (known != id || !is_plain) && !is_built_in(known));
            !is_built_in(id) && (is_taken || own.contains(&name))
        };
        let needed =
            exports.iter().any(clashes).then(|| Name::new(&format!("M{}", self.imported.len() + self.qualified.len())));
        let alias = typed.and_then(|(_, import)| import.alias).map(|alias| alias.name).or(needed);
        let arguments = typed.map_or_else(String::new, |(entry, import)| {
            let each = |argument: &crate::syntax::ast::Argument| {
                format!(
                    " {}{}",
                    argument.marker.symbol(),
                    self.rewritten(entry, argument.value.span, &FxHashMap::default(), false)
                )
            };
            import.arguments.iter().map(each).collect()
        });
        let line = format!(
            "import {}{}{arguments}.",
            import_path(&module.location, self.folder),
            alias.map_or_else(String::new, |alias| format!(" as {alias}"))
        );
        for (name, id) in exports {
            let name = alias.map_or(name, |alias| {
                *self.qualified.entry(id).insert_entry(Name::new(&format!("{alias}.{name}"))).get()
            });
            if !is_built_in(id) || self.meanings.get(&name).is_none_or(|&known| is_built_in(known)) {
                self.meanings.insert(name, id);
            }
        }
        self.paragraph(&line);
    }

    fn mentions(entry: &Entry, span: Span) -> impl Iterator<Item = (Span, GlobalId)> {
        entry.mentions.iter().copied().filter(move |(at, _)| span.contains(*at))
    }

    fn needs_of(&self, entry: &Entry, span: Span) -> Vec<GlobalId> {
        let mut needs: Vec<GlobalId> =
            Writer::mentions(entry, span).filter_map(|(_, id)| self.needs.get(&id)).flatten().copied().collect();
        needs.sort_unstable();
        needs.dedup();
        needs
    }

    fn declaration(&mut self, entry: &Entry, declaration: &Declaration) {
        let (source, span) = (&entry.place.source, declaration.span);
        let defined: Vec<GlobalId> =
            entry.definitions.iter().copied().filter(|&id| self.globals[id].place.span == span).collect();
        let needs = self.needs_of(entry, span);
        let rests_on_omitted = Writer::mentions(entry, span).any(|(_, id)| self.omitted.contains(&id));
        let text = match (&declaration.item, &defined[..]) {
            (Item::Define { opaque, definition }, &[id]) if !rests_on_omitted => {
                format!("{}{}", if *opaque { "opaque " } else { "" }, self.definition(entry, definition, id, &needs))
            }
            (Item::Pragma(_), _) if !rests_on_omitted => self.rewritten(entry, span, &FxHashMap::default(), false),
            _ if rests_on_omitted || !needs.is_empty() => {
                self.omitted.extend(defined);
                return self.comment_out("it needs a datatype or kind that rests on an assumption", source.slice(span));
            }
            _ => {
                let own = defined.iter().map(|id| (*id, self.names[id])).collect();
                format!("{}.", self.rewritten(entry, span, &own, true).trim_end_matches('.'))
            }
        };
        let comment = source
            .comment_above(span.start)
            .map(|comment| comment.lines().map(|line| format!("-- {line}\n")).collect::<String>());
        self.paragraph(&format!("{}{text}", comment.unwrap_or_default()));
        for id in defined {
            self.meanings.insert(self.names[&id], id);
            self.needs.insert(id, needs.clone());
        }
    }

    /// A definition, as a function of the assumptions that it rests on.
    fn definition(&self, entry: &Entry, definition: &Definition, id: GlobalId, needs: &[GlobalId]) -> String {
        let Definition { name, class, body } = definition;
        let rewritten = |entry: &Entry, span: Span, parameters: &FxHashMap<GlobalId, Name>| {
            self.rewritten(entry, span, parameters, true)
        };
        if needs.is_empty() {
            return format!(
                "{}{}.",
                self.names[&id],
                rewritten(entry, Span { start: name.span.end, end: body.span.end }, &FxHashMap::default())
            );
        }
        // A parameter's name must not be one that the definition binds for itself.
        let whole = name.span.to(body.span);
        let tokens = lex(&entry.place.source.text, whole).tokens;
        let is_bound = |name: Name| {
            tokens.iter().any(|token| {
                token.name == name
                    && token.span != definition.name.span
                    && Writer::mentions(entry, token.span).all(|(_, id)| !needs.contains(&id))
            })
        };
        let (mut parameters, mut quantifiers, mut abstractions) = (FxHashMap::default(), String::new(), String::new());
        for need in needs {
            let (declared, span) = self.assumptions[need];
            let parameter =
                self.names[need].freshen(|name| is_bound(name) || parameters.values().any(|&other| other == name));
            let binding = format!("{parameter} : {}. ", rewritten(declared, span, &parameters));
            let is_erased = self.globals[*need].sort() == Sort::Type && self.globals[id].sort() == Sort::Term;
            quantifiers.extend([if is_erased { "∀ " } else { "Π " }, &binding]);
            abstractions.extend([if is_erased { "Λ " } else { "λ " }, &binding]);
            parameters.insert(*need, parameter);
        }
        let class = class
            .as_ref()
            .map_or_else(String::new, |class| format!(" ◂ {quantifiers}{}", rewritten(entry, class.span, &parameters)));
        format!("{}{class}\n  = {abstractions}{}.", self.names[&id], rewritten(entry, body.span, &parameters))
    }

    /// A stretch of an input, with each name as the file must say it. `local` names assumptions, or what the stretch itself declares.
    fn rewritten(&self, entry: &Entry, span: Span, local: &FxHashMap<GlobalId, Name>, is_applied: bool) -> String {
        let (source, mut text, mut end) = (&entry.place.source, String::new(), span.start);
        let inner = if source.slice(span).starts_with("{-#") {
            Span { start: span.start + 3, end: span.end - 3 }
        } else {
            span
        };
        for token in lex(&source.text, inner).tokens.iter().filter(|token| token.kind.is_name()) {
            let name = match Writer::mentions(entry, token.span)
                .find(|(at, _)| *at == token.span && token.kind == Kind::Name)
            {
                Some((_, id)) => self.reference(id, token.name, local, is_applied),
                None => match local.iter().find(|(id, _)| {
                    self.globals[**id].name == token.name && !matches!(self.globals[**id].body, Body::Assumption)
                }) {
                    Some((_, name)) => name.to_string(),
                    None => continue,
                },
            };
            text.extend([source.slice(Span { start: end, end: token.span.start }), &name]);
            end = token.span.end;
        }
        text + source.slice(Span { start: end, end: span.end })
    }

    fn reference(&self, id: GlobalId, written: Name, local: &FxHashMap<GlobalId, Name>, is_applied: bool) -> String {
        let Some(name) = local.get(&id).or(self.names.get(&id)) else {
            let in_scope = (self.meanings.get(&written) == Some(&id)).then_some(&written).or(self.qualified.get(&id));
            return in_scope.map_or_else(|| self.globals.full_name(id), Name::to_string);
        };
        let needs = self.needs.get(&id).into_iter().flatten().filter(|_| is_applied && !local.contains_key(&id));
        let arguments: String = needs
            .filter_map(|need| {
                Some(format!(
                    " {}{}",
                    if self.globals[*need].sort() == Sort::Type { "·" } else { "" },
                    local.get(need)?
                ))
            })
            .collect();
        if arguments.is_empty() { name.to_string() } else { format!("({name}{arguments})") }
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
    let is_spellable = matches!(tokens[..], [token, _] if matches!(token.kind, Kind::Name | Kind::Path))
        && whole.ends_with(".ced")
        && !bare.trim_start_matches("../").contains('.');
    if is_spellable { bare.into_owned() } else { format!("\"{whole}\"") }
}
