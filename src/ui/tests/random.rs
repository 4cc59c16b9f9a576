use super::Window;
use crate::Level;
use crate::case::editing::draft::Kind;
use crate::case::sketch::Template;
use crate::stokes::Target;
use crate::ui::commands::Command;
use crate::ui::model::preferences::Tab;
use crate::ui::model::{Model, document::Action};
use egui::accesskit::Role;
use egui::{Event, Key, pos2, vec2};
use egui_kittest::kittest::{NodeT, Queryable};
use std::sync::{Arc, Weak};

const KEYS: [Key; 25] = {
    use Key::*;
    [
        Space,
        ArrowLeft,
        ArrowRight,
        Home,
        End,
        PageDown,
        PageUp,
        P,
        F,
        R,
        T,
        N,
        L,
        W,
        Plus,
        Minus,
        Num2,
        Num4,
        Escape,
        Tab,
        F5,
        CloseBracket,
        E,
        Enter,
        Delete,
    ]
};

const KINDS: [Kind; 11] = {
    use Kind::*;
    [
        Default, Velocity, Traction, Pressure, Inflow, Slip, SlipLength, Stress, NormalFlow,
        Periodic, Free,
    ]
};

/// Controls that would write files or close the window.
const SHUNNED: [&str; 5] = ["Save", "Replace", "Quit", "Export", "Browse"];

