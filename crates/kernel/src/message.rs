//! Requests and replies as flat numbers. A message is declared with `message!`, and its fields travel in that order.
//! src/engine/protocol.ts is the other side.
use crate::error::{Error, Result, ensure};

/// The numbers of a message that are still to be read.
pub struct Reader<'r>(pub &'r [f64]);

const CUT_SHORT: Error = Error::Malformed("a message that is cut short");

impl<'r> Reader<'r> {
    /// Reads all that is left as one value, and checks it.
    pub fn read_to_end<Value: Field<'r>>(mut self) -> Result<Value> {
        let value = Value::read(&mut self)?;
        ensure(self.0.is_empty(), "a message with numbers past its end")?;
        value.check()?;
        Ok(value)
    }

    fn list(&mut self) -> Result<&'r [f64]> {
        let length = usize::read(self)?;
        self.0.split_off(..length).ok_or(CUT_SHORT)
    }
}

/// A type that can be part of a message.
pub trait Field<'r>: Sized {
    fn read(reader: &mut Reader<'r>) -> Result<Self>;
    fn write(&self, numbers: &mut Vec<f64>);

    /// Refuses a value that is well formed but makes no sense.
    fn check(&self) -> Result<()> {
        Ok(())
    }

    /// As the golden messages spell it.
    #[cfg(test)]
    fn json(&self) -> String;

    fn write_each(items: &[Self], numbers: &mut Vec<f64>) {
        items.iter().for_each(|item| item.write(numbers));
    }

    fn to_numbers(&self) -> Vec<f64> {
        let mut numbers = Vec::new();
        self.write(&mut numbers);
        numbers
    }
}

impl Field<'_> for f64 {
    fn read(reader: &mut Reader) -> Result<Self> {
        Ok(*reader.0.split_off_first().ok_or(CUT_SHORT)?)
    }

    fn write(&self, numbers: &mut Vec<f64>) {
        numbers.push(*self);
    }

    fn write_each(items: &[Self], numbers: &mut Vec<f64>) {
        numbers.extend_from_slice(items);
    }

    #[cfg(test)]
    fn json(&self) -> String {
        self.to_string()
    }
}

/// A field that is one number, given how to read it and how to write it.
macro_rules! one_number {
    ($type:ty, read: |$number:ident| $read:expr, write: $write:expr) => {
        impl Field<'_> for $type {
            fn read(reader: &mut Reader) -> Result<Self> {
                let $number = f64::read(reader)?;
                $read
            }

            fn write(&self, numbers: &mut Vec<f64>) {
                numbers.push($write(*self));
            }

            #[cfg(test)]
            fn json(&self) -> String {
                self.to_string()
            }
        }
    };
}

fn whole(number: f64) -> Result<u64> {
    ensure(number >= 0.0 && number.fract() == 0.0, "a count that is not a whole number")?;
    Ok(number as u64)
}

one_number!(u64, read: |number| whole(number), write: |value| value as f64);
// Capped at what 32-bit WASM can hold, so that every platform reads the same count.
one_number!(usize, read: |number| Ok(whole(number)?.min(u32::MAX.into()) as usize), write: |value| value as f64);
one_number!(
    bool,
    read: |number| ensure(number == 0.0 || number == 1.0, "a flag that is neither 0 nor 1").map(|()| number == 1.0),
    write: f64::from
);

/// A list of numbers, left in place in the request.
impl<'r> Field<'r> for &'r [f64] {
    fn read(reader: &mut Reader<'r>) -> Result<Self> {
        reader.list()
    }

    fn write(&self, numbers: &mut Vec<f64>) {
        numbers.push(self.len() as f64);
        numbers.extend_from_slice(self);
    }

    #[cfg(test)]
    fn json(&self) -> String {
        self.to_vec().json()
    }
}

/// The number of items, and then each one.
impl<'r, Item: Field<'r>> Field<'r> for Vec<Item> {
    fn read(reader: &mut Reader<'r>) -> Result<Self> {
        (0..usize::read(reader)?).map(|_| Item::read(reader)).collect()
    }

    fn write(&self, numbers: &mut Vec<f64>) {
        numbers.push(self.len() as f64);
        Item::write_each(self, numbers);
    }

    fn check(&self) -> Result<()> {
        self.iter().try_for_each(Item::check)
    }

    #[cfg(test)]
    fn json(&self) -> String {
        format!("[{}]", self.iter().map(Item::json).collect::<Vec<_>>().join(","))
    }
}

/// A flag, and then the value if there is one.
impl<'r, Value: Field<'r>> Field<'r> for Option<Value> {
    fn read(reader: &mut Reader<'r>) -> Result<Self> {
        bool::read(reader)?.then(|| Value::read(reader)).transpose()
    }

    fn write(&self, numbers: &mut Vec<f64>) {
        self.is_some().write(numbers);
        self.iter().for_each(|value| value.write(numbers));
    }

    fn check(&self) -> Result<()> {
        self.iter().try_for_each(Value::check)
    }

    #[cfg(test)]
    fn json(&self) -> String {
        self.as_ref().map_or("null".into(), Value::json)
    }
}

/// Declares a struct that is a [`Field`]. One that borrows from the request calls its lifetime `'r`.
/// `checked by FUNCTION` after the fields names a `fn(&Self) -> Result<()>` that every request must pass.
macro_rules! message {
    ($(#[$attribute:meta])* $visible:vis struct $name:ident $(<$lifetime:lifetime>)? {
        $($(#[$field_attribute:meta])* $field_visible:vis $field:ident: $type:ty),+ $(,)?
    } $(checked by $check:path)?) => {
        $(#[$attribute])*
        $visible struct $name $(<$lifetime>)? {
            $($(#[$field_attribute])* $field_visible $field: $type),+
        }

        impl<'r> $crate::message::Field<'r> for $name $(<$lifetime>)? {
            fn read(reader: &mut $crate::message::Reader<'r>) -> $crate::error::Result<Self> {
                Ok(Self { $($field: $crate::message::Field::read(reader)?),+ })
            }

            fn write(&self, numbers: &mut Vec<f64>) {
                $($crate::message::Field::write(&self.$field, numbers);)+
            }

            fn check(&self) -> $crate::error::Result<()> {
                $($crate::message::Field::check(&self.$field)?;)+
                $($check(self)?;)?
                Ok(())
            }

            #[cfg(test)]
            fn json(&self) -> String {
                let fields = [$(format!("\"{}\":{}", stringify!($field), $crate::message::Field::json(&self.$field))),+];
                format!("{{{}}}", fields.join(","))
            }
        }
    };
}

/// Declares an enum that travels as its variant's place in the list. Each variant gives its name in TypeScript.
macro_rules! choice {
    ($(#[$attribute:meta])* $visible:vis enum $name:ident {
        $($(#[$variant_attribute:meta])* $variant:ident = $spelling:literal),+ $(,)?
    }) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, PartialEq, Eq)]
        $visible enum $name {
            $($(#[$variant_attribute])* $variant),+
        }

        impl $crate::message::Field<'_> for $name {
            fn read(reader: &mut $crate::message::Reader) -> $crate::error::Result<Self> {
                let unknown = $crate::error::Error::Malformed(concat!("an unknown code for ", stringify!($name)));
                [$(Self::$variant),+].get(<usize as $crate::message::Field>::read(reader)?).copied().ok_or(unknown)
            }

            fn write(&self, numbers: &mut Vec<f64>) {
                numbers.push(*self as usize as f64);
            }

            #[cfg(test)]
            fn json(&self) -> String {
                format!("{:?}", [$($spelling),+][*self as usize])
            }
        }
    };
}
