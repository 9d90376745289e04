//! Builds the cut specification of each patch: its trimming curves, XFEM cracks and inclusions, and
//! the elements that are marked for local hierarchical refinement.

mod curve_sizes;
mod joint_lines;
mod pullback;
mod xfem_cracks;

use glam::{DVec2, DVec3};

pub(super) use joint_lines::JointLine;
pub(crate) use xfem_cracks::CrackTip;

use super::point_locator::PointLocator;
use crate::error::{Error, ErrorKind, Key, Result, Warning};
use crate::fem::{CutSpecification, RefinementMarks, TipPlace};
use crate::geometry::trim::{CurveSegment, CutOwner};
use crate::resolved::{LocalRefinement, MAX_LEVELS, RefinementRecipe, ResolvedModel};
use crate::spline::{Joint, ParamBox, Patch, bounds_of};

/// The most boxes that local refinement may halve.
const MAX_MARKS: usize = 100_000;
/// Automatic refinement keeps the elements at a crack tip below this fraction of the tip's
/// clearance.
const ELEMENT_SIZE_PER_CLEARANCE: f64 = 0.15;

/// Refinement beyond what the document states.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct ExtraRefinement {
    /// Further elements to halve: one entry for each patch of the body, or no entries.
    pub(crate) marks: Vec<RefinementMarks>,
    /// How often all elements are halved after that.
    pub(crate) halvings: usize,
    /// How often every other new knot is then left out, for a level of multigrid.
    pub(crate) coarsenings: usize,
    /// Whether the degree is one more than stated.
    pub(crate) is_elevated: bool,
}

/// The refined body before trims, cracks and inclusions cut it.
pub(super) struct UncutBody<'a> {
    pub(super) model: &'a ResolvedModel,
    pub(super) locator: PointLocator<'a>,
    pub(super) recipes: &'a [RefinementRecipe],
    /// The patches after their refinement recipes.
    pub(super) patches: &'a [Patch],
    pub(super) joints: &'a [Joint],
    /// The lines on which surfaces stand on others, and that no knot line follows.
    pub(super) joint_lines: &'a [JointLine<'a>],
}

