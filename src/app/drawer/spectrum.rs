//! The Spectrum tab: every natural frequency of the mesh, with splines and with finite elements,
//! against the exact ones.

use std::sync::Arc;

use eframe::egui::{self, RichText, Ui};
use egui_plot::Corner;

use super::plot::{Chart, ChartSeries, SeriesStyle, csv_buttons, with_unit};
use crate::app::context::PanelContext;
use crate::app::widgets;
use crate::error::Result;
use crate::live::{JobHandle, JobQueue, WakeWindow};
use crate::model::Document;
use crate::render::theme::Theme;
use crate::studies;
use crate::studies::{ElementVariant, SpectrumMode};
use crate::text::Keyword;
use crate::units::Quantity;

const VARIANTS: [ElementVariant; 2] = [ElementVariant::Splines, ElementVariant::C0];

type Spectra = [Result<Vec<SpectrumMode>>; 2];

pub(in crate::app) struct SpectrumTab {
    jobs: JobQueue,
    /// The document whose spectra were last requested.
    document: Option<Arc<Document>>,
    task: Option<JobHandle<Spectra>>,
    spectra: Option<Result<Spectra>>,
}

impl SpectrumTab {
    pub(super) fn new(wake: WakeWindow) -> Self {
        Self { jobs: JobQueue::new(wake), document: None, task: None, spectra: None }
    }

    pub(super) fn clear(&mut self) {
        self.document = None;
        self.task = None;
        self.spectra = None;
    }

    /// Collects finished spectra, and starts on new ones if `document` has changed.
    fn update(&mut self, document: &Arc<Document>) {
        self.spectra = JobHandle::take(&mut self.task).or(self.spectra.take());
        if self.task.is_none() && self.document.as_ref() != Some(document) {
            let document = self.document.insert(document.clone()).clone();
            let find = move || {
                Ok(VARIANTS.map(|variant| studies::spectrum(&document, variant, &mut Vec::new())))
            };
            self.task = Some(self.jobs.run(find));
        }
    }

    fn curves(&self) -> impl Iterator<Item = (ElementVariant, &[SpectrumMode])> {
        let spectra = self.spectra.iter().flatten().flatten();
        VARIANTS
            .into_iter()
            .zip(spectra)
            .filter_map(|(kind, modes)| Some((kind, modes.as_deref().ok()?)))
    }

    fn csv_rows(&self) -> Vec<Vec<String>> {
        let mut rows = vec![["elements", "mode", "frequency", "exact"].map(str::to_owned).to_vec()];
        for (variant, modes) in self.curves() {
            rows.extend(modes.iter().map(|mode| {
                let exact = mode.exact.map(|exact| exact.to_string()).unwrap_or_default();
                vec![
                    variant.name().into(),
                    mode.number.to_string(),
                    mode.frequency.to_string(),
                    exact,
                ]
            }));
        }
        rows
    }

    pub(in crate::app) fn show(&mut self, ui: &mut Ui, context: &PanelContext) {
        self.update(context.editor.document());
        match &self.spectra {
            None => return widgets::placeholder(ui, "Finding every frequency…"),
            Some(Err(error) | Ok([Err(error), _])) => {
                return widgets::placeholder(ui, &context.editor.error_text(error));
            }
            Some(Ok(_)) => {}
        }
        let has_exact = self.curves().flat_map(|(_, modes)| modes).any(|mode| mode.exact.is_some());
        widgets::toolbar(ui, |ui| {
            csv_buttons(ui, context, "spectrum", || self.csv_rows());
            let about = match has_exact {
                true => "Each computed frequency over the exact one: 1 is perfect.",
                false => "Give the frequencies under Exact solution to see their error.",
            };
            widgets::from_left(ui, |ui| {
                ui.add(egui::Label::new(RichText::new(about).weak()).truncate())
            });
        });
        let theme = Theme::of(ui.ctx());
        let series = self.curves().enumerate().map(|(index, (variant, modes))| {
            let point = |mode: &SpectrumMode| match has_exact {
                true => Some([mode.number as f64 / modes.len() as f64, mode.ratio()?]),
                false => Some([mode.number as f64, mode.frequency]),
            };
            ChartSeries {
                name: variant.label().to_owned(),
                points: modes.iter().filter_map(point).collect(),
                colour: theme.series(index),
                style: if modes.len() <= 40 {
                    SeriesStyle::LineWithMarkers
                } else {
                    SeriesStyle::Solid
                },
            }
        });
        let hertz = context.editor.document().units.symbol(Quantity::Frequency);
        let labels = match has_exact {
            true => ["Mode number over the number of modes".into(), "Computed / exact".into()],
            false => ["Mode number".into(), with_unit("Frequency", hertz)],
        };
        Chart {
            labels,
            legend: Some(Corner::LeftTop),
            series: series.collect(),
            ..Chart::default()
        }
        .show(ui);
    }
}
