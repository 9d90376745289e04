//! What was solved, as tables: units, parameters, body, materials, supports, loads and stages.
//!
//! Entries are listed from their serialised form, so no key of the model file can be left out.

use serde::Serialize;
use serde_json::Value;

use super::Report;
use super::html::{Html, dim, number, table, text, with_unit};
use crate::error::Key;
use crate::text::significant;
use crate::units::{Quantity, Units};

/// A longer list is only counted: the model file has it whole.
const MAX_LIST_LENGTH: usize = 8;
const MAX_PATCHES: usize = 40;
/// The keys whose texts are names rather than formulas.
const NAME_KEYS: [&str; 6] = ["file", "on", "kind", "method", "material", "test"];

fn quantity_of_key(key: &str) -> Quantity {
    match key {
        "young" | "strength" | "pressure" | "traction" => Quantity::Stress,
        "ux" | "uy" | "uz" | "un" | "at" | "thickness" | "depth" | "move" | "path" => {
            Quantity::Length
        }
        "density" => Quantity::Density,
        "conductivity" => Quantity::Conductivity,
        "area" => Quantity::Area,
        "inertia" => Quantity::SecondMoment,
        "force" => Quantity::Force,
        "line_force" => Quantity::ForcePerLength,
        "body_force" => Quantity::ForcePerVolume,
        "gravity" => Quantity::Acceleration,
        "moment" => Quantity::Moment,
        "slope" => Quantity::Rotation,
        _ => Quantity::Plain,
    }
}

