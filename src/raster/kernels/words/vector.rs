//! The operations that the kernels in fixed point need. Each 16-bit word of a vector belongs to one pixel.

/// Arithmetic is on words and wraps, unless a name says otherwise.
pub trait Vector: Copy {
    /// How many groups of sixteen bytes it has.
    const GROUPS: usize;
    /// A number for each word.
    type Indices: AsRef<[u32]>;

    /// Another vector, full of this word.
    fn all(self, word: i16) -> Self;
    fn add(self, other: Self) -> Self;
    fn add_saturating(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn sub_saturating(self, other: Self) -> Self;
    /// By how much each unsigned word is above the other's, or 0.
    fn excess(self, other: Self) -> Self;
    fn abs(self) -> Self;
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn min_unsigned(self, other: Self) -> Self;
    fn max_unsigned(self, other: Self) -> Self;
    fn sub_bytes(self, other: Self) -> Self;
    fn sub_bytes_saturating(self, other: Self) -> Self;
    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    fn xor(self, other: Self) -> Self;
    /// The low half of the product.
    fn mul(self, other: Self) -> Self;
    /// The product over 2¹⁵, rounded.
    fn scale(self, other: Self) -> Self;
    /// For each word, its two unsigned bytes times the two signed bytes of `signed`, summed.
    fn dot(self, signed: Self) -> Self;
    fn shift_down(self, bits: i32) -> Self;
    fn shift_down_unsigned(self, bits: i32) -> Self;
    fn is_zero(self) -> bool;
    /// The words of `then` where this vector's are above `limit`, and else those of `otherwise`.
    fn where_above(self, limit: i16, then: Self, otherwise: Self) -> Self;
    fn where_bytes_are_negative(self, then: Self, otherwise: Self) -> Self;
    /// Both vectors' words held within a byte, in each group of sixteen bytes eight of one and then eight of the other.
    fn narrow(self, other: Self) -> Self;
    /// The same for signed bytes.
    fn narrow_signed(self, other: Self) -> Self;
    /// In each group of sixteen bytes, the bytes of `other` that `order` names, or the vector's own for `KEEP`.
    fn merge(self, other: Self, order: [u8; 16]) -> Self;
    /// Reorders each group of sixteen bytes. `KEEP` gives 0.
    fn shuffle(self, order: [u8; 16]) -> Self;
    /// The same with an order for each group.
    fn pick(self, order: Self) -> Self;
    /// In each group, the first four words of this vector and then those of the other.
    fn low_halves(self, other: Self) -> Self;

    /// In each group, four numbers of the upper row and then four of the lower, times `scale`, rounded and held within a word.
    fn fixed(self, rows: [&[f32]; 2], scale: f32) -> Self;
    /// In the same order, the pixel at or before each position, and `FRACTION_BITS` of the way on.
    /// NaN and whatever is too large land outside any picture, or on its first pixel.
    fn split(self, rows: [&[f32]; 2]) -> [Self; 2];
    /// Of these columns and `rows` in a plane: first those of the upper row's words, and then the lower's.
    fn indices(self, rows: Self, width: usize) -> Self::Indices;
    fn load(self, bytes: &[u8]) -> Self;
    /// To the start of `out`.
    fn store(self, out: &mut [u8]);
    /// # Safety
    /// `at` must give each group an address from which sixteen bytes can be read.
    unsafe fn groups(self, at: impl Fn(usize) -> *const u8) -> Self;
    /// # Safety
    /// Four bytes must be readable at each of the first 4·`GROUPS` of `starts`.
    unsafe fn gathered(self, first: *const u8, starts: &[u32]) -> Self;

    /// With the same words in each group.
    #[inline(always)]
    fn each_group(self, words: [i16; 8]) -> Self {
        // SAFETY: the array has sixteen bytes.
        unsafe {
            self.groups(
                #[inline(always)]
                |_| words.as_ptr().cast(),
            )
        }
    }

    /// Words of this vector's low bytes and, above them, those of `high`.
    #[inline(always)]
    fn pair(self, high: Self) -> Self {
        self.merge(high, const { every_four([KEEP, 0, KEEP, 2], 4) })
    }
}

pub const KEEP: u8 = 128;

/// An order of bytes that goes on as it starts, with indices that grow by `step`.
pub const fn every_four(start: [u8; 4], step: u8) -> [u8; 16] {
    let (mut order, mut byte) = ([0; 16], 0);
    while byte < 16 {
        order[byte] = start[byte % 4] + byte as u8 / 4 * step;
        byte += 1;
    }
    order
}
