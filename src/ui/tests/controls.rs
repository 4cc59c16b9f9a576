use super::Window;
use crate::case::sharing::lesson::Phase;
use crate::geometry::Point;
use crate::post::fields::quantity::Quantity;
use crate::render::{theme::Palette, view::Filter};
use crate::testing::assert_close;
use crate::ui::commands::Command;
use egui::accesskit::Role;
use egui::{Key, Pos2, vec2};
use egui_kittest::kittest::Queryable;

#[test]
fn the_timeline_tells_whether_a_tolerance_was_met() {
    assert!(Window::open("cavity", "tolerance=0.5").shows("Met its tolerance"));
    assert!(Window::open("cavity", "tolerance=1e-3 levels=1").shows("Short of its tolerance"));
}

#[test]
fn it_plays_by_itself_and_the_timeline_steps_and_continues() {
    let mut window = Window::open("cavity", "levels=4");
    assert!(
        window.level().number == 4 && window.shows("Reached its limit") && window.shows("1,167")
    );
    window.click(&["Step back"]);
    window.press(&[Key::ArrowLeft, Key::ArrowLeft, Key::ArrowRight]);
    assert_eq!(window.level().number, 2);
    window.slide("Level", 0.0);
    window.click(&["Step on"]);
    assert_eq!(window.level().number, 1);
    window.press(&[Key::Space]);
    assert_eq!(window.level().number, 4);
    window.0.get_by_label("Play").click();
    window.0.run_steps(2);
    window.click(&["Pause"]);
    assert!(
        window.level().number < 4,
        "playing from the end starts again"
    );
    window.click(&["Continue"]);
    assert!(window.level().trial_dofs() >= 2 * 1167);
    // A thread wakes the window just after it has sent its news, and a busy machine can delay that for any time.
    let falls_quiet = |_| {
        window.0.run_steps(40);
        (0..10).all(|_| {
            window.0.step();
            !window.0.ctx.has_requested_repaint()
        })
    };
    assert!(
        (0..8).any(falls_quiet),
        "an idle window draws nothing: {:?}",
        window.0.ctx.repaint_causes()
    );
}

#[test]
fn a_slider_keeps_the_old_picture_then_catches_up() {
    let mut window = Window::open("cavity", "levels=5");
    window.press(&[Key::ArrowLeft, Key::ArrowLeft]);
    window.slide("Velocity order", 3.0);
    assert!(
        window.session.current.settings.label().starts_with("P3P2")
            && window.shows("P2P2, θ = 0.3 · level 3")
    );
    window.settle();
    assert!(window.shows("P3P2, θ = 0.3 · level 3"));
    for (slider, value, label) in [
        ("Pressure order", 4.0, "P3P3"),
        ("Velocity order", 1.0, "P1P1"),
        ("θ", 0.6, "P1P1, θ = 0.6"),
    ] {
        window.slide(slider, value);
        window.settle();
        assert!(window.level().settings.label().starts_with(label) && window.level().number == 3);
    }
    window.slide("Pressure order", 0.0);
    window.carry_out(Command::Step(false));
    window.settle();
    assert_eq!(
        window.level().number,
        0,
        "a step by hand ends the catching up"
    );
}

