//! Writes the journal's entries as the declarations of a file.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use super::blocks::{avoided, with_columns_of};
use crate::core::{Body, Globals, Sort};
use crate::elab::CONVENTIONAL_NAMES;
use crate::elab::Checked;
use crate::lambda::GlobalId;
use crate::session::journal::{Action, Entry};
use crate::source::{Name, Place, Span};
use crate::syntax::ast::{Declaration, Definition, Input, Item};
use crate::syntax::{Kind, Notation, lex, parse_assumption, parse_input};
use crate::workspace::Module;

pub(super) struct Writer<'a> {
    pub globals: &'a Globals,
    pub folder: &'a Path,
    pub text: String,
    /// The name in the file of each thing that was entered.
    pub names: FxHashMap<GlobalId, Name>,
    /// What each name means at this point of the file.
    pub meanings: FxHashMap<Name, GlobalId>,
    /// For each imported name as the prompt had it at this point, what it stood for and its name in the file.
    pub imports: FxHashMap<Name, (GlobalId, Name)>,
    /// The modules imported without arguments, each with its alias in the file.
    pub imported: FxHashMap<*const Module, Option<Name>>,
    pub aliases: FxHashSet<Name>,
    /// All that the entries mention.
    pub used: FxHashSet<GlobalId>,
    /// The assumptions that each thing rests on, oldest first.
    pub needs: FxHashMap<GlobalId, Vec<GlobalId>>,
    pub assumptions: FxHashMap<GlobalId, (&'a Entry, Span)>,
    pub omitted: FxHashSet<GlobalId>,
    /// The names of assumptions that have been given a definition, only to keep them taken.
    reserved: FxHashSet<Name>,
    pub left_out: usize,
}

