//! A record of a saved run: a list of names, each with a value in `postcard`'s format.
//!
//! A later release can add a field with no new version of the format, since readers skip the names that they do not
//! know. If the run would be misread without that field, its name starts with `!`, and they refuse the file instead.
//! A field's type never changes: give the new one a new name.

use crate::error::{Fault, Result, refuse};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_bytes::ByteBuf;

/// The fields of that kind that this release knows.
pub(super) const REGIONS: &str = "!regions";
pub(super) const PERIODS: &str = "!periods";
pub(super) const ORDERS: &str = "!orders";

pub(crate) struct Record {
    fields: postcard::Result<Vec<(String, ByteBuf)>>,
}

pub(super) fn damaged() -> Fault {
    Fault::input("the saved run is damaged or cut short")
}

pub(super) fn ensure(sound: bool) -> Result<()> {
    if sound { Ok(()) } else { Err(damaged()) }
}

pub(super) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    postcard::from_bytes(bytes).map_err(|_| damaged())
}

impl Record {
    pub fn new() -> Self {
        Self {
            fields: Ok(Vec::new()),
        }
    }

    pub fn with(self, name: &str, value: impl Serialize) -> Self {
        let add = |mut fields: Vec<_>| {
            fields.push((name.to_owned(), postcard::to_stdvec(&value)?.into()));
            Ok(fields)
        };
        Self {
            fields: self.fields.and_then(add),
        }
    }

    pub fn into_bytes(self) -> postcard::Result<Vec<u8>> {
        postcard::to_stdvec(&self.fields?)
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let fields: Vec<(String, ByteBuf)> = decode(bytes)?;
        let mut unknown = fields
            .iter()
            .filter(|field| ![ORDERS, PERIODS, REGIONS].contains(&&*field.0));
        if let Some(name) = unknown.find_map(|field| field.0.strip_prefix('!')) {
            refuse!("the run was saved by a newer stokescope, and needs its `{name}`");
        }
        Ok(Self { fields: Ok(fields) })
    }

    pub fn get<T: DeserializeOwned>(&self, name: &str) -> Result<T> {
        self.optional(name)?.ok_or_else(damaged)
    }

    /// For a field that older files lack.
    pub fn optional<T: DeserializeOwned>(&self, name: &str) -> Result<Option<T>> {
        let found = self.fields.iter().flatten().find(|field| field.0 == name);
        found.map(|field| decode(&field.1)).transpose()
    }
}
