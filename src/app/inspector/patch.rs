//! The page of a patch: its section properties, its degrees and knots, and its own refinement
//! recipe.

use std::sync::Arc;

use eframe::egui::Ui;

use super::figures::loop_rows;
use super::place::hole_offer_button;
use super::refinement::{automatic_rows, recipe_rows};
use super::sections::section_value_rows;
use super::{comma_separated, command_buttons, number_items, selection_title};
use crate::app::actions::Action;
use crate::app::context::PanelContext;
use crate::app::drawer::DrawerTab;
use crate::app::tree::PATCH_ICONS;
use crate::app::widgets::{Property, PropertyForm, parse_integer, value_text};
use crate::app::{icons, widgets};
use crate::edit;
use crate::editor::{EditorCommand, ToolKind};
use crate::error::{Error, Key, Result};
use crate::model::{Design, Document, Number, OneOrMany, PatchEntry, Place};
use crate::spline::{DIRECTION_NAMES, KnotVector, MAX_DEGREE};
use crate::units::Quantity;

/// Measuring a larger net in every frame of a drag would slow the drag.
const MAX_MEASURED_POINTS: usize = 400;

pub(super) fn patch_page(
    ui: &mut Ui,
    context: &PanelContext,
    form: &mut PropertyForm,
    draft: &mut Document,
    patch: usize,
) {
    use EditorCommand::*;
    let dimension = draft.patches[patch].dimension().clamp(1, 3);
    let is_region = draft.patches[patch].is_region();
    match is_region {
        true => selection_title(ui, context, icons::PENTAGON, "Region"),
        false => selection_title(
            ui,
            context,
            PATCH_ICONS[dimension - 1],
            ["Curve", "Surface", "Volume"][dimension - 1],
        ),
    }
    hole_offer_button(ui, context);
    let prop = Property::new("Name", "Supports and loads follow a new name");
    let renamed = form.text(ui, prop, &draft.patch_name(patch), |name| {
        let mut renamed = draft.clone();
        edit::rename_patch(&mut renamed, patch, name).map(|()| renamed)
    });
    if let Some(renamed) = renamed {
        *draft = renamed;
    }
    shared_section_rows(ui, form, draft, &[patch]);
    let mut entry = PatchEntry::clone(&draft.patches[patch]);
    size_reading(ui, context, form, &[Place { patch, sides: Vec::new(), edge: None }]);
    let mut has_own_refinement = entry.refine.is_some();
    if form.switch(
        ui,
        Property::new(
            "Own refinement",
            "Refine this patch in its own way, and not as the rest of the model",
        ),
        &mut has_own_refinement,
    ) {
        entry.refine = has_own_refinement.then(|| draft.shared_recipe());
    }
    if let Some(refine) = &mut entry.refine {
        if draft.can_have_automatic_mesh() {
            automatic_rows(ui, form, refine);
        }
        recipe_rows(ui, form, refine, is_region);
    }
    if form.edit_label.is_some() && entry != *draft.patches[patch] {
        draft.patches[patch] = Arc::new(entry);
    }
    loop_rows(ui, context, patch);
    if is_region {
        return command_buttons(ui, context, &[Tool(ToolKind::Round), Duplicate]);
    }
    widgets::section(ui, "Design net");
    for direction in 0..draft.patches[patch].knots.len().min(3) {
        direction_rows(ui, context, form, draft, patch, direction);
    }
    ui.add_space(4.0);
    if widgets::button(ui, "Table of points", DrawerTab::Points.caption().tip).clicked() {
        context.queue(Action::Tab(DrawerTab::Points));
    }
    command_buttons(ui, context, &[Reverse(0), Reverse(1), Reverse(2), Swap, Duplicate, Unfold]);
    if dimension == 1 && !draft.is_tool_curve(patch) {
        command_buttons(ui, context, &[FillLoops, MakeTool]);
    }
}

/// Shows the length, area or volume of `places`, if they all have the same dimension.
pub(super) fn size_reading(
    ui: &mut Ui,
    context: &PanelContext,
    form: &mut PropertyForm,
    places: &[Place],
) {
    let Ok(design) = context.editor.design() else { return };
    let sites: Vec<_> = places.iter().map(|place| place.site(design)).collect();
    let Some(dimension) = sites.first().map(|site| site.part.dimension()) else { return };
    if dimension == 0 || sites.iter().any(|site| site.part.dimension() != dimension) {
        return;
    }
    let (label, quantity) =
        [("Length", Quantity::Length), ("Area", Quantity::Area), ("Volume", Quantity::Volume)]
            [dimension - 1];
    let points: usize = sites.iter().map(|site| design.patches[site.patch].points().len()).sum();
    let id = ui.scope_id().with("size");
    let revision = context.editor.revision();
    let is_trimmed = sites.iter().any(|site| design.trims[site.patch].is_some());
    let is_costly = (is_trimmed || points > MAX_MEASURED_POINTS) && context.editor.is_dragging();
    let known = ui
        .data(|data| data.get_temp::<(u64, f64)>(id))
        .filter(|&(measured_at, _)| is_costly || measured_at == revision);
    let known = known
        .unwrap_or_else(|| (revision, sites.iter().map(|&site| design.site_measure(site)).sum()));
    ui.data_mut(|data| data.insert_temp(id, known));
    let (_, size) = known;
    form.read_only(
        ui,
        Property::new(label, "Of the exact shape"),
        &value_text(size, form.units.symbol(quantity)),
    );
}

