//! Landmark files and text encodings.

use crate::properties::seeded;
use crate::support::*;
use proptest::prelude::*;
use serde_json::json;
use warpline::internal::fuzz;

const SIZE: (u32, u32) = (80, 40);
const POINTS: [(f64, f64); 3] = [(10.5, 20.0), (60.0, 5.0), (30.0, 35.25)];
const NAMED: &str = "name,x,y\nnez,10.5,20\nœil,60,5\nleft ear,30,35.25\n";
const PROJECT: &str = "version = 1\n# Café\n[output]\nfps = 25\n[sources.a]\npath = \"a.png\"\n\
    points.nose = [{ at = 0, value = [1, 2] }, { at = \"50%\", value = [3, 4], ease = \"in\" }]\n\
    [[clips]]\nsource = \"a\"\nduration = 2\neffects = [{ type = \"expression\", x = \"x + sin(t)\", y = \"y\" }]\n";

/// Each holds `POINTS`, unnamed.
const UNNAMED: &[&str] = &[
    "10.5 20\n60 5\n30 35.25",
    "Face 12, marked by Ann\n\n# eyes first\n  10.5   20 # left\n6e1\t5\n\n30 35.25\n",
    "10,5 20\n60 5\n30 35,25\n",
    "10.5, 20\n60, 5 # right, or so\n30, 35.25\n",
    "sep=;\nX;Y;\n10,5;20;\n;;\n60;5;\n30;35,25;\n",
    "Export,,\nY (px),X (px),note\n\"20\",\"10,5\",\"two\nlines\"\n5,60\n35.25,30,\n",
    "# y x\n20 10.5\n5 60\n35.25 30\n",
    "0\t10.5\t20\n1\t60\t5\n2\t30\t35.25\n",
    "x0,x1,x2,y0,y1,y2\n10.5,60,30,20,5,35.25\n",
    "[[10.5, 20], [60, 5], [30, 35.25]]",
    r#"{"image": "a.png", "Landmarks": [{"x": 10.5, "y": 20}, {"X": 60, "Y": 5}, {"y": 35.25, "x": 30}]}"#,
    "3\n10.5\t20\n60\t5\n30\t35.25\n2\n0\n2\n0 1\n1\n3\n0 1 2\n",
    "version: 1\nn_points:  3\n{\n11.5 21\n61 6\n31 36.25\n}\n",
    "# model\n3\n0 \t4 \t0.13125 \t0.5 \t0 \t0 \t1\n0 4 0.75 0.125 1 0 2\n0 4 0.375 0.88125 2 1 2\n# host\na.png\n",
];

fn desk() -> Desk {
    let desk = Desk::new();
    desk.save("a.png", &flat(SIZE, [9; 3]));
    desk
}

/// Two files hold the same points if the identity carries each onto its namesake.
#[track_caller]
fn assert_same(desk: &Desk, file: impl AsRef<[u8]>, reference: &str, count: usize) {
    desk.write("file", &file);
    let report = desk.json(&format!("align a.png a.png --points file {reference} --json"));
    let near = |value: &serde_json::Value, wanted: f64| (value.as_f64().unwrap() - wanted).abs() < 1e-6;
    let is_identity = (0..9).all(|index| near(&report["matrix"][index / 3][index % 3], f64::from(index % 4 == 0)));
    let all_paired = report["residuals"].as_array().unwrap().len() == count;
    assert!(
        is_identity && all_paired && near(&report["rms"], 0.0),
        "{}\n{report}",
        String::from_utf8_lossy(file.as_ref())
    );
}

fn encodings(text: &str) -> Vec<Vec<u8>> {
    let (windows, marked) = (text.replace('\n', "\r\n"), format!("\u{feff}{text}"));
    let mut files = vec![encoding_rs::WINDOWS_1252.encode(&windows).0.into_owned(), marked.clone().into()];
    files.push(text.replace('\n', "\r").into());
    for text in [windows, marked] {
        files.extend([u16::to_le_bytes, u16::to_be_bytes].map(|bytes| text.encode_utf16().flat_map(bytes).collect()));
    }
    files
}

#[test]
fn every_format_gives_the_same_points() {
    let desk = desk();
    desk.points("plain", &POINTS);
    UNNAMED.iter().for_each(|file| assert_same(&desk, file, "plain", 3));
}

