//! The support that is offered to a body which is free to move.

use std::sync::Arc;

use crate::app::actions::Request;
use crate::app::context::PanelContext;
use crate::app::remedies::Remedy;
use crate::error::Key;
use crate::model::{Design, Document, OneOrMany, Place, Support};
use crate::scene::{ModelItem, Selection};
use crate::spline::{PatchSide, Side};

/// The side to support, which is slow to find, and the question that it answers.
#[derive(Default)]
pub(super) struct SupportSuggestion {
    document: Option<Arc<Document>>,
    patches: Vec<usize>,
    /// The side, with what the window calls it.
    side: Option<(Place, String)>,
}

impl SupportSuggestion {
    /// Returns the button that puts the usual support on a side of the loose `patches`.
    pub(super) fn remedy(&mut self, context: &PanelContext, patches: &[usize]) -> Option<Remedy> {
        let editor = context.editor;
        let document = editor.document();
        let design = editor.design().ok().filter(|_| !editor.is_dragging())?;
        let physics = document.physics()?;
        let is_known = self.document.as_ref().is_some_and(|known| Arc::ptr_eq(known, document));
        if !is_known || self.patches != patches {
            let place = side_to_support(document, design, patches);
            let side = place.map(|place| (place.clone(), editor.place_label(&place)));
            *self = Self { document: Some(document.clone()), patches: patches.to_vec(), side };
        }
        let (place, label) = self.side.clone()?;
        let mut support =
            Support { on: Some(OneOrMany::One(place.name(document))), ..Support::default() };
        physics.description().support_presets[0].apply(&mut support);
        support.name = editor.name_for_new_support(&support);
        let add = Request::Edit {
            label: "Add support".to_owned(),
            change: Box::new(|document: &mut Document| document.supports.push(support)),
        };
        let select =
            Request::Select(Selection::from([ModelItem::Support(document.supports.len())]));
        let verb = if physics.is_scalar() { "Hold" } else { "Fix" };
        let noun = label.split(" of ").next().unwrap_or_default();
        let article =
            if noun.ends_with(|letter: char| letter.is_ascii_digit()) { "" } else { "the " };
        Some(Remedy {
            label: format!("{verb} {article}{label}"),
            tip: "Put a support on the place that lights up",
            requests: vec![add, select],
            item: Some(ModelItem::Place(place)),
            ..Remedy::default()
        })
    }
}

/// Returns the free side of `patches` that is furthest from the loads, or the leftmost if there are
/// no loads.
fn side_to_support(document: &Document, design: &Design, patches: &[usize]) -> Option<Place> {
    let joints = design.joints();
    let centre = |site: crate::resolved::Site| design.shape_of(site).point(site.part.center());
    let sites = |placement: crate::model::Placement| {
        placement.sites(document, design, &Key::default()).unwrap_or_default()
    };
    let loaded: Vec<_> = document.loads.iter().flat_map(|load| sites(load.placement())).collect();
    let supported: Vec<_> =
        document.supports.iter().flat_map(|support| sites(support.placement())).collect();
    let patches = patches.iter().copied().filter(|&patch| patch < design.patches.len());
    let edges = patches.clone().flat_map(|patch| {
        (0..document.patches[patch].outline.len()).map(move |edge| Place::of_edge(patch, edge))
    });
    let sides = patches.filter(|&patch| design.has_sides(patch)).flat_map(|patch| {
        Side::all(design.patches[patch].dimension()).map(move |side| PatchSide { patch, side })
    });
    let free = sides.filter(|side| {
        !design.patches[side.patch].is_collapsed(side.side, design.tolerance())
            && !joints.iter().any(|joint| joint.contains(side))
    });
    let places = free.map(|free_side| Place {
        patch: free_side.patch,
        sides: vec![free_side.side],
        edge: None,
    });
    let score = |place: &Place| {
        let position = centre(place.site(design));
        loaded
            .iter()
            .map(|&site| centre(site).distance(position))
            .reduce(f64::min)
            .unwrap_or(-position.x)
    };
    places
        .chain(edges)
        .filter(|place| !supported.contains(&place.site(design)))
        .max_by(|a, b| score(a).total_cmp(&score(b)))
}
