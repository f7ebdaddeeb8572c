//! The entry point: it reads the inputs, runs `main` and writes the outputs.

use rustc_hash::FxHashMap;
use spirv::{Decoration, ExecutionMode, Op, StorageClass};

use super::access::Source;
use super::builder::ENTRY_POINT;
use super::expression::{Operand, numeric};
use super::{Emitter, Id, Interface, Row};
use crate::ir::{BuiltIn, Class, Interpolation, Ty, Var};
use crate::{Stage, Type, fold};

impl Emitter<'_> {
    pub(super) fn entry_point(&mut self, interface: &Interface) {
        let module = self.module;
        let void = self.ty(Ty::VOID);
        self.out.begin_function(ENTRY_POINT, void, &[]);
        self.bind_inputs(interface);
        self.bind_built_in_inputs();
        let main = module.main.expect("the linker has checked that there is a main function");
        match &module.functions[main].definition {
            Some(definition) if !definition.has_return => self.statements(&definition.body),
            _ => _ = self.call(main, &[]),
        }
        // An output exists even if `main` never ends, so that the interface is what the reflection says.
        let is_reached = self.out.block.is_some();
        for (variable, rows) in &interface.outputs {
            let values = if is_reached { self.output_rows(*variable) } else { Vec::new() };
            rows.iter().for_each(|row| self.write_row(*variable, row, values.get(row.source as usize).copied()));
        }
        if module.stage == Stage::Fragment {
            self.out.modes.push(ExecutionMode::OriginUpperLeft);
        }
        self.write_built_in_outputs();
        if let Some(recording) = interface.capture.as_ref().filter(|_| is_reached) {
            self.record(recording);
        }
        self.return_value(None);
        self.out.end_function();
    }

    fn row_variable(&mut self, class: StorageClass, row: &Row) -> Id {
        let ty = self.ty(row.ty);
        let variable = self.out.variable(class, ty, None);
        self.out.decorate(variable, Decoration::Location, &[row.location]);
        if row.component != 0 {
            self.out.decorate(variable, Decoration::Component, &[row.component]);
        }
        match row.interpolation {
            Interpolation::Smooth => {}
            Interpolation::Centroid => self.out.decorate(variable, Decoration::Centroid, &[]),
            Interpolation::Flat => self.out.decorate(variable, Decoration::Flat, &[]),
        }
        variable
    }

    pub(super) fn built_in_variable(&mut self, class: StorageClass, ty: Ty, which: spirv::BuiltIn) -> Id {
        let ty = self.ty(ty);
        let variable = self.out.variable(class, ty, None);
        self.out.decorate(variable, Decoration::BuiltIn, &[which as u32]);
        variable
    }

    /// Makes an input of the shader a private variable with this value.
    fn bind_copy(&mut self, variable: Var, value: Id) {
        let ty = self.ty(self.module.variables[variable].ty);
        let copy = self.out.variable(StorageClass::Private, ty, None);
        self.out.instruction(Op::Store, &[copy, value]);
        self.globals.insert(variable, Source::variable(StorageClass::Private, copy).into());
    }

    fn bind_inputs(&mut self, interface: &Interface) {
        // Aliased attributes share one variable.
        let mut carriers = FxHashMap::default();
        for &(variable, ref rows) in &interface.inputs {
            let ty = self.module.variables[variable].ty;
            let mut carrier = |row: &Row| {
                let place = (row.location, row.component);
                (row.ty, *carriers.entry(place).or_insert_with(|| self.row_variable(StorageClass::Input, row)))
            };
            match rows.iter().map(&mut carrier).collect::<Vec<_>>()[..] {
                [(carried, id)] if ty == carried.into() => {
                    self.globals.insert(variable, Source::variable(StorageClass::Input, id).into());
                }
                ref carriers => {
                    let value = self.assemble(ty, &mut &*carriers);
                    self.bind_copy(variable, value);
                }
            }
        }
    }

    /// Builds a value from the first of these interface variables, one for each row.
    fn assemble(&mut self, ty: Ty, carriers: &mut &[(Type, Id)]) -> Id {
        if let Some((kind, size)) = ty.as_vector()
            && let Some(&(carried, variable)) = carriers.split_off_first()
        {
            let loaded = self.op(Op::Load, carried, &[variable]);
            let row = self.reinterpret((carried, loaded), kind);
            return self.truncate(row, size);
        }
        let parts: Vec<_> = self.module.parts(ty).map(|part| self.assemble(part, carriers)).collect();
        self.op(Op::CompositeConstruct, ty, &parts)
    }

    fn bind_built_in_inputs(&mut self) {
        for (id, variable) in self.module.variables_in(Class::Input).filter(|(_, variable)| variable.usage.active) {
            let which = match variable.built_in {
                Some(BuiltIn::VertexId) => spirv::BuiltIn::VertexIndex,
                Some(BuiltIn::InstanceId) => spirv::BuiltIn::InstanceIndex,
                Some(BuiltIn::FragCoord) => spirv::BuiltIn::FragCoord,
                Some(BuiltIn::FrontFacing) => spirv::BuiltIn::FrontFacing,
                Some(BuiltIn::PointCoord) => spirv::BuiltIn::PointCoord,
                _ => continue,
            };
            let input = self.built_in_variable(StorageClass::Input, variable.ty, which);
            let Some([scale, shift]) = self.y_mapping(which) else {
                self.globals.insert(id, Source::variable(StorageClass::Input, input).into());
                continue;
            };
            let coordinates = self.op(Op::Load, variable.ty, &[input]);
            let y = self.op(Op::CompositeExtract, Ty::FLOAT, &[coordinates, 1]);
            let y = self.op(Op::FMul, Ty::FLOAT, &[y, scale]);
            let y = self.op(Op::FAdd, Ty::FLOAT, &[y, shift]);
            let mapped = self.op(Op::CompositeInsert, variable.ty, &[y, coordinates, 1]);
            self.bind_copy(id, mapped);
        }
    }

    /// The scale and the shift that give GL's y of a built-in input, unless that is Vulkan's.
    fn y_mapping(&mut self, which: spirv::BuiltIn) -> Option<[Id; 2]> {
        match which {
            spirv::BuiltIn::FragCoord => self.orientation(),
            // A point's y runs downwards, against the window's, and mirrors about one half.
            spirv::BuiltIn::PointCoord => {
                let Some([scale, _]) = self.orientation() else { return Some([self.float(-1.0), self.float(1.0)]) };
                let half = self.float(0.5);
                let offset = self.op(Op::FMul, Ty::FLOAT, &[scale, half]);
                Some([self.op(Op::FNegate, Ty::FLOAT, &[scale]), self.op(Op::FAdd, Ty::FLOAT, &[half, offset])])
            }
            _ => None,
        }
    }

    fn final_value(&mut self, variable: Var) -> Id {
        let access = self.variable(variable);
        self.load(&access.source, self.module.variables[variable].ty)
    }

    /// The final value of an output, as its [`Module::rows`](crate::ir::Module::rows).
    pub(super) fn output_rows(&mut self, variable: Var) -> Vec<Operand> {
        let (value, mut rows) = (self.final_value(variable), Vec::new());
        self.split(self.module.variables[variable].ty, value, &mut rows);
        rows
    }

    fn split(&mut self, ty: Ty, value: Id, rows: &mut Vec<Operand>) {
        if ty.as_vector().is_some() {
            return rows.push((numeric(ty), value));
        }
        for (index, part) in (0..).zip(self.module.parts(ty)) {
            let value = self.op(Op::CompositeExtract, part, &[value, index]);
            self.split(part, value, rows);
        }
    }

    fn write_output(&mut self, variable: Var, output: Id, value: Option<Id>) {
        if self.module.all_invariant || self.module.variables[variable].invariant {
            self.out.decorate(output, Decoration::Invariant, &[]);
        }
        value.into_iter().for_each(|value| self.out.instruction(Op::Store, &[output, value]));
    }

    fn write_row(&mut self, variable: Var, row: &Row, value: Option<Operand>) {
        let output = self.row_variable(StorageClass::Output, row);
        let value = value.map(|value| {
            let (kind, size) = (row.ty.kind(), value.0.rows());
            let mut parts = vec![self.reinterpret(value, kind).1];
            parts.extend((size..row.ty.rows()).map(|at| self.scalar(kind, if at == 3 { fold::one(kind) } else { 0 })));
            self.gather(row.ty, &parts)
        });
        self.write_output(variable, output, value);
    }

    fn write_built_in_outputs(&mut self) {
        for (id, variable) in self.module.variables_in(Class::Output) {
            let which = match variable.built_in {
                Some(BuiltIn::Position) => spirv::BuiltIn::Position,
                Some(BuiltIn::PointSize) => spirv::BuiltIn::PointSize,
                Some(BuiltIn::FragDepth) if variable.usage.active && variable.usage.written => {
                    self.out.modes.push(ExecutionMode::DepthReplacing);
                    spirv::BuiltIn::FragDepth
                }
                _ => continue,
            };
            let output = self.built_in_variable(StorageClass::Output, variable.ty, which);
            let value = self.out.block.map(|_| match (self.final_value(id), which) {
                (position, spirv::BuiltIn::Position) => self.remap_depth(position),
                (value, _) => value,
            });
            self.write_output(id, output, value);
        }
    }

    /// OpenGL clips z to `-w..w`, and Vulkan to `0..w`.
    fn remap_depth(&mut self, position: Id) -> Id {
        let [z, w] = [2, 3].map(|index| self.op(Op::CompositeExtract, Ty::FLOAT, &[position, index]));
        let operands = [self.op(Op::FAdd, Ty::FLOAT, &[z, w]), self.float(0.5)];
        let z = self.op(Op::FMul, Ty::FLOAT, &operands);
        self.op(Op::CompositeInsert, Ty::VEC4, &[z, position, 2])
    }
}
