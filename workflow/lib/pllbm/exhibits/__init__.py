"""The paper's figures and tables: which exist, what they are made from, and their typesetting."""
