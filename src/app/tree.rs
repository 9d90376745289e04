//! The model tree, in working order: geometry, material, supports, loads, refinement, results.

use eframe::egui::{self, Response, Ui, vec2};

use super::actions::Action;
use super::context::PanelContext;
use super::inspector::InspectorPage;
use super::labels::{physics_caption, process_caption, size_text};
use super::menus::menu_item;
use super::problems::ProblemSubject;
use super::widgets::{ListRow, value_text};
use super::{icons, widgets};
use crate::editor::{EditorCommand, ToolKind};
use crate::model::figure::Figure;
use crate::model::{Document, Load, Number, Scope, Support};
use crate::physics::Study;
use crate::render::theme::{GAP, ROW_HEIGHT, Theme};
use crate::scene::ModelItem;

pub(super) const PATCH_ICONS: [char; 3] = [icons::SPLINE, icons::VECTOR_SQUARE, icons::BOX];

const MAX_LISTED_HOLES: usize = 8;

#[derive(Default)]
pub(super) struct ModelTree {
    /// The rows of this frame whose context menu is open or about to open.
    rows_with_menus: Vec<Response>,
}

impl ModelTree {
    pub(super) fn show(&mut self, ui: &mut Ui, context: &PanelContext) {
        let document = context.editor.document().clone();

        ui.spacing_mut().item_spacing.y = 0.0;
        let physics = document.physics().map_or("", |physics| physics_caption(physics).label);
        page_row(ui, context, InspectorPage::Model, icons::FILE_BOX, "Model", physics);
        let count = Some(document.parameters.len()).filter(|&count| count > 0);
        let count = count.map(|count| count.to_string()).unwrap_or_default();
        page_row(
            ui,
            context,
            InspectorPage::Parameters,
            icons::SLIDERS_HORIZONTAL,
            "Parameters",
            &count,
        );

        if let Some(process) = &document.process {
            page_row(
                ui,
                context,
                InspectorPage::Process,
                icons::STAMP,
                "Process",
                process_caption(process.kind).label,
            );
        }
        let draw = tool_action(
            [ToolKind::Line, ToolKind::Outline, ToolKind::Net]
                [document.body_dimension().clamp(1, 3) - 1],
        );
        tree_heading(ui, context, "Geometry", "Draw a body", draw);
        for (index, import) in document.imports.iter().enumerate() {
            page_row(
                ui,
                context,
                InspectorPage::Import(index),
                icons::DOWNLOAD,
                import.file_name(),
                "",
            );
        }
        self.patch_rows(ui, context, &document);
        tree_heading(ui, context, "Materials", "Add a material", Action::AddMaterial);
        for index in 0..document.materials.len() {
            let name = document.material_name(index);
            page_row(ui, context, InspectorPage::Material(index), icons::ANVIL, &name, "");
        }
        self.support_and_load_rows(ui, context, &document);
        if document.study().is_some_and(Study::is_incremental)
            || !document.tools.is_empty()
            || !document.stages.is_empty()
        {
            self.tooling_rows(ui, context, &document);
        }
        ui.add_space(GAP);
        page_row(ui, context, InspectorPage::Refinement, icons::GRID_3_X_3, "Refinement", "");
        if document.exact.is_some() || context.window.page == InspectorPage::Exact {
            page_row(
                ui,
                context,
                InspectorPage::Exact,
                icons::SQUARE_FUNCTION,
                "Exact solution",
                "",
            );
        }
        page_row(ui, context, InspectorPage::Results, icons::CHART_COLUMN, "Results", "");
        self.probe_rows(ui, context, &document);
    }

    fn support_and_load_rows(&mut self, ui: &mut Ui, context: &PanelContext, document: &Document) {
        tree_heading(ui, context, "Supports", "Add a support", tool_action(ToolKind::Support));
        for (index, support) in document.supports.iter().enumerate() {
            let name = document.support_name(index);
            let detail = support_detail(support);
            self.item_row(ui, context, ModelItem::Support(index), icons::TRIANGLE, &name, &detail);
        }
        tree_heading(ui, context, "Loads", "Add a load", tool_action(ToolKind::Load));
        for (index, load) in document.loads.iter().enumerate() {
            let scope = context.editor.design().ok().map(|design| &design.scope);
            let name = document.load_name(index);
            let detail = load_detail(load, document, scope);
            self.item_row(
                ui,
                context,
                ModelItem::Load(index),
                icons::ARROW_DOWN_TO_LINE,
                &name,
                &detail,
            );
        }
    }

