//! A global matrix with the vectors beside it: numbers where there is room, then coloured
//! entries, then a picture of its pattern. The wheel zooms, and no dense copy is ever made.

use std::sync::Arc;

use eframe::egui::{self, Align2, Color32, ColorImage, Rect, TextureHandle, Ui, Vec2, pos2, vec2};
use glam::DVec2;

use super::entries;
use super::entries::{
    DIGIT_WIDTH, EnlargedMatrix, HighlightedNodes, ROW_HEIGHT, describe, number, tint,
};
use crate::app::context::PanelContext;
use crate::app::teach::pen::{FigurePainter, inset, interactive_area};
use crate::app::widgets::counted;
use crate::live::{JobHandle, JobQueue};
use crate::render::theme::Theme;
use crate::teaching::notation::superscript;
use crate::teaching::walkthrough::{
    MatrixRaster, MatrixTable, MatrixWindow, SparseSubmatrix, TableHighlight, TableValues,
};

/// The width of the narrowest entry that shows its number.
const MIN_ENTRY_WIDTH: f32 = 25.0;
/// The greatest width that any entry needs.
const MAX_ENTRY_WIDTH: f32 = 64.0;
/// With more rows than this in sight, the matrix is a picture.
const MOST_PAINTED: f64 = 110.0;
const VECTOR_WIDTH: f32 = 66.0;
/// The opacity of an entry that a support strikes out.
const HELD_OPACITY: f32 = 0.3;
const PICTURE_SIDE: usize = 640;

#[derive(Default)]
pub(super) struct SystemView {
    /// The first column and row in sight, and how many are in sight, as fractions of the size.
    /// `None` shows them all.
    window: Option<(DVec2, f64)>,
    picture: Option<PatternPicture<TextureHandle>>,
    task: Option<JobHandle<PatternPicture<MatrixRaster>>>,
}

/// An image of the sparsity pattern in one region of a matrix.
struct PatternPicture<Image> {
    matrix: Arc<SparseSubmatrix>,
    region: MatrixWindow,
    image: Image,
}

/// Where the entries are on the screen.
#[derive(Clone, Copy)]
struct MatrixGrid {
    rect: Rect,
    /// The first column and row in sight.
    first: DVec2,
    /// How many rows are in sight, and as many columns.
    count: f64,
}

impl MatrixGrid {
    fn cell(&self) -> Vec2 {
        self.rect.size() / self.count as f32
    }

    fn at(&self, row: usize, column: usize) -> Rect {
        let offset = DVec2::new(column as f64, row as f64) - self.first;
        Rect::from_min_size(
            self.rect.min + vec2(offset.x as f32, offset.y as f32) * self.cell(),
            self.cell(),
        )
    }

    /// The columns, or the rows, in sight.
    fn range(&self, axis: usize, size: usize) -> std::ops::Range<usize> {
        self.first[axis] as usize..size.min((self.first[axis] + self.count).ceil() as usize)
    }
}

/// Returns the colour of an entry that is `share` of the largest. Four decades of size run from
/// faint to full.
fn shade(share: f64, theme: &Theme) -> Color32 {
    theme.accent.gamma_multiply(if share == 0.0 {
        0.0
    } else {
        (1.0 + share.abs().log10() / 5.0).clamp(0.25, 1.0) as f32
    })
}

