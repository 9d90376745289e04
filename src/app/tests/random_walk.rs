//! Thousands of random actions, after which undo and the file must still be whole.

use super::*;
use crate::model::Place;
use crate::spline::shape::control_curve;

/// The number of random actions on each model.
const ACTIONS: usize = 1500;
/// These are drawn more often than their share, since each takes several right moves.
const FAVOURITES: [ToolKind; 5] =
    [ToolKind::Select, ToolKind::Outline, ToolKind::Circle, ToolKind::Round, ToolKind::AddPoint];

fn act(window: &mut TestWindow, random: &mut fastrand::Rng) {
    let view = window.rect_of("Viewport").shrink(50.0);
    let design = window.app().model.editor.design().ok().cloned().unwrap_or_default();
    let mut spot = |window: &TestWindow| {
        let anywhere = view.lerp_inside(vec2(random.f32(), random.f32()));
        let edges = design.trims.iter().enumerate().flat_map(|(patch, trim)| {
            (0..trim.as_ref().map_or(0, |trimmed| trimmed.edges.len()))
                .map(move |edge| (patch, edge))
        });
        let edges = edges.map(|(patch, edge)| {
            design.shape_of(Place::of_edge(patch, edge).site(&design)).into_owned()
        });
        let cracks = design.cracks.iter().filter_map(|path| control_curve(path, 1).ok());
        let shapes: Vec<Patch> = design
            .patches
            .iter()
            .map(|patch| Patch::clone(patch))
            .chain(edges)
            .chain(cracks)
            .collect();
        let Some(patch) = random.choice(&shapes) else { return anywhere };
        let fractions = [(); 3].map(|()| [0.0, 1.0, random.f64()][random.usize(..3)]);
        let on_shape = window.screen(patch.point(patch.domain().at(fractions)));
        if view.contains(on_shape) && random.u8(..4) > 0 { on_shape } else { anywhere }
    };
    let from = spot(window);
    let to = spot(window);
    // A mesh that grows without end would test only patience.
    let commands = EditorCommand::all().filter(|command| {
        use EditorCommand::*;
        ![RefineH, RefineP, RefineK, ElevateDegree, BezierSegments].contains(command)
    });
    match random.u8(..20) {
        _ if design.patches.len() > 10 => window
            .key(Key::Escape)
            .key(Key::Escape)
            .chord(Modifiers::COMMAND, Key::A)
            .key(Key::Delete),
        0 => {
            let offered = FAVOURITES
                .map(EditorCommand::Tool)
                .into_iter()
                .filter(|&command| window.app().model.editor.can_run(command));
            window.command(random.choice(offered.collect::<Vec<_>>()).unwrap())
        }
        1..4 => {
            let offered: Vec<_> =
                commands.filter(|&command| window.app().model.editor.can_run(command)).collect();
            window.command(random.choice(offered).unwrap())
        }
        4..11 => window.click_at(from),
        11..15 => window.drag_between(from, to, PointerButton::Primary),
        15 => window
            .send([Event::Text(
                ["5", "0", "-3", "1e300", "20, 10", "1/0"][random.usize(..6)].into(),
            )])
            .key(Key::Enter),
        16 => window.key([Key::Escape, Key::Enter, Key::Backspace, Key::F][random.usize(..4)]),
        17 => window.undo(),
        18 => window.chord(Modifiers::COMMAND, Key::Y),
        _ => window.hold_modifiers(
            [Modifiers::NONE, Modifiers::NONE, Modifiers::SHIFT][random.usize(..3)],
        ),
    };
}

#[test]
fn undoing_everything_gives_the_first_model_and_the_file_the_last() {
    for (seed, name) in (1..).zip(["l-bracket", "half-cylinder", "bracket", "edge-crack"]) {
        let mut window = TestWindow::example(name);
        let mut random = fastrand::Rng::with_seed(seed);
        let first = window.document();
        let folder = tempfile::tempdir().unwrap();
        for _ in 0..ACTIONS {
            act(&mut window, &mut random);
            // The next keys would answer a chooser, and save a file wherever the tests run.
            assert!(!window.app().files.has_open_dialog(), "the palette ran another action");
            let error = window.app().model.error();
            assert!(
                error.is_none_or(|error| error.kind() != crate::ErrorKind::Internal),
                "{error:?}"
            );
        }
        let mut last =
            window.hold_modifiers(Modifiers::NONE).key(Key::Escape).key(Key::Escape).document();
        // The file lists the regions after the patches.
        last.patches.sort_by_key(|entry| entry.is_region());
        window.save_as(&folder.path().join("last.knot"));
        assert_eq!(
            *crate::formats::ModelFile::open(&folder.path().join("last.knot")).unwrap().document(),
            last
        );
        let mut steps = 0;
        while window.app().model.editor.undo_label().is_some() {
            window.undo();
            steps += 1;
        }
        assert!(steps > 50, "only {steps} edits were made");
        assert_eq!(window.document(), first);
    }
}
