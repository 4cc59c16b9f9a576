//! The cases and lessons that are compiled in.

/// Pairs of a name and the text of the file with that name.
macro_rules! embed {
    ($folder:literal: $($name:literal),*) => {
        [$(($name, include_str!(concat!("../../", $folder, "/", $name, ".toml")))),*]
    };
}

pub(crate) const CASES: [(&str, &str); 26] = embed!("cases":
    "cavity", "smooth", "lshape", "sector", "cylinder", "wedge", "step", "bearing", "couette", "t-junction", "slit",
    "stokes", "sphere", "bubble", "viscometer", "trap", "drop", "inclusion", "mantle", "plug", "posts", "ellipse", "swimmer", "cavity-3d", "smooth-3d", "chip");

pub(crate) const LESSONS: [(&str, &str); 16] = embed!("lessons":
    "loop", "corner", "theta", "order", "hp", "galerkin", "moffatt", "norm", "polygon", "drag", "goal", "race", "reversal",
    "hadamard", "permeability", "swimming");

pub(crate) fn case(name: &str) -> Option<&'static str> {
    CASES
        .iter()
        .find(|case| case.0.eq_ignore_ascii_case(name))
        .map(|case| case.1)
}

/// The value of a key such as `title` in a built-in file, without building what the file describes.
pub(crate) fn heading(text: &str, key: &str) -> String {
    let document = text.parse::<toml_edit::DocumentMut>().ok();
    document
        .and_then(|document| document.get(key)?.as_str().map(str::to_owned))
        .unwrap_or_default()
}
