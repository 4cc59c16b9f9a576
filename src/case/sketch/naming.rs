//! The names of sides, and the conditions that go with them.

use super::editor::Editor;
use super::{Part, Role, Selection, Sketch};
use crate::case::file::spec::{Condition, Contour, Spec};
use crate::case::file::value::{Literal, Value};
use crate::error::Result;
use crate::files::text::fold;
use crate::mesh::generate::extrude::LIDS;

pub(super) fn text(words: &str) -> Value {
    Literal::Text(words.to_owned()).into()
}

/// The boundaries that a depth adds.
fn lids(spec: &Spec) -> impl Iterator<Item = String> {
    spec.depth()
        .into_iter()
        .flat_map(|_| LIDS.map(String::from))
}

impl Sketch {
    /// Each once, in the order of the sides.
    pub fn names(&self) -> Vec<String> {
        let mut seen = rustc_hash::FxHashSet::default();
        let walls = self
            .figures
            .iter()
            .filter(|figure| !matches!(figure.role, Role::Region(_)));
        let sides = walls.flat_map(|figure| &figure.sides);
        let names = sides
            .filter_map(|side| side.name.clone())
            .chain(lids(&self.spec));
        names.filter(|name| seen.insert(fold(name))).collect()
    }

    /// The word itself, or with a number if a side or a region has it already.
    pub fn free_name(&self, word: &str) -> String {
        let regions = self
            .figures
            .iter()
            .filter_map(|figure| region_name(&figure.role));
        let taken: Vec<String> = self
            .names()
            .iter()
            .map(|name| fold(name))
            .chain(regions)
            .collect();
        let numbered = (2..).map(|number| format!("{word}{number}"));
        let mut names = [word.to_owned()].into_iter().chain(numbered);
        names
            .find(|name| !taken.contains(&fold(name)))
            .unwrap_or_default()
    }

    /// Of a side, or of a figure whose sides agree.
    pub fn name_of(&self, Selection { figure, part }: Selection) -> Option<&str> {
        let figure = self.figures.get(figure)?;
        match part {
            Part::Side(i) => figure.sides.get(i)?.name.as_deref(),
            Part::Whole => figure.name(),
            Part::Corner(_) => None,
        }
    }

    /// Whether a condition for this would also go to other plain walls, which nobody means.
    pub fn needs_own_name(&self, selection: Selection) -> bool {
        let Some(name) = self.name_of(selection).map(fold) else {
            return true;
        };
        let has_condition = self
            .spec
            .conditions
            .iter()
            .any(|given| fold(&given.0) == name);
        let sides = self.figures.iter().flat_map(|figure| &figure.sides);
        let namesakes = sides.filter(|side| side.name.as_deref().map(fold).as_ref() == Some(&name));
        !has_condition && selection.part != Part::Whole && namesakes.count() > 1
    }
}

fn region_name(role: &Role) -> Option<String> {
    match role {
        Role::Region(name) => Some(fold(name)),
        _ => None,
    }
}

/// The `boundary` of each side.
fn names_mut(contour: &mut Contour) -> Vec<&mut Option<Value>> {
    match contour {
        Contour::Circle(circle) => vec![&mut circle.boundary],
        Contour::Rectangle(..) => Vec::new(),
        Contour::Outline(corners) => {
            let corners = corners.content.iter_mut();
            corners.map(|corner| &mut corner.content.boundary).collect()
        }
    }
}

impl Editor<'_> {
    pub fn name(&mut self, selection: Selection, name: &str) -> Result<()> {
        let name = name.trim();
        let names = names_mut(&mut self.contours[selection.figure]);
        for (i, old) in names.into_iter().enumerate() {
            if selection.part == Part::Whole || selection.part == Part::Side(i) {
                *old = (!name.is_empty()).then(|| text(name));
            }
        }
        // A side takes its condition along to a new name.
        let is_new = !name.is_empty() && self.old.free_name(name) == name;
        let old = self.old.name_of(selection).map(fold).filter(|_| is_new);
        let conditions = &mut self.spec.conditions;
        if let Some(i) = conditions
            .iter()
            .position(|given| Some(fold(&given.0)) == old)
        {
            conditions.insert(i + 1, (name.to_owned(), conditions[i].1.clone()));
        }
        for (_, condition) in conditions {
            if let Condition::Periodic { partner, .. } = &mut condition.content
                && partner.text().ok().map(|partner| fold(&partner)) == old
            {
                partner.content = text(name).content;
            }
        }
        Ok(())
    }

    pub fn set_condition(&mut self, name: &str, condition: Condition) {
        let conditions = &mut self.spec.conditions;
        match conditions.iter_mut().find(|given| fold(&given.0) == name) {
            Some(given) => given.1.content = condition,
            None => conditions.push((name.to_owned(), condition.into())),
        }
    }

    /// A condition goes with the last side that has its name, and a material with the last such region.
    pub fn drop_lost_conditions(&mut self) {
        let names = self.contours.iter_mut().flat_map(names_mut);
        let texts = names.filter_map(|name| name.as_ref()?.text().ok());
        let now: Vec<String> = texts
            .map(|name| fold(&name))
            .chain(lids(&self.spec))
            .collect();
        let mut lost: Vec<String> = self.old.names().iter().map(|name| fold(name)).collect();
        lost.retain(|name| !now.contains(name));
        let has_lost_partner = |condition: &Condition| matches!(condition, Condition::Periodic { partner, .. } if partner.text().is_ok_and(|partner| lost.contains(&fold(&partner))));
        self.spec
            .conditions
            .retain(|given| !lost.contains(&fold(&given.0)) && !has_lost_partner(&given.1.content));
        let regions: Vec<String> = self.roles.iter().filter_map(region_name).collect();
        self.spec
            .materials
            .retain(|given| regions.contains(&fold(&given.0)));
    }
}