impl SystemView {
    pub(super) fn show(
        &mut self,
        ui: &mut Ui,
        tables: &[MatrixTable],
        queue: &JobQueue,
        enlarged: &mut EnlargedMatrix,
        context: &PanelContext,
    ) -> Option<HighlightedNodes> {
        let (matrix, vectors) = tables.split_first()?;
        let TableValues::Sparse(sparse) = &matrix.values else { return None };
        // A common factor leaves room for the digits that matter.
        let power = if matrix.largest > 0.0 {
            3 * (matrix.largest.log10() / 3.0).floor() as i32
        } else {
            0
        };
        headings(ui, context, enlarged, tables, sparse, power);
        let figure = ui.available_rect_before_wrap();
        let size = sparse.size();
        let pen = FigurePainter::new(ui.painter(), figure);
        let room = inset(
            figure,
            [
                10.0 + 6.5 * matrix.rows.label(size.max(1) - 1).len() as f32,
                16.0,
                VECTOR_WIDTH * vectors.len() as f32,
                0.0,
            ]
            .map(|m| pen.em(m)),
        );
        let (corner, share) = self.window.unwrap_or((DVec2::ZERO, 1.0));
        let count = share * size as f64;
        let has_numbers =
            room.width() >= MIN_ENTRY_WIDTH * count as f32 && room.height() >= 10.0 * count as f32;
        let widest = vec2(pen.em(MAX_ENTRY_WIDTH), pen.em(ROW_HEIGHT + 5.0)) * count as f32;
        let extent =
            if has_numbers { room.size().min(widest) } else { Vec2::splat(room.size().min_elem()) };
        let grid = MatrixGrid {
            rect: Rect::from_min_size(room.min, extent),
            first: corner * size as f64,
            count,
        };
        let response = interactive_area(ui, grid.rect, &format!("Matrix {}", matrix.name()));
        self.zoom_and_pan(ui, &response, size);
        pen.painter.rect_filled(grid.rect, 0, pen.theme.background);
        if size == 0 {
            return None;
        } else if count > MOST_PAINTED {
            self.paint_picture(&pen.within(grid.rect), grid, sparse, queue);
        } else {
            paint_entries(
                &pen.within(grid.rect),
                grid,
                matrix,
                has_numbers.then(|| 10f64.powi(power)),
            );
        }
        paint_labels(&pen, grid, matrix);
        let row_at = |y: f32| {
            ((grid.first.y + f64::from((y - grid.rect.top()) / grid.cell().y)) as usize)
                .min(size - 1)
        };
        let mut hovered = response.hover_pos().map(|at| {
            let column =
                (grid.first.x + f64::from((at.x - grid.rect.left()) / grid.cell().x)) as usize;
            (matrix, row_at(at.y), column.min(size - 1), response)
        });
        if let Some((_, row, column, _)) = hovered {
            pen.within(grid.rect).painter.rect_stroke(
                grid.at(row, column).expand(0.5),
                0,
                (1.5, pen.theme.series(1)),
                egui::StrokeKind::Outside,
            );
        }
        for (index, vector) in vectors.iter().enumerate() {
            let rect = paint_vector_column(&pen, grid, vector, index);
            let response = interactive_area(ui, rect, &format!("Matrix {}", vector.name()));
            hovered =
                hovered.or(response.hover_pos().map(|at| (vector, row_at(at.y), 0, response)));
        }
        let (table, row, column, response) = hovered?;
        response.on_hover_text_at_pointer(describe(table, row, column));
        Some([table.rows.node(row), table.columns.node(column)])
    }

    /// The wheel zooms at the pointer, a drag pans and a double click shows all again.
    fn zoom_and_pan(&mut self, ui: &Ui, response: &egui::Response, size: usize) {
        let Some(pointer) = response.hover_pos() else { return };
        let wheel = ui.input(|input| input.smooth_scroll_delta.y);
        if response.double_clicked() {
            self.window = None;
        } else if wheel != 0.0 || response.dragged() {
            let (corner, share) = self.window.unwrap_or((DVec2::ZERO, 1.0));
            let fraction = |offset: Vec2| {
                DVec2::new(
                    (offset.x / response.rect.width()).into(),
                    (offset.y / response.rect.height()).into(),
                )
            };
            let narrowed =
                (share * (-f64::from(wheel) / 120.0).exp()).max(14.0 / size as f64).min(1.0);
            let corner = corner + (share - narrowed) * fraction(pointer - response.rect.min)
                - share * fraction(response.drag_delta());
            self.window = Some((corner.clamp(DVec2::ZERO, DVec2::splat(1.0 - narrowed)), narrowed));
            ui.ctx().request_repaint();
        }
    }

