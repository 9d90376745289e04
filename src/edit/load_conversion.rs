//! Changes the kind of a load and keeps its total.
//!
//! ```text
//! total = force = traction × ∫ s dΓ = line force × ∫ dl = body force × ∫ s dΩ = −pressure × ∫ n s dΓ
//! ```
//!
//! The section s is the thickness, the area or the circumference, as `analysis::loads` takes it. It
//! does not count for a pressure or a traction on the face of a plate or shell.

use std::f64::consts::TAU;

use glam::DVec3;

use super::linear_combination;
use crate::error::Key;
use crate::model::{Design, Document, Load, Number};
use crate::physics::{LoadKind, Physics};
use crate::resolved::Site;
use crate::scene::drawing::surface_normal;
use crate::text::significant;
use crate::units::{Quantity, without_round_off};

const EARTH_GRAVITY: f64 = 9.81;
/// A pressure has no resultant if that is below this share of the pressure times its area.
const LEAST_RESULTANT: f64 = 1e-3;
/// A load is normal to its place if its other part is below this share of it.
const NORMAL_TOLERANCE: f64 = 1e-4;
/// The relative error of the integrals. A value this close to a short decimal is that decimal.
const INTEGRAL_ERROR: f64 = 1e-8;
const SHORT_DIGITS: usize = 6;

/// A load of another kind, with what to tell the user about it.
pub(crate) struct ConvertedLoad {
    pub(crate) load: Load,
    pub(crate) message: String,
}

/// Why a load needs a new value when its kind changes, as a sentence.
pub(crate) type ConversionRefusal = &'static str;

/// Returns the axes along which a load can act.
pub(crate) fn load_axes(document: &Document) -> &'static [usize] {
    let Some(analysis) = &document.analysis else { return &[0, 1] };
    analysis.physics.prestress_physics(analysis.study).unwrap_or(analysis.physics).axes()
}

/// Returns the direction in which things fall.
pub(crate) fn downward(document: &Document) -> DVec3 {
    -DVec3::AXES[load_axes(document).last().copied().unwrap_or(0)]
}

/// Returns the components of the load `size` × `direction`. A formula stays a formula.
pub(crate) fn load_components(document: &Document, size: &Number, direction: DVec3) -> Vec<Number> {
    let is_used = |axis: &usize| load_axes(document).contains(axis) || direction[*axis] != 0.0;
    let component = |axis: usize| match linear_combination([(direction[axis], size)], 0.0) {
        Number::Value(value) => Number::Value(without_round_off(value) + 0.0),
        formula => formula,
    };
    (0..=(0..3).rfind(is_used).unwrap_or(0)).map(component).collect()
}

impl Load {
    /// Returns the dimension of the first of its places, if that exists.
    pub(crate) fn dimension(&self, document: &Document, design: &Design) -> Option<usize> {
        if self.at.is_some() {
            return Some(0);
        }
        let sites = self.placement().sites(document, design, &Key::default()).ok()?;
        sites.first().map(|site| site.part.dimension())
    }

    /// Whether a load of `kind` can act where this one does.
    pub(crate) fn has_place_for(
        &self,
        kind: LoadKind,
        document: &Document,
        design: &Design,
    ) -> bool {
        let physics = document.physics().unwrap_or_default();
        let fits = |dimension| kind.can_act_on(physics, document.body_dimension(), dimension);
        self.dimension(document, design).is_none_or(fits)
    }

    /// Returns this load with `values` of `kind` in place of those of its first kind. A kind that
    /// cannot act on its place acts on the whole body.
    pub(crate) fn with_kind(
        &self,
        kind: LoadKind,
        values: Vec<Number>,
        document: &Document,
        design: &Design,
    ) -> Self {
        let mut load = self.clone();
        self.kind().into_iter().for_each(|old| load.set(old, Vec::new()));
        load.set(kind, values);
        match self.has_place_for(kind, document, design) {
            true => load,
            false => Self { on: None, range: None, at: None, ..load },
        }
    }
}

/// Returns `load` as one of `kind` with the same total. Gravity starts as the Earth's instead.
pub(crate) fn convert_load(
    document: &Document,
    design: &Design,
    load: &Load,
    kind: LoadKind,
) -> Result<ConvertedLoad, ConversionRefusal> {
    if kind == LoadKind::Gravity {
        return Ok(earth_gravity(document, design, load));
    }
    let old = load.kind().ok_or("This load has no value yet.")?;
    if [old, kind].contains(&LoadKind::Moment) {
        return Err("A moment has no total force, so nothing can be kept.");
    } else if [old, kind].contains(&LoadKind::Robin) {
        return Err(
            "The heat flow of convection depends on the temperature, so it cannot be kept.",
        );
    }
    let values = load.values(old);
    design
        .scope
        .vector(values, &Key::default())
        .map_err(|_| "This load varies from place to place, so its formula cannot be converted.")?;
    let moved = load.with_kind(kind, Vec::new(), document, design);
    let from = UnitTotal::of(document, design, load, old)?;
    let to = UnitTotal::of(document, design, &moved, kind)?;
    let total = from.total_of(document, values);
    let vector = design.scope.vector(&total, &Key::default()).unwrap_or_default();
    let new: Vec<Number> = match to {
        UnitTotal::Factor(factor) => {
            total.iter().map(|part| linear_combination([(1.0 / factor, part)], 0.0)).collect()
        }
        UnitTotal::Resultant(resultant) => {
            if vector.reject_from(resultant).length() > NORMAL_TOLERANCE * vector.length() {
                return Err("A pressure acts along the normal, and this load does not.");
            }
            let factors = (resultant / resultant.length_squared()).to_array();
            vec![linear_combination(factors.into_iter().zip(&total), 0.0)]
        }
    };
    let new = new.into_iter().map(shortened).collect();
    let converted = load.with_kind(kind, new, document, design);
    let (what, size) = match document.physics().is_some_and(Physics::is_scalar) {
        true => ("heat flow", significant(vector.x, 4)),
        false => {
            let unit = document.units.symbol(Quantity::Force);
            ("force", format!("{} {unit}", significant(vector.length(), 4)).trim_end().to_owned())
        }
    };
    let place =
        if moved.on == load.on && moved.at == load.at { "" } else { ", over the whole body" };
    let message = format!("Converted so that the total {what} stays {size}{place}.");
    Ok(ConvertedLoad { load: converted, message })
}

