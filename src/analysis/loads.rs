//! The model's loads as terms of the equations: Neumann conditions, body and point forces, and
//! Robin conditions (convection).
//!
//! ```text
//! f_A = ∫ N_A b dΩ + ∫ N_A t dΓ + N_A(ξ) F
//! ```
//!
//! A positive pressure acts against the normal. `force` and `moment` are totals, which are spread
//! over their sites. `load_cells` divides the elements on which a formula has a step or a peak.

use glam::DVec3;

use super::Mesh;
use super::load_cells::LoadCells;
use crate::error::{DiagnosticKind, Error, Key, Result, Warning, worded};
use crate::fem::{Cell, DerivativeOrder, ElementBorder, ElementValues, PointGeometry};
use crate::math::formula::Formula;
use crate::physics::{Body, ConvectionTerm, DeadLoad, LoadIntensity, LoadKind};
use crate::resolved::{LoadValue, Site, VectorFormula};
use crate::text::point_text;

/// The term that one value of a load gives on one of its sites.
pub(crate) struct AppliedLoad<T> {
    /// The index of the load in the model.
    pub(crate) load: usize,
    pub(crate) site: Site,
    /// Where the value stands in the document.
    pub(super) key: Key,
    pub(crate) term: T,
}

/// The terms of all loads.
#[derive(Default)]
pub(crate) struct Loads<'a> {
    pub(crate) forces: Vec<AppliedLoad<DeadLoad<'a>>>,
    pub(crate) convection: Vec<AppliedLoad<ConvectionTerm<'a>>>,
    /// A diagnostic for each load whose total cannot be trusted.
    pub(super) doubts: Vec<Warning>,
}

impl<'a> Loads<'a> {
    pub(super) fn new(mesh: &'a Mesh, body: Body<'a>) -> Result<Self> {
        let mut loads = Self::default();
        for (index, load) in mesh.model.loads.iter().enumerate() {
            let key = Key::entry("load", index);
            let sites = mesh.sites(&load.sites, &key)?;
            for value in &load.values {
                let key = key.field(value.kind().key());
                let sites = sites.clone();
                let formulas = value.formulas();
                LoadTermBuilder { mesh, body, index, key, sites, formulas, loads: &mut loads }
                    .add(value)?;
            }
        }
        Ok(loads)
    }
}

/// Adds the terms of one value of a load to `loads`.
struct LoadTermBuilder<'a, 'b> {
    mesh: &'a Mesh,
    body: Body<'a>,
    index: usize,
    /// Where the value stands in the document.
    key: Key,
    sites: Vec<Site>,
    formulas: Vec<&'a Formula>,
    loads: &'b mut Loads<'a>,
}

