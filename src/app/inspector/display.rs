//! The rows for the display settings that take a number: the legend's range, the bands and the
//! section plane.

use eframe::egui::{Slider, Ui};
use glam::DVec3;

use crate::app::actions::{Action, Switch};
use crate::app::context::PanelContext;
use crate::app::live_model::DisplayChange;
use crate::app::widgets;
use crate::app::widgets::{Property, PropertyForm};
use crate::error::Error;
use crate::model::Document;
use crate::physics::Study;
use crate::units::Quantity;

const MAX_BANDS: usize = 64;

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

/// Shows the settings of the section plane, for a body that can be cut open.
pub(super) fn section_plane_rows(ui: &mut Ui, context: &PanelContext, document: &Document) {
    let form = &mut PropertyForm::new(document);
    if context.applies(Action::Toggle(Switch::Section)) {
        switch_row(ui, context, form, Switch::Section);
        if context.model.display.section.is_on {
            section_rows(ui, context, form);
        }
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
    if form.view_number(ui, prop("Top"), &mut high) | form.view_number(ui, prop("Bottom"), &mut low)
    {
        if low < high {
            context.change_display(DisplayChange::Range { low, high });
        } else {
            context
                .notify_error(&Error::input("the top of the range must be above its bottom", ""));
        }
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
    let prop = Property::new("Position", "How much of the body is kept");
    form.row(ui, prop, |_, ui, width, _| {
        widgets::slider(ui, prop, width, Slider::new(&mut section.fraction, 0.01..=0.99));
    });
    if section != context.model.display.section {
        context.change_display(DisplayChange::Section(section));
    }
}
