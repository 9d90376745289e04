//! Draws a scene on the processor, so that a report needs no graphics adapter.
//!
//! Cells are cut into small triangles for a depth buffer, and each sample takes its colour from
//! the field. Two by two samples make a pixel.

use glam::{DAffine3, DVec2, DVec3, Vec3Swizzles};

use crate::error::{Error, ErrorKind, Result};
use crate::scene::Camera;
use crate::scene::picture::{CellRole, ColourScale, MirrorImage, PictureCell, Scene};

/// The number of samples along one point of the camera's screen. The lengths below are in samples.
const SAMPLES_PER_POINT: f64 = 3.0;
const TRIANGLE_SIDE: f64 = 9.0;
const MAX_SUBDIVISIONS: f64 = 96.0;
/// Triangles overlap by this much, which closes the seams between cells that are cut differently.
const OVERLAP: f64 = 0.3;
/// A line is drawn even if it is this far behind a face, so that the face that it lies on does not
/// hide it.
const LINE_BIAS: f64 = 8.0;
/// Knot lines closer than this would hide the colours.
const MIN_KNOT_LINE_SPACING: f64 = 12.0;
const SHADES: usize = 256;
const PAPER: [u8; 3] = [0xff; 3];
const BODY: [u8; 3] = [0xc9, 0xd2, 0xdf];
const TOOL: [u8; 3] = [0xe6, 0xe7, 0xea];
/// Tools are drawn this much further away than they are, so that the body shows through them.
const TOOL_DISTANCE: f64 = 1e5;
const INK: [u8; 3] = [0x14, 0x17, 0x1c];

/// The style of a line.
#[derive(Clone, Copy)]
struct RasterPen {
    /// Half the width of the line.
    radius: f64,
    /// How black the line is.
    ink: u8,
}

const OUTLINE: RasterPen = RasterPen { radius: 1.6, ink: 255 };
const SEAM: RasterPen = RasterPen { radius: 1.3, ink: 120 };
const KNOT_LINE: RasterPen = RasterPen { radius: 1.0, ink: 48 };
const UNDEFORMED_OUTLINE: RasterPen = RasterPen { radius: 1.4, ink: 90 };
const CURVE_RADIUS: f64 = 8.0;

#[derive(Clone, Copy)]
struct RasterVertex {
    /// The position on the screen, with the depth in z.
    at: DVec3,
    /// Where the field lies on the colour scale, from 0 to 1.
    shade: f64,
    /// The value of the cell's clip function. Nothing is drawn where it is negative.
    clip: f64,
}

#[derive(Clone, Copy)]
struct RasterSample {
    depth: f32,
    colour: [u8; 3],
    ink: u8,
}

struct RasterCanvas {
    size: [usize; 2],
    samples: Vec<RasterSample>,
    palette: Vec<[u8; 3]>,
}

/// One cell in one mirror image.
#[derive(Clone, Copy)]
struct PlacedCell<'a> {
    cell: &'a PictureCell,
    image: MirrorImage,
    camera: &'a Camera,
    scale: Option<&'a ColourScale>,
    deformation: f64,
    is_tool: bool,
}

/// Draws `scene` on white as a PNG image, with one and a half pixels for each point of `camera`.
pub(super) fn png(scene: &Scene, camera: &Camera) -> Result<Vec<u8>> {
    let scale = ColourScale::of(scene);
    let deformation = scene.settings.deformation;
    let size =
        (camera.size * SAMPLES_PER_POINT / 2.0).to_array().map(|side| 2 * side.ceil() as usize);
    let mut canvas = RasterCanvas {
        size,
        samples: vec![
            RasterSample { depth: f32::INFINITY, colour: PAPER, ink: 0 };
            size[0] * size[1]
        ],
        palette: scale.map_or(vec![BODY; SHADES], |scale| scale.palette(SHADES)),
    };
    let images = scene.images();
    let scale = scale.as_ref();
    let placed = images.iter().flat_map(|&image| {
        scene.picture.cells.iter().map(move |cell| PlacedCell {
            cell,
            image,
            camera,
            scale,
            deformation,
            is_tool: false,
        })
    });
    let of_tools = scene.settings.tools.iter().flat_map(|tool| {
        let image =
            MirrorImage { world_from_body: DAffine3::from_translation(tool.offset), sign: 1.0 };
        let place =
            move |cell| PlacedCell { cell, image, camera, scale, deformation: 0.0, is_tool: true };
        tool.picture.cells.iter().map(place)
    });
    let placed = placed.chain(of_tools);
    for face in placed.clone().filter(|placed| placed.cell.role == CellRole::Face) {
        canvas.draw_face(&face, !(scene.is_flat() && camera.is_plan_view()));
    }
    for placed in placed {
        canvas.draw_lines(&placed, scene.settings.undeformed_outline && placed.deformation != 0.0);
    }
    canvas.encode_png().map_err(|error| {
        Error::new(ErrorKind::Internal, format!("the picture cannot be encoded: {error}"), "")
    })
}

