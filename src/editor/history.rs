//! The texts that undo and redo lead to.

use std::collections::VecDeque;
use std::sync::Arc;

const STEPS: usize = 200;

#[derive(Default)]
pub struct History {
    undo: Texts,
    redo: Texts,
    gesture: Option<u64>,
}

impl History {
    /// Notes the text that a change replaces. Changes of one `gesture` are undone together.
    pub fn record(&mut self, old: Arc<String>, gesture: Option<u64>) {
        if gesture.is_none() || gesture != self.gesture {
            self.undo.push(old);
        }
        self.redo = Texts::default();
        self.gesture = gesture;
    }

    pub fn can_undo(&self) -> bool {
        self.undo.top.is_some()
    }

    pub fn can_redo(&self) -> bool {
        self.redo.top.is_some()
    }

    pub fn undo(&mut self, present: &Arc<String>) -> Option<Arc<String>> {
        self.gesture = None;
        self.undo.pop().inspect(|_| self.redo.push(present.clone()))
    }

    pub fn redo(&mut self, present: &Arc<String>) -> Option<Arc<String>> {
        self.gesture = None;
        self.redo.pop().inspect(|_| self.undo.push(present.clone()))
    }
}

/// A stack of up to `STEPS` texts. They may be long and differ little, so only the top one is kept whole.
#[derive(Default)]
struct Texts {
    top: Option<Arc<String>>,
    /// Each gives a text from the one above it.
    below: VecDeque<Splice>,
}

impl Texts {
    fn push(&mut self, text: Arc<String>) {
        self.below.extend(self.top.take().map(|covered| Splice::between(&text, &covered)));
        self.below.drain(..self.below.len().saturating_sub(STEPS - 1));
        self.top = Some(text);
    }

    fn pop(&mut self) -> Option<Arc<String>> {
        let top = self.top.take()?;
        self.top = self.below.pop_back().map(|splice| splice.applied_to(&top).into());
        Some(top)
    }
}

/// Keeps so many bytes at each end of a text, and replaces the rest.
struct Splice {
    head: usize,
    middle: String,
    tail: usize,
}

impl Splice {
    /// Bytes that are compared at once. The ends need not be found exactly.
    const CHUNK: usize = 256;

    fn between(from: &str, to: &str) -> Self {
        let is_same = |(first, second): &(&[u8], &[u8])| first == second;
        let (from_bytes, to_bytes) = (from.as_bytes(), to.as_bytes());
        let heads = from_bytes.chunks_exact(Self::CHUNK).zip(to_bytes.chunks_exact(Self::CHUNK));
        let head = to.floor_char_boundary(heads.take_while(is_same).count() * Self::CHUNK);
        let tails = from_bytes[head..].rchunks_exact(Self::CHUNK).zip(to_bytes[head..].rchunks_exact(Self::CHUNK));
        let end = to.ceil_char_boundary(to.len() - tails.take_while(is_same).count() * Self::CHUNK);
        Self { head, middle: to[head..end].to_owned(), tail: to.len() - end }
    }

    fn applied_to(&self, text: &str) -> String {
        [&text[..self.head], &self.middle, &text[text.len() - self.tail..]].concat()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        /// Letters of two and three bytes that start or end alike, so that chunks end within them.
        #[test]
        fn a_stack_gives_back_its_texts(ends in ["[aéè€₭]{0,400}", "[aéè€₭]{0,400}"], middles in prop::collection::vec("[aéèĩ€₭]{0,3}", 1..6)) {
            let texts: Vec<String> = middles.iter().map(|middle| [&*ends[0], middle, &ends[1]].concat()).collect();
            let mut stack = Texts::default();
            texts.iter().for_each(|text| stack.push(text.clone().into()));
            prop_assert!(stack.below.iter().all(|splice| splice.middle.len() < 3 * Splice::CHUNK));
            let popped: Vec<String> = std::iter::from_fn(|| stack.pop()).map(Arc::unwrap_or_clone).collect();
            prop_assert!(popped.iter().eq(texts.iter().rev()));
        }
    }

    #[test]
    fn only_the_latest_steps_are_kept() {
        let mut stack = Texts::default();
        (0..STEPS + 5).for_each(|step| stack.push(step.to_string().into()));
        assert_eq!(std::iter::from_fn(|| stack.pop()).last().as_deref().map(String::as_str), Some("5"));
    }
}
