//! Gives rows the labels of a finished fit, by the rules that src/write/rules.ts packs.
use crate::Chunk;
use crate::gather;
use crate::job::{Buffer, Buffers, Slice};
use crate::picks::{self, Picks, halves};
use geocluster_kernel::{Level, Result, assign_columns};
use serde_json::Value;

/// The id of a row whose group was too small to fit.
pub const NO_CLUSTER: i32 = -1;
/// Values go to the kernel this many at a time, so that their copies stay in the cache.
const PIECE_VALUES: usize = 1 << 15;

type Numbers<'a> = &'a [[u8; 8]];

fn numbers(list: Numbers<'_>) -> impl Iterator<Item = f64> {
    list.iter().map(|&number| f64::from_le_bytes(number))
}

fn read_count(rest: &mut Numbers) -> usize {
    rest.split_off_first().map_or(0, |&count| f64::from_le_bytes(count) as usize)
}

struct Rule<'a> {
    /// The kernel's request, without columns. Empty for a group with no clusters.
    request: Numbers<'a>,
    /// The source rows that do not go to their nearest centre, rising, then their clusters and distances.
    exceptions: [Numbers<'a>; 3],
    /// For each cluster, the rule of its subclusters.
    inner: Vec<Rule<'a>>,
}

fn read_rules<'a>(rest: &mut Numbers<'a>) -> Vec<Rule<'a>> {
    let read_rule = |rest: &mut Numbers<'a>| {
        let [request, exceptions @ ..] = [(); 4].map(|()| {
            let count = read_count(rest);
            rest.split_off(..count).unwrap_or_default()
        });
        Rule { request, exceptions, inner: read_rules(rest) }
    };
    (0..read_count(rest)).map(|_| read_rule(rest)).collect()
}

/// The kernel's request, where that alone gives every label.
pub fn only_request(rules: Buffer, buffers: Buffers) -> Option<Vec<f64>> {
    let [rule] = &read_rules(&mut buffers.items(rules))[..] else { return None };
    let is_alone = !rule.request.is_empty() && rule.exceptions[0].is_empty() && rule.inner.is_empty();
    is_alone.then(|| numbers(rule.request).collect())
}

/// The rows of each id that has any, with the ids rising.
pub fn rows_by_id(ids: impl Iterator<Item = (usize, u32)>) -> impl Iterator<Item = (usize, Vec<u32>)> {
    let mut members: Vec<Vec<u32>> = Vec::new();
    for (id, row) in ids {
        if id >= members.len() {
            members.resize(id + 1, Vec::new());
        }
        members[id].push(row);
    }
    members.into_iter().enumerate().filter(|(_, rows)| !rows.is_empty())
}

/// Picked rows, and their labels.
pub struct Labelled {
    pub points: Vec<Vec<f64>>,
    pub source_rows: Vec<[u8; 8]>,
    /// Empty without `--by`.
    pub groups: Vec<u32>,
    pub clusters: Vec<i32>,
    pub distances: Vec<f64>,
    /// Empty when no rule has subclusters.
    pub subclusters: Vec<i32>,
}

impl Labelled {
    pub fn new(level: Level, slices: &[Slice], picks: Picks, rules: Buffer, buffers: Buffers) -> Result<Self> {
        let rules = read_rules(&mut buffers.items(rules));
        let count = picks.len();
        let source_rows: Vec<_> = slices.iter().filter_map(|slice| slice.source_rows.as_ref()).collect();
        let mut rows = Self {
            points: gather::points(slices, picks, buffers),
            source_rows: Vec::new(),
            groups: Vec::new(),
            clusters: vec![NO_CLUSTER; count],
            distances: vec![f64::NAN; count],
            subclusters: vec![NO_CLUSTER; if rules.iter().any(|rule| !rule.inner.is_empty()) { count } else { 0 }],
        };
        if !source_rows.is_empty() {
            rows.source_rows = gather::gather(&source_rows, picks, buffers)?.items().to_vec();
        }
        if slices[0].groups.is_none() {
            rows.label(level, &rules[0], &(0..count as u32).collect::<Vec<_>>())?;
            return Ok(rows);
        }
        let groups = gather::take(slices.iter().map(|slice| slice.groups), picks, buffers);
        rows.groups = groups.into_iter().map(u32::from_le_bytes).collect();
        for (group, members) in rows_by_id(rows.groups.iter().map(|&group| group as usize).zip(0..)).collect::<Vec<_>>()
        {
            rows.label(level, &rules[group], &members)?;
        }
        Ok(rows)
    }

