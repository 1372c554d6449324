//! Cutting clouds into tiles, and how the results of neighbours join.

use crate::common::*;
use scatterloft::{
    Against, Cause, Classes, ContourOptions, Crossings, Duplicates, Error, Fair, Fit, FitOptions, Lines, MeshOptions,
    Network, Outliers, Point, Points, ReadOptions, Source, Surface, SurfaceOptions, TileOptions, Tiles,
};
use std::io::Cursor;
use std::path::{Path, PathBuf};

fn ground(x: f64, y: f64) -> f64 {
    10.0 + waves(x / 40.0, y / 20.0)
}

/// From -19.5 to 19.5 in x and from 0.5 to 19.5 in y, so two tiles of 20 meet at x = 0.
fn field() -> Vec<Point> {
    let place = |p: Point| (39.0 * p.x - 19.5, 19.0 * p.y + 0.5);
    scatter(1, 900, |_, _| 0.0).into_iter().map(place).map(|(x, y)| Point::new(x, y, ground(x, y))).collect()
}

fn stream(bytes: impl Into<Vec<u8>>) -> Source {
    Source::stream("cloud", Cursor::new(bytes.into()))
}

fn rows(points: &[Point]) -> String {
    points.iter().map(|p| format!("{},{},{}\n", p.x, p.y, p.z)).collect()
}

fn cut_with(sources: Vec<Source>, reading: &ReadOptions, options: &TileOptions) -> (Folder, Tiles) {
    let folder = Folder::new();
    let tiles = Tiles::cut(sources, reading, options, folder.path("")).unwrap();
    (folder, tiles)
}

fn cut(points: &[Point], size: f64, margin: f64) -> (Folder, Tiles) {
    cut_with(vec![stream(rows(points))], &ReadOptions::default(), &TileOptions::new(size).with_margin(margin))
}

fn read(paths: &[PathBuf]) -> Points {
    Points::read(paths.iter().map(Source::file), &ReadOptions::default()).unwrap()
}

fn surfaces(tiles: &Tiles, options: &SurfaceOptions) -> Vec<Surface> {
    tiles.paths.chunks(1).map(|path| Surface::interpolate(&read(path), options).unwrap()).collect()
}

/// The heights along y of some points on the line x = 0.
fn on_seam(points: impl IntoIterator<Item = Point>) -> Vec<Point> {
    let mut points: Vec<Point> = points.into_iter().filter(|p| p.x == 0.0 && (3.0..17.0).contains(&p.y)).collect();
    points.sort_by(|a, b| a.y.total_cmp(&b.y));
    points
}

#[track_caller]
fn assert_meet(west: &[Point], east: &[Point], allowed: f64) {
    assert!(!west.is_empty() && west.len() == east.len(), "{} and {}", west.len(), east.len());
    west.iter().zip(east).for_each(|(a, b)| assert_near((a.y - b.y).abs().max((a.z - b.z).abs()), 0.0, allowed));
}

#[test]
fn the_meshes_contours_and_volumes_of_neighbours_join() {
    let (folder, tiles) = cut(&field(), 20.0, 12.0);
    assert_eq!(folder.names(), ["-20_0.ply", "0_0.ply"]);
    let parts = surfaces(&tiles, &SurfaceOptions::default());
    assert!(parts.iter().all(|part| part.warnings().is_empty() && part.summary().network.unwrap().added == 0));
    assert_eq!([parts[0].bounds().max.x, parts[1].bounds().min.x], [0.0, 0.0]);

    let [west, east] = [0, 1].map(|n| parts[n].tessellate(&MeshOptions::default()).unwrap());
    assert_eq!(west.tolerance, east.tolerance);
    assert!([&west, &east].iter().flat_map(|mesh| &mesh.vertices).all(|p| p.x == 0.0 || p.x.abs() > 1e-7));
    assert_meet(&on_seam(west.vertices), &on_seam(east.vertices), 1e-4);

    let whole = surface_with(&field(), |options| options.fair = Fair::Off);
    let contours = |surface: &Surface| surface.contours(&ContourOptions::default()).unwrap();
    let [west, east] = [0, 1].map(|n| contours(&parts[n]));
    assert_eq!([west.interval(), east.interval()], [contours(&whole).interval(); 2]);
    let [west, east] = [west, east].map(|all| {
        on_seam(all.lines().iter().flat_map(|line| line.points.iter().map(|p| Point::new(p.x, p.y, line.level))))
    });
    // On this gentle slope, that is a tenth of a millimetre in height.
    assert_meet(&west, &east, 1e-2);

    let plot = [Lines::new("plot", [[[-15.0, 3.0, 0.0], [14.0, 4.0, 0.0], [3.0, 17.0, 0.0]]]).unwrap()];
    let volume = |surface: &Surface| {
        let inside = surface.clone().trimmed(&plot, &[]).unwrap();
        assert_eq!(inside.warnings(), []);
        inside.compared(Against::Level(9.0)).unwrap().volume().unwrap().net
    };
    assert_near(volume(&parts[0]) + volume(&parts[1]), volume(&whole), 1e-3);
    assert!(parts[0].compared(Against::Border).unwrap_err().to_string().contains("next tile"));
}

