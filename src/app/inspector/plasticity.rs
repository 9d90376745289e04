//! The part of a material's page that says how it yields.

use eframe::egui::Ui;

use crate::app::widgets::{Property, PropertyForm, counted};
use crate::app::{icons, widgets};
use crate::error::Key;
use crate::materials::{Hardening, MAX_BACKSTRESSES};
use crate::model::plasticity::{
    BackstressEntry, HardeningEntry, LinearHardeningEntry, SwiftEntry, VoceEntry, YoungDecayEntry,
};
use crate::model::{MaterialEntry, Number};
use crate::render::theme::{GAP, ROW_HEIGHT, Theme};
use crate::text::{keywords, significant};
use crate::units::Quantity;

keywords! {
    HardeningLawChoice {
        Linear = "linear",
        Swift = "swift",
        Voce = "voce",
        Table = "table",
    }
}

/// When the user picks another law, it matches the old one at zero plastic strain and at this one.
const MATCHED_STRAIN: f64 = 0.2;
/// A table with more rows is folded at first.
const MAX_UNFOLDED_ROWS: usize = 8;

fn stress<'a>(label: &'a str, tip: &'a str) -> Property<'a> {
    Property::new(label, tip).unit(Quantity::Stress)
}

fn rounded(value: f64) -> Number {
    significant(value, 5).parse().unwrap_or(value).into()
}

pub(super) fn plasticity_rows(ui: &mut Ui, form: &mut PropertyForm, material: &mut MaterialEntry) {
    let mut law = material.hardening.as_ref().map(|entry| match entry {
        HardeningEntry { linear: Some(_), .. } => HardeningLawChoice::Linear,
        HardeningEntry { swift: Some(_), .. } => HardeningLawChoice::Swift,
        HardeningEntry { voce: Some(_), .. } => HardeningLawChoice::Voce,
        _ => HardeningLawChoice::Table,
    });
    // A file may give backstresses on the material or on its hardening law. An edit gathers them on
    // the material.
    if let Some(entry) = &mut material.hardening {
        material.kinematic.splice(0..0, entry.kinematic.drain(..));
    }
    let tip = "How the yield stress grows with plastic strain, in a nonlinear study";
    if form.keyword(ui, Property::new("Hardening", tip).hint("None: elastic"), &mut law) {
        material.hardening = law.map(|law| convert_law(law, &current_flow_curve(form, material)));
        if law.is_none() {
            (material.kinematic, material.r_values) = Default::default();
            material.rolling_angle = None;
            material.young_decay = None;
            material.measured_to = None;
        }
    }
    let MaterialEntry { hardening, measured_to, kinematic, r_values, young_decay, .. } = material;
    if let Some(entry) = hardening {
        law_rows(ui, form, entry);
        let tip =
            "The plastic strain at which the test ends. A study that goes far past it says so";
        form.optional_number(ui, Property::new("Measured to", tip).hint("not given"), measured_to);
    } else if kinematic.is_empty() && r_values.is_none() && young_decay.is_none() {
        return;
    }
    backstress_rows(ui, form, kinematic);
    anisotropy_rows(ui, form, material);
    modulus_decay_rows(ui, form, &mut material.young_decay);
    super::forming::forming_limit_row(ui, form, material);
}

/// Returns the material's flow curve, or a plausible one to start from if it has none.
fn current_flow_curve(form: &PropertyForm, material: &MaterialEntry) -> Hardening {
    let existing =
        material.hardening.iter().find_map(|law| law.curve(&form.scope, &Key::default()).ok());
    existing.unwrap_or_else(|| {
        let value = |number: &Option<Number>| form.value(number.as_ref()?).filter(|&v| v > 0.0);
        let initial = value(&material.strength).or(value(&material.young).map(|young| young / 1e3));
        let initial = initial.unwrap_or(1.0);
        Hardening::Voce { initial, q: 0.0, b: 0.0, modulus: 2.0 * initial }
    })
}

