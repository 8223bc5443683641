//! Imports: a module's names, with the arguments given for its parameters.

use std::rc::Rc;

use super::cases::marker_of;
use super::declare::{Declarer, Effect};
use super::error::{Diagnostic, Problem};
use super::given::Given;
use super::names::{Entry, Layer, Origin};
use super::namespace::Namespace;
use super::{Binding, Elaborator, Result, Scope, World};
use crate::core::{Argument, Binder, Local, Status, Type, TypeShape};
use crate::source::{Name, Source};
use crate::syntax::ast::{Ident, Import, Marker};

type Arguments = Rc<[Given]>;

impl Declarer<'_> {
    // import public M as N arguments.
    pub fn arguments(&mut self, import: &Import, module: &Namespace) -> Effect {
        let own = &self.namespace.parameters;
        let given = self.elaborate(|this| {
            this.run_past_errors(import.path.span, |this| this.module_arguments(import, &module.parameters, own))
        });
        given.map_or(Effect::NONE, Effect::Arguments)
    }
}

impl Namespace {
    /// Brings in what a module exports, at the arguments `given`, which have this status. It gives the first clash.
    pub(super) fn import(
        &mut self,
        world: &World,
        source: &Rc<Source>,
        import: &Import,
        module: &Namespace,
        given: &[Given],
        status: Status,
    ) -> Option<Diagnostic> {
        let origin = if import.public { Origin::Public } else { Origin::Private };
        let (exporter, mut first_clash) = (&module.scope, None);
        // Names that arrive just as their module has them need not be copied, and no name in a layer
        // depends on the module's parameters. The prompt copies all the same, since there a new name
        // shadows an old one.
        let is_verbatim = import.alias.is_none() && status == Status::Proved && !self.allows_shadowing;
        let copied: Vec<&Entry> = if is_verbatim {
            for layer in &exporter.interface().layers {
                first_clash = first_clash.or(self.share(world, layer, exporter, import.path, source, origin).err());
            }
            exporter.exports_beyond_layers().collect()
        } else {
            exporter.exports().collect()
        };
        // Names from one import share their arguments, so these are worked out once for each run of names.
        let mut last: Option<(&Arguments, Option<Arguments>)> = None;
        for entry in copied {
            let arguments = entry.binding.arguments.as_ref().and_then(|own| {
                if !last.as_ref().is_some_and(|(known, _)| Rc::ptr_eq(known, own)) {
                    let arguments = Given::instantiate(own, &module.parameters, given);
                    // Parameters that are passed on unchanged make one run with the module's own names, in the next importer.
                    let is_own = |own: &&Arguments| arguments.as_ref().is_some_and(|it| Given::are_parameters(it, own));
                    last = Some((own, self.own_arguments.as_ref().filter(is_own).cloned().or(arguments)));
                }
                last.as_ref().and_then(|(_, arguments)| arguments.clone())
            });
            let binding = Binding { global: entry.binding.global, arguments, status: entry.binding.status.max(status) };
            let name = import.alias.map_or(entry.name, |alias| Name::new(&format!("{}.{}", alias.name, entry.name)));
            match self.admits(world, Ident { name, ..import.path }, source, &binding, origin) {
                Ok(true) => self.scope_mut().add(name, binding, origin),
                Ok(false) => {}
                Err(clash) => first_clash = first_clash.or(Some(clash)),
            }
        }
        self.scope_mut().inherit(&module.scope);
        first_clash
    }

    /// Brings in all that a module sees, but for what depends on its parameters, as `:load` does.
    pub fn enter(&mut self, module: &Namespace) {
        for entry in module.scope.visible() {
            let arguments =
                entry.binding.arguments.as_ref().and_then(|own| Given::instantiate(own, &module.parameters, &[]));
            let binding = Binding { arguments, ..entry.binding.clone() };
            if !self.scope.find(entry.name).is_some_and(|known| known.is_same(&binding)) {
                self.scope_mut().add(entry.name, binding, Origin::Private);
            }
        }
        self.scope_mut().inherit(&module.scope);
    }

