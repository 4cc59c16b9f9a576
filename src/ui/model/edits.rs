//! Unsaved edits as data, from which another window can go on.

use super::document::Document;
use crate::adapt::Settings;
use crate::case::Case;
use crate::case::draft::{Draft, Kind};
use crate::case::options::Options;
use crate::case::parameters::Assignment;
use crate::files;
use crate::io::Opened;
use crate::platform::files::StoredPath;
use crate::worker::Loading;
use serde::{Deserialize, Serialize};

use std::fmt::{self, Display, Formatter};
use std::path::{Path, PathBuf};

/// One entry of a draft, as it was typed. It need not be valid.
#[derive(Serialize, Deserialize)]
pub(crate) enum Edit {
    /// A shape or a parameter was changed, so this is the whole case.
    Text {
        before: String,
        after: String,
        names: Vec<String>,
    },
    Viscosity(String),
    Axisymmetric(bool),
    Force(Vec<String>),
    Boundary {
        name: String,
        kind: Kind,
        components: Vec<String>,
        /// Earlier releases wrote none.
        #[serde(default)]
        value: String,
    },
}

/// Only what was changed, so that later changes to the case's file are kept too.
#[derive(Serialize, Deserialize)]
pub(crate) struct Edits {
    pub title: String,
    pub entries: Vec<Edit>,
    /// What opens the case: a whole path, a link, or a built-in name.
    source: StoredPath,
    mesh_file: Option<StoredPath>,
    mesh_replaced: bool,
    /// The case's text, for when its file is gone.
    text: String,
    /// Where the settings differ from the case's own.
    options: Vec<(String, String)>,
    /// What `--set` said.
    #[serde(default)]
    set: Vec<String>,
}

impl Edits {
    pub fn new(settings: &Settings, document: &Document) -> Self {
        let case = &document.base;
        let draft = &document.draft;
        let mut saved = &document.saved;
        let mut entries = Vec::new();
        if document.redrawn {
            entries.push(Edit::Text {
                before: document.saved_text.clone(),
                after: document.text.clone(),
                names: draft.names.clone(),
            });
            // The text has the draft's edits too.
            saved = draft;
        }
        if draft.viscosity != saved.viscosity {
            entries.push(Edit::Viscosity(draft.viscosity.clone()));
        }
        if draft.axisymmetric != saved.axisymmetric {
            entries.push(Edit::Axisymmetric(draft.axisymmetric));
        }
        if draft.force != saved.force {
            entries.push(Edit::Force(draft.force.clone()));
        }
        let pairs = draft.boundaries.iter().zip(&saved.boundaries);
        for ((new, old), name) in pairs.zip(&draft.names) {
            if new != old {
                entries.push(Edit::Boundary {
                    name: name.clone(),
                    kind: new.kind,
                    components: new.components.clone(),
                    value: new.value.clone(),
                });
            }
        }
        // The next start may be in another folder.
        let whole = |path: &Path| match std::path::absolute(path) {
            Ok(whole) if files::is_file(&whole) => StoredPath::from(&whole),
            _ => path.into(),
        };
        Self {
            title: case.title.clone(),
            entries,
            source: whole(case.file.as_deref().unwrap_or(case.source())),
            mesh_file: case.mesh_file.as_deref().map(whole),
            mesh_replaced: case.mesh_replaced,
            text: document.saved_text.clone(),
            options: Options::between(&case.settings(), settings).0,
            set: case.assignments.iter().map(Assignment::to_string).collect(),
        }
    }

    /// The case as its file is now, or else as it was.
    pub fn loading(&self) -> Loading {
        let mesh = self.mesh_file.clone().map(PathBuf::from);
        Loading {
            source: self.source.clone().into(),
            mesh: mesh.clone().filter(|_| self.mesh_replaced),
            set: self
                .set
                .iter()
                .flat_map(|text| Assignment::parse(text))
                .collect(),
            remembered: Some((self.text.clone(), mesh)),
        }
    }

    /// Those of the window that made the edits, unless they no longer suit the case.
    pub fn settings(&self, opened: &Opened) -> Settings {
        let mut options = Options::default();
        let read = (self.options.iter()).try_for_each(|(key, value)| options.add(key, value));
        let settings = options.applied_to(opened.case.settings());
        match read.and_then(|()| settings.check(opened.case.mesh.dim)) {
            Ok(()) => opened.case.suited(&settings),
            Err(_) => opened.settings(),
        }
    }

    /// The case's draft with these edits, and those for which it has no place any more.
    pub fn draft(&self, case: &Case) -> (Draft, Vec<&Edit>) {
        let mut draft = Draft::of(case);
        let entries = self.entries.iter();
        let left_over = entries.filter(|edit| !edit.put(&mut draft, case)).collect();
        (draft, left_over)
    }
}

impl Edit {
    /// Returns whether it fits the case.
    fn put(&self, draft: &mut Draft, case: &Case) -> bool {
        match self {
            Self::Text { .. } => {}
            Self::Viscosity(text) => draft.viscosity.clone_from(text),
            Self::Axisymmetric(_) if case.mesh.dim == 3 => return false,
            Self::Axisymmetric(axisymmetric) => draft.axisymmetric = *axisymmetric,
            Self::Force(components) | Self::Boundary { components, .. }
                if components.len() != case.mesh.dim =>
            {
                return false;
            }
            Self::Force(components) => draft.force.clone_from(components),
            Self::Boundary {
                name,
                kind,
                components,
                value,
            } => {
                let names = &case.mesh.boundaries.names;
                let Some(index) = names.iter().position(|known| known == name) else {
                    return false;
                };
                draft.boundaries[index].kind = *kind;
                draft.boundaries[index].components.clone_from(components);
                draft.boundaries[index].value.clone_from(value);
            }
        }
        true
    }
}

impl Display for Edit {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let scalar = |text: &String| match text.trim() {
            "" => "0".to_owned(),
            text => text.to_owned(),
        };
        let vector = |components: &[String]| {
            let texts = components.iter().map(scalar);
            format!("({})", texts.collect::<Vec<_>>().join(", "))
        };
        match self {
            Self::Text { .. } => write!(f, "a changed shape or parameter"),
            Self::Viscosity(text) if text.trim().is_empty() => write!(f, "the default viscosity"),
            Self::Viscosity(text) => write!(f, "viscosity {text}"),
            Self::Axisymmetric(true) => write!(f, "a body of revolution"),
            Self::Axisymmetric(false) => write!(f, "a plane flow"),
            Self::Force(components) => write!(f, "force {}", vector(components)),
            Self::Boundary {
                name,
                kind,
                components,
                value,
            } => match kind {
                Kind::Default => write!(f, "{name}: the default condition"),
                Kind::Velocity => write!(f, "{name}: velocity {}", vector(components)),
                Kind::Traction => write!(f, "{name}: traction {}", vector(components)),
                Kind::Pressure => write!(f, "{name}: pressure {}", scalar(value)),
                Kind::Inflow => write!(f, "{name}: inflow {}", scalar(value)),
                Kind::Slip => write!(f, "{name}: slip"),
                Kind::SlipLength => write!(f, "{name}: slip length {}", scalar(value)),
            },
        }
    }
}
