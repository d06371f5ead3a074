//! Text, colours, SVG and captions.

use crate::support::*;
use std::io::Write;

const SIZE: (u32, u32) = (320, 180);
/// In Noto Sans, as fractions of its size.
const CAPITAL_HEIGHT: f64 = 0.714;

fn is_lit([_, green, ..]: [u8; 4]) -> bool {
    green > 127
}

fn project(source: &str) -> String {
    format!("output.size = [320, 180]\nsources.t = {{ {source} }}\nclips = [{{ source = 't' }}]")
}

fn drawn(desk: &Desk, source: &str) -> Frame {
    desk.render(&project(source), SIZE).remove(0)
}

/// The pixels of a row that are neither black nor white.
fn soft_pixels(frame: &Frame, y: u32) -> usize {
    (0..frame.width()).filter(|x| (12..243).contains(&frame.get_pixel(*x, y)[1])).count()
}

#[test]
fn text_is_centred_sized_placed_and_broken_into_lines() {
    let desk = Desk::new();
    let [left, top, right, bottom] = bounds_of(&drawn(&desk, "text = 'HOH', size = 70"), is_lit);
    assert_near(&[left + right, top + bottom], &[319.0, 179.0], 6.0);
    assert_near(&[bottom - top + 1], &[70.0 * CAPITAL_HEIGHT], 2.5);
    let placed = "text = 'H', size = 20, position = [200, '25%'], box = '#fff'";
    let [left, top, _, bottom] = bounds_of(&drawn(&desk, &format!("{placed}, align = 'left'")), is_lit);
    assert_near(&[left, top + bottom], &[200.0, 89.0], 1.0);
    assert_near(&[bounds_of(&drawn(&desk, &format!("{placed}, align = 'right'")), is_lit)[2]], &[200.0], 1.0);

    let wrapped = drawn(&desk, "text = 'HHH HHH HHH', size = 30, wrap = '30%'");
    assert_eq!(worst(&wrapped, &drawn(&desk, r#"text = "HHH\nHHH\nHHH", size = 30"#)), 0);
    let [left, _, right, _] = bounds_of(&drawn(&desk, "text = 'Unbreakable', size = 400"), is_lit);
    assert!((16..30).contains(&left) && (290..304).contains(&right), "{left} {right}");
}

#[test]
fn an_outline_and_a_shadow_lie_around_the_letters() {
    let desk = Desk::new();
    let letter = bounds_of(&drawn(&desk, "text = 'H', size = 90"), is_lit).map(f64::from);
    let outlined = drawn(&desk, "text = 'H', size = 90, outline = '#f00', outline_width = 5");
    assert_near(&bounds_of(&outlined, is_lit), &letter, 1.0);
    assert_near(
        &bounds_of(&outlined, |[red, ..]| red > 127),
        &[letter[0] - 5.0, letter[1] - 5.0, letter[2] + 5.0, letter[3] + 5.0],
        1.0,
    );
    let [_, top, _, bottom] = bounds_of(&drawn(&desk, "text = 'H', size = 90, shadow = '#f00'"), |[red, ..]| red > 60);
    assert!(f64::from(bottom) > letter[3] + 4.0 && f64::from(top) >= letter[1] - 1.0);
}

#[test]
fn an_outline_is_solid_and_stays_outside_clear_letters() {
    let desk = Desk::new();
    let (solid, hollow) = ("text = 'H', size = 90", "text = 'H', size = 90, color = 'transparent', outline = '#fff'");
    let (solid, hollow) = (drawn(&desk, solid), drawn(&desk, hollow));
    assert!(hollow.pixels().filter(|pixel| is_lit(pixel.0)).count() > 500);
    assert!(solid.pixels().zip(hollow.pixels()).all(|(letter, outline)| letter[1] < 255 || outline[1] < 3));

    let dot = drawn(&desk, "text = '.', size = 60, outline = '#fff', outline_width = 25");
    let [left, top, right, bottom] = bounds_of(&dot, is_lit);
    assert!(right - left > 50 && (left + 2..right - 1).all(|x| dot.get_pixel(x, top.midpoint(bottom))[1] == 255));
}

#[test]
fn an_svg_may_name_a_face_as_illustrator_does_and_what_is_not_drawn_is_named() {
    let desk = Desk::new();
    let write = |body: &str| {
        desk.write("a.svg", format!("<svg xmlns='http://www.w3.org/2000/svg' width='320' height='180'>{body}</svg>"))
    };
    let in_font = |font: &str| {
        write(&format!("<text y='99' font-size='70' fill='#fff' {font}>Bold</text>"));
        drawn(&desk, "path = 'a.svg'")
    };
    assert_eq!(worst(&in_font("font-family='NotoSans-Bold'"), &in_font("font-weight='bold'")), 0);
    assert_eq!(stderr(&desk.run("apply a.svg -o a.png")), "");
    write("<rect width='9' height='9' fill='var(--a)'/><flowRoot><flowPara>Words</flowPara></flowRoot>");
    mentions(&stderr(&desk.run("apply a.svg -o a.png")), &["flowed text, CSS variables", "plain SVG"]);
}

#[test]
fn text_and_svg_are_drawn_at_the_size_at_which_they_are_shown() {
    let desk = Desk::new();
    desk.write(
        "a.svg",
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 16 9'><path d='M7.1 0h1.7v9h-1.7z' fill='#fff'/></svg>",
    );
    for source in ["text = 'l', size = 40", "path = 'a.svg'"] {
        desk.project(&project(source));
        assert!(soft_pixels(&desk.frames("render p.toml --size 400%", (1280, 720))[0], 360) <= 2, "{source}");
        for larger in ["clips.0.framing.zoom=6", "clips.0.effects=[{type=\"transform\",scale=6}]"] {
            assert!(
                soft_pixels(&desk.frames(&format!("render p.toml --set '{larger}'"), SIZE)[0], 90) <= 2,
                "{source} {larger}"
            );
        }
    }
    assert_near(&bounds_of(&drawn(&desk, "path = 'a.svg'"), is_lit), &[142.0, 0.0, 175.0, 179.0], 0.0);
}

#[test]
fn colours_have_the_names_of_css_and_green_is_a_green_screens() {
    let desk = Desk::new();
    for (name, levels) in [("Tomato", [255, 99, 71, 255]), ("green", [0, 255, 0, 255])] {
        assert_eq!(drawn(&desk, &format!("color = '{name}'")).get_pixel(9, 9).0, levels);
    }
}

#[test]
fn a_gradient_runs_evenly_and_a_backdrop_lasts_as_long_as_the_film() {
    let desk = Desk::new();
    let gradient = drawn(&desk, "color = ['#000', '#ff0', '#f0f'], gradient = 'right'");
    let expected = paint(SIZE, |x, _| {
        let along = (x + 0.5) / 160.0;
        [along.min(1.0), along.min(2.0 - along), (along - 1.0).max(0.0)].map(|value| 255.0 * value)
    });
    assert!(worst(&gradient, &expected) <= 1);
    let frames = desk.render(
        "output.size = [8, 8]
        sources = { back.color = '#0000ff', front.color = '#ff000080' }
        clips = [{ source = 'back' }, { source = 'front', layer = 1, start = '1f', duration = '2f' }]",
        (8, 8),
    );
    assert_eq!(
        Vec::from_iter(frames.iter().map(|frame| frame.get_pixel(7, 7).0)),
        [[0, 0, 255, 255], [128, 0, 127, 255], [128, 0, 127, 255]]
    );
}

#[test]
fn latin_needs_no_installed_font_and_what_is_missing_is_named() {
    let desk = Desk::new();
    desk.write("fonts.conf", "<fontconfig><dir>none</dir></fontconfig>");
    let bare = |source: &str| {
        desk.project(&project(source));
        let mut command = desk.command("render p.toml -o - --format raw");
        let output = succeeded(command.env("FONTCONFIG_FILE", desk.path("fonts.conf")).output().unwrap());
        (split(&output.stdout, SIZE).remove(0), stderr(&output))
    };
    let (plain, said) = bare("text = 'Zoë Łódź', font = 'bold'");
    assert_eq!((worst(&plain, &drawn(&desk, r#"text = "Zoe\u0308 Łódź", font = 'bold'"#)), &*said), (0, ""));
    let (stand_in, said) = bare("text = 'Zoë Łódź', font = 'No Such Bold'");
    assert_eq!(worst(&plain, &stand_in), 0);
    mentions(&said, &["no font `No Such Bold`", "p.toml:3"]);
    mentions(&bare("text = 'a 语'").1, &["no font has 语 (U+8BED)"]);
    desk.write("bad.ttf", "not a font");
    desk.project(&project("text = 'a', font = 'bad.ttf'"));
    mentions(&desk.fails(1, "check p.toml"), &["bad.ttf", "not a font"]);
}

#[test]
fn arabic_joins_and_runs_from_the_right_and_emoji_have_colours() {
    let desk = Desk::new();
    let line = |text: &str| drawn(&desk, &format!("text = \"{text}\", size = 80"));
    let is_inked = |frame: &Frame, x: u32| (0..180).any(|y| is_lit(frame.get_pixel(x, y).0));
    let joined = line("سسس");
    let [left, _, right, _] = bounds_of(&joined, is_lit);
    assert!((left..right).all(|x| is_inked(&joined, x)));
    // The tall alef comes first, so it stands on the right.
    let word = line("اس");
    let ([_, top, right, _], tallest) =
        (bounds_of(&word, is_lit), |y: u32| (0..320).find(|x| is_lit(word.get_pixel(*x, y).0)));
    assert!(tallest(top + 2).unwrap() + 15 > right);
    let heart = drawn(&desk, r#"text = "\u2764\ufe0f", size = 80, font = 'bold'"#);
    assert!(matches!(heart.get_pixel(160, 90).0, [200..=255, 0..100, 0..100, 255]), "{:?}", heart.get_pixel(160, 90));
    assert_eq!(stderr(&desk.run("check p.toml")), "");
}

#[test]
fn text_is_never_markup_and_an_svg_reads_no_other_file() {
    let desk = Desk::new();
    let markup = drawn(&desk, r##"text = '"/><rect width="999" height="999" fill="#f00"/>', size = 12"##);
    assert!(markup.pixels().all(|pixel| pixel[0] == pixel[1]) && markup.pixels().any(|pixel| is_lit(pixel.0)));

    desk.save("secret.png", &flat((4, 4), [255; 3]));
    let svg = |inside: &str| format!("<svg xmlns='http://www.w3.org/2000/svg' width='32' height='18'>{inside}</svg>");
    let image = |link: &str| format!("<image href='{link}' width='32' height='18'/>");
    let whole = desk.path("secret.png").display().to_string();
    let nested = format!("data:image/svg+xml,{}", svg(&image(&whole)).replace('<', "%3C").replace('\'', "%22"));
    for link in ["secret.png", &whole, &format!("file://{whole}"), &nested] {
        desk.write("a.svg", svg(&image(link)));
        assert!(!drawn(&desk, "path = 'a.svg'").pixels().any(|pixel| is_lit(pixel.0)), "{link}");
    }
    desk.write("a.svg", svg(&image("secret.png")));
    mentions(&stderr(&desk.run("check p.toml")), &["a.svg", "reads no other file", "secret.png"]);
}

#[test]
fn svg_is_read_as_programs_save_it_and_refused_past_its_limits() {
    let desk = Desk::new();
    let svg = "<?xml version='1.0'?>\n<!-- é -->\n<svg xmlns='http://www.w3.org/2000/svg' width='2in' height='1in'><rect width='50%' height='100%' fill='#fff'/></svg>";
    let packed = |bytes: &[u8]| {
        let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        packer.write_all(bytes).and_then(|()| packer.finish()).unwrap()
    };
    let in_utf16: Vec<u8> = format!("\u{feff}{svg}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let in_latin1: Vec<u8> = svg.chars().map(|letter| letter as u8).collect();
    for bytes in [svg.into(), packed(svg.as_bytes()), in_utf16, in_latin1] {
        desk.write("a.svg", bytes);
        assert_eq!(bounds_of(&desk.frames("apply a.svg --duration 1f", (192, 96))[0], is_lit), [0, 0, 95, 95]);
    }
    let deep = format!("<svg xmlns='http://www.w3.org/2000/svg'>{}", "<g>".repeat(100_000));
    let huge = packed(format!("{svg}{}", " ".repeat(17 << 20)).as_bytes());
    for (bytes, words) in
        [(deep.into(), "limit of 128"), (huge, "limit of 16 MiB"), (svg[..svg.len() - 9].into(), "cannot be used")]
    {
        desk.write("a.svg", bytes);
        mentions(&desk.fails(1, "apply a.svg -o a.png"), &["a.svg", words, "help: "]);
    }
}

#[test]
fn one_word_becomes_another_letter_by_letter_and_without_a_model() {
    let desk = Desk::new();
    desk.project(
        "output.size = [320, 180]
        sources = { a = { text = 'HIH', size = 40, position = [80, 50] }, b = { text = 'HIH', size = 80, position = [220, 120] } }
        clips = [{ source = 'a' }, { source = 'b', morph.duration = '3f' }]",
    );
    let output = succeeded(
        desk.command("render p.toml -o - --format raw").env("WARPLINE_MODELS", desk.path("")).output().unwrap(),
    );
    let (middle, expected) =
        (&split(&output.stdout, SIZE)[1], drawn(&desk, "text = 'HIH', size = 60, position = [150, 85]"));
    let wrong = middle.pixels().zip(expected.pixels()).filter(|(a, b)| a[1].abs_diff(b[1]) > 128).count();
    assert!(wrong < 20 && stderr(&output).is_empty(), "{wrong} {}", stderr(&output));
}

#[test]
fn captions_know_their_files_and_change_over_with_the_morph() {
    let desk = Desk::new();
    desk.save("Zoé 2021-03-04.png", &flat(SIZE, [40, 60, 200]));
    desk.save("b.jpg.png", &flat(SIZE, [40, 60, 200]));
    let mut jpeg = Vec::new();
    image::DynamicImage::from(flat(SIZE, [40, 60, 200]))
        .to_rgb8()
        .write_to(&mut std::io::Cursor::new(&mut jpeg), image::ImageFormat::Jpeg)
        .unwrap();
    let exif =
        b"\xff\xe1\0\x36Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x32\0\x02\0\0\0\x14\0\0\0\x1a\0\0\0\x001999:12:31 23:00:00\0";
    desk.write("20200101.jpg", [&jpeg[..2], exif, &jpeg[2..]].concat());
    let morph = |inputs: &str, flags: &str| {
        desk.frames(&format!("morph {inputs} --frames 5 --set clips.1.morph.auto=false {flags}"), SIZE)
    };
    let inputs = "'Zoé 2021-03-04.png' 20200101.jpg";
    let frames = morph(inputs, "--caption '{name}: {date} {x}'");
    let written = morph(
        inputs,
        "--set 'clips.0.caption=Zoé 2021-03-04: 2021-03-04 {x}' --set 'clips.1.caption=20200101: 1999-12-31 {x}'",
    );
    assert!(frames.iter().zip(&written).all(|(a, b)| worst(a, b) == 0));
    let [left, top, right, _] = bounds_of(&frames[0], |[.., blue, _]| blue < 100);
    assert!(top > 145 && (left + right).abs_diff(319) <= 1);
    let brightest = |frame: &Frame| frame.pixels().map(|pixel| pixel[0]).max().unwrap();
    assert!(brightest(&frames[0]) > 220 && brightest(&frames[2]) < 45 && brightest(&frames[4]) > 220);
    assert!(brightest(&morph(inputs, "--caption same")[2]) > 200);
    let red =
        morph(inputs, "--caption big --set captions.color=#f00 --set captions.size=50 --set captions.position=50%,20%");
    assert!(bounds_of(&red[0], |[red, green, ..]| red > 200 && green < 20)[3] < 90);
    let said =
        stderr(&desk.run("morph b.jpg.png 20200101.jpg --caption {date} --set clips.1.morph.auto=false -o a.png"));
    mentions(&said, &["the day on which the file was written", "b_jpg"]);
}

#[test]
fn a_video_is_dated_by_its_creation_time() {
    let desk = Desk::new();
    desk.encode(&[flat(SIZE, [40, 60, 200])], "25", "-metadata creation_time=2023-12-05T09:18:24Z 20200101.mp4");
    let captioned = |words: &str| desk.frames(&format!("apply 20200101.mp4 --set clips.0.caption=On_{words}"), SIZE);
    assert_eq!(worst(&captioned("{date}")[0], &captioned("2023-12-05")[0]), 0);
    assert!(worst(&captioned("{date}")[0], &captioned("2020-01-01")[0]) > 100);
}

#[test]
fn keys_that_a_source_has_no_use_for_are_refused() {
    let desk = Desk::new();
    for (source, words) in [
        ("path = 'a.png', text = 'a'", "has a `path` takes no `text`"),
        ("color = '#fff', size = 3", "is a colour takes no `size`"),
        ("font = 'bold'", "needs `path`, `text` or `color`"),
        (&format!("text = '{}'", "a".repeat(5001)), "past the limit of 5000"),
    ] {
        desk.project(&project(source));
        mentions(&desk.fails(1, "check p.toml"), &[words, "p.toml:3", "help: "]);
    }
}
