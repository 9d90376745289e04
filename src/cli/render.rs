//! `knotwork render`: the viewport's picture, without a window.

use std::io::Cursor;
use std::path::PathBuf;
use std::sync::Arc;

use clap::ValueEnum;
use glam::{DVec2, DVec3};

use super::diagnostics::WarningLog;
use super::model_args::from_one_to;
use super::{ModelArgs, solve};
use crate::error::{Error, ErrorKind, Result};
use crate::model::{Design, Document};
use crate::physics::{Field, Study};
use crate::platform::{is_stream, write_atomically};
use crate::post;
use crate::post::{FieldExtremes, PointResult, RoundOffLimits};
use crate::render::theme::Theme;
use crate::render::{OffscreenRenderer, Scene, SceneSettings, axes_side, legend_width, paint_view};
use crate::scene::drawing::{
    DocumentSnapshot, FitRequest, ModelView, ShownResults, SnapshotCache, ToolOffsets,
};
use crate::scene::picture::{Picture, Plane, symmetry_planes};
use crate::scene::{FitRoom, StandardView};
use crate::solve::Solution;
use crate::text::{Keyword, suggestion};

/// The two names that `--field` takes beside those of the fields. Neither needs a solve.
const GEOMETRY: &str = "geometry";
const JACOBIAN: &str = "jacobian";
/// Text and lines shrink in a picture that is smaller than the first size, and grow in one that is
/// larger than the second.
const UNSCALED_SIZES: [DVec2; 2] = [DVec2::new(640.0, 480.0), DVec2::new(1280.0, 800.0)];

#[derive(clap::Args)]
pub(super) struct RenderArgs {
    #[command(flatten)]
    model: ModelArgs,
    /// The PNG file to write
    #[arg(short, long, value_name = "OUT.png")]
    output: PathBuf,
    /// What the colours show: a field such as von_mises or uy, or geometry or jacobian
    #[arg(long, value_name = "NAME")]
    field: Option<String>,
    /// In pixels
    #[arg(long, value_name = "WxH", default_value = "1280x800", value_parser = size)]
    size: [u32; 2],
    /// Which mode of a modal or buckling study
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = from_one_to(u32::MAX.into()))]
    mode: usize,
    /// Draw the displacement this many times over, or `auto` [default: auto for bending and modes, else 0]
    #[arg(long, value_name = "FACTOR", value_parser = deformation, allow_hyphen_values = true)]
    deform: Option<DeformationScale>,
    /// The values that the colours span [default: those of the field]
    #[arg(long, value_name = "LOW:HIGH", value_parser = range, allow_hyphen_values = true)]
    range: Option<(f64, f64)>,
    /// Colour in about this many bands, with round limits
    #[arg(long, value_name = "N", value_parser = from_one_to(SceneSettings::MAX_BANDS.into()))]
    bands: Option<usize>,
    /// Draw lines of equal value
    #[arg(long)]
    iso_lines: bool,
    /// Raise the body by the field
    #[arg(long)]
    height: bool,
    /// Add the mirror images of a symmetric model
    #[arg(long)]
    mirror: bool,
    /// Cut away one side of a plane: z=5 keeps z < 5, and -z=5 keeps z > 5
    #[arg(long, value_name = "AXIS=VALUE", value_parser = section, allow_hyphen_values = true)]
    section: Option<Plane>,
    /// [default: top for a flat picture, else isometric]
    #[arg(long)]
    view: Option<ViewDirection>,
    /// Draw the control net
    #[arg(long)]
    net: bool,
    /// Draw on white, for print
    #[arg(long)]
    light: bool,
}

#[derive(Clone, Copy)]
enum DeformationScale {
    Auto,
    Factor(f64),
}

#[derive(Clone, Copy, ValueEnum)]
enum ViewDirection {
    Top,
    Front,
    Right,
    Isometric,
}

/// The solution as it is drawn.
struct RenderedSolution {
    solution: Arc<Solution>,
    state: usize,
    field: Field,
    extremes: Option<FieldExtremes>,
    probes: Vec<(String, PointResult)>,
}