#[test]
fn holding_theta_previews_the_marked_cells_in_the_picture() {
    let mut window = Window::open_drawn("smooth", "levels=0");
    let slider = window.0.state().sliders().theta_middle();
    let lens = window.lens().unwrap();
    let level = window.level();
    window.button(slider, true);
    window.0.hover_at(slider + vec2(20.0, 0.0));
    window.0.step();
    let theta = window.view.preview.unwrap();
    assert!(
        theta > 0.55
            && window.session.current.settings.theta == 0.3
            && window.shows("of the cells hold")
    );
    let image = window.0.render().unwrap();
    for cell in 0..level.cells() as u32 {
        let at = lens.project(level.mesh.simplex(cell as usize).centre());
        let expected = if level.marking.marked(theta).contains(&cell) {
            Palette::DARK.marked
        } else {
            Palette::DARK.cell
        };
        assert!(
            (0..3).all(|c| image.get_pixel(at.x as u32, at.y as u32)[c].abs_diff(expected[c]) < 3),
            "cell {cell}"
        );
    }
    window.button(slider + vec2(20.0, 0.0), false);
    window.settle();
    assert_close(window.level().settings.theta, theta, 1e-9);

    let chart = window.0.get_by_label("Marking chart").rect();
    // The first bar right of the axis is that of the largest share.
    let first = (0..30).find_map(|step| {
        window
            .0
            .hover_at(chart.left_center() + vec2(3.0 * step as f32, 0.0));
        window.0.run_steps(2);
        window.hover.cell
    });
    assert_eq!(first, Some(level.marking.order[0] as usize));
    window.drag(chart.center(), chart.center_top());
    assert_eq!(window.level().settings.theta, 1.0);
}

#[test]
fn phases_step_within_a_level() {
    let mut window = Window::open("cavity", "levels=1");
    window.press(&[Key::Home]);
    window.click(&["Phases", "3 Mark"]);
    assert!(window.shows("Mark cells, largest first"));
    window.press(&[Key::ArrowRight]);
    assert!(window.shows("Bisect the 2 marked cells, and 2 more"));
    window.press(&[Key::PageDown]);
    assert_eq!(
        (window.level().number, window.session.playback.phase),
        (1, Some(Phase::Solve))
    );
}

#[test]
fn every_setting_starts_a_run() {
    let mut window = Window::open("smooth", "levels=1");
    window.click(&["Settings", "Advanced", "Pressure", "Paper's solver"]);
    window.enter("Penalty η", "50");
    window.enter("Exponent β", "2");
    assert_eq!(
        window.level().settings.label(),
        "P2P2, θ = 0.3, by pressure, η = 50, β = 2, paper's solver"
    );
    window.enter("Exponent β", "-4");
    assert!(window.shows("beta must be from 0 to 6"));
    window.click(&["Dismiss", "Fastest solver", "Galerkin"]);
    let other = window.stages().second_scene().unwrap().level();
    assert!(
        window.level().settings.galerkin
            && !other.settings.galerkin
            && window.notices.iter().next().is_none()
    );
    window.click(&["DG"]);
    assert!(window.level().estimator().is_none() && window.stages().second_scene().is_none());
    window.click(&["Minimum residual", "Both"]);
    window.click(&["Changes apply from this level on", "Uniform"]);
    assert!(window.from_here && window.level().number == 1);
    window.enter("Last level", "2");
    let labels: Vec<bool> = window
        .session
        .current
        .levels
        .iter()
        .map(|level| level.settings.is_adaptive())
        .collect();
    assert_eq!(labels, [true, false, false]);
}

#[test]
fn earlier_runs_are_kept_compared_and_returned_to() {
    let mut window = Window::open("lshape", "levels=12");
    window.click(&["Add the uniform run", "Beside"]);
    let ours = window.level();
    let theirs = window.stages().second_scene().unwrap().level().clone();
    assert!(
        !theirs.settings.is_adaptive()
            && (0.5..2.0).contains(&(theirs.trial_dofs() as f64 / ours.trial_dofs() as f64))
    );
    window.click(&["Beside", "Pin P2P2, uniform"]);
    for theta in [0.4, 0.5, 0.6, 0.7, 0.8, 0.9] {
        window.slide("θ", theta);
        window.settle();
    }
    let colours: std::collections::BTreeSet<usize> = window
        .session
        .earlier
        .iter()
        .map(|track| track.colour)
        .collect();
    assert!(
        colours.len() == 5 && window.session.earlier.len() == 5 && window.session.earlier[0].pinned
    );
    window.click(&[
        "Remove P2P2, uniform",
        "P2P2, θ = 0.6",
        "Norm",
        "Velocity error in L²",
        "Horizontal axis",
        "by time",
    ]);
    assert_eq!(
        (window.session.earlier.len(), window.level().settings.theta),
        (4, 0.6)
    );
    assert_eq!(
        (window.plot.norm, window.plot.abscissa),
        (
            Some(crate::adapt::Measure::Velocity),
            crate::adapt::Abscissa::Seconds
        )
    );
    assert!(window.shows("Velocity error in L² against Seconds"));
    let point = window.0.state().sidebar().plotted_places()[1];
    window.button(point, true);
    window.button(point, false);
    window.settle();
    assert_eq!(window.level().number, 1);
}

