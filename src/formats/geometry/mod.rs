//! Import and export of the geometry files of other programs. Each format is a module with a `read`
//! function, a `write` function or both, and [`FORMATS`] lists them.

mod builder;
mod cad;
mod displacement_fit;
mod dxf;
mod edges;
mod export;
mod g2;
mod geomdl;
mod geopdes;
mod gismo;
mod iges;
mod mfem;
mod step;
mod stl;
mod topology;
mod words;

use std::collections::HashSet;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use glam::{DVec2, Vec3Swizzles};
use indexmap::IndexMap;

use crate::error::{DiagnosticKind, Error, Key, Result, Warning};
use crate::geometry::ProfileSegment;
use crate::geometry::brep::EntityVisibility;
use crate::model::{DrawingFault, Groups, Number, PatchEntry, Respellings};
use crate::platform::io_error;
use crate::spline::{KnotVector, ParamBox, Patch, bounds_of};
use crate::text::{abbreviated_list, decode};
use crate::units::Units;

/// The largest magnitude that a number in a file may have, so that products of such numbers cannot
/// overflow.
const MAX_NUMBER: f64 = 1e30;
/// The largest file that is read. It is far above any part that can be analysed, and low enough
/// that a wrong file is refused at once.
const MAX_BYTES: u64 = 512 << 20;

/// The patches, groups and notes that a reader extracts from a geometry file.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ImportedGeometry {
    /// The patches. Each has a unique name, which stays the same when the file is exported again.
    pub(crate) patches: Vec<PatchEntry>,
    /// The units of the coordinates in `patches`.
    pub(crate) units: Units,
    /// What the file contains and `patches` do not keep, and how it was read. The key of a note is
    /// empty, or is the key of the import that settles the doubt.
    pub(crate) notes: Vec<Warning>,
    /// The indices of the `patches` that the file hides or marks as construction geometry.
    pub(crate) set_aside: IndexMap<usize, EntityVisibility>,
    /// How many CAD solids have their faces among `patches`.
    pub(crate) solid_count: usize,
    /// Whether `patches` are the faces of a STEP or IGES file.
    pub(crate) is_cad: bool,
    /// The boundaries and subdomains that the file names.
    pub(crate) groups: Groups,
    /// The number of coordinates that each point has in the file.
    pub(crate) coordinate_count: usize,
    /// The layers that hold curves, if the file is a DXF drawing.
    pub(crate) layers: Vec<String>,
    pub(crate) respellings: Respellings,
    /// The gaps and crossings that keep a part of a DXF drawing from becoming a region.
    pub(crate) faults: Vec<DrawingFault>,
}

impl Default for ImportedGeometry {
    fn default() -> Self {
        Self {
            patches: Vec::new(),
            units: Units::None,
            notes: Vec::new(),
            set_aside: IndexMap::new(),
            solid_count: 0,
            is_cad: false,
            groups: Groups::new(),
            coordinate_count: 3,
            layers: Vec::new(),
            respellings: Respellings::default(),
            faults: Vec::new(),
        }
    }
}

/// The user's options for importing a DXF drawing.
pub(crate) struct ImportOptions<'a> {
    /// The layers to read. With `None`, every visible curve with a continuous line type is read.
    pub(crate) layers: Option<&'a [String]>,
    /// Returns the widest gap to close, in drawing units, given the units that the drawing states.
    pub(crate) gap_tolerance: &'a dyn Fn(Units) -> f64,
}

impl Default for ImportOptions<'_> {
    fn default() -> Self {
        Self { layers: None, gap_tolerance: &|_| 0.0 }
    }
}

/// The shapes and groups of a model, in the form that every writer takes.
#[derive(Clone, Debug)]
pub(crate) struct GeometryExport {
    pub(crate) title: String,
    pub(crate) units: Units,
    pub(crate) shapes: Vec<NamedShape>,
    /// One sentence for each shape that is only an approximation.
    pub(crate) notes: Vec<String>,
    pub(crate) groups: Groups,
}

/// A named NURBS curve, surface or volume.
#[derive(Clone, Debug)]
pub(crate) struct NamedShape {
    pub(crate) name: String,
    pub(crate) patch: Patch,
    /// The trimming loops, which are empty unless this is a trimmed surface. They lie in the
    /// patch's parameter domain and have the body on their left. The outer loop comes first, then
    /// the holes.
    pub(crate) loops: Vec<Vec<ProfileSegment>>,
}

