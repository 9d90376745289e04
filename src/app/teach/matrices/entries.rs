//! Shows a matrix as a table of numbers. Only the entries in sight are painted.

use eframe::egui::text::{LayoutJob, TextFormat};
use eframe::egui::{
    Align, Align2, Color32, CursorIcon, FontId, Pos2, Rect, Role, Sense, Ui, Vec2, WidgetInfo,
    pos2, vec2,
};

use crate::app::context::PanelContext;
use crate::app::teach::pen::FigurePainter;
use crate::app::{icons, widgets};
use crate::editor::Notice;
use crate::render::theme::Theme;
use crate::teaching::walkthrough::matrix_text::{MatrixNotation, entry_text};
use crate::teaching::walkthrough::{MatrixTable, TableHighlight};

pub(super) const ROW_HEIGHT: f32 = 17.0;
/// The width of a digit, as a share of the font size.
pub(super) const DIGIT_WIDTH: f32 = 0.62;
const TYPE_SIZE: f32 = 11.5;
/// A larger matrix is no use on the clipboard.
const MOST_COPIED: usize = 1_000_000;

/// A matrix with more rows is read by zooming, since scrolling through it would take too long.
const MOST_ENLARGED: usize = 200;
/// The room for a heading with its size and its buttons.
const HEADING_SIZE: Vec2 = vec2(150.0, 32.0);

/// The symbol of the matrix that is shown alone, if one is.
#[derive(Default)]
pub(super) struct EnlargedMatrix(pub(super) Option<String>);

impl EnlargedMatrix {
    pub(super) fn is(&self, table: &MatrixTable) -> bool {
        self.0.as_ref() == Some(&table.symbol)
    }

    fn toggle(&mut self, ui: &Ui, table: &MatrixTable) {
        self.0 = (!self.is(table)).then(|| table.symbol.clone());
        ui.ctx().request_repaint();
    }
}

/// The number of digits and the font scale with which a table is written.
#[derive(Clone, Copy)]
pub(super) struct NumberLayout {
    pub(super) digits: usize,
    pub(super) scale: f32,
}

/// The control points of an entry's row and column.
pub(super) type HighlightedNodes = [Option<u32>; 2];

/// Lays out `text`, in which `_` lowers the next letter and `^` raises it.
pub(super) fn marked_up(text: &str, font: FontId, color: Color32) -> LayoutJob {
    let mut job = LayoutJob::default();
    let mut letters = text.chars();
    while let Some(letter) = letters.next() {
        let mut format = TextFormat { font_id: font.clone(), color, ..TextFormat::default() };
        let mut letter = letter;
        if "_^".contains(letter) {
            format.valign = if letter == '_' { Align::BOTTOM } else { Align::TOP };
            format.font_id.size *= 0.72;
            letter = letters.next().unwrap_or(' ');
        }
        job.append(letter.encode_utf8(&mut [0; 4]), 0.0, format);
    }
    job
}

pub(super) fn number(value: f64, digits: usize) -> String {
    entry_text(value, digits).replace('-', "−")
}

/// Shows the symbol, the size and the meaning of `table`, and the buttons that copy and enlarge it.
pub(super) fn heading(
    ui: &mut Ui,
    table: &MatrixTable,
    enlarged: &mut EnlargedMatrix,
    context: &PanelContext,
) {
    let theme = Theme::of(ui.ctx());
    let [rows, columns] = table.shape();
    ui.spacing_mut().item_spacing.x = 6.0;
    ui.label(marked_up(&table.symbol, theme.strong_font(15.0), theme.text_strong))
        .on_hover_text(table.meaning);
    ui.weak(table.remark.clone().unwrap_or(format!("{rows} × {columns}")))
        .on_hover_text(table.meaning);
    let menu = ui.menu_button(icons::COPY.to_string(), |ui| {
        for notation in MatrixNotation::ALL {
            if !ui.button(format!("Copy as {}", notation.label())).clicked() {
                continue;
            }
            let is_problem = rows * columns > MOST_COPIED;
            let text = if is_problem {
                "This matrix is too large for the clipboard. The command line can write it to a file."
                    .to_owned()
            } else {
                ui.ctx().copy_text(notation.format_matrix(table, [0..rows, 0..columns], 6));
                format!("Copied {} as {}", table.name(), notation.label())
            };
            context.notify(Notice { text, is_problem });
        }
    });
    menu.response
        .accessible_name(format!("Copy {}", table.name()))
        .on_hover_text("Copy as LaTeX, CSV or NumPy");
    let button = if enlarged.is(table) {
        let label = format!("{}  Back to the page", icons::MINIMIZE_2);
        widgets::button(ui, &label, "Show the whole page again (Esc)")
            .accessible_name("Back to the page")
    } else if rows <= MOST_ENLARGED {
        let name = format!("Enlarge {}", table.name());
        widgets::icon_button(ui, icons::MAXIMIZE_2, &name, "Show this matrix alone and large")
    } else {
        return;
    };
    if button.clicked() {
        enlarged.toggle(ui, table);
    }
}

/// The room for the names of the rows, and for one entry.
fn cell_sizes(table: &MatrixTable, NumberLayout { digits, scale }: NumberLayout) -> (f32, Vec2) {
    let [rows, columns] = table.shape();
    let width = |letters: Option<usize>| {
        (letters.unwrap_or(0) as f32 * DIGIT_WIDTH * TYPE_SIZE + 12.0) * scale
    };
    let sample =
        (0..rows.min(12)).flat_map(|row| (0..columns.min(40)).map(move |column| (row, column)));
    let entries =
        sample.map(|(row, column)| number(table.get(row, column), digits).chars().count());
    let heads = (0..columns.min(40))
        .map(|column| without_markup(table.columns.label(column)).chars().count());
    let names = (0..rows.min(40))
        .chain(rows.checked_sub(1))
        .map(|row| without_markup(table.rows.label(row)).chars().count());
    (width(names.max()), vec2(width(entries.chain(heads).max()), ROW_HEIGHT * scale))
}

