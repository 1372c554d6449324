//! The minimum-variation surface: convex everywhere on convex points, and true on smooth ones.

use crate::common::*;
use proptest::prelude::*;
use scatterloft::{
    Cause, ConvexExtent, Fair, Lines, MeshOptions, Norm, Point, Points, Shape, Split, Surface, SurfaceOptions, Xy,
};

type Height = fn(f64, f64) -> f64;

fn bowl(x: f64, y: f64) -> f64 {
    (2.0 * ((x - 0.5).powi(2) + (y - 0.5).powi(2))).exp()
}

fn rounded_cone(x: f64, y: f64) -> f64 {
    (0.003 + (x - 0.5).powi(2) + (y - 0.5).powi(2)).sqrt()
}

fn three_faces(x: f64, y: f64) -> f64 {
    ((6.0 * x).exp() + (6.0 * y).exp() + (9.0 - 6.0 * x - 6.0 * y).exp()).ln() / 6.0
}

fn flat_bottom(x: f64, y: f64) -> f64 {
    (x - 0.5).powi(4) + (y - 0.5).powi(4)
}

fn shapes() -> impl Strategy<Value = Height> {
    prop::sample::select(vec![bowl as Height, rounded_cone, three_faces, flat_bottom])
}

fn default_surface(points: &[Point]) -> Surface {
    surface_with(points, |_| {})
}

/// The least second derivative along any patch's sides and medians, from the written ordinates and none of the library's
/// formulas. It is a share of the height range over the square of the plan's width.
fn least_curvature(surface: &Surface) -> f64 {
    let bounds = surface.bounds();
    let usual = (bounds.max.z - bounds.min.z) / (bounds.max.x - bounds.min.x).powi(2);
    let places = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [0.5, 0.5, 0.0], [0.3, 0.3, 0.4]];
    let steps =
        [[1.0, -1.0, 0.0], [0.0, 1.0, -1.0], [1.0, 0.0, -1.0], [2.0, -1.0, -1.0], [-1.0, 2.0, -1.0], [-1.0, -1.0, 2.0]];
    let mut least = f64::INFINITY;
    for patch in surface.patches() {
        let corners = patch.corners.map(|corner| Xy::new(corner.x - patch.corners[0].x, corner.y - patch.corners[0].y));
        let ordinates: Vec<f64> = patch.ordinates.iter().map(|z| z - patch.ordinates[0]).collect();
        for (place, step) in places.iter().flat_map(|place| steps.iter().map(move |step| (place, step))) {
            // The patches are cubics, whose central difference is exact.
            let height = |times: f64| evaluate(&ordinates, corners, [0, 1, 2].map(|n| place[n] + times * step[n])).0;
            let length = distance(corners[1] * step[1] + corners[2] * step[2], Xy::default());
            least = least.min((height(0.5) - 2.0 * height(0.0) + height(-0.5)) / (0.5 * length).powi(2));
        }
    }
    assert!(least.is_finite());
    least / usual
}

fn assert_convex_everywhere(surface: &Surface, points: &[Point]) {
    assert_eq!(surface.summary().convex, Some(ConvexExtent::Everywhere), "{:?}", surface.warnings());
    assert!(least_curvature(surface) > -1e-5, "{}", least_curvature(surface));
    assert!(largest_miss(surface, points, 1.0) < 1e-9);
    let (gap, slope_jump) = seams(surface);
    assert!(gap < 1e-9 && slope_jump < 1e-5 && surface.creases().count() == 0, "{gap} {slope_jump}");
}

fn rms_error(surface: &Surface, height: Height) -> f64 {
    let places = Random::new(99).points(1500, height);
    let errors: Vec<f64> = places.iter().filter_map(|place| Some(surface.sample(place.xy())?.z - place.z)).collect();
    assert!(errors.len() > 1200);
    (errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64).sqrt()
}

#[test]
fn the_papers_examples_are_convex_everywhere_and_without_fairing_only_along_their_edges() {
    for name in ["bowl-25", "seven-points", "hexagonal-pyramid", "triangular-pyramid"] {
        let points = example(name).as_slice().to_vec();
        let with =
            |fair| surface_with(&points, |options| (options.fair, options.network.shape) = (fair, Shape::Convex));
        assert_convex_everywhere(&with(Fair::Auto), &points);
        assert_convex_everywhere(&with(Fair::All), &points);
        assert_eq!(with(Fair::Off).summary().convex, Some(ConvexExtent::Edges));
    }
    let edge_convex = surface_with(example("bowl-25").as_slice(), |options| options.fair = Fair::Off);
    assert!(least_curvature(&edge_convex) < -1.0);
}

#[test]
fn other_norms_the_papers_split_and_no_guard_keep_the_edge_convex_surface() {
    let points = scatter(1, 30, bowl);
    let changes: [fn(&mut SurfaceOptions); 3] = [
        |options| options.network.norm = Norm::INFINITY,
        |options| options.split = Split::Even,
        |options| options.network.guard = false,
    ];
    for change in changes {
        let summary = surface_with(&points, change).summary();
        assert_eq!((summary.convex, summary.network.unwrap().added), (Some(ConvexExtent::Edges), 0));
    }
}

