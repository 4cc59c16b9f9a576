//! Which field stands in which view.

use super::session::Session;
use crate::post::fields::quantity::Quantity;

pub(crate) struct Arrangement {
    pub quantities: Vec<Quantity>,
    /// The place in `quantities` of the view that fills the window.
    pub enlarged: Option<usize>,
}

impl Arrangement {
    pub fn new(quantities: Vec<Quantity>) -> Self {
        Self {
            quantities,
            enlarged: None,
        }
    }

    /// The fields as `--field` takes them.
    pub fn names(&self) -> String {
        let names: Vec<&str> = self
            .quantities
            .iter()
            .map(|quantity| quantity.name())
            .collect();
        names.join(",")
    }

    /// Each view of something that belongs to one case gets a main field in its place.
    pub fn drop_plots_of_case(&mut self) {
        use Quantity::{BoundaryNumber, Dye, Sweep, WallStress};
        while let Some(place) = self
            .quantities
            .iter()
            .position(|quantity| [Sweep, BoundaryNumber, WallStress, Dye].contains(quantity))
        {
            let unused = Quantity::MAIN
                .into_iter()
                .find(|main| !self.quantities.contains(main));
            self.quantities[place] = unused.unwrap_or(Quantity::Mesh);
            self.enlarged.take_if(|enlarged| *enlarged == place);
        }
    }

    pub fn toggle_enlarged(&mut self, index: usize) {
        self.enlarged = Some(index).filter(|_| self.enlarged != Some(index));
    }

    /// Unless a view has the plot, it joins the views, or takes the place of the last if they are four.
    pub fn make_room_for(&mut self, plot: Quantity) {
        if !self.quantities.contains(&plot) {
            self.quantities.truncate(Quantity::MAIN.len() - 1);
            self.quantities.push(plot);
        }
        self.enlarged = self
            .enlarged
            .filter(|&index| self.quantities.get(index) == Some(&plot));
    }

    /// The places in `quantities` of the views on show. Two runs side by side leave room for two fields.
    pub fn shown_indices(&self, session: &Session) -> Vec<usize> {
        let all = 0..self.quantities.len();
        let is_diagram = |index: &usize| self.quantities[*index].is_diagram();
        let fields: Vec<usize> = all.clone().filter(|index| !is_diagram(index)).collect();
        match self.enlarged.filter(|index| all.contains(index)) {
            Some(index) => vec![index],
            None if session.compared.is_some() && fields.len() > 2 => [fields[0], fields[2]]
                .into_iter()
                .chain(all.filter(is_diagram))
                .collect(),
            None => all.collect(),
        }
    }

    /// A phase shows what it starts from beside what it makes.
    pub fn shown_quantities(&self, session: &Session) -> Vec<Quantity> {
        let story = [
            Quantity::PlainMesh,
            Quantity::Speed,
            Quantity::Estimator,
            Quantity::Mesh,
            Quantity::Refinement,
        ];
        let mut quantities: Vec<Quantity> = match session.playback.phase {
            Some(phase) => story[phase as usize..][..2].to_vec(),
            None => self
                .shown_indices(session)
                .into_iter()
                .map(|index| self.quantities[index])
                .collect(),
        };
        if session.compared.is_some() {
            for quantity in &mut quantities {
                *quantity = quantity.comparable();
            }
        }
        quantities
    }
}
