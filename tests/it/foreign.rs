//! Landmarks as other programs write them.

use crate::properties::seeded;
use crate::support::*;
use proptest::prelude::*;
use warpline::internal::fuzz;

pub const SIZE: (u32, u32) = (80, 40);
const POINTS: [[f64; 2]; 3] = [[10.0, 20.0], [60.0, 5.0], [30.0, 35.0]];

/// Each holds `POINTS` for `a.png`, and is read without a word.
const QUIET: &[&str] = &[
    "0,1\n10.0,20.0\n60.0,5.0\n30.0,35.0\n",
    ",0,1\n0,10,20\n1,60,5\n2,30,35\n",
    "[[10, 20, -0.5], [60, 5, 0.1], [30, 35, 2]]",
    "frame, face_id, timestamp, confidence, success, gaze_0_x, gaze_0_y, x_0, x_1, x_2, y_0, y_1, y_2, X_0, Y_0, Z_0\n\
     1, 0, 0.0, 0.0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0\n2, 0, 0.1, 0.9, 1, 0.1, 0.2, 10, 60, 30, 20, 5, 35, -9, -8, 500\n",
    "FaceRectX,FaceRectY,FaceRectWidth,FaceRectHeight,FaceScore,x_0,x_1,x_2,y_0,y_1,y_2,AU01,input,frame\n\
     ,,,,,,,,,,,,pics/none.png,0\n5,2,60,36,0.9,1,2,3,4,5,6,0.2,pics/b.png,1\n5,2,60,36,0.9,10,60,30,20,5,35,0.2,pics/a.png,2\n",
    "scorer,,,me,me,me,me,me,me\nbodyparts,,,p,p,q,q,r,r\ncoords,,,x,y,x,y,x,y\n\
     labeled-data,v,b.png,1,2,,,5,6\nlabeled-data,v,a.png,10,20,60,5,30,35\n",
    "<?xml version='1.0' encoding='ISO-8859-1'?>\n<?xml-stylesheet type='text/xsl' href='s.xsl'?>\n<dataset><images>\n\
     <image file='b.png'><box top='1' left='1' width='9' height='9'><part name='00' x='1' y='2'/></box></image>\n\
     <image file='C:\\pics\\a.png'><box top='1' left='1' width='70' height='38'>\n\
     <part name='00' x='10' y='20'/><part name='02' x='30' y='35'/><part name='01' x='60' y='5'/></box></image>\n</images></dataset>\n",
    r#"{"version": 1, "groups": [{"label": "all", "landmarks": [{"point": [20, 10]}, {"point": [5, 60]}, {"point": [35, 30]}]}]}"#,
    r#"{"labels": [], "landmarks": {"connectivity": [[0, 1]], "points": [[20, 10], [5, 60], [35, 30], [null, null]]}, "version": 2}"#,
    r#"{"groups": {"LJSON": {"labels": [], "landmarks": {"points": [[20, 10], [5, 60], [35, 30]]}}}, "version": 3}"#,
    r#"{"version": "5.2.1", "shapes": [{"label": "face", "points": [[1, 1], [70, 38]], "group_id": null, "shape_type": "rectangle"},
        {"label": "p", "points": [[10.5, 20.5]], "group_id": null, "shape_type": "point"},
        {"label": "jaw", "points": [[60.5, 5.5], [30.5, 35.5]], "group_id": null, "shape_type": "linestrip"}],
        "imagePath": "a.png", "imageData": null, "imageHeight": 40, "imageWidth": 80}"#,
    "LM=1\n1.0 2.0\nIMAGE=b.png\nID=0\nLM=2\n10,00 19,00\n60,00 34,00\nCURVES=1\nPOINTS=2\n30,00 4,00\n-1,00 -1,00\nIMAGE=a.jpg\nID=1\nSCALE=0,02\n",
    " ,Label,Area,Mean,X,Y,Slice\n1,a.png,0,9,10,20,1\n2,a.png,0,9,60,5,1\n3,a.png,0,9,30,35,1\n",
    " \tArea\tX\tY\n1\t0\t10\t20\n2\t0\t60\t5\n3\t0\t30\t35\n",
    "index,axis-0,axis-1\n0.0,20.0,10.0\n1.0,5.0,60.0\n2.0,35.0,30.0\n",
    "Adobe After Effects 6.0 Keyframe Data\n\n\tUnits Per Second\t25\n\tSource Width\t80\n\tSource Height\t40\n\n\
     Effects\tADBE Corner Pin #1\tADBE Corner Pin-0001\n\tFrame\tX pixels\tY pixels\n\t0\t10.5\t20.5\n\n\
     Motion Trackers\tTracker #1\tTrack Point #1\tSearch Size\n\tFrame\tX pixels\tY pixels\n\t0\t9\t9\n\n\
     Motion Trackers\tTracker #1\tTrack Point #1\tAttach Point\n\tFrame\tX pixels\tY pixels\t\n\t0\t60.5\t5.5\t\n\n\
     Effects\tPoint Control #1\tPoint #2\n\tFrame\tX pixels\tY pixels\n\t\t30.5\t35.5\n\n\
     Transform\tScale\n\tFrame\tX percent\tY percent\tZ percent\n\t0\t100\t100\t100\n\nEnd of Keyframe Data\n",
    "name,x,y\np,10,20\nq,60,5\n#4,30,35\n",
    "sep=;\nindex;axis-0;axis-1\n0;20;10\n1;5;60\n2;35;30\n",
    "image,x,y\nb.png,1,2\na.png,10,20\na.png,60,5\na.png,30,35\n",
    r#"[{"box": [1, 1, 70, 38], "keypoints": {"p": [10, 20], "q": [60, 5], "r": [30, 35]}}]"#,
    r#"[{"landmark": "p", "x": 10, "y": 20}, {"landmark": "q", "x": 60, "y": 5}, {"landmark": "r", "x": 30, "y": 35}]"#,
    "#1 10 20\n#2 60 5\n#3 30 35\n",
];

