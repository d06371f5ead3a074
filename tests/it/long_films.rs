//! Films through many photos: what is prepared when, what is kept, and sources that change meanwhile.

use crate::between::mottled;
use crate::support::*;
use serde_json::Value;
use std::ops::ControlFlow;
use warpline::{ErrorKind, Film, Options};

const SIZE: (u32, u32) = (96, 64);

fn photo(number: u32) -> Frame {
    paint(SIZE, |x, y| mottled(2.0, x + 3.0 * f64::from(number), y))
}

fn with_photos(count: u32) -> Desk {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("photos")).unwrap();
    (0..count).for_each(|number| desk.save(&format!("photos/{number}.png"), &photo(number)));
    desk.run("morph photos --frames 3 --save p.toml");
    desk
}

fn events(desk: &Desk, line: &str) -> Vec<Value> {
    stderr(&desk.run(&format!("{line} --progress json")))
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

/// Matching tells of a pair's start and of its end.
fn pairs_matched(events: &[Value], steps: u64) -> usize {
    let done = events.iter().filter(|event| event["event"] == "matching").map(|event| event["done"].as_u64().unwrap());
    done.filter(|done| done % steps != 0).map(|done| done / steps).collect::<std::collections::HashSet<_>>().len()
}

#[test]
fn only_what_is_shown_is_matched_as_it_is_needed_and_only_once() {
    let desk = with_photos(7);
    let one = events(&desk, "render p.toml --at 4f -o one.png");
    let steps = one[0]["total"].as_u64().unwrap();
    assert_eq!(pairs_matched(&one, steps), 1);
    assert_eq!(pairs_matched(&events(&desk, "render p.toml --chunk 3/3 -o parts.mkv"), steps), 2);

    let whole = events(&desk, "render p.toml -o whole.mkv");
    let first_frame = whole.iter().position(|event| event["event"] == "progress").unwrap();
    assert_eq!((pairs_matched(&whole[..first_frame], steps), pairs_matched(&whole, steps)), (1, 3));

    std::fs::rename(desk.path("photos"), desk.path("moved")).unwrap();
    assert_eq!(pairs_matched(&events(&desk, "morph moved --frames 3 -o again.mkv"), steps), 0);
    let fresh = succeeded(
        desk.command("morph moved --frames 3 -o - --format raw").env("WARPLINE_CACHE", "off").output().unwrap(),
    );
    assert!(
        desk.decode("again.mkv", SIZE) == split(&fresh.stdout, SIZE)
            && desk.decode("whole.mkv", SIZE)[4] == desk.open("one.png")
    );
    let middle = paint(SIZE, |x, y| mottled(2.0, x + 4.5, y));
    assert!(mean_error(&desk.open("one.png"), &middle) < 1.5);

    desk.save("moved/3.png", &photo(2));
    assert_eq!(pairs_matched(&events(&desk, "morph moved --frames 3 -o other.mkv"), steps), 2);
}

#[test]
fn cut_outs_tell_of_themselves_one_photo_at_a_time() {
    let desk = with_photos(3);
    let events =
        events(&desk, "render p.toml --set sources.0.cutout=true --set sources.2.cutout=true --at 1f -o out.png");
    let cutouts: Vec<&Value> = events.iter().filter(|event| event["event"] == "cutout").collect();
    assert!(cutouts.len() == 2 && events[0] == *cutouts[0] && cutouts[0]["done"] == 0, "{events:?}");
}

#[test]
fn the_library_prepares_a_long_film_as_it_goes_and_can_be_stopped_meanwhile() {
    let desk = with_photos(7);
    // Unlike any other, so that no cache has it.
    desk.save("photos/0.png", &noise(SIZE, std::process::id()));
    std::fs::write(desk.path("photos/6.png"), &desk.read("photos/6.png")[..200]).unwrap();
    let film = Film::load(desk.path("p.toml")).unwrap();
    assert_eq!(film.draw(5).unwrap().pixels().as_flattened(), photo(2).as_raw());
    assert_eq!(film.draw(16).err().unwrap().kind(), ErrorKind::File);
    let mut calls = Vec::new();
    let stopped = film.render(desk.path("out.mkv"), &Options::default(), |progress| {
        calls.push(progress.done);
        ControlFlow::Break(())
    });
    assert_eq!((stopped.unwrap_err().kind(), calls), (ErrorKind::Cancelled, vec![0]));
    assert!(!desk.path("out.mkv").exists());
}

#[test]
fn a_source_that_is_replaced_after_it_was_first_read_is_named() {
    let desk = with_photos(2);
    let film = Film::load(desk.path("p.toml")).unwrap();
    desk.save("new.png", &photo(5));
    std::fs::rename(desk.path("new.png"), desk.path("photos/1.png")).unwrap();
    let notes = film.render(desk.path("out.mkv"), &Options::default(), |_| ControlFlow::Continue(())).unwrap();
    mentions(&format!("{notes:?}"), &["1.png was changed"]);
}
