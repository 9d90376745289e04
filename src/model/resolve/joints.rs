//! Words the gaps and the overlaps of a body as diagnostics.

use crate::error::{DiagnosticKind, Key, Warning, WarningEvidence};
use crate::model::{Design, Document, Place};
use crate::resolved::{BodyJoints, JointGap, PatchOverlap};
use crate::text::{point_text, significant};

/// No more gaps than this are listed, and no more overlaps. The last says how many are left out.
const MAX_LISTED: usize = 20;

impl Document {
    /// Returns the gaps and overlaps that a solve would report. A model with no analysis has none,
    /// and neither has one whose joints cannot be found, which the solve will explain.
    pub(crate) fn gaps_and_overlaps(&self, design: &Design) -> Vec<Warning> {
        let joints = self.physics().and_then(|_| self.body_joints(design).ok());
        joints.map(|joints| joint_diagnostics(self, &joints)).unwrap_or_default()
    }
}

pub(super) fn joint_diagnostics(document: &Document, joints: &BodyJoints) -> Vec<Warning> {
    let mut gaps: Vec<&JointGap> = joints.gaps.iter().filter(|gap| gap.is_slight).collect();
    gaps.sort_by_key(|gap| gap.is_joined);
    let mut warnings = listed(&gaps, |gap| gap_diagnostic(document, gap));
    warnings.extend(listed(&joints.overlaps, |overlap| overlap_diagnostic(document, overlap)));
    warnings.extend(joints.unmet.iter().map(|&index| {
        let [a, b] = &document.joints[index].between;
        let message = format!(
            "`{a}` and `{b}` do not run along each other, so they are not joined. Move them together."
        );
        Key::entry("joint", index).diagnostic(DiagnosticKind::Gap, message)
    }));
    warnings
}

fn listed<T>(all: &[T], describe: impl Fn(&T) -> Warning) -> Vec<Warning> {
    let mut warnings: Vec<Warning> = all.iter().take(MAX_LISTED).map(describe).collect();
    if let Some(last) = warnings.last_mut().filter(|_| all.len() > MAX_LISTED) {
        last.append(&format!("There are {} such places in all.", all.len()));
    }
    warnings
}

fn names_of(document: &Document, gap: &JointGap) -> [String; 2] {
    gap.places.map(|place| Place::from(place).name(document))
}

fn gap_diagnostic(document: &Document, gap: &JointGap) -> Warning {
    let places = names_of(document, gap);
    let [a, b] = &places;
    let width = significant(gap.width, 3);
    let at = point_text(gap.at);
    let message = match gap.is_joined {
        true => format!(
            "`{a}` and `{b}` are joined across a gap of {width} at {at}. Close the gap, or say \
             ⟦in a [[joint]] whether they `join`‖whether they are to be joined⟧."
        ),
        false => format!(
            "`{a}` and `{b}` miss each other by {width} at {at}, so no load passes there. Close \
             the gap, or say ⟦in a [[joint]] whether they `join`‖whether they are to be joined⟧."
        ),
    };
    let key = Key::entry("patch", gap.places[0].patch.max(gap.places[1].patch));
    let warning = key.diagnostic(DiagnosticKind::Gap, message).at(gap.at);
    Warning { evidence: Some(WarningEvidence::Gap { places }), ..warning }
}

fn overlap_diagnostic(document: &Document, overlap: &PatchOverlap) -> Warning {
    let &PatchOverlap { patches, at, is_crossing, is_joined, strip } = overlap;
    let [one, other] = patches.map(|patch| document.patch_name(patch));
    let place = point_text(at);
    let message = match strip {
        _ if is_crossing => format!(
            "`{other}` passes through `{one}` at {place}, and they are not joined there. End one on the other, or split it where they cross."
        ),
        Some(strip) => format!(
            "`{other}` overlaps `{one}` by {} at {place}. Let them meet at a side, so that they are joined there.",
            significant(strip.width, 3)
        ),
        None => format!(
            "`{other}` overlaps `{one}` at {place}, and both carry the load there. Let them meet at a side."
        ),
    };
    let sides = strip.map(|strip| names_of(document, &strip));
    let evidence = WarningEvidence::Overlap { patches, sides, is_crossing, is_joined };
    let warning = Key::entry("patch", patches[1]).diagnostic(DiagnosticKind::Overlap, message);
    Warning { evidence: Some(evidence), ..warning.at(at) }
}
