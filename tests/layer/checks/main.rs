//! The test layer itself, driven by plain Vulkan. Other tests rest on its counts, faults and poses being real.

mod faults;
mod gpu;
mod poses;

use ash::vk::{self, ObjectType};
use harness::layer::{Layer, Pose, Side};

use gpu::Gpu;

/// Runs `body` in a child on each side of the validation layer.
fn on_both_sides(poses: &[Pose], body: impl Fn(Layer)) {
    Layer::run_with(Side::AboveValidation, poses, &body);
    if !harness::is_child() {
        Layer::run_with(Side::BelowValidation, poses, &body);
    }
}

#[test]
fn objects_and_submits_are_counted() {
    on_both_sides(&[], |layer| unsafe {
        let gpu = Gpu::open();
        let before = layer.counts();
        let fence = gpu.device.create_fence(&Default::default(), None).unwrap();
        gpu.device.destroy_fence(fence, None);
        gpu.device.destroy_fence(vk::Fence::null(), None);
        gpu.run(0, |_| {});

        let after = layer.counts();
        assert_eq!(after.created.total() - before.created.total(), 2);
        assert_eq!([after.created.of(ObjectType::FENCE), after.alive.of(ObjectType::FENCE)], [1, 0]);
        assert_eq!([after.alive.of(ObjectType::COMMAND_BUFFER), after.submits], [1, 1]);
        drop(gpu);
        assert_eq!(layer.counts().alive.total(), 0, "a command buffer ends with its pool");
    });
}
