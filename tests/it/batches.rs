//! One film for each row of a table.

use crate::support::*;

const SIZE: (u32, u32) = (96, 48);

fn with_template() -> Desk {
    let desk = Desk::new();
    desk.project(
        "output.size = [96, 48]
        sources = { back.color = '#000080', words = { text = 'Hi {name}', size = 14 } }
        clips = [{ source = 'back', duration = '1f' }, { source = 'words', layer = 1 }]",
    );
    desk
}

fn made_by_hand(desk: &Desk, text: &str, flags: &str) -> Frame {
    desk.frames(&format!("render p.toml --set 'sources.words.text={text}' {flags}"), SIZE).remove(0)
}

#[test]
fn tables_are_read_as_spreadsheets_save_them() {
    let desk = with_template();
    let expected = [
        made_by_hand(&desk, "Hi Zoé, \"Z\"", "--set clips.1.opacity=0.5 --set sources.words.box=true"),
        made_by_hand(&desk, "Hi 007", ""),
    ];
    let commas = "name,clips.1.opacity,sources.words.box\n\"Zoé, \"\"Z\"\"\",0.5,true\n007,,\n";
    let semicolons = "Guests;;\r\n;;\r\nName ;clips.1.opacity;sources.words.box;;\r\n\"Zoé, \"\"Z\"\"\";0,5;TRUE;;\r\n;;\r\n=\"007\"\r\n";
    let tabs = "\u{feff}name\tclips.1.opacity\tsources.words.box\r\nZoé, \"Z\"\t50%\tTrue\r\n007\t\t\r\n";
    let in_utf16: Vec<u8> = tabs.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let in_latin1: Vec<u8> = format!("sep=;\r\n{semicolons}").chars().map(|letter| letter as u8).collect();
    for (index, table) in [commas.into(), semicolons.into(), in_utf16, in_latin1].into_iter().enumerate() {
        desk.write("rows.csv", table);
        let output = desk.run(&format!("render p.toml --each rows.csv -o {index}/{{row}}.png"));
        assert_eq!(
            (stderr(&output), String::from_utf8_lossy(&output.stdout).into_owned()),
            (String::new(), format!("{index}/1.png\n{index}/2.png\n"))
        );
        assert!(
            (1..).zip(&expected).all(|(row, expected)| worst(&desk.open(&format!("{index}/{row}.png")), expected) == 0),
            "{index}"
        );
    }
}

#[test]
fn all_rows_are_checked_first_and_the_sound_ones_are_rendered_once() {
    let desk = with_template();
    desk.write("rows.csv", "name,clips.*.opacity\na,1\nb,7\n\nc,1\nA,1\n,1\nd,1,2\n");
    let said = desk.fails(1, "render p.toml --each rows.csv -o {name}.png --progress json");
    mentions(
        &said,
        &[
            "row 3 of rows.csv: `opacity` cannot be 7",
            "A.png is the film of row 2 too",
            "row 7 of rows.csv: `name` has nothing",
            "row 8 of rows.csv: it has 3 cells",
            "4 of 6 rows failed: 3, 6, 7, 8",
        ],
    );
    assert!(said.rfind("of rows.csv") < said.find("\"progress\""));
    assert_eq!(desk.files(), ["a.png", "c.png", "p.toml", "rows.csv"]);

    desk.write("rows.csv", "name,clips.*.opacity\na,1\nb,0.7\nc,0.5\n");
    let output = desk.run("render p.toml --each rows.csv -o {name}.png --resume");
    assert_eq!(output.stdout, b"b.png\nc.png\n");
    mentions(&stderr(&output), &["2 of 3 rows are left"]);
    assert_eq!(worst(&desk.open("c.png"), &made_by_hand(&desk, "Hi c", "--set clips.*.opacity=0.5")), 0);
    assert_eq!(desk.run("render p.toml --each rows.csv -o {name}.png").stdout, b"a.png\nb.png\nc.png\n");
    desk.write("b.png", "");
    assert_eq!(desk.run("render p.toml --each rows.csv -o {name}.png --resume").stdout, b"b.png\n");

    let said = desk.fails(1, "render p.toml --each rows.csv -o {name}.png --set clips.0.fit=bogus");
    assert!(said.contains("rows 2, 3, 4 of rows.csv") && said.matches("error: ").count() == 2, "{said}");
}

#[test]
fn no_cell_leads_out_of_the_folder_or_over_an_input() {
    let desk = with_template();
    let outside = desk.path("outside").display().to_string();
    desk.write("rows.csv", format!("name\n../up\n{outside}\n..\\win\nf%03d\n.hidden\n..\n"));
    mentions(&desk.fails(1, "render p.toml --each rows.csv -o out/{name}/{name}.png"), &["1 of 6 rows failed: 7"]);
    assert_eq!(desk.files(), ["out", "p.toml", "rows.csv"]);
    assert_eq!(desk.path("out").read_dir().unwrap().count(), 5);
    assert!(
        ["_up", "_win", "f_03d", "hidden"].iter().all(|name| desk.path(format!("out/{name}/{name}.png")).is_file())
    );

    desk.save("photo.png", &noise(SIZE, 1));
    desk.write("rows.csv", "name,sources.back\nphoto,\nother,{path='photo.png'}\n");
    mentions(&desk.fails(1, "render p.toml --each rows.csv -o {name}.png"), &["row 2", "photo.png is an input"]);
    assert_eq!(worst(&desk.open("photo.png"), &noise(SIZE, 1)), 0);
}

#[test]
fn a_mistake_in_the_table_as_a_whole_renders_nothing() {
    let desk = with_template();
    let many = format!("name\n{}", "a\n".repeat(10_001));
    for (table, output, status, words) in [
        ("name\na\n", "a.png", 2, "the same file"),
        ("name\na\n", "{nmae}.png", 1, "did you mean `name`?"),
        ("name,Name\na,b\n", "{name}.png", 1, "two columns"),
        ("name,sources.word.text\na,b\n", "{name}.png", 1, "did you mean `words`?"),
        ("name\na\n\"b\nc\n", "{name}.png", 1, "a quote in row 3"),
        ("name\n", "{name}.png", 1, "has no rows"),
        ("PK\u{3}\u{4}\0\0\u{8}", "{name}.png", 1, "as CSV"),
        (&many, "{row}.png", 1, "limit of 10000"),
    ] {
        desk.write("rows.csv", table);
        mentions(&desk.fails(status, &format!("render p.toml --each rows.csv -o {output}")), &[words, "help: "]);
        assert_eq!(desk.files(), ["p.toml", "rows.csv"]);
    }
    desk.write("rows.csv", "who,clip.0.duration\na,1\n");
    mentions(
        &stderr(&desk.run("render p.toml --each rows.csv -o {who}.png")),
        &["`{name}` stays as it is", "set nothing: clip.0.duration"],
    );
}
