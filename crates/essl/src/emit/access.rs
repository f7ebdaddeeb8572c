//! Variables and their parts: finding, loading and storing them.

use spirv::{GlslStd450Op, Op, StorageClass};

use super::{Emitter, Id};
use crate::ir::{Class, Expr, Node, Swizzle, Ty, Var};
use crate::std140::Laid;
use crate::{ScalarKind, Type};

/// A variable or a part of one, not yet loaded. Data and samplers are tracked apart, since Vulkan keeps them apart.
#[derive(Clone)]
pub struct Access {
    pub source: Source,
    pub slots: Slots,
}

#[derive(Clone)]
pub enum Source {
    /// There are only samplers.
    Nothing,
    Value(Id),
    Pointer(Pointer),
    /// The elements of an array of blocks.
    Blocks(Vec<Source>),
}

#[derive(Clone)]
pub struct Pointer {
    pub class: StorageClass,
    /// The variable, then the indices.
    pub chain: Vec<Id>,
    pub row_major: bool,
}

/// The slot of the first sampler in something. It has no candidates if there is no sampler.
#[derive(Clone, Default)]
pub struct Slots {
    pub candidates: Vec<u32>,
    /// The actual slot, if there is more than one candidate.
    pub selector: Option<Id>,
}

/// An l-value, with its subscripts evaluated.
pub struct Target {
    source: Source,
    /// The type of `source`.
    ty: Ty,
    swizzle: Option<Swizzle>,
    /// A computed subscript of the (swizzled) vector.
    component: Option<Id>,
}

impl Source {
    pub fn variable(class: StorageClass, id: Id) -> Self {
        Self::Pointer(Pointer { class, chain: vec![id], row_major: false })
    }
}

impl From<Source> for Access {
    fn from(source: Source) -> Self {
        Self { source, slots: Slots::default() }
    }
}

impl Slots {
    pub fn fixed(slot: u32) -> Self {
        Self { candidates: vec![slot], selector: None }
    }
}

impl Pointer {
    fn is_laid_out(&self) -> bool {
        matches!(self.class, StorageClass::Uniform | StorageClass::PushConstant)
    }
}

