//! The rail of labelled tools at the left of the window. Each workspace has about a dozen buttons,
//! in the order of the work, and a button that stands for a group opens a list of its tools.

use eframe::egui::accesskit::Role;
use eframe::egui::{self, Align2, Popup, RectAlign, Response, Sense, Ui, Vec2, WidgetInfo, vec2};

use super::actions::{Action, Switch};
use super::context::PanelContext;
use super::drawer::DrawerTab;
use super::export::ResultFile;
use super::inspector::InspectorPage;
use super::menus::scrolling_menu;
use super::workspace::Workspace;
use super::{icons, widgets};
use crate::editor::{EditorCommand, ToolKind};
use crate::model::process::ProcessKind;
use crate::render::theme::{CORNER_RADIUS, GAP, Theme};
use crate::teaching::LESSONS;
use crate::text::Keyword;

/// The size of a button, in points.
pub(super) const BUTTON_SIZE: Vec2 = vec2(62.0, 46.0);
const CHOICE_WIDTH: f32 = 420.0;
const SEPARATOR_HEIGHT: f32 = 9.0;

/// A button of the rail. It runs its action, or lists them if it has several.
struct RailButton {
    label: &'static str,
    icon: char,
    actions: Vec<Action>,
}

impl RailButton {
    fn new(label: &'static str, action: Action) -> Self {
        Self { label, icon: action.icon(), actions: vec![action] }
    }

    fn tool(label: &'static str, tool: ToolKind) -> Self {
        Self::new(label, tool_action(tool))
    }

    fn command(label: &'static str, command: EditorCommand) -> Self {
        Self::new(label, Action::Edit(command))
    }

    fn group(label: &'static str, icon: char, actions: impl IntoIterator<Item = Action>) -> Self {
        Self { label, icon, actions: actions.into_iter().collect() }
    }

    fn tools(label: &'static str, icon: char, tools: &[ToolKind]) -> Self {
        Self::group(label, icon, tools.iter().copied().map(tool_action))
    }
}

fn tool_action(tool: ToolKind) -> Action {
    Action::Edit(EditorCommand::Tool(tool))
}

/// Returns the buttons of the workspace on show, in the sets that separators divide.
fn buttons(context: &PanelContext) -> Vec<Vec<RailButton>> {
    use {EditorCommand::*, ToolKind::*};
    let document = context.editor.document();
    let select = RailButton::tool("Select", Select);
    let curves = [Line, Arc, Curve, CurveThrough, Circle, Ellipse];
    let curves = RailButton::tools("Curve", icons::SPLINE, &curves);
    let patches = RailButton::tools("Patch", icons::VECTOR_SQUARE, &[Rectangle, Disc, Sector, Net]);
    let build = [Tool(Extrude), Tool(Revolve), Tool(Thicken), FillLoops, Tool(Ruled), Tool(Coons)];
    let build = RailButton::group("Build", icons::BOX, build.map(Action::Edit));
    let modify = [Move, Rotate, Scale, Mirror, AddPoint, Weight, InsertKnot, RemoveKnot, Split];
    let modify =
        RailButton::tools("Modify", icons::MOVE, &[&modify[..], &[Crack, Inclusion]].concat());
    let conditions = vec![RailButton::tool("Support", Support), RailButton::tool("Load", Load)];
    let mesh = [RefineH, RefineP, RefineK, Coarsen, Tool(Brush)].map(Action::Edit);
    let mesh = RailButton::group("Refine", icons::GRID_3_X_3, mesh);
    let inspect = RailButton::tools("Inspect", icons::SCAN_SEARCH, &[Probe, PlotLine, Measure]);
    let round = RailButton::tool("Round", Round);
    let processes = ProcessKind::ALL.iter().copied().map(Action::NewProcess);
    let new_process = RailButton::group("New", icons::FILE_PLUS, processes);
    match context.window.workspace {
        Workspace::Design if document.body_dimension() == 1 && document.analysis.is_some() => vec![
            vec![select],
            vec![RailButton::tool("Line", Line), RailButton::tool("Net", Net), modify],
            conditions,
            vec![mesh, inspect],
        ],
        Workspace::Design => {
            let outline = RailButton::tool("Outline", Outline);
            vec![
                vec![select],
                vec![outline, RailButton::tool("Circle", Circle), round],
                vec![curves, patches, build, modify],
                conditions,
                vec![mesh, inspect],
            ]
        }
        Workspace::Form if document.process.is_some() => vec![
            vec![select, new_process],
            vec![
                RailButton::new("Set-up", Action::Page(InspectorPage::Process)),
                RailButton::new("Test data", Action::Tab(DrawerTab::Tensile)),
                mesh,
            ],
            vec![
                RailButton::new("Play", Action::Toggle(Switch::Playing)),
                RailButton::new("Report", Action::ExportResults(ResultFile::Report)),
            ],
            vec![RailButton::new("Unfold", Action::UnfoldProcess)],
        ],
        Workspace::Form => vec![
            vec![select, new_process],
            vec![patches, curves, round, modify],
            vec![
                RailButton::command("Rigid tool", MakeTool),
                RailButton::command("Stage", AddStage),
            ],
            conditions,
            vec![mesh, inspect],
        ],
        Workspace::Teach => vec![
            vec![
                select,
                RailButton::group(
                    "Lessons",
                    icons::BOOK_OPEN,
                    (0..LESSONS.len()).map(Action::Lesson),
                ),
            ],
            vec![curves, patches, build],
            vec![
                RailButton::tool("Weight", Weight),
                RailButton::tool("Insert knot", InsertKnot),
                RailButton::command("Elevate", ElevateDegree),
                modify,
            ],
            vec![
                RailButton::command("Refine h", RefineH),
                RailButton::command("Refine p", RefineP),
                RailButton::command("Refine k", RefineK),
            ],
            vec![RailButton::new("Present", Action::Toggle(Switch::Presenting))],
        ],
    }
}

