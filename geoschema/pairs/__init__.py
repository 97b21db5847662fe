"""Ways to find pairs. Each turns a `PairJob` into `PairSums` and knows no estimator."""
