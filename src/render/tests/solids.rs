//! Tests that a body in space reads as solid, and that results stand out.

use super::*;
use crate::render::colours::ColourScale;
use crate::render::theme::tests::contrast;
use crate::scene::drawing::{DocumentSnapshot, ModelView, SnapshotCache};
use crate::scene::picture::{FaceId, FaceTint};
use crate::spline::Side;

fn cube(settings: SceneSettings) -> Scene {
    scene_of(&solved(CUBE), Field::U, settings)
}

#[test]
fn both_ends_of_every_colour_map_stand_out_from_both_backgrounds() {
    let text = example("quarter-ring").replace("strength = 355", "strength = 150");
    let solution = solved(&text);
    for field in [Field::VonMises, Field::Sxy, Field::SafetyFactor] {
        let mirrors = symmetry_planes(&solution.document, &solution.design);
        let scene = scene_of(&solution, field, SceneSettings { mirrors, ..plain_settings() });
        for end in ColourScale::of(&scene).unwrap().colours(2) {
            for theme in [Theme::DARK, Theme::LIGHT] {
                assert!(contrast(end, theme.background) >= 3.0, "{field:?}: {end:?}");
            }
        }
    }
}

#[test]
fn pixels_are_red_exactly_where_the_safety_factor_is_below_one() {
    with_adapter(|offscreen| {
        let text = example("quarter-ring").replace("strength = 355", "strength = 150");
        let solution = solved(&text);
        let shot = Screenshot::fitted(
            offscreen,
            &scene_of(&solution, Field::SafetyFactor, plain_settings()),
        );
        let mut failing = 0;
        for (point, [red, green, _]) in shot.pixels(0.0) {
            let square = 1e4 / point.length_squared();
            let stress = 400.0 / 21.0 * (3.0 * square * square + 0.16_f64).sqrt();
            if shot.depth_in_ring(point, 40.0, 100.0) > 2.0 && (stress - 150.0).abs() > 2.0 {
                assert_eq!(red > 200 && green < 60, stress > 150.0, "{stress} at {point}");
                failing += usize::from(stress > 150.0);
            }
        }
        assert!(failing > 100);
    });
}

#[test]
fn only_the_face_that_lights_up_changes_and_its_field_stays_readable() {
    with_adapter(|offscreen| {
        let mut scene = cube(plain_settings());
        let unlit = Screenshot::fitted(offscreen, &scene);
        let top = FaceId { patch: 0, side: Some(Side { direction: 2, at_end: true }) };
        let [near, far] = [0.15, 0.85].map(|share| DVec3::new(share, share, 1.0));
        let front = DVec3::new(0.5, 0.0, 0.5);
        let gap = |a: [u8; 3], b: [u8; 3]| (0..3).map(|c| a[c].abs_diff(b[c])).max().unwrap();
        let mut changes = Vec::new();
        for tint in [FaceTint::Hover, FaceTint::Selected] {
            scene.settings.tints = vec![(top, tint)];
            let lit = Screenshot::fitted(offscreen, &scene);
            assert_eq!(lit.colour_at(front), unlit.colour_at(front));
            assert!(gap(lit.colour_at(near), lit.colour_at(far)) > 50);
            changes.push(gap(lit.colour_at(far), unlit.colour_at(far)));
        }
        assert!(changes[0] > 15 && changes[1] > changes[0] + 15, "{changes:?}");
    });
}

#[test]
fn the_three_faces_of_a_plain_cube_have_three_shades() {
    with_adapter(|offscreen| {
        let document = document(CUBE);
        let picture = Picture::of_design(&document, &Design::new(&document).unwrap(), None);
        let shot = Screenshot::fitted(
            offscreen,
            &Scene { picture: picture.into(), settings: plain_settings() },
        );
        let [top, front, right] = [[0.5, 0.5, 1.0], [0.5, 0.0, 0.5], [1.0, 0.5, 0.5]]
            .map(|middle| shot.colour_at(middle.into())[1]);
        assert!(top > front + 12 && front > right + 12, "{top} {front} {right}");
    });
}

#[test]
fn a_mirrored_body_has_no_seam() {
    with_adapter(|offscreen| {
        let document = document(CUBE);
        let picture = Picture::of_design(&document, &Design::new(&document).unwrap(), None);
        let mirrors = vec![Plane { point: DVec3::ZERO, normal: DVec3::X }];
        let settings = SceneSettings { mirrors, ..plain_settings() };
        let shot = Screenshot::fitted(offscreen, &Scene { picture: picture.into(), settings });
        let shade = |x: f64| shot.colour_at(DVec3::new(x, 0.5, 1.0))[1];
        for x in (-50..=50).map(|step| 0.002 * f64::from(step)) {
            assert!(shade(x).abs_diff(shade(0.5)) <= 2, "{} at {x}", shade(x));
        }
    });
}

