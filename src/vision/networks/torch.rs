//! Reads named weights from a file in PyTorch's old layout, without unpickling it: nothing in it is called or built.
//!
//! The file holds three small pickles, one that describes the tensors, one that orders their storages, and then each
//! storage after its length. The pickles are only scanned for their strings and numbers.

use std::collections::HashMap;

pub struct Weights {
    pub shape: Vec<usize>,
    /// In the order of `shape`, the last index fastest.
    pub values: Vec<f32>,
}

#[derive(Clone, Copy, PartialEq)]
enum Token<'a> {
    Text(&'a [u8]),
    Number(usize),
    /// A storage of 64-bit integers, or else some other class or function.
    Global {
        is_long: bool,
    },
    /// Ends the description of a storage.
    Storage,
    Other,
}

struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn take(&mut self, length: usize) -> &'a [u8] {
        self.0.split_off(..length).expect("the file's hash has been checked")
    }

    fn number(&mut self, length: usize) -> usize {
        self.take(length).iter().rev().fold(0, |number, byte| number << 8 | usize::from(*byte))
    }

    fn counted(&mut self, length_of_count: usize) -> &'a [u8] {
        let count = self.number(length_of_count);
        self.take(count)
    }

    fn line(&mut self) -> &'a [u8] {
        self.take(self.0.iter().take_while(|byte| **byte != b'\n').count() + 1)
    }

    /// The values that one pickle of protocol 2 names, in order.
    fn pickle(&mut self) -> Vec<Token<'a>> {
        let mut tokens = Vec::new();
        let mut remembered = HashMap::new();
        let mut latest = Token::Other;
        loop {
            let code = self.take(1)[0];
            let index_length = if code == b'q' || code == b'h' { 1 } else { 4 };
            latest = match code {
                b'.' => return tokens,
                b'q' | b'r' => {
                    remembered.insert(self.number(index_length), latest);
                    continue;
                }
                b'h' | b'j' => remembered[&self.number(index_length)],
                b'X' => Token::Text(self.counted(4)),
                b'K' | PROTOCOL => Token::Number(self.number(1)),
                b'M' => Token::Number(self.number(2)),
                b'J' => Token::Number(self.number(4)),
                LONG_NUMBER => Token::Text(self.counted(1)),
                b'c' => Token::Global { is_long: [self.line(), self.line()][1] == b"LongStorage\n" },
                b'Q' => Token::Storage,
                _ => Token::Other,
            };
            tokens.extend(Some(latest).filter(|token| *token != Token::Other));
        }
    }
}

const PROTOCOL: u8 = 0x80;
const LONG_NUMBER: u8 = 0x8a;

/// How a tensor lies in its storage.
struct View<'a> {
    name: &'a [u8],
    is_long: bool,
    /// Its offset, then its shape, then its strides.
    numbers: Vec<usize>,
}

/// Each tensor by the key of its storage.
fn views<'a>(tokens: &[Token<'a>]) -> HashMap<&'a [u8], View<'a>> {
    use Token::{Global, Number, Storage, Text};
    let view = |start: usize| match tokens[start..] {
        [Text(name), Global { .. }, Text(b"storage"), Global { is_long }, Text(key), _, _, Storage, ref rest @ ..] => {
            let numbers = rest.iter().map_while(|token| if let Number(number) = token { Some(*number) } else { None });
            Some((key, View { name, is_long, numbers: numbers.collect() }))
        }
        _ => None,
    };
    (0..tokens.len()).filter_map(view).collect()
}

impl View<'_> {
    fn weights(&self, storage: &[u8]) -> Weights {
        let (shape, strides) = self.numbers[1..].split_at(self.numbers.len() / 2);
        let mut places = vec![self.numbers[0]];
        for (length, stride) in shape.iter().zip(strides) {
            places = places.iter().flat_map(|place| (0..*length).map(move |step| place + step * stride)).collect();
        }
        let floats = storage.as_chunks().0;
        let values = places.iter().map(|place| f32::from_le_bytes(floats[*place])).collect();
        Weights { shape: shape.to_vec(), values }
    }
}

/// The float tensors, by name.
pub fn read(bytes: &[u8]) -> HashMap<String, Weights> {
    let mut reader = Reader(bytes);
    let [_, _, _, tensors, order] = std::array::from_fn(|_| reader.pickle());
    let views = views(&tensors);
    let mut weights = HashMap::new();
    for token in order {
        let Token::Text(key) = token else { continue };
        let view = &views[key];
        let count = reader.number(8);
        let storage = reader.take(count * if view.is_long { 8 } else { 4 });
        if !view.is_long {
            weights.insert(String::from_utf8_lossy(view.name).into_owned(), view.weights(storage));
        }
    }
    weights
}