/// Each holds `POINTS` too, with a warning that says this.
const REMARKED: &[(&str, &str)] = &[
    ("x,y,z\n0.13125,0.5125,0.1\n0.75625,0.1375,-0.2\n0.38125,0.8875,0\n", "fractions"),
    (
        r#"{"face_landmarks": [[{"x": 0.13125, "y": 0.5125}, {"x": 0.75625, "y": 0.1375}, {"x": 0.38125, "y": 0.8875}]]}"#,
        "fractions",
    ),
    (",x,y\np,10,20\nq,60,5\nr,30,35\n", "in their order"),
    (
        r#"{"hand_landmarks": [[1, 2]], "face_world_landmarks": [[3, 4]], "face_landmarks": [[10, 20], [60, 5], [30, 35]]}"#,
        "`face_landmarks`",
    ),
    ("0,1\n10,20\n60,5\n30,35\n", "header"),
    ("x,y,w,h,x0,y0,x1,y1,x2,y2,gaze_x,gaze_y\n5,2,60,36,10,20,60,5,30,35,0.1,0.2\n", "`x`, `gaze_x`"),
    ("name,x,y\np,10,20\nq,60,5\nr,30,35\nTotal,100,60\n", "totals"),
    (" ,Label,X,Y\n1,,10,20\n2,,60,5\n3,,30,35\n4,Mean,33,20\n5,SD,25,15\n6,Min,10,5\n7,Max,60,35\n", "4 rows"),
    ("name,x,y\np,10,20\n#old,1,2\nq,60,5\nr,30,35\n", "comment"),
    (
        "scorer,m,m,m,m,m,m,m,m,m\nbodyparts,p,p,p,q,q,q,r,r,r\ncoords,x,y,likelihood,x,y,likelihood,x,y,likelihood\n\
         0,10,20,0.99,60,5,0.98,7,7,0.02\n1,10,20,0.99,60,5,0.98,30,35,0.9\n",
        "likelihood",
    ),
    ("[[[1, 1], [3, 1], [2, 3]], [[10, 20], [60, 5], [30, 35]]]", "largest"),
];

pub fn desk() -> Desk {
    let desk = Desk::new();
    desk.save("a.png", &flat(SIZE, [9; 3]));
    desk.save("b.png", &flat(SIZE, [99; 3]));
    desk
}

/// Where a source's points are drawn on a frame, as the brightest places near `expected`.
#[track_caller]
pub fn assert_points(desk: &Desk, source: &str, frame: u32, expected: &[[f64; 2]]) -> String {
    let project = |points: &str| {
        format!("output.fps = 10\nsources.s = {{ {points} }}\nclips = [{{ source = 's', duration = 1 }}]")
    };
    let show = format!("render p.toml --show points --range {frame}..{} -o - --format raw", frame + 1);
    desk.project(&project(source));
    let found = desk.run(&show);
    let typed: Vec<String> = expected.iter().enumerate().map(|(index, at)| format!("p{index} = {at:?}")).collect();
    let path = source.split(',').next().unwrap();
    desk.project(&project(&format!("{path}, points = {{ {} }}", typed.join(", "))));
    let is_same = worst(&split(&found.stdout, SIZE)[0], &desk.frames(show.split(" -o").next().unwrap(), SIZE)[0]) <= 1;
    assert!(is_same, "{source} at frame {frame}:\n{}", desk.text("file"));
    stderr(&found)
}

const STILL: &str = "path = 'a.png', points = 'file'";

