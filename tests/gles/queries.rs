//! Queries and sync objects.

use crate::support::*;

gl_tests! {
    fn an_occlusion_query_sees_only_its_own_draws() {
        shade("", "vec4(1)");
        let queries = [0, 16].map(|side| {
            let query = generate(gl::GenQueriesEXT);
            gl::BeginQuery(gl::ANY_SAMPLES_PASSED, query);
            clear(RED);
            gl::Viewport(0, 0, side, side);
            draw_quad();
            refused! { INVALID_OPERATION: gl::GetQueryObjectuiv(query, gl::QUERY_RESULT, &mut 0); }
            gl::EndQuery(gl::ANY_SAMPLES_PASSED);
            query
        });
        assert_eq!(queries.map(|query| queried(|out| gl::GetQueryObjectuiv(query, gl::QUERY_RESULT, out))), [0, 1]);
        assert_eq!(queried(|out| gl::GetQueryObjectuiv(queries[0], gl::QUERY_RESULT_AVAILABLE, out)), 1);
    }

    fn a_deleted_query_stays_active_until_it_ends() {
        let query = generate(gl::GenQueries);
        gl::BeginQuery(gl::ANY_SAMPLES_PASSED, query);
        gl::DeleteQueries(1, &query);
        refused! {
            INVALID_OPERATION: gl::BeginQuery(gl::ANY_SAMPLES_PASSED_CONSERVATIVE, generate(gl::GenQueries));
            NO_ERROR: gl::EndQuery(gl::ANY_SAMPLES_PASSED);
        }
    }

    fn timers_run_forward_where_they_are_advertised() {
        let [before, elapsed, after] = [(); 3].map(|()| generate(gl::GenQueries));
        gl::QueryCounterEXT(before, gl::TIMESTAMP_EXT);
        if has_gl_extension("GL_EXT_disjoint_timer_query") {
            gl::BeginQuery(gl::TIME_ELAPSED_EXT, elapsed);
            sample_2d();
            gl::EndQuery(gl::TIME_ELAPSED_EXT);
            gl::QueryCounterEXT(after, gl::TIMESTAMP_EXT);
            let result = |query| queried(|out| gl::GetQueryObjectui64vEXT(query, gl::QUERY_RESULT, out));
            assert!((1..=result(after) - result(before)).contains(&result(elapsed)));
            assert!(queried(|out| gl::GetInteger64v(gl::TIMESTAMP_EXT, out)) as u64 >= result(after));
        } else {
            expect_gl_error(gl::INVALID_ENUM);
        }
    }

    fn a_fence_signals_without_a_flush_and_its_handle_is_never_reused() {
        clear(RED);
        let sync = gl::FenceSync(gl::SYNC_GPU_COMMANDS_COMPLETE, 0);
        assert!([gl::ALREADY_SIGNALED, gl::CONDITION_SATISFIED].contains(&gl::ClientWaitSync(sync, 0, u64::MAX)));
        assert_eq!(queried(|out| gl::GetSynciv(sync, gl::SYNC_STATUS, 1, null_mut(), out)) as u32, gl::SIGNALED);
        gl::DeleteSync(sync);
        assert_ne!(gl::FenceSync(gl::SYNC_GPU_COMMANDS_COMPLETE, 0), sync);
        refused! { INVALID_VALUE: assert_eq!(gl::ClientWaitSync(sync, 0, 0), gl::WAIT_FAILED); }
    }
}
