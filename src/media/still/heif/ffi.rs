//! The calls into libheif, as declared in its `heif.h`. All exist from version 1.12 on.

use super::Codec;
use crate::geometry::Size;
use std::ffi::{CStr, OsString, c_char, c_int, c_void};
use std::ptr::{null, null_mut};
use std::sync::OnceLock;

const NAMES: &[&str] = if cfg!(target_os = "macos") {
    &[
        "libheif.1.dylib",
        "/opt/homebrew/lib/libheif.1.dylib",
        "/usr/local/lib/libheif.1.dylib",
        "/opt/local/lib/libheif.1.dylib",
    ]
} else if cfg!(windows) {
    &["libheif.dll", "heif.dll"]
} else {
    &["libheif.so.1", "libheif.so", "/home/linuxbrew/.linuxbrew/lib/libheif.so.1"]
};

const COLORSPACE_RGB: c_int = 1;
const CHROMA_RGBA: c_int = 11;
const CHROMA_RRGGBBAA_LE: c_int = 15;
const CHANNEL_INTERLEAVED: c_int = 10;

type Object = *mut c_void;

#[repr(C)]
struct Status {
    code: c_int,
    subcode: c_int,
    message: *const c_char,
}

/// The start of `heif_color_profile_nclx`.
#[repr(C)]
struct Nclx {
    version: u8,
    primaries: c_int,
    transfer: c_int,
}

impl Status {
    fn check(self) -> Result<(), String> {
        match self.code {
            0 => Ok(()),
            code if self.message.is_null() => Err(format!("error {code}.{}", self.subcode)),
            // SAFETY: the message is a C string that lasts until the next call on its object.
            _ => Err(unsafe { CStr::from_ptr(self.message) }.to_string_lossy().into_owned()),
        }
    }
}

macro_rules! functions {
    ($($name:ident($($argument:ty),*) $(-> $result:ty)?;)*) => {
        pub struct Library {
            $($name: unsafe extern "C" fn($($argument),*) $(-> $result)?,)*
            code: libloading::Library,
        }

        impl Library {
            fn bind(code: libloading::Library) -> Option<Self> {
                // SAFETY: the types are those of `heif.h`, and `code` stays loaded as long as the pointers are held.
                unsafe { Some(Self { $($name: *code.get(concat!("heif_", stringify!($name))).ok()?,)* code }) }
            }
        }
    };
}

functions! {
    have_decoder_for_format(c_int) -> c_int;
    context_alloc() -> Object;
    context_free(Object);
    context_read_from_memory_without_copy(Object, *const u8, usize, *const c_void) -> Status;
    context_get_primary_image_handle(Object, *mut Object) -> Status;
    image_handle_release(Object);
    image_handle_get_width(Object) -> c_int;
    image_handle_get_height(Object) -> c_int;
    image_handle_get_luma_bits_per_pixel(Object) -> c_int;
    image_handle_has_alpha_channel(Object) -> c_int;
    image_handle_is_premultiplied_alpha(Object) -> c_int;
    image_handle_get_raw_color_profile_size(Object) -> usize;
    image_handle_get_raw_color_profile(Object, *mut u8) -> Status;
    image_handle_get_nclx_color_profile(Object, *mut *mut Nclx) -> Status;
    nclx_color_profile_free(*mut Nclx);
    decode_image(Object, *mut Object, c_int, c_int, *const c_void) -> Status;
    image_get_width(Object, c_int) -> c_int;
    image_get_height(Object, c_int) -> c_int;
    image_get_bits_per_pixel_range(Object, c_int) -> c_int;
    image_get_plane_readonly(Object, c_int, *mut c_int) -> *const u8;
    image_release(Object);
}

pub fn library() -> Option<&'static Library> {
    static LIBRARY: OnceLock<Option<Library>> = OnceLock::new();
    let find = || match std::env::var_os("WARPLINE_LIBHEIF").filter(|name| !name.is_empty()) {
        Some(name) => Library::load(name),
        None => NAMES.iter().find_map(|name| Library::load(name.into())),
    };
    LIBRARY.get_or_init(find).as_ref()
}

impl Library {
    fn load(name: OsString) -> Option<Self> {
        // SAFETY: loading libheif runs only its own initialisers, which ask nothing of us.
        let library = Self::bind(unsafe { libloading::Library::new(name) }.ok()?)?;
        // SAFETY: this is the type of `heif_init`, which takes null for its defaults. Older versions do without it.
        unsafe {
            if let Ok(init) = library.code.get::<unsafe extern "C" fn(Object) -> Status>("heif_init") {
                // A plugin that fails to load shows later, as a missing decoder.
                init(null_mut());
            }
        }
        Some(library)
    }

