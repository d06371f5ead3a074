//! Adds a map of its own, sliding bands of rows, and reads a frame's pixels: `cargo run --example custom_map -- out.png`.

use warpline::Film;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let output = std::env::args_os().nth(1).ok_or("usage: custom_map OUT.png")?;
    let mut film = Film::load(concat!(env!("CARGO_MANIFEST_DIR"), "/projects/cat-to-tiger/project.toml"))?;
    // A backward map says where each output position reads from.
    film.add_map(|x, y, seconds| {
        let direction = if (y / 40.0) as i32 % 2 == 0 { 1.0 } else { -1.0 };
        (x + direction * 20.0 * seconds as f32, y)
    });
    let frame = film.draw(60)?;
    let (width, height) = frame.size();
    image::save_buffer(output, frame.pixels().as_flattened(), width, height, image::ColorType::Rgba8)?;
    Ok(())
}
