//! From a pasted tensile test to a material.

use super::*;
use crate::error::Key as ModelKey;
use crate::formats::ModelFile;
use crate::formats::tensile::tests::synthetic_test_text;
use crate::model::Scope;
use crate::studies::tensile::tests::{STEEL, YOUNG};

const BEND: &str = "format = 1\nunits = \"mm\"\n\
    [[material]]\nname = \"sheet\"\nyoung = 70000\npoisson = 0.29\n\
    [process]\nkind = \"v-bend\"\n";

#[test]
fn a_pasted_test_is_asked_about_and_applied_in_one_step() {
    let opened = OpenedModel::untitled(ModelFile::parse(BEND, "bend").unwrap());
    let mut window = TestWindow::with(opened, vec2(1440.0, 900.0), None);
    let before = window.document();
    let row =
        |strain: f64, stress: f64| format!("{:.6}%\t{stress:.4}", 100.0 * strain).replace('.', ",");
    window.press_button("sheet").send([Event::Paste(synthetic_test_text("Strain\tStress", row))]);
    window.wait_until(|window| window.shows("no known unit for “Stress”"));
    assert_eq!(window.press_button("Apply to sheet").document(), before);

    window.press_button("Load unit").press_button("MPa");
    window.wait_until(|window| window.shows("Plot of True stress"));
    let material = window.press_button("Apply to sheet").document().materials.remove(0);
    let scope = Scope::default();
    let key = ModelKey::default();
    assert_near(scope.value(&material.young.unwrap(), &key).unwrap(), YOUNG, 2e-3);
    let curve = material.hardening.unwrap().curve(&scope, &key).unwrap();
    for strain in [0.002, 0.1, 0.8] {
        assert_near(curve.yield_stress(strain), STEEL.yield_stress(strain), 2e-3);
    }
    assert_eq!(material.test.as_deref(), Some("Pasted"));
    // By Considère's criterion, Swift's law necks at n − ε₀.
    assert_near(scope.value(&material.measured_to.unwrap(), &key).unwrap(), 0.2518, 0.03);
    assert_eq!(material.poisson, before.materials[0].poisson);
    assert_eq!(window.undo().document(), before);

    window.press_button("Hardening").press_button("Swift").fill("K", "0.5 GPa");
    let material =
        window.press_button("Anisotropic").fill("r at 45°", "1.5").document().materials.remove(0);
    assert_eq!(material.hardening.unwrap().swift.unwrap().k, 500.0.into());
    assert_eq!(material.r_values, Some([1.0, 1.5, 1.0].map(Into::into)));
}

#[test]
fn a_library_material_brings_its_strength_and_keeps_its_grade_when_edited() {
    let mut window = TestWindow::of_text(BEND);
    window.press_button("sheet").press_button("Library").press_button("Aluminium 6061-T6");
    assert_eq!(window.document().materials[0].strength, Some(240.0.into()));
    for (typed, stored) in [("2800", 2.8e-9), ("2 * 1300", 2.6e-9), ("2500 kg/m³", 2.5e-9)] {
        let density = window.fill("Density", typed).document().materials.remove(0).density.unwrap();
        assert_near(Scope::default().value(&density, &ModelKey::default()).unwrap(), stored, 1e-12);
    }
    assert!(window.0.query_all_by_value("Aluminium 6061-T6, edited").next().is_some());
}
