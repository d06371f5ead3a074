//! Still pictures of every kind.

use crate::support::*;
use image::codecs::{jpeg::JpegEncoder, png::PngEncoder, tiff::TiffEncoder, webp::WebPEncoder};
use image::{DynamicImage, ImageBuffer, ImageEncoder, Rgb, Rgba};
use moxcms::ColorProfile;

const SIZE: (u32, u32) = (96, 64);

fn desk() -> Desk {
    let desk = Desk::new();
    DynamicImage::from(waves(SIZE)).into_rgb8().save(desk.path("a.png")).unwrap();
    desk
}

#[track_caller]
fn peer(desk: &Desk, program: &str, line: &str) {
    succeeded(desk.program(program, line).output().unwrap());
}

#[track_caller]
fn read(desk: &Desk, name: &str) -> DynamicImage {
    desk.run(&format!("apply {name} -o out.png"));
    image::open(desk.path("out.png")).unwrap()
}

#[track_caller]
fn refused(desk: &Desk, bytes: &[u8]) -> String {
    desk.write("bad.dat", bytes);
    desk.fails(1, "apply bad.dat -o never.png")
}

fn save_tagged(desk: &Desk, name: &str, image: &DynamicImage, icc: &[u8], exif: &[u8]) {
    fn write(mut encoder: impl ImageEncoder, image: &DynamicImage, icc: &[u8], exif: &[u8]) {
        if exif.is_empty() { encoder.set_icc_profile(icc.to_vec()) } else { encoder.set_exif_metadata(exif.to_vec()) }
            .unwrap();
        encoder.write_image(image.as_bytes(), image.width(), image.height(), image.color().into()).unwrap();
    }
    let file = std::fs::File::create(desk.path(name)).unwrap();
    match name.rsplit('.').next().unwrap() {
        "jpg" => write(JpegEncoder::new_with_quality(file, 100), image, icc, exif),
        "png" => write(PngEncoder::new(file), image, icc, exif),
        "tif" => write(TiffEncoder::new(file), image, icc, exif),
        _ => write(WebPEncoder::new_lossless(file), image, icc, exif),
    }
}

fn deep() -> DynamicImage {
    let colour = |x, y| Rgb([20_000 + x * 201, 22_000 + y * 203, 30_000 + x + y].map(|level: u32| level as u16));
    ImageBuffer::from_fn(SIZE.0, SIZE.1, colour).into()
}

fn translucent() -> Frame {
    let mut picture = waves(SIZE);
    picture.enumerate_pixels_mut().for_each(|(x, y, pixel)| pixel[3] = (1 + x * 2 + y) as u8);
    picture
}

/// The largest difference, in 8-bit levels.
fn apart(a: &DynamicImage, b: &DynamicImage) -> f32 {
    assert_eq!((a.width(), a.height()), (b.width(), b.height()));
    a.to_rgba32f().iter().zip(b.to_rgba32f().iter()).map(|(a, b)| 255.0 * (a - b).abs()).fold(0.0, f32::max)
}

fn encoded(light: f32) -> f32 {
    if light <= 0.003_130_8 { 12.92 * light.max(0.0) } else { 1.055 * light.min(1.0).powf(1.0 / 2.4) - 0.055 }
}

fn from_p3(image: &DynamicImage) -> DynamicImage {
    let mut floats = image.to_rgb32f();
    for pixel in floats.pixels_mut() {
        let [r, g, b] = pixel.0.map(|value| ((value + 0.055) / 1.055).powf(2.4));
        pixel.0 = [1.22494 * r - 0.22494 * g, 1.04206 * g - 0.04206 * r, 1.09827 * b - 0.01964 * r - 0.07863 * g];
        pixel.0 = pixel.0.map(encoded);
    }
    floats.into()
}

#[test]
fn content_decides_the_format() {
    let desk = desk();
    desk.write("png.jpg", desk.read("a.png"));
    assert_eq!(read(&desk, "png.jpg").into_rgba8(), waves(SIZE));
    for format in ["-c:v ffv1 -f matroska", "-f gif", "-f apng"] {
        desk.encode(&counting(3), "10", &format!("{format} film.dat"));
        assert_eq!(desk.frames("apply film.dat", (32, 24)).len(), 3, "{format}");
    }
    desk.encode(&counting(1), "10", "one.gif");
    assert_eq!(desk.frames("apply one.gif --fps 5", (32, 24)).len(), 10);
}

