//! Reduces text to the words that a search compares, so that case, accents, punctuation and the
//! choice of British or American spelling make no difference.

/// British spellings, each with the American one that replaces it anywhere in a word.
const SPELLINGS: [(&str, &str); 14] = [
    ("isation", "ization"),
    ("lise", "lize"),
    ("mise", "mize"),
    ("tise", "tize"),
    ("rise", "rize"),
    ("lyse", "lyze"),
    ("colour", "color"),
    ("behaviour", "behavior"),
    ("centre", "center"),
    ("metre", "meter"),
    ("licence", "license"),
    ("aluminium", "aluminum"),
    ("grey", "gray"),
    ("parameteriz", "parametriz"),
];

/// Returns the words of `text`, in lower case, without accents and in one spelling.
pub(crate) fn search_words(text: &str) -> Vec<String> {
    let unaccented = |letter| match letter {
        'é' | 'è' | 'ë' => 'e',
        'ä' => 'a',
        'ö' => 'o',
        'ü' => 'u',
        other => other,
    };
    let respelt = |word: &str| {
        let mut word: String = word.chars().flat_map(char::to_lowercase).map(unaccented).collect();
        for (british, american) in SPELLINGS {
            // At the start of a word these letters are no ending, as in "Mises" and "rise".
            let is_ending = british.len() == 4 && british.ends_with("se");
            if word.find(british).is_some_and(|start| start > 0 || !is_ending) {
                word = word.replace(british, american);
            }
        }
        word
    };
    let words = text.split(|letter: char| !letter.is_alphanumeric());
    words.filter(|word| !word.is_empty()).map(respelt).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_and_accents_give_the_same_words() {
        let british = search_words("Bézier colours: parametrisation, von Mises");
        assert_eq!(british, search_words("bezier COLORS parameterization von mises"));
        assert_eq!(british, ["bezier", "colors", "parametrization", "von", "mises"]);
    }
}
