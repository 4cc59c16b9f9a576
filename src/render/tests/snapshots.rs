//! Whole pictures, held to the files in `tests/snapshots/`. With `UPDATE_SNAPSHOTS=1`, the test writes them anew.

use crate::Case;
use crate::post::fields::quantity::Quantity;
use crate::render::diagram::Diagrams;
use crate::render::export::{Picture, Studio};
use crate::render::gpu::Gpu;
use crate::render::view::View;
use crate::testing::last;
use image::RgbaImage;
use image::imageops::{FilterType, resize};
use std::path::Path;
use std::sync::Arc;

fn picture(case: &str, options: &str, quantities: &[Quantity], dark: bool) -> RgbaImage {
    let case = Arc::new(Case::load(case).unwrap());
    let level = last(&case, options);
    let mut view = View::default();
    view.settle(&level);
    let picture = Picture {
        title: case.title.clone(),
        view,
        quantities: quantities.to_vec(),
        diagrams: Diagrams::default(),
        size: [960, 480],
        dark,
        covering: None,
    };
    let mut studio = Studio::new(Gpu::headless().unwrap(), picture).unwrap();
    pollster::block_on(studio.draw(&[(level, case)])).unwrap()
}

/// Graphics cards differ in how they smooth edges, so the pictures are compared in blocks of 4 × 4 pixels.
fn differing_blocks(a: &RgbaImage, b: &RgbaImage) -> usize {
    let [a, b] = [a, b].map(|image| resize(image, 240, 120, FilterType::Triangle));
    let pairs = a.pixels().zip(b.pixels());
    pairs
        .filter(|(a, b)| (0..3).any(|c| a[c].abs_diff(b[c]) > 24))
        .count()
}

#[test]
fn whole_pictures_are_as_they_were() {
    use Quantity::{Pressure, Speed, Vorticity};
    for (case, options, quantities, dark) in [
        ("cavity", "levels=3", &[Speed, Pressure][..], false),
        ("sphere", "levels=1", &[Vorticity], true),
        ("smooth-3d", "levels=0", &[Pressure], false),
    ] {
        let found = picture(case, options, quantities, dark);
        let file =
            Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/snapshots/{case}.png"));
        if std::env::var_os("UPDATE_SNAPSHOTS").is_some() {
            found.save(&file).unwrap();
        }
        let differing = differing_blocks(&found, &image::open(&file).unwrap().to_rgba8());
        assert!(
            differing <= 30,
            "{case}: {differing} blocks differ from {}",
            file.display()
        );
    }
}
