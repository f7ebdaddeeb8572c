//! Type specifiers: names, array sizes and structures.

use super::qualifier::{Layout, Qualifiers, Storage};
use super::scope::Symbol;
use super::word::Word;
use super::{Identifier, Parser};
use crate::bounds;
use crate::ir::{Base, Member, Precision, Struct, Ty};
use crate::log::{Result, bail, ensure};

/// The length of `[]`, until an initializer or the arguments of a constructor give the real one.
pub const UNSIZED: Option<u32> = Some(0);

#[derive(Clone, Copy)]
pub struct Specifier {
    pub ty: Ty,
    /// As written.
    pub precision: Option<Precision>,
}

impl<'a> Parser<'a> {
    /// The type that the next token names, if it does.
    pub(super) fn peek_type(&self) -> Option<Base> {
        match self.word()? {
            Word::Type(ty) => Some(Base::Basic(ty)),
            Word::Keyword => (self.keyword() == "void").then_some(Base::Void),
            _ => match self.scopes.find(self.peek_identifier()?.name)? {
                Symbol::Struct(id) => Some(Base::Struct(id)),
                _ => None,
            },
        }
    }

    /// A type name with its array size, if any.
    pub(super) fn type_name(&mut self) -> Result<Ty> {
        let Some(base) = self.peek_type() else { return self.unexpected("a type") };
        self.advance();
        self.array_type(base)
    }

    fn array_type(&mut self, base: Base) -> Result<Ty> {
        if self.peek().is(b'[') {
            self.require_300("an array size after a type")?;
        }
        self.array_suffix(base.into())
    }

    /// A specifier that may define a structure.
    pub(super) fn defining_specifier(&mut self) -> Result<Specifier> {
        if !self.eat_keyword("struct") {
            return self.specifier();
        }
        let base = self.structure()?;
        Ok(Specifier { ty: self.array_type(base)?, precision: None })
    }

    pub(super) fn specifier(&mut self) -> Result<Specifier> {
        let precision = self.precision_qualifier();
        ensure!(self.peek().line, self.keyword() != "struct", "a structure cannot be defined here");
        let ty = self.type_name()?;
        let takes_precision = self.default_precision_of(ty).is_some();
        ensure!(self, precision.is_none() || takes_precision, "{} takes no precision", self.module.describe(ty));
        Ok(Specifier { ty, precision })
    }

    pub(super) fn default_precision_of(&mut self, ty: Ty) -> Option<&mut Option<Precision>> {
        match ty.base {
            Base::Basic(ty) => self.scopes.precision(ty),
            _ => None,
        }
    }

    /// The precision of something that is declared with this specifier.
    pub(super) fn precision(&mut self, specifier: Specifier) -> Result<Option<Precision>> {
        let Some(&mut default) = self.default_precision_of(specifier.ty) else { return Ok(None) };
        let precision = specifier.precision.or(default);
        let ty = specifier.ty.without_length();
        ensure!(self, precision.is_some(), "no precision is specified for {}", self.module.describe(ty));
        Ok(precision)
    }

    /// Applies `[size]` or `[]`, if that comes next.
    pub(super) fn array_suffix(&mut self, ty: Ty) -> Result<Ty> {
        if !self.eat(b'[') {
            return Ok(ty);
        }
        ensure!(self, ty.length.is_none(), "arrays of arrays are not allowed");
        ensure!(self, ty != Ty::VOID, "arrays of void are not allowed");
        if self.is_300() && self.eat(b']') {
            return Ok(Ty { length: UNSIZED, ..ty });
        }
        let size = self.nested(Self::conditional)?;
        let length = self.constant_integer(size, "an array size")?;
        ensure!(self, length > 0, "an array size must be greater than zero");
        self.expect(b']')?;
        self.array_of(ty, length)
    }

