//! The keyboard.

use crate::case::sketch::Edit;
use crate::post::profile::Profile;
use crate::post::scene::Scene;
use crate::post::surfaces::clip_box::ClipBox;
use crate::render::camera::Lens;
use crate::ui::commands::{
    Command, Commands, DyeCommand, HandCommand, ReleaseCommand, SketchCommand,
};
use crate::ui::model::Model;
use crate::ui::model::document::Action;
use crate::ui::model::questions::{FileQuestion, Purpose};
use crate::ui::viewport::Viewport;
use crate::ui::viewport::pointer::seed_at;
use crate::ui::widgets::clock::Winding;
use egui::{Context, Key, Modifiers, Vec2};

/// How far a key orbits and pans, as a drag of so many points.
const ORBIT_STEP: f32 = 20.0;
const PAN_STEP: f32 = 30.0;
const ZOOM_STEP: f64 = 1.5;
/// How far a key moves the cutting plane, as a fraction of the domain.
const PLANE_STEP: f64 = 0.02;

#[derive(Default)]
pub(crate) struct Keys {
    /// Whether a control had the keyboard's focus in the frame before.
    focused: bool,
}

impl Keys {
    pub fn read(
        &mut self,
        context: &Context,
        commands: &mut Commands,
        model: &Model,
        viewport: &Viewport,
    ) {
        if model.questions.any_open() {
            return;
        }
        let with = |modifiers, key| context.input_mut(|input| input.consume_key(modifiers, key));
        let pressed = |key| with(Modifiers::NONE, key);
        for (key, browse) in [(Key::O, true), (Key::L, false)] {
            if with(Modifiers::COMMAND, key) {
                commands.push(Command::AskForFile(FileQuestion::new(
                    Purpose::Open,
                    browse,
                )))
            }
        }
        if with(Modifiers::COMMAND, Key::S) {
            commands.push(Command::SaveCase(None));
        }
        if !crate::platform::IS_PAGE && with(Modifiers::COMMAND, Key::Q) {
            commands.push(Command::Request(Action::Quit));
        }
        if pressed(Key::F1) {
            commands.push(Command::ShowHelp(true));
        }
        if pressed(Key::F5) || pressed(Key::F11) {
            commands.push(Command::Present(!model.presenting));
        }
        for (key, forward) in [(Key::PageUp, false), (Key::PageDown, true)] {
            if pressed(key) {
                if model.teaching.is_some() {
                    commands.push(Command::TurnPage(forward))
                } else {
                    commands.push(Command::Step(forward))
                }
            }
        }
        if context.text_edit_focused() || egui::Popup::is_any_open(context) {
            return;
        }
        // The longer chord first, since the shorter one takes it too.
        if with(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z) || with(Modifiers::COMMAND, Key::Y) {
            commands.push(Command::Travel(true));
        }
        if with(Modifiers::COMMAND, Key::Z) {
            commands.push(Command::Travel(false));
        }
        // A control that has the focus keeps the keys that work it. Escape has taken the focus before we see it.
        let had_focus = std::mem::replace(
            &mut self.focused,
            context.memory(|memory| memory.focused().is_some()),
        );
        if !self.focused {
            if model.released.is_some() && pressed(Key::Space) {
                commands.push(Command::Release(ReleaseCommand::Wind(
                    Winding::TogglePlaying,
                )));
            }
            if model.view.dye.is_some() && pressed(Key::Space) {
                commands.push(Command::Dye(DyeCommand::Wind(Winding::TogglePlaying)));
            }
            timeline_keys(&pressed, commands);
            sketch_keys(&pressed, commands, model);
            if model.is_marking() && pressed(Key::Enter) {
                commands.push(Command::Hand(HandCommand::Refine));
            }
            if !had_focus && pressed(Key::Escape) {
                commands.push(Command::Escape);
            }
        }
        view_keys(&pressed, commands, model);
        if let Some(lens) = viewport.lens() {
            let shift = context.input(|input| input.modifiers.shift);
            camera_keys(&pressed, commands, &lens, shift);
            tool_keys(&pressed, commands, model, &lens, viewport.stages().scene());
        }
    }
}

