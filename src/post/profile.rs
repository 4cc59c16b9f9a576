//! A line through the domain, and a field along it.

use super::fields::quantity::Quantity;
use crate::geometry::Point;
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
                    .seen(&scene.level().domain().locate(from.lerp(to, t))?),
            ])
        };
        // The last sample in the fluid, on the way from a place inside it to one outside.
        let at_wall = |mut inside: f64, mut outside: f64| {
            const HALVINGS: usize = 30;
            for _ in 0..HALVINGS {
                let middle = inside.midpoint(outside);
                match sample(middle) {
                    Some(_) => inside = middle,
                    None => outside = middle,
                }
            }
            sample(inside)
        };
        let place = |i: usize| i as f64 / SAMPLES as f64;
        let mut samples = vec![sample(0.0)];
        for i in 1..=SAMPLES {
            let next = sample(place(i));
            match (samples[samples.len() - 1], next) {
                (Some(_), None) => samples.push(at_wall(place(i - 1), place(i))),
                (None, Some(_)) => samples.push(at_wall(place(i), place(i - 1))),
                _ => {}
            }
            samples.push(next);
        }
        samples
            .split(Option::is_none)
            .filter(|stretch| !stretch.is_empty())
            .map(|stretch| stretch.iter().flatten().copied().collect())
            .collect()
    }
}
