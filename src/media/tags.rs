//! What a project says of a video, in place of what its file says.

/// `None` leaves it to the file.
#[derive(Clone, Copy, Default, Hash)]
pub struct Tags {
    pub matrix: Option<Matrix>,
    pub range: Option<Range>,
    pub field_order: Option<FieldOrder>,
}

#[derive(Clone, Copy, Hash)]
pub enum Matrix {
    Bt601,
    Bt709,
    Bt2020,
}

impl Matrix {
    pub const NAMES: &[(&str, Option<Self>)] =
        &[("auto", None), ("bt601", Some(Self::Bt601)), ("bt709", Some(Self::Bt709)), ("bt2020", Some(Self::Bt2020))];

    /// What players take an untagged picture for.
    pub fn usual_for(size: crate::geometry::Size) -> Self {
        if size.width >= 1280 || size.height > 576 { Self::Bt709 } else { Self::Bt601 }
    }
}

/// Y4M has no tag for its matrix. This one is Warpline's own, and other readers pass over it.
pub const Y4M_BT709: &str = " XMATRIX=709";

#[derive(Clone, Copy, Hash, PartialEq)]
pub enum Range {
    Limited,
    Full,
}

impl Range {
    pub const NAMES: &[(&str, Option<Self>)] =
        &[("auto", None), ("limited", Some(Self::Limited)), ("full", Some(Self::Full))];
}

#[derive(Clone, Copy, Hash, PartialEq)]
pub enum FieldOrder {
    Progressive,
    TopFirst,
    BottomFirst,
}

impl FieldOrder {
    pub const NAMES: &[(&str, Option<Self>)] = &[
        ("auto", None),
        ("progressive", Some(Self::Progressive)),
        ("tff", Some(Self::TopFirst)),
        ("bff", Some(Self::BottomFirst)),
    ];
}
