// Copies a finished picture into egui's pass, pixel for pixel.

// Where the picture's top left corner lies in the target.
@group(0) @binding(0) var<uniform> origin: vec4f;
@group(0) @binding(1) var picture: texture_2d<f32>;

@vertex
fn cover(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
    return vec4f(f32(index & 1u) * 4.0 - 1.0, f32(index >> 1u) * 4.0 - 1.0, 0.0, 1.0);
}

@fragment
fn copy(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let last = vec2f(textureDimensions(picture)) - 1.0;
    // The picture's alpha only says where the body is.
    let texel = textureLoad(picture, vec2u(clamp(position.xy - origin.xy, vec2f(), last)), 0);
    return for_target(vec4f(texel.rgb, 1.0));
}
