//! The timeline of a nonlinear study: a slider through its steps, and its curves.

use eframe::egui::{self, Align2, Rect, Slider, Ui, vec2};
use egui_plot::Corner;

use super::plot::{Chart, csv_buttons};
use super::sheet::SecondPlot;
use crate::app::actions::{Action, Switch, action_button};
use crate::app::context::PanelContext;
use crate::app::live_model::DisplayChange;
use crate::app::widgets::Property;
use crate::app::{icons, widgets};
use crate::model::Document;
use crate::model::process::ProcessKind;
use crate::physics::Field;
use crate::render::theme::{GAP, ROW_HEIGHT, Theme};
use crate::scene::Colouring;
use crate::scene::plots::{NonlinearPlotKind, NonlinearPlots};
use crate::solve::Solution;

#[derive(Default)]
pub(in crate::app) struct TimelineTab {
    /// The plot that is wanted beside that of the force.
    pub(in crate::app) plot: NonlinearPlotKind,
    second_plot: SecondPlot,
}

/// Returns the plot that tells most about the nonlinear study of `document`.
pub(super) fn first_plot(document: &Document) -> NonlinearPlotKind {
    match &document.process {
        None if document.tools.is_empty() => NonlinearPlotKind::StressStrain,
        Some(process) if process.punch.is_none() => NonlinearPlotKind::StressStrain,
        Some(process) if process.is_shell() && process.kind == ProcessKind::Cup => {
            NonlinearPlotKind::Thickness
        }
        Some(process) if process.is_shell() => NonlinearPlotKind::Profile,
        _ => NonlinearPlotKind::Section,
    }
}

impl TimelineTab {
    pub(super) fn clear(&mut self) {
        self.second_plot = SecondPlot::default();
    }

    /// Whether the viewport should mark the cut that the plot follows.
    pub(super) fn shows_cut(&self, exaggeration: f64) -> bool {
        self.plot == NonlinearPlotKind::Thickness
            || self.plot == NonlinearPlotKind::Profile && exaggeration == 1.0
    }

    pub(in crate::app) fn show(&mut self, ui: &mut Ui, context: &PanelContext) {
        let theme = Theme::of(ui.ctx());
        let Some(solution) = context
            .model
            .results()
            .filter(|results| results.timeline.is_some())
            .map(|results| results.solution.clone())
        else {
            return widgets::placeholder(ui, "The steps appear here as they are solved.");
        };
        let applicable = [self.plot, NonlinearPlotKind::Section]
            .into_iter()
            .find(|candidate| candidate.applies(&solution));
        let curve = applicable.unwrap_or(NonlinearPlotKind::StressStrain);
        widgets::toolbar(ui, |ui| {
            csv_buttons(ui, context, "timeline", || {
                context
                    .model
                    .results()
                    .and_then(NonlinearPlots::of)
                    .map(|plots| plots.table_rows(curve))
                    .unwrap_or_default()
            });
            for (choice, label, tip) in NonlinearPlotKind::ALL
                .into_iter()
                .rev()
                .filter(|(plot, ..)| plot.applies(&solution))
            {
                if widgets::tab(ui, label, tip, choice == curve).clicked() {
                    self.choose_curve(context, choice);
                }
            }
            widgets::from_left(ui, |ui| {
                let icon = if context.model.is_playing() { icons::PAUSE } else { icons::PLAY };
                action_button(ui, context, icon, Action::Toggle(Switch::Playing), ROW_HEIGHT);
                step_slider(ui, context, &solution, &theme);
            });
        });
        ui.add_space(1.5 * GAP * theme.type_scale);
        let Some(plots) = context.model.results().and_then(NonlinearPlots::of) else { return };
        let force = plots.force_plot();
        let second = plots.second_plot(curve);
        ui.columns_const(|[left, right]| {
            Chart::of(force, Corner::LeftTop, &theme).show(left);
            self.second_plot.show(right, context, curve, second);
        });
    }

    /// Chooses the plot, and colours the part by the field that goes with it.
    fn choose_curve(&mut self, context: &PanelContext, curve: NonlinearPlotKind) {
        self.plot = curve;
        let field = match curve {
            NonlinearPlotKind::Thickness => Field::ThicknessStrain,
            NonlinearPlotKind::Limit => Field::Formability,
            NonlinearPlotKind::Profile => Field::Springback,
            _ => return,
        };
        if context.model.results().is_some_and(|results| results.fields.contains(&field)) {
            context.change_display(DisplayChange::Colouring(Colouring::Field(field)));
        }
    }
}

/// Shows the slider through the steps, with the name of each stage beneath its part of the
/// track.
fn step_slider(ui: &mut Ui, context: &PanelContext, solution: &Solution, theme: &Theme) {
    let last = solution.final_state();
    let mut step = context.model.display.step.map_or(last, |step| step.min(last));
    let prop = Property::new("Timeline", "Drag through the steps, or use the arrow keys");
    let width = ui.available_width() - 2.0 * GAP;
    let response =
        widgets::slider(ui, prop, width, Slider::new(&mut step, 0..=last.max(1)).smart_aim(false));
    if response.changed() {
        context.change_display(DisplayChange::Step(step));
    }
    let track = response.rect.shrink2(vec2(response.rect.height() / 2.5, 0.0));
    let x = |state: usize| track.left() + track.width() * state as f32 / last.max(1) as f32;
    let mut start = 0;
    for end in solution.stage_ends() {
        let document = &solution.document;
        let name = match document.stages.is_empty() {
            true => "Load steps".to_owned(),
            false => widgets::capitalised(&document.stage_name(solution.steps()[end].stage)),
        };
        let part =
            Rect::from_x_y_ranges(x(start)..=x(end), track.bottom() + 2.0..=track.bottom() + 6.0);
        let colour = if (start..=end).contains(&step) { theme.text } else { theme.text_dim };
        ui.painter().line(
            vec![part.left_top(), part.left_center(), part.right_center(), part.right_top()],
            (1.0, theme.border.lerp_to_gamma(colour, 0.5)),
        );
        let text = widgets::elided(
            ui,
            &name,
            theme.font(11.0),
            colour,
            part.width().max(48.0 * theme.type_scale),
        );
        let at = Align2::CENTER_TOP
            .anchor_size(egui::pos2(part.center().x, part.center().y + 1.0), text.size());
        ui.painter().galley(at.min, text, colour);
        start = end;
    }
}
