//! What can be done next with the selection: a small bar of buttons beside it, and the same list
//! in the viewport's context menu.

use eframe::egui::{self, Button, Frame, Margin, Rect, Vec2, vec2};

use super::actions::Action;
use super::context::PanelContext;
use super::menus::{menu_item, scrolling_menu};
use super::workspace::Workspace;
use crate::editor::{EditorCommand, ToolKind, VisibilityChange};
use crate::render::theme::{GAP, Theme};
use crate::scene::ModelItem;

/// The bar has no more buttons than this. The context menu has them all.
const MAX_BUTTONS: usize = 4;
/// The distance that the bar keeps from the model, so that it clears the glyphs on its edges.
const CLEARANCE: f32 = 22.0;
/// Further from the selection than this, the bar would seem to belong to something else.
const MAX_DISTANCE: f32 = 70.0;

/// Returns the commands that suit the selection and can run, the most usual first.
fn commands(context: &PanelContext) -> Vec<EditorCommand> {
    use {EditorCommand::*, ToolKind::*};
    let editor = context.editor;
    let document = editor.document();
    let commands: &[EditorCommand] = match editor.selection.last() {
        Some(ModelItem::Point { .. }) => &[Tool(Weight), Tool(Move), Delete],
        Some(ModelItem::Node(_)) if editor.selects_sharp_corner() => &[Tool(Round), Delete],
        Some(ModelItem::Crack(_) | ModelItem::Inclusion(_)) => {
            &[Tool(Move), Tool(Rotate), Tool(Mirror), Duplicate, Delete]
        }
        Some(ModelItem::Place(place)) if document.import_of(place.patch).is_some() => {
            &[Tool(Support), Tool(Load), TakeLikeHoles, FillLoops, MakeTool, ToggleConstruction]
        }
        Some(ModelItem::Place(_) | ModelItem::Node(_)) if editor.selects_hole() => &[
            Tool(Support),
            Tool(Load),
            TakeLikeHoles,
            Duplicate,
            Delete,
            Tool(Move),
            Tool(Mirror),
            Tool(PlotLine),
        ],
        Some(ModelItem::Place(place)) if place.edge.is_some() => {
            &[Tool(Support), Tool(Load), Tool(PlotLine), Delete]
        }
        Some(ModelItem::Place(place)) if !place.is_whole() => {
            &[Tool(Support), Tool(Load), TakeLikeHoles, Tool(PlotLine), Tool(Extrude)]
        }
        Some(ModelItem::Place(place)) if !document.is_analysed(place.patch) => &[
            FillLoops,
            Tool(Extrude),
            MakeTool,
            Tool(Move),
            Delete,
            Tool(Revolve),
            Duplicate,
            ToggleConstruction,
        ],
        Some(ModelItem::Place(_)) => &[
            Tool(Move),
            Tool(Mirror),
            Tool(Extrude),
            Duplicate,
            Delete,
            Tool(Rotate),
            Tool(Scale),
            ToggleConstruction,
        ],
        Some(_) => &[Delete],
        None => &[SelectAll, RefineH, RefineP, RefineK],
    };
    let is_volume = |item: &ModelItem| match item {
        ModelItem::Place(place) => {
            place.is_whole() && document.patches[place.patch].dimension() == 3
        }
        _ => false,
    };
    // A rigid tool is made in the Form workspace.
    let is_foreign = |command| command == MakeTool && context.window.workspace != Workspace::Form;
    let suits = |&command: &EditorCommand| {
        editor.can_run(command)
            && !is_foreign(command)
            && !(command == Tool(Extrude) && editor.selection.iter().any(is_volume))
    };
    commands.iter().copied().filter(suits).collect()
}

/// Shows the context menu of the selection, or else of the view.
pub(super) fn context_menu(response: &egui::Response, context: &PanelContext) {
    if context.editor.is_busy() {
        return;
    }
    response.context_menu(|ui| {
        scrolling_menu(ui, |ui| {
            for command in commands(context) {
                menu_item(ui, context, Action::Edit(command).entry());
            }
            ui.separator();
            let of_view = [
                Action::Visibility(VisibilityChange::Hide),
                Action::Visibility(VisibilityChange::Isolate),
                Action::ShowAll,
                Action::Edit(EditorCommand::Fit),
            ];
            for action in of_view.into_iter().filter(|&action| context.applies(action)) {
                menu_item(ui, context, action.entry());
            }
        });
    });
}

