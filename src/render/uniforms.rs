//! What `cells.wgsl` is told beside the cells: the view, the colours and the faces that light up.

use eframe::egui::Color32;
use glam::DVec3;

use super::canvas::CanvasContent;
use super::colours::ColourScale;
use super::gpu::PALETTE_SIZE;
use super::tessellation::{FACES_PER_PATCH, Tessellation, face_number, view_matrix};
use super::{Scene, SceneSettings};
use crate::scene::picture::FaceTint;

/// Lines are drawn this many line widths nearer than they are, so that their faces do not hide
/// them.
const DEPTH_BIAS: f64 = 3.0;
/// The opacity of the tint of a selected face: a plain one, and one whose field must stay readable.
/// A hovered face gets half of it.
const PLAIN_TINT: f32 = 0.62;
const FIELD_TINT: f32 = 0.34;
/// The greatest opacity of a tool in front of a plain body, and in front of a field.
const PLAIN_VEIL: f64 = 0.75;
const FIELD_VEIL: f64 = 0.3;
/// The pointer is over a flat body most of the time, so its tint is weaker by this factor.
const FLAT_TINT_SHARE: f32 = 0.5;
/// Shading already shows the form of a body, so its knot lines are fainter by this factor.
const SHADED_KNOT_LINE_SHARE: f32 = 0.7;

/// Returns the texels of the `palette` table.
pub(super) fn palette_table(scene: &Scene, scale: Option<ColourScale>) -> Vec<[u8; 4]> {
    let mut texels = Vec::new();
    if let Some(scale) = scale {
        let levels = scale.levels();
        let middles: Vec<f64> = levels.array_windows().map(|&[a, b]| a.midpoint(b)).collect();
        texels.extend(scale.colours(PALETTE_SIZE).into_iter().enumerate().map(
            |(index, colour)| {
                let fraction = index as f64 / (PALETTE_SIZE - 1) as f64;
                let nearest = middles.partition_point(|&middle| middle < fraction);
                [colour.r(), colour.g(), colour.b(), nearest as u8]
            },
        ));
    }
    texels.resize(PALETTE_SIZE + tinted_face_count(scene), [0; 4]);
    for &(face, tint) in &scene.settings.tints {
        let strength = if tint == FaceTint::Selected { u8::MAX } else { u8::MAX / 2 };
        let count = if face.side.is_some() { 1 } else { FACES_PER_PATCH };
        for texel in &mut texels[PALETTE_SIZE + face_number(face)..][..count] {
            texel[0] = texel[0].max(strength);
        }
    }
    texels
}

/// The number of faces up to the last patch that has a tint.
fn tinted_face_count(scene: &Scene) -> usize {
    let patches = scene.settings.tints.iter().map(|(face, _)| face.patch + 1).max();
    FACES_PER_PATCH * patches.unwrap_or(0)
}

/// Returns the rows of the `View` uniform of `cells.wgsl`.
pub(super) fn view_uniform(
    content: &CanvasContent,
    tessellation: &Tessellation,
    scale: Option<ColourScale>,
) -> Vec<[f32; 4]> {
    let CanvasContent { scene, camera, line_width, .. } = content;
    let settings = &scene.settings;
    let line_width = f64::from(*line_width);
    let view_from_records =
        view_matrix(camera) * tessellation.camera.world_from_view() / tessellation.camera.scale;
    let mut shift = view_matrix(camera) * (tessellation.camera.center - camera.center);
    let (low, high) = tessellation.bounds;
    shift.z = -(view_from_records * low.midpoint(high)).z;
    let depth = (view_from_records.abs() * (high - low)).z;
    let bias = DEPTH_BIAS * line_width + 1e-6 * depth;
    let clip_from_pixels = (2.0 / camera.size).extend(0.9 / (depth + 4.0 * bias));

    let span = scale.map_or(0.0, |scale| scale.high - scale.low);
    let lift: DVec3 =
        view_matrix(&tessellation.camera) * scene.picture.up() * (settings.height * span);
    let tessellated_deformation = tessellation.scene.settings.deformation;
    let extra_deformation = if tessellated_deformation == 0.0 {
        0.0
    } else {
        settings.deformation / tessellated_deformation - 1.0
    };
    let veil = if scale.is_some() { FIELD_VEIL } else { PLAIN_VEIL };
    let levels = scale.map_or(Vec::new(), |scale| scale.levels());
    // These are `rows`; `lift` and `deformation`; `clip_from_pixels` and `pen`; `bands`,
    // `iso_lines`, `shading` and `depth_bias`; and `tinted_faces` and `veil`.
    let numbers = [
        view_from_records.row(0).extend(shift.x),
        view_from_records.row(1).extend(shift.y),
        view_from_records.row(2).extend(shift.z),
        lift.extend(extra_deformation),
        clip_from_pixels.extend(line_width),
        glam::DVec4::new(
            f64::from(scale.is_some_and(|scale| scale.is_banded()) && !levels.is_empty()),
            if settings.iso_lines { levels.len() as f64 + 1.0 } else { 0.0 },
            f64::from(!scene.is_flat()),
            bias,
        ),
        glam::DVec4::new(tinted_face_count(scene) as f64, veil, 0.0, 0.0),
    ];
    let numbers = numbers.map(|row| row.as_vec4().to_array());
    let level = |index: usize| levels.get(index).map_or(0.0, |&level| level as f32);
    let level_rows = (0..SceneSettings::MAX_BANDS as usize / 4)
        .map(|row| std::array::from_fn(|column| level(4 * row + column)));
    let colours = colours(content, scale).map(Color32::to_normalized_gamma_f32);
    numbers.into_iter().chain(colours).chain(level_rows).collect()
}

/// Returns the colours of the `View` uniform, from `body` to `field_tint`.
fn colours(content: &CanvasContent, scale: Option<ColourScale>) -> [Color32; 10] {
    let CanvasContent { scene, theme, .. } = content;
    let is_flat = scene.is_flat();
    let [below, above] = scale.map_or([None; 2], |scale| scale.clip_colours());
    let knot_line =
        theme.knot_line.gamma_multiply(if is_flat { 1.0 } else { SHADED_KNOT_LINE_SHARE });
    let tint_share = if is_flat { FLAT_TINT_SHARE } else { 1.0 };
    [
        if is_flat { theme.body } else { theme.shaded_body },
        if scene.settings.knot_lines { knot_line } else { Color32::TRANSPARENT },
        below.unwrap_or(Color32::TRANSPARENT),
        above.unwrap_or(Color32::TRANSPARENT),
        theme.error,
        if is_flat { theme.free_side.gamma_multiply(0.85) } else { theme.net.gamma_multiply(0.8) },
        theme.ghost,
        theme.rigid_tool,
        theme.selection.gamma_multiply(PLAIN_TINT * tint_share),
        theme.field_tint.gamma_multiply(FIELD_TINT * tint_share),
    ]
}