impl<'a> LoadTermBuilder<'a, '_> {
    fn add(&mut self, value: &'a LoadValue) -> Result<()> {
        match value {
            LoadValue::Pressure(pressure) => self.add_pressure(pressure),
            LoadValue::Force(force) => self.add_total_force(force),
            LoadValue::Moment(moment) => self.add_total_moment(moment),
            LoadValue::Distributed(kind, intensity) => self.add_distributed(*kind, intensity),
            LoadValue::Robin { coefficient, ambient } => self.add_robin(coefficient, ambient),
        }
    }

    /// Returns cells that cover `site` and resolve the load's formulas, or reports that none do.
    fn resolving_cells(&mut self, site: Site) -> Vec<Cell> {
        let LoadCells { cells, doubt } =
            LoadCells::new(&self.mesh.space, self.mesh.cells(site), &self.formulas);
        let is_reported = self.loads.doubts.last().is_some_and(|last| last.key == self.key);
        if let Some(at) = doubt.filter(|_| !is_reported) {
            let message = format!(
                "The total of this load may be wrong, because its formula is too sharp to integrate \
                 near {}. Give the load a place of its own there, or widen the feature.",
                point_text(at)
            );
            self.loads.doubts.push(self.key.diagnostic(DiagnosticKind::Unresolved, message).at(at));
        }
        cells
    }

    fn wrong_place_error(&self, kind: LoadKind, site: Site) -> Error {
        let name = kind.key();
        let place = match (site.part.dimension(), self.mesh.dimension()) {
            (0, _) => "at a point",
            (site_dimension, body) if site_dimension == body => "on a whole patch",
            (1, _) => "on an edge",
            _ => "on a face",
        };
        let cure = match kind {
            LoadKind::Pressure | LoadKind::Traction if self.mesh.dimension() == 1 => {
                "Use ⟦`line_force` or `force`‖a line force or a force⟧."
            }
            LoadKind::Pressure | LoadKind::Traction | LoadKind::Flux | LoadKind::Robin => {
                "Put it ⟦`on` a side‖on the boundary⟧."
            }
            LoadKind::LineForce => "Put it ⟦`on`‖on⟧ an edge, or use ⟦`force`‖a force⟧.",
            LoadKind::Moment => "Put it ⟦`on`‖on⟧ an edge.",
            _ => "Put it ⟦`on` a patch, or leave the place out‖on a whole body⟧.",
        };
        let physics = self.mesh.physics;
        let label = kind.label().to_lowercase();
        let cause = worded(
            format!("`{name}` means nothing {place} of a {physics} body"),
            format!("{} takes no {label} {place}", physics.worded_model()),
        );
        self.key.error(cause, cure)
    }

    /// Adds `action` on `site`. If `times_section`, it is multiplied by the section: the thickness,
    /// area or circumference.
    fn add_load(
        &mut self,
        site: Site,
        times_section: bool,
        action: impl Fn(&PointGeometry) -> LoadIntensity + Send + Sync + 'a,
    ) {
        let cells = self.resolving_cells(site);
        self.add_load_on_cells(site, cells, times_section, action);
    }

    fn add_load_on_cells(
        &mut self,
        site: Site,
        cells: Vec<Cell>,
        times_section: bool,
        action: impl Fn(&PointGeometry) -> LoadIntensity + Send + Sync + 'a,
    ) {
        let form = &self.mesh.formulations[site.patch];
        let action = Box::new(move |at: &PointGeometry| {
            let LoadIntensity { force, couple } = action(at);
            let factor = if times_section { form.section(at) } else { 1.0 };
            LoadIntensity { force: force * factor, couple: couple * factor }
        });
        let term = DeadLoad { body: self.body, cells, intensity: action };
        self.loads.forces.push(AppliedLoad { load: self.index, site, key: self.key.clone(), term });
    }

    fn is_whole_patch(&self, site: Site) -> bool {
        site.part.dimension() == self.mesh.dimension()
    }

    /// Adds a load that is given per unit of length, area or volume.
    fn add_distributed(&mut self, kind: LoadKind, value: &'a VectorFormula) -> Result<()> {
        for site in self.sites.clone() {
            let is_side = self.mesh.border_of(site).is_some();
            let is_whole = self.is_whole_patch(site);
            let dimension = site.part.dimension();
            let times_section = match kind {
                LoadKind::Traction | LoadKind::Flux if is_side => true,
                LoadKind::Traction if is_whole && self.mesh.physics.is_thin_walled() => false,
                LoadKind::LineForce if dimension == 1 => false,
                LoadKind::LineForce if dimension == 0 && self.mesh.physics.is_axisymmetric() => {
                    true
                }
                LoadKind::BodyForce | LoadKind::Gravity if is_whole => true,
                LoadKind::Source => is_whole,
                _ => return Err(self.wrong_place_error(kind, site)),
            };
            let mut cells = self.resolving_cells(site);
            let space = &self.mesh.space;
            cells.sort_by_key(|cell| space.zone(cell.element));
            for zone_cells in cells.chunk_by(|a, b| space.zone(a.element) == space.zone(b.element))
            {
                let zone = space.zone(zone_cells[0].element);
                let density = if kind == LoadKind::Gravity {
                    self.mesh.model.zones[zone].density.clone()?
                } else {
                    1.0
                };
                self.add_load_on_cells(site, zone_cells.to_vec(), times_section, move |at| {
                    (value.value(at.position) * density).into()
                });
            }
        }
        Ok(())
    }

    fn add_pressure(&mut self, value: &'a Formula) -> Result<()> {
        for site in self.sites.clone() {
            match self.mesh.border_of(site) {
                Some(side) if self.mesh.model.moves_along(0) => {
                    self.add_load(site, true, move |at| {
                        (at.outward_normal(side) * -value.value(at.position)).into()
                    })
                }
                None if self.mesh.physics.is_thin_walled() && self.is_whole_patch(site) => self
                    .add_load(site, false, move |at| {
                        (at.normal() * -value.value(at.position)).into()
                    }),
                Some(_) if self.mesh.physics.is_thin_walled() => {
                    return Err(self.key.error(
                        "on an edge it pushes in the plane of the plate",
                        "Put it on the patch, or use ⟦`line_force`‖a line force⟧.",
                    ));
                }
                _ => return Err(self.wrong_place_error(LoadKind::Pressure, site)),
            }
        }
        Ok(())
    }

    /// Integrates `integrand` over `sites` with the quadrature rule that the load will use.
    fn integral(
        &self,
        sites: &[Site],
        times_section: bool,
        integrand: impl Fn(DVec3) -> f64,
    ) -> f64 {
        let mesh = self.mesh;
        let mut values = ElementValues::default();
        let mut sum = 0.0;
        for cell in sites.iter().flat_map(|&site| mesh.cells(site)) {
            values.fill_cell(&mesh.space, &cell, None, DerivativeOrder::First);
            for (at, _) in values.iter() {
                let section = if times_section {
                    mesh.formulations[cell.element.patch].section(at)
                } else {
                    1.0
                };
                sum += integrand(at.position) * section * at.measure(&cell.part);
            }
        }
        sum
    }

    /// The sites that a total is spread over, whether their sections count, and their measure.
    fn sites_of_total(&self) -> Result<(Vec<Site>, bool, f64)> {
        let dimension = self.sites[0].part.dimension();
        if self.sites.iter().any(|site| site.part.dimension() != dimension) {
            let cause = "a total cannot be spread evenly over places of different dimensions";
            return Err(self
                .key
                .error(cause, "Make one load for the points, one for the edges, and so on."));
        }
        let mut sites: Vec<Site> =
            self.sites.iter().map(|&site| self.mesh.without_collapsed_directions(site)).collect();
        let dimension = sites.iter().map(|site| site.part.dimension()).max().unwrap_or(0);
        sites.retain(|site| site.part.dimension() == dimension);
        let has_area = dimension > 0
            && (dimension < self.mesh.dimension() || self.mesh.physics.is_axisymmetric());
        let times_section = has_area && self.integral(&sites, true, |_| 1.0) > 0.0;
        let measure = self.integral(&sites, times_section, |_| 1.0);
        Ok((sites, times_section, measure))
    }

    fn add_total_force(&mut self, value: &'a VectorFormula) -> Result<()> {
        let (sites, times_section, measure) = self.sites_of_total()?;
        for site in sites {
            self.add_load(site, times_section, move |at| {
                (value.value(at.position) / measure).into()
            });
        }
        Ok(())
    }

    /// Adds a total moment. It turns a beam or a plane body anticlockwise, and makes a plate or a
    /// shell sag.
    fn add_total_moment(&mut self, value: &'a Formula) -> Result<()> {
        let physics = self.mesh.physics;
        let (sites, times_section, measure) = self.sites_of_total()?;
        let centre = DVec3::from_array(
            [0, 1, 2]
                .map(|axis| self.integral(&sites, times_section, |point| point[axis]) / measure),
        );
        let polar_moment =
            self.integral(&sites, times_section, |point| point.distance_squared(centre));
        for site in sites {
            let side: Option<ElementBorder> = self.mesh.border_of(site);
            let couple =
                move |at: &PointGeometry, direction: DVec3, value: &Formula| LoadIntensity {
                    force: DVec3::ZERO,
                    couple: direction * (value.value(at.position) / measure),
                };
            match side {
                _ if physics.is_beam() => {
                    self.add_load(site, false, move |at| couple(at, DVec3::X, value))
                }
                Some(side) if self.mesh.physics.is_thin_walled() => {
                    self.add_load(site, times_section, move |at| {
                        couple(at, at.outward_normal(side), value)
                    })
                }
                _ if !self.mesh.physics.is_thin_walled() && site.part.dimension() > 0 => {
                    self.add_load(site, times_section, move |at| {
                        (DVec3::Z.cross(at.position - centre)
                            * (value.value(at.position) / polar_moment))
                            .into()
                    });
                }
                _ => return Err(self.wrong_place_error(LoadKind::Moment, site)),
            }
        }
        Ok(())
    }

    fn add_robin(&mut self, coefficient: &Formula, ambient: &Formula) -> Result<()> {
        let mesh = self.mesh;

        for site in self.sites.clone() {
            let is_on_side = mesh.border_of(site).is_some();
            if !is_on_side && !self.is_whole_patch(site) {
                return Err(self.wrong_place_error(LoadKind::Robin, site));
            }
            if mesh.sample_points(site).iter().any(|(_, at)| coefficient.value(at.position) < 0.0) {
                return Err(self
                    .key
                    .field("h")
                    .error("the coefficient is below zero", "Make it zero or more."));
            }
            let term = ConvectionTerm {
                body: self.body,
                cells: self.resolving_cells(site),
                coefficient: coefficient.clone(),
                ambient: ambient.clone(),
                is_on_side,
            };
            self.loads.convection.push(AppliedLoad {
                load: self.index,
                site,
                key: self.key.clone(),
                term,
            });
        }
        Ok(())
    }
}
