//! Seeded rows, the ways to store them, and requests as TypeScript writes them.
use geocluster_kernel::{
    Batch, Level, OneThread, PROTOCOL_VERSION, Shard, SourceRows, Workers, compute, curve_order, finish, merge,
};

pub struct Dice(pub u64);

impl Dice {
    pub fn roll(&mut self) -> f64 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 11) as f64 / (1u64 << 53) as f64
    }
}

pub struct Threads(pub usize);

impl Workers for Threads {
    fn count(&self) -> usize {
        self.0
    }

    fn broadcast(&self, copies: usize, job: &(dyn Fn() + Sync)) {
        std::thread::scope(|scope| (0..copies).for_each(|_| drop(scope.spawn(job))));
    }

    fn cancelled(&self) -> bool {
        false
    }
}

pub fn list(values: &[f64]) -> Vec<f64> {
    [&[values.len() as f64], values].concat()
}

/// The start of a request.
pub fn header(name: &str) -> Vec<f64> {
    [vec![PROTOCOL_VERSION.into()], list(&name.bytes().map(f64::from).collect::<Vec<_>>())].concat()
}

pub fn none() -> Vec<f64> {
    vec![0.0]
}

pub fn some(fields: &[Vec<f64>]) -> Vec<f64> {
    [vec![1.0], fields.concat()].concat()
}

pub fn lists(mut reply: &[f64], count: usize) -> Vec<Vec<f64>> {
    let mut next = || {
        let (list, rest) = reply[1..].split_at(reply[0] as usize);
        reply = rest;
        list.to_vec()
    };
    (0..count).map(|_| next()).collect()
}

pub fn bits(values: &[f64]) -> Vec<u64> {
    values.iter().map(|value| value.to_bits()).collect()
}

pub const GREAT_CIRCLE: f64 = 0.0;
pub const CHORD: f64 = 1.0;
pub const COLUMNS: f64 = 3.0;

pub const LINEAR: f64 = 0.0;
pub const SPHERE: f64 = 2.0;

pub fn axis_group(kind: f64, column: usize, factor: &[f64], offset: &[f64], codes: &[f64]) -> Vec<f64> {
    [vec![kind, column as f64], list(factor), list(offset), list(codes)].concat()
}

#[derive(Clone)]
pub struct Fixture {
    pub metric: f64,
    pub values: Vec<Vec<f64>>,
    pub weights: Option<Vec<f64>>,
    pub used: Option<Vec<u8>>,
}

impl Fixture {
    /// Clumps of all sizes. With `lattice`, values are so coarse that many rows repeat and many tie.
    pub fn clumps(metric: f64, width: usize, count: usize, lattice: bool, seed: u64) -> Self {
        let mut dice = Dice(seed);
        let clumps: Vec<Vec<f64>> = (0..12).map(|_| (0..=width).map(|_| dice.roll()).collect()).collect();
        let mut values = vec![Vec::new(); width];
        for _ in 0..count {
            let clump = &clumps[(dice.roll() * dice.roll() * 12.0) as usize];
            for (at, column) in values.iter_mut().enumerate() {
                let value = (2.0 * clump[at] - 1.0 + clump[width].powi(3) * (dice.roll() - 0.5)).clamp(-1.0, 1.0);
                let value = if lattice { (value * 8.0).round() / 8.0 } else { value };
                column.push(if metric == COLUMNS { value } else { value * [90.0, 180.0][at] });
            }
        }
        Self { metric, values, weights: None, used: None }
    }

    /// Some weights are zero, and the rows that are left out hold NaN.
    pub fn weighted_and_masked(mut self, seed: u64) -> Self {
        let mut dice = Dice(seed);
        let used: Vec<u8> = (0..self.len()).map(|row| u8::from(row == 0 || dice.roll() < 0.7)).collect();
        let weight = |row| if row % 7 == 3 { 0.0 } else { dice.roll() };
        self.weights = Some((0..self.len()).map(weight).collect());
        for column in self.values.iter_mut().chain(&mut self.weights) {
            column.iter_mut().zip(&used).filter(|(_, used)| **used == 0).for_each(|(value, _)| *value = f64::NAN);
        }
        Self { used: Some(used), ..self }
    }

    pub fn len(&self) -> usize {
        self.values[0].len()
    }

    pub fn dims(&self) -> usize {
        if self.metric == COLUMNS { self.values.len() } else { 3 }
    }

    pub fn request(&self, name: &str, rest: &[Vec<f64>]) -> Vec<f64> {
        let width = self.values.len();
        let group = match self.metric == COLUMNS {
            true => axis_group(LINEAR, 0, &vec![1.0; width], &vec![0.0; width], &[]),
            false => axis_group(SPHERE, 0, &[1.0; 3], &[], &[]),
        };
        self.request_with(&[group], name, rest)
    }

