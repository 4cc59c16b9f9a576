//! The values under the pointer.

use crate::digits::short;
use crate::mesh::{Location, Sighting, mirror_image};
use crate::post::fields::quantity::Quantity;
use crate::post::fields::values::pressure_origin;
use crate::post::scene::Scene;
use crate::post::surfaces::surface::Surface;
use crate::render::camera::Lens;
use crate::render::theme::Palette;
use crate::render::typeset::{count, number, with_subscripts};
use egui::{Align2, FontId, Painter, Pos2, vec2};

/// The nearest face under a position.
pub(crate) fn pick_solid(solid: &Surface, lens: &Lens, position: Pos2) -> Option<Location> {
    let hit = |corners: &[crate::post::surfaces::surface::Corner]| {
        let points = [0, 1, 2].map(|i| solid.clip_box.world(corners[i].position));
        let [a, b, c] = points.map(|point| lens.project(point) - position);
        let areas = [(b, c), (c, a), (a, b)].map(|(u, v)| f64::from(u.x * v.y - u.y * v.x));
        let weights = areas.map(|area| area / areas.iter().sum::<f64>());
        let nearness: f64 = (0..3)
            .map(|i| weights[i] * points[i].dot(lens.world_from_view.z_axis))
            .sum();
        let at = std::array::from_fn(|j| {
            (0..3)
                .map(|i| weights[i] * f64::from(corners[i].at[j]))
                .sum()
        });
        weights.iter().all(|&weight| weight >= 0.0).then_some((
            nearness,
            Location {
                cell: corners[0].cell as usize,
                at,
            },
        ))
    };
    solid
        .corners
        .chunks(3)
        .filter_map(hit)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|hit| hit.1)
}

pub(crate) fn readout(
    scene: &Scene,
    quantity: Quantity,
    sighting: &Sighting,
    lens: &Lens,
) -> String {
    let found = &sighting.location;
    let level = scene.level();
    let dim = scene.level().mesh.dim;
    let simplex = level.mesh.simplex(found.cell);
    let value = level.solution.flow.value(found);
    let mut point = simplex.point(&found.at);
    let mut velocity = value.truncate();
    if sighting.mirrored {
        point = mirror_image(point);
        velocity = mirror_image(velocity);
    }
    // As many digits as tell one pixel from the next.
    let coordinate = |c: f64| {
        short(
            c,
            (c.abs() / lens.scale).log10().ceil().clamp(1.0, 15.0) as usize,
        )
        .replace('-', "−")
    };
    let vector = |parts: Vec<String>| format!("({})", parts[..dim].join(", "));
    let order = level
        .solution
        .orders
        .get(found.cell)
        .map_or(String::new(), |order| format!(", k = {order}"));
    let mut lines = vec![
        format!("at {}", vector(point.to_array().map(coordinate).to_vec())),
        format!(
            "u = {}",
            vector(
                velocity
                    .to_array()
                    .map(|component| number(component, 4))
                    .to_vec()
            )
        ),
        format!("p = {}", on_top_of(pressure_origin(level), value.w)),
        format!(
            "cell {}, h = {}{order}",
            count(found.cell),
            number(simplex.diameter(), 3)
        ),
    ];
    lines.extend(level.estimator().map(|_| {
        format!(
            "E_K = {}",
            number(
                level.solution.marking_indicators()[found.cell]
                    .iter()
                    .sum::<f64>()
                    .sqrt(),
                3
            )
        )
    }));
    let further = scene.layer(quantity).filter(|_| {
        !quantity.is_mesh()
            && !matches!(
                quantity,
                Quantity::Pressure | Quantity::Estimator | Quantity::CellSize
            )
    });
    lines.extend(further.map(|layer| {
        format!(
            "{} = {}",
            quantity.title(),
            number(layer.values.seen(sighting), 4)
        )
    }));
    // The flow on one line, and the cell on another.
    let (flow, cell) = lines.split_at(3);
    format!("{}\n{}", flow.join("    "), cell.join("    "))
}

/// Such as "101325 + 2.5×10⁻⁶", where four digits of the sum would say nothing.
fn on_top_of(origin: f64, value: f64) -> String {
    if origin == 0.0 {
        return number(value, 4);
    }
    let sign = if value < origin { '−' } else { '+' };
    format!(
        "{} {sign} {}",
        number(origin, 14),
        number((value - origin).abs(), 4)
    )
}

/// Text over the caption, in the top left corner of the painter's area. Where it would reach the tools, it goes to the bottom.
pub(crate) fn plate(painter: &Painter, text: &str, palette: &Palette) {
    let text = painter.layout_job(with_subscripts(
        text,
        FontId::proportional(12.5),
        palette.ink,
    ));
    let margin = vec2(8.0, 3.0);
    const FOR_TOOLS: f32 = 540.0;
    let area = painter
        .clip_rect()
        .intersect(painter.ctx().content_rect())
        .shrink2(margin);
    let corner = if text.size().x + FOR_TOOLS < area.width() {
        Align2::LEFT_TOP
    } else {
        Align2::LEFT_BOTTOM
    };
    let place = corner.align_size_within_rect(text.size(), area);
    let painter = painter.clone().with_layer_id(egui::LayerId::new(
        egui::Order::Foreground,
        egui::Id::unique("readout"),
    ));
    painter.rect(
        place.expand2(margin),
        5.0,
        palette.panel,
        (1.0, palette.rule),
        egui::StrokeKind::Inside,
    );
    painter.galley(place.min, text, palette.ink);
}
