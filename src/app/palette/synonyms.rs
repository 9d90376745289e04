//! What other programs and the textbooks call the actions and the fields.
//!
//! Each list has commas between its phrases. Where two lists share a phrase, the one that has it
//! nearer its start is offered first. A phrase belongs here only if the action does that job.

use crate::app::actions::{Action, Switch};
use crate::app::drawer::DrawerTab;
use crate::app::exchange::GeometryTransfer;
use crate::app::export::{PictureExport, ResultFile};
use crate::app::help::HelpTopic;
use crate::app::inspector::InspectorPage;
use crate::editor::{EditorCommand, ToolKind, VisibilityChange};
use crate::model::process::ProcessKind;
use crate::physics::{Field, Study};
use crate::scene::StandardView;
use crate::text::Keyword;
use crate::units::Units;

#[rustfmt::skip]
pub(super) fn action_synonyms(action: Action) -> &'static str {
    match action {
        Action::Edit(EditorCommand::Tool(tool)) => tool_synonyms(tool),
        Action::Edit(command) => command_synonyms(command),
        Action::Toggle(switch) => switch_synonyms(switch),
        Action::Tab(tab) => tab_synonyms(tab),
        Action::New(Some(physics)) | Action::Physics(physics) => physics_synonyms(physics.name()),
        Action::Visibility(VisibilityChange::Hide) => "hide, blank, make invisible, visibility",
        Action::Visibility(VisibilityChange::Isolate) => "isolate, show only, hide the others, solo",
        Action::ShowAll => "unhide, reveal, end the isolation",
        Action::Rename => "change the name",
        Action::New(None) => "home, welcome, close the model",
        Action::Help(HelpTopic::Manual) => "help, documentation, docs, user guide, handbook",
        Action::Help(HelpTopic::Tutorial(_)) => "getting started, how to, learn, walkthrough",
        Action::Help(HelpTopic::Keys) => "shortcuts, keyboard, hotkeys, key bindings, cheat sheet, navigation, orbit, pan, rotate the view, zoom in, zoom out",
        Action::Help(HelpTopic::About) => "version, licence, credits",
        Action::NewProcess(ProcessKind::VBend) => "bend, bending, press brake, air bending, springback, sheet metal, forming",
        Action::NewProcess(ProcessKind::Cup) => "deep drawing, stamping, earing, blank holder, sheet metal, forming",
        Action::NewProcess(ProcessKind::DrawBend) => "u-bend, hat section, sidewall curl, springback, sheet metal, forming",
        Action::NewProcess(ProcessKind::Tensile) => "tension test, dog bone, necking",
        Action::Open => "load a file, open a model, cad, step, stp, iges, igs, dxf",
        Action::Transfer(GeometryTransfer::Import) => "import step, import iges, import dxf, cad, stp, igs",
        Action::Transfer(GeometryTransfer::Export { .. }) => "save, write, convert, cad",
        Action::ToggleGallery => "examples, samples, demos, templates",
        Action::Quit => "exit",
        Action::Page(InspectorPage::Model) => "quadrature, integration points, gauss points, title",
        Action::Page(InspectorPage::Parameters) => "variables, equations, expressions, design table",
        Action::Page(InspectorPage::Refinement) => "mesh, meshing, mesh size, element size, discretisation, adaptive mesh, tolerance",
        Action::Page(InspectorPage::Exact) => "analytical solution, manufactured solution, error norm",
        Action::AddParameter => "variable",
        Action::AddMaterial => "material, material library, steel, aluminium, young's modulus, poisson's ratio, density, yield strength",
        Action::Study(Study::Static) => "linear static, stress analysis, structural",
        Action::Study(Study::Modal) => "eigenfrequency, eigenfrequencies, natural frequency, natural frequencies, modal analysis, frequency, mode shapes, eigenmodes, eigenvalues, resonance",
        Action::Study(Study::Buckling) => "stability, critical load, euler load, load factor, eigenvalues",
        Action::Study(Study::Nonlinear) => "non-linear, plasticity, elastoplastic, large deformation, finite strain, contact",
        Action::Units(Units::Millimetre) => "millimetres, metric",
        Action::Units(Units::Metre) => "si, metres, metric",
        Action::Units(Units::Inch) => "inches, imperial, us customary",
        Action::Units(Units::None) => "dimensionless, unitless",
        Action::RunConvergenceStudy => "mesh convergence, mesh independence, mesh sensitivity, convergence rate",
        Action::CancelSolve => "stop, abort, interrupt",
        Action::SolveNow => "run, calculate, compute, simulate",
        Action::SolveAgain => "rerun, recompute, restart",
        Action::Compare(_) => "fem, fea, lagrange",
        Action::Export(PictureExport::ViewPng) => "screenshot, image, picture, snapshot",
        Action::Export(PictureExport::ViewSvg | PictureExport::PlotSvg) => "vector graphics, figure",
        Action::Export(PictureExport::Gif) => "movie, video, film, record",
        Action::ExportResults(ResultFile::Report) => "html, print, documentation of results",
        Action::ExportResults(ResultFile::Vtu | ResultFile::PlainVtu) => "vtk, vtu, post-processing",
        Action::ExportResults(ResultFile::Csv) => "excel, spreadsheet, table",
        Action::DarkTheme(Some(true)) => "dark mode, night mode, appearance, colour scheme",
        Action::DarkTheme(Some(false)) => "light mode, white background, appearance, colour scheme",
        Action::DarkTheme(None) => "system theme, appearance",
        Action::ScaleInterface(_) => "font size, text size, ui scale, dpi",
        _ => "",
    }
}

