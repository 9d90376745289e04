//! The Points tab: the control points of a patch as a table, which accepts a paste from a
//! spreadsheet.

use eframe::egui::{self, Event, RichText, Ui, vec2};

use super::plot::copy_rows;
use crate::app::context::PanelContext;
use crate::app::inspector::{
    EnteredCell, POINT_COLUMNS, apply_draft, cell_of, try_edit_draft, write_cells,
};
use crate::app::widgets::{ListRow, Property, PropertyForm, TextField};
use crate::app::{icons, widgets};
use crate::edit::ControlPointId;
use crate::editor::Notice;
use crate::error::{Error, Result};
use crate::model::Document;
use crate::render::theme::{GAP, Theme};
use crate::scene::ModelItem;
use crate::spline::grid_index;
use crate::text::{DelimitedText, with_plain_numbers};

#[derive(Clone, Copy, Default, PartialEq)]
struct TableCell {
    row: usize,
    column: usize,
}

/// Returns the selected patch, or else the one that the table last showed.
fn table_patch(ui: &Ui, context: &PanelContext) -> usize {
    let id = ui.scope_id();
    let selected = context.editor.selection.iter().rev().find_map(ModelItem::patch);
    let patch = selected.or(ui.data(|data| data.get_temp(id))).unwrap_or(0);
    ui.data_mut(|data| data.insert_temp(id, patch));
    let patches = &context.editor.document().patches;
    let has_net = |&index: &usize| patches.get(index).is_some_and(|entry| !entry.is_region());
    Some(patch).filter(has_net).or_else(|| (0..patches.len()).rfind(has_net)).unwrap_or(0)
}

pub(in crate::app) fn points_tab(ui: &mut Ui, context: &PanelContext) {
    let patch = table_patch(ui, context);
    let document = context.editor.document().clone();
    let theme = Theme::of(ui.ctx());
    let mut form = PropertyForm::new(&document);
    let pasted = take_pasted_table(ui);
    table_bar(ui, context, &document, patch);
    let size = context.editor.design().ok().map(|design| design.patches[patch].size());
    let last_name = size.map(|size| size.map(|count| count.to_string()).join(", "));
    let first =
        TextField::width_for(ui, &last_name.unwrap_or_default()).max(64.0 * theme.type_scale);
    let width = ((ui.available_width() - first - 3.0 * GAP) / 4.0).min(190.0 * theme.type_scale);
    ui.spacing_mut().item_spacing = vec2(GAP / 2.0, 2.0);
    ui.horizontal(|ui| {
        ui.add_space(first + GAP / 2.0);
        for column in POINT_COLUMNS {
            ui.add_sized([width, 16.0], egui::Label::new(RichText::new(column.label).weak()));
        }
    });
    let entry = &document.patches[patch];
    let height = ui.spacing().interact_size.y;
    let mut cells = Vec::new();
    let mut focus = None;
    let area = egui::ScrollArea::vertical().id_salt(patch).auto_shrink(false);
    area.show_rows(ui, height, entry.points.len(), |ui, rows| {
        for index in rows {
            let item = ModelItem::Point { patch, index };
            let id = ControlPointId { patch, index };
            let place = size.map_or([index, 0, 0], |size| grid_index(size, index));
            let name = place.map(|at| (at + 1).to_string())[..entry.knots.len().min(3)].join(", ");
            ui.horizontal(|ui| {
                let selected = context.editor.selection.contains(&item);
                let row = ListRow { name: &name, selected, ..ListRow::default() };
                if ui
                    .add_sized([first, height], row)
                    .on_hover_text("Select this control point")
                    .clicked()
                {
                    context.select_on_click(item, ui);
                }
                for (column, prop) in POINT_COLUMNS.into_iter().enumerate() {
                    let label = &format!("{} of point {name}", prop.label);
                    let mut number = Some(cell_of(&document, id, column));
                    if form.number_cell(ui, Property { label, ..prop }, width, &mut number) {
                        cells.extend(number.map(|number| EnteredCell { id, column, number }));
                    }
                    if ui.memory(|memory| memory.has_focus(ui.make_persistent_id(label.as_str()))) {
                        focus = Some(TableCell { row: index, column });
                    }
                }
            });
            form.show_error(ui);
        }
    });
    let mut draft = Document::clone(&document);
    if let Some(text) = pasted {
        form.edit_label = Some("Paste points".to_owned());
        match read_table(&text, &form, patch, entry.points.len(), focus.unwrap_or_default()) {
            Ok(read) => {
                let text = format!("Pasted {}", widgets::counted(read.len(), "value"));
                context.notify(Notice { text, is_problem: false });
                cells = read;
            }
            Err(error) => context.notify_error(&error),
        }
    }
    if !cells.is_empty() {
        try_edit_draft(context, &mut draft, &form, |draft, design| {
            write_cells(draft, design, &cells)
        });
        apply_draft(context, form, draft);
    }
}

