//! Makes any message of the validation layer end the process that caused it, after the message is printed.
//!
//! `make test` turns the layer on. Child processes inherit these settings.

const SETTINGS: [(&str, &str); 3] = [
    ("VK_KHRONOS_VALIDATION_DEBUG_ACTION", "VK_DBG_LAYER_ACTION_LOG_MSG,VK_DBG_LAYER_ACTION_BREAK"),
    ("VK_KHRONOS_VALIDATION_REPORT_FLAGS", "error,warn"),
    ("VK_KHRONOS_VALIDATION_VALIDATE_SYNC", "true"),
];

/// Runs before `main`, while there is one thread and the environment may still change.
#[used]
#[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
#[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
static CONFIGURE: extern "C" fn() = configure;

extern "C" fn configure() {
    for (name, value) in SETTINGS {
        if std::env::var_os(name).is_none() {
            unsafe { std::env::set_var(name, value) };
        }
    }
    unsafe { crate::layer::adopt_pose() };
}
