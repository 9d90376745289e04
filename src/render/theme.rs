//! The theme: every colour by its role, light and dark, with the fonts and the spacing.
//!
//! It has three greys for surfaces, three for text and one accent. Amber and red mean trouble and
//! nothing else.

use std::sync::Arc;

use eframe::egui::style::{HandleShape, WidgetVisuals};
use eframe::egui::{
    self, Color32, CornerRadius, FontData, FontDefinitions, FontFamily, FontId, Margin, Shadow,
    Stroke, TextStyle, vec2,
};

/// The height of a row of controls, in points.
pub(crate) const ROW_HEIGHT: f32 = 24.0;
pub(crate) const GAP: f32 = 8.0;
pub(crate) const MARGIN: i8 = 12;
pub(crate) const CORNER_RADIUS: u8 = 5;

const STRONG_FAMILY: &str = "strong";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Theme {
    pub(crate) is_dark: bool,
    /// The factor on the size of type and of glyphs: 1, or more when presenting.
    pub(crate) type_scale: f32,
    /// The factor on the width of lines: 1, or more when presenting.
    pub(crate) line_scale: f32,

    /// The colour behind the model and the plots.
    pub(crate) background: Color32,
    pub(crate) panel: Color32,
    /// The fill of text fields, and of buttons under the pointer.
    pub(crate) raised: Color32,
    /// The colour of the hairlines between panels, and of grids.
    pub(crate) border: Color32,
    pub(crate) text_strong: Color32,
    pub(crate) text: Color32,
    pub(crate) text_dim: Color32,
    pub(crate) accent: Color32,
    /// The colour of text on a fill of the accent.
    pub(crate) on_accent: Color32,
    pub(crate) warning: Color32,
    pub(crate) error: Color32,

    /// The colour of a flat body that shows no field.
    pub(crate) body: Color32,
    /// The colour of a shaded body that shows no field. It is light, so that the shading shows.
    pub(crate) shaded_body: Color32,
    pub(crate) rigid_tool: Color32,
    /// The colour towards which a field fades on a face that lights up. It is paler than any
    /// contour colour, so that it shows on all of them.
    pub(crate) field_tint: Color32,
    /// The colour of knot lines. It is translucent, so that it shows on any contour colour.
    pub(crate) knot_line: Color32,
    /// The colour of the undeformed outline.
    pub(crate) ghost: Color32,
    pub(crate) net: Color32,
    /// The fill of a control point; its rim is `free_side`.
    pub(crate) handle: Color32,
    pub(crate) selection: Color32,
    pub(crate) hover: Color32,
    pub(crate) support: Color32,
    pub(crate) load: Color32,
    pub(crate) joined_side: Color32,
    pub(crate) free_side: Color32,
    pub(crate) construction: Color32,
    /// The colours of the x, y and z axes.
    pub(crate) axes: [Color32; 3],
    series: [Color32; 7],
}

