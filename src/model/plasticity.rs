//! The keys of a material entry that describe plastic flow, and their evaluation into checked laws.

use glam::DVec3;
use serde::{Deserialize, Serialize};

use super::{MaterialEntry, Number, Scope};
use crate::error::{Key, Result, worded_key};
use crate::materials::{
    Backstress, FormingLimit, Hardening, MAX_BACKSTRESSES, ModulusDegradation, Plasticity,
    YieldSurface,
};
use crate::text::significant;

/// A major strain above this in a forming limit curve is taken for a percentage.
const MAX_LIMIT_STRAIN: f64 = 3.0;

/// The isotropic hardening law, which is exactly one of `linear`, `swift`, `voce` and `table`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub(crate) struct HardeningEntry {
    pub(crate) linear: Option<LinearHardeningEntry>,
    pub(crate) swift: Option<SwiftEntry>,
    pub(crate) voce: Option<VoceEntry>,
    /// Rows of plastic strain and true stress.
    pub(crate) table: Option<Vec<[Number; 2]>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) kinematic: Vec<BackstressEntry>,
}

/// Linear hardening: the flow stress is yield + modulus ε, where ε is the plastic strain.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct LinearHardeningEntry {
    #[serde(rename = "yield")]
    pub(crate) initial: Number,
    pub(crate) modulus: Option<Number>,
}

/// Swift's law: the flow stress is k (eps0 + ε)ⁿ, where ε is the plastic strain.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct SwiftEntry {
    pub(crate) k: Number,
    pub(crate) eps0: Number,
    pub(crate) n: Number,
}

/// Voce's law: the flow stress is yield + q (1 - exp(-b ε)) + modulus ε, where ε is the plastic
/// strain.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct VoceEntry {
    #[serde(rename = "yield")]
    pub(crate) initial: Number,
    pub(crate) q: Number,
    pub(crate) b: Number,
    pub(crate) modulus: Option<Number>,
}

/// One backstress of kinematic hardening, with its modulus `c` and its rate of recovery `gamma`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct BackstressEntry {
    pub(crate) c: Number,
    pub(crate) gamma: Number,
}

/// Young's modulus falls to `ratio` of itself, as exp(-rate × plastic strain).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct YoungDecayEntry {
    pub(crate) ratio: Number,
    pub(crate) rate: Number,
}

impl Scope {
    /// Evaluates `number`, which must be above zero.
    pub(crate) fn positive(&self, number: &Number, key: &Key) -> Result<f64> {
        match self.value(number, key)? {
            value if value > 0.0 => Ok(value),
            value => Err(key.error(
                format!("the value is {}", significant(value, 4)),
                "Make it greater than zero.",
            )),
        }
    }

    /// Evaluates `number`, which may not be below zero, and is zero if it is absent.
    pub(crate) fn at_least_zero(&self, number: Option<&Number>, key: &Key) -> Result<f64> {
        match number.map_or(Ok(0.0), |number| self.value(number, key))? {
            value if value >= 0.0 => Ok(value),
            value => Err(key
                .error(format!("the value is {}", significant(value, 4)), "Make it zero or more.")),
        }
    }
}

impl HardeningEntry {
    /// Returns the checked flow curve. `key` is the key of this entry.
    pub(crate) fn curve(&self, scope: &Scope, key: &Key) -> Result<Hardening> {
        let positive =
            |law: &str, name: &str, number| scope.positive(number, &key.field(law).field(name));
        let non_negative = |law: &str, name: &str, number| {
            scope.at_least_zero(number, &key.field(law).field(name))
        };
        Ok(match (&self.linear, &self.swift, &self.voce, &self.table) {
            (Some(LinearHardeningEntry { initial, modulus }), None, None, None) => {
                Hardening::Voce {
                    initial: positive("linear", "yield", initial)?,
                    q: 0.0,
                    b: 0.0,
                    modulus: non_negative("linear", "modulus", modulus.as_ref())?,
                }
            }
            (None, Some(SwiftEntry { k, eps0, n }), None, None) => Hardening::Swift {
                k: positive("swift", "k", k)?,
                eps0: positive("swift", "eps0", eps0)?,
                n: non_negative("swift", "n", Some(n))?,
            },
            (None, None, Some(VoceEntry { initial, q, b, modulus }), None) => Hardening::Voce {
                initial: positive("voce", "yield", initial)?,
                q: non_negative("voce", "q", Some(q))?,
                b: non_negative("voce", "b", Some(b))?,
                modulus: non_negative("voce", "modulus", modulus.as_ref())?,
            },
            (None, None, None, Some(rows)) => hardening_table(rows, scope, &key.field("table"))?,
            _ => {
                return Err(key.error(
                    "hardening needs exactly one law",
                    "⟦Give one of `linear`, `swift`, `voce` and `table`‖Choose Linear, Swift, \
                     Voce or Table⟧.",
                ));
            }
        })
    }
}

