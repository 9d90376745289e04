//! Tests the drawn pixels against the solver's values and against closed forms.

mod solids;

use std::collections::HashSet;
use std::io::Write;
use std::sync::{Arc, Mutex, OnceLock};

use eframe::egui;
use glam::{DVec2, DVec3};
use image::RgbaImage;

use super::theme::Theme;
use super::*;
use crate::model::Design;
use crate::physics::Field;
use crate::post::SolutionSampler;
use crate::scene::picture::tests::{CUBE, FOLDED, document, example, solved};
use crate::scene::picture::{Picture, Plane, symmetry_planes};
use crate::scene::{Camera, MarkRole, Overlay, OverlayMark, StandardView};
use crate::solve::Solution;

const SIZE: [u32; 2] = [320, 240];
/// The dark theme on black, because no colour of a body or a line is near black.
const THEME: Theme = {
    let mut theme = Theme::DARK;
    theme.background = egui::Color32::BLACK;
    theme
};

/// Runs `test` on the graphics adapter, or says that there is none.
fn with_adapter(test: impl FnOnce(&OffscreenRenderer)) {
    static OFFSCREEN: OnceLock<crate::Result<Mutex<OffscreenRenderer>>> = OnceLock::new();
    match OFFSCREEN.get_or_init(|| OffscreenRenderer::new().map(Mutex::new)) {
        Ok(offscreen) => test(&offscreen.lock().unwrap_or_else(|poisoned| poisoned.into_inner())),
        Err(error) => {
            assert!(std::env::var("KNOTWORK_REQUIRE_GPU").as_deref() != Ok("1"), "{error}");
            // The test harness would swallow `eprintln!`.
            writeln!(std::io::stderr(), "No pixels were checked: {}.", error.cause()).unwrap();
        }
    }
}

struct Screenshot {
    image: RgbaImage,
    camera: Camera,
}

impl Screenshot {
    fn new(offscreen: &OffscreenRenderer, scene: &Scene, camera: Camera) -> Self {
        let paint = |ui: &mut egui::Ui| {
            paint_scene(ui.painter(), ui.max_rect(), ui.scope_id(), scene, &camera)
        };
        Self { image: offscreen.image(SIZE, 1.0, &THEME, paint).unwrap(), camera }
    }

    fn fitted(offscreen: &OffscreenRenderer, scene: &Scene) -> Self {
        Self::new(offscreen, scene, Camera::framing(scene.bounds(), size()))
    }

    /// Each pixel's colour, with the point of the plane z = `level` that lies at its middle.
    fn pixels(&self, level: f64) -> impl Iterator<Item = (DVec3, [u8; 3])> {
        self.image.enumerate_pixels().map(move |(x, y, pixel)| {
            let screen = DVec2::new(x.into(), y.into()) + 0.5;
            (
                self.camera.unproject_onto_plane(screen, DVec3::Z * level, DVec3::Z),
                [0, 1, 2].map(|c| pixel[c]),
            )
        })
    }

    fn colour_at(&self, point: DVec3) -> [u8; 3] {
        let at = self.camera.project(point).as_uvec2();
        [0, 1, 2].map(|c| self.image.get_pixel(at.x, at.y)[c])
    }

    /// How many pixels `point` lies inside the first quadrant of a ring.
    fn depth_in_ring(&self, point: DVec3, bore: f64, outer: f64) -> f64 {
        let radius = point.length();
        (radius - bore).min(outer - radius).min(point.x).min(point.y) * self.camera.scale
    }
}

fn size() -> DVec2 {
    DVec2::from_array(SIZE.map(f64::from))
}

fn plain_settings() -> SceneSettings {
    SceneSettings { knot_lines: false, undeformed_outline: false, ..SceneSettings::default() }
}

fn scene_of(solution: &Solution, field: Field, settings: SceneSettings) -> Scene {
    Scene { picture: Arc::new(Picture::of_solution(solution, 0, field, None)), settings }
}

