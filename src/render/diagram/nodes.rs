//! The magnifier: one cell with its trial nodes, beside the same cell with its test nodes.

use crate::adapt::Settings;
use crate::fem::basis::Basis;
use crate::geometry::{Barycentric, edges};
use crate::render::theme::{Palette, bold};
use crate::stokes::Element;
use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Shape, Stroke, Vec2, vec2};

/// Corners in a unit square, with y down.
const TRIANGLE: [Vec2; 3] = [vec2(0.0, 0.93), vec2(1.0, 0.93), vec2(0.5, 0.064)];
/// Seen so that the nodes of each degree stand apart. The edge from 0 to 1 is at the back.
const TETRAHEDRON: [Vec2; 4] = [
    vec2(0.0, 0.74),
    vec2(1.0, 0.74),
    vec2(0.625, 1.0),
    vec2(0.5, 0.0),
];
/// The cell's part of its picture's width. The neighbours show in the rest.
const CELL_WIDTH: f32 = 0.76;
/// How far the neighbours of a discontinuous cell are moved away, in widths of the cell.
const GAP: f32 = 0.1;

pub(crate) struct Node {
    at: Barycentric,
    /// Whether neighbours have this same unknown.
    pub shared: bool,
}

/// The nodes of one cell.
pub(crate) struct Space {
    element: Element,
    pub velocity: Vec<Node>,
    pub pressure: Vec<Node>,
}

impl Space {
    fn new(element: Element, dim: usize) -> Self {
        let nodes = |degree: usize| {
            let node = |at: Barycentric| Node {
                at,
                shared: !element.is_discontinuous() && at[..=dim].contains(&0.0),
            };
            Basis::well_spaced(dim, degree)
                .positions()
                .map(node)
                .collect()
        };
        Self {
            element,
            velocity: nodes(element.velocity_order()),
            pressure: nodes(element.pressure_order()),
        }
    }

    pub(crate) fn trial_and_test(settings: &Settings, dim: usize) -> [Self; 2] {
        let trial = settings.element;
        let test = if settings.galerkin {
            trial
        } else {
            Element::broken(trial.velocity_order())
        };
        [Self::new(trial, dim), Self::new(test, dim)]
    }
}

pub(crate) fn paint(painter: &Painter, area: Rect, settings: &Settings, dim: usize) {
    let stacked = area.height() > 1.25 * area.width();
    let (first, second) = if stacked {
        area.split_top_bottom_at_fraction(0.5)
    } else {
        area.split_left_right_at_fraction(0.5)
    };
    let magnifier = Magnifier {
        painter: painter.with_clip_rect(area),
        palette: Palette::of(painter.ctx()),
        dim,
        // The longest line of text is about 15 times as wide as it is high.
        text_size: (first.width() / 15.5)
            .min(first.height() / 19.0)
            .clamp(8.0, 24.0),
    };
    let [trial, test] = Space::trial_and_test(settings, dim);
    magnifier.space(first, "Trial", &trial);
    magnifier.space(second, "Test", &test);
}

struct Magnifier {
    painter: Painter,
    palette: Palette,
    dim: usize,
    text_size: f32,
}

#[derive(Clone, Copy)]
enum Marker {
    /// For the velocity.
    Dot,
    /// For the pressure.
    Ring,
}

impl Marker {
    fn shape(self, at: Pos2, radius: f32, colour: Color32) -> Shape {
        match self {
            Self::Dot => Shape::circle_filled(at, 0.55 * radius, colour),
            Self::Ring => Shape::circle_stroke(at, 0.85 * radius, (0.22 * radius, colour)),
        }
    }
}

impl Magnifier {
    /// Two lines of heading, the cell, and three lines of counts.
    fn space(&self, area: Rect, role: &str, space: &Space) {
        let line = 1.4 * self.text_size;
        let side = (area.width() - line)
            .min(area.height() - 5.5 * line)
            .max(0.0);
        let picture =
            Rect::from_center_size(area.center() - vec2(0.0, line / 2.0), Vec2::splat(side));
        let plain = FontId::proportional(self.text_size);
        let write = |at: Pos2, text: &str, font: &FontId, colour: Color32| {
            self.painter
                .text(at, Align2::CENTER_CENTER, text, font.clone(), colour)
        };
        let above = |lines: f32| picture.center_top() - vec2(0.0, lines * line);
        let below = |lines: f32| picture.center_bottom() + vec2(0.0, lines * line);

        let title = format!("{role} space {}", space.element);
        write(
            above(1.6),
            &title,
            &bold(1.1 * self.text_size),
            self.palette.ink,
        );
        write(
            above(0.6),
            continuity(space.element),
            &plain,
            self.palette.faint,
        );
        self.cell(picture, space);

        for (row, name, nodes, marker) in [
            (0.6, "velocity", &space.velocity, Marker::Dot),
            (1.6, "pressure", &space.pressure, Marker::Ring),
        ] {
            let at = below(row) + vec2(line / 3.0, 0.0);
            let text = write(at, &tally(name, nodes), &plain, self.palette.ink);
            let key = text.left_center() - vec2(line / 2.0, 0.0);
            self.painter
                .add(marker.shape(key, 0.3 * line, self.palette.ink));
        }
        for (align, side, text, shared) in [
            (Align2::RIGHT_CENTER, -1.0, "shared", true),
            (Align2::LEFT_CENTER, 1.0, "the cell's own", false),
        ] {
            let at = below(2.6) + vec2((side / 3.0 - 1.0) * line, 0.0);
            self.painter
                .text(at, align, text, bold(self.text_size), self.colour(shared));
        }
    }

