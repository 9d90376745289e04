//! Edits of the knots, the degree and the rows of a design net.

use super::joints::keeping_joints;
use super::patch_draft::PatchDraft;
use crate::error::{Error, Key, Result};
use crate::model::{Design, Document, Number};
use crate::spline::{
    KnotTransfer, KnotVector, MAX_DEGREE, Patch, SplineError, grid_indices, shape,
};

/// Inserts `t`, or repeats the knot that is there. The shape stays.
pub(crate) fn insert_knot(
    document: &mut Document,
    design: &Design,
    patch: usize,
    direction: usize,
    t: f64,
) -> Result<()> {
    let mut draft = PatchDraft::of(document, design, patch);
    let axis = draft.axis(direction);
    draft.transfer(
        direction,
        &KnotTransfer::insertion(axis, &[axis.snapped(t)])?,
        &design.scope,
    )?;
    draft.store(document, patch);
    Ok(())
}

/// Raises the degree of the design net by one. The shape stays.
pub(crate) fn elevate_degree(
    document: &mut Document,
    design: &Design,
    patch: usize,
    direction: usize,
) -> Result<()> {
    let mut draft = PatchDraft::of(document, design, patch);
    elevate_draft(&mut draft, direction, design)?;
    draft.store(document, patch);
    Ok(())
}

/// Raises the degree of the design net by one in every direction. The shape stays.
pub(crate) fn elevate_all_directions(
    document: &mut Document,
    design: &Design,
    patch: usize,
) -> Result<()> {
    let mut draft = PatchDraft::of(document, design, patch);
    for direction in 0..draft.patch.dimension() {
        elevate_draft(&mut draft, direction, design)?;
    }
    draft.store(document, patch);
    Ok(())
}

fn elevate_draft(draft: &mut PatchDraft, direction: usize, design: &Design) -> Result<()> {
    if draft.axis(direction).degree() == MAX_DEGREE {
        return Err(SplineError::Degree(MAX_DEGREE + 1).into());
    }
    draft.transfer(direction, &KnotTransfer::elevation(draft.axis(direction))?, &design.scope)
}

/// Repeats every inner knot as often as the degree, so that the control points are the Bézier
/// points of the spans. The shape stays.
pub(crate) fn extract_bezier_segments(
    document: &mut Document,
    design: &Design,
    patch: usize,
) -> Result<()> {
    let mut draft = PatchDraft::of(document, design, patch);
    for direction in 0..draft.patch.dimension() {
        let axis = draft.axis(direction);
        let missing = axis.inner_knots().flat_map(|(knot, multiplicity)| {
            std::iter::repeat_n(knot, axis.degree().saturating_sub(multiplicity))
        });
        let transfer = KnotTransfer::insertion(axis, &missing.collect::<Vec<_>>())?;
        draft.transfer(direction, &transfer, &design.scope)?;
    }
    draft.store(document, patch);
    Ok(())
}

/// Removes one repeat of the knot `t`. The shape moves unless it is smooth enough there.
pub(crate) fn remove_knot(
    document: &mut Document,
    design: &Design,
    patch: usize,
    direction: usize,
    t: f64,
) -> Result<()> {
    keeping_joints(document, design, patch, |draft| {
        let axis = draft.axis(direction);
        draft.transfer(direction, &KnotTransfer::removal(axis, axis.snapped(t))?, &design.scope)
    })
}

/// Moves every repeat of an inner knot. The control points stay, so the shape moves.
pub(crate) fn move_knot(
    document: &mut Document,
    design: &Design,
    patch: usize,
    direction: usize,
    from: f64,
    to: f64,
) -> Result<()> {
    let axis = &design.patches[patch].axes()[direction];
    let from = axis.snapped(from);
    let to = axis.snapped(to);
    let (start, end) = axis.domain();
    if !axis.inner_knots().any(|(knot, _)| knot == from) {
        return Err(SplineError::NoSuchKnot(from).into());
    }
    if !(start < to && to < end) {
        return Err(SplineError::OutsideDomain(to).into());
    }
    let written = axis.knots().iter().zip(&document.patches[patch].knots[direction]);
    let mut knots: Vec<(f64, Number)> = written
        .map(|(&knot, number)| if knot == from { (to, to.into()) } else { (knot, number.clone()) })
        .collect();
    knots.sort_by(|(a, _), (b, _)| a.total_cmp(b));
    set_knots(
        document,
        design,
        patch,
        direction,
        knots.into_iter().map(|(_, number)| number).collect(),
    )
}

/// Replaces the knots of one direction by as many others.
pub(crate) fn set_knots(
    document: &mut Document,
    design: &Design,
    patch: usize,
    direction: usize,
    knots: Vec<Number>,
) -> Result<()> {
    keeping_joints(document, design, patch, |draft| {
        draft.entry.knots[direction] = knots;
        draft.patch = draft.entry.evaluate(&design.scope, &Key::entry("patch", patch))?;
        Ok(())
    })
}

/// Deletes whole `rows` of control points across `direction`; the others stay where they are. Each
/// takes the nearest inner knot with it or, when there is none, a degree.
pub(crate) fn delete_rows(
    document: &mut Document,
    design: &Design,
    patch: usize,
    direction: usize,
    rows: &[usize],
) -> Result<()> {
    keeping_joints(document, design, patch, |draft| {
        let old = draft.axis(direction);
        if old.count() < rows.len() + 2 {
            return Err(Error::input(
                "a patch needs two control points in each direction",
                "Delete the whole patch instead.",
            ));
        }
        let mut degree = old.degree();
        let mut knots = old.knots().to_vec();
        for &row in rows {
            let distance = |&i: &usize| (knots[i] - old.greville(row)).abs();
            let inner = degree + 1..knots.len() - degree - 1;
            match inner.min_by(|a, b| distance(a).total_cmp(&distance(b))) {
                Some(nearest) => drop(knots.remove(nearest)),
                None => (degree, knots) = (degree - 1, knots[1..knots.len() - 1].to_vec()),
            }
        }
        let mut axes = draft.patch.axes().to_vec();
        axes[direction] = KnotVector::new(degree, knots)?;
        let all = grid_indices(draft.patch.size()).enumerate();
        let kept: Vec<usize> =
            all.filter(|(_, index)| !rows.contains(&index[direction])).map(|(i, _)| i).collect();
        let (points, weights) =
            kept.iter().map(|&i| (draft.patch.points()[i], draft.patch.weights()[i])).unzip();
        draft.rearrange(Patch::new(axes, points, Some(weights))?, &kept);
        Ok(())
    })
}

/// Moves the inner control points of a folded patch until the fold is gone.
pub(crate) fn unfold(document: &mut Document, design: &Design, patch: usize) -> Result<()> {
    keeping_joints(document, design, patch, |draft| {
        draft.set_points_and_weights(shape::unfold(&draft.patch)?);
        Ok(())
    })
}