#[test]
fn each_program_s_file_gives_its_points() {
    let desk = desk();
    for text in QUIET {
        desk.write("file", text);
        assert_eq!(assert_points(&desk, STILL, 0, &POINTS), "", "{text}");
    }
}

#[test]
fn what_is_scaled_or_left_out_is_told() {
    let desk = desk();
    for (text, words) in REMARKED {
        desk.write("file", text);
        mentions(&assert_points(&desk, STILL, 0, &POINTS), &["warning", words, "file"]);
    }
    desk.write("file", "500 600\n700 650\n30 30\n");
    mentions(&stderr(&desk.run("align a.png a.png --points file file")), &["2 of 3 points lie off", "80x40"]);
}

#[test]
fn a_source_states_how_its_file_counts() {
    let desk = desk();
    for (text, keys) in [
        ("11 21\n61 6\n31 36", "points_origin = 'one'"),
        ("10.5 19.5\n60.5 34.5\n30.5 4.5", "points_origin = 'corner', points_y = 'up'"),
        ("-29.5 -0.5\n20.5 14.5\n-9.5 -15.5", "points_origin = 'middle', points_y = 'up'"),
        ("0.13125 0.5125\n0.75625 0.1375\n0.38125 0.8875", "points_units = 'fractions'"),
        ("12.5 50\n75 12.5\n37.5 87.5", "points_units = 'percent', points_origin = 'zero'"),
        ("LM=3\n10 20\n60 5\n30 35\n", "points_y = 'down'"),
    ] {
        desk.write("file", text);
        assert_eq!(assert_points(&desk, &format!("{STILL}, {keys}"), 0, &POINTS), "", "{keys}");
    }
    desk.write("file", "0.5 0.5\n");
    assert_eq!(assert_points(&desk, &format!("{STILL}, points_units = 'pixels'"), 0, &[[0.5, 0.5]]), "");
}

#[test]
fn tracks_keep_to_their_frames_and_their_face() {
    let desk = desk();
    desk.encode(&vec![flat(SIZE, [9; 3]); 10], "10", "-c:v ffv1 v.mkv");
    let video = "path = 'v.mkv', points = 'file'";
    let after_effects = "Adobe After Effects 8.0 Keyframe Data\n\n\tUnits Per Second\t20\n\nTransform\tPosition\n\
        \tFrame\tX pixels\tY pixels\tZ pixels\n\t0\t10.5\t20.5\t0\n\t8\t50.5\t20.5\t0\n\nEnd of Keyframe Data\n";
    for text in [
        "frame,confidence,success,x_0,y_0\n1,0.9,1,10,20\n3,0.1,0,0,0\n5,0.9,1,50,20\n",
        " ,Area,X,Y,Slice\n1,0,10,20,1\n2,0,50,20,5\n",
        "index,axis-0,axis-1,axis-2\n0,0,20,10\n1,4,20,50\n",
        "scorer,m,m,m\nbodyparts,p,p,p\ncoords,x,y,likelihood\n0,10,20,1\n2,,,\n4,50,20,1\n",
        r#"[{"frame": 0, "landmarks": [[10, 20]]}, {"frame": 2, "landmarks": []}, {"frame": 4, "landmarks": [[50, 20]]}]"#,
        after_effects,
    ] {
        desk.write("file", text);
        assert_eq!(assert_points(&desk, video, 2, &[[30.0, 20.0]]), "", "{text}");
    }
    for names in [["Nose", "nose"], ["caf\u{e9}", "cafe\u{301}"]] {
        desk.write("file", format!("frame,name,x,y\n0,{},10,20\n4,{},50,20\n", names[0], names[1]));
        mentions(&assert_points(&desk, video, 2, &[[30.0, 20.0]]), &["same track"]);
    }
    // The two faces change places in the table, and in the last frame the one that is followed is lost.
    let rows = "1,1,1,50,70,10,30\n1,1,1,5,15,10,20\n2,1,1,6,16,10,20\n2,1,1,52,72,10,30\n3,1,1,54,74,10,30\n";
    desk.write("file", format!("frame,confidence,success,x_0,x_1,y_0,y_1\n{rows}"));
    assert_points(&desk, &format!("{video}, face = 1"), 2, &[[6.0, 10.0], [16.0, 20.0]]);
    assert_points(&desk, video, 1, &[[52.0, 10.0], [72.0, 30.0]]);
}

