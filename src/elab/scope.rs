//! The top-level names and the pragmas that a module, or the prompt, can see.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::binding::Binding;
use super::names::{Entry, LEAST_LAYER, Layer, Names, Origin, stack};
use super::reads::{Question, Read, Reads, Recorder};
use crate::core::{Arg, Claim, Global, Globals, Type, TypeShape};
use crate::lambda::{GlobalId, Shape};
use crate::source::Name;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Numerals {
    pub zero: GlobalId,
    pub suc: GlobalId,
}

/// A declaration for the printer, the stepper or the tactics. It reaches every importer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Pragma {
    Numerals(Numerals),
    Law(GlobalId),
    Simp(GlobalId),
    Induction(GlobalId),
    Cases(GlobalId),
    Clauses(Clauses),
    /// A name that goals may be folded into: a constructor such as `suc`, or an encoding such as `NatCV`.
    /// Nobody writes this one. It spares the tactics a look at every name.
    Shorthand(GlobalId),
}

impl Pragma {
    pub fn eliminator(self) -> Option<GlobalId> {
        if let Pragma::Induction(id) | Pragma::Cases(id) = self { Some(id) } else { None }
    }
}

/// The sorts of pragma that are read as a whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Listing {
    Laws,
    Simp,
    Inductions,
    Cases,
    Shorthands,
}

/// The theorems that come with a function by equations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Clauses {
    pub function: GlobalId,
    /// How many theorems state its clauses. They follow the function, and its induction principle follows them.
    pub count: u32,
    /// Whether they hold by `β`. Those of a function with a measure do so only where the measure is a numeral.
    pub hold_by_conversion: bool,
    /// A bit for each of its first kept arguments, set if that is a mere parameter of the induction principle.
    pub fixed: u64,
}

impl Clauses {
    pub fn theorems(self) -> impl DoubleEndedIterator<Item = GlobalId> {
        (1..=self.count).map(move |offset| GlobalId(self.function.0 + offset))
    }
}

/// It only grows, or goes back to a [`Mark`].
///
/// A scope keeps alive every definition that it can reach. So whoever keeps a term or a type also keeps
/// the scope in which it was elaborated.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    /// The large imports, which are shared with their modules. A later layer shadows an earlier one.
    layers: Vec<(Layer, Origin)>,
    /// The module's own names and those copied from small imports. They shadow every layer.
    names: Names,
    pragmas: Vec<Pragma>,
    imports: Vec<Rc<Interface>>,
    /// The claims on its own definitions, named or not.
    claims: Vec<Rc<Claim>>,
    /// Whether the module has parameters. Its names then differ for each importer, and make no layer.
    pub(super) has_parameters: bool,
    /// Present while [`Scope::recording`] runs.
    recorder: RefCell<Option<Recorder>>,
    /// What importers see, worked out when the first of them asks.
    interface: OnceCell<Rc<Interface>>,
}

/// What a finished module offers.
#[derive(Debug)]
pub(super) struct Interface {
    /// Its own definitions, which full names such as `M.x` reach from any importer, however indirect.
    definitions: Vec<GlobalId>,
    imports: Vec<Rc<Interface>>,
    /// Held only to keep the definitions alive for the importers.
    _claims: Vec<Rc<Claim>>,
    /// Most of the names that it exports. The others are too few to be worth a layer.
    pub layers: Vec<Layer>,
    /// Whether the layers hold all of them.
    is_layered_whole: bool,
}

/// How far a scope had grown at some point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Mark {
    layers: usize,
    names: usize,
    pragmas: usize,
    imports: usize,
    claims: usize,
}

impl Scope {
    pub(super) fn add(&mut self, name: Name, binding: Binding, origin: Origin) {
        self.names.add(name, binding, origin);
        self.interface.take();
    }

    pub(super) fn hold(&mut self, claim: Rc<Claim>) {
        self.claims.push(claim);
        self.interface.take();
    }

