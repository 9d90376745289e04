//! The axis under the basis plot, on which knots are inserted, repeated, moved and removed.

use eframe::egui::{Align2, Color32, CursorIcon, Key, Rect, Shape, Stroke, Ui, pos2, vec2};

use super::controls::report_edit_error;
use super::pen::{ChartAxes, FigurePainter, PICK_RADIUS, interactive_area};
use super::state::TeachingState;
use crate::edit;
use crate::editor::Editor;
use crate::spline::KnotVector;
use crate::teaching::continuity;
use crate::teaching::notation::{continuity_text, decimal, fraction_text};

pub(super) const HEIGHT: f32 = 46.0;
/// The pointer snaps to a simple fraction of the domain from this far.
const SNAP_RADIUS: f32 = 12.0;
const MARKER: f32 = 5.0;
/// A tick has no label if a knot is nearer than this.
const TICK_LABEL_ROOM: f32 = 22.0;
/// The width of the narrowest span that holds the invitation between the labels of its knots.
const INVITATION_ROOM: f32 = 260.0;

#[derive(Default)]
pub(super) struct KnotAxis {
    drag: Option<KnotDrag>,
    target: Option<KnotTarget>,
}

struct KnotDrag {
    from: f64,
    to: f64,
    /// The knots as they were when the drag began.
    axis: KnotVector,
}

/// What a click would act on.
#[derive(Clone, Copy)]
enum KnotTarget {
    Knot(f64),
    Gap(f64),
}

/// The distinct knots in `window`, each with its multiplicity.
pub(super) fn distinct_knots(
    axis: &KnotVector,
    (low, high): (f64, f64),
) -> impl Iterator<Item = (f64, usize)> {
    let knots = axis.knots();
    let shown =
        knots.partition_point(|&knot| knot < low)..knots.partition_point(|&knot| knot <= high);
    knots[shown].chunk_by(|a, b| a == b).map(|run| (run[0], run.len()))
}

/// The inner knot at `x` on the screen, or else a round parameter near it.
fn target_at(
    chart: ChartAxes,
    axis: &KnotVector,
    x: f32,
    except: Option<f64>,
) -> Option<KnotTarget> {
    let (start, end) = axis.domain();
    let distance = |t: &f64| (chart.screen_x(*t) - x).abs();
    let knots =
        distinct_knots(axis, chart.x).map(|(knot, _)| knot).filter(|&knot| Some(knot) != except);
    let inner = |t: &f64| start < *t && *t < end;
    let nearest = knots.min_by(|a, b| distance(a).total_cmp(&distance(b)));
    if let Some(knot) = nearest.filter(|knot| distance(knot) <= PICK_RADIUS) {
        return inner(&knot).then_some(KnotTarget::Knot(knot));
    }
    let t = chart.value(pos2(x, 0.0)).x;
    let part =
        |parts: f64| start + (end - start) * ((t - start) / (end - start) * parts).round() / parts;
    let simple = [2.0, 4.0, 3.0, 10.0].map(part).into_iter().find(|t| distance(t) <= SNAP_RADIUS);
    let per_unit = 10f64.powf(2.0 - (chart.x.1 - chart.x.0).log10().round());
    Some(simple.unwrap_or((t * per_unit).round() / per_unit)).filter(inner).map(KnotTarget::Gap)
}

