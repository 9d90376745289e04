// Control nets: dashed legs, then a round handle on each point. Everything is in pixels of the target.
//
// Each point has three texels in `points`: its place and radius; how many points further on its
// neighbour is in each direction (0 for none), and the opacity of what is hidden; and masks of the
// hidden sixteenths of its three legs, and whether its handle is hidden.

struct Net {
    target_size: vec2f,
    pen: f32,
    count: f32,
    ink: vec4f,
    rim: vec4f,
    fill: vec4f,
}

@group(0) @binding(0) var<uniform> net: Net;
@group(0) @binding(1) var points: texture_2d<f32>;

fn texel(index: u32) -> vec4f {
    return textureLoad(points, vec2u(index % TABLE_WIDTH, index / TABLE_WIDTH), 0);
}

struct Fragment {
    @builtin(position) position: vec4f,
    // From the middle of a handle; or along and across a leg.
    @location(0) offset: vec2f,
    // Negative for a leg.
    @location(1) radius: f32,
    // How far along its leg this is, in sixteenths.
    @location(2) sixteenths: f32,
    // The mask of what is hidden, and the opacity there.
    @location(3) @interpolate(flat, either) hidden: vec2f,
}

// Quads come in four rounds of `count`: the legs in w, v and u, then the handles.
@vertex
fn quad(@builtin(vertex_index) vertex: u32) -> Fragment {
    let corner = vec2f(vec2u(0x32u, 0x2cu) >> vec2u(vertex % 6u) & vec2u(1u));
    let count = u32(net.count);
    let index = vertex / 6u % count;
    let turn = vertex / 6u / count;
    let point = texel(3u * index);
    let neighbours = texel(3u * index + 1u);
    let masks = texel(3u * index + 2u);
    let offset = (2.0 * corner - 1.0) * (point.z + net.pen) * sign(point.z);
    var out = Fragment(vec4f(), offset, point.z, 0.0, vec2f(masks.w, neighbours.w));
    var place = point.xy + out.offset;
    if turn < 3u {
        let neighbour = index + u32(neighbours[2u - turn]);
        let leg = texel(3u * neighbour).xy - point.xy;
        out.sixteenths = 16.0 * corner.x;
        out.hidden.x = masks[2u - turn];
        let along = leg / max(length(leg), 1e-6);
        out.offset = vec2f(corner.x * length(leg), (corner.y - 0.5) * (net.pen + 1.0));
        out.radius = -1.0;
        place = point.xy + leg * corner.x + vec2f(-along.y, along.x) * out.offset.y;
    }
    out.position = vec4f((2.0 * place / net.target_size - 1.0) * vec2f(1.0, -1.0), 0.0, 1.0);
    return out;
}

// Premultiplied.
@fragment
fn paint(in: Fragment) -> @location(0) vec4f {
    let is_hidden = ((u32(in.hidden.x) >> u32(clamp(in.sixteenths, 0.0, 15.0))) & 1u) != 0u;
    let opacity = select(1.0, in.hidden.y, is_hidden);
    if in.radius < 0.0 {
        let period = 8.0 * net.pen;
        let from_dash = abs(fract(in.offset.x / period) - 0.5) * period;
        let dash = saturate(0.5 + 0.3 * period - from_dash);
        return for_target(net.ink * opacity * dash * saturate(0.5 + 0.5 * net.pen - abs(in.offset.y)));
    }
    let inside = in.radius + 0.5 * net.pen - length(in.offset);
    let colour = mix(net.rim, net.fill, saturate(inside + 0.5 - 1.25 * net.pen));
    return for_target(colour * opacity * saturate(inside + 0.5));
}