#[rustfmt::skip]
fn tool_synonyms(tool: ToolKind) -> &'static str {
    use ToolKind::*;
    match tool {
        Select => "pick, pointer, drag",
        Weight => "rational, conic, nurbs weight",
        AddPoint => "vertex, node, pole, corner",
        InsertKnot => "knot insertion, knot refinement, multiplicity, boehm",
        RemoveKnot => "knot removal, delete knot",
        Split => "divide, cut a patch, subdivide",
        Outline => "sketch, polygon, polyline, profile, contour, cutout, slot",
        Round => "fillet, radius, blend",
        Crack => "fracture, xfem, stress intensity factor, sif",
        Inclusion => "particle, second material",
        Brush => "local refinement, mesh control, hierarchical, mesh",
        Line => "segment, straight",
        Circle => "hole, bore, drill",
        Ellipse => "oval",
        Curve => "nurbs, b-spline, spline, bezier curve, control polygon",
        CurveThrough => "interpolate, interpolation, fit points, spline, b-spline, nurbs",
        Net => "surface, patch, nurbs surface, b-spline surface, nurbs, b-spline, control grid",
        Rectangle => "square, quad",
        Disc => "disk",
        Sector => "ring, annulus",
        Ruled => "loft, ruled surface",
        Coons => "coons patch, boundary surface, fill",
        Extrude => "pad, pull, prism, boss",
        Revolve => "lathe, revolution, spin",
        Thicken => "offset surface, solidify",
        Move => "translate, shift",
        Rotate => "turn",
        Scale => "resize",
        Mirror => "reflect, symmetric copy",
        Support => "constraint, boundary condition, bc, clamp, fixture, fix, fixed, clamped, restraint, dirichlet, pinned, hinge, roller, symmetry, encastre, prescribed displacement, fixed temperature",
        Load => "force, pressure, traction, moment, gravity, self-weight, boundary condition, bc, neumann, body force, heat flux, heat source, convection, robin",
        Probe => "sensor, gauge, query, value at a point",
        PlotLine => "path plot, graph, stress along a path",
        Measure => "distance, ruler, angle, length, area",
        _ => "",
    }
}

#[rustfmt::skip]
fn command_synonyms(command: EditorCommand) -> &'static str {
    use EditorCommand::*;
    match command {
        RefineH => "h-refinement, finer mesh, mesh, subdivide, more elements",
        RefineP => "p-refinement, higher order, elevate the mesh, degree elevation, mesh",
        RefineK => "k-refinement, continuity, smoothness, mesh",
        ElevateDegree => "elevate, degree elevation, order elevation, raise the degree, increase the order",
        BezierSegments => "bezier, bezier extraction, bezier decomposition, bernstein",
        Coarsen => "coarser mesh, fewer elements, unrefine",
        Reverse(_) => "flip, invert, direction, normal",
        Swap => "transpose",
        Duplicate => "copy, clone",
        Delete => "remove, erase",
        Unfold => "untangle, negative jacobian, repair",
        CloseGaps => "heal, stitch, sew, join, merge, glue",
        ToggleConstruction => "suppress, exclude, reference geometry",
        FillLoops => "fill, face from curves, trim",
        MakeTool => "punch, die, blank holder, rigid body, contact",
        AddStage => "load step, unload, release",
        Fit => "zoom, zoom to fit, zoom extents, frame all, centre, reset the view",
        View(StandardView::Top) => "plan view, xy",
        View(StandardView::Right) => "side view, yz",
        View(StandardView::Front) => "xz",
        View(StandardView::Isometric) => "3d view, axonometric",
        _ => "",
    }
}

