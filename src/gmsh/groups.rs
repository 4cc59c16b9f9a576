//! Physical groups: their names, which cells are fluid, and which faces inside it are plates.

use super::sections::Contents;
use crate::error::{Fault, Place, Result, suggestion};
use crate::files::text::{encoding_of, fold};
use crate::mesh::generate::plates::{Cells, Corners, FaceGroups, faces};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// The name of each group that has one, by dimension and tag.
pub(super) struct Names(FxHashMap<(usize, i64), String>);

impl Names {
    pub fn of(contents: &Contents) -> Self {
        let names = contents.names.iter();
        let all = names.clone().flat_map(|name| name.1.iter().chain(b" "));
        let encoding = encoding_of(&all.copied().collect::<Vec<_>>());
        let decoded = names.map(|(key, name)| (*key, encoding.decode(name).0.trim().to_owned()));
        Self(decoded.filter(|name| !name.1.is_empty()).collect())
    }

    /// A group with no name goes by its number.
    pub fn get(&self, dim: usize, group: i64) -> String {
        let name = self.0.get(&(dim, group)).cloned();
        name.unwrap_or_else(|| group.to_string())
    }

    pub fn into_all(self) -> impl Iterator<Item = String> {
        self.0.into_values()
    }

    fn all_of(&self, dim: usize, groups: impl IntoIterator<Item = i64>) -> BTreeSet<String> {
        groups.into_iter().map(|tag| self.get(dim, tag)).collect()
    }
}

/// Finds the name that the user means: the one spelled so, or the only one spelled much like it.
/// It must agree with `case::physics::find_boundary`, or a plate would lose its condition.
fn finder<'a>(names: &'a BTreeSet<String>) -> impl Fn(&str) -> Option<&'a String> {
    let mut alike = FxHashMap::default();
    for name in names {
        let entry = alike.entry(fold(name));
        entry.and_modify(|only| *only = None).or_insert(Some(name));
    }
    move |name| names.get(name).or_else(|| *alike.get(&fold(name))?)
}

/// A few names for a note.
fn listed(names: &BTreeSet<String>) -> String {
    const MOST_LISTED: usize = 12;
    let quoted = names.iter().take(MOST_LISTED).map(|n| format!("`{n}`"));
    let list = quoted.collect::<Vec<_>>().join(", ");
    match names.len().saturating_sub(MOST_LISTED) {
        0 => list,
        more => format!("{list} and {more} more"),
    }
}

/// The groups of cells.
pub(super) struct Regions<'a> {
    contents: &'a Contents,
    names: &'a Names,
    dim: usize,
    /// How many cells each owner has.
    owners: FxHashMap<i64, usize>,
    /// How many cells each group has.
    sizes: FxHashMap<i64, usize>,
}

impl<'a> Regions<'a> {
    pub fn of(contents: &'a Contents, names: &'a Names, dim: usize) -> Self {
        let mut owners = FxHashMap::default();
        for cell in contents.elements_of(dim) {
            *owners.entry(cell.owner).or_default() += 1;
        }
        let mut sizes = FxHashMap::default();
        for (&owner, &cells) in &owners {
            for &group in contents.groups_of(dim, owner) {
                *sizes.entry(group).or_default() += cells;
            }
        }
        Self {
            contents,
            names,
            dim,
            owners,
            sizes,
        }
    }

    /// The owners of the cells in the wanted regions, or of all cells if none is wanted.
    pub fn fluid(&self, wanted: &[(String, Place)]) -> Result<FxHashSet<i64>> {
        let known = self.names.all_of(self.dim, self.sizes.keys().copied());
        let find = finder(&known);
        let mut chosen = FxHashSet::default();
        for (name, place) in wanted {
            let Some(found) = find(name) else {
                let hint = if known.is_empty() {
                    ": the mesh has no groups of cells".into()
                } else {
                    suggestion(name, &known)
                };
                return Err(
                    Fault::input(format!("unknown region `{name}`{hint}")).placed(place.clone())
                );
            };
            chosen.insert(found);
        }
        let is_chosen = |group: &i64| chosen.contains(&self.names.get(self.dim, *group));
        let groups: FxHashSet<i64> = self.sizes.keys().copied().filter(is_chosen).collect();
        let is_fluid = |owner: &i64| {
            let mut own = self.contents.groups_of(self.dim, *owner).iter();
            wanted.is_empty() || own.any(|group| groups.contains(group))
        };
        Ok(self.owners.keys().copied().filter(is_fluid).collect())
    }