pub(super) fn run(args: &RenderArgs, log: &mut WarningLog) -> Result<()> {
    let is_png =
        args.output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png"));
    if !is_png && !is_stream(&args.output) {
        let cause = format!("`{}` is not the name of a PNG file", args.output.display());
        return Err(Error::input(cause, "End it in .png."));
    }
    let (file, stated) = args.model.load(log)?;
    args.model.check_outputs(&stated, &[("--output", &Some(args.output.clone()))])?;
    let document = stated.with_process_expanded().map_err(|error| file.locate(error))?;
    let design = Design::new(&document).map_err(|error| file.locate(error))?;
    let is_geometry_only = args
        .field
        .as_deref()
        .map_or(document.analysis.is_none(), |name| [GEOMETRY, JACOBIAN].contains(&name));
    let named = args.field.as_deref().filter(|_| !is_geometry_only);
    // Whatever can fail without the solve does so before it.
    named.map(|name| field_among(&offered_fields(&document), name)).transpose()?;
    let offscreen = OffscreenRenderer::new()?;
    offscreen.check_size(args.size)?;
    let solution =
        (!is_geometry_only).then(|| solve::solve_with_progress(&file, &stated, log)).transpose()?;
    let shown =
        solution.map(|solution| RenderedSolution::new(solution, named, args.mode)).transpose()?;
    let is_process = stated.process.is_some();
    let scene = args.scene(&document, &design, shown.as_ref(), args.mirror || is_process);

    let pixels = DVec2::from_array(args.size.map(f64::from));
    let [small, large] = UNSCALED_SIZES.map(|usual| (pixels / usual).min_element());
    let ui_scale = small.clamp(0.5, 1.0).max(large);
    let model = DocumentSnapshot::new(stated);
    let cache = SnapshotCache::default();
    let mut view = ModelView {
        scene: Some(&scene),
        mirrors: &scene.settings.mirrors,
        ..ModelView::new(&model, &cache)
    };
    view.layers.net = args.net;
    let shown_results = shown.as_ref().map(|shown| shown.shown_results(&scene));
    let theme = if args.light { Theme::LIGHT } else { Theme::DARK };
    view.camera = view.still_camera(&scene, pixels / ui_scale, false);
    args.view.iter().for_each(|direction| view.camera.look(direction.standard_view()));
    let legend = scene.picture.legend.as_ref().map_or(0.0, |_| legend_width(&theme));
    let corner = axes_side(&theme, &view.camera);
    view.camera = view.fitted_camera(FitRequest {
        scenes: if shown.is_some() { std::slice::from_ref(&scene) } else { &[] },
        offsets: &ToolOffsets::new(&model, shown_results.as_ref()),
        shows_whole_sheet: false,
        room: FitRoom { legend_width: legend.into(), corner: corner.into(), names: 0.0 },
    });
    let overlay = view.overlay(shown_results.as_ref());
    let image = offscreen.image(args.size, ui_scale as f32, &theme, |ui| {
        let units = model.document.units;
        paint_view(
            ui.painter(),
            ui.max_rect(),
            ui.scope_id(),
            Some(&scene),
            overlay.clone(),
            &view.camera,
            units,
        );
    })?;
    let mut png = Cursor::new(Vec::new());
    image.write_to(&mut png, image::ImageFormat::Png).map_err(|error| {
        Error::new(ErrorKind::Internal, format!("the picture cannot be encoded: {error}"), "")
    })?;
    write_atomically(&args.output, png.get_ref())
}

impl RenderArgs {
    fn scene(
        &self,
        document: &Document,
        design: &Design,
        shown: Option<&RenderedSolution>,
        is_mirrored: bool,
    ) -> Scene {
        let picture = match shown {
            Some(shown) => shown.picture(self.section),
            None if self.field.as_deref() == Some(JACOBIAN) => {
                Picture::of_quality(document, design, self.section)
            }
            None => Picture::of_design(document, design, self.section),
        };
        let is_usually_deformed = shown.is_some_and(|RenderedSolution { solution, .. }| {
            solution.physics.has_bending() || !solution.study.is_linear_static()
        });
        let settings = SceneSettings {
            deformation: match self.deform {
                Some(DeformationScale::Factor(factor)) => factor,
                None if !is_usually_deformed => 0.0,
                _ => picture.auto_scale(),
            },
            height: if self.height { picture.auto_height() } else { 0.0 },
            range: self.range,
            bands: self.bands.unwrap_or(0) as u32,
            iso_lines: self.iso_lines,
            section: self.section,
            mirrors: if is_mirrored { symmetry_planes(document, design) } else { Vec::new() },
            ..SceneSettings::default()
        };
        Scene { picture: Arc::new(picture), settings }
    }
}

impl ViewDirection {
    fn standard_view(&self) -> StandardView {
        match self {
            Self::Top => StandardView::Top,
            Self::Front => StandardView::Front,
            Self::Right => StandardView::Right,
            Self::Isometric => StandardView::Isometric,
        }
    }
}

