"""The split-merge move: two anchors, a restricted scan, and the acceptance ratio."""
