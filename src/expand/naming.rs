//! Names that Cedille can read, and names for bound variables that capture nothing.

use rustc_hash::FxHashMap;

use super::Dialect;
use super::tree::{Form, Node, Shape, Variable};
use crate::source::{Name, deep};
use crate::syntax::ast::Marker;

/// The nearest name that Cedille reads as a plain variable: `π1` for `π₁`.
pub fn plain_name(name: Name) -> Name {
    const SUBSCRIPTS: &str = "₀₁₂₃₄₅₆₇₈₉ₐₑₒₓₕₖₗₘₙₚₛₜᵢᵣᵤᵥⱼ𝒌";
    const ON_THE_LINE: &str = "0123456789aeoxhklmnpstiruvjk";
    let plain = |c: char| match c {
        _ if c.is_ascii_alphanumeric() => c,
        'α'..='ω' | 'Α'..='Ω' | '-' | '~' | '#' | '_' | '\'' | '!' => c,
        _ => SUBSCRIPTS.chars().zip(ON_THE_LINE.chars()).find(|&(low, _)| low == c).map_or('-', |(_, plain)| plain),
    };
    let text: String = name.as_str().chars().map(plain).collect();
    match text.as_str() {
        "σ" | "μ'" => Name::new(&format!("{text}'")),
        _ if name.is_anonymous() || text.starts_with(char::is_alphabetic) => Name::new(&text),
        _ => Name::new(&format!("x{text}")),
    }
}

/// The name of each variable of a tree without choices, by its slot.
pub fn name_variables(tree: &Node, dialect: Dialect) -> FxHashMap<usize, Name> {
    let mut survey = Survey::default();
    survey.visit(tree, false);
    let mut names: FxHashMap<usize, Name> = FxHashMap::default();
    // For each name, the binders so far that have taken it. Those whose scope has ended are dropped when met.
    let mut holders: FxHashMap<Name, Vec<&Binder>> = FxHashMap::default();
    for binder in &survey.binders {
        let Variable { slot, wanted, marker } = binder.variable;
        let is_spare =
            wanted.is_anonymous() || (dialect == Dialect::Light && marker != Marker::Type && !binder.is_stated);
        if is_spare && !binder.needs_name && !survey.is_used(Owner::Slot(slot), binder) {
            names.insert(slot, Name::ANONYMOUS);
            continue;
        }
        let wanted = wanted.or(Name::new(if marker == Marker::Type { "X" } else { "x" }));
        let name = if dialect == Dialect::Cedille { plain_name(wanted) } else { wanted }.freshen(|name| {
            let outer = holders.entry(name).or_default();
            while outer.pop_if(|outer| outer.end <= binder.start).is_some() {}
            // Two variables of one pattern stay apart even if the first is not used.
            let hides = |outer: &&Binder| {
                outer.start == binder.start || survey.is_used(Owner::Slot(outer.variable.slot), binder)
            };
            outer.last().map_or_else(|| survey.is_used(Owner::Outside(name), binder), hides)
        });
        holders.entry(name).or_default().push(binder);
        names.insert(slot, name);
    }
    names
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Owner {
    Slot(usize),
    Outside(Name),
}

/// A variable, and the positions that its scope covers.
struct Binder {
    variable: Variable,
    start: usize,
    end: usize,
    /// Whether it is the recursive call of a `μ`, from which other names are made.
    needs_name: bool,
    /// Whether it belongs to a statement, where its name explains something even if it is not used.
    is_stated: bool,
}

/// Where everything is bound and used, with positions counted in the order of the text.
#[derive(Default)]
struct Survey {
    position: usize,
    binders: Vec<Binder>,
    uses: FxHashMap<Owner, Vec<usize>>,
}

impl Survey {
    fn visit(&mut self, node: &Node, is_stated: bool) {
        self.position += 1;
        deep(|| match node.shape() {
            Shape::Use { slot, .. } => self.uses.entry(Owner::Slot(*slot)).or_default().push(self.position),
            Shape::Name(name) => self.uses.entry(Owner::Outside(*name)).or_default().push(self.position),
            Shape::Scope(variables, body) => {
                let (first, start) = (self.binders.len(), self.position);
                let needs_name = matches!(body.shape(), Shape::Form(Form::Branches, _));
                self.binders.extend(variables.iter().map(|&variable| Binder {
                    variable,
                    start,
                    end: start,
                    needs_name,
                    is_stated,
                }));
                self.visit(body, false);
                self.binders[first..][..variables.len()].iter_mut().for_each(|binder| binder.end = self.position + 1);
            }
            Shape::Form(form, parts) => {
                let is_stated = matches!(form, Form::Bind("Π" | "∀" | "ι" | "Σ") | Form::Parameter);
                parts.iter().for_each(|part| self.visit(part, is_stated));
            }
            Shape::Absent | Shape::Unimported(..) | Shape::Word(_) | Shape::Either { .. } => {}
        });
    }

    fn is_used(&self, owner: Owner, within: &Binder) -> bool {
        let uses = self.uses.get(&owner).map_or(&[][..], Vec::as_slice);
        uses.get(uses.partition_point(|&position| position < within.start)).is_some_and(|&next| next < within.end)
    }
}
