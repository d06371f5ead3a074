//! What only the download for Windows does. `make test-windows` runs these under Wine.

use crate::plugins::{assert_same, with_pictures};
use crate::support::*;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::time::{Duration, Instant};

fn download() -> PathBuf {
    std::env::var_os("WARPLINE_DOWNLOAD").expect("`make test-windows` has unpacked it").into()
}

fn drive() -> PathBuf {
    PathBuf::from(std::env::var_os("WINEPREFIX").unwrap()).join("drive_c")
}

/// As Wine shows a path to a program.
fn on_a_drive(path: &Path) -> String {
    format!("Z:{}", path.display()).replace('/', "\\")
}

fn eventually(what: &str, check: impl Fn() -> bool) {
    let start = Instant::now();
    while !check() {
        assert!(start.elapsed() < Duration::from_secs(120), "waited for {what}");
        std::thread::sleep(Duration::from_millis(50));
    }
}

#[test]
#[ignore = "needs Wine"]
fn it_needs_only_the_libraries_of_windows() {
    const OWN: [&str; 12] = [
        "advapi32",
        "api-ms-win-",
        "bcrypt",
        "crypt32",
        "kernel32",
        "msvcrt",
        "ntdll",
        "ole32",
        "shell32",
        "user32",
        "userenv",
        "ws2_32",
    ];
    for file in
        ["warpline.exe", "frei0r/warpline_frei0r.dll", "OFX/Plugins/Warpline.ofx.bundle/Contents/Win64/Warpline.ofx"]
    {
        let listing =
            Desk::new().program("x86_64-w64-mingw32-objdump", "-p").arg(download().join(file)).output().unwrap();
        let listing = String::from_utf8_lossy(&succeeded(listing).stdout).to_lowercase();
        let names = Vec::from_iter(listing.lines().filter_map(|line| line.trim().strip_prefix("dll name: ")));
        assert!(
            !names.is_empty() && names.iter().all(|name| OWN.iter().any(|own| name.starts_with(own))),
            "{file}: {names:?}"
        );
    }
}

#[test]
#[ignore = "needs Wine"]
fn paths_may_have_drives_backslashes_spaces_and_any_script() {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("мои 写真")).unwrap();
    desk.encode(&counting(3), "10", "-c:v ffv1 'мои 写真/ä 1.mkv'");
    let [input, output] = ["мои 写真/ä 1.mkv", "мои 写真/ö 2.mp4"].map(|name| on_a_drive(&desk.path(name)));
    desk.run(&format!("apply '{input}' -e twirl -o '{output}'"));
    mentions(&desk.probe("мои 写真/ö 2.mp4", "v"), &["codec_name=h264", "nb_read_frames=3"]);

    desk.run(&format!("apply '{input}' -e twirl --save p.toml"));
    mentions(&desk.text("p.toml"), &["\"мои 写真/ä 1.mkv\""]);
    let on_linux =
        succeeded(desk.program(env!("CARGO_BIN_EXE_warpline"), "render p.toml -o - --format raw").output().unwrap());
    let size = counting(1)[0].dimensions();
    assert_same(&desk.frames("render p.toml", size), &split(&on_linux.stdout, size));
}

#[test]
#[ignore = "needs Wine"]
fn wildcards_are_expanded() {
    let desk = with_pictures();
    assert!(desk.frames("morph *.png --frames 3", (96, 64)) == desk.frames("morph a.png b.png --frames 3", (96, 64)));
}

