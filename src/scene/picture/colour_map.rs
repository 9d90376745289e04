//! The colour maps. Both ends of each have a middle lightness, so that they stand out from a dark
//! background and from a white one. The halves differ along the axis from blue to yellow, which
//! red-green colour blindness keeps, and lightness orders the colours within each half.

/// A colour at a fraction of a map.
type ColourStop = (f64, [u8; 3]);

const BLUE: [u8; 3] = [0x36, 0x64, 0xdb];
const RED: [u8; 3] = [0xdb, 0x20, 0x28];

/// The map for a magnitude, from blue for little to red for much.
const SEQUENTIAL: [ColourStop; 7] = [
    (0.0, BLUE),
    (0.18, [0x30, 0x9b, 0xe3]),
    (0.35, [0x5f, 0xcb, 0xdb]),
    (0.5, [0xb9, 0xe4, 0xae]),
    (0.64, [0xf6, 0xde, 0x5a]),
    (0.82, [0xf7, 0x92, 0x36]),
    (1.0, RED),
];
/// The map for a field whose sign matters, with a pale grey at zero.
const DIVERGING: [ColourStop; 5] = [
    (0.0, BLUE),
    (0.27, [0x6f, 0xaa, 0xf5]),
    (0.5, [0xde, 0xde, 0xde]),
    (0.73, [0xfa, 0xa0, 0x62]),
    (1.0, RED),
];
/// Safety factors of 1 and more use the sequential map up to this fraction, which is well short of
/// its red.
const LAST_SAFE_FRACTION: f64 = 0.72;

/// The colours of the zones of a forming limit diagram: wrinkling, safe, marginal and split.
pub(crate) const ZONE_COLOURS: [[u8; 3]; 4] =
    [[96, 130, 214], [82, 170, 120], [240, 184, 56], [214, 56, 56]];

pub(super) fn sequential(fraction: f64) -> [u8; 3] {
    interpolate(&SEQUENTIAL, fraction)
}

/// The colour of `share` of the largest magnitude, from -1 to 1.
pub(super) fn diverging(share: f64) -> [u8; 3] {
    interpolate(&DIVERGING, 0.5 + 0.5 * share)
}

/// The colour of a safety factor that has come `closeness` of the way from ample to barely enough.
pub(super) fn safe(closeness: f64) -> [u8; 3] {
    sequential(LAST_SAFE_FRACTION * closeness.clamp(0.0, 1.0))
}

/// The colour of a safety factor below 1.
pub(super) const FAILING: [u8; 3] = RED;

fn interpolate(stops: &[ColourStop], fraction: f64) -> [u8; 3] {
    let next = stops.partition_point(|&(at, _)| at < fraction).clamp(1, stops.len() - 1);
    let [(start, from), (end, to)] = [stops[next - 1], stops[next]];
    let share = ((fraction - start) / (end - start)).clamp(0.0, 1.0);
    [0, 1, 2].map(|c| (f64::from(from[c]) * (1.0 - share) + f64::from(to[c]) * share).round() as u8)
}
