mod accuracy;
mod curved;
mod forms;
mod narrow;
mod physics;
mod pieces;
mod solvers;

use crate::Case;
use crate::testing::reference;

fn elements() -> impl Iterator<Item = (String, usize, usize)> {
    (1..=4).flat_map(|k| {
        (0..=k)
            .map(move |r| (format!("P{k}P{r}"), k, r))
            .chain([(format!("DG{k}"), k, k)])
    })
}

fn smooth() -> Case {
    Case::load(reference("cases/smooth.toml")).unwrap()
}
