//! The call graph: no recursion, a bounded size, and the variables that `main` reaches.

use crate::bounds;
use crate::ir::{Function, Handle, Module};
use crate::log::{Result, bail, ensure};

#[derive(Clone, Copy)]
enum Visit {
    New,
    Open,
    /// The longest chain of calls from here, and the tokens with all of them inlined.
    Done {
        depth: u32,
        weight: u64,
    },
}

pub fn analyze(module: &mut Module) -> Result {
    let mut visits = vec![Visit::New; module.functions.len()];
    if let Some(main) = module.main {
        walk(module, main, &mut visits)?;
    }
    for (id, function) in module.functions.iter().filter(|(id, _)| !matches!(visits[id.index()], Visit::New)) {
        match &function.definition {
            Some(definition) => {
                definition.globals.iter().for_each(|&global| module.variables[global].usage.active = true)
            }
            None => module.undefined = Some(id),
        }
    }
    module.functions.iter().try_for_each(|(id, _)| walk(module, id, &mut visits))
}

/// A depth-first search with its own stack.
fn walk(module: &Module, root: Handle<Function>, visits: &mut [Visit]) -> Result {
    let mut stack = vec![(root, 0)];
    while let Some((id, next)) = stack.pop() {
        let Function { name, definition, .. } = &module.functions[id];
        let (line, calls, own_weight) =
            definition.as_ref().map_or((0, &[][..], 0), |it| (it.line, &it.calls, it.weight));
        match visits[id.index()] {
            Visit::Done { .. } => continue,
            Visit::Open if next == 0 => bail!(line, "'{name}' calls itself, directly or through other functions"),
            _ => visits[id.index()] = Visit::Open,
        }
        if let Some(&callee) = calls.get(next) {
            stack.extend([(id, next + 1), (callee, 0)]);
            continue;
        }
        let (mut depth, mut weight) = (1, u64::from(own_weight));
        for callee in calls {
            if let Visit::Done { depth: below, weight: inlined } = visits[callee.index()] {
                (depth, weight) = (depth.max(below + 1), weight + inlined);
            }
        }
        ensure!(line, depth <= bounds::CALL_DEPTH, "calls nest more than {} deep in '{name}'", bounds::CALL_DEPTH);
        let limit = bounds::INLINED_TOKENS;
        ensure!(line, weight <= limit, "'{name}' has more than {limit} tokens once its calls are inlined");
        visits[id.index()] = Visit::Done { depth, weight };
    }
    Ok(())
}
