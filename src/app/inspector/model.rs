//! The pages of the model as a whole, and of its exact solution.

use eframe::egui::Ui;

use super::results::error_norms;
use super::{InspectorPage, page_title};
use crate::app::actions::Action;
use crate::app::context::PanelContext;
use crate::app::labels::{labelled, physics_caption, study_caption, units_caption};
use crate::app::widgets::{Property, PropertyForm};
use crate::app::{icons, widgets};
use crate::error::Key;
use crate::math::quadrature::MAX_GAUSS_POINTS;
use crate::model::{Document, ExactSolutionEntry};
use crate::physics::Field;
use crate::resolved::StudySettings;
use crate::units::Quantity;

const MAX_MODES: usize = 10_000;

pub(super) fn model_page(
    ui: &mut Ui,
    context: &PanelContext,
    form: &mut PropertyForm,
    draft: &mut Document,
) {
    page_title(ui, icons::FILE_BOX, "Model", |_| ());
    let prop = Property::new("Title", "What the model is called").hint("Untitled");
    if let Some(text) = form.text(ui, prop, &draft.title, |text| Ok(text.to_owned())) {
        draft.title = text;
    }
    // Units and physics are changed through actions, since each changes more than its own key.
    let mut units = draft.units;
    let mut physics = draft.physics();
    if form.choice(
        ui,
        Property::new("Units", "Converts every number"),
        &mut units,
        labelled(units_caption),
    ) {
        context.queue(Action::Units(units));
    }
    if draft.process.is_some() {
        return widgets::note(ui, "The process sets the analysis. Unfold it to change that.");
    }
    widgets::section(ui, "Analysis");
    let kinds = labelled(physics_caption).map(|(physics, label)| (Some(physics), label));
    let kinds = kinds.chain([(None, "Geometry only".to_owned())]);
    if form.choice(
        ui,
        Property::new("Physics", "What kind of body it is, and the equation that is solved"),
        &mut physics,
        kinds,
    ) {
        match physics {
            Some(physics) => context.queue(Action::Physics(physics)),
            None => draft.analysis = None,
        }
    }
    let Some(analysis) = &mut draft.analysis else { return };
    form.choice(
        ui,
        Property::new("Study", "What to find"),
        &mut analysis.study,
        labelled(study_caption),
    );
    if analysis.study.has_modes() || analysis.modes.is_some() {
        let default_modes = StudySettings::DEFAULT_MODE_COUNT.to_string();
        let prop = Property::new("Modes", "How many modes to find").hint(&default_modes);
        form.integer(ui, prop, 1..=MAX_MODES, &mut analysis.modes);
    }
    if analysis.study.is_incremental() {
        super::forming::solver_rows(ui, form, analysis);
    }
    let prop = Property::new("Gauss points", "In each direction of an element").hint("degree + 1");
    form.integer(ui, prop, 1..=MAX_GAUSS_POINTS, &mut analysis.quadrature);
    ui.add_space(4.0);
    let exact = Action::Page(InspectorPage::Exact);
    if widgets::button(ui, "Exact solution…", exact.entry().tip).clicked() {
        context.queue(exact);
    }
}

pub(super) fn exact_page(
    ui: &mut Ui,
    context: &PanelContext,
    form: &mut PropertyForm,
    draft: &mut Document,
) {
    page_title(ui, icons::SQUARE_FUNCTION, "Exact solution", |_| ());
    widgets::note(
        ui,
        "Formulas in x, y and z. They give error norms, and a dashed curve in plots.",
    );
    let physics = draft.physics().unwrap_or_default();
    let is_heat = physics.is_scalar();
    let mut exact = draft.exact.clone().unwrap_or_default();
    let moves = |axis| !is_heat && physics.axes().contains(&axis);
    let is_plane = moves(0) && moves(1);
    let is_solid = physics.is_three_dimensional();
    let ExactSolutionEntry { u, ux, uy, uz, sxx, syy, szz, sxy, syz, szx, frequency } = &mut exact;
    let mut changed = false;
    for (field, applies, number) in [
        (Field::U, is_heat, u),
        (Field::Ux, moves(0), ux),
        (Field::Uy, moves(1), uy),
        (Field::Uz, moves(2), uz),
        (Field::Sxx, !is_heat, sxx),
        (Field::Syy, is_plane, syy),
        (Field::Szz, is_plane, szz),
        (Field::Sxy, is_plane, sxy),
        (Field::Syz, is_solid, syz),
        (Field::Szx, is_solid, szx),
    ] {
        if applies || number.is_some() {
            let prop = Property::new(field.label(), "The exact value, as a formula in x, y and z");
            changed |= form.optional_number(
                ui,
                prop.unit(field.quantity()).hint("not given").varying(),
                number,
            );
        }
    }
    if frequency.is_some()
        || draft.analysis.as_ref().is_some_and(|analysis| analysis.study.has_mass())
    {
        let prop = Property::new("Frequency", "Of mode n, as a formula in n").hint("not given");
        let scope = form.scope.with("n", 1.0);
        let units = form.units;
        let text = frequency.as_ref().map(ToString::to_string).unwrap_or_default();
        let read = |text: &str| {
            let number = (!text.is_empty()).then(|| units.read(text, Quantity::Frequency, &scope));
            let number = number.transpose()?;
            number.iter().try_for_each(|number| scope.value(number, &Key::default()).map(drop))?;
            Ok(number)
        };
        changed |= form.text(ui, prop, &text, read).map(|new| *frequency = new).is_some();
    }
    if changed {
        draft.exact = (exact != ExactSolutionEntry::default()).then_some(exact);
    }
    error_norms(ui, context, form);
}
