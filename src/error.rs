//! The one error type, which says whose fault a failure is.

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

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// Puts the place of the error before its cause.
    pub(crate) fn at(self, place: impl std::fmt::Display) -> Self {
        match self {
            Self::Input(cause) => Self::Input(format!("{place}: {cause}")),
            Self::Failure(cause) => Self::Failure(format!("{place}: {cause}")),
            Self::Cancelled => Self::Cancelled,
        }
    }
}

/// Returns from the function with an [`Error::Input`].
macro_rules! refuse {
    ($($text:tt)*) => { return Err($crate::error::Error::Input(format!($($text)*))) };
}
pub(crate) use refuse;

/// The end of a message about an unknown word: the nearest known one, and the choice if it is short.
pub(crate) fn suggestion<S: AsRef<str>>(
    unknown: &str,
    known: impl IntoIterator<Item = S>,
) -> String {
    let known: Vec<String> = known
        .into_iter()
        .map(|word| word.as_ref().to_owned())
        .collect();
    let unknown: String = unknown.to_lowercase().chars().take(80).collect();
    let distance = |word: &&String| {
        let word = word.to_lowercase();
        let contains = word.len() > 2 && (unknown.contains(&word) || word.starts_with(&unknown));
        (!contains, strsim::damerau_levenshtein(&unknown, &word))
    };
    match known.iter().min_by_key(distance) {
        None => String::new(),
        Some(nearest) if (2..=12).contains(&known.len()) => {
            format!(
                "; did you mean `{nearest}`? The choices are {}",
                known.join(", ")
            )
        }
        Some(nearest) => format!("; did you mean `{nearest}`?"),
    }
}
