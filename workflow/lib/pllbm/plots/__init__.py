"""Figures: tables in, a matplotlib Figure out. Draw and save them inside `style.house_style()`."""
