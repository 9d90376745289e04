//! Text that people read and write: decoding, tables, numbers, keywords, and suggestions for
//! misspelt words.

mod decode;
mod escape;
mod keyword;
mod locale;
mod names;
mod numbers;
#[cfg(feature = "gui")]
mod search;
mod spelling;
mod table;

pub(crate) use decode::{DecodedText, code_page_named, decode};
pub(crate) use escape::escape_for_spreadsheet;
#[cfg(test)]
pub(crate) use keyword::keyword_schema;
pub(crate) use keyword::{Keyword, keywords};
pub(crate) use locale::{DecimalMark, ParsedNumber, parse_leading_number};
#[cfg(feature = "gui")]
pub(crate) use names::capitalised;
pub(crate) use names::{abbreviated_list, unused_name};
#[cfg(feature = "gui")]
pub(crate) use numbers::spatial_point_text;
pub(crate) use numbers::{point_text, round_step, significant, significant_in, value_text};
#[cfg(feature = "gui")]
pub(crate) use search::search_words;
pub(crate) use spelling::{alternatives, nearest_word, suggestion};
#[cfg(feature = "gui")]
pub(crate) use table::with_plain_numbers;
pub(crate) use table::{CellRow, DelimitedText, MAX_COLUMNS, clean_cell};
