//! The colours of a colour scale, in egui's type.

use eframe::egui::Color32;

pub(super) use crate::scene::picture::ColourScale;

/// How far a stale result fades to grey. It is stale through most of a drag, and must stay legible.
const STALE_FADE: f32 = 0.3;

/// The colours of values below and above the scale. Neither occurs in a colour map.
pub(crate) const BELOW: Color32 = Color32::from_gray(125);
pub(crate) const ABOVE: Color32 = Color32::from_rgb(215, 80, 225);

impl ColourScale {
    /// The colours of values past the low and the high end, where there are such values and they
    /// matter.
    pub(super) fn clip_colours(&self) -> [Option<Color32>; 2] {
        let colours = if self.is_reversed() { [ABOVE, BELOW] } else { [BELOW, ABOVE] };
        [0, 1].map(|end| self.is_clipped()[end].then_some(colours[end]))
    }

    /// Returns [`Self::palette`], faded if the result is stale.
    pub(super) fn colours(&self, count: usize) -> Vec<Color32> {
        let shown = |[r, g, b]: [u8; 3]| {
            let colour = Color32::from_rgb(r, g, b);
            let grey = Color32::from_gray((colour.intensity() * 255.0) as u8);
            if self.stale { colour.lerp_to_gamma(grey, STALE_FADE) } else { colour }
        };
        self.palette(count).into_iter().map(shown).collect()
    }
}