    /// The names of these groups, and for each owner that is in any of them, one more than the place of the last.
    pub fn materials(
        &self,
        wanted: &[(String, Place)],
    ) -> Result<(Vec<String>, FxHashMap<i64, u16>)> {
        let mut of_owner = FxHashMap::default();
        for (group, region) in wanted.chunks(1).zip(1..) {
            of_owner.extend(self.fluid(group)?.into_iter().map(|owner| (owner, region)));
        }
        Ok((
            wanted.iter().map(|group| group.0.clone()).collect(),
            of_owner,
        ))
    }

    /// A region that is only a part of the mesh's `cells` may be a solid, or leave one out.
    pub fn note(&self, cells: usize) -> Option<String> {
        let mut sizes: FxHashMap<String, usize> = FxHashMap::default();
        for (&group, size) in &self.sizes {
            *sizes.entry(self.names.get(self.dim, group)).or_default() += size;
        }
        if sizes.values().all(|&size| size >= cells) {
            return None;
        }
        let has_none = |&owner: &i64| self.contents.groups_of(self.dim, owner).is_empty();
        let rest = if self.owners.keys().any(has_none) {
            " and those in no region"
        } else {
            ""
        };
        Some(format!(
            "the cells of {}{rest} are all taken as fluid. To choose among them, add regions = [\"name\"] to [mesh]",
            listed(&sizes.into_keys().collect())
        ))
    }
}

/// Names the groups with faces that no cell has, such as a plate that was drawn but not embedded.
pub(super) fn stray_note(
    groups: &FaceGroups,
    cells: &[Corners],
    names: &Names,
    dim: usize,
) -> Option<String> {
    let mut stray: FxHashSet<Corners> = groups.keys().copied().collect();
    for face in cells.iter().copied().flat_map(faces) {
        stray.remove(&face);
    }
    let tags: FxHashSet<i64> = stray
        .iter()
        .flat_map(|face| &groups[face])
        .copied()
        .collect();
    (!tags.is_empty()).then(|| {
        format!(
            "some faces of {} belong to no cell, and are ignored. If they lie in the fluid, embed them \
             (in Gmsh: Curve In Surface, Surface In Volume or BooleanFragments)",
            listed(&names.all_of(dim - 1, tags))
        )
    })
}

/// What becomes of the groups of faces inside the fluid.
pub(super) struct Inner {
    pub plates: FxHashSet<Corners>,
    /// The groups that make plates.
    pub walls: BTreeSet<String>,
    /// Those that the fluid flows through.
    open: BTreeSet<String>,
}

impl Inner {
    /// A face is a plate if one of its groups has a condition, or is on the boundary too.
    pub fn of(mesh: &Cells, names: &Names, with_condition: &[&str]) -> Self {
        let mut sides: FxHashMap<Corners, usize> = FxHashMap::default();
        let all_faces = mesh.cells.iter().copied().flat_map(faces);
        for face in all_faces.filter(|face| mesh.groups.contains_key(face)) {
            *sides.entry(face).or_default() += 1;
        }
        let faces_with = |count| sides.iter().filter(move |f| *f.1 == count).map(|f| *f.0);
        let groups_on = |faces: &mut dyn Iterator<Item = Corners>| -> FxHashSet<i64> {
            faces
                .flat_map(|face| &mesh.groups[&face])
                .copied()
                .collect()
        };
        let dim = mesh.dim - 1;
        let inside = groups_on(&mut faces_with(2));
        let outer = names.all_of(dim, groups_on(&mut faces_with(1)));
        let inner = names.all_of(dim, inside.iter().copied());
        let all = &outer | &inner;
        let given = with_condition.iter().copied().filter_map(finder(&all));
        let walls = &inner & &given.chain(&outer).cloned().collect();

        let is_wall = |group: &i64| walls.contains(&names.get(dim, *group));
        let tags: FxHashSet<i64> = inside.into_iter().filter(is_wall).collect();
        let is_plate = |face: &Corners| mesh.groups[face].iter().any(|tag| tags.contains(tag));
        let open = groups_on(&mut faces_with(2).filter(|face| !is_plate(face)));
        Self {
            plates: faces_with(2).filter(is_plate).collect(),
            open: names.all_of(dim, open),
            walls,
        }
    }

    pub fn notes(&self) -> [Option<String>; 2] {
        let walls = (!self.walls.is_empty()).then(|| {
            format!(
                "the faces of {} inside the fluid are taken as a wall with two sides",
                listed(&self.walls)
            )
        });
        let open = (!self.open.is_empty()).then(|| {
            format!(
                "the faces of {} inside the fluid are ignored, so it flows through them. \
                 To make a group a wall, give it a velocity under [boundary.NAME]",
                listed(&self.open)
            )
        });
        [walls, open]
    }
}
