//! The error that every layer reports: a cause, a place in the model file and a cure.

mod warning;
mod wording;

use std::fmt;

use glam::DVec3;

pub use warning::DiagnosticKind;
pub(crate) use warning::{Warning, WarningEvidence};
use wording::Wording;
#[cfg(feature = "gui")]
pub(crate) use wording::key_label;
pub(crate) use wording::{worded, worded_key};

/// A result whose error names its cause and place.
pub type Result<T> = std::result::Result<T, Error>;

/// The broad cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The model or the request is malformed.
    Input,
    /// A file could not be read or written.
    Io,
    /// The supports leave a body free to move.
    FreeToMove,
    /// A patch folds over itself.
    Folded,
    /// The equations have no solution, or none was found.
    NoSolution,
    /// The model needs more memory than there is.
    TooLarge,
    /// The caller stopped the solve.
    Cancelled,
    /// The machine has no display or no graphics adapter.
    Unavailable,
    /// A bug in Knotwork.
    Internal,
    /// The equations are so ill-conditioned that round-off leaves no answer.
    RoundOff,
}

impl ErrorKind {
    /// The name that the command line's JSON uses.
    pub fn name(self) -> &'static str {
        match self {
            Self::Input => "input",
            Self::Io => "io",
            Self::FreeToMove => "free-to-move",
            Self::Folded => "folded",
            Self::NoSolution => "no-solution",
            Self::TooLarge => "too-large",
            Self::Cancelled => "cancelled",
            Self::Unavailable => "unavailable",
            Self::Internal => "internal",
            Self::RoundOff => "round-off",
        }
    }
}

/// One step of the path in a [`Key`]: the name of a field, or a position in a list.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum KeyStep {
    Field(String),
    Item(usize),
}

/// The path to a value in a document, by the names of the model file: `patch`, 0, `knots`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Key(pub(crate) Vec<KeyStep>);

impl Key {
    /// Returns the key of the top-level table or value `name`.
    pub(crate) fn top(name: &str) -> Self {
        Self::default().field(name)
    }

    /// Returns the key of the `index`-th `[[table]]`.
    pub(crate) fn entry(table: &str, index: usize) -> Self {
        Self::top(table).item(index)
    }

    pub(crate) fn field(&self, name: &str) -> Self {
        Self([&self.0[..], &[KeyStep::Field(name.to_owned())]].concat())
    }

    pub(crate) fn item(&self, index: usize) -> Self {
        Self([&self.0[..], &[KeyStep::Item(index)]].concat())
    }

    /// Returns an input error at this key.
    pub(crate) fn error(&self, cause: impl Into<String>, cure: impl Into<String>) -> Error {
        Error::input(cause, cure).at(self.clone())
    }

    /// An input error at this key, which the window marks at `point`.
    pub(crate) fn error_at(&self, point: DVec3, cause: impl Into<String>, cure: &str) -> Error {
        self.error(cause, cure).with_evidence(ErrorEvidence::At(point))
    }

    pub(crate) fn warning(&self, message: impl Into<String>) -> Warning {
        let Wording { file: message, window: window_message } = Wording::split(&message.into());
        Warning { key: self.clone(), message, window_message, kind: None, at: None, evidence: None }
    }

    /// Returns a warning that puts the results in doubt. `message` gives the cause and the cure.
    pub(crate) fn diagnostic(&self, kind: DiagnosticKind, message: impl Into<String>) -> Warning {
        Warning { kind: Some(kind), ..self.warning(message) }
    }
}

/// Writes the key like `patch 1, knots`, counting from 1.
impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().enumerate().try_for_each(|(position, step)| match step {
            KeyStep::Field(name) if position == 0 => write!(f, "{name}"),
            KeyStep::Field(name) => write!(f, ", {name}"),
            KeyStep::Item(index) => write!(f, " {}", index + 1),
        })
    }
}

/// A rigid-body motion that the supports leave free: `translation + rotation × (x - center)`. For
/// Poisson's equation it is a constant level, held in `translation.x`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct RigidBodyMotion {
    /// The document's patches that move.
    pub(crate) patches: Vec<usize>,
    pub(crate) translation: DVec3,
    pub(crate) rotation: DVec3,
    pub(crate) center: DVec3,
}

