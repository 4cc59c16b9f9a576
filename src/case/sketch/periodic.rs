//! The two sides of a period are edited as one.

use super::editor::Editor;
use super::naming::text;
use super::{Part, Selection, Sketch};
use crate::case::file::spec::Condition;
use crate::error::{Result, refuse};
use crate::files::text::fold;
use crate::geometry::{Bounds, Point};

impl Sketch {
    /// The sides of the outer figure that are this one shifted, each with its shift.
    fn likenesses(&self, side: usize) -> impl Iterator<Item = (usize, Point)> {
        let sides = &self.figures[0].sides;
        let tolerance = 1e-6 * Bounds::around(self.figures[0].points()).extent();
        let own = &sides[side];
        // Round the outline, the two run opposite ways.
        let shifted = sides
            .iter()
            .enumerate()
            .map(move |(i, other)| (i, other.to - own.from));
        shifted.filter(move |&(i, shift)| {
            i != side
                && sides[i].from.distance(own.to + shift) < tolerance
                && sides[i]
                    .nearest(own.middle + shift)
                    .distance(own.middle + shift)
                    < 1e3 * tolerance
        })
    }

    /// The side of the outer figure that a period joins to this one, and the shift that leads there.
    pub(super) fn twin(&self, figure: usize, side: usize) -> Option<(usize, Point)> {
        let sides = &self.figures.first().filter(|_| figure == 0)?.sides;
        let name = |side: usize| sides[side].name.as_deref().map(fold);
        let periods = self
            .spec
            .periods()
            .ok()?
            .into_iter()
            .map(|period| period.content.map(|name| Some(fold(&name))));
        let partner = periods
            .flat_map(|[a, b]| [[a.clone(), b.clone()], [b, a]])
            .find(|pair| pair[0] == name(side))?[1]
            .clone();
        // Of several alike, it is the one that is as far along its own boundary.
        let centre = |wanted: &Option<String>| {
            Bounds::around(
                (0..sides.len())
                    .filter(|&i| name(i) == *wanted)
                    .flat_map(|i| [sides[i].from, sides[i].to]),
            )
            .centre()
        };
        let whole = centre(&partner) - centre(&name(side));
        let alike = self
            .likenesses(side)
            .filter(|&(other, _)| name(other) == partner);
        alike.min_by(|a, b| a.1.distance(whole).total_cmp(&b.1.distance(whole)))
    }

    /// These corners, and all their images across the periods.
    pub(super) fn with_images(&self, figure: usize, mut corners: Vec<usize>) -> Vec<usize> {
        let count = self.figures[figure].sides.len();
        let mut done = 0;
        while let Some(&corner) = corners.get(done) {
            let of_start = self
                .twin(figure, corner)
                .map(|(twin, _)| (twin + 1) % count);
            let of_end = self
                .twin(figure, (corner + count - 1) % count)
                .map(|(twin, _)| twin);
            for image in of_start.into_iter().chain(of_end) {
                if !corners.contains(&image) {
                    corners.push(image);
                }
            }
            done += 1;
        }
        corners
    }
}

impl Editor<'_> {
    /// Joins a side to the one that is most squarely opposite. Each gets a name of its own, if it has none.
    pub fn make_periodic(&mut self, selection: Selection) -> Result<()> {
        let Selection {
            figure: 0,
            part: Part::Side(side),
        } = selection
        else {
            refuse!("Only a side of the outer figure can be periodic");
        };
        let sides = &self.old.figures[0].sides;
        let along = (sides[side].to - sides[side].from).normalize_or_zero();
        let slant = |shift: Point| shift.normalize_or_zero().dot(along).abs();
        let Some((other, _)) = self
            .old
            .likenesses(side)
            .min_by(|a, b| slant(a.1).total_cmp(&slant(b.1)))
        else {
            refuse!("No other side is this one shifted, so it cannot be periodic");
        };
        let mut names = Vec::new();
        for (side, word) in [(side, "exit"), (other, "entry")] {
            let is_own = |name: &&String| {
                sides
                    .iter()
                    .filter(|other| other.name.as_ref() == Some(name))
                    .count()
                    == 1
            };
            let name = sides[side].name.as_ref().filter(is_own).cloned();
            if name.is_none() {
                self.name(
                    Selection {
                        figure: 0,
                        part: Part::Side(side),
                    },
                    &self.old.free_name(word),
                )?;
            }
            names.push(name.unwrap_or_else(|| self.old.free_name(word)));
        }
        self.spec
            .conditions
            .retain(|(known, _)| names.iter().all(|name| fold(name) != fold(known)));
        let condition = Condition::Periodic {
            partner: text(&names[1]),
            drop: None,
        };
        self.spec
            .conditions
            .push((names.swap_remove(0), condition.into()));
        Ok(())
    }

    /// Bends a side, and its twin alike.
    pub fn bend_both(&mut self, figure: usize, side: usize, to: Option<Point>) -> Result<()> {
        let to = to.map(|point| point.map(|coordinate| self.tidy(coordinate)));
        if let Some((twin, shift)) = self.old.twin(figure, side) {
            self.bend(figure, twin, to.map(|point| point + shift))?;
        }
        self.bend(figure, side, to)
    }

    /// Adds a corner to a side, and one to its twin.
    pub fn add_corners(&mut self, figure: usize, side: usize, at: Point) -> Result<()> {
        let twin = self
            .old
            .twin(figure, side)
            .map(|(twin, shift)| (twin, at + shift));
        let mut both: Vec<(usize, Point)> = twin.into_iter().chain([(side, at)]).collect();
        // A new corner changes the numbers of the later sides.
        both.sort_by_key(|&(side, _)| std::cmp::Reverse(side));
        both.into_iter()
            .try_for_each(|(side, at)| self.add_corner(figure, side, at))
    }
}
