//! The placing of labels, on overlays that are made up for it.

use glam::dvec2;

use super::*;
use crate::scene::overlay::clip_segment;

const LEGEND: ScreenRect = ScreenRect { low: dvec2(300.0, 0.0), high: dvec2(400.0, 120.0) };

fn place(layout: &mut LabelLayout, mut overlay: Overlay) {
    let mut camera = Camera::default();
    camera.size = dvec2(400.0, 300.0);
    let room = LabelRoom { camera: &camera, scene: None, reserved: vec![LEGEND] };
    layout.place(&mut overlay, &room, |text| dvec2(7.0 * text.len() as f64 + 10.0, 18.0));
}

/// Returns `count` probes close together near `at`, and after them a peak in a ring.
fn crowd(at: DVec2, count: u32) -> Overlay {
    let mut overlay = Overlay::default();
    for index in 0..count {
        let target = at + DVec2::from_angle(index.into()) * 14.0;
        let rules = LabelRules::leading_to(target, LabelPriority::Probe);
        overlay.label_with(rules, dvec2(12.0, -20.0), format!("probe {index}"), MarkRole::Load);
    }
    overlay.ring(at, 30.0, 1.5, MarkRole::Warning);
    let rules = LabelRules::leading_to(at, LabelPriority::Peak);
    overlay.label_with(rules, dvec2(16.0, 16.0), "Peak 100 MPa", MarkRole::Annotation);
    overlay
}

#[test]
fn a_crowd_keeps_clear_of_itself_the_legend_and_the_edges_and_never_loses_the_peak() {
    let viewport = ScreenRect::sized(DVec2::ZERO, dvec2(400.0, 300.0));
    for at in [dvec2(200.0, 150.0), dvec2(2.0, 2.0), dvec2(290.0, 60.0), dvec2(398.0, 298.0)] {
        let mut layout = LabelLayout::default();
        let overlay = crowd(at, 200);
        let is_line = |styled: &&StyledMark| matches!(styled.mark, OverlayMark::Line { .. });
        let ring = overlay.marks.iter().find(is_line).unwrap().mark.clone();
        let OverlayMark::Line { points: ring, .. } = ring else { unreachable!() };
        place(&mut layout, overlay);
        assert_eq!(layout.labels[0].text, "Peak 100 MPa");
        assert!((3..200).contains(&layout.labels.len()), "{at}: {}", layout.labels.len());
        for label in &layout.labels {
            let rect = label.rect;
            let is_struck =
                |&[a, b]: &[DVec2; 2]| clip_segment(a, b, rect.low, rect.high).is_some();
            assert!(viewport.contains(rect.low) && viewport.contains(rect.high));
            assert!(!rect.overlaps(LEGEND) && !rect.contains(at));
            assert!(!ring.array_windows().any(is_struck));
            for other in layout.labels.iter().filter(|other| other.key != label.key) {
                assert!(!rect.overlaps(other.rect) && !other.leader.iter().any(is_struck));
            }
        }
    }
}

#[test]
fn labels_follow_their_targets_without_jumping() {
    let mut layout = LabelLayout::default();
    let start = dvec2(140.0, 170.0);
    place(&mut layout, crowd(start, 3));
    let first = layout.clone();
    place(&mut layout, crowd(start, 3));
    assert_eq!(layout, first);
    let mut jumps = 0;
    for step in 1..=60 {
        let before = layout.clone();
        place(&mut layout, crowd(start + dvec2(0.7, 0.3) * f64::from(step), 3));
        assert_eq!(layout.labels.len(), 4);
        let pairs = before.labels.iter().zip(&layout.labels);
        jumps += pairs.filter(|(old, new)| old.rect.low.distance(new.rect.low) > 1.0).count();
    }
    assert!(jumps <= 4, "{jumps}");
}

#[test]
fn the_label_at_the_pointer_gives_way_and_moves_no_other() {
    let mut layout = LabelLayout::default();
    place(&mut layout, crowd(dvec2(140.0, 170.0), 3));
    let at_rest = layout.labels.clone();
    let mut overlay = crowd(dvec2(140.0, 170.0), 3);
    let rules = LabelRules::beside(at_rest[0].rect.low - 10.0, LabelPriority::Pointer);
    overlay.label_with(rules, dvec2(14.0, 18.0), "12 MPa", MarkRole::Annotation);
    place(&mut layout, overlay);
    let reading = layout.labels.pop().unwrap();
    assert_eq!((&reading.text[..], &layout.labels), ("12 MPa", &at_rest));
    assert!(at_rest.iter().all(|label| !label.rect.overlaps(reading.rect)));
}
