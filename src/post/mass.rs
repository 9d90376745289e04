//! The mass of the body: m = ∫ ρ s dΩ over its patches, less what is cut away.
//!
//! The section s is a thickness, an area, 2πr or 1, as the physics has it.

use rayon::prelude::*;

use super::SearchEffort;
use crate::analysis::Mesh;
use crate::fem::{Cell, PointGeometry};
use crate::spline::Param;

const CHUNK: usize = 128;
/// The Gauss points each way in a whole element, where speed matters more than the last digits.
const ROUGH_GAUSS_POINTS: usize = 2;
/// Otherwise an element gets this many Gauss points more than its degree.
const EXTRA_GAUSS_POINTS: usize = 1;

/// Returns the mass of the body of `mesh`, or `None` if one of its materials states no density.
pub(crate) fn body_mass(mesh: &Mesh, effort: SearchEffort) -> Option<f64> {
    let densities = mesh.model.densities().ok().filter(|_| mesh.model.has_density())?;
    let space = &mesh.space;
    let of_cell = |cell: &Cell| {
        let patch = &space.patches()[cell.element.patch];
        let zone = space.zone(cell.element);
        let volume_at = |(param, weight): (Param, f64)| {
            let frame = patch.frame_in(cell.element.spans, param);
            let at = PointGeometry { param, position: frame.point, ..PointGeometry::default() };
            weight * frame.measure(&cell.part) * mesh.formulations[zone].section(&at)
        };
        let is_whole = space.cut_element(cell.element).is_none_or(|element| !element.is_cut());
        let volume: f64 = match is_whole && effort == SearchEffort::Rough {
            true => cell.part.gauss([ROUGH_GAUSS_POINTS; 3]).map(volume_at).sum(),
            false => space.fine_quadrature(cell, EXTRA_GAUSS_POINTS).map(volume_at).sum(),
        };
        densities[zone] * volume
    };
    let of_chunk = |cells: &[Cell]| cells.iter().map(of_cell).sum::<f64>();
    let masses: Vec<f64> = space.elements().par_chunks(CHUNK).map(of_chunk).collect();
    Some(masses.iter().sum())
}
