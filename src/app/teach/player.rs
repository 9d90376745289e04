//! Playing a lesson. A step edits the model as it then is, so the lecturer's own changes stay.

use std::sync::Arc;

use eframe::egui::{self, Align, Frame, Layout, Margin, Panel, RichText, Ui};

use super::TeachingViews;
use crate::app::actions::{Action, ActionQueue, Request, action_button};
use crate::app::context::PanelContext;
use crate::app::drawer::DrawerTab;
use crate::app::{icons, widgets};
use crate::editor::{Editor, Notice};
use crate::model::{Document, OneOrMany};
use crate::render::theme::{MARGIN, ROW_HEIGHT, Theme};
use crate::teaching::{LessonStep, TeachingView};

pub(in crate::app) struct LessonPlayer {
    title: String,
    steps: Vec<LessonStep>,
    /// The model before each step that has been taken.
    before: Vec<Arc<Document>>,
}

impl LessonPlayer {
    pub(in crate::app) fn new(title: String, steps: Vec<LessonStep>) -> Self {
        Self { title, steps, before: Vec::new() }
    }

    pub(in crate::app) fn can_step(&self, by: isize) -> bool {
        (1..=self.steps.len()).contains(&self.before.len().wrapping_add_signed(by))
    }
}

impl TeachingViews {
    /// Takes a step that the lesson has, forwards or back, and shows the view that goes with it.
    pub(in crate::app) fn step_lesson(
        &mut self,
        by: isize,
        editor: &mut Editor,
        queue: &ActionQueue,
    ) {
        let Some(player) = self.player.as_mut() else {
            return;
        };

        if by < 0 {
            let before = player.before.pop().unwrap_or_default();
            editor.edit("Lesson step back", |document| document.clone_from(&before));
        } else {
            let step = &player.steps[player.before.len()];
            player.before.push(editor.document().clone());
            if let Err(error) =
                editor.edit_geometry("Lesson step", |document, _| step.edit(document))
            {
                let text =
                    format!("This step no longer fits the model. {}", widgets::error_text(&error));
                editor.notice = Some(Notice { text, is_problem: true });
            }
        }

        let taken = player.steps[..player.before.len()].to_vec();
        taken.iter().for_each(|step| self.apply_step_view(step, queue));
        let step = taken.last();
        if let Some((step, Ok((patch, direction)))) =
            step.map(|step| (step, step.target(editor.document())))
        {
            let state = &mut self.state;
            editor.selection.clear();
            state.show_patch(Some(patch), editor);
            step.net.into_iter().for_each(|net| state.show_net(net));
            state.direction = direction;
            state.pinned = step.point.map(|point| point - 1);
        }
    }

    fn apply_step_view(&mut self, step: &LessonStep, queue: &ActionQueue) {
        let open = |tab| queue.request(Request::OpenTab(tab));
        match step.show.or(step.matrices.map(|_| TeachingView::Matrices)) {
            Some(TeachingView::Model) => queue.request(Request::ShutDrawer),
            Some(TeachingView::Basis) => open(DrawerTab::Basis),
            Some(TeachingView::Recursion) => open(DrawerTab::Recursion),
            Some(TeachingView::Projection) => open(DrawerTab::Conics),
            Some(TeachingView::Spaces) => open(DrawerTab::Spaces),
            Some(TeachingView::Compare) => open(DrawerTab::Compare),
            Some(TeachingView::Matrices) => open(DrawerTab::Matrices),
            Some(TeachingView::Spectrum) => open(DrawerTab::Spectrum),
            None => {}
        }
        let state = &mut self.state;
        let comparison = &mut self.compare.comparison;
        state.derivative = step.derivative;
        state.sweeps = step.sweep;
        state.extras = step.with.iter().copied().collect();
        state
            .at
            .iter_mut()
            .zip(step.at.iter().flat_map(OneOrMany::as_slice))
            .for_each(|(at, new)| *at = *new);
        comparison.pairing = step.compare.unwrap_or(comparison.pairing);
        comparison.problem = step.problem.unwrap_or(comparison.problem);
        comparison.spans = step.spans.unwrap_or(comparison.spans);
        comparison.degree = step.degree.unwrap_or(comparison.degree);
        self.matrices.show_whole_page();
        step.matrices.iter().for_each(|cue| self.matrices.cursor = cue.into());
    }

    pub(in crate::app) fn lesson_bar(&mut self, ui: &mut Ui, context: &PanelContext) {
        let Some(player) = &self.player else { return };
        let theme = Theme::of(ui.ctx());
        let taken = player.before.len().max(1);
        let caption = player.steps[taken - 1].caption.clone();
        let title = player.title.clone();
        let place = format!("{taken} of {}", player.steps.len());
        let frame =
            Frame::new().fill(theme.selected_fill()).inner_margin(Margin::symmetric(MARGIN, 4));
        Panel::top("lesson").exact_size(66.0 * theme.type_scale).frame(frame).show(ui, |ui| {
            ui.spacing_mut().item_spacing = egui::vec2(4.0, 0.0);
            widgets::toolbar(ui, |ui| {
                if widgets::icon_button(
                    ui,
                    icons::X,
                    "End the lesson",
                    "Keep the model, without the captions",
                )
                .clicked()
                {
                    self.player = None;
                }
                action_button(ui, context, icons::CHEVRON_RIGHT, Action::StepLesson(1), ROW_HEIGHT);
                action_button(ui, context, icons::CHEVRON_LEFT, Action::StepLesson(-1), ROW_HEIGHT);
                ui.weak(place);
                widgets::from_left(ui, |ui| {
                    ui.add(egui::Label::new(RichText::new(title).weak()).truncate())
                });
            });
            egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
                let caption =
                    RichText::new(caption).font(theme.font(14.0)).color(theme.text_strong);
                ui.with_layout(Layout::top_down(Align::Min), |ui| ui.label(caption));
            });
        });
    }
}
