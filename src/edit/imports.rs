//! Takes an import, or some of its patches, out of a model and back in.

use super::delete_patches;
use crate::model::Document;

pub(crate) fn remove_import(document: &mut Document, index: usize) {
    let patches = document.patches_of_import(index);
    delete_patches(document, &patches);
    document.imports.remove(index);
}

/// Takes the patches `names` of import `index` back into the model. They get the thickness and the
/// material that the others have now.
pub(crate) fn restore_imported(document: &mut Document, index: usize, names: &[String]) {
    let filed = document.without_imported_patches();
    // An import that no choice of units fits is embedded when it is filed, and has no keys.
    let is_filed = filed.imports.len() == document.imports.len();
    let import = if is_filed { &filed.imports[index] } else { &document.imports[index] };
    let restored: Vec<_> = names.iter().filter_map(|name| import.patch(name)).collect();
    document.patches.extend(restored);
    document.imports[index].patches.get_or_insert_default();
}
