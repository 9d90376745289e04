//! Isogeometric analysis on NURBS geometry.
//!
//! A [`Model`] is a model file, a [`Solver`] solves it, and a [`Solution`] gives the results.
//! Its [`Diagnostic`]s say why they may be wrong.
//!
//! ```
//! use knotwork::{Model, Solver};
//!
//! let mut model = Model::example("plate-with-hole")?;
//! let mut solver = Solver::default();
//! let before = solver.solve(&model)?.value_at("sxx", [0.0, 25.0, 0.0])?;
//! model.set_parameter("tension", 120.0)?;
//! let after = solver.solve(&model)?.value_at("sxx", [0.0, 25.0, 0.0])?;
//! assert!((after / before - 2.0).abs() < 1e-9);
//! # Ok::<(), knotwork::Error>(())
//! ```

// A map of the modules, from the bottom layer up. Each uses only those before it, and
// docs/architecture.md says where each numerical method is.
//
//   error, text, platform, units   errors, reading and wording of text, the machine, unit systems
//   math, spline, geometry         numerics, NURBS patches, trimming and the B-rep
//   materials, fem, physics        constitutive laws, spaces and assembly, weak forms
//   resolved, analysis             the model as checked numbers, and the studies that solve it
//   model, solve                   the document that the user wrote, and its solution
//   post, studies                  fields and error norms, and whatever solves more than once
//   scene, formats, report         the picture as data, files, the HTML report
//   edit, teaching, live, editor   the logic of the window (feature `gui`)
//   render, app                    its wgpu renderer and egui panels (feature `gui`)
//   cli, api                       the command line and the public Rust API

mod analysis;
mod api;
#[cfg(feature = "gui")]
mod app;
mod cli;
#[cfg(feature = "gui")]
mod edit;
#[cfg(feature = "gui")]
mod editor;
mod error;
mod fem;
mod formats;
mod geometry;
#[cfg(feature = "gui")]
mod live;
mod materials;
mod math;
mod model;
mod physics;
mod platform;
mod post;
#[cfg(feature = "gui")]
mod render;
mod report;
mod resolved;
mod scene;
mod solve;
mod spline;
mod studies;
#[cfg(feature = "gui")]
mod teaching;
mod text;
mod units;

pub use api::{Diagnostic, Extreme, Model, Solution, Solver, Timings};
#[cfg(all(feature = "bench", feature = "gui"))]
#[doc(hidden)]
pub use app::frame_time::{drag_frame_times, hover_frame_times};
pub use cli::run_command_line;
pub use error::{DiagnosticKind, Error, ErrorKind, Result};
