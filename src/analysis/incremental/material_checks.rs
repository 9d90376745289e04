//! Diagnostics of a nonlinear study that asks more of a material than its description holds: a
//! formed sheet that cannot yield, and a strain far past the measured part of the flow curve.

use std::collections::BTreeMap;

use glam::DVec3;

use super::{IncrementalSolver, max_plastic_strain};
use crate::error::{DiagnosticKind, Key, Warning};
use crate::fem::Cell;
use crate::math::tensor::{symmetric_tensor, von_mises};
use crate::resolved::Zone;
use crate::text::{point_text, significant};

/// Hardly a metal stays elastic beyond this strain.
const MAX_ELASTIC_STRAIN: f64 = 0.01;
/// Common sheet yields below this strain. It is the limit in a study that releases its tools, since
/// that asks for the shape which the body keeps.
const SHEET_YIELD_STRAIN: f64 = 0.002;
/// A material with a Poisson's ratio above this is taken for a rubber, which does not yield.
const RUBBER_POISSON: f64 = 0.45;
/// A plastic strain is far past the measured one if it is this many times as large, and larger by
/// [`MIN_EXTRAPOLATED_STRAIN`].
const FAR_PAST_RATIO: f64 = 1.5;
const MIN_EXTRAPOLATED_STRAIN: f64 = 0.01;

/// The highest value of a result in one material, and where it is on the undeformed body.
#[derive(Clone, Copy)]
struct MaterialPeak {
    value: f64,
    patch: usize,
    at: DVec3,
}