    fn probe_rows(&mut self, ui: &mut Ui, context: &PanelContext, document: &Document) {
        tree_heading(ui, context, "Probes", "Add a probe", tool_action(ToolKind::Probe));
        for index in 0..document.probes.len() {
            let name = document.probe_name(index);
            let detail = context.model.results().and_then(|results| {
                let (_, reading) = results.probes.iter().find(|(known, _)| *known == name)?;
                Some(value_text(
                    results.round_off.read(reading, results.field),
                    context.model.unit_of(results.field),
                ))
            });
            self.item_row(
                ui,
                context,
                ModelItem::Probe(index),
                icons::CROSSHAIR,
                &name,
                &detail.unwrap_or_default(),
            );
        }
    }

    fn tooling_rows(&mut self, ui: &mut Ui, context: &PanelContext, document: &Document) {
        tree_heading(ui, context, "Tools", "Make a tool", Action::Edit(EditorCommand::MakeTool));
        for index in 0..document.tools.len() {
            self.item_row(
                ui,
                context,
                ModelItem::Tool(index),
                icons::STAMP,
                &document.tool_name(index),
                "",
            );
        }
        tree_heading(ui, context, "Stages", "Add a stage", Action::Edit(EditorCommand::AddStage));
        for (index, stage) in document.stages.iter().enumerate() {
            let driven: Vec<&str> =
                stage.moves.keys().chain(stage.forces.keys()).map(String::as_str).collect();
            let detail = if stage.release { "tools away".to_owned() } else { driven.join(", ") };
            self.item_row(
                ui,
                context,
                ModelItem::Stage(index),
                icons::LIST_ORDERED,
                &document.stage_name(index),
                &detail,
            );
        }
    }

    fn patch_rows(&mut self, ui: &mut Ui, context: &PanelContext, document: &Document) {
        for (index, entry) in document.patches.iter().enumerate() {
            let dimension = entry.dimension().clamp(1, 3);
            let detail = match context.editor.design() {
                _ if document.is_tool_curve(index) => "of a tool".to_owned(),
                _ if entry.construction => "construction".to_owned(),
                _ if entry.is_region() => "region".to_owned(),
                Ok(design) => {
                    design.patches[index].size().map(|n| n.to_string())[..dimension].join("×")
                }
                Err(_) => String::new(),
            };
            let icon = if entry.is_region() { icons::PENTAGON } else { PATCH_ICONS[dimension - 1] };
            self.item_row(
                ui,
                context,
                ModelItem::whole_patch(index),
                icon,
                &document.patch_name(index),
                &detail,
            );
            // Holes get rows only while there are few. The inspector always lists them all.
            for hole in (0..entry.holes.len()).filter(|_| {
                entry.holes.len() <= MAX_LISTED_HOLES && document.patches.len() <= MAX_LISTED_HOLES
            }) {
                let figure = Figure::Hole(index, hole);
                let Some(name) = entry
                    .edge_names()
                    .nth(figure.first_edge(document))
                    .filter(|_| !entry.holes[hole].is_empty())
                else {
                    continue;
                };
                let detail = if entry.holes[hole].len() == 1 {
                    size_text(context.editor, figure, 0)
                } else {
                    "hole".to_owned()
                };
                self.item_row(
                    ui,
                    context,
                    ModelItem::of_stroke(document, figure, 0),
                    icons::CIRCLE,
                    &name,
                    &detail,
                );
            }
        }
        for (index, inclusion) in document.inclusions.iter().enumerate() {
            let name = document.inclusion_name(index);
            let material = inclusion.material.as_deref();
            self.item_row(
                ui,
                context,
                ModelItem::Inclusion(index),
                icons::CIRCLE_DOT_DASHED,
                &name,
                material.unwrap_or_default(),
            );
        }
        for index in 0..document.cracks.len() {
            let name = document.crack_name(index);
            let detail = size_text(context.editor, Figure::Crack(index), 0);
            self.item_row(ui, context, ModelItem::Crack(index), icons::ZAP, &name, &detail);
        }
    }

    fn item_row(
        &mut self,
        ui: &mut Ui,
        context: &PanelContext,
        item: ModelItem,
        icon: char,
        name: &str,
        detail: &str,
    ) {
        let selected = context.editor.selection.contains(&item);
        let indent = if matches!(&item, ModelItem::Place(place) if place.edge.is_some()) {
            12.0
        } else {
            0.0
        };
        let row =
            ListRow { icon: Some(icon), name, detail, selected, indent, ..ListRow::default() };
        let response = marked_row(ui, context, &ProblemSubject::Item(item.clone()), row)
            .on_hover_text("Select it. Shift adds, and a right click has more");
        context.link_hover(ui, &response, &item);
        if response.clicked() || response.secondary_clicked() && !selected {
            context.select_on_click(item, ui);
        }
        if response.secondary_clicked() || response.context_menu_opened() {
            self.rows_with_menus.push(response);
        }
    }

