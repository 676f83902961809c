//! One part of a labels file, or of each file of a split.
use crate::assign::{Labelled, NO_CLUSTER, rows_by_id};
use crate::column::{Column, Validity};
use crate::gather;
use crate::job::{self, Array, Buffer, Buffers, Slice, Type};
use crate::picks::{self, Pair, Picks, Tile};
use crate::text::{csv, geojson};
use crate::{Chunk, arrow, parquet};
use geocluster_kernel::{Level, Result};
use serde::Deserialize;
use serde_json::{Value, json};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum Source {
    #[serde(rename = "sourceRow")]
    Row,
    Input(usize),
    Made(Array),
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
        let list = picks::selected(&self.slices, buffers);
        let jumps = self.slices.iter().any(|slice| slice.order.is_some());
        let by_page = jumps.then(|| picks::by_page(&list, self.slices.len()));
        let tile = by_page.as_ref().map(|(counts, moves)| Tile { counts, moves });
        let all = if jumps { Picks::Moved(tile.as_slice()) } else { Picks::Listed(&list) };
        let labelled = Labelled::new(level, &self.slices, all, self.rules, buffers)?;
        let guard = match &self.format {
            Format::Csv { guard: Some(patterns) } => Some(csv::Guard::new(patterns)),
            _ => None,
        };
        let encode = |cluster: i32, rows: &[u32], picks: Picks| {
            let columns = self.columns(&labelled, rows, picks, buffers);
            let (chunk, encoded) = match &self.format {
                Format::Arrow => arrow::encode(columns.map(|column| Ok(column?.1)).collect::<Result<Vec<_>>>()?),
                Format::Parquet => parquet::encode(columns)?,
                Format::Csv { .. } => {
                    (vec![csv::encode(&columns.collect::<Result<Vec<_>>>()?, guard.as_ref())], Value::Null)
                }
                Format::Geojson { keys } => {
                    (vec![geojson::encode(&columns.collect::<Result<Vec<_>>>()?, keys)], Value::Null)
                }
            };
            Ok((chunk, json!({ "cluster": cluster, "rows": rows.len(), "encoded": encoded })))
        };
        if !self.split {
            return Ok(vec![encode(NO_CLUSTER, &(0..list.len() as u32).collect::<Vec<_>>(), all)?]);
        }
        let files = rows_by_id(labelled.clusters.iter().map(|id| (id - NO_CLUSTER) as usize).zip(0..));
        let encode_file = |(slot, rows): (usize, Vec<u32>)| {
            let own: Vec<Pair> = rows.iter().map(|&row| list[row as usize]).collect();
            encode(slot as i32 + NO_CLUSTER, &rows, Picks::Listed(&own))
        };
        files.map(encode_file).collect()
    }

    /// The file's columns for some of the labelled rows, each gathered when it is asked for.
    fn columns(
        &self,
        labelled: &Labelled,
        rows: &[u32],
        picks: Picks,
        buffers: Buffers,
    ) -> impl Iterator<Item = Result<(Type, Column)>> {
        self.fields.iter().map(move |Field { source, r#type }| {
            let rows = rows.iter().map(|&row| row as usize);
            let Labelled { points, source_rows, groups, clusters, distances, subclusters } = labelled;
            let longitude = |row: usize| if points[1][row] > 180.0 { points[1][row] - 360.0 } else { points[1][row] };
            let column = match source {
                Source::Row => Column::fixed(rows.map(|row| source_rows[row]).collect(), Validity::default()),
                Source::Input(column) => gather::gather(&job::column_of(&self.slices, *column), picks, buffers)?,
                Source::Made(array) => gather::gather(&[array], Picks::Listed(&picks::in_one_array(rows)), buffers)?,
                Source::Cluster => ids(rows.map(|row| clusters[row])),
                Source::Distance => numbers(rows.map(|row| distances[row])),
                Source::Subcluster => ids(rows.map(|row| subclusters[row])),
                Source::Group(keys) => {
                    let list = picks::in_one_array(rows.map(|row| groups[row] as usize));
                    gather::gather(&[keys], Picks::Listed(&list), buffers)?
                }
                Source::Latitude => numbers(rows.map(|row| points[0][row])),
                Source::Longitude => numbers(rows.map(longitude)),
                Source::Geometry => wkb_points(rows.map(|row| [longitude(row), points[0][row]])),
            };
            Ok((*r#type, column))
        })
    }
}