    /// Runs `job`, and tells what it looked up here.
    pub fn recording<T>(&self, job: impl FnOnce() -> T) -> (T, Reads) {
        self.recorder.replace(Some(Recorder::default()));
        let value = job();
        (value, Reads(self.recorder.take().unwrap_or_default().reads.into()))
    }

    fn record(&self, question: Question, read: impl FnOnce() -> Read) {
        let is_new = self.recorder.borrow_mut().as_mut().is_some_and(|recorder| recorder.asked.insert(question));
        if let Some(read) = is_new.then(read)
            && let Some(recorder) = &mut *self.recorder.borrow_mut()
        {
            recorder.reads.push(read);
        }
    }

    pub(super) fn declare(&mut self, pragma: Pragma) {
        // The latest numerals are the default, so declaring them again means something.
        let is_known = match pragma {
            Pragma::Numerals(numerals) => self.numerals().next() == Some(numerals),
            Pragma::Clauses(_) | Pragma::Shorthand(_) => false,
            _ => self.pragmas.contains(&pragma),
        };
        if !is_known {
            self.pragmas.push(pragma);
        }
    }

    /// Takes over the pragmas of an imported module, and lets full names reach into it.
    pub(super) fn inherit(&mut self, imported: &Scope) {
        let mut known: FxHashSet<Pragma> = self.pragmas.iter().copied().collect();
        self.pragmas.extend(imported.pragmas.iter().filter(|&&pragma| known.insert(pragma)));
        // A module that merely uses the prelude's numerals does not make them the default again.
        let is_own = |numerals: &Numerals| {
            imported.names_of(numerals.zero).next().is_some() && imported.numerals().nth(1).is_some()
        };
        imported.numerals().take(1).filter(is_own).for_each(|numerals| self.declare(Pragma::Numerals(numerals)));
        self.imports.push(imported.interface().clone());
        self.interface.take();
    }

    pub(super) fn interface(&self) -> &Rc<Interface> {
        self.interface.get_or_init(|| {
            let mut layers = Vec::new();
            let public = self.layers.iter().filter(|(_, origin)| *origin == Origin::Public);
            public.for_each(|(layer, _)| stack(&mut layers, layer.clone()));
            let is_layered_whole = !self.has_parameters && self.unshared_exports().count() >= LEAST_LAYER;
            if is_layered_whole {
                let mut top = Names::default();
                self.unshared_exports().for_each(|entry| top.add(entry.name, entry.binding.clone(), Origin::Public));
                stack(&mut layers, Rc::new(top));
            }
            let definitions = self.own_definitions().collect();
            Rc::new(Interface {
                definitions,
                imports: self.imports.clone(),
                _claims: self.claims.clone(),
                layers,
                is_layered_whole,
            })
        })
    }

    fn own_definitions(&self) -> impl Iterator<Item = GlobalId> {
        self.names.entries.iter().filter(|entry| entry.origin == Origin::Own).map(|entry| entry.binding.global)
    }

    fn unshared_exports(&self) -> impl Iterator<Item = &Entry> {
        self.names.entries.iter().filter(|entry| entry.origin != Origin::Private && self.is_visible(entry))
    }

    /// The exported names that are in none of the layers of the interface.
    pub(super) fn exports_beyond_layers(&self) -> impl Iterator<Item = &Entry> {
        let is_layered_whole = self.interface().is_layered_whole;
        self.unshared_exports().take_while(move |_| !is_layered_whole)
    }

    /// The names that an importer gets, oldest first.
    pub fn exports(&self) -> impl Iterator<Item = &Entry> {
        let layers = &self.interface().layers;
        let is_shadowed = move |above: usize, name: Name| {
            layers[above..].iter().any(|layer| layer.get(name).is_some())
                || (!self.interface().is_layered_whole
                    && self.names.get(name).is_some_and(|own| own.origin != Origin::Private))
        };
        let layered = layers.iter().enumerate().flat_map(move |(index, layer)| {
            layer.entries.iter().filter(move |entry| !is_shadowed(index + 1, entry.name))
        });
        layered.chain(self.exports_beyond_layers())
    }

