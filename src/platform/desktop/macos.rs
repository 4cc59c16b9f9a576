//! Quit in the menu and in the Dock, which on macOS does not close the window but ends the program.

#![expect(
    unsafe_code,
    reason = "winit has no way to answer this request, and unsaved edits would be dropped unasked"
)]

use std::ffi::{CStr, c_char, c_void};
use std::sync::OnceLock;

type Object = *mut c_void;
type Answer = extern "C" fn(Object, Object, Object) -> usize;

static CONTEXT: OnceLock<egui::Context> = OnceLock::new();

#[link(name = "objc")]
unsafe extern "C" {
    fn objc_getClass(name: *const c_char) -> Object;
    fn sel_registerName(name: *const c_char) -> Object;
    fn class_addMethod(class: Object, selector: Object, method: Answer, types: *const c_char)
    -> i8;
}

/// From now on, Quit closes a window that has edits, so that it asks about them.
pub(super) fn quit_by_closing(context: &egui::Context) {
    /// It returns an unsigned long, and takes the receiver, the selector and the sender.
    const TYPES: &CStr = c"Q@:@";
    _ = CONTEXT.set(context.clone());
    // SAFETY: the names end in a zero, the class is checked, and `should_terminate` has the stated types.
    unsafe {
        let delegate = objc_getClass(c"WinitApplicationDelegate".as_ptr());
        if !delegate.is_null() {
            let selector = sel_registerName(c"applicationShouldTerminate:".as_ptr());
            class_addMethod(delegate, selector, should_terminate, TYPES.as_ptr());
        }
    }
}

extern "C" fn should_terminate(_: Object, _: Object, _: Object) -> usize {
    const CANCEL: usize = 0;
    const NOW: usize = 1;
    match CONTEXT.get().filter(|_| super::window::has_edits()) {
        Some(context) => {
            context.send_viewport_cmd(egui::ViewportCommand::Close);
            CANCEL
        }
        None => NOW,
    }
}