#[test]
fn networks_share_out_their_curves_and_fits_end_at_the_seam() {
    let (_folder, tiles) = cut(&field(), 20.0, 12.0);
    let curves = |points: &Points| {
        let network = Network::solve(points, &Default::default()).unwrap();
        network.curves().filter(|curve| (3.0..17.0).contains(&curve.points[16].y)).count()
    };
    let [west, east] = [0, 1].map(|n| read(&tiles.paths[n..=n]));
    assert_eq!(curves(&west) + curves(&east), curves(&Points::new(field()).unwrap()));
    let fit = Fit::solve(&east, &FitOptions::default().with_spans([3, 2])).unwrap().surface().unwrap();
    assert_near(fit.plan_area(), 19.5 * 19.0, 1e-9);
}

#[test]
fn lines_that_miss_a_tile_do_not_fail_it_but_lines_that_miss_the_cloud_do() {
    let (_folder, tiles) = cut(&field(), 20.0, 8.0);
    let line = |corners: &[[f64; 3]]| vec![Lines::new("line", [corners.to_vec()]).unwrap()];
    let triangle = |x: f64| line(&[[x, 5.0, 0.0], [x + 4.0, 5.0, 0.0], [x, 9.0, 0.0]]);
    let broken = |corners: &[[f64; 3]]| surfaces(&tiles, &SurfaceOptions::default().with_breaklines(line(corners)));
    let parts = broken(&[[12.0, 3.0, f64::NAN], [17.0, 15.0, f64::NAN]]);
    let west = || parts[0].clone();
    let holed = west().trimmed(&[], &triangle(12.0)).unwrap();
    assert_eq!((holed.plan_area(), holed.warnings()), (parts[0].plan_area(), &[][..]));
    assert_eq!(west().trimmed(&triangle(12.0), &[]).unwrap_err().why(), Cause::EmptyTile);
    assert_eq!(west().trimmed(&triangle(500.0), &[]).unwrap_err().why(), Cause::LineOutside);

    let parts = broken(&[[-18.0, 4.0, 12.0], [17.0, 15.0, 13.0]]);
    assert_meet(&on_seam(parts[0].vertices().to_vec()), &on_seam(parts[1].vertices().to_vec()), 1e-3);
    assert_near(parts[0].sample([-0.5, 9.5]).unwrap().z, 12.5, 1e-9);
}

/// [`field`] with noise, so that every station of a breakline shows in the heights beside it.
fn rough_field() -> Vec<Point> {
    let mut random = Random::new(7);
    field().into_iter().map(|p| Point::new(p.x, p.y, p.z + 0.3 * random.next())).collect()
}

fn with_breaklines(lines: &[&[[f64; 3]]]) -> SurfaceOptions {
    let lines = Lines::new("lines", lines.iter().map(|line| line.to_vec())).unwrap();
    SurfaceOptions::default().with_fair(Fair::Off).with_breaklines([lines])
}

/// Compares the tiles of [`rough_field`] with one run, away from the cloud's border, and gives their surfaces.
#[track_caller]
fn assert_tiles_equal_one_run(options: &SurfaceOptions) -> Vec<Surface> {
    let (_folder, tiles) = cut(&rough_field(), 20.0, 10.0);
    let whole = Surface::interpolate(&Points::new(rough_field()).unwrap(), options).unwrap();
    let parts = surfaces(&tiles, options);
    for place in grid(60, 1.0, |_, _| 0.0).into_iter().map(|p| [30.0 * p.x - 15.0, 10.0 * p.y + 5.0]) {
        let part = &parts[usize::from(place[0] > 0.0)];
        assert_near(part.sample(place).unwrap().z, whole.sample(place).unwrap().z, 1e-4);
    }
    parts
}

