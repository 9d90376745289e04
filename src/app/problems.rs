//! Finds the item or the page that an error or a warning is about.

use super::inspector::InspectorPage;
use crate::error::{Key, KeyStep};
use crate::model::figure::Figure;
use crate::model::{Document, Place};
use crate::scene::ModelItem;

/// The row of the model tree that a problem is about.
#[derive(Clone, PartialEq)]
pub(super) enum ProblemSubject {
    Item(ModelItem),
    Page(InspectorPage),
}

impl ProblemSubject {
    pub(super) fn of(key: &Key, document: &Document) -> Option<Self> {
        let [KeyStep::Field(table), rest @ ..] = &key.0[..] else { return None };
        let index = |count: usize| match rest.first() {
            Some(&KeyStep::Item(index)) if index < count => Some(index),
            _ => None,
        };
        Some(match table.as_str() {
            "patch" if let Some(edge) = edge_of(document, rest) => {
                Self::Item(ModelItem::Place(edge))
            }
            "crack" => Self::Item(ModelItem::Crack(index(document.cracks.len())?)),
            "inclusion" => Self::Item(ModelItem::Inclusion(index(document.inclusions.len())?)),
            "patch" => Self::Item(ModelItem::whole_patch(index(document.patches.len())?)),
            "support" => Self::Item(ModelItem::Support(index(document.supports.len())?)),
            "load" => Self::Item(ModelItem::Load(index(document.loads.len())?)),
            "probe" => Self::Item(ModelItem::Probe(index(document.probes.len())?)),
            "material" => Self::Page(InspectorPage::Material(index(document.materials.len())?)),
            "import" => Self::Page(InspectorPage::Import(index(document.imports.len())?)),
            "tool" if let Some(tool) = index(document.tools.len()) => {
                Self::Item(ModelItem::Tool(tool))
            }
            "stage" if let Some(stage) = index(document.stages.len()) => {
                Self::Item(ModelItem::Stage(stage))
            }
            "process" | "tool" | "stage" if document.process.is_some() => {
                Self::Page(InspectorPage::Process)
            }
            "joint" => Self::Page(InspectorPage::Results),
            "parameters" => Self::Page(InspectorPage::Parameters),
            "refine" => Self::Page(InspectorPage::Refinement),
            "exact" => Self::Page(InspectorPage::Exact),
            _ => Self::Page(InspectorPage::Model),
        })
    }
}

/// Returns the trimming edge that a key within the patches points to.
fn edge_of(document: &Document, steps: &[KeyStep]) -> Option<Place> {
    let (figure, stroke) = match steps {
        [KeyStep::Item(patch), KeyStep::Field(table), KeyStep::Item(stroke), ..]
            if table == "outline" =>
        {
            (Figure::Outline(*patch), stroke)
        }
        [
            KeyStep::Item(patch),
            KeyStep::Field(table),
            KeyStep::Item(hole),
            KeyStep::Item(stroke),
            ..,
        ] if table == "holes" => (Figure::Hole(*patch, *hole), stroke),
        _ => return None,
    };
    let patch = figure.patch()?;
    let edge =
        Figure::all(document).find(|&candidate| candidate == figure)?.first_edge(document) + stroke;
    Figure::of_edge(document, patch, edge).map(|_| Place::of_edge(patch, edge))
}
