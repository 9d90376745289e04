//! Tests of the HTML report.

use base64::Engine;

use crate::program::*;

fn report(model: &str, flags: &[&str]) -> (String, serde_json::Value) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("report.html");
    let results = json_of("solve", model, &[&["--report", path.to_str().unwrap()], flags].concat());
    (std::fs::read_to_string(path).unwrap(), results)
}

/// The files of the media type `kind` that `page` holds.
fn embedded(page: &str, kind: &str) -> Vec<Vec<u8>> {
    let decoded = |rest: &str| {
        base64::engine::general_purpose::STANDARD.decode(rest.split('"').next().unwrap()).unwrap()
    };
    page.split(&format!("data:{kind};base64,")).skip(1).map(decoded).collect()
}

/// The number on the card that has `label`.
#[track_caller]
fn card(page: &str, label: &str) -> f64 {
    let (_, rest) = page.split_once(&format!("<span>{label}</span><b>")).expect(label);
    rest.split('<').next().unwrap().parse().unwrap()
}

#[test]
fn a_report_has_the_results_needs_no_other_file_and_holds_the_model_that_was_solved() {
    let (page, results) =
        report(&example("quarter-ring"), &["--set", "pressure=70", "--split", "4"]);
    for heading in
        ["Results", "Plots", "Extremes", "Probes", "Reactions", "Materials", "Supports", "Loads"]
    {
        assert!(page.contains(&format!(">{heading}</h")), "{heading}");
    }
    assert_close(&results["max"]["von_mises"]["value"], card(&page, "Von Mises stress"), 1e-4);
    assert!(page.contains("pressure = 70") && page.contains("mm, N, MPa"));
    assert!(page.contains(">-2800<"), "each symmetry plane carries pressure × bore");
    assert!(!page.contains("src=") && !page.contains("url("));
    assert!(
        page.split("href=\"")
            .skip(1)
            .all(|link| link.starts_with('#') || link.starts_with("data:"))
    );
    let model = String::from_utf8(embedded(&page, "application/toml").remove(0)).unwrap();
    assert_eq!(solve(&model)["probes"], results["probes"]);
}

#[test]
fn the_picture_shows_the_ring_with_its_peak_at_the_bore() {
    let (page, _) = report(&example("quarter-ring"), &["--split", "2"]);
    let file = std::io::Cursor::new(embedded(&page, "image/png").remove(0));
    let mut reader = png::Decoder::new(file).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let width = reader.next_frame(&mut pixels).unwrap().width as usize;
    let places = |test: fn([u8; 3]) -> bool| -> Vec<[f64; 2]> {
        let found = pixels.as_chunks().0.iter().enumerate().filter(|(_, colour)| test(**colour));
        found.map(|(k, _)| [(k % width) as f64, (k / width) as f64]).collect()
    };
    let body = places(|colour| colour != [255; 3]);
    let left = body.iter().map(|at| at[0]).fold(f64::MAX, f64::min);
    let [right, foot] = [0, 1].map(|d| body.iter().map(|at| at[d]).fold(0.0, f64::max));
    let area = body.len() as f64 / (right - left).powi(2);
    assert_close(&area.into(), std::f64::consts::FRAC_PI_4 * (1.0 - 0.16), 0.02);
    let reddest = places(|[red, green, blue]| red > 200 && green < 80 && blue < 80);
    let radius = |at: &[f64; 2]| (at[0] - left).hypot(foot - at[1]) / (right - left);
    assert!(reddest.len() > 500 && reddest.iter().all(|at| (0.39..0.44).contains(&radius(at))));
}

#[test]
fn a_checked_report_has_the_verdicts_the_singular_places_and_the_tips() {
    let (page, results) = report(&cracked_plate(), &["--check"]);
    assert_close(&results["cracks"][0]["k1"], card(&page, "K I"), 1e-4);
    let away = &results["singular"]["max"]["von_mises"]["value"];
    assert_close(away, card(&page, "Away from singular places"), 1e-4);
    let (_, verdict) = page.split_once("<h2>Verdict</h2>").unwrap();
    let (verdict, _) = verdict.split_once("</section>").unwrap();
    let places = results["singular"]["places"].as_array().unwrap().len();
    assert_eq!(verdict.matches(">Singular<").count(), 1 + places);
    assert!(page.contains("<td>&lt;b&gt;</td>"));
}

#[test]
fn modes_are_pictured_and_listed() {
    let model = include_str!("../../assets/benchmarks/bar-modes.knot");
    let (page, results) = report(model, &[]);
    assert_eq!(embedded(&page, "image/png").len(), 3 + 1);
    assert_close(&results["frequencies"][2], card(&page, "Frequency 3"), 1e-4);
}

#[test]
fn a_forming_process_has_its_figures_and_plots() {
    let model = example("v-bend").replace("stroke = 4", "stroke = 1");
    let (page, results) = report(&model, &["--split", "1"]);
    assert_close(&results["process"]["springback"], card(&page, "Springback"), 1e-4);
    for words in ["Force (N)", "Stroke (mm)", "Flow stress", "Die opening", "At the end of “form”"]
    {
        assert!(page.contains(words), "{words}");
    }
}

#[test]
fn names_and_warnings_stay_text_in_a_report() {
    let mut model =
        example("tapered-bar").replace("physics = \"bar\"", "physics = \"bar\"\nquadrature = 2");
    for name in ["Tapered bar", "steel", "wall", "end"] {
        model =
            model.replace(&format!("\"{name}\""), &format!("'<script>{name}\" onload=\"x</pre>'"));
    }
    let (page, results) = report(&model, &[]);
    assert!(!page.contains("<script") && !page.contains("onload=\""));
    assert_eq!(page.matches("</pre>").count(), 1);
    for name in ["Tapered bar", "steel", "wall", "end"] {
        assert!(page.matches(&format!("&lt;script&gt;{name}&quot;")).count() > 1, "{name}");
    }
    assert!(
        results["warnings"][0].is_string()
            && page.contains("<li><strong>unresolved</strong>: There are fewer Gauss points")
    );
}
