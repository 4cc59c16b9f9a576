use crate::render::animation::{Inks, vector};
use crate::render::colours::Map;
use glam::Vec3;
use image::RgbaImage;

#[test]
fn four_colour_maps_in_one_palette_show_no_bands() {
    // Each block of 4 × 4 pixels has one colour.
    let image = RgbaImage::from_fn(1024, 16, |x, y| {
        let colour = Map::ALL[y as usize / 4].colour(f64::from(x / 4) / 255.0);
        image::Rgba(colour.to_array())
    });
    let mut inks = Inks::new(std::slice::from_ref(&image));
    let indices = inks.indices(&image);
    let mut total = 0.0;
    for (x, y) in (0..256).flat_map(|x| (0..4).map(move |y| (4 * x, 4 * y))) {
        let block = (0..16).map(|i| indices[(y + i / 4) * 1024 + x + i % 4]);
        let sum: Vec3 = block.map(|i| vector(inks.colours[i as usize])).sum();
        let [r, g, b, _] = image.get_pixel(x as u32, y as u32).0;
        total += (sum / 16.0).distance(vector([r, g, b]));
    }
    // Less than one step of eight bits, on average.
    assert!(total / 1024.0 < 1.0, "{}", total / 1024.0);
}
