//! What is thinner than any cell: the layers of a dense porous medium, narrow features and kinks of formulas,
//! and points at which regions meet.

use crate::Case;
use crate::testing::{assert_bars_hold, assert_close, last, levels, reference};
use std::f64::consts::PI;

const CHANNEL: &str = "mesh.rectangle = [[0, 0], [2, 1]]\nboundary.right = { periodic = 'left', pressure_drop = 1 }\n";

/// The last level's flux and bar. Every bar must hold the truth.
#[track_caller]
fn flux(text: &str, options: &str, truth: f64) -> (f64, f64) {
    let run = levels(
        &Case::parse(text).unwrap(),
        &format!("goal=flux_right {options}"),
    );
    assert_bars_hold(&run, truth, 0.0);
    let goal = run[run.len() - 1].goal().unwrap();
    (goal.value, goal.error.unwrap())
}

#[test]
fn the_layers_at_a_wall_take_their_share_of_the_flux() {
    for permeability in [1e-4f64, 1e-6, 1e-8, 1e-10] {
        let layer = permeability.sqrt();
        let text = format!("permeability = {permeability:e}\n{CHANNEL}");
        let truth = permeability / 2.0 * (1.0 - 2.0 * layer);
        for element in ["P2P2", "hp"] {
            let (value, _) = flux(
                &text,
                &format!("element={element} theta=0.7 levels=4"),
                truth,
            );
            // To leave the layers out, or to resolve them by a cell, would be further off.
            assert_close(value, truth, layer);
        }
    }
}

#[test]
fn a_fluid_slips_over_a_porous_bed_by_the_thickness_of_its_layer() {
    for (permeability, viscosity) in [
        (1e-6f64, 1.0),
        (1e-8, 1.0),
        (1e-10, 1.0),
        (1e-8, 100.0),
        (1e-10, 0.1),
    ] {
        let layer = permeability.sqrt();
        let text = format!(
            "{CHANNEL}mesh.region = [{{ name = 'bed', rectangle = [[0, 0], [2, 0.5]] }}]\n\
             region.bed = {{ permeability = {permeability:e}, viscosity = {viscosity:e} }}"
        );
        // Brinkman's closed form, for a gap and a bed of depth ½ under the gradient ½.
        let (slip_length, seepage) = (layer / viscosity, permeability / viscosity / 2.0);
        let at_bed = (slip_length / 16.0 + seepage / 2.0) / (0.5 + slip_length);
        let in_gap = 1.0 / 192.0 + at_bed / 4.0;
        let in_bed = seepage / 2.0 + layer * (at_bed - 2.0 * seepage);
        let (value, _) = flux(&text, "element=P3P3 theta=0.7 levels=4", in_gap + in_bed);
        // The slip adds six times its length to the flux.
        assert_close(value, in_gap + in_bed, 3.0 * layer.max(slip_length));
    }
}

#[test]
fn sand_with_a_coarser_core_has_rayleighs_conductivity() {
    let text = &std::fs::read_to_string(reference("pairs/darcy.toml")).unwrap();
    let (fraction, contrast) = (0.04 * PI, 9.0 / 11.0);
    let fourth = 0.305_827 * (contrast * fraction * fraction).powi(2);
    let truth = 1e-16 * (1.0 + 2.0 * contrast * fraction / (1.0 - contrast * fraction - fourth));
    for element in ["P1P1", "P2P2", "P3P2", "hp"] {
        let (_, bar) = flux(
            text,
            &format!("element={element} theta=0.7 levels=4"),
            truth,
        );
        assert!(bar < 0.02 * truth, "{element}: {bar}");
    }
}

#[test]
fn a_thin_screen_in_a_formula_is_found() {
    let text = format!(
        "permeability = '1/(1 + 1e3*exp(-((x - 0.73)/0.002)^2))'\n{CHANNEL}\
         boundary.top.slip = true\nboundary.bottom.slip = true"
    );
    let truth = 1.0 / (2.0 + 2.0 * PI.sqrt());
    let (value, _) = flux(&text, "element=P2P2 theta=0.9 levels=12", truth);
    assert_close(value, truth, 0.05);
}

#[test]
fn a_bar_holds_the_error_of_the_quadrature_at_a_kink_or_a_jump() {
    let square = "mesh.rectangle = [[0, 0], [1, 1]]\nboundary.right.periodic = 'left'\n";
    // The mean along x of each flow is a parallel flow. Under a stress, some fluid also passes through the top:
    // the first Fourier mode adds this part of ∫ τ cos kx to the flux, and the others less than 1e-11.
    let k = 2.0 * PI;
    let of_wave = 1.0 / (k.cosh().powi(2) + k * k);
    for (data, tolerance, truth) in [
        (
            "boundary.top.stress = ['abs(x - 0.37)', 0]",
            1e-7,
            (0.37f64.powi(2) + 0.63f64.powi(2)) / 4.0
                + of_wave * 2.0 * (1.0 - (0.37 * k).cos()) / (k * k),
        ),
        (
            "boundary.top.stress = ['if(x < 0.37, 1, 0)', 0]",
            1e-6,
            0.185 + of_wave * (0.37 * k).sin() / k,
        ),
        (
            "boundary.top.velocity = ['max(0, 0.2 - abs(x - 0.37))', 0]",
            1e-6,
            0.02,
        ),
        (
            "force = ['if(y < 0.37, 1, 0)', 0]",
            1e-5,
            0.37f64.powi(2) / 4.0 - 0.37f64.powi(3) / 6.0,
        ),
    ] {
        let options = format!("element=hp goal_tolerance={tolerance} max_dofs=8000");
        let (_, bar) = flux(&format!("{square}{data}"), &options, truth);
        assert!(bar < 1e-3 * truth, "{data}: {bar}");
    }
}

#[test]
fn a_chessboard_of_unlike_regions_has_a_warning_and_no_bar() {
    let has_bar = |second: &str, material: &str| {
        let text = format!(
            "{CHANNEL}region.black = {{ {material} }}\nmesh.region = [\
             {{ name = 'black', rectangle = [[0.5, 0], [1, 0.5]] }}, {{ name = 'black', rectangle = {second} }}]"
        );
        let case = Case::parse(&text).unwrap();
        let is_warned = case
            .warnings()
            .iter()
            .any(|warning| warning.contains("mere point"));
        let level = last(&case, "goal=flux_right levels=0");
        assert_eq!(level.goal().unwrap().error.is_none(), is_warned);
        !is_warned
    };
    let [diagonal, overlapping] = ["[[1, 0.5], [1.5, 1]]", "[[0.9, 0.4], [1.5, 1]]"];
    for material in ["viscosity = 1e3", "viscosity = 1e-3", "permeability = 1e-8"] {
        assert!(!has_bar(diagonal, material), "{material}");
        assert!(has_bar(overlapping, material), "{material}");
    }
    assert!(has_bar(diagonal, "viscosity = 10"));
}
