use crate::geometry::Point;
use crate::linalg::multifrontal::ordering::dissection_by_planes;
use crate::linalg::sparse::Lists;

#[test]
fn planes_order_each_vertex_once_and_the_middle_plane_last() {
    let side = 12;
    let place = |i: usize| {
        Point::new(
            (i % side) as f64,
            (i / side % 5) as f64,
            (i / side / 5) as f64,
        )
    };
    let points: Vec<Point> = (0..side * 25).map(place).collect();
    let graph = Lists::build(points.len(), |i, list| {
        let is_next = |&j: &u32| points[i].distance(points[j as usize]) == 1.0;
        list.extend((0..points.len() as u32).filter(is_next));
    });
    let mut order = dissection_by_planes(&graph, &points);
    assert!(
        order[points.len() - 25..]
            .iter()
            .all(|&i| points[i as usize].x == 5.0)
    );
    order.sort_unstable();
    assert!(order.into_iter().eq(0..points.len() as u32));
}
