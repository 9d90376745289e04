//! Resolves the material and the cross-section of each zone of the body.

use super::{Resolver, check_unique_names};
use crate::error::{Error, Key, Result, Warning, worded_key};
use crate::materials::{Elastic, FormingLimit, Material};
use crate::math::formula::Formula;
use crate::model::{MaterialEntry, Number};
use crate::physics::{Kinematics, ZoneProperties};
use crate::resolved::Zone;
use crate::text::{significant, suggestion};
use crate::units::Units;

/// Reads the properties of one zone.
struct ZoneReader<'a> {
    resolver: &'a Resolver<'a>,
    /// The document's index of the patch that the zone lies on.
    patch: usize,
    /// The zone's material. A scalar physics may have none.
    material: Option<&'a MaterialEntry>,
    material_key: Key,
    /// The properties that vary with position, which the mesh must check to be positive.
    varying: Vec<(Key, Formula)>,
}

impl Resolver<'_> {
    /// Returns the zones of the patches, and then those of each inclusion on each patch.
    pub(super) fn zones(&self) -> Result<Vec<Zone>> {
        let document = self.document;
        let names: Vec<String> =
            (0..document.materials.len()).map(|index| document.material_name(index)).collect();
        check_unique_names("material", &names)?;
        let material_index = |name: &Option<String>, key: Key| {
            let Some(name) = name else { return Ok(0) };
            names.iter().position(|known| known == name).ok_or_else(|| {
                let cure = suggestion(name, names.iter().map(String::as_str));
                key.field("material").error(format!("no material is called `{name}`"), cure)
            })
        };
        let mut zones = Vec::new();
        for &patch in &self.body {
            let material =
                material_index(&document.patches[patch].material, Key::entry("patch", patch))?;
            zones.push(self.zone(patch, material)?);
        }
        for (index, inclusion) in document.inclusions.iter().enumerate() {
            let material = material_index(&inclusion.material, Key::entry("inclusion", index))?;
            for &patch in &self.body {
                zones.push(self.zone(patch, material)?);
            }
        }
        Ok(zones)
    }

    fn zone(&self, patch: usize, material: usize) -> Result<Zone> {
        let mut reader = ZoneReader {
            resolver: self,
            patch,
            material: self.document.materials.get(material),
            material_key: Key::entry("material", material),
            varying: Vec::new(),
        };
        let properties = reader.properties()?;
        let is_incremental = self.analysis.study.is_incremental();
        let is_formed = is_incremental && self.physics.is_shell();
        Ok(Zone {
            material,
            density: reader.density(),
            has_density: reader.material.is_some_and(|entry| entry.density.is_some()),
            strength: reader.strength()?,
            measured_strain: reader.measured_strain()?,
            forming_limit: if is_formed { reader.forming_limit()? } else { None },
            finite_strain: is_incremental.then(|| reader.finite_strain_material()).transpose()?,
            properties,
            varying: reader.varying,
        })
    }

    /// Returns warnings about section values that the physics does not use, values that default to 1,
    /// and hardening that a static study ignores.
    pub(super) fn zone_warnings(&self, zones: &[Zone]) -> Vec<Warning> {
        let document = self.document;
        let physics = self.physics;
        let study = self.analysis.study;
        let has_units = document.units != Units::None;
        let mut warnings = Vec::new();
        for (&patch, zone) in self.body.iter().zip(zones) {
            let key = Key::entry("patch", patch);
            let entry = &document.patches[patch];
            let patch_name = document.patch_name(patch);
            let material = document.materials.get(zone.material);
            if physics.is_scalar()
                && has_units
                && material.is_some_and(|entry| entry.conductivity.is_none())
            {
                warnings.push(key.warning(format!(
                    "The material of `{patch_name}` has no ⟦`conductivity`‖conductivity⟧, so 1 \
                     is taken."
                )));
            }
            // The area of a beam counts only in its mass, and a section cancels out of a scalar problem.
            let needs_area = !physics.is_scalar() && (!physics.has_bending() || study.has_mass());
            for (name, number, matters) in [
                ("thickness", &entry.thickness, physics.has_bending()),
                ("area", &entry.area, needs_area),
                ("inertia", &entry.inertia, true),
                ("depth", &entry.depth, false),
            ] {
                let is_used = physics.section_keys(self.dimension()).contains(&name);
                if number.is_some() && !is_used {
                    let physics = physics.worded_name();
                    let message =
                        format!("This {physics} model does not use {}.", worded_key(name));
                    warnings.push(key.field(name).warning(message));
                } else if number.is_none() && is_used && matters && has_units {
                    let message =
                        format!("`{patch_name}` has no {}, so 1 is taken.", worded_key(name));
                    warnings.push(key.warning(message));
                }
            }
        }
        let yielding = document.materials.iter().position(|material| material.hardening.is_some());
        if let Some(index) = yielding.filter(|_| study.is_linear_static()) {
            let message = "A static study is elastic at any stress. The nonlinear study lets this material yield.";
            warnings.push(Key::entry("material", index).field("hardening").warning(message));
        }
        warnings
    }
}

