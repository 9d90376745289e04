//! Resolves what is to be read off a solution: the probes and the exact solution.

use super::{Resolver, check_unique_names};
use crate::error::{Key, Result, worded_key};
use crate::model::Number;
use crate::resolved::{ExactFields, ResolvedProbe};

/// The distance along a probe's `toward`, as a fraction of the model's size, at which the side of a
/// jump is chosen.
const TOWARD_OFFSET: f64 = 1e-7;

impl Resolver<'_> {
    pub(super) fn probes(&self) -> Result<Vec<ResolvedProbe>> {
        let names: Vec<String> =
            (0..self.document.probes.len()).map(|index| self.document.probe_name(index)).collect();
        check_unique_names("probe", &names)?;
        names.into_iter().enumerate().map(|(index, name)| self.probe(index, name)).collect()
    }

    fn probe(&self, index: usize, name: String) -> Result<ResolvedProbe> {
        let Self { document, design, .. } = self;
        let probe = &document.probes[index];
        let key = Key::entry("probe", index);
        let at_key = key.field("at");
        let position = design.scope.vector(&probe.at, &at_key)?;
        let (mut patch, mut param) = design.locate(document, position, &at_key)?;
        if let Some(toward) = &probe.toward {
            // A zero vector is no direction, so it can only mean the origin.
            let direction = design
                .scope
                .vector(toward, &key.field("toward"))?
                .normalize_or(-position.normalize_or_zero());
            let aside =
                design.patches[patch].point(param) + direction * (TOWARD_OFFSET * design.size());
            (patch, param) = design.locate(document, aside, &at_key)?;
        }
        Ok(ResolvedProbe { name, position, patch, param, is_one_sided: probe.toward.is_some() })
    }

    pub(super) fn exact_fields(&self) -> Result<ExactFields> {
        let Some(exact) = &self.document.exact else { return Ok(ExactFields::default()) };
        let physics = self.physics;
        let key = Key::top("exact");
        let formula = |name: &str, number: &Option<Number>, applies: bool| {
            let Some(number) = number else { return Ok(None) };
            let formula = self.scope().formula(number, &key.field(name))?;
            if applies || formula.is_zero() {
                return Ok(Some(formula));
            }
            let cause = format!("{} has no {}", physics.worded_model(), worded_key(name));
            Err(key.field(name).error(cause, "Remove it, or change the physics."))
        };
        let is_scalar = physics.is_scalar();
        let mut fields = ExactFields::default();
        let scalar = formula("u", &exact.u, is_scalar || physics.axes().len() == 1)?;
        for (axis, (name, number)) in
            [("ux", &exact.ux), ("uy", &exact.uy), ("uz", &exact.uz)].into_iter().enumerate()
        {
            let is_unknown = physics.axes().contains(&axis);
            let component = formula(name, number, is_unknown && !is_scalar)?;
            if is_unknown {
                fields.unknowns.push(scalar.clone().or(component));
            }
        }
        let stresses = [
            ("sxx", &exact.sxx),
            ("syy", &exact.syy),
            ("szz", &exact.szz),
            ("sxy", &exact.sxy),
            ("syz", &exact.syz),
            ("szx", &exact.szx),
        ];
        for (slot, (name, number)) in fields.stresses.iter_mut().zip(stresses) {
            *slot = formula(name, number, !is_scalar)?;
        }
        if let Some(frequency) = &exact.frequency {
            self.scope().with("n", 1.0).value(frequency, &key.field("frequency"))?;
        }
        Ok(fields)
    }
}
