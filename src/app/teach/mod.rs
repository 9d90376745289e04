//! The views for teaching: the basis, the four spaces, comparisons, the matrices, and lessons.

mod basis_plot;
mod compare;
mod conics;
mod controls;
mod knot_axis;
mod matrices;
mod on_shape;
mod pen;
mod player;
mod presenting;
mod spaces;
mod state;
mod surface_function;
mod triangle;

use eframe::egui::{self, Painter, Rect, Response, Ui};

use super::drawer::DrawerTab;
use super::live_model::LiveModel;
use crate::editor::{Editor, ToolKind};
use crate::live::WakeWindow;
use crate::render::theme::Theme;
use crate::scene::{Camera, ModelItem};
use crate::teaching::{BasisExtra, knot_lines};
use basis_plot::BasisPlot;
use compare::CompareView;
use conics::ConicsView;
use matrices::MatricesView;
#[cfg(test)]
pub(super) use matrices::ShownPage;
use pen::{FigurePainter, SpaceView};
pub(super) use player::LessonPlayer;
use state::TeachingState;

/// How far the name of a control point reaches past its handle.
const NAME_ROOM: f32 = 26.0;

pub(super) struct TeachingViews {
    state: TeachingState,
    basis: BasisPlot,
    conics: ConicsView,
    pub(super) compare: CompareView,
    pub(super) matrices: MatricesView,
    pub(super) player: Option<LessonPlayer>,
}

impl TeachingViews {
    pub(super) fn new(wake: &WakeWindow) -> Self {
        Self {
            state: TeachingState::default(),
            basis: BasisPlot::default(),
            conics: ConicsView::default(),
            compare: CompareView::new(wake.clone()),
            matrices: MatricesView::new(wake.clone()),
            player: None,
        }
    }

    /// Resets the views for a model that has just been opened.
    pub(super) fn reset(&mut self) {
        self.state = TeachingState::default();
        self.basis = BasisPlot::default();
        self.player = None;
        self.compare.clear();
        self.matrices.clear();
    }

    /// What the mouse does now, where `tab` gives it a meaning of its own.
    pub(super) fn hint(&self, tab: Option<DrawerTab>) -> Option<String> {
        match tab? {
            DrawerTab::Matrices => Some("Click an element, then a Gauss point · The arrow keys step · Click a matrix to enlarge it · The wheel zooms into K".into()),
            DrawerTab::Compare => Some("Set the spans and the degree · Point at one pane to read both".into()),
            DrawerTab::Spaces => Some("Click or drag in any of the four spaces".into()),
            _ if self.state.shows_refined() => self.basis.axis.hint().map(|hint| hint + " · It goes into the design net, which is then refined again"),
            _ => self.basis.axis.hint(),
        }
    }

    /// Whether the teaching view has something of its own to play.
    pub(super) fn has_demonstration(&self, tab: Option<DrawerTab>) -> bool {
        let state = &self.state;
        let has_parameter = state.has(BasisExtra::DeBoor) || tab != Some(DrawerTab::Basis);
        shows_basis_view(tab) && (has_parameter || state.has_cuts())
    }

    fn demonstrates_cuts(&self, tab: Option<DrawerTab>) -> bool {
        tab == Some(DrawerTab::Basis) && !self.state.has(BasisExtra::DeBoor)
    }

    pub(super) fn play_demonstration(&mut self, tab: Option<DrawerTab>) {
        if self.demonstrates_cuts(tab) {
            self.state.play_cuts();
        } else {
            self.state.sweeps ^= true;
        }
    }

    /// Holds the demonstration at `fraction` of its way.
    pub(super) fn pose_demonstration(&mut self, tab: Option<DrawerTab>, fraction: f64) {
        let cuts = self.demonstrates_cuts(tab);
        let state = &mut self.state;
        *(if cuts { &mut state.cut_progress } else { &mut state.at[state.direction] }) = fraction;
        state.is_cutting = false;
        state.sweeps = false;
    }

    /// Updates the shared state and its animations. Call this once in each frame, before the drawer
    /// is shown.
    pub(super) fn update(&mut self, ctx: &egui::Context, editor: &Editor, tab: Option<DrawerTab>) {
        self.basis.axis.clear_target();
        if !shows_basis_view(tab) {
            return self.state.suspend();
        }
        self.state.follow_editor(editor);
        if self.state.advance(ctx.input(|input| input.stable_dt.min(0.1)).into()) {
            ctx.request_repaint();
        }
    }

    pub(super) fn basis_tab(&mut self, ui: &mut Ui, editor: &mut Editor) {
        self.basis.show(ui, &mut self.state, editor);
    }

    pub(super) fn recursion_tab(&mut self, ui: &mut Ui) {
        triangle::show(ui, &mut self.state);
    }

    pub(super) fn conics_tab(&mut self, ui: &mut Ui, editor: &mut Editor) {
        self.conics.show(ui, &mut self.state, editor);
    }

    pub(super) fn spaces_tab(&mut self, ui: &mut Ui, camera: Camera) {
        spaces::show(ui, &mut self.state, camera);
    }

