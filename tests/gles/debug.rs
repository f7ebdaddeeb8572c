//! `GL_KHR_debug`, `GL_KHR_robustness` and `GL_KHR_no_error`.

use std::ffi::{c_char, c_void};

use harness::layer::{Fault, Layer};

use crate::support::*;

extern "system" fn collect(_: u32, _: u32, _: u32, _: u32, _: i32, message: *const c_char, list: *mut c_void) {
    unsafe { (*list.cast::<Vec<String>>()).push(text(message)) };
}

unsafe fn insert(id: u32) {
    gl::DebugMessageInsertKHR(
        gl::DEBUG_SOURCE_APPLICATION,
        gl::DEBUG_TYPE_MARKER,
        id,
        gl::DEBUG_SEVERITY_HIGH,
        2,
        c"hey".as_ptr(),
    );
}

/// Makes a context current that has robust access and hears of resets.
fn robust_context(display: &Display) -> Context<'_> {
    let strategy = (egl::CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY, egl::LOSE_CONTEXT_ON_RESET as i32);
    let attributes = [(egl::CONTEXT_OPENGL_ROBUST_ACCESS, 1), strategy];
    display.bare_context(display.rgba8(), None, &attributes).on(display.pbuffer(display.rgba8(), 16, 16))
}

#[test]
fn a_lost_device_is_a_reset_after_which_only_polls_answer() {
    Layer::run(|layer| unsafe {
        let _context = robust_context(Display::shared());
        layer.arm(Fault::DeviceLostAtSubmit, 1);
        clear(RED);
        let sync = gl::FenceSync(gl::SYNC_GPU_COMMANDS_COMPLETE, 0);
        gl::Finish();
        expect_gl_error(gl::CONTEXT_LOST);
        assert_eq!([(); 2].map(|()| gl::GetGraphicsResetStatusEXT()), [gl::UNKNOWN_CONTEXT_RESET, gl::NO_ERROR]);
        refused! { CONTEXT_LOST: assert_eq!(gl::CreateProgram(), 0); }
        assert_eq!(queried(|out| gl::GetSynciv(sync, gl::SYNC_STATUS, 1, null_mut(), out)) as u32, gl::SIGNALED);
    });
}

gl_tests! {
    fn an_error_reaches_the_callback_with_its_cause() {
        let mut messages = Vec::<String>::new();
        gl::DebugMessageCallbackKHR(Some(collect), (&raw mut messages).cast());
        refused! {
            INVALID_VALUE: gl::LineWidth(-1.0);
            NO_ERROR: gl::Enable(gl::DEBUG_OUTPUT);
            INVALID_VALUE: gl::LineWidth(-2.0);
        }
        assert_eq!(messages, ["glLineWidth: the line width -2 is not positive"]);
    }

    fn a_group_scopes_its_filters_and_the_log_keeps_the_rest() {
        gl::Enable(gl::DEBUG_OUTPUT);
        gl::PushDebugGroupKHR(gl::DEBUG_SOURCE_APPLICATION, 1, -1, c"group".as_ptr());
        gl::DebugMessageControlKHR(
            gl::DEBUG_SOURCE_APPLICATION,
            gl::DEBUG_TYPE_MARKER,
            gl::DONT_CARE,
            1,
            &2,
            gl::FALSE,
        );
        insert(2);
        insert(3);
        gl::PopDebugGroupKHR();
        insert(2);
        let (mut ids, mut bytes) = ([0; 8], [0u8; 18]);
        let none = null_mut();
        let count =
            gl::GetDebugMessageLogKHR(8, 18, none, none, ids.as_mut_ptr(), none, null_mut(), bytes.as_mut_ptr().cast());
        assert_eq!((&ids[..count as usize], &bytes), (&[1, 3, 1, 2][..], b"group\0he\0group\0he\0"));
        refused! { STACK_UNDERFLOW: gl::PopDebugGroupKHR(); }
    }

    fn labels_belong_to_live_objects() {
        let name = texture(gl::TEXTURE_2D);
        let mut label = [0; 8];
        gl::ObjectLabelKHR(gl::TEXTURE, name, -1, c"sky".as_ptr());
        gl::GetObjectLabelKHR(gl::TEXTURE, name, 8, null_mut(), label.as_mut_ptr());
        assert_eq!(text(label.as_ptr()), "sky");
        gl::DeleteTextures(1, &name);
        refused! { INVALID_VALUE: gl::ObjectLabelKHR(gl::TEXTURE, name, -1, c"sky".as_ptr()); }
    }

    fn a_robust_context_says_so_and_zeroes_new_images(context) {
        let _robust = robust_context(context.display);
        assert_eq!(gl_integer(gl::CONTEXT_ROBUST_ACCESS_EXT), 1);
        assert_eq!(gl_integer(gl::RESET_NOTIFICATION_STRATEGY) as u32, gl::LOSE_CONTEXT_ON_RESET);
        assert_eq!(gl::GetGraphicsResetStatusKHR(), gl::NO_ERROR);
        texture(gl::TEXTURE_2D);
        fill_level(gl::TEXTURE_2D, 0, 8, WHITE);
        assert_eq!(sample_2d(), WHITE);
        gl::TexStorage2D(gl::TEXTURE_2D, 1, gl::RGBA8, 8, 8);
        assert_eq!(drawn(), [0; 4]);
    }

    fn a_no_error_context_still_ignores_a_bad_call(context) {
        let quiet =
            context.display.bare_context(context.display.rgba8(), None, &[(egl::CONTEXT_OPENGL_NO_ERROR_KHR, 1)]);
        quiet.make_current();
        refused! { NO_ERROR: gl::DepthFunc(0); }
        assert_eq!(gl_integer(gl::DEPTH_FUNC) as u32, gl::LESS);
    }
}
