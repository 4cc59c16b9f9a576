// Antialiased segments of a fixed width on the screen; in space they may be shaded as tubes.

struct Fragment {
    @builtin(position) clip: vec4<f32>,
    // In pixels: along the segment from its start, across it, and its length. Times w, with w last,
    // which undoes the perspective correction on every backend.
    @location(0) place: vec4<f32>,
    @location(1) value: f32,
    // From 0 at the far side of the domain to 1 at the near side.
    @location(2) nearness: f32,
}

@vertex
fn vertex(
    @builtin(vertex_index) corner: u32,
    @location(0) start: vec3<f32>,
    @location(1) end: vec3<f32>,
    @location(2) values: vec2<f32>,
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
    let shift = (ahead * offset.x + vec2(-ahead.y, ahead.x) * offset.y) * 2.0 / u.size;
    // Lines that lie on a surface must win against it.
    clip += vec4(shift, select(0.0, -4e-4, has(SPACE)), 0.0) * clip.w;
    let place = vec4(offset.x + select(0.0, long, at_end), offset.y, long, 1.0) * clip.w;
    let in_view = u.view_from_box * vec4(select(start, end, at_end), 0.0);
    return Fragment(clip, place, select(values.x, values.y, at_end), clamp(0.5 + in_view.z, 0.0, 1.0));
}

@fragment
fn fragment(in: Fragment) -> @location(0) vec4<f32> {
    let place = in.place.xyz / in.place.w;
    let distance = length(vec2(place.x - clamp(place.x, 0.0, place.z), place.y));
    let alpha = coverage(distance, u.width) * u.colour.a;
    if alpha < 0.02 {
        discard;
    }
    var colour = u.colour.rgb;
    if has(MAPPED) {
        // A lit cylinder, with a dark rim that parts it from what is behind.
        let rim = min(2.0 * abs(place.y) / u.width, 1.0);
        let bulge = sqrt(1.0 - rim * rim);
        let gleam = 0.16 * pow(max(bulge, 1e-3), 14.0);
        // Paler than the slice, against which the same colour would vanish.
        let paint = mix(colour_of(position_of(in.value)), vec3(1.0), 0.2);
        colour = (paint * (0.3 + 0.8 * bulge) + gleam) * (0.6 + 0.6 * in.nearness);
    }
    return vec4(min(colour, vec3(1.0)), alpha);
}
