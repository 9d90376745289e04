// Rational Bézier cells. The vertex stage evaluates shape and displacement from control data; the
// fragment stage evaluates the field. Colours are sRGB throughout, as egui's are.
//
// A cell's record in `records`, from the texel that its vertices name:
//   -4..-1  the bicubic clip, if it has one
//    0      both degrees, the number of its face, flags, cells per element
//    1      whether each of its four sides lies on a knot
//    2..5   the bicubic field, as a fraction of the colour scale
//    6..    homogeneous control points, then those of the displacement if it has one
//
// `palette` holds the colour scale, with the index of the nearest level as alpha, and after it the
// tint of each face. The target's alpha is 1 on a face and 0 on the background.

struct View {
    // Rows of the map from the records' space to pixels from the middle of the view: x to the
    // right, y up, z towards the eye.
    rows: array<vec4f, 3>,
    // What a whole colour scale adds to a point of a height field.
    lift: vec3f,
    deformation: f32,
    clip_from_pixels: vec3f,
    // The width of a thin line, in pixels.
    pen: f32,
    // Whether the scale is banded.
    bands: f32,
    // The number of steps between iso-lines, or 0 for none.
    iso_lines: f32,
    shading: f32,
    depth_bias: f32,
    // The number of faces whose tints `palette` holds.
    tinted_faces: f32,
    // The opacity of a tool in front of the body, where it is seen edge on.
    veil: f32,
    body: vec4f,
    knot_line: vec4f,
    below: vec4f,
    above: vec4f,
    fold: vec4f,
    outline: vec4f,
    ghost: vec4f,
    tool: vec4f,
    plain_tint: vec4f,
    field_tint: vec4f,
    // The fractions of the scale at which bands meet and iso-lines run.
    levels: array<vec4f, 16>,
}

@group(0) @binding(0) var<uniform> view: View;
@group(0) @binding(1) var records: texture_2d<f32>;
@group(0) @binding(2) var palette: texture_2d<f32>;

const MOVES = 1u;
const HAS_FIELD = 2u;
const CLIPPED = 4u;
const FOLD = 8u;
const GHOST = 16u;
const SEAM = 32u;
const CURVE = 64u;
const TOOL = 128u;
const HOVERED = 256u;
const SELECTED = 512u;

// The opacity of an edge behind the body, or of a tool's edge in front of it.
const FAINT = 0.3;

fn palette_texel(index: u32) -> vec4f {
    return textureLoad(palette, vec2u(index % TABLE_WIDTH, index / TABLE_WIDTH), 0);
}

fn palette_at(fraction: f32) -> vec4f {
    return palette_texel(u32(saturate(fraction) * (PALETTE_SIZE - 1.0) + 0.5));
}

fn texel(index: u32) -> vec4f {
    return textureLoad(records, vec2u(index % TABLE_WIDTH, index / TABLE_WIDTH), 0);
}

fn bicubic(first: u32) -> mat4x4f {
    return mat4x4f(texel(first), texel(first + 1u), texel(first + 2u), texel(first + 3u));
}

fn cubic_basis(t: f32) -> vec4f {
    let s = 1.0 - t;
    return vec4f(s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t);
}

fn cubic_slopes(t: f32) -> vec4f {
    let s = 1.0 - t;
    return 3.0 * vec4f(-s * s, s * (s - 2.0 * t), t * (2.0 * s - t), t * t);
}

fn bicubic_at(coefficients: mat4x4f, uv: vec2f) -> f32 {
    // Cells overlap a little, but with MSAA a pixel's centre can lie far outside a sliver.
    let inside = clamp(uv, vec2f(-0.1), vec2f(1.1));
    return dot(cubic_basis(inside.x), coefficients * cubic_basis(inside.y));
}

// Horner's rule in the Bernstein basis, with its derivative, one control point at a time.
struct Horner {
    value: vec4f,
    slope: vec4f,
    // The binomial coefficient times the power of t for the next point, and its derivative.
    factor: vec2f,
}

fn horner_start() -> Horner {
    return Horner(vec4f(), vec4f(), vec2f(1.0, 0.0));
}