#[test]
fn a_line_is_cut_where_the_body_covers_it_and_is_faint_there_with_see_through() {
    let scene = cube(plain_settings());
    let model = DocumentSnapshot::new(document(CUBE));
    let cache = SnapshotCache::default();
    let mut view = ModelView { scene: Some(&scene), ..ModelView::new(&model, &cache) };
    view.camera = Camera::framing(scene.bounds(), DVec2::splat(900.0));
    view.camera.look(StandardView::Front);
    view.camera.scale = 200.0;
    let lengths = |view: &ModelView<'_>, depth: f64| {
        let mut overlay = Overlay::default();
        let ends = [-0.5, 1.5].map(|x| DVec3::new(x, depth, 0.4));
        overlay.line_in_space(ends, &view.camera, 1.0, MarkRole::Annotation);
        view.hide_marks_behind_body(&mut overlay);
        let length = |styled: &crate::scene::StyledMark| match &styled.mark {
            OverlayMark::Line { points, .. } => {
                points[0].distance(points[points.len() - 1]) / 200.0
            }
            _ => 0.0,
        };
        let parts = overlay.marks.iter().map(|it| ((10.0 * length(it)).round(), it.opacity == 1.0));
        parts.collect::<Vec<_>>()
    };
    assert_eq!(lengths(&view, 0.0), [(20.0, true)]);
    assert_eq!(lengths(&view, 0.5), [(5.0, true), (5.0, true)]);
    view.layers.sees_through = true;
    assert_eq!(lengths(&view, 0.5), [(5.0, true), (10.0, false), (5.0, true)]);
}

#[test]
fn the_body_hides_points_as_it_is_drawn() {
    let mut camera = Camera::framing((DVec3::ZERO, DVec3::ONE), size());
    camera.look(StandardView::Top);
    let hides = |scene: &Scene, camera: &Camera, point: [f64; 3]| {
        scene.occluder(camera).unwrap().hides(point.into())
    };
    let whole = cube(plain_settings());
    assert!(hides(&whole, &camera, [0.3, 0.3, 0.7]) && !hides(&whole, &camera, [0.3, 0.3, 1.0]));
    assert!(!hides(&whole, &camera, [-0.3, 0.3, 0.7]));

    let mirrors = vec![Plane { point: DVec3::ZERO, normal: DVec3::X }];
    assert!(hides(&cube(SceneSettings { mirrors, ..plain_settings() }), &camera, [-0.3, 0.3, 0.7]));

    let plane = Plane { point: DVec3::splat(0.4), normal: DVec3::new(0.3, 0.0, 1.0) };
    let picture = Picture::of_solution(&solved(CUBE), 0, Field::U, Some(plane)).into();
    let mut cut = Scene { picture, ..whole };
    assert!(!hides(&cut, &camera, [0.3, 0.3, 0.7]) && hides(&cut, &camera, [0.3, 0.3, 0.3]));
    cut.settings.section = Some(plane);
    assert!(hides(&cut, &camera, [0.3, 0.3, 0.7]) && !hides(&cut, &camera, [0.4, 0.3, 0.4]));

    let solution = solved(&example("half-cylinder"));
    let mut shell = scene_of(&solution, Field::Uz, plain_settings());
    shell.settings.deformation = shell.picture.auto_scale();
    let camera = Camera::framing(shell.bounds(), 3.0 * size());
    let occluder = shell.occluder(&camera).unwrap();
    let mut seen = 0;
    for cell in shell.picture.cells.iter().filter(|cell| !cell.is_line()) {
        let point = cell.displaced([0.3, 0.6], shell.settings.deformation);
        seen += usize::from(!occluder.blocks(point));
        // On a silhouette, a line of sight may pass just outside the facets.
        let [along, across] = [[0.31, 0.6], [0.3, 0.61]]
            .map(|beside| cell.displaced(beside, shell.settings.deformation) - point);
        let is_grazing = along.cross(across).normalize().dot(camera.toward_eye()).abs() < 0.3;
        assert!(is_grazing || occluder.blocks(point - camera.toward_eye() * shell.picture.size()));
    }
    assert!(seen > shell.picture.cells.len() / 3, "{seen}");
}

#[test]
fn rigid_tools_are_opaque_but_the_sheet_shows_through_them() {
    with_adapter(|offscreen| {
        let model = DocumentSnapshot::new(document(&example("cup")));
        let expanded = model.document.with_process_expanded().unwrap();
        let design = Design::new(&expanded).unwrap();
        let picture = Picture::of_design(&expanded, &design, None).into();
        let sheet = Scene { picture, settings: plain_settings() };
        let cache = SnapshotCache::default();
        let mut view = ModelView { scene: Some(&sheet), ..ModelView::new(&model, &cache) };
        view.camera = Camera::framing((DVec3::splat(-100.0), DVec3::splat(100.0)), size());
        view.camera.look(StandardView::Top);
        view.camera.scale = 1.2;
        let scene = view.overlay(None).applied_to(&sheet);
        let shot = Screenshot::new(offscreen, &scene, view.camera);
        // Without its mirror images, the sheet lies under one quarter of the blank holder.
        let [on_sheet, beside] = [60.0, -60.0].map(|x| DVec3::new(x, 20.0, 0.0));
        let is_near = |point: DVec3, colour: egui::Color32, tolerance: u8| {
            (0..3).all(|c| shot.colour_at(point)[c].abs_diff(colour[c]) <= tolerance)
        };
        assert!(is_near(beside, THEME.rigid_tool, 2) && is_near(on_sheet, THEME.shaded_body, 20));
        let tool_at = |point| view.tool_at(view.camera.project(point), &Default::default());
        assert!(tool_at(beside).is_some() && tool_at(on_sheet).is_none());
    });
}
