"""The factor model's likelihood, its clouds of rows, and the placing of new assessors."""