fn horner_step(sum: Horner, point: vec4f, t: f32, index: u32, degree: u32) -> Horner {
    let ratio = f32(degree - index) / f32(index + 1u);
    return Horner(
        sum.value * (1.0 - t) + point * sum.factor.x,
        sum.slope * (1.0 - t) - sum.value + point * sum.factor.y,
        ratio * vec2f(sum.factor.x * t, sum.factor.y * t + sum.factor.x),
    );
}

struct Frame {
    point: vec3f,
    du: vec3f,
    dv: vec3f,
}

fn turned(vector: vec3f) -> vec3f {
    return vector * mat3x3f(view.rows[0].xyz, view.rows[1].xyz, view.rows[2].xyz);
}

// The deformed and lifted point with its tangents, in pixels.
fn evaluate(record: u32, header: vec4f, field: mat4x4f, uv: vec2f) -> Frame {
    let degrees = vec2u(u32(header.x) % 64u, u32(header.x) / 64u);
    let count = (degrees.x + 1u) * (degrees.y + 1u);
    let moves = (u32(header.z) & MOVES) != 0u && view.deformation != 0.0;
    var next = record + 6u;
    var surface = horner_start();
    var along = vec4f();
    for (var j = 0u; j <= degrees.y; j++) {
        var row = horner_start();
        for (var i = 0u; i <= degrees.x; i++) {
            var point = texel(next);
            if moves {
                point += view.deformation * texel(next + count);
            }
            row = horner_step(row, point, uv.x, i, degrees.x);
            next++;
        }
        along = along * (1.0 - uv.y) + row.slope * surface.factor.x;
        surface = horner_step(surface, row.value, uv.y, j, degrees.y);
    }
    let weight = surface.value.w;
    let point = surface.value.xyz / weight;
    let du = (along.xyz - point * along.w) / weight;
    let dv = (surface.slope.xyz - point * surface.slope.w) / weight;
    let column = field * cubic_basis(uv.y);
    let shift = vec3f(view.rows[0].w, view.rows[1].w, view.rows[2].w);
    return Frame(
        turned(point + view.lift * dot(cubic_basis(uv.x), column)) + shift,
        turned(du + view.lift * dot(cubic_slopes(uv.x), column)),
        turned(dv + view.lift * dot(cubic_basis(uv.x), field * cubic_slopes(uv.y))),
    );
}

fn projected(point: vec3f, toward_eye: f32) -> vec4f {
    let clip = (point + vec3f(0.0, 0.0, toward_eye)) * view.clip_from_pixels;
    return vec4f(clip.xy, 0.5 - clip.z, 1.0);
}

fn per_pixel(value: f32) -> f32 {
    return max(length(vec2f(dpdx(value), dpdy(value))), 1e-12);
}

// How much of a pixel is covered by a line whose middle is `distance` pixels away.
fn coverage(distance: f32, width: f32) -> f32 {
    return saturate(0.5 + 0.5 * width - abs(distance));
}

// The colour of the fraction `value` of the scale, which changes by `rate` in a pixel.
fn contour(value: f32, rate: f32) -> vec3f {
    let entry = palette_at(value);
    let nearest = u32(entry.a * 255.0 + 0.5);
    let level = view.levels[nearest / 4u][nearest % 4u];
    let past_level = (value - level) / rate;
    // Crossing from one band to the next within a pixel smooths the border.
    let beside = 1.5 / PALETTE_SIZE;
    let banded = mix(palette_at(level - beside).rgb, palette_at(level + beside).rgb, saturate(past_level + 0.5));
    var colour = select(entry.rgb, banded, view.bands > 0.0);
    colour = mix(colour, view.below.rgb, view.below.a * saturate(-value / rate));
    colour = mix(colour, view.above.rgb, view.above.a * saturate((value - 1.0) / rate));

    let is_drawn = view.iso_lines > 1.5 && rate > 1e-9;
    let room = saturate(0.5 / (rate * max(view.iso_lines, 1.0) * view.pen) - 1.0);
    let ink = room * coverage(past_level, view.pen);
    let is_dark = dot(colour, vec3f(0.3, 0.6, 0.1)) < 0.3;
    return mix(colour, vec3f(select(0.04, 0.9, is_dark)), select(0.0, 0.7 * ink, is_drawn));
}

