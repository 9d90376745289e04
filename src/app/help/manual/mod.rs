//! The manual, in a panel beside the model, so that a tutorial can be followed while it is read.

mod pages;
mod parse;
mod search;
mod typeset;

use eframe::egui::text::LayoutJob;
use eframe::egui::{
    self, Frame, Margin, Panel, Role, ScrollArea, Sense, TextFormat, Ui, UiBuilder, WidgetInfo,
    vec2,
};

use crate::app::pictures::PictureTextures;
use crate::app::widgets::ListRow;
use crate::app::{icons, widgets};
use crate::render::theme::{CORNER_RADIUS, GAP, MARGIN, ROW_HEIGHT, Theme};
pub(in crate::app) use pages::ManualPlace;
use pages::PAGES;
use parse::ManualBlockKind;
use search::{SearchHit, search, stems};
use typeset::{Typesetter, append_marked};

const LEAST_WIDTH: f32 = 320.0;
/// The share of the window that the panel takes at first.
const USUAL_SHARE: f32 = 0.3;
/// The manual leaves this much of the window to the model, or else takes all of it.
const LEAST_MODEL_WIDTH: f32 = 640.0;
/// A manual of this width keeps its contents in view beside the page.
const WIDTH_FOR_SIDEBAR: f32 = 860.0;
const SIDEBAR_WIDTH: f32 = 280.0;
/// Longer lines than this are hard to read.
const WIDEST_TEXT: f32 = 760.0;
const SEARCH_FIELD: &str = "Search the manual";

/// What the panel shows, as Back and Forward restore it.
#[derive(Clone, Default)]
struct ManualVisit {
    /// The page on show. Without one, the panel lists the contents or the hits of the query.
    page: Option<usize>,
    query: String,
    scroll_offset: f32,
}

#[derive(Default)]
pub(in crate::app) struct ManualPanel {
    is_open: bool,
    /// Whether the user has asked for the whole window.
    is_expanded: bool,
    /// Whether the window has no room for the manual beside the model.
    is_cramped: bool,
    visit: ManualVisit,
    earlier: Vec<ManualVisit>,
    later: Vec<ManualVisit>,
    hits: Vec<SearchHit>,
    /// The block to bring to the top, once it is known where it lies.
    sought_block: Option<usize>,
    /// Whether the scroll area has yet to be moved to the offset of the visit.
    must_scroll: bool,
}

impl ManualPanel {
    pub(super) fn open(&mut self) {
        self.is_open = true;
    }

    pub(in crate::app) fn open_at(&mut self, place: ManualPlace) {
        self.go_to(place, String::new());
    }

    pub(in crate::app) fn open_search(&mut self, query: String) {
        self.record(ManualVisit { query, ..ManualVisit::default() });
    }

    /// Whether the manual takes the place of the model and its panels.
    pub(in crate::app) fn fills_window(&self) -> bool {
        self.is_open && (self.is_expanded || self.is_cramped)
    }

    pub(in crate::app) fn make_room_for_model(&mut self) {
        self.is_expanded = false;
    }

    fn go_to(&mut self, place: ManualPlace, query: String) {
        self.record(ManualVisit { page: Some(place.page), query, scroll_offset: 0.0 });
        self.sought_block = Some(place.block).filter(|&block| block > 0);
    }

    /// Shows `visit`, as a step that Back takes back.
    fn record(&mut self, visit: ManualVisit) {
        let left = self.restore(visit);
        self.earlier.push(left);
        self.later.clear();
    }

    /// Shows `visit`, and returns the one that it replaces.
    fn restore(&mut self, visit: ManualVisit) -> ManualVisit {
        self.is_open = true;
        self.must_scroll = true;
        self.sought_block = None;
        self.hits = search(&visit.query);
        std::mem::replace(&mut self.visit, visit)
    }

    pub(super) fn show(&mut self, ui: &mut Ui, pictures: &mut PictureTextures) {
        if !self.is_open {
            return;
        }
        let theme = Theme::of(ui.ctx());
        let window = ui.available_width();
        let least = LEAST_WIDTH * theme.type_scale;
        let most = window - LEAST_MODEL_WIDTH * theme.type_scale;
        self.is_cramped = most < least;
        let panel = if self.fills_window() {
            Panel::right("whole manual").resizable(false).exact_size(window)
        } else {
            let usual = (USUAL_SHARE * window).clamp(least, most);
            Panel::right("manual").resizable(true).default_size(usual).size_range(least..=most)
        };
        panel.frame(Frame::new().fill(theme.background)).show(ui, |ui| {
            // The content is a child, so that a wide table never widens the panel.
            let rect = ui.available_rect_before_wrap();
            ui.take_available_space();
            let mut child = ui.new_child(UiBuilder::new().max_rect(rect));
            child.shrink_clip_rect(rect);
            self.content(&mut child, pictures);
        });
    }

