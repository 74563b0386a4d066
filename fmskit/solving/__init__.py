"""Running a method: choose it, keep it to its time, and repeat it over a grid."""
