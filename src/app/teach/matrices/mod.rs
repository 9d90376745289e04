//! The matrices of a solve, a page at a time. The real assembler makes the pages, on a background
//! job queue.

mod arrangement;
mod entries;
mod page;
mod system;

use std::sync::{Arc, Mutex, PoisonError};

use eframe::egui::{Align2, Pos2, Rect, Ui, Vec2, vec2};

use super::on_shape::paint_region;
use super::pen::{FigurePainter, PICK_RADIUS, SpaceView};
use crate::analysis::{Mesh, Progress, SolveOptions};
use crate::app::actions::Action;
use crate::app::context::PanelContext;
use crate::app::labels::Caption;
use crate::app::{icons, widgets};
use crate::error::Result;
use crate::live::{JobHandle, JobQueue, WakeWindow};
use crate::model::Document;
use crate::solve::{Solution, build_mesh};
use crate::spline::Param;
use crate::teaching::walkthrough::{
    Walkthrough, WalkthroughCursor, WalkthroughOutline, WalkthroughPage, WalkthroughStage,
};
use entries::EnlargedMatrix;
use system::SystemView;

/// The control points of a page are not numbered on the shape if there are more than this.
const MOST_NUMBERED: usize = 64;
/// No more control points of a page than this are marked on the shape.
const MOST_MARKED: usize = 2000;

struct CachedWalkthrough {
    document: Arc<Document>,
    walkthrough: Walkthrough,
}

/// The page that was last handed to the job queue.
struct AskedPage {
    source: PageSource,
    cursor: WalkthroughCursor,
}

/// The graph of the solution that is on show.
#[derive(Clone, Copy, Default)]
struct GraphChoice {
    direction: usize,
    component: usize,
}

/// What a page is made from.
#[derive(Clone)]
struct PageSource {
    document: Arc<Document>,
    solved: Option<(Arc<Solution>, usize)>,
}

impl PageSource {
    fn is_same(&self, other: &Self) -> bool {
        let key = |source: &Self| {
            source.solved.as_ref().map(|(solution, state)| (Arc::as_ptr(solution), *state))
        };
        Arc::ptr_eq(&self.document, &other.document) && key(self) == key(other)
    }
}

pub(in crate::app) struct ShownPage {
    pub(in crate::app) page: WalkthroughPage,
    cursor: WalkthroughCursor,
    pub(in crate::app) outline: WalkthroughOutline,
    mesh: Arc<Mesh>,
}

pub(in crate::app) struct MatricesView {
    pub(in crate::app) cursor: WalkthroughCursor,
    queue: JobQueue,
    /// The walkthrough of the last document's matrices. Only jobs on the queue touch it.
    walkthrough: Arc<Mutex<Option<CachedWalkthrough>>>,
    asked: Option<AskedPage>,
    task: Option<JobHandle<ShownPage>>,
    pub(in crate::app) shown: Option<Result<Arc<ShownPage>>>,
    system: SystemView,
    /// The control points of the entry under the pointer.
    pub(in crate::app) highlighted_nodes: [Option<u32>; 2],
    graph_choice: GraphChoice,
    enlarged: EnlargedMatrix,
}

impl MatricesView {
    pub(super) fn new(wake: WakeWindow) -> Self {
        Self {
            cursor: WalkthroughCursor::default(),
            queue: JobQueue::new(wake),
            walkthrough: Arc::default(),
            asked: None,
            task: None,
            shown: None,
            system: SystemView::default(),
            highlighted_nodes: [None; 2],
            graph_choice: GraphChoice::default(),
            enlarged: EnlargedMatrix::default(),
        }
    }

    pub(super) fn clear(&mut self) {
        self.cursor = WalkthroughCursor::default();
        self.walkthrough = Arc::default();
        self.asked = None;
        self.task = None;
        self.shown = None;
        self.system = SystemView::default();
        self.enlarged = EnlargedMatrix::default();
    }

    pub(super) fn shows_one_matrix(&self) -> bool {
        self.enlarged.0.is_some()
    }

    pub(super) fn show_whole_page(&mut self) {
        self.enlarged = EnlargedMatrix::default();
    }