fn hardening_table(rows: &[[Number; 2]], scope: &Scope, key: &Key) -> Result<Hardening> {
    let mut values: Vec<[f64; 2]> = Vec::new();
    for (index, [strain, stress]) in rows.iter().enumerate() {
        let key = key.item(index);
        let row = [scope.value(strain, &key)?, scope.positive(stress, &key)?];
        let [now, before] = [Some(&row), values.last()]
            .map(|row| row.map(|row| row.map(|value| significant(value, 6))));
        match (values.last(), now.unwrap_or_default(), before.unwrap_or_default()) {
            (None, [strain, _], _) if row[0] != 0.0 => {
                let cure = "Begin with 0 and the yield stress. The strains are plastic, not total.";
                return Err(key.error(format!("the table begins at a strain of {strain}"), cure));
            }
            (Some(last), [to, _], [from, _]) if row[0] <= last[0] => {
                return Err(key.error(
                    format!("the strain goes from {from} to {to}"),
                    "Sort the rows by rising strain.",
                ));
            }
            (Some(last), [_, to], [_, from]) if row[1] < last[1] => {
                let cure = "Use true stress, and end the table where the neck begins. ⟦`knotwork \
                    material`‖The Tensile test tab⟧ does both.";
                return Err(key.error(
                    format!("the stress of the hardening table falls from {from} to {to}"),
                    cure,
                ));
            }
            _ => values.push(row),
        }
    }
    if values.is_empty() {
        return Err(key.error("the table is empty", "Give rows of plastic strain and true stress."));
    }
    Ok(Hardening::Table(values))
}

impl MaterialEntry {
    /// Returns the checked plasticity, or `None` if the material stays elastic. `key` is the key of
    /// the material.
    pub(crate) fn plasticity(&self, scope: &Scope, key: &Key) -> Result<Option<Plasticity>> {
        let Some(entry) = &self.hardening else {
            let given = [
                ("kinematic", !self.kinematic.is_empty()),
                ("r_values", self.r_values.is_some()),
                ("young_decay", self.young_decay.is_some()),
                ("measured_to", self.measured_to.is_some()),
            ];
            return given.into_iter().find(|&(_, is_given)| is_given).map_or(
                Ok(None),
                |(name, _)| {
                    Err(key.field(name).error(
                        format!("{} means nothing without a yield stress", worded_key(name)),
                        "⟦Add `hardening`‖Choose a hardening law⟧.",
                    ))
                },
            );
        };
        let mut kinematic = Vec::new();
        for (list, key) in
            [(&entry.kinematic, key.field("hardening")), (&self.kinematic, key.clone())]
        {
            for (index, BackstressEntry { c, gamma }) in list.iter().enumerate() {
                let key = key.field("kinematic").item(index);
                if kinematic.len() == MAX_BACKSTRESSES {
                    return Err(key.error(
                        "there are too many backstresses",
                        format!("Give {MAX_BACKSTRESSES} at most."),
                    ));
                }
                let [c, gamma] = [("c", c), ("gamma", gamma)]
                    .map(|(name, number)| scope.at_least_zero(Some(number), &key.field(name)));
                kinematic.push(Backstress { c: c?, gamma: gamma? });
            }
        }
        let degradation =
            |YoungDecayEntry { ratio, rate }: &YoungDecayEntry| -> Result<ModulusDegradation> {
                let key = key.field("young_decay");
                Ok(ModulusDegradation {
                    ratio: scope.positive(ratio, &key.field("ratio"))?,
                    rate: scope.positive(rate, &key.field("rate"))?,
                })
            };
        Ok(Some(Plasticity {
            hardening: entry.curve(scope, &key.field("hardening"))?,
            backstresses: kinematic,
            degradation: self.young_decay.as_ref().map(degradation).transpose()?,
        }))
    }

