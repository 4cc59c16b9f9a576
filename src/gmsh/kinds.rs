//! Gmsh's element types, and the order of their nodes.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    Point,
    Line,
    Triangle,
    Quadrilateral,
    Tetrahedron,
}

impl Shape {
    pub fn dim(self) -> usize {
        [0, 1, 2, 2, 3][self as usize]
    }

    pub fn corners(self) -> usize {
        [1, 2, 3, 4, 4][self as usize]
    }

    /// In the order and the direction in which their nodes are listed.
    pub fn edges(self) -> &'static [[usize; 2]] {
        match self {
            Self::Point => &[],
            Self::Line => &[[0, 1]],
            Self::Triangle => &[[0, 1], [1, 2], [2, 0]],
            Self::Quadrilateral => &[[0, 1], [1, 2], [2, 3], [3, 0]],
            Self::Tetrahedron => &[[0, 1], [1, 2], [2, 0], [3, 0], [3, 2], [3, 1]],
        }
    }
}

/// Of a tetrahedron, in the order and the direction in which their nodes are listed.
pub(super) const FACES: [[usize; 3]; 4] = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [3, 1, 2]];

/// For each shape, the types of order 1, 2, …: the complete ones, and those with nodes on their edges only.
#[rustfmt::skip]
const TYPES: [(Shape, &[i64], &[i64]); 5] = [
    (Shape::Triangle, &[2, 9, 21, 23, 25, 42, 43, 44, 45, 46], &[2, 9, 20, 22, 24, 52, 53, 54, 55, 56]),
    (Shape::Tetrahedron, &[4, 11, 29, 30, 31, 71, 72, 73, 74, 75], &[4, 11, 137, 32, 33, 79, 80, 81, 82, 83]),
    (Shape::Line, &[1, 8, 26, 27, 28, 62, 63, 64, 65, 66], &[]),
    (Shape::Quadrilateral, &[3, 10, 36, 37, 38, 47, 48, 49, 50, 51], &[3, 16, 39, 40, 41, 57, 58, 59, 60, 61]),
    (Shape::Point, &[15], &[]),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Kind {
    pub shape: Shape,
    pub order: u8,
    /// Whether it has nodes inside its faces too.
    pub is_complete: bool,
}

impl Kind {
    pub fn of(number: i64) -> Option<Self> {
        TYPES.iter().find_map(|&(shape, complete, incomplete)| {
            let place = |list: &[i64]| list.iter().position(|&known| known == number);
            Some(Self {
                shape,
                order: place(complete).or_else(|| place(incomplete))? as u8 + 1,
                is_complete: complete.contains(&number),
            })
        })
    }

    pub fn nodes(self) -> usize {
        let order = usize::from(self.order);
        let count = order + 1;
        match self.shape {
            Shape::Triangle if self.is_complete => count * (count + 1) / 2,
            Shape::Quadrilateral if self.is_complete => count * count,
            Shape::Tetrahedron if self.is_complete => count * (count + 1) * (count + 2) / 6,
            shape => shape.corners() + shape.edges().len() * (order - 1),
        }
    }
}

/// The type of a complete element. The order is from 1 to 10.
#[cfg(any(test, feature = "window"))]
pub(super) fn number(shape: Shape, order: usize) -> i64 {
    let types = TYPES.iter().find(|types| types.0 == shape);
    types.map_or(0, |types| types.1[order - 1])
}

/// The nodes of a complete simplex, as barycentric coordinates times the order.
/// Corners come first, then the edges, the faces and the inside. Each inside is a simplex of lower order.
pub(super) fn lattice(shape: Shape, order: usize) -> Vec<[usize; 4]> {
    if order == 0 {
        return vec![[0; 4]];
    }
    let on = |corners: &[usize], weights: &[usize]| {
        let mut node = [0; 4];
        for (&corner, &weight) in corners.iter().zip(weights) {
            node[corner] = weight;
        }
        node
    };
    let inside = |shape: Shape, corners: &[usize]| -> Vec<[usize; 4]> {
        let lower = order.checked_sub(corners.len());
        let nodes = lower.into_iter().flat_map(|lower| lattice(shape, lower));
        nodes
            .map(|node| on(corners, &node.map(|weight| weight + 1)))
            .collect()
    };
    let mut nodes: Vec<_> = (0..shape.corners())
        .map(|corner| on(&[corner], &[order]))
        .collect();
    for edge in shape.edges() {
        nodes.extend((1..order).map(|step| on(edge, &[order - step, step])));
    }
    if shape == Shape::Tetrahedron {
        nodes.extend(FACES.iter().flat_map(|face| inside(Shape::Triangle, face)));
    }
    if shape != Shape::Line {
        nodes.extend(inside(shape, &[0, 1, 2, 3][..shape.corners()]));
    }
    nodes
}
