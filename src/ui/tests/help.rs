//! The pages of the Help menu.

use super::Window;
use egui::Key;

#[test]
fn help_has_the_licences_and_calls_the_command_key_by_its_name() {
    let mut window = Window::open("smooth", "levels=0");
    window.click(&["Help", "Licences"]);
    assert!(window.shows("the typeface Inter"));
    window.click(&["Close"]);
    window.press(&[Key::F1]);
    assert!(window.shows("Ctrl+O") && !window.shows("Cmd"));
    window.0.ctx.set_os(egui::os::OperatingSystem::Mac);
    window.settle();
    assert!(window.shows("Cmd+O") && !window.shows("Ctrl"));
}
