//! Writes the boundary of a body as a DXF R2000 drawing, with a layer for each patch.

use std::f64::consts::TAU;
use std::fmt::{Display, Write};

use glam::{DVec3, Vec3Swizzles};
use indexmap::IndexSet;

use super::group_code;
use crate::error::Result;
use crate::formats::geometry::GeometryExport;
use crate::formats::geometry::edges::boundary_curves;
use crate::formats::geometry::words::format_numbers;
use crate::geometry::ProfileSegment;
use crate::spline::Patch;
use crate::units::Units;

const MODEL_SPACE: &str = "*Model_Space";
const PAPER_SPACE: &str = "*Paper_Space";
const RATIONAL_SPLINE_FLAG: i32 = 4;

#[derive(Default)]
struct DxfWriter {
    text: String,
    /// The handle that was assigned most recently.
    last_handle: usize,
}

pub(in crate::formats::geometry) fn write(export: &GeometryExport) -> Result<String> {
    let layer = |index: usize| {
        let name = &export.shapes[index].name;
        name.replace(|letter: char| !letter.is_ascii_alphanumeric() && letter != '-', "_")
    };
    let mut out = DxfWriter::default();
    let model_space = out.tables((0..export.shapes.len()).map(layer));
    out.section("ENTITIES");
    for (index, curve) in boundary_curves(export)? {
        out.curve(curve, &layer(index), model_space, export.fit_tolerance());
    }
    out.pair(0, "ENDSEC");
    out.section("OBJECTS");
    let root = out.record("DICTIONARY", 0, &["AcDbDictionary"]);
    out.pair(3, "ACAD_GROUP");
    out.pair(350, format_args!("{:X}", root + 1));
    out.record("DICTIONARY", root, &["AcDbDictionary"]);
    let units = match export.units {
        Units::None => 0,
        Units::Inch => 1,
        Units::Millimetre => 4,
        Units::Metre => 6,
    };
    let mut head = DxfWriter::default();
    head.section("HEADER");
    head.pairs(&[(9, "$ACADVER"), (1, "AC1015"), (9, "$HANDSEED")]);
    head.pair(5, format_args!("{:X}", out.last_handle + 1));
    head.pair(9, "$INSUNITS");
    head.pair(70, units);
    head.pair(0, "ENDSEC");
    out.pairs(&[(0, "ENDSEC"), (0, "EOF")]);
    Ok(head.text + &out.text)
}

impl DxfWriter {
    fn pair(&mut self, code: i32, value: impl Display) {
        let _ = writeln!(self.text, "{code:>3}\n{value}");
    }

    fn pairs(&mut self, pairs: &[(i32, &str)]) {
        pairs.iter().for_each(|(code, value)| self.pair(*code, value));
    }

    fn number(&mut self, code: i32, value: f64) {
        self.pair(code, format_numbers([value]));
    }

    fn point(&mut self, code: i32, point: DVec3) {
        (0..3).for_each(|axis| self.number(code + 10 * axis as i32, point[axis]));
    }

    fn section(&mut self, name: &str) {
        self.pairs(&[(0, "SECTION"), (2, name)]);
    }

    /// Starts a record, and returns its handle.
    fn record(&mut self, kind: &str, owner: usize, classes: &[&str]) -> usize {
        self.pair(0, kind);
        self.handle_and_classes(if kind == "DIMSTYLE" { 105 } else { 5 }, owner, classes)
    }

    fn handle_and_classes(&mut self, code: i32, owner: usize, classes: &[&str]) -> usize {
        self.last_handle += 1;
        self.pair(code, format!("{:X}", self.last_handle));
        self.pair(330, format_args!("{owner:X}"));
        classes.iter().for_each(|class| self.pair(100, class));
        self.last_handle
    }

    /// Writes the tables and blocks that AutoCAD requires before the entities. Returns the handle
    /// of model space.
    fn tables(&mut self, layers: impl Iterator<Item = String>) -> usize {
        let layers: IndexSet<String> = ["0".to_owned()].into_iter().chain(layers).collect();
        let layers: Vec<&str> = layers.iter().map(String::as_str).collect();
        let solid = [(3, ""), (72, "65"), (73, "0"), (40, "0")];
        self.section("TABLES");
        self.table("VPORT", "Viewport", &[], &[]);
        self.table("LTYPE", "Linetype", &["ByBlock", "ByLayer", "Continuous"], &solid);
        self.table("LAYER", "Layer", &layers, &[(62, "7"), (6, "Continuous"), (390, "0")]);
        self.table("STYLE", "TextStyle", &["Standard"], &[(40, "0"), (41, "1"), (3, "txt")]);
        self.table("VIEW", "View", &[], &[]);
        self.table("UCS", "UCS", &[], &[]);
        self.table("APPID", "RegApp", &["ACAD"], &[]);
        self.table("DIMSTYLE", "DimStyle", &["Standard"], &[]);
        self.table("BLOCK_RECORD", "Block", &[MODEL_SPACE, PAPER_SPACE], &[]);
        let model_space = self.last_handle - 1;
        self.pair(0, "ENDSEC");
        self.section("BLOCKS");
        for (name, owner) in [MODEL_SPACE, PAPER_SPACE].into_iter().zip(model_space..) {
            self.entity("BLOCK", "0", owner, "AcDbBlockBegin");
            self.pairs(&[
                (2, name),
                (70, "0"),
                (10, "0"),
                (20, "0"),
                (30, "0"),
                (3, name),
                (1, ""),
            ]);
            self.entity("ENDBLK", "0", owner, "AcDbBlockEnd");
        }
        self.pair(0, "ENDSEC");
        model_space
    }