impl KnotAxis {
    /// Edits the knots of the design net, under `chart`.
    pub(super) fn interact(
        &mut self,
        ui: &Ui,
        pen: &FigurePainter,
        chart: ChartAxes,
        state: &TeachingState,
        editor: &mut Editor,
    ) {
        let Some(subject) = &state.subject else { return };
        let patch = subject.index;
        let direction = state.direction;
        let axis = &subject.design.axes()[direction];
        let top = chart.rect.bottom();
        let strip = Rect::from_x_y_ranges(chart.rect.x_range(), top..=top + pen.em(HEIGHT));
        let response = interactive_area(ui, strip, "Knot axis");
        let pointer = response.interact_pointer_pos().or(response.hover_pos());
        self.target = pointer.and_then(|at| target_at(chart, axis, at.x, None));
        let pressed = ui.input(|input| input.pointer.press_origin());
        if response.drag_started_by(eframe::egui::PointerButton::Primary)
            && let Some(KnotTarget::Knot(from)) =
                pressed.and_then(|at| target_at(chart, axis, at.x, None))
        {
            editor.begin_gesture("Move knot");
            self.drag = Some(KnotDrag { from, to: from, axis: axis.clone() });
        }
        if let Some(drag) = &mut self.drag {
            if ui.input(|input| input.key_pressed(Key::Escape)) {
                editor.abort_gesture();
            } else if !response.dragged() {
                editor.commit_gesture();
            } else if let Some(at) = pointer.filter(|_| editor.is_dragging()) {
                drag.follow(
                    target_at(chart, &drag.axis, at.x, Some(drag.from)),
                    patch,
                    direction,
                    editor,
                );
            }
            self.target = Some(KnotTarget::Knot(drag.to));
            ui.ctx().set_cursor_icon(CursorIcon::ResizeHorizontal);
            self.drag.take_if(|_| !editor.is_dragging());
            return;
        }
        let shift = ui.input(|input| input.modifiers.shift);
        let result = match self.target {
            Some(KnotTarget::Knot(t))
                if response.secondary_clicked() || response.clicked() && shift =>
            {
                editor.edit_geometry("Remove knot", |model, design| {
                    edit::remove_knot(model, design, patch, direction, t)
                })
            }
            Some(KnotTarget::Knot(t) | KnotTarget::Gap(t)) if response.clicked() => editor
                .edit_geometry("Insert knot", |model, design| {
                    edit::insert_knot(model, design, patch, direction, t)
                }),
            _ => Ok(()),
        };
        report_edit_error(editor, result);
        if self.target.is_some() {
            response.on_hover_cursor(CursorIcon::PointingHand);
        }
    }

    /// Forgets what the pointer is on, since the axis may not be shown in this frame.
    pub(super) fn clear_target(&mut self) {
        self.target = None;
    }

    /// What the mouse does now, while it is on the axis.
    pub(super) fn hint(&self) -> Option<String> {
        Some(match self.target? {
            KnotTarget::Knot(t) if self.drag.is_some() => {
                format!("Moving the knot to {}. Esc cancels", decimal(t))
            }
            KnotTarget::Knot(_) => {
                "Click to repeat the knot, drag to move it, right-click to remove it".to_owned()
            }
            KnotTarget::Gap(t) => format!("Click to insert a knot at {}", decimal(t)),
        })
    }

    pub(super) fn paint(&self, pen: &FigurePainter, chart: ChartAxes, state: &TeachingState) {
        let Some(subject) = &state.subject else { return };
        let design = &subject.design.axes()[state.direction];
        let colour = |knot: f64| match self.target {
            Some(KnotTarget::Knot(aimed)) if aimed == knot => pen.theme.accent,
            _ if design.multiplicity(knot) > 0 => pen.theme.text_strong,
            _ => pen.theme.ghost,
        };
        let shown = &subject.patch(state.net).axes()[state.direction];
        paint_knots(pen, chart, shown, colour);
        let knots = Vec::from_iter(distinct_knots(shown, chart.x).map(|(t, _)| chart.screen_x(t)));
        for t in [0.25, 0.5, 0.75].map(|fraction| design.at_fraction(fraction)) {
            let foot = chart.at(t, chart.y.0);
            if chart.rect.expand(1.0).contains(foot) && design.multiplicity(t) == 0 {
                pen.line([foot, foot + vec2(0.0, pen.em(4.0))], 1.0, pen.theme.ghost);
                if knots.iter().all(|x| (x - foot.x).abs() > pen.em(TICK_LABEL_ROOM)) {
                    pen.label_small(foot + vec2(0.0, pen.em(8.0)), Align2::CENTER_TOP, decimal(t));
                }
            }
        }
        let widest = knots.windows(2).min_by(|a, b| (a[0] - a[1]).total_cmp(&(b[0] - b[1])));
        if let Some(&[left, right]) = widest.filter(|_| self.target.is_none())
            && right - left > pen.em(INVITATION_ROOM)
        {
            let at = pos2(left.midpoint(right), chart.rect.bottom() + pen.em(HEIGHT - 5.0));
            let text = "Click the axis to insert a knot";
            pen.text(at, Align2::CENTER_BOTTOM, text, 12.0, pen.theme.accent);
        }
        if let Some(KnotTarget::Gap(t)) = self.target {
            pen.dashed(chart.vertical_line(t), 1.0, pen.theme.accent);
            marker(pen, chart.at(t, chart.y.0), pen.em(MARKER), pen.theme.accent);
            let at = chart.at(t, chart.y.0) + vec2(0.0, pen.em(HEIGHT - 4.0));
            pen.label(at, Align2::CENTER_BOTTOM, format!("+ {}", decimal(t)), pen.theme.accent);
        }
    }
}