/// Returns the name of the group that holds `action`, or `None` if it has a button of its own or
/// none at all.
#[cfg(test)]
pub(super) fn group_of(context: &PanelContext, action: Action) -> Option<String> {
    let buttons = buttons(context).into_iter().flatten();
    let holder = buttons.filter(|button| button.actions.contains(&action));
    let holder = holder.min_by_key(|button| button.actions.len())?;
    (holder.actions.len() > 1).then(|| group_name(holder.label))
}

/// The accessible name of a group, which must differ from the menu or the tool of the same word.
fn group_name(label: &str) -> String {
    format!("{label} tools")
}

pub(super) fn show(ui: &mut Ui, context: &PanelContext) {
    ui.spacing_mut().item_spacing = Vec2::ZERO;
    ui.spacing_mut().scroll.dormant_handle_opacity = 0.8;
    let sets = buttons(context);
    let is_on = |action: &Action| context.is_on(*action) == Some(true);
    // A tool that has a button of its own does not light its group as well.
    let is_shown_alone =
        |action: &Action| sets.iter().flatten().any(|button| button.actions == [*action]);
    egui::ScrollArea::vertical().show(ui, |ui| {
        for (index, set) in sets.iter().enumerate() {
            if index > 0 {
                ui.add(egui::Separator::default().spacing(SEPARATOR_HEIGHT).shrink(GAP));
            }
            for button in set {
                let active = button.actions.iter().find(|a| is_on(a) && !is_shown_alone(a));
                match button.actions[..] {
                    [action] => single_button(ui, context, button, action),
                    _ => group_button(ui, context, button, active.copied()),
                }
            }
        }
    });
}

fn single_button(ui: &mut Ui, context: &PanelContext, button: &RailButton, action: Action) {
    let entry = action.entry();
    let reason = context.why_disabled(action);
    let face = RailFace {
        icon: button.icon,
        label: button.label,
        name: &entry.label,
        is_on: context.is_on(action),
    };
    let response = ui.add_enabled_ui(reason.is_none(), |ui| face.show(ui)).inner;
    if entry.tooltip_unless(response, reason).clicked() {
        context.queue(action);
    }
}