    /// Brings in one of the layers of `exporter`. Each name that is in scope already is settled on its own.
    fn share(
        &mut self,
        world: &World,
        layer: &Layer,
        exporter: &Scope,
        path: Ident,
        source: &Rc<Source>,
        origin: Origin,
    ) -> std::result::Result<(), Diagnostic> {
        if self.scope.has_layer(layer, origin) {
            return Ok(());
        }
        let (mut settled, mut first_clash) = (Vec::new(), None);
        for name in self.scope.overlap(layer) {
            let (Some((known, how)), Some(offered)) = (self.scope.entry(name), layer.get(name)) else { continue };
            // The exporter may itself have put another in the place of this one, which then arrives later.
            let is_final = exporter.find(name).is_none_or(|own| own.is_same(&offered.binding));
            let admitted = if is_final {
                self.admits(world, Ident { name, ..path }, source, &offered.binding, origin)
            } else {
                Ok(false)
            };
            let winner = if matches!(admitted, Ok(true)) { (offered, origin) } else { (known, how) };
            settled.push((name, winner.0.binding.clone(), winner.1));
            first_clash = first_clash.or(admitted.err());
        }
        self.scope_mut().add_layer(layer.clone(), origin);
        for (name, binding, how) in settled {
            if !self.scope.entry(name).is_some_and(|(now, origin)| origin == how && now.binding.is_same(&binding)) {
                self.scope_mut().add(name, binding, how);
            }
        }
        first_clash.map_or(Ok(()), Err)
    }

    /// Whether an imported name takes the place of the one in scope, if there is one. A clash is an error.
    fn admits(
        &self,
        world: &World,
        name: Ident,
        source: &Rc<Source>,
        binding: &Binding,
        origin: Origin,
    ) -> std::result::Result<bool, Diagnostic> {
        let Some((known, how)) = self.scope.entry(name.name) else { return Ok(true) };
        let is_built_in = |binding: &Binding| world.globals[binding.global].place.source.is_built_in;
        if known.binding.is_same(binding) {
            return Ok(origin != Origin::Private && how == Origin::Private);
        }
        // In a file the prelude's names give way, whichever import comes first.
        if !self.allows_shadowing && is_built_in(binding) && !is_built_in(&known.binding) {
            return Ok(false);
        }
        self.require_unused(world, name, source).map(|()| true)
    }
}

impl Elaborator<'_> {
    /// The arguments for `parameters`, within a module whose parameters are `own`.
    fn module_arguments(&mut self, import: &Import, parameters: &[Local], own: &[Local]) -> Result<Vec<Given>> {
        if let Some(extra) = import.arguments.get(parameters.len()) {
            return self.fail(extra.value.span, Problem::TooManyModuleArguments(parameters.len()));
        }
        let mut signature = Local::bind_all(parameters, Binder::Pi, Type::star());
        let mut given = Vec::new();
        for (operand, parameter) in import.arguments.iter().zip(parameters) {
            let TypeShape::Bind(_, name, domain, rest) = signature.shape() else { break };
            let wanted = marker_of(parameter);
            if operand.marker != wanted && (wanted, operand.marker) != (Marker::Type, Marker::Plain) {
                let function = Type::new(TypeShape::Bind(
                    if parameter.erased { Binder::All } else { Binder::Pi },
                    *name,
                    domain.clone(),
                    Type::unknown(),
                ));
                return self.fail(operand.value.span, Problem::Marker { given: operand.marker, function });
            }
            let argument = match wanted {
                Marker::Type => Argument::Type(self.family(&operand.value, Some(domain))?.0),
                Marker::Erased => Argument::Erased(self.erased(|this| this.check(&operand.value, domain))?),
                Marker::Plain => Argument::Kept(self.check(&operand.value, domain)?),
            };
            self.forbid_erased_uses()?;
            let Some(argument) = Given::new(argument, own) else {
                return self.fail(operand.value.span, Problem::LargeModuleArgument(super::given::MAX_SIZE));
            };
            signature = rest.open(&argument.value);
            given.push(argument);
        }
        Ok(given)
    }
}
