"""The theoretical delay: one file per physical model, and the consensus delay that sums them."""
