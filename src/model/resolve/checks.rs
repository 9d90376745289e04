//! Checks that the analysis settings go together, and that the patches suit the physics.

use glam::DVec2;

use crate::error::{Error, ErrorEvidence, ErrorKind, Key, Result, Warning, worded};
use crate::math::quadrature::MAX_GAUSS_POINTS;
use crate::model::{AnalysisEntry, Design, Document};
use crate::physics::{Embedding, Physics};
use crate::resolved::NonlinearSolverKind;
use crate::spline::shape::find_fold;
use crate::spline::{Param, Patch};
use crate::text::{point_text, significant};

/// Returns the document's `[analysis]`, after checking that its settings go together.
pub(super) fn check_analysis(document: &Document) -> Result<&AnalysisEntry> {
    let key = Key::top("analysis");
    let Some(analysis) = &document.analysis else {
        return Err(Error::input(
            "the model has no ⟦[analysis]‖physics⟧",
            "⟦Add one that names its `physics`‖Choose one in the top bar⟧.",
        ));
    };
    if analysis.quadrature.is_some_and(|points| !(1..=MAX_GAUSS_POINTS).contains(&points)) {
        return Err(key.field("quadrature").error(
            format!("the number of Gauss points is outside 1 to {MAX_GAUSS_POINTS}"),
            "Leave it out to get degree + 1.",
        ));
    }

    let physics =
        worded(format!("the physics `{}`", analysis.physics), analysis.physics.worded_model());
    if analysis.study.is_incremental() && !analysis.physics.has_study(analysis.study) {
        let cause = format!("{physics} has no nonlinear study");
        return Err(key
            .field("study")
            .error(cause, "Use plane stress, plane strain, axisymmetric, solid or shell."));
    }
    let mut nonlinear_tables =
        [("tool", document.tools.len()), ("stage", document.stages.len())].into_iter();
    if let Some((table, _)) =
        nonlinear_tables.find(|&(_, count)| count > 0 && !analysis.study.is_incremental())
    {
        let study = worded(analysis.study, analysis.study.description().label.to_lowercase());
        let cause = format!("a {table} means nothing in a {study} study");
        return Err(Key::entry(table, 0).error(cause, "Make the study nonlinear, or take it out."));
    }
    check_nonlinear_settings(document, analysis)?;
    if analysis.modes == Some(0) {
        return Err(key.field("modes").error("no modes are asked for", "Ask for 1 or more."));
    }
    if analysis.study.has_prestress() && !analysis.physics.has_study(analysis.study) {
        let cause = format!("{physics} has no buckling");
        return Err(key
            .field("study")
            .error(cause, "Use a beam, plate, shell, plane body or solid."));
    }
    Ok(analysis)
}

/// Checks the settings that only a nonlinear study reads.
fn check_nonlinear_settings(document: &Document, analysis: &AnalysisEntry) -> Result<()> {
    let key = Key::top("analysis");
    let is_shell = analysis.physics.is_shell();
    if !analysis.study.is_incremental() {
        return Ok(());
    } else if analysis.solver == NonlinearSolverKind::Explicit && !is_shell {
        return Err(key
            .field("solver")
            .error("only a shell can be run explicitly", "Use the implicit solver."));
    } else if analysis.solver == NonlinearSolverKind::ArcLength && !document.tools.is_empty() {
        let cure =
            "Drive the tools by ⟦`move`‖their motion⟧ with the implicit solver, or use loads.";
        return Err(key
            .field("solver")
            .error("arc-length control follows loads, and not tools", cure));
    } else if analysis.speed.is_some() && analysis.solver != NonlinearSolverKind::Explicit {
        return Err(key.field("speed").error("only an explicit run has a speed", "Take it out."));
    } else if analysis.layers.is_some() && !is_shell {
        return Err(key.field("layers").error("only a shell has layers", "Take it out."));
    }
    analysis.layers.map_or(Ok(()), |layers| AnalysisEntry::check_layers(layers, &key))
}

/// Returns the document's patches that make up the body, after checking their position and that
/// none folds over itself.
pub(super) fn body_patches(
    document: &Document,
    design: &Design,
    physics: Physics,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<usize>> {
    const KINDS: [&str; 4] = ["point", "curve", "surface", "volume"];
    let body = document.analysed_patches();
    let tolerance = design.tolerance();
    let body_dimension = document.body_dimension();
    for (index, (patch, name)) in design.patches.iter().zip(document.patch_names()).enumerate() {
        let key = Key::entry("patch", index);
        if body.binary_search(&index).is_ok() {
            let is_region = document.patches[index].is_region();
            check_patch_position(patch, physics, tolerance, &key.field("points"))
                .map_err(|error| if is_region { error.at(key.field("outline")) } else { error })?;
            let is_kept = |param: &Param| {
                design.trims[index]
                    .as_ref()
                    .is_none_or(|trim| trim.contains(DVec2::from_slice(param)))
            };
            if let Some(param) = find_fold(patch).filter(is_kept) {
                let cause =
                    format!("`{name}` folds over itself near {}", point_text(patch.point(param)));
                let error = Error::new(
                    ErrorKind::Folded,
                    cause,
                    "Move the control points there so that the net does not cross itself.",
                );
                return Err(error
                    .at(key)
                    .with_evidence(ErrorEvidence::Fold { patch: index, param }));
            }
        } else if !document.patches[index].construction && !document.is_tool_surface(index) {
            let cause = format!(
                "`{name}` is a {}, and {} works on {}s",
                KINDS[patch.dimension()],
                physics.worded_model(),
                KINDS[body_dimension]
            );
            if body.is_empty() || patch.dimension() > body_dimension {
                return Err(key.error(
                    cause,
                    "Change the physics, or mark the patch ⟦with `construction = true`‖as \
                     construction geometry⟧.",
                ));
            }
            warnings.push(key.warning(format!("{cause}, so it is left out.")));
        }
    }
    if body.is_empty() {
        return Err(Error::input(
            "the model has no patch to analyse",
            format!("Add a {}.", KINDS[body_dimension]),
        ));
    }
    Ok(body)
}

/// Checks that `patch` lies where the physics needs it: along x, in an xy plane, or on the positive
/// side of the axis.
fn check_patch_position(patch: &Patch, physics: Physics, tolerance: f64, key: &Key) -> Result<()> {
    let (constant_axes, place): (&[usize], _) = match physics.embedding() {
        Embedding::AlongX => (&[1, 2], "along x"),
        Embedding::InXyPlane => (&[2], "in an xy plane"),
        Embedding::Anywhere => (&[], ""),
    };
    let points = patch.points();
    if let Some(index) = points.iter().position(|point| {
        constant_axes.iter().any(|&axis| (point[axis] - points[0][axis]).abs() > tolerance)
    }) {
        let cause = format!(
            "{} lies {place}, and {} is not level with {}",
            physics.worded_model(),
            point_text(points[index]),
            point_text(points[0])
        );
        return Err(key.item(index).error(cause, "Move the point, or change the physics."));
    }
    // A net may reach across the axis while its shape does not.
    if physics.is_axisymmetric()
        && let Some(index) = points.iter().position(|point| point.x < -tolerance)
    {
        let (low, _) = patch.bounds();
        let radius = low.x;
        if radius < -tolerance {
            let cause = format!("the radius x falls below zero, to {}", significant(radius, 4));
            return Err(key
                .item(index)
                .error(cause, "Keep an axisymmetric body to the right of the y axis."));
        }
    }
    let (low, high) = patch.net_bounds();
    if low.distance(high) <= tolerance {
        return Err(key.error("all the points coincide", "Move them apart."));
    }
    Ok(())
}
