//! What lies over a picture, as SVG: the viewport's marks, the legend and the axes.

use glam::{DVec2, DVec3, dvec2};

use super::html::text;
use crate::scene::labels::{LabelLayout, LabelRoom};
use crate::scene::picture::{ColourScale, Scene};
use crate::scene::plots::with_unit;
use crate::scene::{Camera, FitRoom, MarkRole, Overlay, OverlayMark, ScreenRect, StyledMark};
use crate::units::Units;

/// About the width of a letter of a label, and the height of the plate (the filled box) behind it.
const LETTER_SIZE: DVec2 = dvec2(6.5, 18.0);
/// The height of a row of the legend.
const LEGEND_ROW: f64 = 17.0;
const LEGEND_WIDTH: f64 = 112.0;
const LONGEST_LEGEND: f64 = 240.0;
/// The side of the square in the bottom left corner that holds the axes.
const AXES_SIDE: f64 = 70.0;

pub(super) fn legend(scene: &Scene, size: DVec2, units: Units) -> String {
    const STRIPS: usize = 100;
    let (Some(scale), Some(legend)) = (ColourScale::of(scene), &scene.picture.legend) else {
        return String::new();
    };
    let scale = scale.in_unit(units.symbol(legend.quantity));
    let left = size.x - 104.0;
    let top = 58.0;
    let height = if scale.is_uniform() { 14.0 } else { (size.y - 96.0).min(LONGEST_LEGEND) };
    let title = text(with_unit(legend.label, units.symbol(legend.quantity)));
    let mut svg = format!(
        "<rect class=\"plate\" x=\"{}\" y=\"30\" width=\"112\" height=\"{}\"/>\
             <text class=\"title\" x=\"{}\" y=\"24\" text-anchor=\"end\">{title}</text>",
        left - 8.0,
        height + 58.0,
        size.x - 14.0
    );
    // Each strip reaches down to the foot of the bar, so that no seams show between the strips.
    for (strip, [r, g, b]) in scale.palette(STRIPS).into_iter().enumerate().rev() {
        let tall = (strip + 1) as f64 / STRIPS as f64 * height;
        let y = top + height - tall;
        svg += &format!(
            "<rect x=\"{left}\" y=\"{y:.1}\" width=\"14\" height=\"{tall:.1}\" fill=\"#{r:02x}{g:02x}{b:02x}\"/>"
        );
    }
    let mut write = |x: f64, middle: f64, words: String, is_strong: bool| {
        let class = if is_strong { " class=\"title\"" } else { "" };
        svg += &format!("<text x=\"{x}\" y=\"{:.1}\"{class}>{}</text>", middle + 4.0, text(words));
    };
    for tick in scale.ticks(LEGEND_ROW / height, false) {
        write(left + 20.0, top + (1.0 - tick.fraction) * height, tick.text, tick.is_strong);
    }
    let rows = [top + height + LEGEND_ROW, top - LEGEND_ROW];
    for (extreme, middle) in scale.extreme_texts().into_iter().zip(rows) {
        extreme.into_iter().for_each(|words| write(left, middle, words, false));
    }
    svg
}

/// The parts of a picture that the legend and the axes take.
pub(super) fn fit_room(has_legend: bool) -> FitRoom {
    FitRoom {
        legend_width: if has_legend { LEGEND_WIDTH } else { 0.0 },
        corner: AXES_SIDE,
        names: 0.0,
    }
}

fn plate_size(text: &str) -> DVec2 {
    dvec2(LETTER_SIZE.x * text.chars().count() as f64 + 10.0, LETTER_SIZE.y)
}

/// Places the labels of `overlay` over a picture of `scene`, clear of its legend and its axes.
pub(super) fn place_labels(overlay: &mut Overlay, scene: &Scene, camera: &Camera, room: FitRoom) {
    let size = camera.size;
    let axes = ScreenRect::square(size.with_x(0.0), room.corner);
    let legend = ScreenRect {
        low: dvec2(size.x - room.legend_width, 0.0),
        high: size.with_y(LONGEST_LEGEND + 90.0),
    };
    let room = LabelRoom { camera, scene: Some(scene), reserved: vec![axes, legend] };
    LabelLayout::default().place(overlay, &room, plate_size);
}

