//! Enums and flag sets that files, players and the database all spell by name.

macro_rules! named_enum {
    ($(#[$meta:meta])* $visibility:vis enum $type:ident { $first:ident $first_name:literal $($variant:ident $name:literal)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
        #[non_exhaustive]
        $visibility enum $type {
            #[default]
            #[serde(rename = $first_name)]
            $first,
            $(#[serde(rename = $name)] $variant),*
        }

        #[allow(dead_code, reason = "not every enum needs each of these")]
        impl $type {
            pub const ALL: &[$type] = &[$type::$first, $($type::$variant),*];
            pub const NAMES: &[&str] = &[$first_name, $($name),*];

            pub fn name(self) -> &'static str {
                Self::NAMES[self as usize]
            }

            pub fn named(name: &str) -> Option<$type> {
                Self::ALL.iter().copied().find(|known| known.name().eq_ignore_ascii_case(name))
            }
        }

        impl $crate::fields::FromField for $type {
            fn from_field(field: &$crate::fields::Field) -> Option<$type> {
                field.choice(Self::NAMES).map(|index| Self::ALL[index])
            }
        }
    };
}

macro_rules! named_flags {
    ($(#[$meta:meta])* $type:ident { $($flag:ident $bit:literal $name:literal)* }) => {
        bitflags::bitflags! {
            $(#[$meta])*
            #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
            pub struct $type: u32 { $(const $flag = 1 << $bit;)* }
        }

        impl $type {
            /// In the order of their bits.
            pub const NAMES: &[&str] = &[$($name),*];

            pub fn named(name: &str) -> Option<$type> {
                Self::NAMES.iter().position(|known| known.eq_ignore_ascii_case(name)).map(|bit| Self::from_bits_retain(1 << bit))
            }

            pub fn names(self) -> impl Iterator<Item = &'static str> {
                Self::NAMES.iter().enumerate().filter(move |(bit, _)| self.bits() >> bit & 1 == 1).map(|(_, name)| *name)
            }
        }

        impl $crate::fields::FromField for $type {
            fn from_field(field: &$crate::fields::Field) -> Option<$type> {
                let bits = field.list().filter_map(|entry| entry.choice(Self::NAMES));
                Some(bits.map(|bit| Self::from_bits_retain(1 << bit)).collect())
            }
        }

        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_seq(self.names())
            }
        }

        impl<'de> serde::Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<$type, D::Error> {
                let unknown = |name: &str| serde::de::Error::unknown_variant(name, Self::NAMES);
                Vec::<String>::deserialize(deserializer)?.iter().map(|name| Self::named(name).ok_or_else(|| unknown(name))).collect()
            }
        }
    };
}

pub(crate) use {named_enum, named_flags};