fn table_bar(ui: &mut Ui, context: &PanelContext, document: &Document, mut patch: usize) {
    widgets::toolbar(ui, |ui| {
        let tip = "Copy the table, for a spreadsheet";
        if widgets::icon_button(ui, icons::COPY, "Copy the table", tip).clicked() {
            let row = |index| {
                (0..4)
                    .map(|column| {
                        cell_of(document, ControlPointId { patch, index }, column).to_string()
                    })
                    .collect()
            };
            let mut rows = vec![POINT_COLUMNS.map(|column| column.label.to_lowercase()).to_vec()];
            rows.extend((0..document.patches[patch].points.len()).map(row));
            copy_rows(ui.ctx(), context, &rows, b'\t');
        }
        widgets::from_left(ui, |ui| {
            let names = (0..document.patches.len())
                .filter(|&patch| !document.patches[patch].is_region())
                .map(|patch| (patch, document.patch_name(patch)));
            if widgets::drop_down(
                ui,
                Property::new("Patch", "Whose points"),
                140.0,
                &mut patch,
                names,
            ) {
                context.select(ModelItem::whole_patch(patch));
            }
            let keys = egui::KeyboardShortcut::new(egui::Modifiers::COMMAND, egui::Key::V);
            let text = format!(
                "u runs fastest. {} pastes from a spreadsheet, starting at the cell you are in.",
                ui.ctx().format_shortcut(&keys)
            );
            ui.add(egui::Label::new(RichText::new(text).weak()).truncate());
        });
    });
}

/// Takes a paste of several cells out of the input. A single value is left to the text field that
/// has the focus.
pub(super) fn take_pasted_table(ui: &Ui) -> Option<String> {
    let is_typing = ui.ctx().text_edit_focused();
    ui.input_mut(|input| {
        let is_table = |event: &Event| {
            matches!(event, Event::Paste(text) if !is_typing || text.trim().contains(['\t', '\n']))
        };
        match input.events.remove(input.events.iter().position(is_table)?) {
            Event::Paste(text) => Some(text),
            _ => None,
        }
    })
}

