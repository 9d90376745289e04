//! Changes to a document for one solve: a parameter's value, the degree and the split.

use std::sync::Arc;

use crate::error::{Error, Result};
use crate::model::{Document, Number, Refine, Scope};
use crate::text::suggestion;

/// Gives an existing parameter a new value. A bad value leaves the document as it was.
pub(crate) fn set_parameter(document: &mut Document, name: &str, value: Number) -> Result<()> {
    let mut parameters = document.parameters.clone();
    let Some(slot) = parameters.get_mut(name) else {
        let cure = suggestion(name, parameters.keys().map(String::as_str));
        return Err(Error::input(format!("no parameter is called `{name}`"), cure));
    };
    *slot = value.clone();
    // If the parameters were wrong already, the solve reports that, with its line.
    if let (Err(error), Ok(_)) = (Scope::new(&parameters), Scope::new(&document.parameters)) {
        let cause = format!("`{name}` cannot be {value}: {}", error.worded_cause());
        return Err(Error::input(cause, error.worded_cure()));
    }
    document.parameters = parameters;
    Ok(())
}

/// Replaces the degree and the split in the shared recipe and in every patch's own.
pub(crate) fn override_refinement(
    document: &mut Document,
    degree: Option<usize>,
    split: Option<usize>,
) {
    if degree.is_some() || split.is_some() {
        change_recipes(document, |refine| refine.override_with(degree, split));
    }
}

/// Applies `change` to the shared recipe and to every patch's own.
pub(crate) fn change_recipes(document: &mut Document, mut change: impl FnMut(&mut Refine)) {
    let shared = document.shared_recipe();
    change(document.refine.insert(shared));
    for entry in document.patches.iter_mut().filter(|entry| entry.refine.is_some()) {
        Arc::make_mut(entry).refine.iter_mut().for_each(&mut change);
    }
}
