//! Transform feedback as storage writes. [`Capture`](crate::Capture) gives the layout.

use spirv::{Decoration, Op, StorageClass};

use super::access::Pointer;
use super::{Captured, Emitter, Id, Recording};
use crate::ir::{BuiltIn, Ty};
use crate::{Program, ScalarKind};

impl Emitter<'_> {
    pub(super) fn record(&mut self, recording: &Recording) {
        let vertex = self.index(BuiltIn::VertexId, spirv::BuiltIn::VertexIndex);
        let instance = self.index(BuiltIn::InstanceId, spirv::BuiltIn::InstanceIndex);
        let [first_vertex, vertices_per_instance] = [0, 1].map(|word| self.parameter(word));
        let before = self.op(Op::IMul, Ty::UINT, &[instance, vertices_per_instance]);
        let within = self.op(Op::ISub, Ty::UINT, &[vertex, first_vertex]);
        let record = self.op(Op::IAdd, Ty::UINT, &[before, within]);

        let (class, uint) = (StorageClass::StorageBuffer, self.ty(Ty::UINT));
        let block = self.word_buffer_type(uint);
        for (buffer, captured) in (0..).zip(&recording.buffers) {
            let variable = self.out.descriptor(class, block, Program::CAPTURE_SET, buffer);
            let words: Vec<_> = captured.iter().flat_map(|captured| self.words(captured)).collect();
            let stride = self.scalar(ScalarKind::Uint, words.len() as u32);
            let operands = [self.op(Op::IMul, Ty::UINT, &[record, stride]), self.parameter(2 + buffer)];
            let start = self.op(Op::IAdd, Ty::UINT, &operands);
            for (place, word) in (0..).zip(words) {
                let place = self.scalar(ScalarKind::Uint, place);
                let chain = vec![variable, self.int(0), self.op(Op::IAdd, Ty::UINT, &[start, place])];
                let address = self.address(&Pointer { class, chain, row_major: false }, uint);
                self.out.instruction(Op::Store, &[address, word]);
            }
        }
    }

    /// Loads a built-in index. A module may declare each only once, so the shader's own variable comes first.
    fn index(&mut self, own: BuiltIn, which: spirv::BuiltIn) -> Id {
        match self.module.built_in(own).and_then(|(variable, _)| self.globals.get(&variable)).cloned() {
            Some(access) => self.load(&access.source, Ty::INT),
            None => {
                let variable = self.built_in_variable(StorageClass::Input, Ty::INT, which);
                self.op(Op::Load, Ty::INT, &[variable])
            }
        }
    }

    fn parameter(&mut self, word: u32) -> Id {
        let source = self.default_block_member(self.default_block.1 + word);
        self.load(&source, Ty::UINT)
    }

    fn word_buffer_type(&mut self, uint: Id) -> Id {
        let array = self.out.distinct_type(Op::TypeRuntimeArray, &[uint]);
        self.out.decorate(array, Decoration::ArrayStride, &[4]);
        let block = self.out.distinct_type(Op::TypeStruct, &[array]);
        self.out.decorate(block, Decoration::Block, &[]);
        self.out.decorate_member(block, 0, Decoration::Offset, &[0]);
        self.out.decorate_member(block, 0, Decoration::NonReadable, &[]);
        block
    }

    fn words(&mut self, captured: &Captured) -> Vec<Id> {
        let mut words = Vec::new();
        for &row in &self.output_rows(captured.variable)[captured.rows.clone()] {
            let bits = self.reinterpret(row, ScalarKind::Uint);
            words.extend(self.components(bits, ScalarKind::Uint));
        }
        words
    }
}