    fn page(&self) -> Option<&Arc<ShownPage>> {
        self.shown.as_ref()?.as_ref().ok()
    }

    /// Whether the page on show is the one that was last asked for.
    #[cfg(test)]
    pub(in crate::app) fn is_current(&self) -> bool {
        self.task.is_none() && self.asked.as_ref().is_some_and(|asked| asked.cursor == self.cursor)
    }

    pub(in crate::app) fn stepped(&self, by: isize) -> Option<WalkthroughCursor> {
        self.page()?.outline.stepped(self.cursor, by)
    }

    fn update(&mut self, source: Option<PageSource>) {
        self.shown =
            JobHandle::take(&mut self.task).map(|made| made.map(Arc::new)).or(self.shown.take());
        let cursor = self.cursor;
        let is_new = |source: &PageSource| {
            !self
                .asked
                .as_ref()
                .is_some_and(|asked| asked.source.is_same(source) && asked.cursor == cursor)
        };
        let Some(source) = source.filter(|source| self.task.is_none() && is_new(source)) else {
            return;
        };
        self.asked = Some(AskedPage { source: source.clone(), cursor });
        let kept = self.walkthrough.clone();
        self.task = Some(self.queue.run(move || {
            let mut kept = kept.lock().unwrap_or_else(PoisonError::into_inner);
            let mut walkthrough = match (
                kept.take().filter(|old| Arc::ptr_eq(&old.document, &source.document)),
                &source.solved,
            ) {
                (Some(cached), _) => cached.walkthrough,
                (_, Some((solution, _))) => Walkthrough::new(solution.mesh.clone())?,
                _ => Walkthrough::new(Arc::new(build_mesh(
                    &source.document,
                    &SolveOptions::default(),
                )?))?,
            };
            let solved = source.solved.as_ref().map(|(solution, state)| (&**solution, *state));
            let page = walkthrough.page(cursor, solved, &Progress::default())?;
            let outline = walkthrough.outline.clone();
            let mesh = walkthrough.mesh.clone();
            *kept = Some(CachedWalkthrough { document: source.document, walkthrough });
            Ok(ShownPage { page, cursor: outline.clamped(cursor), outline, mesh })
        }));
    }

    /// Handles a click in the viewport: on a Gauss point, or else on the element at `under`.
    pub(super) fn pick(&mut self, view: &SpaceView, at: Pos2, under: Option<(usize, Param)>) {
        let Some(shown) = self.page().cloned() else { return };
        let mesh = &shown.mesh;
        let stage = self.cursor.stage;
        let gaps = shown.page.points.iter().map(|&point| view.at(point).distance(at)).enumerate();
        let near = gaps
            .filter(|&(_, gap)| gap <= PICK_RADIUS && stage != WalkthroughStage::Bezier)
            .min_by(|(_, a), (_, b)| a.total_cmp(b));
        if let Some((step, _)) = near {
            self.cursor = WalkthroughCursor {
                stage: if stage.is_at_point() { stage } else { WalkthroughStage::Point },
                step,
                ..self.cursor
            };
        } else if let Some((source, param)) =
            under.filter(|(source, _)| mesh.document_patches.contains(source))
        {
            let wanted = mesh.space.element_at(mesh.mesh_patch_index(source), param);
            let element =
                mesh.space.elements().iter().position(|cell| cell.element == wanted).unwrap_or(0);
            self.cursor = match stage {
                WalkthroughStage::Stiffness => WalkthroughCursor { stage, element, step: element },
                WalkthroughStage::Point | WalkthroughStage::Loads | WalkthroughStage::Supports => {
                    WalkthroughCursor { stage: WalkthroughStage::Element, element, step: 0 }
                }
                _ => WalkthroughCursor { element, ..self.cursor },
            };
        }
    }

