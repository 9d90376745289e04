//! The rows for the three-dimensional shape of a rigid tool, the solver of a nonlinear study, and
//! the forming limit curve.

use eframe::egui::Ui;

use crate::app::widgets::{Property, PropertyForm};
use crate::formats::parse_number_pairs;
use crate::model::tool_surface::{AroundEntry, BoxEntry, CoordinateAxis};
use crate::model::{
    AnalysisEntry, CurveEntry, Document, MaterialEntry, Number, OneOrMany, ToolEntry,
};
use crate::resolved::NonlinearSolverKind;
use crate::units::Quantity;

#[derive(Clone, Copy, PartialEq)]
enum ToolShapeChoice {
    Extruded(CoordinateAxis),
    Revolved,
    Around,
    Block,
    Surface(usize),
}

/// Shows the x, y and, if there is one, z component of `numbers` side by side.
pub(super) fn vector_row(
    ui: &mut Ui,
    form: &mut PropertyForm,
    prop: Property,
    numbers: &mut [Number],
) {
    form.components(ui, prop, &["x", "y", "z"], numbers);
}

/// Shows the shape of a tool. A newly chosen shape is about `size` across.
pub(super) fn tool_shape_rows(
    ui: &mut Ui,
    form: &mut PropertyForm,
    draft: &mut Document,
    tool: usize,
    size: f64,
) {
    let is_spare = |&index: &usize| {
        draft.patches[index].dimension() == 2
            && (!draft.is_analysed(index) || draft.patches.len() > 1)
    };
    let surfaces: Vec<String> =
        (0..draft.patches.len()).filter(is_spare).map(|patch| draft.patch_name(patch)).collect();
    let entry = &mut draft.tools[tool];
    let mut kind = match &*entry {
        ToolEntry { surface: Some(names), .. } => ToolShapeChoice::Surface(
            surfaces
                .iter()
                .position(|name| Some(name) == names.as_slice().first())
                .unwrap_or(usize::MAX),
        ),
        ToolEntry { block: Some(_), .. } => ToolShapeChoice::Block,
        ToolEntry { around: Some(_), .. } => ToolShapeChoice::Around,
        ToolEntry { revolve: Some(_), .. } => ToolShapeChoice::Revolved,
        _ => ToolShapeChoice::Extruded(entry.extrude.unwrap_or(CoordinateAxis::Z)),
    };
    let swept = [CoordinateAxis::X, CoordinateAxis::Y, CoordinateAxis::Z]
        .map(|axis| (ToolShapeChoice::Extruded(axis), format!("Extruded along {axis}")));
    let others = [
        (ToolShapeChoice::Revolved, "Revolved"),
        (ToolShapeChoice::Around, "Round a rectangle"),
        (ToolShapeChoice::Block, "Rounded box"),
    ];
    let named = surfaces
        .iter()
        .enumerate()
        .map(|(index, name)| (ToolShapeChoice::Surface(index), format!("Surface {name}")));
    let kinds =
        swept.into_iter().chain(others.map(|(kind, label)| (kind, label.to_owned()))).chain(named);
    if form.choice(ui, Property::new("Shape", "How the tool reaches into space"), &mut kind, kinds)
    {
        change_tool_shape(entry, kind, &surfaces, size);
    }
    let length = |label, tip| Property::new(label, tip).unit(Quantity::Length);
    if let Some(center) = &mut entry.revolve {
        vector_row(
            ui,
            form,
            length("Axis at", "It is upright. The profile gives radius and z"),
            center,
        );
    }
    if let Some(AroundEntry { center, size, corner }) = &mut entry.around {
        center
            .iter_mut()
            .for_each(|point| vector_row(ui, form, length("Centre", "Of the rectangle"), point));
        vector_row(
            ui,
            form,
            length("Size", "The profile gives the distance outside it, and z"),
            size,
        );
        form.optional_number(ui, length("Corner", "The radius in plan").hint("0"), corner);
    }
    if let Some(BoxEntry { center, size, radius, corner }) = &mut entry.block {
        vector_row(ui, form, length("Centre", "Of the box"), center);
        vector_row(ui, form, length("Size", "Of the box"), size);
        form.number(ui, length("Radius", "Of its level edges"), radius);
        form.optional_number(ui, length("Corner", "The radius in plan").hint("the same"), corner);
    }
    if entry.surface.is_some() {
        form.switch(
            ui,
            Property::new("Flip", "The body is where the normals point, unless this is on"),
            &mut entry.flip,
        );
    }
}

