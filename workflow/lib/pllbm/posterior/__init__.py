"""`fit`, `Fit` and `Summary`: the estimates and predictions that the draws give."""
