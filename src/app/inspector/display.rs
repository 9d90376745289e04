//! The rows for the display settings that take a number: the legend's range, the bands and the
//! section plane.

use eframe::egui::{Slider, SliderClamping, Ui};
use glam::DVec3;

use crate::app::actions::{Action, Switch};
use crate::app::context::PanelContext;
use crate::app::live_model::DisplayChange;
use crate::app::widgets;
use crate::app::widgets::{Property, PropertyForm};
use crate::model::Document;
use crate::physics::Study;
use crate::units::Quantity;

const MAX_BANDS: usize = 64;
/// A position of the section plane reads as zero below this share of the model's extent.
const POSITION_ROUND_OFF: f64 = 1e-9;

/// Shows the settings of the contours. They are not part of the document, so they have a form of
/// their own and no undo. The rows stay while there is no result, so that nothing below them moves.
pub(super) fn contour_rows(ui: &mut Ui, context: &PanelContext, document: &Document) {
    let form = &mut PropertyForm::new(document);
    let automatic = context.model.legend_range();
    let rows = |ui: &mut Ui| {
        switch_row(ui, context, form, Switch::LockedRange);
        if document.study().is_some_and(Study::is_incremental) {
            switch_row(ui, context, form, Switch::AllSteps);
        }
        range_rows(ui, context, form, automatic.unwrap_or_default());
        switch_row(ui, context, form, Switch::Bands);
        if context.model.display.is_banded {
            let mut bands = Some(context.model.display.bands);
            let prop = Property::new(
                "Band count",
                "About how many colours. The limits between them are round values",
            );
            if form.integer(ui, prop, 2..=MAX_BANDS, &mut bands)
                && let Some(count) = bands
            {
                context.change_display(DisplayChange::BandCount(count));
            }
        }
        switch_row(ui, context, form, Switch::IsoLines);
    };
    let why_disabled = automatic.is_none().then_some("No field is on show.");
    widgets::enabled_unless(ui, why_disabled, |ui| ui.scope(rows).response);
}

/// Shows the settings of the section plane.
pub(super) fn section_plane_rows(ui: &mut Ui, context: &PanelContext, document: &Document) {
    let form = &mut PropertyForm::new(document);
    switch_row(ui, context, form, Switch::Section);
    if context.model.display.section.is_on {
        section_rows(ui, context, form);
    }
}

fn switch_row(ui: &mut Ui, context: &PanelContext, form: &mut PropertyForm, switch: Switch) {
    let action = Action::Toggle(switch);
    let entry = action.entry();
    let mut is_on = context.is_switched_on(switch);
    if form.switch(ui, Property::new(&entry.label, entry.tip), &mut is_on) {
        context.queue(action);
    }
}

/// Shows the ends of the legend's range. Typing one locks the range.
fn range_rows(ui: &mut Ui, context: &PanelContext, form: &mut PropertyForm, automatic: (f64, f64)) {
    let legend = context.model.picture().and_then(|picture| picture.legend.as_ref());
    let quantity = legend.map_or(Quantity::Plain, |legend| legend.quantity);
    let (mut low, mut high) = context.model.display.range.unwrap_or(automatic);
    let prop = |label| Property::new(label, "Typing an end locks the range").unit(quantity);
    let is_top_new = form.view_number(ui, prop("Top").above(low), &mut high);
    if is_top_new | form.view_number(ui, prop("Bottom").below(high), &mut low) {
        context.change_display(DisplayChange::Range { low, high });
    }
}

fn section_rows(ui: &mut Ui, context: &PanelContext, form: &mut PropertyForm) {
    let mut section = context.model.display.section;
    let sides = DVec3::AXES.into_iter().zip(["x", "y", "z"]).flat_map(|(axis, name)| {
        [(axis, format!("Greater {name}")), (-axis, format!("Lesser {name}"))]
    });
    form.choice(
        ui,
        Property::new("Cut away", "The side of the plane that is removed"),
        &mut section.normal,
        sides,
    );
    let prop = Property::new("Position", "The coordinate at which the plane stands");
    if let Some([low, high]) =
        context.model.extent_along(section.normal).filter(|[low, high]| low < high)
    {
        // Against a normal that points down its axis, the coordinates have the other sign.
        let sign = section.normal.element_sum();
        let [start, end] = [low, high].map(|along| sign * along);
        let mut position = start + section.fraction * (end - start);
        if position.abs() < POSITION_ROUND_OFF * (high - low) {
            position = 0.0;
        }
        let prop = prop.unit(Quantity::Length).within(start.min(end), start.max(end));
        if form.view_number(ui, prop, &mut position) {
            section.fraction = (position - start) / (end - start);
        }
    }
    let slider = Slider::new(&mut section.fraction, 0.01..=0.99).clamping(SliderClamping::Edits);
    widgets::slider(ui, prop, ui.available_width(), slider);
    if section != context.model.display.section {
        context.change_display(DisplayChange::Section(section));
    }
}
