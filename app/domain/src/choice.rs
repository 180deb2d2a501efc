//! Small closed sets whose members have a permanent key and a label.

macro_rules! choices {
    ($(#[$doc:meta])* $type:ident $what:literal { $($name:ident $key:literal $label:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
        pub enum $type { $(#[serde(rename = $key)] $name,)* }

        impl $type {
            pub const ALL: &[Self] = &[$(Self::$name,)*];
            /// Keys with their labels, for a form.
            pub const OPTIONS: &[(&str, &str)] = &[$(($key, $label),)*];

            pub fn key(self) -> &'static str {
                Self::OPTIONS[self as usize].0
            }

            pub fn label(self) -> &'static str {
                Self::OPTIONS[self as usize].1
            }

            pub fn parse(field: &str, key: &str) -> Result<Self, $crate::Problem> {
                Self::ALL.iter().copied().find(|choice| choice.key() == key).ok_or_else(|| {
                    $crate::Problem::invalid(field, format!("{} is not {}.", $crate::text::quoted(key), $what))
                })
            }
        }
    };
}
pub(crate) use choices;
