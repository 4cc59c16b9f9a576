//! Links, which hold a whole case or lesson with its settings and its view.
//!
//! After the page's address comes `#v1.`, and then [`Link`] as JSON, compressed by zlib, in URL-safe base 64. That is a
//! stored format. An address can also name something that is built in, as in `?case=cavity&levels=10`.
//! Both are strangers' text, so they name no file.

use super::sight::Sight;
use crate::adapt::Settings;
use crate::case::editing::save;
use crate::case::file::numbers::count;
use crate::case::file::spec::{Shape, Spec};
use crate::case::file::{read, write};
use crate::case::options::{Options, PATHS, run_keys};
use crate::case::parameters::{Assignment, assigned};
use crate::case::{Case, MAX_MEGABYTES, MeshSource, builtin};
use crate::error::{Fault, Result, refuse, suggestion};
use crate::files;
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use percent_encoding::percent_decode_str;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::io::{Read, Write};
use std::path::Path;

const VERSION: u32 = 1;
/// Options that suit one machine. A link has no say in them.
const OF_THE_MACHINE: [&str; 2] = ["threads", "max_memory"];

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Link {
    /// What errors call it, and the name that saving it suggests.
    pub name: String,
    /// The text of a case file, or else that of a lesson.
    pub case: Option<String>,
    pub lesson: Option<String>,
    /// The texts of a lesson's own cases, by the names that it gives them.
    pub cases: BTreeMap<String, String>,
    /// Of the lesson, from 0.
    pub step: usize,
    pub sight: Sight,
    /// Keys of an address that mean nothing here.
    #[serde(skip)]
    pub ignored: Vec<String>,
}

fn damaged() -> Fault {
    Fault::input("the link is damaged or cut short. Ask for it again, and copy all of it")
}

/// Whether a text that stands for a file's name is meant as a link.
pub(crate) fn is_link(text: &str) -> bool {
    let has_version = |(_, rest): (&str, &str)| rest.starts_with(|c: char| c.is_ascii_digit());
    let marks = ["http://", "https://", "?case=", "?lesson="];
    text.split_once("#v").is_some_and(has_version) || marks.iter().any(|mark| text.contains(mark))
}

impl Link {
    /// None if the path is no link.
    pub fn at(path: &Path) -> Result<Option<Self>> {
        let text = path
            .to_str()
            .filter(|text| is_link(text) && !files::is_file(path));
        text.map(Self::parse).transpose()
    }

    /// An address that holds nothing stands for the cavity.
    pub fn parse(address: &str) -> Result<Self> {
        // Mail breaks long lines, and puts brackets and full stops round them.
        let address: String = address.split_whitespace().collect();
        let address = address.trim_end_matches(['>', ')', '.', ',', '"', '\'']);
        match address.split_once('#') {
            Some((_, fragment)) if !fragment.is_empty() => Self::decode(fragment),
            _ => {
                let query = address.trim_end_matches('#').split_once('?');
                Self::of_query(query.map_or("", |parts| parts.1))
                    .map_err(|fault| fault.at("the link"))
            }
        }
    }

    fn decode(fragment: &str) -> Result<Self> {
        let parts = fragment
            .strip_prefix('v')
            .and_then(|rest| rest.split_once('.'));
        let (version, code) = parts.ok_or_else(damaged)?;
        match version.parse() {
            Ok(VERSION) => {}
            Ok(newer) if newer > VERSION => {
                refuse!("the link was made by a newer stokescope, in format {newer}")
            }
            _ => return Err(damaged()),
        }
        let packed = URL_SAFE_NO_PAD.decode(code).map_err(|_| damaged())?;
        let limit = MAX_MEGABYTES * 1_000_000;
        let mut json = Vec::new();
        let mut unpacked = flate2::read::ZlibDecoder::new(&packed[..]).take(limit + 1);
        unpacked.read_to_end(&mut json).map_err(|_| damaged())?;
        if json.len() as u64 > limit {
            refuse!("the link holds more than the limit of {MAX_MEGABYTES} MB");
        }
        let mut link: Self = serde_json::from_slice(&json).map_err(|_| damaged())?;
        link.name = plain_name(&link.name);
        Ok(link)
    }

