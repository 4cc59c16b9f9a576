//! What a presentation has besides its views: the caption, and which level this is.

use super::caption::Caption;
use crate::case::Case;
use crate::case::sharing::lesson::Phase;
use crate::post::scene::Scene;
use crate::render::diagram::number::statement;
use crate::render::figure::caption;
use crate::render::phases;
use crate::render::theme::bold;
use crate::render::typeset::count;
use crate::stokes::Target;
use crate::ui::model::teaching::Teaching;
use egui::{Context, Pos2, Rect, RichText, Ui, Vec2, vec2};

/// A slide has at least this many points each way, whatever the screen's pixels.
pub(crate) const SLIDE: Vec2 = vec2(960.0, 540.0);

/// Three lines of the caption's type.
const CAPTION_HEIGHT: f32 = 62.0;
const CAPTION_TYPE: f32 = 17.0;

pub(crate) struct Slide<'a> {
    pub case: &'a Case,
    pub teaching: Option<&'a Teaching>,
    pub phase: Option<Phase>,
    pub scene: Option<&'a Scene>,
    pub preview: Option<f64>,
    /// The number that a step is about.
    pub number: Option<Target>,
}

impl Slide<'_> {
    /// A lesson's words, unless the phases have been stepped on from the one that they are about.
    pub fn show_caption(&self, ui: &mut Ui) {
        let step = self
            .teaching
            .map(|teaching| &teaching.lesson.steps[teaching.step]);
        let step = step.filter(|step| self.phase.is_none() || step.phase == self.phase);
        let phase = self.phase.zip(self.scene);
        let text = match (step, phase) {
            (Some(step), _) => step.text.clone(),
            (None, Some((phase, scene))) => {
                format!(
                    "{}. {}",
                    Phase::ALL[phase as usize].0,
                    phases::sentence(phase, scene, self.preview)
                )
            }
            (None, None) if self.case.description.is_empty() => self.case.title.clone(),
            (None, None) => format!("{}. {}", self.case.title, self.case.description),
        };
        let of_phase = phase.map(|(phase, scene)| phases::formula(phase, scene.level()));
        let formula = step.and_then(|step| step.formula.as_deref()).or(of_phase);
        Caption {
            text: &text,
            formula,
        }
        .show(ui, CAPTION_HEIGHT, CAPTION_TYPE);
    }

    pub fn show_place(&self, ui: &mut Ui) {
        if let Some(Teaching { lesson, step, .. }) = self.teaching {
            ui.strong(format!("{} / {}", step + 1, lesson.steps.len()))
                .on_hover_text(&lesson.title);
        }
        if let Some((scene, target)) = self
            .scene
            .zip(self.number.filter(|_| self.teaching.is_some()))
        {
            ui.label(RichText::new(statement(target, scene.level())).font(bold(16.0)));
        } else if let Some(scene) = self.scene {
            // The size matters more than a long list of settings.
            let level = scene.level();
            let brief = format!(
                "{} · level {} · {} unknowns",
                level.settings.element,
                level.number,
                count(level.trial_dofs())
            );
            let words = if level.goal().is_some() {
                brief
            } else {
                caption(level)
            };
            ui.add(egui::Label::new(RichText::new(words).weak()).truncate());
        }
    }
}

/// The other controls, which come down over the slide while the pointer is at its top edge.
#[derive(Default)]
pub(crate) struct Drawer {
    /// Where it was in the frame before, if it was open.
    open: Option<Rect>,
}

impl Drawer {
    pub fn show(&mut self, context: &Context, contents: impl FnOnce(&mut Ui)) {
        /// In points: how near the edge opens it, and how far past it closes it.
        const EDGE: f32 = 6.0;
        const LEEWAY: f32 = 14.0;
        let screen = context.content_rect();
        let reach = self
            .open
            .map_or(screen.top() + EDGE, |open| open.bottom() + LEEWAY);
        let pointer = context.input(|input| input.pointer.latest_pos());
        let in_use = self.open.is_some()
            && (egui::Popup::is_any_open(context) || context.dragged_id().is_some());
        if !in_use && pointer.is_none_or(|pointer| pointer.y > reach) {
            self.open = None;
            return;
        }
        let area = egui::Area::new(egui::Id::unique("drawer"))
            .fixed_pos(Pos2::ZERO)
            .fade_in(false);
        let shown = area.show(context, |ui| {
            let panel = egui::Frame::popup(ui.style()).corner_radius(0);
            ui.set_width(screen.width());
            panel.show(ui, contents);
        });
        self.open = Some(shown.response.rect);
    }
}

/// Zooms the window so that the slide fills it, and back again afterwards.
#[derive(Default)]
pub(crate) struct Zoom {
    before: Option<f32>,
    /// The size in points that was last corrected, which is not corrected twice.
    corrected: Vec2,
}

impl Zoom {
    pub fn follow(&mut self, context: &Context, presenting: bool) {
        /// Smaller changes are only the rounding of the window's size.
        const NOTICEABLE: f32 = 0.01;
        if presenting {
            self.before.get_or_insert(context.zoom_factor());
            let size = context.content_rect().size();
            let excess = (size / SLIDE).min_elem();
            if (excess - 1.0).abs() > NOTICEABLE && excess.is_normal() && size != self.corrected {
                self.corrected = size;
                context.set_zoom_factor(context.zoom_factor() * excess);
            }
        } else if let Some(before) = self.before.take() {
            self.corrected = Vec2::ZERO;
            context.set_zoom_factor(before);
        }
    }
}
