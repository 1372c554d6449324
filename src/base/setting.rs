//! The settings that messages name.

use std::fmt;

/// Declares [`Setting`] from rows of a variant, its flag's name, and the words that may be its value.
macro_rules! settings {
    ($($variant:ident $name:literal $([$($word:literal)+])?,)+) => {
        /// A setting that a message may name. It displays as its command-line flag.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Setting {
            $(#[doc = concat!("`--", $name, "`")] $variant,)+
        }

        /// In the order of the variants.
        const ROWS: &[Row] = &[$(Row { setting: Setting::$variant, name: $name, words: &[$($($word),+)?] }),+];
    };
}

struct Row {
    setting: Setting,
    name: &'static str,
    words: &'static [&'static str],
}

settings! {
    Columns "columns",
    AtColumns "at-columns",
    Delimiter "delimiter",
    Encoding "encoding",
    Decimal "decimal" ["point" "comma"],
    Nodata "nodata",
    Duplicates "duplicates" ["mean" "lowest" "highest" "error"],
    MergeDistance "merge-distance",
    Outliers "outliers" ["warn" "drop" "keep"],
    Class "class" ["all"],
    Strict "strict",
    AsPoints "as-points",
    Crs "crs",
    ToCrs "to-crs",
    ZUnits "z-units",
    Shape "shape" ["auto" "free" "convex" "concave"],
    Fair "fair" ["auto" "all" "off"],
    Norm "norm" ["inf" "l1" "l2" "linf" "normal-l1" "normal-linf"],
    Split "split" ["auto" "even" "all"],
    NoGuard "no-guard",
    Flat "flat",
    Boundary "boundary",
    Hole "hole",
    Breaklines "breaklines",
    MaxEdge "max-edge",
    MaxGap "max-gap",
    Thin "thin",
    Tolerance "tolerance",
    MaxTriangles "max-triangles",
    Solid "solid",
    Base "base",
    Origin "origin" ["auto" "keep" "min"],
    Units "units",
    OutUnits "out-units",
    Scale "scale",
    ZScale "z-scale",
    Up "up" ["y" "z"],
    Ascii "ascii",
    Normals "normals",
    Cell "cell",
    Interval "interval",
    Offset "offset",
    Levels "levels",
    Level "level" ["border"],
    Against "against",
    Along "along",
    Step "step",
    Curve "curve",
    Degree "degree",
    Spans "spans",
    Convex "convex",
    Concave "concave",
    Min "min",
    Max "max",
    Increasing "increasing",
    Decreasing "decreasing",
    ConvexityLevel "convexity-level",
    ConvexityRatio "convexity-ratio" ["auto"],
    Elevate "elevate",
    MaxError "max-error",
    Report "report",
    Size "size",
    Margin "margin",
    Replace "replace",
    Crossings "crossings" ["error" "warn"],
    AgainstFlat "against-flat",
    AgainstBreaklines "against-breaklines",
    Force "force",
    GridOrigin "grid-origin",
    Each "each",
    OutDir "out-dir",
    To "to",
    SkipExisting "skip-existing",
    Threads "threads",
}

impl Setting {
    /// Its flag without the dashes in front, such as `max-edge`.
    pub fn name(self) -> &'static str {
        ROWS[self as usize].name
    }

    /// Whether a word after its flag is its value, rather than the sentence going on.
    fn takes(self, word: &str) -> bool {
        let is_letters = word.len() > 2 && word.chars().all(|letter| "pxyzend".contains(letter));
        ROWS[self as usize].words.contains(&word)
            || word.parse::<f64>().is_ok()
            || word.contains(['=', ':']) && !word.ends_with(':')
            || matches!(self, Self::Columns | Self::AtColumns) && is_letters
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "--{}", self.name())
    }
}

/// A setting as a message names it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mention<'a> {
    /// Which setting.
    pub setting: Setting,
    /// The value that the message gives it, such as `free` in `--shape free`.
    pub value: Option<&'a str>,
}

/// The mention at the very start of some text, and its length.
pub(super) fn mention_at(text: &str) -> Option<(Mention<'_>, usize)> {
    let name = text.strip_prefix("--")?.split(|c: char| !c.is_ascii_alphanumeric() && c != '-').next()?;
    let setting = ROWS.iter().find(|row| row.name == name)?.setting;
    // With an extension, it is a file's name.
    if text[2 + name.len()..].strip_prefix('.').is_some_and(|rest| rest.starts_with(char::is_alphanumeric)) {
        return None;
    }
    let next_word = text[2 + name.len()..].strip_prefix(' ').and_then(|rest| rest.split_whitespace().next());
    let value = next_word.map(|word| word.trim_end_matches([',', ';', '.', ')'])).filter(|word| setting.takes(word));
    Some((Mention { setting, value }, 2 + name.len() + value.map_or(0, |value| 1 + value.len())))
}