    fn content(&mut self, ui: &mut Ui, pictures: &mut PictureTextures) {
        let theme = Theme::of(ui.ctx());
        let has_sidebar = ui.available_width() >= WIDTH_FOR_SIDEBAR * theme.type_scale;
        let frame = Frame::new().fill(theme.panel).inner_margin(Margin::symmetric(8, 5));
        let bar = Panel::top("manual bar").exact_size(ROW_HEIGHT * theme.type_scale + 10.0);
        bar.frame(frame).show(ui, |ui| self.toolbar(ui, has_sidebar));
        if has_sidebar {
            let sidebar = Panel::left("manual contents").resizable(false);
            sidebar.exact_size(SIDEBAR_WIDTH * theme.type_scale).frame(frame).show(ui, |ui| {
                ScrollArea::vertical().auto_shrink(false).show(ui, |ui| self.contents(ui));
            });
        }
        let mut area = ScrollArea::vertical().id_salt("manual page").auto_shrink(false);
        if std::mem::take(&mut self.must_scroll) {
            area = area.vertical_scroll_offset(self.visit.scroll_offset);
        }
        let side = ((ui.available_width() - WIDEST_TEXT * theme.type_scale) / 2.0).max(2.0 * GAP);
        let shown = area.show(ui, |ui| {
            let rect = ui.available_rect_before_wrap().shrink2(vec2(side.floor(), 0.0));
            ui.scope_builder(UiBuilder::new().max_rect(rect), |ui| {
                ui.spacing_mut().item_spacing.y = 0.0;
                ui.add_space(MARGIN.into());
                match self.visit.page {
                    Some(page) => self.page(ui, page, pictures),
                    None if !self.visit.query.trim().is_empty() => self.hit_list(ui),
                    // The contents are in the sidebar already, so the overview takes their place.
                    None if has_sidebar
                        && let Some(overview) = ManualPlace::of_path("README.md") =>
                    {
                        self.page(ui, overview.page, pictures)
                    }
                    None => self.contents(ui),
                }
                ui.add_space(3.0 * GAP);
            });
        });
        if self.must_scroll {
            ui.ctx().request_repaint();
        } else {
            self.visit.scroll_offset = shown.state.clamped_offset().y;
        }
    }

    fn toolbar(&mut self, ui: &mut Ui, has_sidebar: bool) {
        widgets::toolbar(ui, |ui| {
            if widgets::icon_button(ui, icons::X, "Close the manual", "Close the manual").clicked()
            {
                self.is_open = false;
            }
            let (icon, name) = if self.is_expanded {
                (icons::MINIMIZE_2, "Show the manual beside the model")
            } else {
                (icons::MAXIMIZE_2, "Give the manual the whole window")
            };
            if !self.is_cramped && widgets::icon_button(ui, icon, name, name).clicked() {
                self.is_expanded ^= true;
            }
            widgets::from_left(ui, |ui| {
                ui.spacing_mut().item_spacing.x = 2.0;
                self.history_buttons(ui);
                let tip = "List every page of the manual";
                if !has_sidebar && widgets::icon_button(ui, icons::LIST, "Contents", tip).clicked()
                {
                    self.record(ManualVisit::default());
                }
                ui.add_space(GAP / 2.0);
                self.search_field(ui);
            });
        });
    }

    fn history_buttons(&mut self, ui: &mut Ui) {
        let reason = self.earlier.is_empty().then_some("No page was open before this one.");
        let back = widgets::enabled_unless(ui, reason, |ui| {
            widgets::icon_button(ui, icons::ARROW_LEFT, "Back", "Go back to where you were")
        });
        if let Some(visit) = self.earlier.pop_if(|_| back.clicked()) {
            let left = self.restore(visit);
            self.later.push(left);
        }
        let reason = self.later.is_empty().then_some("You have not gone back from any page.");
        let forward = widgets::enabled_unless(ui, reason, |ui| {
            widgets::icon_button(ui, icons::ARROW_RIGHT, "Forward", "Go forward again")
        });
        if let Some(visit) = self.later.pop_if(|_| forward.clicked()) {
            let left = self.restore(visit);
            self.earlier.push(left);
        }
    }

