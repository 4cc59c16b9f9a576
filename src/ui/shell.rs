//! What the desktop asks of the window: to fit on the screen, to draw, to store its preferences and to close.

use super::app::App;
use super::commands::Command;
use super::model::document::Action;
use super::model::notices::Severity;
use crate::render::gpu::health::abandon;
use egui::{Context, Ui, ViewportCommand};

impl eframe::App for App {
    /// Unlike `ui`, this is also called while the window is minimized.
    fn logic(&mut self, context: &Context, _: &mut eframe::Frame) {
        if context.cumulative_frame_nr() == 1 {
            fit_on_screen(context);
        }
        let is_closing = context.input(|input| input.viewport().close_requested());
        if is_closing && self.model().document.edited {
            context.send_viewport_cmd(ViewportCommand::CancelClose);
            context.send_viewport_cmd(ViewportCommand::Minimized(false));
            context.send_viewport_cmd(ViewportCommand::Focus);
            self.carry_out(Command::Request(Action::Quit));
        }
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        // Nothing can be shown on a lost device, not even the reason, so `open_window` reports it.
        if let Err(fault) = self.gpu().health.check() {
            return abandon(fault);
        }
        self.show(ui);
        if let Err(fault) = self.gpu().check_views() {
            let text = format!("A view cannot be drawn: {fault}");
            // Only news needs another frame, which would try the view again.
            if self.model().notices.iter().all(|notice| notice.1 != text) {
                self.carry_out(Command::Notify(Severity::Error, text));
                ui.ctx().request_repaint();
            }
        }
    }

    fn save(&mut self, storage: &mut dyn eframe::Storage) {
        self.store_preferences(storage);
    }

    fn on_exit(&mut self) {
        self.finish();
    }
}

/// On a small screen the window fills the work area, whose size only the desktop knows.
fn fit_on_screen(context: &Context) {
    /// In points: a title bar and a task bar.
    const BARS: egui::Vec2 = egui::vec2(0.0, 110.0);
    let size = context.content_rect().size();
    let Some(screen) = context.input(|input| input.viewport().monitor_size) else {
        return;
    };
    let fitting = size.min(screen - BARS);
    if fitting != size && context.input(|input| input.viewport().maximized) == Some(false) {
        context.send_viewport_cmd(ViewportCommand::InnerSize(fitting));
        context.send_viewport_cmd(ViewportCommand::Maximized(true));
    }
}
