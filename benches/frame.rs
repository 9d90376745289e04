//! The UI thread's work for a frame of a drag, with 100 and with 10,000 control points on screen,
//! and for a move of the pointer over 100 and over 4,900 faces.
//!
//! `cargo bench --features bench --bench frame`

use std::error::Error;

use serde_json::json;

const FRAMES: usize = 300;

/// A cantilever of `side` by `side` control points, which is solved all through the drag.
fn model(side: usize) -> String {
    let knots: Vec<usize> = (0..side + 3).map(|k| k.saturating_sub(2).min(side - 2)).collect();
    let place = |index: usize| 100.0 * index as f64 / (side - 1) as f64;
    let points: Vec<[f64; 2]> =
        (0..side * side).map(|k| [place(k % side), place(k / side)]).collect();
    format!(
        "analysis = {{ physics = 'plane-stress' }}
        material = [{{ young = 210000, poisson = 0.3 }}]
        support = [{{ on = 'net.u0', kind = 'clamped' }}]
        load = [{{ on = 'net.u1', force = [0, -1000] }}]
        patch = [{{ name = 'net', degree = [2, 2], knots = {}, points = {} }}]",
        json!([knots, knots]),
        json!(points)
    )
}

/// A wavy sheet of `side` by `side` faces, without an analysis.
fn faces(side: usize) -> String {
    let corner = |i: usize, j: usize| {
        let [x, y] = [i, j].map(|index| 100.0 * index as f64 / side as f64);
        [x, y, 5.0 * (x / 15.0).sin() * (y / 10.0).cos()]
    };
    let face = |k: usize| {
        let points = [0, 1, 2, 3].map(|c| corner(k % side + c % 2, k / side + c / 2));
        let knots = "[[0, 0, 1, 1], [0, 0, 1, 1]]";
        format!("[[patch]]\nname = 'f{k}'\ndegree = 1\nknots = {knots}\npoints = {points:?}\n")
    };
    (0..side * side).map(face).collect()
}

/// Prints the median and the 90th percentile of `times`, and returns the median.
fn report(count: usize, what: &str, mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    let [median, slow] = [FRAMES / 2, FRAMES * 9 / 10].map(|rank| 1e3 * times[rank]);
    println!("{count:>6} {what}: median {median:.2} ms, 90th percentile {slow:.2} ms");
    median
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut medians = Vec::new();
    for side in [10, 100] {
        let times = knotwork::drag_frame_times(&model(side), side * side - 1, FRAMES)?;
        medians.push(report(side * side, "control points", times));
    }
    println!("ratio of the medians: {:.2}", medians[1] / medians[0]);
    for side in [10, 70] {
        report(side * side, "faces", knotwork::hover_frame_times(&faces(side), FRAMES)?);
    }
    Ok(())
}
