//! Colour effects, blur, colour matching and fades.

use crate::automatic::portrait;
use crate::sound::{heard, tone};
use crate::support::*;

const SIZE: (u32, u32) = (96, 64);

pub fn dusk() -> std::path::PathBuf {
    repository().join("projects/finished-film/dusk.cube")
}

fn applied(desk: &Desk, input: &str, flags: &str) -> Frame {
    desk.frames(&format!("apply {input} --duration 1f {flags}"), SIZE).remove(0)
}

fn mapped(picture: &Frame, change: impl Fn([f64; 3]) -> [f64; 3]) -> Frame {
    paint(picture.dimensions(), |x, y| {
        change(bilinear(picture, x, y).map(|level| level / 255.0)).map(|value| 255.0 * value)
    })
}

fn cube(steps: usize, colour: impl Fn([f64; 3]) -> [f64; 3]) -> String {
    let entry = |index: usize| {
        let [red, green, blue] =
            colour([1, steps, steps * steps].map(|stride| (index / stride % steps) as f64 / (steps - 1) as f64));
        format!("{red:.6} {green:.6} {blue:.6}\n")
    };
    (0..steps.pow(3)).map(entry).collect()
}

#[test]
fn color_follows_its_formula_in_bytes_in_floats_and_on_the_film() {
    let (desk, picture) = (Desk::new(), noise(SIZE, 1));
    desk.save("a.png", &picture);
    let luma = |[red, green, blue]: [f64; 3]| 0.2126 * red + 0.7152 * green + 0.0722 * blue;
    let expected = mapped(&picture, |colour| {
        let tint = [0.3, 0.0, -0.3].map(|stops: f64| (stops / 2.2).exp2());
        let lit = [0, 1, 2].map(|channel| colour[channel] * tint[channel] / luma(tint) * (0.4f64 / 2.2).exp2());
        lit.map(|value| 0.5 + 1.3 * (luma(lit) + 0.6 * (value - luma(lit)) - 0.5))
    });
    let effect = "-e 'color exposure=0.4 contrast=1.3 saturation=0.6 temperature=0.5'";
    let of_the_film = "--set 'effects=[{type=\"color\",exposure=0.4,contrast=1.3,saturation=0.6,temperature=0.5}]'";
    for flags in [effect, of_the_film] {
        for light in ["", "--set output.linear_light=true"] {
            assert!(worst(&applied(&desk, "a.png", &format!("{flags} {light}")), &expected) <= 1, "{flags} {light}");
        }
    }
    let keyed = desk.frames("apply a.png --duration 3f -e 'color saturation=1..0'", SIZE);
    assert!(worst(&keyed[0], &picture) == 0 && worst(&keyed[2], &mapped(&picture, |colour| [luma(colour); 3])) <= 1);

    let mut clear = flat(SIZE, [100; 3]);
    clear.pixels_mut().for_each(|pixel| pixel[3] = 77);
    desk.save("clear.png", &clear);
    assert_eq!(applied(&desk, "clear.png", "-e 'color exposure=2.2'").get_pixel(5, 5).0, [200, 200, 200, 77]);
    mentions(&desk.fails(2, "apply a.png -o b.png -e 'color edge=wrap'"), &["unknown key `edge`"]);
}

#[test]
fn a_lut_gives_what_ffmpeg_does() {
    let (desk, picture) = (Desk::new(), noise(SIZE, 2));
    desk.save("a.png", &picture);
    let look = |[red, green, blue]: [f64; 3]| [red * green, (blue - red).abs(), green.sqrt() * (1.0 - blue)];
    desk.write("a.cube", format!("LUT_3D_SIZE 5\n{}", cube(5, look)));
    desk.write("curves.cube", "LUT_1D_SIZE 3\n0 1 0\n0.8 0.5 0.1\n1 0 1\n");
    for (file, filter) in [("a.cube", "lut3d"), ("curves.cube", "lut1d")] {
        let theirs =
            &split(&desk.ffmpeg(&format!("-i a.png -vf {filter}={file} -f rawvideo -pix_fmt rgba -")), SIZE)[0];
        for light in ["", "--set output.linear_light=true"] {
            assert!(
                worst(&applied(&desk, "a.png", &format!("-e 'lut path={file}' {light}")), theirs) <= 1,
                "{file} {light}"
            );
        }
        let half = paint(SIZE, |x, y| {
            [0, 1, 2].map(|channel| (bilinear(theirs, x, y)[channel] + bilinear(&picture, x, y)[channel]) / 2.0)
        });
        assert!(worst(&applied(&desk, "a.png", &format!("-e 'lut path={file} amount=0.5'")), &half) <= 1);
    }
}

#[test]
fn cubes_are_read_with_their_domains_and_shapers_and_refused_when_broken() {
    let (desk, picture) = (Desk::new(), noise(SIZE, 3));
    desk.save("a.png", &picture);
    let (same, doubled) = (cube(2, |colour| colour), cube(2, |colour| colour.map(|value| 2.0 * value)));
    for text in [
        format!(
            "\u{feff}# made\r\nTITLE \"a # b\"\r\nLUT_3D_SIZE\t2\r\nLUT_IN_VIDEO_RANGE\r\n\r\n{}",
            same.replace('\n', " \r\n").replace('.', ",")
        ),
        format!("LUT_3D_SIZE 2\nDOMAIN_MIN 0 0 0\nDOMAIN_MAX 2 2 2\n{doubled}"),
        format!(
            "LUT_1D_SIZE 2\nLUT_1D_INPUT_RANGE 0 4\nLUT_3D_SIZE 2\nLUT_3D_INPUT_RANGE 0 0.5\n0 0 0\n1 1 1\n{doubled}"
        ),
    ] {
        desk.write("a.cube", &text);
        assert_eq!(worst(&applied(&desk, "a.png", "-e 'lut path=a.cube'"), &picture), 0, "{text}");
    }
    for (text, words) in [
        (format!("LUT_3D_SIZE 3\n{same}"), "8 entries, and its size asks for 27"),
        ("LUT_3D_SIZE 4000".to_owned(), "limit of 129"),
        (format!("LUT_3D_SIZE 2\n0 nan 0\n{same}"), "a.cube:2"),
        (format!("LUT_3D_SIZE 2\nDOMAIN_MAX 0 1 1\n{same}"), "not below"),
        (same.clone(), "no LUT_3D_SIZE"),
    ] {
        desk.write("a.cube", text);
        mentions(&desk.fails(1, "apply a.png -o b.png -e 'lut path=a.cube'"), &["a.cube", words, "help: "]);
    }
}

