// Antialiased segments of a fixed width on the screen; in space they may be shaded as tubes.

struct Fragment {
    @builtin(position) clip: vec4<f32>,
    // In pixels: along the segment from its start, across it, and its length. Times w, with w last,
    // which undoes the perspective correction on every backend.
    @location(0) place: vec4<f32>,
    @location(1) value: f32,
    @location(2) width: f32,
    // Above the cutting plane.
    @location(3) height: f32,
    @location(4) ahead: vec2<f32>,
}

@vertex
fn vertex(
    @builtin(vertex_index) corner: u32,
    @location(0) start: vec3<f32>,
    @location(1) end: vec3<f32>,
    @location(2) values: vec2<f32>,
    @location(3) weights: vec2<f32>,
) -> Fragment {
    let a = u.clip_from_box * vec4(start, 1.0);
    let b = u.clip_from_box * vec4(end, 1.0);
    let span = (b.xy / b.w - a.xy / a.w) * u.size / 2.0;
    let long = length(span);
    let ahead = select(vec2(1.0, 0.0), span / long, long > 1e-4);
    let at_end = corner >= 2u;
    let reach = 0.5 * u.width + 1.0;
    let offset = vec2(select(0.0, select(-reach, reach, at_end), has(ROUND)), select(-reach, reach, (corner & 1u) == 1u));

    var clip = select(a, b, at_end);
    let point = select(start, end, at_end);
    if u.lift > 0.0 {
        // A flat strip that grazes the plane would be cut to shreds, so each goes wholly before or behind it.
        // The barbs of an arrow end on its line, and so go with it.
        let side = sign(dot(u.plane, vec4(end, 1.0)));
        let to_eye = (vec4(0.0, 0.0, 1.0, 0.0) * u.view_from_box).xyz;
        let lifted = u.clip_from_box * vec4(point + to_eye * side * u.lift, 1.0);
        clip.z = lifted.z / lifted.w * clip.w;
    }
    let shift = (ahead * offset.x + vec2(-ahead.y, ahead.x) * offset.y) * 2.0 / u.size;
    // Lines that lie on a surface must win against it.
    clip += vec4(shift, select(0.0, -4e-4, has(SPACE)), 0.0) * clip.w;
    let place = vec4(offset.x + select(0.0, long, at_end), offset.y, long, 1.0) * clip.w;
    let width = select(u.width, edge_width(long), has(EDGES)) * select(weights.x, weights.y, at_end);
    let height = dot(u.plane, vec4(point, 1.0));
    return Fragment(clip, place, select(values.x, values.y, at_end), width, height, ahead);
}

@fragment
fn fragment(in: Fragment) -> @location(0) vec4<f32> {
    let place = in.place.xyz / in.place.w;
    let distance = length(vec2(place.x - clamp(place.x, 0.0, place.z), place.y));
    let alpha = coverage(distance, in.width) * u.colour.a;
    // Dashes are counted across the screen, so that they run on from one segment to the next.
    let in_gap = fract(dot(in.clip.xy, in.ahead * vec2(1.0, -1.0)) / (8.0 * u.width)) > 0.5;
    if alpha < 0.02 || (has(DASHED) && in.height > 0.0 && in_gap) {
        discard;
    }
    var colour = u.colour.rgb;
    let mapped = colour_of(position_of(in.value));
    if has(CONTRASTING) {
        // White on the dark part of the colour map, and dark on the light part.
        colour = mix(vec3(1.0), vec3(0.04, 0.1, 0.16), smoothstep(0.53, 0.55, lightness(mapped)));
    }
    if has(MAPPED) {
        // The bar's own colour. A dark rim parts it from a light plane, and a thin gleam from a dark one.
        let rim = 1.0 - coverage(abs(place.y), 0.6 * in.width);
        let gleam = coverage(abs(place.y), 0.25 * in.width) * (1.0 - smoothstep(0.1, 0.5, lightness(mapped)));
        // A thin tube has no pixels to spare for a rim.
        let shade = mix(0.25, 0.65, smoothstep(2.0, 5.0, in.width));
        colour = mix(mapped * (1.0 - shade * rim), vec3(1.0), 0.36 * gleam);
    }
    return vec4(colour, alpha);
}
