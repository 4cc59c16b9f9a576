//! What File > New starts from.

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
        (Self::Channel, "Channel", "Fluid enters on the left and leaves on the right"),
        (Self::Disc, "Disc", "A round vessel whose wall turns"),
        (Self::Sheet, "Empty sheet", "Click out an outline, or a channel along a path"),
    ];

    pub fn text(self) -> &'static str {
        match self {
            Self::Box => include_str!("../../../assets/new/box.toml"),
            Self::Channel => include_str!("../../../assets/new/channel.toml"),
            Self::Disc => include_str!("../../../assets/new/disc.toml"),
            Self::Sheet => "title = \"My shape\"\n",
        }
    }
}
