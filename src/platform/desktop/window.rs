//! The window's place on the desktop: its frame, its dialogs, its fonts and its graphics drivers.

use crate::platform::{Choice, NoWindow};
use eframe::egui_wgpu::WgpuSetup;
use egui::{Context, ViewportCommand};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

/// A dialog that has the window for its parent.
static DIALOG: OnceLock<rfd::AsyncFileDialog> = OnceLock::new();
static HAS_EDITS: AtomicBool = AtomicBool::new(false);

/// What to do if there is no graphics adapter.
pub(crate) const DRIVER_ADVICE: &str = if cfg!(windows) {
    "Update the graphics driver: Direct3D 12 or OpenGL is needed, or Vulkan if the variable WGPU_BACKEND is set to vulkan"
} else if cfg!(target_os = "macos") {
    "Metal is needed, which Macs have had since 2012"
} else {
    "Install a Vulkan or OpenGL driver; with no graphics card, Mesa's software one will do (Debian and Ubuntu: \
     apt install mesa-vulkan-drivers libvulkan1; Fedora: dnf install mesa-vulkan-drivers)"
};

/// The first choice of graphics interface. On Windows, Vulkan crashes in older Intel drivers.
pub(crate) const BACKENDS: wgpu::Backends = if cfg!(windows) {
    wgpu::Backends::DX12
} else {
    wgpu::Backends::PRIMARY
};

/// Returns when the window is closed.
pub(crate) fn open(setup: WgpuSetup, create: eframe::AppCreator<'static>) -> Result<(), NoWindow> {
    let icon = eframe::icon_data::from_png_bytes(include_bytes!("../../../assets/icon.png"));
    let viewport = egui::ViewportBuilder::default()
        .with_app_id("stokescope")
        .with_icon(icon.unwrap_or_default())
        .with_inner_size([1360.0, 900.0])
        .with_min_inner_size([760.0, 500.0]);
    let mut options = eframe::NativeOptions {
        viewport,
        dithering: false,
        ..Default::default()
    };
    options.wgpu_options.wgpu_setup = setup;
    let adopt: eframe::AppCreator = Box::new(|context| {
        _ = DIALOG.set(rfd::AsyncFileDialog::new().set_parent(context));
        #[cfg(target_os = "macos")]
        super::macos::quit_by_closing(&context.egui_ctx);
        create(context)
    });
    eframe::run_native("stokescope", options, adopt).map_err(|error| match error {
        eframe::Error::WinitEventLoop(_) => NoWindow::NoDisplay,
        eframe::Error::Wgpu(cause) => NoWindow::NoAdapter(cause.to_string()),
        cause => NoWindow::Other(cause.to_string()),
    })
}

/// `has_edits` says whether closing the window would lose something.
pub(crate) fn set_title(context: &Context, title: String, has_edits: bool) {
    HAS_EDITS.store(has_edits, Ordering::Relaxed);
    context.send_viewport_cmd(ViewportCommand::Title(title));
}

#[cfg(target_os = "macos")]
pub(super) fn has_edits() -> bool {
    HAS_EDITS.load(Ordering::Relaxed)
}

pub(crate) fn fill_screen(context: &Context, fills: bool) {
    context.send_viewport_cmd(ViewportCommand::Fullscreen(fills));
}

pub(crate) fn copy(context: &Context, text: String) {
    context.copy_text(text);
}

/// Scripts that the built-in fonts lack come from the system's.
pub(crate) fn add_system_fonts(context: &Context) {
    context.add_font_provider(Arc::new(
        egui_system_font_provider::SystemFontProvider::new(),
    ));
}

/// Those that have been dropped on the window since the last call.
pub(crate) fn dropped_files(context: &Context) -> Vec<PathBuf> {
    context.input(|input| {
        input
            .raw
            .dropped_files
            .iter()
            .map(|file| file.path().to_owned())
            .collect()
    })
}

/// Shows the desktop's own dialog. `done` gets no path if it is cancelled, and also if the desktop has none.
pub(crate) fn choose_file(
    choice: Choice,
    title: &str,
    start: &Path,
    done: impl FnOnce(Option<PathBuf>) + Send + 'static,
) {
    let dialog = DIALOG.get().cloned().unwrap_or_default().set_title(title);
    let dialog = match start.parent() {
        Some(folder) => dialog.set_directory(folder),
        None => dialog.set_directory("."),
    };
    // Some desktops want the dialog made on the window's thread; only the waiting is done elsewhere.
    let chosen: std::pin::Pin<Box<dyn Future<Output = _> + Send>> = match choice {
        Choice::ExistingFile => Box::pin(
            dialog
                .add_filter(
                    "Cases, runs, meshes and lessons",
                    &["toml", "stokes", "msh"],
                )
                .add_filter("All files", &["*"])
                .pick_file(),
        ),
        Choice::Folder => Box::pin(dialog.pick_folder()),
        Choice::NewFile => Box::pin(
            dialog
                .set_file_name(start.file_name().unwrap_or_default().to_string_lossy())
                .save_file(),
        ),
    };
    super::jobs::beside(|| async { done(chosen.await.map(PathBuf::from)) });
}

/// The address of the page that links lead to, if one is known. A release is built with that of its own page.
pub(crate) fn page_address() -> Option<String> {
    option_env!("STOKESCOPE_PAGE").map(String::from)
}

/// Tells a page that embeds the window of a new level, given as JSON.
pub(crate) fn announce_level(_level: impl FnOnce() -> String) {}
