use crate::support::*;

const GOOD: &str = "[sources.cat]\npath = 'cat.png'\n[[clips]]\nsource = 'cat'\nduration = 1\n";

fn with_cat() -> Desk {
    let desk = Desk::new();
    desk.save("cat.png", &noise((16, 16), 1));
    desk
}

#[test]
fn a_mistake_gets_file_line_cause_and_suggestion() {
    let desk = with_cat();
    let cases: &[(&str, usize, &[&str])] = &[
        ("opactiy = 1", 7, &["unknown key `opactiy`", "`opacity`"]),
        ("fit = 'covr'", 7, &["covr", "`cover`"]),
        ("opacity = 3", 7, &["`opacity` cannot be 3", "from 0"]),
        ("opacity = nan", 7, &["`opacity` cannot be NaN"]),
        ("trim = 'soon'", 7, &["not a time", "45f"]),
        ("speed = 'fast'", 7, &["`speed`", "number"]),
        ("opacity = [\n{ at = 1, value = 0 },\n{ at = 0, value = 1 }]", 9, &["order"]),
        ("opacity = [{ at = 0, value = 0, ease = 'inout' }]", 7, &["`in-out`"]),
        ("opacity = [{ at = 0 }]", 7, &["needs `value`"]),
        ("morph = { duration = 1 }", 7, &["nothing to morph from"]),
        ("[[clips]]\nsource = 'cta'", 8, &["no source named `cta`", "`cat`"]),
        ("[[clips]]\nsource = 'cat'\nmorph = { duration = 2 }", 9, &["shorten the morph"]),
        ("[[clips.effects]]\ntype = 'twril'", 8, &["`twirl`"]),
        ("[[effects]]\ntype = 'twirl'\nangel = 3", 9, &["`angle`"]),
        ("[[effects]]\ntype = 'twirl'\ncenter = [1, 2, 3]", 9, &["[x, y]"]),
        ("[sources.dog]\npath = 'cat.pgn'", 8, &["cat.pgn", "`cat.png`"]),
        ("[output]\nsize = [0, 10]", 8, &["0x10"]),
        ("[output]\nfps = '30/0'", 8, &["fps"]),
        ("fit = cover", 7, &["not valid TOML", "quotes"]),
        ("morph = { duration = 1 }\n[[clips.morph.regions]]", 8, &["not valid TOML", "in braces"]),
    ];
    for (mistake, line, parts) in cases {
        desk.project(&format!("{GOOD}{mistake}"));
        for command in ["check p.toml", "render p.toml -o out.mp4"] {
            mentions(&desk.fails(1, command), &[&[&format!("p.toml:{line}:"), "help: "][..], parts].concat());
        }
    }
    assert_eq!(desk.files(), ["cat.png", "p.toml"]);
}

#[test]
fn a_newer_version_is_refused_by_name() {
    let desk = with_cat();
    desk.write("p.toml", format!("version = 7\nnovelty = true\n{GOOD}"));
    mentions(&desk.fails(1, "check p.toml"), &["version 7", "update"]);
}

#[test]
fn json_mistakes_have_lines_too() {
    let desk = with_cat();
    desk.write(
        "p.json",
        "{\"version\": 1,\n\"sources\": {\"cat\": {\"path\": \"cat.png\"}},\n\"clips\": [{\"sorce\": \"cat\"}]}",
    );
    mentions(&desk.fails(1, "check p.json"), &["p.json:3:", "`source`"]);
    let report: serde_json::Value =
        serde_json::from_slice(&desk.command("check p.json --json").output().unwrap().stdout).unwrap();
    assert_eq!((&report["ok"], &report["errors"][0]["line"]), (&false.into(), &3.into()));
}

#[test]
fn unpaired_points_warn_and_unequal_files_fail() {
    let desk = with_cat();
    desk.project(
        "sources.a = { path = 'cat.png', points = { nose = [1, 2], tail = [9, 9] } }
         sources.b = { path = 'cat.png', points = { nose = [3, 4] } }
         clips = [{ source = 'a' }, { source = 'b', morph = { duration = 1 } }]",
    );
    mentions(&stderr(&desk.run("check p.toml")), &["warning", "`tail`"]);
    desk.points("one.txt", &[(1.0, 2.0)]);
    desk.points("two.txt", &[(1.0, 2.0), (5.0, 5.0)]);
    mentions(
        &desk.fails(1, "morph cat.png cat.png --points one.txt two.txt -o x.mp4"),
        &["one.txt has 1", "two.txt has 2"],
    );
}

#[test]
fn a_wrong_call_ends_with_status_two() {
    let desk = with_cat();
    desk.project(GOOD);
    for line in [
        "render p.toml",
        "render p.toml -o out.doc",
        "render p.toml -o out.mp4 --range 5..99",
        "render p.toml -o out.png --at 9",
        "render p.toml -o out.mp4 --crf 99",
        "render p.toml -o out.mp4 --preset quick",
        "render p.toml -o out.mp4 --codec nope",
        "render p.toml -o out.mp4 --size 0x0",
        "morph cat.png -o out.mp4",
        "apply cat.png -o out.mp4 -e twril",
        "effects nope",
    ] {
        mentions(&desk.fails(2, line), &["error"]);
    }
    assert_eq!(desk.files(), ["cat.png", "p.toml"]);
}

#[test]
fn errors_have_a_kind() {
    use std::ops::ControlFlow::{Break, Continue};
    use warpline::{ErrorKind, Film, Options};
    let desk = Desk::new();
    desk.save("a.png", &waves((32, 24)));
    let film = |path: &str, more: &str| {
        Film::parse(
            &format!("version = 1\nsources.a.path = '{path}'\nclips = [{{ source = 'a'{more} }}]"),
            desk.path(""),
        )
    };
    let render = |name: &str, flow| film("a.png", "")?.render(desk.path(name), &Options::default(), |_| flow);
    let errors = [
        film("a.png", ", speed = -1").err(),
        film("cancelled", "").err(),
        render("no/such/folder.gif", Continue(())).err(),
        render("out.xyz", Continue(())).err(),
        film("a.png", "").unwrap().draw(1).err(),
        render("out.gif", Break(())).err(),
    ];
    let kinds = [
        ErrorKind::Invalid,
        ErrorKind::File,
        ErrorKind::File,
        ErrorKind::Usage,
        ErrorKind::Usage,
        ErrorKind::Cancelled,
    ];
    assert_eq!(errors.map(|error| error.unwrap().kind()), kinds);
    mentions(&desk.fails(1, "check gone.toml --progress json"), &[r#""kind":"file""#]);
}
