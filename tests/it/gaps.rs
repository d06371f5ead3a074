//! Landmark files with missing values, and those that say whose points they are.

use crate::foreign::{SIZE, assert_points, desk};
use crate::support::*;

const FULL: &str = "10 20\n60 5\n30 35\n70 30\n";

/// The names that two files pair, and by how much the second's points lie beside the first's.
#[track_caller]
fn paired(desk: &Desk, files: [&str; 2]) -> (Vec<String>, [f64; 2]) {
    desk.write("first", files[0]);
    desk.write("second", files[1]);
    let report = desk.json("align a.png a.png --points first second --model similarity --json");
    let matrix = |row: usize, column: usize| report["matrix"][row][column].as_f64().unwrap();
    assert!((matrix(0, 0) - 1.0).abs() + matrix(0, 1).abs() < 1e-6, "{report}\n{}", files[0]);
    let names = report["residuals"].as_array().unwrap().iter().map(|point| point["name"].as_str().unwrap().to_owned());
    (names.collect(), [0, 1].map(|row| (matrix(row, 2) * 1e3).round() / 1e3))
}

#[test]
fn a_missing_value_is_a_gap_that_shifts_no_other_point() {
    let desk = desk();
    for file in [
        "10 20\nNA NA\n30 35\n70 30\n",
        "10 20\n60\n30 35\n70 30\n",
        "x,y\n10,20\nnan,5\n30,35\n70,30\n",
        "\"\",\"x\",\"y\"\n\"1\",10,20\n\"2\",NA,NA\n\"3\",30,35\n\"4\",70,30\n",
        "x0,y0,x1,y1,x2,y2,x3,y3\n10,20,60,,30,35,70,30\n",
        "4\n10 20\nNaN NaN\n30 35\n70 30\n1\n0\n3\n0 1 2\n",
        "version: 1\nn_points: 4\n{\n11 21\nnan nan\n31 36\n71 31\n}\n",
        "LM=4\n10 19\nNA NA\n30 4\n70 9\nID=a\n\nLM=4\nNA NA\n1 1\n2 nan\n3 3\nID=b\n",
        "[[10, 20], null, [30, 35], [70, 30]]",
        "[[10, 20], [NaN, NaN], [30, 35], [70, 30]]",
        r#"[{"x": 10, "y": 20, "note": "null"}, {"x": 60, "y": null}, {"x": 30, "y": 35}, {"x": 70, "y": 30}]"#,
        r#"{"version": 2, "landmarks": {"points": [[20, 10], [5, null], [35, 30], [30, 70]]}}"#,
        "<dataset><image file='a.png'><box><part name='03' x='70' y='30'/><part name='00' x='10' y='20'/>\
         <part name='02' x='30' y='35'/></box></image></dataset>",
    ] {
        assert_eq!(paired(&desk, [file, FULL]), (["0", "2", "3"].map(String::from).into(), [0.0; 2]), "{file}");
    }
    assert_eq!(paired(&desk, ["NA NA\n60 5\n30 35\n70 30\n", FULL]).0, ["1", "2", "3"]);
    let named = "name,x,y\nNA,10,20\nb,60,5\nc,30,35\n";
    assert_eq!(paired(&desk, [named, &format!("{named}d,70,30\n")]).0, ["NA", "b", "c"]);
}

#[test]
fn an_average_places_a_missing_point_by_the_others() {
    let desk = desk();
    desk.write("a.csv", "14 21\nNA NA\n34 36\n74 31\n");
    desk.write("b.csv", FULL);
    mentions(&stderr(&desk.run("average a.png b.png -o mean.png")), &["a.csv lacks `1`"]);
    assert_eq!(
        paired(&desk, [FULL, &desk.text("mean.png.txt")]),
        (["0", "1", "2", "3"].map(String::from).into(), [2.0, 0.5])
    );
}

fn with_video() -> Desk {
    let desk = desk();
    desk.encode(&vec![flat(SIZE, [9; 3]); 10], "10", "-c:v ffv1 v.mkv");
    desk
}

const VIDEO: &str = "path = 'v.mkv', points = 'file'";

