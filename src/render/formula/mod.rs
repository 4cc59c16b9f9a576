//! Mathematics, set as in print from a [subset of TeX](crate::case::sharing::tex).

mod block;
pub(crate) mod setter;

use crate::case::sharing::tex::{self, Node};
use block::Block;
use egui::{Color32, FontData, FontDefinitions, FontFamily, Painter, Pos2, Vec2, vec2};
use setter::Setter;

const UPRIGHT: &str = "formula upright";
const ITALIC: &str = "formula italic";
const LARGE: &str = "formula large";

pub(crate) struct Formula {
    block: Block,
    colour: Color32,
}

impl Formula {
    /// A source that does not parse is shown as it is.
    pub fn new(painter: &Painter, source: &str, font_size: f32, colour: Color32) -> Self {
        let node = tex::parse(source).unwrap_or_else(|_| Node::Text(source.into()));
        let block = Setter::new(painter, font_size).set(&node);
        Self { block, colour }
    }

    pub fn size(&self) -> Vec2 {
        vec2(self.block.width, self.block.height())
    }

    pub fn paint(&self, painter: &Painter, top_left: Pos2) {
        let origin = top_left + vec2(0.0, self.block.ascent);
        self.block.paint(painter, origin, self.colour);
    }
}

/// Adds KaTeX's typefaces, with the proportional family for other letters in `\text`.
pub(super) fn add_fonts(fonts: &mut FontDefinitions) {
    let files: [(&str, &'static [u8]); 3] = [
        (
            UPRIGHT,
            include_bytes!("../../../assets/fonts/KaTeX_Main-Regular.ttf"),
        ),
        (
            ITALIC,
            include_bytes!("../../../assets/fonts/KaTeX_Math-Italic.ttf"),
        ),
        (
            LARGE,
            include_bytes!("../../../assets/fonts/KaTeX_Size1-Regular.ttf"),
        ),
    ];
    for (name, bytes) in files {
        let mut family = vec![name.to_owned()];
        if name == UPRIGHT {
            family.extend(fonts.families[&FontFamily::Proportional].clone());
        }
        fonts
            .font_data
            .insert(name.into(), FontData::from_static(bytes).into());
        fonts.families.insert(FontFamily::Name(name.into()), family);
    }
}
