//! The keyboard, and the page of help that lists it.

use super::app::App;
use super::prompt::Purpose;
use super::state::{Action, Profile, Tool};
use super::widgets::button;
use crate::post::frame::Frame;
use egui::{Key, Modifiers, Ui, Vec2};

const HELP: [(&str, &str); 21] = [
    ("Space", "Play or pause"),
    ("← →", "Step back or on"),
    ("Home, End", "First or last level"),
    (
        "Page Up, Page Down",
        "Step through the lesson, or else the levels",
    ),
    ("P", "Step within levels: solve, estimate, mark, refine"),
    (
        "1 to 4, or a double click",
        "One view fills the window, or back",
    ),
    ("Drag, or W A S D", "Pan; in 3D, orbit"),
    ("Right drag, or Shift and W A S D", "Pan in 3D"),
    ("Wheel, or + and −", "Zoom"),
    ("F", "Fit the whole domain"),
    ("R", "Refine where I look"),
    (
        "Shift and drag, or L",
        "Profile along a line; L draws it across the view",
    ),
    (
        "Ctrl and click, or N",
        "Start a streamline; N starts it in the middle",
    ),
    ("[ and ]", "Move the cutting plane"),
    ("T", "Tracer particles"),
    ("Tab, then Space or ← →", "Reach any control, and work it"),
    (
        "Escape",
        "Leave a control, a large view or the presentation",
    ),
    ("F5 or F11", "Presentation"),
    (
        "Ctrl+O, Ctrl+L, Ctrl+S",
        "Open, open by path, save the case",
    ),
    ("Ctrl and + or −", "Larger or smaller controls"),
    ("F1", "This page"),
];

/// Returns whether to close it.
pub(super) fn help_ui(ui: &mut Ui) -> bool {
    ui.heading("Keys and mouse");
    let room = ui.ctx().content_rect().height() - 130.0;
    egui::ScrollArea::vertical()
        .min_scrolled_height(room)
        .max_height(room)
        .show(ui, |ui| {
            egui::Grid::new("keys")
                .striped(true)
                .spacing([24.0, 0.0])
                .show(ui, |ui| {
                    for (keys, effect) in HELP {
                        ui.label(egui::RichText::new(keys).font(crate::render::theme::bold(13.0)));
                        ui.label(effect);
                        ui.end_row();
                    }
                })
        });
    button(ui, "Close", "Close this page")
}

impl App {
    pub fn keys(&mut self) {
        let context = self.context.clone();
        if self.dialogs.any_open() {
            return;
        }
        let with = |modifiers, key| context.input_mut(|input| input.consume_key(modifiers, key));
        let pressed = |key| with(Modifiers::NONE, key);
        for (key, browse) in [(Key::O, true), (Key::L, false)] {
            with(Modifiers::COMMAND, key).then(|| self.ask_for_file(Purpose::Open, browse));
        }
        with(Modifiers::COMMAND, Key::S).then(|| self.save_case_then(None));
        with(Modifiers::COMMAND, Key::Q).then(|| self.request(Action::Quit));
        self.dialogs.help |= pressed(Key::F1);
        (pressed(Key::F5) || pressed(Key::F11)).then(|| self.set_presenting(!self.presenting));
        for (key, forward) in [(Key::PageUp, false), (Key::PageDown, true)] {
            pressed(key).then(|| {
                if self.teaching.is_some() {
                    self.turn_page(forward)
                } else {
                    self.session.step(forward)
                }
            });
        }
        if context.text_edit_focused() || egui::Popup::is_any_open(&context) {
            return;
        }
        // A control that has the focus keeps the keys that work it. Escape has taken the focus before we see it.
        let had_focus = std::mem::replace(
            &mut self.hover.focused,
            context.memory(|memory| memory.focused().is_some()),
        );
        if !self.hover.focused {
            self.timeline_keys(&pressed);
            if !had_focus
                && pressed(Key::Escape)
                && self.enlarged.take().is_none()
                && std::mem::replace(&mut self.tool, Tool::Move) == Tool::Move
            {
                self.set_presenting(false);
            }
        }
        self.view_keys(&pressed);
    }

    fn timeline_keys(&mut self, pressed: &dyn Fn(Key) -> bool) {
        pressed(Key::Space).then(|| self.session.toggle_playing());
        pressed(Key::ArrowLeft).then(|| self.session.step(false));
        pressed(Key::ArrowRight).then(|| self.session.step(true));
        pressed(Key::Home).then(|| self.session.go_to(0));
        pressed(Key::End).then(|| self.session.go_to(usize::MAX));
    }

    fn view_keys(&mut self, pressed: &dyn Fn(Key) -> bool) {
        pressed(Key::P).then(|| self.toggle_phases());
        pressed(Key::F).then(|| self.view.camera.target = None);
        pressed(Key::R).then(|| self.refine_here());
        self.view.particles ^= pressed(Key::T);
        for (index, key) in [Key::Num1, Key::Num2, Key::Num3, Key::Num4]
            .into_iter()
            .enumerate()
            .take(self.quantities.len())
        {
            pressed(key).then(|| self.toggle_enlarged(index));
        }
        let Some(lens) = self.lens else { return };
        let orbits = lens.is_spatial() && !self.context.input(|input| input.modifiers.shift);
        for (key, direction) in [
            (Key::W, Vec2::DOWN),
            (Key::A, Vec2::RIGHT),
            (Key::S, Vec2::UP),
            (Key::D, Vec2::LEFT),
        ] {
            match pressed(key) {
                true if orbits => self.view.camera.orbit(direction * 20.0),
                true => {
                    self.view.camera.target =
                        Some(lens.moved(direction * 30.0, 1.0, lens.rect.center()))
                }
                false => {}
            }
        }
        for (key, enlargement) in [
            (Key::Plus, 1.5),
            (Key::Equals, 1.5),
            (Key::Minus, 1.0 / 1.5),
        ] {
            pressed(key).then(|| {
                self.view.camera.target =
                    Some(lens.moved(Vec2::ZERO, enlargement, lens.rect.center()))
            });
        }
        for (key, share) in [(Key::OpenBracket, -0.02), (Key::CloseBracket, 0.02)] {
            pressed(key).then(|| self.shift_plane(share * lens.domain.extent()));
        }
        pressed(Key::N).then(|| self.add_seed(&lens, lens.rect.center()));
        if pressed(Key::L) {
            let [from, to] = [lens.rect.left_center(), lens.rect.right_center()]
                .map(|end| lens.pick(end, self.view.field_plane()));
            let quantity = self
                .shown_quantities()
                .into_iter()
                .find(|quantity| !quantity.is_mesh());
            self.profile = from
                .zip(to)
                .filter(|_| self.profile.is_none())
                .and_then(|ends| {
                    Frame(lens.domain.grown(1e-12 * lens.domain.extent())).clip(ends.into())
                })
                .map(|ends| {
                    Profile::new(
                        ends.map(|end| end.clamp(lens.domain.min, lens.domain.max)),
                        quantity,
                    )
                });
        }
    }
}