impl PlacedCell<'_> {
    fn position(&self, fractions: [f64; 2]) -> DVec3 {
        let point = self.cell.displaced(fractions, self.deformation);
        let point = self.image.world_from_body.transform_point3(point);
        self.camera.project(point).extend(self.camera.depth(point) * self.camera.scale)
            * SAMPLES_PER_POINT
            + DVec3::Z * if self.is_tool { TOOL_DISTANCE } else { 0.0 }
    }

    fn vertex(&self, fractions: [f64; 2]) -> RasterVertex {
        let shade = self
            .cell
            .field
            .as_ref()
            .zip(self.scale)
            .map(|(field, scale)| scale.fraction(self.image.sign * field.at(fractions)));
        let clip = self.cell.clip.as_ref().map_or(1.0, |clip| clip.at(fractions));
        RasterVertex { at: self.position(fractions), shade: shade.unwrap_or(0.0), clip }
    }

    /// About how long the cell is in each direction.
    fn lengths(&self) -> [f64; 2] {
        let length = |d: usize, across: f64| {
            let [a, b, c] = [0.0, 0.5, 1.0]
                .map(|t| self.position(if d == 0 { [t, across] } else { [across, t] }));
            a.distance(b) + b.distance(c)
        };
        [0, 1].map(|d| length(d, 0.0).max(length(d, 1.0)))
    }

    /// Returns the line along `direction`, at the fraction `across` of the other direction.
    fn line(&self, direction: usize, across: f64, length: f64) -> Vec<RasterVertex> {
        let count = subdivisions(length);
        let at = |t: f64| self.vertex(if direction == 0 { [t, across] } else { [across, t] });
        (0..=count).map(|k| at(k as f64 / count as f64)).collect()
    }
}

fn subdivisions(length: f64) -> usize {
    ((length / TRIANGLE_SIDE).ceil().min(MAX_SUBDIVISIONS) as usize).max(1)
}

impl RasterCanvas {
    fn draw_face(&mut self, placed: &PlacedCell<'_>, is_lit: bool) {
        let [along, across] = placed.lengths();
        let plain = if placed.is_tool { TOOL } else { BODY };
        let count = subdivisions(across);
        let mut below = placed.line(0, 0.0, along);
        for row in 1..=count {
            let above = placed.line(0, row as f64 / count as f64, along);
            for (&[a, b], &[d, c]) in below.array_windows().zip(above.array_windows()) {
                let light = if is_lit { light((c.at - a.at).cross(d.at - b.at)) } else { 1.0 };
                for corners in [[a, b, c], [a, c, d]] {
                    self.draw_triangle(
                        corners,
                        light,
                        placed.cell.field.is_none().then_some(plain),
                    );
                }
            }
            below = above;
        }
    }

    /// Draws a triangle in the colour `plain`, or without one in those of the field.
    fn draw_triangle(&mut self, corners: [RasterVertex; 3], light: f64, plain: Option<[u8; 3]>) {
        let [a, b, c] = corners.map(|corner| corner.at.xy());
        let area = (b - a).perp_dot(c - a);
        if !area.is_normal() {
            return;
        }
        let margins =
            DVec3::new(b.distance(c), c.distance(a), a.distance(b)) * OVERLAP / area.abs();
        let [depths, shades, clips] = [
            |vertex: RasterVertex| vertex.at.z,
            |vertex: RasterVertex| vertex.shade,
            |vertex: RasterVertex| vertex.clip,
        ]
        .map(|part| DVec3::from_array(corners.map(part)));
        for (index, at) in self.samples_within(a.min(b).min(c) - OVERLAP, a.max(b).max(c) + OVERLAP)
        {
            let second = (at - a).perp_dot(c - a) / area;
            let third = (b - a).perp_dot(at - a) / area;
            let barycentric = DVec3::new(1.0 - second - third, second, third);
            if (barycentric + margins).min_element() < 0.0 {
                continue;
            }
            let barycentric =
                barycentric.max(DVec3::ZERO) / barycentric.max(DVec3::ZERO).element_sum();
            let depth = barycentric.dot(depths) as f32;
            if depth < self.samples[index].depth && barycentric.dot(clips) >= 0.0 {
                let colour = plain.unwrap_or_else(|| self.colour(barycentric.dot(shades)));
                let colour = colour.map(|part| (f64::from(part) * light) as u8);
                self.samples[index] = RasterSample { depth, colour, ink: 0 };
            }
        }
    }

    fn colour(&self, shade: f64) -> [u8; 3] {
        self.palette[((shade * SHADES as f64) as usize).min(SHADES - 1)]
    }

