//! Typed indices into the flat arrays.
//!
//! Each is a `u32`, to halve the memory, and indexes a slice directly. A half-edge's triangle and its neighbours in
//! that triangle follow from its number alone.

/// Declares an index type, and lets it index vectors and slices.
macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(u32);

        impl $name {
            pub const fn new(index: usize) -> Self {
                Self(index as u32)
            }

            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl<T> std::ops::Index<$name> for Vec<T> {
            type Output = T;
            fn index(&self, id: $name) -> &T {
                &self[id.index()]
            }
        }

        impl<T> std::ops::IndexMut<$name> for Vec<T> {
            fn index_mut(&mut self, id: $name) -> &mut T {
                &mut self[id.index()]
            }
        }

        impl<T> std::ops::IndexMut<$name> for [T] {
            fn index_mut(&mut self, id: $name) -> &mut T {
                &mut self[id.index()]
            }
        }

        impl<T> std::ops::Index<$name> for [T] {
            type Output = T;
            fn index(&self, id: $name) -> &T {
                &self[id.index()]
            }
        }
    };
}

id!(
    /// A vertex.
    VertexId
);
id!(
    /// A triangle.
    TriangleId
);
id!(
    /// A side of a triangle, which has that triangle on its left. It also stands for the corner where it starts.
    HalfEdgeId
);

impl TriangleId {
    /// Counter-clockwise.
    pub fn half_edges(self) -> [HalfEdgeId; 3] {
        [0, 1, 2].map(|side| HalfEdgeId(3 * self.0 + side))
    }
}

impl HalfEdgeId {
    /// Stands in the arrays for the missing twin of a half-edge on the border.
    pub(super) const NONE: Self = Self(u32::MAX);

    pub fn triangle(self) -> TriangleId {
        TriangleId(self.0 / 3)
    }

    /// Which side of its triangle it is.
    pub fn side(self) -> usize {
        self.index() % 3
    }

    /// The side that starts where this one ends.
    pub fn next(self) -> Self {
        Self(if self.0 % 3 == 2 { self.0 - 2 } else { self.0 + 1 })
    }

    /// The side that ends where this one starts.
    pub fn previous(self) -> Self {
        Self(if self.0.is_multiple_of(3) { self.0 + 2 } else { self.0 - 1 })
    }

    /// Turns [`Self::NONE`] into `None`.
    pub(super) fn to_option(self) -> Option<Self> {
        (self != Self::NONE).then_some(self)
    }
}