impl Emitter<'_> {
    /// A new variable of the open function.
    pub(super) fn temporary(&mut self, ty: Ty, value: Id) -> Id {
        let ty = self.ty(ty);
        let variable = self.out.variable(StorageClass::Function, ty, None);
        self.out.instruction(Op::Store, &[variable, value]);
        variable
    }

    /// Globals, and locals whose declaration control may not pass, are made on first use.
    pub(super) fn variable(&mut self, id: Var) -> Access {
        let variable = &self.module.variables[id];
        let is_local = matches!(variable.class, Class::Local | Class::ReadOnly);
        if let Some(access) = if is_local { &self.locals } else { &self.globals }.get(&id) {
            return access.clone();
        }
        let initializer = match variable.initializer {
            Some(constant) => self.value(constant),
            None => self.zero(variable.ty),
        };
        let class = if is_local { StorageClass::Function } else { StorageClass::Private };
        let access = Access::from(if variable.usage.written || variable.usage.indexed {
            let ty = self.ty(variable.ty);
            Source::variable(class, self.out.variable(class, ty, Some(initializer)))
        } else {
            Source::Value(initializer)
        });
        if is_local { &mut self.locals } else { &mut self.globals }.insert(id, access.clone());
        access
    }

    pub(super) fn access(&mut self, expression: Expr) -> Access {
        match self.module.expressions[expression].node {
            Node::Variable(id) => self.variable(id),
            Node::Member(base, index) => self.part(base, index),
            Node::Index(base, index) => match self.module.constant(index) {
                Some(&[index]) => self.part(base, index),
                _ => self.computed_element(base, index),
            },
            _ => Source::Value(self.value(expression)).into(),
        }
    }

    fn part(&mut self, base: Expr, index: u32) -> Access {
        let whole = self.access(base);
        self.part_of(whole, self.module.ty(base), index)
    }

    /// A member, or an element or column at a constant subscript.
    #[inline(never)]
    fn part_of(&mut self, Access { source, mut slots }: Access, whole: Ty, index: u32) -> Access {
        let module = self.module;
        let members = if whole.length.is_none() { module.members(whole) } else { &[] };
        let member = members.get(index as usize);
        let ty = member.map(|member| member.ty).or(whole.indexed().map(|(element, _)| element)).unwrap_or(whole);
        let size = module.size(ty);
        let source = match source {
            _ if !size.has_data() => Source::Nothing,
            Source::Nothing => Source::Nothing,
            Source::Blocks(mut elements) => elements.swap_remove(index as usize),
            Source::Value(value) => Source::Value(self.op(Op::CompositeExtract, ty, &[value, index])),
            Source::Pointer(mut pointer) => {
                let is_absent = |ty| pointer.is_laid_out() && !module.size(ty).has_data();
                let absent = members.iter().take(index as usize).filter(|member| is_absent(member.ty)).count();
                pointer.chain.push(self.int(index - absent as u32));
                pointer.row_major |= member.is_some_and(|member| member.row_major);
                Source::Pointer(pointer)
            }
        };
        if size.samplers == 0 {
            return source.into();
        }
        let skipped = member.map_or(index * size.samplers, |member| member.start.samplers);
        slots.candidates.iter_mut().for_each(|slot| *slot += skipped);
        if let Some(selector) = &mut slots.selector {
            let skipped = self.int(skipped);
            *selector = self.op(Op::IAdd, Ty::INT, &[*selector, skipped]);
        }
        Access { source, slots }
    }

    /// Evaluates a subscript and brings it into `0..count`, as an `int`.
    fn clamped_index(&mut self, index: Expr, count: u32) -> Id {
        let (value, last) = (self.value(index), self.int(count - 1));
        if self.module.ty(index) == Ty::UINT {
            let bits = self.op(Op::Bitcast, Ty::INT, &[value]);
            return self.extended(GlslStd450Op::UMin, Ty::INT, &[bits, last]);
        }
        let first = self.int(0);
        self.extended(GlslStd450Op::SClamp, Ty::INT, &[value, first, last])
    }

    fn computed_element(&mut self, base: Expr, index: Expr) -> Access {
        let whole = self.module.ty(base);
        let (element, count) = whole.indexed().unwrap_or((whole, 1));
        if whole.as_vector().is_some() {
            let operands = [self.value(base), self.clamped_index(index, count)];
            return Source::Value(self.op(Op::VectorExtractDynamic, element, &operands)).into();
        }
        let Access { mut source, slots } = self.access(base);
        if let Source::Value(value) = source {
            source = self.spill(base, value);
        }
        let index = self.clamped_index(index, count);
        if let Source::Pointer(pointer) = &mut source {
            pointer.chain.push(index);
        }
        Access { source, slots: self.computed_slots(slots, index, count, self.module.size(element).samplers) }
    }

    /// Only a variable can take a computed subscript.
    fn spill(&mut self, expression: Expr, value: Id) -> Source {
        let ty = self.module.ty(expression);
        if self.module.constant(expression).is_none() {
            return Source::variable(StorageClass::Function, self.temporary(ty, value));
        }
        let (ty, class) = (self.ty(ty), StorageClass::Private);
        let table = self.constant_tables.entry(value).or_insert_with(|| self.out.variable(class, ty, Some(value)));
        Source::variable(class, *table)
    }

    #[inline(never)]
    fn computed_slots(&mut self, slots: Slots, index: Id, count: u32, stride: u32) -> Slots {
        let Some(&first) = slots.candidates.first().filter(|_| count > 1) else { return slots };
        let (base, step) = (slots.selector.unwrap_or_else(|| self.int(first)), self.int(stride));
        let skipped = self.op(Op::IMul, Ty::INT, &[index, step]);
        Slots {
            candidates: slots.candidates.iter().flat_map(|slot| (0..count).map(move |at| slot + at * stride)).collect(),
            selector: Some(self.op(Op::IAdd, Ty::INT, &[base, skipped])),
        }
    }

    pub(super) fn address(&mut self, pointer: &Pointer, pointee: Id) -> Id {
        if let [variable] = pointer.chain[..] {
            return variable;
        }
        let ty = self.out.pointer_type(pointer.class, pointee);
        self.out.value(Op::AccessChain, ty, &pointer.chain)
    }

    pub(super) fn load(&mut self, source: &Source, ty: Ty) -> Id {
        let pointer = match source {
            Source::Value(value) => return *value,
            Source::Pointer(pointer) => pointer,
            Source::Nothing | Source::Blocks(_) => return self.zero(ty),
        };
        let stored = match pointer.is_laid_out() {
            true => self.laid_type(Laid { ty, row_major: pointer.row_major }),
            false => self.ty(ty),
        };
        if !pointer.is_laid_out() || ty.numeric().is_some() {
            let address = self.address(pointer, stored);
            let value = self.out.value(Op::Load, stored, &[address]);
            return match ty.numeric() {
                Some(Type::Vector(ScalarKind::Bool, size)) if pointer.is_laid_out() => {
                    self.convert(value, Type::Vector(ScalarKind::Uint, size), ScalarKind::Bool)
                }
                _ => value,
            };
        }
        let module = self.module;
        let mut load_part = |(index, part)| {
            let access = self.part_of(source.clone().into(), ty, index);
            self.load(&access.source, part)
        };
        let parts: Vec<_> = (0..).zip(module.parts(ty)).map(&mut load_part).collect();
        self.op(Op::CompositeConstruct, ty, &parts)
    }

    pub(super) fn target(&mut self, expression: Expr) -> Target {
        let module = self.module;
        match module.expressions[expression].node {
            Node::Swizzle(base, swizzle) => Target { swizzle: Some(swizzle), ..self.target(base) },
            Node::Index(base, index) if let Some((_, size)) = module.ty(base).as_vector() => {
                let vector = self.target(base);
                Target { component: Some(self.clamped_index(index, size)), ..vector }
            }
            _ => Target {
                source: self.access(expression).source,
                ty: module.ty(expression),
                swizzle: None,
                component: None,
            },
        }
    }

    /// Loads a target as far as its swizzle.
    fn load_swizzled(&mut self, target: &Target) -> (Id, Ty) {
        let whole = self.load(&target.source, target.ty);
        match target.swizzle.zip(target.ty.as_vector()) {
            Some((swizzle, (kind, _))) => (self.swizzle(whole, kind, swizzle), Ty::vector(kind, swizzle.length.into())),
            None => (whole, target.ty),
        }
    }

    pub(super) fn load_target(&mut self, target: &Target, ty: Ty) -> Id {
        let (value, _) = self.load_swizzled(target);
        target.component.map_or(value, |component| self.op(Op::VectorExtractDynamic, ty, &[value, component]))
    }

    pub(super) fn store(&mut self, target: &Target, mut value: Id) {
        if let Some(component) = target.component {
            let (vector, ty) = self.load_swizzled(target);
            value = self.op(Op::VectorInsertDynamic, ty, &[vector, value, component]);
        }
        if let Some((swizzle, (_, size))) = target.swizzle.zip(target.ty.as_vector()) {
            let old = self.load(&target.source, target.ty);
            value = if swizzle.length == 1 {
                self.op(Op::CompositeInsert, target.ty, &[value, old, swizzle.components[0].into()])
            } else {
                let pick = |own| swizzle.picks().position(|pick| pick == own).map_or(own, |new| size + new as u32);
                self.op(
                    Op::VectorShuffle,
                    target.ty,
                    &[old, value].into_iter().chain((0..size).map(pick)).collect::<Vec<_>>(),
                )
            };
        }
        self.store_whole(&target.source, target.ty, value);
    }

    /// A variable that is written is always a pointer.
    pub(super) fn store_whole(&mut self, source: &Source, ty: Ty, value: Id) {
        if let Source::Pointer(pointer) = source {
            let ty = self.ty(ty);
            let address = self.address(pointer, ty);
            self.out.instruction(Op::Store, &[address, value]);
        }
    }
}
