//! Points in space and in plan.
//!
//! Both types double as vectors. One macro gives them the same arithmetic, conversions and display.

use crate::base::wording::coordinate;
use std::fmt;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

/// A place in plan, or a vector there.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Xy {
    /// Easting.
    pub x: f64,
    /// Northing.
    pub y: f64,
}

/// A point in space: a place in plan, and a height.
///
/// Points add, subtract and scale as vectors do, and convert to and from `[x, y, z]`.
///
/// ```
/// use scatterloft::Point;
///
/// let foot = Point::new(10.0, 20.0, 1.0);
/// let top = Point::from([14.0, 20.0, 4.0]);
/// assert_eq!((foot + top) / 2.0, Point::new(12.0, 20.0, 2.5));
/// assert_eq!((top - foot).xy().x, 4.0);
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Point {
    /// Easting.
    pub x: f64,
    /// Northing.
    pub y: f64,
    /// Height.
    pub z: f64,
}

impl Xy {
    pub(crate) const ZERO: Self = Self::new(0.0, 0.0);

    /// The place (x, y).
    pub const fn new(x: f64, y: f64) -> Self {
        Self { x, y }
    }

    /// The point at height `z` over this place.
    pub(crate) fn with_z(self, z: f64) -> Point {
        Point::new(self.x, self.y, z)
    }

    pub(crate) fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y
    }

    /// The signed area of their parallelogram, positive if `other` points to the left. It is subject to rounding.
    pub(crate) fn cross(self, other: Self) -> f64 {
        self.x * other.y - self.y * other.x
    }

    /// The squared length.
    pub(crate) fn length_squared(self) -> f64 {
        self.dot(self)
    }

    pub(crate) fn length(self) -> f64 {
        self.length_squared().sqrt()
    }

    /// Turned a quarter counter-clockwise, so that it points to the left.
    pub(crate) fn perpendicular(self) -> Self {
        Self::new(-self.y, self.x)
    }

    /// A key for hashing, which is the same for equal places.
    pub(crate) fn bits(self) -> [u64; 2] {
        // Adding zero turns -0 into 0.
        [self.x, self.y].map(|value| (value + 0.0).to_bits())
    }
}

impl Point {
    /// The point (x, y, z).
    pub const fn new(x: f64, y: f64, z: f64) -> Self {
        Self { x, y, z }
    }

    /// Its place in plan.
    pub const fn xy(self) -> Xy {
        Xy::new(self.x, self.y)
    }

    pub(crate) fn to_array(self) -> [f64; 3] {
        [self.x, self.y, self.z]
    }

    pub(crate) fn dot(self, other: Self) -> f64 {
        self.xy().dot(other.xy()) + self.z * other.z
    }

    pub(crate) fn cross(self, other: Self) -> Self {
        Self::new(
            self.y * other.z - self.z * other.y,
            self.z * other.x - self.x * other.z,
            self.x * other.y - self.y * other.x,
        )
    }

    /// Of length 1, or zero if it has no direction.
    pub(crate) fn normalised(self) -> Self {
        let length = (self.xy().length_squared() + self.z * self.z).sqrt();
        if length > 0.0 { self * (1.0 / length) } else { Self::default() }
    }
}

/// Implements the operators axis by axis, the conversions to and from arrays, and `Display`.
macro_rules! vector {
    ($name:ident, $count:literal, $($axis:ident)+) => {
        impl Add for $name {
            type Output = Self;
            fn add(self, other: Self) -> Self {
                Self { $($axis: self.$axis + other.$axis),+ }
            }
        }
        impl AddAssign for $name {
            fn add_assign(&mut self, other: Self) {
                *self = *self + other;
            }
        }
        impl Sub for $name {
            type Output = Self;
            fn sub(self, other: Self) -> Self {
                Self { $($axis: self.$axis - other.$axis),+ }
            }
        }
        impl Neg for $name {
            type Output = Self;
            fn neg(self) -> Self {
                Self { $($axis: -self.$axis),+ }
            }
        }
        impl Mul<f64> for $name {
            type Output = Self;
            fn mul(self, factor: f64) -> Self {
                Self { $($axis: self.$axis * factor),+ }
            }
        }
        impl Div<f64> for $name {
            type Output = Self;
            fn div(self, divisor: f64) -> Self {
                Self { $($axis: self.$axis / divisor),+ }
            }
        }
        impl From<[f64; $count]> for $name {
            fn from([$($axis),+]: [f64; $count]) -> Self {
                Self { $($axis),+ }
            }
        }
        impl From<$name> for [f64; $count] {
            fn from(value: $name) -> Self {
                [$(value.$axis),+]
            }
        }
        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "({})", [$(coordinate(self.$axis)),+].join(", "))
            }
        }
    };
}

vector!(Xy, 2, x y);
vector!(Point, 3, x y z);
