//! Which name each variable and definition is shown by. A binder keeps the name that it was written
//! with unless that would capture something.

use rustc_hash::FxHashMap;

use super::Setting;
use crate::core::{Arg, Globals, TypeShape};
use crate::elab::Binding;
use crate::lambda::{GlobalId, Seen, Shape, VarId};
use crate::source::Name;

/// How many shadowed variables have a name that does not depend on what is shown. The rest get one when it is needed.
const NAMED_IN_ADVANCE: usize = 32;

#[derive(Clone, Copy, PartialEq)]
enum Owner {
    Var(VarId),
    Global(GlobalId),
}

pub struct Names<'a> {
    globals: &'a Globals,
    setting: Setting<'a>,
    vars: FxHashMap<VarId, Name>,
    /// All that is shown by each name, or has been.
    owners: FxHashMap<Name, Vec<Owner>>,
}

impl<'a> Names<'a> {
    pub fn new(globals: &'a Globals, setting: Setting<'a>) -> Names<'a> {
        let mut names = Names { globals, setting, vars: FxHashMap::default(), owners: FxHashMap::default() };
        // The innermost variable of each name keeps it; those that it shadows get primes.
        let (mut shadowed, locals) = (Vec::new(), setting.context.iter().take(1000));
        for local in locals.filter(|local| !local.name().is_anonymous()) {
            if names.owners.contains_key(&local.name()) {
                shadowed.push(local)
            } else {
                names.assign(local.id(), local.name())
            }
        }
        for local in shadowed.into_iter().take(NAMED_IN_ADVANCE) {
            names.var(local.id(), local.name());
        }
        names
    }

    fn assign(&mut self, id: VarId, name: Name) {
        self.vars.insert(id, name);
        self.owners.entry(name).or_default().push(Owner::Var(id));
    }

    /// The name of a free variable.
    pub fn var(&mut self, id: VarId, written: Name) -> Name {
        if let Some(&name) = self.vars.get(&id) {
            return name;
        }
        let mut name = written.or(Name::new("x"));
        for primes in 0.. {
            if !self.owners.contains_key(&name) {
                break;
            }
            name = if primes < 2 {
                Name::new(&format!("{name}'"))
            } else {
                name.freshen(|name| self.owners.contains_key(&name))
            };
        }
        self.assign(id, name);
        name
    }

    /// The name of a definition, and how many of `arguments` that name carries unseen.
    pub fn global(&self, id: GlobalId, carried: impl Fn(&Binding) -> Option<usize>) -> (Name, usize) {
        let usable = self.setting.scope.names_of(id).filter(|entry| self.setting.context.find(entry.name).is_none());
        let fitting = usable.filter_map(|entry| Some((entry.name, carried(&entry.binding)?)));
        let best = fitting.max_by_key(|&(name, hidden)| (hidden, std::cmp::Reverse(name.as_str().len())));
        best.unwrap_or_else(|| (Name::new(&self.globals.full_name(id)), 0))
    }

    /// Names the free variables and definitions of something about to be shown, so that no binder in it takes theirs.
    pub fn reserve(&mut self, whole: &Arg) {
        let mut leaves = Vec::new();
        each_named_leaf(whole, &mut |owner, name| leaves.push((owner, name)));
        leaves.sort_by_key(|(owner, _)| matches!(owner, Owner::Var(_)));
        for (owner, written) in leaves {
            match owner {
                Owner::Var(id) => _ = self.var(id, written),
                Owner::Global(id) => {
                    for entry in self.setting.scope.names_of(id) {
                        let owners = self.owners.entry(entry.name).or_default();
                        if !owners.contains(&owner) {
                            owners.push(owner);
                        }
                    }
                }
            }
        }
    }

    /// Chooses the name of a variable that is bound over `body`, in which it is already opened.
    pub fn bind(&mut self, var: &Arg, body: &Arg) -> Name {
        let (id, written) = (var.facts().newest, var.name().unwrap_or(Name::ANONYMOUS));
        if written.is_anonymous() && !body.mentions(id) {
            return written;
        }
        let mut inside: Option<Vec<Owner>> = None;
        let name = written.or(Name::new(if var.as_type().is_some() { "X" } else { "x" })).freshen(|name| {
            self.owners.get(&name).is_some_and(|owners| {
                let inside = inside.get_or_insert_with(|| {
                    let mut found = Vec::new();
                    each_named_leaf(body, &mut |owner, _| found.push(owner));
                    found
                });
                owners.iter().any(|owner| inside.contains(owner))
            })
        });
        self.assign(id, name);
        name
    }

    /// Ends the scope of a variable from [`Names::bind`].
    pub fn unbind(&mut self, var: &Arg) {
        let id = var.facts().newest;
        if let Some(name) = self.vars.remove(&id)
            && let Some(owners) = self.owners.get_mut(&name)
        {
            owners.retain(|owner| *owner != Owner::Var(id));
            if owners.is_empty() {
                self.owners.remove(&name);
            }
        }
    }
}

fn each_named_leaf(whole: &Arg, visit: &mut impl FnMut(Owner, Name)) {
    let mut seen = Seen::default();
    let mut part = |part: Arg| match &part {
        Arg::Term(term) => term.each_leaf(&mut seen, &|_| true, &mut |leaf| match leaf.shape() {
            Shape::Var(var) => visit(Owner::Var(var.id), var.name),
            Shape::Global(id) => visit(Owner::Global(*id), Name::ANONYMOUS),
            _ => {}
        }),
        Arg::Type(leaf) => match leaf.shape() {
            TypeShape::Var(var) => visit(Owner::Var(var.id), var.name),
            TypeShape::Global(id) | TypeShape::KindName(id) => visit(Owner::Global(*id), Name::ANONYMOUS),
            _ => {}
        },
    };
    match whole {
        Arg::Type(classifier) => classifier.each_part(&mut Seen::default(), &|_| true, &mut part),
        term => part(term.clone()),
    }
}