    /// Tells the open tab what the pointer does in the viewport.
    pub(super) fn follow_viewport(
        &mut self,
        response: &Response,
        editor: &mut Editor,
        tab: Option<DrawerTab>,
    ) {
        let view = SpaceView { camera: editor.camera, corner: response.rect.min };
        let is_click = response.clicked() && editor.tool() == ToolKind::Select;
        let clicked = response.interact_pointer_pos().filter(|_| is_click);
        let under = clicked.and_then(|_| editor.patch_point_under());

        let state = &mut self.state;
        match tab {
            Some(DrawerTab::Matrices) => {
                clicked.into_iter().for_each(|at| self.matrices.pick(&view, at, under))
            }

            _ => {
                let pointer = response.hover_pos().filter(|_| !editor.is_busy());
                state.hovered.in_viewport = state
                    .patch()
                    .zip(pointer)
                    .and_then(|(patch, at)| on_shape::point_under(&view, patch, at));
                return;
            }
        }
        if is_click {
            editor.selection.retain(|item| !matches!(item, ModelItem::Place(_)));
        }
    }

    /// Paints what the open tab draws over the viewport `rect`.
    pub(super) fn paint(
        &self,
        painter: &Painter,
        rect: Rect,
        editor: &Editor,
        tab: Option<DrawerTab>,
    ) {
        let pen = FigurePainter::new(painter, rect);
        let state = &self.state;
        let view = SpaceView { camera: editor.camera, corner: rect.min };
        match tab {
            Some(DrawerTab::Basis) => {
                on_shape::paint(&pen, &view, state, state.highlighted_point(editor))
            }
            Some(DrawerTab::Recursion) => spaces::paint_on_shape(&pen, &view, state),
            Some(DrawerTab::Conics) => {
                conics::paint_on_shape(&pen, &view, state);
                on_shape::paint(&pen, &view, state, None);
            }
            Some(DrawerTab::Matrices) => {
                let on_screen = |at: glam::DVec2| rect.min + egui::vec2(at.x as f32, at.y as f32);
                let labels = editor.label_layout.labels.iter().map(|label| label.rect);
                let taken =
                    labels.map(|it| Rect { min: on_screen(it.low), max: on_screen(it.high) });
                self.matrices.paint_on_shape(&pen, &view, taken.collect())
            }
            _ => {}
        }
    }
}

/// Whether the open tab is about the basis of one patch.
fn shows_basis_view(tab: Option<DrawerTab>) -> bool {
    matches!(
        tab,
        Some(DrawerTab::Basis | DrawerTab::Recursion | DrawerTab::Conics | DrawerTab::Spaces)
    )
}

/// Returns the room that Fit must leave round the control points for the names that the open tab
/// gives them, which it does on curves.
pub(super) fn room_for_names(ctx: &egui::Context, editor: &Editor, tab: Option<DrawerTab>) -> f64 {
    let has_names = matches!(tab, Some(DrawerTab::Basis | DrawerTab::Conics))
        && editor.document().patches.iter().all(|patch| patch.knots.len() == 1);
    if has_names { (NAME_ROOM * Theme::of(ctx).type_scale).into() } else { 0.0 }
}

/// Whether the open tab paints the whole model itself, which it does for one curve with no
/// result.
pub(super) fn paints_whole_model(model: &LiveModel, tab: Option<DrawerTab>) -> bool {
    let is_one_curve =
        matches!(&model.editor.document().patches[..], [only] if only.knots.len() == 1);
    is_one_curve
        && model.results().is_none()
        && matches!(tab, Some(DrawerTab::Basis | DrawerTab::Conics))
}

/// Paints the mesh of the document as lines, which need no solve. With `has_nets`, it paints
/// the control nets too.
pub(super) fn paint_wireframe(painter: &Painter, rect: Rect, editor: &Editor, has_nets: bool) {
    let Ok(design) = editor.design() else { return };
    let pen = FigurePainter::new(painter, rect);
    let view = SpaceView { camera: editor.camera, corner: rect.min };
    for subject in (0..design.patches.len())
        .filter(|&index| design.trims[index].is_none())
        .filter_map(|index| crate::teaching::TaughtPatch::new(design, index))
    {
        let mesh = subject.patch(crate::teaching::NetChoice::Refined);
        for (line, is_edge) in knot_lines(&subject.design, mesh, mesh.domain()) {
            let inner = if has_nets { pen.theme.ghost } else { pen.theme.knot_line };
            let (width, colour) = if is_edge { (1.5, pen.theme.free_side) } else { (1.0, inner) };
            pen.line(view.path(&line), width, colour);
        }
        let net = view.path(subject.design.points());
        if has_nets && editor.layers.net {
            for line in on_shape::net_lines(subject.design.size(), &net) {
                pen.dashed(line, 1.0, pen.theme.net);
            }
            net.iter().for_each(|&at| pen.ring(at, 3.5, pen.theme.free_side));
        }
    }
}