fn change_tool_shape(entry: &mut ToolEntry, kind: ToolShapeChoice, surfaces: &[String], size: f64) {
    let size = 10f64.powf(size.log10().floor());
    let mut profile = std::mem::take(&mut entry.profile);
    let origin = || [0.0, 0.0].map(Number::from);
    if profile.is_empty() {
        let line = vec![[size, size].map(Number::from), [0.0, size].map(Number::from)];
        profile.push(CurveEntry { line: Some(line), ..CurveEntry::default() });
    }
    let bare = ToolEntry {
        name: entry.name.clone(),
        friction: entry.friction.clone(),
        ..ToolEntry::default()
    };
    *entry = match kind {
        ToolShapeChoice::Extruded(axis) => ToolEntry {
            profile,
            extrude: Some(axis).filter(|axis| *axis != CoordinateAxis::Z),
            ..bare
        },
        ToolShapeChoice::Revolved => ToolEntry { profile, revolve: Some(origin()), ..bare },
        ToolShapeChoice::Around => {
            let around = AroundEntry {
                center: Some(origin()),
                size: [size; 2].map(Number::from),
                corner: None,
            };
            ToolEntry { profile, around: Some(around), ..bare }
        }
        ToolShapeChoice::Block => {
            let center = [0.0, 0.0, size].map(Number::from);
            let sizes = [size; 3].map(Number::from);
            ToolEntry {
                block: Some(BoxEntry {
                    center,
                    size: sizes,
                    radius: (0.2 * size).into(),
                    corner: None,
                }),
                ..bare
            }
        }
        ToolShapeChoice::Surface(index) => {
            ToolEntry { surface: surfaces.get(index).cloned().map(OneOrMany::One), ..bare }
        }
    };
}

pub(super) fn stepping_label(stepping: NonlinearSolverKind) -> (NonlinearSolverKind, String) {
    let label = match stepping {
        NonlinearSolverKind::Implicit => "Implicit",
        NonlinearSolverKind::ArcLength => "Arc-length",
        NonlinearSolverKind::Explicit => "Explicit",
    };
    (stepping, label.to_owned())
}

pub(super) const SOLVER: Property =
    Property::new("Solver", "Arc-length follows a snap-through, and explicit suits a deep draw");
pub(super) const LAYERS: Property =
    Property::new("Layers", "The points through the thickness: an odd number")
        .hint("9, or 5 if explicit");

pub(super) fn solver_rows(ui: &mut Ui, form: &mut PropertyForm, analysis: &mut AnalysisEntry) {
    let is_shell = analysis.physics.is_shell();
    let solvers = [NonlinearSolverKind::Implicit, NonlinearSolverKind::ArcLength]
        .into_iter()
        .chain(is_shell.then_some(NonlinearSolverKind::Explicit));
    if form.choice(ui, SOLVER, &mut analysis.solver, solvers.map(stepping_label)) {
        analysis.speed = None;
    }
    if analysis.solver == NonlinearSolverKind::Explicit || analysis.speed.is_some() {
        let prop = Property::new("Speed", "The highest of the tools").unit(Quantity::Speed);
        form.optional_number(ui, prop.hint("0.1% of sound's"), &mut analysis.speed);
    }
    if is_shell || analysis.layers.is_some() {
        form.integer(ui, LAYERS, 3..=41, &mut analysis.layers);
    }
}

pub(super) fn forming_limit_row(
    ui: &mut Ui,
    form: &mut PropertyForm,
    material: &mut MaterialEntry,
) {
    let rows =
        material.forming_limit.iter().flatten().map(|[minor, major]| format!("{minor}, {major}"));
    let prop = Property::new(
        "Forming limit",
        "Minor and major true strains, like -0.2, 0.5; 0, 0.3; 0.3, 0.4",
    )
    .hint("Keeler-Brazier");
    let read = |text: &str| (!text.trim().is_empty()).then(|| parse_number_pairs(text)).transpose();
    if let Some(pairs) = form.text(ui, prop, &rows.collect::<Vec<_>>().join("; "), read) {
        material.forming_limit =
            pairs.map(|points| points.into_iter().map(|pair| pair.map(Number::from)).collect());
    }
}