impl<'a> Writer<'a> {
    pub fn new(globals: &'a Globals, entries: &'a [Entry], folder: &'a Path) -> Writer<'a> {
        let entered = || entries.iter().flat_map(|entry| entry.definitions());
        let tokens = entries.iter().flat_map(|entry| lex(&entry.place.source.text, entry.place.span).tokens);
        let mut taken: FxHashSet<Name> = tokens.map(|token| token.name).collect();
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
        for unit in entries.iter().flat_map(|entry| &entry.units) {
            rename_derived(globals, &unit.checked, &mut names, &mut taken);
        }
        let used = entries.iter().flat_map(Entry::mentions).map(|(_, id)| id).collect();
        Writer {
            globals,
            folder,
            text: String::new(),
            names,
            meanings: FxHashMap::default(),
            imports: FxHashMap::default(),
            imported: FxHashMap::default(),
            aliases: FxHashSet::default(),
            used,
            needs: FxHashMap::default(),
            assumptions: FxHashMap::default(),
            omitted: FxHashSet::default(),
            reserved: FxHashSet::default(),
            left_out: 0,
        }
    }

    pub fn paragraph(&mut self, text: &str) {
        let is_another_import = text.starts_with("import ")
            && self.text.lines().next_back().is_some_and(|line| line.starts_with("import "));
        if !self.text.ends_with("\n\n") && !is_another_import {
            self.text.push('\n');
        }
        self.text.extend([text, "\n"]);
    }

    pub fn comment_out(&mut self, reason: &str, text: &str) {
        self.left_out += 1;
        self.paragraph(
            &text
                .lines()
                .fold(format!("-- Left out, since {reason}:"), |comment, line| format!("{comment}\n--   {line}")),
        );
    }

    pub fn entry(&mut self, entry: &'a Entry) {
        let Place { source, span } = &entry.place;
        match entry.action {
            _ if entry.set_aside.is_some() => self.comment_out("it no longer checks", entry.place.text()),
            Action::Load => entry.modules.iter().for_each(|module| self.load(module)),
            Action::Law => self.paragraph(&format!(
                "{{-# LAW {} #-}}",
                self.rewritten(entry, *span, &FxHashMap::default(), false).trim_end_matches('.')
            )),
            Action::Assume => {
                let Ok((_, classifier)) = parse_assumption(source, *span) else { return };
                for id in entry.definitions() {
                    let needs = self.needs_of(entry, classifier.span).into_iter().chain([id]).collect();
                    self.needs.insert(id, needs);
                    self.assumptions.insert(id, (entry, classifier.span));
                }
            }
            Action::Declare => {
                let Ok(Input::Declarations(declarations)) = parse_input(source, *span) else { return };
                let mut modules = entry.modules.iter();
                for declaration in &declarations {
                    match &declaration.item {
                        Item::Import(import) => modules
                            .next()
                            .into_iter()
                            .for_each(|module| self.typed_import(module, entry, import, declaration.span)),
                        Item::Module(..) => {}
                        _ => self.declaration(entry, declaration),
                    }
                }
            }
        }
    }

    fn mentions(entry: &Entry, span: Span) -> impl Iterator<Item = (Span, GlobalId)> {
        entry.mentions().filter(move |(at, _)| span.contains(*at))
    }

    pub fn needs_of(&self, entry: &Entry, span: Span) -> Vec<GlobalId> {
        let mut needs: Vec<GlobalId> =
            Writer::mentions(entry, span).filter_map(|(_, id)| self.needs.get(&id)).flatten().copied().collect();
        needs.sort_unstable();
        needs.dedup();
        needs
    }

    fn declaration(&mut self, entry: &Entry, declaration: &Declaration) {
        let (source, span) = (&entry.place.source, declaration.span);
        let defined: Vec<GlobalId> = entry.definitions().filter(|&id| self.globals[id].place.span == span).collect();
        let needs = self.needs_of(entry, span);
        let rests_on_omitted = Writer::mentions(entry, span).any(|(_, id)| self.omitted.contains(&id));
        let text = match (&declaration.item, &defined[..]) {
            (Item::Define { opaque, definition }, &[id]) if !rests_on_omitted => {
                format!("{}{}", if *opaque { "opaque " } else { "" }, self.definition(entry, definition, id, &needs))
            }
            (Item::Pragma(_), _) if !rests_on_omitted => self.rewritten(entry, span, &FxHashMap::default(), false),
            _ if rests_on_omitted || !needs.is_empty() => {
                self.omitted.extend(defined);
                let reason = if rests_on_omitted {
                    "it needs what was left out"
                } else {
                    "it cannot take an assumption as an argument"
                };
                return self.comment_out(reason, source.slice(span));
            }
            _ => {
                let own = defined.iter().map(|id| (*id, self.names[id])).collect();
                format!("{}.", self.rewritten(entry, span, &own, true).trim_end_matches('.'))
            }
        };
        let text = with_columns_of(&Place::new(source, span), text);
        self.reserve_names_for(&Place::new(source, span));
        let comment = source
            .comment_above(span.start)
            .map(|comment| comment.lines().map(|line| format!("-- {line}\n")).collect::<String>());
        self.paragraph(&format!("{}{text}", comment.unwrap_or_default()));
        for id in defined {
            self.meanings.insert(self.names[&id], id);
            self.needs.insert(id, needs.clone());
        }
    }

    /// Keeps taken the names that a declaration's tactics avoided, unless the file has a use of its own for them.
    fn reserve_names_for(&mut self, declaration: &Place) {
        let mut assumptions: Vec<GlobalId> = self.assumptions.keys().copied().collect();
        assumptions.sort_unstable();
        for name in avoided(self.globals, assumptions.into_iter(), declaration) {
            let is_defined =
                |(id, own): (&GlobalId, &Name)| *own == name && !matches!(self.globals[*id].body, Body::Assumption);
            if !self.meanings.contains_key(&name) && !self.names.iter().any(is_defined) && self.reserved.insert(name) {
                let reason = format!("-- `{name}` was assumed, so the tactics below call their variables otherwise.");
                self.paragraph(&format!("{reason}\n{name} ◂ ★ = ∀ X : ★. X."));
            }
        }
    }

    /// A definition, as a function of the assumptions that it rests on.
    fn definition(&self, entry: &Entry, definition: &Definition, id: GlobalId, needs: &[GlobalId]) -> String {
        let Definition { name, classifier, body } = definition;
        let rewritten = |entry: &Entry, span: Span, parameters: &FxHashMap<GlobalId, Name>| {
            self.notation(entry, span, parameters) + &self.rewritten(entry, span, parameters, true)
        };
        if needs.is_empty() && self.notation(entry, name.span.to(body.span), &FxHashMap::default()).is_empty() {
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
        let classifier = classifier.as_ref().map_or_else(String::new, |classifier| {
            format!(" ◂ {quantifiers}{}", rewritten(entry, classifier.span, &parameters))
        });
        format!("{}{classifier}\n  = {abstractions}{}.", self.names[&id], rewritten(entry, body.span, &parameters))
    }

    /// Lets that give the operators and numerals of a stretch the meaning that they had at the prompt.
    fn notation(&self, entry: &Entry, span: Span, local: &FxHashMap<GlobalId, Name>) -> String {
        let mut lets: Vec<String> = Vec::new();
        for (at, id) in Writer::mentions(entry, span) {
            let (written, own) = (entry.place.source.slice(at), self.globals[id].name);
            let is_notation = if written.is_empty() {
                own.as_str() == Notation::Sigma.name()
                    || (CONVENTIONAL_NAMES.contains(&own.as_str()) && self.meanings.contains_key(&own))
            } else {
                !written.contains(own.as_str())
            };
            let text = format!("[{own} = {}] - ", self.reference(id, own, local, true));
            if is_notation && text != format!("[{own} = {own}] - ") && !lets.contains(&text) {
                lets.push(text);
            }
        }
        lets.concat()
    }

    /// A stretch of an input, with each name as the file must say it.
    /// `local` names assumptions, or what the stretch itself declares.
    pub fn rewritten(&self, entry: &Entry, span: Span, local: &FxHashMap<GlobalId, Name>, is_applied: bool) -> String {
        let (source, mut text, mut end) = (&entry.place.source, String::new(), span.start);
        let inner = if source.slice(span).starts_with("{-#") {
            Span { start: span.start + 3, end: span.end - 3 }
        } else {
            span
        };
        let tokens = lex(&source.text, inner).tokens;
        for (index, token) in tokens.iter().enumerate().filter(|(_, token)| token.kind.is_name()) {
            let is_applied =
                is_applied && !tokens[..index].last().is_some_and(|last| matches!(last.kind, Kind::Open | Kind::Close));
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
            let in_scope =
                self.imports.get(&written).filter(|(own, name)| *own == id && self.meanings.get(name) == Some(own));
            return in_scope.map_or_else(|| self.globals.full_name(id), |(_, name)| name.to_string());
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

/// The names that an `inductive` type or a function by equations generates follow its own. So it gets a new
/// name if any of them needs one.
fn rename_derived(
    globals: &Globals,
    checked: &Checked,
    names: &mut FxHashMap<GlobalId, Name>,
    taken: &mut FxHashSet<Name>,
) {
    let is_renamed = |id: GlobalId| names[&id] != globals[id].name;
    let Some(principal) = checked.derived_from().filter(|_| checked.definitions().any(is_renamed)) else { return };
    let (old, place) = (globals[principal].name, &globals[principal].place);
    let new = if is_renamed(principal) {
        names[&principal]
    } else {
        Name::new(&format!("{old}-1")).freshen(|name| taken.contains(&name))
    };
    taken.insert(new);
    names.insert(principal, new);
    let written: FxHashSet<Name> = lex(&place.source.text, place.span).tokens.iter().map(|token| token.name).collect();
    let (own, generated): (Vec<GlobalId>, Vec<GlobalId>) =
        checked.definitions().partition(|&id| written.contains(&globals[id].name));
    for id in generated {
        let name = globals[id].name.as_str();
        let around = |prefix: &'static str| Some((prefix, name.strip_prefix(prefix)?.strip_prefix(old.as_str())?));
        let Some((prefix, suffix)) = ["imap", "ind", "cases", ""].into_iter().find_map(around) else { continue };
        // The law for a constructor ends in that constructor's name.
        let constructor =
            own.iter().find(|&&own| !prefix.is_empty() && suffix.strip_prefix('-') == Some(globals[own].name.as_str()));
        let suffix = constructor.map_or(suffix.to_owned(), |constructor| format!("-{}", names[constructor]));
        names.insert(id, Name::new(&format!("{prefix}{new}{suffix}")));
    }
}
