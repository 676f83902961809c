//! Wide rows against many centres, as a matrix product in 16-bit integers.
//!
//! Rows and centres are rounded to integer vectors (`rounding`), and the centres are packed in panels of 16
//! (`panels`). Their products give each row's nearest centre and bounds on its distances (`product`), and f64 decides
//! where the bounds overlap (`close_calls`). Steps keep the rounded rows, and skip the groups of panels that are too
//! far from a row (`step`).
mod close_calls;
mod panels;
mod product;
mod rounding;
mod step;

use crate::assign::centers::{Centers, Nearest};
use crate::rows::tile::{BLOCK, Tile};
use crate::simd::LANES;
use panels::Grouping;
pub use panels::Panels;
pub use product::Product;
pub use step::WideRows;

/// The centres in a panel: one for each lane of a 32-bit vector.
const WIDTH: usize = 2 * LANES;

/// Below these sizes, the work on each row's bounds outweighs what the product saves.
const LEAST_AXES: usize = 64;
const LEAST_CLUSTERS: usize = 65;

/// Centres that have a prefilter are near enough for f32.
pub fn suits(centers: &Centers) -> bool {
    centers.prefilter.is_some() && centers.dims >= LEAST_AXES && centers.count() >= LEAST_CLUSTERS
}

/// As [`Centers::label`] among all the centres.
pub fn label(centers: &Centers, tile: &Tile, nearest: &mut Nearest) {
    let panels = centers.panels.get_or_init(|| Panels::new(tile.level, centers, &Grouping::in_order(centers)));
    let Nearest { labels, best, second, words, product, .. } = nearest;
    words.resize(BLOCK * panels.words, 0);
    let shapes = rounding::round_rows(tile.level, &tile.axes, &panels.origin, words);
    for (row, found) in product.label_tile(centers, panels, tile, (words, &shapes)).iter().enumerate() {
        labels.rows_mut()[row] = found.label.into();
        best.rows_mut()[row] = f64::from(found.upper).powi(2);
        second.rows_mut()[row] = f64::from(found.others.max(0.0)).powi(2);
    }
}
