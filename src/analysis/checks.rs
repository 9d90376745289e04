//! Checks of a mesh before it is built or solved: its degree, and its size against the free memory.

use super::Mesh;
use super::multigrid::{MAX_DIRECT_ENTRIES, factor_entries};
use crate::error::{Error, ErrorEvidence, Key, Result, worded_key};
use crate::math::eigen::eigen_search_bytes;
use crate::math::sparse::{SymbolicFactor, dissection_fill};
use crate::resolved::{
    EnforcementMethod, NonlinearSolverKind, RefinementRecipe, ResolvedModel, StudySettings,
};

/// The memory of LU factors for each entry that a Cholesky factor would have. It is so much since
/// pivoting rules out nested dissection.
const LU_BYTES_PER_CHOLESKY_ENTRY: f64 = 120.0;
/// In a cut or locally refined patch, a function overlaps at least about this many times as many
/// functions as an element has.
const NEIGHBOURS_PER_ELEMENT_NODE: f64 = 2.5;

/// Refuses a mesh whose degree is too low for the physics, or that is too large for the machine's
/// memory.
pub(super) fn check_refinement<'a>(
    model: &ResolvedModel,
    recipes: impl Iterator<Item = (usize, &'a RefinementRecipe)>,
) -> Result<()> {
    let block = model.physics.axes().len() as f64;
    let has_multipliers = model.study.is_linear_static()
        && model.supports.iter().any(|support| support.method == EnforcementMethod::Lagrange);
    let mut unknowns = 0.0;
    let mut lu_bytes = 0.0;
    let mut bytes = 0.0;
    for (source, recipe) in recipes {
        let axis_sizes = recipe.refined_sizes(&model.geometry.patches[source])?;
        if model.physics.has_bending() && axis_sizes.iter().any(|axis| axis.degree < 2) {
            let cause = format!(
                "`{}` has degree 1, so it has no curvature to bend with",
                model.patch_names[source]
            );
            let error = Key::entry("patch", source)
                .field("degree")
                .error(cause, "Refine it to degree 2 or more; 3 is a good choice.");
            return Err(error
                .with_evidence(ErrorEvidence::TooLittleContinuity { patch: source, degree: 3 }));
        }
        let size = [0, 1, 2].map(|d| axis_sizes.get(d).map_or(1.0, |axis| axis.count));
        let degrees = [0, 1, 2].map(|d| axis_sizes.get(d).map_or(0, |axis| axis.degree));
        let nodes: f64 = size.iter().product();
        // A function overlaps at most 2 p + 1 functions in each direction, for the degree p.
        let neighbours: f64 = (0..3).map(|d| size[d].min(2.0 * degrees[d] as f64 + 1.0)).product();
        // A large solid is not factorised unless multigrid fails, and then the memory is checked
        // again.
        let may_use_multigrid = model.study.is_linear_static()
            && axis_sizes.len() == 3
            && model.geometry.cracks.is_empty();
        let fill = block * block * dissection_fill(size, degrees);
        lu_bytes += LU_BYTES_PER_CHOLESKY_ENTRY * fill;
        let (matrix_copies, fill) =
            if may_use_multigrid { (2.0, fill.min(MAX_DIRECT_ENTRIES)) } else { (4.0, fill) };
        unknowns += nodes * block;
        bytes += matrix_bytes(matrix_copies, block, nodes * neighbours) + 10.0 * fill;
    }
    fits_in_memory(model, bytes, unknowns)?;
    if has_multipliers {
        let what = format!("with Lagrange multipliers, its {unknowns:.0} unknowns");
        crate::platform::fits_in_memory(bytes + lu_bytes, &what, LAGRANGE_CURE)
            .map_err(|error| error.at(lagrange_key(model)))?;
    }
    modes_fit_in_memory(model, bytes, unknowns)
}

/// The cure for a model whose LU factors are too large.
pub(super) const LAGRANGE_CURE: &str =
    "⟦Leave `method` out‖Change the method⟧: the default needs far less memory.";

/// The `method` of the first support that asks for Lagrange multipliers.
pub(super) fn lagrange_key(model: &ResolvedModel) -> Key {
    let index =
        model.supports.iter().position(|support| support.method == EnforcementMethod::Lagrange);
    index.map_or_else(Key::default, |index| Key::entry("support", index).field("method"))
}

/// The memory of `copies` symmetric matrices with their pattern. They have `couplings` blocks each,
/// of which half are stored.
fn matrix_bytes(copies: f64, block: f64, couplings: f64) -> f64 {
    4.0 * (copies * block * block + 2.0) * couplings
}