/// Where `colour` lies on the smooth colour scale of `scene`, from 0 to 1.
fn place_on(scene: &Scene, colour: [u8; 3]) -> f64 {
    let scale = colours::ColourScale::of(scene).unwrap();
    let miss = |step: &usize| -> u32 {
        let sample = scale.rgb(*step as f64 / 500.0);
        (0..3).map(|c| u32::from(sample[c].abs_diff(colour[c])).pow(2)).sum()
    };
    let nearest = (0..=500).min_by_key(miss).unwrap();
    assert!(miss(&nearest) <= 12, "{colour:?} is not on the colour map");
    nearest as f64 / 500.0
}

#[test]
fn pixels_have_the_colours_of_the_solvers_stress_even_in_one_element() {
    with_adapter(|offscreen| {
        for split in [1, 8, 32] {
            let text = example("quarter-ring").replace("split = 8", &format!("split = {split}"));
            let solution = solved(&text);
            let settings = SceneSettings { range: Some((0.0, 250.0)), ..plain_settings() };
            let scene = scene_of(&solution, Field::VonMises, settings);
            let shot = Screenshot::fitted(offscreen, &scene);
            let mut sampler = SolutionSampler::new(&solution, 0);
            let mut count = 0;
            let inside =
                shot.pixels(0.0).filter(|pixel| shot.depth_in_ring(pixel.0, 40.0, 100.0) > 2.0);
            for (point, colour) in inside.step_by(37) {
                let param = solution.mesh.model.geometry.patches[0].closest(point).param;
                let stress = sampler.at(0, param).get(Field::VonMises);
                let shown = 250.0 * place_on(&scene, colour);
                assert!((shown - stress).abs() < 2.0, "{split}: {shown} for {stress} at {point}");
                count += 1;
            }
            assert!(count > 300);
        }
    });
}

#[test]
fn a_deformed_circle_has_no_facets_or_cracks_at_any_zoom() {
    with_adapter(|offscreen| {
        let solution = solved(&example("quarter-ring"));
        // Lamé's radial displacement, 200 times over.
        let moved = |r: f64| r + 200.0 * 1.3 / 210e3 * (400.0 / 21.0) * (0.4 * r + 1e4 / r);
        let bare = (0.0, [40.0, 100.0], &[1.0, 30.0, 1e3, 1e7][..]);
        for (deformation, [bore, outer], zooms) in
            [bare, (200.0, [40.0, 100.0].map(moved), &[1.0, 30.0])]
        {
            let scene = scene_of(
                &solution,
                Field::VonMises,
                SceneSettings { deformation, ..plain_settings() },
            );
            for zoom in zooms {
                let mut camera = Camera::framing(scene.bounds(), size());
                camera.center = DVec2::from_angle(0.61).extend(0.0) * outer;
                camera.scale *= zoom;
                let shot = Screenshot::new(offscreen, &scene, camera);
                for (point, colour) in shot.pixels(0.0) {
                    // Only pixels beyond the outline, which is 1.25 pixels wide and smoothed, must
                    // be black.
                    let depth = shot.depth_in_ring(point, bore, outer);
                    assert!(depth > -1.5 || colour == [0; 3], "{zoom}: {colour:?} at {depth}");
                    assert!(
                        depth < 0.0 || colour.iter().any(|&part| part > 60),
                        "{zoom}: {colour:?} at {depth}"
                    );
                    let is_on_rim = (point.length() - outer).abs() * camera.scale < 0.15;
                    let is_bright = colour[0] > 150;
                    assert!(!is_on_rim || depth < -0.15 || is_bright, "{zoom}: {colour:?}");
                }
            }
        }
    });
}