fn earth_gravity(document: &Document, design: &Design, load: &Load) -> ConvertedLoad {
    let text = format!("{EARTH_GRAVITY} m/s^2");
    let size = document.units.read(&text, Quantity::Acceleration, &design.scope);
    let values =
        load_components(document, &size.unwrap_or(EARTH_GRAVITY.into()), downward(document));
    ConvertedLoad {
        load: load.with_kind(LoadKind::Gravity, values, document, design),
        message: "The load is now the body's own weight, under the Earth's gravity.".into(),
    }
}

/// Removes the error of the integrals, so that a conversion and its reverse give the first value.
fn shortened(number: Number) -> Number {
    let Number::Value(value) = number else { return number };
    let short: f64 = significant(value, SHORT_DIGITS).parse().unwrap_or(value);
    Number::Value(if (short - value).abs() <= INTEGRAL_ERROR * value.abs() { short } else { value })
}

/// The total of a load whose value is 1.
enum UnitTotal {
    /// The total is the value times this.
    Factor(f64),
    /// The total of a pressure has a direction of its own.
    Resultant(DVec3),
}

impl UnitTotal {
    /// Integrates a load of `kind` over the places of `load`.
    fn of(
        document: &Document,
        design: &Design,
        load: &Load,
        kind: LoadKind,
    ) -> Result<Self, ConversionRefusal> {
        const NO_PLACE: ConversionRefusal = "This load has no place that can be measured.";
        if kind == LoadKind::Force {
            return Ok(Self::Factor(1.0));
        }
        let sites =
            load.placement().sites(document, design, &Key::default()).map_err(|_| NO_PLACE)?;
        let mut measure = 0.0;
        let mut resultant = DVec3::ZERO;
        for site in sites {
            let patch = &design.patches[site.patch];
            let is_whole = site.part.dimension() == patch.dimension();
            let density = match kind {
                LoadKind::Gravity => density(document, design, site.patch)?,
                _ => 1.0,
            };
            let has_section = match kind {
                LoadKind::Pressure | LoadKind::Traction => !is_whole,
                LoadKind::LineForce => site.part.dimension() == 0,
                LoadKind::Source => is_whole,
                _ => true,
            };
            let section = section(document, design, site);
            for (param, weight) in design.site_quadrature(site) {
                let point = patch.point(patch.domain().clamp(design.site_param(site, param)));
                let weight = weight * density * if has_section { section(point) } else { 1.0 };
                measure += weight;
                resultant -= weight
                    * match kind {
                        LoadKind::Pressure if is_whole => surface_normal(patch, param),
                        LoadKind::Pressure => design.outward_normal(site, param),
                        _ => DVec3::ZERO,
                    };
            }
        }
        if !(measure.is_finite() && measure > 0.0) {
            Err(NO_PLACE)
        } else if kind != LoadKind::Pressure {
            Ok(Self::Factor(measure))
        } else if resultant.length() < LEAST_RESULTANT * measure {
            Err("A pressure pushes evenly all round here, so it has no total force.")
        } else {
            let least = NORMAL_TOLERANCE.powi(2) * measure;
            Ok(Self::Resultant(resultant.map(|part| if part.abs() < least { 0.0 } else { part })))
        }
    }

    /// Returns the components of the total of a load with `values`.
    fn total_of(&self, document: &Document, values: &[Number]) -> Vec<Number> {
        match *self {
            Self::Factor(factor) => {
                values.iter().map(|value| linear_combination([(factor, value)], 0.0)).collect()
            }
            Self::Resultant(resultant) => load_components(document, &values[0], resultant),
        }
    }
}

/// Returns the thickness, the area or the circumference of the body on `site`, as a function of the
/// point.
fn section(document: &Document, design: &Design, site: Site) -> impl Fn(DVec3) -> f64 + use<> {
    let entry = &document.patches[site.patch];
    let keys = document.section_keys();
    let number = [("thickness", &entry.thickness), ("area", &entry.area)]
        .into_iter()
        .find_map(|(key, number)| number.as_ref().filter(|_| keys.contains(&key)));
    let formula = number.and_then(|number| design.scope.formula(number, &Key::default()).ok());
    let is_revolved = document.physics().is_some_and(Physics::is_axisymmetric);
    move |point| match &formula {
        _ if is_revolved => TAU * point.x.max(0.0),
        Some(formula) => formula.value(point),
        None => 1.0,
    }
}

fn density(document: &Document, design: &Design, patch: usize) -> Result<f64, ConversionRefusal> {
    if !document.inclusions.is_empty() {
        return Err("The weight of a body with inclusions is not known before it is solved.");
    }
    let is_named = |&index: &usize| {
        let name = document.patches[patch].material.as_ref();
        name.is_none_or(|name| *name == document.material_name(index))
    };
    let material = (0..document.materials.len()).find(is_named);
    let density = material.and_then(|index| document.materials[index].density.as_ref());
    density
        .and_then(|density| design.scope.value(density, &Key::default()).ok())
        .ok_or("The material has no density, so the weight is not known.")
}
