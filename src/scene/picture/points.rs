//! Spreads points over a scene as it is drawn, for Fit and for keeping labels off the body.

use glam::DVec3;

use super::Scene;

/// The most points along one side of a cell.
const MOST_STEPS: f64 = 100.0;

impl Scene {
    /// Calls `visit` with points about `spacing` apart, all over the deformed, lifted and mirrored
    /// body. A cell is skipped unless `is_wanted` accepts the centre and radius of a ball round it.
    pub(crate) fn visit_points(
        &self,
        spacing: f64,
        is_wanted: impl Fn(DVec3, f64) -> bool,
        mut visit: impl FnMut(DVec3),
    ) {
        let deformation = self.settings.deformation;
        for image in self.images() {
            let lift = self.picture.up() * self.settings.height * image.sign;
            for cell in &self.picture.cells {
                let (center, reach) = cell.displayed_bounds(deformation, lift);
                let center = image.world_from_body.transform_point3(center);
                if !is_wanted(center, reach.length()) || cell.is_clipped_away() {
                    continue;
                }
                let steps = (2.0 * reach.max_element() / spacing).ceil().min(MOST_STEPS);
                if steps <= 1.0 {
                    visit(center);
                    continue;
                }
                let columns = steps as usize;
                let rows = if cell.degrees[1] == 0 { 1 } else { columns };
                for index in 0..columns * rows {
                    let at = [index % columns, index / columns].map(|k| (k as f64 + 0.5) / steps);
                    if cell.clip.as_ref().is_some_and(|clip| clip.at(at) < 0.0) {
                        continue;
                    }
                    let field = cell.field.as_ref().filter(|_| lift != DVec3::ZERO);
                    let point = cell.displaced(at, deformation)
                        + lift * field.map_or(0.0, |field| field.at(at));
                    visit(image.world_from_body.transform_point3(point));
                }
            }
        }
    }
}
