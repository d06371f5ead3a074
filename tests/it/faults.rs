//! Damage, full disks, hostile projects and limits.

use crate::support::*;
use std::net::TcpListener;

const SIZE: (u32, u32) = (64, 48);

#[test]
fn a_cut_off_or_damaged_video_is_never_passed_off_as_whole() {
    let desk = Desk::new();
    let frames: Vec<Frame> = (0..10).map(|seed| noise(SIZE, seed)).collect();
    let yuv = "-pix_fmt yuv420p";
    for (options, name) in [
        ("-c:v ffv1", "v.mkv"),
        ("-movflags faststart", "v.mp4"),
        ("", "w.mp4"),
        ("", "v.avi"),
        ("", "v.gif"),
        (yuv, "v.y4m"),
        ("", "v.ts"),
        (yuv, "v.webm"),
    ] {
        desk.encode(&frames, "25", &format!("{options} {name}"));
        assert_eq!(desk.frames(&format!("apply {name}"), SIZE).len(), 10, "{name}");
        let whole = desk.read(name);
        for share in [41, 93] {
            desk.write(name, &whole[..(whole.len() * share / 100) | 1]);
            mentions(&desk.fails(1, &format!("apply {name} -o out.mp4")), &[name, "cut off"]);
        }
        std::fs::remove_file(desk.path(name)).unwrap();
    }
    for (options, name) in [("-c:v ffv1", "v.mkv"), ("-movflags faststart", "v.mp4")] {
        desk.encode(&frames, "25", &format!("{options} {name}"));
        let mut bytes = desk.read(name);
        let length = bytes.len();
        bytes[length / 2..length * 2 / 3].fill(0);
        desk.write(name, bytes);
        mentions(&desk.fails(1, &format!("apply {name} -o out.mp4")), &[name, "damaged"]);
    }
    assert_eq!(desk.files(), ["v.mkv", "v.mp4"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_reported_and_leaves_nothing() {
    let desk = Desk::new();
    desk.save("in.png", &noise(SIZE, 1));
    for format in ["mp4", "mkv", "gif", "png", "y4m", "webp"] {
        // Past a limit on file size, writes fail as they do on a full disk.
        let apply = format!("{} apply in.png -e ripple --duration 9f -o out.{format}", env!("CARGO_BIN_EXE_warpline"));
        let output = desk.program("bash", "-c").arg(format!("trap '' XFSZ; ulimit -f 1; {apply}")).output().unwrap();
        assert_eq!(output.status.code(), Some(1), "{format}");
        mentions(&stderr(&output), &[&format!("cannot write out.{format}"), "free space"]);
        assert_eq!(desk.files(), ["in.png"]);
    }
}

#[test]
fn a_project_cannot_reach_the_network() {
    let (desk, listener) = (Desk::new(), TcpListener::bind("127.0.0.1:0").unwrap());
    listener.set_nonblocking(true).unwrap();
    let url = format!("http://{}/v.ts", listener.local_addr().unwrap());
    let playlist =
        format!("#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXT-X-MEDIA-SEQUENCE:0\n#EXTINF:1,\n{url}\n#EXT-X-ENDLIST\n");
    desk.write("list.m3u8", &playlist);
    desk.write("disguised.mp4", &playlist);
    desk.write("concat.mkv", format!("ffconcat version 1.0\nfile '{url}'\n"));
    for path in
        [&url, &url.replace("http", "tcp"), &format!("concat:{url}"), "list.m3u8", "disguised.mp4", "concat.mkv"]
    {
        desk.project(&format!("sources.v.path = '{path}'\nclips = [{{ source = 'v' }}]"));
        mentions(&desk.fails(1, "render p.toml -o out.mp4"), &["cannot read"]);
    }
    desk.fails(1, &format!("apply {url} -o out.mp4"));
    assert_eq!(listener.accept().unwrap_err().kind(), std::io::ErrorKind::WouldBlock);
}

#[test]
fn limits_are_refused_by_name() {
    let desk = Desk::new();
    desk.save("in.png", &noise(SIZE, 1));
    desk.write("huge.y4m", [&b"YUV4MPEG2 W40000 H2 F1:1 Cmono\nFRAME\n"[..], &[0; 80_000]].concat());
    let points: String = (0..50_001).map(|index| format!("points.p{index} = [1, 1]\n")).collect();
    let keys = "{ at = 0, value = 1 },".repeat(200_001);
    for (output, source, clip) in [
        ("size = [30000, 30000]", "path = 'in.png'", ""),
        ("", "path = 'huge.y4m'", ""),
        ("", "path = 'in.png'", "duration = 1e9"),
        ("", &format!("path = 'in.png'\n{points}"), ""),
        ("", "path = 'in.png'", &format!("opacity = [{keys}]")),
    ] {
        desk.project(&format!("[output]\n{output}\n[sources.s]\n{source}\n[[clips]]\nsource = 's'\n{clip}"));
        mentions(&desk.fails(1, "render p.toml -o out.mp4"), &["limit"]);
    }
}
