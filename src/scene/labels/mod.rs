//! Places the labels of an overlay, in one pass that needs no painter.
//!
//! Labels are placed in the order of their priority. Each takes the cheapest of many places round
//! its target, where the cost grows with the distance from the place that it asked for and with the
//! share of it that lies on the body. Leaving the place of the last frame has a cost too, so labels
//! hold still during a drag or an orbit.

mod mask;
mod search;
#[cfg(test)]
mod tests;

use glam::DVec2;

use super::overlay::MarkDepth;
use super::picture::Scene;
use super::{Camera, MarkRole, ModelItem, Overlay, OverlayMark, ScreenRect, StyledMark};
use search::{LabelAttachment, LabelSearch, WantedLabel};

/// The distance from a label to what it stands beside, in screen points.
pub(crate) const LABEL_GAP: f64 = 8.0;
/// The opacity of the label of something that the body hides.
pub(crate) const HIDDEN_LABEL_OPACITY: f32 = 0.6;
const LEADER_OPACITY: f32 = 0.7;

/// The order in which labels choose their places.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum LabelPriority {
    Error,
    Peak,
    /// The stress intensity factors, which stay near their tip even on the body.
    CrackTip,
    /// A warning, or what a tool has to say. It is the last that is never dropped for lack of room.
    Note,
    Dimension,
    Load,
    Probe,
    /// A result other than the peak.
    Reading,
    Reaction,
    /// A label that follows the pointer. It comes last so that it pushes no other label about, and
    /// it is never dropped.
    Pointer,
}

/// What a label is about, and how it may be placed.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LabelRules {
    target: DVec2,
    priority: LabelPriority,
    /// Whether a leader is always drawn. Otherwise there is one only if the label stands far off.
    has_leader: bool,
    /// What a click on the label selects.
    owner: Option<ModelItem>,
}

impl LabelRules {
    /// The rules of a label that stands next to `target`.
    pub(crate) fn beside(target: DVec2, priority: LabelPriority) -> Self {
        Self { target, priority, has_leader: false, owner: None }
    }

    /// The rules of a label that points at `target` with a leader.
    pub(crate) fn leading_to(target: DVec2, priority: LabelPriority) -> Self {
        Self { has_leader: true, ..Self::beside(target, priority) }
    }

    pub(crate) fn owned_by(self, item: ModelItem) -> Self {
        Self { owner: Some(item), ..self }
    }
}

impl Overlay {
    /// Adds a label that would like to stand `offset` from its target.
    pub(crate) fn label_with(
        &mut self,
        rules: LabelRules,
        offset: DVec2,
        text: impl Into<String>,
        role: MarkRole,
    ) {
        let LabelAttachment { offset, pivot } = LabelAttachment::at(offset);
        let at = rules.target + offset;
        self.push(OverlayMark::Label { at, pivot, text: text.into(), rules }, role);
    }
}

/// What surrounds the labels, beside the other marks of their overlay.
pub(crate) struct LabelRoom<'a> {
    pub(crate) camera: &'a Camera,
    /// The body, which labels prefer to stand off.
    pub(crate) scene: Option<&'a Scene>,
    /// The parts of the viewport that no label may cover, such as the legend and the view cube.
    pub(crate) reserved: Vec<ScreenRect>,
}

/// Tells a label from the others from frame to frame, while its text changes.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LabelKey {
    priority: LabelPriority,
    pub(crate) owner: Option<ModelItem>,
    /// How many labels of the same priority and owner come before it in the overlay.
    pub(crate) ordinal: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct PlacedLabel {
    pub(crate) key: LabelKey,
    pub(crate) rect: ScreenRect,
    attachment: LabelAttachment,
    #[cfg(test)]
    pub(crate) text: String,
    #[cfg(test)]
    pub(crate) leader: Option<[DVec2; 2]>,
}

/// Where the labels were last placed.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct LabelLayout {
    pub(crate) labels: Vec<PlacedLabel>,
}

impl LabelLayout {
    /// Gives each label of `overlay` its place and its leader, or drops it, and moves the labels in
    /// front of all other marks. `measure` returns the size of the plate for a text.
    pub(crate) fn place(
        &mut self,
        overlay: &mut Overlay,
        room: &LabelRoom<'_>,
        measure: impl Fn(&str) -> DVec2,
    ) {
        let before = std::mem::take(&mut self.labels);
        let mut labels = take_labels(overlay, room.camera);
        if labels.is_empty() {
            return;
        }
        labels.sort_by_key(|(key, _)| key.priority);
        let mut search = LabelSearch::new(overlay, room);
        for (_, styled) in &labels {
            if let OverlayMark::Label { at, pivot, text, rules } = &styled.mark {
                let size = measure(text);
                search.announce(rules, ScreenRect::sized(*at - *pivot * size, size));
            }
        }
        let mut plates = Vec::new();
        for (key, mut styled) in labels {
            let OverlayMark::Label { at, pivot, text, rules } = &mut styled.mark else { continue };
            let wanted = WantedLabel {
                rules,
                size: measure(text),
                preferred: LabelAttachment { offset: *at - rules.target, pivot: *pivot },
                previous: before.iter().find(|old| old.key == key).map(|old| old.attachment),
            };
            let Some(found) = search.take_best_place(&wanted) else { continue };
            *at = found.rect.low;
            *pivot = DVec2::ZERO;
            if let Some(leader) = found.leader {
                let opacity = LEADER_OPACITY * styled.opacity;
                overlay.faded(opacity, |overlay| overlay.line(leader, 1.0, styled.role));
            }
            self.labels.push(PlacedLabel {
                key,
                rect: found.rect,
                attachment: found.attachment,
                #[cfg(test)]
                text: text.clone(),
                #[cfg(test)]
                leader: found.leader,
            });
            plates.push(StyledMark { depth: MarkDepth::InFront, ..styled });
        }
        overlay.marks.extend(plates);
    }

    /// Returns the label that is drawn at `screen`.
    #[cfg(feature = "gui")]
    pub(crate) fn label_at(&self, screen: DVec2) -> Option<&LabelKey> {
        self.labels.iter().find(|label| label.rect.contains(screen)).map(|label| &label.key)
    }

    /// Whether a label of `item` is drawn.
    #[cfg(feature = "gui")]
    pub(crate) fn has_label_of(&self, item: &ModelItem) -> bool {
        self.labels.iter().any(|label| label.key.owner.as_ref() == Some(item))
    }
}

/// Removes the labels from `overlay`, and returns those whose target is in the view.
fn take_labels(overlay: &mut Overlay, camera: &Camera) -> Vec<(LabelKey, StyledMark)> {
    let is_label = |styled: &mut StyledMark| matches!(styled.mark, OverlayMark::Label { .. });
    let mut keys: Vec<LabelKey> = Vec::new();
    let mut labels = Vec::new();
    for styled in overlay.marks.extract_if(.., is_label) {
        let OverlayMark::Label { rules, .. } = &styled.mark else { continue };
        let is_alike = |key: &&LabelKey| key.priority == rules.priority && key.owner == rules.owner;
        let ordinal = keys.iter().rfind(is_alike).map_or(0, |last| last.ordinal + 1);
        let key = LabelKey { priority: rules.priority, owner: rules.owner.clone(), ordinal };
        keys.push(key.clone());
        let margin = if rules.has_leader { 0.0 } else { 2.0 * LABEL_GAP };
        if camera.is_in_viewport(rules.target, margin) {
            labels.push((key, styled));
        }
    }
    labels
}
