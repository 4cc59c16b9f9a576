//! Telling a whole partitioned mesh from one of the files that it was split into.

use super::sections::Contents;
use crate::error::{Result, refuse};
use rustc_hash::FxHashSet;
use std::path::Path;

const CURE: &str =
    "Save the whole mesh in one file, with Mesh.PartitionSplitMeshFiles = 0 (no -part_split)";

/// Refuses a part of a mesh. Gives a note where the file cannot tell.
pub(super) fn check(name: &str, contents: &Contents, dim: usize) -> Result<Option<String>> {
    // Gmsh numbers the files that it splits a mesh into.
    let stem = Path::new(name).file_stem().unwrap_or_default();
    let is_named_first = stem.to_string_lossy().ends_with("_1");
    let tagged = contents.partition_tags.iter().filter(|tag| tag.0 == dim);
    let (own, ghosts): (Vec<i64>, Vec<i64>) = tagged.map(|tag| tag.1).partition(|&tag| tag > 0);
    let part = match own[..] {
        // Version 2 does not say how many partitions there are.
        [1] if ghosts.is_empty() && !is_named_first => {
            return Ok(Some(format!(
                "all cells are in partition 1, so this may be only a part of a mesh. {CURE}"
            )));
        }
        [only] => Some(only),
        _ => only_partition(contents, dim),
    };
    match part {
        Some(part) => refuse!("this file holds only partition {part} of a split mesh. {CURE}"),
        None => Ok(None),
    }
}

/// In version 4: the one partition that has cells here, if others should have some too.
fn only_partition(contents: &Contents, dim: usize) -> Option<i64> {
    let owners: FxHashSet<i64> = contents.elements_of(dim).map(|cell| cell.owner).collect();
    let pieces = contents.partitions.iter().filter(|piece| piece.0.0 == dim);
    let (present, absent): (Vec<_>, Vec<_>) = pieces.partition(|p| owners.contains(&p.0.1));
    let own = *present.first()?.1.first()?;
    let is_own = |partitions: &Vec<i64>| partitions.iter().all(|&other| other == own);
    if !present.iter().all(|piece| is_own(piece.1)) {
        return None;
    }
    // Once there are groups, Gmsh leaves the cells that are in none out of a whole mesh too.
    let has_group = |entity: i64| !contents.groups_of(dim, entity).is_empty();
    let saves_all = present.iter().any(|piece| !has_group(piece.0.1));
    let is_split = if absent.is_empty() {
        !contents.partitions.values().all(is_own)
    } else {
        let mut others = absent.iter().filter(|piece| !is_own(piece.1));
        others.any(|piece| saves_all || has_group(piece.0.1))
    };
    is_split.then_some(own)
}
