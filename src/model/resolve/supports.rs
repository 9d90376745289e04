//! Resolves the supports: their places, and the values that their keys and presets prescribe.

use glam::DVec3;

use super::{Resolver, check_unique_names};
use crate::error::{Error, Key, Result, worded};
use crate::math::formula::Formula;
use crate::model::{Number, Support, SupportKind};
use crate::resolved::{
    EnforcementMethod, FixedComponent, NormalCondition, ResolvedSupport, SlopeCondition,
};

impl Resolver<'_> {
    pub(super) fn supports(&self) -> Result<Vec<ResolvedSupport>> {
        let supports = &self.document.supports;
        let names: Vec<String> =
            (0..supports.len()).map(|index| self.document.support_name(index)).collect();
        check_unique_names("support", &names)?;
        let resolve = |(index, name): (usize, String)| {
            SupportReader {
                resolver: self,
                support: &supports[index],
                key: Key::entry("support", index),
            }
            .read(name)
        };
        names.into_iter().enumerate().map(resolve).collect()
    }
}

/// Reads the keys of one support.
struct SupportReader<'a> {
    resolver: &'a Resolver<'a>,
    support: &'a Support,
    key: Key,
}

impl SupportReader<'_> {
    fn read(&self, name: String) -> Result<ResolvedSupport> {
        let Self { resolver, support, key } = self;
        if support.on.is_none() && support.at.is_none() {
            return Err(key.error(
                "the support has no place",
                "Give it ⟦`on` or `at`‖an edge, a face or a point⟧.",
            ));
        }
        let penalty = self.penalty()?;
        let default_method = if penalty.is_some() {
            EnforcementMethod::Penalty
        } else {
            EnforcementMethod::Projection
        };
        Ok(ResolvedSupport {
            name,
            sites: support.placement().sites(resolver.document, resolver.design, key)?,
            is_at_point: support.at.is_some(),
            has_range: support.range.is_some(),
            components: self.components()?,
            normal: self.normal()?,
            slope: self.slope()?,
            method: support.method.unwrap_or(default_method),
            penalty,
        })
    }

    fn penalty(&self) -> Result<Option<f64>> {
        let Some(number) = &self.support.penalty else { return Ok(None) };
        let key = self.key.field("penalty");
        if !matches!(
            self.support.method,
            None | Some(EnforcementMethod::Penalty | EnforcementMethod::Nitsche)
        ) {
            return Err(key.error(
                "this method has no penalty",
                "Remove it, or use the method ⟦`penalty` or `nitsche`‖“Penalty” or “Nitsche”⟧.",
            ));
        }
        let penalty = self.resolver.scope().value(number, &key)?;
        if penalty > 0.0 {
            Ok(Some(penalty))
        } else {
            Err(key.error("the penalty is not above zero", "Leave it out to get a sound one."))
        }
    }

    fn inapplicable_key_error(&self, name: &str) -> Error {
        let physics = self.resolver.physics;
        let held = match name {
            "u" => "temperature",
            "slope" => "rotation",
            _ if physics.is_scalar() => "displacement",
            "ux" => "displacement in x",
            "uy" => "displacement in y",
            "uz" => "displacement in z",
            _ => "displacement along the normal",
        };
        let cause = worded(
            format!("`{name}` means nothing for {physics}"),
            format!("{} has no {held} to hold", physics.worded_model()),
        );
        self.key.field(name).error(cause, physics.support_advice())
    }

    /// Reads the key `name`, which may be given only if it `applies` to the physics. If it is not
    /// given, it is zero where the support's `kind` implies it.
    fn value(
        &self,
        name: &str,
        number: &Option<Number>,
        applies: bool,
        is_implied: bool,
    ) -> Result<Option<Formula>> {
        match number {
            Some(_) if !applies => Err(self.inapplicable_key_error(name)),
            Some(number) => self.resolver.scope().formula(number, &self.key.field(name)).map(Some),
            None => Ok((applies && is_implied).then(|| Formula::constant(0.0))),
        }
    }

    fn components(&self) -> Result<Vec<FixedComponent>> {
        let Self { resolver, support, .. } = self;
        let is_scalar = resolver.physics.is_scalar();
        if is_scalar && support.kind.is_some() {
            return Err(self.inapplicable_key_error("kind"));
        }
        let mut components = Vec::new();
        if let Some(value) = self.value("u", &support.u, is_scalar, false)? {
            components.push(FixedComponent { axis: 0, value, is_from_preset: false });
        }
        let is_fixed = matches!(support.kind, Some(SupportKind::Clamped | SupportKind::Pinned));
        for (axis, (name, number)) in
            [("ux", &support.ux), ("uy", &support.uy), ("uz", &support.uz)].into_iter().enumerate()
        {
            let applies = !is_scalar && resolver.moves_along(axis);
            if let Some(value) = self.value(name, number, applies, is_fixed)? {
                components.push(FixedComponent { axis, value, is_from_preset: number.is_none() });
            }
        }
        Ok(components)
    }

    fn normal(&self) -> Result<Option<NormalCondition>> {
        let Self { resolver, support, key } = self;
        let moves_along_x = !resolver.physics.is_scalar() && resolver.moves_along(0);
        let is_symmetry = support.kind == Some(SupportKind::Symmetry);
        match (self.value("un", &support.un, moves_along_x, is_symmetry)?, &support.normal) {
            (Some(value), normal) => {
                let direction =
                    normal.as_deref().map(|normal| self.skew_direction(normal)).transpose()?;
                Ok(Some(NormalCondition { value, direction }))
            }
            (None, Some(_)) => Err(key.field("normal").error(
                "⟦`normal` is the direction of `un`, which is not given‖it has a direction, but \
                 holds nothing along it⟧",
                "⟦Add `un = 0` for‖Make it⟧ a roller.",
            )),
            (None, None) => Ok(None),
        }
    }

    fn skew_direction(&self, normal: &[Number]) -> Result<DVec3> {
        let key = self.key.field("normal");
        let can_move = |normal: &DVec3| {
            (0..3).all(|axis| normal[axis] == 0.0 || self.resolver.moves_along(axis))
        };
        let normal = self.resolver.scope().vector(normal, &key)?.try_normalize();
        normal.filter(can_move).ok_or_else(|| {
            key.error(
                "this is no direction that the body can move in",
                "Give a vector like ⟦[1, 1]‖(1, 1)⟧.",
            )
        })
    }

    fn slope(&self) -> Result<Option<SlopeCondition>> {
        let support = self.support;
        let is_implied = matches!(support.kind, Some(SupportKind::Clamped | SupportKind::Symmetry));
        let is_from_clamp = support.slope.is_none() && support.kind == Some(SupportKind::Clamped);
        let value =
            self.value("slope", &support.slope, self.resolver.physics.has_bending(), is_implied)?;
        Ok(value.map(|value| SlopeCondition { value, is_from_clamp }))
    }
}
