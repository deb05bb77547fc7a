//! The layouts of stored bytes, one module for each version of the formats. Postcard writes fields
//! and variants in their order here, without their names. So a released layout never changes, except
//! that an enum may gain variants at its end.
//!
//! Each layout has a live type of the same name. The two are converted field by field, so a new
//! live field does not compile until a new version stores it, and the old ones go `without` it.

use std::borrow::Cow;
use std::sync::Arc;

use crate::matching::Seed;
use crate::pool::{Id, Moment, PlaceId, Zone};

/// How a `Live` value is stored.
pub trait Stored<'a, Live> {
    fn store(live: &'a Live) -> Self;
    fn load(self) -> Live;
}

macro_rules! stored {
    ($(impl $(<$($generic:ident: $bound:path),+>)? for $stored:ty as $live:ty { |$from:pat_param| $store:expr, |$to:pat_param| $load:expr })+) => {$(
        impl<'a $($(, $generic: $bound)+)?> Stored<'a, $live> for $stored {
            fn store($from: &'a $live) -> Self { $store }
            fn load(self) -> $live { let $to = self; $load }
        }
    )+};
    ($($(#[$meta:meta])* struct $name:ident $(<$a:lifetime>)? { $($(#[$attribute:meta])* $field:ident: $type:ty),+ $(,)? } $(without { $($lacks:ident),+ })?)+) => {$(
        #[derive(serde::Serialize, serde::Deserialize)]
        $(#[$meta])*
        pub struct $name $(<$a>)? { $($(#[$attribute])* $field: $type),+ }

        stored! { impl for $name $(<$a>)? as live::$name {
            |live::$name { $($field,)+ $($($lacks: _,)+)? }| Self { $($field: Stored::store($field)),+ },
            |this| live::$name { $($field: this.$field.load(),)+ $($($lacks: Default::default(),)+)? }
        } }
    )+};
    ($(enum $name:ident { $($variant:ident $({ $($field:ident: $type:ty),+ })?),+ })+) => {$(
        #[derive(serde::Serialize, serde::Deserialize)]
        #[serde(rename_all = "snake_case")]
        pub enum $name { $($variant $({ $($field: $type),+ })?),+ }

        stored! { impl for $name as live::$name {
            |it| match it { $(live::$name::$variant $({ $($field),+ })? => Self::$variant $({ $($field: Stored::store($field)),+ })?),+ },
            |it| match it { $(Self::$variant $({ $($field),+ })? => live::$name::$variant $({ $($field: $field.load()),+ })?),+ }
        } }
    )+};
    ($($plain:ty),+) => { stored! { $(impl for $plain as $plain { |it| it.to_owned(), |it| it })+ } };
}

pub mod v1;
pub mod v2;
pub mod v3;

mod live {
    pub use crate::matching::{Line, Rule, Window};
    pub use crate::pool::*;
}

// Single values, whose own encodings the fixtures pin.
stored!(bool, u16, u32, [u8; 8], [u8; 16], String, Id, Moment, Seed, Zone);

stored! {
    impl for u32 as PlaceId { |id| id.0, |number| PlaceId(number) }
    impl for &'a str as String { |text| text, |text| text.to_owned() }
    impl<T: Clone> for Cow<'a, [T]> as Vec<T> { |all| all.into(), |all| all.into_owned() }
    impl<L: Sized, S: Stored<'a, L>> for Box<S> as Arc<L> { |it| S::store(it).into(), |it| (*it).load().into() }
    impl<L: Sized, S: Stored<'a, L>> for Option<S> as Option<L> { |it| it.as_ref().map(S::store), |it| it.map(S::load) }
    impl<L: Sized, S: Stored<'a, L>> for Vec<S> as Vec<L> {
        |all| all.iter().map(S::store).collect(), |all| all.into_iter().map(S::load).collect()
    }
    impl<L: Sized, S: Stored<'a, L>> for Box<[S]> as Box<[L]> {
        |all| all.iter().map(S::store).collect(), |all| all.into_iter().map(S::load).collect()
    }
}
