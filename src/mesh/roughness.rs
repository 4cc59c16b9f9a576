//! How far the walls of a mesh may be from the shape that they stand for.
//!
//! A smooth shape has no kinks, so those between its faces measure the faces' error.

use super::boxes::BoxTree;
use super::{Mesh, Wall};
use crate::geometry::{Barycentric, Bounds, Point, Simplex, from_face};
use rustc_hash::FxHashMap;

/// The error of one face.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct WallError {
    /// Tells it from the other faces of the first mesh.
    pub face: usize,
    /// The angle at which it meets its neighbours, where the shape has none.
    pub kink: f64,
    /// More than its mean distance from the shape.
    pub gap: f64,
    /// More than the curvature that is in its kinks, and so is missing from the face.
    pub bend: f64,
}

/// The errors of a first mesh's faces. Refinement does not change them.
pub(crate) struct Roughness {
    /// Each with its patch and the box that holds it.
    faces: Vec<(Option<usize>, Bounds, WallError)>,
    tree: BoxTree,
}

impl Roughness {
    /// Flat faces stand for a curve only in a mesh file: a polygon that is drawn is meant.
    pub fn new(mesh: &Mesh, is_from_file: bool) -> Self {
        let mut kinks = kinks(mesh, is_from_file);
        if is_from_file {
            kinks.extend(kinks_of_interfaces(mesh));
        }
        let mut faces = Vec::new();

        for (cell, face) in mesh.borders() {
            let patch = mesh.patch(cell, face);
            let wall = mesh.true_wall(cell, face);
            let measured = kinks.get(&(cell, face)).copied();
            let kink = measured.unwrap_or_else(|| kink_on_a_circle(&wall));
            if kink == 0.0 {
                continue;
            }
            let size = wall.flat.diameter();
            // On a circle, the mean gap is a 12th of the kink times the size for chords, and a 60th for parabolas.
            let gap = kink * size / if wall.bulge.is_none() { 5.0 } else { 20.0 };
            let bend = 2.0 * kink / size;
            let corners = wall.flat.vertices().iter().copied();
            let bounds = Bounds::around(corners).grown(wall.reach() + 1e-6 * size);
            faces.push((
                patch,
                bounds,
                WallError {
                    face: faces.len(),
                    kink,
                    gap,
                    bend,
                },
            ));
        }
        let diagonal = |face: usize| Simplex::new([faces[face].1.min, faces[face].1.max]);
        let tree = BoxTree::new(faces.len(), diagonal);
        Self { faces, tree }
    }

    /// For a face of that mesh or of any refinement. An interface has no patch.
    pub fn of(&self, wall: &Wall, patch: impl Into<Option<usize>>) -> WallError {
        let patch = patch.into();
        let mut worst = WallError::default();
        let middle = wall.over(wall.flat.centre());
        self.tree.near(middle, 0.0, |face| {
            let (its_patch, bounds, error) = self.faces[face];
            if its_patch == patch && bounds.contains(middle) && error.kink > worst.kink {
                worst = error;
            }
        });
        worst
    }
}

impl std::fmt::Debug for Roughness {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("Roughness")
    }
}

/// For each face that has one, its largest kink that is no corner of the shape.
fn kinks(mesh: &Mesh, is_from_file: bool) -> FxHashMap<(usize, usize), f64> {
    let mut kinks = FxHashMap::default();
    if mesh.bulges().is_empty() && !is_from_file {
        return kinks;
    }
    let on_curves = is_from_file.then(|| mesh.ridges_on_fine_polygons());
    let mut first_at_ridge = FxHashMap::default();
    for (cell, face, _) in mesh.boundary_faces() {
        for corner in 0..mesh.dim {
            let ridge = mesh.ridge(cell, face, corner);
            let Some(other) = first_at_ridge.insert(ridge, (cell, face, corner)) else {
                continue;
            };
            let sides = [(cell, face, corner), other];
            let walls = sides.map(|(cell, face, _)| mesh.true_wall(cell, face));
            let kink = angle_between(&walls, [corner, other.2]);
            let is_on_a_curve = on_curves.as_ref().is_some_and(|all| all.contains(&ridge));
            if is_on_a_curve || walls.iter().any(|wall| kink < widest_kink(wall)) {
                for ((cell, face, _), wall) in sides.into_iter().zip(&walls) {
                    if is_on_a_curve || wall.bulge.is_some() {
                        let largest = kinks.entry((cell, face)).or_default();
                        *largest = kink.max(*largest);
                    }
                }
            }
        }
    }
    kinks
}

/// The same for the interfaces of a mesh file, from both sides.
fn kinks_of_interfaces(mesh: &Mesh) -> FxHashMap<(usize, usize), f64> {
    /// In radians. Anything wider is a corner of the region.
    const WIDEST: f64 = 0.6;
    let mut kinks = FxHashMap::default();
    let mut first_at_ridge = FxHashMap::default();
    for (cell, face) in mesh
        .borders()
        .filter(|&(cell, face)| mesh.is_interface(cell, face))
    {
        for corner in 0..mesh.dim {
            let key = (mesh.ridge(cell, face, corner), mesh.region(cell));
            let Some(other) = first_at_ridge.insert(key, (cell, face, corner)) else {
                continue;
            };
            let sides = [(cell, face), (other.0, other.1)];
            let kink = angle_between(
                &sides.map(|(cell, face)| mesh.true_wall(cell, face)),
                [corner, other.2],
            );
            for side in sides.into_iter().filter(|_| kink < WIDEST) {
                let largest = kinks.entry(side).or_default();
                *largest = kink.max(*largest);
            }
        }
    }
    kinks
}

/// The largest along the ridge that two faces share, which is opposite these corners of theirs.
fn angle_between(walls: &[Wall; 2], corners: [usize; 2]) -> f64 {
    let fractions: &[f64] = match walls[0].flat.dim {
        1 => &[0.0],
        _ => &[0.2, 0.5, 0.8],
    };
    let at_fraction = |&fraction: &f64| {
        let on_ridge = [1.0 - fraction, fraction, 0.0, 0.0];
        let normal = |side: usize| {
            walls[side]
                .spot(&from_face(&on_ridge, corners[side]))
                .normal
        };
        angle(normal(0), normal(1))
    };
    fractions.iter().map(at_fraction).fold(0.0, f64::max)
}

/// Accurate for small angles too.
fn angle(a: Point, b: Point) -> f64 {
    a.cross(b).length().atan2(a.dot(b))
}

/// How far a face's normal turns from that of its chord.
fn turning(wall: &Wall) -> f64 {
    let corner = |i: usize| -> Barycentric { std::array::from_fn(|j| f64::from(i == j)) };
    let turn = |i| angle(wall.spot(&corner(i)).normal, wall.normal);
    (0..=wall.flat.dim).map(turn).fold(0.0, f64::max)
}

/// Anything wider is a corner of the shape.
fn widest_kink(wall: &Wall) -> f64 {
    match wall.bulge.map(|bulge| bulge.degree()) {
        None => 0.0,
        Some(..=5) => turning(wall).min(0.5),
        Some(_) => 1e-6,
    }
}

/// For a face with corners all round: the kink that it would have with others like it.
fn kink_on_a_circle(wall: &Wall) -> f64 {
    wall.bulge.map_or(0.0, |bulge| {
        let turning = turning(wall);
        let odd_degree = bulge.degree() | 1;
        3.0 * (1..=odd_degree)
            .map(|i| turning / i as f64)
            .product::<f64>()
    })
}
