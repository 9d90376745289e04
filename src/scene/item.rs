//! The parts of a model that can be pointed at and highlighted.

use indexmap::IndexSet;

use crate::model::figure::{Figure, FigurePoint};
use crate::model::process::ProcessDimension;
use crate::model::{Document, Place};

/// A part of the model that can be hovered or selected.
#[cfg_attr(not(feature = "gui"), expect(dead_code, reason = "only the window uses some parts"))]
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ModelItem {
    /// A control point of the design net.
    Point {
        patch: usize,
        index: usize,
    },
    /// A patch, a side, an edge or a corner.
    Place(Place),
    /// Places that light up together, such as the faces of a bore. A selection holds them singly.
    Places(Vec<Place>),
    /// A corner, a centre or a control point of an outline, a hole, an inclusion or a crack.
    Node(FigurePoint),
    Crack(usize),
    Inclusion(usize),
    Support(usize),
    Load(usize),
    Probe(usize),
    Tool(usize),
    Stage(usize),
    Dimension(ProcessDimension),
}

impl ModelItem {
    /// Returns the items that this one stands for: its places, or else itself.
    pub(crate) fn members(&self) -> Vec<Self> {
        match self {
            Self::Places(places) => places.iter().cloned().map(Self::Place).collect(),
            item => vec![item.clone()],
        }
    }

    /// What a click on a stroke of `figure` selects.
    pub(crate) fn of_stroke(document: &Document, figure: Figure, stroke: usize) -> Self {
        match figure {
            Figure::Crack(index) => Self::Crack(index),
            Figure::Inclusion(index) => Self::Inclusion(index),
            Figure::Outline(patch) | Figure::Hole(patch, _) => {
                Self::Place(Place::of_edge(patch, figure.first_edge(document) + stroke))
            }
        }
    }

    /// The figure that this is a part of, and the stroke of it.
    pub(crate) fn stroke(&self, document: &Document) -> Option<(Figure, usize)> {
        match self {
            Self::Node(node) => Some((node.figure, node.vertex.stroke)),
            &Self::Crack(index) => Some((Figure::Crack(index), 0)),
            &Self::Inclusion(index) => Some((Figure::Inclusion(index), 0)),
            Self::Place(place) => Figure::of_edge(document, place.patch, place.edge?),
            _ => None,
        }
    }
}

/// Items in the order that they were picked. The editor keeps only those that exist.
pub(crate) type Selection = IndexSet<ModelItem>;
