//! GLSL ES to SPIR-V.
