//! Reads JSON more exactly than serde's derives do.

use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;

use serde::de::value::StringDeserializer;
use serde::de::{IgnoredAny, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use crate::work;

/// A field whose absence means something other than null. Give it `#[serde(default)]`.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub enum Update<T> {
    #[default]
    Keep,
    Set(Option<T>),
}

impl<T> Update<T> {
    pub fn or_keep(self, old: Option<T>) -> Option<T> {
        match self {
            Self::Keep => old,
            Self::Set(new) => new,
        }
    }

    pub fn map<U>(self, change: impl FnOnce(T) -> U) -> Update<U> {
        match self {
            Self::Keep => Update::Keep,
            Self::Set(new) => Update::Set(new.map(change)),
        }
    }

    pub const fn value(&self) -> Option<&T> {
        match self {
            Self::Keep => None,
            Self::Set(new) => new.as_ref(),
        }
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Update<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Option::deserialize(deserializer).map(Self::Set)
    }
}

/// A list that is read only as far as its limit, since a short entry can take much memory. It
/// keeps one entry more, to show that there are too many, or ends at the first that is refused.
#[derive(Debug, PartialEq)]
pub struct UpTo<const MOST: usize, T>(pub Box<[T]>);

impl<const MOST: usize, T> Deref for UpTo<MOST, T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

/// An entry of an [`UpTo`].
pub trait Entry {
    fn is_refused(&self) -> bool {
        false
    }
}

/// The lists of text are of names.
impl Entry for String {
    fn is_refused(&self) -> bool {
        self.is_empty()
    }
}

impl<'de, const MOST: usize, T: Entry + Deserialize<'de>> Deserialize<'de> for UpTo<MOST, T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct ListVisitor<const MOST: usize, T>(PhantomData<T>);
        impl<'de, const MOST: usize, T: Entry + Deserialize<'de>> Visitor<'de> for ListVisitor<MOST, T> {
            type Value = Vec<T>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a list")
            }

            fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Vec<T>, A::Error> {
                let mut kept = Vec::new();
                while kept.len() <= MOST && !kept.last().is_some_and(T::is_refused) {
                    let Some(entry) = list.next_element()? else { return Ok(kept) };
                    work::spend(30);
                    kept.push(entry);
                }
                while list.next_element::<IgnoredAny>()?.is_some() {}
                Ok(kept)
            }
        }
        deserializer
            .deserialize_seq(ListVisitor::<MOST, T>(PhantomData))
            .map(|kept| Self(kept.into()))
    }
}

/// Reads an enum from a string and nothing else; the derive reports a number as broken JSON.
pub fn by_name<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    deserializer: D,
) -> Result<Option<T>, D::Error> {
    let name = Option::<String>::deserialize(deserializer)?;
    name.map(|name| T::deserialize(StringDeserializer::new(name))).transpose()
}

/// Serde's derive would also fill a struct from an array, by position, and so turn
/// `[3, 6]` into whichever two fields come first. Derive with `#[serde(remote = "Self")]`
/// and name the struct here to refuse that.
macro_rules! json_object {
    ($($name:ty),+) => {$(
        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                struct Object;
                impl<'de> serde::de::Visitor<'de> for Object {
                    type Value = $name;

                    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                        f.write_str("an object")
                    }

                    fn visit_map<A: serde::de::MapAccess<'de>>(self, map: A) -> Result<$name, A::Error> {
                        <$name>::deserialize(serde::de::value::MapAccessDeserializer::new(map))
                    }
                }
                deserializer.deserialize_map(Object)
            }
        }
    )+};
}

pub(crate) use json_object;