    pub(super) fn array_of(&self, element: Ty, length: u32) -> Result<Ty> {
        let ty = Ty { length: Some(length), ..element };
        self.check_size(self.module.size(ty).components).map(|()| ty)
    }

    fn check_size(&self, components: u32) -> Result {
        let limit = bounds::OBJECT_COMPONENTS;
        ensure!(self, u64::from(components) <= limit, "the type has more than {limit} components");
        Ok(())
    }

    /// Checks that a variable, member or parameter can have this type.
    pub(super) fn check_complete(&self, ty: Ty) -> Result {
        ensure!(self, ty != Ty::VOID, "only a function can have the type void");
        ensure!(self, ty.length != UNSIZED, "the array has no size");
        Ok(())
    }

    fn structure(&mut self) -> Result<Base> {
        let name = self.eat_identifier();
        let (members, _) = self.members(name.map_or("", |name| name.text), None)?;
        let id = self.module.structs.push(members);
        name.map_or(Ok(()), |name| self.declare(name, Symbol::Struct(id)))?;
        Ok(Base::Struct(id))
    }

    /// The braces of a structure, or of a block with this layout. Also returns the names of the members.
    pub(super) fn members(&mut self, name: &str, block: Option<Layout>) -> Result<(Struct, Vec<Identifier<'a>>)> {
        self.expect(b'{')?;
        let mut names = Vec::<Identifier>::new();
        let mut structure = Struct { name: name.to_owned(), is_block: block.is_some(), ..Struct::default() };
        while structure.members.is_empty() || !self.eat(b'}') {
            let row_major = block.map_or(Ok(false), |layout| self.member_qualifiers(layout))?;
            let specifier = self.specifier()?;
            let precision = self.precision(specifier)?;
            loop {
                let member = self.identifier()?;
                let ty = self.array_suffix(specifier.ty)?;
                let is_new = names.iter().all(|other| other.name != member.name);
                ensure!(self, is_new, "the member '{}' is declared twice", member.text);
                names.push(member);
                self.add_member(&mut structure, member.text, ty, precision, row_major)?;
                if !self.eat(b',') {
                    break;
                }
            }
            self.expect(b';')?;
        }
        Ok((structure, names))
    }

    /// Returns whether the member's matrices are row-major.
    fn member_qualifiers(&mut self, block: Layout) -> Result<bool> {
        match self.qualifiers()? {
            Qualifiers {
                invariant: false,
                interpolation: None,
                layout: layout @ Layout { location: None, packing: None, .. },
                storage: Storage::None | Storage::Uniform,
            } => Ok(layout.or(block).row_major == Some(true)),
            _ => bail!(self, "a block member takes only 'uniform', 'row_major' and 'column_major'"),
        }
    }

    pub(super) fn add_member(
        &self,
        structure: &mut Struct,
        name: &str,
        ty: Ty,
        precision: Option<Precision>,
        row_major: bool,
    ) -> Result {
        self.check_unreserved(name)?;
        self.check_complete(ty)?;
        structure.members.push(Member { name: name.to_owned(), ty, precision, row_major, start: structure.size });
        let (size, inner) = (self.module.size(ty), self.module.structure(ty));
        structure.size.components += size.components;
        structure.size.samplers += size.samplers;
        structure.has_array |= self.module.has_array(ty);
        structure.nesting = structure.nesting.max(inner.map_or(0, |inner| inner.nesting + 1));
        structure.longest_path = structure.longest_path.max(name.len() + inner.map_or(0, |inner| inner.longest_path));
        ensure!(self, structure.members.len() <= bounds::MEMBERS, "more than {} members", bounds::MEMBERS);
        ensure!(
            self,
            structure.nesting < bounds::STRUCT_NESTING,
            "structures nest more than {} deep",
            bounds::STRUCT_NESTING
        );
        let limit = bounds::MEMBER_PATH;
        ensure!(self, structure.longest_path <= limit, "the path to a member is longer than {limit} characters");
        self.check_size(structure.size.components)
    }
}
