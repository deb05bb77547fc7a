//! Reads JSON more exactly than serde's derives do.

use serde::de::value::StringDeserializer;
use serde::{Deserialize, Deserializer};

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
