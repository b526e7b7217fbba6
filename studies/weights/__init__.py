"""What the lead's pages say of the experts' weights: `card` of a run's, and `comparing` of pairwise comparisons."""
