//! The rows that say how a tensile test is read. Each shows what the file determines, until the
//! user changes it.

use eframe::egui::Ui;

use super::evaluation::TestSource;
use super::{TensileTab, unit_factor};
use crate::app::widgets;
use crate::app::widgets::{Property, PropertyForm};
use crate::formats::tensile::{
    TensileImportOptions, TensileSetting, TensileTable, TensileUnit, UnitDimension,
};
use crate::units::Quantity;

impl TensileTab {
    pub(super) fn form(&mut self, ui: &mut Ui, form: &mut PropertyForm) {
        let Some(source) = self.inputs.sources.get_mut(self.selected) else { return };
        let found =
            self.evaluation.tests.iter().find(|evaluated| evaluated.source.name == source.name);
        let shown = found.map_or(source.choices, |evaluated| evaluated.resolved_choices);
        let asked = found.and_then(|evaluated| evaluated.question.as_ref()?.1);
        reading_rows(ui, form, source, shown, asked);

        let prop = Property::new("Angle", "From the rolling direction to the specimen, in degrees");
        form.view_number(ui, prop.unit(Quantity::Angle).within(0.0, 90.0), &mut source.angle);
        let tip = "Width strain over thickness strain. With one at 0°, 45° and 90° the sheet is anisotropic";
        let prop = Property::new("r-value", tip).hint("not measured");
        source.r_value =
            positive_number_row(ui, form, prop, source.r_value).unwrap_or(source.r_value);

        widgets::section(ui, "From all tests");
        let options = &mut self.inputs.options;
        let tip =
            "Young's modulus to use for the measured one, as when the strain is the cross-head's";
        let prop = Property::new("Known modulus", tip).unit(Quantity::Stress).hint("as measured");
        options.young = positive_number_row(ui, form, prop, options.young).unwrap_or(options.young);
        let prop =
            Property::new("Past the neck", "The law that carries the curve on").hint("Best fit");
        form.keyword(ui, prop, &mut options.law);
    }
}

fn reading_rows(
    ui: &mut Ui,
    form: &mut PropertyForm,
    TestSource { table, choices, .. }: &mut TestSource,
    shown: TensileImportOptions,
    asked: Option<TensileSetting>,
) {
    let prop = Property::new("Load", "The column of force or stress");
    let chosen = ColumnChoice { column: &mut choices.load_column, unit: &mut choices.load_unit };
    column_row(
        ui,
        form,
        prop,
        table,
        ShownColumn { column: shown.load_column, unit: shown.load_unit },
        chosen,
        TensileUnit::is_load,
    );
    let prop = Property::new("Strain", "The column of extension or strain");
    let chosen =
        ColumnChoice { column: &mut choices.strain_column, unit: &mut choices.strain_unit };
    column_row(
        ui,
        form,
        prop,
        table,
        ShownColumn { column: shown.strain_column, unit: shown.strain_unit },
        chosen,
        TensileUnit::is_deformation,
    );

    let is = |unit: Option<TensileUnit>, kind| unit.is_some_and(|unit| unit.dimension == kind);
    let is_force = is(shown.load_unit, UnitDimension::Force);
    let is_length = is(shown.strain_unit, UnitDimension::Length);
    let tip = "Engineering or true stress and strain, or true stress against plastic strain";
    let mut basis = shown.measure;
    if !(is_force && is_length)
        && form.keyword(ui, Property::new("Curve", tip).hint("Choose…"), &mut basis)
    {
        choices.measure = basis;
    }
    if is_force {
        let prop = Property::new("Area", "The specimen's cross-section; width*thickness will do");
        let typed =
            positive_number_row(ui, form, prop.unit(Quantity::Area).hint("needed"), shown.area);
        choices.area = typed.unwrap_or(choices.area);
    }
    if is_length {
        let prop = Property::new("Gauge length", "The length that the extension is of");
        let typed = positive_number_row(
            ui,
            form,
            prop.unit(Quantity::Length).hint("needed"),
            shown.gauge_length,
        );
        choices.gauge_length = typed.unwrap_or(choices.gauge_length);
    }
    if choices.decimal_mark.is_some() || asked == Some(TensileSetting::Decimal) {
        let prop = Property::new("Decimal mark", "What stands before the decimals");
        form.keyword(ui, prop, &mut choices.decimal_mark);
    }
}

/// A column and its unit, as the user or else the file determines them.
struct ShownColumn {
    column: Option<usize>,
    unit: Option<TensileUnit>,
}

/// Where the user's own choice of a column and its unit is kept.
struct ColumnChoice<'a> {
    column: &'a mut Option<usize>,
    unit: &'a mut Option<TensileUnit>,
}

/// Shows the rows for a column and its unit. Choosing another column clears the chosen unit, so
/// that the new column's own applies.
fn column_row(
    ui: &mut Ui,
    form: &mut PropertyForm,
    prop: Property,
    table: &TensileTable,
    ShownColumn { mut column, mut unit }: ShownColumn,
    chosen: ColumnChoice,
    fits: fn(TensileUnit) -> bool,
) {
    let columns =
        table.columns.iter().enumerate().map(|(at, candidate)| (Some(at), candidate.name.clone()));
    if form.choice(ui, prop.hint("Choose…"), &mut column, columns) {
        *chosen.column = column;
        *chosen.unit = None;
    }
    let label = format!("{} unit", prop.label);
    let units = TensileUnit::ALL.iter().filter(|&&unit| fits(unit));
    let units = units.map(|&unit| (Some(unit), unit.name.to_owned()));
    if form.choice(
        ui,
        Property::new(&label, "The unit of its numbers").hint("Choose…"),
        &mut unit,
        units,
    ) {
        *chosen.unit = unit;
    }
}

/// Shows a positive `value`, given in newtons and millimetres, in the model's units. Returns the
/// new value if it was edited.
fn positive_number_row(
    ui: &mut Ui,
    form: &mut PropertyForm,
    prop: Property,
    value: Option<f64>,
) -> Option<Option<f64>> {
    let factor = unit_factor(form.units, prop.quantity);
    let mut number = value.map(|value| (value * factor).into());
    form.optional_number(ui, prop.above(0.0), &mut number)
        .then(|| number.and_then(|number| form.value(&number)).map(|new| new / factor))
}
