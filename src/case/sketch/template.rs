//! What File > New starts from.

use crate::case::{Case, MeshSource, builtin};
use crate::error::Result;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Template {
    Box,
    Channel,
    Disc,
    Sheet,
}

impl Template {
    /// With a name and a tooltip each.
    pub const ALL: [(Self, &str, &str); 4] = [
        (Self::Box, "Box", "A closed square whose lid slides"),
        (
            Self::Channel,
            "Channel",
            "Fluid enters on the left and leaves on the right",
        ),
        (Self::Disc, "Disc", "A round vessel whose wall turns"),
        (
            Self::Sheet,
            "Empty sheet",
            "Click out an outline, or a channel along a path",
        ),
    ];

    /// What errors call the case until it is saved.
    pub fn case_name(self) -> String {
        format!("new {self:?}").to_lowercase()
    }

    pub fn of_case(name: &str) -> Option<Self> {
        let mut all = Self::ALL.into_iter().map(|entry| entry.0);
        all.find(|template| template.case_name() == name)
    }

    /// The window always has a case. Behind an empty sheet it has the box, which it neither solves nor shows.
    pub fn case(self) -> Result<Case> {
        let solvable = if self == Self::Sheet { Self::Box } else { self };
        let case = Case::build(&self.case_name(), solvable.text(), None, MeshSource::Own)?;
        let title = builtin::heading(self.text(), "title");
        let text = self.text().to_owned();
        Ok(Case {
            title,
            text,
            ..case
        })
    }

    pub fn text(self) -> &'static str {
        match self {
            Self::Box => include_str!("../../../assets/new/box.toml"),
            Self::Channel => include_str!("../../../assets/new/channel.toml"),
            Self::Disc => include_str!("../../../assets/new/disc.toml"),
            Self::Sheet => "title = \"My shape\"\n",
        }
    }
}