#[test]
fn tiles_with_breaklines_equal_one_run() {
    let ditch: &[[f64; 3]] = &[[-18.0, 6.0, 9.0], [-4.0, 8.0, 9.5], [18.5, 13.0, 9.2]];
    let draped: &[[f64; 3]] = &[[-17.0, 14.0, f64::NAN], [16.0, 7.0, f64::NAN]];
    for lines in [&[ditch][..], &[draped], &[ditch, draped]] {
        for flat in [false, true] {
            assert_tiles_equal_one_run(&with_breaklines(lines).with_flat(flat));
        }
    }
}

#[test]
fn tiles_of_a_grid_divide_a_breakline_as_one_run_does() {
    let points = moved(&grid(41, 40.0, |_, _| 10.0), Point::new(-20.5, 0.5, 0.0));
    let options = with_breaklines(&[&[[-18.0, 6.0, 9.0], [17.0, 17.0, 9.0]]]).with_flat(true);
    let stations = |surface: &Surface| {
        let mut along: Vec<f64> = surface.vertices().iter().filter(|p| p.z == 9.0 && p.x > 0.0).map(|p| p.x).collect();
        along.sort_by(f64::total_cmp);
        along
    };
    let (_folder, tiles) = cut(&points, 50.0, 7.0);
    let whole = stations(&Surface::interpolate(&Points::new(points).unwrap(), &options).unwrap());
    assert!(whole.len() > 6);
    assert_eq!(stations(&surfaces(&tiles, &options)[1]), whole);
}

#[test]
fn a_segment_is_left_out_of_all_tiles_though_only_one_holds_its_crossing() {
    let options = with_breaklines(&[&[[-18.0, 8.0, 9.0], [18.0, 12.0, 9.0]], &[[15.0, 9.0, 11.0], [15.0, 14.0, 11.0]]]);
    let parts = assert_tiles_equal_one_run(&options.with_crossings(Crossings::Warn));
    assert!(parts.iter().all(|part| part.warnings()[0].why() == Cause::HeightsDisagree));
}

#[test]
fn a_breakline_on_a_seam_is_no_gap_and_hides_none() {
    let lake: Vec<Point> = rough_field().into_iter().filter(|p| p.x.hypot(p.y - 10.0) > 8.5).collect();
    for (x, z) in [(0.0, 9.0), (0.0, f64::NAN), (0.01, 9.0)] {
        let options = with_breaklines(&[&[[x, 2.0, z], [x, 18.0, z]]]);
        assert_tiles_equal_one_run(&options).iter().for_each(|part| assert_eq!(part.warnings(), []));
        let (_folder, tiles) = cut(&lake, 20.0, 8.0);
        let parts = surfaces(&tiles, &options);
        assert!(parts.iter().all(|part| part.warnings()[0].why() == Cause::GapAtSeam));
    }
}

#[test]
fn several_tiles_make_one_surface() {
    let (_folder, tiles) = cut(&field(), 10.0, 4.0);
    let all = read(&tiles.paths);
    assert_eq!((all.as_slice(), all.summary().merged), (Points::new(field()).unwrap().as_slice(), 0));
    assert_eq!((all.summary().window, all.warnings()), (None, &[][..]));

    // An L of three squares, each of which is 9.5 by 10 with data.
    let three = read(&tiles.paths[2..5]);
    assert_eq!((three.summary().merged, three.warnings()), (0, &[][..]));
    let surface = Surface::interpolate(&three, &SurfaceOptions::default()).unwrap();
    let covers =
        [[-5.0, 10.0], [0.0, 5.0], [5.0, 9.9], [5.0, 10.1], [-10.1, 5.0]].map(|it| surface.sample(it).is_some());
    assert_eq!((covers, surface.border().len()), ([true, true, true, false, false], 1));
}

