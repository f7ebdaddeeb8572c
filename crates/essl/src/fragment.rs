//! What a pipeline needs to know or change of a finished fragment module.

use std::borrow::Cow;

use spirv::{BuiltIn, Decoration, Op, StorageClass};

use crate::{Location, Program};

const HEADER_WORDS: usize = 5;
/// The opcode, the execution model, the function, and `"main"` with its terminator.
const ENTRY_POINT_WORDS: usize = 5;

impl Program {
    pub(crate) const ORIENTATION_BYTES: u32 = 8;

    /// For a program from [`link_flippable`](crate::link_flippable) that can tell which way y points: the offset in the
    /// default block of two floats, `scale` and `shift`. GL's window y is `shift + scale *` Vulkan's, so they are 1 and
    /// 0, or -1 and the height. It reads the whole fragment module.
    pub fn orientation(&self) -> Option<u32> {
        let has_y = |which: u32| [BuiltIn::FragCoord as u32, BuiltIn::PointCoord as u32].contains(&which);
        let can_tell = instructions(self.fragment.get(HEADER_WORDS..)?).any(|words| match *words {
            [_, _, decoration, which] if is(words, Op::Decorate) => {
                decoration == Decoration::BuiltIn as u32 && has_y(which)
            }
            _ => is(words, Op::DPdy),
        });
        self.default_block.size.checked_sub(Self::ORIENTATION_BYTES).filter(|_| can_tell)
    }

    /// The fragment module with only those of [`Program::colors`] that `keep` accepts. Vulkan's validation warns of an
    /// output that has no attachment of its type.
    ///
    /// The entry point writes each output with a single store, and nothing else refers to one. So an output goes with
    /// its declaration, its decorations and that store.
    pub fn fragment_with(&self, keep: impl Fn(&Location) -> bool) -> Cow<'_, [u32]> {
        let unwanted: Vec<_> = self.colors.iter().filter(|color| !keep(color)).map(|color| color.location).collect();
        let Some((header, body)) = self.fragment.split_at_checked(HEADER_WORDS).filter(|_| !unwanted.is_empty()) else {
            return Cow::Borrowed(&self.fragment);
        };
        let located: Vec<_> = instructions(body)
            .filter(|words| is(words, Op::Decorate) && words.get(2) == Some(&(Decoration::Location as u32)))
            .filter(|words| words.get(3).is_some_and(|location| unwanted.contains(location)))
            .map(|words| words[1])
            .collect();
        let dropped: Vec<_> = instructions(body)
            .filter(|words| is(words, Op::Variable) && words.get(3) == Some(&(StorageClass::Output as u32)))
            .map(|words| words[2])
            .filter(|id| located.contains(id))
            .collect();

        let mut pruned = header.to_vec();
        for words in instructions(body) {
            let names_dropped = |index: usize| words.get(index).is_some_and(|id| dropped.contains(id));
            if is(words, Op::EntryPoint) {
                let kept = (0..words.len()).filter(|&index| index < ENTRY_POINT_WORDS || !names_dropped(index));
                pruned.push((kept.clone().count() as u32) << 16 | Op::EntryPoint as u32);
                pruned.extend(kept.skip(1).map(|index| words[index]));
            } else {
                let uses = [Op::Name, Op::Decorate, Op::Store].into_iter().any(|op| is(words, op)) && names_dropped(1);
                let declares = is(words, Op::Variable) && names_dropped(2);
                pruned.extend(words.iter().filter(|_| !uses && !declares));
            }
        }
        Cow::Owned(pruned)
    }
}

fn is(words: &[u32], op: Op) -> bool {
    words[0] & 0xffff == op as u32
}

fn instructions(mut words: &[u32]) -> impl Iterator<Item = &[u32]> {
    std::iter::from_fn(move || words.split_off(..(*words.first()? as usize >> 16).max(1)))
}
