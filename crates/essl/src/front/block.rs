//! Uniform blocks (GLSL ES 3.00, section 4.3.7).

use super::Parser;
use super::qualifier::{Layout, Qualifiers, Storage};
use super::scope::Symbol;
use crate::ir::{Base, Class, Ty, Variable};
use crate::log::{Result, bail, ensure};

impl Parser<'_> {
    /// `layout(...) uniform;`, after the `;`.
    pub(super) fn set_block_defaults(&mut self, qualifiers: Qualifiers) -> Result {
        self.block_defaults = self.block_layout(qualifiers)?;
        Ok(())
    }

    fn block_layout(&self, qualifiers: Qualifiers) -> Result<Layout> {
        self.require_300("a uniform block")?;
        match qualifiers {
            Qualifiers {
                invariant: false,
                interpolation: None,
                layout: layout @ Layout { location: None, .. },
                storage: Storage::Uniform,
            } => Ok(layout.or(self.block_defaults)),
            _ => bail!(self, "a block takes only 'uniform' and the layout qualifiers for packing and matrices"),
        }
    }

    /// A block, from its name on.
    pub(super) fn block(&mut self, qualifiers: Qualifiers) -> Result {
        let name = self.identifier()?;
        let layout = self.block_layout(qualifiers)?;
        self.declare(name, Symbol::Block)?;
        let (members, member_names) = self.members(name.text, Some(layout))?;
        ensure!(self, members.size.samplers == 0, "a uniform block cannot hold samplers");
        let mut ty = Ty::from(Base::Struct(self.module.structs.push(members)));
        let instance = self.eat_identifier();
        if instance.is_some() {
            ty = self.array_suffix(ty)?;
            self.check_complete(ty)?;
        }
        let variable = Variable::new(instance.map_or("", |instance| instance.text), ty, Class::Block, None);
        let variable = self.add_variable(Variable { packing: layout.packing.unwrap_or_default(), ..variable })?;
        match instance {
            Some(instance) => self.declare(instance, Symbol::Variable(variable))?,
            None => {
                for (index, member) in (0..).zip(member_names) {
                    self.declare(member, Symbol::Member(variable, index))?;
                }
            }
        }
        self.expect(b';')
    }
}