impl IncrementalSolver<'_> {
    /// Returns the highest of `values` in each material.
    fn material_peaks(&self, values: impl Iterator<Item = MaterialPeak>) -> Vec<MaterialPeak> {
        let mut peaks = BTreeMap::new();
        for peak in values {
            let highest = peaks.entry(self.zone_of(peak).material).or_insert(peak);
            if peak.value > highest.value {
                *highest = peak;
            }
        }
        peaks.into_values().collect()
    }

    fn zone_of(&self, peak: MaterialPeak) -> &Zone {
        &self.solution.mesh.model.zones[peak.patch]
    }

    fn peak_in(&self, cell: &Cell, value: f64) -> MaterialPeak {
        let patch = cell.element.patch;
        let at = self.solution.mesh.space.patches()[patch].point(cell.part.center());
        MaterialPeak { value, patch, at }
    }

    fn patch_name(&self, patch: usize) -> &str {
        let mesh = &self.solution.mesh;
        &mesh.model.patch_names[mesh.document_patches[patch]]
    }

    /// Returns the highest von Mises stress that the element at `index` has had in any step.
    fn highest_stress(&self, index: usize) -> f64 {
        let mesh = &self.solution.mesh;
        let cell = &mesh.space.elements()[index];
        let mut highest = 0.0_f64;
        let mut include = |stress| highest = highest.max(von_mises(&symmetric_tensor(stress)));
        for step in self.solution.steps() {
            if mesh.physics.is_shell() {
                let results = step.shell_results_at(mesh, cell.element.patch, cell.part.center());
                include(results.top_stress);
                include(results.bottom_stress);
            } else {
                step.point_results[index].iter().for_each(|point| include(point.stress));
            }
        }
        highest
    }

    /// Returns a diagnostic for each material that is formed, and has no flow curve.
    pub(super) fn no_yield_diagnostics(&self) -> Vec<Warning> {
        let mesh = &self.solution.mesh;
        if mesh.model.process.is_none() && mesh.model.tools.is_empty() {
            return Vec::new();
        }
        let elastic =
            mesh.space.elements().iter().enumerate().filter(|(_, cell)| {
                self.equations.materials[cell.element.patch].plasticity.is_none()
            });
        let stresses = elastic.map(|(index, cell)| self.peak_in(cell, self.highest_stress(index)));
        let diagnostic = |peak: MaterialPeak| {
            let message = format!(
                "`{}` cannot yield, because its material has no ⟦`hardening`‖hardening law⟧. Its \
                 stress reaches {} near {}{}, so the forces are too high and it keeps no shape. \
                 Give the material ⟦`hardening`; `knotwork material`‖one, or choose a sheet \
                 from the library; the Tensile test tab⟧ \
                 makes ⟦that‖the law⟧ from a tensile test.",
                self.patch_name(peak.patch),
                significant(peak.value, 3),
                point_text(peak.at),
                self.reason_to_yield(peak)?,
            );
            let key = Key::entry("material", self.zone_of(peak).material);
            Some(key.diagnostic(DiagnosticKind::NoYield, message).at(peak.at))
        };
        self.material_peaks(stresses).into_iter().filter_map(diagnostic).collect()
    }

    /// Returns why an elastic material with the highest stress `peak` would really yield, as the
    /// end of a clause. Elastic contact within the material's strength gives `None`.
    fn reason_to_yield(&self, peak: MaterialPeak) -> Option<String> {
        let model = &self.solution.mesh.model;
        let elastic = self.equations.materials[peak.patch].elastic;
        let strain = peak.value / elastic.young;
        let is_released = model.stages.iter().any(|stage| stage.is_released);
        let limit = if is_released { SHEET_YIELD_STRAIN } else { MAX_ELASTIC_STRAIN };
        let reason = match self.zone_of(peak).strength {
            Some(strength) => (peak.value > strength)
                .then(|| format!(", above its strength of {}", significant(strength, 4))),
            None => (strain > limit && elastic.poisson <= RUBBER_POISSON)
                .then(|| format!(", an elastic strain of {}%", significant(100.0 * strain, 2))),
        };
        reason.or(model.process.map(|_| String::new()))
    }

    /// Returns a warning for each material that is strained past what is known of its flow curve.
    pub(super) fn extrapolation_warnings(&self) -> Vec<Warning> {
        let cells = self.solution.mesh.space.elements().iter().zip(&self.history.histories);
        let strains = cells.map(|(cell, points)| self.peak_in(cell, max_plastic_strain(points)));
        let peaks = self.material_peaks(strains).into_iter();
        peaks.filter_map(|peak| self.extrapolation_warning(peak)).collect()
    }

    /// A strain far past the measured range gives a diagnostic, and one a little past the end of a
    /// table gives a remark.
    fn extrapolation_warning(&self, peak: MaterialPeak) -> Option<Warning> {
        let zone = self.zone_of(peak);
        let plasticity = self.equations.materials[peak.patch].plasticity.as_ref()?;
        let table_end = plasticity.hardening.last_strain();
        let key = Key::entry("material", zone.material);
        let reached = format!(
            "The plastic strain of `{}` reaches {} near {}",
            self.patch_name(peak.patch),
            significant(peak.value, 3),
            point_text(peak.at)
        );
        let is_far_past = |&end: &f64| {
            peak.value > FAR_PAST_RATIO * end && peak.value > end + MIN_EXTRAPOLATED_STRAIN
        };
        let cure = "Give a curve that is measured further, as by a bulge test, or vary its extension to see how much the results depend on it.";
        if let Some(end) = zone.measured_strain.filter(is_far_past) {
            let message = format!(
                "{reached}, and its flow curve was measured only to {}. {cure}",
                significant(end, 3)
            );
            let key = key.field("measured_to");
            return Some(key.diagnostic(DiagnosticKind::Extrapolated, message).at(peak.at));
        }
        let end = table_end.filter(|&end| peak.value > end)?;
        let message = format!(
            "{reached}, and its hardening table ends at {}; its last slope was continued.",
            significant(end, 3)
        );
        let key = key.field("hardening");
        let warning = match is_far_past(&end) {
            true => key.diagnostic(DiagnosticKind::Extrapolated, format!("{message} {cure}")),
            false => key.warning(message),
        };
        Some(warning.at(peak.at))
    }
}