    /// Paints the sparsity pattern. The last picture stays where it belongs until a background job
    /// has drawn the next.
    fn paint_picture(
        &mut self,
        pen: &FigurePainter,
        grid: MatrixGrid,
        sparse: &Arc<SparseSubmatrix>,
        queue: &JobQueue,
    ) {
        if let Some(Ok(PatternPicture { matrix, region, image: raster })) =
            JobHandle::take(&mut self.task)
        {
            let pixels =
                raster.pixels.iter().map(|&share| shade(share.into(), &pen.theme)).collect();
            let image = ColorImage::new([raster.side; 2], pixels);
            let image =
                pen.painter.ctx().load_texture("pattern", image, egui::TextureOptions::NEAREST);
            self.picture = Some(PatternPicture { matrix, region, image });
        }
        let top = grid.first.y as usize;
        let left = grid.first.x as usize;
        let wanted = MatrixWindow {
            top,
            left,
            side: (grid.count as usize + 2).min(sparse.size() - top.max(left)),
        };
        let is_drawn = self
            .picture
            .as_ref()
            .is_some_and(|old| Arc::ptr_eq(&old.matrix, sparse) && old.region == wanted);
        if !is_drawn && self.task.is_none() {
            let sparse = sparse.clone();
            let side = PICTURE_SIDE.min(grid.rect.width() as usize);
            self.task = Some(queue.run(move || {
                let image = sparse.raster(wanted, side.max(1));
                Ok(PatternPicture { matrix: sparse, region: wanted, image })
            }));
        }
        if let Some(PatternPicture { region, image, .. }) = &self.picture {
            let MatrixWindow { top, left, side } = region;
            let rect =
                Rect { min: grid.at(*top, *left).min, max: grid.at(top + side, left + side).min };
            pen.painter.image(
                image.id(),
                rect,
                Rect { min: pos2(0.0, 0.0), max: pos2(1.0, 1.0) },
                Color32::WHITE,
            );
        }
    }
}

/// Shows the heading of each table, and facts about the first, whose values are `sparse` and are
/// written in units of ten to the `power`.
fn headings(
    ui: &mut Ui,
    context: &PanelContext,
    enlarged: &mut EnlargedMatrix,
    tables: &[MatrixTable],
    sparse: &SparseSubmatrix,
    power: i32,
) {
    ui.horizontal_wrapped(|ui| {
        for table in tables {
            ui.push_id(&table.symbol, |ui| entries::heading(ui, table, enlarged, context));
            ui.add_space(8.0);
        }
        let factor = if power == 0 {
            String::new()
        } else {
            format!("{} in units of 10{} · ", tables[0].name(), superscript(power.into()))
        };
        ui.weak(format!(
            "{factor}{} · Half bandwidth {}",
            counted(sparse.nonzeros, "nonzero"),
            sparse.half_bandwidth
        ));
    });
}

/// Paints the entries in sight. With a `factor`, each is also written as a multiple of it.
fn paint_entries(pen: &FigurePainter, grid: MatrixGrid, matrix: &MatrixTable, factor: Option<f64>) {
    let size = matrix.shape()[0];
    let theme = &pen.theme;
    let cell = grid.cell();
    let type_size =
        (cell.x / (5.0 * DIGIT_WIDTH)).min(cell.y - 2.0).min(pen.em(11.5)).floor() / pen.em(1.0);
    let held = match &matrix.highlight {
        TableHighlight::Constrained(held) => &held[..],
        _ => &[],
    };
    let letters = (cell.x / (DIGIT_WIDTH * pen.em(type_size))) as usize;
    for (row, column) in
        grid.range(1, size).flat_map(|row| grid.range(0, size).map(move |column| (row, column)))
    {
        let value = matrix.get(row, column);
        let place = grid.at(row, column);
        let fill = shade(value / matrix.largest.max(1e-300), theme)
            .gamma_multiply(if factor.is_some() { 0.12 } else { 0.7 });
        let is_held = !held.is_empty() && matrix.is_highlighted(row, column);
        let opacity = if is_held { HELD_OPACITY } else { 1.0 };
        let added = tint(matrix, row, column, theme).filter(|_| !is_held);
        for fill in added.into_iter().chain((value != 0.0).then_some(fill.gamma_multiply(opacity)))
        {
            pen.painter.rect_filled(place.shrink(0.5), 0, fill);
        }
        if let Some(factor) = factor {
            let fitting = (1..=letters.clamp(4, 8) - 2)
                .rev()
                .map(|digits| number(value / factor, digits))
                .find(|text| text.chars().count() <= letters);
            let (text, colour) = if value == 0.0 {
                ("·".to_owned(), theme.ghost)
            } else {
                (fitting.unwrap_or("≈0".into()), theme.text_strong)
            };
            pen.text(
                place.center(),
                Align2::CENTER_CENTER,
                text,
                type_size,
                colour.gamma_multiply(opacity),
            );
        }
    }
    for &index in held {
        let middle = grid.at(index, index).center();
        let stroke = (1.0, theme.support);
        if grid.range(1, size).contains(&index) {
            pen.painter.hline(grid.rect.x_range(), middle.y, stroke);
        }
        if grid.range(0, size).contains(&index) {
            pen.painter.vline(middle.x, grid.rect.y_range(), stroke);
        }
    }
}

