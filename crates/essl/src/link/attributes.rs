//! Attribute locations (OpenGL ES 3.0, section 2.12.5).

use std::cmp::Reverse;
use std::collections::HashMap;

use super::Linked;
use crate::emit::Row;
use crate::ir::Class;
use crate::log::{Link, Result, bail, ensure};
use crate::{Attribute, Limits, LinkOptions, Location, Program, Type};

pub fn assign(vertex: &mut Linked, link: &LinkOptions, limits: &Limits, program: &mut Program) -> Result {
    let module = vertex.module;
    let bindings: HashMap<_, _> = link.attribute_bindings.iter().map(|(name, at)| (name.as_str(), *at)).collect();
    let mut located = Vec::new();
    for (id, variable) in module.variables_in(Class::Input).filter(|(_, variable)| variable.usage.active) {
        let Some(ty) = variable.ty.numeric() else { continue };
        let mut location = None;
        if variable.built_in.is_none() {
            location = variable.location.or_else(|| bindings.get(variable.name.as_str()).copied());
            located.push((id, program.attributes.len()));
        }
        program.attributes.push(Attribute { name: variable.name.clone(), ty, location });
    }

    // The type that each location is read as. Fixed locations go first, then the rest, widest first.
    let mut locations = vec![None; limits.max_vertex_attribs as usize];
    located.sort_by_key(|&(_, index)| {
        let attribute = &program.attributes[index];
        (attribute.location.is_none(), Reverse(attribute.ty.columns()))
    });
    for &(_, index) in &located {
        claim(&mut program.attributes[index], &mut locations, !module.dialect.is_300())?;
    }

    for (variable, index) in located {
        let Attribute { ty, location, .. } = program.attributes[index];
        let row = |source| {
            let location = location? + source;
            Some(Row::new(source, location, locations[location as usize]?))
        };
        vertex.interface.inputs.push((variable, (0..ty.columns()).filter_map(row).collect()));
    }
    program.inputs =
        (0..).zip(locations).filter_map(|(location, ty)| Some(Location { location, kind: ty?.kind() })).collect();
    Ok(())
}

fn claim(attribute: &mut Attribute, locations: &mut [Option<Type>], may_alias: bool) -> Result {
    let (name, columns, limit) = (&attribute.name, attribute.ty.columns() as usize, locations.len());
    let first_free = || locations.windows(columns).position(|run| run.iter().all(Option::is_none));
    let first = attribute.location.map(|location| location as usize).or_else(first_free).unwrap_or(limit);
    let Some(run) = locations.get_mut(first..).and_then(|rest| rest.get_mut(..columns)) else {
        bail!(Link, "the attribute '{name}' does not fit in {limit} locations")
    };
    for location in run {
        ensure!(Link, may_alias || location.is_none(), "the attribute '{name}' shares a location with another");
        // Aliases read one input, as wide as the widest of them.
        let own = attribute.ty.column();
        *location = location.filter(|alias| alias.rows() > own.rows()).or(Some(own));
    }
    attribute.location = Some(first as u32);
    Ok(())
}
