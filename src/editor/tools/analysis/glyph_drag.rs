//! Dragging the glyph of a support or a probe.

use glam::DVec2;

use super::placement::PickedPlacement;
use crate::edit::{ConditionId, coordinates};
use crate::editor::actions::ActionList;
use crate::editor::pointer::hits::{body_under, snap_hit_to_grid};
use crate::editor::pointer::point_input::sin_cos_degrees;
use crate::editor::pointer::snap::round_to_step;
use crate::editor::tools::{Tool, ToolEvent, ToolFlow};
use crate::editor::{CursorShape, Editor};
use crate::error::Result;
use crate::scene::{ModelItem, Overlay};

/// A roller turns in steps of this many degrees.
const ANGLE_STEP: f64 = 5.0;
/// The step in degrees while Ctrl is held.
const FINE_ANGLE_STEP: f64 = 0.1;

/// The drag of the glyph of a support or a probe. A roller turns, and everything else moves to a
/// new place.
pub(crate) struct GlyphDrag {
    item: ModelItem,
    /// The point that a roller turns about.
    pivot: Option<DVec2>,
    /// The dimension of the place that the item is on, or `None` if it is at a point.
    dimension: Option<usize>,
    /// Whether it is a support on several places, all but one of which a move would lose.
    has_several_places: bool,
}

impl GlyphDrag {
    pub(crate) fn new(editor: &Editor, item: ModelItem) -> Self {
        let ModelItem::Support(index) = item else {
            return Self { item, pivot: None, dimension: None, has_several_places: false };
        };
        let support = &editor.document().supports[index];
        let from = editor.input.pressed_at.unwrap_or_default();
        let anchors = editor.view().glyph_anchors(support.placement());
        let seen = anchors.iter().map(|anchor| editor.camera.project(anchor.point));
        let nearest = seen.min_by(|a, b| a.distance(from).total_cmp(&b.distance(from)));
        let dimension =
            anchors.first().map(|anchor| anchor.dimension).filter(|_| support.at.is_none());
        let names = ConditionId::Support(index).names(editor.document());
        let has_several_places = editor.place_groups(names).len() > 1;
        Self {
            item,
            pivot: nearest.filter(|_| support.un.is_some()),
            dimension,
            has_several_places,
        }
    }
}

impl Tool for GlyphDrag {
    fn handle(
        &mut self,
        editor: &Editor,
        actions: &mut ActionList,
        event: ToolEvent,
    ) -> Result<ToolFlow> {
        if event != ToolEvent::Move {
            return Ok(ToolFlow::Restart);
        }
        if let (Some(pivot), &ModelItem::Support(index)) = (self.pivot, &self.item) {
            let arm = editor.input.pointer - pivot;
            let (sine, cosine) = sin_cos_degrees(round_to_step(
                arm.to_angle().to_degrees(),
                if editor.input.ctrl { FINE_ANGLE_STEP } else { ANGLE_STEP },
            ));
            let normal = editor.camera.unproject_vector(DVec2::new(cosine, sine)).normalize();
            let normal = coordinates(normal.map(|x| round_to_step(x, 1e-9)));
            actions.edit("", |document| document.supports[index].normal = Some(normal));
        } else if let Some(hit) =
            body_under(editor, |dimension| self.dimension.is_none_or(|wanted| dimension == wanted))
                .filter(|_| !self.has_several_places)
        {
            let at = self.dimension.is_none().then(|| snap_hit_to_grid(editor, &hit));
            let bores = editor.bores().filter(|_| !editor.input.ctrl);
            let bore = bores.and_then(|bores| bores.of_place(&hit.place));
            let placement = match (at, bore) {
                (Some(at), _) => PickedPlacement::at_point(hit, at),
                (None, Some(bore)) => PickedPlacement::of_bore(editor, bore, hit),
                (None, None) => PickedPlacement::of_hit(editor, hit),
            };
            actions.edit("", |document| match self.item {
                ModelItem::Support(index) => {
                    placement.apply(document, ConditionId::Support(index));
                    editor.update_default_name(document, ConditionId::Support(index));
                }
                ModelItem::Probe(index) => {
                    document.probes[index].at = at.map(coordinates).unwrap_or_default()
                }
                _ => {}
            });
        }
        Ok(ToolFlow::Continue)
    }

    fn hint(&self, _: &Editor) -> String {
        if self.pivot.is_none() && self.has_several_places {
            return "A support on several places stays put. Its page adds and removes them".into();
        }
        let what =
            if self.pivot.is_some() { "Turn the roller" } else { "Take it to another place" };
        format!("{what} · Ctrl: no snaps · Esc cancels")
    }

    fn draw(&self, _: &Editor, _: &mut Overlay) {}

    fn is_busy(&self) -> bool {
        true
    }

    fn cursor(&self, _: &Editor) -> CursorShape {
        CursorShape::Grabbing
    }
}
