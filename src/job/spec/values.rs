//! The values of settings as people write them, for every front end. An error says what to give instead.

use super::Thin;
use crate::base::{Failure, message};
use crate::data::{Decimal, Duplicates, Outliers};
use crate::fit::{ConvexityRatio, FitNorm};
use crate::geometry::{Point, Xy};
use crate::mesh::{Origin, Up};
use crate::network::{Fair, Shape};
use crate::surface::{Crossings, Split};

/// A value, or what to give instead.
pub type Parsed<T> = Result<T, &'static str>;

/// A setting whose value is one of a few words.
pub trait Choice: Copy + 'static {
    /// Each word, with its value.
    const WORDS: &'static [(&'static str, Self)];

    /// The value of a word.
    fn from_word(word: &str) -> Option<Self> {
        Self::WORDS.iter().find(|(known, _)| *known == word).map(|&(_, value)| value)
    }
}

macro_rules! choices {
    ($($name:ident: $($word:literal $variant:ident),+;)+) => {
        $(impl Choice for $name {
            const WORDS: &'static [(&'static str, Self)] = &[$(($word, Self::$variant)),+];
        })+
    };
}

choices! {
    Crossings: "error" Error, "warn" Warn;
    Decimal: "point" Point, "comma" Comma;
    Duplicates: "mean" Mean, "lowest" Lowest, "highest" Highest, "error" Error;
    Fair: "auto" Auto, "all" All, "off" Off;
    FitNorm: "l2" L2, "l1" L1, "linf" Linf, "normal-l1" NormalL1, "normal-linf" NormalLinf;
    Outliers: "warn" Warn, "drop" Drop, "keep" Keep;
    Shape: "auto" Auto, "free" Free, "convex" Convex, "concave" Concave;
    Split: "auto" Auto, "even" Even, "all" All;
    Up: "z" Z, "y" Y;
}

fn numbers<const N: usize>(text: &str) -> Option<[f64; N]> {
    let numbers: Option<Vec<f64>> = text.split(',').map(|word| word.trim().parse().ok()).collect();
    numbers?.try_into().ok()
}

/// A distance, or `auto`.
pub fn thin(text: &str) -> Parsed<Thin> {
    match text.parse::<f64>() {
        Ok(distance) if distance > 0.0 && distance.is_finite() => Ok(Thin::Within(distance)),
        _ if text == "auto" => Ok(Thin::Auto),
        _ => Err("give a distance above 0, or auto"),
    }
}

/// One character, or its name.
pub fn delimiter(text: &str) -> Parsed<char> {
    match text {
        "tab" | "\\t" => Ok('\t'),
        "space" | "spaces" => Ok(' '),
        "comma" => Ok(','),
        "semicolon" => Ok(';'),
        _ => text.parse().map_err(|_| "give one character, or tab or space"),
    }
}

/// `X,Y`.
pub fn place(text: &str) -> Parsed<Xy> {
    numbers::<2>(text).map(Xy::from).ok_or("give two numbers X,Y")
}

/// `auto`, `keep`, `min` or `X,Y,Z`.
pub fn origin(text: &str) -> Parsed<Origin> {
    match text {
        "auto" => Ok(Origin::Auto),
        "keep" => Ok(Origin::Keep),
        "min" => Ok(Origin::Min),
        _ => numbers::<3>(text).map(Point::from).map(Origin::At).ok_or("give auto, keep, min or three numbers X,Y,Z"),
    }
}

/// The spans of a fit along x and, if they are given, along y.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Spans {
    x: usize,
    y: Option<usize>,
}

impl Spans {
    /// For [`FitOptions::spans`](crate::FitOptions::spans).
    ///
    /// # Errors
    /// If there are two, for a curve.
    pub fn counts(self, is_curve: bool) -> Result<[usize; 2], Failure> {
        if is_curve && self.y.is_some() {
            return Err(Failure::options(message!("a curve takes one number of --spans")));
        }
        Ok([self.x, self.y.unwrap_or(self.x)])
    }
}

/// `N` or `NxM`.
pub fn spans(text: &str) -> Parsed<Spans> {
    let counts: Option<Vec<usize>> = text.split(['x', 'X']).map(|word| word.parse().ok()).collect();
    match counts.as_deref() {
        Some(&[x]) => Ok(Spans { x, y: None }),
        Some(&[x, y]) => Ok(Spans { x, y: Some(y) }),
        _ => Err("give one whole number, or two as in 8x5"),
    }
}

/// `x`, `y` or `DX,DY`.
pub fn direction(text: &str) -> Parsed<Xy> {
    match text {
        "x" => Ok(Xy::new(1.0, 0.0)),
        "y" => Ok(Xy::new(0.0, 1.0)),
        _ => place(text).map_err(|_| "give x, y or two numbers DX,DY"),
    }
}

/// A number, or `auto`.
pub fn ratio(text: &str) -> Parsed<ConvexityRatio> {
    match text {
        "auto" => Ok(ConvexityRatio::Auto),
        _ => text.parse().map(ConvexityRatio::Fixed).map_err(|_| "give a number, or auto"),
    }
}
