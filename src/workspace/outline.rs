//! The names that a module defines, as an outline.

use super::index::{Role, role_of};
use super::reuse::tokens;
use super::{Module, Workspace};
use crate::lambda::GlobalId;
use crate::source::{Name, Span};

pub struct Symbol {
    pub name: Name,
    pub definition: GlobalId,
    pub role: Role,
    /// The whole declaration, and the name in it.
    pub span: Span,
    pub name_span: Span,
    /// The constructors of a datatype.
    pub members: Vec<Symbol>,
}

impl Workspace {
    /// One symbol for each declaration that defines something. Generated names are left out.
    pub fn outline(&self, module: &Module) -> Vec<Symbol> {
        let mut outline = Vec::new();
        for unit in &module.units {
            let tokens = tokens(&module.source, unit.span);
            let symbol = |definition: GlobalId| {
                let (name, role) = (self.world.globals[definition].name, role_of(&self.world.globals, definition));
                let name_span = tokens.iter().find(|token| token.name == name && !name.is_anonymous())?.span;
                Some(Symbol { name, definition, role, span: name_span, name_span, members: Vec::new() })
            };
            let members =
                unit.checked.definitions().filter_map(symbol).filter(|it| it.role == Role::Constructor).collect();
            outline.extend(unit.checked.principal().and_then(symbol).map(|own| Symbol {
                span: unit.span,
                members,
                ..own
            }));
        }
        outline
    }
}