    /// Returns the yield surface of a sheet whose thickness runs along `normal`: Hill's if there
    /// are `r_values`, and otherwise von Mises's.
    pub(crate) fn yield_surface(
        &self,
        normal: DVec3,
        scope: &Scope,
        key: &Key,
    ) -> Result<YieldSurface> {
        let Some(values) = &self.r_values else { return Ok(YieldSurface::von_mises()) };
        let [r0, r45, r90] =
            [0, 1, 2].map(|i| scope.positive(&values[i], &key.field("r_values").item(i)));
        let angle = self
            .rolling_angle
            .as_ref()
            .map_or(Ok(0.0), |angle| scope.value(angle, &key.field("rolling_angle")))?;
        let (sine, cosine) = angle.to_radians().sin_cos();
        Ok(YieldSurface::hill(
            [r0?, r45?, r90?],
            DVec3::X * cosine + normal.cross(DVec3::X) * sine,
            normal,
        ))
    }

    /// Returns the given forming limit curve, or else an estimate for a sheet of thickness
    /// `thickness_mm`. A material that stays elastic has no estimate.
    pub(crate) fn forming_limit_curve(
        &self,
        thickness_mm: f64,
        scope: &Scope,
        key: &Key,
    ) -> Result<Option<FormingLimit>> {
        let Some(rows) = &self.forming_limit else {
            let plasticity = self.plasticity(scope, key)?;
            return Ok(plasticity
                .map(|plasticity| FormingLimit::estimated(&plasticity.hardening, thickness_mm)));
        };
        let key = key.field("forming_limit");
        let mut values = Vec::<[f64; 2]>::new();
        for (index, [minor, major]) in rows.iter().enumerate() {
            let key = key.item(index);
            let row = [scope.value(minor, &key)?, scope.positive(major, &key)?];
            if values.last().is_some_and(|last| row[0] <= last[0])
                || row[0] > row[1]
                || row[1] > MAX_LIMIT_STRAIN
            {
                let cure = "Give rows of minor and major true strain, not percent, by rising minor strain.";
                return Err(key.error("this is no next point of a forming limit curve", cure));
            }
            values.push(row);
        }
        match values.len() {
            ..2 => {
                Err(key.error("the curve has fewer than two points", "Add some, or take it out."))
            }
            _ => Ok(Some(FormingLimit::Measured(values))),
        }
    }

    /// Returns every number of the material's plasticity that is a stress.
    pub(super) fn plastic_stresses_mut(&mut self) -> Vec<&mut Number> {
        let mut stresses: Vec<_> = self.kinematic.iter_mut().map(|law| &mut law.c).collect();
        if let Some(HardeningEntry { linear, swift, voce, table, kinematic }) = &mut self.hardening
        {
            stresses.extend(kinematic.iter_mut().map(|law| &mut law.c));
            stresses.extend(swift.iter_mut().map(|law| &mut law.k));
            stresses.extend(table.iter_mut().flatten().map(|[_, stress]| stress));
            stresses.extend(
                linear
                    .iter_mut()
                    .flat_map(|law| [&mut law.initial].into_iter().chain(&mut law.modulus)),
            );
            stresses.extend(voce.iter_mut().flat_map(|law| {
                [&mut law.initial, &mut law.q].into_iter().chain(&mut law.modulus)
            }));
        }
        stresses
    }

    /// Returns every number of the material's plasticity that has no unit.
    #[cfg(any(feature = "gui", test))]
    pub(super) fn plastic_ratios_mut(&mut self) -> Vec<&mut Number> {
        let mut ratios: Vec<_> = self.kinematic.iter_mut().map(|law| &mut law.gamma).collect();
        ratios.extend(self.r_values.iter_mut().flatten().chain(&mut self.rolling_angle));
        ratios.extend(&mut self.measured_to);
        ratios.extend(self.young_decay.iter_mut().flat_map(|law| [&mut law.ratio, &mut law.rate]));
        if let Some(HardeningEntry { swift, voce, table, kinematic, .. }) = &mut self.hardening {
            ratios.extend(kinematic.iter_mut().map(|law| &mut law.gamma));
            ratios.extend(swift.iter_mut().flat_map(|law| [&mut law.eps0, &mut law.n]));
            ratios.extend(voce.iter_mut().map(|law| &mut law.b));
            ratios.extend(table.iter_mut().flatten().map(|[strain, _]| strain));
        }
        ratios
    }
}
