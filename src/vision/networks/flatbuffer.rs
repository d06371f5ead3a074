//! Just enough of FlatBuffers to read a model whose hash has been checked. Other bytes may panic it.

#[derive(Clone, Copy)]
pub struct Table<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl<'a> Table<'a> {
    pub fn root(bytes: &'a [u8]) -> Self {
        Self { bytes, at: 0 }.follow(0)
    }

    fn word(&self, at: usize) -> i32 {
        bytemuck::pod_read_unaligned::<i32>(&self.bytes[at..at + 4]).to_le()
    }

    fn follow(&self, at: usize) -> Self {
        Self { bytes: self.bytes, at: at + self.word(at) as usize }
    }

    fn field(&self, index: usize) -> Option<usize> {
        let layout = self.at.wrapping_add_signed(-self.word(self.at) as isize);
        let short = |at: usize| usize::from(u16::from_le_bytes([self.bytes[at], self.bytes[at + 1]]));
        let offset = if 4 + 2 * index < short(layout) { short(layout + 4 + 2 * index) } else { 0 };
        (offset != 0).then(|| self.at + offset)
    }

    pub fn byte(&self, index: usize) -> u8 {
        self.field(index).map_or(0, |at| self.bytes[at])
    }

    pub fn number(&self, index: usize) -> usize {
        self.field(index).map_or(0, |at| self.word(at) as usize)
    }

    pub fn table(&self, index: usize) -> Option<Self> {
        self.field(index).map(|at| self.follow(at))
    }

    /// Where each item of a vector starts.
    fn items(&self, index: usize, size: usize) -> std::ops::Range<usize> {
        self.table(index).map_or(0..0, |vector| vector.at + 4..vector.at + 4 + size * self.word(vector.at) as usize)
    }

    pub fn bytes(&self, index: usize) -> &'a [u8] {
        &self.bytes[self.items(index, 1)]
    }

    pub fn numbers(&self, index: usize) -> Vec<usize> {
        self.items(index, 4).step_by(4).map(|at| self.word(at) as usize).collect()
    }

    pub fn tables(&self, index: usize) -> Vec<Self> {
        self.items(index, 4).step_by(4).map(|at| self.follow(at)).collect()
    }
}