#[test]
fn a_lattice_is_cut_along_its_own_points_and_fractions_give_short_names() {
    let (folder, tiles) = cut(&moved(&grid(13, 0.6, plane), Point::new(-0.3, 0.0, 0.0)), 0.3, 0.2);
    assert_eq!(folder.names()[..4], ["-0.3_0.3.ply", "-0.3_0.6.ply", "-0.3_0.ply", "0.3_0.3.ply"]);
    let areas = tiles.paths.chunks(1).map(|path| match Surface::interpolate(&read(path), &Default::default()) {
        Ok(surface) => surface.plan_area(),
        Err(error) if error.why() == Cause::EmptyTile => 0.0,
        Err(error) => panic!("{error}"),
    });
    assert_near(areas.sum(), 0.36, 1e-12);
}

#[test]
fn a_gap_at_a_seam_that_is_wider_than_the_margin_is_named() {
    let shore: Vec<Point> = field().into_iter().filter(|p| (p.x - 3.0).hypot(p.y - 10.0) > 7.0).collect();
    let causes = |margin: f64, options: &SurfaceOptions| {
        let (_folder, tiles) = cut(&shore, 20.0, margin);
        let all = surfaces(&tiles, options);
        all.iter().flat_map(Surface::warnings).filter(|it| it.why() == Cause::GapAtSeam).count()
    };
    let usual = SurfaceOptions::default();
    assert_eq!([causes(6.0, &usual), causes(18.0, &usual), causes(6.0, &usual.with_max_gap(4.0))], [2, 0, 0]);
}

#[test]
fn the_spacing_is_that_of_the_points_whatever_lies_between_them() {
    let square = |seed| Random::new(seed).points(2500, |_, _| 0.0).into_iter().map(|p| p * 100.0);
    let clusters = square(1).chain(square(2).map(|p| p + Point::new(9000.0, 4000.0, 0.0)));
    let corridor = square(3).map(|p| Point::new(4.0 * p.x, 4.0 * p.x + p.y / 4.0, 0.0));
    let stray = square(4).chain([Point::new(1e9, 0.0, 0.0)]);
    for points in [clusters.collect::<Vec<_>>(), corridor.collect(), stray.collect()] {
        let (_folder, tiles) = cut_with(vec![stream(rows(&points))], &Default::default(), &TileOptions::new(500.0));
        assert!((1.7..2.9).contains(&tiles.spacing) && (50.0..150.0).contains(&tiles.margin), "{tiles:?}");
    }
}

#[test]
fn the_bytes_owe_nothing_to_the_order_the_files_or_the_threads() {
    let bytes = |sources: Vec<Source>, threads: usize| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let (folder, _) = pool.install(|| cut_with(sources, &ReadOptions::default(), &TileOptions::new(20.0)));
        folder.names().iter().map(|name| folder.read(name)).collect::<Vec<_>>()
    };
    let backwards: Vec<Point> = field().into_iter().rev().collect();
    assert!(bytes(vec![stream(rows(&field()))], 1) == bytes(backwards.chunks(400).map(rows).map(stream).collect(), 3));
}

#[test]
fn reading_options_act_as_in_one_run() {
    let degrees = |p: &Point| format!("{},{},{}\n", 15.0 + p.x * 1e-5, 50.0 + p.y * 1e-5, p.z);
    let text =
        format!("lon,lat,depth\n0,0,4\n15,50,77\nbad,row,1\n{}", field().iter().map(degrees).collect::<String>());
    let text = text + &degrees(&(field()[0] + Point::new(0.0, 0.0, 0.1))) + "15.3,50.2,10\n";
    let usual = ReadOptions::default().with_nodata([77.0]).with_z_units("ft".parse::<scatterloft::Unit>().unwrap());
    let options = usual.clone().with_duplicates(Duplicates::Lowest).with_outliers(Outliers::Drop);
    let (_folder, tiles) = cut_with(vec![stream(&*text)], &options, &TileOptions::new(20.0).with_margin(5.0));
    let (once, again) = (Points::read([stream(&*text)], &options).unwrap(), read(&tiles.paths));
    assert_eq!((again.as_slice(), again.summary().crs), (once.as_slice(), "EPSG:32633".parse().ok()));
    assert_eq!((tiles.skipped, tiles.points, tiles.warnings.len()), (4, 901, 4), "{:?}", tiles.warnings);

    let folder = Folder::new();
    let refusal =
        |options| Tiles::cut([stream(&*text)], &options, &TileOptions::new(20.0), folder.path("a/b")).unwrap_err();
    assert!(refusal(usual.clone().with_strict(true)).to_string().starts_with("cloud, line 2: it lies at 0,0"));
    assert!(
        refusal(usual.with_duplicates(Duplicates::Error))
            .to_string()
            .contains("905: this point is at the same place as line 5")
    );
    assert!(folder.names().is_empty());
    let elsewhere = ReadOptions::default().with_to_crs(scatterloft::Crs::from_epsg(32632));
    assert_eq!(Points::read([Source::file(&tiles.paths[0])], &elsewhere).unwrap_err().why(), Cause::Reference);
}