    fn draw_lines(&mut self, placed: &PlacedCell<'_>, shows_undeformed: bool) {
        let cell = placed.cell;
        let lengths = placed.lengths();
        if shows_undeformed && matches!(cell.role, CellRole::Outline | CellRole::Curve) {
            let mut line = PlacedCell { deformation: 0.0, ..*placed }.line(0, 0.0, lengths[0]);
            line.iter_mut().for_each(|vertex| vertex.at.z = f64::from(f32::MAX) / 2.0);
            self.ink(&line, UNDEFORMED_OUTLINE);
        }
        match cell.role {
            CellRole::Outline if placed.is_tool => self.ink(&placed.line(0, 0.0, lengths[0]), SEAM),
            CellRole::Outline => self.ink(&placed.line(0, 0.0, lengths[0]), OUTLINE),
            CellRole::Seam => self.ink(&placed.line(0, 0.0, lengths[0]), SEAM),
            CellRole::Curve => {
                let line = placed.line(0, 0.0, lengths[0]);
                self.stroke(&line, CURVE_RADIUS + 2.0 * OUTLINE.radius, |canvas, index, _| {
                    if canvas.samples[index].depth.is_infinite() {
                        canvas.samples[index].colour = INK;
                    }
                });
                self.stroke(
                    &line,
                    CURVE_RADIUS,
                    |canvas, index, RasterVertex { at, shade, .. }| {
                        let colour = if cell.field.is_some() { canvas.colour(shade) } else { BODY };
                        canvas.samples[index] = RasterSample { depth: at.z as f32, colour, ink: 0 };
                    },
                );
            }
            CellRole::Face => {
                for d in (0..2).filter(|&d| lengths[d] * cell.per_element >= MIN_KNOT_LINE_SPACING)
                {
                    for end in (0..2).filter(|&end| cell.on_knot[d][end]) {
                        self.ink(&placed.line(1 - d, end as f64, lengths[1 - d]), KNOT_LINE);
                    }
                }
            }
            _ => {}
        }
    }

    fn ink(&mut self, line: &[RasterVertex], pen: RasterPen) {
        self.stroke(line, pen.radius, |canvas, index, _| {
            canvas.samples[index].ink = canvas.samples[index].ink.max(pen.ink);
        });
    }

    /// Calls `paint` for each sample within `radius` of `line` that no face hides.
    fn stroke(
        &mut self,
        line: &[RasterVertex],
        radius: f64,
        paint: impl Fn(&mut Self, usize, RasterVertex),
    ) {
        for [from, to] in line.array_windows() {
            let a = from.at.xy();
            let b = to.at.xy();
            for (index, at) in self.samples_within(a.min(b) - radius, a.max(b) + radius) {
                let t = ((at - a).dot(b - a) / a.distance_squared(b).max(1e-12)).clamp(0.0, 1.0);
                let near = RasterVertex {
                    at: from.at.lerp(to.at, t),
                    shade: from.shade + t * (to.shade - from.shade),
                    clip: from.clip + t * (to.clip - from.clip),
                };
                let is_seen = near.at.z - LINE_BIAS <= f64::from(self.samples[index].depth);
                if is_seen && near.clip >= 0.0 && near.at.xy().distance(at) <= radius {
                    paint(self, index, near);
                }
            }
        }
    }

    /// The samples in a box, each with its centre.
    fn samples_within(
        &self,
        low: DVec2,
        high: DVec2,
    ) -> impl Iterator<Item = (usize, DVec2)> + use<> {
        let range =
            |d: usize| (low[d] + 0.5) as usize..((high[d] + 0.5) as usize).min(self.size[d]);
        let columns = range(0);
        let width = self.size[0];
        range(1).flat_map(move |y| {
            columns.clone().map(move |x| (y * width + x, DVec2::new(x as f64, y as f64) + 0.5))
        })
    }

    fn encode_png(&self) -> std::result::Result<Vec<u8>, png::EncodingError> {
        let [width, height] = self.size;
        let mut pixels = Vec::with_capacity(3 * width * height / 4);
        for rows in self.samples.chunks_exact(2 * width) {
            for x in (0..width).step_by(2) {
                let mut sums = [0; 3];
                for RasterSample { colour, ink, .. } in
                    [rows[x], rows[x + 1], rows[width + x], rows[width + x + 1]]
                {
                    for part in 0..3 {
                        sums[part] += colour[part] as u32 * (255 - ink) as u32
                            + INK[part] as u32 * ink as u32;
                    }
                }
                pixels.extend_from_slice(&sums.map(|sum| (sum / (4 * 255)) as u8));
            }
        }
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, width as u32 / 2, height as u32 / 2);
        encoder.set_color(png::ColorType::Rgb);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&pixels)?;
        writer.finish()?;
        Ok(bytes)
    }
}

/// Returns the brightness of either side of a face, under soft light from above and to the left of
/// the eye.
fn light(normal: DVec3) -> f64 {
    0.52 + 0.48 * normal.normalize_or(DVec3::Z).dot(DVec3::new(0.3, 0.5, 0.81)).abs()
}