fn group_button(ui: &mut Ui, context: &PanelContext, button: &RailButton, active: Option<Action>) {
    let theme = Theme::of(ui.ctx());
    let icon = active.map_or(button.icon, Action::icon);
    let name = &group_name(button.label);
    let response =
        RailFace { icon, label: button.label, name, is_on: Some(active.is_some()) }.show(ui);
    let beside_icon = response.rect.center() + vec2(19.0, -8.0) * theme.type_scale;
    let font = theme.font(10.0);
    ui.painter().text(
        beside_icon,
        Align2::CENTER_CENTER,
        icons::CHEVRON_RIGHT,
        font,
        theme.text_dim,
    );
    let list = Popup::menu(&response).align(RectAlign::RIGHT_START).gap(GAP);
    let is_open = list
        .show(|ui| {
            scrolling_menu(ui, |ui| {
                let reasons: Vec<_> =
                    button.actions.iter().map(|&action| context.why_disabled(action)).collect();
                for (index, &action) in button.actions.iter().enumerate() {
                    // Neighbours that are disabled for one reason give it once, beneath the last of them.
                    let is_repeated =
                        reasons[index].is_some() && reasons.get(index + 1) == Some(&reasons[index]);
                    let detail =
                        if is_repeated { "" } else { reasons[index].unwrap_or(action.entry().tip) };
                    choice_row(ui, context, action, detail);
                }
            })
        })
        .is_some();
    if !is_open {
        response.on_hover_ui(|ui| {
            let labels: Vec<&str> =
                button.actions.iter().map(|a| a.entry().label.as_str()).collect();
            ui.label(labels.join(" · "));
        });
    }
}

/// What a button of the rail looks like: an icon over a word.
struct RailFace<'a> {
    icon: char,
    label: &'a str,
    /// The accessible name.
    name: &'a str,
    is_on: Option<bool>,
}

impl RailFace<'_> {
    fn show(&self, ui: &mut Ui) -> Response {
        let theme = Theme::of(ui.ctx());
        let (rect, response) =
            ui.allocate_exact_size(BUTTON_SIZE * theme.type_scale, Sense::click());
        response.widget_info(|| WidgetInfo {
            selected: self.is_on,
            ..WidgetInfo::labeled(Role::Button, ui.is_enabled(), self.name)
        });
        let (fill, colour) = widgets::flat_colours(&theme, &response, self.is_on == Some(true));
        let painter = ui.painter();
        let below = |points: f32| rect.center() + vec2(0.0, points * theme.type_scale);
        painter.rect_filled(rect.shrink2(vec2(0.0, 1.0)), CORNER_RADIUS, fill);
        painter.text(below(-8.0), Align2::CENTER_CENTER, self.icon, theme.font(17.0), colour);
        painter.text(below(11.0), Align2::CENTER_CENTER, self.label, theme.font(11.0), colour);
        response
    }
}

/// Shows one tool of a group with its key, over the `detail` of what it does or why it is disabled.
fn choice_row(ui: &mut Ui, context: &PanelContext, action: Action, detail: &str) {
    let theme = Theme::of(ui.ctx());
    let entry = action.entry();
    let reason = context.why_disabled(action);
    let width = CHOICE_WIDTH * theme.type_scale;
    let indent = 36.0 * theme.type_scale;
    let detail = widgets::with_platform_keys(ui.ctx(), detail);
    let detail =
        ui.painter().layout(detail, theme.font(12.0), theme.text_dim, width - indent - GAP);
    let title_height = 22.0 * theme.type_scale;
    let detail_height = if detail.is_empty() { 0.0 } else { detail.size().y };
    let size = vec2(width, title_height + detail_height + GAP / 2.0);
    let sense = if reason.is_none() { Sense::click() } else { Sense::hover() };
    let (rect, response) = ui.allocate_exact_size(size, sense);
    response.widget_info(|| WidgetInfo::labeled(Role::Button, reason.is_none(), &entry.label));
    let (fill, colour) = match reason {
        None => widgets::flat_colours(&theme, &response, context.is_on(action) == Some(true)),
        Some(_) => (egui::Color32::TRANSPARENT, theme.ghost),
    };
    let painter = ui.painter();
    let title_y = rect.top() + 0.58 * title_height;
    let at = |x: f32| egui::pos2(x, title_y);
    painter.rect_filled(rect, CORNER_RADIUS, fill);
    let icon_at = at(rect.left() + indent / 2.0);
    painter.text(icon_at, Align2::CENTER_CENTER, action.icon(), theme.font(17.0), colour);
    let title_colour = if reason.is_none() { theme.text_strong } else { colour };
    painter.text(
        at(rect.left() + indent),
        Align2::LEFT_CENTER,
        &entry.label,
        theme.font(13.0),
        title_colour,
    );
    let key = entry.key_text(ui.ctx());
    painter.text(
        at(rect.right() - GAP),
        Align2::RIGHT_CENTER,
        key,
        theme.font(12.0),
        theme.text_dim,
    );
    painter.galley(rect.left_top() + vec2(indent, title_height), detail, theme.text_dim);
    if let Some(reason) = reason {
        response.on_hover_text(reason);
    } else if response.clicked() {
        context.queue(action);
    }
}
