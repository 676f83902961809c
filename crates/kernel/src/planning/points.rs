//! Weighted points that stand for the rows, each for a cell of them.
use super::problem::Problem;
use super::rule::{RUN, Run, Terms};
use crate::rows::tile::BLOCK;
use std::ops::Range;

#[derive(Clone, Copy)]
pub struct Cell {
    pub start: u32,
    pub end: u32,
    /// No row lies further from the cell's point. A cell with none is a heap, or one row.
    pub radius: f64,
    pub weight: f64,
    pub load: f64,
    /// The centre that it must go to.
    pub pinned: Option<u16>,
}

impl Cell {
    #[inline(always)]
    pub fn rows(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// In the order of their rows.
pub struct Points {
    dims: usize,
    pub cells: Vec<Cell>,
    places: Vec<f64>,
    pub runs: Vec<Run>,
}

impl Points {
    /// `places` holds each cell's point.
    pub fn new(problem: &Problem, cells: Vec<Cell>, places: Vec<f64>) -> Self {
        let dims = problem.geometry.dims;
        let runs = cells.chunks(RUN).zip(places.chunks(RUN * dims)).map(|(cells, places)| {
            let mut run = Run::new(&problem.geometry, cells.len(), |at| &places[at * dims..][..dims]);
            run.set_terms(&cells.iter().map_while(|cell| problem.terms(cell)).collect::<Vec<_>>());
            run
        });
        Self { dims, runs: runs.collect(), cells, places }
    }

    pub fn len(&self) -> usize {
        self.cells.len()
    }

    #[inline(always)]
    pub fn point(&self, at: usize) -> &[f64] {
        &self.places[at * self.dims..][..self.dims]
    }

    pub fn terms(&self, at: usize) -> Option<Terms> {
        let [rate, fine, reach] = self.runs[at / RUN].terms.get(at % RUN / BLOCK)?;
        Some(Terms { rate: rate.rows()[at % BLOCK], fine: fine.rows()[at % BLOCK], reach: reach.rows()[at % BLOCK] })
    }
}
