//! The presentation, and plots in the place of views.

use super::Window;
use crate::case::builtin::LESSONS;
use crate::post::fields::quantity::Quantity;
use crate::render::layout::{Contents, Layout};
use crate::ui::commands::Command;
use crate::ui::model::document::Action;
use crate::ui::model::notices::Severity;
use crate::ui::panels::teaching::slide::SLIDE;
use egui::accesskit::Role;
use egui::{Key, Rect, pos2};
use egui_kittest::kittest::Queryable;

fn presenting(case: &str, options: &str) -> Window {
    let mut window = Window::open(case, options);
    window.0.set_size(SLIDE);
    window.press(&[Key::F5]);
    window
}

fn first_view(window: &Window) -> Rect {
    window.0.state().viewport().lens().unwrap().rect
}

#[test]
fn a_slide_has_only_the_sliders_until_the_pointer_asks() {
    let mut window = presenting("cavity", "levels=1");
    let view = first_view(&window);
    assert_eq!(window.0.query_all_by_role(Role::Slider).count(), 3);
    assert_eq!(window.0.query_all_by_role(Role::Button).count(), 0);
    window.0.hover_at(pos2(400.0, 1.0));
    window.0.run_steps(3);
    assert!(window.shows("Lessons") && window.shows("Step back"));
    assert_eq!(first_view(&window), view);
}

#[test]
fn nothing_on_a_slide_moves_between_phases_or_for_a_notice() {
    let mut window = presenting("cavity", "levels=1");
    window.press(&[Key::Home, Key::P]);
    let view = first_view(&window);
    for _ in 0..4 {
        window.press(&[Key::ArrowRight]);
        assert_eq!(first_view(&window), view);
    }
    let notice = Command::Notify(Severity::Note, "Something has happened".into());
    window.0.state_mut().carry_out(notice);
    window.settle();
    assert!(window.shows("Something has happened"));
    assert_eq!(first_view(&window), view);
}

#[test]
fn a_built_in_lesson_opens_by_its_name_and_its_plot_joins_the_slide() {
    let mut window = presenting("cavity", "levels=0");
    assert!(LESSONS.iter().any(|lesson| lesson.0 == "galerkin"));
    window
        .0
        .state_mut()
        .carry_out(Command::Request(Action::Open("galerkin".into())));
    window.settle();
    assert!(window.teaching.is_some() && window.shows("Pressure error in L² against Unknowns"));
}

#[test]
fn a_plot_takes_a_views_place_and_fills_the_window() {
    let mut window = Window::open("smooth", "levels=2");
    let view = first_view(&window);
    window.click(&["Field of view 4", "Effectivity"]);
    let plot = |window: &Window| {
        window
            .0
            .get_by_label_contains("Estimator / true error")
            .rect()
    };
    assert!(first_view(&window) == view && plot(&window).top() > view.bottom());
    window.press(&[Key::Num4]);
    assert!(plot(&window).width() > 2.0 * view.width());
}

#[test]
fn bars_stand_by_their_pictures_and_no_views_overlap() {
    let domain = crate::Case::load("wedge").unwrap().mesh.bounds;
    let area = Rect::from_min_size(egui::Pos2::ZERO, SLIDE);
    let camera = &Default::default();
    let quantities = &[Quantity::Mesh, Quantity::Convergence, Quantity::Speed];
    for sides in [1, 2] {
        let layout = Layout::new(
            area,
            Contents {
                quantities,
                sides,
                domain,
                is_tiled: [false; 2],
                camera,
                pixels_per_point: 1.0,
            },
        );
        assert_eq!(
            (layout.pictures.len(), layout.diagrams.len()),
            (2 * sides, 1)
        );
        for slot in &layout.pictures {
            let lens = crate::render::camera::Lens::new(camera, domain, slot.field);
            let picture = Rect::from_two_pos(lens.project(domain.min), lens.project(domain.max));
            assert!(picture.expand(30.0).intersects(slot.bar) && !picture.intersects(slot.bar));
            assert!(
                area.contains_rect(slot.field) && !slot.field.intersects(layout.diagrams[0].field)
            );
        }
    }
}

#[test]
fn no_view_is_blank_while_the_next_phase_is_prepared() {
    let mut window = presenting("cavity", "levels=1");
    window.press(&[Key::Home, Key::P]);
    for _ in 0..3 {
        window.0.key_press(Key::ArrowRight);
        for _ in 0..3 {
            window.0.step();
            let viewport = window.0.state().viewport();
            let scene = viewport.stages().scene().unwrap();
            let fields = crate::render::layout::fields(viewport.drawn());
            assert!(fields.iter().all(|&field| scene.layer(field).is_some()));
        }
        window.settle();
    }
}
