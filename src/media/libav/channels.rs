//! Gives decoded sound a plain layout of speakers, which every version of swresample takes.
#![cfg_attr(ffmpeg_7, allow(unsafe_code))]

use super::av::{self, ChannelLayout};

/// Afterwards the frame's layout owns no memory, so a copy of it may outlive the frame.
pub fn make_plain(frame: &mut av::frame::Audio) -> Result<(), av::Error> {
    #[cfg(ffmpeg_7)]
    put_in_native_order(frame)?;
    let layout = frame.channel_layout();
    if layout.is_empty() || layout.channels() != i32::from(frame.channels()) {
        frame.set_channel_layout(ChannelLayout::default(frame.channels().into()));
    }
    Ok(())
}

/// From ffmpeg 7, channels in any other order come with a map of their speakers, which is freed with the frame.
#[cfg(ffmpeg_7)]
fn put_in_native_order(frame: &mut av::frame::Audio) -> Result<(), av::Error> {
    use av::ffi as sys;
    let layout = frame.channel_layout().0;
    if layout.order == sys::AVChannelOrder::AV_CHANNEL_ORDER_NATIVE {
        return Ok(());
    }
    let count = layout.nb_channels.max(0) as usize;
    let mut speakers = Vec::new();
    if layout.order == sys::AVChannelOrder::AV_CHANNEL_ORDER_CUSTOM {
        // SAFETY: a custom layout has an entry for each channel. Its `id` is read as the integer that it is in C, since
        // not all its values are in Rust's enum.
        speakers
            .extend((0..count).map(|index| unsafe { (&raw const (*layout.u.map.add(index)).id).cast::<u32>().read() }));
    }
    let mask = speakers.iter().fold(0, |mask, speaker| mask | 1u64.checked_shl(*speaker).unwrap_or(0));
    let mut native = ChannelLayout::default(count as i32);
    if mask.count_ones() as usize == count {
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by_key(|channel| speakers[*channel]);
        reorder(frame, &order)?;
        // SAFETY: fills a layout that owns nothing.
        super::ffi::check(unsafe { sys::av_channel_layout_from_mask(&mut native.0, mask) })?;
    }
    // SAFETY: frees the map of a live frame, whose layout is replaced at once.
    unsafe { sys::av_channel_layout_uninit(&mut (*frame.as_mut_ptr()).ch_layout) };
    frame.set_channel_layout(native);
    Ok(())
}

/// Channel `n` becomes what channel `order[n]` was.
#[cfg(ffmpeg_7)]
fn reorder(frame: &mut av::frame::Audio, order: &[usize]) -> Result<(), av::Error> {
    super::ffi::make_writable(frame)?;
    let width = frame.format().bytes();
    let (planes, lanes) = if frame.is_planar() { (order.len(), 1) } else { (1, order.len()) };
    let length = frame.samples() * lanes * width;
    // SAFETY: a writable frame owns that many planes of that length, which do not overlap.
    let mut planes: Vec<&mut [u8]> = unsafe {
        let data = (*frame.as_mut_ptr()).extended_data;
        (0..planes).map(|plane| std::slice::from_raw_parts_mut(*data.add(plane), length)).collect()
    };
    let before: Vec<Vec<u8>> = planes.iter().map(|plane| plane.to_vec()).collect();
    for (to, from) in order.iter().enumerate() {
        let source = before[from / lanes].chunks(width).skip(from % lanes).step_by(lanes);
        let target = planes[to / lanes].chunks_mut(width).skip(to % lanes).step_by(lanes);
        target.zip(source).for_each(|(target, source)| target.copy_from_slice(source));
    }
    Ok(())
}
