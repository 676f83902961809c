//! The body of an Arrow record batch. Its metadata is written in TypeScript, from the facts given here.
use crate::Chunk;
use crate::column::Column;
use serde::Serialize;
use serde_json::{Value, json};

/// Every buffer starts on a cache line of the file, and so of its mapping.
const ALIGNMENT: usize = 64;

/// In the format's depth-first order.
#[derive(Default, Serialize)]
struct Facts {
    /// Each array's rows and nulls.
    nodes: Vec<[usize; 2]>,
    /// Each buffer's bytes, before padding.
    sizes: Vec<usize>,
}

fn add(column: Column, chunk: &mut Chunk, facts: &mut Facts) {
    facts.nodes.push([column.len, column.nulls()]);
    let Column { validity, offsets, values, children, .. } = column;
    for mut buffer in
        [validity.map(|validity| validity.bits), offsets.map(Vec::into_flattened), values].into_iter().flatten()
    {
        facts.sizes.push(buffer.len());
        buffer.resize(buffer.len().next_multiple_of(ALIGNMENT), 0);
        chunk.push(buffer);
    }
    children.into_iter().for_each(|child| add(child, chunk, facts));
}

pub fn encode(columns: impl IntoIterator<Item = Column>) -> (Chunk, Value) {
    let (mut chunk, mut facts) = (Chunk::new(), Facts::default());
    columns.into_iter().for_each(|column| add(column, &mut chunk, &mut facts));
    (chunk, json!(facts))
}