    fn colour(&self, shared: bool) -> Color32 {
        if shared {
            self.palette.accent
        } else {
            self.palette.marked
        }
    }

    fn cell(&self, picture: Rect, space: &Space) {
        let (shape, width): (&[Vec2], f32) = match self.dim {
            2 => (&TRIANGLE, CELL_WIDTH * picture.width()),
            _ => (&TETRAHEDRON, 0.9 * picture.width()),
        };
        let place = |&corner: &Vec2| picture.center() + width * (corner - Vec2::splat(0.5));
        let corners: Vec<Pos2> = shape.iter().map(place).collect();
        let crowd = (space.element.velocity_order() * (self.dim - 1)) as f32;
        let radius = width / (14.0 + 2.5 * crowd);
        let stroke = Stroke::new((width / 150.0).max(1.0), self.palette.edge);
        if self.dim == 2 {
            self.neighbours(picture, &corners, space, radius);
            self.painter.add(Shape::convex_polygon(
                corners.clone(),
                self.palette.cell,
                stroke,
            ));
        } else {
            self.tetrahedron(&corners, stroke);
        }
        self.nodes(&self.painter, &corners, space, radius, 1.0);
    }

    fn tetrahedron(&self, corners: &[Pos2], stroke: Stroke) {
        let shaded = self.palette.cell.lerp_to_gamma(self.palette.edge, 0.12);
        for (face, fill) in [([0, 3, 2], self.palette.cell), ([2, 3, 1], shaded)] {
            let points = face.map(|corner| corners[corner]).to_vec();
            self.painter
                .add(Shape::convex_polygon(points, fill, Stroke::NONE));
        }
        for &(i, j) in edges(3) {
            let ends = [corners[i], corners[j]];
            if i.max(j) == 1 {
                let dash = 4.0 * stroke.width;
                self.painter
                    .extend(Shape::dashed_line(&ends, stroke, dash, dash));
            } else {
                self.painter.line_segment(ends, stroke);
            }
        }
    }

    /// The three triangles round the cell, faintly. They touch it only if they share its nodes.
    fn neighbours(&self, picture: Rect, corners: &[Pos2], space: &Space, radius: f32) {
        const OPACITY: f32 = 0.3;
        let painter = self.painter.with_clip_rect(picture);
        let gap = if space.element.is_discontinuous() {
            GAP
        } else {
            0.0
        };
        let stroke = Stroke::new(1.0, self.palette.edge.gamma_multiply(OPACITY));
        for opposite in 0..3 {
            let [apex, a, b] = [0, 1, 2].map(|i| corners[(opposite + i) % 3]);
            let outward = a.lerp(b, 0.5) - apex;
            let shift = gap * a.distance(b) * outward.normalized();
            let mirrored = [a, apex + 2.0 * outward, b].map(|corner| corner + shift);
            let fill = self.palette.cell.gamma_multiply(OPACITY);
            painter.add(Shape::convex_polygon(mirrored.to_vec(), fill, stroke));
            self.nodes(&painter, &mirrored, space, radius, OPACITY);
        }
    }

    fn nodes(&self, painter: &Painter, corners: &[Pos2], space: &Space, radius: f32, opacity: f32) {
        for (nodes, marker) in [
            (&space.pressure, Marker::Ring),
            (&space.velocity, Marker::Dot),
        ] {
            for node in nodes {
                let weighted = corners.iter().zip(node.at);
                let at = weighted.fold(Pos2::ZERO, |sum, (corner, weight)| {
                    sum + corner.to_vec2() * weight as f32
                });
                // The two faces in front are those opposite corners 0 and 1.
                let hidden = self.dim == 3 && node.at[0] > 0.0 && node.at[1] > 0.0;
                let size = if hidden { 0.7 * radius } else { radius };
                if painter.clip_rect().shrink(radius).contains(at) {
                    painter.add(marker.shape(
                        at,
                        size,
                        self.colour(node.shared).gamma_multiply(opacity),
                    ));
                }
            }
        }
    }
}

fn continuity(element: Element) -> &'static str {
    match element.pressure_order() {
        _ if element.is_discontinuous() => "discontinuous",
        0 => "only the pressure jumps",
        _ => "continuous",
    }
}

/// Such as "10 velocity nodes, 9 shared".
fn tally(name: &str, nodes: &[Node]) -> String {
    let shared = nodes.iter().filter(|node| node.shared).count();
    let plural = if nodes.len() == 1 { "" } else { "s" };
    format!("{} {name} node{plural}, {shared} shared", nodes.len())
}