#[test]
fn a_dish_is_true_to_microns() {
    // A sphere of radius 250 mm over a square of 140 mm, here in units of that square.
    let sphere: Height =
        |x, y| 250.0 - (250f64.powi(2) - 140f64.powi(2) * ((x - 0.5).powi(2) + (y - 0.5).powi(2))).sqrt();
    let points = scatter(2, 200, sphere);
    let (convex, edge_convex) = (default_surface(&points), surface_with(&points, |options| options.fair = Fair::Off));
    assert!(rms_error(&convex, sphere) < 0.002 && rms_error(&edge_convex, sphere) > 0.02);
}

#[test]
fn points_on_a_grid_in_lines_in_pairs_and_on_a_cylinder_end_convex() {
    let lift = |places: Vec<Point>, height: Height| -> Vec<Point> {
        places.into_iter().map(|Point { x, y, .. }| Point::new(x, y, height(x, y))).collect()
    };
    let lines = (0..120).map(|n| Point::new(f64::from(n / 30) / 3.0, f64::from(n % 30) / 29.0, 0.0)).collect();
    let mut pairs = scatter(4, 30, bowl);
    pairs.extend(moved(&Random::new(4).points(3, bowl), Point::new(3e-5, 1e-5, 0.0)));
    let sets = [
        grid(9, 1.0, bowl),
        grid(9, 1.0, rounded_cone),
        grid(9, 1.0, |x, y| x * x + 0.1 * y),
        lift(lines, bowl),
        lift(pairs, bowl),
    ];
    for points in sets {
        assert_convex_everywhere(&default_surface(&points), &points);
    }
}

#[test]
fn a_turned_grid_with_rounded_coordinates_ends_convex() {
    let turn = |Point { x, y, .. }| {
        let [x, y] = [0.955 * x - 0.296 * y, 0.296 * x + 0.955 * y].map(|value| (value / 3.0 * 1e8).round() / 1e8);
        Point::new(x, y, bowl(x, y))
    };
    let surface = default_surface(&grid(8, 1.0, bowl).into_iter().map(turn).collect::<Vec<_>>());
    assert_eq!(surface.summary().convex, Some(ConvexExtent::Everywhere), "{:?}", surface.warnings());
    assert!(surface.summary().network.unwrap().added < 100);
}

#[test]
fn points_that_nearly_coincide_keep_the_edge_convex_surface_and_are_named() {
    let mut points = scatter(1, 20, bowl);
    points.extend([0.4, 0.4 + 2e-8].map(|x| Point::new(x, 0.3, bowl(x, 0.3))));
    let surface = default_surface(&points);
    assert_eq!(surface.summary().convex, Some(ConvexExtent::Edges));
    let [warning] = surface.warnings() else { panic!("{:?}", surface.warnings()) };
    assert!(warning.to_string().contains("only along its edges") && warning.to_string().contains("--merge-distance"));
    assert!(distance(warning.diagnostic().place.unwrap().into(), Xy::new(0.4, 0.3)) < 1e-7);
}

#[test]
fn too_many_points_keep_the_edge_convex_surface() {
    let surface = default_surface(&grid(159, 1.0, |x, y| x * x + y * y));
    assert_eq!(surface.summary().convex, Some(ConvexExtent::Edges));
    assert!(matches!(surface.warnings()[0].why(), Cause::TooLarge { size: 25_281, limit: 25_000, .. }));
}

#[test]
fn a_trimmed_surface_stays_convex_and_a_budget_of_triangles_never_makes_a_false_claim() {
    let points = scatter(3, 40, rounded_cone);
    let ring = Lines::new("ring", [[[0.2, 0.2, 0.0], [0.8, 0.3, 0.0], [0.5, 0.9, 0.0]]]).unwrap();
    let part = default_surface(&points).trimmed(&[ring], &[]).unwrap();
    assert_eq!(part.summary().convex, Some(ConvexExtent::Everywhere));
    assert!(least_curvature(&part) > -1e-5);

    let budget = MeshOptions::default().with_max_triangles(140);
    let smaller = default_surface(&points).within_budget(&budget).unwrap().unwrap();
    assert!(smaller.tessellate(&budget).unwrap().triangles.len() <= 140);
    assert!(smaller.summary().convex == Some(ConvexExtent::Edges) || least_curvature(&smaller) > -1e-5);
}

