//! Where each part of a formula goes. Lengths are in units of the font's size, and near TeX's own.

use super::block::Block;
use super::{ITALIC, LARGE, UPRIGHT};
use crate::case::sharing::tex::{Fence, Kind, Node};
use egui::{Color32, FontFamily, FontId, Painter, vec2};

/// The height of a minus sign, on which fractions, sums and fences are centred.
const AXIS: f32 = 0.25;
const RULE: f32 = 0.045;
/// Between a rule or a sign and what stands over or under it.
const CLEARANCE: f32 = 0.14;
const THIN_SPACE: f32 = 0.17;
const BINARY_SPACE: f32 = 0.22;
const RELATION_SPACE: f32 = 0.28;
const BAR_SPACING: f32 = 0.16;
const SCRIPT_SIZE: f32 = 0.7;
const SMALLEST_SIZE: f32 = 0.55;
const LARGE_SIGN_SIZE: f32 = 1.2;
const SUPERSCRIPT_RISE: f32 = 0.4;
const SUBSCRIPT_DROP: f32 = 0.2;

#[derive(Clone, Copy)]
pub(super) struct Setter<'a> {
    painter: &'a Painter,
    size: f32,
    full_size: f32,
}

impl<'a> Setter<'a> {
    pub fn new(painter: &'a Painter, size: f32) -> Self {
        Self {
            painter,
            size,
            full_size: size,
        }
    }

    pub fn set(self, node: &Node) -> Block {
        match node {
            Node::Symbol(sign, kind @ (Kind::Sum | Kind::Integral)) => {
                self.on_axis(self.glyphs(*sign, family(*kind), LARGE_SIGN_SIZE))
            }
            Node::Symbol(sign, kind) => self.glyphs(*sign, family(*kind), 1.0),
            Node::Text(text) => self.glyphs(text, UPRIGHT, 1.0),
            Node::Function { name, .. } => self.glyphs(*name, UPRIGHT, 1.0),
            Node::Bars(count) => self.fence(Fence::Bars(*count), self.size),
            Node::Space(width) => Block::space(width * self.size),
            Node::Row(nodes) => self.row(nodes),
            Node::Scripts { base, below, above } => {
                let set = |script: &Option<Box<Node>>| {
                    script.as_ref().map(|node| self.smaller().set(node))
                };
                if has_limits(base) {
                    self.limits(self.set(base), set(below), set(above))
                } else {
                    self.scripts(self.set(base), set(below), set(above))
                }
            }
            Node::Fraction(top, bottom) => self.fraction(self.set(top), self.set(bottom)),
            Node::Root(inside) => self.root(self.set(inside)),
            Node::Fenced(left, inside, right) => self.fenced(*left, self.set(inside), *right),
        }
    }

    fn smaller(self) -> Self {
        let size = (SCRIPT_SIZE * self.size).max(SMALLEST_SIZE * self.full_size);
        Self { size, ..self }
    }

    fn thickness(self) -> f32 {
        (RULE * self.size).max(1.0 / self.painter.pixels_per_point())
    }

    fn glyphs(self, text: impl Into<String>, family: &str, scale: f32) -> Block {
        let font = FontId::new(scale * self.size, FontFamily::Name(family.into()));
        Block::glyphs(
            self.painter
                .layout_no_wrap(text.into(), font, Color32::PLACEHOLDER),
        )
    }

    fn on_axis(self, sign: Block) -> Block {
        let drop = (sign.ascent - sign.descent) / 2.0 - AXIS * self.size;
        let overhang = sign.overhang;
        let mut block = Block::default();
        block.place(sign, vec2(0.0, drop));
        block.overhang = overhang;
        block
    }

    fn row(self, nodes: &[Node]) -> Block {
        let mut block = Block::default();
        let kinds = kinds(nodes);
        let in_script = self.size < self.full_size;
        for (i, node) in nodes.iter().enumerate() {
            if i > 0 && !in_script {
                block.width += self.size * space_between(kinds[i - 1], kinds[i]);
            }
            block.append(self.set(node));
        }
        block
    }

    fn scripts(self, mut base: Block, below: Option<Block>, above: Option<Block>) -> Block {
        let right = base.width;
        let foot = right - base.overhang;
        // Beside something tall, the scripts move out to its ends.
        let rise = (SUPERSCRIPT_RISE * self.size).max(base.ascent - 0.35 * self.size);
        let mut drop = (SUBSCRIPT_DROP * self.size).max(base.descent);
        if let (Some(below), Some(above)) = (&below, &above) {
            drop = drop.max(below.ascent + above.descent + CLEARANCE * self.size - rise);
        }
        if let Some(below) = below {
            base.place(below, vec2(foot, drop));
        }
        if let Some(above) = above {
            base.place(above, vec2(right, -rise));
        }
        base.width += RULE * self.size;
        base
    }

