//! Matching and packing varyings.
//!
//! Every varying is split into rows (scalars and vectors), which are packed widest first into the first location that
//! has room. That is optimal for widths up to 4, so it admits all that the language's own algorithm does.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::Linked;
use super::matching::same_type;
use crate::emit::Row;
use crate::ir::{BuiltIn, Class, Interpolation, Module, Var};
use crate::log::{Link, Result, bail, ensure};
use crate::{Limits, Program, ScalarKind, Type};

/// A varying that the fragment shader reads.
struct Varying {
    output: Var,
    input: Var,
    rows: Vec<Row>,
}

pub fn assign(vertex: &mut Linked, fragment: &mut Linked, limits: &Limits, program: &mut Program) -> Result {
    check_built_in_invariance(vertex.module, fragment.module)?;
    let mut varyings = match_varyings(vertex.module, fragment.module)?;
    let mut rows: Vec<_> = varyings.iter_mut().flat_map(|varying| &mut varying.rows).collect();
    rows.sort_by_key(|row| Reverse(row.ty.rows()));
    let limit = limits.max_varying_vectors;
    if !pack(&mut rows, limit) {
        // The language lets centroid and smooth values share a location, and Vulkan does not.
        let smooth = rows.iter_mut().filter(|row| row.interpolation == Interpolation::Smooth);
        smooth.for_each(|row| row.interpolation = Interpolation::Centroid);
        ensure!(Link, pack(&mut rows, limit), "the varyings do not fit in {limit} vectors");
    }
    program.has_flat_varyings = rows.iter().any(|row| row.interpolation == Interpolation::Flat);
    for Varying { output, input, rows } in varyings {
        vertex.interface.outputs.push((output, rows.clone()));
        fragment.interface.inputs.push((input, rows));
    }
    Ok(())
}

/// GLSL ES 1.00, section 4.6.4.
fn check_built_in_invariance(vertex: &Module, fragment: &Module) -> Result {
    for (output, input) in [(BuiltIn::Position, BuiltIn::FragCoord), (BuiltIn::PointSize, BuiltIn::PointCoord)] {
        if let (Some((_, output)), Some((_, input))) = (vertex.built_in(output), fragment.built_in(input)) {
            let agree = !input.invariant || output.invariant || vertex.all_invariant;
            ensure!(Link, agree, "{} can only be invariant if {} is", input.name, output.name);
        }
    }
    Ok(())
}

fn match_varyings(vertex: &Module, fragment: &Module) -> Result<Vec<Varying>> {
    let outputs: HashMap<_, _> = vertex.variables_in(Class::Output).map(|(id, output)| (&output.name, id)).collect();
    let mut varyings = Vec::new();
    for (input_id, input) in fragment.variables_in(Class::Input).filter(|(_, input)| input.built_in.is_none()) {
        let name = &input.name;
        let (output_id, output) = match outputs.get(name) {
            Some(&id) => (id, &vertex.variables[id]),
            None if input.usage.references == 0 => continue,
            None => bail!(Link, "the fragment shader reads '{name}', which the vertex shader does not declare"),
        };
        let types_match = same_type((vertex, output.ty), (fragment, input.ty), false);
        ensure!(Link, types_match, "the varying '{name}' has different types in the two shaders");
        let is_flat = input.interpolation == Interpolation::Flat;
        let both_flat = is_flat == (output.interpolation == Interpolation::Flat);
        ensure!(Link, both_flat, "the varying '{name}' is flat in only one shader");
        let both_invariant = input.invariant == output.invariant || (input.invariant && vertex.all_invariant);
        ensure!(
            Link,
            both_invariant || vertex.dialect.is_300(),
            "the varying '{name}' is invariant in only one shader"
        );
        if input.usage.active {
            // A location has one kind of number, so all flat values travel as their bits.
            let kind = if is_flat { ScalarKind::Uint } else { ScalarKind::Float };
            let row = |(source, ty): (u32, Type)| Row {
                interpolation: input.interpolation,
                ..Row::new(source, 0, Type::Vector(kind, ty.rows() as u8))
            };
            let rows = (0..).zip(fragment.rows(input.ty)).map(row).collect();
            varyings.push(Varying { output: output_id, input: input_id, rows });
        }
    }
    Ok(varyings)
}

fn pack(rows: &mut [&mut Row], limit: u32) -> bool {
    // The interpolation and the used components of each location.
    let mut locations = Vec::<(Interpolation, u32)>::new();
    rows.iter_mut().all(|row| {
        let has_room = |&(interpolation, used): &_| interpolation == row.interpolation && used + row.ty.rows() <= 4;
        let location = locations.iter().position(has_room).unwrap_or_else(|| {
            locations.push((row.interpolation, 0));
            locations.len() - 1
        });
        (row.location, row.component) = (location as u32, locations[location].1);
        locations[location].1 += row.ty.rows();
        row.location < limit
    })
}