#[test]
fn views_move_together_and_show_any_field() {
    let mut window = Window::open("smooth", "levels=0");
    let lens = window.lens().unwrap();
    window.drag(lens.rect.center(), lens.rect.center() + vec2(50.0, 0.0));
    assert_close(
        window.lens().unwrap().centre.x,
        0.5 - 50.0 * lens.scale,
        1e-5,
    );
    window.press(&[Key::Plus, Key::S]);
    assert_close(window.lens().unwrap().scale, lens.scale / 1.5, 1e-9);
    window.click(&["Fit", "Enlarge view 3"]);
    assert!(
        window.shown_quantities() == [Quantity::Pressure]
            && window.lens().unwrap().scale < lens.scale / 1.8
    );
    for (_, quantity) in Quantity::names().into_iter().filter(|named| {
        ![
            Quantity::VelocityZ,
            Quantity::Swirl,
            Quantity::Viscosity,
            Quantity::Influence,
            Quantity::Sweep,
        ]
        .contains(&named.1)
    }) {
        window.click(&["Field of view 1", &quantity.title().replace('_', "")]);
        assert_eq!(window.0.state().viewport().drawn(), [quantity]);
        // A plot has no layer.
        let layer = window.stages().scene().unwrap().layer(quantity);
        assert_eq!(layer.is_none(), quantity.is_diagram(), "{quantity:?}");
    }
    window.press(&[Key::Escape]);
    window.click(&["Profile"]);
    window.drag(
        lens.project(Point::new(0.1, 0.3, 0.0)),
        lens.project(Point::new(0.7, 0.3, 0.0)),
    );
    let [_, speed] = *window
        .profile
        .as_ref()
        .unwrap()
        .stretches(window.stages().scene().unwrap())[0]
        .last()
        .unwrap();
    assert_close(
        speed,
        crate::geometry::padded(&window.level().evaluate(&[0.7, 0.3]).unwrap().velocity).length(),
        1e-3,
    );
    window.click(&["Close the profile", "Seed"]);
    window.drag(lens.rect.center(), lens.rect.center());
    assert!(window.profile.is_none() && window.view.seeds.len() == 1);
}

/// A newcomer must not meet more controls than this, unless someone has decided so.
#[test]
fn the_first_screen_and_each_tab_have_few_controls() {
    let mut window = Window::open("cavity", "levels=2");
    let roles = [
        Role::Button,
        Role::Slider,
        Role::CheckBox,
        Role::ComboBox,
        Role::TextInput,
        Role::SpinButton,
        Role::RadioButton,
        Role::Link,
    ];
    let counts = ["Run", "Settings", "View", "Problem", "Results"].map(|tab| {
        window.click(&[tab]);
        roles
            .iter()
            .map(|&role| window.0.query_all_by_role(role).count())
            .sum::<usize>()
    });
    let most = [39, 47, 46, 52, 71];
    assert!(
        counts.iter().zip(most).all(|(&count, most)| count <= most),
        "{counts:?}"
    );
}