    pub fn request_with(&self, groups: &[Vec<f64>], name: &str, rest: &[Vec<f64>]) -> Vec<f64> {
        let weights = vec![self.weights.is_some().into(), 1.0, 2.0];
        [header(name), vec![self.metric, groups.len() as f64], groups.concat(), weights, rest.concat()].concat()
    }

    /// The used rows' points and weights.
    pub fn points(&self) -> Vec<(Vec<f64>, f64)> {
        let used: Vec<usize> =
            (0..self.len()).filter(|&row| self.used.as_ref().is_none_or(|used| used[row] == 1)).collect();
        let column = |column: &Vec<f64>| list(&used.iter().map(|&row| column[row]).collect::<Vec<_>>());
        let request =
            self.request("points", &[vec![self.values.len() as f64], self.values.iter().flat_map(column).collect()]);
        let points = compute(Level::best(), &request, &OneThread).unwrap();
        let weights = used.iter().map(|&row| self.weights.as_ref().map_or(1.0, |weights| weights[row]));
        points[1..].chunks(self.dims()).map(<[f64]>::to_vec).zip(weights).collect()
    }

    pub fn some_centers(&self, k: usize) -> Vec<f64> {
        self.points().iter().cycle().step_by(5).take(k).flat_map(|(point, _)| point.clone()).collect()
    }

    fn batch(&self, rows: &[usize], mapped: bool) -> Batch<'static> {
        let pick = |column: &Vec<f64>| rows.iter().map(|&row| column[row]).collect();
        Batch {
            values: self.values.iter().map(pick).collect(),
            weights: self.weights.as_ref().map(pick),
            used: self.used.as_ref().map(|used| rows.iter().map(|&row| used[row]).collect()),
            source_rows: SourceRows::Listed(rows.iter().map(|&row| row as i64 + (1 << 33)).collect()),
            mapped,
        }
    }

    /// The same rows stored every way: as they come, along the curve, left for the kernel to sort, and mixed in shards.
    pub fn storages(&self, level: Level) -> Vec<Stored> {
        let width = self.values.len();
        let as_they_come: Vec<usize> = (0..self.len()).collect();
        let columns: Vec<&[f64]> = self.values.iter().take(3).map(Vec::as_slice).collect();
        let along_curve: Vec<usize> = curve_order(&columns).unwrap().into_iter().map(|row| row as usize).collect();
        let thirds: Vec<&[usize]> =
            (0..3).map(|at| &along_curve[at * self.len() / 3..(at + 1) * self.len() / 3]).collect();
        let mut scrambled = thirds[1].to_vec();
        scrambled.sort_unstable();
        let stored = |threads: usize, shards: Vec<Vec<Batch<'static>>>| Stored {
            shards: shards.into_iter().map(|batches| Shard::new(level, width, batches).unwrap()).collect(),
            workers: Threads(threads),
        };
        let mixed = vec![self.batch(&scrambled, true), self.batch(thirds[0], true)];
        vec![
            stored(1, vec![vec![self.batch(&as_they_come, true)]]),
            stored(2, vec![vec![self.batch(&along_curve, true)]]),
            stored(3, vec![as_they_come.chunks(7001).map(|rows| self.batch(rows, false)).collect()]),
            stored(2, vec![vec![self.batch(thirds[2], false)], vec![], mixed]),
        ]
    }
}

pub struct Stored {
    shards: Vec<Shard<'static>>,
    workers: Threads,
}

impl Stored {
    pub fn run_pass(&mut self, request: &[f64]) -> Vec<f64> {
        if let [shard] = &mut self.shards[..] {
            return shard.run_pass(request, &self.workers).unwrap();
        }
        let partials = self.shards.iter_mut().map(|shard| shard.partial(request, &self.workers).unwrap());
        finish(request, &partials.reduce(|a, b| merge(request, &b, &a).unwrap()).unwrap()).unwrap()
    }
}

/// Every storage at every SIMD level.
pub struct Everywhere(Vec<Stored>);

impl Everywhere {
    pub fn new(rows: &Fixture) -> Self {
        Self(Level::available().into_iter().flat_map(|level| rows.storages(level)).collect())
    }

    /// The reply, which must have the same bits from all.
    pub fn run_pass(&mut self, request: &[f64]) -> Vec<f64> {
        let replies: Vec<Vec<f64>> = self.0.iter_mut().map(|stored| stored.run_pass(request)).collect();
        for (at, reply) in replies.iter().enumerate() {
            assert!(bits(reply) == bits(&replies[0]), "storage {at} differs");
        }
        replies[0].clone()
    }
}

/// The nearest centre, the lowest on a tie, and its squared distance.
pub fn nearest(point: &[f64], centers: &[f64]) -> (usize, f64) {
    let squared = |center: &[f64]| point.iter().zip(center).map(|(a, b)| (a - b) * (a - b)).sum::<f64>();
    centers.chunks(point.len()).map(squared).enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
}

#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], within: f64) {
    assert_eq!(found.len(), expected.len());
    for (at, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert!((found - expected).abs() <= within * expected.abs().max(1.0), "{found} is not {expected} at {at}");
    }
}
