//! Transform feedback (OpenGL ES 3.0, section 2.12.8).

use crate::emit::Captured;
use crate::ir::{Class, Module};
use crate::log::{Link, Result, bail, ensure};
use crate::std140::Laid;
use crate::{Capture, CaptureMode, CapturedVarying, Limits, LinkOptions};

/// Returns the reflection, still without its module and parameters, and what each buffer records.
pub fn plan(vertex: &Module, link: &LinkOptions, limits: &Limits) -> Result<Option<(Capture, Vec<Vec<Captured>>)>> {
    if link.capture_varyings.is_empty() {
        return Ok(None);
    }
    let is_separate = link.capture_mode == CaptureMode::Separate;
    let (buffer_limit, component_limit) = if is_separate {
        let buffers = limits.max_transform_feedback_separate_attribs.min(Capture::MAX_BUFFERS);
        (buffers, limits.max_transform_feedback_separate_components)
    } else {
        (1, limits.max_transform_feedback_interleaved_components)
    };
    let count = if is_separate { link.capture_varyings.len() } else { 1 };
    ensure!(Link, count <= buffer_limit as usize, "more than {buffer_limit} varyings are captured separately");
    let mut capture = Capture { vertex: Vec::new(), varyings: Vec::new(), strides: vec![0; count], parameters: 0 };
    let mut buffers = vec![Vec::<Captured>::new(); count];
    for (index, name) in link.capture_varyings.iter().enumerate() {
        let Some((varying, captured)) = find(vertex, name) else {
            bail!(Link, "'{name}' cannot be captured, since it is not an output of the vertex shader")
        };
        let overlaps = |other: &Captured| {
            other.variable == captured.variable
                && other.rows.start < captured.rows.end
                && captured.rows.start < other.rows.end
        };
        ensure!(Link, !buffers.iter().flatten().any(overlaps), "'{name}' is captured twice");
        let buffer = if is_separate { index } else { 0 };
        capture.strides[buffer] += 4 * varying.size * varying.ty.components();
        let fits = capture.strides[buffer] / 4 <= component_limit;
        ensure!(Link, fits, "capturing '{name}' puts more than {component_limit} components in one buffer");
        capture.varyings.push(varying);
        buffers[buffer].push(captured);
    }
    Ok(Some((capture, buffers)))
}

/// Resolves `name`, `name[element]` or `name.member`.
fn find(vertex: &Module, name: &str) -> Option<(CapturedVarying, Captured)> {
    let (path, element) = match name.strip_suffix(']').and_then(|name| name.rsplit_once('[')) {
        Some((path, digits)) => (path, Some(digits.parse::<u32>().ok()?)),
        None => (name, None),
    };
    let root = path.split('.').next()?;
    let (variable, output) = vertex.variables_in(Class::Output).find(|(_, output)| output.name == root)?;
    let (mut found, mut first_row) = (None, 0);
    Laid::column_major(output.ty).leaves(vertex, root, 0, &mut |leaf| {
        let (length, columns) = (leaf.length.unwrap_or(1), leaf.ty.columns());
        if leaf.name == path && element.is_none_or(|element| element < leaf.length.unwrap_or(0)) {
            let (start, size) = element.map_or((first_row, length), |element| (first_row + element * columns, 1));
            let captured = Captured { variable, rows: start as usize..(start + size * columns) as usize };
            found = Some((CapturedVarying { name: name.to_owned(), ty: leaf.ty, size }, captured));
        }
        first_row += length * columns;
    });
    found
}