/// The first `unclassified` points have class 1, and the rest are ground.
fn lidar(points: &[Point], unclassified: usize) -> Source {
    let mut writer = las::Writer::new(Cursor::new(Vec::new()), Default::default()).unwrap();
    for (n, &Point { x, y, z, .. }) in points.iter().enumerate() {
        let classification = las::point::Classification::new(if n < unclassified { 1 } else { 2 }).unwrap();
        writer.write_point(las::Point { x, y, z, classification, ..Default::default() }).unwrap();
    }
    stream(writer.into_inner().unwrap().into_inner())
}

#[test]
fn files_of_several_batches_lose_no_row_and_ground_that_comes_late_still_wins() {
    let points: Vec<Point> = (0..110_000).map(|n| Point::new(f64::from(n % 400), f64::from(n / 400), 1.0)).collect();
    let (usual, size) = (ReadOptions::default(), TileOptions::new(1000.0));
    let (_folder, tiles) = cut_with(vec![lidar(&points[..9], 9), lidar(&points, 109_000)], &usual, &size);
    assert_eq!((tiles.points, tiles.files[0].left_out, tiles.warnings.len()), (1000, 109_000, 1));
    assert_eq!(cut_with(vec![lidar(&points[..9], 4)], &usual.clone().with_classes(Classes::All), &size).1.points, 9);

    let text = format!("70000\n{}", rows(&points[..70_000]));
    let (_folder, tiles) =
        cut_with(vec![stream(text)], &usual.clone().with_columns("x=1,y=2,depth=3".parse().unwrap()), &size);
    assert_eq!(
        (tiles.points, tiles.bounds.max, &tiles.warnings[..]),
        (70_000, Point::new(399.0, 174.0, -1.0), &[][..])
    );
    let (_other, again) = cut_with(vec![Source::file(&tiles.paths[0])], &usual, &size);
    assert!(std::fs::read(&tiles.paths[0]).unwrap() == std::fs::read(&again.paths[0]).unwrap());
}

#[test]
fn earlier_tiles_never_mix_in_and_a_failure_leaves_them_as_they_were() {
    let (folder, _) = cut(&field(), 20.0, 5.0);
    let again = |points: &[Point], options: TileOptions| {
        Tiles::cut([stream(rows(points))], &ReadOptions::default(), &options.with_margin(2.0), folder.path(""))
    };
    let (before, west) = (folder.read("0_0.ply"), field().into_iter().filter(|p| p.x < 0.0).collect::<Vec<_>>());
    for refused in [again(&field(), TileOptions::new(10.0)), again(&west, TileOptions::new(20.0))] {
        assert!(refused.unwrap_err().to_string().contains("--replace"));
    }
    assert!(matches!(again(&field(), TileOptions::new(0.01).with_replace(true)), Err(Error::Unattainable(_))));
    std::fs::create_dir(folder.path("10_10.ply")).unwrap();
    assert!(matches!(again(&field(), TileOptions::new(10.0).with_replace(true)), Err(Error::Output { .. })));
    assert!(folder.names() == ["-20_0.ply", "0_0.ply", "10_10.ply"] && folder.read("0_0.ply") == before);

    again(&field(), TileOptions::new(20.0)).unwrap();
    assert!(folder.read("0_0.ply").len() < before.len());
    again(&west, TileOptions::new(20.0).with_replace(true)).unwrap();
    assert_eq!(folder.names(), ["-20_0.ply", "10_10.ply"]);
}

