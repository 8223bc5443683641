//! What stands at a place in a text: its type, and where it is defined if it is a name.
//!
//! Keeping this for every place would cost more than checking does. The one declaration that is asked
//! about is checked again instead, with a report that keeps everything.

use super::{Module, Site, Viewpoint, Workspace};
use crate::core::Type;
use crate::elab::{Checked, Namespace, Report, Sighting, Target, place_of_name};
use crate::lambda::{GlobalId, VarId};
use crate::source::{Name, Place, Span};
use crate::syntax::ast::{Declaration, Input, Item};
use crate::syntax::parse_input;

/// The smallest expression or binder around a place.
pub struct Inspection {
    pub place: Place,
    /// Its type, or its kind if it is a type.
    pub classifier: Type,
    /// The names and variables that are in scope there, in which to show the classifier.
    pub viewpoint: Viewpoint,
    pub referent: Option<Referent>,
}

/// What a name stands for.
pub struct Referent {
    pub name: Name,
    /// The name in its declaration, or in its binder.
    pub place: Place,
    /// Nothing for a variable.
    pub definition: Option<GlobalId>,
}

impl Workspace {
    /// Checks a declaration again, to find out all about it. Nothing, if it does not parse.
    pub fn revisit(&mut self, site: &Site, imported: Option<&Namespace>) -> Option<Checked> {
        let declaration = declaration_at(&site.place)?;
        Some(site.namespace.check(&mut self.world, &site.place.source, &declaration, imported, Report::detailed()))
    }

    /// What stands at a byte offset of a module's text.
    pub fn inspect(&mut self, module: &Module, offset: u32) -> Option<Inspection> {
        let (unit, source) = (module.unit_at(offset)?, &module.source);
        let site = unit.site(source, &module.namespace);
        let item = declaration_at(&site.place)?.item;
        let is_around = |span: Span| span.range().contains(&(offset as usize));
        let declared = unit.checked.named(&item, &self.world.globals).into_iter();
        // Generated names stand at the name that they come from, which is the one that is meant.
        let here = declared.filter(|(name, _)| is_around(name.span));
        if let Some((name, id)) = here.min_by_key(|(_, id)| Some(*id) != unit.checked.principal()) {
            let (namespace, place, globals) = (&module.namespace, Place::new(source, name.span), &self.world.globals);
            let own = namespace.scope.find(name.name).filter(|binding| binding.global == id);
            return Some(Inspection {
                classifier: own.map_or_else(|| globals[id].classifier.clone(), |binding| binding.classifier(globals)),
                viewpoint: Viewpoint::new(namespace.scope.clone(), namespace.context.clone()),
                referent: Some(Referent { name: name.name, place: place.clone(), definition: Some(id) }),
                place,
            });
        }
        let is_imported = |name: Name| matches!(&item, Item::Import(import) if import.path.name == name);
        let imported = module.imports.iter().find(|(name, _)| is_imported(*name)).map(|(_, module)| &module.namespace);
        let sightings = self.revisit(&site, imported)?.report.sightings?;
        let around = || sightings.iter().filter(|sighting| is_around(sighting.span));
        let smallest = around().map(|sighting| sighting.span).min_by_key(|span| span.range().len())?;
        let found = around().filter(|it| it.span == smallest).min_by_key(|it| it.target.is_none())?;
        Some(Inspection {
            place: Place::new(source, found.span),
            classifier: found.classifier.clone(),
            viewpoint: Viewpoint::new(site.namespace.scope, found.context.clone()),
            referent: found.target.and_then(|target| self.referent(module, target, found, &sightings)),
        })
    }

    fn referent(&self, module: &Module, target: Target, at: &Sighting, sightings: &[Sighting]) -> Option<Referent> {
        let binder_of = |variable: VarId| {
            let within = sightings.iter().find(|sighting| sighting.target == Some(Target::Binder(variable)));
            let Namespace { parameters, parameter_spans, .. } = &module.namespace;
            let parameter =
                || parameter_spans.get(parameters.iter().position(|local| local.id() == variable)?).copied();
            within.map(|sighting| sighting.span).or_else(parameter)
        };
        let variable =
            |name: Name, span: Span| Referent { name, place: Place::new(&module.source, span), definition: None };
        Some(match target {
            Target::Global(id) => {
                let global = &self.world.globals[id];
                Referent { name: global.name, place: place_of_name(global), definition: Some(id) }
            }
            Target::Local(id) => variable(at.context.by_id(id)?.name(), binder_of(id)?),
            Target::Binder(_) => {
                variable(Name::new(&crate::syntax::standardize(module.source.slice(at.span))), at.span)
            }
        })
    }
}

/// The declaration that is all of `place`, with or without its final dot.
pub(super) fn declaration_at(place: &Place) -> Option<Declaration> {
    let Ok(Input::Declarations(declarations)) = parse_input(&place.source, place.span) else { return None };
    // A pragma may stand inside another declaration, and then comes after it.
    declarations.into_iter().next()
}
