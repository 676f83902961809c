//! Keeping a centre within a radius of its members.
use super::geometry::{Geometry, line, squared};
use super::members::{BOUND, CELL, Members, squares_to};
use crate::rows::tile::{fold_lanes, greater};
use crate::simd::{LANES, Simd, Vector};

/// The bound member whose cell ends furthest from `center`, and how far that is.
pub fn farthest(geometry: &Geometry, members: &Members, center: &[f64]) -> (usize, f64) {
    let (mut found, mut most) = (0, 0.0);
    with_simd!(geometry.level, |s| for (at, group) in members.groups().enumerate() {
        let spans = (squares_to(s, group, center).sqrt() + s.load(&group[CELL])) * s.load(&group[BOUND]);
        if s.splat(most).less_bits(spans) != 0 {
            most = fold_lanes(spans.lanes(), greater);
            found = at * LANES + spans.equal_bits(s.splat(most)).trailing_zeros() as usize;
        }
    });
    (found, most)
}

/// The centre of the smallest ball round the bound members, of which there must be one.
/// It is a mixture of the outermost members, found by shifting shares from the nearest of those to the furthest.
pub fn enclosing_center(geometry: &Geometry, members: &Members, from: &[f64]) -> Vec<f64> {
    let mut center = members.point(farthest(geometry, members, from).0);
    let mut core = vec![(center.clone(), 1.0)];
    for _ in 0..16 + 4 * geometry.dims {
        let (at, span) = farthest(geometry, members, &center);
        let point = members.point(at);
        if span == 0.0 || core.iter().any(|(own, _)| *own == point) {
            break;
        }
        core.retain(|&(_, share)| share > 0.0);
        core.push((point, 0.0));
        for _ in 0..100 {
            let (mut far, mut near) = ((0, f64::NEG_INFINITY), (0, f64::INFINITY));
            for (at, (point, share)) in core.iter().enumerate() {
                let gap = squared(point, &center);
                far = if gap > far.1 { (at, gap) } else { far };
                near = if gap < near.1 && *share > 0.0 { (at, gap) } else { near };
            }
            if far.1 - near.1 <= 1e-13 * far.1 {
                break;
            }
            let shift = ((far.1 - near.1) / (2.0 * squared(&core[far.0].0, &core[near.0].0))).min(core[near.0].1);
            (core[far.0].1, core[near.0].1) = (core[far.0].1 + shift, core[near.0].1 - shift);
            for (axis, value) in center.iter_mut().enumerate() {
                *value += shift * (core[far.0].0[axis] - core[near.0].0[axis]);
            }
        }
    }
    if geometry.project(&mut center) { center } else { from.to_vec() }
}

/// Dykstra's projection of `target` on the balls of the members that turn out to hold it back.
fn projected(geometry: &Geometry, members: &Members, target: &[f64], radius: f64) -> Vec<f64> {
    let (mut center, mut active) = (target.to_vec(), Vec::<(usize, Vec<f64>, Vec<f64>)>::new());
    for _ in 0..8 {
        let (at, span) = farthest(geometry, members, &center);
        if span <= radius || active.iter().any(|own| own.0 == at) {
            break;
        }
        active.push((at, members.point(at), vec![0.0; geometry.dims]));
        for _ in 0..if active.len() == 1 { 2 } else { 24 } {
            for (at, point, correction) in &mut active {
                center.iter_mut().zip(&*correction).for_each(|(value, correction)| *value += correction);
                let (gap, allowed) =
                    (line(&center, point), (radius - members.field(*at, CELL)).max(0.0) * (1.0 - 1e-7));
                let excess = if gap > allowed { 1.0 - allowed / gap } else { 0.0 };
                for ((value, correction), point) in center.iter_mut().zip(correction).zip(&*point) {
                    *correction = excess * (*value - point);
                    *value -= *correction;
                }
                geometry.project(&mut center);
            }
        }
    }
    center
}

/// The place nearest `target` that has every bound member within `radius`. Failing that, the one that misses least.
pub fn center_within(geometry: &Geometry, members: &Members, from: &[f64], target: &[f64], radius: f64) -> Vec<f64> {
    let span = |center: &[f64]| farthest(geometry, members, center).1;
    if span(target) <= radius {
        return target.to_vec();
    }
    let mut start = from.to_vec();
    if span(from) > radius {
        start = enclosing_center(geometry, members, from);
        if span(&start) > radius {
            return if span(&start) < span(from) { start } else { from.to_vec() };
        }
    }
    let mut end = projected(geometry, members, target, radius);
    if span(&end) > radius {
        let (mut inside, mut outside) = (0.0, 1.0);
        for _ in 0..12 {
            let share = (inside + outside) / 2.0;
            *if span(&geometry.towards(&start, &end, share)) <= radius { &mut inside } else { &mut outside } = share;
        }
        end = if inside > 0.0 { geometry.towards(&start, &end, inside) } else { start.clone() };
    }
    if members.cost(geometry, &end) < members.cost(geometry, &start) * (1.0 - 1e-9) { end } else { start }
}
