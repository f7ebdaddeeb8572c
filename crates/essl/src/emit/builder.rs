//! Writes the words of a SPIR-V module, and knows nothing of the source language.

use rustc_hash::FxHashMap;
use spirv::{Capability, Decoration, ExecutionMode, ExecutionModel, GlslStd450Op, Op, StorageClass};

use crate::bounds;

pub type Id = u32;

/// The first version with the `StorageBuffer` class. Later ones bring nothing that is needed here.
const VERSION: u32 = 0x0001_0300;
const GLSL_STD_450: Id = 1;
pub const ENTRY_POINT: Id = 2;
/// SPIR-V allows 65535.
const GLOBAL_VARIABLES: u32 = 65_000;

#[derive(Default)]
pub struct Builder {
    last_id: Id,
    pub modes: Vec<ExecutionMode>,
    pub queries_images: bool,
    interface: Vec<Id>,
    global_variables: u32,
    decorations: Vec<u32>,
    /// Types, constants and global variables.
    declarations: Vec<u32>,
    /// Each declaration that is shared, by its opcode and operands.
    shared: FxHashMap<Box<[u32]>, Id>,
    key: Vec<u32>,
    /// The finished functions, then the open one as far as its local variables.
    functions: Vec<u32>,
    /// The rest of the open function.
    code: Vec<u32>,
    /// The open block; `None` after an instruction that ends one.
    pub block: Option<Id>,
}

fn write(section: &mut Vec<u32>, op: Op, head: &[u32], tail: &[u32]) {
    section.push(((1 + head.len() + tail.len()) as u32) << 16 | op as u32);
    section.extend(head);
    section.extend(tail);
}

/// A literal string, which is padded with NUL to whole words.
fn string(text: &str) -> Vec<u32> {
    let word = |bytes: &[u8]| bytes.iter().rev().fold(0, |word, &byte| word << 8 | u32::from(byte));
    [text.as_bytes(), &[0]].concat().chunks(4).map(word).collect()
}

impl Builder {
    pub fn new() -> Self {
        let [decorations, declarations, functions, code] = [128, 256, 256, 256].map(Vec::with_capacity);
        let shared = FxHashMap::with_capacity_and_hasher(50, Default::default());
        Self { last_id: ENTRY_POINT, decorations, declarations, functions, code, shared, ..Self::default() }
    }

    pub fn id(&mut self) -> Id {
        self.last_id += 1;
        self.last_id
    }

    /// Whether the module has grown too large. From then on its contents no longer matter.
    pub fn is_exhausted(&self) -> bool {
        self.decorations.len() + self.declarations.len() + self.functions.len() + self.code.len() > bounds::MODULE_WORDS
            || self.global_variables > GLOBAL_VARIABLES
    }

    pub fn decorate(&mut self, target: Id, decoration: Decoration, operands: &[u32]) {
        write(&mut self.decorations, Op::Decorate, &[target, decoration as u32], operands);
    }

    pub fn decorate_member(&mut self, target: Id, member: u32, decoration: Decoration, operands: &[u32]) {
        write(&mut self.decorations, Op::MemberDecorate, &[target, member, decoration as u32], operands);
    }

    /// A type that is distinct from every other, so that it can be decorated.
    pub fn distinct_type(&mut self, op: Op, operands: &[u32]) -> Id {
        let id = self.id();
        write(&mut self.declarations, op, &[id], operands);
        id
    }

    pub fn ty(&mut self, op: Op, operands: &[u32]) -> Id {
        self.share(op, None, operands)
    }

    pub fn pointer_type(&mut self, class: StorageClass, pointee: Id) -> Id {
        self.ty(Op::TypePointer, &[class as u32, pointee])
    }

    pub fn constant(&mut self, op: Op, ty: Id, operands: &[u32]) -> Id {
        self.share(op, Some(ty), operands)
    }

    fn share(&mut self, op: Op, ty: Option<Id>, operands: &[u32]) -> Id {
        self.key.clear();
        self.key.extend([op as u32, ty.unwrap_or(0)]);
        self.key.extend(operands);
        if let Some(&id) = self.shared.get(&self.key[..]) {
            return id;
        }
        let id = self.id();
        self.shared.insert(self.key[..].into(), id);
        match ty {
            Some(ty) => write(&mut self.declarations, op, &[ty, id], operands),
            None => write(&mut self.declarations, op, &[id], operands),
        }
        id
    }

