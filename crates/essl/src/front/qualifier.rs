//! The qualifiers before a type, which come in a fixed order (GLSL ES 3.00, section 4.7).

use super::Parser;
use crate::Stage;
use crate::ir::{Interpolation, Packing, Precision, Ty};
use crate::log::{Result, bail, ensure};
use crate::preprocess::Kind;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Storage {
    #[default]
    None,
    Const,
    Input,
    Output,
    Uniform,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Layout {
    pub location: Option<u32>,
    pub packing: Option<Packing>,
    pub row_major: Option<bool>,
}

impl Layout {
    /// Fills in what is not given.
    pub fn or(self, defaults: Self) -> Self {
        Self { packing: self.packing.or(defaults.packing), row_major: self.row_major.or(defaults.row_major), ..self }
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Qualifiers {
    pub invariant: bool,
    pub interpolation: Option<Interpolation>,
    pub layout: Layout,
    pub storage: Storage,
}

impl Parser<'_> {
    pub(super) fn qualifiers(&mut self) -> Result<Qualifiers> {
        let invariant = self.eat_keyword("invariant");
        let is_flat = self.eat_keyword("flat");
        let is_smooth = !is_flat && self.eat_keyword("smooth");
        let layout = if self.eat_keyword("layout") { self.layout()? } else { Layout::default() };
        let is_centroid = self.eat_keyword("centroid");
        let interpolation = match () {
            _ if is_flat => Some(Interpolation::Flat),
            _ if is_centroid => Some(Interpolation::Centroid),
            _ => is_smooth.then_some(Interpolation::Smooth),
        };
        let keyword = self.keyword();
        let storage = match (keyword, self.module.stage) {
            ("const", _) => Storage::Const,
            ("uniform", _) => Storage::Uniform,
            ("attribute", Stage::Vertex) | ("varying", Stage::Fragment) => Storage::Input,
            ("attribute", Stage::Fragment) => bail!(self.peek().line, "a fragment shader cannot have attributes"),
            ("varying", Stage::Vertex) => Storage::Output,
            ("in", _) if self.is_300() => Storage::Input,
            ("out", _) if self.is_300() => Storage::Output,
            _ => Storage::None,
        };
        self.advance_if(storage != Storage::None);
        let is_local_storage = matches!(storage, Storage::None | Storage::Const);
        ensure!(self, is_local_storage || self.scopes.is_global(), "'{keyword}' cannot be used inside a function");
        Ok(Qualifiers { invariant, interpolation, layout, storage })
    }

    fn layout(&mut self) -> Result<Layout> {
        self.expect(b'(')?;
        let mut layout = Layout::default();
        loop {
            match self.identifier()?.text {
                "shared" => layout.packing = Some(Packing::Shared),
                "packed" => layout.packing = Some(Packing::Packed),
                "std140" => layout.packing = Some(Packing::Std140),
                "row_major" => layout.row_major = Some(true),
                "column_major" => layout.row_major = Some(false),
                "location" => layout.location = Some(self.location()?),
                other => bail!(self, "unknown layout qualifier '{other}'"),
            }
            if !self.eat(b',') {
                return self.expect(b')').map(|()| layout);
            }
        }
    }

    fn location(&mut self) -> Result<u32> {
        if !self.advance_if(self.peek().kind == Kind::Assign(None)) {
            return self.unexpected("'='");
        }
        let literal = self.number()?;
        self.constant_integer(literal, "a location")
    }

    pub(super) fn precision_qualifier(&mut self) -> Option<Precision> {
        let precision = match self.keyword() {
            "lowp" => Precision::Low,
            "mediump" => Precision::Medium,
            "highp" => Precision::High,
            _ => return None,
        };
        self.advance();
        Some(precision)
    }

    /// `precision highp float;`, after the keyword.
    pub(super) fn default_precision(&mut self) -> Result {
        let Some(precision) = self.precision_qualifier() else { return self.unexpected("a precision qualifier") };
        let ty = self.type_name()?;
        let is_allowed = ty == Ty::FLOAT || ty == Ty::INT || (ty.numeric().is_none() && ty.length.is_none());
        match self.default_precision_of(ty).filter(|_| is_allowed) {
            Some(default) => *default = Some(precision),
            None => bail!(self, "{} cannot have a default precision", self.module.describe(ty)),
        }
        self.expect(b';')
    }
}
