//! How a clip's picture is laid on the canvas: cropped, fitted, then zoomed and turned about the centre, and moved.

use crate::animation::Track;
use crate::geometry::{Area, Matrix, Point, Rect, Size, fit, inverse, stretches, transform, translation};

/// With `Fit::Subject`, the fractions of the canvas's width and height that the subject's box is fitted into.
const SUBJECT_ROOM: Point = Point::new(0.9, 0.72);
/// The fraction of the canvas's height that stays clear above a subject, if the picture has that much.
const HEADROOM: f64 = 0.04;
/// What a crop leaves of each side at the least, in pixels.
const LEAST_WINDOW: f64 = 1.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fit {
    Contain,
    Cover,
    Stretch,
    None,
    /// Without a subject it is `Cover`.
    Subject,
    /// So it is without a face.
    Face,
}

impl Fit {
    pub const NAMES: &[(&str, Self)] = &[
        ("contain", Self::Contain),
        ("cover", Self::Cover),
        ("stretch", Self::Stretch),
        ("none", Self::None),
        ("subject", Self::Subject),
        ("face", Self::Face),
    ];

    /// Canvas pixels for each source pixel.
    pub fn scale(self, source: Size, canvas: Size) -> Point {
        self.scale_of(source.extent(), canvas)
    }

    fn scale_of(self, extent: Point, canvas: Size) -> Point {
        let ratios = canvas.extent().component_div(&extent);
        match self {
            Self::Contain => Point::repeat(ratios.min()),
            Self::Cover | Self::Subject | Self::Face => Point::repeat(ratios.max()),
            Self::Stretch => ratios,
            Self::None => Point::repeat(1.0),
        }
    }

    pub fn to_canvas(self, source: Size, canvas: Size) -> Matrix {
        source.centered_on(canvas, self.scale(source, canvas))
    }

    pub fn to_source(self, source: Size, canvas: Size) -> Matrix {
        canvas.centered_on(source, self.scale(source, canvas).map(f64::recip))
    }

    pub fn fills(self, source: Size, canvas: Size) -> bool {
        Area::of(Rect::covering(source), &self.to_canvas(source, canvas)).fills(canvas)
    }
}

/// What stays in view of a picture that is larger than the canvas.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Anchor {
    Center,
    Subject,
}

impl Anchor {
    pub const NAMES: &[(&str, Self)] = &[("center", Self::Center), ("subject", Self::Subject)];
}

/// What shows where a picture leaves the canvas bare.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fill {
    None,
    Blur,
}

impl Fill {
    pub const NAMES: &[(&str, Self)] = &[("none", Self::None), ("blur", Self::Blur)];
}

#[derive(Clone)]
pub struct Framing {
    pub fit: Fit,
    pub anchor: Anchor,
    pub fill: Fill,
    pub zoom: Track,
    /// In degrees.
    pub rotate: Track,
    /// In the canvas's pixels.
    pub shift: [Track; 2],
    /// The source's pixels that are cut off on the left, top, right and bottom.
    pub crop: [Track; 4],
    /// In the source's pixels, once preparing has found it.
    pub subject: Option<Rect>,
    pub is_a_head: bool,
    /// For `Fit::Face`, once preparing has found them: the eyes in the source's pixels, and their places on the canvas.
    pub eyes: Option<[Point; 2]>,
    pub eye_places: Option<[Point; 2]>,
    /// Whether that picture has no outline of its own, and nothing cuts it out.
    pub is_whole: bool,
    /// Its fill was not asked for, so it has none unless it is whole.
    pub has_usual_fill: bool,
}

/// A framing at one moment.
#[derive(Clone, Copy, Debug)]
pub struct Placement {
    pub to_canvas: Matrix,
    pub to_source: Matrix,
    /// The part of the source that is left by the crop.
    pub window: Rect,
}

impl Placement {
    pub fn area(&self) -> Area {
        Area::of(self.window, &self.to_canvas)
    }
}

impl Framing {
    pub fn plain(fit: Fit) -> Self {
        let zero = || Track::constant(0.0);
        let (zoom, shift, crop) = (Track::constant(1.0), [(); 2].map(|()| zero()), [(); 4].map(|()| zero()));
        Self {
            fit,
            anchor: Anchor::Center,
            fill: Fill::None,
            zoom,
            rotate: zero(),
            shift,
            crop,
            subject: None,
            is_a_head: false,
            eyes: None,
            eye_places: None,
            is_whole: false,
            has_usual_fill: false,
        }
    }

