"""An ensemble's two trees, the support of their branches, and their cuts."""
