//! Geometry from and to other programs.

use super::super::exchange::GeometryTransfer;
use super::*;
use crate::formats::ModelFile;
use crate::model::Design;
use crate::units::Units;

const BRACKET: &str = include_str!("../../../tests/fixtures/geometry/bracket.dxf");

fn write_file(folder: &Path, name: &str, text: &str) -> PathBuf {
    let path = folder.join(name);
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(&path, text).unwrap();
    path
}

/// Strips of `length` by 20, each above the last.
fn strips(length: u32, count: u32) -> String {
    let strip = |(low, high)| {
        format!(
            "200 1 0 0\n2 0\n2 2\n0 0 1 1\n2 2\n0 0 1 1\n0 {low} {length} {low} 0 {high} {length} {high}\n"
        )
    };
    (0..count).map(|row| (20 * row, 20 * row + 20)).map(strip).collect()
}

fn opened(path: &Path) -> TestWindow {
    let mut window = TestWindow::example("refinement");
    window.open(path);
    window
}

fn area(document: &Document) -> f64 {
    let design = Design::new(document).unwrap();
    document.body().map(|patch| design.measure(patch)).sum()
}

#[test]
fn a_model_refers_to_its_import_wherever_it_is_saved() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = opened(&write_file(folder.path(), "cad/strips.g2", &strips(100, 3)));
    window.fill("Thickness", "5");
    window.press_button("Expand strips.g2").click_row("patch-3").key(Key::Delete);
    assert_eq!(window.press_button("Take all back").document().patches.len(), 3);
    assert_eq!(window.document().patches[2].thickness, Some(5.0.into()));
    window.undo().wait_until_idle();
    window.click(at(50, 30)).fill("Thickness", "2");
    std::fs::create_dir_all(folder.path().join("a/b")).unwrap();
    for (name, file) in [("cad/one.knot", "strips.g2"), ("a/b/two.knot", "../../cad/strips.g2")] {
        let path = folder.path().join(name);
        window.save_as(&path);
        let text = std::fs::read_to_string(&path).unwrap();
        assert!(text.contains(&format!("file = \"{file}\"")) && !text.contains("points"), "{text}");
        assert_eq!(ModelFile::open(&path).unwrap().document().patches, window.document().patches);
    }
    let thicknesses: Vec<_> =
        window.document().patches.iter().map(|entry| entry.thickness.clone()).collect();
    assert_eq!(thicknesses, [Some(5.0.into()), Some(2.0.into())]);
}

#[test]
fn other_units_keep_the_size_of_an_import() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = opened(&write_file(folder.path(), "strip.g2", &strips(254, 1)));
    window.run(Action::Units(Units::Millimetre)).run(Action::Units(Units::Inch));
    window.save_as(&folder.path().join("strip.knot"));
    let saved = ModelFile::open(&folder.path().join("strip.knot")).unwrap();
    assert_eq!(saved.document().imports.len(), 1);
    assert_near(area(saved.document()), 200.0 / 25.4, 1e-12);
}

#[test]
fn an_imported_shape_follows_its_file_until_it_is_embedded() {
    let folder = tempfile::tempdir().unwrap();
    let path = write_file(folder.path(), "strip.g2", &strips(100, 1));
    let mut window = opened(&path);
    window.drag(at(100, 10), at(90, 10));
    assert_near(area(&window.document()), 2000.0, 1e-12);
    assert!(window.shows("embed it in the model"));
    window.wait_until(|window| {
        std::fs::write(&path, strips(90, 1)).unwrap();
        window.patch(0).points()[1].x == 90.0
    });
    window.press_button("Embed").wait_until_idle().drag(at(90, 20), at(90, 30));
    assert!(window.document().imports.is_empty() && area(&window.document()) > 2000.0);
}

#[test]
fn a_gap_is_shown_and_closed_with_a_click() {
    let folder = tempfile::tempdir().unwrap();
    let open = BRACKET.replacen("10\n0\n20\n0\n11\n85", "10\n0.5\n20\n0\n11\n85", 1);
    let mut window = TestWindow::empty(Physics::PlaneStress);
    let whole = write_file(folder.path(), "a.dxf", BRACKET);
    window.run(Action::Transfer(GeometryTransfer::Import)).choose(&write_file(
        folder.path(),
        "b.dxf",
        &open,
    ));
    window.wait_until(|window| window.shows("a gap of 0.5"));
    window.wait_until(|window| window.shows("Mend the drawing"));
    window.press_button("Close the gap").wait_until(|window| !window.shows("a gap of 0.5"));
    assert_near(area(&window.document()), area(ModelFile::open(&whole).unwrap().document()), 1e-12);
}

#[test]
fn a_remark_on_a_file_is_on_its_page_and_is_no_warning() {
    let folder = tempfile::tempdir().unwrap();
    let with_text = BRACKET.replacen("ENTITIES\n", "ENTITIES\n0\nTEXT\n1\nSteel\n", 1);
    write_file(folder.path(), "a.dxf", &with_text);
    let model = "units = 'mm'
        analysis = { physics = 'plane-stress' }
        material = [{ young = 210000, poisson = 0.3 }]
        import = [{ file = 'a.dxf', thickness = 5 }]
        support = [{ on = 'part-1.edge-1', kind = 'clamped' }]";
    let mut window = opened(&write_file(folder.path(), "a.knot", model));
    let is_remark = |warning: &crate::error::Warning| warning.message.contains("Annotation");
    assert!(window.results().solution.warnings.iter().any(is_remark));
    assert!(!window.app().model.warnings().iter().any(is_remark) && !window.shows("Annotation"));
    assert!(window.click_row("a.dxf").shows("Annotation is ignored"));
}

#[test]
#[ignore = "needs the folder that KNOTWORK_REAL_FILES names"]
fn the_faces_of_a_solid_in_a_real_file_are_picked() {
    let folder = std::env::var_os("KNOTWORK_REAL_FILES").expect("KNOTWORK_REAL_FILES is not set");
    let cube = Path::new(&folder).join("step/rounded-cube.step");
    assert!(cube.is_file(), "KNOTWORK_REAL_FILES is wrong: there is no {}", cube.display());
    let mut window = opened(&cube);
    assert!(window.shows("volume cannot be analysed yet") && window.document().analysis.is_none());
    window.click(dvec3(6.0, 6.0, 10.0)).press_button("Use 1 face").wait_until_idle();
    let document = window.document();
    assert_eq!((document.patches.len(), document.physics()), (1, Some(Physics::Shell)));
    // That point is over the rounded edge.
    let (low, high) = Design::new(&document).unwrap().bounds(0);
    assert!((low.z - 5.0).abs() < 1e-9 && (high.z - 10.0).abs() < 1e-9, "{low} {high}");
}

#[test]
fn the_deformed_body_is_exported() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = TestWindow::example("cantilever");
    let path = folder.path().join("bent.knot");
    window
        .run(Action::Transfer(GeometryTransfer::Export { format: None, deformed: true }))
        .choose(&path);
    let solution = window.wait_until(|_| path.exists()).results().solution.clone();
    let bent = Design::new(ModelFile::open(&path).unwrap().document()).unwrap();
    let (index, patch) = solution.patches().next().unwrap();
    let last = patch.points().len() - 1;
    let moved = bent.patches[0].points()[last] - patch.points()[last];
    assert_near(moved.length(), solution.displacement_net(0, index)[last].length(), 1e-9);
    assert!(moved.length() > 0.0);
}