    fn of_query(query: &str) -> Result<Self> {
        let mut link = Self {
            name: "cavity".into(),
            ..Self::default()
        };
        let mut options = Options::default();
        let mut is_lesson = false;
        for pair in query.split('&').filter(|pair| !pair.is_empty()) {
            let (key, value) = pair.split_once('=').unwrap_or((pair, "true"));
            let [key, value] =
                [key, value].map(|text| percent_decode_str(text).decode_utf8_lossy().into_owned());
            match &*key.replace('-', "_") {
                "case" => link.name = value,
                "lesson" => (link.name, is_lesson) = (value, true),
                "step" => link.step = count(&value)?.saturating_sub(1),
                "field" => link.sight.fields = Some(value),
                "dye" => link.sight.dye = Some(value),
                "view" => link.sight.view = Some(value),
                "number" => link.sight.number = Some(value),
                "boundary" => link.sight.boundary = Some(value),
                "theme" => link.sight.theme = Some(value),
                key if PATHS.contains(&key) => {
                    refuse!("`{key}` names a file, which a link may not")
                }
                key if run_keys().contains(&key) => {
                    options.add(key, &value).map_err(|fault| fault.at(key))?
                }
                _ => link.ignored.push(key),
            }
        }
        let (kind, all) = if is_lesson {
            ("lesson", &builtin::LESSONS[..])
        } else {
            ("case", &builtin::CASES[..])
        };
        let Some(&(name, text)) = all
            .iter()
            .find(|file| file.0.eq_ignore_ascii_case(&link.name))
        else {
            let names = all.iter().map(|file| file.0);
            refuse!(
                "there is no built-in {kind} `{}`{}",
                link.name,
                suggestion(&link.name, names)
            );
        };
        link.name = name.into();
        if is_lesson {
            link.lesson = Some(text.into());
            link.sight.options = options.0;
        } else {
            link.case = Some(with_options(name, text, &options)?);
        }
        Ok(link)
    }

    /// For the problem that `text` states, which is an edit of `case`.
    pub fn of_case(case: &Case, text: &str, settings: &Settings) -> Result<Self> {
        if !case.is_drawn() {
            refuse!("a link cannot hold a mesh file. Save the run, and hand out that file");
        }
        let mut spec = read::spec(&case.name, text)?;
        save::put_settings(&mut spec, case, settings);
        spec.run
            .retain(|(key, _)| !PATHS.contains(&&**key) && !OF_THE_MACHINE.contains(&&**key));
        Ok(Self {
            name: plain_name(&case.name),
            case: Some(write::text(&case.name, text, &spec)?),
            ..Self::default()
        })
    }

    /// What follows the page's address.
    pub fn fragment(&self) -> String {
        let mut packer = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::best());
        // Neither plain data nor memory can refuse.
        _ = packer.write_all(&serde_json::to_vec(self).unwrap_or_default());
        format!(
            "#v{VERSION}.{}",
            URL_SAFE_NO_PAD.encode(packer.finish().unwrap_or_default())
        )
    }

    /// `address` is this link's own. The mesh file and the numbers are those that the user gives besides.
    pub fn case(&self, address: &str, mesh: Option<&Path>, set: &[Assignment]) -> Result<Case> {
        let Some(text) = &self.case else {
            refuse!("the link holds a lesson, where a case is needed");
        };
        let text = assigned(&self.name, &files::text::plain_signs(text), set)?;
        let mut spec = read::spec(&self.name, &text)?;
        refuse_files(&spec)?;
        spec.run
            .retain(|(key, _)| !OF_THE_MACHINE.contains(&&**key));
        let text = write::text(&self.name, &text, &spec)?;
        let case = Case::build(
            &self.name,
            &text,
            None,
            mesh.map_or(MeshSource::Own, MeshSource::File),
        )?;
        Ok(Case {
            link: Some(address.into()),
            assignments: set.to_vec(),
            ..case
        })
    }
}

pub(crate) fn refuse_files(spec: &Spec) -> Result<()> {
    let mesh = match spec.domain.as_ref().map(|domain| &domain.content.shape) {
        Some(Shape::File(file)) => Some(&file.path),
        _ => None,
    };
    let mut paths = spec.run.iter().filter(|(key, _)| PATHS.contains(&&**key));
    match mesh.or_else(|| Some(&paths.next()?.1)) {
        Some(path) => path.fail("a link may not name a file"),
        None => Ok(()),
    }
}

/// Takes from a link's options those that it has no say in, and refuses any that name a file.
pub(crate) fn tame(options: &mut Options) -> Result<()> {
    if let Some(key) = PATHS.into_iter().find(|key| options.get(key).is_some()) {
        refuse!("`{key}` names a file, which a link may not");
    }
    options
        .0
        .retain(|(key, _)| !OF_THE_MACHINE.contains(&&**key));
    Ok(())
}

/// A case's text with these options in its `[run]` table.
fn with_options(name: &str, text: &str, options: &Options) -> Result<String> {
    let text = assigned(name, text, &options.assignments())?;
    let mut spec = read::spec(name, &text)?;
    let own = Options::from_entries(&spec.run, Path::new(""))?.applied_to(Settings::default());
    save::put_options(
        &mut spec,
        &Options::between(&own, &options.applied_to(own.clone())),
    );
    save::put_probes(&mut spec, options.all("probe"));
    write::text(name, &text, &spec)
}

/// With no folder and no extension, so that it leads nowhere.
pub(crate) fn plain_name(name: &str) -> String {
    const LONGEST: usize = 60;
    let stem = Path::new(name)
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy();
    let plain = |c: char| {
        if c.is_alphanumeric() || c == '_' {
            c
        } else {
            '-'
        }
    };
    match stem.chars().take(LONGEST).map(plain).collect::<String>() {
        name if name.is_empty() => "link".into(),
        name => name,
    }
}