    fn label(&mut self, level: Level, rule: &Rule, rows: &[u32]) -> Result<()> {
        let Self { points, source_rows, clusters, distances, subclusters, .. } = self;
        rule.apply(level, points, source_rows, rows, |row, id, distance| {
            (clusters[row], distances[row]) = (id, distance)
        })?;
        if rule.inner.is_empty() {
            return Ok(());
        }
        for (cluster, members) in rows_by_id(rows.iter().map(|&row| (clusters[row as usize] as usize, row))) {
            rule.inner[cluster].apply(level, points, source_rows, &members, |row, id, _| subclusters[row] = id)?;
        }
        Ok(())
    }
}

impl Rule<'_> {
    fn apply(
        &self,
        level: Level,
        points: &[Vec<f64>],
        source_rows: Numbers,
        rows: &[u32],
        mut set: impl FnMut(usize, i32, f64),
    ) -> Result<()> {
        if self.request.is_empty() {
            return Ok(());
        }
        let request: Vec<f64> = numbers(self.request).collect();
        // Each call prepares the centres anew, so a piece is never small beside them.
        for piece in rows.chunks((PIECE_VALUES.max(8 * request.len()) / points.len()).max(1024)) {
            let taken = |column: &Vec<f64>| piece.iter().map(|&row| column[row as usize]).collect();
            let columns: Vec<Vec<f64>> = points.iter().map(taken).collect();
            let found = assign_columns(level, &request, &columns.iter().map(Vec::as_slice).collect::<Vec<_>>())?;
            for ((&row, &id), &distance) in piece.iter().zip(&found.labels).zip(&found.distances) {
                set(row as usize, id as i32, distance);
            }
        }
        let [listed, ids, distances] = self.exceptions;
        for &row in rows.iter().take_while(|_| !listed.is_empty()) {
            let source_row = i64::from_le_bytes(source_rows[row as usize]) as f64;
            if let Ok(at) = listed.binary_search_by(|&other| f64::from_le_bytes(other).total_cmp(&source_row)) {
                set(row as usize, f64::from_le_bytes(ids[at]) as i32, f64::from_le_bytes(distances[at]));
            }
        }
        Ok(())
    }
}

/// The clusters, distances and subclusters of a range of stored rows, used or not, as a chunk each.
pub fn stored_rows(level: Level, slice: Slice, rules: Buffer, buffers: Buffers) -> Result<Vec<(Chunk, Value)>> {
    let range = slice.skip..slice.skip + slice.count;
    let used = slice.used.map(|used| buffers.get(used));
    let picks = picks::in_one_array(range.clone().filter(|&row| used.is_none_or(|used| used[row] != 0)));
    let rows = Labelled::new(level, &[slice], Picks::Listed(&picks), rules, buffers)?;
    fn spread<const WIDTH: usize>(
        values: impl Iterator<Item = [u8; WIDTH]>,
        mut all: Vec<[u8; WIDTH]>,
        places: impl Iterator<Item = usize>,
    ) -> (Chunk, Value) {
        places.zip(values).for_each(|(at, value)| all[at] = value);
        (vec![all.into_flattened()], Value::Null)
    }
    let places = picks.iter().map(|pick| halves(pick).1 - range.start);
    let ids = |ids: &[i32]| {
        spread(ids.iter().map(|id| id.to_le_bytes()), vec![NO_CLUSTER.to_le_bytes(); range.len()], places.clone())
    };
    let distances = rows.distances.iter().map(|distance| distance.to_le_bytes());
    let distances = spread(distances, vec![f64::NAN.to_le_bytes(); range.len()], places.clone());
    Ok(vec![ids(&rows.clusters), distances, ids(&rows.subclusters)])
}
