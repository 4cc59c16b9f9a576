//! What can go wrong: a [`Fault`] inside the crate, and the [`Error`] that its users get.

use serde::{Deserialize, Serialize};
use std::fmt::{self, Display, Formatter};
use std::sync::Arc;

/// What went wrong. The text is meant for the user, and names the file, the place and the cause.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file, a formula or a setting is wrong.
    #[error("{0}")]
    Input(String),
    /// The input is fine, but the work could not be done: no memory, no convergence, a full disk.
    #[error("{0}")]
    Failure(String),
    /// The work was stopped on request.
    #[error("cancelled")]
    Cancelled,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Kind {
    /// A file, a formula or a setting is wrong.
    Input,
    /// A matrix is singular or a solve does not converge, which more digits may cure.
    Precision,
    /// Any other work that could not be done.
    Failure,
    Cancelled,
}

/// Where something stands in a file of the user's. Every value of a case has one, so its texts are held in common.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Place {
    pub file: Arc<str>,
    pub line: Option<usize>,
    /// The parts of its dotted key, such as `boundary`, `inlet` and `velocity`.
    pub key: Arc<[Arc<str>]>,
}

impl Place {
    pub fn in_file(file: &str) -> Self {
        Self {
            file: file.into(),
            ..Self::default()
        }
    }

    /// The place of a key in the table that stands here.
    pub fn inside(&self, key: &str) -> Self {
        let key = self.key.iter().cloned().chain([key.into()]).collect();
        Self {
            key,
            ..self.clone()
        }
    }

    pub fn without_key(&self) -> Self {
        Self {
            key: Arc::default(),
            ..self.clone()
        }
    }
}

/// An error that code can look into without reading its message.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Fault {
    pub kind: Kind,
    pub place: Option<Box<Place>>,
    pub cause: String,
    /// Whether the key and the cause make one sentence, as in "force is not finite".
    pub key_is_subject: bool,
    /// The name that a formula uses, and that nothing defines.
    pub unknown_name: Option<String>,
}

pub(crate) type Result<T, E = Fault> = std::result::Result<T, E>;

impl Fault {
    fn new(kind: Kind, cause: impl Into<String>) -> Self {
        Self {
            kind,
            place: None,
            cause: cause.into(),
            key_is_subject: false,
            unknown_name: None,
        }
    }

    pub fn input(cause: impl Into<String>) -> Self {
        Self::new(Kind::Input, cause)
    }

    pub fn precision(cause: impl Into<String>) -> Self {
        Self::new(Kind::Precision, cause)
    }

    pub fn failure(cause: impl Into<String>) -> Self {
        Self::new(Kind::Failure, cause)
    }

    pub fn cancelled() -> Self {
        Self::new(Kind::Cancelled, "cancelled")
    }

    pub fn is_cancelled(&self) -> bool {
        self.kind == Kind::Cancelled
    }

    /// Says first what it happened in: a file, an option or a level.
    pub fn at(self, context: impl Display) -> Self {
        if self.is_cancelled() {
            return self;
        }
        let cause = format!("{context}: {self}");
        Self {
            unknown_name: self.unknown_name,
            ..Self::new(self.kind, cause)
        }
    }

    /// Adds what the user can do about wrong input.
    pub fn with_cure(mut self, cure: &str) -> Self {
        if self.kind == Kind::Input {
            self.cause += &format!("; {cure}");
        }
        self
    }

    /// Blames a place in a file. A place that it had before becomes part of the cause.
    pub fn placed(self, place: Place) -> Self {
        if self.is_cancelled() {
            return self;
        }
        Self {
            kind: self.kind,
            cause: self.to_string(),
            place: Some(Box::new(place)),
            key_is_subject: false,
            unknown_name: self.unknown_name,
        }
    }

    /// As `placed`, for a cause that goes on from the place's key, such as "is not finite".
    pub fn said_of(self, place: Place) -> Self {
        Self {
            key_is_subject: true,
            ..self.placed(place)
        }
    }

    /// The parts of the key that is to blame, if any.
    pub fn key(&self) -> &[Arc<str>] {
        self.place.as_ref().map_or(&[], |place| &place.key)
    }

    /// The message without the file, the line and the first `known` parts of the key.
    pub fn within(&self, known: usize) -> String {
        let key = self.key().get(known..).unwrap_or_default();
        if key.is_empty() {
            return self.cause.clone();
        }
        let joint = if self.key_is_subject { " " } else { ": " };
        format!("{}{joint}{}", key.join("."), self.cause)
    }
}

impl Display for Place {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "{}", self.file)?;
        if let Some(line) = self.line {
            write!(f, ", line {line}")?;
        }
        if !self.key.is_empty() {
            write!(f, ": {}", self.key.join("."))?;
        }
        Ok(())
    }
}

impl Display for Fault {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match &self.place {
            Some(place) => write!(f, "{}: {}", place.without_key(), self.within(0)),
            None => write!(f, "{}", self.cause),
        }
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        match fault.kind {
            Kind::Input => Self::Input(fault.to_string()),
            Kind::Precision | Kind::Failure => Self::Failure(fault.to_string()),
            Kind::Cancelled => Self::Cancelled,
        }
    }
}

/// Returns from the function with a fault of the input.
macro_rules! refuse {
    ($($text:tt)*) => { return Err($crate::error::Fault::input(format!($($text)*))) };
}
pub(crate) use refuse;

/// The end of a message about an unknown word: a known one if it is near, and the choice if it is short.
pub(crate) fn suggestion<S: AsRef<str>>(
    unknown: &str,
    known: impl IntoIterator<Item = S>,
) -> String {
    /// A longer list would bury the suggestion.
    const MOST_LISTED: usize = 12;
    /// Without a suggestion, the list is all that helps.
    const MOST_LISTED_ALONE: usize = 25;
    let known: Vec<String> = known
        .into_iter()
        .map(|word| word.as_ref().to_owned())
        .collect();
    let near = known
        .iter()
        .filter_map(|word| Some((slips(unknown, word)?, word)));
    match near.min_by_key(|(slips, _)| *slips) {
        Some((_, nearest)) if (2..=MOST_LISTED).contains(&known.len()) => {
            format!(
                "; did you mean `{nearest}`? The choices are {}",
                known.join(", ")
            )
        }
        Some((_, nearest)) => format!("; did you mean `{nearest}`?"),
        None if (1..=MOST_LISTED_ALONE).contains(&known.len()) => {
            format!("; the choices are {}", known.join(", "))
        }
        None => String::new(),
    }
}

/// How many slips of the finger make one word of the other. None if they are not near.
fn slips(typed: &str, known: &str) -> Option<usize> {
    /// Enough characters to tell words apart. Comparing more would only take time.
    const COMPARED: usize = 80;
    const LETTERS_A_SLIP: usize = 3;
    let [typed, known] = [typed, known].map(|word| {
        word.to_lowercase()
            .chars()
            .take(COMPARED)
            .collect::<String>()
    });
    let [short, long] = if typed.len() <= known.len() {
        [&typed, &known]
    } else {
        [&known, &typed]
    };
    let slips = strsim::damerau_levenshtein(&typed, &known);
    let is_part = long.starts_with(short) || long.ends_with(short);
    let is_abridged = is_part && (short.chars().count() >= LETTERS_A_SLIP || slips == 1);
    (is_abridged || slips * LETTERS_A_SLIP <= long.chars().count()).then_some(slips)
}