    /// Whether this layer is here already, and is passed on if `origin` asks for that.
    pub(super) fn has_layer(&self, layer: &Layer, origin: Origin) -> bool {
        self.layers.iter().any(|(own, how)| Rc::ptr_eq(own, layer) && (*how == origin || *how == Origin::Public))
    }

    /// The names of a layer that are in scope already, in the layer's order.
    pub(super) fn overlap(&self, layer: &Layer) -> Vec<Name> {
        let mut found: Vec<&Entry> = Vec::new();
        for table in self.tables() {
            // Going through the smaller of the two keeps a small module's large import cheap.
            if table.len() < layer.len() {
                found.extend(table.entries.iter().filter_map(|entry| layer.get(entry.name)));
            } else {
                found.extend(layer.entries.iter().filter(|entry| table.get(entry.name).is_some()));
            }
        }
        found.sort_unstable_by_key(|&entry| std::ptr::from_ref(entry));
        found.dedup_by_key(|entry| entry.name);
        found.into_iter().map(|entry| entry.name).collect()
    }

    pub(super) fn add_layer(&mut self, layer: Layer, origin: Origin) {
        self.layers.push((layer, origin));
        self.interface.take();
    }

    /// Oldest first.
    fn tables(&self) -> impl DoubleEndedIterator<Item = &Names> {
        self.layers.iter().map(|(layer, _)| &**layer).chain([&self.names])
    }

    /// The visible entry with this name, and how it came here.
    pub(super) fn entry(&self, name: Name) -> Option<(&Entry, Origin)> {
        let in_layers = || self.layers.iter().rev().find_map(|(layer, origin)| Some((layer.get(name)?, *origin)));
        self.names.get(name).map(|entry| (entry, entry.origin)).or_else(in_layers)
    }

    pub fn find(&self, name: Name) -> Option<&Binding> {
        let found = self.entry(name).map(|(entry, _)| &entry.binding);
        self.record(Question::Name(name), || Read::Name(name, found.cloned()));
        found
    }

    /// What a name stands for: the visible one, or else the one definition that has it as its full name.
    pub fn resolve(&self, globals: &Globals, name: Name) -> Option<Binding> {
        self.find(name).cloned().or_else(|| match self.by_full_name(globals, name)[..] {
            [only] => Some(Binding::plain(only)),
            _ => None,
        })
    }

    /// The definitions that a full name such as `M.x` can mean here: one for each file that says `module M`.
    pub fn by_full_name(&self, globals: &Globals, name: Name) -> Vec<GlobalId> {
        let mut found = self.all_by_full_name(globals, name);
        // The prelude gives way.
        let is_built_in = |id: &GlobalId| globals[*id].place.source.is_built_in;
        if !found.iter().all(is_built_in) {
            found.retain(|id| !is_built_in(id));
        }
        found
    }

    /// The same, with the prelude's definition even where another file has the name too.
    pub(super) fn all_by_full_name(&self, globals: &Globals, name: Name) -> Vec<GlobalId> {
        let text = name.as_str();
        if !text.contains(['.', '#']) {
            return Vec::new();
        }
        let is_meant = |&id: &GlobalId| text.contains(globals[id].name.as_str()) && globals.full_name(id) == text;
        let (mut waiting, mut seen, mut found) = (Vec::from_iter(&self.imports), FxHashSet::default(), Vec::new());
        while let Some(module) = waiting.pop() {
            if seen.insert(Rc::as_ptr(module)) {
                waiting.extend(&module.imports);
                let is_candidate = |&first: &GlobalId| text.starts_with(globals[first].module.as_str());
                found.extend(
                    module
                        .definitions
                        .first()
                        .filter(|first| is_candidate(first))
                        .and_then(|_| module.definitions.iter().copied().find(is_meant)),
                );
            }
        }
        if found.is_empty() {
            found.extend(self.own_definitions().find(is_meant));
        }
        // The prompt may hold several versions of one file, of which the latest is meant.
        let file = |id: GlobalId| &globals[id].place.source;
        found.sort_by(|&a, &b| file(a).name.cmp(&file(b).name).then(b.cmp(&a)));
        found.dedup_by(|a, b| file(*a).name == file(*b).name);
        self.record(Question::FullName(name), || Read::FullName(name, found.clone()));
        found
    }

