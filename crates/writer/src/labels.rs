//! One part of a labels file, or of each file of a split.
use crate::assign::{Labelled, NO_CLUSTER, rows_by_id};
use crate::gather::{self, Column, Pick, Validity};
use crate::job::{self, Array, Buffer, Buffers, Slice, Type};
use crate::text::{csv, geojson};
use crate::{Chunk, arrow, parquet};
use geocluster_kernel::{Level, Result};
use serde::Deserialize;
use serde_json::{Value, json};

/// Text is made from this many rows at a time, so that their columns stay in the cache.
const TEXT_ROWS: usize = 1 << 12;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum Source {
    SourceRow,
    Input(usize),
    Cluster,
    Distance,
    Subcluster,
    Group(Array),
    Latitude,
    Longitude,
    Geometry,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Field {
    source: Source,
    r#type: Type,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
enum Format {
    Csv { guard: Option<csv::Patterns> },
    Geojson { keys: Vec<String> },
    Arrow,
    Parquet,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Labels {
    slices: Vec<Slice>,
    rules: Buffer,
    fields: Vec<Field>,
    format: Format,
    split: bool,
}

fn ids(ids: impl ExactSizeIterator<Item = i32> + Clone) -> Column {
    Column::fixed(ids.clone().map(i32::to_le_bytes).collect(), Validity::of(ids.map(|id| id != NO_CLUSTER)))
}

fn numbers(values: impl Iterator<Item = f64>) -> Column {
    let values: Vec<[u8; 8]> = values.map(f64::to_le_bytes).collect();
    let validity = Validity::of(values.iter().map(|&value| !f64::from_le_bytes(value).is_nan()));
    Column::fixed(values, validity)
}

fn wkb_points(points: impl Iterator<Item = [f64; 2]>) -> Column {
    const SIZE: usize = 21;
    let cells = points.map(|[x, y]| {
        // Little-endian, then the type of a point.
        let mut cell = [0; SIZE];
        cell[..2].fill(1);
        cell[5..13].copy_from_slice(&x.to_le_bytes());
        cell[13..].copy_from_slice(&y.to_le_bytes());
        cell
    });
    let column = Column::fixed(cells.collect(), Validity::default());
    Column { offsets: Some((0..=column.len).map(|row| ((row * SIZE) as u32).to_le_bytes()).collect()), ..column }
}

impl Labels {
    /// One chunk, or in a split one for each cluster that has rows.
    pub fn encode(&self, level: Level, buffers: Buffers) -> Result<Vec<(Chunk, Value)>> {
        let picks = gather::selected(&self.slices, buffers);
        let labelled = Labelled::new(level, &self.slices, &picks, self.rules, buffers)?;
        let files = match self.split {
            true => rows_by_id(labelled.clusters.iter().map(|id| (id - NO_CLUSTER) as usize).zip(0..)).collect(),
            false => vec![(0, (0..picks.len() as u32).collect())],
        };
        let guard = match &self.format {
            Format::Csv { guard: Some(patterns) } => Some(csv::Guard::new(patterns)),
            _ => None,
        };
        let encode = |(slot, rows): (usize, Vec<u32>)| {
            let columns = |rows: &[u32]| self.columns(&labelled, &picks, rows.to_vec(), buffers);
            let (chunk, encoded) = match &self.format {
                Format::Arrow => arrow::encode(columns(&rows).map(|column| Ok(column?.1)).collect::<Result<Vec<_>>>()?),
                Format::Parquet => parquet::encode(columns(&rows))?,
                Format::Csv { .. } | Format::Geojson { .. } => {
                    let pieces = rows.chunks(TEXT_ROWS).map(|rows| {
                        let columns = columns(rows).collect::<Result<Vec<_>>>()?;
                        Ok(match &self.format {
                            Format::Geojson { keys } => geojson::encode(&columns, keys),
                            _ => csv::encode(&columns, guard.as_ref()),
                        })
                    });
                    (pieces.collect::<Result<_>>()?, Value::Null)
                }
            };
            Ok((chunk, json!({ "cluster": slot as i32 + NO_CLUSTER, "rows": rows.len(), "encoded": encoded })))
        };
        files.into_iter().map(encode).collect()
    }

    /// The file's columns for some of the labelled rows, each gathered when it is asked for.
    fn columns<'a>(
        &'a self,
        labelled: &'a Labelled,
        picks: &[Pick],
        rows: Vec<u32>,
        buffers: Buffers<'a>,
    ) -> impl Iterator<Item = Result<(Type, Column)>> + use<'a> {
        let picks: Vec<Pick> = rows.iter().map(|&row| picks[row as usize]).collect();
        self.fields.iter().map(move |Field { source, r#type }| {
            let rows = rows.iter().map(|&row| row as usize);
            let Labelled { points, source_rows, groups, clusters, distances, subclusters } = labelled;
            let longitude = |row: usize| if points[1][row] > 180.0 { points[1][row] - 360.0 } else { points[1][row] };
            let column = match source {
                Source::SourceRow => Column::fixed(rows.map(|row| source_rows[row]).collect(), Validity::default()),
                Source::Input(column) => gather::gather(&job::column_of(&self.slices, *column), &picks, buffers)?,
                Source::Cluster => ids(rows.map(|row| clusters[row])),
                Source::Distance => numbers(rows.map(|row| distances[row])),
                Source::Subcluster => ids(rows.map(|row| subclusters[row])),
                Source::Group(keys) => {
                    gather::gather(&[keys], &gather::picks_of(rows.map(|row| groups[row] as usize)), buffers)?
                }
                Source::Latitude => numbers(rows.map(|row| points[0][row])),
                Source::Longitude => numbers(rows.map(longitude)),
                Source::Geometry => wkb_points(rows.map(|row| [longitude(row), points[0][row]])),
            };
            Ok((*r#type, column))
        })
    }
}