#[test]
fn bands_are_few_and_values_beyond_a_locked_range_are_marked() {
    with_adapter(|offscreen| {
        let solution = solved(&example("quarter-ring"));
        let settings = SceneSettings { range: Some((50.0, 150.0)), bands: 4, ..plain_settings() };
        let scene = scene_of(&solution, Field::VonMises, settings);
        let shot = Screenshot::fitted(offscreen, &scene);
        let mut seen = HashSet::new();
        for (point, colour) in shot.pixels(0.0) {
            let mean = 400.0 / 21.0;
            let square = 1e4 / point.length_squared();
            let band = (mean * (3.0 * square * square + 0.16_f64).sqrt() - 50.0) / 25.0;
            if shot.depth_in_ring(point, 40.0, 100.0) < 2.0 || (band - band.round()).abs() < 0.2 {
                continue;
            }
            if seen.insert((band.floor().clamp(-1.0, 4.0) as i32, colour)) {
                match band {
                    ..0.0 => assert_eq!(colour, colours::BELOW.to_array()[..3]),
                    4.0.. => assert_eq!(colour, colours::ABOVE.to_array()[..3]),
                    _ => {
                        let shown = 4.0 * place_on(&scene, colour);
                        assert!((shown - band.floor() - 0.5).abs() < 0.03);
                    }
                }
            }
        }
        assert_eq!(seen.len(), 6);
    });
}

#[test]
fn a_mirror_turns_the_sign_of_shear_and_pale_grey_is_zero() {
    with_adapter(|offscreen| {
        let solution = solved(&example("quarter-ring"));
        let mirrors = symmetry_planes(&solution.document, &solution.design);
        let scene = scene_of(&solution, Field::Sxy, SceneSettings { mirrors, ..plain_settings() });
        let shot = Screenshot::fitted(offscreen, &scene);
        for [x, y] in [[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]] {
            let [red, _, blue] = shot.colour_at(DVec3::new(x, y, 0.0) * 33.0);
            assert_eq!(blue > red, x * y > 0.0);
            assert!(red.abs_diff(blue) > 80);
        }
        assert!(
            shot.colour_at(DVec3::new(90.0, 3.0, 0.0)).iter().all(|&part| part.abs_diff(222) < 12)
        );
    });
}

#[test]
fn hatching_covers_the_fold_and_no_more() {
    with_adapter(|offscreen| {
        let document = document(FOLDED);
        let picture = Picture::of_design(&document, &Design::new(&document).unwrap(), None);
        let shot = Screenshot::fitted(
            offscreen,
            &Scene { picture: picture.into(), settings: plain_settings() },
        );
        let red = shot.pixels(0.0).filter(|(_, [red, _, blue])| *red > blue.saturating_add(60));
        let (least, most) = crate::spline::bounds_of(red.map(|(point, _)| point));
        assert!((least.x - 2.0).abs() < 0.05 && (most.x - 2.25).abs() < 0.05, "{least} {most}");
    });
}

#[test]
fn a_section_shows_the_field_inside_a_solid() {
    with_adapter(|offscreen| {
        let plane = Plane { point: DVec3::splat(0.4), normal: DVec3::Z };
        let picture = Picture::of_solution(&solved(CUBE), 0, Field::U, Some(plane));
        let settings = SceneSettings { range: Some((0.0, 6.0)), ..plain_settings() };
        let scene = Scene { picture: picture.into(), settings };
        let mut camera = Camera::framing(scene.bounds(), size());
        camera.look(StandardView::Top);
        let shot = Screenshot::new(offscreen, &scene, camera);
        let is_inside = |point: DVec3| (point.truncate() - 0.5).abs().max_element() < 0.45;
        let inside: Vec<_> = shot.pixels(0.4).filter(|pixel| is_inside(pixel.0)).collect();
        assert!(inside.len() > 1000);
        // A face that looks at the eye is lit so as to keep its colours.
        for (point, colour) in inside.into_iter().step_by(29) {
            let shown = 6.0 * place_on(&scene, colour);
            assert!((shown - point.dot(DVec3::new(1.0, 2.0, 3.0))).abs() < 0.05, "{shown} {point}");
        }
    });
}