#[test]
#[ignore = "needs Wine"]
fn a_film_is_kept_beside_one_that_another_program_has_open() {
    let desk = with_pictures();
    desk.write("film.mp4", "old");
    let mut holder = desk.program("wine", &format!("'{}' film.mp4", drive().join("../../holder.exe").display()));
    let mut holder = holder.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    BufReader::new(holder.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let (old, said) = (desk.read("film.mp4"), desk.fails(1, "apply a.png --duration 3f -o film.mp4"));
    assert_eq!(desk.read("film.mp4"), old);
    holder.wait().unwrap();
    mentions(&said, &["open in another program", "film-2.mp4"]);
    mentions(&desk.probe("film-2.mp4", "v"), &["nb_read_frames=3"]);
    assert!(desk.files().iter().all(|name| !name.starts_with('.')), "{:?}", desk.files());
}

#[test]
#[ignore = "needs Wine"]
fn ctrl_c_leaves_no_unfinished_film() {
    let desk = with_pictures();
    let before = desk.files();
    let mut command = desk.command("apply a.png -e 'twirl angle=0..900' --duration 3000 -o film.mp4 --progress json");
    let mut render = command.stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(render.stderr.take().unwrap()).lines().map(Result::unwrap);
    lines.find(|line| line.contains("progress")).unwrap();
    succeeded(desk.program("kill", &format!("-INT {}", render.id())).output().unwrap());
    mentions(&lines.collect::<String>(), &["interrupted"]);
    assert_eq!((render.wait().unwrap().code(), desk.files()), (Some(1), before));
}

#[test]
#[ignore = "needs Wine"]
fn the_cache_is_in_the_local_application_data() {
    let desk = Desk::new();
    let models = succeeded(desk.program(env!("CARGO_BIN_EXE_warpline"), "models --from .").output().unwrap()).stdout;
    let line = format!(
        "'{}' models --from '{}'",
        download().join("warpline.exe").display(),
        String::from_utf8(models).unwrap().trim()
    );
    let output = succeeded(desk.program("wine", &line).env_remove("WARPLINE_MODELS").output().unwrap());
    mentions(&String::from_utf8_lossy(&output.stdout), &[r"AppData\Local\warpline\models"]);
}

#[test]
#[ignore = "needs Wine"]
fn a_picture_that_is_dropped_on_the_program_opens_in_the_editor() {
    let (desk, elsewhere) = (with_pictures(), Desk::new());
    // It gets a console of its own, and runs until Wine ends.
    let [program, picture] = [download().join("warpline.exe").display().to_string(), on_a_drive(&desk.path("a.png"))];
    let mut start = elsewhere.program("wine", &format!("start /unix '{program}' '{picture}'"));
    assert!(start.stdout(Stdio::null()).stderr(Stdio::null()).status().unwrap().success());
    eventually("a project beside the picture", || desk.path("a.toml").exists());
}

#[test]
#[ignore = "needs Wine"]
fn a_double_click_opens_the_editor_in_the_user_s_documents() {
    let user = drive().join("users").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let user = user.into_iter().find(|folder| !folder.ends_with("Public")).unwrap();
    let (desk, projects) = (Desk::new(), user.join("Documents/Warpline"));
    let _ = std::fs::remove_dir(&projects);
    assert!(!projects.exists(), "{} holds files", projects.display());
    let mut start = desk.program("wine", &format!("start /unix '{}'", download().join("warpline.exe").display()));
    assert!(start.stdout(Stdio::null()).stderr(Stdio::null()).status().unwrap().success());
    eventually("the folder for projects", || projects.is_dir());
}

#[test]
#[ignore = "needs Wine"]
fn without_hevc_hdr_is_written_as_deep_h264_and_webm_is_explained() {
    let desk = with_pictures();
    desk.run("apply a.png --duration 2f --color-space hlg -o out.mp4");
    mentions(&desk.probe("out.mp4", "v"), &["codec_name=h264", "pix_fmt=yuv420p10le", "color_transfer=arib-std-b67"]);
    mentions(&desk.fails(1, "apply a.png --duration 2f -o out.webm"), &["no vp9 encoder", "write .mp4"]);
}

#[test]
#[ignore = "needs Wine"]
fn installed_plugins_draw_what_the_program_does_on_linux() {
    let (desk, drive) = (with_pictures(), drive());
    let (frei0r, openfx) = ("Program Files/kdenlive/lib/frei0r-1", "Program Files/Common Files/OFX/Plugins");
    let library = drive.join(openfx).join("Warpline.ofx.bundle/Contents/Win64/Warpline.ofx");
    std::fs::create_dir_all(drive.join(frei0r)).unwrap();
    desk.run("plugins install");
    assert!(library.is_file());

    desk.write("a.raw", desk.open("a.png").as_raw());
    let host = drive.join("../../frei0r-host.exe");
    let plugin = format!("C:/{frei0r}/warpline_twirl.dll").replace('/', "\\");
    let line = format!("'{}' '{plugin}' 96 64 a.raw out.raw 0.4 0.5 0.2 0.625", host.display());
    succeeded(desk.program("wine", &line).output().unwrap());
    let line = "apply a.png -e 'twirl center=40%,50% radius=40% angle=180' --background transparent --duration 1f -o - --format raw";
    let on_linux = succeeded(desk.program(env!("CARGO_BIN_EXE_warpline"), line).output().unwrap());
    assert_same(&split(&desk.read("out.raw"), (96, 64)), &split(&on_linux.stdout, (96, 64)));

    desk.run("plugins uninstall");
    assert!(!library.exists() && drive.join(frei0r).read_dir().unwrap().count() == 0);
}