#[test]
fn smooth_points_gain_and_rough_ones_keep_the_fair_network() {
    let smooth: Height = |x, y| (5.0 * x).sin() * (4.0 * y).cos();
    let points = scatter(1, 400, smooth);
    let (surface, network) = (default_surface(&points), surface_with(&points, |options| options.split = Split::Even));
    assert_eq!(surface.summary().convex, None);
    assert!(rms_error(&surface, smooth) < 0.4 * rms_error(&network, smooth));

    // Only the fair network has whole triangles.
    let step: Height = |x, y| (5.0 * x).sin() * (4.0 * y).cos() + if x + 0.3 * y > 0.6 { 0.3 } else { 0.0 };
    let noise: Height = |x, y| (5.0 * x).sin() * (4.0 * y).cos() + 0.02 * (1e4 * x + 3e4 * y).sin();
    let level_around: Height = |x, y| (0.2 - (x - 0.5).powi(2) - (y - 0.5).powi(2)).max(0.0).powi(5);
    assert_eq!(surface.summary().whole, 0);
    for height in [step, noise, level_around] {
        assert!(default_surface(&scatter(1, 400, height)).summary().whole > 0);
    }
}

#[test]
fn the_command_says_how_convex_the_surface_is_and_what_noise_hides() {
    let folder = Folder::new();
    let noisy = |height: Height| {
        let mut random = Random::new(5);
        let mut points = scatter(5, 600, height);
        for point in &mut points {
            point.z += 0.01 * (random.next() - 0.5);
        }
        points
    };
    folder.points("bowl.csv", &scatter(1, 30, bowl)).points("dome.csv", &noisy(|x, y| -bowl(x, y)));
    folder.points("hills.csv", &noisy(|x, y| (5.0 * x).sin() * (4.0 * y).cos()));
    let said = |arguments: &str| {
        let output = folder.command(arguments).output().unwrap();
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
    };
    assert!(said("convert bowl.csv -o a.stl").contains("convex everywhere"));
    assert!(said("convert bowl.csv --fair off -o a.stl").contains("convex along its edges"));
    assert_eq!(folder.report("convert bowl.csv -o a.step")["surface"]["convex"], "everywhere");
    assert_eq!(folder.report("convert bowl.csv --norm 3 -o a.stl")["surface"]["convex"], "edges");

    assert!(said("inspect dome.csv").contains("fit --concave"));
    let noise = folder.report("inspect dome.csv")["convexity"]["but_for_noise"]["noise"].as_f64().unwrap();
    assert_near(noise, 0.01 / 12f64.sqrt(), 3e-4);
    let of_hills = said("inspect hills.csv") + &said("convert hills.csv -o a.stl");
    assert!(of_hills.contains("like most terrain") && !of_hills.contains("bowl") && !of_hills.contains("fit --"));
}

#[test]
fn the_surface_has_the_same_bytes_on_any_number_of_threads() {
    let points = Points::new(scatter(1, 150, rounded_cone)).unwrap();
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let surface = pool.install(|| Surface::interpolate(&points, &SurfaceOptions::default())).unwrap();
        bytes(&surface, scatterloft::Format::Json, &MeshOptions::default())
    });
    assert!(one == three);
}

proptest! {
    #![proptest_config(seeded(10))]

    #[test]
    fn strictly_convex_points_end_convex_everywhere(seed: u64, count in 5..60usize, height in shapes()) {
        let points = Random::new(seed).points(count, height);
        assert_convex_everywhere(&surface_with(&points, |options| options.network.shape = Shape::Convex), &points);
    }

    #[test]
    fn quadratics_are_reproduced(seed: u64, [xx, xy, yy] in [-3.0..3.0, -3.0..3.0, -3.0..3.0f64]) {
        let height = |x: f64, y: f64| xx * x * x + xy * x * y + yy * y * y + x - 2.0;
        let surface = default_surface(&scatter(seed, 120, height));
        prop_assert!(largest_miss(&surface, &Random::new(!seed).points(200, height), 0.8) < 1e-8);
    }

    #[test]
    fn concave_points_mirror_convex_ones(seed: u64, height in shapes()) {
        let [convex, concave] = [1.0, -1.0].map(|sign| default_surface(&scatter(seed, 30, |x, y| sign * height(x, y))));
        prop_assert_eq!(concave.summary().convex, Some(ConvexExtent::Everywhere));
        prop_assert_eq!(concave.summary().network.unwrap().shape, Shape::Concave);
        let mirrored: Vec<Point> = convex.vertices().iter().map(|vertex| Point::new(vertex.x, vertex.y, -vertex.z)).collect();
        prop_assert!(largest_miss(&concave, &mirrored, 1.0) < 1e-9);
    }

    #[test]
    fn map_coordinates_give_the_same_surface(seed: u64, height in shapes()) {
        let local: Vec<Point> = scatter(seed, 30, height).into_iter().map(|point| point * 100.0).collect();
        let offset = UTM + Point::new(0.0, 0.0, 800.0);
        let (here, there) = (default_surface(&local), default_surface(&moved(&local, offset)));
        prop_assert_eq!(there.summary().convex, Some(ConvexExtent::Everywhere));
        prop_assert!(least_curvature(&there) > -1e-4);
        prop_assert!(largest_miss(&there, &moved(here.vertices(), offset), 0.9) < 1e-3);
    }
}