#[test]
fn names_survive_every_layout_and_encoding() {
    let desk = desk();
    desk.write("named", r#"{"left ear": [30, 35.25], "nez": {"x": 10.5, "y": 20}, "œil": [60, 5]}"#);
    let layouts = [
        "nez 10.5 20\nœil 60 5\n\"left ear\" 30 35.25\n",
        "10,5;20;nez\n60;5;œil\n30;35,25;left ear\n",
        "nez_x,nez_y,œil X,œil Y,left ear.x,left ear.y\n10.5,20,60,5,30,35.25\n",
        r#"[{"name":"œil","x":60,"y":5},{"name":"nez","x":10.5,"y":20},{"name":"left ear","x":30,"y":35.25}]"#,
    ];
    layouts.map(Vec::from).into_iter().chain(encodings(NAMED)).for_each(|file| assert_same(&desk, file, "named", 3));
}

#[test]
fn other_numbers_tell_thousands_from_decimals() {
    let desk = desk();
    desk.points("plain", &[(1234.0, 2.5), (1500.5, -7.0)]);
    assert_same(&desk, "\"1,234\",2.5\n\"1,500.5\",\u{2212}7\n", "plain", 2);
    assert_same(&desk, "1234;2,500\n1.500,5;-7\n", "plain", 2);
}

#[test]
fn tracks_follow_the_frames_of_their_source() {
    let desk = desk();
    desk.encode(&vec![waves(SIZE); 5], "10", "-c:v ffv1 v.mkv");
    let render = |source: &str, points: &str| {
        let project = format!(
            "output.fps = 10\nsources.a = {{ path = '{source}', points = {points} }}\n\
             sources.b = {{ path = 'a.png', points.0 = [40, 20] }}\n\
             clips = [{{ source = 'a', duration = 0.5 }}, {{ source = 'b', morph.duration = 0.5 }}]"
        );
        desk.render(&project, SIZE)
    };
    desk.save("still.png", &waves(SIZE));
    for (source, last) in [("v.mkv", 4), ("still.png", 12)] {
        let expected = render(source, "{ 0 = [{ at = 0, value = [20, 10] }, { at = 0.4, value = [60, 30] }] }");
        for file in [
            format!("Frame,Name,X,Y\n{last},0,60,30\n1,0,,\n0,0,20,10\n"),
            format!("frame x0 y0\n0 20 10\n{last} 60 30\n"),
            "time (s);x;y\n0;20;10\n0,4;60;30\n".to_owned(),
            r#"{"0": [{"at": 0, "value": [20, 10]}, {"at": 0.4, "value": [60, 30]}]}"#.to_owned(),
        ] {
            desk.write("track", &file);
            assert!(render(source, "'track'").iter().zip(&expected).all(|(a, b)| worst(a, b) == 0), "{source}: {file}");
        }
    }
}

#[test]
fn faults_are_shown_on_their_line() {
    let (desk, many) = (desk(), "1 2\n".repeat(50_001));
    for (file, line, cause) in [
        ("1,2\r3,-inf\r", 2, "cannot be -inf"),
        ("1 2\n3 1e8\n", 2, "limit"),
        ("1 2o\n3 4\n", 1, "not a point"),
        ("x,y\n1,5,2,5\n", 2, "4 values"),
        ("7 2 3\n4 5 6\n", 1, "header"),
        ("row,col\n1,2\n", 1, "x and y"),
        ("1,234\t5\n6\t7\n", 1, "thousands"),
        ("x,y,note\n1,2,\"open\n3,4,\n", 2, "quote"),
        ("a,1,2\nb,3,4\na,5,6\n", 3, "`a` is given twice"),
        ("frame,name,x,y\n0,a,1,2\n0,a,3,4\n", 3, "twice"),
        ("frame,x,y\n0.5,1,2\n", 2, "no frame 0.5"),
        ("3\n1 2\n3 4\n", 1, "3 points, but has 2"),
        ("1\n1 2\n3 4\n", 1, "but has 2"),
        ("2\n1 2\n3 4\n1\n0\n2\n0 2\n", 7, "no point 2"),
        ("version: 1\nn_points: 2\n{\n1 2\n}\n", 2, "but has 1"),
        ("[[1, 2],\n[3, 1e999]]", 2, "inf"),
        (&many, 50_001, "limit"),
    ] {
        desk.write("bad", file);
        mentions(&desk.fails(1, "align a.png a.png --points bad bad"), &[&format!("bad:{line}:"), cause, "help:"]);
    }
}

#[test]
fn files_beside_a_picture_are_found() {
    for name in ["a.tem", "a.png.txt", "a.pts", "a.asf", "a.CSV", "a.tsv"] {
        let desk = desk();
        desk.points(name, &POINTS);
        desk.run("align a.png a.png");
    }
}

#[test]
fn projects_load_in_any_encoding() {
    let desk = desk();
    for file in encodings(PROJECT) {
        desk.write("p.toml", file);
        assert_eq!(desk.json("check p.toml --json")["frames"], 50);
    }
}

#[cfg(unix)]
#[test]
fn what_is_not_a_text_file_is_refused_unread() {
    let desk = desk();
    succeeded(desk.program("mkfifo", "pipe").output().unwrap());
    std::fs::File::create(desk.path("huge")).unwrap().set_len(65 << 20).unwrap();
    for (name, cause) in [("pipe", "regular file"), (".", "folder"), ("huge", "limit"), ("a.png", "not text")] {
        mentions(&desk.fails(1, &format!("check {name}")), &[cause]);
    }
}

#[cfg(unix)]
#[test]
fn backslashes_in_paths_are_explained() {
    let desk = desk();
    let quoted = [r#""C:\Users\me\a.png""#, r#""dir\new\tiger.png""#, r#""photos\cat.png""#, r#""x\up.png""#];
    let toml = quoted.into_iter().map(|path| PROJECT.replace("\"a.png\"", path));
    let json =
        quoted.map(|path| format!(r#"{{"version":1,"sources":{{"a":{{"path":{path}}}}},"clips":[{{"source":"a"}}]}}"#));
    for project in toml.chain(json) {
        desk.write("p", project);
        mentions(&desk.fails(1, "check p"), &["backslashes", "forward slashes", "--> p:"]);
    }
}

#[cfg(unix)]
#[test]
fn a_path_written_on_windows_is_followed_unless_it_has_a_drive() {
    let desk = desk();
    std::fs::create_dir(desk.path("photos")).unwrap();
    desk.write("photos/c.png", desk.read("a.png"));
    desk.write("p", PROJECT.replace("\"a.png\"", r"'photos\c.png'"));
    desk.run("check p");
    desk.write("p", PROJECT.replace("\"a.png\"", r"'C:\photos\c.png'"));
    mentions(&desk.fails(1, "check p"), &["no drives", "beside the project", "--> p:"]);
}

/// `text` with stretches replaced by pieces of syntax.
fn mutated(text: &str, edits: &[(usize, usize, usize)]) -> Vec<u8> {
    let pieces: Vec<&str> =
        "|\n|\"|,|;|\t| |#|[|]|{|}|-|.|0|1e99|nan|é|\\|x|%|=|99999999999999999999".split('|').collect();
    let mut bytes = text.as_bytes().to_vec();
    for (at, length, piece) in edits {
        let start = at % (bytes.len() + 1);
        bytes.splice(start..(start + length).min(bytes.len()), pieces[piece % pieces.len()].bytes());
    }
    bytes
}

fn edits() -> impl Strategy<Value = Vec<(usize, usize, usize)>> {
    prop::collection::vec((0..9999usize, 0..4usize, 0..999usize), 1..4)
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn damaged_landmark_files_cause_no_panic(file in prop::sample::select(UNNAMED), edits in edits()) {
        fuzz::landmarks(&mutated(file, &edits));
        fuzz::landmarks(&mutated("frame,name,x,y\n0,a,1,2\n5,a,3,4\n5,b,3,4\n", &edits));
    }

    #[test]
    fn damaged_projects_cause_no_panic(edits in edits()) {
        let json = r#"{"version":1,"sources":{"a":{"path":"a.png","points":{"n":[1,2]}}},"clips":[{"source":"a"}]}"#;
        for project in [PROJECT, json].map(|project| project.replace("a.png", "cat.png")) {
            fuzz::project(&mutated(&project, &edits), &repository().join("projects/cat-to-tiger"));
        }
    }
}

proptest! {
    #![proptest_config(seeded(5))]

    #[test]
    fn points_come_back_from_every_format(points in prop::collection::vec((-20.0..200.0, -20.0..100.0), 3..90)) {
        let (desk, count) = (desk(), points.len());
        desk.points("plain", &points);
        let rows = |row: &dyn Fn(usize, f64, f64) -> String| {
            points.iter().enumerate().map(|(index, (x, y))| row(index, *x, *y) + "\n").collect::<String>()
        };
        for file in [
            format!("name,x,y\n{}", rows(&|index, x, y| format!("{index},{x},{y}"))),
            rows(&|_, x, y| format!("{x};{y}").replace('.', ",")),
            format!("{count}\n{}0\n", rows(&|_, x, y| format!("{x}\t{y}"))),
            format!("version: 1\nn_points: {count}\n{{\n{}}}", rows(&|_, x, y| format!("{} {}", x + 1.0, y + 1.0))),
            format!("{count}\n{}", rows(&|index, x, y| format!("0 0 {} {} {index} 0 0", x / 80.0, y / 40.0))),
            json!({ "points": points }).to_string(),
        ] {
            assert_same(&desk, file, "plain", count);
        }
    }
}
