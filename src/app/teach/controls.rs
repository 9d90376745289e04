//! The rows of controls above the teaching views.

use eframe::egui::{Slider, Ui};

use super::state::TeachingState;
use crate::app::labels::Caption;
use crate::app::widgets::Property;
use crate::app::{icons, widgets};
use crate::edit;
use crate::editor::{Editor, EditorCommand, Notice};
use crate::render::theme::Theme;
use crate::spline::{DIRECTION_NAMES, Patch};
use crate::teaching::{BasisExtra, NetChoice, set_clamped};
use crate::text::Keyword;

const SLIDER_WIDTH: f32 = 130.0;

fn extra_caption(extra: BasisExtra) -> Caption {
    match extra {
        BasisExtra::Sum => Caption::new("Sum", "The sum of all the functions"),
        BasisExtra::Greville => {
            Caption::new("Greville", "The parameter at which each control point acts")
        }
        BasisExtra::Polynomial => {
            Caption::new("Unweighted", "The B-splines, dashed, under the rational functions")
        }
        BasisExtra::Lagrange => {
            Caption::new("Lagrange", "The classical finite element functions on the same mesh")
        }
        BasisExtra::Comb => {
            Caption::new("Comb", "The curvature along the curve, which jumps where it is not C²")
        }
        BasisExtra::DeBoor => {
            Caption::new("De Boor", "Construct the point of the curve by cutting corners")
        }
        BasisExtra::Coordinates => Caption::new("Points", "List the control points"),
    }
}

impl TeachingState {
    pub(super) fn choose_direction(&mut self, ui: &mut Ui) {
        let Some(subject) = self.subject.clone() else { return };
        if subject.design.dimension() > 1 {
            for (d, name) in DIRECTION_NAMES.iter().enumerate().take(subject.design.dimension()) {
                let tip = format!("The functions along {name}");
                if widgets::tab(ui, &name.to_string(), &tip, d == self.direction).clicked() {
                    self.direction = d;
                }
            }
            ui.separator();
        }
    }

    pub(super) fn choose_net(&mut self, ui: &mut Ui) {
        if self.subject.as_ref().is_some_and(|subject| subject.refined.is_some()) {
            for (net, label, tip) in [
                (NetChoice::Design, "Design", "The functions of the net that you edit"),
                (NetChoice::Refined, "Refined", "The functions of the mesh that is solved"),
            ] {
                if widgets::tab(ui, label, tip, net == self.net).clicked() {
                    self.show_net(net);
                }
            }
            ui.separator();
        }
    }

    pub(super) fn basis_controls(&mut self, ui: &mut Ui, editor: &mut Editor) {
        self.choose_direction(ui);
        self.choose_net(ui);
        let orders = [
            ("N", "The functions"),
            ("N′", "Their first derivatives"),
            ("N″", "Their second derivatives"),
        ];
        for (order, (label, tip)) in orders.into_iter().enumerate() {
            if widgets::tab(ui, label, tip, order == self.derivative).clicked() {
                self.derivative = order;
            }
        }
        ui.separator();
        self.elevate_button(ui, editor);
        ui.separator();
        if ui.available_width() > 760.0 * Theme::of(ui.ctx()).type_scale {
            self.choose_extras(ui, editor);
        } else {
            let menu = ui.menu_button(format!("Show {}", icons::CHEVRON_DOWN), |ui| {
                self.choose_extras(ui, editor)
            });
            menu.response
                .accessible_name("Show with the basis")
                .on_hover_text("Add to the plot and to the shape");
        }
        if self.has(BasisExtra::DeBoor) {
            ui.separator();
            self.parameter_slider(ui);
        } else if self.has_cuts() {
            ui.separator();
            self.cutting_slider(ui);
        }
    }

    fn elevate_button(&self, ui: &mut Ui, editor: &mut Editor) {
        let Some(subject) = &self.subject else { return };
        let command = EditorCommand::ElevateDegree;
        let tip = "Raise the degree of this net by one. The shape stays as it is";
        let button = |ui: &mut Ui| widgets::button(ui, command.label(), tip);
        if widgets::enabled_unless(ui, editor.why_disabled(command), button).clicked() {
            let result = editor.edit_geometry(command.label(), |document, design| {
                edit::elevate_all_directions(document, design, subject.index)
            });
            // The control points are numbered anew, so a selected one would become another.
            editor.selection.clear();
            report_edit_error(editor, result);
        }
    }

    fn choose_extras(&mut self, ui: &mut Ui, editor: &mut Editor) {
        let Some(subject) = self.subject.clone() else { return };
        let is_rational = subject.design.is_rational();
        for &extra in
            BasisExtra::ALL.iter().filter(|&&extra| extra != BasisExtra::Polynomial || is_rational)
        {
            let Caption { label, tip } = extra_caption(extra);
            if widgets::tab(ui, label, tip, self.has(extra)).clicked()
                && !self.extras.remove(&extra)
            {
                self.extras.insert(extra);
            }
        }
        let direction = self.direction;
        let tip = "Spread the end knots, so the shape leaves its end points";
        let is_unclamped = !subject.design.axes()[direction].is_clamped();
        if widgets::tab(ui, "Unclamped", tip, is_unclamped).clicked() {
            let label = if is_unclamped { "Clamp knots" } else { "Unclamp knots" };
            let result = editor.edit_geometry(label, |document, design| {
                set_clamped(document, design, subject.index, direction, is_unclamped)
            });
            report_edit_error(editor, result);
        }
    }

    fn cutting_slider(&mut self, ui: &mut Ui) {
        if play_button(ui, self.is_cutting, "Play the corner cutting") {
            self.play_cuts();
        }
        let prop =
            Property::new("Corner cutting", "Slide the new control points along the old net");
        if fraction_slider(ui, prop, &mut self.cut_progress) {
            self.is_cutting = false;
        }
    }

    pub(super) fn parameter_slider(&mut self, ui: &mut Ui) {
        self.sweeps ^= play_button(ui, self.sweeps, "Run the parameter");
        let prop = Property::new("Parameter", "Move the marked point along the curve");
        if fraction_slider(ui, prop, &mut self.at[self.direction]) {
            self.sweeps = false;
        }
    }

    /// Returns the marked parameter as text, such as `u = 0.4`.
    pub(super) fn parameter_text(&self, patch: &Patch) -> String {
        let t = self.param(patch)[self.direction];
        format!("{} = {}", DIRECTION_NAMES[self.direction], crate::teaching::notation::decimal(t))
    }
}

fn play_button(ui: &mut Ui, is_playing: bool, name: &str) -> bool {
    let icon = if is_playing { icons::PAUSE } else { icons::PLAY };
    widgets::icon_button(ui, icon, name, &format!("{name} (Space)")).clicked()
}

fn fraction_slider(ui: &mut Ui, prop: Property, value: &mut f64) -> bool {
    let width = (SLIDER_WIDTH * Theme::of(ui.ctx()).type_scale).min(ui.available_width());
    let slider = Slider::new(value, 0.0..=1.0).clamping(eframe::egui::SliderClamping::Edits);
    widgets::slider(ui, prop, width, slider).changed()
}

/// Tells the user why an edit could not be made.
pub(super) fn report_edit_error(editor: &mut Editor, result: crate::Result<()>) {
    if let Err(error) = result {
        editor.notice = Some(Notice::of_error(&error));
    }
}