#[test]
fn the_view_tab_changes_lines_and_colours() {
    let mut window = Window::open_drawn("cavity", "levels=6");
    window.click(&["Field of view 2", Quantity::PlainMesh.title()]);
    window.click(&["Field of view 1", Quantity::Speed.title(), "View"]);
    let speed = window.lens().unwrap();
    // The pixels that a switch changes, in the view of the speed and in the other views.
    let mut changed_by = |label: &str| -> (Vec<Pos2>, Vec<Pos2>) {
        let before = window.0.render().unwrap();
        window.click(&[label]);
        let after = window.0.render().unwrap();
        let in_views = after
            .enumerate_pixels()
            .filter(|&(x, y, _)| x < 1000 && (70..850).contains(&y));
        let changed = in_views.filter(|&(x, y, pixel)| pixel != before.get_pixel(x, y));
        changed
            .map(|(x, y, _)| egui::pos2(x as f32, y as f32))
            .partition(|&at| speed.rect.contains(at))
    };
    let (of_speed, elsewhere) = changed_by("Streamlines");
    assert!(
        of_speed.len() > 2000 && elsewhere.is_empty(),
        "{} and {:?}",
        of_speed.len(),
        elsewhere.first()
    );
    let (of_speed, elsewhere) = changed_by("Pressure contours");
    assert!(of_speed.is_empty() && elsewhere.len() > 500);
    let (of_speed, _) = changed_by("Mesh over every field");
    let cell = window.level().mesh.simplex(window.level().cells() / 2);
    let is_drawn = |point| {
        of_speed
            .iter()
            .any(|at| at.distance(speed.project(point)) < 1.5)
    };
    assert!(is_drawn(cell.face(0).centre()) && !is_drawn(cell.centre()));

    let range = |window: &Window| {
        let scenes = [window.stages().scene().unwrap()];
        window
            .view
            .colouring(Quantity::Speed, &scenes)
            .unwrap()
            .range
    };
    window.click(&["Fit to the view", "Ranges"]);
    assert_close(range(&window).high, 1.0, 0.1);
    assert!(!range(&window).logarithmic);
    window.0.get_all_by_label("Log").next().unwrap().click();
    window.settle();
    assert!(range(&window).logarithmic && range(&window).low > 0.0);
    window.enter("Highest pressure", "7");
    window.press(&[Key::Home]);
    assert_eq!(
        window
            .view
            .colouring(Quantity::Pressure, &[window.stages().scene().unwrap()])
            .unwrap()
            .range
            .high,
        7.0
    );
    window.click(&["Log"]);
    assert!(window.view.ranges.contains_key(&Quantity::Estimator));
    window.click(&["Lock"]);
    assert!(!window.view.ranges.contains_key(&Quantity::Estimator));
    window.click(&["Window", "Light theme", "Window", "Presentation"]);
    assert!(
        window.0.ctx.theme() == egui::Theme::Light
            && window.0.ctx.zoom_factor() > 1.3
            && window.view.thickness > 1.0
    );
    window.press(&[Key::F1]);
    assert!(window.shows("Page Up, Page Down"));
    window.click(&["Close"]);
    window.press(&[Key::F5]);
    assert!(window.0.ctx.zoom_factor() == 1.0 && window.shows("Pressure contours"));
    window.click(&["Window", "Side panel"]);
    assert!(!window.shows("Pressure contours"));
}

#[test]
fn refine_here_focuses_on_the_corner_in_view() {
    let mut window = Window::open("wedge", "levels=0");
    window.carry_out(Command::LookAt(Some((Point::new(0.0, 0.05, 0.0), 0.05))));
    window.click(&["Refine here"]);
    assert!(
        window.level().settings.focus.as_ref().unwrap().point == [0.0, 0.0]
            && window.level().number > 10
    );
    assert!(
        window.stages().sides()[0]
            .streamlines
            .unwrap()
            .lines
            .iter()
            .filter(|line| line.closed)
            .count()
            > 8
    );
    window.click(&["Settings", "Clear the focus"]);
    assert!(window.level().settings.focus.is_none());
}

