//! A picture, and how it is to be shown.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3};

use super::{FaceId, Picture, Plane, ToolBody};
use crate::spline::{bounds_of, grid_indices};

/// How strongly a face lights up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FaceTint {
    Hover,
    Selected,
}

/// The display settings that can change without building a new picture.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SceneSettings {
    /// The factor on the displacement.
    pub(crate) deformation: f64,
    /// How far a unit of the field lifts the body.
    pub(crate) height: f64,
    /// The values that the colours span, if they are not to follow the field.
    pub(crate) range: Option<(f64, f64)>,
    /// Whether that range is the one of all steps, and not one that the user has locked.
    #[cfg(feature = "gui")]
    pub(crate) spans_all_steps: bool,
    /// About how many colour bands there are, or 0 for smooth colours.
    pub(crate) bands: u32,
    pub(crate) iso_lines: bool,
    pub(crate) knot_lines: bool,
    /// Whether the outline of the undeformed body is drawn.
    pub(crate) undeformed_outline: bool,
    /// Whether the picture is of an older state of the document.
    pub(crate) stale: bool,
    /// The mirror planes. Each is normal to an axis, with at most one for each axis.
    pub(crate) mirrors: Vec<Plane>,
    /// The plane that the picture is cut by. The marks beyond it count as hidden.
    pub(crate) section: Option<Plane>,
    /// Whether the edges behind the body are drawn faintly.
    pub(crate) sees_through: bool,
    /// The faces that light up. These and the tools come from [`crate::scene::Overlay::applied_to`].
    pub(crate) tints: Vec<(FaceId, FaceTint)>,
    pub(crate) tools: Vec<ToolBody>,
}

impl SceneSettings {
    pub(crate) const MAX_BANDS: u32 = 64;
}

impl Default for SceneSettings {
    fn default() -> Self {
        Self {
            deformation: 0.0,
            height: 0.0,
            range: None,
            #[cfg(feature = "gui")]
            spans_all_steps: false,
            bands: 0,
            iso_lines: false,
            knot_lines: true,
            undeformed_outline: true,
            stale: false,
            mirrors: Vec::new(),
            section: None,
            sees_through: false,
            tints: Vec::new(),
            tools: Vec::new(),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Scene {
    pub(crate) picture: Arc<Picture>,
    pub(crate) settings: SceneSettings,
}

impl PartialEq for Scene {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.picture, &other.picture) && self.settings == other.settings
    }
}

/// The body itself or one of its mirror images.
#[derive(Clone, Copy)]
pub(crate) struct MirrorImage {
    pub(crate) world_from_body: DAffine3,
    /// This is -1 where the reflections change the field's sign, and 1 otherwise.
    pub(crate) sign: f64,
}

impl Scene {
    /// The body, then its mirror images.
    pub(crate) fn images(&self) -> Vec<MirrorImage> {
        let mut images = vec![MirrorImage { world_from_body: DAffine3::IDENTITY, sign: 1.0 }];
        for &Plane { point, normal } in &self.settings.mirrors {
            let normal = normal.normalize_or_zero();
            let reflection = DMat3::from_cols(
                DVec3::X.reflect(normal),
                DVec3::Y.reflect(normal),
                DVec3::Z.reflect(normal),
            );
            let mirror = DAffine3::from_mat3_translation(reflection, point - reflection * point);
            let axis = normal.abs().max_position();
            let is_odd =
                self.picture.legend.as_ref().is_some_and(|legend| legend.antisymmetric[axis]);
            for index in 0..images.len() {
                let MirrorImage { world_from_body, sign } = images[index];
                let sign = if is_odd { -sign } else { sign };
                images.push(MirrorImage { world_from_body: mirror * world_from_body, sign });
            }
        }
        images
    }

    /// A box round all that is drawn: deformed, lifted and mirrored.
    pub(crate) fn bounds(&self) -> (DVec3, DVec3) {
        let SceneSettings { deformation, height, .. } = self.settings;
        let mut boxes = vec![self.picture.bounds()];
        for cell in &self.picture.cells {
            let (center, reach) = cell.displayed_bounds(deformation, self.picture.up() * height);
            boxes.push((center - reach, center + reach));
        }
        let (low, high) = bounds_of(boxes.into_iter().flat_map(<[DVec3; 2]>::from));
        let corner = |at: [usize; 3]| DVec3::from_array([0, 1, 2].map(|d| [low, high][at[d]][d]));
        bounds_of(self.images().into_iter().flat_map(|image| {
            grid_indices([2; 3]).map(move |at| image.world_from_body.transform_point3(corner(at)))
        }))
    }

    /// Whether all of the scene lies in one plane of constant z, so that lighting would show
    /// nothing.
    pub(crate) fn is_flat(&self) -> bool {
        self.picture.is_flat()
            && self.settings.tools.is_empty()
            && (self.settings.height == 0.0 || self.picture.up().z == 0.0)
    }
}
