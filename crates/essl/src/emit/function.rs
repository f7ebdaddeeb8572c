//! Functions and calls.
//!
//! A function is emitted once for each set of samplers that it is called with, so no sampler is ever an argument.
//! Inputs are passed by value, and outputs as pointers to copies that the caller makes and reads back.

use rustc_hash::FxHashMap;
use spirv::{Op, StorageClass};

use super::access::{Access, Slots, Source};
use super::{Emitter, Id};
use crate::ir::{Direction, Expr, Function, Handle, Ty, Var};

/// A function, with the candidate slots of each parameter.
type Instance = (Handle<Function>, Vec<Vec<u32>>);

#[derive(Default)]
pub struct Functions {
    ids: FxHashMap<Instance, Id>,
    /// Called, but not yet emitted.
    queue: Vec<(Instance, Id)>,
}

impl Emitter<'_> {
    #[inline(never)]
    pub(super) fn call(&mut self, id: Handle<Function>, arguments: &[Expr]) -> Id {
        let function = &self.module.functions[id];
        let (mut operands, mut samplers, mut outputs) = (vec![0], Vec::new(), Vec::new());
        for (&(direction, ty), &argument) in function.parameters.iter().zip(arguments) {
            let mut slots = Slots::default();
            if direction.is_output() {
                let target = self.target(argument);
                let start = if direction == Direction::InOut { self.load_target(&target, ty) } else { self.zero(ty) };
                let copy = self.temporary(ty, start);
                operands.push(copy);
                outputs.push((target, copy, ty));
            } else {
                let access = self.access(argument);
                operands.extend(self.module.size(ty).has_data().then(|| self.load(&access.source, ty)));
                slots = access.slots;
            }
            operands.extend(slots.selector);
            samplers.push(slots.candidates);
        }
        operands[0] = self.instance((id, samplers));
        let result = self.op(Op::FunctionCall, function.result, &operands);
        for (target, copy, ty) in &outputs {
            let value = self.op(Op::Load, *ty, &[*copy]);
            self.store(target, value);
        }
        result
    }

    #[inline(never)]
    fn instance(&mut self, instance: Instance) -> Id {
        let Functions { ids, queue } = &mut self.functions;
        *ids.entry(instance).or_insert_with_key(|instance| {
            let id = self.out.id();
            queue.push((instance.clone(), id));
            id
        })
    }

    pub(super) fn called_functions(&mut self) {
        while let Some(((function, samplers), id)) = self.functions.queue.pop()
            && !self.out.is_exhausted()
        {
            self.function(id, &self.module.functions[function], samplers);
        }
    }

    fn function(&mut self, id: Id, function: &Function, samplers: Vec<Vec<u32>>) {
        let definition =
            function.definition.as_ref().expect("the linker has checked that called functions have bodies");
        let mut types = Vec::new();
        for (&(direction, ty), candidates) in function.parameters.iter().zip(&samplers) {
            if self.module.size(ty).has_data() {
                let ty = self.ty(ty);
                types.push(if direction.is_output() { self.out.pointer_type(StorageClass::Function, ty) } else { ty });
            }
            types.extend((candidates.len() > 1).then(|| self.ty(Ty::INT)));
        }
        let result = self.ty(function.result);
        let mut ids = self.out.begin_function(id, result, &types).into_iter();
        self.locals = FxHashMap::default();
        for ((&(direction, ty), &variable), candidates) in
            function.parameters.iter().zip(&definition.parameters).zip(samplers)
        {
            let source = match self.module.size(ty).has_data().then(|| ids.next()).flatten() {
                Some(pointer) if direction.is_output() => Source::variable(StorageClass::Function, pointer),
                Some(value) => self.local(variable, value),
                None => Source::Nothing,
            };
            let selector = if candidates.len() > 1 { ids.next() } else { None };
            self.locals.insert(variable, Access { source, slots: Slots { candidates, selector } });
        }
        self.statements(&definition.body);
        if self.out.block.is_some() {
            // Falling off the end gives an undefined value; zero will do.
            let value = (function.result != Ty::VOID).then(|| self.zero(function.result));
            self.return_value(value);
        }
        self.out.end_function();
    }

    /// The home of a local that starts with a value. One that never changes is just that value.
    pub(super) fn local(&mut self, id: Var, value: Id) -> Source {
        let variable = &self.module.variables[id];
        if variable.usage.written || variable.usage.indexed {
            Source::variable(StorageClass::Function, self.temporary(variable.ty, value))
        } else {
            Source::Value(value)
        }
    }

    pub(super) fn return_value(&mut self, value: Option<Id>) {
        self.out.end_block(if value.is_some() { Op::ReturnValue } else { Op::Return }, value.as_slice());
    }
}
