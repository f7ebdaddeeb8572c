//! Queries and sync objects. Their polls work in a lost context too, so that no loop on one spins for ever.

use super::arguments::{Size, delete, generate};
use super::entry_points;
use crate::gles::enums::QueryTarget;
use crate::gles::{Input, Output, token};

entry_points! { |gl, shared|
    core local glGenQueries | glGenQueriesEXT(count: Size, names: Output<u32>)
        => generate(count, names, || gl.generate_query());
    core local glDeleteQueries | glDeleteQueriesEXT(count: Size, names: Input<u32>)
        => delete(count, names, |name| gl.delete_query(name))?;
    core local glIsQuery | glIsQueryEXT(name: u32) -> u8 => gl.is_query(name);
    core local glBeginQuery | glBeginQueryEXT(target: QueryTarget, name: u32) => gl.begin_query(target, name)?;
    core local glEndQuery | glEndQueryEXT(target: QueryTarget) => gl.end_query(target)?;
    extension local glQueryCounterEXT(name: u32, target: QueryTarget) => gl.query_counter(name, target)?;
    core local glGetQueryiv | glGetQueryivEXT(target: QueryTarget, name: u32, data: Output<i32>)
        => data.answer(gl.get_query_target(target, name)?);
    core always glGetQueryObjectuiv | glGetQueryObjectuivEXT(query: u32, name: u32, data: Output<u32>)
        => data.answer(gl.get_query(query, name)?);
    extension always glGetQueryObjectivEXT(query: u32, name: u32, data: Output<i32>)
        => data.answer(gl.get_query(query, name)?);
    extension always glGetQueryObjecti64vEXT(query: u32, name: u32, data: Output<i64>)
        => data.answer(gl.get_query(query, name)?);
    extension always glGetQueryObjectui64vEXT(query: u32, name: u32, data: Output<u64>)
        => data.answer(gl.get_query(query, name)?);

    core shared glFenceSync(condition: u32, flags: u32) -> usize => gl.fence_sync(shared, condition, flags)?;
    extension local glImportSyncEXT(kind: u32, external: isize, flags: u32) -> usize
        => gl.import_sync(kind, external, flags)?;
    core shared glDeleteSync(sync: usize) => gl.delete_sync(shared, sync)?;
    core shared glIsSync(sync: usize) -> u8 => gl.is_sync(shared, sync);
    core local glClientWaitSync(sync: usize, flags: u32, timeout: u64) -> u32 [token::WAIT_FAILED]
        => gl.client_wait_sync(sync, flags, timeout)?;
    core local glWaitSync(sync: usize, flags: u32, timeout: u64) => gl.wait_sync(sync, flags, timeout)?;
    core always glGetSynciv(sync: usize, name: u32, capacity: Size, length: Output<i32>, data: Output<i32>)
        => length.set(data.answer_up_to(capacity, gl.get_sync(sync, name)?) as i32);
}
