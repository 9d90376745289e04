//! One message in two wordings: that of the model file, and that of the window.
//!
//! The command line names the keys of the file, and the window names its own labels. Where the two
//! differ, a message holds both side by side: "Lower ⟦`speed`‖the speed⟧." An [`Error`](super::Error)
//! or a [`Warning`](super::Warning) takes them apart as it is made. In the window's wording,
//! backticks quote nothing but names, places and the user's own text.

use std::fmt::Display;

const START: char = '⟦';
const DIVIDER: char = '‖';
const END: char = '⟧';

/// The label that the inspector gives to each key whose label is not just its words.
const KEY_LABELS: [(&str, &str); 27] = [
    ("young", "Young's modulus"),
    ("poisson", "Poisson's ratio"),
    ("yield", "Yield stress"),
    ("kinematic", "Backstresses"),
    ("young_decay", "Modulus falls"),
    ("r_values", "r-values"),
    ("area", "Section area"),
    ("inertia", "Second moment"),
    ("quadrature", "Gauss points"),
    ("halvings", "Halve again"),
    ("levels", "Halvings"),
    ("offset", "Grid offset"),
    ("points", "Control points"),
    ("center", "Centre"),
    ("robin", "Convection"),
    ("move", "Drive"),
    ("u", "Temperature"),
    ("ux", "Displacement x"),
    ("uy", "Displacement y"),
    ("uz", "Displacement z"),
    ("un", "Along the normal"),
    ("sxx", "Stress xx"),
    ("syy", "Stress yy"),
    ("szz", "Stress zz"),
    ("sxy", "Stress xy"),
    ("syz", "Stress yz"),
    ("szx", "Stress zx"),
];

/// A text as each of its two readers gets it.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Wording {
    pub(super) file: String,
    pub(super) window: String,
}

impl Wording {
    /// Takes the two wordings of `text` apart. Alternatives may be nested.
    pub(super) fn split(text: &str) -> Self {
        let mut wording = Self::default();
        // For each alternative that is open, whether its divider has been passed.
        let mut open: Vec<bool> = Vec::new();
        for letter in text.chars() {
            match (letter, open.last_mut()) {
                (START, _) => open.push(false),
                (DIVIDER, Some(is_for_window)) => *is_for_window = true,
                (END, Some(_)) => _ = open.pop(),
                _ => {
                    wording.file.extend((!open.contains(&true)).then_some(letter));
                    wording.window.extend((!open.contains(&false)).then_some(letter));
                }
            }
        }
        wording
    }
}

/// Returns a part of a message that reads `file` on the command line and `window` in the window.
pub(crate) fn worded(file: impl Display, window: impl Display) -> String {
    format!("{START}{file}{DIVIDER}{window}{END}")
}

/// Returns a part of a message that names `key`, which the window calls by its label.
pub(crate) fn worded_key(key: &str) -> String {
    worded(format!("`{key}`"), format!("“{}”", key_label(key)))
}

/// Returns the label of the inspector's row for `key`.
pub(crate) fn key_label(key: &str) -> String {
    if let Some((_, label)) = KEY_LABELS.into_iter().find(|&(known, _)| known == key) {
        return label.to_owned();
    }
    let mut label = key.replace('_', " ");
    label.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
    label
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_reader_gets_its_own_half_of_nested_alternatives() {
        let text = format!("Lower {}, or {}.", worded_key("young"), worded("a", worded("b", "c")));
        let Wording { file, window } = Wording::split(&text);
        assert_eq!(file, "Lower `young`, or a.");
        assert_eq!(window, "Lower “Young's modulus”, or c.");
    }

    #[test]
    fn a_norm_in_a_name_is_no_divider() {
        assert_eq!(Wording::split("`‖u‖` is taken").window, "`‖u‖` is taken");
    }
}