fn direction_rows(
    ui: &mut Ui,
    context: &PanelContext,
    form: &mut PropertyForm,
    draft: &mut Document,
    patch: usize,
    d: usize,
) {
    let entry = draft.patches[patch].clone();
    let name = DIRECTION_NAMES[d];
    let design = context.editor.design().ok();
    let degree = entry.degree.along(d).map(usize::to_string).unwrap_or_default();
    let label = &format!("Degree {name}");
    let tip = "Raising it keeps the shape; lowering it keeps the points";
    let scope = form.scope.clone();
    let elevated = form.text(ui, Property::new(label, tip), &degree, |text| {
        with_degree(draft, design, patch, d, parse_integer(text, &(1..=MAX_DEGREE), &scope)?)
    });
    let label = &format!("Knots {name}");
    let prop = Property::new(
        label,
        "Change knots, or add some to insert them, or leave some out to remove them",
    );
    let units = form.units;
    let knotted = form.text(ui, prop, &comma_separated(&entry.knots[d]), |text| {
        let knots =
            number_items(text).into_iter().map(|knot| units.read(knot, Quantity::Plain, &scope));
        with_knots(draft, design, patch, d, knots.collect::<Result<_>>()?)
    });
    if let Some(new) = elevated.or(knotted) {
        *draft = new;
    }
}

/// Shows the section properties of the first of `patches`, and applies any change to all of them.
pub(super) fn shared_section_rows(
    ui: &mut Ui,
    form: &mut PropertyForm,
    draft: &mut Document,
    patches: &[usize],
) {
    section_value_rows(ui, form, draft, patches);
    let Some(old) = patches.first().map(|&first| draft.patches[first].clone()) else { return };
    let mut new = PatchEntry::clone(&old);
    material_rows(ui, form, draft, &mut new);
    for &patch in patches.iter().filter(|_| form.edit_label.is_some()) {
        if new.construction != old.construction {
            Arc::make_mut(&mut draft.patches[patch]).construction = new.construction;
        }
        if new.material != old.material {
            Arc::make_mut(&mut draft.patches[patch]).material.clone_from(&new.material);
        }
    }
}

fn material_rows(
    ui: &mut Ui,
    form: &mut PropertyForm,
    document: &Document,
    entry: &mut PatchEntry,
) {
    let prop = Property::new("Construction", "Drawn, but left out of the analysis");
    form.switch(ui, prop, &mut entry.construction);
    let is_body = !entry.construction && document.analysis.is_some();
    if is_body || entry.material.is_some() {
        let names = (0..document.materials.len()).map(|index| document.material_name(index));
        let default_label =
            names.clone().next().map_or("None".to_owned(), |first| format!("Default ({first})"));
        let choices =
            [(None, default_label)].into_iter().chain(names.map(|name| (Some(name.clone()), name)));
        form.choice(
            ui,
            Property::new("Material", "What it is made of").hint("Missing"),
            &mut entry.material,
            choices,
        );
    }
}

/// Returns `document` with the degree of `patch` along `d` changed. Without a `design` the geometry
/// is invalid, and the value is written as it is so that the user can mend it.
fn with_degree(
    document: &Document,
    design: Option<&Arc<Design>>,
    patch: usize,
    d: usize,
    degree: usize,
) -> Result<Document> {
    let mut new = document.clone();
    let axis = design.map(|design| &design.patches[patch].axes()[d]);
    if let Some(axis) = axis.filter(|axis| axis.degree() <= degree) {
        for _ in axis.degree()..degree {
            let design = Design::new(&new)?;
            edit::elevate_degree(&mut new, &design, patch, d)?;
        }
        return Ok(new);
    }
    let entry = Arc::make_mut(&mut new.patches[patch]);
    let degree_along =
        |e| if e == d { degree } else { entry.degree.along(e).copied().unwrap_or(degree) };
    entry.degree = OneOrMany::Many((0..entry.knots.len()).map(degree_along).collect());
    if let Some(axis) = axis {
        entry.knots[d] = KnotVector::uniform(degree, axis.count())?
            .knots()
            .iter()
            .map(|&knot| knot.into())
            .collect();
        Design::new(&new)?;
    }
    Ok(new)
}

fn with_knots(
    document: &Document,
    design: Option<&Arc<Design>>,
    patch: usize,
    d: usize,
    knots: Vec<Number>,
) -> Result<Document> {
    let mut new = document.clone();
    let Some(design) = design else {
        Arc::make_mut(&mut new.patches[patch]).knots[d] = knots;
        return Ok(new);
    };
    let axis = &design.patches[patch].axes()[d];
    let values = knots.iter().map(|knot| design.scope.value(knot, &Key::default()));
    let wanted = KnotVector::new(axis.degree(), values.collect::<Result<_>>()?)?;
    if wanted.knots().len() != axis.knots().len() {
        let surplus = |a: &KnotVector, b: &KnotVector| -> Vec<f64> {
            let extra = |(knot, count): (f64, usize)| {
                vec![knot; count.saturating_sub(b.multiplicity(knot))]
            };
            a.inner_knots().flat_map(extra).collect()
        };
        let added = surplus(&wanted, axis);
        let removed = surplus(axis, &wanted);
        if wanted.domain() != axis.domain()
            || axis.count() + added.len() != wanted.count() + removed.len()
        {
            return Err(Error::input(
                "the ends differ as well as the number of knots",
                "Change the ends first, then add or remove knots between them.",
            ));
        }
        for (index, &knot) in added.iter().chain(&removed).enumerate() {
            let change = if index < added.len() { edit::insert_knot } else { edit::remove_knot };
            let design = Design::new(&new)?;
            change(&mut new, &design, patch, d, knot)?;
        }
    }
    let design = Design::new(&new)?;
    edit::set_knots(&mut new, &design, patch, d, knots)?;
    Ok(new)
}
