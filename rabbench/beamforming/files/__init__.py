"""Problem files, users' arrays and weights, and SDPA export."""
