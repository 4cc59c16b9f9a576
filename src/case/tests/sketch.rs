use crate::Case;
use crate::case::builtin;
use crate::case::sketch::edit::Edited;
use crate::case::sketch::typing::Field;
use crate::case::sketch::*;
use crate::geometry::{Circle, Point};
use crate::testing::{assert_close, last};

fn at(x: f64, y: f64) -> Point {
    Point::new(x, y, 0.0)
}

fn part(figure: usize, part: Part) -> Selection {
    Selection { figure, part }
}

fn after(text: &str, edits: &[Edit]) -> Edited {
    let sketch = Sketch::new("case", text).unwrap();
    let start = Edited {
        sketch,
        remark: None,
        newest: None,
    };
    edits
        .iter()
        .fold(start, |now, edit| now.sketch.edited(edit, 1e-5).unwrap())
}

#[test]
fn a_drag_changes_only_the_numbers_that_it_moves() {
    let text = builtin::case("cylinder").unwrap();
    let moved = after(
        text,
        &[Edit::Move(part(1, Part::Whole), at(0.1 + 0.2, -0.5))],
    );
    assert_eq!(
        moved.sketch.text,
        text.replace("center = [0, 0]", "center = [0.3, -0.5]")
    );
}

#[test]
fn a_parameter_follows_a_drag_and_other_formulas_hold_still() {
    let text = "[define]\nd = { value = 1, min = 0, max = 3 } # deep\n\n[mesh]\n\
        outline = [{ at = [0, '-d'] }, { at = ['2*d', '-d'] }, { at = [1, 1] }]\n";
    let lowered = after(text, &[Edit::Move(part(0, Part::Side(0)), at(0.0, -0.5))]);
    assert_eq!(
        lowered.sketch.text,
        text.replace("value = 1", "value = 1.5")
    );
    assert!(lowered.remark.unwrap().contains("d=1.5"));
    let held = after(text, &[Edit::Move(part(0, Part::Corner(1)), at(0.5, 0.0))]);
    assert_eq!(held.sketch.text, text);
    assert!(held.remark.unwrap().contains("2*d"));
}

#[test]
fn a_sheet_becomes_a_file_that_a_person_could_have_typed() {
    let square = vec![at(0.0, 0.0), at(4.0, 0.0), at(4.0, 2.0), at(0.0, 2.0)];
    let circle = |x| {
        Edit::AddHole(NewFigure::Circle(Circle {
            centre: at(x, 1.0),
            radius: 0.25,
        }))
    };
    let edits = [
        Edit::ReplaceOuter(NewFigure::Polygon(square)),
        circle(1.0),
        circle(2.0),
        Edit::Delete(part(1, Part::Whole)),
        Edit::Bend {
            figure: 0,
            side: 0,
            through: Some(at(2.0, -0.5)),
        },
        Edit::AddCorner {
            figure: 0,
            side: 2,
            at: at(2.0, 2.0),
        },
        Edit::SetSmooth(part(0, Part::Corner(3)), true),
        Edit::Type(part(0, Part::Corner(3)), Field::At(1), "pi".into()),
        Edit::Name(part(0, Part::Side(4)), "inlet".into()),
    ];
    let expected = r#"title = "My shape"

[mesh]
outline = [
  { at = [0, 0], boundary = "wall", through = [2, -0.5] },
  { at = [4, 0], boundary = "wall" },
  { at = [4, 2], boundary = "wall" },
  { at = [2, "pi"], boundary = "wall", smooth = true },
  { at = [0, 2], boundary = "inlet" },
]

[[mesh.hole]]
circle = { center = [2, 1], radius = 0.25, boundary = "body2" }
"#;
    assert_eq!(after(Template::Sheet.text(), &edits).sketch.text, expected);
    Case::parse(expected).unwrap();
}