/// Parses pasted `text` into cells of a table of `count` rows, beginning at the row and column
/// `start`. A heading may name the columns, and commas may be decimal marks if something else
/// separates the cells.
fn read_table(
    text: &str,
    form: &PropertyForm,
    patch: usize,
    count: usize,
    start: TableCell,
) -> Result<Vec<EnteredCell>> {
    // Any cell may hold a formula, so every cell counts as a value.
    let table = DelimitedText::new(text, &|_| true);
    // A spreadsheet separates cells with tabs, so a paste that does not start at the first cell is
    // taken as one column with decimal commas.
    let is_one_column =
        start != TableCell::default() && text.lines().all(|line| line.matches(',').count() <= 1);
    let separator = match table.separator() {
        b',' if is_one_column => b'\t',
        separator => separator,
    };
    let rows = with_plain_numbers(table.rows(separator))?;
    let mut rows: Vec<_> = rows.into_iter().map(|row| row.cells).collect();
    let named = |cell: &String| {
        let word = cell.split([' ', '(', '[']).next().unwrap_or_default().to_lowercase();
        ["x", "y", "z", "w", "weight"].iter().position(|known| *known == word).map(|at| at.min(3))
    };
    let has_heading = rows.first().is_some_and(|row| row.iter().any(|cell| named(cell).is_some()));
    // A unit in a heading, like `x (in)`, applies to its column.
    let unit =
        |cell: &String| cell.split(['(', '[', ')', ']']).nth(1).unwrap_or_default().to_owned();
    let heading: Option<Vec<_>> =
        has_heading.then(|| rows.remove(0).iter().map(|cell| (named(cell), unit(cell))).collect());
    if rows.is_empty() || start.row + rows.len() > count {
        return Err(Error::input(
            format!(
                "{} cannot go into the {} from here",
                widgets::counted(rows.len(), "row"),
                count - start.row
            ),
            "Paste a row for each control point; insert knots first if you need more.",
        ));
    }
    let mut cells = Vec::new();
    for (row, texts) in rows.iter().enumerate() {
        for (at, text) in texts.iter().enumerate().filter(|(_, text)| !text.is_empty()) {
            let (column, unit) = match heading.as_ref().and_then(|heading| heading.get(at)) {
                Some((None, _)) => continue,
                Some((Some(column), unit)) => (*column, unit.as_str()),
                None => (if has_heading { POINT_COLUMNS.len() } else { start.column + at }, ""),
            };
            let fail = |cause: &str, cure: &str| {
                Error::input(format!("row {}, column {}: {cause}", row + 1, at + 1), cure)
            };
            let prop = POINT_COLUMNS.get(column).ok_or_else(|| {
                fail(
                    "the table has no such column",
                    "Paste x, y, z and weight, or name them in a heading.",
                )
            })?;
            let number = form.parse_number(&format!("{text} {unit}"), *prop);
            let number =
                number.map_err(|error| fail(&error.worded_cause(), &error.worded_cure()))?;
            cells.push(EnteredCell {
                id: ControlPointId { patch, index: start.row + row },
                column,
                number,
            });
        }
    }
    Ok(cells)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::units::Units;

    fn read(text: &str, row: usize, column: usize) -> Result<Vec<(usize, usize, f64)>> {
        let form = PropertyForm::new(&Document { units: Units::Millimetre, ..Document::default() });
        let cells = read_table(text, &form, 0, 3, TableCell { row, column })?.into_iter();
        Ok(cells
            .map(|EnteredCell { id, column, number }| {
                (id.index, column, form.value(&number).unwrap())
            })
            .collect())
    }

    #[test]
    fn every_spreadsheet_s_spelling_gives_the_same_cells() {
        for text in [
            "1.5\t2\r\n3\t25.4\r\n",
            "1,5\t2\n3\t25,4",
            "\u{feff}X;Y\n1,5;2\n\n3;25,4\n",
            "\"x\",\"y\"\n1.5, 2\n3, 25.4",
            "1.5  2\n 3 25.4",
            "no\tx (mm)\ty\n1\t3/2\t2\n2\t3\t1 in",
        ] {
            assert_eq!(
                read(text, 0, 0).unwrap(),
                [(0, 0, 1.5), (0, 1, 2.0), (1, 0, 3.0), (1, 1, 25.4)]
            );
        }
        assert_eq!(read("0,5\n2", 1, 3).unwrap(), [(1, 3, 0.5), (2, 3, 2.0)]);
        assert_eq!(read("weight\ty [in]\n2\t1", 0, 0).unwrap(), [(0, 3, 2.0), (0, 1, 25.4)]);
    }

    #[test]
    fn what_does_not_fit_is_refused_with_its_place() {
        assert!(read("1\t2\n3\tabc", 0, 0).unwrap_err().cause().starts_with("row 2, column 2"));
        assert!(read("1\t2", 0, 3).unwrap_err().cause().starts_with("row 1, column 2"));
        assert!(read("1\n2\n3", 1, 0).unwrap_err().cause().starts_with("3 rows"));
    }
}
