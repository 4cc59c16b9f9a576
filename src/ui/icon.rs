//! The window's icon: a vortex under a lid.

use crate::render::colours::Map;

pub(crate) fn icon() -> egui::IconData {
    const SIDE: u32 = 96;
    let pixel = |i: u32| {
        let [x, y] = [i % SIDE, i / SIDE].map(|index| (f64::from(index) + 0.5) / f64::from(SIDE));
        let psi = (4.0 * x * (1.0 - x)) * 6.75 * y * (1.0 - y).powi(2);
        let line = (1.0 - ((3.6 * psi).fract() - 0.5).abs() / 0.16).max(0.0);
        let outside = [x, y].map(|c| ((c - 0.5).abs() - 0.32).max(0.0));
        let [r, g, b, _] = Map::Viridis
            .colour(0.9 - 0.85 * y)
            .lerp_to_gamma(egui::Color32::WHITE, line as f32)
            .to_array();
        [
            r,
            g,
            b,
            (255.0 * f64::from(SIDE) * (0.18 - outside[0].hypot(outside[1]))) as u8,
        ]
    };
    egui::IconData {
        rgba: (0..SIDE * SIDE).flat_map(pixel).collect(),
        width: SIDE,
        height: SIDE,
    }
}
