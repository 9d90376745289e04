//! The models that are built into the program.

use super::ModelFile;
use crate::error::{Error, Result};
use crate::text::suggestion;

/// A model file of `assets/examples`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Example {
    pub(crate) name: &'static str,
    /// The heading under which the gallery shows it. The examples of one group are listed together.
    pub(crate) group: &'static str,
    pub(crate) text: &'static str,
}

macro_rules! examples {
    ($($group:literal: $($name:literal)+;)+) => {
        /// All built-in examples. The start page offers the first to a newcomer.
        pub(crate) const EXAMPLES: &[Example] = &[$($(Example {
            name: $name,
            group: $group,
            text: include_str!(concat!("../../assets/examples/", $name, ".knot")),
        },)+)+];

        /// The picture of each example, in the same order.
        #[cfg(feature = "gui")]
        static THUMBNAILS: &[&[u8]] =
            &[$($(include_bytes!(concat!("../../assets/thumbnails/", $name, ".png")),)+)+];
    };
}

examples! {
    "Plane bodies": "plate-with-hole" "l-bracket" "smooth-l" "quarter-ring" "cantilever";
    "Outlines and cracks": "bracket" "edge-crack" "inclusion";
    "Solids": "flywheel" "pipe-elbow";
    "Plates and shells": "balcony" "half-cylinder" "free-form" "torus" "channel";
    "Bars and beams": "tapered-bar" "stepped-beam";
    "Heat": "cooling-fin" "heated-rod" "busbar";
    "Vibration and buckling": "tuning-fork" "bell" "bar-spectrum" "column" "panel";
    "Forming": "v-bend" "tensile-test" "draw-bend" "cup" "round-cup" "necking-bar" "three-point-bend" "snap-through";
    "Teaching": "refinement" "plate-3x3";
}

impl Example {
    pub(crate) fn named(name: &str) -> Result<Self> {
        let wanted = name.strip_suffix(".knot").unwrap_or(name);
        EXAMPLES.iter().copied().find(|example| example.name == wanted).ok_or_else(|| {
            let cure = suggestion(wanted, EXAMPLES.iter().map(|example| example.name));
            Error::input(format!("no example is called `{name}`"), cure)
        })
    }

    pub(crate) fn open(&self) -> Result<ModelFile> {
        ModelFile::parse(self.text, self.name)
    }

    #[cfg(any(feature = "gui", test))]
    pub(crate) fn title(&self) -> &'static str {
        let title = |line: &'static str| line.strip_prefix("title = \"")?.strip_suffix('"');
        self.text.lines().find_map(title).unwrap_or(self.name)
    }

    /// Returns the PNG file that shows the example, solved.
    #[cfg(feature = "gui")]
    pub(crate) fn thumbnail(&self) -> &'static [u8] {
        let index = EXAMPLES.iter().position(|example| example.name == self.name);
        index.map_or(&[], |index| THUMBNAILS[index])
    }

    /// Returns the one-sentence summary, which is the first line of the file's opening comment.
    pub(crate) fn summary(&self) -> &'static str {
        self.text.lines().next().and_then(|line| line.strip_prefix("# ")).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Design;
    use crate::spline::shape::find_fold;

    #[test]
    fn every_file_is_built_in_and_has_a_sound_shape() {
        let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/assets/examples");
        assert_eq!(std::fs::read_dir(folder).unwrap().count(), EXAMPLES.len());
        for example in EXAMPLES {
            let file = example.open().unwrap();
            assert_eq!(example.title(), file.document().title);
            assert!(example.summary().ends_with('.'), "{}", example.name);
            for patch in Design::new(file.document()).unwrap().geometry.patches {
                assert_eq!(find_fold(&patch), None, "{}", example.name);
            }
        }
    }
}
