//! A store that forgets whatever was used longest ago.

use std::collections::VecDeque;

pub struct Recent<K, V> {
    /// The latest first, each with its weight.
    entries: VecDeque<(K, V, usize)>,
    capacity: usize,
}

impl<K: PartialEq, V: Clone> Recent<K, V> {
    /// `capacity` bounds the sum of the entries' weights.
    pub fn new(capacity: usize) -> Self {
        Self { entries: VecDeque::new(), capacity }
    }

    pub fn get(&mut self, key: &K) -> Option<V> {
        let place = self.entries.iter().position(|(known, ..)| known == key)?;
        let entry = self.entries.remove(place)?;
        self.entries.push_front(entry);
        Some(self.entries[0].1.clone())
    }

    pub fn keep(&mut self, key: K, value: V) {
        self.keep_weighing(key, value, 1);
    }

    pub fn keep_weighing(&mut self, key: K, value: V, weight: usize) {
        self.entries.retain(|(known, ..)| *known != key);
        self.entries.push_front((key, value, weight));
        let mut total = 0;
        self.entries.retain(|(.., weight)| {
            total += weight;
            total <= self.capacity
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_was_used_longest_ago_goes_first() {
        let mut recent = Recent::new(3);
        recent.keep('a', 1);
        recent.keep('b', 2);
        recent.get(&'a');
        recent.keep_weighing('c', 3, 2);
        assert_eq!(['a', 'b', 'c'].map(|key| recent.get(&key)), [Some(1), None, Some(3)]);
    }
}