fn timeline_keys(pressed: &dyn Fn(Key) -> bool, commands: &mut Commands) {
    if pressed(Key::Space) {
        commands.push(Command::TogglePlaying);
    }
    if pressed(Key::ArrowLeft) {
        commands.push(Command::Step(false));
    }
    if pressed(Key::ArrowRight) {
        commands.push(Command::Step(true));
    }
    if pressed(Key::Home) {
        commands.push(Command::GoTo(0));
    }
    if pressed(Key::End) {
        commands.push(Command::GoTo(usize::MAX));
    }
}

fn sketch_keys(pressed: &dyn Fn(Key) -> bool, commands: &mut Commands, model: &Model) {
    let mut push = |command| commands.push(Command::Sketch(command));
    if pressed(Key::E) {
        push(SketchCommand::Open(model.sketching.is_none()));
    }
    let Some(sketching) = &model.sketching else {
        return;
    };
    if let Some(edit) = sketching.finished_path().filter(|_| pressed(Key::Enter)) {
        push(SketchCommand::Apply(edit));
    }
    if pressed(Key::Delete) || pressed(Key::Backspace) {
        let mut choices = sketching.choices.clone();
        match (choices.path.pop(), choices.selection) {
            (None, Some(selection)) => push(SketchCommand::Apply(Edit::Delete(selection))),
            _ => push(SketchCommand::Choose(choices)),
        }
    }
}

fn view_keys(pressed: &dyn Fn(Key) -> bool, commands: &mut Commands, model: &Model) {
    if pressed(Key::P) {
        commands.push(Command::TogglePhases);
    }
    if pressed(Key::F) {
        commands.push(Command::LookAt(None));
    }
    if pressed(Key::R) {
        commands.push(Command::RefineHere);
    }
    if pressed(Key::T) {
        commands.push(Command::Dye(DyeCommand::ToggleView));
    }
    for (index, key) in [Key::Num1, Key::Num2, Key::Num3, Key::Num4]
        .into_iter()
        .enumerate()
        .take(model.arrangement.quantities.len())
    {
        if pressed(key) {
            commands.push(Command::ToggleEnlarged(index));
        }
    }
}

fn camera_keys(pressed: &dyn Fn(Key) -> bool, commands: &mut Commands, lens: &Lens, shift: bool) {
    let orbits = lens.is_spatial() && !shift;
    for (key, direction) in [
        (Key::W, Vec2::DOWN),
        (Key::A, Vec2::RIGHT),
        (Key::S, Vec2::UP),
        (Key::D, Vec2::LEFT),
    ] {
        match pressed(key) {
            true if orbits => commands.push(Command::Orbit(direction * ORBIT_STEP)),
            true => commands.push(Command::LookAt(Some(lens.moved(
                direction * PAN_STEP,
                1.0,
                lens.rect.center(),
            )))),
            false => {}
        }
    }
    for (key, enlargement) in [
        (Key::Plus, ZOOM_STEP),
        (Key::Equals, ZOOM_STEP),
        (Key::Minus, 1.0 / ZOOM_STEP),
    ] {
        if pressed(key) {
            commands.push(Command::LookAt(Some(lens.moved(
                Vec2::ZERO,
                enlargement,
                lens.rect.center(),
            ))))
        }
    }
}

fn tool_keys(
    pressed: &dyn Fn(Key) -> bool,
    commands: &mut Commands,
    model: &Model,
    lens: &Lens,
    scene: Option<&Scene>,
) {
    for (key, fraction) in [
        (Key::OpenBracket, -PLANE_STEP),
        (Key::CloseBracket, PLANE_STEP),
    ] {
        if pressed(key) {
            commands.push(Command::ShiftPlane(fraction * lens.domain.extent()));
        }
    }
    if pressed(Key::N) {
        commands.push(seed_at(lens.rect.center(), lens, &model.view, scene));
    }
    if pressed(Key::L) {
        let [from, to] = [lens.rect.left_center(), lens.rect.right_center()]
            .map(|end| lens.pick(end, model.view.field_plane()));
        let quantity = model
            .shown_quantities()
            .into_iter()
            .find(|quantity| !quantity.is_mesh());
        // The domain is grown by a rounding error, so that a line along its side is kept.
        let profile = from
            .zip(to)
            .filter(|_| model.profile.is_none())
            .and_then(|ends| {
                ClipBox(lens.domain.grown(1e-12 * lens.domain.extent())).clip(ends.into())
            })
            .map(|ends| {
                Profile::new(
                    ends.map(|end| end.clamp(lens.domain.min, lens.domain.max)),
                    quantity,
                )
            });
        commands.push(Command::SetProfile(profile));
    }
}