    pub fn needs_subject(&self) -> bool {
        self.fit == Fit::Subject || self.anchor == Anchor::Subject
    }

    fn tracks(&self) -> impl Iterator<Item = &Track> {
        [&self.zoom, &self.rotate].into_iter().chain(&self.shift).chain(&self.crop)
    }

    pub fn is_constant(&self) -> bool {
        self.tracks().all(Track::is_constant)
    }

    pub fn is_steady_over(&self, times: &[f64]) -> bool {
        self.tracks().all(|track| track.is_steady_over(times))
    }

    pub(super) fn window(&self, source: Size, time: f64) -> Rect {
        let [left, top, right, bottom] = self.crop.each_ref().map(|cut| cut.at(time).max(0.0));
        let whole = Rect::covering(source);
        let low = (whole.low + Point::new(left, top)).inf(&whole.high.add_scalar(-LEAST_WINDOW));
        Rect { low, high: (whole.high - Point::new(right, bottom)).sup(&low.add_scalar(LEAST_WINDOW)) }
    }

    /// `time` counts from the clip's start.
    pub fn at(&self, source: Size, canvas: Size, time: f64) -> Placement {
        // An easing can overshoot its keys.
        const LEAST_ZOOM: f64 = 1e-3;
        let (window, zoom) = (self.window(source, time), self.zoom.at(time).max(LEAST_ZOOM));
        let mut scale = self.fit.scale_of(window.extent(), canvas) * zoom;
        let mut tilt = 0.0;
        let by_eyes = self.eyes.zip(self.eye_places).and_then(|(eyes, places)| fit::similarity(&eyes, &places));
        let focus = match self.subject {
            _ if let Some(fitted) = by_eyes => {
                (scale, tilt) = (stretches(&fitted) * zoom, fitted.m21.atan2(fitted.m11));
                transform(&inverse(&fitted).unwrap_or_default(), canvas.center())
            }
            Some(subject) if self.fit == Fit::Subject => {
                scale = Fit::Contain.scale_of(subject.extent().component_div(&SUBJECT_ROOM), canvas) * zoom;
                subject.center()
            }
            Some(subject) if self.anchor == Anchor::Subject => {
                let (view, mut middle) = (canvas.extent().component_div(&scale), subject.center());
                if !self.is_a_head {
                    // One that is too tall keeps its top, where its head is.
                    middle.y = middle.y.min(subject.low.y + view.y * (0.5 - HEADROOM));
                }
                let slack = ((window.extent() - view) / 2.0).sup(&Point::zeros());
                window.center() + (middle - window.center()).inf(&slack).sup(&-slack)
            }
            _ => window.center(),
        };
        let center = canvas.center() + Point::new(self.shift[0].at(time), self.shift[1].at(time));
        let turn = Matrix::new_rotation(tilt + self.rotate.at(time).to_radians());
        let scaling = Matrix::new_nonuniform_scaling;
        Placement {
            to_canvas: translation(center) * turn * scaling(&scale) * translation(-focus),
            to_source: translation(focus) * scaling(&scale.map(f64::recip)) * turn.transpose() * translation(-center),
            window,
        }
    }

    /// At the key where the picture is largest.
    pub fn closest(&self, source: Size, canvas: Size) -> Placement {
        let times = [&self.zoom].into_iter().chain(&self.crop).flat_map(Track::keys).map(|key| key.at);
        let scale = |placement: &Placement| placement.to_canvas.fixed_view::<2, 2>(0, 0).determinant().abs();
        let placements = times.map(|time| self.at(source, canvas, time));
        placements.max_by(|a, b| scale(a).total_cmp(&scale(b))).expect("a track has a key")
    }

    /// That of its blurred self, which is upright and covers the canvas. A subject that is fitted would show twice
    /// in that, so there it lies under the picture, and its edges go on.
    pub fn of_its_fill(&self) -> Self {
        let is_fitted = self.eyes.is_some() || (self.subject.is_some() && self.fit == Fit::Subject);
        if is_fitted { self.clone() } else { Self { crop: self.crop.clone(), ..Self::plain(Fit::Cover) } }
    }
}
