use crate::render::typeset::with_subscripts;
use egui::{Color32, FontId};

#[test]
fn names_keep_their_underscores() {
    let set = |text| with_subscripts(text, FontId::default(), Color32::BLACK).text;
    assert_eq!(set("Σ E_K², e_u and u_x"), "Σ EK², eu and ux");
    for name in ["max_dofs", "for force_post_x", "flux_a", "force_a_y"] {
        assert_eq!(set(name), name);
    }
}
