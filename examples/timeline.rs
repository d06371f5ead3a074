//! Builds a timeline in code: a picture that comes back three times, each time more twirled.
//! `cargo run --example timeline -- picture.png out.mp4`

use serde_json::json;
use std::ops::ControlFlow;
use warpline::{Film, Options};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [picture, output] = &arguments[..] else { return Err("usage: timeline PICTURE OUT".into()) };
    let clip = |turns: u32| {
        let angle = json!([{ "at": 0, "value": 0, "ease": "in-out" }, { "at": "100%", "value": 120 * turns }]);
        let mut clip = json!({ "source": "picture", "duration": 1, "effects": [{ "type": "twirl", "angle": angle }] });
        if turns > 1 {
            clip["morph"] = json!({ "duration": 0.2, "auto": false });
        }
        clip
    };
    // The project format is the one way to describe a film, so all that a file can say can be said here.
    let project = json!({
        "version": 1,
        "output": { "fps": 25 },
        "sources": { "picture": { "path": picture } },
        "clips": (1..=3).map(clip).collect::<Vec<_>>(),
    });
    let film = Film::parse(&project.to_string(), ".")?;
    film.render(output, &Options::default(), |_| ControlFlow::Continue(()))?;
    println!("{} frames", film.frame_count());
    Ok(())
}