#[derive(Clone, Copy)]
enum GeometryReader {
    Text(fn(&str) -> Result<ImportedGeometry>),
    /// The reader of a format that names its own encoding.
    Bytes(fn(&[u8], &ImportOptions<'_>) -> Result<ImportedGeometry>),
}
use GeometryReader::{Bytes, Text};

type GeometryWriteFn = fn(&GeometryExport) -> Result<String>;

/// A geometry file format, with its reader and its writer where they exist.
pub(crate) struct GeometryFormat {
    pub(crate) name: &'static str,
    /// The file extensions, in lower case. The first is the usual one.
    pub(crate) extensions: &'static [&'static str],
    read: Option<GeometryReader>,
    write: Option<GeometryWriteFn>,
}

#[rustfmt::skip]
pub(crate) const FORMATS: &[GeometryFormat] = &[
    GeometryFormat { name: "STEP", extensions: &["step", "stp"], read: Some(Text(step::read)), write: Some(step::write) },
    GeometryFormat { name: "IGES", extensions: &["iges", "igs"], read: Some(Text(iges::read)), write: Some(iges::write) },
    GeometryFormat { name: "DXF", extensions: &["dxf"], read: Some(Bytes(dxf::read)), write: Some(dxf::write) },
    GeometryFormat { name: "G+Smo XML", extensions: &["xml"], read: Some(Bytes(gismo::read)), write: Some(gismo::write) },
    GeometryFormat { name: "GeoPDEs", extensions: &["txt"], read: Some(Text(geopdes::read)), write: Some(geopdes::write) },
    GeometryFormat { name: "GoTools g2", extensions: &["g2"], read: Some(Text(g2::read)), write: Some(g2::write) },
    GeometryFormat { name: "MFEM", extensions: &["mesh"], read: Some(Text(mfem::read)), write: None },
    GeometryFormat { name: "geomdl JSON", extensions: &["json"], read: Some(Text(geomdl::read)), write: None },
    GeometryFormat { name: "STL", extensions: &["stl"], read: None, write: Some(stl::write) },
];

impl GeometryFormat {
    pub(crate) fn from_extension(path: &Path) -> Option<&'static Self> {
        let extension = path.extension()?.to_str()?.to_lowercase();
        FORMATS.iter().find(|format| format.extensions.contains(&&*extension))
    }

    pub(crate) fn readable() -> impl Iterator<Item = &'static Self> {
        FORMATS.iter().filter(|format| format.read.is_some())
    }

    pub(crate) fn writable() -> impl Iterator<Item = &'static Self> {
        FORMATS.iter().filter(|format| format.write.is_some())
    }

    fn format_list(formats: impl Iterator<Item = &'static Self>) -> String {
        let each = formats.map(|format| format!("{} (.{})", format.name, format.extensions[0]));
        each.collect::<Vec<_>>().join(", ")
    }

    /// Returns two sentences that list the formats that can be read and written.
    pub(crate) fn summary() -> String {
        let read = Self::format_list(Self::readable());
        let written = Self::format_list(Self::writable());
        format!("Reads models (.knot), {read}.\nWrites models (.knot), {written}.")
    }

    /// Returns the format that the extension of `path` names, and its writer.
    pub(crate) fn writer_for(path: &Path) -> Result<(&'static Self, GeometryWriteFn)> {
        Self::from_extension(path).and_then(|format| Some((format, format.write?))).ok_or_else(
            || {
                let cure = format!("Use .knot, or one of {}.", Self::format_list(Self::writable()));
                Error::input("no format that can be written has this extension", cure)
                    .in_file(Some(path.display().to_string()), None)
            },
        )
    }

    /// Parses the `bytes` of a file in this format, and checks that they hold usable geometry.
    fn parse(&self, bytes: &[u8], options: &ImportOptions<'_>) -> Result<ImportedGeometry> {
        let mut geometry = match self.read {
            Some(Text(read)) => read(&decode(bytes, None).into_plain())?,
            Some(Bytes(read)) => read(bytes, options)?,
            None => return Err(unsupported_format_error()),
        };
        if geometry.patches.is_empty() {
            let cause = format!("the file has no geometry. {}", joined_messages(&geometry.notes));
            return Err(Error::input(cause.trim_end_matches(['.', ' ']), ""));
        }
        let is_huge =
            |number: &Number| matches!(number, Number::Value(value) if value.abs() > MAX_NUMBER);
        for entry in &geometry.patches {
            let weights = entry.weights.iter().flat_map(|weights| weights.iter());
            if entry.knots.iter().chain(entry.points.iter()).flatten().chain(weights).any(is_huge) {
                return Err(number_too_large_error(&format!("`{}`", entry.name)));
            }
        }
        make_names_unique(geometry.patches.iter_mut().map(|entry| &mut entry.name));
        Ok(geometry)
    }
}