    /// Shows the context menus of the rows. They come after the rows, because what a menu offers
    /// depends on the selection that the same click makes.
    pub(super) fn show_context_menus(&mut self, context: &PanelContext) {
        use EditorCommand::{Delete, Duplicate, ToggleConstruction};
        for row in self.rows_with_menus.drain(..) {
            row.context_menu(|ui| {
                for command in [Duplicate, ToggleConstruction, Delete] {
                    if context.editor.can_run(command) {
                        menu_item(ui, context, Action::Edit(command).entry());
                    }
                }
            });
        }
    }
}

fn tool_action(tool: ToolKind) -> Action {
    Action::Edit(EditorCommand::Tool(tool))
}

fn tree_heading(
    ui: &mut Ui,
    context: &PanelContext,
    title: &str,
    button_label: &str,
    action: Action,
) {
    // A process generates the parts that cannot be added to it, so their headings are left out.
    if context.editor.document().process.is_some() && !context.applies(action) {
        return;
    }
    let theme = Theme::of(ui.ctx());
    ui.add_space(GAP);
    widgets::toolbar(ui, |ui| {
        let button =
            widgets::bare_icon_button(ui, icons::PLUS, button_label, None, ROW_HEIGHT - 2.0);
        if action.entry().tooltip(button).clicked() {
            context.queue(action);
        }
        widgets::from_left(ui, |ui| {
            ui.add_space(6.0);
            ui.label(egui::RichText::new(title).font(theme.strong_font(11.5)).weak());
        });
    });
}

/// Adds a row whose icon turns red or amber when `subject` has a problem.
fn marked_row(
    ui: &mut Ui,
    context: &PanelContext,
    subject: &ProblemSubject,
    tree_row: ListRow,
) -> Response {
    let theme = Theme::of(ui.ctx());
    let is_about =
        |key| ProblemSubject::of(key, context.editor.document()).as_ref() == Some(subject);
    let warnings = context.model.warnings();
    let (icon, tint) =
        if context.model.reportable_error().is_some_and(|error| is_about(error.key())) {
            (Some(icons::CIRCLE_ALERT), Some(theme.error))
        } else if warnings.iter().any(|warning| is_about(&warning.key)) {
            (Some(icons::TRIANGLE_ALERT), Some(theme.warning))
        } else {
            (tree_row.icon, None)
        };
    ui.add_sized(
        vec2(ui.available_width(), ROW_HEIGHT * theme.type_scale),
        ListRow { icon, tint, ..tree_row },
    )
}

fn page_row(
    ui: &mut Ui,
    context: &PanelContext,
    page: InspectorPage,
    icon: char,
    name: &str,
    detail: &str,
) {
    let selected = context.shows_page(page);
    let row = ListRow { icon: Some(icon), name, detail, selected, ..ListRow::default() };
    if marked_row(ui, context, &ProblemSubject::Page(page), row)
        .on_hover_text("Show it in the inspector")
        .clicked()
    {
        context.show_page(page);
    }
}

fn support_detail(support: &Support) -> String {
    let Support { u, ux, uy, uz, un, slope, .. } = support;
    let components = [("u", u), ("ux", ux), ("uy", uy), ("uz", uz), ("un", un), ("slope", slope)];
    let names = components
        .into_iter()
        .filter(|(_, value)| value.is_some())
        .map(|(name, _)| name.to_owned());
    support.kind.map(|kind| kind.to_string()).into_iter().chain(names).collect::<Vec<_>>().join(" ")
}

/// Returns the magnitude of the load, or its kind if it varies from place to place.
fn load_detail(load: &Load, document: &Document, scope: Option<&Scope>) -> String {
    let Some(kind) = load.kind() else { return String::new() };
    let value = |number: &Number| scope?.value(number, &Default::default()).ok();
    let values: Option<Vec<f64>> = load.values(kind).iter().map(value).collect();
    let unit = document.units.symbol(kind.quantity());
    match values {
        Some(values) if kind.is_vector() => {
            value_text(values.into_iter().fold(0.0, f64::hypot), unit)
        }
        Some(values) => value_text(values[0], unit),
        None => kind.label().to_lowercase(),
    }
}