// The ink of the knot lines at the ends of one direction. They fade where they crowd.
fn knot_ink(t: f32, on_knot: vec2f, per_element: f32) -> f32 {
    let cell = 1.0 / per_pixel(t);
    let ink = max(
        on_knot.x * coverage(t * cell, view.pen),
        on_knot.y * coverage((1.0 - t) * cell, view.pen),
    );
    let room = cell * per_element / view.pen;
    return ink * saturate(room * 0.5 - 1.0) * saturate(0.35 + room / 40.0);
}

struct Vertex {
    @location(0) record: u32,
    // For a line, the second says which of its two edges this is: -1 or 1.
    @location(1) uv: vec2f,
}

struct Fragment {
    @builtin(position) position: vec4f,
    // For a line, the second is the distance from its middle in pixels.
    @location(0) uv: vec2f,
    // Tangents, since a normal has no limit on a collapsed side.
    @location(1) du: vec3f,
    @location(2) dv: vec3f,
    @location(3) @interpolate(flat, either) record_and_flags: vec2u,
    @location(4) @interpolate(flat, either) per_element_and_tint: vec2f,
    @location(5) @interpolate(flat, either) on_knot: vec4f,
    @location(6) @interpolate(flat, either) field0: vec4f,
    @location(7) @interpolate(flat, either) field1: vec4f,
    @location(8) @interpolate(flat, either) field2: vec4f,
    @location(9) @interpolate(flat, either) field3: vec4f,
}

// Its position is still in pixels.
fn cell_vertex(record: u32, uv: vec2f) -> Fragment {
    let header = texel(record);
    let field = bicubic(record + 2u);
    let frame = evaluate(record, header, field, uv);
    let flags = u32(header.z);
    var tint = select(0.0, 0.5, (flags & HOVERED) != 0u) + select(0.0, 1.0, (flags & SELECTED) != 0u);
    if header.y < view.tinted_faces {
        tint = max(tint, palette_texel(u32(PALETTE_SIZE + header.y)).r);
    }
    return Fragment(
        vec4f(frame.point, 1.0), uv, frame.du, frame.dv, vec2u(record, flags), vec2f(header.w, tint),
        texel(record + 1u), field[0], field[1], field[2], field[3],
    );
}

fn has(in: Fragment, flag: u32) -> bool {
    return (in.record_and_flags.y & flag) != 0u;
}

fn field_colour(in: Fragment, uv: vec2f) -> vec3f {
    let field = mat4x4f(in.field0, in.field1, in.field2, in.field3);
    let value = bicubic_at(field, uv);
    // The chain rule, because differences of the value would see the clamp at the cell's edge.
    let gradient = vec2f(
        dot(cubic_slopes(uv.x), field * cubic_basis(uv.y)),
        dot(cubic_basis(uv.x), field * cubic_slopes(uv.y)),
    );
    let rate = length(vec2f(dot(gradient, dpdx(uv)), dot(gradient, dpdy(uv))));
    return contour(value, max(rate, 1e-12));
}

@vertex
fn face_vertex(vertex: Vertex) -> Fragment {
    var out = cell_vertex(vertex.record, vertex.uv);
    out.position = projected(out.position.xyz, select(0.0, 0.25 * view.depth_bias, has(out, FOLD)));
    return out;
}

fn face_colour(in: Fragment, paint: vec3f) -> vec4f {
    let ink = max(
        knot_ink(in.uv.x, in.on_knot.xy, in.per_element_and_tint.x),
        knot_ink(in.uv.y, in.on_knot.zw, in.per_element_and_tint.x),
    );
    let tint = select(view.plain_tint, view.field_tint, has(in, HAS_FIELD)) * in.per_element_and_tint.y;
    let tinted = paint * (1.0 - tint.a) + tint.rgb;
    let colour = tinted * (1.0 - ink * view.knot_line.a) + ink * view.knot_line.rgb;
    // A face that lights up does so in the shade too.
    let shading = view.shading * (1.0 - 0.4 * sqrt(in.per_element_and_tint.y));
    return vec4f(mix(colour, shaded(colour, facing_normal(in)), shading), 1.0);
}

fn facing_normal(in: Fragment) -> vec3f {
    let across = cross(in.du, in.dv);
    return across * select(-1.0, 1.0, across.z >= 0.0) / max(length(across), 1e-20);
}

