//! The lengths, radii and diameters that are drawn beside selected curves, and can be typed there.

use glam::{DVec2, DVec3};

use crate::edit::SizeKind;
use crate::editor::Editor;
use crate::editor::pointer::hits::FigureHit;
use crate::model::figure::{Figure, FigureDraft};
use crate::scene::labels::{LabelPriority, LabelRules};
use crate::scene::{MarkRole, ModelItem, Overlay};
use crate::units::Quantity;

/// A region with more curves than this shows the size only of one that is selected.
const MOST_DIMENSIONS: usize = 24;
/// How far a dimension line stands from its edge on the screen.
const DIMENSION_OFFSET: f64 = 22.0;
/// How far a label stands from its dimension line.
const LABEL_OFFSET: f64 = 3.0;

/// The dimension of the selected stroke, or those of all the strokes of a selected region.
pub(crate) fn size_glyphs(editor: &Editor) -> Vec<(FigureHit, Overlay)> {
    let strokes: Vec<(&FigureDraft, usize)> = match (editor.sized_stroke(), editor.sole_selection())
    {
        (Some((draft, stroke, _)), _) => vec![(draft, stroke)],
        (None, Some(item)) => {
            let is_of_item = |draft: &&FigureDraft| {
                draft.figure.patch().map(ModelItem::whole_patch).as_ref() == Some(item)
            };
            let drafts = editor.view().figure_drafts().iter().filter(is_of_item);
            drafts.flat_map(|draft| (0..draft.strokes.len()).map(move |k| (draft, k))).collect()
        }
        _ => Vec::new(),
    };
    let shown =
        strokes.iter().filter(|_| editor.layers.dimensions && strokes.len() <= MOST_DIMENSIONS);
    shown.filter_map(|&(draft, stroke)| size_glyph(editor, draft, stroke)).collect()
}

/// Draws the dimensions of the selection. Beside a result those of a whole region stand back,
/// apart from the one under the pointer.
pub(super) fn draw_sizes(editor: &Editor, has_result: bool, overlay: &mut Overlay) {
    let glyphs = size_glyphs(editor);
    let are_several = glyphs.len() > 1;
    for (hit, glyph) in glyphs {
        let item = ModelItem::of_stroke(editor.document(), hit.figure, hit.stroke);
        let stands_back = has_result && are_several && editor.hover != Some(item);
        overlay.dimension(stands_back, |overlay| overlay.marks.extend(glyph.marks));
    }
}

fn size_glyph(editor: &Editor, draft: &FigureDraft, stroke: usize) -> Option<(FigureHit, Overlay)> {
    let (size, value) = draft.size(stroke)?;
    let curve = draft.curve(stroke)?;
    let mut overlay = Overlay::default();
    let role = MarkRole::Dimension;
    let at = |fraction: f64| curve.point_at_fraction(fraction);
    let point = at(if size == SizeKind::Diameter { 0.125 } else { 0.5 });
    let foot = editor.camera.project(point);
    let text = size.drawing_prefix().to_owned() + &editor.format_quantity(value, Quantity::Length);
    let owner = ModelItem::of_stroke(editor.document(), draft.figure, stroke);
    let label = |away: DVec2, overlay: &mut Overlay| {
        let rules = LabelRules::beside(foot + away * DIMENSION_OFFSET, LabelPriority::Dimension);
        overlay.label_with(rules.owned_by(owner), away * LABEL_OFFSET, text, role);
    };
    if size == SizeKind::Diameter {
        let away = (foot - editor.camera.project(at(0.625))).normalize_or(DVec2::X);
        overlay.line([foot, foot + away * DIMENSION_OFFSET], 1.0, role);
        overlay.handle(foot, 3.5, true, role);
        label(away, &mut overlay);
    } else {
        let ends = [0.0, 1.0].map(|end| editor.camera.project(at(end)));
        let away =
            outward_on_screen(editor, draft.figure, point, (at(1.0) - at(0.0)).normalize_or_zero());
        if size == SizeKind::Length {
            let [from, to] = ends.map(|end| end + away * DIMENSION_OFFSET);
            for end in ends {
                overlay.faded(0.5, |faded| {
                    faded.line([end, end + away * (DIMENSION_OFFSET + 4.0)], 1.0, role)
                });
                overlay.arrow(from.midpoint(to), end + away * DIMENSION_OFFSET, 1.0, role);
            }
        } else {
            overlay.arrow(foot + away * DIMENSION_OFFSET, foot, 1.0, role);
        }
        label(away, &mut overlay);
    }
    Some((FigureHit { figure: draft.figure, stroke, point }, overlay))
}

/// Returns the direction on the screen that leads out of the body from a `point` of `figure`,
/// whose tangent there is `along`.
fn outward_on_screen(editor: &Editor, figure: Figure, point: DVec3, along: DVec3) -> DVec2 {
    let left = DVec3::Z.cross(along);
    let trim = figure.patch().and_then(|patch| editor.current.design.trims[patch].as_ref());
    let beside = (point + left * 1e-6 * editor.current.design.size()).truncate();
    editor.camera.project_direction(if trim.is_some_and(|trim| trim.contains(beside)) {
        -left
    } else {
        left
    })
}