impl UncutBody<'_> {
    /// Returns the cut specification of each patch, and the crack tips.
    pub(super) fn cut_specifications(
        &self,
        warnings: &mut Vec<Warning>,
    ) -> Result<(Vec<CutSpecification>, Vec<CrackTip>)> {
        let PointLocator { design, document_patches, .. } = self.locator;
        self.check_physics()?;
        let trimmed = |&source: &usize| CutSpecification {
            trim: design.trims[source].clone(),
            ..CutSpecification::default()
        };
        let mut specs: Vec<CutSpecification> = document_patches.iter().map(trimmed).collect();
        self.add_inclusions(&mut specs)?;
        self.add_joint_lines(&mut specs);
        let tips = self.add_cracks(&mut specs)?;
        for (patch, spec) in specs.iter_mut().enumerate() {
            self.mark_local_refinements(patch, spec, warnings)?;
            self.mark_tips(patch, spec, &tips);
            spec.curve_sizes = self.curve_sizes(patch, spec);
            if self.recipes[patch].is_automatic {
                spec.refinement_marks.halve_to_limits(
                    &self.patches[patch],
                    &spec.curve_sizes,
                    MAX_LEVELS,
                );
            }
        }
        Ok((specs, tips))
    }

    /// Refuses cuts and local refinement where the study or the physics cannot have them.
    fn check_physics(&self) -> Result<()> {
        let model = self.model;
        let is_trimmed_or_locally_refined = |&patch: &usize| {
            model.geometry.trims[model.body[patch]].is_some()
                || !self.recipes[patch].local_refinements.is_empty()
        };
        let patch_key = (0..self.patches.len())
            .find(is_trimmed_or_locally_refined)
            .map(|patch| Key::entry("patch", self.locator.document_patches[patch]));
        let [crack, inclusion] = [
            ("crack", model.geometry.cracks.len()),
            ("inclusion", model.geometry.inclusions.len()),
        ]
        .map(|(table, count)| (count > 0).then(|| Key::entry(table, 0)));
        if model.study.is_incremental()
            && let Some(key) = patch_key.or(crack.clone()).or(inclusion.clone())
        {
            let cause =
                "a nonlinear study takes no region, hole, crack, inclusion or local refinement";
            return Err(
                key.error(cause, "Make the body of plain patches, or choose another study.")
            );
        }
        let physics = model.physics;
        let has_constant_z = |patch: &Patch| {
            let (low, high) = patch.net_bounds();
            high.z - low.z <= model.joints.tolerance
        };
        let is_plane = !physics.is_shell()
            && model.dimension() == 2
            && self.patches.iter().all(has_constant_z);
        let name = physics.worded_name();
        if let Some(key) =
            crack.filter(|_| physics.has_bending() || !is_plane && model.dimension() < 3)
        {
            let cure = "Cracks are for plane bodies and solids. Draw a narrow hole instead.";
            return Err(key.error(format!("this {name} model cannot have a crack"), cure));
        }
        match inclusion.filter(|_| !is_plane) {
            Some(key) => {
                let cure = "Inclusions are for bodies in the xy plane. Give a patch its own material instead.";
                Err(key.error(format!("this {name} model cannot have an inclusion"), cure))
            }
            None => Ok(()),
        }
    }

    /// A point of the xy plane, at the height of a plane body.
    fn at_body_height(&self, point: DVec2) -> DVec3 {
        point.extend(self.patches[0].points()[0].z)
    }

    fn add_inclusions(&self, specs: &mut [CutSpecification]) -> Result<()> {
        for (index, inclusion) in self.locator.design.inclusions.iter().enumerate() {
            let place = |point: DVec2| self.at_body_height(point);
            let samples = |segment: &CurveSegment| {
                [0.1, 0.3, 0.5, 0.7, 0.9].map(|t| place(segment.curve.point(t)))
            };
            if !inclusion
                .segments()
                .iter()
                .flat_map(samples)
                .any(|point| self.locator.contains(point))
            {
                let key = Key::entry("inclusion", index);
                let at = samples(&inclusion.segments()[0])[0];
                return Err(key.error_at(
                    at,
                    "the edge of the inclusion is outside the body",
                    "Move it into the body.",
                ));
            }
            for (patch, spec) in specs.iter_mut().enumerate() {
                for segment in inclusion.segments() {
                    let curves = self.pulled_back(patch, spec.plane, &segment.curve, &place);
                    spec.segments.extend(curves.iter().flat_map(|curve| {
                        CurveSegment::monotone_segments(
                            curve,
                            CutOwner::Inclusion(index),
                            [0.0, 1.0],
                        )
                    }));
                }
                // A patch that lies wholly inside is of its material too.
                let middle = self.patches[patch].point(self.patches[patch].domain().center());
                spec.has_inclusion |= inclusion.contains(middle.truncate());
            }
        }
        Ok(())
    }

    fn mark_local_refinements(
        &self,
        index: usize,
        spec: &mut CutSpecification,
        warnings: &mut Vec<Warning>,
    ) -> Result<()> {
        let patch = &self.patches[index];
        let refinements = &self.recipes[index].local_refinements;
        let Some(deepest) = refinements.iter().map(|refinement| refinement.level).max() else {
            return Ok(());
        };
        let key = self.recipes[index].key().field("steps");
        if !self.can_refine_locally() {
            warnings.push(key.warning("Volumes that are joined are not refined locally."));
            warnings.dedup();
            return Ok(());
        }
        let is_wanted = |level: usize, part: ParamBox| {
            level < deepest && {
                let (low, high) = bounds_of(part.lattice([3; 3]).map(|param| patch.point(param)));
                let touches = |refinement: &LocalRefinement| {
                    let gap = (refinement.low - high).max(low - refinement.high).max(DVec3::ZERO);
                    // A box of two coordinates reaches through a plane body, whatever its height.
                    let gap = if patch.dimension() < 3
                        && low.z == high.z
                        && refinement.high.z == refinement.low.z
                        && refinement.low.z == 0.0
                    {
                        gap.with_z(0.0)
                    } else {
                        gap
                    };
                    level < refinement.level
                        && gap.length() <= refinement.radius + self.locator.round_off()
                };
                refinements.iter().any(touches)
            }
        };
        let Some(leaves) = RefinementMarks::search(patch, MAX_MARKS, is_wanted) else {
            let cause = format!("the local steps halve more than {MAX_MARKS} elements");
            return Err(Error::new(
                ErrorKind::TooLarge,
                cause,
                "Lower ⟦`levels`‖the halvings⟧, or shrink the place.",
            )
            .at(key));
        };
        spec.refinement_marks.halve(patch, leaves);
        Ok(())
    }

    fn can_refine_locally(&self) -> bool {
        self.patches[0].dimension() < 3 || self.joints.is_empty()
    }

    /// Marks for halving the boxes that contain one of `points`, until they are no larger than the
    /// size given with that point.
    fn mark_points(&self, index: usize, spec: &mut CutSpecification, points: &[(DVec2, f64)]) {
        let patch = &self.patches[index];
        let plane = spec.plane;
        let is_wanted = |level: usize, part: ParamBox| {
            let [low, high] = plane.bounds(&part);
            let inside = points.iter().filter(|(point, _)| point.clamp(low, high) == *point);
            inside.map(|&(_, size)| size).reduce(f64::min).is_some_and(|wanted| {
                let tangents = patch.frame(part.center()).tangents;
                level < MAX_LEVELS
                    && plane.axes().iter().any(|&d| tangents[d].length() * part.width(d) > wanted)
            })
        };
        if !points.is_empty() && self.can_refine_locally() {
            spec.refinement_marks.halve(
                patch,
                RefinementMarks::search(patch, MAX_MARKS, is_wanted).unwrap_or_default(),
            );
        }
    }

    fn mark_tips(&self, index: usize, spec: &mut CutSpecification, tips: &[CrackTip]) {
        let degree = self.patches[index].degrees().into_iter().max().unwrap_or(1);
        let size = |&TipPlace { tip, place }: &TipPlace| {
            let needed = tips[tip].largest_element(degree);
            let is_automatic = self.recipes[index].is_automatic;
            (
                spec.plane.project(place.low),
                if is_automatic {
                    needed.min(ELEMENT_SIZE_PER_CLEARANCE * tips[tip].clearance)
                } else {
                    needed
                },
            )
        };
        let points: Vec<(DVec2, f64)> = spec.tips.iter().map(size).collect();
        self.mark_points(index, spec, &points);
    }
}