    fn is_visible(&self, entry: &Entry) -> bool {
        self.entry(entry.name).is_some_and(|(visible, _)| std::ptr::eq(visible, entry))
    }

    /// The entries that are not shadowed, oldest first.
    pub fn visible(&self) -> impl DoubleEndedIterator<Item = &Entry> {
        self.record(Question::Everything, || Read::Everything);
        self.tables().flat_map(|table| &table.entries).filter(|entry| self.is_visible(entry))
    }

    /// All entries from the `start`th on, shadowed or not.
    pub fn entries_from(&self, start: usize) -> impl Iterator<Item = &Entry> {
        self.record(Question::Everything, || Read::Everything);
        self.tables().flat_map(|table| &table.entries).skip(start)
    }

    /// The visible names of a definition, newest first.
    pub fn names_of(&self, global: GlobalId) -> impl Iterator<Item = &Entry> {
        let entries = move || {
            self.tables().rev().flat_map(move |table| table.entries_for(global)).filter(move |it| self.is_visible(it))
        };
        let answer = || Read::NamesOf(global, entries().map(|entry| (entry.name, entry.binding.clone())).collect());
        self.record(Question::NamesOf(global), answer);
        entries()
    }

    pub(super) fn listed(&self, listing: Listing) -> impl DoubleEndedIterator<Item = GlobalId> + Clone {
        self.pragmas.iter().filter_map(move |pragma| match (listing, *pragma) {
            (Listing::Laws, Pragma::Law(id))
            | (Listing::Simp, Pragma::Simp(id))
            | (Listing::Inductions, Pragma::Induction(id))
            | (Listing::Cases, Pragma::Cases(id))
            | (Listing::Shorthands, Pragma::Shorthand(id)) => Some(id),
            _ => None,
        })
    }

    /// The definitions that pragmas of one sort name, oldest first.
    fn read(&self, listing: Listing) -> impl DoubleEndedIterator<Item = GlobalId> {
        self.record(Question::Listing(listing), || Read::Listing(listing, self.listed(listing).collect()));
        self.listed(listing)
    }

    /// The equations that have been declared laws of the stepper.
    pub fn laws(&self) -> impl DoubleEndedIterator<Item = GlobalId> {
        self.read(Listing::Laws)
    }

    /// The lemmas that `simp` uses unasked.
    pub fn simp_lemmas(&self) -> impl DoubleEndedIterator<Item = GlobalId> {
        self.read(Listing::Simp)
    }

    pub fn shorthands(&self) -> impl Iterator<Item = GlobalId> {
        self.read(Listing::Shorthands).filter(|&id| self.names_of(id).next().is_some())
    }

    /// The declared eliminators, latest first: those of the sort that is asked for, and then the others.
    pub fn eliminators(&self, is_induction: bool) -> impl Iterator<Item = GlobalId> {
        let sorts =
            if is_induction { [Listing::Inductions, Listing::Cases] } else { [Listing::Cases, Listing::Inductions] };
        sorts.into_iter().flat_map(|listing| self.read(listing).rev())
    }

    /// The functions by equations, oldest first. This is no look-up to record: a function comes with its
    /// clauses, so whoever can mention it finds the same ones.
    pub fn clauses(&self) -> impl DoubleEndedIterator<Item = Clauses> {
        self.pragmas.iter().filter_map(|pragma| if let Pragma::Clauses(it) = pragma { Some(*it) } else { None })
    }

