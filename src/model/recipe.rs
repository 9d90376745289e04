//! The `[refine]` table of a document, and the checks that turn it into a recipe.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::document::is_default;
use super::{Number, OneOrMany, Scope};
use crate::error::{Error, ErrorKind, Key, Result};
use crate::resolved::{
    BackgroundGrid, LocalRefinement, MAX_LEVELS, RefinementRecipe, spline_error,
};
use crate::spline::{MAX_DEGREE, Patch, RefinementStep, SplineError, SplitSpacing};
use crate::text::keywords;

/// The most control points that one refined patch may have.
const MAX_REFINED_POINTS: f64 = 2e7;
const MAX_ELEMENTS: usize = 1_000_000;
/// The most halvings of a finished automatic mesh.
pub(crate) const MAX_FINAL_HALVINGS: usize = 4;
/// The degree of a region whose recipe gives none.
const REGION_DEGREE: usize = 3;
/// The number of elements across a region whose recipe gives no split.
const REGION_SPLIT: usize = 20;
/// The least memory that a solve needs for each control point.
const GIGABYTES_PER_POINT: f64 = 2e-6;

keywords! {
    KnotSpacing {
        Parameter = "parameter",
        Length = "length",
    }
}

/// A refinement recipe: elevate to `degree`, split each span in `split`, then take the `steps` in
/// order.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Refine {
    /// Whether the recipe gives only a first mesh, which is then refined until the results converge.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) automatic: bool,
    /// How often every element of the finished automatic mesh is halved.
    pub(crate) halvings: Option<usize>,
    pub(crate) degree: Option<OneOrMany<usize>>,
    /// Before `split`, the surfaces are cut into about this many elements of even size.
    pub(crate) elements: Option<usize>,
    pub(crate) split: Option<OneOrMany<usize>>,
    pub(crate) continuity: Option<OneOrMany<i64>>,
    pub(crate) spacing: Option<KnotSpacing>,
    /// The size of the last part of each split span over that of the first.
    pub(crate) grading: Option<OneOrMany<Number>>,
    /// Whether the refined geometry is then replaced by linear elements through the element
    /// corners.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) faceted: bool,
    /// The estimated relative error in energy that adaptive refinement is to reach.
    pub(crate) tolerance: Option<Number>,
    /// How far a region's grid is moved, along x and y.
    pub(crate) offset: Option<OneOrMany<Number>>,
    /// Two opposite corners, in x, y and z, of a box in which the elements are halved.
    #[serde(rename = "box")]
    pub(crate) within: Option<[Vec<Number>; 2]>,
    /// In place of a box, a point. The elements within `radius` of it are halved.
    pub(crate) near: Option<Vec<Number>>,
    pub(crate) radius: Option<Number>,
    /// How often the elements in the box or near the point are halved; by default once.
    pub(crate) levels: Option<usize>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) steps: Vec<Refine>,
}

impl Refine {
    /// Fills in the degree and the split that a region has where none is given.
    pub(crate) fn with_grid_defaults(mut self) -> Self {
        if self.steps.iter().all(|step| step.degree.is_none()) {
            self.degree.get_or_insert(OneOrMany::One(REGION_DEGREE));
        }
        if self.steps.iter().all(|step| step.split.is_none()) {
            self.split.get_or_insert(OneOrMany::One(REGION_SPLIT));
        }
        self
    }