    /// A global variable, or with [`StorageClass::Function`] one of the open function.
    pub fn variable(&mut self, class: StorageClass, ty: Id, initializer: Option<Id>) -> Id {
        let (pointer, id) = (self.pointer_type(class, ty), self.id());
        let section = if class == StorageClass::Function { &mut self.functions } else { &mut self.declarations };
        write(section, Op::Variable, &[pointer, id, class as u32], initializer.as_slice());
        self.global_variables += u32::from(class != StorageClass::Function);
        self.interface.extend(matches!(class, StorageClass::Input | StorageClass::Output).then_some(id));
        id
    }

    pub fn descriptor(&mut self, class: StorageClass, ty: Id, set: u32, binding: u32) -> Id {
        let variable = self.variable(class, ty, None);
        self.decorate(variable, Decoration::DescriptorSet, &[set]);
        self.decorate(variable, Decoration::Binding, &[binding]);
        variable
    }

    /// Opens a function and its first block, and returns the ids of the parameters.
    pub fn begin_function(&mut self, id: Id, result: Id, parameters: &[Id]) -> Vec<Id> {
        let ty = self.ty(Op::TypeFunction, &[&[result], parameters].concat());
        write(&mut self.functions, Op::Function, &[result, id, 0, ty], &[]);
        let ids: Vec<_> = parameters.iter().map(|_| self.id()).collect();
        for (&ty, &id) in parameters.iter().zip(&ids) {
            write(&mut self.functions, Op::FunctionParameter, &[ty, id], &[]);
        }
        let label = self.id();
        write(&mut self.functions, Op::Label, &[label], &[]);
        self.block = Some(label);
        ids
    }

    pub fn end_function(&mut self) {
        self.instruction(Op::FunctionEnd, &[]);
        self.functions.append(&mut self.code);
    }

    /// An instruction without a result.
    pub fn instruction(&mut self, op: Op, operands: &[u32]) {
        write(&mut self.code, op, operands, &[]);
    }

    pub fn value(&mut self, op: Op, ty: Id, operands: &[u32]) -> Id {
        let id = self.id();
        write(&mut self.code, op, &[ty, id], operands);
        id
    }

    pub fn extended(&mut self, op: GlslStd450Op, ty: Id, operands: &[Id]) -> Id {
        let id = self.id();
        write(&mut self.code, Op::ExtInst, &[ty, id, GLSL_STD_450, op as u32], operands);
        id
    }

    pub fn begin_block(&mut self, label: Id) {
        self.instruction(Op::Label, &[label]);
        self.block = Some(label);
    }

    /// Ends the open block and returns its label. Does nothing if there is none.
    pub fn end_block(&mut self, op: Op, operands: &[u32]) -> Option<Id> {
        self.block.take().inspect(|_| self.instruction(op, operands))
    }

    pub fn branch(&mut self, target: Id) -> Option<Id> {
        self.end_block(Op::Branch, &[target])
    }

    /// Ends the open block as the header of a selection.
    pub fn select(&mut self, merge: Id, op: Op, operands: &[u32]) -> Option<Id> {
        self.instruction(Op::SelectionMerge, &[merge, 0]);
        self.end_block(op, operands)
    }

    pub fn finish(self, model: ExecutionModel) -> Vec<u32> {
        let mut head = vec![spirv::MAGIC_NUMBER, VERSION, 0, self.last_id + 1, 0];
        write(&mut head, Op::Capability, &[Capability::Shader as u32], &[]);
        if self.queries_images {
            write(&mut head, Op::Capability, &[Capability::ImageQuery as u32], &[]);
        }
        write(&mut head, Op::ExtInstImport, &[GLSL_STD_450], &string("GLSL.std.450"));
        let memory = [spirv::AddressingModel::Logical as u32, spirv::MemoryModel::GLSL450 as u32];
        write(&mut head, Op::MemoryModel, &memory, &[]);
        write(&mut head, Op::EntryPoint, &[model as u32, ENTRY_POINT], &[string("main"), self.interface].concat());
        for mode in self.modes {
            write(&mut head, Op::ExecutionMode, &[ENTRY_POINT, mode as u32], &[]);
        }
        [head, self.decorations, self.declarations, self.functions].concat()
    }
}