#[test]
fn a_height_field_rises_by_the_value() {
    with_adapter(|offscreen| {
        let solution = solved(&example("heated-rod"));
        let mut scene = scene_of(&solution, Field::U, plain_settings());
        scene.settings.height = scene.picture.auto_height();
        let shot = Screenshot::fitted(offscreen, &scene);
        let domain = solution.mesh.model.geometry.patches[0].domain();
        for fraction in [0.1, 0.3, 0.5, 0.7, 0.9] {
            let reading = SolutionSampler::new(&solution, 0).at(0, domain.at([fraction; 3]));
            let lifted = reading.point + DVec3::Y * scene.settings.height * reading.get(Field::U);
            let legend = scene.picture.legend.as_ref().unwrap();
            let expected = (reading.get(Field::U) - legend.min) / (legend.max - legend.min);
            assert!((place_on(&scene, shot.colour_at(lifted)) - expected).abs() < 0.03);
            assert_eq!(shot.colour_at(lifted + DVec3::Y * 20.0 / shot.camera.scale), [0; 3]);
        }
    });
}

#[test]
fn cells_kept_from_the_last_frame_draw_what_fresh_ones_do() {
    with_adapter(|offscreen| {
        let mut scene = scene_of(&solved(&example("half-cylinder")), Field::Uz, plain_settings());
        scene.settings.deformation = scene.picture.auto_scale();
        let mut camera = Screenshot::fitted(offscreen, &scene).camera;
        camera.orbit(DVec2::new(40.0, -25.0), camera.center);
        camera.zoom(DVec2::new(100.0, 90.0), 0.9);
        scene.settings.deformation *= -0.6;
        let kept = Screenshot::new(offscreen, &scene, camera);
        scene.picture = Arc::new(Picture::clone(&scene.picture));
        let fresh = Screenshot::new(offscreen, &scene, camera);
        let differing = kept.image.iter().zip(&*fresh.image).filter(|(a, b)| a.abs_diff(**b) > 90);
        assert_eq!(differing.count(), 0);
        assert!(fresh.pixels(0.0).filter(|pixel| pixel.1 != [0; 3]).count() > 3000);
    });
}

#[test]
fn handles_lie_on_their_control_points() {
    with_adapter(|offscreen| {
        let patch = Design::new(&document(&example("plate-with-hole"))).unwrap().patches[0].clone();
        let camera = Camera::framing(patch.net_bounds(), size());
        let mut overlay = Overlay::default();
        overlay.net(patch.clone(), 4.0, MarkRole::Net);
        let paint =
            |ui: &mut egui::Ui| paint_overlay(ui.painter(), ui.max_rect(), &overlay, &camera);
        let shot = Screenshot { image: offscreen.image(SIZE, 1.0, &THEME, paint).unwrap(), camera };
        for &point in patch.points() {
            assert_eq!(shot.colour_at(point), THEME.handle.to_array()[..3]);
        }
        assert_eq!(shot.colour_at(DVec3::new(90.0, 30.0, 0.0)), [0; 3]);
    });
}

#[test]
fn an_impossible_size_is_an_error() {
    with_adapter(|offscreen| {
        for size in [[0, 10], [10, 100_000]] {
            let error = offscreen.image(size, 1.0, &THEME, |_| {}).unwrap_err();
            assert_eq!(error.kind(), crate::ErrorKind::Input);
        }
    });
}

#[test]
fn an_adapter_with_small_textures_draws_the_same_and_names_its_limit() {
    with_adapter(|usual| {
        let setup = adapter::device_setup_within(|adapter| eframe::wgpu::Limits {
            max_texture_dimension_2d: 2048,
            ..adapter.limits()
        });
        let small = OffscreenRenderer::with_setup(setup).unwrap();
        let document = document(CUBE);
        let picture = Picture::of_design(&document, &Design::new(&document).unwrap(), None);
        let scene = Scene { picture: Arc::new(picture), settings: SceneSettings::default() };
        let image = Screenshot::fitted(&small, &scene).image;
        assert!(image.pixels().any(|pixel| pixel.0[..3] != [0; 3]));
        assert!(image == Screenshot::fitted(usual, &scene).image);
        let refusal = small.image([2049, 10], 1.0, &THEME, |_| {}).unwrap_err();
        assert!(refusal.cure().contains("2048"), "{refusal}");
    });
}