    /// Returns the keys, of this recipe or of its steps, that set the size of the mesh.
    pub(super) fn size_keys(&self) -> Vec<&'static str> {
        let any = |has: fn(&Self) -> bool| has(self) || self.steps.iter().any(has);
        let keys = [
            ("halvings", any(|step| step.halvings.is_some())),
            ("split", any(|step| step.split.is_some())),
            ("elements", any(|step| step.elements.is_some())),
            ("levels", any(|step| step.levels.is_some())),
            ("degree", any(|step| step.degree.is_some())),
        ];
        keys.into_iter().filter_map(|(key, is_given)| is_given.then_some(key)).collect()
    }

    /// Whether the step does nothing but refine in one place.
    #[cfg(feature = "gui")]
    pub(crate) fn is_local(&self) -> bool {
        let rest = Self { within: None, near: None, radius: None, levels: None, ..self.clone() };
        rest != *self && rest == Self::default()
    }

    /// Returns the checked recipe of a region, whose bounding box is `patch`.
    pub(super) fn region_recipe(
        &self,
        patch: &Patch,
        scope: &Scope,
        key: Key,
    ) -> Result<RefinementRecipe> {
        let refine = self.clone().with_grid_defaults();
        let is_square = !matches!(refine.split, Some(OneOrMany::Many(_)));

        let mut offset = DVec2::ZERO;
        for d in 0..2 {
            if let Some(number) = value_along(&refine.offset, d, 2, &key, "offset")? {
                offset[d] = scope.value(number, &key.field("offset"))?;
            }
        }
        let grid = Some(BackgroundGrid { offset, is_square });
        refine.complete_recipe(
            patch,
            scope,
            RefinementRecipe { grid, key, ..RefinementRecipe::default() },
        )
    }

    /// Checks the recipe at `key` against `patch`, without refining it.
    pub(crate) fn recipe(
        &self,
        patch: &Patch,
        scope: &Scope,
        key: Key,
    ) -> Result<RefinementRecipe> {
        self.complete_recipe(patch, scope, RefinementRecipe { key, ..RefinementRecipe::default() })
    }

    fn complete_recipe(
        &self,
        patch: &Patch,
        scope: &Scope,
        mut recipe: RefinementRecipe,
    ) -> Result<RefinementRecipe> {
        recipe.steps.push(self.uniform_step(patch, scope, &recipe.key)?);
        recipe.local_refinements.extend(self.local_refinement(scope, &recipe.key)?);
        recipe.faceted = self.faceted;
        recipe.is_automatic = self.automatic;
        recipe.final_halvings = self.halvings.unwrap_or(0);
        if recipe.final_halvings > 0 && !self.automatic {
            let cure = "⟦Add `automatic = true`, or raise `split`‖Turn on “Automatic”, or raise \
                “Split”⟧ instead.";
            return Err(recipe
                .key
                .field("halvings")
                .error("only an automatic mesh ⟦takes `halvings`‖can be halved again⟧", cure));
        } else if recipe.final_halvings > MAX_FINAL_HALVINGS {
            let cause = format!("the number of halvings is above {MAX_FINAL_HALVINGS}");
            return Err(recipe
                .key
                .field("halvings")
                .error(cause, "Each gives a surface four times the elements."));
        }
        recipe.elements = self.elements.filter(|_| recipe.grid.is_none());
        if self.elements.is_some_and(|count| !(1..=MAX_ELEMENTS).contains(&count)) {
            let cause = format!("the number of elements is outside 1 to {MAX_ELEMENTS}");
            return Err(recipe.key.field("elements").error(cause, "A few hundred make a start."));
        }
        if let Some(number) = &self.tolerance {
            let key = recipe.key.field("tolerance");
            let tolerance = scope.value(number, &key)?;
            if !(1e-8..1.0).contains(&tolerance) {
                let cure = "It is a fraction of the energy norm, like 0.01 for 1%.";
                return Err(key.error("the tolerance is outside 1e-8 to 1", cure));
            }
            recipe.tolerance = Some(tolerance);
        }
        for (index, step) in self.steps.iter().enumerate() {
            let key = recipe.key.field("steps").item(index);
            if !step.steps.is_empty() {
                return Err(key.error("a step has steps of its own", "Put them all in one list."));
            }
            if step.tolerance.is_some() || step.offset.is_some() || step.elements.is_some() {
                let cause = "⟦`elements`, `tolerance` and `offset`‖“Elements”, “Tolerance” and \
                    “Grid offset”⟧ mean nothing in a step";
                return Err(key.error(cause, "Put them in the recipe itself."));
            }
            if step.automatic || step.halvings.is_some() {
                let cause = "⟦`automatic` and `halvings`‖“Automatic” and “Halve again”⟧ mean \
                    nothing in a step";
                return Err(key.error(cause, "Put them in the recipe itself."));
            }
            recipe.steps.push(step.uniform_step(patch, scope, &key)?);
            recipe.local_refinements.extend(step.local_refinement(scope, &key)?);
            recipe.faceted |= step.faceted;
        }
        let points: f64 = recipe.refined_sizes(patch)?.iter().map(|axis| axis.count).product();
        if points > MAX_REFINED_POINTS {
            let cause = format!(
                "the refined patch would have {points:.2e} control points and need at least {:.0} GB of memory",
                points * GIGABYTES_PER_POINT
            );
            return Err(Error::new(
                ErrorKind::TooLarge,
                cause,
                "Lower ⟦`split`‖“Split” under Refinement⟧.",
            )
            .at(recipe.key.field("split")));
        }
        Ok(recipe)
    }

    fn local_refinement(&self, scope: &Scope, key: &Key) -> Result<Option<LocalRefinement>> {
        let ([first, second], name) = match (&self.within, &self.near) {
            (Some([first, second]), None) => ([first, second], "box"),
            (None, Some(point)) => ([point, point], "near"),
            (None, None) if self.levels.is_none() && self.radius.is_none() => return Ok(None),
            _ => {
                return Err(key.error(
                    "a local step needs one place",
                    "Give it ⟦`box` or `near`‖a box or a point⟧.",
                ));
            }
        };
        let a = scope.vector(first, &key.field(name))?;
        let b = scope.vector(second, &key.field(name))?;
        let radius =
            self.radius.as_ref().map(|number| scope.positive(number, &key.field("radius")));
        let radius = radius.transpose()?.unwrap_or(0.0);
        let level = self.levels.unwrap_or(1);
        if !(1..=MAX_LEVELS).contains(&level) {
            let cause = format!("the number of levels is outside 1 to {MAX_LEVELS}");
            return Err(key.field("levels").error(cause, "Each level halves the elements."));
        }
        Ok(Some(LocalRefinement { low: a.min(b), high: a.max(b), radius, level }))
    }

    /// Returns every number of the recipe that is a length.
    pub(super) fn lengths_mut(&mut self) -> Vec<&mut Number> {
        let points = self.within.iter_mut().flatten().chain(&mut self.near).flatten();
        let offset = self.offset.iter_mut().flat_map(OneOrMany::as_mut_slice);
        let later = self.steps.iter_mut().flat_map(Self::lengths_mut);
        points.chain(offset).chain(&mut self.radius).chain(later).collect()
    }

    fn uniform_step(&self, patch: &Patch, scope: &Scope, key: &Key) -> Result<[RefinementStep; 3]> {
        let mut steps = [RefinementStep::default(); 3];
        let dimension = patch.dimension();
        for (d, step) in steps.iter_mut().enumerate().take(dimension) {
            step.degree = *value_along(&self.degree, d, dimension, key, "degree")?.unwrap_or(&1);
            step.split = *value_along(&self.split, d, dimension, key, "split")?.unwrap_or(&1);
            step.continuity =
                value_along(&self.continuity, d, dimension, key, "continuity")?.copied();
            if let Some(grading) = value_along(&self.grading, d, dimension, key, "grading")? {
                step.grading = scope.value(grading, &key.field("grading"))?;
            }
            if self.spacing == Some(KnotSpacing::Length) {
                step.spacing = SplitSpacing::Length;
            }
            if !(1..=MAX_DEGREE).contains(&step.degree) {
                return Err(spline_error(&SplineError::Degree(step.degree), &key.field("degree")));
            }
            if step.split == 0 {
                return Err(key.field("split").error(
                    "a span cannot be split in 0 parts",
                    "Use 1 to leave the spans whole.",
                ));
            }
            if !(1e-6..=1e6).contains(&step.grading) {
                return Err(key
                    .field("grading")
                    .error("the grading is outside 1e-6 to 1e6", "Use 1 for even parts."));
            }
        }
        Ok(steps)
    }

    /// Sets the final degree and split from the command line, keeping the rest of the recipe. A split
    /// states the mesh, so that it is no longer automatic.
    pub(crate) fn override_with(&mut self, degree: Option<usize>, split: Option<usize>) {
        if let Some(degree) = degree {
            self.degree = Some(OneOrMany::One(degree));
            self.steps.iter_mut().for_each(|step| step.degree = None);
        }
        if let Some(split) = split {
            self.split = Some(OneOrMany::One(split));
            self.automatic = false;
            self.halvings = None;
            self.steps.iter_mut().for_each(|step| step.split = None);
        }
    }
}

fn value_along<'a, T>(
    list: &'a Option<OneOrMany<T>>,
    direction: usize,
    dimension: usize,
    key: &Key,
    name: &str,
) -> Result<Option<&'a T>> {
    match list {
        Some(OneOrMany::Many(values)) if values.len() != dimension => {
            let cause = format!(
                "the list has {} entries, but the patch has {dimension} directions",
                values.len()
            );
            Err(key.field(name).error(cause, "Give one value, or one for each direction."))
        }
        list => Ok(list.as_ref().and_then(|list| list.along(direction))),
    }
}