impl<'a> ZoneReader<'a> {
    fn properties(&mut self) -> Result<ZoneProperties> {
        let physics = self.resolver.physics;
        let entry = &self.resolver.document.patches[self.patch];
        let one = || Formula::constant(1.0);
        let elastic = match physics.is_scalar() {
            true => Elastic { young: 1.0, poisson: 0.0 },
            false => self.elastic(physics.is_confined())?,
        };
        let conductivity = self
            .material
            .and_then(|entry| entry.conductivity.as_ref())
            .filter(|_| physics.is_scalar());
        let conductivity_key = self.material_key.field("conductivity");
        Ok(ZoneProperties {
            elastic,
            conductivity: self.positive_field(conductivity, conductivity_key)?.unwrap_or_else(one),
            thickness: self.section_value("thickness", &entry.thickness)?.unwrap_or_else(one),
            area: self.section_value("area", &entry.area)?.unwrap_or_else(one),
            inertia: self.section_value("inertia", &entry.inertia)?.unwrap_or_else(one),
            depth: self.section_value("depth", &entry.depth)?,
        })
    }

    /// Reads a key of the patch, if it is given and the physics uses it.
    fn section_value(&mut self, name: &str, number: &Option<Number>) -> Result<Option<Formula>> {
        let keys = self.resolver.physics.section_keys(self.resolver.dimension());
        let number = number.as_ref().filter(|_| keys.contains(&name));
        self.positive_field(number, Key::entry("patch", self.patch).field(name))
    }

    /// Reads a value that may vary over the zone. One that does is left for the mesh to check.
    fn positive_field(&mut self, number: Option<&Number>, key: Key) -> Result<Option<Formula>> {
        let Some(number) = number else { return Ok(None) };
        let scope = self.resolver.scope();
        let formula = scope.formula(number, &key)?;
        if formula.as_constant().is_some() {
            scope.positive(number, &key)?;
        } else {
            self.varying.push((key, formula.clone()));
        }
        Ok(Some(formula))
    }

    fn required_material(&self) -> Result<&'a MaterialEntry> {
        self.material.ok_or_else(|| {
            Error::input(
                "the model has no material",
                "Add ⟦a [[material]] with `young` and `poisson`‖one, and choose it from the \
                 library or give its values⟧.",
            )
            .at(Key::top("material"))
        })
    }

    fn missing_property_error(&self, name: &str, need: impl std::fmt::Display) -> Error {
        let cause = format!("the material has no {}, which {need} needs", worded_key(name));
        self.material_key.error(cause, "Add it.")
    }

    /// Reads the elastic constants. Only a body that is not confined can be incompressible.
    fn elastic(&self, is_confined: bool) -> Result<Elastic> {
        let material = self.required_material()?;
        let physics = &self.resolver.physics.worded_model();
        let scope = self.resolver.scope();
        let young =
            material.young.as_ref().ok_or_else(|| self.missing_property_error("young", physics))?;
        let young = scope.positive(young, &self.material_key.field("young"))?;
        let key = self.material_key.field("poisson");
        let poisson = match &material.poisson {
            Some(number) => scope.value(number, &key)?,
            None if self.resolver.dimension() == 1 => 0.0,
            None => return Err(self.missing_property_error("poisson", physics)),
        };
        if poisson <= -1.0 || poisson > 0.5 || (is_confined && poisson == 0.5) {
            let cause = format!("Poisson's ratio is {}", significant(poisson, 4));
            return Err(key.error(cause, "Keep it above -1 and below 0.5."));
        }
        Ok(Elastic { young, poisson })
    }

    fn density(&self) -> Result<f64> {
        let Resolver { analysis, physics, .. } = self.resolver;
        match self.material.and_then(|entry| entry.density.as_ref()) {
            Some(number) => {
                self.resolver.scope().positive(number, &self.material_key.field("density"))
            }
            None if physics.is_scalar() => Ok(1.0),
            None if analysis.study.has_mass() => {
                Err(self.missing_property_error("density", "a ⟦modal‖vibration⟧ study"))
            }
            None if analysis.speed.is_some() => {
                Err(self.missing_property_error("density", "a ⟦`speed`‖speed⟧"))
            }
            None => Err(self.missing_property_error("density", "gravity")),
        }
    }

    fn strength(&self) -> Result<Option<f64>> {
        let number = self.material.and_then(|entry| entry.strength.as_ref());
        let key = self.material_key.field("strength");
        number.map(|number| self.resolver.scope().positive(number, &key)).transpose()
    }

    fn measured_strain(&self) -> Result<Option<f64>> {
        let number = self.material.and_then(|entry| entry.measured_to.as_ref());
        let key = self.material_key.field("measured_to");
        let scope = self.resolver.scope();
        number.map(|number| scope.at_least_zero(Some(number), &key)).transpose()
    }

    fn finite_strain_material(&self) -> Result<Material> {
        let entry = self.required_material()?;
        let scope = self.resolver.scope();
        let normal = Kinematics::of(self.resolver.physics).sheet_normal();
        Ok(Material {
            // The law is three-dimensional whatever the physics, so it needs a finite bulk modulus.
            elastic: self.elastic(true)?,
            plasticity: entry.plasticity(scope, &self.material_key)?,
            yield_surface: entry.yield_surface(normal, scope, &self.material_key)?,
        })
    }

    /// Reads the forming limit curve. Its estimate needs the thickness in millimetres, which a
    /// model without units is taken to be in.
    fn forming_limit(&self) -> Result<Option<FormingLimit>> {
        let Resolver { document, design, .. } = self.resolver;
        let shape = &design.patches[self.patch];
        let thickness = document.patches[self.patch]
            .thickness_at(&design.scope, shape.point(shape.domain().center()));
        let millimetres = thickness * document.units.length_factor_to(Units::Millimetre);
        self.required_material()?.forming_limit_curve(
            millimetres,
            &design.scope,
            &self.material_key,
        )
    }
}
