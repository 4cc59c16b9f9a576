//! Dörfler marking, stored so that the marked cells for any θ can be read off at once.

use super::Settings;
use crate::geometry::padded;
use crate::mesh::Mesh;

/// The cells in the order in which a rising θ marks them. Cells too small to split are left out.
#[derive(Clone, Debug, Default)]
pub(crate) struct Marking {
    pub order: Vec<u32>,
    /// For each of them, the θ above which it is marked.
    pub thresholds: Vec<f64>,
    /// For each of them, the share of the squared estimate that it and those before it hold.
    #[cfg_attr(
        not(feature = "window"),
        expect(dead_code, reason = "only the window reads it")
    )]
    pub sums: Vec<f64>,
    /// The share of the squared estimate in cells that can be split.
    pub reducible: f64,
}

impl Marking {
    pub fn new(mesh: &Mesh, indicators: &[[f64; 2]], settings: &Settings) -> Self {
        let square = |cell: u32| settings.indicator.of(indicators[cell as usize]);
        // With β > 1 it is the penalty that runs out of digits first.
        let smallest = mesh
            .smallest_diameter()
            .max(mesh.bounds.extent() * 1e-9f64.powf(1.0 / (settings.beta - 1.0).max(0.0)));
        let ring = |cell: u32| {
            let Some(focus) = &settings.focus else {
                return 0;
            };
            let point = padded(&focus.point);
            (mesh.simplex(cell as usize).centre().distance(point) / focus.radius)
                .max(1.0)
                .log2()
                .ceil() as u32
        };
        let cells = (0..mesh.cells.len() as u32)
            .filter(|&cell| mesh.simplex(cell as usize).diameter() > smallest);
        let mut cells: Vec<(u32, f64, u32)> =
            cells.map(|cell| (ring(cell), square(cell), cell)).collect();
        cells.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)));

        let mut entries: Vec<(f64, u32)> = Vec::with_capacity(cells.len());
        for ring in cells.chunk_by_mut(|a, b| a.0 == b.0) {
            order_ties_by_number(ring);
            let (total, mut before) = (
                ring.iter()
                    .map(|cell| cell.1)
                    .sum::<f64>()
                    .max(f64::MIN_POSITIVE),
                0.0,
            );
            for (i, &(_, square, cell)) in ring.iter().enumerate() {
                // θ = 1 takes every cell that has a share, however small; round-off does not decide a sum that just meets θ.
                let threshold = if square > 0.0 || i == 0 {
                    (before / total * (1.0 + 1e-9)).min(1.0 - 1e-15)
                } else {
                    1.0
                };
                entries.push((threshold, cell));
                before += square;
            }
        }
        entries.sort_by(|a, b| a.0.total_cmp(&b.0));
        let total = cells
            .iter()
            .map(|cell| cell.1)
            .sum::<f64>()
            .max(f64::MIN_POSITIVE);
        let running = |sum: &mut f64, entry: &(f64, u32)| {
            *sum += square(entry.1);
            Some(*sum / total)
        };
        let sums = entries.iter().scan(0.0, running).collect();
        let reducible = (total / (0..mesh.cells.len() as u32).map(square).sum::<f64>()).min(1.0);
        let (thresholds, order) = entries.into_iter().unzip();
        Self {
            order,
            thresholds,
            sums,
            reducible,
        }
    }

    /// The fewest cells, largest first, that hold a share θ of the squared estimate.
    pub fn marked(&self, theta: f64) -> &[u32] {
        &self.order[..self
            .thresholds
            .partition_point(|&threshold| threshold < theta)]
    }
}

/// Values that agree to six digits are ties, so that round-off does not choose between mirror cells.
fn order_ties_by_number(mut sorted: &mut [(u32, f64, u32)]) {
    while let Some(&(_, largest, _)) = sorted.first() {
        let count = sorted
            .iter()
            .take_while(|cell| cell.1 >= largest * (1.0 - 1e-6))
            .count()
            .max(1);
        let (ties, rest) = sorted.split_at_mut(count);
        ties.sort_unstable_by_key(|cell| cell.2);
        sorted = rest;
    }
}
