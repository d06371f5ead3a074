//! What a newcomer types, and what they are told.

use crate::support::*;

const SIZE: (u32, u32) = (64, 48);

fn desk() -> Desk {
    let desk = Desk::new();
    for (name, seed) in [("a", 1), ("b", 2)] {
        desk.save(&format!("{name}.png"), &noise(SIZE, seed));
        desk.points(&format!("{name}.txt"), &[(20.0, 10.0 + f64::from(seed)), (44.0, 12.0), (30.0, 36.0)]);
    }
    desk
}

#[test]
fn sizes_keep_the_picture_s_shape() {
    let desk = desk();
    desk.save("upright.png", &noise((48, 64), 1));
    for (input, size, expected) in [
        ("a", "120p", (160, 120)),
        ("upright", "120p", (120, 160)),
        ("a", "100", (100, 76)),
        ("a", "x30", (40, 30)),
        ("a", "50%", (32, 24)),
        ("a", "31×17px", (31, 17)),
    ] {
        for flag in [format!("--size {size}"), format!("--set output.size={size}")] {
            desk.run(&format!("apply {input}.png {flag} -o out.png"));
            assert_eq!(desk.open("out.png").dimensions(), expected, "{flag}");
        }
    }
    mentions(&desk.fails(2, "apply a.png --size big -o out.png"), &["1080p"]);
    mentions(&desk.fails(2, "apply a.png --size 900000% -o out.png"), &["limit"]);
}

#[test]
fn other_spellings_mean_the_same() {
    let desk = desk();
    let apply = "apply a.png --duration 3f -e";
    let morph = "morph a.png b.png --frames 4";
    for (start, typed, plain) in [
        (apply, "'twirl angle=0...270'", "'twirl angle=0..270'"),
        (apply, "'twirl angle=90deg radius=20px centre=10px,30'", "'twirl angle=90 radius=20 center=10,30'"),
        (apply, "'twirl angle=0°..50% ease=ease-in'", "'twirl angle=0..180 ease=in'"),
        (apply, "'corner-pin corners=5,5;60,0;60,40;0,40'", "'corner_pin corners=5,5;60,0;60,40;0,40'"),
        (morph, "--ease ease-in-out --method thin-plate --shape 0...1", "--ease in-out --method thin_plate"),
        ("morph a.png b.png", "--duration 200ms", "--duration 0.2"),
        ("morph a.png b.png", "--duration 01:30 --at 0:45", "--duration 90 --at 45"),
    ] {
        assert!(
            desk.frames(&format!("{start} {typed}"), SIZE) == desk.frames(&format!("{start} {plain}"), SIZE),
            "{typed}"
        );
    }
    let project = |effect: &str| {
        format!("sources.a.path = 'a.png'\nclips = [{{ source = 'a', effects = [{{ type = 'twirl', {effect} }}] }}]")
    };
    assert!(
        desk.render(&project("centre = ['9px', 9], angle = '45deg'"), SIZE)
            == desk.render(&project("center = [9, 9], angle = 45"), SIZE)
    );
    assert_eq!(desk.json("check p.toml --json --set clips.0.duration=1:00")["frames"], 1800);
    mentions(&stderr(&desk.run("apply a.png -e 'twirl angle=50%' -o out.png")), &["whole turn"]);
}

#[test]
fn a_folder_stands_for_its_pictures_in_natural_order() {
    let desk = desk();
    std::fs::create_dir(desk.path("set")).unwrap();
    for (name, level) in [("p10", 90), ("P2", 50), ("p1", 10)] {
        desk.save(&format!("set/{name}.png"), &flat(SIZE, [level; 3]));
        desk.write(&format!("set/{name}.txt"), desk.read("a.txt"));
    }
    desk.write("set/._p1.png", "a resource fork");
    let levels: Vec<u8> =
        desk.frames("morph set --frames 2", SIZE).iter().map(|frame| frame.get_pixel(9, 9)[0]).collect();
    assert_eq!(levels, [10, 50, 50, 90]);
    // The second time, the first result lies among them.
    for weights in ["1,0,0", "0,0,1"] {
        desk.run(&format!("average set --weights {weights} -o set/mean.png"));
    }
    assert_eq!(desk.open("set/mean.png").get_pixel(30, 20)[0], 90);
}

#[test]
fn json_may_escape_an_emoji() {
    let desk = desk();
    desk.write("\u{1f600}.png", desk.read("a.png"));
    desk.write(
        "p.json",
        r#"{"version": 1, "sources": {"a": {"path": "\ud83d\ude00.png"}}, "clips": [{"source": "a"}]}"#,
    );
    mentions(&String::from_utf8_lossy(&desk.run("check p.json").stdout), &["1 frame at"]);
}

#[test]
fn messages_name_the_cause() {
    let desk = desk();
    desk.write("cut.mov", b"\0\0\0\x14ftypqt  \0\0\x02\0qt  \0\0\x10\0mdat");
    desk.write("other.json", r#"{"things": [{"label": "a"}]}"#);
    for (status, line, words) in [
        (1, "apply a.png -o none/out.mp4", "there is no folder none"),
        (2, "apply a.png -o out", "no extension"),
        (1, "render a.png -o out.mp4", "warpline apply"),
        (1, "check nothing.toml", "paths count from"),
        (1, "apply cut.mov -o out.png", "(Invalid data"),
        (1, "apply a.png --size 20000x8 -o out.webp", "at most 16383"),
        (1, "morph a.png b.png --points other.json other.json -o out.png", "`things` is not a point"),
        (2, "morph a.png b.png --points a.txt -o out.png", "1 file for 2 inputs"),
        (2, "morph a.png -o out.png", "two or more"),
    ] {
        mentions(&desk.fails(status, line), &[words]);
    }
    let help = String::from_utf8(desk.run("farm --help").stdout).unwrap();
    assert!(help.contains("--range") && ["--at ", "--sheet", "--stmap"].iter().all(|flag| !help.contains(flag)));
}
