//! Imports: a module's names, with the arguments given for its parameters.

use std::rc::Rc;

use super::cases::marker_of;
use super::declare::{Declared, Frame};
use super::error::{Diagnostic, Problem};
use super::given::Given;
use super::report::Report;
use super::scope::{Binding, Origin};
use super::{Elaborator, Result, World};
use crate::core::{Argument, Binder, Local, Type, TypeShape};
use crate::source::{Name, Source};
use crate::syntax::ast::{Ident, Import, Marker};

type Arguments = Rc<[Given]>;

impl Frame {
    // import public M as N arguments.
    pub fn import(
        &mut self,
        world: &mut World,
        source: &Rc<Source>,
        import: &Import,
        module: &Frame,
        report: Report,
    ) -> Declared {
        let mut elaborator = self.elaborator(world, source, report);
        let checked = elaborator
            .run(import.path.span, |this| this.module_arguments(import, &module.parameters, &self.parameters));
        let report = elaborator.report;
        let given = match checked {
            Ok(given) => given,
            Err(error) => return (report, Some(error)),
        };
        let origin = if import.public { Origin::Public } else { Origin::Private };
        let mut first_clash = None;
        // Names from one import share their arguments, so these are worked out once for each run of names.
        let mut last: Option<(&Arguments, Option<Arguments>)> = None;
        for entry in module.scope.visible().filter(|entry| entry.origin != Origin::Private) {
            let arguments = entry.binding.arguments.as_ref().and_then(|own| {
                if !last.as_ref().is_some_and(|(known, _)| Rc::ptr_eq(known, own)) {
                    last = Some((own, Given::instantiate(own, &module.parameters, &given)));
                }
                last.as_ref().and_then(|(_, arguments)| arguments.clone())
            });
            let binding =
                Binding { global: entry.binding.global, arguments, status: entry.binding.status.max(report.status) };
            let name = import.alias.map_or(entry.name, |alias| Name::new(&format!("{}.{}", alias.name, entry.name)));
            if let Err(clash) = self.receive(world, Ident { name, ..import.path }, source, binding, origin) {
                first_clash.get_or_insert(clash);
            }
        }
        self.scope.inherit(&module.source, &module.scope);
        (report, first_clash)
    }

    /// Brings in all that a module sees, but for what depends on its parameters, as `:load` does.
    pub fn enter(&mut self, module: &Frame) {
        for entry in module.scope.visible() {
            let arguments =
                entry.binding.arguments.as_ref().and_then(|own| Given::instantiate(own, &module.parameters, &[]));
            let binding = Binding { arguments, ..entry.binding.clone() };
            if !self.scope.find(entry.name).is_some_and(|known| known.is_same(&binding)) {
                self.scope.add(entry.name, binding, Origin::Private);
            }
        }
        self.scope.inherit(&module.source, &module.scope);
    }

    fn receive(
        &mut self,
        world: &World,
        name: Ident,
        source: &Rc<Source>,
        binding: Binding,
        origin: Origin,
    ) -> std::result::Result<(), Diagnostic> {
        if let Some(known) = self.scope.entry(name.name) {
            let is_built_in = |binding: &Binding| world.globals[binding.global].place.source.is_built_in;
            if known.binding.is_same(&binding) {
                if origin == Origin::Private || known.origin != Origin::Private {
                    return Ok(());
                }
            } else if !self.allows_shadowing && is_built_in(&binding) && !is_built_in(&known.binding) {
                // In a file the prelude's names give way, whichever import comes first.
                return Ok(());
            } else {
                self.require_unused(world, name, source)?;
            }
        }
        self.scope.add(name.name, binding, origin);
        Ok(())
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