    fn limits(self, base: Block, below: Option<Block>, above: Option<Block>) -> Block {
        let below = below.unwrap_or_default();
        let above = above.unwrap_or_default();
        let gap = CLEARANCE * self.size;
        let drop = base.descent + gap + below.ascent;
        let rise = base.ascent + gap + above.descent;
        let mut block = Block::space(base.width.max(below.width).max(above.width));
        block.centre(base, 0.0);
        block.centre(below, drop);
        block.centre(above, -rise);
        block
    }

    fn fraction(self, top: Block, bottom: Block) -> Block {
        let axis = -AXIS * self.size;
        let gap = CLEARANCE * self.size + self.thickness();
        let margin = THIN_SPACE * self.size / 2.0;
        let width = top.width.max(bottom.width) + 4.0 * margin;
        let top_baseline = axis - gap - top.descent;
        let bottom_baseline = axis + gap + bottom.ascent;
        let mut block = Block::space(width);
        block.centre(top, top_baseline);
        block.centre(bottom, bottom_baseline);
        block.line(
            vec![vec2(margin, axis), vec2(width - margin, axis)],
            self.thickness(),
        );
        block
    }

    fn root(self, inside: Block) -> Block {
        let em = self.size;
        let top = -inside.ascent.max(0.6 * em) - CLEARANCE * em;
        let bottom = inside.descent + 0.1 * em;
        let mut block = Block::space(0.7 * em);
        block.append(inside);
        // The hook, the foot, the long stroke and the roof.
        let sign = vec![
            vec2(0.05 * em, bottom - 0.38 * em),
            vec2(0.17 * em, bottom - 0.46 * em),
            vec2(0.35 * em, bottom),
            vec2(0.65 * em, top),
            vec2(block.width + 0.05 * em, top),
        ];
        block.line(sign, self.thickness());
        block
    }

    fn fenced(self, left: Fence, inside: Block, right: Fence) -> Block {
        let axis = AXIS * self.size;
        let reach = (inside.ascent - axis).max(inside.descent + axis);
        let height = (2.0 * reach).max(self.size);
        let mut block = self.fence(left, height);
        block.append(inside);
        block.append(self.fence(right, height));
        block
    }

    fn fence(self, fence: Fence, height: f32) -> Block {
        /// Of a bracket in the large typeface.
        const LARGE_HEIGHT: f32 = 1.2;
        let scale = height / self.size;
        match fence {
            Fence::Bracket(sign) if scale < LARGE_HEIGHT => self.glyphs(sign, UPRIGHT, 1.0),
            Fence::Bracket(sign) => self.on_axis(self.glyphs(sign, LARGE, scale / LARGE_HEIGHT)),
            Fence::Bars(count) => {
                // Whole pixels, or three bars would stand unevenly.
                let pixels = self.painter.pixels_per_point();
                let spacing = (BAR_SPACING * self.size * pixels).round().max(2.0) / pixels;
                let top = -AXIS * self.size - height / 2.0;
                let mut block = Block::space(spacing * (count + 1) as f32);
                for bar in 1..=count {
                    let x = spacing * bar as f32;
                    block.line(vec![vec2(x, top), vec2(x, top + height)], self.thickness());
                }
                block
            }
        }
    }
}

pub(crate) fn family(kind: Kind) -> &'static str {
    match kind {
        Kind::Variable => ITALIC,
        Kind::Sum | Kind::Integral => LARGE,
        _ => UPRIGHT,
    }
}

fn has_limits(node: &Node) -> bool {
    matches!(
        node,
        Node::Symbol(_, Kind::Sum) | Node::Function { limits: true, .. }
    )
}

fn kind(node: &Node) -> Kind {
    match node {
        Node::Symbol(_, Kind::Integral) | Node::Function { .. } => Kind::Sum,
        Node::Symbol(_, kind) => *kind,
        Node::Scripts { base, .. } => kind(base),
        _ => Kind::Upright,
    }
}

/// A binary sign with nothing on its left, as in −1, is spaced as a letter.
fn kinds(nodes: &[Node]) -> Vec<Kind> {
    let mut kinds = Vec::new();
    for node in nodes {
        let follows_operand = matches!(kinds.last(), Some(Kind::Variable | Kind::Upright));
        kinds.push(match kind(node) {
            Kind::Binary if !follows_operand => Kind::Upright,
            kind => kind,
        });
    }
    kinds
}

fn space_between(left: Kind, right: Kind) -> f32 {
    match (left, right) {
        (Kind::Relation, Kind::Relation) | (Kind::Opening, _) | (_, Kind::Punctuation) => 0.0,
        (Kind::Relation, _) | (_, Kind::Relation) => RELATION_SPACE,
        (Kind::Binary, _) | (_, Kind::Binary) => BINARY_SPACE,
        (Kind::Sum | Kind::Punctuation, _) | (_, Kind::Sum) => THIN_SPACE,
        _ => 0.0,
    }
}
