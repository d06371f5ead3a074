//! The effects' parameters, the project filter, and messages.

use super::*;
use crate::plugins::assert_same;

fn filter(plugin: &str, lines: &str) -> String {
    format!("{BYTES}; create org.warpline.{plugin} Filter; clip Source a.raw; {lines}")
}

fn applied(desk: &Desk, effect: &str, length: u32) -> Vec<Frame> {
    desk.frames(&format!("apply a.png --duration {length}f --background transparent -e '{effect}'"), SIZE)
}

#[test]
fn every_effect_matches_render_in_both_contexts() {
    let desk = with_clips();
    desk.run("apply a.png -e lens --stmap -o map.exr");
    std::fs::copy(crate::grading::dusk(), desk.path("dusk.cube")).unwrap();
    for (settings, effect) in [
        ("set center 24,48; set radius 40; set angle 180", "twirl center=25%,25% radius=40% angle=180"),
        (
            "set amplitude 4,8; set wavelength 40,60; set phase 72; set edge wrap",
            "ripple amplitude=4%,8% wavelength=40%,60% phase=72 edge=wrap",
        ),
        ("", "lens"),
        ("set k1 0.25", "barrel k1=0.25"),
        (
            "set scale 0.4,1.25; set rotate 20; set translate 5,10; set shear 0.1,0",
            "transform scale=0.4,1.25 rotate=20 translate=5%,10% shear=0.1",
        ),
        ("set corners_top_left 24,48", "corner_pin corners=25%,25%;100%,0%;100%,100%;0%,100%"),
        (
            "set pairs 3; set model affine; set to_1 60,16",
            "point_warp model=affine from=50%,50%;25%,25%;75%,25% to=62.5%,75%;25%,25%;75%,25%",
        ),
        (
            "set grid_x 2; set from_3 12,32",
            "grid_warp grid=2,3 from=0%,0%;100%,0%;12.5%,50%;100%,50%;0%,100%;100%,100%",
        ),
        ("set to stereographic; set yaw 10; set from_fov 170,0", "reproject to=stereographic yaw=10 from_fov=170"),
        ("set direction wrap; set axis 30", "cylinder direction=wrap axis=30"),
        ("set x w-1-x; set y y+t; set delay -5", "expression x=w-1-x y=y+5"),
        ("set path map.exr", "stmap path=map.exr"),
        ("set exposure 0.5; set saturation 0.4", "color exposure=0.5 saturation=0.4"),
        ("set path dusk.cube; set amount 0.75", "lut path=dusk.cube amount=0.75"),
        ("set radius 4", "blur radius=4%"),
        ("set amount -1", "bulge amount=-1"),
        ("set delay -0.5; set amplitude 6", "rings start=-0.5 amplitude=6%"),
        ("set seed 3; set amplitude 4,2", "turbulence seed=3 amplitude=4%,2%"),
        ("set segments 4", "kaleidoscope segments=4"),
        ("set to_1 60,16; set radius 60", "push from=50%,50% to=62.5%,75% radius=60%"),
        (
            "set mask_shape ellipse; set mask_center 24,48; set mask_invert 1",
            "twirl mask.center=25%,25% mask.invert=true",
        ),
    ] {
        let script = filter(effect.split(' ').next().unwrap(), &format!("{settings}; render f 0"));
        for script in [script.replace("Filter", "General"), script] {
            let report = host(&desk, &script);
            assert!(!report.contains("Warpline:"), "{report}");
            assert_same(&frames(&desk, "f", [0], SIZE), &applied(&desk, effect, 1));
        }
    }
}

#[test]
fn the_hosts_keys_are_followed_by_frames_drawn_all_at_once() {
    let desk = with_clips();
    let keys = "key angle 10 0; key angle 17 210; key center 10 24,16; key center 17 72,48";
    host(&desk, &filter("twirl", &format!("{keys}; together f 17 10 13 11 16 12 15 14")));
    let expected = applied(&desk, "twirl angle=0..210 center=25%,75%..75%,25%", 8);
    assert_same(&frames(&desk, "f", 10..18, SIZE), &expected);
}

#[test]
fn a_draft_is_bilinear_and_not_antialiased_whoever_asks() {
    let desk = Desk::new();
    desk.save("a.png", &noise(SIZE, 1));
    write_clip(&desk, "a.raw", &[noise(SIZE, 1)]);
    host(&desk, &filter("twirl", "draft 1; render f 0; draft 0; set draft 1; render f 1"));
    let plain = "apply a.png --duration 2f -e twirl --set output.sampler=bilinear --set output.antialias=false";
    assert_same(&frames(&desk, "f", 0..2, SIZE), &desk.frames(plain, SIZE));
}

#[test]
fn a_project_plays_from_the_clips_first_frame_or_by_progress() {
    let desk = with_clips();
    let twirl = "[[effects]]\ntype = 'twirl'\nangle = [{ at = 0, value = 0 }, { at = 1, value = 200 }]";
    desk.project(&format!("output.linear_light = true\n{twirl}"));
    let expected = "apply a.png --duration 5f --background transparent -e 'twirl angle=0..200'";
    let expected = desk.frames(&format!("{expected} --set output.linear_light=true"), SIZE);
    let by_time = "set project p.toml; describe; render f 1001 1002 1003 1004 1005";
    let lines = format!("{by_time}; set clock progress; set progress 0.75; render f 0");
    mentions(&host(&desk, &format!("rate 4; frames 1001,1100; {}", filter("project", &lines))), &["varies 1"]);
    assert_same(&frames(&desk, "f", 1001..1006, SIZE), &expected);
    assert_same(&frames(&desk, "f", [0], SIZE), &expected[3..4]);
}