impl RenderedSolution {
    fn new(solution: Solution, name: Option<&str>, mode: usize) -> Result<Self> {
        let fields = Field::available(&solution);
        let is_mode = solution.study.has_modes() && fields.contains(&Field::Displacement);
        let usual = if is_mode { Field::Displacement } else { fields[0] };
        let field = name.map_or(Ok(usual), |name| field_among(&fields, name))?;
        let state = solution.final_state() + mode - 1;
        let count = solution.state_count();
        if state >= count {
            let cure = match solution.study {
                Study::Static | Study::Nonlinear => {
                    "This study has no modes: leave out --mode.".to_owned()
                }
                _ => format!("The study found {count}; `modes` in [analysis] asks for more."),
            };
            return Err(Error::input(format!("there is no mode {mode}"), cure));
        }
        Ok(Self {
            extremes: post::extremes(&solution, state, &[field]).pop(),
            probes: post::probes(&solution, state),
            solution: Arc::new(solution),
            state,
            field,
        })
    }

    fn picture(&self, section: Option<Plane>) -> Picture {
        let picture = Picture::of_solution(&self.solution, self.state, self.field, section)
            .with_range_clear_of_tips(&self.solution, self.state, self.field);
        match self.extremes {
            Some(FieldExtremes { min, max }) => picture.with_range(min.value, max.value),
            None => picture,
        }
    }

    fn shown_results(&self, scene: &Scene) -> ShownResults<'_> {
        ShownResults {
            solution: &self.solution,
            state: self.state,
            field: self.field,
            extremes: self.extremes.as_ref(),
            round_off: RoundOffLimits::new(&self.solution, self.state),
            probes: &self.probes,
            picked: None,
            line: &[],
            deformation: scene.settings.deformation,
            lift: scene.picture.up() * scene.settings.height,
        }
    }
}

/// Returns the fields that a solution of `document` may have.
fn offered_fields(document: &Document) -> Vec<Field> {
    let mut offered =
        document.physics().map(|physics| physics.description().fields.to_vec()).unwrap_or_default();
    if document.study().is_some_and(Study::is_incremental) {
        offered.extend(
            [
                Field::PlasticStrain,
                Field::Exx,
                Field::Eyy,
                Field::Ezz,
                Field::Exy,
                Field::Eyz,
                Field::Ezx,
            ]
            .into_iter()
            .chain(Field::SHEET_FIELDS),
        );
    }
    offered
}

fn field_among(fields: &[Field], name: &str) -> Result<Field> {
    Field::parse(name).ok().filter(|field| fields.contains(field)).ok_or_else(|| {
        let names = fields.iter().map(|field| field.name()).chain([GEOMETRY, JACOBIAN]);
        Error::input(format!("this model has no field `{name}`"), suggestion(name, names))
    })
}

type Parsed<T> = std::result::Result<T, String>;

fn finite(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|value: &f64| value.is_finite())
}

fn size(text: &str) -> Parsed<[u32; 2]> {
    let most = OffscreenRenderer::LARGEST_SIDE;
    let side = |text: &str| text.trim().parse().ok().filter(|side| (1..=most).contains(side));
    let sides = text.split_once(['x', 'X']).and_then(|(w, h)| Some([side(w)?, side(h)?]));
    sides.ok_or_else(|| format!("write it like 1280x800, with sides from 1 to {most}"))
}

fn deformation(text: &str) -> Parsed<DeformationScale> {
    let auto = (text == "auto").then_some(DeformationScale::Auto);
    auto.or(finite(text).map(DeformationScale::Factor))
        .ok_or_else(|| "give a number, or auto".into())
}

fn range(text: &str) -> Parsed<(f64, f64)> {
    let ends = text.split_once(':').and_then(|(low, high)| finite(low).zip(finite(high)));
    ends.filter(|(low, high)| low < high && (high - low).is_finite())
        .ok_or_else(|| "write it like 0:250, the lower value first".into())
}

fn section(text: &str) -> Parsed<Plane> {
    let (sign, text) = text.strip_prefix('-').map_or((1.0, text), |rest| (-1.0, rest));
    let plane = text.split_once('=').and_then(|(name, value)| {
        let axis = DVec3::AXES[["x", "y", "z"].iter().position(|&axis| axis == name.trim())?];
        Some(Plane { point: axis * finite(value)?, normal: axis * sign })
    });
    plane.ok_or_else(|| "write it like z=5 or -z=5".into())
}
