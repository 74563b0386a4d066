"""Models of a hoist line, after Aguirre, Méndez, García-Sánchez, Ortega-Mier and Castro."""

from fmskit.models.hoists.sizes import model_sizes

__all__ = ["model_sizes"]
