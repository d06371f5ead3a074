//! The texts that undo and redo lead to.

const STEPS: usize = 200;

#[derive(Default)]
pub struct History {
    undo: Vec<String>,
    redo: Vec<String>,
    gesture: Option<u64>,
}

impl History {
    /// Notes the text that a change replaces. Changes of one `gesture` are undone together.
    pub fn record(&mut self, old: String, gesture: Option<u64>) {
        if gesture.is_none() || gesture != self.gesture {
            self.undo.push(old);
            self.undo.drain(..self.undo.len().saturating_sub(STEPS));
        }
        self.redo.clear();
        self.gesture = gesture;
    }

    pub fn can_undo(&self) -> bool {
        !self.undo.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.redo.is_empty()
    }

    pub fn undo(&mut self, present: &str) -> Option<String> {
        self.gesture = None;
        self.undo.pop().inspect(|_| self.redo.push(present.to_owned()))
    }

    pub fn redo(&mut self, present: &str) -> Option<String> {
        self.gesture = None;
        self.redo.pop().inspect(|_| self.undo.push(present.to_owned()))
    }
}
