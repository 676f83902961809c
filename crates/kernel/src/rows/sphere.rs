//! Trigonometry from additions and multiplications alone, so that every platform rounds alike.
use crate::simd::{ROUNDER, Simd, Vector};

// Chebyshev fits in the squared angle, for degrees up to 45: sin r = r SINE(r²), and cos r = 1 + r² COSINE(r²).
const SINE: [f64; 7] = [
    std::f64::consts::PI / 180.0,
    -8.860961557012953e-07,
    1.3496016231611497e-11,
    -9.788384855381015e-17,
    4.1412665373224585e-22,
    -1.1467564259002976e-27,
    2.2164458707711585e-33,
];
const COSINE: [f64; 7] = [
    -0.0001523087098933543,
    3.86632385156299e-09,
    -3.9258319857407965e-14,
    2.1354943029140941e-19,
    -7.227874203047436e-25,
    1.6679127438592085e-30,
    -2.7667213566909488e-36,
];

/// For a squared chord t up to 1, the squared arc is t (1 + t ARC(t)) within 3e-15.
const ARC: [f64; 11] = [
    0.08333333333333544,
    0.011111111110601648,
    0.0017857143059967838,
    0.0003174600038398192,
    6.012753489979473e-05,
    1.1881548463279793e-05,
    2.4601294591332364e-06,
    4.505095378136972e-07,
    1.727804682180533e-07,
    -1.9732424872391873e-08,
    1.970797117600257e-08,
];

/// Even and odd powers run as two chains, which halves the wait for each result.
#[inline(always)]
fn polynomial<S: Simd, const N: usize>(s: S, coefficients: &[f64; N], t: S::F64) -> S::F64 {
    const { assert!(N % 2 == 1) };
    let squared = t * t;
    let (mut even, mut odd) = (s.splat(coefficients[N - 1]), s.splat(coefficients[N - 2]));
    for pair in (1..N / 2).rev() {
        even = even * squared + s.splat(coefficients[2 * pair]);
        odd = odd * squared + s.splat(coefficients[2 * pair - 1]);
    }
    (even * squared + odd * t) + s.splat(coefficients[0])
}

/// Exact at multiples of 90, so a pole is one point and 180 meets -180. For degrees in [-180, 180].
#[inline(always)]
fn sine_and_cosine<S: Simd>(s: S, degrees: S::F64) -> (S::F64, S::F64) {
    let one = s.splat(1.0);
    let quarters = (degrees * s.splat(1.0 / 90.0) + s.splat(ROUNDER)) - s.splat(ROUNDER);
    let rest = degrees - quarters * s.splat(90.0);
    let squared = rest * rest;
    let sine = rest * polynomial(s, &SINE, squared);
    let cosine = one + squared * polynomial(s, &COSINE, squared);
    // The cosine and sine of the whole quarter turns: each is 1, 0 or -1.
    let along = one - quarters.max(s.splat(0.0) - quarters);
    let across = quarters * (one + along);
    (sine * along + cosine * across, cosine * along - sine * across)
}

#[inline(always)]
pub fn wrap_longitude<S: Simd>(s: S, degrees: S::F64) -> S::F64 {
    (degrees - s.splat(360.0)).select(s.splat(180.0).less(degrees), degrees)
}

#[inline(always)]
pub fn unit_vector<S: Simd>(s: S, latitude: S::F64, longitude: S::F64) -> [S::F64; 3] {
    let (z, from_axis) = sine_and_cosine(s, latitude);
    let (east, greenwich) = sine_and_cosine(s, wrap_longitude(s, longitude));
    [from_axis * greenwich, from_axis * east, z]
}

#[inline(always)]
fn short_arc_squared<S: Simd>(s: S, chord_squared: S::F64) -> S::F64 {
    chord_squared + chord_squared * chord_squared * polynomial(s, &ARC, chord_squared)
}

/// In radians squared.
#[inline(always)]
pub fn arc_squared<S: Simd>(s: S, chord_squared: S::F64) -> S::F64 {
    let (one, two, four) = (s.splat(1.0), s.splat(2.0), s.splat(4.0));
    if one.less_bits(chord_squared) == 0 {
        return short_arc_squared(s, chord_squared);
    }
    // Past 60 degrees, halve the angle twice. The second root is of 4 minus the half angle's squared chord.
    let quarter = two - (two + (four - chord_squared.min(four)).sqrt()).sqrt();
    let long = one.less(chord_squared);
    short_arc_squared(s, quarter.select(long, chord_squared)) * s.splat(16.0).select(long, one)
}