/// Reads the geometry file at `path`, in the format that its extension names.
pub(crate) fn read(path: &Path, options: &ImportOptions<'_>) -> Result<ImportedGeometry> {
    let with_file_name = |error: Error| {
        let line = error.line();
        error.in_file(Some(path.display().to_string()), line)
    };
    let format = GeometryFormat::from_extension(path)
        .ok_or_else(|| with_file_name(unsupported_format_error()))?;
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| io_error(path, "read", &error))?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err(with_file_name(Error::input("the file is too large", "Export a single part.")));
    }
    format.parse(&bytes, options).map_err(with_file_name)
}

pub(super) fn unsupported_format_error() -> Error {
    let cure = format!(
        "Open a .knot model, or one of {}.",
        GeometryFormat::format_list(GeometryFormat::readable())
    );
    Error::input("this kind of file cannot be read", cure)
}

fn number_too_large_error(what: &str) -> Error {
    Error::input(format!("{what} has a number beyond {MAX_NUMBER:e}"), words::DAMAGED_FILE_ADVICE)
}

/// Makes `names` unique by appending `-2`, `-3` and so on to the repeats.
fn make_names_unique<'a>(names: impl Iterator<Item = &'a mut String>) {
    let mut taken = HashSet::new();
    let mut repeats = IndexMap::<String, usize>::new();
    for name in names {
        let stem = name.clone();
        while !taken.insert(name.clone()) {
            let count = repeats.entry(stem.clone()).or_insert(1);
            *count += 1;
            *name = format!("{stem}-{count}");
        }
    }
}

/// Returns a note about something that has no bearing on the shape, such as annotation.
fn remark(message: impl Into<String>) -> Warning {
    Key::default().warning(message)
}

/// Returns a note about something that may belong to the shape, and that the model does not get.
fn not_kept(message: impl Into<String>) -> Warning {
    Key::default().diagnostic(DiagnosticKind::NotKept, message)
}

/// Returns a note like [`not_kept`] whose doubt is settled once the import states `key`.
fn not_kept_without(key: &str, message: impl Into<String>) -> Warning {
    Warning { key: Key::top(key), ..not_kept(message) }
}

fn joined_messages(notes: &[Warning]) -> String {
    notes.iter().map(Warning::worded_message).collect::<Vec<_>>().join(" ")
}

/// Returns a sentence that starts with `lead` and gives the count of each kind, or `None` if `counts`
/// is empty.
fn count_note(lead: &str, counts: &IndexMap<String, usize>) -> Option<String> {
    let each = counts.iter().map(|(kind, count)| format!("{count} {kind}"));
    (!counts.is_empty()).then(|| format!("{lead}: {}.", abbreviated_list(each)))
}

/// Returns the anticlockwise loop round a rectangular parameter domain.
fn domain_boundary_loop(ParamBox { low, high }: ParamBox) -> Vec<ProfileSegment> {
    let [low, high] = [low, high].map(|corner| DVec2::from_slice(&corner));
    let corners = [low, low.with_x(high.x), high, high.with_x(low.x), low];
    corners.array_windows().map(|&ends| ProfileSegment::Line(ends)).collect()
}

/// Returns the rectangle of the xy plane that bounds `outline`, as a patch with x and y as its
/// parameters.
fn bounding_plane_patch(outline: &[ProfileSegment]) -> Result<Patch> {
    let curves =
        outline.iter().map(ProfileSegment::to_patch).collect::<std::result::Result<Vec<_>, _>>()?;
    let (low, high) = bounds_of(curves.iter().flat_map(|curve| curve.points().iter().copied()));
    let axis = |d: usize| KnotVector::new(1, vec![low[d], low[d], high[d], high[d]]);
    let corners = [low, low.with_x(high.x), high.with_x(low.x), high];
    Ok(Patch::new(
        vec![axis(0)?, axis(1)?],
        corners.map(|corner| corner.xy().extend(0.0)).into(),
        None,
    )?)
}

/// Returns an input error on `line` of the file that is being read. Lines count from 1.
fn error_at_line(line: usize, cause: impl Into<String>, cure: impl Into<String>) -> Error {
    Error::input(cause, cure).in_file(None, Some(line))
}
