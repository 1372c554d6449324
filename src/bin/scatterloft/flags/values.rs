//! The values of flags, and how they are parsed.

use clap::ValueEnum;
use scatterloft::{ConvexityRatio, Format, Origin, Point, Subject, Xy};

/// Along x and, if it is given, along y.
#[derive(Debug, Clone, Copy)]
pub struct Spans(pub usize, pub Option<usize>);

/// Declares a flag's values, and their translation into the library's enum of the same name.
macro_rules! choices {
    ($name:ident: $($variant:ident)+) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
        pub enum $name { $($variant),+ }

        impl From<$name> for scatterloft::$name {
            fn from(choice: $name) -> Self {
                match choice { $($name::$variant => Self::$variant),+ }
            }
        }
    };
}

choices!(Decimal: Point Comma);
choices!(Duplicates: Mean Lowest Highest Error);
choices!(Fair: Auto All Off);
choices!(Outliers: Warn Drop Keep);
choices!(Shape: Auto Free Convex Concave);
choices!(Split: Auto Even All);
choices!(Up: Z Y);
choices!(FitNorm: L2 L1 Linf NormalL1 NormalLinf);

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Thin {
    Within(f64),
    Auto,
}

impl std::str::FromStr for Thin {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.parse::<f64>() {
            Ok(distance) if distance > 0.0 && distance.is_finite() => Ok(Self::Within(distance)),
            _ if text == "auto" => Ok(Self::Auto),
            _ => Err("give a distance above 0, or auto"),
        }
    }
}

pub fn delimiter(text: &str) -> Result<char, &'static str> {
    match text {
        "tab" | "\\t" => Ok('\t'),
        "space" | "spaces" => Ok(' '),
        "comma" => Ok(','),
        "semicolon" => Ok(';'),
        _ => text.parse().map_err(|_| "give one character, or tab or space"),
    }
}

fn numbers<const N: usize>(text: &str) -> Option<[f64; N]> {
    text.split(',').map(|word| word.trim().parse().ok()).collect::<Option<Vec<f64>>>()?.try_into().ok()
}

pub fn place(text: &str) -> Result<Xy, &'static str> {
    numbers(text).map(|pair: [f64; 2]| pair.into()).ok_or("give two numbers X,Y")
}

pub fn origin(text: &str) -> Result<Origin, &'static str> {
    match text {
        "auto" => Ok(Origin::Auto),
        "keep" => Ok(Origin::Keep),
        "min" => Ok(Origin::Min),
        _ => numbers(text)
            .map(|xyz: [f64; 3]| Origin::At(Point::from(xyz)))
            .ok_or("give auto, keep, min or three numbers X,Y,Z"),
    }
}

pub fn spans(text: &str) -> Result<Spans, &'static str> {
    match text.split(['x', 'X']).map(|word| word.parse().ok()).collect::<Option<Vec<usize>>>().as_deref() {
        Some(&[x]) => Ok(Spans(x, None)),
        Some(&[x, y]) => Ok(Spans(x, Some(y))),
        _ => Err("give one whole number, or two as in 8x5"),
    }
}

pub fn direction(text: &str) -> Result<Xy, &'static str> {
    match text {
        "x" => Ok(Xy::new(1.0, 0.0)),
        "y" => Ok(Xy::new(0.0, 1.0)),
        _ => numbers(text).map(|pair: [f64; 2]| pair.into()).ok_or("give x, y or two numbers DX,DY"),
    }
}

pub fn ratio(text: &str) -> Result<ConvexityRatio, &'static str> {
    if text == "auto" {
        Ok(ConvexityRatio::Auto)
    } else {
        text.parse().map(ConvexityRatio::Fixed).map_err(|_| "give a number, or auto")
    }
}

/// "PLY, CSV, LAS/LAZ": the formats that give a subject, for the help.
pub fn readable(subject: Subject) -> String {
    Format::all().filter(|format| format.reads(subject)).map(Format::name).collect::<Vec<_>>().join(", ")
}

/// "obj, xml (LandXML)": the extensions that a subject can be written with, for the help.
pub fn writable(subject: Subject) -> String {
    let describe = |format: Format| match format.name().eq_ignore_ascii_case(&format.to_string()) {
        true => format.to_string(),
        false => format!("{format} ({})", format.name()),
    };
    Format::all().filter(|format| format.writes(subject)).map(describe).collect::<Vec<_>>().join(", ")
}
