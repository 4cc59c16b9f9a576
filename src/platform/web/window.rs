//! The window as a page's canvas.

use super::{files, host};
use crate::platform::{Choice, NoWindow};
use eframe::egui_wgpu::WgpuSetup;
use egui::Context;
use std::cell::RefCell;
use std::path::{Path, PathBuf};
use wasm_bindgen::JsValue;
use wasm_bindgen_futures::spawn_local;

pub(crate) const DRIVER_ADVICE: &str = "WebGL2 is needed";
/// Every browser has it, and it is all that the shaders need.
pub(crate) const BACKENDS: wgpu::Backends = wgpu::Backends::GL;

thread_local! {
    static DROPPED: RefCell<Vec<PathBuf>> = RefCell::default();
}

/// Returns at once, and the browser drives the window from then on.
pub(crate) fn open(setup: WgpuSetup, create: eframe::AppCreator<'static>) -> Result<(), NoWindow> {
    let mut options = eframe::WebOptions {
        dithering: false,
        ..Default::default()
    };
    options.wgpu_options.wgpu_setup = setup;
    let adopt: eframe::AppCreator = Box::new(|context| {
        spawn_local(take_drops(context.egui_ctx.clone()));
        create(context)
    });
    // The runner's own hook would only write to the console.
    let hook = std::panic::take_hook();
    let runner = eframe::WebRunner::new();
    std::panic::set_hook(hook);
    spawn_local(async move {
        let outcome = runner.start(host::canvas(), options, adopt).await;
        host::opened(
            outcome
                .err()
                .map(|cause| cause.as_string().unwrap_or_default()),
        );
    });
    Ok(())
}

async fn take_drops(context: Context) {
    loop {
        let paths = keep(&host::next_drop().await);
        DROPPED.set(paths);
        context.request_repaint();
    }
}

fn keep(handed_over: &JsValue) -> Vec<PathBuf> {
    let keep_one = |(name, bytes): (String, Vec<u8>)| {
        files::receive(name.clone().into(), bytes);
        name.into()
    };
    host::named_bytes(handed_over)
        .into_iter()
        .map(keep_one)
        .collect()
}

pub(crate) fn set_title(_context: &Context, title: String, _has_edits: bool) {
    host::set_title(&title);
}

pub(crate) fn fill_screen(_context: &Context, fills: bool) {
    host::fill_screen(fills);
}

pub(crate) fn copy(_context: &Context, text: String) {
    host::copy(&text);
}

/// A page may not read them.
pub(crate) fn add_system_fonts(_context: &Context) {}

pub(crate) fn dropped_files(_context: &Context) -> Vec<PathBuf> {
    DROPPED.take()
}

/// The browser chooses the place of a download itself.
pub(crate) fn choose_file(
    choice: Choice,
    _title: &str,
    start: &Path,
    done: impl FnOnce(Option<PathBuf>) + Send + 'static,
) {
    if choice != Choice::ExistingFile {
        return done(Some(start.to_owned()));
    }
    spawn_local(async {
        let paths = keep(&host::choose_files().await);
        // A case may be chosen together with its mesh.
        done(
            paths
                .into_iter()
                .min_by_key(|path| path.extension().is_some_and(|kind| kind == "msh")),
        );
    });
}

pub(crate) fn page_address() -> Option<String> {
    Some(host::address())
}

pub(crate) fn announce_level(level: impl FnOnce() -> String) {
    host::announce_level(&level());
}
