//! The rows of the results page for the estimated error and the singular places.

use eframe::egui::Ui;

use crate::app::actions::Request;
use crate::app::context::PanelContext;
use crate::app::drawer::singular_advice;
use crate::app::widgets;
use crate::app::widgets::{ListRow, Property, PropertyForm, percent, value_text};

const MAX_LISTED_PLACES: usize = 12;

pub(super) fn estimated_error_row(ui: &mut Ui, context: &PanelContext, form: &mut PropertyForm) {
    if let Some(estimate) = context.model.mesh_check().and_then(|checked| checked.error_estimate) {
        let prop = Property::new("Estimated error", "In the energy norm. It is a field too");
        form.read_only(ui, prop, &percent(estimate));
    }
}

pub(super) fn singular_place_rows(ui: &mut Ui, context: &PanelContext) {
    let review = context.model.mesh_check().and_then(|checked| checked.review.as_ref());
    let Some(review) = review.filter(|review| !review.singular.is_empty()) else { return };
    let unit = context.model.unit_of(review.fields[0].field);
    widgets::section(ui, "Singular places");
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        for place in review.singular.iter().take(MAX_LISTED_PLACES) {
            let at = place.candidate.middle();
            let value = value_text(place.values[review.shown], unit);
            let name = place.candidate.cause.label();
            let detail = &context.model.point_text(at);
            let tip = format!(
                "At {detail}: {value} on this mesh, and more on each finer one. Click to centre it"
            );
            let row = ui.add(ListRow { name, detail, ..ListRow::default() }).on_hover_text(tip);
            if row.hovered() || row.has_focus() {
                context.request(Request::MarkPoint(at));
            }
            if row.clicked() {
                context.request(Request::CentreView(at));
            }
        }
    });
    if let Some(more) =
        review.singular.len().checked_sub(MAX_LISTED_PLACES).filter(|&more| more > 0)
    {
        widgets::note(ui, format!("And {more} lower ones."));
    }
    let advice = singular_advice(&review.singular);
    widgets::note(
        ui,
        format!(
            "Here the model's value grows on every finer mesh, so the legend leaves it out. {advice}"
        ),
    );
}