#[test]
fn thousands_of_random_actions_leave_no_stale_level_and_nothing_behind() {
    let mut window = Window::open_drawn("cavity", "levels=3");
    let mut state = std::env::var("STOKESCOPE_SEED").map_or(1, |seed| seed.parse::<u64>().unwrap());
    // Knuth's linear congruential generator, of which only the high bits are good.
    let mut random = |below: usize| {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as usize % below
    };
    let mut seen: Vec<Weak<Level>> = Vec::new();
    let holders = Arc::strong_count(&window.wake);
    for _ in 0..2000 {
        let field = window.lens().map_or(egui::Rect::ZERO, |lens| lens.rect);
        let [from, to] = [(); 2].map(|()| {
            pos2(
                field.left() + random(field.width() as usize + 1) as f32,
                field.top() + random(field.height() as usize + 1) as f32,
            )
        });
        match random(25) {
            0..=7 => {
                let usable = |node: &egui_kittest::kittest::AccessKitNode| {
                    matches!(
                        node.role(),
                        Role::Button | Role::CheckBox | Role::RadioButton | Role::ComboBox
                    ) && !SHUNNED
                        .iter()
                        .any(|word| node.label().unwrap_or_default().starts_with(word))
                };
                let controls: Vec<_> = window.0.query_all_by(usable).collect();
                // A slide has no button until the pointer asks.
                if !controls.is_empty() {
                    controls[random(controls.len())].click_accesskit();
                }
            }
            8..=12 => {
                // A key could confirm a file's name, and so write into the folder that the tests run in.
                window.carry_out(Command::CloseFileQuestion);
                window.0.key_press(KEYS[random(KEYS.len())]);
            }
            13..=15 => {
                let sliders: Vec<_> = window.0.query_all_by_role(Role::Slider).collect();
                let slider = &sliders[random(sliders.len())];
                let ends = slider
                    .accesskit_node()
                    .min_numeric_value()
                    .zip(slider.accesskit_node().max_numeric_value())
                    .unwrap_or((0.0, 1.0));
                slider.set_value_accesskit(ends.0 + (ends.1 - ends.0) * random(101) as f64 / 100.0);
            }
            16 if !window.questions.any_open() && !egui::Popup::is_any_open(&window.0.ctx) => {
                window.button(from, true);
                window.button(to, false);
            }
            17 => {
                window.0.hover_at(from);
                window
                    .0
                    .event(Event::Zoom([1e-3, 0.5, 3.0, 1e4][random(4)]));
            }
            18 if random(4) == 0 => window.carry_out(Command::Request(Action::Open(
                crate::case::builtin::CASES[random(crate::case::builtin::CASES.len())]
                    .0
                    .into(),
            ))),
            19 if random(6) == 0 => {
                _ = window
                    .0
                    .set_size(vec2(760.0 + random(700) as f32, 500.0 + random(400) as f32))
            }
            20 => {
                let mesh = window.session.current.case.mesh.clone();
                let targets: Vec<Target> = Target::all(&mesh, |_| true).collect();
                let target = targets[random(targets.len())];
                let mut draft = window.document.draft.clone();
                draft.axisymmetric ^= mesh.dim == 2 && random(4) == 0;
                let Some(boundary) = draft.boundaries.get_mut(target.boundary) else {
                    continue;
                };
                boundary.kind = KINDS[random(KINDS.len())];
                boundary.value = ["", "1", "-0.1", "x"][random(4)].into();
                window.carry_out(match random(4) {
                    0 => Command::PlotNumber(target),
                    1 => Command::PlotWallStress(target.boundary),
                    2 => Command::ShowTab(Tab::Problem),
                    _ => Command::EditDraft(Box::new(draft)),
                });
            }
            21 | 22 if !window.questions.any_open() && !egui::Popup::is_any_open(&window.0.ctx) => {
                // A click anywhere, or a drag that starts on the shape.
                let figures = window
                    .sketching
                    .iter()
                    .flat_map(|sketching| &sketching.sketch.figures);
                let sides = figures.flat_map(|figure| &figure.sides);
                let grips: Vec<_> = sides.flat_map(|side| [side.from, side.middle]).collect();
                let grip = grips.get(random(2 * grips.len() + 1)).zip(window.lens());
                window.button(grip.map_or(to, |(&grip, lens)| lens.project(grip)), true);
                window.button(to, false);
            }
            23 => window.carry_out(Command::Travel(random(3) == 0)),
            24 if random(12) == 0 => {
                let template = Template::ALL[random(Template::ALL.len())].0;
                window.carry_out(Command::Perform(Action::New(template)));
            }
            _ => {}
        }
        let run = window.session.current.id;
        window.0.step();
        assert_sound(&window, run);
        seen.extend(
            window
                .session
                .shown
                .as_ref()
                .map(|shown| Arc::downgrade(&shown.1)),
        );
    }
    window.carry_out(Command::CloseFileQuestion);
    window.carry_out(Command::CloseUnsavedQuestion);
    window.carry_out(Command::ShowHelp(false));
    window.carry_out(Command::Perform(Action::Open("wedge".into())));
    assert!(!seen.is_empty());
    window.settle();
    assert!(Arc::ptr_eq(
        &window.level(),
        &window.session.current.levels[window.session.playback.cursor]
    ));
    // Every thread holds a way to wake the window. Abandoned ones take a moment to end.
    window.until(|model| Arc::strong_count(&model.wake) <= holders);
    window.until(|model| {
        seen.iter()
            .filter_map(Weak::upgrade)
            .all(|level| is_current(model, &level))
    });
}

fn is_current(model: &Model, level: &Arc<Level>) -> bool {
    model
        .session
        .current
        .levels
        .iter()
        .any(|own| Arc::ptr_eq(own, level))
}

/// `run` was the current one before the last frame.
fn assert_sound(model: &Model, run: usize) {
    let track = &model.session.current;
    let mut messages = model
        .notices
        .iter()
        .map(|notice| &notice.1)
        .chain(&track.failure);
    assert_eq!(messages.find(|text| text.contains("internal error")), None);
    for (number, level) in track.levels.iter().enumerate() {
        assert_eq!(
            (level.number, &level.mesh.boundaries),
            (number, &track.case.mesh.boundaries)
        );
        if number >= track.inherited {
            assert_eq!(level.settings.label(), track.settings.label());
        }
    }
    if track.id == run && track.levels.len() > track.inherited {
        assert!(
            model
                .session
                .shown
                .as_ref()
                .is_some_and(|shown| is_current(model, &shown.1))
        );
    }
}