    /// Marks what the page is about. The numbers of control points keep off the places `taken`.
    pub(super) fn paint_on_shape(
        &self,
        pen: &FigurePainter,
        view: &SpaceView,
        mut taken: Vec<Rect>,
    ) {
        let Some(ShownPage { page, cursor, mesh, .. }) = self.page().map(|shown| &**shown) else {
            return;
        };
        let positions = mesh.space.positions();
        let theme = &pen.theme;
        if let Some(cell) = page.cell {
            paint_region(
                pen,
                view,
                &mesh.space.patches()[cell.element.patch],
                cell.part,
                theme.text_strong.gamma_multiply(0.7),
            );
        }
        let place = |node: u32| Some((node, view.at(*positions.get(node as usize)?)));
        let GraphChoice { direction, component } = self.graph_choice;
        let graph = page.polygons.as_ref().and_then(|it| it.graphs.get(direction)?.get(component));
        let nodes = graph.map_or(&page.nodes, |graph| &graph.nodes);
        let marked = Vec::from_iter(nodes.iter().take(MOST_MARKED).copied().filter_map(place));
        if graph.is_some() {
            pen.line(marked.iter().map(|&(_, at)| at), 2.0, theme.accent);
        }
        marked.iter().for_each(|&(_, at)| pen.dot(at, 4.0, theme.accent));
        for (index, &point) in page.points.iter().enumerate() {
            let is_this = cursor.stage.is_at_point() && index == cursor.step;
            let (radius, colour) =
                if is_this { (6.0, theme.load) } else { (3.5, theme.text_strong) };
            pen.dot(view.at(point), radius, colour);
            taken.push(Rect::from_center_size(view.at(point), Vec2::splat(pen.em(2.0 * radius))));
        }
        let highlighted =
            Vec::from_iter(self.highlighted_nodes.into_iter().flatten().filter_map(place));
        for &(_, at) in &highlighted {
            pen.painter.circle_filled(at, pen.em(13.0), theme.series(1).gamma_multiply(0.45));
            pen.dot(at, 6.0, theme.series(1));
        }
        let middle = Rect::from_points(&Vec::from_iter(marked.iter().map(|&(_, at)| at))).center();
        let mut numbered = if nodes.len() <= MOST_NUMBERED { marked } else { Vec::new() };
        for point in &highlighted {
            if !numbered.contains(point) {
                numbered.push(*point);
            }
        }
        for (node, at) in numbered {
            let is_highlighted = highlighted.contains(&(node, at));
            let colour = if is_highlighted { theme.series(1) } else { theme.text_strong };
            let place = number_place(pen, node + 1, at, middle, &taken);
            taken.push(pen.label(place.center(), Align2::CENTER_CENTER, node + 1, colour));
        }
    }

    /// Shows the page, and returns the `Ui` that is left for a small viewport. A matrix that is shown
    /// alone leaves none.
    pub(in crate::app) fn show(&mut self, ui: &mut Ui, context: &PanelContext) -> Option<Ui> {
        // A page waits for the solve of its document, so that the two never compete.
        let outcome = context.model.outcome().filter(|_| !context.model.is_stale());
        let is_settled = |outcome: &&crate::live::SolveOutcome| {
            outcome.error.is_some()
                || outcome.results.as_ref().is_some_and(|results| !results.is_coarse)
        };
        let source = outcome.filter(is_settled).map(|outcome| PageSource {
            document: outcome.document.clone(),
            solved: outcome
                .results
                .as_ref()
                .map(|results| (results.solution.clone(), results.state)),
        });
        ui.horizontal_wrapped(|ui| self.stage_controls(ui, context));
        self.update(source);
        let area = ui.available_rect_before_wrap();
        if self.shows_one_matrix() {
            self.show_page(ui, area, None, context);
            return None;
        }
        let has_system = self.page().is_some_and(|shown| !shown.page.system.is_empty());
        let (left, right) = area.split_left_right_at_fraction(if has_system { 0.27 } else { 0.25 });
        let (shape, beneath) = left.split_top_bottom_at_fraction(0.55);
        self.show_page(
            ui,
            right.with_min_x(right.left() + 12.0),
            Some(beneath.with_min_y(beneath.top() + 8.0)),
            context,
        );
        let viewport =
            ui.new_child(eframe::egui::UiBuilder::new().id_salt("shape").max_rect(shape));
        viewport.painter().rect_filled(
            shape,
            0,
            crate::render::theme::Theme::of(ui.ctx()).background,
        );
        Some(viewport)
    }

