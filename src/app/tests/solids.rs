//! A body in space hides what is behind it, lights up under the pointer, and shows the control net
//! of the selected patch only.

use super::*;
use crate::app::workspace::Workspace;
use crate::formats::ModelFile;
use crate::scene::picture::tests::CUBE;
use crate::scene::picture::{FaceId, FaceTint};
use crate::scene::{ModelItem, OverlayMark};
use crate::spline::Side;

const TOP: DVec3 = dvec3(0.62, 0.41, 1.0);
/// The corner of the cube that the first view cannot see.
const FAR_CORNER: DVec3 = dvec3(0.0, 1.0, 0.0);

fn cube() -> TestWindow {
    let text =
        CUBE.replace("[\"c.u0\", \"c.u1\", \"c.v0\", \"c.v1\", \"c.w0\", \"c.w1\"]", "\"c.w0\"");
    let file = ModelFile::parse(&text, "cube").unwrap();
    TestWindow::with(OpenedModel::untitled(file), vec2(1440.0, 900.0), None)
}

impl TestWindow {
    fn net_count(&self) -> usize {
        let marks = self.app().model.editor.overlay(None).marks;
        marks.iter().filter(|it| matches!(it.mark, OverlayMark::Net { .. })).count()
    }

    fn lit_faces(&self) -> Vec<(FaceId, FaceTint)> {
        let editor = &self.app().model.editor;
        editor.overlay(None).applied_to(editor.scene.as_ref().unwrap()).settings.tints
    }

    fn hovers_a_point(&self) -> bool {
        matches!(self.app().model.editor.hover, Some(ModelItem::Point { .. }))
    }
}

#[test]
fn a_click_on_a_face_lights_it_and_gives_the_handles_of_its_patch() {
    let mut window = cube();
    let top = FaceId { patch: 0, side: Some(Side { direction: 2, at_end: true }) };
    assert_eq!(window.net_count(), 0);
    assert!(!window.hover(DVec3::ONE).hovers_a_point());
    assert_eq!(window.hover(TOP).lit_faces(), [(top, FaceTint::Hover)]);
    assert_eq!(window.click(TOP).lit_faces(), [(top, FaceTint::Selected)]);
    assert_eq!(window.net_count(), 1);

    window.drag(DVec3::ONE, DVec3::splat(1.2)).wait_until_idle();
    assert_ne!(window.patch(0).points()[7], DVec3::ONE);
    assert_eq!(window.net_count(), 1);
    assert_eq!(window.key(Key::Escape).net_count(), 0);
}

#[test]
fn a_hidden_handle_is_picked_only_with_see_through() {
    let mut window = cube();
    assert!(!window.click(TOP).hover(FAR_CORNER).hovers_a_point());
    assert!(window.key(Key::X).hover(TOP).hover(FAR_CORNER).hovers_a_point());
}

#[test]
fn tools_for_points_and_the_teach_workspace_show_the_net_unasked() {
    let mut window = cube();
    assert_eq!(window.command(EditorCommand::Tool(ToolKind::Weight)).net_count(), 1);
    assert!(window.hover(DVec3::ONE).hovers_a_point());
    assert_eq!(window.key(Key::Escape).key(Key::Escape).net_count(), 0);
    assert_eq!(window.run(Action::Workspace(Workspace::Teach)).net_count(), 1);
}

#[test]
fn a_plane_model_keeps_its_net() {
    assert_eq!(TestWindow::example("quarter-ring").net_count(), 1);
}