fn without_markup(marked_up: String) -> String {
    marked_up.replace(['_', '^'], "")
}

fn paint_name(pen: &FigurePainter, at: Pos2, align: Align2, name: &str) {
    let galley = pen.painter.layout_job(marked_up(name, pen.theme.font(11.5), pen.theme.text_dim));
    pen.painter.galley(align.anchor_size(at, galley.size()).min, galley, pen.theme.text_dim);
}

/// Returns the size of `table` on the screen, with its heading.
pub(super) fn size_of(ui: &Ui, table: &MatrixTable, layout: NumberLayout) -> Vec2 {
    let (names, cell) = cell_sizes(table, layout);
    let [rows, columns] = table.shape();
    let remark = table.remark.as_ref().map_or(0, String::len) as f32 * DIGIT_WIDTH * TYPE_SIZE;
    let heading = (HEADING_SIZE + vec2(remark, 0.0)) * Theme::of(ui.ctx()).type_scale;
    vec2((names + cell.x * columns as f32).max(heading.x), heading.y + cell.y * (rows + 1) as f32)
}

/// The tint of an entry that a step has added to, or that a support holds.
pub(super) fn tint(
    table: &MatrixTable,
    row: usize,
    column: usize,
    theme: &Theme,
) -> Option<Color32> {
    let colour = if matches!(table.highlight, TableHighlight::Constrained(_)) {
        theme.support
    } else {
        theme.accent
    };
    table.is_highlighted(row, column).then_some(colour.gamma_multiply(0.3))
}

pub(super) fn describe(table: &MatrixTable, row: usize, column: usize) -> String {
    let place = [table.rows.label(row), table.columns.label(column)].map(without_markup);
    let place: Vec<String> = place.into_iter().filter(|label| !label.is_empty()).collect();
    format!("{}[{}] = {}", table.name(), place.join(", "), number(table.get(row, column), 10))
}

pub(super) fn show(
    ui: &mut Ui,
    table: &MatrixTable,
    layout: NumberLayout,
    enlarged: &mut EnlargedMatrix,
    context: &PanelContext,
) -> Option<HighlightedNodes> {
    ui.set_min_width(size_of(ui, table, layout).x);
    ui.horizontal(|ui| heading(ui, table, enlarged, context));
    let (names, cell) = cell_sizes(table, layout);
    let [rows, columns] = table.shape();
    let size = vec2(names, cell.y) + cell * vec2(columns as f32, rows as f32);
    let (rect, response) = ui.allocate_exact_size(size, Sense::CLICK);
    let cursor = if enlarged.is(table) { CursorIcon::ZoomOut } else { CursorIcon::ZoomIn };
    let response = response.on_hover_cursor(cursor);
    if response.clicked() {
        enlarged.toggle(ui, table);
    }
    response
        .widget_info(|| WidgetInfo::labeled(Role::Table, true, format!("Matrix {}", table.name())));
    let mut pen = FigurePainter::new(ui.painter(), rect);
    let body = Rect { min: rect.min + vec2(names, cell.y), max: rect.max };
    pen.theme.type_scale = layout.scale;
    let seen = ui.clip_rect().intersect(body);
    let theme = pen.theme;
    let index = |at: Pos2| {
        [((at.y - body.top()) / cell.y) as usize, ((at.x - body.left()) / cell.x) as usize]
    };
    let cell_at = |row: usize, column: usize| {
        Rect::from_min_size(body.min + cell * vec2(column as f32, row as f32), cell)
    };
    let hovered = response
        .hover_pos()
        .filter(|&at| body.contains(at))
        .map(index)
        .filter(|at| at[0] < rows && at[1] < columns);
    pen.painter.rect_filled(body, 4, theme.background);
    let [top, left] = index(seen.min);
    let [bottom, right] = index(seen.max);
    for row in top..rows.min(bottom + 1) {
        paint_name(
            &pen,
            pos2(body.left() - 5.0, cell_at(row, 0).center().y),
            Align2::RIGHT_CENTER,
            &table.rows.label(row),
        );
        for column in left..columns.min(right + 1) {
            let value = table.get(row, column);
            let place = cell_at(row, column);
            let under_pointer =
                (hovered == Some([row, column])).then_some(theme.series(1).gamma_multiply(0.4));
            under_pointer
                .or(tint(table, row, column, &theme))
                .into_iter()
                .for_each(|fill| _ = pen.painter.rect_filled(place, 0, fill));
            let at = place.right_center() - vec2(4.0, 0.0);
            let colour = if value == 0.0 { theme.ghost } else { theme.text_strong };
            pen.text(at, Align2::RIGHT_CENTER, number(value, layout.digits), TYPE_SIZE, colour);
            if row == top {
                paint_name(
                    &pen,
                    pos2(at.x, body.top() - 2.0),
                    Align2::RIGHT_BOTTOM,
                    &table.columns.label(column),
                );
            }
        }
    }
    let [row, column] = hovered?;
    response.on_hover_text_at_pointer(describe(table, row, column));
    Some([table.rows.node(row), table.columns.node(column)])
}
