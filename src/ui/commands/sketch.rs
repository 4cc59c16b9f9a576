//! Editing the shape and the parameters.

use crate::case::building::depth::with_depth;
use crate::case::editing::defining::{Definition, defined};
use crate::case::editing::draft::BoundaryDraft;
use crate::case::editing::materials::{MaterialEdit, with_material};
use crate::case::parameters::{Assignment, assigned};
use crate::case::sketch::{Edit, Part, Selection, Sketch, Template};
use crate::digits::rounded;
use crate::error::{Result, refuse};
use crate::geometry::{Bounds, Point};
use crate::mesh::generate::extrude::LIDS;
use crate::post::fields::quantity::Quantity;
use crate::ui::model::Model;
use crate::ui::model::document::Hold;
use crate::ui::model::notices::Severity;
use crate::ui::model::preferences::Tab;
use crate::ui::model::sketching::{Choices, Pen, Sketching};
use std::f64::consts::FRAC_PI_2;
use std::sync::Arc;

/// What an empty sheet shows.
const SHEET: Point = Point::new(10.0, 6.0, 0.0);

pub(crate) enum SketchCommand {
    /// Opens the editor, or closes it.
    Open(bool),
    Choose(Choices),
    /// A drag begins, of the shape or of a parameter's slider.
    Grab,
    Apply(Edit),
    /// Gives a side or a figure a condition, and a name of its own that is made of this word.
    Single(Selection, &'static str, BoundaryDraft),
    Assign(Assignment),
    Define(Definition),
    /// Changes the material of the region with this name.
    SetMaterial(String, MaterialEdit),
    /// A number or a formula. None at all makes the shape plane again.
    SetDepth(String),
}

/// `scale` is the length of one point of the screen, and `now` is in seconds.
pub fn carry_out(command: SketchCommand, model: &mut Model, scale: f64, now: f64) {
    // Well below what can be seen, so that a turned rectangle is still one.
    let grain = 10f64.powf(scale.log10().floor() - 2.0);
    let outcome = match command {
        SketchCommand::Open(true) => open(model),
        SketchCommand::Open(false) => close(model),
        SketchCommand::Choose(choices) => return choose(model, choices),
        SketchCommand::Grab => return grab(model),
        SketchCommand::Apply(edit) => apply(model, &edit, grain, now),
        SketchCommand::Single(selection, word, boundary) => {
            single(model, selection, word, boundary, now)
        }
        SketchCommand::Assign(assignment) => assign(model, assignment, now),
        SketchCommand::Define(change) => define(model, &change, grain, now),
        SketchCommand::SetMaterial(region, edit) => set_material(model, &region, &edit, now),
        SketchCommand::SetDepth(depth) => set_depth(model, &depth, now),
    };
    model.follow_text();
    match (outcome, &mut model.sketching) {
        (Ok(()), _) => {}
        (Err(fault), Some(sketching)) => sketching.remark = Some(fault.cause),
        (Err(fault), None) => model.notices.add(Severity::Note, fault.cause),
    }
}

pub fn open(model: &mut Model) -> Result<()> {
    if model.sketching.is_some() {
        return Ok(());
    }
    let case = &model.document.base;
    if !case.is_drawn() {
        refuse!("This shape comes from a mesh file, so it cannot be redrawn here");
    }
    let sketch = Sketch::new(&case.name, &model.document.text)?;
    let bounds = sketch
        .bounds()
        .unwrap_or(Bounds::around([Point::ZERO, SHEET]));
    let is_blank = sketch.figures.is_empty();
    let arrangement = &mut model.arrangement;
    let place = |wanted: fn(&Quantity) -> bool| arrangement.quantities.iter().position(wanted);
    let picture =
        place(|&quantity| quantity == Quantity::Speed).or(place(|quantity| !quantity.is_diagram()));
    if picture.is_none() {
        arrangement.quantities[0] = Quantity::Speed;
    }
    model.sketching = Some(Sketching {
        sketch: Arc::new(sketch),
        grabbed: None,
        choices: Choices {
            pen: if is_blank { Pen::Outline } else { Pen::Select },
            selection: None,
            path: Vec::new(),
            width: rounded(bounds.extent() / 12.0, 1),
            snap: true,
        },
        remark: None,
        waiting: None,
        enlarged_before: arrangement.enlarged.replace(picture.unwrap_or(0)),
    });
    model.session.playback.phase = None;
    model.session.compared = None;
    model.preferences.sidebar = true;
    model.preferences.tab = Tab::Problem;
    let camera = &mut model.view.camera;
    camera.target = None;
    camera.part = None;
    camera.frame = Some(if is_blank {
        bounds
    } else {
        case.domain().bounds()
    });
    // A solid is drawn on from above.
    (camera.azimuth, camera.elevation) = (-FRAC_PI_2, FRAC_PI_2);
    Ok(())
}

fn close(model: &mut Model) -> Result<()> {
    if model.session.blank {
        refuse!("There is no flow yet. Draw a shape, or open a case");
    }
    model.stop_sketching();
    Ok(())
}

fn choose(model: &mut Model, choices: Choices) {
    let Some(sketching) = &mut model.sketching else {
        return;
    };
    if choices.selection.is_some() {
        model.preferences.tab = Tab::Problem;
    }
    sketching.choices = choices;
    sketching.waiting = None;
    sketching.remark = None;
}

fn grab(model: &mut Model) {
    model.document.hold = Hold::Grabbed;
    if let Some(sketching) = &mut model.sketching {
        sketching.grabbed = Some(sketching.sketch.clone());
    }
}

fn apply(model: &mut Model, edit: &Edit, grain: f64, now: f64) -> Result<()> {
    let Some(sketching) = &mut model.sketching else {
        return Ok(());
    };
    if sketching.sketch.text != model.document.text {
        refuse!("Mend the error under Problem first");
    }
    let grabbed = sketching
        .grabbed
        .as_ref()
        .filter(|_| model.document.hold != Hold::Free);
    let edited = grabbed.unwrap_or(&sketching.sketch).edited(edit, grain);
    let unknown = edited
        .as_ref()
        .err()
        .and_then(|fault| fault.unknown_name.clone());
    sketching.waiting = unknown.map(|name| (name, edit.clone()));
    let edited = edited?;
    let sketch = Arc::new(edited.sketch);
    model
        .document
        .rewrite(sketch.text.clone(), sketch.names(), now);
    let choices = &mut sketching.choices;
    match *edit {
        Edit::AddHole(_)
        | Edit::AddPlate(_)
        | Edit::SetRole(..)
        | Edit::ReplaceOuter(_)
        | Edit::Channel { .. } => {
            choices.selection = edited.newest.map(|figure| Selection {
                figure,
                part: Part::Whole,
            });
            choices.pen = Pen::Select;
            choices.path.clear();
        }
        Edit::AddCorner { figure, at, .. } => {
            let sides = &sketch.figures[figure].sides;
            let nearest = (0..sides.len()).min_by(|&a, &b| {
                sides[a]
                    .from
                    .distance(at)
                    .total_cmp(&sides[b].from.distance(at))
            });
            choices.selection = nearest.map(|corner| Selection {
                figure,
                part: Part::Corner(corner),
            });
        }
        Edit::Delete(_) => choices.selection = None,
        _ => {}
    }
    sketching.sketch = sketch;
    sketching.remark = edited.remark;
    Ok(())
}

fn single(
    model: &mut Model,
    selection: Selection,
    word: &str,
    boundary: BoundaryDraft,
    now: f64,
) -> Result<()> {
    let Some(Sketching { sketch, .. }) = &model.sketching else {
        return Ok(());
    };
    let key = sketch.free_name(word);
    let named = sketch
        .edited(&Edit::Name(selection, key.clone()), 1.0)?
        .sketch;
    let base = &model.document.base;
    let before = crate::case::editing::draft::Draft::of_text(base, &named.text, named.names());
    let mut draft = before.clone();
    if let Some(own) = draft.boundaries.iter_mut().find(|own| own.key == key) {
        *own = BoundaryDraft { key, ..boundary };
    }
    let text = draft.written(&before, base, &named.text)?;
    model.document.rewrite(text, named.names(), now);
    Ok(())
}

fn assign(model: &mut Model, assignment: Assignment, now: f64) -> Result<()> {
    let document = &mut model.document;
    let text = assigned(&document.base.name, &document.text, &[assignment])?;
    document.rewrite(text, document.draft.names.clone(), now);
    Ok(())
}

fn set_material(model: &mut Model, region: &str, edit: &MaterialEdit, now: f64) -> Result<()> {
    let document = &mut model.document;
    let text = with_material(&document.base.name, &document.text, region, edit)?;
    document.rewrite(text, document.draft.names.clone(), now);
    Ok(())
}

fn define(model: &mut Model, change: &Definition, grain: f64, now: f64) -> Result<()> {
    let document = &mut model.document;
    let text = defined(&document.base.name, &document.text, change)?;
    let swept = document
        .parameters
        .get(model.plot.parameter)
        .map(|swept| swept.name.clone());
    document.rewrite(text, document.draft.names.clone(), now);
    if let Some(place) = document
        .parameters
        .iter()
        .position(|known| Some(&known.name) == swept.as_ref())
    {
        model.plot.parameter = place;
    }
    model.follow_text();
    match model
        .sketching
        .as_mut()
        .and_then(|sketching| sketching.waiting.take())
    {
        Some((_, edit)) => apply(model, &edit, grain, now),
        None => Ok(()),
    }
}

fn set_depth(model: &mut Model, depth: &str, now: f64) -> Result<()> {
    let document = &mut model.document;
    let text = with_depth(&document.base.name, &document.text, depth)?;
    let mut names = document.draft.names.clone();
    if !document.draft.depth.is_empty() {
        names.retain(|name| !LIDS.contains(&name.as_str()));
    }
    if !depth.trim().is_empty() {
        names.extend(LIDS.map(String::from));
    }
    document.rewrite(text, names, now);
    // A solid is best seen from aside.
    model.stop_sketching();
    Ok(())
}

/// Drops the points clicked so far, or else the pen and the selection, or else leaves the editor.
pub fn escape(sketching: &Sketching) -> SketchCommand {
    let mut choices = sketching.choices.clone();
    if choices.path.is_empty() {
        choices.pen = Pen::Select;
        choices.selection = None;
    }
    choices.path.clear();
    match choices == sketching.choices {
        true => SketchCommand::Open(false),
        false => SketchCommand::Choose(choices),
    }
}

/// A case from File > New opens in the shape's editor.
pub fn open_if_new(model: &mut Model) {
    if let Some(template) = Template::of_case(&model.document.base.name) {
        model.session.blank = template == Template::Sheet;
        model.session.playback.follow_to_end();
        // A template is a plane shape, so it can be drawn.
        _ = open(model);
    }
}
