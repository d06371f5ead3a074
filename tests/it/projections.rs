use crate::support::*;

const SIZE: (u32, u32) = (400, 200);

/// The positions that an effect reads, from its ST map.
pub fn reads(desk: &Desk, line: &str, (width, height): (u32, u32)) -> impl Fn(u32, u32) -> (f64, f64) + use<> {
    desk.run(&format!("{line} --stmap -o map.exr"));
    let map = image::open(desk.path("map.exr")).unwrap().into_rgba32f();
    move |x, y| {
        let [s, t, ..] = map.get_pixel(x, y).0.map(f64::from);
        (s * f64::from(width) - 0.5, (1.0 - t) * f64::from(height) - 0.5)
    }
}

fn with_panorama() -> Desk {
    let desk = Desk::new();
    desk.save("in.png", &waves(SIZE));
    desk
}

#[test]
fn projections_agree_with_proj() {
    // Longitude and latitude under three pixels, from pyproj's inverse on the unit sphere.
    let cases = [
        ("to=rectilinear to_fov=100 yaw=40 pitch=25", [(52.3219, 34.3452), (23.6941, 10.9838), (61.3472, 17.5067)]), // +proj=gnom +lon_0=40 +lat_0=25
        ("to=fisheye yaw=40 pitch=25", [(79.9432, 46.1970), (-2.5334, -14.9317), (94.9841, 0.0049)]), // +proj=aeqd +lon_0=40 +lat_0=25
        ("to=orthographic yaw=40 pitch=25", [(63.6639, 40.5451), (10.3012, -2.4171), (79.2297, 8.7916)]), // +proj=ortho +lon_0=40 +lat_0=25
        ("to=stereographic yaw=40 pitch=25", [(91.0106, 48.3129), (-8.4343, -20.1056), (101.5376, -3.7127)]), // +proj=stere +lon_0=40 +lat_0=25
        ("to=mercator yaw=40", [(67.4500, 25.6479), (-4.5500, -34.2142), (96.2500, -16.4205)]), // +proj=merc +lon_0=40
        ("to=lambert parallels=33,45 yaw=40", [(50.0955, 45.4688), (26.9909, 28.7843), (57.4530, 33.2930)]), // +proj=lcc +lat_1=33 +lat_2=45 +lat_0=39.0 +lon_0=40
        ("to=lambert parallels=-20,-50 yaw=40", [(48.3771, -27.4577), (23.2291, -43.8861), (59.6050, -38.0155)]), // +proj=lcc +lat_1=-20 +lat_2=-50 +lat_0=-35.0 +lon_0=40
    ];
    let desk = with_panorama();
    for (view, places) in cases {
        let read = reads(&desk, &format!("apply in.png -e 'reproject from=equirectangular {view}'"), SIZE);
        for ((x, y), (longitude, latitude)) in [(230, 70), (150, 140), (262, 118)].into_iter().zip(places) {
            let (x, y) = read(x, y);
            assert!(((x - 199.5) * 0.9 - longitude).hypot((99.5 - y) * 0.9 - latitude) < 0.002, "{view}");
        }
    }
}

#[test]
fn views_agree_with_ffmpegs_v360() {
    let desk = with_panorama();
    for (ours, theirs) in
        [("rectilinear", "flat"), ("fisheye", "fisheye"), ("stereographic", "sg"), ("orthographic", "og")]
    {
        desk.run(&format!("apply in.png -o ours.png -e 'reproject from=equirectangular to={ours} to_fov=80,50 yaw=30 pitch=20 roll=10'"));
        // v360's roll turns the camera, and ours the picture.
        let view = "h_fov=80:v_fov=50:w=400:h=200:yaw=30:pitch=20:roll=-10";
        desk.ffmpeg(&format!("-i in.png -vf v360=e:{theirs}:{view} theirs.png"));
        let error = mean_error(&desk.open("ours.png"), &desk.open("theirs.png"));
        assert!(error < 2.5, "{ours}: {error}");
    }
}

#[test]
fn a_picture_taken_to_each_projection_and_back_returns() {
    let desk = with_panorama();
    for name in ["rectilinear", "fisheye", "equirectangular", "orthographic", "stereographic", "mercator", "lambert"] {
        desk.run(&format!("apply in.png -o there.png -e 'reproject from=equirectangular to={name}'"));
        desk.run(&format!("apply there.png -o back.png -e 'reproject from={name} to=equirectangular'"));
        let top = if name == "lambert" { 40 } else { 85 };
        let middle = |frame: &Frame| image::imageops::crop_imm(frame, 170, top, 60, 25).to_image();
        assert!(worst(&middle(&desk.open("back.png")), &middle(&waves(SIZE))) <= 2, "{name}");
    }
}