    pub fn decodes(&self, codec: Codec) -> bool {
        // SAFETY: the argument is a `heif_compression_format`.
        unsafe { (self.have_decoder_for_format)(codec as c_int) != 0 }
    }

    pub fn open(&'static self, bytes: Vec<u8>) -> Result<Photo, String> {
        // SAFETY: the context and the handle are checked before use, and `Photo` keeps `bytes` until they are freed.
        unsafe {
            let context = Owned::new((self.context_alloc)(), self.context_free)?;
            (self.context_read_from_memory_without_copy)(context.0, bytes.as_ptr(), bytes.len(), null()).check()?;
            let mut handle = null_mut();
            (self.context_get_primary_image_handle)(context.0, &mut handle).check()?;
            let handle = Owned::new(handle, self.image_handle_release)?;
            Ok(Photo {
                width: (self.image_handle_get_width)(handle.0),
                height: (self.image_handle_get_height)(handle.0),
                bits: (self.image_handle_get_luma_bits_per_pixel)(handle.0),
                alpha: (self.image_handle_has_alpha_channel)(handle.0) != 0,
                premultiplied: (self.image_handle_is_premultiplied_alpha)(handle.0) != 0,
                library: self,
                handle,
                _context: context,
                _bytes: bytes,
            })
        }
    }
}

/// One of libheif's objects, and the function that frees it.
struct Owned(Object, unsafe extern "C" fn(Object));

impl Owned {
    fn new(object: Object, free: unsafe extern "C" fn(Object)) -> Result<Self, String> {
        if object.is_null() { Err("libheif gave no picture".into()) } else { Ok(Self(object, free)) }
    }
}

impl Drop for Owned {
    fn drop(&mut self) {
        // SAFETY: the object is live, has no other owner, and came paired with this function.
        unsafe { (self.1)(self.0) }
    }
}

/// A file's main picture. Each field is dropped before what it refers to.
pub struct Photo {
    pub width: c_int,
    pub height: c_int,
    pub bits: c_int,
    pub alpha: bool,
    pub premultiplied: bool,
    library: &'static Library,
    handle: Owned,
    _context: Owned,
    _bytes: Vec<u8>,
}

impl Photo {
    pub fn icc(&self) -> Option<Vec<u8>> {
        // SAFETY: the handle is live, and the buffer has the size that libheif asks for.
        unsafe {
            let length = (self.library.image_handle_get_raw_color_profile_size)(self.handle.0);
            let mut icc = (length > 0).then(|| vec![0; length])?;
            (self.library.image_handle_get_raw_color_profile)(self.handle.0, icc.as_mut_ptr()).check().ok()?;
            Some(icc)
        }
    }

    /// The code points of the primaries and the transfer curve.
    pub fn nclx(&self) -> Option<(u8, u8)> {
        let mut nclx = null_mut();
        // SAFETY: the handle is live; the profile is checked for null, and read before it is freed.
        let (primaries, transfer) = unsafe {
            (self.library.image_handle_get_nclx_color_profile)(self.handle.0, &mut nclx).check().ok()?;
            let codes = nclx.as_ref().map(|nclx| (nclx.primaries, nclx.transfer))?;
            (self.library.nclx_color_profile_free)(nclx);
            codes
        };
        Some((primaries.try_into().ok()?, transfer.try_into().ok()?))
    }

    /// Rows of RGBA without padding, two bytes a sample if `deep`, and how many bits a sample uses.
    pub fn decode(&self, size: Size, deep: bool) -> Result<(Vec<u8>, c_int), String> {
        let library = self.library;
        let (chroma, length) = if deep { (CHROMA_RRGGBBAA_LE, size.width * 8) } else { (CHROMA_RGBA, size.width * 4) };
        let (mut image, mut stride) = (null_mut(), 0);
        // SAFETY: the handle and the image are live, and rows are read only once the plane is known to hold them.
        unsafe {
            (library.decode_image)(self.handle.0, &mut image, COLORSPACE_RGB, chroma, null()).check()?;
            let image = Owned::new(image, library.image_release)?;
            let plane = (library.image_get_plane_readonly)(image.0, CHANNEL_INTERLEAVED, &mut stride);
            let sides =
                [library.image_get_width, library.image_get_height].map(|get| get(image.0, CHANNEL_INTERLEAVED));
            let stride = usize::try_from(stride).unwrap_or(0);
            if plane.is_null() || stride < length || sides != [size.width as c_int, size.height as c_int] {
                return Err("its picture does not match its header".into());
            }
            let mut samples = Vec::with_capacity(length * size.height);
            (0..size.height).for_each(|y| samples.extend(std::slice::from_raw_parts(plane.add(y * stride), length)));
            Ok((samples, (library.image_get_bits_per_pixel_range)(image.0, CHANNEL_INTERLEAVED)))
        }
    }
}