#[test]
fn it_is_an_identity_exactly_when_nothing_moves() {
    let desk = with_clips();
    desk.project("[[effects]]\ntype = 'ripple'\namplitude = [{ at = 0, value = 0 }, { at = 1, value = 9 }]");
    for (plugin, still, moving) in [
        ("twirl", "set angle 0", "set angle 0.5"),
        ("lens", "set center -500,0", "set center -20,0"),
        ("barrel", "", "set k1 0.001"),
        ("transform", "set rotate 360", "set translate 0.1,0"),
        ("corner_pin", "set mapping bilinear", "set corners_top_right 96,64.1"),
        ("point_warp", "", "set to_1 48.1,32"),
        ("grid_warp", "set grid_y 5", "set from_8 48.1,32"),
        ("expression", "", "set x x+max(0,1-abs(x-70)-abs(y-61))"),
        ("project", "set project p.toml", "set delay -0.1"),
    ] {
        let report = host(&desk, &filter(plugin, &format!("{still}; identity 0; render f 0; {moving}; identity 0")));
        let answers: Vec<&str> = report.lines().filter(|line| line.starts_with("identity")).collect();
        assert_eq!(answers, ["identity Source", "identity none"], "{plugin}");
        assert!(desk.read("f0.raw") == desk.read("a.raw"), "{plugin}");
    }
}

#[test]
fn defaults_are_placed_even_by_a_host_that_takes_shares_for_pixels() {
    let desk = with_clips();
    mentions(&host(&desk, &format!("shares 0; {}", filter("twirl", "describe; render f 0"))), &["Absolute 48,32"]);
    let reset = host(&desk, &format!("shares 0; {}", filter("twirl", "set center 0.5,0.5; describe")));
    mentions(&reset, &["Absolute 48,32"]);
    assert_same(&frames(&desk, "f", [0], SIZE), &applied(&desk, "twirl", 1));
}

#[test]
fn lists_show_only_what_is_in_use_and_a_moved_grid_is_spread_only_on_request() {
    let desk = with_clips();
    let vertex = |lines: &str| {
        let described = host(&desk, &filter("grid_warp", &format!("{lines}; describe")));
        let words: Vec<&str> = described.lines().find(|line| line.contains(" from_10 ")).unwrap().split(' ').collect();
        format!("{} {}", words[0], words[3])
    };
    assert_eq!(vertex(""), "hidden 48,32");
    assert_eq!(vertex("set grid_x 4"), "parameter 32,0");
    assert_eq!(vertex("set from_1 1,60; set grid_x 4"), "parameter 48,32");
    assert_eq!(vertex("set from_1 1,60; set grid_x 4; set even_grid"), "parameter 32,0");
}

#[test]
fn a_mistake_lets_the_picture_through_and_is_shown_until_it_is_mended() {
    let desk = with_clips();
    desk.project("[[effects]]\ntype = 'twril'");
    desk.write("good.toml", "version = 1\neffects = [{ type = 'twirl' }]");
    for (plugin, wrong, cause, right) in [
        ("project", "set project p.toml", "did you mean `twirl`", "set project good.toml"),
        ("project", "set project 100%s gone.toml", "cannot read 100%s gone.toml", "set project good.toml"),
        ("stmap", "", "no map is set", ""),
        ("stmap", "set path p.toml", "p.toml", ""),
        ("expression", "set x sin(", "x: ", "set x y"),
        ("corner_pin", "set corners_top_left 200,10", "the quadrilateral", "set corners_top_left 9,50"),
        ("point_warp", "set pairs 0", "from", "set pairs 4"),
    ] {
        let lines = format!("{wrong}; identity 0; render f 0 1 2; {right}; render g 0");
        let report = host(&desk, &filter(plugin, &lines));
        let shown: Vec<&str> = report.lines().filter(|line| line.starts_with("shown OfxMessageWarning")).collect();
        assert!(shown.len() == 1 && shown[0].contains(cause) && report.contains("identity none"), "{report}");
        assert_eq!(report.rfind("cleared") > report.rfind("shown"), !right.is_empty(), "{report}");
        assert!(desk.read("f2.raw") == desk.read("a.raw"));
    }
    for name in ["DaVinciResolve", "uk.co.thefoundry.nuke"] {
        let report = host(&desk, &format!("name {name}; {}", filter("project", "set project p.toml; render f 0 1 2")));
        assert!(report.matches("posted OfxMessageWarning").count() == 1 && !report.contains("cleared"), "{report}");
        // A new effect has no file yet, which is worth no dialog.
        let report = host(&desk, &format!("name {name}; {}", filter("project", "render f 0")));
        assert!(report.contains("posted OfxMessageLog") && !report.contains("Warning"), "{report}");
    }
}

#[test]
fn an_input_that_is_not_connected_is_transparent() {
    let desk = with_clips();
    let lines = "clip SourceTo b.raw; set progress 0.5; render f 0";
    host(&desk, &format!("{BYTES}; create org.warpline.morph General; {lines}"));
    let mut expected = desk.open("b.png");
    expected.pixels_mut().for_each(|pixel| pixel[3] = 128);
    assert_same(&frames(&desk, "f", [0], SIZE), &[expected]);
}
