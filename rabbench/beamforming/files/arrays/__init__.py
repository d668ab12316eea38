"""Old paths, until their last importers have moved."""