/// Refuses a cut or locally refined mesh, whose size no recipe foretells, before any matrix is made.
pub(super) fn check_cut_mesh(mesh: &Mesh) -> Result<()> {
    let space = &mesh.space;
    if !space.has_any_cut_mesh() {
        return Ok(());
    }
    let elements = space.elements().len();
    let element_nodes: usize = (0..elements).map(|cell| space.cell_nodes(cell).len()).sum();
    let neighbours = NEIGHBOURS_PER_ELEMENT_NODE * element_nodes as f64 / elements.max(1) as f64;
    let block = mesh.body().dofs_per_node() as f64;
    // The factor is checked once its size is known. Here it counts as three more matrices.
    let bytes = matrix_bytes(4.0, block, space.node_count() as f64 * neighbours);
    fits_in_memory(&mesh.model, bytes, mesh.dof_count() as f64)
}

/// Refuses a nonlinear study whose tangent needs LU factors that do not fit. Newton's method would
/// take their failure for an increment that is too large.
pub(super) fn check_tangent_factor(mesh: &Mesh, symbolic: &SymbolicFactor) -> Result<()> {
    let is_implicit = mesh.model.settings.solver != NonlinearSolverKind::Explicit;
    if !is_implicit || !matches!(symbolic, SymbolicFactor::Lu(_)) {
        return Ok(());
    }
    let bytes = LU_BYTES_PER_CHOLESKY_ENTRY * factor_entries(mesh);
    fits_in_memory(&mesh.model, bytes, mesh.dof_count() as f64)
}

/// Refuses a mesh of `unknowns` that needs `bytes`, if those are not free.
pub(super) fn fits_in_memory(model: &ResolvedModel, bytes: f64, unknowns: f64) -> Result<()> {
    let what = format!("its {unknowns:.0} unknowns");
    crate::platform::fits_in_memory(bytes, &what, "").map_err(|error| {
        let CoarseningAdvice { key, cure } = CoarseningAdvice::new(model);
        Error::new(error.kind(), error.worded_cause(), cure).at(key)
    })
}

/// Refuses a study whose modes do not fit in memory beside `other_bytes`.
pub(super) fn modes_fit_in_memory(
    model: &ResolvedModel,
    other_bytes: f64,
    unknowns: f64,
) -> Result<()> {
    if !model.study.has_modes() {
        return Ok(());
    }
    let asked = model.settings.mode_count;
    let count = asked.unwrap_or(StudySettings::DEFAULT_MODE_COUNT);
    let bytes_for = |count: usize| other_bytes + eigen_search_bytes(unknowns, count as f64);
    // The mesh is at fault if even the usual number of modes is too many.
    fits_in_memory(model, bytes_for(count.min(StudySettings::DEFAULT_MODE_COUNT)), unknowns)?;
    let what = format!("{count} modes of {unknowns:.0} unknowns");
    crate::platform::fits_in_memory(bytes_for(count), &what, "Ask for fewer modes.")
        .map_err(|error| error.at(Key::top("analysis").field("modes")))
}

/// How to get a smaller mesh, in the keys that the model has.
pub(super) struct CoarseningAdvice {
    pub(super) key: Key,
    pub(super) cure: String,
}

impl CoarseningAdvice {
    /// The advice is about the patch that its recipe makes largest.
    pub(super) fn new(model: &ResolvedModel) -> Self {
        let geometry = &model.geometry;
        let size = |patch: usize| -> f64 {
            let axes = geometry.recipes[patch].refined_sizes(&geometry.patches[patch]);
            axes.iter().flatten().map(|axis| axis.count).product()
        };
        let largest = model.body.iter().copied().max_by(|&a, &b| size(a).total_cmp(&size(b)));
        let recipe = largest.map(|patch| &geometry.recipes[patch]);
        match recipe {
            Some(recipe) if recipe.tolerance.is_some() => Self {
                key: recipe.key.field("tolerance"),
                cure: "Raise ⟦`tolerance`‖the tolerance⟧, or start from a coarser mesh.".to_owned(),
            },
            Some(recipe) if !recipe.size_keys.is_empty() => {
                let keys: Vec<String> = recipe.size_keys.iter().copied().map(worded_key).collect();
                Self {
                    key: recipe.key.field(recipe.size_keys[0]),
                    cure: format!("Lower {}⟦‖ under Refinement⟧.", keys.join(" or ")),
                }
            }
            _ => {
                let source = match recipe.is_some_and(|recipe| recipe.is_automatic) {
                    true => "The automatic mesh follows the smallest features",
                    false => "The mesh follows the geometry",
                };
                let cure = format!("{source}: leave out detail, or model a part by symmetry.");
                Self { key: Key::default(), cure }
            }
        }
    }
}
