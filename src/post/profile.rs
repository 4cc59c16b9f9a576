//! A line through the domain, and a field along it.

use crate::geometry::Point;
use crate::post::quantity::Quantity;
use crate::post::scene::Scene;

#[derive(Clone)]
pub(crate) struct Profile {
    pub ends: [Point; 2],
    pub quantity: Quantity,
}

impl Profile {
    /// The speed by default.
    pub fn new(ends: [Point; 2], quantity: Option<Quantity>) -> Self {
        Self {
            ends,
            quantity: quantity.unwrap_or(Quantity::Speed),
        }
    }

    /// The distance along the line and the value, for each stretch that is in the fluid.
    pub fn stretches(&self, scene: &Scene) -> Vec<Vec<[f64; 2]>> {
        const SAMPLES: usize = 400;
        let [from, to] = self.ends;
        let Some(layer) = scene.layer(self.quantity) else {
            return Vec::new();
        };
        let sample = |t: f64| {
            Some([
                t * from.distance(to),
                layer
                    .values
                    .at(&scene.level().mesh.locate(from.lerp(to, t))?),
            ])
        };
        let samples: Vec<Option<[f64; 2]>> = (0..=SAMPLES)
            .map(|i| sample(i as f64 / SAMPLES as f64))
            .collect();
        samples
            .split(Option::is_none)
            .filter(|stretch| !stretch.is_empty())
            .map(|stretch| stretch.iter().flatten().copied().collect())
            .collect()
    }
}
