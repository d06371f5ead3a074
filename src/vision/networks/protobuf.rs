//! Just enough of Protocol Buffers to write a model, and to read one whose hash has been checked.

const NUMBER: u64 = 0;
const BYTES: u64 = 2;
const FOUR_BYTES: u64 = 5;

#[derive(Default)]
pub struct Message(pub Vec<u8>);

impl Message {
    fn varint(&mut self, mut value: u64) {
        while value >= 0x80 {
            self.0.push(value as u8 | 0x80);
            value >>= 7;
        }
        self.0.push(value as u8);
    }

    pub fn number(&mut self, field: u64, value: u64) -> &mut Self {
        self.varint(field << 3 | NUMBER);
        self.varint(value);
        self
    }

    pub fn float(&mut self, field: u64, value: f32) -> &mut Self {
        self.varint(field << 3 | FOUR_BYTES);
        self.0.extend(value.to_le_bytes());
        self
    }

    pub fn numbers(&mut self, field: u64, values: &[usize]) -> &mut Self {
        values.iter().fold(self, |message, value| message.number(field, *value as u64))
    }

    pub fn bytes(&mut self, field: u64, bytes: impl AsRef<[u8]>) -> &mut Self {
        self.varint(field << 3 | BYTES);
        self.varint(bytes.as_ref().len() as u64);
        self.0.extend(bytes.as_ref());
        self
    }
}

impl AsRef<[u8]> for Message {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

pub enum Field<'a> {
    Number(u64),
    Bytes(&'a [u8]),
}

fn read_varint(rest: &mut &[u8]) -> u64 {
    let (digits, after) = rest.split_at(rest.iter().take_while(|byte| **byte >= 0x80).count() + 1);
    *rest = after;
    digits.iter().rev().fold(0, |value, digit| value << 7 | u64::from(digit & 0x7f))
}

/// Each field with its number. The message must hold only whole numbers and runs of bytes.
pub fn fields(mut rest: &[u8]) -> impl Iterator<Item = (u64, Field<'_>)> {
    std::iter::from_fn(move || {
        let tag = (!rest.is_empty()).then(|| read_varint(&mut rest))?;
        let value = read_varint(&mut rest);
        let field =
            if tag & 7 == NUMBER { Field::Number(value) } else { Field::Bytes(rest.split_off(..value as usize)?) };
        Some((tag >> 3, field))
    })
}

/// The runs of bytes in a field that may be repeated.
pub fn parts(message: &[u8], wanted: u64) -> impl Iterator<Item = &[u8]> {
    fields(message).filter_map(move |field| match field {
        (number, Field::Bytes(bytes)) if number == wanted => Some(bytes),
        _ => None,
    })
}

/// A copy with those runs of bytes changed for which `change` gives others.
pub fn rewritten(message: &[u8], mut change: impl FnMut(u64, &[u8]) -> Option<Vec<u8>>) -> Vec<u8> {
    let mut copy = Message::default();
    for (number, field) in fields(message) {
        match field {
            Field::Number(value) => copy.number(number, value),
            Field::Bytes(bytes) => copy.bytes(number, change(number, bytes).as_deref().unwrap_or(bytes)),
        };
    }
    copy.0
}