const fn rgb(hex: u32) -> Color32 {
    Color32::from_rgb((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}

impl Theme {
    pub(crate) const DARK: Self = Self {
        is_dark: true,
        type_scale: 1.0,
        line_scale: 1.0,
        background: rgb(0x111317),
        panel: rgb(0x1a1d22),
        raised: rgb(0x282c34),
        border: rgb(0x2e333b),
        text_strong: rgb(0xf3f5f8),
        text: rgb(0xc9ced6),
        text_dim: rgb(0x8f97a3),
        accent: rgb(0x5c9dff),
        on_accent: rgb(0x0b1220),
        warning: rgb(0xf2b13c),
        error: rgb(0xff6b66),
        body: rgb(0x46505f),
        shaded_body: rgb(0xb6c0ce),
        rigid_tool: rgb(0x69727f),
        field_tint: rgb(0xe4eeff),
        knot_line: Color32::from_black_alpha(62),
        ghost: rgb(0x707986),
        net: rgb(0xaab3c0),
        handle: rgb(0x1a1d22),
        selection: rgb(0x5c9dff),
        hover: rgb(0xa9cbff),
        support: rgb(0x4fd1b5),
        load: rgb(0xf08ad2),
        joined_side: rgb(0x8f97a3),
        free_side: rgb(0xf3f5f8),
        construction: rgb(0xa79bf0),
        axes: [rgb(0xe88a7d), rgb(0x8ccf7e), rgb(0x74aefc)],
        series: [
            rgb(0x5c9dff),
            rgb(0xf0955a),
            rgb(0x4fd1b5),
            rgb(0xf08ad2),
            rgb(0xd9d66a),
            rgb(0xa79bf0),
            rgb(0x8fdcf5),
        ],
    };

    pub(crate) const LIGHT: Self = Self {
        is_dark: false,
        type_scale: 1.0,
        line_scale: 1.0,
        background: rgb(0xffffff),
        panel: rgb(0xf5f6f8),
        raised: rgb(0xe7e9ee),
        border: rgb(0xdcdfe5),
        text_strong: rgb(0x14171c),
        text: rgb(0x353b45),
        text_dim: rgb(0x5f6774),
        accent: rgb(0x1b62d6),
        on_accent: rgb(0xffffff),
        warning: rgb(0x965a00),
        error: rgb(0xc62a28),
        body: rgb(0xc9d2df),
        shaded_body: rgb(0xc4d0e0),
        rigid_tool: rgb(0xd3d5d9),
        field_tint: rgb(0xe4eeff),
        knot_line: Color32::from_black_alpha(54),
        ghost: rgb(0x98a0ac),
        net: rgb(0x596271),
        handle: rgb(0xffffff),
        selection: rgb(0x1b62d6),
        hover: rgb(0x5c9dff),
        support: rgb(0x00806c),
        load: rgb(0xb8308f),
        joined_side: rgb(0x7b8492),
        free_side: rgb(0x14171c),
        construction: rgb(0x6a55cf),
        axes: [rgb(0xc4513f), rgb(0x3c8c2e), rgb(0x2a6fd4)],
        series: [
            rgb(0x1b62d6),
            rgb(0xcf5c0e),
            rgb(0x00876f),
            rgb(0xb8308f),
            rgb(0x857f00),
            rgb(0x6a55cf),
            rgb(0x1793b8),
        ],
    };

    /// Returns this theme adapted to a projector, with large type, thick lines and no faint text.
    ///
    /// The type grows with the window's `height`, because a small screen must still hold a whole
    /// figure.
    pub(crate) fn presenting(self, height: f32) -> Self {
        Self {
            type_scale: ((height / 66.0).round() / 10.0).clamp(1.2, 1.6),
            line_scale: 2.0,
            text: self.text_strong,
            text_dim: self.text,
            // Okabe and Ito's colours, which stay apart under every common colour blindness.
            series: if self.is_dark {
                [0x56b4e9, 0xe69f00, 0x009e73, 0xcc79a7, 0xf0e442, 0xd55e00, 0xffffff].map(rgb)
            } else {
                [0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0x000000, 0xe69f00, 0x56b4e9].map(rgb)
            },
            ..self
        }
    }

    /// The theme that was last [applied](Self::apply) to `ctx`.
    pub(crate) fn of(ctx: &egui::Context) -> Self {
        ctx.data(|data| data.get_temp(egui::Id::NULL)).unwrap_or(Self::DARK)
    }

    /// The colour of the `index`-th curve of a plot.
    pub(crate) fn series(&self, index: usize) -> Color32 {
        self.series[index % self.series.len()]
    }

    /// The fill of whatever is selected or switched on.
    pub(crate) fn selected_fill(&self) -> Color32 {
        self.panel.lerp_to_gamma(self.accent, if self.is_dark { 0.22 } else { 0.14 })
    }

    /// Returns the font Inter at `size` points, times the type scale. It includes the icons.
    pub(crate) fn font(&self, size: f32) -> FontId {
        FontId::proportional(size * self.type_scale)
    }

    /// Returns the semi-bold version of [`Self::font`].
    pub(crate) fn strong_font(&self, size: f32) -> FontId {
        FontId::new(size * self.type_scale, FontFamily::Name(STRONG_FAMILY.into()))
    }

    /// Styles `ctx` from its next pass on. The context needs [`install_fonts`] first.
    pub(crate) fn apply(&self, ctx: &egui::Context) {
        let base = if self.is_dark { egui::Theme::Dark } else { egui::Theme::Light };
        let mut style = base.default_style();
        style.text_styles.extend([
            (TextStyle::Small, self.font(11.0)),
            (TextStyle::Body, self.font(13.0)),
            (TextStyle::Button, self.font(13.0)),
            (TextStyle::Heading, self.strong_font(16.0)),
            (TextStyle::Monospace, FontId::monospace(12.0 * self.type_scale)),
        ]);
        style.drag_value_text_style = TextStyle::Body;
        style.interaction.selectable_labels = false;
        style.interaction.tooltip_delay = 0.35;
        let spacing = &mut style.spacing;
        spacing.item_spacing = vec2(GAP, GAP / 2.0);
        spacing.button_padding = vec2(GAP, 3.0);
        spacing.interact_size = vec2(ROW_HEIGHT, ROW_HEIGHT) * self.type_scale;
        spacing.window_margin = Margin::same(MARGIN);
        spacing.menu_margin = Margin::same(6);
        spacing.slider_rail_height = 4.0;
        spacing.icon_spacing = 6.0;
        spacing.tooltip_width = 320.0 * self.type_scale;
        spacing.combo_height = 480.0;
        self.apply_colours(&mut style.visuals);
        ctx.set_theme(base);
        ctx.set_style_of(base, style);
        ctx.data_mut(|data| data.insert_temp(egui::Id::NULL, *self));
    }

    fn apply_colours(&self, visuals: &mut egui::Visuals) {
        let widget = |fill, text| WidgetVisuals {
            bg_fill: fill,
            weak_bg_fill: fill,
            bg_stroke: Stroke::NONE,
            corner_radius: CornerRadius::same(CORNER_RADIUS),
            fg_stroke: Stroke::new(1.5, text),
            expansion: 0.0,
        };
        let towards_text = |amount| self.raised.lerp_to_gamma(self.text, amount);
        let hairline = Stroke::new(1.0, self.border);
        let widgets = &mut visuals.widgets;
        widgets.noninteractive =
            WidgetVisuals { bg_stroke: hairline, ..widget(self.panel, self.text) };
        widgets.inactive =
            WidgetVisuals { bg_fill: towards_text(0.1), ..widget(self.raised, self.text) };
        widgets.hovered = widget(towards_text(0.1), self.text_strong);
        widgets.active = widget(towards_text(0.18), self.text_strong);
        widgets.open = widgets.hovered;
        visuals.selection.bg_fill = self.selected_fill();
        visuals.selection.stroke = Stroke::new(1.0, self.accent);
        visuals.text_cursor.stroke = Stroke::new(1.5, self.accent);
        // A blinking cursor would wake an idle window twice a second.
        visuals.text_cursor.blink = false;
        visuals.weak_text_color = Some(self.text_dim);
        visuals.hyperlink_color = self.accent;
        visuals.warn_fg_color = self.warning;
        visuals.error_fg_color = self.error;
        visuals.panel_fill = self.panel;
        visuals.window_fill = self.panel;
        visuals.window_stroke = hairline;
        visuals.faint_bg_color = self.panel.lerp_to_gamma(self.raised, 0.4);
        visuals.extreme_bg_color = self.background;
        visuals.text_edit_bg_color = Some(self.raised);
        visuals.window_corner_radius = CornerRadius::same(6);
        visuals.menu_corner_radius = CornerRadius::same(6);
        let color = Color32::from_black_alpha(if self.is_dark { 110 } else { 36 });
        visuals.popup_shadow = Shadow { offset: [0, 6], blur: 20, spread: 0, color };
        visuals.window_shadow = visuals.popup_shadow;
        visuals.indent_has_left_vline = false;
        visuals.slider_trailing_fill = true;
        visuals.handle_shape = HandleShape::Circle;
    }
}

/// Gives `ctx` the bundled type and icons, from its next pass on.
pub(crate) fn install_fonts(ctx: &egui::Context) {
    let mut fonts = FontDefinitions::default();
    let bundled: [(&str, &'static [u8]); 3] = [
        ("Inter", include_bytes!("../../assets/fonts/Inter-Regular.otf")),
        ("Inter SemiBold", include_bytes!("../../assets/fonts/Inter-SemiBold.otf")),
        ("Lucide", include_bytes!("../../assets/fonts/Lucide.ttf")),
    ];
    for (name, bytes) in bundled {
        let mut font = FontData::from_static(bytes);
        // Icons stand on the baseline, so they are shifted to line up with the middle of the
        // letters.
        font.tweak.y_offset_factor = if name == "Lucide" { 0.14 } else { 0.0 };
        fonts.font_data.insert(name.to_owned(), Arc::new(font));
    }
    // egui's monospace font has the mathematical signs that Inter lacks.
    let fallbacks = fonts.families.get(&FontFamily::Monospace).cloned().unwrap_or_default();
    for (family, first) in [
        (FontFamily::Proportional, "Inter"),
        (FontFamily::Name(STRONG_FAMILY.into()), "Inter SemiBold"),
    ] {
        let names = [first, "Lucide"].map(str::to_owned);
        fonts.families.insert(family, [&names[..], &fallbacks].concat());
    }
    // Inter in turn has the subscripts and superscripts of the equations in the manual.
    fonts.families.entry(FontFamily::Monospace).or_default().push("Inter".to_owned());
    ctx.set_fonts(fonts);
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;

    /// The contrast ratio of the Web Content Accessibility Guidelines.
    pub(in crate::render) fn contrast(a: Color32, b: Color32) -> f32 {
        let [a, b] = [a, b].map(|colour| {
            let linear = egui::Rgba::from(colour);
            0.2126 * linear.r() + 0.7152 * linear.g() + 0.0722 * linear.b() + 0.05
        });
        a.max(b) / a.min(b)
    }

    #[test]
    fn text_can_be_read_on_every_surface() {
        for theme in [Theme::DARK, Theme::LIGHT] {
            for text in [theme.text, theme.text_dim, theme.accent, theme.warning, theme.error] {
                for surface in [theme.background, theme.panel, theme.raised] {
                    assert!(contrast(text, surface) >= 4.5, "{text:?} on {surface:?}");
                }
            }
        }
    }
}