fn convert_law(law: HardeningLawChoice, curve: &Hardening) -> HardeningEntry {
    let first = curve.yield_stress(0.0);
    let later = curve.yield_stress(MATCHED_STRAIN);
    let initial = rounded(first);
    let mut entry = HardeningEntry::default();
    match law {
        HardeningLawChoice::Linear => {
            entry.linear = Some(LinearHardeningEntry {
                initial,
                modulus: Some(rounded((later - first) / MATCHED_STRAIN)),
            });
        }
        HardeningLawChoice::Swift => {
            let eps0 = 0.01;
            let n = (later / first).ln() / (MATCHED_STRAIN / eps0).ln_1p();
            entry.swift = Some(SwiftEntry {
                k: rounded(first / eps0.powf(n)),
                eps0: eps0.into(),
                n: rounded(n),
            });
        }
        HardeningLawChoice::Voce => {
            let b = 10.0;
            let q = rounded((first - later) / (-b * MATCHED_STRAIN).exp_m1());
            entry.voce = Some(VoceEntry { initial, q, b: b.into(), modulus: None });
        }
        HardeningLawChoice::Table => {
            let strains = [0.0, 0.01, 0.03, 0.06, 0.1, MATCHED_STRAIN, 0.5, 1.0];
            entry.table =
                Some(strains.map(|at| [at.into(), rounded(curve.yield_stress(at))]).into());
        }
    }
    entry
}

fn law_rows(ui: &mut Ui, form: &mut PropertyForm, entry: &mut HardeningEntry) {
    let first = stress("Yield stress", "The true stress at which flow begins");
    let slope = stress("Plastic modulus", "The slope of stress against plastic strain").hint("0");
    if let Some(LinearHardeningEntry { initial, modulus }) = &mut entry.linear {
        form.number(ui, first, initial);
        form.optional_number(ui, slope, modulus);
    } else if let Some(SwiftEntry { k, eps0, n }) = &mut entry.swift {
        form.number(ui, stress("K", "The strength coefficient"), k);
        form.number(
            ui,
            Property::new("Prestrain ε₀", "It sets the first yield stress, K ε₀ⁿ"),
            eps0,
        );
        form.number(ui, Property::new("Exponent n", "A tensile test necks at n − ε₀"), n);
        widgets::note(ui, "σ = K (ε₀ + ε)ⁿ, with ε the plastic strain.");
    } else if let Some(VoceEntry { initial, q, b, modulus }) = &mut entry.voce {
        form.number(ui, first, initial);
        form.number(ui, stress("Saturation Q", "How far the stress rises in the end"), q);
        form.number(ui, Property::new("Rate b", "How soon it gets there"), b);
        form.optional_number(ui, slope, modulus);
        widgets::note(ui, "σ = yield + Q (1 − exp(−b ε)) + modulus × ε.");
    } else {
        table_rows(ui, form, entry.table.get_or_insert_default());
    }
}

fn table_rows(ui: &mut Ui, form: &mut PropertyForm, rows: &mut Vec<[Number; 2]>) {
    let id = ui.make_persistent_id("hardening table");
    let is_open = ui.data(|data| data.get_temp(id)).unwrap_or(rows.len() <= MAX_UNFOLDED_ROWS);
    let label = format!("{} {}", if is_open { "Hide" } else { "Show" }, counted(rows.len(), "row"));
    form.row(ui, Property::new("Table", "True stress against plastic strain"), |_, ui, _, _| {
        if widgets::button(ui, &label, "Plastic strain and true stress").clicked() {
            ui.data_mut(|data| data.insert_temp(id, !is_open));
        }
    });
    if !is_open {
        return;
    }
    let columns = [
        Property::new("Plastic strain", "It rises from 0"),
        stress("True stress", "It may not fall"),
    ];
    let cells = rows.iter_mut().map(|[strain, stress]| [strain, stress]);
    if let Some(index) = pair_rows(ui, form, columns, "row", cells) {
        rows.remove(index);
    }
    if widgets::button(ui, "Add a row", "One more, at the end").clicked() {
        let [strain, stress] = rows.last().cloned().unwrap_or([(-0.1).into(), 1.0.into()]);
        rows.push([rounded(form.value(&strain).unwrap_or(0.0) + 0.1), stress]);
        ui.data_mut(|data| data.insert_temp(id, true));
        form.edit_label = Some("Add a row".to_owned());
    }
}

