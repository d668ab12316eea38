"""The jobs of `evaluate`: methods on the cells of scenarios."""
