//! Setting options in one expression.

/// Gives an options struct a `with_` method for each listed field. The structs are `#[non_exhaustive]`, so other crates
/// cannot use `..Default::default()`. A field of type `Option<T>` takes a plain `T` too.
macro_rules! with_methods {
    ($options:ident { $($method:ident => $field:ident: $type:ty,)+ }) => {
        impl $options {
            $(
                #[doc = concat!("Sets [`", stringify!($field), "`](Self::", stringify!($field), ").")]
                #[must_use]
                pub fn $method(mut self, $field: $type) -> Self {
                    self.$field = $field.into();
                    self
                }
            )+
        }
    };
}

pub(crate) use with_methods;
