//! Resolves the rigid tools and the stages of a nonlinear study.

use glam::DVec3;
use indexmap::IndexMap;

use super::{Resolver, check_unique_names};
use crate::error::{Key, Result};
use crate::model::{Number, StageEntry};
use crate::resolved::{ResolvedTool, StagePlan};
use crate::text::suggestion;

impl Resolver<'_> {
    pub(super) fn tools(&self) -> Result<Vec<ResolvedTool>> {
        let resolve = |index: usize| {
            let key = Key::entry("tool", index).field("friction");
            Ok(ResolvedTool {
                name: self.document.tool_name(index),
                surface: self.document.tool_surface(self.design, index)?,
                friction: self
                    .scope()
                    .at_least_zero(self.document.tools[index].friction.as_ref(), &key)?,
            })
        };
        (0..self.document.tools.len()).map(resolve).collect()
    }

    /// Returns the plan of each stage. A document without stages gets one that applies the loads.
    pub(super) fn stages(&self) -> Result<Vec<StagePlan>> {
        let document = self.document;
        let scope = self.scope();
        let names: Vec<String> =
            (0..document.tools.len()).map(|tool| document.tool_name(tool)).collect();
        check_unique_names("tool", &names)?;
        let by_tool = |vectors: &IndexMap<String, Vec<Number>>,
                       key: Key|
         -> Result<Vec<Option<DVec3>>> {
            let mut found = vec![None; names.len()];
            for (name, vector) in vectors {
                let Some(tool) = names.iter().position(|known| known == name) else {
                    let cure = if names.is_empty() {
                        "Add a ⟦[[tool]]‖rigid tool⟧.".to_owned()
                    } else {
                        suggestion(name, names.iter().map(String::as_str))
                    };
                    return Err(key.field(name).error(format!("no tool is called `{name}`"), cure));
                };
                let vector = scope.vector(vector, &key.field(name))?;
                if vector.z != 0.0 && !self.moves_along(2) {
                    return Err(key.field(name).error("a plane body has no z", "Give x and y."));
                }
                found[tool] = Some(vector);
            }
            Ok(found)
        };
        let mut current = StagePlan {
            name: String::new(),
            key: Key::top("analysis"),
            load_factor: 1.0,
            moves: Vec::new(),
            forces: vec![None; names.len()],
            is_released: false,
        };
        let default_stage = [StageEntry::default()];
        let entries =
            if document.stages.is_empty() { &default_stage } else { &document.stages[..] };
        let plan = |(index, stage): (usize, &StageEntry)| {
            let key = Key::entry("stage", index);
            let moves = by_tool(&stage.moves, key.field("move"))?;
            let forces = by_tool(&stage.forces, key.field("force"))?;
            current.is_released |= stage.release;
            for (tool, name) in names.iter().enumerate() {
                match (moves[tool], forces[tool]) {
                    (None, None) => {}
                    _ if current.is_released => {
                        return Err(key.error(
                            format!("`{name}` has been taken away"),
                            "Drive it in a stage before the release.",
                        ));
                    }
                    (Some(_), Some(_)) => {
                        return Err(
                            key.error(format!("`{name}` has both a move and a force"), "Keep one.")
                        );
                    }
                    (_, force) => current.forces[tool] = force,
                }
            }
            if let Some(factor) = &stage.load_factor {
                current.load_factor = scope.value(factor, &key.field("load_factor"))?;
            }
            current.moves = moves.into_iter().map(Option::unwrap_or_default).collect();
            current.name = document.stage_name(index);
            if !document.stages.is_empty() {
                current.key = key;
            }
            Ok(current.clone())
        };
        entries.iter().enumerate().map(plan).collect()
    }
}