impl Report<'_> {
    pub(super) fn inputs(&self) -> Html {
        let document = &self.solution.document;
        let has_no_process = self.document.process.is_none();
        [
            self.facts(),
            self.process().headed("Process"),
            self.parameters().headed("Parameters"),
            self.entries(&document.materials, |k| document.material_name(k), &[])
                .headed("Materials"),
            if has_no_process { self.body().headed("Body") } else { Html::default() },
            self.entries(&document.imports, |k| format!("import-{}", k + 1), &[]).headed("Imports"),
            self.entries(&document.cracks, |k| document.crack_name(k), &[]).headed("Cracks"),
            self.entries(&document.inclusions, |k| document.inclusion_name(k), &["outline"])
                .headed("Inclusions"),
            self.entries(&document.supports, |k| document.support_name(k), &[]).headed("Supports"),
            self.entries(&document.loads, |k| document.load_name(k), &[]).headed("Loads"),
            self.entries(
                if has_no_process { &document.tools[..] } else { &[] },
                |k| document.tool_name(k),
                &["profile"],
            )
            .headed("Tools"),
            self.entries(
                if has_no_process { &document.stages[..] } else { &[] },
                |k| document.stage_name(k),
                &[],
            )
            .headed("Stages"),
        ]
        .into_iter()
        .collect()
    }

    fn facts(&self) -> Html {
        let solution = self.solution;
        let units = match self.document.units {
            Units::None => "None stated: any consistent system".to_owned(),
            _ => [Quantity::Length, Quantity::Force, Quantity::Stress, Quantity::Density]
                .map(|quantity| self.unit(quantity))
                .join(", "),
        };
        let counts = format!(
            "{} elements, {} unknowns",
            solution.mesh.space.elements().len(),
            solution.dofs
        );
        let energy = solution.energy().filter(|_| !solution.physics.is_scalar());
        let rows = [
            Some(("Analysis", text(format!("{}, {}", solution.physics, solution.study)))),
            Some(("Units", text(units))),
            Some(("Mesh", text(counts))),
            (!solution.steps().is_empty())
                .then(|| ("Steps", text(solution.final_state().to_string()))),
            energy.map(|energy| {
                ("Strain energy", with_unit(number(energy), self.unit(Quantity::Energy)))
            }),
            Some(("Solved in", with_unit(text(significant(solution.timings.total, 2)), "s"))),
        ];
        listing(rows.into_iter().flatten().map(|(name, value)| (name.to_owned(), value)))
    }

    fn process(&self) -> Html {
        let Some(process) = &self.document.process else { return Html::default() };
        let rows = process.kind.dimensions().iter().filter_map(|&dimension| {
            let value = self.value(&serde_json::to_value(process.get(dimension)?).ok()?, true);
            let unit = self.unit(dimension.quantity());
            Some((dimension.label().to_owned(), with_unit(text(value), unit)))
        });
        listing([("Kind".to_owned(), text(process.kind.to_string()))].into_iter().chain(rows))
    }

    fn parameters(&self) -> Html {
        listing(self.document.parameters.iter().filter_map(|(name, number)| {
            Some((name.clone(), text(self.value(&serde_json::to_value(number).ok()?, true))))
        }))
    }

    fn body(&self) -> Html {
        let mesh = &self.solution.mesh;
        let left_out = ["degree", "knots", "points", "weights", "refine", "outline", "holes"];
        let row = |(index, patch): (usize, &crate::spline::Patch)| {
            let degrees: Vec<String> =
                patch.axes().iter().map(|axis| axis.degree().to_string()).collect();
            let elements = mesh
                .space
                .elements()
                .iter()
                .filter(|cell| mesh.document_patches[cell.element.patch] == index);
            let meshed = pair("degree", text(degrees.join(" × ")))
                + pair("elements", text(elements.count().to_string()));
            (
                self.solution.document.patch_name(index),
                meshed + self.key_value_pairs(&self.solution.document.patches[index], &left_out),
            )
        };
        let more = mesh.document_patches.len().checked_sub(MAX_PATCHES).filter(|&more| more > 0);
        let more = more.map(|more| (format!("{more} more"), dim("in the model file")));
        listing(self.solution.patches().take(MAX_PATCHES).map(row).chain(more))
    }

    fn entries(
        &self,
        entries: &[impl Serialize],
        name: impl Fn(usize) -> String,
        left_out: &[&str],
    ) -> Html {
        listing(
            entries
                .iter()
                .enumerate()
                .map(|(k, entry)| (name(k), self.key_value_pairs(entry, left_out))),
        )
    }

    /// Each key that `entry` has, with its value and unit.
    fn key_value_pairs(&self, entry: &impl Serialize, left_out: &[&str]) -> Html {
        let Ok(Value::Object(keys)) = serde_json::to_value(entry) else { return Html::default() };
        let given = keys.iter().filter(|(key, value)| {
            !value.is_null() && *key != "name" && !left_out.contains(&key.as_str())
        });
        let shown = |(key, value): (&String, &Value)| {
            let value = text(self.value(value, !NAME_KEYS.contains(&key.as_str())));
            pair(&key.replace('_', " "), with_unit(value, self.unit(quantity_of_key(key))))
        };
        given.map(shown).collect()
    }

    /// Formats a value. A formula is followed by what it evaluates to, if that is one number.
    fn value(&self, value: &Value, has_formulas: bool) -> String {
        let inner = |value| self.value(value, has_formulas);
        match value {
            Value::Number(number) => significant(number.as_f64().unwrap_or_default(), 6),
            Value::String(words) => {
                let scope = &self.solution.design.scope;
                let worked_out = scope.value(&words.as_str().into(), &Key::default()).ok();
                match worked_out.filter(|_| has_formulas) {
                    Some(number) => format!("{words} = {}", significant(number, 6)),
                    None => words.clone(),
                }
            }
            Value::Array(items) if items.len() > MAX_LIST_LENGTH => {
                format!("of {} entries", items.len())
            }
            Value::Array(items) => {
                format!("({})", Vec::from_iter(items.iter().map(inner)).join(", "))
            }
            Value::Object(keys) => {
                let given = keys.iter().filter(|(_, value)| !value.is_null());
                let parts = given.map(|(key, value)| {
                    format!("{key}{} {}", if value.is_object() { ":" } else { "" }, inner(value))
                });
                Vec::from_iter(parts).join(", ")
            }
            Value::Bool(is_on) => if *is_on { "yes" } else { "no" }.to_owned(),
            Value::Null => String::new(),
        }
    }
}

fn pair(key: &str, value: Html) -> Html {
    (dim(key) + text(" ") + value).inside("span class=\"entry\"") + text(" ")
}

fn listing(rows: impl Iterator<Item = (String, Html)>) -> Html {
    table("<", [], rows.map(|(name, value)| vec![text(name), value]))
        .inside("div class=\"listing\"")
}
