//! The rows of a refinement recipe, for the model or for one patch.

use eframe::egui::{self, Ui};

use super::{comma_separated, command_buttons, number_items, page_title};
use crate::app::context::PanelContext;
use crate::app::widgets::{Property, PropertyForm, counted, parse_integer};
use crate::app::{icons, widgets};
use crate::editor::{EditorCommand, ToolKind};
use crate::error::Result;
use crate::model::MAX_FINAL_HALVINGS;
use crate::model::{Document, OneOrMany, Refine, Scope};
use crate::resolved::MAX_LEVELS;
use crate::spline::MAX_DEGREE;
use crate::units::Quantity;

const MAX_PARTS: usize = 1_000_000;
/// The table of the mesh lists no more patches than this.
const MAX_LISTED_PATCHES: usize = 24;

pub(super) fn refinement_page(
    ui: &mut Ui,
    context: &PanelContext,
    form: &mut PropertyForm,
    draft: &mut Document,
) {
    use EditorCommand::*;
    page_title(ui, icons::GRID_3_X_3, "Refinement", |_| ());
    widgets::note(
        ui,
        "The shape that you edit stays coarse. Refinement makes the mesh that is solved.",
    );
    let mut refine = draft.shared_recipe();
    let has_region = draft.patches.iter().any(|entry| entry.is_region());
    if draft.can_have_automatic_mesh() {
        automatic_rows(ui, form, &mut refine);
    }
    recipe_rows(ui, form, &mut refine, has_region);
    if refine != draft.shared_recipe() {
        draft.set_shared_recipe(refine);
    }
    command_buttons(
        ui,
        context,
        &[RefineH, RefineP, RefineK, Tool(ToolKind::Brush), Coarsen, ResetRefinement],
    );
    let Ok(design) = context.editor.design() else { return };
    widgets::section(ui, if draft.shared_recipe().automatic { "First mesh" } else { "Mesh" });
    widgets::table_row(ui, &["Patch", "Degree", "Elements", "Functions"], true);
    let mut total = 0.0;
    let patches = draft.analysed_patches();
    for (row, &patch) in patches.iter().enumerate() {
        let Ok(axes) = design.recipes[patch].refined_sizes(&design.patches[patch]) else {
            continue;
        };
        total += axes.iter().map(|axis| axis.spans).product::<f64>();
        if row >= MAX_LISTED_PATCHES {
            continue;
        }
        let by_direction = |values: Vec<f64>| comma_separated(&values).replace(", ", "×");
        let degrees = comma_separated(&axes.iter().map(|axis| axis.degree).collect::<Vec<_>>());
        let spans = by_direction(axes.iter().map(|axis| axis.spans).collect());
        let counts = by_direction(axes.iter().map(|axis| axis.count).collect());
        widgets::table_row(ui, &[draft.patch_name(patch), degrees, spans, counts], false);
    }
    if patches.len() > MAX_LISTED_PATCHES {
        widgets::note(ui, format!("And {} more.", patches.len() - MAX_LISTED_PATCHES));
    }
    widgets::note(ui, format!("{} in all.", counted(total as usize, "element")));
}

/// Shows whether the program chooses the mesh, and how often it then halves it.
pub(super) fn automatic_rows(ui: &mut Ui, form: &mut PropertyForm, refine: &mut Refine) {
    let prop =
        Property::new("Automatic", "Refine the mesh where it needs it, until the results converge");
    form.switch(ui, prop, &mut refine.automatic);
    if refine.automatic {
        let prop = Property::new(
            "Halve again",
            "How often every element of the automatic mesh is then halved",
        );
        form.integer(ui, prop.hint("0"), 0..=MAX_FINAL_HALVINGS, &mut refine.halvings);
    } else {
        refine.halvings = None;
    }
}

/// Shows the rows of `refine` and of its further steps. Returns whether it changed.
pub(super) fn recipe_rows(
    ui: &mut Ui,
    form: &mut PropertyForm,
    refine: &mut Refine,
    has_region: bool,
) -> bool {
    let before = refine.clone();
    let defaults = has_region.then(|| refine.clone().with_grid_defaults());
    if !has_region {
        let prop =
            Property::new("Elements", "Cut the surfaces into about this many of even size first");
        let mut count = refine.elements.map(OneOrMany::One);
        list_row(ui, form, prop.hint("as drawn"), &mut count, |text, scope| {
            parse_integer(text, &(1..=MAX_PARTS), scope)
        });
        refine.elements = count.and_then(|count| count.along(0).copied());
    }
    step_rows(ui, form, refine, defaults.as_ref());
    // Whoever types a split wants that mesh.
    if refine.split.is_some() && refine.split != before.split {
        refine.automatic = false;
        refine.halvings = None;
    }
    let prop = Property::new(
        "Tolerance",
        "Refine adaptively until the estimated relative error in energy is below this, like 0.01",
    );
    form.optional_number(ui, prop.hint("not adaptive"), &mut refine.tolerance);
    if has_region || refine.offset.is_some() {
        let prop =
            Property::new("Grid offset", "How far the grid of a region is moved along x and y")
                .unit(Quantity::Length);
        let units = form.units;
        list_row(ui, form, prop.hint("0"), &mut refine.offset, |text, scope| {
            units.read(text, prop.quantity, scope)
        });
    }
    let mut removed = None;
    for (index, step) in refine.steps.iter_mut().enumerate().filter(|(_, step)| !step.is_local()) {
        ui.push_id(index, |ui| {
            widgets::section_with(ui, &format!("Then, step {}", index + 2), |ui| {
                if widgets::icon_button(ui, icons::X, "Remove the step", "Remove this step")
                    .clicked()
                {
                    removed = Some(index);
                }
            });
            step_rows(ui, form, step, None);
        });
    }
    if let Some(index) = removed {
        refine.steps.remove(index);
    }
    if widgets::button(ui, "Add a step", "Refine once more after this, where the order matters")
        .clicked()
    {
        refine.steps.push(Refine::default());
    }
    local_steps(ui, form, &mut refine.steps);
    form.record_edit("refinement", refine.steps.len() != before.steps.len());
    *refine != before
}

