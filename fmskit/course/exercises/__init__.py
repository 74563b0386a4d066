"""The checks of the exercises, one module for each part of the course.

Each computes its verdict.
"""
