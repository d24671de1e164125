//! The tessellator against the rules of OpenGL 4.5, sections 11.2.2 and A.4.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use frisket::pipeline::shader::{Domain, Spacing, TessellationShape};
use frisket::raster::tessellator::{Levels, Mesh};

const SPACINGS: [Spacing; 3] = [Spacing::Equal, Spacing::FractionalEven, Spacing::FractionalOdd];

fn shape(domain: Domain, spacing: Spacing) -> TessellationShape {
    TessellationShape { domain, spacing, is_clockwise: false, point_mode: false }
}

fn mesh(shape: TessellationShape, levels: [f32; 6]) -> Mesh {
    let (levels, mut mesh) = (Levels::new(shape, levels).unwrap(), Mesh::default());
    mesh.make(levels);
    assert!(levels.size() + 1 >= mesh.points.len() && levels.size() >= mesh.indices.len() / shape.output().vertices());
    mesh
}

fn random_levels(rng: &mut Rng) -> [f32; 6] {
    std::array::from_fn(|_| {
        [1.0, rng.u8(1..9).into(), 0.01 + 9.0 * rng.f32(), 70.0 * rng.f32() + 0.01, 3.000_001][rng.usize(..5)]
    })
}

#[test]
fn triangles_cover_the_domain_once_and_share_their_edges() {
    let mut rng = Rng::with_seed(1);
    for case in 0..600 {
        let (domain, levels) = ([Domain::Triangles, Domain::Quads][case % 2], random_levels(&mut rng));
        let has_empty_ring = case % 3 == 2 && levels[4..].iter().any(|&level| level <= 1.0);
        let Mesh { points, indices, .. } = mesh(shape(domain, SPACINGS[case % 3]), levels);
        let distinct = BTreeSet::from_iter(points.iter().map(|point| point.map(f32::to_bits)));
        assert!(distinct.len() == points.len() || has_empty_ring, "{levels:?}");
        let (mut total, mut edges) = (0.0, BTreeMap::new());
        for triangle in indices.chunks(3) {
            let [a, b, c] = [0, 1, 2].map(|corner| points[triangle[corner] as usize].map(f64::from));
            let area = ((b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1])) / 2.0;
            assert!(area > 0.0 || area == 0.0 && has_empty_ring, "{domain:?} {levels:?}");
            total += area;
            (0..3).for_each(|n| assert!(edges.insert((triangle[n], triangle[(n + 1) % 3]), ()).is_none()));
        }
        assert_eq!(total, if domain == Domain::Quads { 1.0 } else { 0.5 });
        for &(from, to) in edges.keys().filter(|&&(from, to)| !edges.contains_key(&(to, from))) {
            let ([u0, v0], [u1, v1]) = (points[from as usize], points[to as usize]);
            let is_rim = |a: f32, b: f32| a == b && (a == 0.0 || a == 1.0);
            assert!(is_rim(u0, u1) || is_rim(v0, v1) || is_rim(u0 + v0, u1 + v1));
        }
    }
}

#[test]
fn an_outer_edge_is_symmetric_and_follows_only_its_own_level() {
    let mut rng = Rng::with_seed(2);
    for case in 0..300 {
        let (level, spacing) = (random_levels(&mut rng)[0], SPACINGS[case % 3]);
        let mut edge = |domain, axis: usize| {
            let mut levels = random_levels(&mut rng);
            (levels[axis], levels[4], levels[5]) = (level, levels[4] + 1.0, levels[5] + 1.0);
            let points = mesh(shape(domain, spacing), levels).points.into_iter().filter(|point| point[axis] == 0.0);
            BTreeSet::from_iter(points.map(|point| point[1 - axis].to_bits()))
        };
        let first = edge(Domain::Triangles, 0);
        assert!(first.iter().all(|&place| first.contains(&(1.0 - f32::from_bits(place)).to_bits())));
        assert_eq!(
            [edge(Domain::Triangles, 1), edge(Domain::Quads, 0), edge(Domain::Quads, 1)],
            [(); 3].map(|()| first.clone())
        );
    }
}

#[test]
fn levels_round_by_spacing_and_zero_discards() {
    let segments =
        |spacing, level| mesh(shape(Domain::Isolines, spacing), [1.0, level, 0.0, 0.0, 0.0, 0.0]).indices.len() / 2;
    assert_eq!(
        SPACINGS.map(|spacing| [0.5, 2.0, 3.1, 1000.0].map(|level| segments(spacing, level))),
        [[1, 2, 4, 64], [2, 2, 4, 64], [1, 3, 5, 63]]
    );
    for bad in [0.0, -1.0, f32::NAN] {
        assert!(Levels::new(shape(Domain::Triangles, Spacing::Equal), [1.0, 1.0, bad, 1.0, 1.0, 1.0]).is_none());
        assert!(Levels::new(shape(Domain::Triangles, Spacing::Equal), [1.0, 1.0, 1.0, bad, bad, bad]).is_some());
    }
}