// A key light over the left shoulder, a weaker one from the lower right, and a fill from the eye.
// They add up to 1 on a face that looks at the eye, which so keeps the colours of the legend.
fn shaded(colour: vec3f, normal: vec3f) -> vec3f {
    let key = max(dot(normal, vec3f(-0.38, 0.62, 0.686)), 0.0);
    let side = max(dot(normal, vec3f(0.8, -0.36, 0.48)), 0.0);
    let light = 0.46 + 0.48 * key + 0.12 * side + 0.1531 * normal.z;
    let gloss = 0.16 * pow(max(dot(normal, vec3f(-0.207, 0.338, 0.918)), 1e-3), 70.0);
    let lit = mix(colour * min(light, 1.0), vec3f(1.0), max(light - 1.0, 0.0) + gloss);
    // Near a silhouette the normal's z grows as the root of the distance from it.
    let distance = 0.5 * normal.z / per_pixel(normal.z);
    let is_grazing = saturate(2.0 - 6.0 * normal.z);
    return lit * (1.0 - 0.6 * is_grazing * saturate(1.5 * view.pen - distance));
}

fn face_paint(in: Fragment) -> vec3f {
    let plain = select(view.body.rgb, view.tool.rgb, has(in, TOOL));
    return select(plain, field_colour(in, in.uv), has(in, HAS_FIELD));
}

// The part of a tool that lies in front of the body, which shows through it. Premultiplied.
@fragment
fn veil(in: Fragment) -> @location(0) vec4f {
    return face_colour(in, view.tool.rgb) * view.veil * (1.0 - 0.7 * facing_normal(in).z);
}

@fragment
fn face(in: Fragment) -> @location(0) vec4f {
    return face_colour(in, face_paint(in));
}

@fragment
fn clipped_face(in: Fragment) -> @location(0) vec4f {
    let period = 7.0 * view.pen;
    let offset = (fract((in.position.x + in.position.y) * 0.7071 / period) - 0.5) * period;
    let hatching = mix(view.body.rgb, view.fold.rgb, 0.3 + 0.7 * coverage(offset, 2.0 * view.pen));
    let colour = face_colour(in, select(face_paint(in), hatching, has(in, FOLD)));
    if bicubic_at(bicubic(in.record_and_flags.x - 4u), in.uv) < 0.0 {
        discard;
    }
    return colour;
}

fn line_width(in: Fragment) -> f32 {
    var width = select(1.25, 1.0, has(in, GHOST | SEAM));
    if has(in, CURVE | FOLD) && !has(in, GHOST) {
        width = select(5.0, 9.0, has(in, HAS_FIELD));
    }
    return width * view.pen;
}

@vertex
fn line_vertex(vertex: Vertex) -> Fragment {
    var out = cell_vertex(vertex.record, vec2f(vertex.uv.x, 0.0));
    out.uv.y = vertex.uv.y * (0.5 * line_width(out) + 0.5);
    let across = vec2f(-out.du.y, out.du.x) / max(length(out.du.xy), 1e-6);
    out.position = projected(out.position.xyz + vec3f(across * out.uv.y, 0.0), view.depth_bias);
    return out;
}

// Premultiplied.
fn line_colour(in: Fragment) -> vec4f {
    let uv = vec2f(in.uv.x, 0.0);
    let width = line_width(in);
    var core = select(view.body.rgb, field_colour(in, uv), has(in, HAS_FIELD));
    let ink = knot_ink(uv.x, in.on_knot.xy, in.per_element_and_tint.x) * step(1e-3, view.knot_line.a);
    core = mix(select(core, view.fold.rgb, has(in, FOLD)), view.outline.rgb, ink);
    var colour = view.outline;
    if has(in, GHOST) {
        colour = view.ghost;
    } else if has(in, SEAM) {
        // Both sides draw a seam. On a shaded body it must not pass for an edge.
        colour *= select(0.4, 0.18, view.shading > 0.0);
    } else if has(in, CURVE | FOLD) {
        colour = mix(colour, vec4f(core, 1.0), coverage(in.uv.y, width - 2.0 * view.pen));
    }
    if has(in, CLIPPED) {
        colour *= step(0.0, bicubic_at(bicubic(in.record_and_flags.x - 4u), uv));
    }
    return colour * coverage(in.uv.y, width);
}

@fragment
fn line(in: Fragment) -> @location(0) vec4f {
    return line_colour(in);
}

@fragment
fn faint_line(in: Fragment) -> @location(0) vec4f {
    return line_colour(in) * FAINT;
}