#[test]
fn blur_is_a_gaussian_at_any_width_and_size_and_keeps_its_place_among_warps() {
    let desk = Desk::new();
    desk.save("edge.png", &paint(SIZE, |x, _| [if x < 48.0 { 0.0 } else { 250.0 }; 3]));
    // The normal distribution's integral, to within 0.0003.
    let step = |sigma: f64, edge: f64| {
        move |x: f64, _| {
            let z = (x - edge) / sigma;
            [250.0 / (1.0 + (-1.5976 * z * (1.0 + 0.04417 * z * z)).exp()); 3]
        }
    };
    for sigma in [1.5, 4.0, 11.0] {
        assert!(
            worst(&applied(&desk, "edge.png", &format!("-e 'blur radius={sigma}'")), &paint(SIZE, step(sigma, 47.5)))
                <= 2,
            "{sigma}"
        );
    }
    let half = desk.frames("apply edge.png --duration 1f -e 'blur radius=8' --size 50%", (48, 32));
    assert!(worst(&half[0], &paint((48, 32), step(4.0, 23.5))) <= 2);
    let (blur, zoom) = ("-e 'blur radius=4'", "-e 'transform scale=2'");
    assert!(worst(&applied(&desk, "edge.png", &format!("{blur} {zoom}")), &paint(SIZE, step(8.0, 47.5))) <= 2);
    assert!(worst(&applied(&desk, "edge.png", &format!("{zoom} {blur}")), &paint(SIZE, step(4.0, 47.5))) <= 3);
    let flattened_first = applied(&desk, "edge.png", &format!("-e 'color contrast=50' {blur}"));
    assert!(worst(&flattened_first, &applied(&desk, "edge.png", &format!("{blur} -e 'color contrast=50'"))) > 90);
}

#[test]
fn match_color_undoes_a_change_of_light_and_evens_out_a_sequence() {
    let (desk, face) = (Desk::new(), portrait(&[((240.0, 160.0), 80.0, 0.0)]));
    desk.save("a.png", &face);
    desk.save("dim.png", &mapped(&face, |[red, green, blue]| [0.5 * red, 0.6 * green, 0.8 * blue]));
    let film = |matches: [&str; 2]| {
        let [first, second] = matches;
        let clips = format!(
            "clips = [{{ source = 'a', match_color = {first} }}, {{ source = 'dim', match_color = {second} }}]"
        );
        desk.render(&format!("sources = {{ a.path = 'a.png', dim.path = 'dim.png' }}\n{clips}"), (480, 320))
    };
    for second in ["true", "'a'"] {
        let frames = film(["false", second]);
        assert!(worst(&frames[0], &face) == 0 && mean_error(&frames[1], &face) < 1.5, "{second}");
    }
    let between = mapped(&face, |[red, green, blue]| [0.75 * red, 0.8 * green, 0.9 * blue]);
    assert!(film(["true"; 2]).iter().all(|frame| mean_error(frame, &between) < 1.5));
    mentions(&desk.fails(1, "check p.toml --set clips.0.match_color=din"), &["no source named `din`", "`dim`"]);
}

#[test]
fn layers_fade_as_one_to_the_background_and_sound_fades_with_them() {
    let desk = Desk::new();
    desk.ffmpeg("-f lavfi -i aevalsrc=0.5*sin(2*PI*1000*t):d=9:s=48000 tone.wav");
    desk.project(
        "output = { size = [8, 8], fps = 4, fade_in = 1, fade_out = '2f', background = '#000028' }
        sources = { red.color = '#c80000', green.color = '#00c800', tone.path = 'tone.wav' }
        clips = [{ source = 'red', duration = 3 }, { source = 'green', layer = 1, duration = 2, fade_out = 0.5 },
                 { source = 'tone', layer = -1, duration = 'rest', fade_in = 2 }]",
    );
    let colours = |flags: &str| {
        Vec::from_iter(
            desk.frames(&format!("render p.toml {flags}"), (8, 8)).iter().map(|frame| frame.get_pixel(3, 3).0),
        )
    };
    let opaque = colours("");
    assert_eq!(opaque.len(), 12);
    let expected = [
        (0, [0, 0, 40]),
        (1, [0, 50, 30]),
        (4, [0, 200, 0]),
        (6, [100, 100, 0]),
        (7, [200, 0, 0]),
        (10, [100, 0, 20]),
        (11, [0, 0, 40]),
    ];
    for (frame, colour) in expected {
        assert_eq!(opaque[frame][..3], colour, "{frame}");
    }
    assert_eq!(colours("--background transparent")[1], [0, 200, 0, 64]);
    desk.run("render p.toml -o out.mkv");
    let samples = heard(&desk, "out.mkv");
    assert_near(&[0.5, 1.5, 2.25, 2.75].map(|time| tone(&samples, time, 1000.0)), &[0.0625, 0.375, 0.5, 0.25], 0.01);
}
