"""The Gibbs sweep, and the bounds that spare it from scoring hopeless groups."""
