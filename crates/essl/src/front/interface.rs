//! The rules for inputs, outputs and invariance (sections 4.3 and 4.6).

use super::Parser;
use super::qualifier::{Layout, Qualifiers, Storage};
use super::scope::Symbol;
use crate::ir::{Base, BuiltIn, Class, Interpolation, Variable};
use crate::log::{Result, bail, ensure};
use crate::{ScalarKind, Stage};

impl Parser<'_> {
    /// Checks that the qualifiers of a variable go together.
    pub(super) fn check_qualifiers(&self, qualifiers: Qualifiers) -> Result {
        let Qualifiers { invariant, interpolation, layout: Layout { location, packing, row_major }, storage } =
            qualifiers;
        let (is_input, is_output) = (storage == Storage::Input, storage == Storage::Output);
        let (is_varying, takes_location) = match self.module.stage {
            Stage::Vertex => (is_output, is_input),
            Stage::Fragment => (is_input, is_output),
        };
        let takes_invariant = is_output || (is_varying && !self.is_300());
        ensure!(self, !invariant || takes_invariant, "only an output can be invariant");
        ensure!(self, interpolation.is_none() || is_varying, "only a varying takes an interpolation qualifier");
        ensure!(self, location.is_none() || takes_location, "only a vertex input or fragment output takes a location");
        ensure!(self, packing.is_none() && row_major.is_none(), "this layout qualifier is for uniform blocks");
        Ok(())
    }

    /// Checks that a variable's storage can hold its type.
    pub(super) fn check_variable_type(&self, variable: &Variable) -> Result {
        let Variable { ref name, ty, class, .. } = *variable;
        let is_uniform = class == Class::Uniform;
        ensure!(self, is_uniform || !self.module.has_samplers(ty), "'{name}' holds a sampler, but is not a uniform");
        let allowed_kind = |kind| kind == ScalarKind::Float || (self.is_300() && kind != ScalarKind::Bool);
        let element = ty.without_length().numeric().filter(|element| allowed_kind(element.kind()));
        let (role, is_allowed) = match (class, self.module.stage) {
            (Class::Input, Stage::Vertex) => ("an attribute", element.is_some() && ty.length.is_none()),
            (Class::Output, Stage::Fragment) => ("a fragment output", element.is_some_and(|ty| !ty.is_matrix())),
            (Class::Input | Class::Output, _) => {
                // A structure is allowed if neither it nor its members are arrays, and no member is a structure.
                let kinds: Vec<_> = match ty.base {
                    Base::Struct(_) if self.is_300() && ty.length.is_none() => {
                        self.module.parts(ty).map(|member| member.numeric().map(|ty| ty.kind())).collect()
                    }
                    _ => vec![element.map(|ty| ty.kind())],
                };
                let has_integer = kinds.iter().any(|kind| matches!(kind, Some(ScalarKind::Int | ScalarKind::Uint)));
                let is_flat = variable.interpolation == Interpolation::Flat;
                ensure!(self, is_flat || !has_integer, "the varying '{name}' holds an integer, so it must be flat");
                ("a varying", kinds.into_iter().all(|kind| kind.is_some_and(allowed_kind)))
            }
            _ => return Ok(()),
        };
        ensure!(self, is_allowed, "'{name}': {role} cannot have the type {}", self.module.describe(ty));
        Ok(())
    }

    /// `invariant a, b;`, after the keyword.
    pub(super) fn invariant_declaration(&mut self) -> Result {
        ensure!(self, self.scopes.is_global(), "'invariant' cannot be used inside a function");
        loop {
            let name = self.identifier()?;
            let Symbol::Variable(id) = self.resolve(name)? else { bail!(self, "'{}' cannot be invariant", name.text) };
            let variable = &self.module.variables[id];
            let is_old_varying = variable.class == Class::Input
                && self.module.stage == Stage::Fragment
                && !self.is_300()
                && variable.built_in != Some(BuiltIn::FrontFacing);
            ensure!(self, variable.class == Class::Output || is_old_varying, "'{}' cannot be invariant", name.text);
            ensure!(self, variable.usage.references == 0, "'{}' is made invariant after it is used", name.text);
            self.module.variables[id].invariant = true;
            if !self.eat(b',') {
                return self.expect(b';');
            }
        }
    }

    /// Checks the outputs of a whole fragment shader against one another.
    pub(super) fn check_fragment_outputs(&self) -> Result {
        if self.module.stage != Stage::Fragment {
            return Ok(());
        }
        let is_written = |which| self.module.built_in(which).is_some_and(|(_, variable)| variable.usage.written);
        let writes_both = is_written(BuiltIn::FragColor) && is_written(BuiltIn::FragData);
        ensure!(self, !writes_both, "the shader writes both gl_FragColor and gl_FragData");
        let declared = || self.module.variables_in(Class::Output).filter(|(_, output)| output.built_in.is_none());
        let is_alone = declared().count() == 1;
        let mut taken = vec![false; self.limits.max_draw_buffers as usize];
        for (_, Variable { name, location, ty, .. }) in declared() {
            ensure!(self, is_alone || location.is_some(), "'{name}' needs a location, since there are several outputs");
            let rest = taken.get_mut(location.unwrap_or(0) as usize..);
            let Some(locations) = rest.and_then(|rest| rest.get_mut(..ty.length.unwrap_or(1) as usize)) else {
                bail!(self, "the output '{name}' does not fit in {} draw buffers", self.limits.max_draw_buffers)
            };
            ensure!(self, !locations.contains(&true), "the output '{name}' overlaps another");
            locations.fill(true);
        }
        Ok(())
    }
}
