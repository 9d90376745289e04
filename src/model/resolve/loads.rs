//! Resolves the loads: their places, and the values of their keys.

use super::Resolver;
use crate::error::{Error, Key, Result, worded};
use crate::math::formula::Formula;
use crate::model::{Load, Number, RobinEntry};
use crate::physics::LoadKind;
use crate::resolved::{LoadValue, ResolvedLoad, VectorFormula};

/// The order in which the values of one load are summed.
const SUM_ORDER: [LoadKind; 9] = [
    LoadKind::Pressure,
    LoadKind::Moment,
    LoadKind::Source,
    LoadKind::Flux,
    LoadKind::Traction,
    LoadKind::LineForce,
    LoadKind::Force,
    LoadKind::BodyForce,
    LoadKind::Gravity,
];

impl Resolver<'_> {
    pub(super) fn loads(&self) -> Result<Vec<ResolvedLoad>> {
        let resolve = |(index, load): (usize, &Load)| {
            let reader = LoadReader { resolver: self, load, key: Key::entry("load", index) };
            Ok(ResolvedLoad {
                name: self.document.load_name(index),
                sites: load.placement().sites(self.document, self.design, &reader.key)?,
                is_at_point: load.at.is_some(),
                values: reader.values()?,
            })
        };
        self.document.loads.iter().enumerate().map(resolve).collect()
    }
}

/// Reads the keys of one load.
struct LoadReader<'a> {
    resolver: &'a Resolver<'a>,
    load: &'a Load,
    key: Key,
}

impl LoadReader<'_> {
    fn values(&self) -> Result<Vec<LoadValue>> {
        let mut values = Vec::new();
        for kind in SUM_ORDER {
            if let Some(numbers) = self.load.given(kind) {
                values.push(self.value(kind, numbers)?);
            }
        }
        if let Some(robin) = &self.load.robin {
            values.push(self.robin(robin)?);
        }
        if values.is_empty() {
            return Err(self
                .key
                .error("the load has no value", self.resolver.physics.load_advice()));
        }
        Ok(values)
    }

    /// Returns the key of `kind`, after checking that the physics has such loads.
    fn applicable_key(&self, kind: LoadKind) -> Result<Key> {
        let physics = self.resolver.physics;
        let name = kind.key();
        // A pressure or a traction on a beam gets better advice once its place is known.
        let is_misplaced =
            !physics.is_scalar() && matches!(kind, LoadKind::Pressure | LoadKind::Traction);
        match is_misplaced || physics.description().load_keys.contains(&name) {
            true => Ok(self.key.field(name)),
            false => {
                let cause = worded(
                    format!("`{name}` means nothing for {physics}"),
                    format!("{} takes no {}", physics.worded_model(), kind.label().to_lowercase()),
                );
                Err(self.key.field(name).error(cause, physics.load_advice()))
            }
        }
    }

    fn value(&self, kind: LoadKind, numbers: &[Number]) -> Result<LoadValue> {
        let key = self.applicable_key(kind)?;
        if !(1..=3).contains(&numbers.len()) {
            return Err(key.error(
                format!("there are {} components", numbers.len()),
                "Give 1 to 3: x, y and z.",
            ));
        }
        let mut formulas: Vec<Formula> = numbers
            .iter()
            .map(|number| self.resolver.scope().formula(number, &key))
            .collect::<Result<_>>()?;
        let is_lost = |&axis: &usize| {
            kind.is_vector() && !formulas[axis].is_zero() && !self.resolver.moves_along(axis)
        };
        if let Some(axis) = (0..formulas.len()).find(is_lost) {
            return Err(self.wrong_direction_error(axis, &key));
        }
        Ok(match kind {
            LoadKind::Pressure => LoadValue::Pressure(formulas.remove(0)),
            LoadKind::Moment => LoadValue::Moment(formulas.remove(0)),
            LoadKind::Force => LoadValue::Force(VectorFormula(formulas)),
            _ => LoadValue::Distributed(kind, VectorFormula(formulas)),
        })
    }

    fn wrong_direction_error(&self, axis: usize, key: &Key) -> Error {
        let physics = self.resolver.physics;
        let axis = ["x", "y", "z"][axis];
        let cause = format!("a load along {axis} means nothing for {}", physics.worded_model());
        let advice = physics.description().load_direction_advice;
        key.error(cause, advice.unwrap_or("Make that component zero, or change the physics."))
    }

    fn robin(&self, robin: &RobinEntry) -> Result<LoadValue> {
        let key = self.applicable_key(LoadKind::Robin)?;
        let scope = self.resolver.scope();
        let ambient = robin.ambient.as_ref().unwrap_or(&Number::Value(0.0));
        Ok(LoadValue::Robin {
            coefficient: scope.formula(&robin.h, &key.field("h"))?,
            ambient: scope.formula(ambient, &key.field("ambient"))?,
        })
    }
}
