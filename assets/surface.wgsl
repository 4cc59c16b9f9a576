// Cells, slices and faces of tetrahedra, coloured by the cell's own polynomial at each pixel.

@group(0) @binding(2) var nodal: texture_2d<f32>;

// Towards the light, in the view's axes.
const LAMP = vec3(-0.4, 0.66, 0.63);

struct Fragment {
    @builtin(position) clip: vec4<f32>,
    @location(0) at: vec4<f32>,
    @location(1) in_view: vec3<f32>,
    @location(2) @interpolate(flat, either) cell: u32,
    // The cell's edges are where one of these vanishes.
    @location(3) frame: vec4<f32>,
    // The normal of a bent face, and then how far outside its straight cell a point may be.
    @location(4) bend: vec4<f32>,
}

// `post::surface::Corner` says what these hold.
@vertex
fn vertex(
    @location(0) position: vec3<f32>,
    @location(1) cell: u32,
    @location(2) at: vec4<f32>,
    @location(3) frame: vec4<f32>,
    @location(4) normal: vec4<f32>,
) -> Fragment {
    let point = vec4(position, 1.0);
    let bent = any(frame > vec4(0.0));
    let own = select(at + frame, frame, bent && has(SPACE));
    let bend = vec4((u.view_from_box * normal).xyz, select(0.05, 1.0, bent));
    return Fragment(u.clip_from_box * point, at, (u.view_from_box * point).xyz, cell, own, bend);
}

fn node_value(node: i32) -> vec3<f32> {
    let row = i32(textureDimensions(nodal).x);
    return textureLoad(nodal, vec2(node % row, node / row), 0).xyz;
}

// The Lagrange basis, with its nodes in the order of `fem::basis`.
fn evaluate(cell: u32, at: vec4<f32>) -> vec3<f32> {
    let k = u.degree;
    let t = at * f32(k);
    var first_factors: array<f32, 9>;
    first_factors[0] = 1.0;
    for (var i = 0; i < k; i++) {
        first_factors[i + 1] = first_factors[i] * (t.x - f32(i)) / f32(i + 1);
    }
    var node = i32(cell) * u.nodes;
    var sum = vec3(0.0);
    var fc = 1.0;
    for (var c = 0; c <= select(0, k, has(SPACE)); c++) {
        var fb = fc;
        for (var b = 0; b <= k - c; b++) {
            var fa = fb;
            for (var a = 0; a <= k - c - b; a++) {
                sum += node_value(node) * (fa * first_factors[k - a - b - c]);
                node++;
                fa *= (t.y - f32(a)) / f32(a + 1);
            }
            fb *= (t.z - f32(b)) / f32(b + 1);
        }
        fc *= (t.w - f32(c)) / f32(c + 1);
    }
    return sum;
}

fn least(v: vec4<f32>) -> f32 {
    return min(min(v.x, v.y), min(v.z, v.w));
}

// A face of the domain's boundary. `post::shell::Shell` says what `at` holds.
fn shell_colour(at: vec4<f32>) -> vec3<f32> {
    let normal = normalize((u.view_from_box * vec4(at.xyz, 0.0)).xyz);
    let slips = at.w > 1.25;
    let tint = select(select(u.closure_colour, u.marked_colour, at.w > 0.0), u.edge_colour, slips);
    let paint = mix(u.colour.rgb, tint.rgb, (abs(at.w) - f32(slips)) * tint.a);
    return paint * (0.66 + 0.26 * dot(normal, LAMP) + 0.14 * normal.z);
}

@fragment
fn fragment(in: Fragment, @builtin(front_facing) front: bool) -> @location(0) vec4<f32> {
    // With multisampling, a pixel's centre may lie outside the cell.
    let inside = clamp(in.at, vec4(-in.bend.w), vec4(1.0 + in.bend.w));
    let at = inside / dot(inside, vec4(1.0));
    let vector = evaluate(in.cell, at);
    var value = select(select(vector.x, -vector.x, has(NEGATED)), length(vector), has(LENGTH));
    if u.second_half > 0u {
        value = length(vec4(evaluate(in.cell + u.second_half, at), value));
    }
    let position = position_of(value);
    let bands = value / max(u.contour_step, 1e-30);
    let bands_a_pixel = length(vec2(dpdx(bands), dpdy(bands)));
    let steepness = sqrt(dpdx(in.frame) * dpdx(in.frame) + dpdy(in.frame) * dpdy(in.frame));
    let normal = normalize(cross(normalize(dpdy(in.in_view)), normalize(dpdx(in.in_view))));

    if has(SHELL) {
        // Only the side that the fluid touches is drawn, so the near walls are open to the eye.
        if !front {
            discard;
        }
        return vec4(shell_colour(in.at), 1.0);
    }

    var colour = colour_of(position);
    let is_marked = has(MARKING) && vector.x < u.marked;
    let mark = select(u.marked_colour.rgb, u.raised_colour.rgb, vector.z < 0.0);
    if has(MARKING) {
        colour = mix(u.colour.rgb, u.closure_colour.rgb, vector.y * u.closure_colour.a);
        colour = select(colour, mark, is_marked);
    }
    if has(ORDERS) {
        colour = colour_of(position_of(abs(vector.z)));
    }
    if u.contour_step > 0.0 && bands_a_pixel > 1e-5 {
        let distance = abs(bands - round(bands)) / bands_a_pixel;
        let shown = (1.0 - smoothstep(0.15, 0.4, bands_a_pixel)) * f32(abs(position - 0.5) < 0.52);
        let dark = lightness(colour) < 0.38;
        colour = mix(colour, select(vec3(0.1), vec3(1.0), dark), 0.55 * shown * coverage(distance, 1.1 * u.width));
    }
    if has(SOLID) {
        let facing = select(normal * sign(normal.z), normalize(in.bend.xyz), any(in.bend.xyz != vec3(0.0)));
        colour *= 0.56 + 0.36 * max(dot(facing, LAMP), 0.0) + 0.2 * facing.z;
    }

    // A coordinate that does not change across the triangle belongs to no edge of it.
    let heights = 1.0 / max(steepness, vec4(1e-12));
    let distance = least(select(abs(in.frame) * heights, vec4(1e6), steepness < vec4(1e-12)));
    // Over the colour of its order, a cell's mark is a band along its edges.
    if has(ORDERS) && is_marked {
        colour = mix(colour, mark, coverage(distance, 9.0 * u.width));
    }
    // Edges fade where cells are smaller than pixels; the mesh view keeps a tint there, which reads as dense.
    let resolved = smoothstep(1.0, 2.2, least(heights));
    let ink = mix(select(0.0, 0.36, has(MARKING)), coverage(distance, edge_width(least(heights))), resolved);
    return vec4(mix(colour, u.edge_colour.rgb, ink * u.edge_colour.a), 1.0);
}