    fn table(&mut self, kind: &str, class: &str, names: &[&str], values: &[(i32, &str)]) {
        self.pairs(&[(0, "TABLE"), (2, kind)]);
        let table = self.handle_and_classes(5, 0, &["AcDbSymbolTable"]);
        self.pair(70, names.len());
        if kind == "DIMSTYLE" {
            self.pair(100, "AcDbDimStyleTable");
        }
        for name in names {
            self.record(
                kind,
                table,
                &["AcDbSymbolTableRecord", &format!("AcDb{class}TableRecord")],
            );
            self.pair(2, name);
            if kind != "BLOCK_RECORD" {
                self.pair(70, 0);
            }
            self.pairs(values);
        }
        self.pair(0, "ENDTAB");
    }

    fn entity(&mut self, kind: &str, layer: &str, owner: usize, class: &str) {
        self.record(kind, owner, &["AcDbEntity"]);
        self.pairs(&[(8, layer), (100, class)]);
    }

    /// Writes `curve` as lines or an arc where it is one of those, since cutting machines prefer
    /// them, and otherwise as a SPLINE.
    fn curve(&mut self, curve: Patch, layer: &str, owner: usize, tolerance: f64) {
        let points = curve.points();
        let ends = [points[0], points[points.len() - 1]];
        let along = (ends[1] - ends[0]).normalize();
        let is_on_chord =
            |point: &DVec3| (point - ends[0]).cross(along).length() <= 1e-3 * tolerance;
        let is_straight = points.iter().all(is_on_chord);
        if is_straight || curve.degrees()[0] == 1 {
            for [from, to] in if is_straight { &ends[..] } else { points }.array_windows() {
                self.entity("LINE", layer, owner, "AcDbLine");
                self.point(group_code::POINT, *from);
                self.point(group_code::SECOND_POINT, *to);
            }
        } else if let Some(ProfileSegment::Arc { center, radius, start, sweep }) = as_arc(&curve) {
            let is_circle = sweep.abs() == TAU;
            self.entity(if is_circle { "CIRCLE" } else { "ARC" }, layer, owner, "AcDbCircle");
            self.point(group_code::POINT, center.extend(ends[0].z));
            self.number(group_code::RADIUS, radius);
            if !is_circle {
                self.pair(100, "AcDbArc");
                self.number(
                    group_code::START_ANGLE,
                    start.min(start + sweep).to_degrees().rem_euclid(360.0),
                );
                self.number(
                    group_code::END_ANGLE,
                    start.max(start + sweep).to_degrees().rem_euclid(360.0),
                );
            }
        } else {
            let axis = &curve.axes()[0];
            self.entity("SPLINE", layer, owner, "AcDbSpline");
            self.pair(
                group_code::FLAGS,
                if curve.is_rational() { RATIONAL_SPLINE_FLAG } else { 0 },
            );
            // The degree is followed by the numbers of knots, control points and fit points.
            let counts = [axis.degree(), axis.knots().len(), points.len(), 0];
            (group_code::DEGREE..).zip(counts).for_each(|(code, count)| self.pair(code, count));
            axis.knots().iter().for_each(|&knot| self.number(group_code::KNOT, knot));
            let weights = curve.weights().iter().filter(|_| curve.is_rational());
            weights.for_each(|&weight| self.number(group_code::WEIGHT, weight));
            points.iter().for_each(|&point| self.point(group_code::POINT, point));
        }
    }
}

/// Returns `curve` as an arc, if it is an arc or a circle parallel to the xy plane.
fn as_arc(curve: &Patch) -> Option<ProfileSegment> {
    let points = curve.points();
    let at = |fraction| curve.point_at_fraction(fraction).xy();
    if !curve.is_rational() || points.iter().any(|point| point.z != points[0].z) {
        return None;
    }
    let is_closed = at(0.0).distance(at(1.0)) <= 1e-12 * at(0.0).distance(at(0.5));
    let through = if is_closed { [0.0, 0.3, 0.6] } else { [0.0, 0.5, 1.0] };
    let ProfileSegment::Arc { center, radius, start, sweep } =
        ProfileSegment::arc_through(through.map(at)).ok()?
    else {
        return None;
    };
    let count = 4 * points.len();
    let is_on_it = |step: usize| {
        (at(step as f64 / count as f64).distance(center) / radius - 1.0).abs() < 1e-10
    };
    let sweep = if is_closed { TAU } else { sweep };
    (0..count).all(is_on_it).then_some(ProfileSegment::Arc { center, radius, start, sweep })
}