#[test]
fn one_file_can_hold_both_sides_and_come_through_a_pipe() {
    let desk = desk();
    let bigwarp = "\"Pt-0\",\"true\",\"10\",\"20\",\"13\",\"18\"\n\"Pt-1\",\"false\",\"1\",\"1\",\"70\",\"30\"\n\
        \"Pt-2\",\"true\",\"60\",\"5\",\"63\",\"3\"\n\"Pt-3\",\"true\",\"9\",\"9\",\"Infinity\",\"Infinity\"\n\"Pt-4\",\"true\",\"30\",\"35\",\"33\",\"33\"\n";
    for text in [
        bigwarp,
        "10.5,20.5 13.5,18.5\n60.5,5.5 63.5,3.5\n30.5,35.5 33.5,33.5\n",
        "# pairs\n10 20 13 18  60 5 63 3\n30 35 33 33\n",
    ] {
        desk.write("file", text);
        for points in ["file", "file file", "<(cat file)", "- <file"] {
            let line = format!("{} align a.png b.png --json --points {points}", env!("CARGO_BIN_EXE_warpline"));
            let report = succeeded(desk.program("bash", "-c").arg(line).output().unwrap()).stdout;
            let report: serde_json::Value = serde_json::from_slice(&report).unwrap();
            let shift = [0, 1].map(|axis| report["matrix"][axis][2].as_f64().unwrap());
            assert!((shift[0] - 3.0).abs() < 1e-6 && (shift[1] + 2.0).abs() < 1e-6, "{points}: {text}");
        }
        assert_points(&desk, &format!("{STILL}, points_side = 'a'"), 0, &POINTS);
    }
    let line = format!("{} morph a.png b.png --points <(cat file) --save s.toml", env!("CARGO_BIN_EXE_warpline"));
    succeeded(desk.program("bash", "-c").arg(line).output().unwrap());
    assert!(desk.frames("render s.toml", SIZE) == desk.frames("morph a.png b.png --points file", SIZE));
    desk.write("file", bigwarp);
    desk.project("sources.s = { path = 'a.png', points = 'file' }\nclips = [{ source = 's' }]");
    mentions(&desk.fails(1, "check p.toml"), &["both sides", "points_side"]);
}

#[test]
fn one_file_can_hold_many_pictures() {
    let desk = desk();
    desk.write("file", "LM=3\n10 19\n60 34\n30 4\nIMAGE=a.png\nLM=3\n10 19\n60 34\n30 4\nIMAGE=b.png\n");
    desk.run("average a.png b.png --points file -o mean.png");
    assert_eq!(desk.text("mean.png.txt").lines().count(), 3);
    mentions(
        &desk.fails(1, "morph a.png mean.png --points file -o out.png"),
        &["no entry for mean.png", "a.png, b.png"],
    );
}

#[test]
fn a_caption_beside_a_picture_is_passed_over_and_damaged_landmarks_are_not() {
    let desk = desk();
    desk.write("b.csv", "10 20\n60 5\n30 35\n");
    for caption in ["A photo of my cat, aged 3", "0 0.5 0.5 0.2 0.3\n", ""] {
        desk.write("a.txt", caption);
        let said = stderr(&desk.run("morph a.png b.png --set clips.1.morph.auto=false -o out.png"));
        mentions(&said, &["a.txt lies beside a.png", "the 3 points of `b`, since `a` has none"]);
    }
    desk.write("a.txt", "10 20\n60 five\n30 35\n");
    mentions(&desk.fails(1, "morph a.png b.png -o out.png"), &["a.txt:2"]);
}

#[test]
fn a_thin_plate_past_its_limit_is_told() {
    let desk = desk();
    let points: Vec<(f64, f64)> =
        (0..2001).map(|index| (f64::from(index % 70) + 3.0, f64::from(index / 70) + 3.0)).collect();
    desk.points("file", &points);
    mentions(
        &stderr(&desk.run("morph a.png b.png --points file file --method thin_plate --save p.toml")),
        &["2001 points", "2000"],
    );
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn damaged_files_never_panic(sample in 0..QUIET.len(), changes in prop::collection::vec((any::<prop::sample::Index>(), any::<prop::sample::Index>(), 0..12usize), 1..4)) {
        let mut bytes = QUIET[sample].as_bytes().to_vec();
        for (from, to, length) in changes {
            let (from, to) = (from.index(bytes.len()), to.index(bytes.len()));
            let piece = bytes[from..bytes.len().min(from + length)].to_vec();
            bytes.splice(to..=to, piece.into_iter().chain([b' ']));
        }
        fuzz::landmarks(&bytes);
    }
}

#[test]
fn no_break_spaces_do_not_move_the_place_of_a_mistake() {
    let desk = desk();
    let padding = "\u{a0}".repeat(20);
    let text = "Adobe After Effects 8.0 Keyframe DataPADDING\n\nTransform\tPosition\n\tFrame\tX pixels\tY pixels\n\
        \t0\t10\t20\n\t1\tten\t20\n\nEnd\u{a0}of Keyframe Data\n";
    desk.write("keys", text.replace("PADDING", &padding));
    mentions(&desk.fails(1, "morph a.png a.png --points keys keys -o out.png"), &["keys:6:"]);
}
