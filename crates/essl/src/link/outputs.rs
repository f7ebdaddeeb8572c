//! Fragment outputs. The compile has checked their locations already.

use super::Linked;
use crate::emit::Row;
use crate::ir::{BuiltIn, Class};
use crate::{Extensions, Limits, Location, Output, Program, Type};

pub fn assign(fragment: &mut Linked, limits: &Limits, program: &mut Program) {
    let module = fragment.module;
    for (id, variable) in module.variables_in(Class::Output) {
        let first = variable.location.unwrap_or(0);
        if variable.built_in.is_none() {
            program.outputs.push(Output {
                name: variable.name.clone(),
                location: first,
                array_length: variable.ty.length,
            });
        }
        let is_written = variable.usage.active && variable.usage.written;
        let Some(element) = variable.ty.without_length().numeric().filter(|_| is_written) else { continue };
        let ty = Type::Vector(element.kind(), 4);
        let rows: Vec<_> = match variable.built_in {
            Some(BuiltIn::FragDepth) => continue,
            Some(BuiltIn::FragColor) if module.dialect.has(Extensions::EXT_DRAW_BUFFERS) => {
                (0..limits.max_draw_buffers).map(|location| Row::new(0, location, ty)).collect()
            }
            _ => {
                let elements = (0..variable.ty.length.unwrap_or(1)).filter(|&element| variable.usage.touches(element));
                elements.map(|element| Row::new(element, first + element, ty)).collect()
            }
        };
        program.colors.extend(rows.iter().map(|row| Location { location: row.location, kind: ty.kind() }));
        fragment.interface.outputs.push((id, rows));
    }
    program.colors.sort_by_key(|color| color.location);
}