#[test]
fn a_tile_of_version_1_opens_and_a_later_or_damaged_one_is_refused() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/files/tile-v1.ply");
    let points = read(std::slice::from_ref(&path));
    assert_eq!((points.as_slice().len(), points.summary().crs), (20, "EPSG:25833".parse().ok()));
    let surface = Surface::interpolate(&points, &SurfaceOptions::default()).unwrap();
    assert_eq!((surface.bounds().max.x, surface.plan_area()), (500_010.0, 81.0));
    assert_near(surface.sample([500_005.0, 5_400_005.0]).unwrap().z, plane(5.0, 5.0), 1e-9);

    let bytes = std::fs::read(path).unwrap();
    for (old, new, words) in [
        ("tile 1", "tile 2", "update scatterloft"),
        ("size 10", "size 17", "`window`"),
        ("tile 1", "tile unfinished", "interrupted"),
    ] {
        let at = bytes.windows(old.len()).position(|it| it == old.as_bytes()).unwrap();
        let changed = [&bytes[..at], new.as_bytes(), &bytes[at + old.len()..]].concat();
        assert!(Points::read([stream(changed)], &Default::default()).unwrap_err().to_string().contains(words));
    }
}

#[cfg(all(feature = "cli", feature = "formats"))]
#[test]
fn a_batch_gives_each_cell_once_passes_over_an_empty_tile_and_adds_up_volumes() {
    let folder = Folder::new();
    let points = [field(), vec![Point::new(70.0, 50.0, 10.0)]].concat();
    folder.points("in.csv", &moved(&points, UTM));
    assert_eq!(folder.report("tiles in.csv --size 20 --margin 9 --out-dir t")["tiles"]["count"], 3);
    folder.refuse("tiles in.csv --size 0.001 --out-dir u", 3, &["--size", "tiles"]);
    let tiles = "t/499980_5400000.ply t/500000_5400000.ply t/500060_5400040.ply";
    // Cells of 8 have their centres on the outer edges of the two windows.
    let lines = folder.run(&format!("convert {tiles} --out-dir out --to asc,stl --cell 8 --solid --report -"));
    let reports: Vec<serde_json::Value> =
        serde_json::Deserializer::from_slice(&lines).into_iter().map(Result::unwrap).collect();
    let [west, east] = [0, 1].map(|n| &reports[n]["outputs"]);
    assert_eq!([&west[0]["columns"], &east[0]["columns"], &east[0]["rows"]], [3, 2, 2]);
    assert!(["origin", "base", "tolerance"].iter().all(|key| west[1][key] == east[1][key] && !west[1][key].is_null()));
    assert!(reports[2]["warnings"][0].as_str().unwrap().contains("no output") && reports[2]["error"].is_null());
    assert!(!folder.path("out/500060_5400040.asc").exists());

    folder.points("flat.csv", &moved(&field().iter().map(|p| Point::new(p.x, p.y, 4.0)).collect::<Vec<_>>(), UTM));
    folder.write("plot.txt", "x,y\n499985,5400003\n500015,5400003\n500015,5400017\n499985,5400017\n");
    folder.run("tiles flat.csv --size 20 --out-dir flat");
    let net =
        |arguments: &str| folder.report(&format!("volume {arguments} --boundary plot.txt"))["volume"]["net"].as_f64();
    let whole = net("in.csv --level 4 --fair off").unwrap();
    for reference in ["--level 4", "--against flat"] {
        assert_near(net(&format!("{tiles} --each {reference}")).unwrap(), whole, 1e-2);
    }
    let names_bays = |inputs: &str| {
        String::from_utf8(folder.run(&format!("volume {inputs} --each --level 4"))).unwrap().contains("bays")
    };
    assert!(names_bays(tiles) && !names_bays(&format!("{tiles} --boundary plot.txt")) && !names_bays("in.csv"));
}

#[cfg(all(feature = "cli", target_os = "linux"))]
#[test]
fn a_cloud_that_cannot_fit_in_memory_is_told_so_from_its_first_rows() {
    let header = "ply\nformat binary_little_endian 1.0\nelement vertex 90000000000\nproperty double x\n\
        property double y\nproperty double z\nend_header\n";
    let folder = Folder::new();
    folder.write("huge.ply", [header.as_bytes(), &vec![0; 24 * 70_000]].concat());
    folder.refuse("convert huge.ply -o a.stl", 1, &["18000 GB", "scatterloft tiles"]);
}
