use crate::case::builtin;
use crate::ui::panels::gallery::{GROUPS, PICTURE, decode};
use egui::vec2;

#[test]
fn every_built_in_case_has_one_picture() {
    let pictures = || GROUPS.iter().flat_map(|group| group.1);
    let mut shown: Vec<&str> = pictures().map(|picture| picture.0).collect();
    let mut built_in = builtin::CASES.map(|case| case.0);
    shown.sort_unstable();
    built_in.sort_unstable();
    assert_eq!(
        shown, built_in,
        "run scripts/gallery, and add the case to GROUPS"
    );
    for (name, png) in pictures() {
        let image = decode(png).unwrap();
        let size = vec2(image.width() as f32, image.height() as f32);
        assert_eq!(size, 2.0 * PICTURE, "{name}");
        assert!(
            image.pixels.iter().any(|&pixel| pixel != image.pixels[0]),
            "{name} is blank"
        );
    }
}