#[test]
fn a_spatial_run_is_orbited_cut_filtered_and_stopped() {
    let mut window = Window::open("cavity-3d", "levels=2");
    let lens = window.lens().unwrap();
    let camera = window.view.camera;
    let plane = window.view.plane.unwrap();
    window.drag(
        lens.rect.left_top() + vec2(9.0, 9.0),
        lens.rect.left_top() + vec2(60.0, 9.0),
    );
    assert!(window.view.camera.azimuth < camera.azimuth - 0.3);
    window.click(&["3D", "Enlarge view 2"]);
    let knob = window.lens().unwrap().project(plane.point);
    window.drag(knob, knob + vec2(10.0, 25.0));
    assert!(plane.height(window.view.plane.unwrap().point) > 0.02);
    window.click(&["View", "Across x"]);
    window.slide("Tilt", 30.0);
    assert_close(window.view.plane.unwrap().normal.z, 0.5, 1e-9);
    window.click(&["Main vortex", "Largest estimates", "Marked"]);
    assert!(window.view.plane == Some(plane) && window.view.filter == Filter::Marked);
    let drawn: std::collections::BTreeSet<u32> = window
        .stages()
        .scene()
        .unwrap()
        .solid
        .as_ref()
        .unwrap()
        .corners
        .iter()
        .map(|corner| corner.cell)
        .collect();
    assert!(!drawn.is_empty());
    assert_eq!(
        drawn,
        window.level().marked().unwrap().iter().copied().collect()
    );
    window.press(&[Key::N]);
    assert_eq!(
        window.stages().sides()[0].streamlines.unwrap().lines.len(),
        1
    );

    let endless = crate::Settings {
        levels: Some(9999),
        ..window.session.current.settings.clone()
    };
    window.carry_out(Command::ChangeSettings(endless));
    window.until(|model| model.session.current.levels.len() > 1);
    window.click(&["Stop"]);
    assert!(window.shows("Stopped") && window.shows("Continue"));
}

#[test]
fn a_failure_is_a_message_and_the_finished_levels_stay() {
    let window = Window::open("cavity", "refine=uniform levels=9 max_memory=0.03");
    assert!(window.shows("not enough memory") && window.level().number >= 1);
}

#[test]
fn hidden_streamlines_do_not_hold_on_to_an_old_level() {
    for next in [
        &["Cases", "Smooth solution"][..],
        &["Settings", "Uniform", "Run", "Remove P2P2, θ = 0.3"],
    ] {
        let mut window = Window::open("cavity", "levels=0");
        let old = std::sync::Arc::downgrade(&window.level());
        window.press(&[Key::Num1]);
        window.click(next);
        window.until(|_| old.strong_count() == 0);
    }
}

#[test]
fn the_stable_run_sets_the_colours_beside_plain_galerkin() {
    let mut window = Window::open("smooth", "levels=0 element=P1P0");
    let range = |window: &Window, quantity| {
        let scenes: Vec<_> = [
            window.stages().second_scene(),
            Some(window.stages().scene().unwrap()),
        ]
        .into_iter()
        .flatten()
        .collect();
        window.view.colouring(quantity, &scenes).unwrap().range
    };
    // Beside another run, the first and the third view are shown.
    window.carry_out(Command::ShowQuantity(0, Quantity::Speed));
    window.carry_out(Command::ShowQuantity(2, Quantity::Pressure));
    let alone = [Quantity::Speed, Quantity::Pressure].map(|quantity| range(&window, quantity));
    window.click(&["Settings", "Galerkin"]);
    assert_eq!(
        [Quantity::Speed, Quantity::Pressure].map(|quantity| range(&window, quantity)),
        alone
    );
}

#[test]
fn lost_fluid_is_warned_of_on_every_tab_until_the_norm_is_switched() {
    let mut window = Window::open(
        crate::testing::reference("narrow/slit.toml"),
        "norm=paper levels=12",
    );
    for tab in ["Run", "View", "Problem", "Settings"] {
        window.click(&[tab]);
        assert!(window.shows("Fluid is lost inside the domain"), "{tab}");
    }
    window.click(&["Advanced"]);
    assert!(window.shows("The paper's norm is in use"));
    window.click(&["Slender"]);
    assert!(window.shows("The slender norm is in use") && !window.shows("Fluid is lost"));
}
