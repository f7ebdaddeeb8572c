//! The built-in variables and constants (chapter 7). Each is created when a shader first names it.

use super::scope::Symbol;
use super::{Identifier, Parser};
use crate::ir::{Base, BuiltIn, Class, Precision, Struct, Ty, Var, Variable};
use crate::log::{Result, bail};
use crate::{Extensions, ScalarKind, Stage};

impl Parser<'_> {
    /// These two always exist, since every vertex module writes them.
    pub(super) fn predefine_vertex_outputs(&mut self) -> Result {
        if self.module.stage == Stage::Vertex {
            self.built_in("gl_Position", BuiltIn::Position, Ty::VEC4, Class::Output)?;
            let size = self.built_in("gl_PointSize", BuiltIn::PointSize, Ty::FLOAT, Class::Output)?;
            self.module.variables[size].initializer = Some(self.constant(Ty::FLOAT, &[1f32.to_bits()])?);
        }
        Ok(())
    }

    /// What an identifier means, or an error if nothing.
    pub(super) fn resolve(&mut self, identifier: Identifier) -> Result<Symbol> {
        if let Some(symbol) = self.scopes.find(identifier.name) {
            return Ok(symbol);
        }
        let symbol = if let Some(value) = self.built_in_constant(identifier.text) {
            Symbol::Constant(self.constant(Ty::INT, &[value])?)
        } else if let Some((which, ty, class)) = self.built_in_variable(identifier.text)? {
            Symbol::Variable(self.built_in(identifier.text, which, ty, class)?)
        } else {
            bail!(self, "'{}' is not declared", identifier.text)
        };
        self.scopes.predefine(identifier.name, symbol);
        Ok(symbol)
    }

    fn built_in(&mut self, name: &str, which: BuiltIn, ty: Ty, class: Class) -> Result<Var> {
        match self.module.built_in(which) {
            Some((variable, _)) => Ok(variable),
            None => self.add_variable(Variable { built_in: Some(which), ..Variable::new(name, ty, class, None) }),
        }
    }

    fn built_in_variable(&mut self, name: &str) -> Result<Option<(BuiltIn, Ty, Class)>> {
        use {BuiltIn::*, Class::*, Stage::*};
        let has_depth_extension = self.module.dialect.has(Extensions::EXT_FRAG_DEPTH);
        Ok(Some(match (name, self.module.stage, self.is_300()) {
            ("gl_Position", Vertex, _) => (Position, Ty::VEC4, Output),
            ("gl_PointSize", Vertex, _) => (PointSize, Ty::FLOAT, Output),
            ("gl_VertexID", Vertex, true) => (VertexId, Ty::INT, Input),
            ("gl_InstanceID", Vertex, true) => (InstanceId, Ty::INT, Input),
            ("gl_FragCoord", Fragment, _) => (FragCoord, Ty::VEC4, Input),
            ("gl_FrontFacing", Fragment, _) => (FrontFacing, Ty::BOOL, Input),
            ("gl_PointCoord", Fragment, _) => (PointCoord, Ty::vector(ScalarKind::Float, 2), Input),
            ("gl_FragColor", Fragment, false) => (FragColor, Ty::VEC4, Output),
            ("gl_FragData", Fragment, false) => {
                (FragData, Ty { length: Some(self.limits.max_draw_buffers.max(1)), ..Ty::VEC4 }, Output)
            }
            ("gl_FragDepth", Fragment, true) => (FragDepth, Ty::FLOAT, Output),
            ("gl_FragDepthEXT", Fragment, false) if has_depth_extension => (FragDepth, Ty::FLOAT, Output),
            ("gl_DepthRange", ..) => (DepthRange, self.depth_range_type()?, Uniform),
            _ => return Ok(None),
        }))
    }

    fn depth_range_type(&mut self) -> Result<Ty> {
        let mut parameters = Struct { name: "gl_DepthRangeParameters".to_owned(), ..Struct::default() };
        for name in ["near", "far", "diff"] {
            self.add_member(&mut parameters, name, Ty::FLOAT, Some(Precision::High), false)?;
        }
        Ok(Base::Struct(self.module.structs.push(parameters)).into())
    }

    fn built_in_constant(&self, name: &str) -> Option<u32> {
        let limits = self.limits;
        Some(match (name, self.is_300()) {
            ("gl_MaxVertexAttribs", _) => limits.max_vertex_attribs,
            ("gl_MaxVertexUniformVectors", _) => limits.max_vertex_uniform_vectors,
            ("gl_MaxFragmentUniformVectors", _) => limits.max_fragment_uniform_vectors,
            ("gl_MaxVertexTextureImageUnits", _) => limits.max_vertex_texture_image_units,
            ("gl_MaxTextureImageUnits", _) => limits.max_texture_image_units,
            ("gl_MaxCombinedTextureImageUnits", _) => limits.max_combined_texture_image_units,
            ("gl_MaxDrawBuffers", _) => limits.max_draw_buffers,
            ("gl_MaxVaryingVectors", false) => limits.max_varying_vectors,
            ("gl_MaxVertexOutputVectors", true) => limits.max_vertex_output_vectors,
            ("gl_MaxFragmentInputVectors", true) => limits.max_fragment_input_vectors,
            ("gl_MinProgramTexelOffset", true) => limits.min_program_texel_offset as u32,
            ("gl_MaxProgramTexelOffset", true) => limits.max_program_texel_offset as u32,
            _ => return None,
        })
    }
}
