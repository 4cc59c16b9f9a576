use super::basis::{Basis, MAX_DEGREE};
use super::quadrature::{Rule, subdivide};
use super::space::Space;
use crate::geometry::{Point, Simplex};
use crate::testing::{assert_close, reference};

#[test]
fn rules_are_exact_to_their_degree() {
    let factorial = |n: usize| (1..=n).map(|i| i as f64).product::<f64>();
    for (dim, degree) in (1..=3).flat_map(|dim| (0..=14).map(move |degree| (dim, degree))) {
        for rule in [Rule::new(dim, degree)]
            .into_iter()
            .chain((dim < 3).then(|| Rule::for_faces(dim + 1, degree)))
        {
            for powers in Basis::new(dim, degree).nodes {
                let term = |(at, weight): (&[f64; 4], &f64)| {
                    weight
                        * (0..4)
                            .map(|i| at[i].powi(powers[i] as i32))
                            .product::<f64>()
                };
                let exact = factorial(dim) * powers.map(factorial).iter().product::<f64>()
                    / factorial(degree + dim);
                assert_close(
                    rule.points.iter().zip(&rule.weights).map(term).sum(),
                    exact,
                    1e-12,
                );
            }
        }
    }
}

#[test]
fn subdivision_resolves_a_singular_corner() {
    let rules = [Rule::new(1, 5), Rule::new(1, 9)];
    let integrate = |(), piece: &Simplex| {
        let [rough, fine] = rules.each_ref().map(|rule| {
            rule.points_in(piece)
                .iter()
                .zip(&rule.weights)
                .map(|(p, w)| w * piece.measure() / p.x.sqrt())
                .sum::<f64>()
        });
        Ok::<_, ()>(([fine], (fine - rough).abs()))
    };
    assert_close(
        subdivide(
            [((), Simplex::new([Point::ZERO, Point::X]))],
            integrate,
            |_, error| error < 1e-6,
            200,
        )
        .unwrap()[0],
        2.0,
        1e-5,
    );
}

#[test]
fn bases_are_nodal_and_reproduce_polynomials_with_their_slopes() {
    for basis in (2..=3).flat_map(|dim| (1..=MAX_DEGREE).map(move |degree| Basis::new(dim, degree)))
    {
        for (i, at) in basis.positions().enumerate() {
            assert!(
                basis
                    .values(&at)
                    .enumerate()
                    .all(|(j, value)| (value - f64::from(u8::from(i == j))).abs() < 1e-13)
            );
        }
        let k = basis.degree as i32;
        let at = if basis.dim == 2 {
            [0.5, 0.2, 0.3, 0.0]
        } else {
            [0.1, 0.2, 0.3, 0.4]
        };
        let inner = |at: [f64; 4]| 1.0 + at[1] + 2.0 * at[2] + 3.0 * at[3];
        let nodal: Vec<f64> = basis.positions().map(|node| inner(node).powi(k)).collect();
        assert_close(
            basis.values(&at).zip(&nodal).map(|(a, b)| a * b).sum(),
            inner(at).powi(k),
            1e-13,
        );
        for a in 0..basis.dim {
            let slope = basis
                .slopes(&at)
                .zip(&nodal)
                .map(|(slopes, value)| slopes[a] * value)
                .sum();
            assert_close(
                slope,
                f64::from(k) * (a + 1) as f64 * inner(at).powi(k - 1),
                1e-12,
            );
        }
    }
}

#[test]
fn continuous_nodes_are_shared_exactly_where_they_coincide() {
    for (file, degree) in ["meshes/square.msh", "meshes/cube.msh"]
        .into_iter()
        .flat_map(|file| (1..=4).map(move |degree| (file, degree)))
    {
        let mesh = crate::gmsh::read(&reference(file)).unwrap().mesh;
        let space = Space::continuous(&mesh, degree);
        let mut at_place = std::collections::HashMap::new();
        for cell in 0..mesh.cells.len() {
            for (&node, at) in space
                .nodes(cell)
                .iter()
                .zip(space.reference.basis.positions())
            {
                let place = (mesh.simplex(cell).point(&at) * 1e6 + 0.123)
                    .floor()
                    .to_array()
                    .map(|c| c as i64);
                assert_eq!(*at_place.entry(place).or_insert(node), node);
            }
        }
        assert_eq!(at_place.len(), space.size);
    }
}
