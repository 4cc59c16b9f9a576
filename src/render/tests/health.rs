use crate::render::gpu::{COLOUR, Gpu};

#[test]
fn an_error_ends_only_the_work_in_hand_and_a_lost_device_ends_all() {
    let gpu = Gpu::headless().unwrap();
    let texture = |side| gpu.health.guarded(|| Ok(gpu.target([side, 1], COLOUR, 1)));
    let message = |side| texture(side).unwrap_err().to_string();
    assert!(message(gpu.longest_side() + 1).contains("exceeds the limit"));
    assert!(texture(1).is_ok());

    let outcome = gpu.health.guarded(|| {
        gpu.device.destroy();
        _ = gpu.device.poll(wgpu::PollType::wait_indefinitely());
        Ok(gpu.buffer(wgpu::BufferUsages::VERTEX, &[0; 4]))
    });
    assert!(outcome.unwrap_err().to_string().contains("was lost"));
    assert!(message(1).contains("was lost"));
}