    fn stage_controls(&mut self, ui: &mut Ui, context: &PanelContext) {
        ui.spacing_mut().item_spacing.x = 2.0;
        for (action, label) in [
            (Action::Step(-1), format!("{} Previous", icons::CHEVRON_LEFT)),
            (Action::Step(1), format!("Next {}", icons::CHEVRON_RIGHT)),
        ] {
            let entry = action.entry();
            let reason = context.why_disabled(action);
            let button = ui.add_enabled(reason.is_none(), eframe::egui::Button::new(label));
            if entry.tooltip_unless(button.accessible_name(&entry.label), reason).clicked() {
                context.queue(action);
            }
        }
        ui.separator();

        let Some(shown) = self.page().cloned() else { return };
        let outline = &shown.outline;
        let mut cursor = shown.outline.clamped(self.cursor);
        for &stage in &outline.stages {
            let Caption { label, tip } = stage_caption(stage);
            if widgets::tab(ui, label, tip, stage == cursor.stage).clicked() {
                cursor = outline.clamped(cursor.at_opening_of(stage));
            }
        }
        ui.separator();
        let mut counter = |name: &str, index: &mut usize, count: usize| {
            let mut number = *index + 1;
            widgets::stepper(ui, name, &mut number, 1..=count);
            *index = number - 1;
        };
        let steps = outline.steps(cursor);
        if !matches!(
            cursor.stage,
            WalkthroughStage::Stiffness | WalkthroughStage::Loads | WalkthroughStage::Supports
        ) {
            counter("Element number", &mut cursor.element, outline.element_count());
        }
        if steps > 1 {
            counter(
                if cursor.stage.is_at_point() { "Point" } else { "Step" },
                &mut cursor.step,
                steps,
            );
        }
        if cursor != outline.clamped(self.cursor) {
            self.cursor = cursor;
        }
    }
}

/// Returns the place for the `number` of the control point `at`. It is at the corner that covers
/// least of what is `taken`, and of those the furthest from `middle`.
fn number_place(pen: &FigurePainter, number: u32, at: Pos2, middle: Pos2, taken: &[Rect]) -> Rect {
    let size = vec2(pen.em(8.0) * (number.ilog10() + 1) as f32 + 6.0, pen.em(16.0));
    let corners = [vec2(-1.0, 1.0), vec2(1.0, 1.0), vec2(-1.0, -1.0), vec2(1.0, -1.0)];
    let places =
        corners.map(|to| Rect::from_center_size(at + to * (size / 2.0 + Vec2::splat(3.0)), size));
    let covered = |place: &Rect| taken.iter().filter(|other| other.intersects(*place)).count();
    let distance = |place: &Rect| place.center().distance(middle);
    let order =
        |a: &Rect, b: &Rect| covered(a).cmp(&covered(b)).then(distance(b).total_cmp(&distance(a)));
    places.into_iter().min_by(order).unwrap_or(places[0])
}

fn stage_caption(stage: WalkthroughStage) -> Caption {
    match stage {
        WalkthroughStage::Element => {
            Caption::new("Element", "Its control points and its stiffness")
        }
        WalkthroughStage::Point => {
            Caption::new("Gauss point", "N, J, B, D and the share of each point in Ke")
        }
        WalkthroughStage::Stiffness => Caption::new("K", "The stiffness, as each element is added"),
        WalkthroughStage::Loads => Caption::new("F", "The loads, as each loaded piece is added"),
        WalkthroughStage::Supports => {
            Caption::new("Supports", "The unknowns that are held, and the equations that are left")
        }
        WalkthroughStage::Solve => {
            Caption::new("Solution", "The control values, and the field that they make")
        }
        WalkthroughStage::Stress => Caption::new("Stress", "Strain and stress at each Gauss point"),
        WalkthroughStage::Mass => Caption::new("M", "The mass matrix"),
        WalkthroughStage::Bezier => Caption::new("Bézier", "The element's extraction operator"),
    }
}
