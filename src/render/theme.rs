//! The one theme, in light and dark.

use egui::{Color32, Context, FontFamily, FontId, Stroke, TextStyle, Theme, Visuals};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Palette {
    /// Behind the fields, and behind the controls.
    pub paper: Color32,
    pub panel: Color32,
    pub control: Color32,
    pub rule: Color32,
    pub ink: Color32,
    pub faint: Color32,
    pub accent: Color32,
    pub cell: Color32,
    pub edge: Color32,
    pub marked: Color32,
    /// Cells that are split only to keep the mesh conforming.
    pub closure: Color32,
    /// The mark of a cell whose order is raised.
    pub raised: Color32,
    pub warning: Color32,
    pub error: Color32,
    /// For runs, after the accent.
    pub curves: [Color32; 5],
}

const fn hex(rgb: u32) -> Color32 {
    Color32::from_rgb((rgb >> 16) as u8, (rgb >> 8) as u8, rgb as u8)
}

impl Palette {
    pub const LIGHT: Self = Self {
        paper: hex(0xffffff),
        panel: hex(0xf3f5f8),
        control: hex(0xe0e5ec),
        rule: hex(0xd3d9e1),
        ink: hex(0x1b2330),
        faint: hex(0x586475),
        accent: hex(0x1565c8),
        cell: hex(0xf1f4f9),
        edge: hex(0x3d4a5e),
        marked: hex(0xff9a3c),
        closure: hex(0x8fd0f2),
        raised: hex(0xe0379b),
        warning: hex(0x945700),
        error: hex(0xc02626),
        curves: [
            hex(0xd55e00),
            hex(0x008a64),
            hex(0xb5509a),
            hex(0x9a7b00),
            hex(0x667085),
        ],
    };

    pub const DARK: Self = Self {
        paper: hex(0x12161d),
        panel: hex(0x1b212b),
        control: hex(0x2d3644),
        rule: hex(0x343e4d),
        ink: hex(0xe6ebf2),
        faint: hex(0x9ca9ba),
        accent: hex(0x62aeff),
        cell: hex(0x242e3d),
        edge: hex(0xb4c3d8),
        marked: hex(0xe8791a),
        closure: hex(0x1f74a8),
        raised: hex(0xe0379b),
        warning: hex(0xf2bd5b),
        error: hex(0xff8080),
        curves: [
            hex(0xff9550),
            hex(0x41cfa2),
            hex(0xe58fcd),
            hex(0xdcc34c),
            hex(0xa3aec2),
        ],
    };

    pub fn of(context: &Context) -> Self {
        if context.theme() == Theme::Dark {
            Self::DARK
        } else {
            Self::LIGHT
        }
    }

    /// The colour of the run with this `Track::colour`. No two numbers give the same.
    pub fn run_colour(&self, colour: usize) -> Color32 {
        /// The golden angle, in turns, keeps each new hue far from those before.
        const HUE_STEP: f32 = 0.381_966;
        let Some(index) = colour.checked_sub(1) else {
            return self.accent;
        };
        self.curves.get(index).copied().unwrap_or_else(|| {
            let hue = (index as f32 * HUE_STEP + 0.83).fract();
            let (saturation, value) = if *self == Self::DARK {
                (0.7, 0.9)
            } else {
                (0.95, 0.35)
            };
            egui::ecolor::Hsva::new(hue, saturation, value, 1.0).into()
        })
    }

    fn visuals(&self, mut visuals: Visuals) -> Visuals {
        visuals.panel_fill = self.panel;
        visuals.window_fill = self.panel;
        visuals.extreme_bg_color = self.paper;
        visuals.warn_fg_color = self.warning;
        visuals.error_fg_color = self.error;
        visuals.weak_text_color = Some(self.faint);
        visuals.window_stroke = Stroke::new(1.0, self.rule);
        visuals.slider_trailing_fill = true;
        visuals.selection.bg_fill = self.panel.lerp_to_gamma(self.accent, 0.38);
        visuals.selection.stroke = Stroke::new(1.0, self.ink);
        let w = &mut visuals.widgets;
        for (widget, glow) in [
            (&mut w.inactive, 0.0),
            (&mut w.hovered, 0.18),
            (&mut w.active, 0.3),
            (&mut w.open, 0.12),
        ] {
            widget.bg_fill = self.control.lerp_to_gamma(self.accent, glow);
            widget.weak_bg_fill = widget.bg_fill;
            widget.fg_stroke.color = self.ink;
            widget.corner_radius = 5.into();
        }
        w.hovered.bg_stroke.color = self.accent;
        w.active.bg_stroke.color = self.accent;
        w.noninteractive.fg_stroke.color = self.ink;
        w.noninteractive.bg_stroke.color = self.rule;
        visuals
    }
}

pub(crate) fn bold(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name("bold".into()))
}

/// Sets the fonts, the spacing and the colours of both variants.
pub(crate) fn install(context: &Context) {
    let mut fonts = egui::FontDefinitions::default();
    let fallbacks = fonts
        .families
        .get(&FontFamily::Monospace)
        .cloned()
        .unwrap_or_default();
    for (name, family, weight) in [
        ("text", FontFamily::Proportional, 420.0),
        ("bold", bold(1.0).family, 620.0),
    ] {
        let mut font =
            egui::FontData::from_static(include_bytes!("../../assets/fonts/InterVariable.ttf"));
        font.tweak.coords.push(b"wght", weight);
        fonts.font_data.insert(name.into(), font.into());
        fonts
            .families
            .insert(family, [vec![name.to_owned()], fallbacks.clone()].concat());
    }
    super::formula::add_fonts(&mut fonts);
    context.set_fonts(fonts);
    context.set_visuals_of(Theme::Light, Palette::LIGHT.visuals(Visuals::light()));
    context.set_visuals_of(Theme::Dark, Palette::DARK.visuals(Visuals::dark()));
    context.all_styles_mut(|style| {
        let sizes = [
            (TextStyle::Body, 13.5),
            (TextStyle::Button, 13.5),
            (TextStyle::Small, 11.5),
        ];
        style
            .text_styles
            .extend(sizes.map(|(text, size)| (text, FontId::proportional(size))));
        style.text_styles.insert(TextStyle::Heading, bold(16.0));
        style.spacing.item_spacing = egui::vec2(7.0, 6.0);
        style.spacing.button_padding = egui::vec2(8.0, 3.0);
        style.spacing.interact_size.y = 22.0;
        style.spacing.tooltip_width = 320.0;
        style.spacing.slider_rail_height = 5.0;
        // A floating bar would cover the buttons at the edge of the side panel.
        style.spacing.scroll = egui::style::ScrollStyle::solid();
        style.interaction.selectable_labels = false;
        style.visuals.text_cursor.blink = false;
    });
}
