//! The fixed limits that keep time, memory and stack small for any input. The README lists them for users.

/// The bytes of one shader's source.
pub const SOURCE_BYTES: usize = 4 << 20;
/// The characters of an identifier or number (GLSL ES 3.00, section 3.8).
pub const TOKEN_LENGTH: usize = 1024;
/// The tokens read from the source, plus those that macro expansion produces.
pub const TOKENS: usize = 2 << 20;
/// Macro calls nested in arguments, and the nesting of an `#if` expression.
pub const MACRO_NESTING: u32 = 64;
/// Statements and expressions nested in one another. A chain such as `a + b + c` or `else if` counts as one level.
pub const NESTING: u32 = 128;
/// Control flow nested in a function, where each `else if` is a level. SPIR-V allows 1023.
pub const CONTROL_NESTING: u32 = 512;
/// The labels of one `switch`.
pub const CASES: usize = 4096;
/// The parameters of a function or macro. Each may become two in SPIR-V, which allows 255.
pub const PARAMETERS: usize = 127;
/// The length of a chain of calls.
pub const CALL_DEPTH: u32 = 256;
/// The tokens of a function with every call inlined, which is what a Vulkan driver compiles.
pub const INLINED_TOKENS: u64 = 8 << 20;
/// The members of a structure or block.
pub const MEMBERS: usize = 1024;
/// Structures nested in one another.
pub const STRUCT_NESTING: u32 = 16;
/// The characters of a path to a nested member.
pub const MEMBER_PATH: usize = 2048;
/// The scalar components of one value.
pub const OBJECT_COMPONENTS: u64 = 32 << 10;
/// The variables of a shader. A SPIR-V structure, such as the default block, has at most 16383 members.
pub const VARIABLES: usize = 16_000;
/// The scalar components of all variables of a shader.
pub const VARIABLE_COMPONENTS: u64 = 1 << 20;
/// The scalar components that constant folding handles in a shader.
pub const FOLDED_COMPONENTS: usize = 4 << 20;
/// The words of one SPIR-V module.
pub const MODULE_WORDS: usize = 4_000_000;