/// Shows the local refinement steps, folded away because the brush makes dozens.
fn local_steps(ui: &mut Ui, form: &mut PropertyForm, steps: &mut Vec<Refine>) {
    let count = steps.iter().filter(|step| step.is_local()).count();
    if count == 0 {
        return;
    }
    let mut clears = false;
    let mut removed = None;
    widgets::section_with(ui, "Local refinement", |ui| {
        clears = widgets::icon_button(
            ui,
            icons::TRASH_2,
            "Clear the local refinement",
            "Remove every local step",
        )
        .clicked();
    });
    egui::CollapsingHeader::new(counted(count, "place")).id_salt("local steps").show_unindented(
        ui,
        |ui| {
            for (number, (index, step)) in
                steps.iter_mut().enumerate().filter(|(_, step)| step.is_local()).enumerate()
            {
                ui.push_id(index, |ui| {
                    widgets::section_with(ui, &format!("Place {}", number + 1), |ui| {
                        let button = widgets::icon_button(
                            ui,
                            icons::X,
                            "Remove the place",
                            "Remove this place",
                        );
                        removed = removed.or(button.clicked().then_some(index));
                    });
                    local_step_rows(ui, form, step);
                });
            }
        },
    );
    removed.into_iter().for_each(|index| drop(steps.remove(index)));
    steps.retain(|step| !(clears && step.is_local()));
}

/// Shows where a step refines, if it does not refine everywhere.
fn local_step_rows(ui: &mut Ui, form: &mut PropertyForm, step: &mut Refine) {
    let corners = step.within.iter_mut().flatten().zip(["From", "To"]);
    for (point, label) in corners.chain(step.near.iter_mut().zip(["Near"])) {
        let prop = Property::new(label, "A point of the undeformed body").unit(Quantity::Length);
        form.vector(ui, prop, 0..point.len().min(3), point);
    }
    if step.within.is_some()
        || step.near.is_some()
        || step.radius.is_some()
        || step.levels.is_some()
    {
        let prop = Property::new("Radius", "How far from there it reaches").unit(Quantity::Length);
        form.optional_number(ui, prop.hint("0"), &mut step.radius);
        let prop = Property::new("Halvings", "How often the elements are halved there").hint("1");
        form.integer(ui, prop, 1..=MAX_LEVELS, &mut step.levels);
    }
}

/// Shows the rows of one step. `defaults` holds what a region takes where nothing is given.
fn step_rows(ui: &mut Ui, form: &mut PropertyForm, step: &mut Refine, defaults: Option<&Refine>) {
    let hint = |list: Option<&OneOrMany<usize>>, other: &str| {
        list.map_or(other.to_owned(), |values| comma_separated(values.as_slice()))
    };
    let degree = hint(defaults.and_then(|refine| refine.degree.as_ref()), "as drawn");
    let split = hint(defaults.and_then(|refine| refine.split.as_ref()), "1");
    let prop =
        Property::new("Degree", "First elevate to this degree: one, or one for each direction");
    list_row(ui, form, prop.hint(&degree), &mut step.degree, |text, scope| {
        parse_integer(text, &(1..=MAX_DEGREE), scope)
    });
    let prop = Property::new(
        "Split",
        match defaults {
            Some(_) => {
                "The number of elements along the longer side of a region, or in each span of a net"
            }
            None => "Then split each span in this many: one, or one for each direction",
        },
    );
    list_row(ui, form, prop.hint(&split), &mut step.split, |text, scope| {
        parse_integer(text, &(1..=MAX_PARTS), scope)
    });
    let prop = Property::new("Continuity", "At the new knots; 0 gives classical finite elements");
    let orders = -1..=MAX_DEGREE as i64 - 1;
    list_row(ui, form, prop.hint("degree − 1"), &mut step.continuity, |text, scope| {
        parse_integer(text, &orders, scope)
    });
    let prop =
        Property::new("Grading", "The size of the last part of a span over that of the first");
    let units = form.units;
    list_row(ui, form, prop.hint("1"), &mut step.grading, |text, scope| {
        units.read(text, prop.quantity, scope)
    });
    let prop = Property::new("Spacing", "Whether new knots are even in the parameter or in length");
    form.keyword(ui, prop.hint("Default"), &mut step.spacing);
    let prop =
        Property::new("Faceted", "Replace the geometry by linear elements through the corners");
    form.switch(ui, prop, &mut step.faceted);
    local_step_rows(ui, form, step);
}

fn list_row<T: ToString>(
    ui: &mut Ui,
    form: &mut PropertyForm,
    prop: Property,
    list: &mut Option<OneOrMany<T>>,
    read: impl Fn(&str, &Scope) -> Result<T>,
) {
    let text = list.as_ref().map(|list| comma_separated(list.as_slice())).unwrap_or_default();
    let scope = form.scope.clone();
    let typed = form.text(ui, prop, &text, |text| {
        number_items(text).into_iter().map(|item| read(item, &scope)).collect()
    });
    if let Some(values) = typed {
        *list = OneOrMany::of(values);
    }
}