    fn search_field(&mut self, ui: &mut Ui) {
        let mut query = self.visit.query.clone();
        let width = (ui.available_width() - GAP / 2.0).min(WIDEST_TEXT / 2.0);
        let edit =
            egui::TextEdit::singleline(&mut query).id_salt(SEARCH_FIELD).hint_text(SEARCH_FIELD);
        let field = ui.add(edit.margin(vec2(GAP, 4.0)).desired_width(width));
        let field = field.accessible_name(SEARCH_FIELD).on_hover_text("Find words in every page");
        if field.changed() {
            let visit = ManualVisit { query, ..ManualVisit::default() };
            // Each further letter replaces the list, so that Back skips the half-typed words.
            if self.visit.page.is_some() {
                self.record(visit);
            } else {
                self.restore(visit);
            }
        } else if field.lost_focus()
            && ui.input(|input| input.key_pressed(egui::Key::Enter))
            && let Some(hit) = self.hits.first()
        {
            self.go_to(hit.place, query);
        }
    }

    /// Lists the pages by group, and the sections of the page on show.
    fn contents(&mut self, ui: &mut Ui) {
        ui.spacing_mut().item_spacing.y = 0.0;
        let mut group = "";
        for place in ManualPlace::headings() {
            let page = &PAGES[place.page];
            let is_current = self.visit.page == Some(place.page);
            let indent = match page.blocks[place.block].kind {
                ManualBlockKind::Heading { level: 1 } => 0.0,
                ManualBlockKind::Heading { level: 2 } if is_current => 2.0 * GAP,
                _ => continue,
            };
            if std::mem::replace(&mut group, page.group) != page.group {
                widgets::section(ui, page.group);
            }
            let selected = is_current && indent == 0.0;
            let row = ListRow { name: place.heading(), selected, indent, ..ListRow::default() };
            if ui.add(row).on_hover_text(place.title()).clicked() {
                self.open_at(place);
            }
        }
    }

    fn page(&mut self, ui: &mut Ui, page: usize, pictures: &mut PictureTextures) {
        let marked = stems(&self.visit.query);
        let mut typesetter = Typesetter { pictures, marked: &marked, followed: None };
        let top = ui.cursor().top();
        let sought = self.sought_block.take();
        for (index, block) in PAGES[page].blocks.iter().enumerate() {
            if sought == Some(index) {
                self.visit.scroll_offset = ui.cursor().top() - top;
                self.must_scroll = true;
            }
            typesetter.block(ui, block);
        }
        if let Some(place) = typesetter.followed {
            self.open_at(place);
        }
    }

    fn hit_list(&mut self, ui: &mut Ui) {
        if self.hits.is_empty() {
            return widgets::note(ui, "No section of the manual has all of these words.");
        }
        let marked = stems(&self.visit.query);
        let mut chosen = None;
        for hit in &self.hits {
            if hit_row(ui, hit, &marked).clicked() {
                chosen = Some(hit.place);
            }
        }
        if let Some(place) = chosen {
            self.go_to(place, self.visit.query.clone());
        }
    }
}

fn hit_row(ui: &mut Ui, hit: &SearchHit, marked: &[String]) -> egui::Response {
    let theme = Theme::of(ui.ctx());
    let title = hit.place.title();
    let mut job = LayoutJob::default();
    job.wrap.max_width = ui.available_width() - 2.0 * GAP;
    let mut format = TextFormat::simple(theme.strong_font(13.0), theme.text_strong);
    format.line_height = Some((18.0 * theme.type_scale).round());
    job.append(&format!("{title}\n"), 0.0, format.clone());
    format.font_id = theme.font(12.5);
    format.color = theme.text;
    append_marked(&mut job, &hit.excerpt, &format, marked, &theme);
    let galley = ui.painter().layout_job(job);
    let size = vec2(ui.available_width(), galley.size().y + 2.0 * GAP);
    let (rect, response) = ui.allocate_exact_size(size, Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, &title));
    if response.hovered() || response.has_focus() {
        ui.painter().rect_filled(rect, CORNER_RADIUS, theme.raised);
    }
    ui.painter().galley(rect.min + vec2(GAP, GAP), galley, theme.text);
    response.on_hover_text("Open the page here")
}