    /// The function by equations, or the `cases` of an inductive type, that a definition was generated for.
    pub fn generated_for(&self, globals: &Globals, id: GlobalId) -> Option<GlobalId> {
        let Global { name, place, .. } = &globals[id];
        let is_owner = |owner: &GlobalId| {
            let owner = &globals[*owner];
            owner.place.span == place.span
                && Rc::ptr_eq(&owner.place.source, &place.source)
                && name.as_str().strip_prefix(owner.name.as_str()).is_some_and(|suffix| suffix.starts_with('-'))
        };
        let owners = name.as_str().contains('-').then_some(&self.pragmas)?.iter().filter_map(|pragma| match pragma {
            Pragma::Clauses(Clauses { function: owner, .. }) | Pragma::Cases(owner) => Some(*owner),
            _ => None,
        });
        owners.rev().find(is_owner)
    }

    /// The declared eliminators for the type with this head, latest first.
    pub fn eliminators_of(&self, globals: &Globals, head: GlobalId) -> Vec<Pragma> {
        let is_for_head = |pragma: &&Pragma| match pragma {
            Pragma::Induction(id) | Pragma::Cases(id) => subject_head(&globals[*id].classifier) == Some(head),
            _ => false,
        };
        let found: Vec<Pragma> = self.pragmas.iter().rev().filter(is_for_head).copied().collect();
        self.record(Question::Eliminators(head), || Read::Eliminators(head, found.clone()));
        found
    }

    /// The declared numerals, latest first.
    pub fn numerals(&self) -> impl Iterator<Item = Numerals> {
        let of_pragma = |pragma: &Pragma| if let Pragma::Numerals(numerals) = pragma { Some(*numerals) } else { None };
        let declared = move || self.pragmas.iter().rev().filter_map(of_pragma);
        self.record(Question::Numerals, || Read::Numerals(declared().collect()));
        declared()
    }

    /// The `zero` and `suc` of each declared system of numerals, latest first.
    ///
    /// Those of a module with parameters come once for each set of arguments at which they are in scope.
    pub fn numeral_bindings(&self) -> impl Iterator<Item = (Binding, Binding)> {
        self.numerals().flat_map(move |Numerals { zero, suc }| {
            let applied = self.names_of(zero).map(|entry| &entry.binding).filter(|zero| !zero.given().is_empty());
            let paired = applied.filter_map(move |zero| {
                let mut sucs = self.names_of(suc).map(|entry| &entry.binding);
                let suc = sucs.find(|suc| suc.given().is_empty() || suc.values().eq(zero.values()))?;
                Some((zero.clone(), suc.clone()))
            });
            let plain_suc = self.names_of(suc).next().map_or(Binding::plain(suc), |entry| entry.binding.clone());
            paired.chain([(Binding::plain(zero), plain_suc)])
        })
    }

    pub fn mark(&self) -> Mark {
        Mark {
            layers: self.layers.len(),
            names: self.names.len(),
            pragmas: self.pragmas.len(),
            imports: self.imports.len(),
            claims: self.claims.len(),
        }
    }

    pub(super) fn restore(&mut self, mark: Mark) {
        self.layers.truncate(mark.layers);
        self.names.truncate(mark.names);
        self.pragmas.truncate(mark.pragmas);
        self.imports.truncate(mark.imports);
        self.claims.truncate(mark.claims);
        self.interface.take();
    }
}

/// The head of the type of `x`, in an eliminator whose type is written `… Π x : T. … P x`.
fn subject_head(mut eliminator: &Type) -> Option<GlobalId> {
    let mut domains = Vec::new();
    while let TypeShape::Bind(_, _, domain, body) = eliminator.shape() {
        domains.push(domain);
        eliminator = body;
    }
    let TypeShape::App(_, Arg::Term(subject)) = eliminator.shape() else { return None };
    let Shape::Bound(index) = subject.shape() else { return None };
    domains.iter().rev().nth(*index as usize)?.head_global()
}
