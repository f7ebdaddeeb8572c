//! Setting and reading the values of uniforms (ES 3.0, section 2.12.6).

use essl::{ScalarKind, Type};

use super::executable::{Executable, Location};
use crate::gles::Context;
use crate::gles::capabilities::{TEXTURE_UNITS, UNIFORM_BUFFERS};
use crate::gles::error::{Result, ensure, error};
use crate::gles::share::{Key, Shared};
use crate::gles::value::{Value, Values};
use crate::render::Dirty;

impl Executable {
    #[inline]
    fn location(&self, location: i32) -> Result<Location> {
        let found = self.locations.get(location as usize).copied();
        found.ok_or_else(|| error!(InvalidOperation, "the program has no uniform location {location}"))
    }

    /// Handles the uniforms that are set with a type other than their own: samplers and Booleans.
    fn set_converted(&mut self, to: Location, given: Type, words: &[u32]) -> Result<Dirty> {
        match (to.ty, given) {
            (Type::Sampler(_), Type::Vector(ScalarKind::Int, 1)) => {
                let valid = words.iter().all(|&unit| (unit as usize) < TEXTURE_UNITS);
                ensure!(valid, InvalidValue, "there is no such texture unit");
                let slots = &mut self.samplers[to.offset as usize..][..words.len()];
                if slots.iter().zip(words).all(|(slot, &unit)| u32::from(slot.unit) == unit) {
                    return Ok(Dirty::empty());
                }
                slots.iter_mut().zip(words).for_each(|(slot, &unit)| slot.unit = unit as u8);
                self.check_samplers();
                Ok(Dirty::TEXTURES)
            }
            (Type::Vector(ScalarKind::Bool, rows), Type::Vector(kind, given_rows)) if rows == given_rows => {
                for (index, &word) in (0..).zip(words) {
                    let truth = if kind == ScalarKind::Float { f32::from_bits(word) != 0.0 } else { word != 0 };
                    let (element, row) = (index / u32::from(rows), index % u32::from(rows));
                    self.uniforms[(to.offset + element * to.array_stride + row) as usize] = truth.into();
                }
                Ok(Dirty::UNIFORMS)
            }
            _ => Err(error!(InvalidOperation, "a uniform of the type {:?} cannot be set with {given:?}", to.ty)),
        }
    }
}

impl Context {
    #[inline]
    fn executable_mut<'a>(&'a self, key: &'a mut Key) -> Result<&'a mut Executable> {
        let executable = self.program.as_ref().and_then(|program| program.get_mut(key).executable.as_mut());
        executable.ok_or_else(|| error!(InvalidOperation, "no program is in use"))
    }

    /// Sets whole elements of the type `given`. It is inlined, so that each command is compiled for its own type.
    #[inline(always)]
    pub fn set_uniform(
        &mut self,
        shared: &mut Shared,
        location: i32,
        given: Type,
        transpose: bool,
        words: &[u32],
    ) -> Result {
        let executable = self.executable_mut(&mut shared.key)?;
        if location == -1 {
            return Ok(());
        }
        let to = executable.location(location)?;
        let (columns, rows) = (given.columns() as usize, given.rows() as usize);
        ensure!(to.is_array || words.len() <= columns * rows, InvalidOperation, "the uniform is not an array");
        let words = &words[..words.len().min(to.elements as usize * columns * rows)];
        let mut dirty = Dirty::UNIFORMS;
        if to.ty == given {
            for (index, element) in words.chunks_exact(columns * rows).enumerate() {
                for column in 0..columns {
                    let start =
                        to.offset as usize + index * to.array_stride as usize + column * to.matrix_stride as usize;
                    for (row, word) in executable.uniforms[start..start + rows].iter_mut().enumerate() {
                        *word = element[if transpose { row * columns + column } else { column * rows + row }];
                    }
                }
            }
        } else {
            dirty = executable.set_converted(to, given, words)?;
        }
        self.changed(shared, dirty);
        Ok(())
    }

    pub fn get_uniform(&self, shared: &Shared, program: u32, location: i32) -> Result<Values> {
        let executable = shared.program(program)?.require_linked()?;
        let Location { ty, offset, matrix_stride, .. } = executable.location(location)?;
        if let Type::Sampler(_) = ty {
            return Ok(executable.samplers[offset as usize].unit.into());
        }
        let places = (0..ty.columns()).flat_map(|column| (0..ty.rows()).map(move |row| column * matrix_stride + row));
        let value = |word: u32| match ty.kind() {
            ScalarKind::Float => Value::from(f32::from_bits(word)),
            ScalarKind::Int => Value::from(word as i32),
            ScalarKind::Uint | ScalarKind::Bool => Value::from(word),
        };
        Ok(places.map(|place| value(executable.uniforms[(offset + place) as usize])).collect())
    }

    pub fn set_block_binding(&mut self, shared: &mut Shared, program: u32, block: u32, binding: u32) -> Result {
        shared.program(program)?.block(block)?;
        ensure!((binding as usize) < UNIFORM_BUFFERS, InvalidValue, "there is no uniform buffer binding {binding}");
        self.changed(shared, Dirty::BLOCKS);
        shared.edit_program(program, |program| {
            program.executable.iter_mut().for_each(|executable| executable.block_bindings[block as usize] = binding);
        })
    }
}