impl KnotDrag {
    /// Each move starts from the knots as they were, so a knot can pass through another.
    fn follow(
        &mut self,
        target: Option<KnotTarget>,
        patch: usize,
        direction: usize,
        editor: &mut Editor,
    ) {
        let Some(KnotTarget::Knot(to) | KnotTarget::Gap(to)) = target else { return };
        let met_multiplicity = if to == self.from { 0 } else { self.axis.multiplicity(to) };
        if to == self.to
            || met_multiplicity + self.axis.multiplicity(self.from) > self.axis.degree() + 1
        {
            return;
        }
        editor.abort_gesture();
        editor.begin_gesture("Move knot");
        let from = self.from;
        let result = editor.edit_geometry("Move knot", |model, design| {
            edit::move_knot(model, design, patch, direction, from, to)
        });
        self.to = to;
        report_edit_error(editor, result);
    }
}

fn marker(pen: &FigurePainter, tip: eframe::egui::Pos2, size: f32, colour: Color32) {
    let corners = [vec2(0.0, 0.0), vec2(size, 1.4 * size), vec2(-size, 1.4 * size)];
    pen.painter.add(Shape::convex_polygon(
        corners.map(|to| tip + to).to_vec(),
        colour,
        Stroke::NONE,
    ));
}

/// Paints a marker for each repeat of each knot and, where there is room, its value and its
/// continuity.
pub(super) fn paint_knots(
    pen: &FigurePainter,
    chart: ChartAxes,
    axis: &KnotVector,
    colour: impl Fn(f64) -> Color32,
) {
    pen.line(chart.horizontal_line(chart.y.0), 0.8, pen.theme.ghost);
    let runs: Vec<(f64, usize)> = distinct_knots(axis, chart.x).collect();
    let size = pen.em(MARKER).min(0.4 * chart.rect.width() / runs.len() as f32);
    let most = runs.iter().map(|&(_, multiplicity)| multiplicity).max().unwrap_or(1);
    let pitch = (1.1 * size).min(pen.em(16.0) / most as f32);
    let (start, end) = axis.domain();
    let mut labelled_up_to = f32::NEG_INFINITY;
    for &(knot, multiplicity) in &runs {
        let tip = chart.at(knot, chart.y.0);
        (0..multiplicity)
            .for_each(|i| marker(pen, tip + vec2(0.0, 1.0 + i as f32 * pitch), size, colour(knot)));
        let is_inner = start < knot && knot < end;
        let value = if decimal(knot).len() > 5 { fraction_text(knot) } else { decimal(knot) };
        let half = pen.em(3.8 * value.chars().count() as f32 + if is_inner { 12.0 } else { 0.0 });
        let is_last = knot == runs[runs.len() - 1].0;
        if tip.x - half < labelled_up_to
            || !is_last && tip.x + half > chart.rect.right() - pen.em(10.0)
        {
            continue;
        }
        labelled_up_to = tip.x + half + pen.em(6.0);
        let at = pos2(tip.x - half, tip.y + pen.em(HEIGHT - 5.0));
        let written = pen.text(at, Align2::LEFT_BOTTOM, value, 12.0, pen.theme.text_dim);
        if is_inner {
            let text = continuity_text(continuity(axis, multiplicity));
            pen.text(
                pos2(written.right() + pen.em(6.0), at.y),
                Align2::LEFT_BOTTOM,
                text,
                13.0,
                pen.theme.text_strong,
            );
        }
    }
}
