//! From the entries of an outline to its sides.

use crate::case::file::value::{Placed, Vector};
use crate::error::Result;
use crate::formula::{Program, Scope};
use crate::geometry::{Bounds, Point, describe};
use crate::mesh::generate::curve::{Curve, Effort};
use crate::mesh::generate::outline::{Bend, Side};
use crate::mesh::generate::spline::smoothen;

/// Points that are nearer than this fraction of their outline's extent are the same.
const SAME_POINT: f64 = 1e-12;
/// A curve's end may miss the next point by this fraction, as one that is typed to eight digits does.
const CURVE_MEETS: f64 = 1e-7;

/// An entry with its formulas worked out.
pub(crate) struct Start {
    pub at: Point,
    pub way: Way,
    pub smooth: bool,
    pub name: Option<String>,
}

/// To the next entry.
pub(crate) enum Way {
    Direct,
    Through(Point),
    Along(Curve),
}

pub(crate) fn curve(formulas: &Vector, scope: &mut Scope) -> Result<Curve> {
    const MOST_SPANS: usize = 4_000;
    /// Long formulas get fewer spans, so that none takes long.
    const MOST_OPERATIONS: usize = 400_000;
    let components = formulas.components(2)?.iter();
    let parsed = components.map(|component| component.parsed(scope, Scope::parse_curve));
    let parsed = parsed.collect::<Result<Vec<_>>>()?;
    let program = Program::new(&scope.graph, &parsed);
    let effort = Effort {
        witnesses: 4_096,
        most_spans: MOST_SPANS.min(MOST_OPERATIONS / program.operations()),
    };
    let path = move |t: f64| Point::from_array(program.evaluate(&[Point::X * t])[0]);
    formulas.locate(Curve::new(path, effort))
}

pub(crate) fn sides(mut outline: Placed<Vec<Placed<Start>>>) -> Result<Vec<Side>> {
    drop_repeated_start(&mut outline.content)?;
    let starts = &outline.content;
    let fewest = |start: &Placed<Start>| match start.content.way {
        Way::Direct => 3,
        Way::Through(_) => 2,
        Way::Along(_) => 1,
    };
    if starts.len() < starts.iter().map(fewest).min().unwrap_or(3) {
        return outline.fail("an outline needs three points, two with an arc, or a closed curve");
    }
    let mut sides = Vec::new();
    for (start, next) in starts.iter().zip(starts.iter().cycle().skip(1)) {
        sides.push(side(start, &next.content)?);
    }
    let smooth: Vec<bool> = starts.iter().map(|start| start.content.smooth).collect();
    smoothen(&mut sides, &smooth).or_else(|(i, fault)| starts[i].locate(Err(fault)))?;
    Ok(sides)
}

/// The sides of a line that does not close. Its last entry is only its end, unless that is a curve.
pub(crate) fn open_sides(line: Placed<Vec<Placed<Start>>>) -> Result<Vec<Side>> {
    let starts = &line.content;
    let mut sides = Vec::new();
    for pair in starts.windows(2) {
        sides.push(side(&pair[0], &pair[1].content)?);
    }
    match starts.last().map(|last| (last, &last.content.way)) {
        Some((last, Way::Along(curve))) => {
            let end = Start {
                at: curve.at(1.0),
                way: Way::Direct,
                smooth: false,
                name: None,
            };
            sides.push(side(last, &end)?);
        }
        Some((last, Way::Through(_))) => {
            return last.fail("the line ends here, so no arc starts at this point");
        }
        _ if sides.is_empty() => return line.fail("a line needs two points, or a curve"),
        _ => {}
    }
    let smooth: Vec<bool> = (0..sides.len())
        .map(|i| i > 0 && starts[i].content.smooth)
        .collect();
    smoothen(&mut sides, &smooth).or_else(|(i, fault)| starts[i].locate(Err(fault)))?;
    Ok(sides)
}

fn side(start: &Placed<Start>, next: &Start) -> Result<Side> {
    let to = next.at;
    let next_blur = match &next.way {
        Way::Along(curve) => curve.blur(0.0),
        _ => 0.0,
    };
    let from = start.content.at;
    let name = start.content.name.clone();
    let curve = match &start.content.way {
        Way::Direct => return start.locate(Side::new(from, to, None, name)),
        Way::Through(point) => return start.locate(Side::new(from, to, Some(*point), name)),
        Way::Along(curve) => curve,
    };
    let bend = Bend::Curve(curve.clone());
    let side = Side {
        from,
        to,
        bend,
        name,
    };
    let end = curve.at(1.0);
    let leeway = CURVE_MEETS * Bounds::around(side.points(2)).extent() + curve.blur(1.0);
    if end.distance(to) > leeway + next_blur {
        return start.fail(format!(
            "the curve ends at [{:?}, {:?}], but the next side starts at {}, {:.1e} away; start one where it ends",
            end.x,
            end.y,
            describe(to, 2),
            end.distance(to)
        ));
    }
    Ok(side)
}

/// People often close an outline by repeating its first point.
fn drop_repeated_start(starts: &mut Vec<Placed<Start>>) -> Result<()> {
    let extent = Bounds::around(starts.iter().map(|start| start.content.at)).extent();
    let [first, _, .., last] = starts.as_slice() else {
        return Ok(());
    };
    let Start { at, way, name, .. } = &last.content;
    if first.content.at.distance(*at) > SAME_POINT * extent {
        return Ok(());
    }
    let namesakes = starts.iter().filter(|start| start.content.name == *name);
    let loses_name = name.is_some() && namesakes.count() == 1;
    if !matches!(way, Way::Direct) || loses_name {
        return last.fail("this point repeats the first, so no side starts at it; `through` and `boundary` go with a side's start");
    }
    if starts.pop().is_some_and(|last| last.content.smooth) {
        starts[0].content.smooth = true;
    }
    Ok(())
}