fn paint_labels(pen: &FigurePainter, grid: MatrixGrid, matrix: &MatrixTable) {
    let size = matrix.shape()[0];
    let letters = matrix.rows.label(size - 1).chars().count() as f32;
    for (axis, room) in [(0, 6.5 * letters + 4.0), (1, 12.0)] {
        let stride = (pen.em(room) / grid.cell()[axis]).ceil() as usize;
        // Where not every label fits, each names the first unknown of a control point.
        let node = |index: usize| matrix.rows.node(index);
        let is_first = |&index: &usize| {
            stride <= 1 || index == 0 || node(index).is_none() || node(index) != node(index - 1)
        };
        let range = grid.range(axis, size);
        let first_from = |from: usize| (from..range.end).find(is_first);
        let next = |&index: &usize| first_from(index + stride.max(1));
        for index in std::iter::successors(first_from(range.start), next) {
            let middle = grid.at(index, index).center();
            let (at, align) = [
                (pos2(middle.x, grid.rect.top()), Align2::CENTER_BOTTOM),
                (pos2(grid.rect.left() - 3.0, middle.y), Align2::RIGHT_CENTER),
            ][axis];
            if grid.rect.expand(4.0).contains(at) {
                pen.label_small(at, align, matrix.rows.label(index));
            }
        }
    }
}

/// Paints `vector` under its name, as the `index`-th column beside the matrix. Returns its place.
fn paint_vector_column(
    pen: &FigurePainter,
    grid: MatrixGrid,
    vector: &MatrixTable,
    index: usize,
) -> Rect {
    let left = grid.rect.right() + pen.em(VECTOR_WIDTH * index as f32 + 8.0);
    let rect = Rect::from_x_y_ranges(left..=left + pen.em(VECTOR_WIDTH - 8.0), grid.rect.y_range());
    pen.text(rect.center_top(), Align2::CENTER_BOTTOM, vector.name(), 11.0, pen.theme.text_dim);
    paint_vector(&pen.within(rect), grid, vector);
    rect
}

fn paint_vector(pen: &FigurePainter, grid: MatrixGrid, vector: &MatrixTable) {
    let rect = pen.painter.clip_rect();
    let theme = &pen.theme;
    let height = grid.cell().y;
    pen.painter.rect_filled(rect, 0, theme.background);
    let mut painted = f32::MIN;
    for row in grid.range(1, vector.shape()[0]) {
        let value = vector.get(row, 0);
        let top = grid.at(row, 0).top();
        let place = Rect::from_x_y_ranges(rect.x_range(), top..=top + height.max(1.0));
        if height >= 10.0 {
            tint(vector, row, 0, theme)
                .into_iter()
                .for_each(|fill| _ = pen.painter.rect_filled(place, 0, fill));
            let size = (height - 2.0).min(pen.em(11.0)).floor() / pen.em(1.0);
            let colour = if value == 0.0 { theme.ghost } else { theme.text_strong };
            pen.text(
                place.right_center() - vec2(4.0, 0.0),
                Align2::RIGHT_CENTER,
                number(value, 4),
                size,
                colour,
            );
        } else if value != 0.0 && top >= painted + 1.0 {
            pen.painter.rect_filled(place, 0, shade(value / vector.largest, theme));
            painted = top;
        }
    }
}