#[test]
fn a_condition_follows_its_side_to_a_new_name_and_goes_with_it() {
    let text = Template::Channel.text();
    let renamed = after(text, &[Edit::Name(part(0, Part::Side(3)), "pump".into())])
        .sketch
        .text;
    assert!(renamed.contains("[boundary.pump]\ninflow = 2") && !renamed.contains("inlet"));
    let edits = [
        Edit::AddCorner {
            figure: 0,
            side: 0,
            at: at(3.0, 0.0),
        },
        Edit::Delete(part(0, Part::Corner(4))),
    ];
    assert!(!after(text, &edits).sketch.text.contains("inflow"));
}

#[test]
fn a_rectangle_keeps_its_names_and_formulas_as_an_outline() {
    let text =
        "[mesh]\nrectangle = [['pi', 1], [0, 0]]\n[boundary.top]\nvelocity = ['x*(pi - x)', 0]\n";
    let sketch = after(text, &[Edit::Move(part(0, Part::Corner(0)), at(0.5, 0.0))]).sketch;
    assert_eq!(sketch.names(), ["bottom", "right", "top", "left"]);
    assert_eq!(sketch.fields(part(0, Part::Corner(2)))[0].1, "pi");
    Case::parse(&sketch.text).unwrap();
}

#[test]
fn an_arc_keeps_its_angle_when_an_end_moves_and_its_circle_when_it_is_split() {
    let text = "[mesh]\noutline = [{ at = [-1, 0] }, { at = [1, 0], through = [0, 1] }]\n";
    let moved = after(text, &[Edit::Move(part(0, Part::Corner(1)), at(2.0, 0.0))]).sketch;
    assert!(moved.text.contains("through = [1, 2]"));
    let split = after(
        text,
        &[Edit::AddCorner {
            figure: 0,
            side: 1,
            at: at(0.6, 0.8),
        }],
    )
    .sketch;
    let arcs = split.figures[0].sides[1..]
        .iter()
        .flat_map(|side| &side.line);
    assert!(
        arcs.into_iter()
            .all(|point| (point.length() - 1.0).abs() < 1e-4)
    );
}

#[test]
fn a_serpentine_has_the_resistance_of_its_length() {
    let path = vec![
        at(0.0, 0.0),
        at(9.0, 0.0),
        at(9.0, 2.0),
        at(1.0, 2.0),
        at(1.0, 5.0),
        at(9.0, 5.0),
    ];
    let sketch = after(
        Template::Sheet.text(),
        &[Edit::Channel { path, width: 1.0 }],
    )
    .sketch;
    let level = last(&Case::parse(&sketch.text).unwrap(), "element=P3P3 levels=1");
    let inlet = level
        .boundaries()
        .iter()
        .find(|result| result.name == "inlet")
        .unwrap();
    // Each of the four bends cuts a corner by 2 − π/2.
    let length = 30.0 - 4.0 * (2.0 - std::f64::consts::FRAC_PI_2);
    assert_close(inlet.pressure, 12.0 * length, 0.01);
}

#[test]
fn flaws_are_found_where_they_are() {
    let text = builtin::case("cylinder").unwrap();
    let flaws = |x, y| {
        after(text, &[Edit::Move(part(1, Part::Whole), at(x, y))])
            .sketch
            .flaws(1e-4)
    };
    assert!(flaws(0.0, 0.99).spots.is_empty() && flaws(0.0, 0.99).astray.is_empty());
    // A hole may cross a wall, but a figure may not cross itself.
    assert!(flaws(0.0, 1.4).spots.is_empty() && flaws(0.0, 1.4).astray.is_empty());
    let bow = "mesh.outline = [{ at = [0, 0] }, { at = [2, 2] }, { at = [2, 0] }, { at = [0, 2] }]";
    assert!(
        matches!(after(bow, &[]).sketch.flaws(1e-4).spots[..], [spot] if spot.distance(at(1.0, 1.0)) < 1e-9)
    );
    assert_eq!(flaws(0.0, 5.0).astray, [1]);
}

#[test]
fn every_template_but_the_sheet_solves_with_no_warning() {
    for template in [Template::Box, Template::Channel, Template::Disc] {
        assert_eq!(Case::parse(template.text()).unwrap().warnings(), [""; 0]);
    }
}