/// Draws the marks of `overlay`, whose labels have been placed.
pub(super) fn overlay_svg(overlay: &Overlay) -> String {
    let mut svg = String::new();
    let listed = |points: &[DVec2]| -> String {
        points
            .iter()
            .filter(|at| at.is_finite())
            .map(|at| format!("{:.1},{:.1} ", at.x, at.y))
            .collect()
    };
    for StyledMark { mark, role, opacity, .. } in &overlay.marks {
        let colour = colour(*role);
        let opacity_attribute = format!("opacity=\"{opacity:.2}\"");
        match mark {
            OverlayMark::Line { points, width, dashed } => {
                svg += &format!(
                    "<polyline points=\"{}\" stroke=\"{colour}\" stroke-width=\"{width}\" {opacity_attribute}{}/>\n",
                    listed(points),
                    if *dashed { " class=\"dashed\"" } else { "" }
                );
            }
            OverlayMark::Polygon { points } => {
                svg += &format!(
                    "<polygon points=\"{}\" fill=\"{colour}\" {opacity_attribute}/>\n",
                    listed(points)
                );
            }
            OverlayMark::Band { rungs } => {
                let back = rungs.iter().rev().map(|rung| rung[1]);
                let outline: Vec<DVec2> = rungs.iter().map(|rung| rung[0]).chain(back).collect();
                svg += &format!(
                    "<polygon points=\"{}\" fill=\"{colour}\" {opacity_attribute}/>\n",
                    listed(&outline)
                );
            }
            OverlayMark::Handle { at: DVec2 { x, y }, radius, filled } => {
                let fill = if *filled { colour } else { "#fff" };
                svg += &format!(
                    "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius}\" fill=\"{fill}\" stroke=\"{colour}\" {opacity_attribute}/>\n"
                );
            }
            OverlayMark::Label { at, pivot, text: words, .. } => {
                let plate = plate_size(words);
                let corner = *at - *pivot * plate;
                let middle = corner + plate / 2.0;
                svg += &format!(
                    "<rect class=\"plate\" x=\"{:.1}\" y=\"{:.1}\" width=\"{:.1}\" height=\"{}\" rx=\"4\"/>\
                     <text x=\"{:.1}\" y=\"{:.1}\" text-anchor=\"middle\" style=\"fill:{colour}\">{}</text>\n",
                    corner.x,
                    corner.y,
                    plate.x,
                    plate.y,
                    middle.x,
                    middle.y + 4.0,
                    text(words)
                );
            }
            _ => {}
        }
    }
    svg
}

fn colour(role: MarkRole) -> &'static str {
    match role {
        MarkRole::Support | MarkRole::Reaction => "#00806c",
        MarkRole::Load => "#b8308f",
        MarkRole::Dimension | MarkRole::Selected => "#1b62d6",
        MarkRole::Warning => "#965a00",
        MarkRole::Tool => "#353b45",
        MarkRole::AxisX => "#c4513f",
        MarkRole::AxisY => "#3c8c2e",
        MarkRole::AxisZ => "#2a6fd4",
        _ => "#14171c",
    }
}

pub(super) fn axes(camera: &Camera) -> String {
    const LENGTH: f64 = 24.0;
    let inset = if camera.is_plan_view() { 14.0 } else { LENGTH + 14.0 };
    let from = dvec2(inset, camera.size.y - inset);
    let arrow = |axis: usize| {
        let seen = camera.project_vector(DVec3::AXES[axis]) / camera.scale;
        let tip = from + seen * LENGTH;
        let colour = colour(MarkRole::AXES[axis]);
        let word = tip + seen.normalize_or_zero() * 8.0;
        (seen.length() > 0.15).then(|| {
            format!(
                "<polyline points=\"{},{} {:.1},{:.1}\" stroke=\"{colour}\" stroke-width=\"1.5\"/>\
                 <text x=\"{:.1}\" y=\"{:.1}\" text-anchor=\"middle\" style=\"fill:{colour}\">{}</text>",
                from.x, from.y, tip.x, tip.y, word.x, word.y + 4.0, ["x", "y", "z"][axis]
            )
        })
    };
    (0..3).filter_map(arrow).collect()
}
