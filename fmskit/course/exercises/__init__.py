"""The checks of the exercises, by part of the course. Each computes its verdict."""
