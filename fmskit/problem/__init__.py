"""Problems, schedules, results and the checker. Nothing here knows about any solver."""