/// What the window can draw or offer for an error.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ErrorEvidence {
    /// The motions that the supports leave free.
    RigidBodyMotions(Vec<RigidBodyMotion>),
    /// The point at which a drawing is wrong.
    At(DVec3),
    /// The parameters at which a patch folds over itself.
    Fold { patch: usize, param: [f64; 3] },
    /// The patch is not smooth enough for bending, and must be refined to at least `degree`.
    TooLittleContinuity { patch: usize, degree: usize },
}

/// What went wrong, where, and what to do about it.
#[derive(Clone, Debug, PartialEq)]
pub struct Error(Box<ErrorDetails>);

#[derive(Clone, Debug, PartialEq)]
struct ErrorDetails {
    kind: ErrorKind,
    cause: Wording,
    cure: Wording,
    key: Key,
    file: Option<String>,
    line: Option<usize>,
    evidence: Option<ErrorEvidence>,
    /// What had been noticed before the failure, which may explain it.
    warnings: Vec<Warning>,
}

impl Error {
    /// Makes an error. `cause` is a clause without a full stop; `cure` is a sentence, or empty.
    pub(crate) fn new(kind: ErrorKind, cause: impl Into<String>, cure: impl Into<String>) -> Self {
        let cause = Wording::split(&cause.into());
        let cure = Wording::split(&cure.into());
        Self(Box::new(ErrorDetails {
            kind,
            cause,
            cure,
            key: Key::default(),
            file: None,
            line: None,
            evidence: None,
            warnings: Vec::new(),
        }))
    }

    pub(crate) fn input(cause: impl Into<String>, cure: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, cause, cure)
    }

    pub(crate) fn at(mut self, key: Key) -> Self {
        self.0.key = key;
        self
    }

    pub(crate) fn in_file(mut self, file: Option<String>, line: Option<usize>) -> Self {
        self.0.file = file;
        self.0.line = line;
        self
    }

    pub(crate) fn with_evidence(mut self, evidence: ErrorEvidence) -> Self {
        self.0.evidence = Some(evidence);
        self
    }

    pub(crate) fn with_warnings(mut self, warnings: &[Warning]) -> Self {
        self.0.warnings = warnings.to_vec();
        self
    }

    pub(crate) fn warnings(&self) -> &[Warning] {
        &self.0.warnings
    }

    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The line of the model file, counting from 1, if the error has one.
    pub fn line(&self) -> Option<usize> {
        self.0.line
    }

    pub(crate) fn cause(&self) -> &str {
        &self.0.cause.file
    }

    pub(crate) fn cure(&self) -> &str {
        &self.0.cure.file
    }

    #[cfg(feature = "gui")]
    pub(crate) fn window_cause(&self) -> &str {
        &self.0.cause.window
    }

    #[cfg(feature = "gui")]
    pub(crate) fn window_cure(&self) -> &str {
        &self.0.cure.window
    }

    /// Returns the cause in both wordings, to be made part of another message.
    pub(crate) fn worded_cause(&self) -> String {
        worded(&self.0.cause.file, &self.0.cause.window)
    }

    /// Returns the cure in both wordings, to be made part of another message.
    pub(crate) fn worded_cure(&self) -> String {
        worded(&self.0.cure.file, &self.0.cure.window)
    }

    #[cfg(feature = "gui")]
    pub(crate) fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    pub(crate) fn key(&self) -> &Key {
        &self.0.key
    }

    pub(crate) fn evidence(&self) -> Option<&ErrorEvidence> {
        self.0.evidence.as_ref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ErrorDetails { key, file, line, .. } = &*self.0;
        let cause = self.cause();
        let cure = self.cure();
        match (file, line) {
            (Some(file), Some(line)) => write!(f, "{file}:{line}: ")?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        if !key.0.is_empty() {
            write!(f, "{key}: ")?;
        }
        write!(f, "{cause}.{}{cure}", if cure.is_empty() { "" } else { " " })
    }
}

impl std::error::Error for Error {}
