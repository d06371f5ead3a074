//! Runs one of libavfilter's filters. The library is loaded when first needed: linked, it and all that it pulls in
//! would make every start half as long again.
#![allow(unsafe_code)]

use super::av::{self, ffi as sys};
use super::ffi::check;
use std::ffi::{CStr, CString, c_char, c_int, c_uint, c_void};
use std::ptr::{null, null_mut};

type Handle = *mut c_void;

pub struct Library {
    graph_alloc: unsafe extern "C" fn() -> Handle,
    graph_free: unsafe extern "C" fn(*mut Handle),
    graph_config: unsafe extern "C" fn(Handle, Handle) -> c_int,
    get_by_name: unsafe extern "C" fn(*const c_char) -> Handle,
    create_filter: unsafe extern "C" fn(*mut Handle, Handle, *const c_char, *const c_char, Handle, Handle) -> c_int,
    link: unsafe extern "C" fn(Handle, c_uint, Handle, c_uint) -> c_int,
    write_frame: unsafe extern "C" fn(Handle, *const sys::AVFrame) -> c_int,
    get_frame: unsafe extern "C" fn(Handle, *mut sys::AVFrame) -> c_int,
}

/// A download has it within itself.
#[cfg(own_ffmpeg)]
pub fn library() -> Option<&'static Library> {
    #[link(name = "avfilter")]
    unsafe extern "C" {
        fn avfilter_graph_alloc() -> Handle;
        fn avfilter_graph_free(_: *mut Handle);
        fn avfilter_graph_config(_: Handle, _: Handle) -> c_int;
        fn avfilter_get_by_name(_: *const c_char) -> Handle;
        fn avfilter_graph_create_filter(
            _: *mut Handle,
            _: Handle,
            _: *const c_char,
            _: *const c_char,
            _: Handle,
            _: Handle,
        ) -> c_int;
        fn avfilter_link(_: Handle, _: c_uint, _: Handle, _: c_uint) -> c_int;
        fn av_buffersrc_write_frame(_: Handle, _: *const sys::AVFrame) -> c_int;
        fn av_buffersink_get_frame(_: Handle, _: *mut sys::AVFrame) -> c_int;
    }
    static LINKED: Library = Library {
        graph_alloc: avfilter_graph_alloc,
        graph_free: avfilter_graph_free,
        graph_config: avfilter_graph_config,
        get_by_name: avfilter_get_by_name,
        create_filter: avfilter_graph_create_filter,
        link: avfilter_link,
        write_frame: av_buffersrc_write_frame,
        get_frame: av_buffersink_get_frame,
    };
    Some(&LINKED)
}

/// The libavfilter of the same release as the libraries that are linked.
#[cfg(not(own_ffmpeg))]
pub fn library() -> Option<&'static Library> {
    /// libavformat's major version less libavfilter's, in every release from 4.0 to 9.
    const VERSION_GAP: u32 = 51;
    static LIBRARY: std::sync::OnceLock<Option<Library>> = std::sync::OnceLock::new();
    let find = || {
        let major = (av::format::version() >> 16).checked_sub(VERSION_GAP)?;
        let name = match std::env::consts::OS {
            "macos" => format!("libavfilter.{major}.dylib"),
            "windows" => format!("avfilter-{major}.dll"),
            _ => format!("libavfilter.so.{major}"),
        };
        // Homebrew's libraries lie where the loader does not look by itself. This text lies in libavformat.
        let libavformat = crate::system::library::file_of(av::format::license().as_ptr().cast());
        libavformat.and_then(|file| load(&file.with_file_name(&name))).or_else(|| load(name.as_ref()))
    };
    LIBRARY.get_or_init(find).as_ref()
}

