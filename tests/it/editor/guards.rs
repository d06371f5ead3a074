//! What the server refuses.

use super::*;

fn start() -> (Desk, Editor) {
    let desk = desk_with(&["a.png", "secret.png"]);
    let editor = Editor::start(&desk, "a.png a.png");
    (desk, editor)
}

#[test]
fn it_wants_its_token_host_and_origin() {
    let (_desk, editor) = start();
    for host in ["HOST", "localhost:8000", "127.0.0.1:1", "[::1]:8000", "localhost"] {
        assert_eq!(editor.get("/TOKEN/state", &format!("Host: {host}\r\nOrigin: http://{host}")), 200, "{host}");
    }
    for (path, headers) in [
        ("/", "Host: HOST"),
        ("/state", "Host: HOST"),
        ("//state", "Host: HOST"),
        ("/00000000000000000000000000000000/state", "Host: HOST"),
        ("/TOKEN/state", "Host: other.example"),
        ("/TOKEN/state", "Host: localhost.other.example:80"),
        ("/TOKEN/state", "Host: localhost:8000\r\nOrigin: http://localhost:8001"),
        ("/TOKEN/state", "Accept: */*"),
        ("/TOKEN/state", "Host: HOST\r\nOrigin: http://other.example"),
        ("/TOKEN/state", "Host: HOST\r\nOrigin: null"),
    ] {
        assert_eq!(editor.get(path, headers), 403, "{path} {headers}");
    }
    assert_ne!(editor.token, start().1.token);
}

#[test]
fn it_reads_only_sources_and_writes_only_beside_the_project() {
    let (desk, editor) = start();
    for path in ["secret.png", "../secret.png", "..%2fsecret.png", "source?clip=7"] {
        assert!([400, 404].contains(&editor.get(&format!("/TOKEN/{path}"), "Host: HOST")), "{path}");
    }
    let edit = |change: &str| editor.post(&format!(r#"{{"do": "edit", "loads": 1, "changes": [{change}]}}"#));
    assert_eq!(edit(r#"[["sources", "a", "points", "nose"], [1, 2]]"#), 200);
    assert_eq!(edit(r#"[["sources", "a", "path"], "secret.png"]"#), 400);
    assert_eq!(edit(r#"[["sources", "a"], {"path": "a.png", "matte": "secret.png"}]"#), 400);
    assert_eq!(editor.post(r#"{"do": "import", "names": ["secret.png"]}"#), 400);
    assert_eq!(editor.post(r#"{"do": "save_as", "name": "../p"}"#), 400);
    std::os::unix::fs::symlink(desk.path("secret.png"), desk.path("link.png")).unwrap();
    for name in ["../out.mp4", "sub/out.mp4", "link.png", "", desk.path("out.mp4").to_str().unwrap()] {
        assert_eq!(editor.post(&format!(r#"{{"do": "render", "name": "{name}"}}"#)), 400, "{name}");
    }
}

#[test]
fn it_limits_requests_and_carries_on() {
    let (_desk, editor) = start();
    for (route, length) in [("action", 5_000_000u64), ("action", 1 << 50), ("upload?name=b.png", 17 << 30)] {
        let head = format!("POST /TOKEN/{route} HTTP/1.1\r\nHost: HOST\r\nContent-Length: {length}");
        assert_eq!(editor.exchange(&head, b"").0, 413);
    }
    assert_eq!(editor.get("/TOKEN/state", &format!("Host: HOST\r\nPadding: {}", "x".repeat(100_000))), 400);
    // A browser opens connections that it may never use.
    let _idle: Vec<_> = (0..20).map(|_| TcpStream::connect(&editor.host).unwrap()).collect();
    assert_eq!(editor.post("{"), 400);
    assert_eq!(editor.get("/TOKEN/preview?frame=99999", "Host: HOST"), 200);
}

#[test]
fn uploads_are_whole_media_files_beside_the_project_and_replace_nothing() {
    let (desk, editor) = start();
    let (original, other) = (desk.read("a.png"), desk.read("secret.png"));
    let upload = |name: &str, contents: &[u8]| editor.send(&format!("upload?name={name}"), contents);
    assert_eq!(upload("a.png", &original).1["name"], "a.png");
    assert_eq!(upload("a.png", &other).1["name"], "a-2.png");
    assert_eq!(upload(".f%2503d.png", &other).1["name"], "f_03d.png");
    for name in ["..%2Fb.png", "sub%2Fb.png", "%2Fb.png", "", ".."] {
        assert_eq!(upload(name, &other).0, 400, "{name}");
    }
    assert_eq!(upload("Makefile", b"all:\n").0, 400);
    let cut_off =
        format!("POST /TOKEN/upload?name=c.png HTTP/1.1\r\nHost: HOST\r\nContent-Length: {}", other.len() + 1);
    assert_eq!(editor.exchange(&cut_off, &other).0, 400);
    assert_eq!(desk.files(), ["a-2.png", "a-a_2.toml", "a.png", "f_03d.png", "secret.png"]);
    assert_eq!((desk.read("a.png"), desk.read("a-2.png")), (original, other));
}
