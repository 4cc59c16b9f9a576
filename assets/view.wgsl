// What the surface and the line shaders share. `render::gpu::uniforms::Uniforms` has the same layout.

struct Uniforms {
    clip_from_box: mat4x4<f32>,
    view_from_box: mat4x4<f32>,
    // The fill of an unmarked cell, or the colour of a line.
    colour: vec4<f32>,
    edge_colour: vec4<f32>,
    marked_colour: vec4<f32>,
    closure_colour: vec4<f32>,
    raised_colour: vec4<f32>,
    // The cutting plane: its normal, and the height of the box's centre above it.
    plane: vec4<f32>,
    // In pixels.
    size: vec2<f32>,
    // The values at the two ends of the colour bar, and their places on the colour map.
    range: vec2<f32>,
    stops: vec2<f32>,
    // Of an edge or a line, in pixels.
    width: f32,
    contour_step: f32,
    // How many cells are marked.
    marked: f32,
    degree: i32,
    nodes: i32,
    map: i32,
    flags: u32,
    // How far a tube is moved in depth to clear the plane, in units of the box.
    lift: f32,
    // How many cells further on a vector has three more components; zero if it has none.
    second_half: u32,
}

const SPACE = 1u;
const SOLID = 2u;
const LENGTH = 4u;
const LOGARITHMIC = 8u;
const MARKING = 16u;
const MAPPED = 32u;
const ROUND = 64u;
const SHELL = 128u;
const CONTRASTING = 256u;
const DASHED = 512u;
const EDGES = 1024u;
const NEGATED = 2048u;
// The cells of a mesh are coloured by their order.
const ORDERS = 4096u;

@group(0) @binding(0) var<uniform> u: Uniforms;
@group(0) @binding(1) var maps: texture_2d<f32>;

fn has(flag: u32) -> bool {
    return (u.flags & flag) != 0u;
}

// From 0 at the low end of the colour bar to 1 at its high end.
fn position_of(value: f32) -> f32 {
    let scaled = select(value, log2(max(value, 1e-37)), has(LOGARITHMIC));
    return (scaled - u.range.x) / (u.range.y - u.range.x);
}

fn colour_of(position: f32) -> vec3<f32> {
    let x = mix(u.stops.x, u.stops.y, clamp(position, 0.0, 1.0)) * 255.0;
    let left = textureLoad(maps, vec2(i32(x), u.map), 0).rgb;
    let right = textureLoad(maps, vec2(min(i32(x) + 1, 255), u.map), 0).rgb;
    return mix(left, right, fract(x));
}

// Edges thin with their cell, though a little more slowly, so that a finer region still looks darker.
fn edge_width(cell_pixels: f32) -> f32 {
    return min(u.width, 0.15 * pow(max(cell_pixels, 1e-3), 0.75));
}

fn lightness(colour: vec3<f32>) -> f32 {
    return dot(colour, vec3(0.3, 0.6, 0.1));
}

// How much of a pixel a line covers whose middle is this many pixels away.
fn coverage(distance: f32, width: f32) -> f32 {
    return clamp(0.5 * max(width, 1.0) + 0.5 - distance, 0.0, 1.0) * min(width, 1.0);
}
