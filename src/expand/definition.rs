//! `:expand`: one definition, as a person would write it.

use std::rc::Rc;

use super::Dialect;
use super::restore::Hints;
use super::tidy::Examiner;
use super::tree::Node;
use super::write::Writer;
use crate::core::{Body, Global, Globals, Status, Type};
use crate::elab::{Context, Namespace, Scope, World};
use crate::lambda::GlobalId;
use crate::print::{Message, Obstacle, Options};

/// The text that defines `id` in `scope`, after that of what it needs from its own declaration.
///
/// That declaration was written in the scope `written_in`, and made the definitions `declared`.
pub fn expand_definition(
    world: &mut World,
    scope: &Rc<Scope>,
    written_in: &Rc<Scope>,
    id: GlobalId,
    declared: &[GlobalId],
    options: Options,
) -> Result<Vec<String>, Box<Message>> {
    let mut namespace = Namespace::for_prompt();
    namespace.scope = scope.clone();
    let mut texts = Vec::new();
    for member in shown_with(&world.globals, id, declared) {
        let (hints, place) = (hints_for(&world.globals, member, written_in), world.globals[member].place.clone());
        let names: Vec<_> = family_of(&world.globals, member).map(|id| (id, world.globals[id].name)).collect();
        let name_of = |id: GlobalId| names[(id.0 - member.0) as usize].1;
        let mut writer = Writer::new(world, &namespace.scope, &[], &hints, Dialect::Light);
        let draft = writer.declaration(member, &[], &name_of, Node::absent()).map(|tree| writer.finish(tree));

        let (original, dialect) = (Some(member), Dialect::Light);
        let mut examiner =
            Examiner { world, namespace: &namespace, imported: None, original, place: &place, dialect, options };
        match &examiner.world.globals[member] {
            Global { status: Status::Unfinished, .. } => {
                return Err(examiner.word(Obstacle::Unfinished, &Context::default()));
            }
            Global { body: Body::Assumption, .. } => return Err(examiner.word(Obstacle::Assumed, &Context::default())),
            _ => {}
        }
        let draft = draft.map_err(|failure| examiner.explain(&failure))?;
        let tree = examiner.tidiest(&draft);
        texts.push(examiner.accept(&tree, draft.omission.as_ref())?.source.text.to_string());
        names.into_iter().for_each(|(id, name)| namespace.add_own(name, id));
    }
    Ok(texts)
}

/// The definitions that one written declaration makes: a datatype with all its names, or else just `id`.
pub(super) fn family_of(globals: &Globals, id: GlobalId) -> impl Iterator<Item = GlobalId> + use<> {
    let end = globals.datatype(id).map_or(id.0 + 1, |datatype| datatype.constructor(datatype.constructors.len()).0);
    (id.0..end).map(GlobalId)
}

pub(super) fn hints_for(globals: &Globals, id: GlobalId, written_in: &Rc<Scope>) -> Hints {
    let global = &globals[id];
    let (mut terms, mut types) = (Vec::new(), vec![global.classifier.clone()]);
    match &global.body {
        Body::Term(core, _) => terms.push(core.clone()),
        Body::Type(body) | Body::Kind(body) => types.push(body.clone()),
        Body::Generated(datatype, _) => types.extend(datatype.constructors.iter().map(|(_, it)| Type::clone(it))),
        Body::Assumption => {}
    }
    Hints::new(global.place.clone(), written_in.clone(), id, terms, types)
}

/// The definitions of the declaration of `id` that are shown for it, in order.
///
/// A type that comes with other definitions is explained by them all. Anything else brings what it uses.
fn shown_with(globals: &Globals, id: GlobalId, declared: &[GlobalId]) -> Vec<GlobalId> {
    if let Some(datatype) = globals.family(id) {
        return vec![datatype.id];
    }
    if globals[id].classifier.is_kind() {
        return declared.to_vec();
    }
    let mut needed = vec![id];
    for &sibling in declared.iter().rev() {
        if needed.contains(&sibling) {
            needed.extend(hints_for(globals, sibling, &Rc::default()).named());
        }
    }
    declared.iter().copied().filter(|sibling| needed.contains(sibling)).collect()
}
