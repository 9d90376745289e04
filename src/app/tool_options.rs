//! The options of the active tool, which take the place of the results bar while it has any.

use eframe::egui::{self, RichText, Ui};

use super::actions::{Action, ActionQueue};
use super::inspector::InspectorPage;
use super::widgets::{Property, PropertyForm};
use super::{icons, widgets};
use crate::editor::ToolKind::*;
use crate::editor::{Editor, EditorCommand, PlacementExtent, SegmentKind, ToolKind};
use crate::model::Number;
use crate::render::theme::{GAP, Theme};
use crate::spline::MAX_DEGREE;
use crate::units::Quantity;

const MAX_NET_POINTS: usize = 200;

/// Whether the active tool takes the bar: it has something to choose, or stays on after its work.
pub(super) fn has_options(editor: &Editor) -> bool {
    let tool = editor.tool();
    matches!(tool, Outline | Brush | Net | Curve | CurveThrough | Revolve | Support | Load)
        || matches!(tool, Round | Move | Rotate | Scale | Mirror)
        || tool == Circle && editor.can_run(EditorCommand::Tool(Probe))
        || makes_surface(tool) && editor.document().section_keys().contains(&"thickness")
}

fn makes_surface(tool: ToolKind) -> bool {
    matches!(tool, Outline | Net | Rectangle | Disc | Sector | Ruled | Coons | Extrude | Revolve)
}

/// Shows the options of the active tool.
pub(super) fn show(ui: &mut Ui, editor: &mut Editor, queue: &ActionQueue) {
    let theme = Theme::of(ui.ctx());
    let tool = Action::Edit(EditorCommand::Tool(editor.tool()));
    widgets::toolbar(ui, |ui| {
        let close =
            widgets::icon_button(ui, icons::X, "Put the tool away", "Go back to selecting (Esc)");
        if close.clicked() {
            queue.push(Action::Edit(EditorCommand::Tool(Select)));
        }
        widgets::from_left(ui, |ui| {
            let title = format!("{}  {}", tool.icon(), tool.entry().label);
            ui.label(RichText::new(title).font(theme.strong_font(13.0)).color(theme.accent));
            ui.spacing_mut().item_spacing.x = 2.0;
            ui.spacing_mut().button_padding.x = 6.0;
            ui.add_space(GAP / 2.0);
            egui::ScrollArea::horizontal().show(ui, |ui| {
                controls(ui, editor);
                if makes_surface(editor.tool()) {
                    body_controls(ui, editor, queue);
                }
            });
        });
    });
}

fn controls(ui: &mut Ui, editor: &mut Editor) {
    let document = editor.document().clone();
    let tool = editor.tool();

    let settings = &mut editor.settings;
    match (tool, document.physics()) {
        (Outline, _) => segment_tabs(ui, &mut settings.segment),
        (Circle, _) => {
            let tip = "Inside a body the circle is a hole, and not a curve";
            settings.cuts_holes ^=
                widgets::tab(ui, "Cut a hole", tip, settings.cuts_holes).clicked();
        }
        (Brush, _) => {
            widgets::stepper(ui, "Brush size", &mut settings.brush_radius, 4..=200);
            widgets::stepper(ui, "Halvings", &mut settings.brush_halvings, 1..=6);
        }
        (Net, _) => {
            let names = ["Points along u", "Points along v"];
            for (name, count) in
                names.into_iter().zip(&mut settings.net_size).take(document.body_dimension())
            {
                widgets::stepper(ui, name, count, 2..=MAX_NET_POINTS);
            }
            widgets::stepper(ui, "Degree", &mut settings.net_degree, 1..=MAX_DEGREE);
        }
        (Curve | CurveThrough, _) => {
            _ = widgets::stepper(ui, "Degree", &mut settings.curve_degree, 1..=MAX_DEGREE)
        }
        (Revolve, _) => {
            ui.weak("Angle ");
            let mut form = PropertyForm::new(&document);
            let mut angle = Some(Number::from(settings.revolve_angle));
            let prop = Property::new("Angle", "How far to turn, in degrees").unit(Quantity::Angle);
            form.number_cell(ui, prop, 60.0, &mut angle);
            settings.revolve_angle =
                angle.and_then(|angle| form.value(&angle)).unwrap_or(settings.revolve_angle);
        }
        (Support, Some(physics)) => {
            for &preset in physics.description().support_presets {
                if widgets::tab(
                    ui,
                    preset.label(),
                    "The kind of the next support",
                    preset == settings.support_for(physics),
                )
                .clicked()
                {
                    settings.support = Some(preset);
                }
            }
            extent_tabs(ui, &mut settings.extent);
        }
        (Load, Some(physics)) => {
            for &kind in physics.description().load_kinds {
                if widgets::tab(
                    ui,
                    kind.label(),
                    "The kind of the next load",
                    kind == editor.shown_load_kind(physics),
                )
                .clicked()
                {
                    editor.choose_load_kind(kind);
                }
            }
            extent_tabs(ui, &mut editor.settings.extent);
        }
        (Move | Rotate | Scale | Mirror, _) => {
            let copies = if tool == Mirror {
                &mut settings.mirrors_copy
            } else {
                &mut settings.transforms_copy
            };
            *copies ^= widgets::tab(ui, "Keep the original", "Work on a copy", *copies).clicked();
        }
        _ => {}
    }
}

fn segment_tabs(ui: &mut Ui, chosen: &mut SegmentKind) {
    for (segment, label, tip) in [
        (SegmentKind::Line, "Lines", "Go straight to the next point"),
        (
            SegmentKind::Arc,
            "Arcs",
            "Click the end, then a point on the arc; Shift-click does the same",
        ),
        (SegmentKind::Spline, "Spline", "Go smoothly through the next points"),
    ] {
        if widgets::tab(ui, label, tip, segment == *chosen).clicked() {
            *chosen = segment;
        }
    }
}

/// Shows the thickness and the material that the next body will have.
fn body_controls(ui: &mut Ui, editor: &mut Editor, queue: &ActionQueue) {
    let document = editor.document().clone();
    let mut thickness = editor.thickness_for_new_region();
    let settings = &mut editor.settings;
    if document.section_keys().contains(&"thickness") {
        ui.add_space(2.0 * GAP);
        ui.weak("Thickness ");
        let prop = Property::new("Thickness", "Of the next body").unit(Quantity::Length).hint("1");
        if PropertyForm::new(&document).number_cell(ui, prop, 84.0, &mut thickness) {
            settings.thickness = thickness.or(Some(1.0.into()));
        }
    }
    if !document.materials.is_empty() {
        ui.add_space(GAP);
        ui.weak("Material ");
        let name = widgets::capitalised(&document.material_name(0));
        if widgets::button(ui, &name, "Change the material").clicked() {
            queue.push(Action::Page(InspectorPage::Material(0)));
        }
    }
}

fn extent_tabs(ui: &mut Ui, chosen: &mut PlacementExtent) {
    ui.separator();
    for (extent, label, tip) in [
        (
            PlacementExtent::Whole,
            "Whole",
            "All of the edge, face or hole that is clicked; Shift-click adds another",
        ),
        (PlacementExtent::Part, "Part of an edge", "Drag along an edge; Shift-drag does the same"),
        (PlacementExtent::Point, "Point", "Any point of the body, on an edge or inside"),
    ] {
        if widgets::tab(ui, label, tip, extent == *chosen).clicked() {
            *chosen = extent;
        }
    }
}
