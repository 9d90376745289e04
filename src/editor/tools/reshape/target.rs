//! Decides what a click or a drag of the select tool would act on.

use glam::DVec3;

use super::move_handle::MoveHandle;
use crate::edit::ControlPointId;
use crate::editor::Editor;
use crate::editor::overlays::curve_dimensions::size_glyphs;
use crate::editor::pointer::bores::PlacedBore;
use crate::editor::pointer::hits::{
    FigureHit, control_point_under, crack_or_inclusion_under, loop_around_pointer, node_under,
};
use crate::editor::pointer::picking::{PICK_RADIUS, PickHit};
use crate::editor::pointer::point_input::AxisLock;
use crate::model::ToolEntry;
use crate::model::figure::{Figure, FigurePoint};
use crate::scene::ModelItem;

/// What is under the pointer.
#[derive(Clone)]
pub(crate) enum PointerTarget {
    Handle(AxisLock, DVec3),
    Point(ControlPointId),
    Node(FigurePoint),
    Glyph(ModelItem),
    Shape(PickHit),
    /// A curve of a figure, with what a click on it selects.
    FigureCurve(FigureHit, ModelItem),
    /// The dimension that is drawn beside a curve of a figure.
    CurveDimension(FigureHit, ModelItem),
    /// The inside of a hole or an inclusion.
    LoopInterior(FigureHit, ModelItem),
}

impl PointerTarget {
    pub(crate) fn find(editor: &Editor) -> Option<Self> {
        let handle = || {
            let handle = MoveHandle::of(editor)?;
            Some(Self::Handle(handle.part_at(editor.input.pointer)?, handle.center))
        };
        let shape = || editor.pick_geometry().pick(editor.pick_ray(), |_, dimension| dimension > 0);
        let glyph = |reach: f64| {
            // A rigid tool whose profile the user has drawn is picked by its curves, not by its
            // glyph.
            let is_drawn = |tool: &ToolEntry| {
                !tool.is_spatial() && tool.profile.iter().all(|piece| piece.patch.is_some())
            };
            let offsets = editor.result_cache.tool_offsets.borrow();
            let glyphs =
                editor.view().glyphs(None, &offsets).into_iter().filter(|(item, _)| match *item {
                    ModelItem::Tool(index) => {
                        !editor.document().tools.get(index).is_none_or(is_drawn)
                    }
                    // A dimension that has given way to a result is not there to be clicked.
                    ModelItem::Dimension(_) => editor.label_layout.has_label_of(item),
                    _ => true,
                });
            let gaps = glyphs.map(|(item, mut marks)| {
                // Only the glyphs near the pointer are worth the test for being hidden.
                if marks.distance(editor.input.pointer) <= reach && !editor.layers.sees_through {
                    editor.view().hide_marks_behind_body(&mut marks);
                }
                (item, marks.distance(editor.input.pointer))
            });
            let nearest =
                gaps.filter(|(_, gap)| *gap <= reach).min_by(|(_, a), (_, b)| a.total_cmp(b));
            nearest.map(|(item, _)| Self::Glyph(item))
        };
        let item = |hit: FigureHit| ModelItem::of_stroke(editor.document(), hit.figure, hit.stroke);
        let point = |reach| {
            node_under(editor, reach)
                .map(Self::Node)
                .or_else(|| control_point_under(editor, reach).map(Self::Point))
        };
        let size = || {
            let mut glyphs = size_glyphs(editor).into_iter();
            let (hit, _) = glyphs.find(|(_, glyph)| glyph.distance(editor.input.pointer) <= 3.0)?;
            Some(Self::CurveDimension(hit, item(hit)))
        };
        let edge = || {
            let hit = shape().filter(|hit| hit.dimension == 1)?;
            Some(FigureHit::of(editor, &hit).map_or(Self::Shape(hit), |curve_hit| {
                Self::FigureCurve(curve_hit, item(curve_hit))
            }))
        };
        let within = |accepts: fn(Figure) -> bool| {
            loop_around_pointer(editor, accepts).map(|hit| Self::LoopInterior(hit, item(hit)))
        };
        let tool = || {
            let offsets = editor.result_cache.tool_offsets.borrow();
            let index = editor.view().tool_at(editor.input.pointer, &offsets)?;
            (index < editor.document().tools.len()).then_some(Self::Glyph(ModelItem::Tool(index)))
        };
        let deformed_face = || {
            editor.scene.as_ref().filter(|scene| scene.settings.deformation != 0.0)?;
            let hit = editor.result_cache.deformed_face(editor.pick_ray())?;
            ModelItem::Place(hit.place.clone()).exists_in(editor.document()).then_some(hit)
        };
        // Small targets come first, and a direct hit on one comes before a near miss of another.
        Self::of_label(editor)
            .or_else(|| point(PICK_RADIUS / 2.0))
            .or_else(handle)
            .or_else(size)
            .or_else(|| point(PICK_RADIUS))
            .or_else(|| glyph(2.0))
            .or_else(|| {
                crack_or_inclusion_under(editor).map(|hit| Self::FigureCurve(hit, item(hit)))
            })
            .or_else(edge)
            .or_else(|| glyph(PICK_RADIUS))
            .or_else(|| within(|figure| matches!(figure, Figure::Inclusion(_))))
            .or_else(tool)
            .or_else(|| deformed_face().or_else(shape).map(Self::Shape))
            .or_else(|| within(|figure| matches!(figure, Figure::Hole(..))))
    }

    /// Returns the bore that this is a piece of.
    pub(crate) fn bore<'a>(&self, editor: &'a Editor) -> Option<&'a PlacedBore> {
        match self {
            Self::Shape(hit) => editor.bores()?.at_hit(hit, |_| true),
            Self::FigureCurve(hit, ModelItem::Place(place))
            | Self::LoopInterior(hit, ModelItem::Place(place)) => {
                let on_edge = PickHit {
                    place: place.clone(),
                    dimension: 1,
                    param: [0.0; 3],
                    point: hit.point,
                };
                editor.bores()?.at_hit(&on_edge, |_| true)
            }
            _ => None,
        }
    }

    /// Returns what the label under the pointer belongs to.
    fn of_label(editor: &Editor) -> Option<Self> {
        let label = editor.label_layout.label_at(editor.input.pointer)?;
        let owner = label.owner.clone().filter(|owner| owner.exists_in(editor.document()))?;
        if owner.stroke(editor.document()).is_none() {
            return Some(Self::Glyph(owner));
        }
        let hits = size_glyphs(editor).into_iter().map(|(hit, _)| hit);
        let is_of_owner = |hit: &FigureHit| {
            ModelItem::of_stroke(editor.document(), hit.figure, hit.stroke) == owner
        };
        let hit = hits.filter(is_of_owner).nth(label.ordinal)?;
        Some(Self::CurveDimension(hit, owner))
    }

    pub(crate) fn item(&self) -> Option<ModelItem> {
        match self {
            Self::Handle(..) => None,
            Self::Point(id) => Some((*id).into()),
            Self::Node(node) => Some(ModelItem::Node(*node)),
            Self::Glyph(item)
            | Self::FigureCurve(_, item)
            | Self::CurveDimension(_, item)
            | Self::LoopInterior(_, item) => Some(item.clone()),
            Self::Shape(hit) => Some(ModelItem::Place(hit.place.clone())),
        }
    }
}
