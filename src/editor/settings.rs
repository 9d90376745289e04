//! The options that tools offer, such as the degree of a control net. They are kept when the tool
//! changes.

use crate::model::Number;
use crate::physics::{LoadKind, Physics, SupportPreset};

/// How much of the clicked place a support or a load covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PlacementExtent {
    Whole,
    /// A stretch of an edge.
    Part,
    Point,
}

/// The kind of curve by which an outline goes on to its next point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SegmentKind {
    Line,
    Arc,
    Spline,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ToolSettings {
    pub(crate) segment: SegmentKind,
    /// The thickness of the next surface. If it is `None`, that of the last surface is taken.
    pub(crate) thickness: Option<Number>,
    /// Whether a circle inside a body is a hole.
    pub(crate) cuts_holes: bool,
    /// The radius of the brush on the screen.
    pub(crate) brush_radius: usize,
    /// How often the brush halves the elements.
    pub(crate) brush_halvings: usize,
    pub(crate) curve_degree: usize,
    /// The number of control points along u and along v.
    pub(crate) net_size: [usize; 2],
    pub(crate) net_degree: usize,
    /// The angle of a revolution, in degrees.
    pub(crate) revolve_angle: f64,
    /// Whether moving, turning and scaling work on a copy.
    pub(crate) transforms_copy: bool,
    /// Whether mirroring works on a copy.
    pub(crate) mirrors_copy: bool,
    pub(crate) support: Option<SupportPreset>,
    pub(crate) load: Option<LoadKind>,
    pub(crate) extent: PlacementExtent,
    /// Whether a plain click adds a place to the selected support or load, as a Shift-click does.
    pub(super) adds_places: bool,
}

impl Default for ToolSettings {
    fn default() -> Self {
        Self {
            segment: SegmentKind::Line,
            thickness: None,
            cuts_holes: true,
            brush_radius: 24,
            brush_halvings: 1,
            curve_degree: 3,
            net_size: [4, 3],
            net_degree: 2,
            revolve_angle: 90.0,
            transforms_copy: false,
            mirrors_copy: true,
            support: None,
            load: None,
            extent: PlacementExtent::Whole,
            adds_places: false,
        }
    }
}

impl ToolSettings {
    /// Returns the chosen support if `physics` has it, and otherwise the most usual one.
    pub(crate) fn support_for(&self, physics: Physics) -> SupportPreset {
        let offered = physics.description().support_presets;
        self.support.filter(|chosen| offered.contains(chosen)).unwrap_or(offered[0])
    }

    pub(crate) fn load_for(&self, physics: Physics) -> LoadKind {
        let offered = physics.description().load_kinds;
        self.load.filter(|chosen| offered.contains(chosen)).unwrap_or(offered[0])
    }
}
