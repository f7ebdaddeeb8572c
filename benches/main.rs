//! `cargo bench -p vkegl-benches`. Everything but the compiler is measured through the C ABI.

mod bare_vulkan;
mod compiler;
mod draw;
mod foreign;
mod scene;
mod stream;
mod sync;

use std::time::Duration;

use criterion::Criterion;

fn main() {
    harness::use_linked(vkegl::get_proc_address);
    let brief = Criterion::default().warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(1));
    let mut criterion = brief.sample_size(20).nresamples(2000).configure_from_args();
    for group in [sync::measure, draw::measure, compiler::measure, stream::measure, foreign::measure] {
        group(&mut criterion);
    }
    criterion.final_summary();
}
