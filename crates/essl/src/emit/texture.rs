//! Texture lookups.

use spirv::{ImageOperands, Op};

use super::access::Slots;
use super::expression::Operand;
use super::{Emitter, Id};
use crate::builtin::{Level, Lookup};
use crate::ir::{Base, Expr, Swizzle, Ty};
use crate::{SamplerType, ScalarKind, Stage, Type};

/// A lookup that lacks only its sampler.
struct Prepared {
    op: Op,
    sampler: SamplerType,
    result: Ty,
    operands: Vec<u32>,
}

impl Emitter<'_> {
    #[inline(never)]
    pub(super) fn texture(&mut self, lookup: Lookup, result: Ty, arguments: &[Expr]) -> Id {
        let Base::Basic(Type::Sampler(sampler)) = self.module.ty(arguments[0]).base else {
            unreachable!("the first argument of a lookup is a sampler")
        };
        let slots = self.access(arguments[0]).slots;
        let operands = self.operands(&arguments[1..]);
        let (op, operands) = self.prepare(lookup, sampler, operands[0], &operands[1..]);
        self.sample_any(&Prepared { op, sampler, result, operands }, &slots)
    }

    /// The instruction, and its operands after the image.
    #[inline(never)]
    fn prepare(&mut self, lookup: Lookup, sampler: SamplerType, position: Operand, rest: &[Operand]) -> (Op, Vec<u32>) {
        let mut rest: Vec<_> = rest.iter().map(|operand| operand.1).collect();
        let has_bias = rest.len() > lookup.offset.into();
        let mut mask = match lookup.level {
            Level::Size => return (Op::ImageQuerySizeLod, vec![position.1]),
            Level::Lod | Level::Fetch => ImageOperands::LOD,
            Level::Grad => ImageOperands::GRAD,
            Level::Implicit if self.module.stage != Stage::Fragment => {
                rest.insert(0, self.float(0.0));
                ImageOperands::LOD
            }
            Level::Implicit if has_bias => {
                // SPIR-V has the bias before the offset.
                rest.rotate_right(1);
                ImageOperands::BIAS
            }
            Level::Implicit => ImageOperands::NONE,
        };
        let is_explicit = mask.intersects(ImageOperands::LOD | ImageOperands::GRAD);
        mask.set(ImageOperands::CONST_OFFSET, lookup.offset);
        let op = match (lookup.projective, sampler.shadow, is_explicit) {
            _ if lookup.level == Level::Fetch => Op::ImageFetch,
            (false, false, false) => Op::ImageSampleImplicitLod,
            (false, false, true) => Op::ImageSampleExplicitLod,
            (false, true, false) => Op::ImageSampleDrefImplicitLod,
            (false, true, true) => Op::ImageSampleDrefExplicitLod,
            (true, false, false) => Op::ImageSampleProjImplicitLod,
            (true, false, true) => Op::ImageSampleProjExplicitLod,
            (true, true, false) => Op::ImageSampleProjDrefImplicitLod,
            (true, true, true) => Op::ImageSampleProjDrefExplicitLod,
        };
        let count = sampler.dimension.coordinates();
        let mut operands = vec![match lookup.projective {
            true if position.0.rows() > count + 1 => {
                self.swizzle(position.1, ScalarKind::Float, Swizzle::new(&[0, 1, 3]))
            }
            true => position.1,
            false => self.truncate(position, count),
        }];
        operands.extend(sampler.shadow.then(|| self.op(Op::CompositeExtract, Ty::FLOAT, &[position.1, count])));
        operands.extend((!mask.is_empty()).then_some(mask.bits()));
        operands.extend(rest);
        (op, operands)
    }

    /// A computed sampler index is an optional feature of Vulkan, so each candidate gets a case of a switch.
    #[inline(never)]
    fn sample_any(&mut self, lookup: &Prepared, slots: &Slots) -> Id {
        let Some(selector) = slots.selector else { return self.sample(lookup, slots.candidates[0]) };
        let merge = self.out.id();
        let cases: Vec<_> = slots.candidates.iter().map(|&slot| [slot, self.out.id()]).collect();
        self.out.select(merge, Op::Switch, &[&[selector, cases[0][1]], cases[1..].as_flattened()].concat());
        let mut arm = |&[slot, label]: &[u32; 2]| {
            self.out.begin_block(label);
            (self.sample(lookup, slot), self.out.branch(merge))
        };
        let arms: Vec<_> = cases.iter().map(&mut arm).collect();
        self.merge_values(merge, lookup.result, &arms)
    }

    fn sample(&mut self, lookup: &Prepared, slot: u32) -> Id {
        let mut image = self.load_sampler(lookup.sampler, slot);
        if matches!(lookup.op, Op::ImageFetch | Op::ImageQuerySizeLod) {
            let ty = self.image_type(lookup.sampler);
            image = self.out.value(Op::Image, ty, &[image]);
        }
        self.out.queries_images |= lookup.op == Op::ImageQuerySizeLod;
        self.op(lookup.op, lookup.result, &[&[image], &lookup.operands[..]].concat())
    }
}