/// Shows two columns of numbers under their names. Returns the row that is to be deleted.
fn pair_rows<'a>(
    ui: &mut Ui,
    form: &mut PropertyForm,
    columns: [Property; 2],
    noun: &str,
    rows: impl Iterator<Item = [&'a mut Number; 2]>,
) -> Option<usize> {
    let theme = Theme::of(ui.ctx());
    let width = (ui.available_width() - ROW_HEIGHT * theme.type_scale - GAP) / 2.0;
    let (_, heading) = ui.allocate_space([2.0 * width, 16.0 * theme.type_scale].into());
    for (left, prop) in [6.0, width + GAP / 2.0 + 6.0].into_iter().zip(columns) {
        let text = widgets::elided(ui, prop.label, theme.font(12.0), theme.text_dim, width);
        ui.painter().galley(heading.min + [left, 0.0].into(), text, theme.text_dim);
    }
    let mut deleted = None;
    for (index, row) in rows.enumerate() {
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = GAP / 2.0;
            for (number, prop) in row.into_iter().zip(columns) {
                let label = format!("{} {}", prop.label, index + 1);
                let mut edited = Some(number.clone());
                form.number_cell(ui, Property { label: &label, ..prop }, width, &mut edited);
                *number = edited.unwrap_or(number.clone());
            }
            let name = format!("Delete {noun} {}", index + 1);
            if widgets::icon_button(ui, icons::X, &name, &name).clicked() {
                deleted = Some(index);
                form.edit_label = Some(format!("Delete a {noun}"));
            }
        });
        form.show_error(ui);
    }
    deleted
}

fn backstress_rows(ui: &mut Ui, form: &mut PropertyForm, laws: &mut Vec<BackstressEntry>) {
    let tip =
        "Chaboche's kinematic hardening, for the Bauschinger effect. It adds to the curve above";
    form.row(ui, Property::new("Backstresses", tip), |form, ui, _, _| {
        let reason = (laws.len() >= MAX_BACKSTRESSES).then_some("A material takes no more of them");
        if widgets::enabled_unless(ui, reason, |ui| widgets::button(ui, "Add one", tip)).clicked() {
            laws.push(BackstressEntry { c: 0.0.into(), gamma: 100.0.into() });
            form.edit_label = Some("Add a backstress".to_owned());
        }
    });
    if laws.is_empty() {
        return;
    }
    let columns =
        [stress("Modulus C", "Its first slope"), Property::new("Rate γ", "It saturates at C/γ")];
    let cells = laws.iter_mut().map(|BackstressEntry { c, gamma }| [c, gamma]);
    if let Some(index) = pair_rows(ui, form, columns, "backstress", cells) {
        laws.remove(index);
    }
}

fn anisotropy_rows(ui: &mut Ui, form: &mut PropertyForm, material: &mut MaterialEntry) {
    let mut is_on = material.r_values.is_some();
    if form.switch(
        ui,
        Property::new("Anisotropic", "Hill's 1948 surface, from r-values"),
        &mut is_on,
    ) {
        material.r_values = is_on.then(|| [1.0; 3].map(Number::from));
        material.rolling_angle = None;
    }
    let Some(values) = &mut material.r_values else { return };
    for (label, value) in ["r at 0°", "r at 45°", "r at 90°"].into_iter().zip(values) {
        let tip = "Width strain over thickness strain, at this angle to the rolling direction";
        form.number(ui, Property::new(label, tip), value);
    }
    let prop = Property::new("Rolling angle", "From x to the rolling direction, in degrees")
        .unit(Quantity::Angle)
        .hint("0");
    form.optional_number(ui, prop, &mut material.rolling_angle);
}

fn modulus_decay_rows(ui: &mut Ui, form: &mut PropertyForm, decay: &mut Option<YoungDecayEntry>) {
    let mut is_on = decay.is_some();
    let tip = "Young's modulus falls with plastic strain, which adds to springback";
    if form.switch(ui, Property::new("Modulus falls", tip), &mut is_on) {
        *decay = is_on.then(|| YoungDecayEntry { ratio: 0.85.into(), rate: 30.0.into() });
    }
    if let Some(YoungDecayEntry { ratio, rate }) = decay {
        form.number(ui, Property::new("Final ratio", "The last modulus over the first"), ratio);
        form.number(
            ui,
            Property::new("Rate of fall", "It falls as exp(−rate × plastic strain)"),
            rate,
        );
    }
}