#[cfg(not(own_ffmpeg))]
fn load(file: &std::path::Path) -> Option<Library> {
    // SAFETY: each symbol has the type that libavfilter's headers give it, and the library is never unloaded.
    unsafe {
        let loaded = std::mem::ManuallyDrop::new(libloading::Library::new(file).ok()?);
        Some(Library {
            graph_alloc: *loaded.get("avfilter_graph_alloc").ok()?,
            graph_free: *loaded.get("avfilter_graph_free").ok()?,
            graph_config: *loaded.get("avfilter_graph_config").ok()?,
            get_by_name: *loaded.get("avfilter_get_by_name").ok()?,
            create_filter: *loaded.get("avfilter_graph_create_filter").ok()?,
            link: *loaded.get("avfilter_link").ok()?,
            write_frame: *loaded.get("av_buffersrc_write_frame").ok()?,
            get_frame: *loaded.get("av_buffersink_get_frame").ok()?,
        })
    }
}

pub struct Filter {
    library: &'static Library,
    graph: Handle,
    source: Handle,
    sink: Handle,
}

// SAFETY: the graph is owned and has no tie to the thread that made it.
unsafe impl Send for Filter {}

impl Filter {
    /// For frames with the size and format of `model`.
    pub fn new(name: &CStr, options: &str, model: &av::frame::Video, threads: usize) -> Result<Self, av::Error> {
        let library = library().ok_or(av::Error::FilterNotFound)?;
        // SAFETY: takes nothing. Null is refused below, and freeing it does nothing.
        let graph = unsafe { (library.graph_alloc)() };
        let mut filter = Self { library, graph, source: null_mut(), sink: null_mut() };
        if filter.graph.is_null() {
            return Err(av::Error::Other { errno: av::error::ENOMEM });
        }
        // SAFETY: a graph is an object with options.
        check(unsafe { sys::av_opt_set_int(filter.graph, c"threads".as_ptr(), threads as i64, 0) })?;
        let format = sys::AVPixelFormat::from(model.format()) as c_int;
        let frames = format!("video_size={}x{}:pix_fmt={format}:time_base=1/25", model.width(), model.height());
        filter.source = filter.add(c"buffer", Some(&frames))?;
        let middle = filter.add(name, Some(options))?;
        filter.sink = filter.add(c"buffersink", None)?;
        // SAFETY: all three belong to the graph, and ffmpeg checks the numbers of their pads.
        unsafe {
            check((library.link)(filter.source, 0, middle, 0))?;
            check((library.link)(middle, 0, filter.sink, 0))?;
            check((library.graph_config)(filter.graph, null_mut()))?;
        }
        Ok(filter)
    }

    fn add(&mut self, name: &CStr, options: Option<&str>) -> Result<Handle, av::Error> {
        let options = options.map(CString::new).transpose().map_err(|_| av::Error::InvalidData)?;
        let mut added = null_mut();
        // SAFETY: the strings outlive the calls, a kind that is null is not used, and the graph owns what is added.
        unsafe {
            let kind = (self.library.get_by_name)(name.as_ptr());
            if kind.is_null() {
                return Err(av::Error::FilterNotFound);
            }
            let options = options.as_ref().map_or(null(), |options| options.as_ptr());
            check((self.library.create_filter)(&mut added, kind, name.as_ptr(), options, null_mut(), self.graph))?;
        }
        Ok(added)
    }

    /// `None` ends the input.
    pub fn push(&mut self, frame: Option<&av::frame::Video>) -> Result<(), av::Error> {
        // SAFETY: the source takes a reference of its own to a live frame, and null for the end.
        check(unsafe { (self.library.write_frame)(self.source, frame.map_or(null(), |frame| frame.as_ptr())) })
    }

    pub fn pull(&mut self) -> Result<av::frame::Video, av::Error> {
        let mut frame = av::frame::Video::empty();
        // SAFETY: the sink fills a frame that is allocated and empty.
        check(unsafe { (self.library.get_frame)(self.sink, frame.as_mut_ptr()) }).map(|()| frame)
    }
}

impl Drop for Filter {
    fn drop(&mut self) {
        // SAFETY: the graph is owned, and its filters are not used again.
        unsafe { (self.library.graph_free)(&mut self.graph) };
    }
}