#[test]
fn identity_comes_from_the_file_or_else_from_nearness_and_no_early_frame_is_lost() {
    let desk = with_video();
    // The large one runs right and back. The small one comes in late, just where the other is about to be.
    let large = |frame: usize| [[4, 32, 60, 32, 4][frame] as f64, 8.0];
    let animal = |[x, y]: [f64; 2], size: f64| [[x, y], [x + size, y + size]];
    let cells = |points: [[f64; 2]; 2]| points.map(|[x, y]| format!("{x},{y},0.9")).join(",");
    let mut file = "scorer,n\nindividuals,p,p,p,p,p,p,q,q,q,q,q,q,single,single,single,single,single,single\n\
        bodyparts,a,a,a,b,b,b,a,a,a,b,b,b,c,c,c,d,d,d\ncoords"
        .to_owned()
        + &",x,y,likelihood".repeat(6);
    let mut long = "frame,individual,name,x,y\n".to_owned();
    for frame in 0..5 {
        let small = (frame >= 3).then(|| animal([34.0, 10.0], 8.0));
        let (own, other) = (cells(animal(large(frame), 14.0)), small.map_or(",,,,,".into(), cells));
        file += &format!("\n{frame},{own},{other},0,0,1,79,39,1");
        for (who, points) in [("p", Some(animal(large(frame), 14.0))), ("q", small)] {
            (0..)
                .zip(points.into_iter().flatten())
                .for_each(|(name, [x, y])| long += &format!("{frame},{who},{name},{x},{y}\n"));
        }
    }
    for text in [&file, &long] {
        desk.write("file", text);
        for frame in [0, 2, 4] {
            let said = assert_points(&desk, VIDEO, frame as u32, &animal(large(frame), 14.0));
            assert_eq!(said.contains("no animal: `c`, `d`"), *text == file, "{said}");
        }
    }

    let face = |frame: usize, [[a, b], [c, d]]: [[f64; 2]; 2]| {
        format!(r#"{{"frame": {frame}, "points": [[{a}, {b}], [{c}, {d}]]}}"#)
    };
    let walker = |frame: usize| animal([4.0 + 12.0 * frame as f64, 4.0], 12.0);
    let faces: Vec<String> =
        (0..5).map(|frame| face(frame, walker(frame))).chain([face(4, animal([4.0, 28.0], 6.0))]).collect();
    desk.write("file", format!("[{}]", faces.join(",")));
    assert_points(&desk, VIDEO, 0, &walker(0));
}

#[test]
fn a_slice_that_lacks_a_point_keeps_the_others_on_their_tracks() {
    let desk = with_video();
    let rows = [(1, 0, 10, 10), (1, 1, 60, 10), (2, 1, 64, 12), (3, 0, 14, 30), (3, 1, 68, 14)];
    let table =
        |head: &str, row: &dyn Fn((u8, u8, u8, u8)) -> String| [head.to_owned(), rows.map(row).join("\n")].join("\n");
    for text in [
        table(" ,Area,X,Y,Slice,Counter,Count", &|(slice, counter, x, y)| format!("1,0,{x},{y},{slice},{counter},1")),
        table("X,Y,Slice,Counter", &|(slice, counter, x, y)| format!("{x},{y},{slice},{counter}")),
        table(" ,X,Y,Slice,Counter", &|(slice, _, x, y)| format!("1,{x},{y},{slice},0")),
        table("index,axis-0,axis-1,axis-2,label", &|(slice, _, x, y)| format!("0,{},{y},{x},cell", slice - 1)),
    ] {
        desk.write("file", text);
        assert_points(&desk, VIDEO, 1, &[[12.0, 20.0], [64.0, 12.0]]);
    }
}

#[test]
fn keyframe_text_pairs_up_whoever_wrote_it() {
    let desk = desk();
    let text = |blocks: &[(&str, &str)], heading: &str| {
        let blocks: String = blocks.iter().map(|(path, at)| format!("{path}\n{heading}\t0\t{at}\n\n")).collect();
        format!("Adobe After Effects 6.0 Keyframe Data\n\n\tUnits Per Second\t10\n\n{blocks}End of Keyframe Data\n")
    };
    let pin = |effect: &str, corners: [&str; 4], heading: &str| {
        let paths = corners.map(|corner| format!("Effects\t{effect} #1\t{corner}"));
        text(&paths.iter().map(String::as_str).zip(["5\t5", "70\t6", "6\t30", "72\t33"]).collect::<Vec<_>>(), heading)
    };
    let heading = "\tFrame\tX pixels\tY pixels\n";
    let mocha = pin(
        "ADBE Corner Pin",
        ["ADBE Corner Pin-0001", "ADBE Corner Pin-0002", "ADBE Corner Pin-0003", "ADBE Corner Pin-0004"],
        heading,
    );
    for other in [
        pin("Corner Pin", ["Upper Left #2", "Upper Right #3", "Lower Left #4", "Lower Right #5"], heading),
        pin("CC Power Pin", ["Top Left #2", "Top Right #3", "Bottom Left #4", "Bottom Right #5"], ""),
    ] {
        assert_eq!(paired(&desk, [&mocha, &other]).0, ["upper_left", "upper_right", "lower_left", "lower_right"]);
    }
    desk.write("file", text(&[("Anchor Point", "30.5\t20.5\t0"), ("Position", "30.5\t20.5\t0")], heading));
    assert_points(&desk, "path = 'a.png', points = 'file'", 0, &[[30.0, 20.0]]);
}

#[test]
fn shapes_that_are_no_landmarks_are_left_out_and_imagemagick_counts_from_the_corner() {
    let desk = desk();
    let shape =
        |kind: &str, points: &str| format!(r#"{{"label": "{kind}", "shape_type": "{kind}", "points": {points}}}"#);
    let shapes = [shape("oriented_rectangle", "[[1, 1], [9, 2], [8, 9], [0, 8]]"), shape("point", "[[30.5, 20.5]]")];
    let napari = "index,shape-type,vertex-index,axis-0,axis-1\n0,ellipse,0,1,1\n0,ellipse,1,1,9\n1,path,0,20,30\n";
    for text in [&format!(r#"{{"shapes": [{}]}}"#, shapes.join(",")), napari] {
        desk.write("file", text);
        assert_points(&desk, "path = 'a.png', points = 'file'", 0, &[[30.0, 20.0]]);
    }
    for text in ["30.5,20.5 9,9\n", "30,20,9,9\n"] {
        desk.write("file", text);
        assert_points(&desk, "path = 'a.png', points = 'file', points_side = 'a'", 0, &[[30.0, 20.0]]);
    }
}