#[test]
fn formats_match_imagemagick() {
    let desk = desk();
    for (options, name, tolerance) in [
        ("-interlace JPEG -sampling-factor 1x1", "progressive.jpg", 4.0),
        ("-colorspace CMYK -sampling-factor 1x1", "ycck.jpg", 4.0),
        ("-colorspace Gray", "grey.jpg", 2.0),
        ("-colorspace CMYK", "cmyk.tif", 1.0),
        ("-colorspace Gray -alpha set -channel A -evaluate set 60%", "grey.tif", 1.0),
        ("-alpha set -channel A -evaluate set 60% -define tiff:alpha=associated", "associated.tif", 1.0),
        ("-interlace PNG -colors 16 -set gamma 0.7", "palette.png", 0.1),
        ("-define webp:lossless=true", "b.webp", 0.1),
        ("", "b.bmp", 0.1),
        ("-depth 16", "b.ppm", 0.1),
    ] {
        peer(&desk, "convert", &format!("a.png {options} {name}"));
        peer(&desk, "convert", &format!("{name} -colorspace sRGB PNG32:expected.png"));
        let error = apart(&read(&desk, name), &desk.open("expected.png").into());
        assert!(error <= tolerance + 0.01, "{name}: {error}");
    }
}

#[test]
fn every_orientation_comes_out_upright() {
    let desk = desk();
    let source = image::open(desk.path("a.png")).unwrap();
    let names =
        ["TopLeft", "TopRight", "BottomRight", "BottomLeft", "LeftTop", "RightTop", "RightBottom", "LeftBottom"];
    for (code, name) in (1..).zip(names) {
        peer(&desk, "convert", &format!("a.png -orient {name} -write b.tif -auto-orient expected.png"));
        let exif = [b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0".as_slice(), &[code, 0, 0, 0, 0, 0, 0, 0]].concat();
        ["b.jpg", "b.png", "b.webp"].iter().for_each(|file| save_tagged(&desk, file, &source, &[], &exif));
        for file in ["b.jpg", "b.png", "b.webp", "b.tif"] {
            assert!(apart(&read(&desk, file), &desk.open("expected.png").into()) < 5.0, "{name} in {file}");
        }
    }
}

#[test]
fn profiles_are_converted_to_srgb() {
    let (desk, p3) = (desk(), ColorProfile::new_display_p3().encode().unwrap());
    let eight = DynamicImage::from(deep().into_rgb8());
    for (name, image, tolerance) in [
        ("b.png", &eight, 1.0),
        ("b.webp", &eight, 1.0),
        ("b.jpg", &eight, 5.0),
        ("b.png", &deep(), 0.2),
        ("b.tif", &deep(), 0.2),
    ] {
        save_tagged(&desk, name, image, &p3, &[]);
        let error = apart(&read(&desk, name), &from_p3(image));
        assert!(error < tolerance, "{name}: {error}");
    }
    let grey = DynamicImage::from(image::GrayImage::from_pixel(8, 8, [100].into()));
    save_tagged(&desk, "b.png", &grey, &ColorProfile::new_gray_with_gamma(1.8).encode().unwrap(), &[]);
    assert!((read(&desk, "b.png").to_rgb32f()[(4, 4)][1] - encoded((100.0f32 / 255.0).powf(1.8))).abs() < 0.004);
}

#[test]
fn srgb_and_broken_profiles_change_nothing() {
    let desk = desk();
    for icc in
        [&ColorProfile::new_srgb().encode().unwrap()[..], &ColorProfile::new_adobe_rgb().encode().unwrap()[..200]]
    {
        for image in [deep(), noise(SIZE, 1).into()] {
            save_tagged(&desk, "b.png", &image, icc, &[]);
            assert_eq!(apart(&read(&desk, "b.png"), &image), 0.0);
        }
    }
}

#[test]
fn depth_and_alpha_survive() {
    let desk = desk();
    for (image, name) in [(deep(), "b.png"), (deep(), "b.tif"), (translucent().into(), "b.png")] {
        image.save(desk.path(name)).unwrap();
        for output in ["c.png", "c.tif"] {
            desk.run(&format!("apply {name} -o {output}"));
            assert_eq!(apart(&image::open(desk.path(output)).unwrap(), &image), 0.0, "{name} to {output}");
        }
        desk.run(&format!("apply {name} -o c.exr"));
        assert!(apart(&read(&desk, "c.exr"), &image) < 0.02, "{name} through EXR");
    }
}

#[test]
fn hidden_colours_leave_no_fringe() {
    let desk = desk();
    let colour = |x: u32, _| Rgba(if x % 16 < 8 { [255, 0, 0, 255] } else { [0, 255, 0, 0] });
    desk.save("b.png", &Frame::from_fn(SIZE.0, SIZE.1, colour));
    let warped = read(&desk, "b.png -e 'twirl angle=70'").into_rgba8();
    assert!(warped.pixels().any(|pixel| (50..200).contains(&pixel[3])));
    assert!(warped.pixels().all(|pixel| pixel[3] == 0 || pixel.0[..3] == [255, 0, 0]));
}

#[test]
fn heic_and_avif_keep_alpha_depth_and_colour() {
    let desk = desk();
    desk.save("alpha.png", &translucent());
    deep().save(desk.path("deep.png")).unwrap();
    save_tagged(&desk, "p3.jpg", &deep().into_rgb8().into(), &ColorProfile::new_display_p3().encode().unwrap(), &[]);
    // The tolerances are for what the encoders lose.
    for name in ["b.heic", "b.avif"] {
        for (input, expected, tolerance) in [
            ("-p chroma=444 alpha.png", translucent().into(), 6.0),
            ("-b 12 deep.png", deep(), 2.0),
            ("p3.jpg", from_p3(&deep()), 7.0),
        ] {
            peer(&desk, "heif-enc", &format!("-q 100 -o {name} {input}"));
            let found = read(&desk, name);
            assert!(apart(&found, &expected) < tolerance, "{input} as {name}: {}", apart(&found, &expected));
            assert_eq!(found.as_rgb16().is_some(), input.ends_with("deep.png"));
        }
        // heif-enc may write no nclx box, so the last file's profile becomes one that says Display P3.
        let mut bytes = desk.read(name);
        let start = bytes.windows(8).position(|window| window == b"colrprof").unwrap() + 4;
        bytes[start..start + 11].copy_from_slice(b"nclx\0\x0c\0\x0d\0\x06\x80");
        desk.write(name, bytes);
        assert!(apart(&read(&desk, name), &from_p3(&deep())) < 7.0, "nclx in {name}");
    }
}

#[test]
fn without_libheif_heic_is_explained_and_avif_goes_to_ffmpeg() {
    let desk = desk();
    let run = |name: &str| {
        peer(&desk, "heif-enc", &format!("-o {name} a.png"));
        desk.command(&format!("apply {name} -o out.png")).env("WARPLINE_LIBHEIF", desk.path("none")).output().unwrap()
    };
    mentions(&stderr(&run("b.heic")), &["HEIC", "libheif1", "heif-convert"]);
    succeeded(run("b.avif"));
}

#[test]
fn other_formats_are_named() {
    let desk = desk();
    for (bytes, name) in [
        (&b"RIFF\0\0\0\0WEBPVP8X\x0a\0\0\0\x02"[..], "animated WebP"),
        (b"\xff\x0a\0\0", "JPEG XL"),
        (b"\0\0\0\x0cjP  \r\n", "JPEG 2000"),
        (b"8BPS\0\x01", "PSD"),
        (b"%PDF-1.7", "PDF"),
        (b"II*\0\x10\0\0\0CR\x02\0", "camera raw"),
        (b"P6 30000 30000 255\n", "past the limit"),
    ] {
        mentions(&refused(&desk, bytes), &[name, "help: "]);
    }
}

#[test]
fn cut_off_files_are_errors_but_trailing_data_is_not() {
    let desk = desk();
    peer(&desk, "heif-enc", "-o b.heic a.png");
    peer(&desk, "convert", "a.png -interlace JPEG progressive.jpg");
    for name in ["b.jpg", "b.png", "b.tif", "b.webp", "b.bmp", "b.ppm", "b.gif", "b.heic", "progressive.jpg"] {
        if !desk.path(name).exists() {
            peer(&desk, "convert", &format!("a.png {name}"));
        }
        let bytes = desk.read(name);
        mentions(&refused(&desk, &bytes[..bytes.len() * 3 / 4]), &["bad.dat", "cut off"]);
    }
    let jpeg = desk.read("b.jpg");
    mentions(&refused(&desk, &[&jpeg[..jpeg.len() / 2], b"\xff\xd9"].concat()), &["JPEG", "cut off"]);
    desk.write("motion.jpg", [&jpeg[..], &jpeg[..300], b"ftypmp42"].concat());
    assert_eq!(read(&desk, "motion.jpg"), read(&desk, "b.jpg"));
}