/// Shows the bar beside the selection, while the user is doing nothing else with it.
pub(super) fn show_bar(ctx: &egui::Context, context: &PanelContext, viewport: Rect) {
    let editor = context.editor;
    let is_occupied = follows_drag(ctx, context)
        || editor.tool() != ToolKind::Select
        || editor.is_busy()
        || editor.has_typed_text()
        || ctx.input(|input| input.modifiers.shift);
    let in_window = |corners: [glam::DVec2; 2]| {
        let [min, max] = corners.map(|at| viewport.min + vec2(at.x as f32, at.y as f32));
        Rect { min, max }
    };
    let Some(selection) = (!is_occupied).then(|| editor.selection_on_screen()).flatten() else {
        return;
    };
    let mut commands = commands(context);
    commands.retain(|&command| command != EditorCommand::ToggleConstruction);
    commands.truncate(MAX_BUTTONS);
    if matches!(commands[..], [] | [EditorCommand::Delete]) {
        return;
    }
    let id = egui::Id::unique("next steps").with(&commands);
    let size = ctx.memory(|memory| memory.area_rect(id)).map_or(Vec2::ZERO, |rect| rect.size());
    let place = bar_place(
        size,
        in_window(selection),
        in_window(editor.model_on_screen()),
        viewport.shrink(GAP),
    );
    egui::Area::new(id).fixed_pos(place.min).fade_in(false).show(ctx, |ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        Frame::popup(ui.style()).inner_margin(Margin::same(3)).show(ui, |ui| {
            ui.horizontal(|ui| {
                ui.spacing_mut().item_spacing.x = 0.0;
                commands.into_iter().for_each(|command| step_button(ui, context, command));
            });
        });
    });
}

/// Whether the last thing that the user did was a drag. They are then looking at what it changed,
/// and the bar waits for a click.
fn follows_drag(ctx: &egui::Context, context: &PanelContext) -> bool {
    let is_click = ctx.input(|input| input.pointer.primary_clicked());
    ctx.data_mut(|data| {
        let follows = data.get_temp_mut_or(egui::Id::unique("follows a drag"), false);
        *follows = context.editor.is_dragging() || *follows && !is_click;
        *follows
    })
}

fn step_button(ui: &mut egui::Ui, context: &PanelContext, command: EditorCommand) {
    let action = Action::Edit(command);
    let entry = action.entry();
    let offer =
        (command == EditorCommand::TakeLikeHoles).then(|| context.editor.hole_offer()).flatten();
    let label = offer.as_ref().map_or(&entry.label, |offer| &offer.label);
    let icon = egui::RichText::new(action.icon()).color(Theme::of(ui.ctx()).text_dim);
    let button = ui.add(Button::new((icon, label)).frame_when_inactive(false));
    let button = entry.tooltip(button.accessible_name(format!("Next: {}", entry.label)));
    if let Some(offer) = offer {
        context.light_while_hovered(button.hovered(), ModelItem::of_places(offer.places));
    }
    if button.clicked() {
        context.queue(action);
    }
}

/// Returns the place for a bar of `size` that is nearest to the `selection` and off the `model`. If
/// that is far away or outside the `room`, the bar only keeps off the selection.
fn bar_place(size: Vec2, selection: Rect, model: Rect, room: Rect) -> Rect {
    let within_room = |centre: egui::Pos2| {
        let centre = centre.min(room.max - size / 2.0).max(room.min + size / 2.0);
        Rect::from_center_size(centre, size)
    };
    let middle = selection.center();
    let nearest_outside = |obstacle: Rect| {
        let reach = obstacle.expand2(size / 2.0 + Vec2::splat(CLEARANCE));
        let centres = [
            egui::pos2(middle.x, reach.top()),
            egui::pos2(middle.x, reach.bottom()),
            egui::pos2(reach.right(), middle.y),
            egui::pos2(reach.left(), middle.y),
        ];
        let free = centres
            .into_iter()
            .map(within_room)
            .filter(|bar| !bar.intersects(obstacle.expand(GAP)));
        free.min_by(|a, b| a.distance_to_pos(middle).total_cmp(&b.distance_to_pos(middle)))
    };
    nearest_outside(model.union(selection))
        .filter(|bar| bar.intersects(selection.expand(MAX_DISTANCE)))
        .or_else(|| nearest_outside(selection))
        .unwrap_or_else(|| within_room(room.center_top()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bar_stays_in_view_and_off_a_small_selection() {
        let mut random = fastrand::Rng::with_seed(3);
        let room = Rect::from_min_size(egui::Pos2::ZERO, vec2(720.0, 560.0));
        for _ in 0..500 {
            let at = room.lerp_inside(vec2(random.f32(), random.f32()));
            let selection = Rect::from_center_size(at, vec2(random.f32(), random.f32()) * 200.0);
            let model = selection.expand(600.0 * random.f32());
            let bar = bar_place(vec2(400.0, 32.0), selection, model, room);
            assert!(room.expand(0.01).contains_rect(bar) && !bar.intersects(selection), "{bar:?}");
        }
    }
}