#[rustfmt::skip]
fn switch_synonyms(switch: Switch) -> &'static str {
    use Switch::*;
    match switch {
        Net => "control points, control polygon, control mesh, handles, poles",
        KnotLines => "knot lines, mesh lines, element edges, wireframe",
        Glyphs => "symbols, glyphs, arrows",
        Dimensions => "sizes, measurements, annotations, drawing",
        Quality => "mesh quality, distortion, determinant",
        Deformed => "deformation, deflected shape, warp, exaggerate",
        UndeformedShape => "original shape",
        Playing => "play, animation",
        Bands => "fringes, discrete colours, colour bands",
        IsoLines => "contour lines, level sets, isotherms",
        LockedRange => "legend, colour scale, colour bar, limits",
        Extremes => "maximum, minimum, hot spot",
        Reactions => "reaction forces, support forces",
        Principal => "principal stresses, stress trajectories, tensor",
        FluxArrows => "heat flow, vectors",
        Enrichment => "xfem",
        Paused => "manual solve, automatic solving, freeze",
        SeeThrough => "x-ray, transparent, hidden lines",
        PeakCheck => "singularity, verdict",
        Section => "section, clip, clipping plane, cut, cutaway, cross-section, slice",
        Mirror => "full model, symmetry expansion",
        Panels => "sidebar, tree, inspector, properties",
        Presenting => "full screen, presentation, projector, lecture, slide show",
        Touchpad => "trackpad, laptop",
        _ => "",
    }
}

#[rustfmt::skip]
fn tab_synonyms(tab: DrawerTab) -> &'static str {
    use DrawerTab::*;
    match tab {
        Timeline => "force against stroke, load-displacement curve, history, forming limit diagram, fld",
        Basis => "basis functions, shape functions, knot vector, greville, de boor, curvature comb, partition of unity, b-spline, nurbs",
        Points => "coordinates, control point table",
        Diagrams => "bending moment diagram, shear force diagram, sfd, bmd",
        Peak => "stress concentration, singularity, evidence",
        Cracks => "stress intensity factor, sif, crack opening",
        Sweep => "parametric study, parameter study, design study, what if",
        Spectrum => "dispersion, outliers, eigenvalues",
        Matrices => "stiffness matrix, mass matrix, assembly, element matrix, connectivity, extraction operator, bezier extraction",
        Spaces => "parent element, mapping, jacobian, parametric space",
        Recursion => "cox-de boor",
        Conics => "conic sections, rational, projective, homogeneous coordinates, nurbs",
        Tensile => "stress-strain curve, flow curve, hardening, material test",
        _ => "",
    }
}

/// Takes the keyword of a physics, so that a new physics needs no entry here.
fn physics_synonyms(keyword: &str) -> &'static str {
    match keyword {
        "plane-stress" => "2d, flat part, membrane",
        "plane-strain" => "2d",
        "axisymmetric" => "rotational symmetry, 2d",
        "solid" => "3d, volume, continuum",
        "bar" => "rod, 1d",
        "beam" => "euler-bernoulli, 1d",
        "plate" => "kirchhoff, slab",
        "shell" => "kirchhoff-love, thin-walled",
        "poisson" => "thermal, temperature, heat transfer, conduction, laplace, diffusion",
        _ => "",
    }
}

pub(super) fn field_synonyms(field: Field) -> &'static str {
    match field {
        Field::SafetyFactor => "fos, factor of safety, reserve factor, margin",
        Field::VonMises => "stress, equivalent stress, effective stress",
        Field::Displacement => "deflection, total deformation",
        Field::S1 => "maximum principal stress, first principal stress",
        Field::S3 => "minimum principal stress, third principal stress",
        Field::U => "potential, scalar solution",
        Field::PlasticStrain => "peeq, equivalent plastic strain",
        Field::Thinning => "thickness reduction",
        Field::Formability => "forming limit, flc, tearing, splits",
        Field::Springback => "spring back, shape deviation",
        Field::ErrorEstimate => "discretisation error, accuracy",
        _ => "",
    }
}
