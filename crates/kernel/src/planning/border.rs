//! The rule that a result states, for labelling rows that come one tile at a time.
use super::geometry::{Geometry, Objective};
use super::rule::{Rule, Run, Terms};
use crate::error::{Result, ensure};
use crate::rows::tile::{Block, Tile, greater};

message! {
    /// What load limits made of the borders between centres.
    #[derive(Clone, Copy)]
    pub struct Border<'r> {
        /// What each price is added to: the distance, or the squared straight line.
        pub objective: Objective,
        pub prices: &'r [f64],
        /// Centres within this distance of a row come before all others.
        pub within: Option<f64>,
    }
}

impl<'r> Border<'r> {
    pub fn suits(&self, centers: usize) -> Result<()> {
        let finite = self.prices.iter().all(|price| price.is_finite());
        ensure(finite && self.prices.len() == centers, "a wrong number of prices")
    }

    pub fn rule(&self, geometry: Geometry, centers: &'r [f64]) -> Rule<'r> {
        let geometry = Geometry { objective: self.objective, ..geometry };
        let rule = Rule::new(geometry, centers, self.prices);
        let Some(within) = self.within else { return rule };
        // No centre within reach scores more than the radius does, so this penalty outweighs any lead.
        let terms = Terms::within(geometry.outer_line(within));
        let dearest = self.prices.iter().fold(0.0, |most, price| greater(most, price.abs()));
        Rule { terms, penalty: 2.0 * (geometry.score(terms.reach) + dearest), ..rule }
    }

    /// Writes each row's label, and its squared straight distance from that centre.
    pub fn measure(&self, tile: &Tile, centers: &'r [f64], labels: &mut Block, squares: &mut Block) {
        let geometry = Geometry::new(tile.level, tile.frame, self.objective);
        let run = Run::of_blocks(&geometry, labels.rows().len(), tile.axes.clone());
        self.rule(geometry, centers).scan_run(&run, |_, choice| (*labels, *squares) = (choice.labels, choice.squares));
    }
}
